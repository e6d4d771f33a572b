//! POSIX extended regular expressions over bytes, for `\pdfmatch`.
//!
//! Of the matches that start leftmost the longest wins, which no Perl-style matcher
//! gives. A pattern becomes a small program whose threads all advance together, so the
//! time is at most the program's size times the text's.

use std::ops::Range;
use std::rc::Rc;

const MAX_REPEAT: u32 = 32_767;
const MAX_PROGRAM: usize = 1 << 18;
const MAX_NESTING: usize = 500;

/// The messages are those of the C library, which pdfTeX shows.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
pub enum PatternError {
    #[error("Unmatched ( or \\(")]
    OpenGroup,
    #[error("Unmatched [, [^, [:, [., or [=")]
    OpenBracket,
    #[error("Unmatched \\{{")]
    OpenBrace,
    #[error("Invalid content of \\{{\\}}")]
    Interval,
    #[error("Invalid range end")]
    RangeEnd,
    #[error("Invalid character class name")]
    ClassName,
    #[error("Invalid collation character")]
    Collation,
    #[error("Invalid preceding regular expression")]
    NothingToRepeat,
    #[error("Invalid back reference")]
    BackReference,
    #[error("Trailing backslash")]
    TrailingBackslash,
    #[error("Regular expression too big")]
    TooBig,
}

/// The whole match and then each group, with nothing for a group that took no part.
pub type Groups = Vec<Option<Range<usize>>>;

pub fn search(
    pattern: &[u8],
    text: &[u8],
    ignore_case: bool,
) -> Result<Option<Groups>, PatternError> {
    let mut parser = Parser {
        rest: pattern,
        groups: 1,
        ignore_case,
    };
    let mut program = group(0, parser.alternatives(0)?);

    program.push(Step::Match);
    let slots = Matcher {
        program: &program,
        text,
        ignore_case,
    }
    .run(2 * parser.groups);

    Ok(slots.map(|slots| {
        slots
            .chunks(2)
            .map(|ends| Some(ends[0]?..ends[1]?))
            .collect()
    }))
}

#[derive(Clone, Copy)]
struct ByteSet([u64; 4]);

impl ByteSet {
    fn of(member: impl Fn(u8) -> bool) -> Self {
        let mut words = [0; 4];
        (0..=u8::MAX)
            .filter(|&byte| member(byte))
            .for_each(|byte| words[usize::from(byte / 64)] |= 1 << (byte % 64));
        Self(words)
    }

    fn contains(self, byte: u8) -> bool {
        self.0[usize::from(byte / 64)] >> (byte % 64) & 1 == 1
    }
}

/// Jumps are relative, so that pieces of program can be joined and repeated as they are.
#[derive(Clone, Copy)]
enum Step {
    Byte(ByteSet),
    /// Tests the bytes before and after the position.
    Assert(fn(Option<u8>, Option<u8>) -> bool),
    /// Tries both, the first by preference.
    Split(isize, isize),
    Jump(isize),
    Save(usize),
    BackReference(usize),
    Match,
}

type Program = Vec<Step>;

fn group(number: usize, body: Program) -> Program {
    [
        &[Step::Save(2 * number)],
        &body[..],
        &[Step::Save(2 * number + 1)],
    ]
    .concat()
}

/// How often a piece may match in a row.
#[derive(Clone, Copy)]
struct Repetition {
    min: u32,
    /// `None` for any number of times.
    max: Option<u32>,
}

fn repeated(body: &[Step], Repetition { min, max }: Repetition) -> Result<Program, PatternError> {
    if (body.len() + 2) * max.unwrap_or(min + 1) as usize > MAX_PROGRAM {
        return Err(PatternError::TooBig);
    }

    let mut program = body.repeat(min as usize);
    let size = body.len() as isize;
    match max {
        None => {
            program.extend([&[Step::Split(1, size + 2)], body, &[Step::Split(-size, 1)]].concat())
        }
        Some(max) => (1..=(max - min) as isize).rev().for_each(|left| {
            program.push(Step::Split(1, left * (size + 1)));
            program.extend_from_slice(body);
        }),
    }
    Ok(program)
}

fn in_word(byte: Option<u8>) -> bool {
    byte.is_some_and(|byte| byte.is_ascii_alphanumeric() || byte == b'_')
}

