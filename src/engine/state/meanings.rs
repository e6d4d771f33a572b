//! The meaning of every token, with a byte of traits for the loops that only pass over
//! tokens.

use std::ops::BitOr;

use bytemuck::{Pod, Zeroable};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::command::{Arity, Command, MacroFlags};
use super::marks::Marks;
use super::store::ListId;
use super::tables::{Entry, Level};
use crate::base::token::{Category, Token};

/// What a loop over tokens may have to stop for. The two high bits are the token's brace
/// step, signed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Pod, Zeroable)]
#[repr(transparent)]
pub struct Traits(u8);

impl Traits {
    pub const NONE: Self = Self(0);
    /// Only the general reader can take it: an argument's number, or something `\outer`.
    pub const SPECIAL: Self = Self(1);
    pub const ENDS_ENTRY: Self = Self(2);
    /// The token that a blank line gives, whatever it means.
    pub const PAR: Self = Self(4);
    pub const PARAMETER: Self = Self(8);
    pub const EXPANDABLE: Self = Self(16);
    /// Part of a conditional.
    pub const CONDITIONAL: Self = Self(32);
    pub const BRACE: Self = Self(64);

    #[inline(always)]
    fn of(meaning: &Command) -> Self {
        match meaning {
            Command::Argument => Self::SPECIAL,
            Command::OuterMacro(..) | Command::EndTemplate => Self::SPECIAL | Self::EXPANDABLE,
            Command::AlignTab(_) | Command::Span | Command::EndRow { .. } => Self::ENDS_ENTRY,
            Command::Parameter(_) => Self::PARAMETER,
            Command::If(_) | Command::EndBranch(_) => Self::CONDITIONAL | Self::EXPANDABLE,
            _ if meaning.is_expandable() => Self::EXPANDABLE,
            _ => Self::NONE,
        }
    }

    #[inline(always)]
    pub fn has_any(self, others: Self) -> bool {
        self.0 & others.0 != 0
    }

    #[inline(always)]
    pub fn has_all(self, others: Self) -> bool {
        others.0 & !self.0 == 0
    }

    #[inline(always)]
    pub fn brace_step(self) -> i32 {
        (self.0 as i8 >> 6).into()
    }
}

impl BitOr for Traits {
    type Output = Self;

    #[inline(always)]
    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

/// Indexed by token, characters included, so that finding a meaning needs no branch.
#[derive(Default)]
pub struct Meanings {
    commands: Vec<Command>,
    traits: Vec<Traits>,
    levels: Vec<Level>,
    /// A token has become `\outer`, or the one that a blank line gives.
    has_new_stop: bool,
    uses: Marks<{ 1 << 22 }>,
}

const READ: u8 = 1;
const SET: u8 = 2;

impl Meanings {
    /// The meanings of the characters, and nothing for the control sequences among
    /// `count` tokens.
    pub fn new(count: usize) -> Self {
        let mut meanings = Self::default();

        for token in (0..count).map(Token::from_index) {
            let character = token
                .category()
                .map(|category| Command::of_character(category, token.code()));
            meanings.push(character.unwrap_or(Command::Undefined), Level::OUTERMOST);
            if token.is_brace() {
                meanings.traits[token.index()] = Traits((token.brace_step() << 6) as u8);
            }
        }
        meanings
    }

    pub fn push(&mut self, meaning: Command, level: Level) {
        self.traits.push(Traits::of(&meaning));
        self.commands.push(meaning);
        self.levels.push(level);
    }

    #[inline(always)]
    pub fn commands(&self) -> &[Command] {
        &self.commands
    }

    #[inline(always)]
    pub fn traits(&self) -> &[Traits] {
        &self.traits
    }

    #[inline(always)]
    pub fn entry(&self, token: Token) -> Entry<Command> {
        Entry {
            value: self.commands[token.index()],
            level: self.levels[token.index()],
        }
    }

    #[inline(always)]
    pub fn level(&self, token: Token) -> Level {
        self.levels[token.index()]
    }

    #[inline(always)]
    pub fn set(&mut self, token: Token, meaning: Command, level: Level) {
        self.note_set(token);
        self.replace(token, meaning, level);
    }

    #[inline(always)]
    pub fn note_read(&self, token: Token) {
        self.uses.add(token.index(), READ);
    }

