//! XeTeX's code tables beyond the dense ones: pages of 256 characters, each made when one
//! of its codes is first set.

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
        self.levels.resize(self.values.len(), Level::OUTERMOST);

        let number = page_number(table, code);
        self.pages.resize(self.pages.len().max(number + 1), 0);
        self.pages[number] = (start / PAGE_SIZE + 1) as u16;
        start + (code - first) as usize
    }
}
