//! What BibTeX knows of text: letters, braces, case and widths.
//!
//! A group that starts with a backslash and lies in no other group, such as `{\"o}`, is a
//! *special character*. It counts as one letter, and the functions here look inside it.
//! Other groups protect their contents.

pub fn is_blank(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t' | b'\r')
}

/// Any byte beyond ASCII is a letter, without a case.
pub fn is_letter(byte: u8) -> bool {
    byte.is_ascii_alphabetic() || !byte.is_ascii()
}

/// Whether `name` is one of plain TeX's commands for a letter. Its case is that of the
/// letter.
pub fn is_letter_command(name: &[u8]) -> bool {
    matches!(
        name,
        b"i" | b"j"
            | b"ss"
            | b"oe"
            | b"OE"
            | b"ae"
            | b"AE"
            | b"aa"
            | b"AA"
            | b"o"
            | b"O"
            | b"l"
            | b"L"
    )
}

/// Splits the letters off the start of `text`.
pub fn split_name(text: &[u8]) -> (&[u8], &[u8]) {
    text.split_at(text.iter().take_while(|&&byte| is_letter(byte)).count())
}

/// Splits `text` after the brace that brings `depth` to 0, or else before a byte that
/// `stops`.
pub fn split_group<'a>(
    text: &'a [u8],
    depth: &mut i32,
    stops: impl Fn(u8) -> bool,
) -> (&'a [u8], &'a [u8]) {
    let mut length = 0;
    while let Some(&byte) = text.get(length).filter(|&&byte| *depth > 0 && !stops(byte)) {
        *depth += i32::from(byte == b'{') - i32::from(byte == b'}');
        length += 1;
    }
    text.split_at(length)
}

/// Splits `text` where the groups that are open end.
pub fn close_group<'a>(text: &'a [u8], depth: &mut i32) -> (&'a [u8], &'a [u8]) {
    split_group(text, depth, |_| false)
}

fn is_backslash(byte: u8) -> bool {
    byte == b'\\'
}

/// The depth in braces, and how often they did not match.
#[derive(Default)]
pub struct Braces {
    pub depth: i32,
    unopened: usize,
}

impl Braces {
    pub fn close(&mut self) {
        if self.depth > 0 {
            self.depth -= 1;
        } else {
            self.unopened += 1;
        }
    }

    /// Whether the group that opens before `rest` is a special character.
    fn open(&mut self, rest: &[u8]) -> bool {
        self.depth += 1;
        self.depth == 1 && rest.starts_with(b"\\")
    }

    /// Inside a special character, takes the next command's name from `rest`.
    fn next_command<'a>(&self, rest: &mut &'a [u8]) -> Option<&'a [u8]> {
        let (name, after) = split_name(rest.get(1..).filter(|_| self.depth > 0)?);
        *rest = after;
        Some(name)
    }

    /// Inside a special character, takes all up to the next command from `rest`.
    fn between_commands<'a>(&mut self, rest: &mut &'a [u8]) -> &'a [u8] {
        let (plain, after) = split_group(rest, &mut self.depth, is_backslash);
        *rest = after;
        plain
    }

    /// One for each brace that closes nothing, and one more if any stay open.
    pub fn imbalances(&self) -> usize {
        self.unopened + usize::from(self.depth > 0)
    }
}

