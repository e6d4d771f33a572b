//! PDF's numbers, names, strings and references, appended to a buffer.

pub use crate::typeset::pdf_node::ObjectId;

pub trait Syntax {
    fn put(&mut self, text: impl AsRef<[u8]>) -> &mut Self;

    fn int(&mut self, number: impl Into<i64>) -> &mut Self {
        let number: i64 = number.into();
        let mut digits = [b'-'; 20];
        let mut start = 20;
        let mut rest = number.unsigned_abs();

        loop {
            start -= 1;
            digits[start] = b'0' + (rest % 10) as u8;
            rest /= 10;
            if rest == 0 {
                return self.put(&digits[start - usize::from(number < 0)..]);
            }
        }
    }

    /// `scaled` / 10^`decimals`, without trailing zeros.
    fn real(&mut self, scaled: impl Into<i64>, decimals: u32) -> &mut Self {
        let scaled: i64 = scaled.into();
        let mut unit = 10_i64.pow(decimals);
        let mut fraction = scaled.abs() % unit;
        self.put(if scaled < 0 { "-" } else { "" })
            .int(scaled.abs() / unit);
        self.put(if fraction > 0 { "." } else { "" });

        while fraction > 0 {
            unit /= 10;
            self.put([b'0' + (fraction / unit) as u8]);
            fraction %= unit;
        }
        self
    }

    fn float(&mut self, number: f64) -> &mut Self {
        if number.abs() < 1e9 {
            self.real((number * 1e8).round() as i64, 8)
        } else {
            self.int(number as i64)
        }
    }

    fn reference(&mut self, object: ObjectId) -> &mut Self {
        self.int(object.0).put(" 0 R")
    }

    /// A line of a dictionary that refers to an object.
    fn link(&mut self, key: &str, object: ObjectId) -> &mut Self {
        self.put(key).put(" ").reference(object).put("\n")
    }

    fn optional_link(&mut self, key: &str, object: Option<ObjectId>) -> &mut Self {
        match object {
            Some(object) => self.link(key, object),
            None => self,
        }
    }

    /// A line of a dictionary with an integer.
    fn entry(&mut self, key: &str, number: impl Into<i64>) -> &mut Self {
        self.put(key).put(" ").int(number).put("\n")
    }

    /// An array, with a space between the items that `write` appends.
    fn array<T>(
        &mut self,
        items: impl IntoIterator<Item = T>,
        write: impl Fn(&mut Self, T) -> &mut Self,
    ) -> &mut Self {
        self.put("[");
        for (index, item) in items.into_iter().enumerate() {
            write(self.put(if index > 0 { " " } else { "" }), item);
        }
        self.put("]")
    }

    fn references(&mut self, objects: impl IntoIterator<Item = ObjectId>) -> &mut Self {
        self.array(objects, Self::reference)
    }

    /// A document's own text, on a line of its own in case it ends with a comment.
    fn line(&mut self, text: &[u8]) -> &mut Self {
        if text.is_empty() {
            self
        } else {
            self.put(text).put("\n")
        }
    }

    fn hex(&mut self, bytes: &[u8]) -> &mut Self {
        for byte in bytes {
            self.put([byte >> 4, byte & 15].map(|digit| b"0123456789ABCDEF"[usize::from(digit)]));
        }
        self
    }

    fn name(&mut self, name: &[u8]) -> &mut Self {
        self.put("/");
        for &byte in name {
            if byte.is_ascii_graphic() && !b"#%()/<>[]{}".contains(&byte) {
                self.put([byte]);
            } else {
                self.put("#").hex(&[byte]);
            }
        }
        self
    }

    /// One byte of a string in parentheses.
    #[inline]
    fn string_byte(&mut self, byte: u8) -> &mut Self {
        match byte {
            b'(' | b')' | b'\\' => self.put([b'\\', byte]),
            b' '..=b'~' => self.put([byte]),
            _ => self.put([
                b'\\',
                b'0' + (byte >> 6),
                b'0' + (byte >> 3 & 7),
                b'0' + (byte & 7),
            ]),
        }
    }

    fn string(&mut self, bytes: &[u8]) -> &mut Self {
        bytes
            .iter()
            .fold(self.put("("), |out, &byte| out.string_byte(byte))
            .put(")")
    }

    /// A string that the document has escaped already, and perhaps delimited.
    fn given_string(&mut self, text: &[u8]) -> &mut Self {
        match text {
            [b'(', .., b')'] => self.put(text),
            [b'<', digits @ .., b'>']
                if digits.len() % 2 == 0 && digits.iter().all(u8::is_ascii_hexdigit) =>
            {
                self.put(text)
            }
            _ => self.put("(").put(text).put(")"),
        }
    }
}

impl Syntax for Vec<u8> {
    #[inline]
    fn put(&mut self, text: impl AsRef<[u8]>) -> &mut Self {
        self.extend_from_slice(text.as_ref());
        self
    }
}

/// The bytes that `write` appends to an empty buffer.
pub fn text(write: impl FnOnce(&mut Vec<u8>) -> &mut Vec<u8>) -> Vec<u8> {
    let mut buffer = Vec::with_capacity(128);
    write(&mut buffer);
    buffer
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_have_no_needless_digits() {
        assert_eq!(
            text(|out| out.real(-50, 3).put(" ").real(12_000, 3).put(" ").int(-7)),
            b"-0.05 12 -7"
        );
    }

    #[test]
    fn given_strings_get_parentheses_only_where_they_lack_delimiters() {
        assert_eq!(
            text(|out| out
                .given_string(b"(a)")
                .given_string(b"<4a>")
                .given_string(b"<4>")),
            b"(a)<4a>(<4>)"
        );
    }
}
