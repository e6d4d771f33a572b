//! What is kept of a pass.

use serde::{Deserialize, Serialize};

use super::chunk::Chunk;
use crate::base::canonical::Encoder;
use crate::base::place::{FileLine, FileTag};
use crate::engine::clock::ClockReads;
use crate::engine::control::Ending;
use crate::output::pdf::Numbering;
use crate::system::Asked;
use crate::system::record::ContentHash;

/// Cheap to clone. The default one has no step, and is where a first pass starts.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Recording {
    /// Each begins where the one before has ended.
    pub(super) steps: Vec<Step>,
    /// The files of `\input`, in the order of their tags. A pipe has no entry.
    pub(super) inputs: Vec<Option<InputRecord>>,
    /// The names that the format lacks, in the order of their tokens.
    pub(super) names: Vec<Chunk>,
    /// The PDF file's compressed object streams.
    pub(super) packed_streams: Chunk,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Step {
    pub end: Boundary,
    /// The lasting state at its end, but for the parts.
    pub core: Encoded,
    pub core_hash: ContentHash,
    /// What it has changed of the parts.
    pub pieces: Encoded,
    /// The tracked slots that it has looked at.
    pub uses: Chunk,
    pub effects: Chunk,
    pub pdf_items: Chunk,
    pub are_pdf_items_unfinished: bool,
    /// Of the PDF objects, at its end.
    pub numbering: Numbering,
    /// How it came by that.
    pub object_events: Chunk,
    pub clock: ClockReads,
    /// Its results have line numbers in them that cannot be moved.
    pub shows_lines: bool,
    /// Why it must be run again whatever has changed.
    pub bar: Option<Bar>,
}

/// Where a step ends.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Boundary {
    /// The line that has been reached in each open file, the innermost first.
    pub lines: Vec<FileLine>,
    /// How many files have been opened so far.
    pub inputs: u32,
    pub pages: u32,
    pub ending: Option<Ending>,
}

/// In the canonical encoding.
#[derive(Clone, Serialize, Deserialize)]
pub struct Encoded {
    pub bytes: Chunk,
    /// The [`Encoder::lines`].
    pub lines: Chunk,
    /// The [`Encoder::objects`].
    pub objects: Chunk,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct InputRecord {
    pub asked: Asked,
    /// Of the text as the engine got it.
    pub text_hash: ContentHash,
    /// None for a file of the tree, which nobody edits.
    pub line_hashes: Option<Chunk>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, thiserror::Error)]
pub enum Bar {
    #[error("it opens the log")]
    OpensLog,
    #[error("it runs a command, or gets a notice")]
    HasSideEffect,
    #[error("it reads a file that something else than \\write may have written")]
    ReadsUnknownFile,
    #[error("it reads the terminal")]
    ReadsTerminal,
    #[error("it uses the timer")]
    UsesTimer,
    #[error("it had an error, or came after one")]
    FollowsError,
    #[error("its PDF objects could not be written")]
    LacksPdfItems,
    /// This and the next are set when an edit is found.
    #[error("line {} has changed", .0.line)]
    Edited(FileLine),
    #[error("it shows line numbers, which have moved")]
    ShowsMovedLines,
}

impl Recording {
    pub fn is_empty(&self) -> bool {
        self.steps.is_empty()
    }

    pub fn chunks(&mut self) -> impl Iterator<Item = &mut Chunk> {
        let of_steps = self.steps.iter_mut().flat_map(|step| {
            [
                &mut step.core.bytes,
                &mut step.core.lines,
                &mut step.pieces.bytes,
                &mut step.pieces.lines,
                &mut step.core.objects,
                &mut step.pieces.objects,
                &mut step.object_events,
                &mut step.uses,
                &mut step.effects,
                &mut step.pdf_items,
            ]
        });
        let inputs = self.inputs.iter_mut().flatten();

        of_steps
            .chain(inputs.filter_map(|input| input.line_hashes.as_mut()))
            .chain(&mut self.names)
            .chain([&mut self.packed_streams])
    }

    pub(super) fn input(&self, FileTag(tag): FileTag) -> Option<&InputRecord> {
        self.inputs.get((tag as usize).checked_sub(1)?)?.as_ref()
    }

    pub(super) fn set_input(&mut self, FileTag(tag): FileTag, input: InputRecord) {
        let count = self.inputs.len().max(tag as usize);
        self.inputs.resize(count, None);
        self.inputs[tag as usize - 1] = Some(input);
    }
}

impl Step {
    /// In bytes.
    pub fn size(&self) -> usize {
        self.core.bytes.len() + self.pieces.bytes.len() + self.uses.len() + self.effects.len()
    }
}

impl Boundary {
    pub fn line_in(&self, file: FileTag) -> Option<u32> {
        let open = self.lines.iter().find(|open| open.file == file)?;
        Some(open.line)
    }
}

impl From<Encoder> for Encoded {
    fn from(
        Encoder {
            bytes,
            lines,
            objects,
        }: Encoder,
    ) -> Self {
        Self {
            bytes: bytes.into(),
            lines: bytemuck::cast_slice(&lines).to_vec().into(),
            objects: bytemuck::cast_slice(&objects).to_vec().into(),
        }
    }
}
