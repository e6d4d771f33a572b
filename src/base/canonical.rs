//! An encoding in which states that behave alike have the same bytes.
//!
//! The bytes are postcard's, and postcard reads them back. Three things differ from an
//! ordinary checkpoint:
//!
//! - fields that are marked [`apart`] are left out, as they are recorded piece by piece;
//! - a type may drop what no document can see, when [`is_canonical`] says so;
//! - the encoder notes where each [`FileLine`] and each number of a PDF object lies, so that
//!   after an edit they can be changed without decoding anything.

use postcard::Error;
use serde::ser::{self, Serialize, Serializer};

use super::place::FileLine;

/// The name under which the number of a PDF object is encoded.
pub const OBJECT_NUMBER: &str = "ObjectId";

/// Serde tells a type only this one fact about the format.
pub fn is_canonical(serializer: &impl Serializer) -> bool {
    serializer.is_human_readable()
}

/// `#[serde(with = "crate::base::canonical::apart")]`: the canonical encoding leaves the
/// field out, and it is decoded as its default.
pub mod apart {
    use serde::{Deserialize, Deserializer, Serialize, Serializer};

    pub fn serialize<T: Serialize, S: Serializer>(
        value: &T,
        serializer: S,
    ) -> Result<S::Ok, S::Error> {
        let value = (!super::is_canonical(&serializer)).then_some(value);
        value.serialize(serializer)
    }

    pub fn deserialize<'de, T: Deserialize<'de> + Default, D: Deserializer<'de>>(
        deserializer: D,
    ) -> Result<T, D::Error> {
        Ok(Option::deserialize(deserializer)?.unwrap_or_default())
    }
}

#[derive(Default)]
pub struct Encoder {
    pub bytes: Vec<u8>,
    /// Where each [`FileLine`] starts in `bytes`.
    pub lines: Vec<u32>,
    /// And each [`OBJECT_NUMBER`].
    pub objects: Vec<u32>,
}

impl Encoder {
    pub fn add(&mut self, value: &(impl Serialize + ?Sized)) {
        value
            .serialize(self)
            .expect("every sequence of the state knows its length");
    }

    /// Forgets all from `length` on.
    pub fn truncate(&mut self, length: usize) {
        self.bytes.truncate(length);
        for offsets in [&mut self.lines, &mut self.objects] {
            while offsets.pop_if(|at| *at as usize >= length).is_some() {}
        }
    }

    fn leaf(&mut self, value: impl Serialize) -> Result<(), Error> {
        postcard::to_io(&value, &mut self.bytes).map(drop)
    }

    fn count(&mut self, count: Option<usize>) -> Result<&mut Self, Error> {
        self.leaf(count.ok_or(Error::SerializeSeqLengthUnknown)?)?;
        Ok(self)
    }

    fn variant(&mut self, index: u32) -> Result<&mut Self, Error> {
        self.leaf(index)?;
        Ok(self)
    }
}

macro_rules! leaves {
    ($($method:ident($type:ty)),*) => {$(
        fn $method(self, value: $type) -> Result<(), Error> {
            self.leaf(value)
        }
    )*};
}

type Name = &'static str;

impl Serializer for &mut Encoder {
    type Ok = ();
    type Error = Error;
    type SerializeSeq = Self;
    type SerializeTuple = Self;
    type SerializeTupleStruct = Self;
    type SerializeTupleVariant = Self;
    type SerializeMap = Self;
    type SerializeStruct = Self;
    type SerializeStructVariant = Self;

    leaves! {
        serialize_bool(bool), serialize_char(char), serialize_str(&str),
        serialize_i8(i8), serialize_i16(i16), serialize_i32(i32), serialize_i64(i64),
        serialize_u16(u16), serialize_u32(u32), serialize_u64(u64), serialize_u128(u128),
        serialize_f32(f32), serialize_f64(f64)
    }

    fn is_human_readable(&self) -> bool {
        true
    }

    fn serialize_u8(self, byte: u8) -> Result<(), Error> {
        self.bytes.push(byte);
        Ok(())
    }

    fn serialize_bytes(self, bytes: &[u8]) -> Result<(), Error> {
        self.count(Some(bytes.len()))?.bytes.extend(bytes);
        Ok(())
    }