    #[inline(always)]
    pub fn note_set(&self, token: Token) {
        self.uses.add(token.index(), SET);
    }

    /// Since [`Self::take_uses`].
    pub fn was_read(&self, token: Token) -> bool {
        self.uses.get(token.index()) & READ != 0
    }

    /// The control sequences that have been used, and whether each has been set.
    pub(super) fn take_uses(&mut self) -> impl Iterator<Item = (Token, bool)> + use<> {
        let uses = self.uses.take(self.commands.len()).into_iter();
        uses.map(|(index, bits)| (Token::from_index(index), bits & SET != 0))
            .filter(|(token, _)| token.is_control_sequence())
    }

    /// [`Self::set`], unnoted.
    #[inline(always)]
    pub(super) fn replace(&mut self, token: Token, meaning: Command, level: Level) {
        let new = Traits::of(&meaning);
        if new.has_any(Traits::SPECIAL) {
            self.has_new_stop = true;
        }

        let traits = &mut self.traits[token.index()];
        *traits = new | Traits(traits.0 & Traits::PAR.0);
        self.commands[token.index()] = meaning;
        self.levels[token.index()] = level;
    }

    pub fn move_par(&mut self, from: Token, to: Token) {
        self.traits[from.index()].0 &= !Traits::PAR.0;
        self.traits[to.index()].0 |= Traits::PAR.0;
        self.has_new_stop = true;
    }

    /// Whether, since the last call, a token has come to be one that arguments are searched
    /// for.
    #[inline(always)]
    pub fn take_new_stop(&mut self) -> bool {
        self.has_new_stop && std::mem::take(&mut self.has_new_stop)
    }

    pub fn lists_mut(&mut self) -> impl Iterator<Item = &mut ListId> {
        self.commands.iter_mut().filter_map(Command::list_mut)
    }
}

/// In a format, the common meanings are plain data, which loads several times as fast as
/// tagged values.
#[derive(Serialize, Deserialize)]
struct Stored {
    #[serde(with = "crate::base::bulk")]
    packed: Vec<Packed>,
    others: Vec<Command>,
    #[serde(with = "crate::base::bulk")]
    traits: Vec<Traits>,
    #[serde(with = "crate::base::bulk")]
    levels: Vec<Level>,
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Packed {
    list: ListId,
    kind: u16,
    flags: MacroFlags,
    arity: Arity,
}

impl Packed {
    const UNDEFINED: u16 = 0;
    const MACRO: u16 = 1;
    const CHARACTER: u16 = 2;
    const OTHER: u16 = 3;
}

impl Serialize for Meanings {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut others = Vec::new();
        let pack = |(index, &command)| match command {
            _ if !Token::from_index(index).is_control_sequence() => Packed {
                kind: Packed::CHARACTER,
                ..Packed::zeroed()
            },
            Command::Undefined => Packed {
                kind: Packed::UNDEFINED,
                ..Packed::zeroed()
            },
            Command::Macro(flags, arity, list) => Packed {
                kind: Packed::MACRO,
                flags,
                arity,
                list,
            },
            _ => {
                others.push(command);
                Packed {
                    kind: Packed::OTHER,
                    ..Packed::zeroed()
                }
            }
        };

        let packed = self.commands.iter().enumerate().map(pack).collect();
        Stored {
            packed,
            others,
            traits: self.traits.clone(),
            levels: self.levels.clone(),
        }
        .serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Meanings {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let Stored {
            packed,
            others,
            traits,
            levels,
        } = Stored::deserialize(deserializer)?;

        let mut others = others.into_iter();
        let unpack = |(index, packed): (usize, Packed)| match packed.kind {
            Packed::MACRO => Command::Macro(packed.flags, packed.arity, packed.list),
            Packed::CHARACTER => {
                Command::of_character(Category::from_code(index as u32 >> 8), index as u32 & 0xFF)
            }
            Packed::OTHER => others.next().unwrap_or(Command::Undefined),
            _ => Command::Undefined,
        };

        Ok(Self {
            commands: packed.into_iter().enumerate().map(unpack).collect(),
            traits,
            levels,
            has_new_stop: false,
            uses: Marks::default(),
        })
    }
}
