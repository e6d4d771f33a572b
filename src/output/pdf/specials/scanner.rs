//! Reads the words, numbers, lengths and PDF objects of a special. Each method first passes over
//! blanks.

use super::plane::{INCH, POINT, SCALED_POINT};
use super::value::{Dictionary, Value};
use super::{Fault, Outcome};
use crate::font::binary::parse_ascii;

const MAX_NESTING: usize = 100;
const DIDOT: f64 = POINT * 1238.0 / 1157.0;

/// Gives what a name such as `@thispage` stands for.
pub type Resolver<'r> = dyn FnMut(&[u8]) -> Value + 'r;

#[derive(Clone, Copy)]
pub struct Scanner<'a> {
    rest: &'a [u8],
}

fn is_regular(byte: u8) -> bool {
    byte > b' ' && !b"()<>[]{}/%".contains(&byte)
}

fn hex_digit(byte: u8) -> Option<u8> {
    char::from(byte).to_digit(16).map(|digit| digit as u8)
}

impl<'a> Scanner<'a> {
    pub fn new(text: &'a [u8]) -> Self {
        Self { rest: text }
    }

    fn take_while(&mut self, wanted: impl Fn(u8) -> bool) -> &'a [u8] {
        let length = self.rest.iter().take_while(|&&byte| wanted(byte)).count();
        let (taken, rest) = self.rest.split_at(length);
        self.rest = rest;
        taken
    }

    fn next_byte(&mut self) -> Option<u8> {
        self.rest.split_off_first().copied()
    }

    /// All that has not been read.
    pub fn rest(&mut self) -> &'a [u8] {
        self.take_while(|byte| byte <= b' ');
        while self.rest.starts_with(b"%") {
            self.take_while(|byte| byte != b'\n' && byte != b'\r');
            self.take_while(|byte| byte <= b' ');
        }
        self.rest
    }

    pub fn is_at_end(&mut self) -> bool {
        self.rest().is_empty()
    }

    pub fn eat(&mut self, start: &str) -> bool {
        let after = self.rest().strip_prefix(start.as_bytes());
        after.inspect(|after| self.rest = after).is_some()
    }

    /// A letter, and then letters and digits.
    pub fn word(&mut self) -> Option<&'a [u8]> {
        let starts_word = self.rest().first()?.is_ascii_alphabetic();
        starts_word.then(|| self.take_while(|byte| byte.is_ascii_alphanumeric() || byte == b'_'))
    }

    /// A text in double quotes, or else all up to the next blank.
    pub fn field(&mut self) -> &'a [u8] {
        if !self.eat("\"") {
            return self.take_while(|byte| byte > b' ');
        }

        let quoted = self.take_while(|byte| byte != b'"');
        self.next_byte();
        quoted
    }

    /// The name of an object, without its `@`.
    pub fn optional_label(&mut self) -> Option<&'a [u8]> {
        self.eat("@").then(|| self.take_while(is_regular))
    }

    pub fn label(&mut self) -> Outcome<&'a [u8]> {
        self.optional_label()
            .ok_or(Fault::Expected("a name that starts with @"))
    }

    pub fn number(&mut self) -> Outcome<f64> {
        let text = self.rest();
        let mut ahead = *self;
        if let [b'+' | b'-', unsigned @ ..] = text {
            ahead.rest = unsigned;
        }
        ahead.take_while(|byte| byte.is_ascii_digit());
        if let [b'.', fraction @ ..] = ahead.rest {
            ahead.rest = fraction;
            ahead.take_while(|byte| byte.is_ascii_digit());
        }

        let number = parse_ascii::<f64>(&text[..text.len() - ahead.rest.len()]);
        let number = number
            .filter(|number| number.is_finite())
            .ok_or(Fault::Expected("a number"))?;
        *self = ahead;
        Ok(number)
    }

    pub fn numbers<const COUNT: usize>(&mut self) -> Outcome<[f64; COUNT]> {
        let mut numbers = [0.0; COUNT];
        for number in &mut numbers {
            *number = self.number()?;
        }
        Ok(numbers)
    }

    /// In big points, which are also meant where there is no unit.
    pub fn length(&mut self, magnification: f64) -> Outcome<f64> {
        let mut number = self.number()?;
        if self.eat("true") {
            number /= magnification;
        }

        let units = [
            ("pt", POINT),
            ("in", INCH),
            ("cm", INCH / 2.54),
            ("mm", INCH / 25.4),
            ("bp", 1.0),
            ("pc", 12.0 * POINT),
            ("dd", DIDOT),
            ("cc", 12.0 * DIDOT),
            ("sp", SCALED_POINT),
        ];
        let unit = units.iter().find(|(name, _)| self.eat(name));
        Ok(number * unit.map_or(1.0, |&(_, size)| size))
    }

    pub fn string(&mut self) -> Outcome<Vec<u8>> {
        let string = if self.eat("(") {
            self.literal_string()
        } else if self.eat("<") {
            self.hexadecimal_string()
        } else {
            None
        };
        string.ok_or(Fault::Expected("a whole string"))
    }

    fn literal_string(&mut self) -> Option<Vec<u8>> {
        let mut bytes = Vec::new();
        let mut depth = 0_usize;
        loop {
            let byte = self.next_byte()?;
            match byte {
                b'\\' => {
                    bytes.extend(self.escaped_byte());
                    continue;
                }
                b')' if depth == 0 => return Some(bytes),
                b')' => depth -= 1,
                b'(' => depth += 1,
                _ => {}
            }
            bytes.push(byte);
        }
    }

    /// After a backslash. A line end stands for nothing.
    fn escaped_byte(&mut self) -> Option<u8> {
        let is_octal = |byte: &&u8| matches!(byte, b'0'..=b'7');
        let length = self.rest.iter().take(3).take_while(is_octal).count();
        if length > 0 {
            let digits = self.rest.split_off(..length)?;
            return Some(
                digits
                    .iter()
                    .fold(0, |value, digit| value << 3 | (digit - b'0')),
            );
        }

        match self.next_byte()? {
            b'n' => Some(b'\n'),
            b'r' => Some(b'\r'),
            b't' => Some(b'\t'),
            b'b' => Some(0x08),
            b'f' => Some(0x0C),
            b'\n' | b'\r' => None,
            other => Some(other),
        }
    }

    fn hexadecimal_string(&mut self) -> Option<Vec<u8>> {
        let text = self.take_while(|byte| byte.is_ascii_hexdigit() || byte <= b' ');
        let digits: Vec<u8> = text.iter().copied().filter_map(hex_digit).collect();
        let bytes = digits
            .chunks(2)
            .map(|pair| pair[0] << 4 | pair.get(1).unwrap_or(&0));
        self.eat(">").then(|| bytes.collect())
    }

    pub fn name(&mut self) -> Outcome<Vec<u8>> {
        if !self.eat("/") {
            return Err(Fault::Expected("a name that starts with /"));
        }

        let mut text = self.take_while(is_regular);
        let mut name = Vec::with_capacity(text.len());
        while let Some(&byte) = text.split_off_first() {
            if let (b'#', [high, low, after @ ..]) = (byte, text)
                && let Some((high, low)) = hex_digit(*high).zip(hex_digit(*low))
            {
                name.push(high << 4 | low);
                text = after;
            } else {
                name.push(byte);
            }
        }
        Ok(name)
    }

    pub fn value(&mut self, resolve: &mut Resolver) -> Outcome<Value> {
        self.nested_value(resolve, 0)
    }

    fn nested_value(&mut self, resolve: &mut Resolver, depth: usize) -> Outcome<Value> {
        if depth > MAX_NESTING {
            return Err("its objects are nested too deeply".into());
        }

        if self.eat("<<") {
            let mut dictionary = Dictionary::default();
            while !self.eat(">>") {
                let key = self.name()?;
                dictionary
                    .0
                    .insert(key, self.nested_value(resolve, depth + 1)?);
            }
            return Ok(Value::Dictionary(dictionary));
        }

        if self.eat("[") {
            let mut items = Vec::new();
            while !self.eat("]") {
                items.push(self.nested_value(resolve, depth + 1)?);
            }
            return Ok(Value::Array(items));
        }

        match self.rest.first() {
            Some(b'(' | b'<') => self.string().map(Value::String),
            Some(b'/') => self.name().map(Value::Name),
            Some(b'@') => self.label().map(resolve),
            Some(b'0'..=b'9' | b'+' | b'-' | b'.') => self.number().map(Value::Number),
            _ if self.eat("true") => Ok(Value::Boolean(true)),
            _ if self.eat("false") => Ok(Value::Boolean(false)),
            _ if self.eat("null") => Ok(Value::Null),
            _ => Err(Fault::Expected("a PDF object")),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn respelt(text: &str) -> Outcome<String> {
        let value = Scanner::new(text.as_bytes()).value(&mut |name| Value::Name(name.to_vec()))?;
        Ok(String::from_utf8_lossy(&value.to_bytes()).into())
    }

    #[test]
    fn objects_need_no_blanks_between_them() {
        let text = r"<</A#20b[1 -.5(a(b)\051\n)<4a4>@x.y/N]% a comment
            /B<</C true>>>>";
        let expected = r"<</A#20b [1 -0.5 (a\(b\)\)\012) (J@) /x.y /N]/B <</C true>>>>";
        assert_eq!(respelt(text).unwrap(), expected);
    }

    #[test]
    fn unfinished_and_endless_objects_are_refused() {
        for text in ["<</A", "[1", "(a", "<4", "-", &"[".repeat(100_000)] {
            assert!(respelt(text).is_err());
        }
    }

    #[test]
    fn true_lengths_undo_the_magnification() {
        let length = |text: &str| Scanner::new(text.as_bytes()).length(2.0);
        assert_eq!(
            ["1in", "1 true in", "3"].map(length),
            [Ok(72.0), Ok(36.0), Ok(3.0)]
        );
    }
}
