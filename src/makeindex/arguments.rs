//! The command line. Flags are single letters that may share a dash, and their values are
//! words of their own.

use super::Fatal;
use crate::base::bytes::bytes;

/// The flags that shape the index.
#[derive(Clone, Copy, Default)]
pub struct Options {
    /// `-c`
    pub compresses_blanks: bool,
    /// `-g`
    pub is_german: bool,
    /// `-l`
    pub ignores_spaces: bool,
    /// `-L`, and also `-T`
    pub uses_locale: bool,
    /// `-T`
    pub is_thai: bool,
    /// `-r`
    pub has_only_explicit_ranges: bool,
}

#[derive(Clone, Copy)]
pub enum Parity {
    Even = 0,
    Odd = 1,
}

pub enum StartPage {
    Given(Vec<u8>),
    AfterDocument { parity: Option<Parity> },
}

#[derive(Default)]
pub struct Arguments {
    pub options: Options,
    pub inputs: Vec<Vec<u8>>,
    pub reads_standard_input: bool,
    pub is_quiet: bool,
    pub style: Option<Vec<u8>>,
    pub output: Option<Vec<u8>>,
    pub log: Option<Vec<u8>>,
    pub start_page: Option<StartPage>,
}

impl Arguments {
    pub fn parse(words: &[Vec<u8>]) -> Result<Self, Fatal> {
        let mut arguments = Self::default();
        let mut words = words.iter();
        while let Some(word) = words.next() {
            match word.strip_prefix(b"-") {
                None => arguments.inputs.push(word.clone()),
                // Whatever follows a lone dash is ignored.
                Some([]) => break,
                Some(letters) => letters
                    .iter()
                    .try_for_each(|&letter| arguments.apply(letter, &mut words))?,
            }
        }
        Ok(arguments)
    }

    fn apply(&mut self, letter: u8, words: &mut std::slice::Iter<Vec<u8>>) -> Result<(), Fatal> {
        let mut value = |what: &str| {
            words
                .next()
                .cloned()
                .ok_or_else(|| bytes!["Expected -", letter, " <", what, ">"])
        };

        match letter {
            b'c' => self.options.compresses_blanks = true,
            b'g' => self.options.is_german = true,
            b'i' => self.reads_standard_input = true,
            b'l' => self.options.ignores_spaces = true,
            b'o' => self.output = Some(value("ind")?),
            b'p' => self.start_page = Some(start_page(value("num")?)),
            b'q' => self.is_quiet = true,
            b'r' => self.options.has_only_explicit_ranges = true,
            b's' => self.style = Some(value("stylefile")?),
            b't' => self.log = Some(value("logfile")?),
            b'L' => self.options.uses_locale = true,
            b'T' => {
                self.options.uses_locale = true;
                self.options.is_thai = true;
            }
            _ => return Err(bytes!["Unknown option -", letter]),
        }
        Ok(())
    }
}

fn start_page(word: Vec<u8>) -> StartPage {
    let parity = match &word[..] {
        b"any" => None,
        b"even" => Some(Parity::Even),
        b"odd" => Some(Parity::Odd),
        _ => return StartPage::Given(word),
    };
    StartPage::AfterDocument { parity }
}
