//! Bitmap fonts, which are found by resolution and may be made on demand.

use super::mktex::{self, Script};
use super::{FileKind, Files, InputFile};

impl Files {
    /// The PK file of `font` at about `dpi`, and the resolution that it really has. If there is none, `mktexpk` is
    /// asked to make one for a device of `base_dpi` and METAFONT's `mode`, which may be empty.
    pub fn read_pk(
        &mut self,
        font: &[u8],
        dpi: u32,
        base_dpi: u32,
        mode: &[u8],
    ) -> Option<(InputFile, u32)> {
        let tolerance = dpi / 500 + 1;
        let nearby = (dpi.saturating_sub(tolerance)..=dpi.saturating_add(tolerance))
            .filter(|&other| other != dpi);
        let found = [dpi].into_iter().chain(nearby).find_map(|dpi| {
            let names = [
                [font, format!(".{dpi}pk").as_bytes()].concat(),
                [format!("dpi{dpi}/").as_bytes(), font, b".pk"].concat(),
            ];
            Some((
                names
                    .iter()
                    .find_map(|name| self.read(FileKind::Pk, name))?,
                dpi,
            ))
        });
        found.or_else(|| {
            let path = self.make_pk(font, dpi, base_dpi.max(1), mode)?;
            Some((self.read(FileKind::Pk, &path)?, dpi))
        })
    }

    fn make_pk(&mut self, font: &[u8], dpi: u32, base_dpi: u32, mode: &[u8]) -> Option<Vec<u8>> {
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
