//! `\XeTeXlinebreaklocale`: where a line may break in text that has no spaces.
//!
//! The rules are those of Unicode's annex 14, with dictionaries for Thai, Lao, Khmer and Burmese.

use icu_segmenter::LineSegmenter;
use icu_segmenter::options::{LineBreakOptions, LineBreakStrictness};
use serde::{Deserialize, Serialize};

/// Only two languages change the general rules.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum BreakRules {
    General,
    /// Double quotation marks open and close, as brackets do.
    Chinese,
    /// A line may start with a small kana.
    Japanese,
}

impl BreakRules {
    /// For a name such as `zh_TW`. The empty one turns the rules off.
    pub fn of_locale(name: &[u8]) -> Option<Self> {
        let language = name.split(|byte| !byte.is_ascii_alphabetic()).next()?;
        Some(match &language.to_ascii_lowercase()[..] {
            _ if name.is_empty() => return None,
            b"zh" => Self::Chinese,
            b"ja" => Self::Japanese,
            _ => Self::General,
        })
    }

    /// Where each piece of `text` ends, the last one included.
    pub(super) fn ends_of_pieces(self, text: &[u16]) -> Vec<usize> {
        let mut options = LineBreakOptions::default();
        options.strictness = Some(match self {
            Self::Japanese => LineBreakStrictness::Normal,
            _ => LineBreakStrictness::Strict,
        });

        let as_bracket = |&unit: &u16| match (self, unit) {
            (Self::Chinese, 0x201C) => '(' as u16,
            (Self::Chinese, 0x201D) => '}' as u16,
            _ => unit,
        };
        let text: Vec<_> = text.iter().map(as_bracket).collect();
        LineSegmenter::new_dictionary(options)
            .segment_utf16(&text)
            .filter(|&end| end > 0)
            .collect()
    }
}
