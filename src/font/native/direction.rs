//! Scripts and their directions, and the runs of one direction within a word.
//!
//! TeX orders the words of a line. Inside a word, Unicode's bidirectional algorithm does, so that
//! the digits in an Arabic word still read from left to right.

use std::ops::Range;

use harfrust::Script;
use unicode_bidi::utf16::ParagraphBidiInfo;
use unicode_bidi::{BidiClass, Direction, Level};

use super::Tag;

/// A part of a word that the shaper takes in one go.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Run {
    pub units: Range<usize>,
    pub is_right_to_left: bool,
}

/// The runs of `text` from left to right. `leans_right_to_left` decides where no letter does.
pub fn runs(text: &[u16], leans_right_to_left: bool) -> Vec<Run> {
    let is_right_to_left = match unicode_bidi::get_base_direction(text) {
        Direction::Ltr => false,
        Direction::Rtl => true,
        Direction::Mixed => leans_right_to_left,
    };
    if !is_mixed(text, is_right_to_left) {
        return vec![Run {
            units: 0..text.len(),
            is_right_to_left,
        }];
    }

    let mut runs = Vec::new();
    let mut run_levels = Vec::new();
    let mut start = 0;
    for same in levels(text, is_right_to_left).chunk_by(Level::eq) {
        runs.push(Run {
            units: start..start + same.len(),
            is_right_to_left: same[0].is_rtl(),
        });
        run_levels.push(same[0]);
        start += same.len();
    }

    ParagraphBidiInfo::reorder_visual(&run_levels)
        .into_iter()
        .map(|place| runs[place].clone())
        .collect()
}

/// Whether anything in `text` may run against the direction of the whole. This is ICU's test, which
/// leaves some words in one piece that the full algorithm would cut.
fn is_mixed(text: &[u16], is_right_to_left: bool) -> bool {
    use BidiClass::*;

    let has = |is_wanted: fn(BidiClass) -> bool| {
        char::decode_utf16(text.iter().copied())
            .any(|character| is_wanted(character.map_or(L, unicode_bidi::bidi_class)))
    };

    if is_right_to_left {
        has(|class| matches!(class, L | EN | AN | LRE | LRO | LRI))
    } else {
        has(|class| matches!(class, R | AL | RLE | RLO | RLI))
            || has(|class| class == AN) && has(|class| !matches!(class, L | EN | AN | NSM))
    }
}

/// The embedding level of each unit.
fn levels(text: &[u16], is_right_to_left: bool) -> Vec<Level> {
    use BidiClass::*;

    let base = if is_right_to_left {
        Level::rtl()
    } else {
        Level::ltr()
    };
    let info = ParagraphBidiInfo::new(text, Some(base));
    let mut levels = info.reordered_levels(0..text.len());

    // The algorithm passes over invisible characters. ICU gives them to the run that follows.
    let mut following = base;
    for (level, class) in levels.iter_mut().zip(&info.original_classes).rev() {
        if matches!(class, BN | LRE | LRO | RLE | RLO | PDF) {
            *level = following;
        }
        following = *level;
    }
    levels
}

/// The Unicode script that an OpenType tag stands for. `DFLT` stands for none.
pub fn script_of(tag: Tag) -> Option<Script> {
    let mut letters = tag.0.to_be_bytes();
    match &letters {
        b"DFLT" => return None,
        b"math" => return Some(Script::MATH),
        [stem @ .., b'2' | b'3'] => return Some(revised_script(stem)),
        _ => {}
    }

    // OpenType fills up with spaces where ISO 15924 repeats a letter: `lao ` is `Laoo`.
    for place in 2..4 {
        if letters[place] == b' ' {
            letters[place] = letters[place - 1];
        }
    }
    Script::from_iso15924_tag(harfrust::Tag::new(&letters))
}

/// The scripts whose shaping model was revised have a second tag, such as `dev2`.
fn revised_script(stem: &[u8; 3]) -> Script {
    match stem {
        b"bng" => Script::BENGALI,
        b"dev" => Script::DEVANAGARI,
        b"gjr" => Script::GUJARATI,
        b"gur" => Script::GURMUKHI,
        b"knd" => Script::KANNADA,
        b"mlm" => Script::MALAYALAM,
        b"mym" => Script::MYANMAR,
        b"ory" => Script::ORIYA,
        b"tel" => Script::TELUGU,
        b"tml" => Script::TAMIL,
        _ => Script::UNKNOWN,
    }
}

pub fn runs_right_to_left(script: Script) -> bool {
    // The shaper tells a script's direction only by guessing it for a buffer.
    let mut buffer = harfrust::Buffer::new();
    buffer.set_script(Some(script));
    buffer.guess_segment_properties();
    buffer.direction() == harfrust::Direction::RightToLeft
}
