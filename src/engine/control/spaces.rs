//! The glue between words.
//!
//! Each character leaves a *space factor*, which says how much a space after it should give: more
//! after punctuation, and less after a capital.

use super::text::NORMAL_SPACE_FACTOR;
use crate::base::arith::{Glue, xn_over_d};
use crate::base::parameters::{GlueParam, IntParam};
use crate::engine::Engine;
use crate::font::Parameter;
use crate::typeset::list::push_with;
use crate::typeset::word::adjusted_space;
use crate::typeset::{GlueKind, Node, TypesetHost};

impl Engine {
    #[inline]
    pub(super) fn append_space(&mut self) {
        if self.lasting.nest.list.space_factor == NORMAL_SPACE_FACTOR
            || self.is_on(IntParam::PdfAdjustInterwordGlue)
        {
            self.append_normal_space();
        } else {
            self.append_scaled_space();
        }
    }

    #[inline]
    pub(super) fn append_normal_space(&mut self) {
        let (kind, mut spec) = self.interword_glue();
        if self.is_on(IntParam::PdfAdjustInterwordGlue) {
            spec = adjusted_space(&self.lasting.fonts, &self.lasting.nest.list.nodes, spec);
        }

        let source = self.source_mark();
        push_with(&mut self.lasting.nest.list.nodes, || Node::Glue {
            kind,
            source,
            spec,
        });
    }

    #[inline]
    fn interword_glue(&self) -> (GlueKind, Glue) {
        match self.lasting.state.glue(GlueParam::SpaceSkip) {
            glue if glue.is_shared_zero() && self.is_xetex() => (
                GlueKind::Plain,
                self.lasting.fonts.space(self.lasting.state.current_font()),
            ),
            glue if glue.is_shared_zero() => (
                GlueKind::Plain,
                self.lasting.fonts[self.lasting.state.current_font()].space(),
            ),
            glue => (GlueKind::Parameter(GlueParam::SpaceSkip), glue),
        }
    }

    /// TeX calls this `app_space`.
    fn append_scaled_space(&mut self) {
        let factor = self.lasting.nest.list.space_factor;
        let sentence_space = self.lasting.state.glue(GlueParam::XSpaceSkip);
        let ends_sentence = factor >= 2 * NORMAL_SPACE_FACTOR;
        if ends_sentence && !sentence_space.is_shared_zero() {
            return self.append_node(Node::parameter_glue(GlueParam::XSpaceSkip, sentence_space));
        }

        let mut glue = self.interword_glue().1.fresh();
        if ends_sentence {
            glue.width +=
                self.lasting.fonts[self.lasting.state.current_font()].get(Parameter::EXTRA_SPACE);
        }

        glue.stretch = xn_over_d(glue.stretch, factor, NORMAL_SPACE_FACTOR).value;
        glue.shrink = xn_over_d(glue.shrink, NORMAL_SPACE_FACTOR, factor).value;
        self.append_node(Node::glue(glue));
    }
}
