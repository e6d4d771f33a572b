//! The name that `\font` is given: `Name/BI/OT:options` or `[file:index]/OT:options`.

use super::options::decimal;

/// A way to turn text into glyphs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Technology {
    OpenType,
    Graphite,
    /// Apple Advanced Typography.
    Aat,
}

impl Technology {
    fn at_start_of(text: &[u8]) -> Option<Self> {
        match text {
            [b'O', b'T', ..] | [b'I', b'C', b'U', ..] => Some(Self::OpenType),
            [b'G', b'R', ..] => Some(Self::Graphite),
            [b'A', b'A', b'T', ..] => Some(Self::Aat),
            _ => None,
        }
    }

    fn code(self) -> &'static str {
        match self {
            Self::OpenType => "OT",
            Self::Graphite => "GR",
            Self::Aat => "AAT",
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::OpenType => "OpenType",
            Self::Graphite => "Graphite",
            Self::Aat => "AAT",
        }
    }
}

/// Which relative of the named font is meant.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Style {
    pub is_bold: bool,
    pub is_italic: bool,
    /// `/S=12`: the size in points for which to choose a design, whatever the font's size is.
    pub optical_size: Option<f64>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Target<'a> {
    File { name: &'a [u8], index: u32 },
    Installed { name: &'a [u8], style: Style },
}

#[derive(Clone, Debug, PartialEq)]
pub struct Request<'a> {
    pub target: Target<'a>,
    /// The last one counts, but all stay in the font's name.
    pub technologies: Vec<Technology>,
    pub options: &'a [u8],
}

impl<'a> Request<'a> {
    pub fn parse(text: &'a [u8]) -> Self {
        match text.strip_prefix(b"[") {
            Some(rest) => Self::for_file(rest),
            None => Self::for_installed(text),
        }
    }

    fn for_file(text: &'a [u8]) -> Self {
        let (inside, after) = split_at_first(text, b']');
        let (name, digits) = split_at_first(inside, b':');
        let (variant, options) = split_at_first(after, b':');

        // After an index, XeTeX overlooks the technology.
        let technology = variant
            .strip_prefix(b"/")
            .filter(|_| name.len() == inside.len())
            .and_then(Technology::at_start_of);

        Self {
            target: Target::File {
                name,
                index: decimal(digits) as u32,
            },
            technologies: technology.into_iter().collect(),
            options,
        }
    }

    fn for_installed(text: &'a [u8]) -> Self {
        let (head, options) = split_at_first(text, b':');
        let (name, variants) = split_at_first(head, b'/');

        let mut style = Style::default();
        let mut technologies = Vec::new();
        for variant in variants.split(|&byte| byte == b'/') {
            if let Some(technology) = Technology::at_start_of(variant) {
                technologies.push(technology);
            } else if let Some(size) = variant.strip_prefix(b"S") {
                style.optical_size = Some(decimal(size.strip_prefix(b"=").unwrap_or(size)));
            } else {
                for &letter in variant.iter().take_while(|byte| b"BI".contains(byte)) {
                    style.is_bold |= letter == b'B';
                    style.is_italic |= letter == b'I';
                }
            }
        }

        Self {
            target: Target::Installed { name, style },
            technologies,
            options,
        }
    }

    /// The name under which TeX knows an installed font. The style is part of `full_name` by now.
    pub fn canonical_name(&self, full_name: &str) -> Vec<u8> {
        let mut name = full_name.as_bytes().to_vec();
        for technology in &self.technologies {
            name.push(b'/');
            name.extend(technology.code().bytes());
        }

        if !self.options.is_empty() {
            name.push(b':');
            name.extend(self.options);
        }
        name
    }
}

/// What comes before and after `separator`. Without one, all comes before.
pub fn split_at_first(text: &[u8], separator: u8) -> (&[u8], &[u8]) {
    match memchr::memchr(separator, text) {
        Some(at) => (&text[..at], &text[at + 1..]),
        None => (text, &[]),
    }
}
