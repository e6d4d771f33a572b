//! `\accent` and `\/`, in any kind of font.

use super::text::NORMAL_SPACE_FACTOR;
use crate::base::arith::Scaled;
use crate::base::flow::Flow;
use crate::base::unicode::CodePoint;
use crate::engine::Engine;
use crate::font::{FontId, Parameter};
use crate::typeset::native::NativeWord;
use crate::typeset::pack::{BoxSize, hpack};
use crate::typeset::{Glyph, KernKind, Node, TypesetHost};

impl Engine {
    pub(super) fn append_italic_correction(&mut self) {
        let fonts = &self.lasting.fonts;
        let width = match self.lasting.nest.list.nodes.last() {
            Some(Node::Char(glyph, _) | Node::Ligature { glyph, .. }) => {
                Some(fonts.metrics(glyph.font).size(glyph.code).italic)
            }
            Some(Node::NativeWord(word)) => fonts[word.font]
                .native()
                .map(|font| font.word_italic_correction(&word.shaped)),
            Some(Node::NativeGlyph(glyph)) => fonts[glyph.font]
                .native()
                .map(|font| font.glyph_italic_correction(glyph.id)),
            _ => None,
        };
        if let Some(width) = width {
            self.append_node(Node::kern(KernKind::Explicit, width));
        }
    }

    /// A character of the current font, unless that is a TFM font and lacks it. TeX calls this `new_character`.
    pub(super) fn character_node(&mut self, code: CodePoint) -> Flow<Option<Node>> {
        let font = self.lasting.state.current_font();
        if self.lasting.fonts[font].native().is_some() {
            return Ok(Some(Node::NativeWord(NativeWord::of_character(
                self, font, code,
            )?)));
        }

        let metrics = self.lasting.fonts.metrics(font);
        match u8::try_from(code) {
            Ok(code) if metrics.has(code) => {
                Ok(Some(Node::character(Glyph { font, code }, metrics)))
            }
            _ => self.lost_character(font, code).map(|()| None),
        }
    }

    fn slant(&self, font: FontId) -> f64 {
        f64::from(self.lasting.fonts[font].get(Parameter::SLANT).0) / 65536.0
    }

    /// An accent is drawn for a letter of its font's x-height. TeX calls this `make_accent`.
    pub(super) fn append_accent(&mut self) -> Flow {
        let code = self.scan_basic_character()?;
        let Some(mut accent) = self.character_node(code)? else {
            return Ok(());
        };
        let font = self.lasting.state.current_font();
        let x_height = self.lasting.fonts[font].get(Parameter::X_HEIGHT);
        let accent_slant = self.slant(font);
        let accent_width = accent.solid_width(&self.lasting.fonts);

        // A combining mark has no width, so its ink says where its middle is.
        let mark = self.lasting.fonts[font]
            .native()
            .filter(|_| accent_width.is_zero());
        let twice_mark_centre = mark
            .map(|font| font.char_side_bearings(code))
            .map(|(left, right)| left - right);

        let token = self.do_assignments()?;
        let letter = match self.character_of(token)? {
            Some(code) => self.character_node(code)?.map(|node| (node, code)),
            None => self.back_up(token).map(|()| None)?,
        };
        self.lasting.nest.list.space_factor = NORMAL_SPACE_FACTOR;
        let Some((letter, code)) = letter else {
            self.append_node(accent);
            return Ok(());
        };

        let font = self.lasting.state.current_font();
        let width = letter.solid_width(&self.lasting.fonts);
        let (height, twice_centre) = match letter {
            Node::Char(_, size) => (size.height, accent_width),
            _ => (
                self.lasting.fonts[font].native_char_size(code).height,
                twice_mark_centre.unwrap_or(accent_width),
            ),
        };
        if height != x_height {
            let mut raised = hpack(self, vec![accent], BoxSize::NATURAL);
            raised.shift = x_height - height;
            accent = Node::Box(raised);
        }

        let centring = f64::from((width - twice_centre).0) / 2.0;
        let offset = Scaled::round(
            centring + f64::from(height.0) * self.slant(font)
                - f64::from(x_height.0) * accent_slant,
        );
        let kern = |width| Node::kern(KernKind::Accent, width);
        self.lasting.nest.list.nodes.extend([
            kern(offset),
            accent,
            kern(-accent_width - offset),
            letter,
        ]);
        Ok(())
    }
}
