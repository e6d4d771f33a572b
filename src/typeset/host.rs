//! What typesetting needs from the engine.
//!
//! Typesetting never sees the engine itself. It reads parameters and registers through these
//! traits, at the moment when TeX would read them, and it reports errors as values, which the
//! engine words and shows with their context.

use super::math::noad::{MathChar, MathSize};
use super::pack::BoxWarning;
use super::{BoxNode, Buffers, SourceMark, Typesetting};
use crate::base::arith::{Glue, Scaled};
use crate::base::flow::{Flow, Stop};
use crate::base::parameters::{DimenParam, GlueParam, IntParam};
use crate::base::printer::Printer;
use crate::base::token::Token;
use crate::base::unicode::CodePoint;
use crate::font::{FontId, FontOverflow, Fonts};
use crate::system::Release;

/// Enough of the engine to display a list.
pub trait ShowHost {
    fn printer(&mut self) -> &mut Printer;
    fn fonts(&self) -> &Fonts;
    fn int(&self, parameter: IntParam) -> i32;
    /// Whether e-TeX is in extended mode.
    fn is_extended(&self) -> bool;
    fn release(&self) -> Release;
    /// Prints tokens until `limit` characters are out. TeX calls this `show_token_list`.
    fn show_tokens(&mut self, tokens: &[Token], limit: usize);
    /// Prints a font's `identifier` after the escape character, as TeX prints
    /// `font_id_text`.
    fn print_font_token(&mut self, identifier: Option<Token>);
    /// Whether a time limit or an interrupt waits for the engine's attention.
    fn is_asked_to_stop(&self) -> bool;
}

/// The engine, as packing, breaking and the layout of formulas and pages see it.
pub trait TypesetHost: ShowHost {
    /// `\pdfignoreddimen` and the four line dimensions that it disables are −1000pt in
    /// every dialect.
    fn dimen(&self, parameter: DimenParam) -> Scaled;
    fn glue(&self, parameter: GlueParam) -> Glue;
    /// Changes a parameter where it stands, with no trace and nothing saved for the end
    /// of the group.
    fn overwrite_glue(&mut self, parameter: GlueParam, glue: Glue);
    /// `\parshape`, as the indentation and the width of each line, in scaled points.
    fn par_shape(&self) -> &[[i32; 2]];
    fn penalties(&self, array: PenaltyArray) -> &[i32];
    fn lc_code(&self, code: CodePoint) -> CodePoint;
    /// For the few places where XeTeX and pdfTeX do the same thing differently.
    fn is_xetex(&self) -> bool;
    fn math_font(&self, size: MathSize, family: u8) -> FontId;

    fn count_register(&self, number: u8) -> i32;
    fn dimen_register(&self, number: u8) -> Scaled;
    fn skip_register(&self, number: u8) -> Glue;
    /// Empties a box register where it stands, as `\box` does.
    fn take_box(&mut self, number: u16) -> Option<Box<BoxNode>>;
    /// Fills an emptied box register where it stands: TeX's `box(n) := p`, which is not
    /// an assignment.
    fn put_box(&mut self, number: u16, content: Box<BoxNode>);
    /// Assigns `\outputpenalty` globally.
    fn set_output_penalty(&mut self, penalty: i32);

    fn fonts_mut(&mut self) -> &mut Fonts;
    /// Loads a new font with no identifier; or reports TeX's error, and gives the null
    /// font.
    fn load_font(&mut self, name: &[u8], size: Scaled) -> Flow<FontId>;
    fn typesetting(&self) -> &Typesetting;
    fn typesetting_mut(&mut self) -> &mut Typesetting;
    fn buffers(&mut self) -> &mut Buffers;

    /// The number of the line being read. TeX calls this `line`.
    fn line(&self) -> i32;
    /// The same place for SyncTeX, or `SourceMark::NONE` if that is off.
    fn source_mark(&self) -> SourceMark;
    fn output_is_active(&self) -> bool;
    /// Prints to the terminal and the log again, as the interaction mode allows. TeX
    /// calls this `normalize_selector`.
    fn reset_printing(&mut self) -> Flow<()>;

    /// Reports an error from which typesetting recovers.
    fn error(&mut self, problem: TypesetProblem) -> Flow<()>;
    /// Reports an error that ends the job.
    fn fail(&mut self, failure: Failure) -> Stop;
    /// A font lacks a character. TeX calls this `char_warning`.
    fn lost_character(&mut self, font: FontId, code: CodePoint) -> Flow<()>;
    /// Hears of a bad box, once its report is in the transcript.
    fn box_warning(&mut self, warning: &BoxWarning);
    /// Lets a long computation notice a time limit or an interrupt.
    fn poll(&mut self) -> Flow<()>;
}

/// One of e-TeX's arrays of penalties between lines.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PenaltyArray {
    InterLine,
    Club,
    Widow,
    DisplayWidow,
}

/// A recoverable error. Where TeX goes on to show a deleted box, that is done after
/// [`TypesetHost::error`] returns.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TypesetProblem {
    /// `Infinite glue shrinkage found in a paragraph`
    InfiniteShrinkInParagraph,
    /// `Infinite glue shrinkage found on current page`
    InfiniteShrinkOnPage,
    /// `Infinite glue shrinkage found in box being split`
    InfiniteShrinkInSplit,
    /// `Infinite glue shrinkage inserted from \skipN`
    InfiniteShrinkInSkip(u8),
    /// `Insertions can only be added to a vbox`
    InsertionIntoHbox,
    /// `\box255 is not void`
    PageBoxNotVoid,
    /// `\vsplit needs a \vbox`
    SplitOfHbox,
    /// `\textfont F is undefined (character C)`
    UndefinedFamily(MathSize, MathChar),
}

/// An error that ends the job.
#[derive(Debug)]
pub enum Failure {
    Fonts(FontOverflow),
    /// A font's ligatures make each other for ever. TeX would hang, or fill its memory.
    EndlessLigatures(FontId),
    /// `pdfTeX error (font expansion): ` and this text.
    Expansion(&'static str),
    /// `pdfTeX error (ext4): pdf node ended up in DVI mode`
    PdfNodeInDvi,
    /// `dvi length exceeds "7FFFFFFF`
    DviTooLong,
    Write(std::io::Error),
}
