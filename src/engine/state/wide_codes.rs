//! XeTeX's code tables beyond the dense ones: pages of 256 characters, each made when one
//! of its codes is first set.

use std::collections::BTreeSet;
use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::slots::CodeTable;
use super::tables::{Entry, Level};
use crate::base::token::Category;
use crate::base::unicode::{self, CodePoint};

const PAGE_SIZE: usize = 256;
const PAGES_IN_TABLE: usize = unicode::MAX as usize / PAGE_SIZE + 1;

/// Empty, and so free, in every other dialect.
#[derive(Default, Serialize, Deserialize)]
pub struct WideCodes {
    /// For each table and page, one more than its place among the pages that exist; or
    /// zero.
    #[serde(with = "crate::base::bulk")]
    pages: Vec<u16>,
    #[serde(with = "crate::base::bulk")]
    values: Vec<i32>,
    #[serde(with = "crate::base::bulk")]
    levels: Vec<Level>,
    /// In a recorded pass, the numbers of the pages that the present step has changed.
    #[serde(skip)]
    changed: Option<BTreeSet<usize>>,
}

/// The bytes of one page.
#[derive(Serialize, Deserialize)]
pub struct CodePage<'a> {
    #[serde(serialize_with = "crate::base::bulk::serialize")]
    values: &'a [u8],
    #[serde(serialize_with = "crate::base::bulk::serialize")]
    levels: &'a [u8],
}

fn initial_value(table: CodeTable, code: CodePoint) -> i32 {
    match table {
        CodeTable::Category => Category::Other as i32,
        CodeTable::Lowercase | CodeTable::Uppercase => 0,
        CodeTable::SpaceFactor => 1000,
        CodeTable::Math => code as i32,
        CodeTable::Delimiter => -1,
    }
}

fn page_number(table: CodeTable, code: CodePoint) -> usize {
    table as usize * PAGES_IN_TABLE + code as usize / PAGE_SIZE
}

impl WideCodes {
    #[inline]
    fn place(&self, table: CodeTable, code: CodePoint) -> Option<usize> {
        let page = usize::from(*self.pages.get(page_number(table, code))?).checked_sub(1)?;
        Some(page * PAGE_SIZE + code as usize % PAGE_SIZE)
    }

    #[inline]
    pub fn get(&self, table: CodeTable, code: CodePoint) -> i32 {
        self.place(table, code)
            .map_or_else(|| initial_value(table, code), |place| self.values[place])
    }

    pub fn update<T>(
        &mut self,
        table: CodeTable,
        code: CodePoint,
        change: impl FnOnce(&mut Entry<i32>) -> T,
    ) -> T {
        let place = self
            .place(table, code)
            .unwrap_or_else(|| self.add_page(table, code));
        let mut entry = Entry {
            value: self.values[place],
            level: self.levels[place],
        };
        let result = change(&mut entry);

        self.values[place] = entry.value;
        self.levels[place] = entry.level;
        if let Some(changed) = &mut self.changed {
            changed.insert(page_number(table, code));
        }
        result
    }

    /// Returns the place of `code`.
    fn add_page(&mut self, table: CodeTable, code: CodePoint) -> usize {
        let start = self.values.len();
        let first = code - code % PAGE_SIZE as CodePoint;
        self.values.extend(
            (first..)
                .take(PAGE_SIZE)
                .map(|code| initial_value(table, code)),
        );
        self.enter_page(page_number(table, code));
        start + (code - first) as usize
    }

    /// Gives this number to the page whose values have just been appended.
    fn enter_page(&mut self, number: usize) {
        self.levels.resize(self.values.len(), Level::OUTERMOST);
        self.pages.resize(self.pages.len().max(number + 1), 0);
        self.pages[number] = (self.values.len() / PAGE_SIZE) as u16;
    }

    fn places_of_page(&self, number: usize) -> Option<Range<usize>> {
        let page = usize::from(*self.pages.get(number)?).checked_sub(1)?;
        Some(page * PAGE_SIZE..(page + 1) * PAGE_SIZE)
    }

    pub fn note_all_as_changed(&mut self) {
        let numbers = 0..self.pages.len();
        self.changed = Some(numbers.filter(|&number| self.pages[number] != 0).collect());
    }

    pub fn take_changed(&mut self) -> impl Iterator<Item = (usize, CodePage<'_>)> {
        let changed = self.changed.as_mut().map(std::mem::take);
        let codes = &*self;
        changed.into_iter().flatten().filter_map(|number| {
            let places = codes.places_of_page(number)?;
            let page = CodePage {
                values: bytemuck::cast_slice(&codes.values[places.clone()]),
                levels: bytemuck::cast_slice(&codes.levels[places]),
            };
            Some((number, page))
        })
    }

    pub fn replace_page(&mut self, number: usize, page: CodePage) -> Option<()> {
        if self.places_of_page(number).is_none() {
            self.values.resize(self.values.len() + PAGE_SIZE, 0);
            self.enter_page(number);
        }

        let places = self.places_of_page(number)?;
        bytemuck::cast_slice_mut(&mut self.values[places.clone()]).copy_from_slice(page.values);
        bytemuck::cast_slice_mut(&mut self.levels[places]).copy_from_slice(page.levels);
        Some(())
    }
}
