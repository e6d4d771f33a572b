//! PostScript figures, which Ghostscript turns into PDF.

use std::io;

use super::Files;
use super::cache::Key;
use super::disk::TemporaryFolder;
use super::hash::ContentHash;
use super::process::Invocation;

const FIGURE: &str = "figure.eps";
const RESULT: &str = "figure.pdf";

/// The page is cut to the figure, is never turned, and its images lose nothing.
const OPTIONS: [&str; 13] = [
    "-q",
    "-dSAFER",
    "-dNOPAUSE",
    "-dBATCH",
    "-dEPSCrop",
    "-sPAPERSIZE=a0",
    "-sDEVICE=pdfwrite",
    "-dCompatibilityLevel=1.5",
    "-dAutoRotatePages=/None",
    "-dAutoFilterGrayImages=false",
    "-dAutoFilterColorImages=false",
    "-dGrayImageFilter=/FlateEncode",
    "-dColorImageFilter=/FlateEncode",
];

#[derive(Debug, thiserror::Error)]
pub enum PostScriptFailure {
    #[error("a PostScript figure is a program, and --untrusted runs none")]
    Forbidden,
    #[error("a PostScript figure needs Ghostscript (gs), which is not installed")]
    NoGhostscript,
    #[error("Ghostscript cannot convert the figure: {0}")]
    Failed(String),
}

impl From<io::Error> for PostScriptFailure {
    fn from(cause: io::Error) -> Self {
        Self::Failed(cause.to_string())
    }
}

impl Files {
    /// The result is cached, as a conversion takes longer than most passes.
    pub fn postscript_as_pdf(&self, figure: &[u8]) -> Result<Vec<u8>, PostScriptFailure> {
        if self.is_untrusted() || self.setup.in_memory {
            return Err(PostScriptFailure::Forbidden);
        }

        let key = Key::new("figure", &ContentHash::of(figure));
        if let Some(((), converted)) = self.setup.cache.load(&key) {
            return Ok(converted.to_vec());
        }

        let converted = self.run_ghostscript(figure)?;
        self.setup.cache.store(&key, &(), &converted);
        Ok(converted)
    }

    /// It works in a folder of its own, so no name of the document's reaches its command line.
    fn run_ghostscript(&self, figure: &[u8]) -> Result<Vec<u8>, PostScriptFailure> {
        let folder = TemporaryFolder::new()?;
        folder.write(FIGURE, figure)?;

        let ending = Invocation::of("gs", &self.setup.environment)
            .arguments(OPTIONS)
            .arguments([&format!("-sOutputFile={RESULT}"), FIGURE])
            .in_folder(folder.path())
            .run(self.setup.max_memory.unwrap_or(u64::MAX), &self.setup.alarm);

        match ending {
            Ok(ending) if ending.has_succeeded => Ok(folder.read(RESULT)?),
            Ok(ending) => Err(PostScriptFailure::Failed(
                ending.printed.lines().next().unwrap_or_default().into(),
            )),
            Err(cause) if cause.kind() == io::ErrorKind::NotFound => {
                Err(PostScriptFailure::NoGhostscript)
            }
            Err(cause) => Err(cause.into()),
        }
    }
}