    fn serialize_none(self) -> Result<(), Error> {
        self.serialize_u8(0)
    }

    fn serialize_some<T: Serialize + ?Sized>(self, value: &T) -> Result<(), Error> {
        value.serialize(self.variant(1)?)
    }

    fn serialize_unit(self) -> Result<(), Error> {
        Ok(())
    }

    fn serialize_unit_struct(self, _: Name) -> Result<(), Error> {
        Ok(())
    }

    fn serialize_unit_variant(self, _: Name, index: u32, _: Name) -> Result<(), Error> {
        self.leaf(index)
    }

    fn serialize_newtype_struct<T: Serialize + ?Sized>(
        self,
        name: Name,
        value: &T,
    ) -> Result<(), Error> {
        match name {
            FileLine::NAME => self.lines.push(self.bytes.len() as u32),
            OBJECT_NUMBER => self.objects.push(self.bytes.len() as u32),
            _ => {}
        }
        value.serialize(self)
    }

    fn serialize_newtype_variant<T: Serialize + ?Sized>(
        self,
        _: Name,
        index: u32,
        _: Name,
        value: &T,
    ) -> Result<(), Error> {
        value.serialize(self.variant(index)?)
    }

    fn serialize_seq(self, count: Option<usize>) -> Result<Self, Error> {
        self.count(count)
    }

    fn serialize_map(self, count: Option<usize>) -> Result<Self, Error> {
        self.count(count)
    }

    fn serialize_tuple(self, _: usize) -> Result<Self, Error> {
        Ok(self)
    }

    fn serialize_tuple_struct(self, _: Name, _: usize) -> Result<Self, Error> {
        Ok(self)
    }

    fn serialize_struct(self, _: Name, _: usize) -> Result<Self, Error> {
        Ok(self)
    }

    fn serialize_tuple_variant(
        self,
        _: Name,
        index: u32,
        _: Name,
        _: usize,
    ) -> Result<Self, Error> {
        self.variant(index)
    }

    fn serialize_struct_variant(
        self,
        _: Name,
        index: u32,
        _: Name,
        _: usize,
    ) -> Result<Self, Error> {
        self.variant(index)
    }
}

/// The members of a compound value simply follow each other.
macro_rules! compound {
    ($($kind:ident { $($method:ident($($name:ty)?)),* })*) => {$(
        impl ser::$kind for &mut Encoder {
            type Ok = ();
            type Error = Error;

            $(fn $method<T: Serialize + ?Sized>(
                &mut self,
                $(_: $name,)?
                member: &T,
            ) -> Result<(), Error> {
                member.serialize(&mut **self)
            })*

            fn end(self) -> Result<(), Error> {
                Ok(())
            }
        }
    )*};
}

compound! {
    SerializeSeq { serialize_element() }
    SerializeTuple { serialize_element() }
    SerializeTupleStruct { serialize_field() }
    SerializeTupleVariant { serialize_field() }
    SerializeMap { serialize_key(), serialize_value() }
    SerializeStruct { serialize_field(Name) }
    SerializeStructVariant { serialize_field(Name) }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use serde::{Deserialize, Serialize};

    use super::*;
    use crate::base::place::FileTag;

    type Nested = Option<Result<i64, (f64, bool)>>;

    #[derive(Debug, PartialEq, Serialize, Deserialize)]
    struct Sample {
        map: BTreeMap<String, Nested>,
        #[serde(with = "apart")]
        large: Vec<u16>,
        place: FileLine,
    }

    #[test]
    fn postcard_reads_it_back_without_what_is_apart() {
        let entries = [Some(Ok(-300)), Some(Err((0.5, true))), None];
        let mut sample = Sample {
            map: ["a", "b", "c"]
                .map(String::from)
                .into_iter()
                .zip(entries)
                .collect(),
            large: vec![7],
            place: FileLine {
                file: FileTag(2),
                line: 900,
            },
        };
        let mut encoder = Encoder::default();
        encoder.add(&sample);

        let [at] = encoder.lines[..] else { panic!() };
        assert_eq!(encoder.bytes[at as usize..], sample.place.to_bytes());
        sample.large.clear();
        assert_eq!(postcard::from_bytes(&encoder.bytes), Ok(sample));
    }
}
