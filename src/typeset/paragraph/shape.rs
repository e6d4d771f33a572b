//! The indentation and width of each line of a paragraph.

use crate::base::arith::Scaled;
use crate::base::parameters::{DimenParam, IntParam};
use crate::typeset::TypesetHost;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct LineSize {
    /// From the left margin.
    pub indent: Scaled,
    pub width: Scaled,
}

impl LineSize {
    fn listed(&[indent, width]: &[i32; 2]) -> Self {
        Self {
            indent: Scaled(indent),
            width: Scaled(width),
        }
    }
}

/// What `\parshape`, or else `\hangindent` and `\hangafter`, ask for.
#[derive(Clone, Copy, Debug, Default)]
pub struct ParagraphShape {
    /// All later lines are alike.
    pub(super) last_special_line: i32,
    /// The lines up to that one; `None` if `\parshape` lists them.
    special: Option<LineSize>,
    usual: LineSize,
}

impl ParagraphShape {
    pub fn new(host: &impl TypesetHost) -> Self {
        if let Some((last, special)) = host.par_shape().split_last() {
            return Self {
                last_special_line: special.len() as i32,
                special: None,
                usual: LineSize::listed(last),
            };
        }

        let full = LineSize {
            indent: Scaled::ZERO,
            width: host.dimen(DimenParam::HSize),
        };
        let hang = host.dimen(DimenParam::HangIndent);
        let after = host.int(IntParam::HangAfter);
        let hanging = LineSize {
            indent: hang.max(Scaled::ZERO),
            width: full.width - hang.abs(),
        };

        let (special, usual) = if after < 0 {
            (hanging, full)
        } else {
            (full, hanging)
        };
        Self {
            last_special_line: if hang.is_zero() {
                0
            } else {
                after.wrapping_abs()
            },
            special: Some(special),
            usual,
        }
    }

    /// Lines count from 1.
    #[inline]
    pub fn line(&self, host: &impl TypesetHost, number: i32) -> LineSize {
        if number > self.last_special_line {
            return self.usual;
        }
        let listed = || host.par_shape().get((number as usize).wrapping_sub(1));
        self.special
            .or_else(|| listed().map(LineSize::listed))
            .unwrap_or(self.usual)
    }
}
