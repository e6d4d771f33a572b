//! Large arrays of a fixed size, of which most jobs use only the start.

use std::ops::{Deref, DerefMut};

use bytemuck::Zeroable;

/// All zeros at first. Pages that are never touched cost nothing.
pub struct Sparse<T>(Box<Paged<T>>);

/// The alignment tells the program's allocator to map fresh pages.
#[derive(Zeroable)]
#[repr(C, align(4096))]
struct Paged<T>(T);

impl<T: Zeroable> Default for Sparse<T> {
    fn default() -> Self {
        Self(bytemuck::zeroed_box())
    }
}

impl<T> Deref for Sparse<T> {
    type Target = T;

    #[inline(always)]
    fn deref(&self) -> &T {
        &self.0.0
    }
}

impl<T> DerefMut for Sparse<T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut T {
        &mut self.0.0
    }
}