fn is_space(byte: &u8) -> bool {
    matches!(byte, b' ' | 9..=13)
}

struct Parser<'a> {
    rest: &'a [u8],
    groups: usize,
    ignore_case: bool,
}

impl Parser<'_> {
    fn next(&mut self) -> Option<u8> {
        self.rest.split_off_first().copied()
    }

    fn eat(&mut self, byte: u8) -> bool {
        self.rest.first() == Some(&byte) && self.next().is_some()
    }

    fn alternatives(&mut self, depth: usize) -> Result<Program, PatternError> {
        let mut program = self.sequence(depth)?;
        while self.eat(b'|') {
            let other = self.sequence(depth)?;
            program.insert(0, Step::Split(1, program.len() as isize + 2));
            program.push(Step::Jump(other.len() as isize + 1));
            program.extend(other);
        }
        Ok(program)
    }

    fn sequence(&mut self, depth: usize) -> Result<Program, PatternError> {
        let mut program = Vec::new();
        while self
            .rest
            .first()
            .is_some_and(|&next| next != b'|' && (next != b')' || depth == 0))
        {
            let mut piece = self.atom(depth)?;
            while !matches!(piece[..], [Step::Assert(_)])
                && let Some(repetition) = self.repetition()?
            {
                piece = repeated(&piece, repetition)?;
            }

            program.extend(piece);
            if program.len() > MAX_PROGRAM {
                return Err(PatternError::TooBig);
            }
        }
        Ok(program)
    }

    fn repetition(&mut self) -> Result<Option<Repetition>, PatternError> {
        for (operator, min, max) in [(b'*', 0, None), (b'+', 1, None), (b'?', 0, Some(1))] {
            if self.eat(operator) {
                return Ok(Some(Repetition { min, max }));
            }
        }

        if !self.eat(b'{') {
            return Ok(None);
        }

        let min = self.number();
        let max = if self.eat(b',') {
            self.number()
        } else {
            Some(min.ok_or(self.bad_interval())?)
        };

        let min = min.unwrap_or(0);
        if !self.eat(b'}') {
            return Err(self.bad_interval());
        }

        match max {
            Some(max) if max < min => Err(PatternError::Interval),
            _ if max.unwrap_or(min) > MAX_REPEAT => Err(PatternError::TooBig),
            _ => Ok(Some(Repetition { min, max })),
        }
    }

    fn bad_interval(&self) -> PatternError {
        if self.rest.contains(&b'}') {
            PatternError::Interval
        } else {
            PatternError::OpenBrace
        }
    }

    fn number(&mut self) -> Option<u32> {
        let (digits, rest) = self.rest.split_at(
            self.rest
                .iter()
                .take_while(|byte| byte.is_ascii_digit())
                .count(),
        );

        self.rest = rest;
        digits
            .iter()
            .map(|digit| u32::from(digit - b'0'))
            .reduce(|value, digit| (value * 10 + digit).min(MAX_REPEAT + 1))
    }

    fn atom(&mut self, depth: usize) -> Result<Program, PatternError> {
        let step = match self.next() {
            Some(b'(') if depth == MAX_NESTING => return Err(PatternError::TooBig),
            Some(b'(') => {
                let number = self.groups;
                self.groups += 1;
                let body = self.alternatives(depth + 1)?;
                return if self.eat(b')') {
                    Ok(group(number, body))
                } else {
                    Err(PatternError::OpenGroup)
                };
            }
            None | Some(b'*' | b'+' | b'?' | b'{') => return Err(PatternError::NothingToRepeat),
            Some(b'.') => Step::Byte(ByteSet::of(|_| true)),
            Some(b'^') => Step::Assert(|before, _| before.is_none()),
            Some(b'$') => Step::Assert(|_, after| after.is_none()),
            Some(b'[') => Step::Byte(self.bracket()?),
            Some(b'\\') => self.escape()?,
            Some(byte) => self.literal(byte),
        };
        Ok(vec![step])
    }

    fn literal(&self, byte: u8) -> Step {
        Step::Byte(ByteSet::of(|other| {
            other == byte || self.ignore_case && other.eq_ignore_ascii_case(&byte)
        }))
    }

    /// The GNU extensions are there because pdfTeX's library has them.
    fn escape(&mut self) -> Result<Step, PatternError> {
        Ok(match self.next().ok_or(PatternError::TrailingBackslash)? {
            digit @ b'1'..=b'9' if usize::from(digit - b'0') < self.groups => {
                Step::BackReference((digit - b'0').into())
            }
            b'1'..=b'9' => return Err(PatternError::BackReference),
            class @ (b'w' | b'W') => {
                Step::Byte(ByteSet::of(|byte| in_word(Some(byte)) == (class == b'w')))
            }
            class @ (b's' | b'S') => {
                Step::Byte(ByteSet::of(|byte| is_space(&byte) == (class == b's')))
            }
            b'b' => Step::Assert(|before, after| in_word(before) != in_word(after)),
            b'B' => Step::Assert(|before, after| in_word(before) == in_word(after)),
            b'<' => Step::Assert(|before, after| !in_word(before) && in_word(after)),
            b'>' => Step::Assert(|before, after| in_word(before) && !in_word(after)),
            b'`' => Step::Assert(|before, _| before.is_none()),
            b'\'' => Step::Assert(|_, after| after.is_none()),
            byte => self.literal(byte),
        })
    }

    fn bracket(&mut self) -> Result<ByteSet, PatternError> {
        let negated = self.eat(b'^');
        let mut members = [false; 256];
        loop {
            if self.rest.starts_with(b"[:") {
                let class = named_class(self.delimited(b':')?)?;
                (0..=u8::MAX)
                    .filter(class)
                    .for_each(|byte| members[usize::from(byte)] = true);
            } else {
                let first = self.bracket_byte()?;
                let is_range =
                    matches!(self.rest, [b'-', next, ..] if *next != b']') && self.eat(b'-');
                let last = if is_range {
                    self.bracket_byte()?
                } else {
                    first
                };
                if last < first {
                    return Err(PatternError::RangeEnd);
                }
                members[usize::from(first)..=usize::from(last)].fill(true);
            }
            if self.eat(b']') {
                break;
            }
        }

        let has = |byte: u8| members[usize::from(byte)];
        let in_either_case =
            |byte: u8| has(byte.to_ascii_lowercase()) || has(byte.to_ascii_uppercase());
        Ok(ByteSet::of(|byte| {
            negated
                != if self.ignore_case {
                    in_either_case(byte)
                } else {
                    has(byte)
                }
        }))
    }

    fn bracket_byte(&mut self) -> Result<u8, PatternError> {
        match *self.rest {
            [b'[', mark @ (b'.' | b'='), ..] => match self.delimited(mark)? {
                [byte] => Ok(*byte),
                _ => Err(PatternError::Collation),
            },
            _ => self.next().ok_or(PatternError::OpenBracket),
        }
    }

    /// The inside of `[:…:]`, `[.….]` or `[=…=]`.
    fn delimited(&mut self, mark: u8) -> Result<&[u8], PatternError> {
        let inside = &self.rest[2..];
        let end = inside
            .windows(2)
            .position(|pair| pair == [mark, b']'])
            .ok_or(PatternError::OpenBracket)?;
        self.rest = &inside[end + 2..];
        Ok(&inside[..end])
    }
}

