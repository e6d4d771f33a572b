//! Big-endian reading of font and image files, where running off the end is an error and
//! never a panic.

use std::borrow::Cow;

/// Why a font or image file cannot be used. The caller adds the file's name.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct Malformed(pub Cow<'static, str>);

impl From<&'static str> for Malformed {
    fn from(cause: &'static str) -> Self {
        Self(cause.into())
    }
}

impl From<String> for Malformed {
    fn from(cause: String) -> Self {
        Self(cause.into())
    }
}

#[derive(Clone, Copy)]
pub struct Reader<'a> {
    rest: &'a [u8],
}

impl<'a> Reader<'a> {
    pub fn new(data: &'a [u8]) -> Self {
        Self { rest: data }
    }

    pub fn at(data: &'a [u8], offset: usize) -> Result<Self, Malformed> {
        let mut reader = Self::new(data);
        reader.take(offset)?;
        Ok(reader)
    }

    pub fn rest(&self) -> &'a [u8] {
        self.rest
    }

    pub fn take(&mut self, count: usize) -> Result<&'a [u8], Malformed> {
        let (taken, rest) = self
            .rest
            .split_at_checked(count)
            .ok_or("the file ends too early")?;
        self.rest = rest;
        Ok(taken)
    }

    pub fn byte(&mut self) -> Result<u8, Malformed> {
        Ok(self.take(1)?[0])
    }

    /// An unsigned number of one to four bytes.
    pub fn unsigned(&mut self, width: usize) -> Result<u32, Malformed> {
        Ok(self
            .take(width)?
            .iter()
            .fold(0, |value, &byte| value << 8 | u32::from(byte)))
    }

    /// A two's complement number of one to four bytes.
    pub fn signed(&mut self, width: usize) -> Result<i32, Malformed> {
        let unused = 32 - 8 * width;
        Ok((self.unsigned(width)? << unused) as i32 >> unused)
    }

    pub fn size(&mut self, width: usize) -> Result<usize, Malformed> {
        Ok(self.unsigned(width)? as usize)
    }

    /// As many bytes as a leading length of `width` bytes announces.
    pub fn counted(&mut self, width: usize) -> Result<&'a [u8], Malformed> {
        let count = self.size(width)?;
        self.take(count)
    }
}

/// A number written in ASCII.
pub fn parse_ascii<T: std::str::FromStr>(text: &[u8]) -> Option<T> {
    std::str::from_utf8(text).ok()?.parse().ok()
}
