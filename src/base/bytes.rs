//! Messages made of bytes, for text that quotes files in any encoding.

/// Something that can stand in a message. A `u8` is a character, and wider integers are
/// numbers.
pub trait Piece {
    fn append_to(&self, message: &mut Vec<u8>);
}

impl Piece for u8 {
    fn append_to(&self, message: &mut Vec<u8>) {
        message.push(*self);
    }
}

impl Piece for [u8] {
    fn append_to(&self, message: &mut Vec<u8>) {
        message.extend_from_slice(self);
    }
}

impl Piece for str {
    fn append_to(&self, message: &mut Vec<u8>) {
        message.extend_from_slice(self.as_bytes());
    }
}

macro_rules! number_pieces {
    ($($number:ty),*) => {$(
        impl Piece for $number {
            fn append_to(&self, message: &mut Vec<u8>) {
                itoa::Buffer::new().format(*self).append_to(message);
            }
        }
    )*};
}
number_pieces!(i32, u32, usize);

/// Joins [`Piece`]s into a `Vec<u8>`.
macro_rules! bytes {
    ($($piece:expr),+ $(,)?) => {{
        use $crate::base::bytes::Piece as _;
        let mut message = Vec::<u8>::new();
        $($piece.append_to(&mut message);)+
        message
    }};
}
pub(crate) use bytes;

/// The value of a string of decimal digits, wrapping around as 32-bit arithmetic does.
pub fn wrapping_decimal(digits: &[u8]) -> i32 {
    digits.iter().fold(0, |value: i32, digit| {
        value.wrapping_mul(10).wrapping_add(i32::from(digit - b'0'))
    })
}

/// The number that `text` starts with, as C's `int` gets it from `sscanf`, and how many
/// bytes it takes.
pub fn leading_integer(text: &[u8]) -> Option<(i32, usize)> {
    let sign = usize::from(matches!(text.first(), Some(b'+' | b'-')));
    let digits = text[sign..].iter().take_while(|byte| byte.is_ascii_digit());
    let length = sign + digits.count();
    if length == sign {
        return None;
    }

    let too_large = if text[0] == b'-' { i64::MIN } else { i64::MAX };
    let wide = str::from_utf8(&text[..length])
        .ok()?
        .parse()
        .unwrap_or(too_large);
    Some((wide as i32, length))
}
