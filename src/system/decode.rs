//! Text as editors save it, turned into the bytes that its author meant TeX to see.
//!
//! Only what a file marks or makes unmistakable is undone. A legacy code page is not
//! guessed at: the message about the first byte that LaTeX rejects names the cure.

use std::borrow::Cow;

const CTRL_Z: u8 = 0x1a;

/// As `String::from_utf8_lossy`, which is several times slower on valid text.
pub fn text_of(bytes: &[u8]) -> Cow<'_, str> {
    str::from_utf8(bytes).map_or_else(|_| String::from_utf8_lossy(bytes), Cow::Borrowed)
}

pub fn decoded(bytes: Vec<u8>) -> Vec<u8> {
    let mut bytes = from_utf16(&bytes).map_or(bytes, String::into_bytes);
    if bytes.starts_with("\u{feff}".as_bytes()) {
        bytes.drain(..3);
    }

    let text = bytes.trim_ascii_end();
    let marks = text
        .iter()
        .rev()
        .take_while(|&&byte| byte == CTRL_Z)
        .count();
    if marks > 0 {
        bytes.truncate(text.len() - marks);
    }
    bytes
}

fn from_utf16(bytes: &[u8]) -> Option<String> {
    let (pairs, []) = bytes.as_chunks::<2>() else {
        return None;
    };

    [u16::from_le_bytes, u16::from_be_bytes]
        .into_iter()
        .find_map(|unit| {
            let units = pairs.iter().map(|&pair| unit(pair));
            looks_like_utf16(units.clone())
                .then(|| char::decode_utf16(units).collect::<Result<_, _>>().ok())?
        })
}

/// Without a byte-order mark, UTF-16 shows in that most characters of a source are ASCII.
fn looks_like_utf16(units: impl Iterator<Item = u16> + Clone) -> bool {
    let start = || units.clone().take(200);
    let ascii = start().filter(|unit| (9..127).contains(unit)).count();

    let has_mark = start().next() == Some(0xfeff);
    let is_mostly_ascii = 4 * ascii > 3 * start().count().max(2);
    (has_mark || is_mostly_ascii) && !start().any(|unit| unit == 0)
}

#[cfg(test)]
mod tests {
    use super::decoded;

    #[test]
    fn marks_and_wide_characters_come_off() {
        let clean = "caf\u{e9} au lait \\bye\n";
        let wide = |text: &str, bytes: fn(u16) -> [u8; 2]| {
            text.encode_utf16().flat_map(bytes).collect::<Vec<u8>>()
        };
        let marked = format!("\u{feff}{clean}");
        let saved = [
            marked.clone().into_bytes(),
            wide(&marked, u16::to_le_bytes),
            wide(&marked, u16::to_be_bytes),
            wide(clean, u16::to_le_bytes),
            format!("{clean}\x1a").into_bytes(),
        ];

        for bytes in saved {
            assert_eq!(decoded(bytes), clean.as_bytes());
        }
        assert_eq!(decoded(b"caf\xe9".to_vec()), b"caf\xe9");
    }
}
