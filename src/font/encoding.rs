//! Encodings: the glyph name that each of a font's 256 codes stands for.

use super::binary::Malformed;

pub const NOTDEF: &[u8] = b".notdef";

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Encoding {
    names: Vec<Option<Box<[u8]>>>,
}

impl Default for Encoding {
    fn default() -> Self {
        Self {
            names: vec![None; 256],
        }
    }
}

/// Adobe's StandardEncoding, as runs of consecutive codes.
const STANDARD: [(u8, &str); 13] = [
    (
        32,
        "space exclam quotedbl numbersign dollar percent ampersand quoteright parenleft parenright asterisk plus \
         comma hyphen period slash zero one two three four five six seven eight nine colon semicolon less equal \
         greater question at A B C D E F G H I J K L M N O P Q R S T U V W X Y Z bracketleft backslash bracketright \
         asciicircum underscore quoteleft a b c d e f g h i j k l m n o p q r s t u v w x y z braceleft bar \
         braceright asciitilde",
    ),
    (
        161,
        "exclamdown cent sterling fraction yen florin section currency quotesingle quotedblleft guillemotleft \
         guilsinglleft guilsinglright fi fl",
    ),
    (177, "endash dagger daggerdbl periodcentered"),
    (
        182,
        "paragraph bullet quotesinglbase quotedblbase quotedblright guillemotright ellipsis perthousand",
    ),
    (191, "questiondown"),
    (
        193,
        "grave acute circumflex tilde macron breve dotaccent dieresis",
    ),
    (202, "ring cedilla"),
    (205, "hungarumlaut ogonek caron emdash"),
    (225, "AE .notdef ordfeminine"),
    (232, "Lslash Oslash OE ordmasculine"),
    (241, "ae"),
    (245, "dotlessi"),
    (248, "lslash oslash oe germandbls"),
];

/// The name of `code` in StandardEncoding, by which `seac` names the parts of an accented
/// letter.
pub fn standard_name(code: u8) -> Option<&'static [u8]> {
    let (first, names) = STANDARD.iter().rfind(|(first, _)| *first <= code)?;
    names
        .split(' ')
        .nth(usize::from(code - first))
        .map(str::as_bytes)
}

impl Encoding {
    pub fn standard() -> Self {
        let mut encoding = Self::default();
        for (first, names) in STANDARD {
            for (code, name) in (first..=u8::MAX).zip(names.split(' ')) {
                encoding.set(code, name.as_bytes());
            }
        }
        encoding
    }

    /// Reads an `.enc` file: a name, then a PostScript array of up to 256 names.
    pub fn parse(text: &[u8]) -> Result<Self, Malformed> {
        let mut tokens = Tokens::new(text);
        tokens
            .find(|token| *token == b"[")
            .ok_or("invalid encoding vector (a name or `[' missing)")?;
        Self::from_array(&mut tokens)
    }

    /// Reads the names that follow an opening bracket.
    pub fn from_array(tokens: &mut Tokens) -> Result<Self, Malformed> {
        let mut encoding = Self::default();
        for (code, token) in tokens.enumerate() {
            match (token, u8::try_from(code)) {
                (b"]", _) => return Ok(encoding),
                ([b'/', name @ ..], Ok(code)) => encoding.set(code, name),
                ([b'/', ..], Err(_)) => {
                    return Err("encoding vector contains more than 256 names".into());
                }
                _ => break,
            }
        }
        Err("invalid encoding vector: a name or `] def' expected".into())
    }

    pub fn set(&mut self, code: u8, name: &[u8]) {
        self.names[usize::from(code)] = (name != NOTDEF).then(|| name.into());
    }

    pub fn name(&self, code: u8) -> Option<&[u8]> {
        self.names[usize::from(code)].as_deref()
    }

    pub fn entries(&self) -> impl Iterator<Item = (u8, &[u8])> {
        (0..=u8::MAX).filter_map(|code| Some((code, self.name(code)?)))
    }
}

const CONTINUES_TOKEN: [bool; 256] = {
    let mut table = [false; 256];
    let mut byte = b' ' as usize + 1;
    while byte < 256 {
        table[byte] = !matches!(byte as u8, b'/' | b'%' | b'(' | b'[' | b']' | b'{' | b'}');
        byte += 1;
    }
    table
};

/// PostScript tokens, without comments. A string is one token, and a name keeps its
/// slash.
#[derive(Clone)]
pub struct Tokens<'a> {
    text: &'a [u8],
    /// Just after the last token.
    pub position: usize,
}

impl<'a> Tokens<'a> {
    pub fn new(text: &'a [u8]) -> Self {
        Self { text, position: 0 }
    }

    fn skip_while(&mut self, wanted: impl Fn(u8) -> bool) {
        self.position += self.text[self.position..]
            .iter()
            .take_while(|&&byte| wanted(byte))
            .count();
    }

    fn skip_string(&mut self) {
        let mut depth = 1;
        while depth > 0 && self.position < self.text.len() {
            match self.text[self.position] {
                b'(' => depth += 1,
                b')' => depth -= 1,
                b'\\' => self.position += 1,
                _ => {}
            }
            self.position = self.text.len().min(self.position + 1);
        }
    }
}

impl<'a> Iterator for Tokens<'a> {
    type Item = &'a [u8];

    fn next(&mut self) -> Option<&'a [u8]> {
        loop {
            self.skip_while(|byte| byte <= b' ');
            let start = self.position;
            let first = *self.text.get(start)?;
            self.position += 1;

            match first {
                b'%' => {
                    self.skip_while(|byte| byte != b'\n' && byte != b'\r');
                    continue;
                }
                b'(' => self.skip_string(),
                b'[' | b']' | b'{' | b'}' => {}
                _ => self.skip_while(|byte| CONTINUES_TOKEN[usize::from(byte)]),
            }
            return Some(&self.text[start..self.position]);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_need_no_spaces_and_comments_are_skipped() {
        let encoding = Encoding::parse(b"% [x\n/Mine[/a/.notdef % /b\n/c ]def").unwrap();
        assert_eq!(
            encoding.entries().collect::<Vec<_>>(),
            [(0, &b"a"[..]), (2, b"c")]
        );
    }

    #[test]
    fn standard_encoding_has_149_glyphs() {
        assert_eq!(Encoding::standard().entries().count(), 149);
        assert_eq!(standard_name(b'~'), Some(&b"asciitilde"[..]));
        assert_eq!(standard_name(194), Some(&b"acute"[..]));
        assert_eq!(standard_name(127), None);
    }
}
