//! The text of a badly filled line, as a person would read it.
//!
//! The transcript shows the same line as codes, with the name of each font. Here the
//! fonts are left out, each code becomes the character that it draws, and an accent joins
//! its letter. TeX's marks for all else stay: `[]` for a box or the like, `$` at each end
//! of a formula, and `|` for a rule.

use unicode_normalization::UnicodeNormalization;

use crate::engine::state::names::Names;
use crate::font::{Fonts, Repertoire};
use crate::typeset::{Glyph, KernKind, Node};

/// A message quotes no more characters of a line than this.
const MAX_LENGTH: usize = 400;

/// Each accent on its own, and as the mark that combines with a letter.
#[rustfmt::skip]
const ACCENTS: [(char, char); 15] = [
    ('`', '\u{300}'), ('´', '\u{301}'), ('ˆ', '\u{302}'), ('^', '\u{302}'), ('˜', '\u{303}'),
    ('~', '\u{303}'), ('¯', '\u{304}'), ('˘', '\u{306}'), ('˙', '\u{307}'), ('¨', '\u{308}'),
    ('˚', '\u{30a}'), ('˝', '\u{30b}'), ('ˇ', '\u{30c}'), ('¸', '\u{327}'), ('˛', '\u{328}'),
];

pub struct LineQuoter<'a> {
    pub fonts: &'a Fonts,
    pub names: &'a Names,
}

impl LineQuoter<'_> {
    pub fn quote(&self, list: &[Node]) -> String {
        // A rule at the very end is nearly always the one that marks an overfull line.
        let mut rest = match list {
            [before @ .., Node::Rule(_)] => before,
            _ => list,
        };

        let mut text = String::new();
        while let [node, after @ ..] = rest {
            if let Some((letter, after)) = self.accented_letter(rest) {
                text.extend(letter);
                rest = after;
            } else {
                self.append_node(&mut text, node);
                rest = after;
            }
        }

        let mut characters = text.trim().nfc();
        let mut quoted: String = characters.by_ref().take(MAX_LENGTH).collect();
        if characters.next().is_some() {
            quoted.push_str("...");
        }
        quoted
    }

    fn append_node(&self, text: &mut String, node: &Node) {
        match node {
            Node::Char(glyph, _) => self.append_glyph(text, *glyph),
            Node::NativeWord(word) => text.push_str(&String::from_utf16_lossy(word.text())),
            // Greek and Cyrillic fonts make letters by ligature. Other ligatures read
            // best as they were typed.
            Node::Ligature { glyph, .. } if self.character_of(*glyph).is_some_and(is_letter) => {
                self.append_glyph(text, *glyph);
            }
            Node::Ligature {
                glyph, original, ..
            } => {
                for &code in original.codes() {
                    self.append_glyph(text, Glyph { code, ..*glyph });
                }
            }
            Node::Math { edge, .. } if edge.segment.is_formula() => text.push('$'),
            Node::Box(_)
            | Node::Insertion(_)
            | Node::Whatsit(_)
            | Node::NativeGlyph(_)
            | Node::Mark { .. }
            | Node::Adjustment(_) => text.push_str("[]"),
            Node::Rule(_) => text.push('|'),
            _ => {
                let is_space = node.glue_spec().is_some_and(|glue| !glue.is_shared_zero());
                if is_space && !text.ends_with(' ') {
                    text.push(' ');
                }
            }
        }
    }

    fn append_glyph(&self, text: &mut String, glyph: Glyph) {
        match self.character_of(glyph) {
            Some(character) => text.push(character),
            None if glyph.code < b' ' => text.extend(['^', '^', char::from(glyph.code + 64)]),
            None => text.push_str(&format!("^^{:02x}", glyph.code)),
        }
    }

    /// What `\accent` made at the start of `list`, as a letter and a combining mark, and
    /// the nodes after it.
    fn accented_letter<'a>(&self, list: &'a [Node]) -> Option<([char; 2], &'a [Node])> {
        let [
            Node::Kern {
                kind: KernKind::Accent,
                ..
            },
            accent,
            Node::Kern {
                kind: KernKind::Accent,
                ..
            },
            Node::Char(letter, _),
            after @ ..,
        ] = list
        else {
            return None;
        };

        // Over a tall letter the accent is in a raised box.
        let accent = match accent {
            Node::Box(raised) => raised.list.first()?,
            _ => accent,
        };
        let Node::Char(accent, _) = accent else {
            return None;
        };

        let accent = self.character_of(*accent)?;
        let (_, mark) = ACCENTS.iter().find(|(alone, _)| *alone == accent)?;
        let letter = match self.character_of(*letter)? {
            'ı' => 'i',
            'ȷ' => 'j',
            letter => letter,
        };
        Some(([letter, *mark], after))
    }

    fn character_of(&self, glyph: Glyph) -> Option<char> {
        let font = &self.fonts[glyph.font];
        let unexpanded = font.instance.map_or(font, |copy| &self.fonts[copy.base]);
        let identifier = unexpanded.identifier.map(|name| self.names.name(name));

        Repertoire::of(unexpanded, identifier.unwrap_or_default()).character(glyph.code)
    }
}

fn is_letter(character: char) -> bool {
    character.is_alphabetic() && !('ﬀ'..='ﬄ').contains(&character)
}
