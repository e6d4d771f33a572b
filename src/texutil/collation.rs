//! The alphabet of a language, from the rules that ConTeXt writes among its notes.
//!
//! Each letter has a *weight*: a short word, filled with spaces to a common width. Texts are in
//! the order of their weights. Whatever has none, such as a space, is passed over.

use std::collections::HashMap;

use super::text::{Text, control_word, rewritten, split_run};

const LEAST_WIDTH: usize = 12;
/// Numbers are filled on the left, so that they sort by their values.
const NUMBER_WIDTH: usize = 10;
/// For 0 to 9. That 7 and 8 weigh the same is `texexec`'s doing.
const DIGIT_WEIGHTS: &str = "abcefghiij";
/// No alphabet has more letters between two Latin ones.
const MAX_SHIFT: usize = 100;

pub struct Rule {
    kind: RuleKind,
    /// Empty for all.
    language: Text,
    from: Text,
    to: Text,
}

enum RuleKind {
    /// A spelling stands for a letter's name, as `é` does for `\eacute`.
    Spelling,
    /// A letter or a letter's name has this weight.
    Weight,
    /// Several letters count as one, as `ch` does in Czech.
    Digraph,
    /// Words that start with this weight come under this heading.
    Heading,
}

impl Rule {
    pub fn of(action: &str, mut next_field: impl FnMut() -> Text) -> Option<Self> {
        let kind = match action {
            "s" => RuleKind::Spelling,
            "e" => RuleKind::Weight,
            "r" => RuleKind::Digraph,
            "d" => RuleKind::Heading,
            _ => return None,
        };
        Some(Self {
            kind,
            language: next_field(),
            from: next_field(),
            to: next_field(),
        })
    }
}

pub struct Collation {
    /// In both, the first that matches counts.
    spellings: Vec<(Text, Text)>,
    digraphs: Vec<(Text, Text)>,
    weights: HashMap<Text, Text>,
    headings: HashMap<Text, Text>,
    width: usize,
}

impl Collation {
    pub fn of(rules: &[Rule], language: &str) -> Self {
        let itself = |letter: char| (letter.to_string(), letter.to_string());
        let letters = ('a'..='z').chain('A'..='Z').map(itself);
        let digits = ('0'..='9').zip(DIGIT_WEIGHTS.chars());
        let digits = digits.map(|(digit, weight)| (digit.into(), weight.into()));

        let mut collation = Self {
            spellings: Vec::new(),
            digraphs: Vec::new(),
            weights: letters.clone().chain(digits).chain([itself('-')]).collect(),
            headings: letters.collect(),
            width: LEAST_WIDTH,
        };
        let applies = |rule: &&Rule| rule.language.is_empty() || rule.language == language;
        rules
            .iter()
            .filter(applies)
            .for_each(|rule| collation.add(rule));
        collation
    }

    fn add(&mut self, Rule { kind, from, to, .. }: &Rule) {
        let set = |pairs: &mut Vec<(Text, Text)>, from: Text| {
            match pairs.iter_mut().find(|(known, _)| *known == from) {
                Some((_, known)) => known.clone_from(to),
                None if from.is_empty() => {}
                None => pairs.push((from, to.clone())),
            }
            to.chars().count()
        };
        let put = |map: &mut HashMap<Text, Text>, from: Text| {
            let weight = shifted(to);
            let length = weight.chars().count();
            map.insert(from.clone(), if to.is_empty() { from } else { weight });
            length
        };

        let length = match kind {
            RuleKind::Spelling => set(&mut self.spellings, character_or_text(from)),
            RuleKind::Digraph => set(&mut self.digraphs, from.clone()),
            RuleKind::Weight => put(&mut self.weights, from.clone()),
            RuleKind::Heading => put(&mut self.headings, shifted(from)),
        };
        self.width = self.width.max(length + 1);
    }

    /// With names for the letters that have any.
    pub fn spelt_out(&self, text: &str) -> Text {
        let text = rewritten(text, |rest| {
            let (name, rest) = rest.strip_prefix(r"\strchr{")?.split_once('}')?;
            Some((format!("\\{name}"), rest))
        });

        rewritten(&self.with_names(&text), |rest| {
            let (spaces, rest) = split_run(rest, char::is_ascii_whitespace);
            (spaces.len() > 1).then_some((r" \space", rest))
        })
    }

    fn with_names(&self, text: &str) -> Text {
        rewritten(text, |rest| {
            let mut spellings = self.spellings.iter();
            spellings.find_map(|(spelling, name)| Some((name, rest.strip_prefix(spelling)?)))
        })
    }

    pub fn weights(&self, text: &str) -> Text {
        let text = rewritten(text, |rest| {
            let (digits, rest) = split_run(rest, char::is_ascii_digit);
            (!digits.is_empty()).then(|| (format!("{digits:a>NUMBER_WIDTH$}"), rest))
        });

        rewritten(&self.with_names(&text), |rest| {
            let (letter, rest) = self.first_letter(rest)?;
            let weight = self.weight_of(&letter.replacen('\\', "", 1).to_ascii_lowercase());
            let filled = weight.map(|weight| format!("{weight:width$}", width = self.width));
            Some((filled.unwrap_or_default(), rest.trim_ascii_start()))
        })
    }

    fn first_letter<'a>(&self, text: &'a str) -> Option<(&'a str, &'a str)> {
        let digraph = || {
            self.digraphs.iter().find_map(|(digraph, _)| {
                let split = text.split_at_checked(digraph.len());
                split.filter(|(start, _)| start.eq_ignore_ascii_case(digraph))
            })
        };
        let single = || text.split_at_checked(text.chars().next()?.len_utf8());
        control_word(text).or_else(digraph).or_else(single)
    }

    fn weight_of(&self, letter: &str) -> Option<&Text> {
        let digraph = || self.digraphs.iter().find(|(digraph, _)| digraph == letter);
        self.weights.get(letter).or_else(|| Some(&digraph()?.1))
    }

    pub fn heading_for(&self, weight: &str) -> Option<&Text> {
        self.headings.get(weight)
    }
}

/// `c+2` is the second letter after c, and becomes `czz`. A hyphen comes before all letters.
fn shifted(weight: &str) -> Text {
    rewritten(weight, |rest| {
        let (signs, rest) = split_run(rest, |sign| matches!(sign, '+' | '-'));
        let (digits, rest) = split_run(rest, char::is_ascii_digit);
        let shift = digits.parse::<usize>().ok()?.min(MAX_SHIFT);

        let filler = match signs {
            "" | "+" => "z",
            "-" => "-",
            _ => "",
        };
        Some((filler.repeat(shift), rest))
    })
}

/// `0x00E9` stands for that character in UTF-8.
fn character_or_text(spelling: &str) -> Text {
    let code = spelling.strip_prefix("0x");
    let code = code.and_then(|digits| u32::from_str_radix(digits, 16).ok());

    match code.and_then(char::from_u32) {
        Some(character) => super::text::of_bytes(character.to_string().as_bytes()),
        None => spelling.to_owned(),
    }
}
