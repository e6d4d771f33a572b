//! What the display of a list needs from the engine.

use super::Engine;
use super::transcript::writer::TokenPrinter;
use crate::base::parameters::IntParam;
use crate::base::printer::Printer;
use crate::base::token::Token;
use crate::font::Fonts;
use crate::system::Release;
use crate::typeset::ShowHost;

impl ShowHost for TokenPrinter<'_> {
    fn printer(&mut self) -> &mut Printer {
        self
    }

    fn fonts(&self) -> &Fonts {
        self.fonts
    }

    fn int(&self, parameter: IntParam) -> i32 {
        self.state.int(parameter)
    }

    fn is_extended(&self) -> bool {
        self.state.dialects.etex
    }

    fn release(&self) -> Release {
        self.state.dialects.release
    }

    fn show_tokens(&mut self, tokens: &[Token], limit: usize) {
        self.print_tokens(tokens, limit);
    }

    fn print_font_token(&mut self, identifier: Option<Token>) {
        match identifier {
            Some(token) => self.print_name(token),
            None => self.print_esc("nullfont"),
        }
    }

    fn is_asked_to_stop(&self) -> bool {
        self.alarm.is_raised()
    }
}

impl ShowHost for Engine {
    fn printer(&mut self) -> &mut Printer {
        self.out()
    }

    #[inline(always)]
    fn fonts(&self) -> &Fonts {
        &self.lasting.fonts
    }

    #[inline(always)]
    fn int(&self, parameter: IntParam) -> i32 {
        self.int(parameter)
    }

    fn is_extended(&self) -> bool {
        self.lasting.state.dialects.etex
    }

    fn release(&self) -> Release {
        self.lasting.state.dialects.release
    }

    fn show_tokens(&mut self, tokens: &[Token], limit: usize) {
        self.writer().print_tokens(tokens, limit);
    }

    fn print_font_token(&mut self, identifier: Option<Token>) {
        self.writer().print_font_token(identifier);
    }

    fn is_asked_to_stop(&self) -> bool {
        self.outside.settings.alarm.is_raised()
    }
}
