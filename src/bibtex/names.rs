//! People's names: a list is split at `and`, a name into words, and its words into First,
//! von, Last and Jr.
//!
//! A name is written `First von Last`, `von Last, First` or `von Last, Jr, First`. The
//! von part reaches from the first word in lower case to the last one, but never takes
//! the final word of Last. A pattern such as `{ff~}{vv~}{ll}{, jj}` has a group for each
//! part, which is left out if the name has no such part.

use std::ops::Range;

use super::Abort;
use super::text::{Braces, close_group, is_blank, is_letter, is_letter_command, split_name};

/// Text with fewer characters than this is tied to what follows.
const LONG_ENOUGH: usize = 3;
const MAX_RESULT: usize = 128 << 20;

#[derive(Clone, Copy)]
pub enum Complaint {
    UnbalancedList,
    TooFewNames,
    CommaAtEnd,
    TooManyCommas,
    UnbalancedName,
    UnbalancedPattern,
    IllegalLetter,
}

/// Takes the first name and its `and` from `list`.
fn take_name<'a>(list: &mut &'a [u8]) -> (&'a [u8], Braces) {
    let whole = *list;
    let mut braces = Braces::default();
    let mut rest = whole;

    // Only a blank or a brace matters, and nearly all else lies between the two.
    while let Some(at) = rest.iter().position(|&byte| byte <= b' ' || byte >= b'{') {
        let byte = rest[at];
        rest = &rest[at + 1..];
        match (byte, rest) {
            (b'{', _) => {
                braces.depth += 1;
                rest = close_group(rest, &mut braces.depth).1;
            }
            (b'}', _) => braces.close(),
            (_, [b'a' | b'A', b'n' | b'N', b'd' | b'D', after, ..])
                if is_blank(byte) && is_blank(*after) =>
            {
                *list = &rest[3..];
                return (&whole[..whole.len() - rest.len() - 1], braces);
            }
            _ => {}
        }
    }

    *list = &[];
    (whole, braces)
}

/// The number of names, and of [`Braces::imbalances`].
pub fn count(mut list: &[u8]) -> (i32, usize) {
    let mut names = 0;
    let mut imbalances = 0;
    while !list.is_empty() {
        imbalances += take_name(&mut list).1.imbalances();
        names += 1;
    }
    (names, imbalances)
}

fn joins_words(byte: u8) -> bool {
    byte == b'-' || byte == b'~'
}

/// Whether a word starts in lower case. Of its groups, only a special character has a
/// case.
fn is_von(mut word: &[u8]) -> bool {
    while let Some(&byte) = word.split_off_first() {
        match (byte, word) {
            (b'a'..=b'z' | b'A'..=b'Z', _) => return byte.is_ascii_lowercase(),
            (b'{', [b'\\', _, _, ..]) => {
                let (command, rest) = split_name(&word[1..]);
                let letters = if is_letter_command(command) {
                    command
                } else {
                    close_group(rest, &mut 1).0
                };
                let first = letters.iter().find(|byte| byte.is_ascii_alphabetic());
                return first.is_some_and(u8::is_ascii_lowercase);
            }
            (b'{', _) => word = close_group(word, &mut 1).1,
            _ => {}
        }
    }
    false
}

/// The first letter or special character of a word.
fn initial(word: &[u8]) -> &[u8] {
    for start in 0..word.len() {
        match &word[start..] {
            [b'{', b'\\', ..] => {
                return &word[start..][..1 + close_group(&word[start + 1..], &mut 1).0.len()];
            }
            [first, ..] if is_letter(*first) => return &word[start..=start],
            _ => {}
        }
    }
    &[]
}

/// The words of a part, or `None` if the name has no such part.
type Part = Option<Range<usize>>;

struct Parts {
    first: Part,
    von: Part,
    last: Part,
    junior: Part,
}

/// A group of a pattern, taken apart.
struct PatternGroup<'a> {
    before: &'a [u8],
    words: Range<usize>,
    is_abbreviated: bool,
    /// What goes between words, if the pattern says so.
    separator: Option<&'a [u8]>,
    after: &'a [u8],
}

