//! Bitmap fonts, which are found by resolution and may be made on demand.

use std::process::{Command, Stdio};

use super::{FileKind, Files, InputFile, shell, system};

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
        let is_wanted = self.setup.make_pk.unwrap_or_else(|| {
            self.variable("MKTEXPK")
                .is_none_or(|on| on.starts_with('1'))
        });
        let is_harmless = |word: &[u8]| {
            !word.starts_with(b"-")
                && word
                    .iter()
                    .all(|b| b.is_ascii_alphanumeric() || b"-+_.".contains(b))
        };
        if !is_wanted
            || self.setup.in_memory
            || self.is_untrusted()
            || self.setup.tree.is_some()
            || !is_harmless(font)
            || !is_harmless(mode)
        {
            return None;
        }
        let mut command = Command::new("mktexpk");
        command
            .arg("--mfmode")
            .arg(system::path_of(if mode.is_empty() { b"/" } else { mode }));
        command.args(["--bdpi", &base_dpi.to_string(), "--dpi", &dpi.to_string()]);
        command
            .args([
                "--mag",
                &format!("{}+{}/{base_dpi}", dpi / base_dpi, dpi % base_dpi),
            ])
            .arg(system::path_of(font));
        if self.setup.project.is_some() {
            command.stderr(Stdio::null());
        }
        let child = command
            .stdin(Stdio::null())
            .stdout(Stdio::piped())
            .spawn()
            .ok()?;
        let (status, printed) = shell::capture(child, &self.setup.alarm).ok()?;
        self.finder.forget_folders();
        status.success().then(|| printed.trim_ascii().to_vec())
    }
}
