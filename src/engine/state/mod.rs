//! Everything that an assignment can change and a group restores. TeX calls this `eqtb`
//! and the save stack.

mod characters;
pub mod command;
pub mod groups;
mod marks;
pub mod math_code;
pub mod meanings;
pub mod names;
mod pieces;
pub mod primitives;
pub mod slots;
pub mod spelling;
pub mod store;
mod tables;
mod wide_codes;

use std::collections::BTreeMap;
use std::rc::Rc;

use serde::{Deserialize, Serialize};

use crate::base::arith::{Glue, GlueIdentity, Scaled};
use crate::base::canonical::apart;
use crate::base::parameters::{Dialect, DimenParam, GlueParam, IntParam, TokensParam};
use crate::base::token::{Category, Token};
use crate::font::FontId;
use crate::typeset::BoxNode;
use characters::WideMeanings;
use command::{Arity, BranchEnd, Command, FamilySize, Fence, MacroFlags};
use groups::{Group, Saved};
use meanings::Meanings;
use names::Names;
use slots::{CharClass, CodeTable, GlueSlot, Register, Shape, TokensSlot, WordSlot};
use store::{Collector, ListId, Store};
use tables::{Entry, Level, Table, Words};
use wide_codes::WideCodes;

/// The contents of a box register.
pub type BoxValue = Option<Box<BoxNode>>;
pub type ShapeValue = Option<Rc<[i32]>>;

/// The depth that turns off interline glue. TeX calls this `ignore_depth`.
pub const IGNORE_DEPTH: Scaled = Scaled(-1000 << 16);

/// Which extensions of TeX are on.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct Dialects {
    pub etex: bool,
    pub enctex: bool,
    pub pdftex: bool,
    pub xetex: bool,
    /// Set as each job starts, for displays, which cannot ask the files.
    pub release: crate::system::Release,
}

impl Dialects {
    #[inline]
    pub fn has(self, dialect: Dialect) -> bool {
        match dialect {
            Dialect::Tex => true,
            Dialect::ETex => self.etex,
            Dialect::EncTex => self.enctex,
            Dialect::PdfTex => self.pdftex,
            Dialect::XeTex => self.xetex,
            Dialect::Shared => self.pdftex || self.xetex,
        }
    }
}

/// What is `apart` is recorded piece by piece, and has to be named in [`Self::exchange_variables`].
#[derive(Serialize, Deserialize)]
pub struct State {
    pub dialects: Dialects,
    #[serde(with = "apart")]
    pub names: Names,
    #[serde(with = "apart")]
    pub store: Store,
    /// The token that a blank line gives.
    par_token: Token,
    #[serde(with = "apart")]
    pub meanings: Meanings,
    #[serde(skip)]
    wide_meanings: Box<WideMeanings>,
    #[serde(with = "apart")]
    words: Words,
    #[serde(with = "apart")]
    wide_codes: WideCodes,
    #[serde(with = "apart")]
    glues: Table<Glue>,
    #[serde(with = "apart")]
    lists: Table<Option<ListId>>,
    /// `\XeTeXinterchartoks`, in the order in which their pairs of classes were first named.
    #[serde(with = "apart")]
    class_lists: Table<Option<ListId>>,
    class_pairs: BTreeMap<[CharClass; 2], TokensSlot>,
    #[serde(with = "apart")]
    boxes: Table<BoxValue>,
    #[serde(with = "apart")]
    shapes: Table<ShapeValue>,
    #[serde(with = "apart")]
    last_glue_identity: GlueIdentity,
    /// Each primitive's name, with a hidden control sequence that keeps its first
    /// meaning.
    #[serde(with = "apart")]
    originals: Vec<(Token, Token)>,
    /// The hidden control sequence that names each font in displays.
    #[serde(with = "apart")]
    font_identifiers: BTreeMap<FontId, Token>,
    /// In a recorded pass, those of the format.
    #[serde(skip)]
    initial_meanings: Vec<Command>,
    groups: Vec<Group>,
    saved: Vec<Saved>,
    /// The saved values of the registers above 255.
    saved_extended: Vec<Saved>,
}

impl State {
    /// The state that `initex` starts with.
    pub fn new() -> Self {
        let names = Names::default();
        let mut state = Self {
            dialects: Dialects::default(),
            meanings: Meanings::new(names.token_count()),
            names,
            store: Store::default(),
            par_token: Token::FROZEN_RELAX,
            wide_meanings: Box::default(),
            words: Words::default(),
            wide_codes: WideCodes::default(),
            glues: Table::default(),
            lists: Table::default(),
            class_lists: Table::default(),
            class_pairs: BTreeMap::new(),
            boxes: Table::default(),
            shapes: Table::default(),
            last_glue_identity: GlueIdentity::RESERVED,
            originals: Vec::new(),
            font_identifiers: BTreeMap::new(),
            initial_meanings: Vec::new(),
            groups: Vec::new(),
            saved: Vec::new(),
            saved_extended: Vec::new(),
        };

        state.enable(Dialect::Tex);
        let par = state.intern(b"par");
        state.set_par_token(par);
        state.define_frozen();
        state.set_initial_codes();
        state.set_initial_parameters();
        state
    }

