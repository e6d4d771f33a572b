//! Bookmarks. Each states its level, so the number of its children is known only at the end.

use serde::{Deserialize, Serialize};

use super::Outcome;
use super::interpreter::Interpreter;
use super::scanner::Scanner;
use crate::output::pdf::host::PdfHost;
use crate::output::pdf::outline::Outline;
use crate::output::pdf::syntax::ObjectId;
use crate::output::pdf::writer::ObjectWriter;

const MAX_DEPTH: usize = 255;

#[derive(Default, Serialize, Deserialize)]
pub struct Bookmarks {
    entries: Vec<LevelledBookmark>,
    /// The latest entry and its ancestors, the outermost first.
    path: Vec<usize>,
    /// The least level so far, which is taken for the top.
    top_level: Option<i32>,
}

#[derive(Serialize, Deserialize)]
struct LevelledBookmark {
    own_entries: Vec<u8>,
    is_open: bool,
    children: i32,
}

impl Bookmarks {
    /// How many ancestors an entry of `level` has.
    fn depth_of(&mut self, level: i32) -> usize {
        let top = level.min(self.top_level.unwrap_or(level));
        self.top_level = Some(top);
        (level.abs_diff(top) as usize).min(MAX_DEPTH)
    }

    fn add(&mut self, depth: usize, own_entries: Vec<u8>, is_open: bool) {
        // A level that has been skipped still needs an entry.
        while self.path.len() < depth {
            self.add(self.path.len(), b"/Title (<No Title>)\n".to_vec(), false);
        }

        self.path.truncate(depth);
        if let Some(&parent) = self.path.last() {
            self.entries[parent].children += 1;
        }
        self.path.push(self.entries.len());
        self.entries.push(LevelledBookmark {
            own_entries,
            is_open,
            children: 0,
        });
    }

    pub fn write(self, writer: &mut ObjectWriter) -> Option<ObjectId> {
        let mut outline = Outline::default();
        for entry in self.entries {
            let sign = if entry.is_open { 1 } else { -1 };
            outline.add(writer.reserve(), entry.own_entries, sign * entry.children);
        }
        outline.write(writer)
    }
}

impl<H: PdfHost> Interpreter<'_, H> {
    /// `pdf:outline`
    pub fn bookmark(&mut self, text: &mut Scanner) -> Outcome {
        let is_stated = text.eat("[");
        let is_stated_closed = is_stated && text.eat("-");
        text.eat("]");

        let level = text.number()? as i32;
        let entries = self.dictionary_with_text(text)?;

        let depth = self.lasting.bookmarks.depth_of(level);
        let is_open = if is_stated {
            !is_stated_closed
        } else {
            depth < self.lasting.setup.open_bookmarks
        };
        self.lasting
            .bookmarks
            .add(depth, entries.entries(), is_open);
        Ok(())
    }
}