/// Its lists are kept from one name to the next, to spare allocations.
#[derive(Default)]
pub struct Formatter {
    /// The words of the name, end to end.
    letters: Vec<u8>,
    /// Where each word starts in `letters`, and where the last one ends.
    starts: Vec<usize>,
    /// What stood before each word. As in TeX Live, a word after a third comma has what
    /// an earlier name left here.
    separators: Vec<u8>,
    /// How many words come before the first comma, and before the second.
    commas: Vec<usize>,
    /// As in TeX Live, one count of open braces runs through all steps, and so decides
    /// where ties go.
    depth: i32,
    complaints: Vec<Complaint>,
}

impl Formatter {
    /// Puts name `number` of `list`, counted from 1, into `result`.
    pub fn format(
        &mut self,
        list: &[u8],
        number: i32,
        pattern: &[u8],
        result: &mut Vec<u8>,
    ) -> Result<Vec<Complaint>, Abort> {
        let name = self.pick(list, number);
        let name = self.trimmed(name);
        self.split_into_words(name);
        let parts = self.parts();

        let mut rest = pattern;
        while let Some(&byte) = rest.split_off_first() {
            match byte {
                b'{' => {
                    if let Some(group) = self.take_group(&mut rest, &parts) {
                        self.write_group(&group, result)?;
                    }
                }
                b'}' => self.complaints.push(Complaint::UnbalancedPattern),
                _ => result.push(byte),
            }
        }
        Ok(std::mem::take(&mut self.complaints))
    }

