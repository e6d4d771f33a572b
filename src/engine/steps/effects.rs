//! What a step asks of the world and does to it, in order.

use std::collections::HashMap;
use std::io::Write;

use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::Xxh3;

use crate::base::diagnostic::Diagnostic;
use crate::base::path::{TexPath, TexPathBuf};
use crate::base::place::FileTag;
use crate::base::printer::Printed;
use crate::engine::Engine;
use crate::output::pdf::{PdfVersion, UsedCodes};
use crate::output::synctex::SyncEntry;
use crate::system::{Asked, OutputFile};

#[derive(Serialize, Deserialize)]
pub enum Effect {
    /// With the version of the file, if that is one of the pass's own.
    Asked(Asked, Option<Version>),
    /// `\input`, whose question is in the recording's list of inputs.
    Input(FileTag, Option<Version>),
    Open {
        stream: u8,
        name: Vec<u8>,
    },
    Write {
        stream: u8,
        #[serde(with = "crate::base::bulk")]
        text: Vec<u8>,
    },
    Close {
        stream: u8,
    },
    Printed(Printed),
    Report(Box<Diagnostic>),
    OpenPdf(PdfVersion),
    UsedCodes(UsedCodes),
    OpenDvi,
    Dvi(#[serde(with = "crate::base::bulk")] Vec<u8>),
    Sync(SyncEntry),
}

pub fn effects_of(bytes: &[u8]) -> Option<Vec<Effect>> {
    postcard::from_bytes(bytes).ok()
}

pub fn encoded(effects: &[Effect]) -> Vec<u8> {
    postcard::to_stdvec(effects).unwrap_or_default()
}

/// What a file of `\openout` held when the present step began. A step that reads such a file
/// depends on that, and on its own writing.
#[derive(Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Version(Option<u64>);

/// The files that the pass has written with `\openout`.
#[derive(Default)]
pub struct OwnFiles(HashMap<TexPathBuf, OwnFile>);

#[derive(Default)]
struct OwnFile {
    so_far: Xxh3,
    version: Version,
    has_changed: bool,
}

impl OwnFiles {
    pub fn open(&mut self, path: &TexPath) {
        let file = self.0.entry(path.without_dot_slash().to_owned());
        let file = file.or_default();
        file.so_far.reset();
        file.has_changed = true;
    }

    pub fn write(&mut self, path: &TexPath, text: &[u8]) {
        if let Some(file) = self.0.get_mut(path.without_dot_slash()) {
            file.so_far.update(text);
            file.has_changed = true;
        }
    }

    pub fn end_step(&mut self) {
        for file in self.0.values_mut().filter(|file| file.has_changed) {
            file.version = Version(Some(file.so_far.digest()));
            file.has_changed = false;
        }
    }

    /// `None` if it has not been opened under this path.
    pub fn version(&self, path: &TexPath) -> Option<Version> {
        Some(self.0.get(path.without_dot_slash())?.version)
    }
}

impl Engine {
    /// Does again what an earlier run did. `None` if a file cannot be made.
    pub(super) fn repeat(&mut self, effect: Effect, steps: &mut super::Steps) -> Option<()> {
        let outside = &mut self.outside;
        match effect {
            Effect::Asked(asked, _) => outside.files.repeat(asked),
            Effect::Input(tag, _) => {
                let input = steps.earlier.input(tag)?.clone();
                outside.files.repeat(input.asked.clone());
                steps.recording.set_input(tag, input);
            }
            Effect::Open { stream, name } => {
                let file = outside.files.create_stream(&name)?;
                steps.own_files.open(file.path());
                *outside.streams.get_mut(usize::from(stream))? = Some(file);
            }
            Effect::Write { stream, text } => {
                let file = outside.stream(stream.into())?;
                steps.own_files.write(file.path(), &text);
                // The file remembers a failure.
                _ = file.write_all(&text);
            }
            Effect::Close { stream } => *outside.streams.get_mut(usize::from(stream))? = None,
            Effect::Printed(printed) => self.lasting.printer.repeat(&printed),
            Effect::Report(diagnostic) => self.report(*diagnostic),
            Effect::OpenPdf(version) => self.open_pdf(version).ok()?,
            Effect::UsedCodes(used) => steps.used_codes.add(&used),
            Effect::OpenDvi => self.outside.dvi = Some(self.open_dvi().ok()?),
            Effect::Dvi(bytes) => _ = self.dvi_file()?.write_all(&bytes),
            Effect::Sync(entry) => self.add_to_synctex(entry).ok()?,
        }
        Some(())
    }

    /// With all that has been shipped written to it.
    pub(super) fn dvi_file(&mut self) -> Option<&mut OutputFile> {
        let spool = self.outside.dvi.as_mut()?;
        spool.recall(&mut self.lasting.output.dvi).ok()
    }
}
