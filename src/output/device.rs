//! What the page walker talks to: an output format, and the engine.
//!
//! The walker works out where everything is, and a device only writes it down. So all formats agree
//! on every position, and a new one needs no knowledge of glue, leaders or directions.

use serde::{Deserialize, Serialize};

use crate::base::arith::Scaled;
use crate::base::flow::{Flow, Stop};
use crate::font::FontId;
use crate::font::native::PlacedGlyph;
use crate::typeset::picture::Picture;
use crate::typeset::{Axis, BoxNode, Glyph, Node, Whatsit, WhatsitText};

/// A point of a page. `h` grows to the right, and `v` downwards.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Point {
    pub h: Scaled,
    pub v: Scaled,
}

/// A box on a page.
#[derive(Clone, Copy, Debug)]
pub struct PlacedBox<'a> {
    /// The box itself.
    pub content: &'a BoxNode,
    /// Its reference point, on its baseline. In right-to-left text this is at its right
    /// edge, and a change of direction within the box moves it, as it moves e-TeX's
    /// `left_edge`.
    pub at: Point,
    /// How many boxes are around it. TeX calls this `cur_s`.
    pub depth: usize,
}

/// Where the walker has met a whatsit.
#[derive(Clone, Copy, Debug)]
pub struct WhatsitPlace<'a> {
    /// Before the walker moves past an image or a form.
    pub at: Point,
    /// The box that holds it.
    pub parent: PlacedBox<'a>,
    /// In the parent's list.
    pub index: usize,
    /// Whether it is inside leaders, and so is met once for each copy.
    pub in_leaders: bool,
}

/// Glyphs of a native font that are set together: a word, or a single glyph.
#[derive(Clone, Copy, Debug)]
pub struct GlyphRun<'a> {
    pub font: FontId,
    /// From left to right, each with its offset from the run's start.
    pub glyphs: &'a [PlacedGlyph],
    /// What the glyphs stand for, in UTF-16. Empty for a glyph that was chosen by its number.
    pub text: &'a [u16],
    /// Whether `\XeTeXgenerateactualtext` asks for the text to go into the file.
    pub keeps_text: bool,
    /// How far it moves what follows: zero in a vertical list.
    pub advance: Scaled,
}

/// What the engine does while a page is shipped out.
pub trait ShipHost {
    fn ligature_width(&mut self, glyph: Glyph) -> Scaled;
    /// Lets a long walk notice a time limit or an interrupt.
    fn check_alarm(&mut self) -> Flow;
    /// Carries out an `\openout`, `\write` or `\closeout`.
    fn perform(&mut self, whatsit: &Whatsit) -> Flow;
    /// The bytes of a `\special`.
    fn special_text(&mut self, text: &WhatsitText) -> Flow<Vec<u8>>;
    /// Sets `\pdflastxpos` and `\pdflastypos`.
    fn save_position(&mut self, x: Scaled, y: Scaled);
    /// Ends the job because of a node that a DVI file cannot hold.
    fn refuse_pdf_node(&mut self) -> Stop;
}

/// An output format. Calls come in the order of the page's lists, after right-to-left
/// text has been turned round.
pub trait Device<H> {
    /// For the page itself, the boxes of leaders, and every other box that is not empty.
    fn begin_box(&mut self, host: &mut H, frame: &PlacedBox) -> Flow;
    fn end_box(&mut self, host: &mut H, frame: &PlacedBox) -> Flow;
    fn glyph(&mut self, host: &mut H, glyph: Glyph, width: Scaled, at: Point) -> Flow;
    /// `at` is the lower left corner, and both sizes are positive. `list` is the kind of
    /// list that holds the rule.
    fn rule(
        &mut self,
        host: &mut H,
        at: Point,
        width: Scaled,
        thickness: Scaled,
        list: Axis,
    ) -> Flow;
    /// For specials, `\pdfsavepos` and PDF nodes. Gives a further distance to move down,
    /// which only a vertical list heeds.
    fn whatsit(&mut self, host: &mut H, whatsit: &Whatsit, place: &WhatsitPlace) -> Flow<Scaled>;

    /// Sets the characters of `font` that `nodes` starts with, at least one, moves `at`
    /// past them, and gives their number.
    #[inline]
    fn glyphs(
        &mut self,
        host: &mut H,
        nodes: &[Node],
        font: FontId,
        at: &mut Point,
    ) -> Flow<usize> {
        let mut count = 0;
        while let Some(&Node::Char(glyph, size)) = nodes.get(count)
            && glyph.font == font
        {
            self.glyph(host, glyph, size.width, *at)?;
            at.h += size.width;
            count += 1;
        }
        Ok(count)
    }

    /// `at` is on the baseline. Only a device for XeTeX's pages meets this, or a picture.
    fn glyph_run(&mut self, _host: &mut H, _run: &GlyphRun, _at: Point) -> Flow {
        unreachable!("only XeTeX has native fonts")
    }

    /// `at` is the lower left corner. `list` is the kind of list that holds the picture.
    fn picture(&mut self, _host: &mut H, _picture: &Picture, _at: Point, _list: Axis) -> Flow {
        unreachable!("only XeTeX has pictures")
    }

    fn empty_box(&mut self, _frame: &PlacedBox) {}
    /// An item of a horizontal list that is no character or box has taken `width`, and
    /// ends `at`. A ligature passes with no width before its glyph.
    fn passed(&mut self, _parent: &PlacedBox, _node: &Node, _width: Scaled, _at: Point) {}
    /// Before a box, where a DVI file gets shorter if it makes this move outside the box.
    fn settle_horizontally(&mut self, _h: Scaled) {}
    fn settle_vertically(&mut self, _v: Scaled) {}
}
