//! Notices the files that a document's shell commands have changed after a pass read
//! them.
//!
//! Commands may fill one scratch file many times in each pass. So what counts is the
//! state in which a pass leaves a file, and only if no earlier pass left it so.

use super::written::WrittenFile;
use crate::base::path::TexPathBuf;
use crate::system::Files;
use crate::system::record::{Learnt, Read};

#[derive(Default)]
pub struct ShellChanges {
    seen: Vec<WrittenFile>,
}

impl ShellChanges {
    /// A file that calls for another pass.
    pub fn after_pass(&mut self, files: &mut Files) -> Option<TexPathBuf> {
        if files.record().commands.is_empty() {
            return None;
        }

        let may_change = |read: &&Read| {
            read.answer.as_ref().is_none_or(|answer| {
                !matches!(answer.learnt, Learnt::Date(_)) && !files.is_in_tree(&answer.path)
            })
        };
        let reads = files.record().reads.iter().filter(may_change);
        let reads: Vec<Read> = reads.cloned().collect();

        let mut changed = None;
        for read in reads {
            let Some(path) = files.path_for(&read.question) else {
                continue;
            };
            if files.record().has_written(&path) || files.still_holds(&read) {
                continue;
            }

            let file = WrittenFile::as_it_is(path);
            if !self.seen.contains(&file) {
                changed = Some(file.path.clone());
                self.seen.push(file);
            }
        }
        changed
    }
}
