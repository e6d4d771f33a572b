//! Registers, which is ConTeXt's word for indexes.

use super::collation::Collation;
use super::command;
use super::text::{Text, rewritten, without_markup};

/// For an entry, its subentry, and so on.
const LEVELS: [&str; 4] = [
    "registerentrya",
    "registerentryb",
    "registerentryc",
    "registerentryd",
];
/// Parts the levels and the criteria in a sort key.
const SEPARATOR: &str = " && ";
/// Starts the keys of numbers and signs, which come first and have an empty heading.
const SIGN: char = '\0';
/// A cross-reference comes after all pages.
const PAGE_OF_REFERENCES: &str = "999999";

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Page,
    RangeStart,
    RangeEnd,
    Reference,
}

pub struct Entry {
    kind: Kind,
    /// The number of the place in the text that a link leads to.
    location: Text,
    key: Text,
    /// With [`SEPARATOR`] between its levels.
    text: Text,
    page_style: Text,
    text_style: Text,
    /// Of a cross-reference.
    target: Text,
    /// As it is printed, and as it is counted.
    page: Text,
    real_page: Text,
}

impl Entry {
    pub fn of(action: &str, mut next_field: impl FnMut() -> Text) -> Option<Self> {
        let kind = match action {
            "e" => Kind::Page,
            "f" => Kind::RangeStart,
            "t" => Kind::RangeEnd,
            "s" => Kind::Reference,
            _ => return None,
        };
        let location = next_field();
        let (page_style, key) = with_style(next_field());
        let (text_style, text) = with_style(next_field());

        let (target, page, real_page) = match kind {
            Kind::Reference => (next_field(), next_field(), PAGE_OF_REFERENCES.into()),
            _ => (Text::new(), next_field(), next_field()),
        };
        Some(Self {
            kind,
            location,
            key: if key.is_empty() { text.clone() } else { key },
            text: with_separators(&text),
            page_style,
            text_style,
            target,
            page,
            real_page,
        })
    }

    fn sort_key(&self, collation: &Collation) -> Text {
        let key = without_markup(&levels_of_key(&collation.spelt_out(&self.key)).join(SEPARATOR));
        let levels = Vec::from_iter(key.split(SEPARATOR).map(|level| collation.weights(level)));

        let mut weights = levels.join(SEPARATOR);
        if key.starts_with(|first: char| {
            first.is_ascii_digit() || first.is_ascii_punctuation() && first != '\\'
        }) {
            weights.insert(0, SIGN);
        }

        [
            &weights.to_ascii_lowercase(),
            &weights,
            &self.text,
            &format!("{:10}", self.text_style),
            &format!("{:>6}", self.real_page).replace('0', " "),
            &self.page_style,
        ]
        .map(String::as_str)
        .join(SEPARATOR)
    }
}

/// `bold::tide` has the style `bold`.
fn with_style(field: Text) -> (Text, Text) {
    match field.split_once("::") {
        Some((style, text)) => (style.to_owned(), text.to_owned()),
        None => (Text::new(), field),
    }
}

/// Both `+` and `&` part levels, unless the text starts with the one that is meant.
fn marks_of(text: &str) -> (&[char], &str) {
    match text.split_at_checked(1) {
        Some(("+", rest)) => (&['+'], rest),
        Some(("&", rest)) => (&['&'], rest),
        _ => (&['+', '&'], text),
    }
}

/// A character that is no backslash, and what follows the mark after it.
fn before_mark<'a>(text: &'a str, marks: &[char]) -> Option<(char, &'a str)> {
    let mut rest = text.chars();
    let last = rest.next().filter(|&last| last != '\\')?;
    Some((last, rest.as_str().strip_prefix(marks)?))
}

fn with_separators(text: &str) -> Text {
    let (marks, text) = marks_of(text);
    rewritten(text, |rest| {
        let (last, rest) = before_mark(rest, marks)?;
        Some((format!("{last}{SEPARATOR}"), rest))
    })
}