    fn define_frozen(&mut self) {
        let empty = self.store.define(&[Token::END_OF_PARAMETERS], &[]);
        for (token, command) in [
            (Token::FROZEN_CR, Command::EndRow { optional: false }),
            (Token::FROZEN_END_GROUP, Command::EndSemiSimpleGroup),
            (Token::FROZEN_RIGHT, Command::Fence(Fence::Right)),
            (Token::FROZEN_FI, Command::EndBranch(BranchEnd::Fi)),
            (Token::END_TEMPLATE, Command::EndTemplate),
            (Token::END_COLUMN, Command::EndColumn),
            (Token::FROZEN_RELAX, Command::Relax),
            (
                Token::END_WRITE,
                Command::OuterMacro(MacroFlags::default(), Arity::of(&[]), empty),
            ),
            (Token::FROZEN_NULL_FONT, Command::SelectFont(FontId::NULL)),
            (Token::FROZEN_PRIMITIVE, Command::TakePrimitive),
        ] {
            self.meanings.set(token, command, Level::FROZEN);
        }
    }

    fn set_initial_codes(&mut self) {
        const VARIABLE_FAMILY: i32 = 0x7000;
        for code in 0..=u8::MAX {
            let is_letter = code.is_ascii_alphabetic();
            let category = match code {
                _ if is_letter => Category::Letter,
                b'\\' => Category::Escape,
                b'%' => Category::Comment,
                b' ' => Category::Space,
                b'\r' => Category::EndOfLine,
                0 => Category::Ignored,
                127 => Category::Invalid,
                _ => Category::Other,
            };

            let math_class = if is_letter {
                VARIABLE_FAMILY + 0x100
            } else {
                VARIABLE_FAMILY * i32::from(code.is_ascii_digit())
            };

            for (table, value) in [
                (CodeTable::Category, category as i32),
                (CodeTable::Math, math_class + i32::from(code)),
                (
                    CodeTable::Lowercase,
                    if is_letter {
                        code.to_ascii_lowercase().into()
                    } else {
                        0
                    },
                ),
                (
                    CodeTable::Uppercase,
                    if is_letter {
                        code.to_ascii_uppercase().into()
                    } else {
                        0
                    },
                ),
                (
                    CodeTable::SpaceFactor,
                    if code.is_ascii_uppercase() { 999 } else { 1000 },
                ),
                (CodeTable::Delimiter, if code == b'.' { 0 } else { -1 }),
            ] {
                self.words[WordSlot::code(table, code)].value = value;
            }
        }
    }

    fn set_initial_parameters(&mut self) {
        use DimenParam::*;
        use IntParam::*;
        const INCH: Scaled = Scaled(4_736_287);
        const BIG_POINT: Scaled = Scaled(65_782);

        for (param, value) in [
            (Mag, 1000),
            (Tolerance, 10_000),
            (HangAfter, 1),
            (MaxDeadCycles, 25),
            (EscapeChar, b'\\'.into()),
            (EndLineChar, b'\r'.into()),
            (ShowStream, -1),
            (PdfCompressLevel, 9),
            (PdfDecimalDigits, 3),
            (PdfImageResolution, 72),
            (PdfMajorVersion, 1),
            (PdfMinorVersion, 4),
            (PdfGamma, 1000),
            (PdfImageGamma, 2200),
            (PdfImageHicolor, 1),
        ] {
            self.overwrite_int(param, value);
        }

        let ignored = [
            PdfIgnoredDimen,
            PdfEachLineHeight,
            PdfEachLineDepth,
            PdfFirstLineHeight,
            PdfLastLineDepth,
        ];

        let lengths = [
            (PdfHOrigin, INCH),
            (PdfVOrigin, INCH),
            (PdfPxDimen, BIG_POINT),
        ];

        for (param, value) in ignored
            .map(|param| (param, IGNORE_DEPTH))
            .into_iter()
            .chain(lengths)
        {
            self.overwrite_dimen(param, value);
        }
    }