fn named_class(name: &[u8]) -> Result<fn(&u8) -> bool, PatternError> {
    Ok(match name {
        b"alnum" => u8::is_ascii_alphanumeric,
        b"alpha" => u8::is_ascii_alphabetic,
        b"blank" => |byte| matches!(byte, b' ' | b'\t'),
        b"cntrl" => u8::is_ascii_control,
        b"digit" => u8::is_ascii_digit,
        b"graph" => u8::is_ascii_graphic,
        b"lower" => u8::is_ascii_lowercase,
        b"print" => |byte| matches!(byte, b' '..=b'~'),
        b"punct" => u8::is_ascii_punctuation,
        b"space" => is_space,
        b"upper" => u8::is_ascii_uppercase,
        b"xdigit" => u8::is_ascii_hexdigit,
        _ => return Err(PatternError::ClassName),
    })
}

/// Where each group starts and ends, at twice its number and one more.
type Slots = Rc<Vec<Option<usize>>>;

struct Thread {
    step: usize,
    slots: Slots,
    /// Bytes of a back reference that have been compared but not yet passed.
    ahead: usize,
}

struct Matcher<'a> {
    program: &'a [Step],
    text: &'a [u8],
    ignore_case: bool,
}

impl Matcher<'_> {
    /// Threads stay in order of preference, which puts earlier starts first. Of two that
    /// meet, the first goes on.
    fn run(&self, slot_count: usize) -> Option<Slots> {
        let empty = Rc::new(vec![None; slot_count]);
        let mut visited = vec![usize::MAX; self.program.len()];
        let mut best: Option<Slots> = None;
        let mut advanced: Vec<Thread> = Vec::new();

        for position in 0..=self.text.len() {
            if best.is_none() {
                advanced.push(Thread {
                    step: 0,
                    slots: empty.clone(),
                    ahead: 0,
                });
            }

            let mut pending: Vec<Thread> = advanced.drain(..).rev().collect();
            while let Some(Thread {
                step,
                mut slots,
                ahead,
            }) = pending.pop()
            {
                if ahead > 0 {
                    advanced.push(Thread {
                        step,
                        slots,
                        ahead: ahead - 1,
                    });
                    continue;
                }

                let starts_later = best.as_ref().is_some_and(|best| slots[0] > best[0]);
                if starts_later || std::mem::replace(&mut visited[step], position) == position {
                    continue;
                }

                let go = |offset, slots| Thread {
                    step: step.wrapping_add_signed(offset),
                    slots,
                    ahead: 0,
                };
                let before = self.text[..position].last().copied();
                let after = self.text.get(position).copied();

                match self.program[step] {
                    Step::Byte(set) if after.is_some_and(|byte| set.contains(byte)) => {
                        advanced.push(go(1, slots))
                    }
                    Step::Assert(holds) if holds(before, after) => pending.push(go(1, slots)),
                    Step::Byte(_) | Step::Assert(_) => {}
                    Step::Split(first, second) => {
                        pending.extend([go(second, slots.clone()), go(first, slots)])
                    }
                    Step::Jump(offset) => pending.push(go(offset, slots)),
                    Step::Save(slot) => {
                        Rc::make_mut(&mut slots)[slot] = Some(position);
                        pending.push(go(1, slots));
                    }
                    Step::BackReference(group) => {
                        let length = self.repeats(&slots, group, position);
                        pending.extend(length.map(|ahead| Thread {
                            ahead,
                            ..go(1, slots)
                        }));
                    }
                    Step::Match => best = Some(slots),
                }
            }
        }
        best
    }

    fn repeats(&self, slots: &Slots, group: usize, position: usize) -> Option<usize> {
        let earlier = self.text.get(slots[2 * group]?..slots[2 * group + 1]?)?;
        let here = self.text[position..].get(..earlier.len())?;
        (here == earlier || self.ignore_case && here.eq_ignore_ascii_case(earlier))
            .then_some(here.len())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn found(pattern: &str, text: &str) -> Option<Groups> {
        search(pattern.as_bytes(), text.as_bytes(), false).unwrap()
    }

    #[test]
    fn the_longest_of_the_leftmost_wins() {
        assert_eq!(
            found("(a+)(b|bc)", "xaabc"),
            Some(vec![Some(1..5), Some(1..3), Some(3..5)])
        );
        assert_eq!(found("b+|ab", "abbb"), Some(vec![Some(0..2)]));
    }

    #[test]
    fn groups_may_take_no_part_or_repeat() {
        assert_eq!(
            found("(x)?(a|b){2,3}$", "abab"),
            Some(vec![Some(1..4), None, Some(3..4)])
        );
        assert_eq!(
            found(r"(ab)\1", "ababa"),
            Some(vec![Some(0..4), Some(0..2)])
        );
    }

    #[test]
    fn brackets() {
        assert_eq!(found("[]a-c[:digit:]-]+", "x]b7-y"), Some(vec![Some(1..5)]));
        assert_eq!(search(b"[^a]", b"Aa", true), Ok(None));
    }

    #[test]
    fn nested_stars_take_linear_time() {
        assert_eq!(found("(a*)*b", &"a".repeat(5000)), None);
    }

    #[test]
    fn faults_are_named() {
        assert_eq!(search(b"(a", b"", false), Err(PatternError::OpenGroup));
        assert_eq!(
            search(b"*a", b"", false),
            Err(PatternError::NothingToRepeat)
        );
    }
}
