//! A byte for each variable, which says whether the present step has used it.
//!
//! Marking is one store with no test, whether or not steps are recorded: a test would cost as
//! much.

use std::cell::Cell;

use crate::base::sparse::Sparse;

/// Indexes are taken modulo `N`, a power of two, so that none needs a check.
#[derive(Default)]
pub struct Marks<const N: usize>(Sparse<[Cell<u8>; N]>);

impl<const N: usize> Marks<N> {
    #[inline(always)]
    pub fn add(&self, index: usize, bits: u8) {
        let mark = &self.0[index % N];
        mark.set(mark.get() | bits);
    }

    pub fn get(&self, index: usize) -> u8 {
        self.0[index % N].get()
    }

    /// Clears the marks among the first `count`, and gives them with their indexes.
    pub fn take(&mut self, count: usize) -> Vec<(usize, u8)> {
        const BLOCK: usize = 16;

        let mut marked = Vec::new();
        let (blocks, _) = self.0.as_chunks_mut::<BLOCK>();
        for (number, block) in blocks.iter_mut().take(count.div_ceil(BLOCK)).enumerate() {
            let bits = block.each_ref().map(Cell::get);
            if u128::from_ne_bytes(bits) != 0 {
                let all = (number * BLOCK..count).zip(bits);
                marked.extend(all.filter(|&(_, bits)| bits != 0));
                block.fill(Cell::new(0));
            }
        }
        marked
    }
}