fn skip_blanks(rest: &mut &[u8]) {
    *rest = &rest[rest.iter().take_while(|&&byte| is_blank(byte)).count()..];
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Case {
    /// Lower case, but for the first character and any that follows a colon and a blank.
    Title,
    Lower,
    Upper,
    Unchanged,
}

impl Case {
    fn apply(self, byte: u8) -> u8 {
        match self {
            Self::Title | Self::Lower => byte.to_ascii_lowercase(),
            Self::Upper => byte.to_ascii_uppercase(),
            Self::Unchanged => byte,
        }
    }
}

#[derive(Default)]
pub struct CaseChanger {
    /// As in TeX Live, a colon at the end of one title still counts at the start of the
    /// next.
    follows_colon: bool,
}

impl CaseChanger {
    /// Appends the changed text to `result`, and gives the number of
    /// [`Braces::imbalances`].
    pub fn change(&mut self, text: &[u8], case: Case, result: &mut Vec<u8>) -> usize {
        let mut braces = Braces::default();
        let mut rest = text;
        while let Some(&byte) = rest.split_off_first() {
            let starts_sentence = |last: &u8| self.follows_colon && is_blank(*last);
            let keeps_case = case == Case::Title && result.last().is_none_or(starts_sentence);

            match byte {
                b'{' => {
                    result.push(byte);
                    if braces.open(rest) && rest.len() >= 3 && !keeps_case {
                        change_special(&mut rest, &mut braces, case, result);
                    }
                    self.follows_colon = false;
                }
                b'}' => {
                    result.push(byte);
                    braces.close();
                    self.follows_colon = false;
                }
                _ if braces.depth > 0 => result.push(byte),
                _ => {
                    result.push(if keeps_case { byte } else { case.apply(byte) });
                    if case == Case::Title && !is_blank(byte) {
                        self.follows_colon = byte == b':';
                    }
                }
            }
        }
        braces.imbalances()
    }
}

fn change_special(rest: &mut &[u8], braces: &mut Braces, case: Case, result: &mut Vec<u8>) {
    let changed = |&byte: &u8| case.apply(byte);
    while let Some(name) = braces.next_command(rest) {
        // These have no command in upper case, and become plain letters.
        if case == Case::Upper && matches!(name, b"i" | b"j" | b"ss") {
            result.extend(name.iter().map(changed));
            skip_blanks(rest);
        } else if is_letter_command(name) {
            result.push(b'\\');
            result.extend(name.iter().map(changed));
        } else {
            result.push(b'\\');
            result.extend_from_slice(name);
        }
        result.extend(braces.between_commands(rest).iter().map(changed));
    }
}

/// Appends the letters and digits of `text` to `result`, with a space for each blank,
/// hyphen and tie.
pub fn purify(text: &[u8], result: &mut Vec<u8>) {
    let is_kept = |byte: &u8| is_letter(*byte) || byte.is_ascii_digit();
    let mut braces = Braces::default();
    let mut rest = text;

    while let Some(&byte) = rest.split_off_first() {
        if is_kept(&byte) {
            result.push(byte);
        } else if is_blank(byte) || byte == b'-' || byte == b'~' {
            result.push(b' ');
        } else if byte == b'}' {
            braces.close();
        } else if byte == b'{' && braces.open(rest) {
            while let Some(name) = braces.next_command(&mut rest) {
                match name {
                    b"aa" | b"AA" => result.push(name[0]),
                    _ if is_letter_command(name) => result.extend_from_slice(name),
                    _ => {}
                }
                result.extend(
                    braces
                        .between_commands(&mut rest)
                        .iter()
                        .copied()
                        .filter(is_kept),
                );
            }
        }
    }
}

pub struct Prefix {
    /// In bytes.
    pub length: usize,
    /// Braces are none, and a special character is one.
    pub characters: i32,
    pub open_braces: usize,
}

/// The start of `text` that has at most `most` characters.
pub fn prefix(text: &[u8], most: i32) -> Prefix {
    let mut braces = Braces::default();
    let mut characters = 0;
    let mut rest = text;

    while characters < most
        && let Some(&byte) = rest.split_off_first()
    {
        match byte {
            b'{' => {
                if braces.open(rest) {
                    rest = close_group(rest, &mut braces.depth).1;
                    characters += 1;
                }
            }
            b'}' => braces.close(),
            _ => characters += 1,
        }
    }

    Prefix {
        length: text.len() - rest.len(),
        characters,
        open_braces: braces.depth as usize,
    }
}

/// The width in `cmr10`, in hundredths of a point, and the number of
/// [`Braces::imbalances`].
pub fn width(text: &[u8]) -> (i32, usize) {
    let mut braces = Braces::default();
    let mut total = 0_i32;
    let mut rest = text;

    while let Some(&byte) = rest.split_off_first() {
        if byte == b'}' {
            braces.close();
        }
        total = total.wrapping_add(if byte == b'{' && braces.open(rest) {
            special_width(&mut rest, &mut braces)
        } else {
            byte_width(byte)
        });
    }
    (total, braces.imbalances())
}

fn special_width(rest: &mut &[u8], braces: &mut Braces) -> i32 {
    let mut total = 0_i32;
    while let Some(name) = braces.next_command(rest) {
        if name.is_empty() {
            // An accent, such as `\"`.
            rest.split_off_first();
        }
        let letter = match name {
            b"ss" => 500,
            b"ae" => 722,
            b"oe" => 778,
            b"AE" => 903,
            b"OE" => 1014,
            _ if is_letter_command(name) => byte_width(name[0]),
            _ => 0,
        };

        skip_blanks(rest);
        let visible = braces
            .between_commands(rest)
            .iter()
            .filter(|byte| !b"{}".contains(byte));
        total = visible
            .map(|&byte| byte_width(byte))
            .fold(total.wrapping_add(letter), i32::wrapping_add);
    }
    total
}

fn byte_width(byte: u8) -> i32 {
    /// From the space to the tilde.
    const WIDTHS: [u16; 95] = [
        278, 278, 500, 833, 500, 833, 778, 278, 389, 389, 500, 778, 278, 333, 278, 500, 500, 500,
        500, 500, 500, 500, 500, 500, 500, 500, 278, 278, 278, 778, 472, 472, 778, 750, 708, 722,
        764, 681, 653, 785, 750, 361, 514, 778, 625, 917, 750, 778, 681, 778, 736, 556, 722, 750,
        750, 1028, 750, 750, 611, 278, 500, 278, 500, 278, 278, 500, 556, 444, 556, 444, 306, 500,
        556, 278, 306, 528, 278, 833, 556, 500, 556, 528, 392, 394, 389, 556, 528, 722, 528, 528,
        444, 500, 1000, 500, 500,
    ];

    let index = usize::from(byte.wrapping_sub(b' '));
    WIDTHS.get(index).map_or(0, |&width| width.into())
}
