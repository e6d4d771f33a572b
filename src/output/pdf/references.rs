//! References such as `12 0 R` in the text of objects.

use std::ops::Range;

use super::syntax::{ObjectId, Syntax};

const ENDING: &[u8] = b" 0 R";

fn is_regular(byte: u8) -> bool {
    !byte.is_ascii_whitespace() && !b"\0()<>[]{}/%".contains(&byte)
}

/// The digits that end at `end`, and their value.
fn number_before(text: &[u8], end: usize) -> Option<(Range<usize>, ObjectId)> {
    let digits = text[..end]
        .iter()
        .rev()
        .take_while(|byte| byte.is_ascii_digit());
    let place = end - digits.count()..end;
    let number = str::from_utf8(&text[place.clone()]).ok()?.parse().ok()?;
    Some((place, ObjectId(number)))
}

/// All that looks like one, in bytes of any kind.
pub fn possible_references(bytes: &[u8]) -> impl Iterator<Item = ObjectId> {
    let endings = memchr::memmem::find_iter(bytes, ENDING);
    endings.filter_map(|end| Some(number_before(bytes, end)?.1))
}

/// `text` with the numbers that `new_id` gives, if it has one for each. Strings and comments stay.
pub(super) fn renumbered(
    text: &[u8],
    new_id: impl Fn(ObjectId) -> Option<ObjectId>,
) -> Option<Vec<u8>> {
    let mut out = Vec::with_capacity(text.len() + 8);
    let mut copied = 0;
    let mut string_depth = 0_usize;
    let mut bytes = text.iter().enumerate();

    while let Some((at, &byte)) = bytes.next() {
        match byte {
            b'(' => string_depth += 1,
            b')' => string_depth = string_depth.saturating_sub(1),
            b'\\' if string_depth > 0 => _ = bytes.next(),
            _ if string_depth > 0 => {}
            b'%' => _ = bytes.find(|(_, byte)| matches!(byte, b'\n' | b'\r')),
            b' ' => {
                if let Some((place, old)) = reference_ending_at(text, at) {
                    out.put(&text[copied..place.start]).int(new_id(old)?.0);
                    copied = place.end;
                }
            }
            _ => {}
        }
    }
    out.put(&text[copied..]);
    Some(out)
}

fn reference_ending_at(text: &[u8], at: usize) -> Option<(Range<usize>, ObjectId)> {
    let after = text[at..].strip_prefix(ENDING)?.first();
    let (place, id) = number_before(text, at)?;
    let before = text[..place.start].last();

    let is_joined = before.is_some_and(|&byte| is_regular(byte) || byte == b'/')
        || after.is_some_and(|&byte| is_regular(byte));
    (!is_joined).then_some((place, id))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_references_are_renumbered() {
        let old = r"9 0 R[9 0 R 19 0 R]/A9 0 R/9 0 R (a\) (b) 9 0 R) % (9 0 R
            9 0 Rx 9 0 R";
        let new = r"10 0 R[10 0 R 20 0 R]/A9 0 R/9 0 R (a\) (b) 9 0 R) % (9 0 R
            9 0 Rx 10 0 R";

        let next = |ObjectId(number)| Some(ObjectId(number + 1));
        assert_eq!(renumbered(old.as_bytes(), next), Some(new.into()));
        assert_eq!(renumbered(b"1 0 R", |_| None), None);
    }
}
