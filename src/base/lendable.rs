//! A part that its owner can lend out while the owner itself is borrowed too.

use std::ops::{Deref, DerefMut};

use serde::{Deserialize, Serialize};

const IS_LENT: &str = "a part is not used while it is lent out";

/// Behaves as a `T`. Lending it moves one pointer.
#[derive(Serialize, Deserialize)]
pub struct Lendable<T>(Option<Box<T>>);

impl<T> Lendable<T> {
    /// Nothing may touch this until [`Self::give_back`].
    #[inline(always)]
    pub fn lend(&mut self) -> Box<T> {
        self.0.take().expect(IS_LENT)
    }

    #[inline(always)]
    pub fn give_back(&mut self, part: Box<T>) {
        let empty = self.0.replace(part);
        debug_assert!(empty.is_none());
        // It holds nothing, and the code that would drop it is not small.
        std::mem::forget(empty);
    }
}

impl<T: Default> Default for Lendable<T> {
    fn default() -> Self {
        Self(Some(Box::default()))
    }
}

impl<T> Deref for Lendable<T> {
    type Target = T;

    #[inline(always)]
    fn deref(&self) -> &T {
        self.0.as_ref().expect(IS_LENT)
    }
}

impl<T> DerefMut for Lendable<T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut T {
        self.0.as_mut().expect(IS_LENT)
    }
}
