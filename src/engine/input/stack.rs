//! A stack with a place for every `u16`, so that no index needs a check.

use bytemuck::Zeroable;
use serde::de::Error;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::base::sparse::Sparse;

pub const PLACES: usize = 1 << 16;

pub struct Stack<T> {
    pub places: Sparse<[T; PLACES]>,
    /// What lies above this place is not in use.
    pub height: u16,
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
        self.places[..=self.height.into()].serialize(serializer)
    }
}

impl<'de, T: Deserialize<'de> + Zeroable + Copy> Deserialize<'de> for Stack<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let used = Vec::<T>::deserialize(deserializer)?;
        let height = u16::try_from(used.len().wrapping_sub(1)).map_err(D::Error::custom)?;

        let mut stack = Self {
            height,
            ..Self::default()
        };
        stack.places[..used.len()].copy_from_slice(&used);
        Ok(stack)
    }
}