    /// Defines the primitives of a dialect.
    pub fn enable(&mut self, dialect: Dialect) {
        match dialect {
            Dialect::Tex | Dialect::Shared => {}
            Dialect::XeTex => {
                self.dialects.xetex = true;
                self.switch_to_unicode();
            }
            Dialect::ETex => self.dialects.etex = true,
            Dialect::EncTex => self.dialects.enctex = true,
            Dialect::PdfTex => self.dialects.pdftex = true,
        }
        for (name, command, _) in primitives::all().filter(|row| row.2 == dialect) {
            let token = self.intern(name.as_bytes());
            self.meanings.set(token, command, Level::OUTERMOST);
            let original = self.hidden(name.as_bytes(), command);
            self.originals.push((token, original));
        }
    }

    /// A control sequence that means what the primitive named like `token` meant at the
    /// start.
    pub fn original_primitive(&self, token: Token) -> Option<Token> {
        self.originals
            .iter()
            .find(|&&(name, original)| token == name || token == original)
            .map(|pair| pair.1)
    }

    #[inline]
    pub fn intern(&mut self, name: &[u8]) -> Token {
        self.names.find(name).unwrap_or_else(|| self.add_name(name))
    }

    fn add_name(&mut self, name: &[u8]) -> Token {
        if self.names.token_count() >= Names::LIMIT {
            // The next upkeep or line ends the job. One line can hold more names than
            // there are tokens.
            self.store.ask_for_collection();
            if self.names.token_count() >= Names::LIMIT + Names::GRACE {
                return Token::INACCESSIBLE;
            }
        }

        self.meanings.push(Command::Undefined, Level::OUTERMOST);
        self.names.add(name)
    }

    /// A control sequence that shows as `name` and always means `command`.
    pub fn hidden(&mut self, name: &[u8], command: Command) -> Token {
        self.meanings.push(command, Level::FROZEN);
        self.names.hidden(name)
    }

    fn identifier_of(&mut self, font: FontId) -> Token {
        if let Some(&identifier) = self.font_identifiers.get(&font) {
            return identifier;
        }

        let identifier = self.hidden(b"", Command::SelectFont(font));
        self.font_identifiers.insert(font, identifier);
        identifier
    }

    /// The control sequence that stands for a font, which from now on shows as `name`.
    pub fn name_font(&mut self, font: FontId, name: &[u8]) -> Token {
        let identifier = self.identifier_of(font);
        if self.names.rename(identifier, name) {
            self.meanings.note_set(identifier);
        }
        identifier
    }

    /// Whether `token` is a control sequence whose meaning cannot change.
    #[inline]
    pub fn is_frozen(&self, token: Token) -> bool {
        self.meanings.level(token) == Level::FROZEN
    }

    /// A wide character and a token that `\noexpand` marked lie outside the table, so the bounds check finds those too.
    #[inline(always)]
    pub fn meaning(&self, token: Token) -> &Command {
        self.meanings
            .commands()
            .get(token.index())
            .unwrap_or_else(|| self.meaning_outside_table(token))
    }

    #[inline(always)]
    pub fn par_token(&self) -> Token {
        self.par_token
    }

    pub fn set_par_token(&mut self, token: Token) {
        self.meanings
            .move_par(std::mem::replace(&mut self.par_token, token), token);
    }

    /// The meaning, for whoever looks closer than at its traits. A recorded pass notes that.
    #[inline(always)]
    pub fn used_meaning(&self, token: Token) -> &Command {
        self.meanings.note_read(token);
        self.meaning(token)
    }

    /// Any variable, whose use is noted likewise.
    #[inline(always)]
    pub fn word(&self, slot: WordSlot) -> i32 {
        self.words.note_use(slot);
        self.words[slot].value
    }

    /// Since the last step, other than as a parameter of the engine's own.
    pub fn has_set_or_read(&self, slot: WordSlot) -> bool {
        self.words.is_used(slot)
    }

    #[inline(always)]
    pub fn int(&self, param: IntParam) -> i32 {
        self.words[WordSlot::int(param)].value
    }

    /// Whether a parameter such as `\tracingmacros` is positive.
    #[inline(always)]
    pub fn is_on(&self, param: IntParam) -> bool {
        self.int(param) > 0
    }

    /// A parameter such as `\endlinechar`, if it is a character code.
    #[inline]
    pub fn character(&self, param: IntParam) -> Option<u8> {
        u8::try_from(self.int(param)).ok()
    }

    #[inline]
    pub fn dimen(&self, param: DimenParam) -> Scaled {
        Scaled(self.words[WordSlot::dimen(param)].value)
    }

    /// From the dense tables. In XeTeX, see [`Self::code_of`].
    #[inline(always)]
    pub fn code(&self, table: CodeTable, character: u8) -> i32 {
        self.words[WordSlot::code(table, character)].value
    }

