//! `\topmark` and its kin, for every class.
//!
//! When a page is finished, the last mark before it becomes its top mark. A page with no mark of
//! its own has that as its first and bottom mark too.

use std::collections::BTreeMap;

use crate::base::token::TokenList;
use crate::typeset::Node;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MarkKind {
    Top,
    First,
    Bottom,
    SplitFirst,
    SplitBottom,
}

#[derive(Clone, Debug, Default, serde::Serialize, serde::Deserialize)]
pub struct PageMarks(BTreeMap<u16, [Option<TokenList>; 5]>);

impl PageMarks {
    pub fn get(&self, kind: MarkKind, class: u16) -> Option<&TokenList> {
        self.0.get(&class)?[kind as usize].as_ref()
    }

    fn record(&mut self, list: &[Node], first: MarkKind, bottom: MarkKind) {
        for node in list {
            if let Node::Mark { class, text } = node {
                let marks = self.0.entry(*class).or_default();
                marks[first as usize].get_or_insert_with(|| text.clone());
                marks[bottom as usize] = Some(text.clone());
            }
        }
    }

    pub(super) fn record_page(&mut self, page: &[Node]) {
        for (&class, [top, first, bottom, ..]) in &mut self.0 {
            // e-TeX forgets an empty mark of its own classes.
            bottom.take_if(|text| class != 0 && text.is_empty());
            *top = bottom.clone();
            *first = None;
        }

        self.record(page, MarkKind::First, MarkKind::Bottom);
        for [top, first, ..] in self.0.values_mut() {
            *first = first.take().or_else(|| top.clone());
        }
    }

    pub(super) fn record_split(&mut self, part: &[Node]) {
        self.0
            .values_mut()
            .for_each(|marks| marks[MarkKind::SplitFirst as usize..].fill(None));
        self.record(part, MarkKind::SplitFirst, MarkKind::SplitBottom);
    }
}