    /// The last name stands in for one beyond it.
    fn pick<'a>(&mut self, mut list: &'a [u8], number: i32) -> &'a [u8] {
        let mut picked: &[u8] = &[];
        self.depth = 0;
        for _ in 0..number {
            if list.is_empty() {
                self.complaints.push(Complaint::TooFewNames);
                break;
            }

            let (name, braces) = take_name(&mut list);
            self.complaints.extend(std::iter::repeat_n(
                Complaint::UnbalancedList,
                braces.imbalances(),
            ));
            self.depth = braces.depth;
            picked = name;
        }
        picked
    }

    fn trimmed<'a>(&mut self, mut name: &'a [u8]) -> &'a [u8] {
        while let [before @ .., last] = name {
            if *last == b',' {
                self.complaints.push(Complaint::CommaAtEnd);
            } else if !is_blank(*last) && !joins_words(*last) {
                break;
            }
            name = before;
        }
        name
    }

    fn split_into_words(&mut self, mut name: &[u8]) {
        self.letters.clear();
        self.starts.clear();
        self.commas.clear();
        self.separators
            .resize(self.separators.len().max(name.len() + 1), 0);

        let mut is_in_word = false;
        while let Some(&byte) = name.split_off_first() {
            let next_word = self.starts.len();
            let separates = byte == b',' || is_blank(byte) || joins_words(byte);
            if !separates && !is_in_word {
                self.starts.push(self.letters.len());
            }

            match byte {
                b',' if self.commas.len() == 2 => self.complaints.push(Complaint::TooManyCommas),
                b',' => {
                    self.commas.push(next_word);
                    self.separators[next_word] = byte;
                }
                _ if separates && is_in_word => self.separators[next_word] = byte,
                _ if separates => {}
                b'{' => {
                    self.depth += 1;
                    let (group, rest) = close_group(name, &mut self.depth);
                    self.letters.push(byte);
                    self.letters.extend_from_slice(group);
                    name = rest;
                }
                b'}' => self.complaints.push(Complaint::UnbalancedName),
                _ => self.letters.push(byte),
            }
            is_in_word = !separates;
        }
        self.starts.push(self.letters.len());
    }

    fn word(&self, index: usize) -> &[u8] {
        &self.letters[self.starts[index]..self.starts[index + 1]]
    }

    fn parts(&self) -> Parts {
        let part = |words: Range<usize>| Some(words).filter(|words| !words.is_empty());
        let count = self.starts.len() - 1;
        let last_end = self.commas.first().copied().unwrap_or(count);
        let final_word = last_end.saturating_sub(1);
        let mut von_words = (0..final_word).filter(|&index| is_von(self.word(index)));

        let Some(&junior_end) = self.commas.last() else {
            let von = match von_words.next() {
                Some(start) => start..von_words.next_back().unwrap_or(start) + 1,
                None => {
                    // Hyphens hold the last name together.
                    let start = (1..=final_word)
                        .rfind(|&index| self.separators[index] != b'-')
                        .unwrap_or(0);
                    start..start
                }
            };
            return Parts {
                first: part(0..von.start),
                last: part(von.end..count),
                von: part(von),
                junior: None,
            };
        };

        let von_end = von_words.next_back().map_or(0, |index| index + 1);
        // In TeX Live, a name that starts with a comma has both of these parts, without
        // words.
        let wordless = (last_end == 0).then_some(0..0);
        Parts {
            first: part(junior_end..count),
            von: part(0..von_end).or(wordless.clone()),
            last: part(von_end..last_end).or(wordless),
            junior: part(last_end..junior_end),
        }
    }

    /// Takes a group from `pattern`, which starts after its opening brace. `None` if it
    /// is to be left out.
    fn take_group<'a>(
        &mut self,
        pattern: &mut &'a [u8],
        parts: &Parts,
    ) -> Option<PatternGroup<'a>> {
        let whole = *pattern;
        let read = |rest: &[u8]| whole.len() - rest.len();
        let mut letters: Option<Range<usize>> = None;
        let mut words = Some(0..0);

        loop {
            let start = read(pattern);
            let Some(&byte) = pattern.split_off_first() else {
                self.complaints.push(Complaint::UnbalancedPattern);
                return None;
            };

            let part = match byte.to_ascii_lowercase() {
                b'}' => break,
                b'{' => {
                    *pattern = close_group(pattern, &mut 1).1;
                    continue;
                }
                _ if !is_letter(byte) => continue,
                b'f' if letters.is_none() => &parts.first,
                b'v' if letters.is_none() => &parts.von,
                b'l' if letters.is_none() => &parts.last,
                b'j' if letters.is_none() => &parts.junior,
                _ => {
                    self.complaints.push(Complaint::IllegalLetter);
                    letters = Some(start..start);
                    words = None;
                    continue;
                }
            };

            if pattern
                .first()
                .is_some_and(|next| next.eq_ignore_ascii_case(&byte))
            {
                pattern.split_off_first();
            }

            letters = Some(start..read(pattern));
            words = part.clone();
        }

        let words = words?;
        let inside = &whole[..read(pattern) - 1];
        let letters = letters.unwrap_or(0..0);
        let (separator, after) = match &inside[letters.end..] {
            [b'{', rest @ ..] if !letters.is_empty() => {
                let (group, after) = close_group(rest, &mut 1);
                (group.strip_suffix(b"}"), after)
            }
            after => (None, after),
        };
        Some(PatternGroup {
            before: &inside[..letters.start],
            words,
            is_abbreviated: letters.len() == 1,
            separator,
            after,
        })
    }

    fn write_group(&mut self, group: &PatternGroup, result: &mut Vec<u8>) -> Result<(), Abort> {
        let start = result.len();
        result.extend_from_slice(group.before);

        for index in group.words.clone() {
            let word = self.word(index);
            result.extend_from_slice(if group.is_abbreviated {
                initial(word)
            } else {
                word
            });
            if result.len() > MAX_RESULT {
                return Err(Abort::Memory("strings"));
            }

            let words_left = group.words.end - index - 1;
            match group.separator {
                _ if words_left == 0 => {}
                Some(separator) => result.extend_from_slice(separator),
                None => {
                    result.extend(group.is_abbreviated.then_some(b'.'));
                    let separator = match self.separators[index + 1] {
                        given if joins_words(given) => given,
                        _ if words_left == 1 => b'~',
                        _ => self.space_after(&result[start..]),
                    };
                    result.push(separator);
                }
            }
        }
        result.extend_from_slice(group.after);

        // One tie at the end is only a suggestion. Two stand for one that stays.
        if result.pop_if(|last| *last == b'~').is_some() && !result.ends_with(b"~") {
            let space = self.space_after(result.get(start..).unwrap_or_default());
            result.push(space);
        }
        Ok(())
    }

    /// A tie if `text` is short, or else a space. Braces count as characters here.
    fn space_after(&mut self, mut text: &[u8]) -> u8 {
        for _ in 0..LONG_ENOUGH {
            match text.split_off_first() {
                None => return b'~',
                Some(b'{') => {
                    self.depth += 1;
                    if self.depth == 1 && text.starts_with(b"\\") {
                        text = close_group(text, &mut self.depth).1;
                    }
                }
                Some(b'}') => self.depth -= 1,
                Some(_) => {}
            }
        }
        b' '
    }
}
