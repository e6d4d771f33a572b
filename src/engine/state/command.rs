//! What a token can mean.

use bytemuck::{Pod, Zeroable};
use serde::{Deserialize, Serialize};

use super::math_code::MathCode;
use super::slots::{CodeTable, GlueSlot, Shape, TokensSlot, WordSlot};
use super::store::ListId;
use crate::base::token::{Category, Token};
use crate::base::unicode::CodePoint;
use crate::font::FontId;

/// Declares enums without payloads that a [`Command`] can carry.
macro_rules! variants {
    ($($(#[$doc:meta])* $name:ident { $($variant:ident),* $(,)? })*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
        pub enum $name { $($variant),* }
    )*};
}

variants! {
    /// The conditionals, in the order of e-TeX's `\currentiftype`.
    Test {
        Char, Cat, Num, Dim, Odd, VMode, HMode, MMode, Inner, Void, HBox, VBox, X, Eof, True, False, Case,
        Defined, CsName, FontChar, InCsName, Primitive, AbsNum, AbsDim,
    }
    /// What ends a branch of a conditional, from the most final to the least.
    BranchEnd { Fi, Else, Or }
    InputCommand { Input, EndInput, ScanTokens }
    TheCommand { The, Unexpanded, Detokenize }
    MarkKind { Top, First, Bottom, SplitFirst, SplitBottom }
    /// The commands that expand to characters.
    Conversion {
        Number, RomanNumeral, String, Meaning, FontName, JobName, ETexRevision, Expanded, PdfTexRevision,
        PdfTexBanner, FontSize, LeftMarginKern, RightMarginKern, InsertHeight, StringCompare, EscapeString,
        EscapeName, EscapeHex, UnescapeHex, CreationDate, FileModDate, FileSize, Md5Sum, FileDump, Match, LastMatch,
        UniformDeviate, NormalDeviate, XeTexRevision, UnicodeChar, UnicodeCharWithCategory,
        GlyphName, FeatureName, SelectorName, VariationName,
    }
    /// The commands that expand to facts about the PDF file.
    PdfConversion { FontName, FontObjNum, PageRef, XFormName, ColorStackInit, XImageBBox }
    /// The values that can be read but not set.
    Inquiry {
        LastPenalty, LastKern, LastSkip, LastNodeType, InputLineNumber, Badness, ETexVersion, CurrentGroupLevel,
        CurrentGroupType, CurrentIfLevel, CurrentIfType, CurrentIfBranch, FontCharWidth, FontCharHeight,
        FontCharDepth, FontCharItalic, ParShapeLength, ParShapeIndent, ParShapeDimen, GlueStretch, GlueShrink,
        GlueStretchOrder, GlueShrinkOrder, MuToGlue, GlueToMu, PdfTexVersion, LastXPosition, LastYPosition,
        ElapsedTime, RandomSeed, ShellEscape, XeTexVersion, PdfPageCount,
    }
    PdfInquiry { LastObj, LastXForm, LastXImage, LastXImagePages, LastXImageColorDepth, LastAnnot, LastLink, RetVal }
    /// What XeTeX tells of a font. Those from `CountFeatures` on are for Graphite and AAT.
    FontInquiry {
        FontType, FirstChar, LastChar, CountGlyphs, CharGlyph, GlyphIndex, GlyphBounds,
        CountScripts, CountLanguages, CountOtFeatures, ScriptTag, LanguageTag, FeatureTag,
        CountFeatures, FeatureCode, FindFeature, IsExclusiveFeature,
        CountSelectors, SelectorCode, FindSelector, IsDefaultSelector,
        CountVariations, Variation, FindVariation, VariationMin, VariationMax, VariationDefault,
    }
    /// The kinds of number, from the poorest to the richest.
    Quantity { Int, Dimen, Glue, MuGlue }
    FontInt { HyphenChar, SkewChar, NoLigatures }
    /// pdfTeX's tables with one number for each character of a font.
    FontTable { Lp, Rp, Ef, Tag, KnBs, StBs, ShBs, KnBc, KnAc }
    /// encTeX's `\xordcode`, `\xchrcode` and `\xprncode`.
    EncodingTable { Internal, External, Printable }
    PageDimen { Goal, Total, Stretch, FilStretch, FillStretch, FilllStretch, Shrink, Depth }
    PageInt { DeadCycles, InsertPenalties, InteractionMode }
    BoxDimen { Width, Height, Depth }
    FamilySize { Text, Script, ScriptScript }
    Arithmetic { Advance, Multiply, Divide }
    Prefix { Long, Outer, Global, Protected }
    Shorthand { Char, MathChar, UnicodeMathChar, UnicodeMathCharNumber, Count, Dimen, Skip, MuSkip, Toks }
    InteractionCommand { Batch, Nonstop, Scroll, ErrorStop }
    Skip { Fil, Fill, Ss, FilNeg, Given }
    Removal { Penalty, Kern, Glue }
    BoxSource { Box, Copy, LastBox, VSplit, VTop, VBox, HBox }
    Unpack { Box, Copy, PageDiscards, SplitDiscards }
    LeaderStyle { Aligned, Centered, Expanded }
    ParagraphStart { NoIndent, Indent, QuitVMode }
    Direction { BeginL, EndL, BeginR, EndR }
    Show { Meaning, Box, The, Lists, Groups, Tokens, Ifs }
    MathComponent { Ord, Op, Bin, Rel, Open, Close, Punct, Inner, Underline, Overline }
    LimitSwitch { DisplayLimits, Limits, NoLimits }
    StyleCommand { Display, Text, Script, ScriptScript }
    FractionCommand { Above, Over, Atop }
    Fence { Left, Middle, Right }
    /// The commands that make whatsits or touch the world outside.
    Extension { OpenOut, Write, CloseOut, Special, Immediate, SetLanguage, SavePosition, ResetTimer, SetRandomSeed }
    /// XeTeX's ways into the code tables. A math or delimiter code is given in parts, or as one number.
    UnicodeCode { CharClass, Math, MathNumber, Delimiter, DelimiterNumber }
    /// XeTeX's forms of `\mathchar` and its kin.
    UnicodeMath { Char, CharNumber, Delimiter, Radical, Accent }
    /// XeTeX's commands that make nodes or steer line breaking.
    XeTexCommand { Glyph, PictureFile, PdfFile, LineBreakLocale }
    /// `\XeTeXinputencoding` and `\XeTeXdefaultencoding`.
    EncodingScope { ThisFile, LaterFiles }
    PdfCommand {
        Annot, Catalog, ColorStack, Dest, EndLink, EndThread, FakeSpace, FontAttr, FontExpand, GlyphToUnicode,
        IncludeChars, Info, InterwordSpaceOff, InterwordSpaceOn, Literal, MapFile, MapLine, Names,
        NoBuiltinToUnicode, Obj, Outline, RefObj, RefXForm, RefXImage, Restore, RunningLinkOff, RunningLinkOn, Save,
        SetMatrix, SnapRefPoint, SnapY, SnapYComp, SpaceFont, StartLink, StartThread, Thread, Trailer, TrailerId,
        XForm, XImage,
    }
}

/// The prefixes of a macro, but for `\outer`, which has a command of its own.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Pod, Zeroable, Serialize, Deserialize)]
#[repr(transparent)]
pub struct MacroFlags(u8);

impl MacroFlags {
    pub fn new(long: bool, protected: bool) -> Self {
        Self(u8::from(long) | u8::from(protected) << 1)
    }

    pub fn is_long(self) -> bool {
        self.0 & 1 != 0
    }

    pub fn is_protected(self) -> bool {
        self.0 & 2 != 0
    }
}

/// A parameter text, classified once so that most calls need not read it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Pod, Zeroable, Serialize, Deserialize)]
#[repr(transparent)]
pub struct Arity(u8);

impl Arity {
    const DELIMITED: Self = Self(u8::MAX);

    /// Classifies a parameter text, given without its end marker.
    pub fn of(parameters: &[Token]) -> Self {
        let undelimited = parameters.iter().all(|token| token.is(Category::Active));
        if undelimited {
            Self(parameters.len() as u8)
        } else {
            Self::DELIMITED
        }
    }

    /// The number of parameters, if the text holds nothing else.
    #[inline]
    pub fn undelimited(self) -> Option<u8> {
        (self != Self::DELIMITED).then_some(self.0)
    }
}

/// The meaning of a token.
///
/// The order of the variants is part of the design: each of the predicates below is one
/// range of tags.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[repr(u8)]
pub enum Command {
    Parameter(CodePoint),

    // The reader acts on these as they pass.
    BeginGroup(CodePoint),
    EndGroup(CodePoint),
    Argument,
    AlignTab(CodePoint),
    Span,
    EndRow {
        optional: bool,
    },
    // From here, expandable.
    EndTemplate,
    OuterMacro(MacroFlags, Arity, ListId),
    // From here, the reader lets them pass.
    Macro(MacroFlags, Arity, ListId),
    If(Test),
    EndBranch(BranchEnd),
    ExpandAfter,
    Unless,
    NoExpand,
    UsePrimitive,
    CsName,
    Input(InputCommand),
    Convert(Conversion),
    PdfConvert(PdfConversion),
    The(TheCommand),
    PageMark {
        kind: MarkKind,
        has_class: bool,
    },
    Undefined,

    MathShift(CodePoint),
    Superscript(CodePoint),
    Subscript(CodePoint),
    Space(CodePoint),
    Letter(CodePoint),
    Other(CodePoint),
    Relax,
    /// An expandable token just after `\noexpand`: it acts as `\relax`, but `\ifx` tells
    /// them apart.
    NotExpanded,
    Par,
    EndColumn,
    End {
        dump: bool,
    },
    Char,
    MathChar,
    Delimiter,
    Mark {
        has_class: bool,
    },
    Show(Show),
    MakeBox(BoxSource),
    MoveSideways {
        left: bool,
    },
    MoveVertically {
        up: bool,
    },
    UnHBox(Unpack),
    UnVBox(Unpack),
    Remove(Removal),
    HSkip(Skip),
    VSkip(Skip),
    MSkip,
    Kern,
    MKern,
    ShipOut,
    Leaders(LeaderStyle),
    HAlign,
    VAlign,
    Direction(Direction),
    NoAlign,
    Omit,
    VRule,
    HRule,
    Insert,
    VAdjust,
    IgnoreSpaces,
    /// `\pdfprimitive` before an unexpandable primitive.
    TakePrimitive,
    AfterAssignment,
    AfterGroup,
    ParTokenName,
    Penalty,
    StartParagraph(ParagraphStart),
    ItalicCorrection,
    Accent,
    MathAccent,
    Discretionary,
    DiscretionaryHyphen,
    EquationNumber {
        left: bool,
    },
    Fence(Fence),
    MathComponent(MathComponent),
    LimitSwitch(LimitSwitch),
    Fraction {
        kind: FractionCommand,
        with_delimiters: bool,
    },
    MathStyle(StyleCommand),
    MathChoice,
    NonScript,
    VCenter,
    Radical,
    ChangeCase(CodeTable),
    Message {
        error: bool,
    },
    Extension(Extension),
    Pdf(PdfCommand),
    UnicodeMath(UnicodeMath),
    XeTex(XeTexCommand),
    InputEncoding(EncodingScope),
    OpenIn,
    CloseIn,
    BeginSemiSimpleGroup,
    EndSemiSimpleGroup,
    ControlSpace,
    NoBoundary,
    EndCsName,
    EndMultibyte,

    // From here, internal quantities.
    GivenChar(CodePoint),
    GivenMathChar(u16),
    GivenUnicodeMathChar(MathCode),
    Inquiry(Inquiry),
    PdfInquiry(PdfInquiry),
    FontInquiry(FontInquiry),
    Expression(Quantity),
    // From here, assignments too.
    TokensRegister,
    Tokens(TokensSlot),
    InterCharTokens,
    Int(WordSlot),
    Dimen(WordSlot),
    Glue(GlueSlot),
    MuGlue(GlueSlot),
    FontDimen,
    FontInt(FontInt),
    FontTable(FontTable),
    SpaceFactor,
    PrevDepth,
    PrevGraf,
    PageDimen(PageDimen),
    PageInt(PageInt),
    BoxDimen(BoxDimen),
    Shape(Shape),
    Code(CodeTable),
    UnicodeCode(UnicodeCode),
    EncodingCode(EncodingTable),
    Family(FamilySize),
    SelectFont(FontId),
    Font,
    Register(Quantity),
    // From here, assignments only.
    Arithmetic(Arithmetic),
    Prefix(Prefix),
    Let,
    FutureLet,
    Multibyte,
    NoConvert,
    Shorthand(Shorthand),
    Read {
        verbatim: bool,
    },
    Def {
        global: bool,
        expand: bool,
    },
    SetBox,
    Hyphenation,
    Patterns,
    Interaction(InteractionCommand),
    LetterspaceFont,
    CopyFont,
}

const _: () = assert!(size_of::<Command>() == 8);

impl Command {
    /// Whether the reader must do more than hand the token on.
    #[inline(always)]
    pub fn needs_notice(&self) -> bool {
        use Command::*;
        matches!(
            self,
            BeginGroup(_)
                | EndGroup(_)
                | Argument
                | AlignTab(_)
                | Span
                | EndRow { .. }
                | EndTemplate
                | OuterMacro(..)
        )
    }

    #[inline(always)]
    pub fn is_expandable(&self) -> bool {
        use Command::*;
        matches!(
            self,
            EndTemplate
                | OuterMacro(..)
                | Macro(..)
                | If(_)
                | EndBranch(_)
                | ExpandAfter
                | Unless
                | NoExpand
                | UsePrimitive
                | CsName
                | Input(_)
                | Convert(_)
                | PdfConvert(_)
                | The(_)
                | PageMark { .. }
                | Undefined
        )
    }

    #[inline]
    pub fn is_internal_quantity(&self) -> bool {
        use Command::*;
        matches!(
            self,
            GivenChar(_)
                | GivenMathChar(_)
                | GivenUnicodeMathChar(_)
                | Inquiry(_)
                | PdfInquiry(_)
                | FontInquiry(_)
                | Expression(_)
        ) || self.is_variable()
    }

    #[inline]
    pub fn is_assignment(&self) -> bool {
        use Command::*;
        self.is_variable()
            || matches!(
                self,
                Arithmetic(_)
                    | Prefix(_)
                    | Let
                    | FutureLet
                    | Multibyte
                    | NoConvert
                    | Shorthand(_)
                    | Read { .. }
                    | Def { .. }
                    | SetBox
                    | Hyphenation
                    | Patterns
                    | Interaction(_)
                    | LetterspaceFont
                    | CopyFont
            )
    }

    /// Whether it can be both read and set.
    #[inline]
    fn is_variable(&self) -> bool {
        use Command::*;
        matches!(
            self,
            TokensRegister
                | Tokens(_)
                | InterCharTokens
                | Int(_)
                | Dimen(_)
                | Glue(_)
                | MuGlue(_)
                | FontDimen
                | FontInt(_)
                | FontTable(_)
                | SpaceFactor
                | PrevDepth
                | PrevGraf
                | PageDimen(_)
                | PageInt(_)
                | BoxDimen(_)
                | Shape(_)
                | Code(_)
                | UnicodeCode(_)
                | EncodingCode(_)
                | Family(_)
                | SelectFont(_)
                | Font
                | Register(_)
        )
    }

    #[inline]
    pub fn is_space(&self) -> bool {
        matches!(self, Self::Space(_))
    }

    #[inline]
    pub fn is_relax(&self) -> bool {
        matches!(self, Self::Relax | Self::NotExpanded)
    }

    /// The text of a macro.
    #[inline]
    pub fn list_mut(&mut self) -> Option<&mut ListId> {
        if let Self::Macro(_, _, list) | Self::OuterMacro(_, _, list) = self {
            Some(list)
        } else {
            None
        }
    }

    /// `self == other`, with the commonest cases decided in line.
    #[inline(always)]
    pub fn is_same(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Macro(flags, _, list), Self::Macro(other_flags, _, other_list)) => {
                list == other_list && flags == other_flags
            }
            _ => std::mem::discriminant(self) == std::mem::discriminant(other) && self == other,
        }
    }

    /// The meaning of a character token.
    pub fn of_character(category: Category, code: CodePoint) -> Self {
        match category {
            Category::BeginGroup => Self::BeginGroup(code),
            Category::EndGroup => Self::EndGroup(code),
            Category::MathShift => Self::MathShift(code),
            Category::AlignTab => Self::AlignTab(code),
            Category::EndOfLine => Self::Argument,
            Category::Parameter => Self::Parameter(code),
            Category::Superscript => Self::Superscript(code),
            Category::Subscript => Self::Subscript(code),
            Category::Space => Self::Space(code),
            Category::Letter => Self::Letter(code),
            Category::Other => Self::Other(code),
            _ => Self::Relax,
        }
    }

    /// The character that the token is, or was `\let` to.
    #[inline]
    pub fn character(self) -> Option<(Category, CodePoint)> {
        Some(match self {
            Self::BeginGroup(code) => (Category::BeginGroup, code),
            Self::EndGroup(code) => (Category::EndGroup, code),
            Self::MathShift(code) => (Category::MathShift, code),
            Self::AlignTab(code) => (Category::AlignTab, code),
            Self::Parameter(code) => (Category::Parameter, code),
            Self::Superscript(code) => (Category::Superscript, code),
            Self::Subscript(code) => (Category::Subscript, code),
            Self::Space(code) => (Category::Space, code),
            Self::Letter(code) => (Category::Letter, code),
            Self::Other(code) => (Category::Other, code),
            _ => return None,
        })
    }
}
