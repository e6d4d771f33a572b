//! A stack of a fixed size, whose indexes wrap around so that none needs a check.

use std::ops::{Index, IndexMut};

use bytemuck::Zeroable;
use serde::de::Error;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::base::sparse::Sparse;

pub const PLACES: usize = 1 << 16;

pub struct Stack<T> {
    places: Sparse<[T; PLACES]>,
    /// What lies above this place is not in use. 16 bits would do, but a load of more than
    /// was just stored stalls the processor, and the compiler is free to widen loads.
    pub height: u32,
}

impl<T> Stack<T> {
    /// All places up to the height, and with it.
    pub fn used(&self) -> &[T] {
        &self.places[..=self.height as usize]
    }

    pub fn used_mut(&mut self) -> &mut [T] {
        &mut self.places[..=self.height as usize]
    }

    /// The place at the height.
    #[inline(always)]
    pub fn top_mut(&mut self) -> &mut T {
        let height = self.height;
        &mut self[height]
    }
}

impl<T> Index<u32> for Stack<T> {
    type Output = T;

    #[inline(always)]
    fn index(&self, place: u32) -> &T {
        &self.places[place as usize % PLACES]
    }
}

impl<T> IndexMut<u32> for Stack<T> {
    #[inline(always)]
    fn index_mut(&mut self, place: u32) -> &mut T {
        &mut self.places[place as usize % PLACES]
    }
}

impl<T: Zeroable> Default for Stack<T> {
    fn default() -> Self {
        Self {
            places: Sparse::default(),
            height: 0,
        }
    }
}

impl<T: Serialize> Serialize for Stack<T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.used().serialize(serializer)
    }
}

impl<'de, T: Deserialize<'de> + Zeroable + Copy> Deserialize<'de> for Stack<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let used = Vec::<T>::deserialize(deserializer)?;
        let height = u16::try_from(used.len().wrapping_sub(1)).map_err(D::Error::custom)?;

        let mut stack = Self {
            height: height.into(),
            ..Self::default()
        };
        stack.places[..used.len()].copy_from_slice(&used);
        Ok(stack)
    }
}
