//! An error as a value: TeX's headline, and our help.

use std::borrow::Cow;

use crate::base::arith::Scaled;
use crate::base::diagnostic::Topic;
use crate::base::place::Place;
use crate::base::token::Token;
use crate::engine::state::command::Command;

/// What fills a `%` of a headline.
#[derive(Clone, Debug)]
pub enum Detail {
    Number(i64),
    Length(Scaled),
    /// A control sequence's name.
    Name(Token),
    Meaning(Command),
    /// Our own words, in which a backslash stands for the escape character.
    Words(&'static str),
    /// Text of the document, shown in `^^` notation where need be.
    Text(Vec<u8>),
    /// Text that is already fit to print.
    Printed(Vec<u8>),
}

macro_rules! details_from {
    ($($source:ty => $variant:ident),*) => {$(
        impl From<$source> for Detail {
            fn from(value: $source) -> Self {
                Self::$variant(value.into())
            }
        }
    )*};
}

details_from!(i32 => Number, u32 => Number, Scaled => Length, Token => Name, Command => Meaning);
details_from!(&'static str => Words, Vec<u8> => Text);

#[derive(Clone, Debug)]
pub struct Problem {
    /// A backslash stands for the escape character, and each `%` for the next detail.
    pub(super) headline: &'static str,
    pub(super) details: Vec<Detail>,
    pub(super) help: Cow<'static, str>,
    pub(super) topic: Topic,
    /// The name at fault.
    pub(super) subject: Option<Vec<u8>>,
    /// What was left open, and where it began.
    pub(super) opening: Option<(String, Place)>,
    pub(super) allows_deletions: bool,
    /// Whether `\errhelp` takes the place of our help.
    pub(super) uses_errhelp: bool,
}

impl Problem {
    #[cold]
    pub fn new(headline: &'static str, help: impl Into<Cow<'static, str>>) -> Self {
        Self {
            headline,
            details: Vec::new(),
            help: help.into(),
            topic: Topic::General,
            subject: None,
            opening: None,
            allows_deletions: true,
            uses_errhelp: false,
        }
    }

    #[cold]
    pub fn with(mut self, detail: impl Into<Detail>) -> Self {
        self.details.push(detail.into());
        self
    }

    pub fn on(self, topic: Topic) -> Self {
        Self { topic, ..self }
    }

    pub fn about(self, subject: Vec<u8>) -> Self {
        Self {
            subject: Some(subject),
            ..self
        }
    }

    pub fn opened(self, what: impl Into<String>, place: Place) -> Self {
        Self {
            opening: Some((what.into(), place)),
            ..self
        }
    }

    /// For an error in the midst of reading a token, when the user cannot delete tokens.
    pub fn without_deletions(self) -> Self {
        Self {
            allows_deletions: false,
            ..self
        }
    }

    pub fn with_errhelp(self) -> Self {
        Self {
            uses_errhelp: true,
            ..self
        }
    }
}
