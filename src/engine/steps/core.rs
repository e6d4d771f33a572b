//! The *core* of the lasting state: all of it but the parts, which are recorded piece by
//! piece.
//!
//! It is small (the open lists, groups and conditionals, the input stack, the page so far),
//! so it is written whole after each step, by derived code. Only token lists and the texts of
//! files need a hand: the first are written by their contents, and the second not at all.

use std::collections::HashMap;

use crate::base::canonical::Encoder;
use crate::base::pieces::Part;
use crate::base::place::FileTag;
use crate::engine::input::FrameKind;
use crate::engine::input::source::Origin;
use crate::engine::lasting::Lasting;
use crate::engine::state::store::{ListId, StoredList};

/// The number of the part that holds the meanings.
pub const STATE_PART: usize = 0;

impl Lasting {
    /// Always in this order, and the state first.
    pub(super) fn parts(&mut self) -> Vec<&mut dyn Part> {
        let mut parts: Vec<&mut dyn Part> = vec![
            &mut self.state,
            &mut self.typesetting.hyphenation,
            self.input.paths_part(),
        ];
        parts.extend(self.fonts.parts());
        parts.extend(self.output.pdf.parts());
        parts
    }

    pub(super) fn encode_core(&mut self) -> Encoder {
        self.printer.forget_scratch();
        self.input.forget_scratch();

        let saved: Vec<ListId> = self.state.saved_lists().map(ListId::take).collect();
        let mut spans = Vec::new();
        self.input.relocate(|kind, span| {
            spans.push((kind, span));
            0
        });
        let files = self.input.files_mut();
        let texts: Vec<_> = files.map(|file| file.lines.take_unread()).collect();

        let store = &self.state.store;
        let of_input = spans.iter().map(|&(kind, span)| match kind {
            Some(FrameKind::Macro) => store.stored(ListId::with_body_at(span.start)),
            _ => store.stored_span(span),
        });
        let of_groups = saved.iter().map(|&list| store.stored(list));
        let lists: Vec<StoredList> = of_groups.chain(of_input).collect();
        let mut encoder = Encoder::default();
        encoder.add(&(&*self, lists));

        for (place, list) in self.state.saved_lists().zip(saved) {
            *place = list;
        }
        let mut starts = spans.iter().map(|(_, span)| span.start);
        self.input.relocate(|_, _| starts.next().unwrap_or(0));
        for (file, text) in self.input.files_mut().zip(texts) {
            file.lines = text;
        }
        encoder
    }

    /// Takes the place of the present core. The open files are left with no text, and those
    /// that were open give theirs to `texts`.
    pub(super) fn adopt_core(
        &mut self,
        core: &[u8],
        texts: &mut HashMap<FileTag, Vec<u8>>,
    ) -> Option<()> {
        let (mut new, lists): (Self, Vec<StoredList>) = postcard::from_bytes(core).ok()?;

        new.state.exchange_variables(&mut self.state);
        let parts = new.parts().into_iter().zip(self.parts());
        for (new, old) in parts.skip(STATE_PART + 1) {
            new.exchange(old);
        }
        let mut old = std::mem::replace(self, new);

        for source in old.input.files_mut() {
            if let Origin::File(tag) = source.origin {
                texts.insert(tag, source.lines.take_unread().into_text());
            }
        }
        self.printer.take_over_from(old.printer);
        self.restore_lists(lists);
        Some(())
    }

    fn restore_lists(&mut self, lists: Vec<StoredList>) {
        let of_groups = self.state.saved_lists().count();
        let mut lists = lists.into_iter();
        let store = &mut self.state.store;

        let saved = lists.by_ref().take(of_groups);
        let saved: Vec<ListId> = saved.map(|list| store.restored(list)).collect();
        self.input.relocate(|kind, _| match (kind, lists.next()) {
            (Some(FrameKind::Macro), Some(list)) => {
                let list = store.restored(list);
                store.body(list).start
            }
            (_, list) => list.map_or(0, |list| store.restored_span(list)),
        });
        store.put_off_collection();

        for (place, list) in self.state.saved_lists().zip(saved) {
            *place = list;
        }
    }
}
