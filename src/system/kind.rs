//! The kinds of file, each with its search path and suffixes.

use serde::{Deserialize, Serialize};

use crate::base::path::{TexPath, TexPathBuf};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum FileKind {
    /// Sources, and also images and whatever else a document names: pdfTeX looks for all
    /// of them on this path.
    Tex,
    /// What `\XeTeXpicfile` and `\XeTeXpdffile` read.
    Picture,
    Tfm,
    Vf,
    Map,
    Enc,
    Type1,
    TrueType,
    OpenType,
    Pk,
    Subfont,
    /// `.pgc` files.
    MiscFont,
    /// `.tcx` tables and `fmtutil.cnf`.
    Web2c,
    Format,
    Bib,
    BibStyle,
    IndexStyle,
    /// Not a file, but the list of all fonts that have a name: the system's, or the tree's.
    FontList,
    /// One of those, by its whole path.
    InstalledFont,
}

impl FileKind {
    /// The variables that give the search path. The first that is set wins.
    pub(super) fn variables(self) -> &'static [&'static str] {
        match self {
            Self::Tex => &["TEXINPUTS"],
            Self::Picture => &["TEXPICTS", "TEXINPUTS"],
            Self::Tfm => &["TFMFONTS", "TEXFONTS"],
            Self::Vf => &["VFFONTS", "TEXFONTS"],
            Self::Map => &["TEXFONTMAPS", "TEXFONTS"],
            Self::Enc => &["ENCFONTS", "TEXFONTS"],
            Self::Type1 => &[
                "T1FONTS",
                "T1INPUTS",
                "TEXFONTS",
                "TEXPSHEADERS",
                "PSHEADERS",
            ],
            Self::TrueType => &["TTFONTS", "TEXFONTS"],
            Self::OpenType => &["OPENTYPEFONTS", "TEXFONTS"],
            Self::Pk => &["PKFONTS", "TEXPKS", "GLYPHFONTS", "TEXFONTS"],
            Self::Subfont => &["SFDFONTS", "TEXFONTS"],
            Self::MiscFont => &["MISCFONTS", "TEXFONTS"],
            Self::Web2c => &["WEB2C"],
            Self::Format => &["TEXFORMATS", "TEXMFINI"],
            Self::Bib => &["BIBINPUTS", "TEXBIB"],
            Self::BibStyle => &["BSTINPUTS"],
            Self::IndexStyle => &["TEXINDEXSTYLE", "INDEXSTYLE"],
            Self::FontList | Self::InstalledFont => &["OSFONTDIR"],
        }
    }

    fn suffixes(self) -> &'static [&'static str] {
        match self {
            Self::Tex => &[".tex"],
            Self::Picture => &[".eps", ".epsi"],
            Self::Tfm => &[".tfm"],
            Self::Vf => &[".vf"],
            Self::Map => &[".map"],
            Self::Enc => &[".enc"],
            Self::Type1 => &[".pfa", ".pfb"],
            Self::TrueType => &[".ttf", ".ttc", ".TTF", ".TTC", ".dfont"],
            Self::OpenType => &[".otf", ".OTF"],
            Self::Subfont => &[".sfd"],
            Self::Format => &[".fmt"],
            Self::Bib => &[".bib"],
            Self::BibStyle => &[".bst"],
            Self::IndexStyle => &[".ist"],
            Self::Pk | Self::MiscFont | Self::Web2c | Self::FontList | Self::InstalledFont => &[],
        }
    }

    /// The file names that `name` may stand for, in the order in which they are tried.
    pub(super) fn candidates(self, name: &TexPath, suffix_first: bool) -> Vec<TexPathBuf> {
        let mut known = self.suffixes().iter().chain(self.other_suffixes());
        if known.any(|suffix| name.ends_with(suffix.as_bytes())) {
            return vec![name.to_owned()];
        }

        let suffixes = self.suffixes().iter();
        let mut names: Vec<_> = suffixes.map(|suffix| name.followed_by(suffix)).collect();
        if !self.needs_suffix() {
            let goes_first = !suffix_first && name.file_name().contains(&b'.');
            names.insert(if goes_first { 0 } else { names.len() }, name.to_owned());
        }
        names
    }

    /// They are never added, but a name that has one gets no other.
    fn other_suffixes(self) -> &'static [&'static str] {
        match self {
            Self::Tex => &[
                ".sty", ".cls", ".fd", ".aux", ".bbl", ".def", ".clo", ".ldf",
            ],
            _ => &[],
        }
    }

    fn needs_suffix(self) -> bool {
        matches!(
            self,
            Self::Tfm | Self::Vf | Self::Enc | Self::OpenType | Self::Subfont | Self::Bib
        )
    }

    /// Whether `name` is the variable of some search path, alone or for one program.
    pub fn is_path_variable(name: &str) -> bool {
        let kinds = [Self::Tex, Self::Tfm, Self::Vf, Self::Map, Self::Enc];
        kinds
            .iter()
            .flat_map(|kind| kind.variables())
            .chain(&["KPSE_DOT"])
            .any(|variable| name.starts_with(variable))
    }
}
