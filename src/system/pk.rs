//! Bitmap fonts, which are found by resolution and may be made on demand.

use super::mktex::{self, Script};
use super::{FileKind, Files, InputFile};
use crate::base::path::TexPathBuf;

impl Files {
    /// The PK file of `font` at about `dpi`. If there is none, `mktexpk` is asked to make
    /// one for a device of `base_dpi` and METAFONT's `mode`, which may be empty.
    pub fn read_pk(
        &mut self,
        font: &[u8],
        dpi: u32,
        base_dpi: u32,
        mode: &[u8],
    ) -> Option<InputFile> {
        let tolerance = dpi / 500 + 1;
        let nearby = (dpi.saturating_sub(tolerance)..=dpi.saturating_add(tolerance))
            .filter(|&other| other != dpi);
        let mut resolutions = [dpi].into_iter().chain(nearby);

        resolutions
            .find_map(|dpi| self.read_pk_at(font, dpi))
            .or_else(|| {
                let path = self.make_pk(font, dpi, base_dpi.max(1), mode)?;
                self.read(FileKind::Pk, &path)
            })
    }

    fn read_pk_at(&mut self, font: &[u8], dpi: u32) -> Option<InputFile> {
        let names = [
            [font, format!(".{dpi}pk").as_bytes()].concat(),
            [format!("dpi{dpi}/").as_bytes(), font, b".pk"].concat(),
        ];

        names.iter().find_map(|name| self.read(FileKind::Pk, name))
    }

    fn make_pk(&mut self, font: &[u8], dpi: u32, base_dpi: u32, mode: &[u8]) -> Option<TexPathBuf> {
        let mode = match mode {
            [] => "/",
            mode if mktex::is_harmless(mode) => str::from_utf8(mode).ok()?,
            _ => return None,
        };
        let magnification = format!("{}+{}/{base_dpi}", dpi / base_dpi, dpi % base_dpi);

        let options = [
            ["--mfmode", mode],
            ["--bdpi", &base_dpi.to_string()],
            ["--mag", &magnification],
            ["--dpi", &dpi.to_string()],
        ];
        self.make(Script::Pk, options.as_flattened(), font)
    }
}
