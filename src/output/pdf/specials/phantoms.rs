//! Links around empty space, which beamer asks for with `dvipdfmx:catch_phantom`.
//!
//! From then on, each move that a DVI reader would make to the right or the left counts as a box
//! within a link. So this follows such a reader: it moves only when something is to be drawn, first
//! across and then down, and at the end of a box it is back where it was at the start.

use serde::{Deserialize, Serialize};

use super::interpreter::Interpreter;
use super::placement::Placement;
use super::plane::{Area, Position, big_points};
use super::scanner::Scanner;
use super::value::Value;
use super::{Fault, Outcome};
use crate::base::arith::Scaled;
use crate::font::FontId;
use crate::output::Point;
use crate::output::pdf::host::PdfHost;

/// How tall a move is.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub enum PhantomSize {
    OfFont,
    Given { height: f64, depth: f64 },
}

#[derive(Default)]
pub struct DviReader {
    pub at: Point,
    pub font: FontId,
    /// Where it was when each of the open boxes began.
    saved: Vec<Point>,
}

impl DviReader {
    /// How many boxes are open.
    pub fn depth(&self) -> usize {
        self.saved.len()
    }

    pub fn enter_box(&mut self) {
        self.saved.push(self.at);
    }

    pub fn leave_box(&mut self) {
        self.at = self.saved.pop().unwrap_or_default();
    }
}

impl<H: PdfHost> Interpreter<'_, H> {
    /// `dvipdfmx:catch_phantom`
    pub fn catch_phantoms(&mut self, text: &mut Scanner) -> Outcome {
        let Value::Boolean(is_on) = self.value(text)? else {
            return Err(Fault::Expected("true or false"));
        };

        let size = if text.is_at_end() {
            PhantomSize::OfFont
        } else {
            let area = Placement::read(text, self.magnification)?.area(Position::default());
            PhantomSize::Given {
                height: area.top,
                depth: -area.bottom,
            }
        };
        self.lasting.phantoms = is_on.then_some(size);
        Ok(())
    }

    /// To something that is drawn `at` a point, and past it.
    #[inline]
    pub fn travel(&mut self, at: Point, advance: Scaled) {
        self.move_across(at.h);
        self.reader.at.v = at.v;
        self.move_across(at.h + advance);
    }

    #[inline]
    pub fn move_across(&mut self, h: Scaled) {
        let from = self.reader.at;
        self.reader.at.h = h;

        if let Some(size) = self.lasting.phantoms
            && h != from.h
            && self.is_in_link()
        {
            let [height, depth] = match size {
                PhantomSize::OfFont => [big_points(self.host.fonts()[self.reader.font].size), 0.0],
                PhantomSize::Given { height, depth } => [height, depth],
            };
            self.extend_link(Area::of_box(
                self.position(from),
                big_points(h - from.h),
                height,
                depth,
            ));
        }
    }
}