/// At least four, so that an entry comes before its subentries.
fn levels_of_key(key: &str) -> Vec<Text> {
    let parted = match marks_of(key) {
        // As `texexec` has it, a level's last character then sorts as a level of its own.
        (marks @ [_], key) => rewritten(key, |rest| {
            let (last, rest) = before_mark(rest, marks)?;
            Some((format!("\n{last}\n"), rest))
        }),
        (marks, key) => key.replace(marks, "\n"),
    };

    let mut levels = Vec::from_iter(parted.trim_end_matches('\n').split('\n').map(Text::from));
    levels.resize(levels.len().max(LEVELS.len()), " ".into());
    levels
}

/// The commands that typeset the register `name`.
pub fn commands(name: &str, entries: &[Entry], collation: &Collation) -> Text {
    let keyed = entries
        .iter()
        .map(|entry| (entry.sort_key(collation), entry));
    let mut keyed = Vec::from_iter(keyed);
    keyed.sort_by(|(one, _), (other, _)| one.cmp(other));

    let mut writer = Writer {
        name,
        ..Writer::default()
    };
    for (key, entry) in &keyed {
        writer.begin_group(initial_of(key, collation));
        writer.add(entry);
    }
    writer.out
}

fn initial_of(sort_key: &str, collation: &Collation) -> Text {
    let first_weight = sort_key.split(' ').next().unwrap_or_default();
    match collation.heading_for(first_weight) {
        Some(heading) => heading.clone(),
        None => sort_key
            .chars()
            .take(1)
            .collect::<Text>()
            .to_ascii_lowercase(),
    }
}

/// Says only what differs from the entry before.
#[derive(Default)]
struct Writer<'a> {
    name: &'a str,
    out: Text,
    initial: Option<Text>,
    /// The text and its style at each level.
    levels: Vec<(&'a str, &'a str)>,
    page: (&'a str, &'a str),
    /// That of a repeated page passes to the next.
    page_style: &'a str,
}

impl<'a> Writer<'a> {
    fn put(&mut self, name: &str, arguments: &[&str]) {
        self.out += &command(name, &[&[self.name], arguments].concat());
        self.page_style = "";
    }

    fn begin_group(&mut self, initial: Text) {
        if self.initial.as_ref() == Some(&initial) {
            return;
        }
        self.initial = Some(initial.to_ascii_lowercase());

        let heading = match Vec::from_iter(initial.chars())[..] {
            [' '] => return,
            [SIGN] => Text::new(),
            [letter] if letter.is_ascii_alphabetic() => initial,
            [] | [_] => r"\unknown".into(),
            _ => format!("\\{initial}"),
        };
        self.put("registerentry", &[&heading]);
    }

    fn add(&mut self, entry: &'a Entry) {
        let is_new = self.open_levels(entry);
        let page = (&entry.page[..], &entry.real_page[..]);
        let is_repeat = std::mem::replace(&mut self.page, page) == page && !is_new;
        if !entry.page_style.is_empty() {
            self.page_style = &entry.page_style;
        }

        let name = match entry.kind {
            Kind::Reference => {
                let styles = format!("{},{}", entry.page_style, entry.text_style);
                return self.put("registersee", &[&styles, &entry.target, &entry.page]);
            }
            _ if is_repeat => return,
            Kind::Page => "registerpage",
            Kind::RangeStart => "registerfrom",
            Kind::RangeEnd => "registerto",
        };
        let styles = format!("{},{}", self.page_style, entry.text_style);
        self.put(
            name,
            &[&styles, &entry.location, &entry.page, &entry.real_page],
        );
    }

    /// False if there was nothing new to say.
    fn open_levels(&mut self, entry: &'a Entry) -> bool {
        let texts = entry.text.split(SEPARATOR).chain(std::iter::repeat(""));
        let mut is_new = false;

        for (depth, (text, name)) in texts.zip(LEVELS).enumerate() {
            let level = (text, &entry.text_style[..]);
            if self.levels.get(depth) == Some(&level) {
                continue;
            }

            self.levels.truncate(depth);
            self.levels.push(level);
            if !text.is_empty() {
                self.put(name, &[text]);
                is_new = true;
            }
        }
        is_new
    }
}