    #[inline(always)]
    pub fn category(&self, character: u8) -> Category {
        Category::from_code(self.code(CodeTable::Category, character) as u32)
    }

    #[inline]
    pub fn current_font(&self) -> FontId {
        FontId(self.words[WordSlot::CURRENT_FONT].value as u16)
    }

    pub fn family_font(&self, size: FamilySize, family: u8) -> FontId {
        FontId(self.words[WordSlot::family(size, family)].value as u16)
    }

    #[inline]
    pub fn glue_at(&self, slot: GlueSlot) -> Glue {
        self.glues.get(slot.index()).copied().unwrap_or_default()
    }

    #[inline]
    pub fn glue(&self, param: GlueParam) -> Glue {
        self.glue_at(GlueSlot::param(param))
    }

    /// The list in a variable, unless it is empty.
    #[inline]
    pub fn tokens_at(&self, slot: TokensSlot) -> Option<ListId> {
        let list = self
            .lists
            .get(slot.index())
            .or_else(|| self.class_lists.get(slot.class_pair()?));
        list.copied().flatten()
    }

    fn list_entry(&mut self, slot: TokensSlot) -> &mut Entry<Option<ListId>> {
        match slot.class_pair() {
            Some(index) => self.class_lists.entry(index),
            None => self.lists.entry(slot.index()),
        }
    }

    /// The variable that holds what goes between two classes of characters.
    pub fn class_pair_slot(&mut self, classes: [CharClass; 2]) -> TokensSlot {
        let next = TokensSlot::of_class_pair(self.class_pairs.len());
        *self.class_pairs.entry(classes).or_insert(next)
    }

    /// What `\XeTeXinterchartoks` puts between two classes, unless that is nothing.
    pub fn tokens_between(&self, classes: [CharClass; 2]) -> Option<ListId> {
        self.tokens_at(*self.class_pairs.get(&classes)?)
    }

    #[inline]
    pub fn tokens(&self, param: TokensParam) -> Option<ListId> {
        self.tokens_at(TokensSlot::param(param))
    }

    pub fn shape(&self, shape: Shape) -> Option<&Rc<[i32]>> {
        self.shapes.get(shape as usize)?.as_ref()
    }

    pub fn box_register(&self, register: Register) -> Option<&BoxNode> {
        self.boxes.get(register.0.into())?.as_deref()
    }

    /// A box register, to be changed without a new level, as `\box` and `\wd` do.
    pub fn box_register_mut(&mut self, register: Register) -> &mut BoxValue {
        &mut self.boxes.entry(register.0.into()).value
    }

    /// Changes a parameter behind the back of groups and tracing.
    pub fn overwrite_int(&mut self, param: IntParam, value: i32) {
        self.words[WordSlot::int(param)].value = value;
    }

    pub fn overwrite_meaning(&mut self, token: Token, meaning: Command) {
        self.meanings
            .set(token, meaning, self.meanings.level(token));
    }

    pub fn overwrite_dimen(&mut self, param: DimenParam, value: Scaled) {
        self.words[WordSlot::dimen(param)].value = value.0;
    }

    pub fn overwrite_glue(&mut self, slot: GlueSlot, value: Glue) {
        self.glues.entry(slot.index()).value = value;
    }

    /// Glue as a variable holds it: zero becomes the shared zero, and fresh glue gets an
    /// identity.
    pub fn identified(&mut self, glue: Glue) -> Glue {
        if glue.is_zero() {
            Glue::ZERO
        } else {
            self.with_identity(glue)
        }
    }

    /// Fresh glue becomes one that no other is the same as.
    pub fn with_identity(&mut self, glue: Glue) -> Glue {
        self.last_glue_identity.identify(glue)
    }

    /// Those that the ends of groups will restore.
    pub fn saved_lists(&mut self) -> impl Iterator<Item = &mut ListId> {
        let saved = self.saved.iter_mut().chain(&mut self.saved_extended);
        saved.filter_map(Saved::list_mut)
    }

    /// Frees the token lists that nothing refers to. `keep_others` must keep those that
    /// the state does not know of.
    pub fn collect_garbage(&mut self, keep_others: impl FnOnce(&mut Collector)) {
        self.store.collect(|collector| {
            keep_others(collector);
            let saved = self
                .saved
                .iter_mut()
                .chain(&mut self.saved_extended)
                .filter_map(Saved::list_mut);

            self.meanings
                .lists_mut()
                .for_each(|list| collector.keep(list));
            self.lists
                .values_mut()
                .chain(self.class_lists.values_mut())
                .flatten()
                .chain(saved)
                .for_each(|list| collector.keep(list));
        });
    }
}
