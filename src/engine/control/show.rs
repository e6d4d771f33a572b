//! `\show` and its kin.

use crate::base::diagnostic::{Severity, Topic};
use crate::base::flow::Flow;
use crate::base::parameters::IntParam;
use crate::base::printer::Target;
use crate::base::token::Token;
use crate::engine::Engine;
use crate::engine::Interaction;
use crate::engine::state::command::{Show, TheCommand};
use crate::engine::state::slots::Register;
use crate::engine::transcript::problem::Problem;
use crate::typeset::show::show_box;

impl Engine {
    #[inline(never)]
    pub(super) fn show(&mut self, name: Token, what: Show) -> Flow {
        match what {
            Show::Meaning => {
                let token = self.next()?;
                self.show_with(|engine| engine.print_meaning(token))
            }
            Show::The | Show::Tokens => {
                let list = self.the_list(
                    name,
                    if what == Show::The {
                        TheCommand::The
                    } else {
                        TheCommand::Detokenize
                    },
                )?;
                self.show_with(|engine| {
                    engine.out().print_nl("> ");
                    engine.writer().print_span(list, usize::MAX);
                    engine.end_report(Severity::Note, Topic::Show);
                })
            }
            Show::Box => {
                let register = self.scan_register()?;
                self.show_at_length(|engine| engine.print_box(register))
            }
            Show::Lists => self.show_at_length(Self::show_lists),
            Show::Groups => self.show_at_length(Self::show_groups),
            Show::Ifs => self.show_at_length(Self::print_conditions),
        }
    }

    /// Sends what `print` prints to `\showstream`, or else treats it as an error's
    /// headline.
    fn show_with(&mut self, print: impl FnOnce(&mut Self)) -> Flow {
        let stream = self.int(IntParam::ShowStream);
        if self.outside.stream(stream).is_some() {
            let capture = self.lasting.printer.begin_capture(Target::File);
            print(self);
            let text = self.lasting.printer.end_capture(capture);
            self.write_line(stream, &text);
            return Ok(());
        }

        self.begin_report();
        print(self);
        let help =
            if self.may_wait() && self.lasting.transcript.interaction == Interaction::ErrorStop {
                "This is no error: it was asked for. Type <return> to go on."
            } else {
                ""
            };
        self.conclude_error(&Problem::new("", help).on(Topic::Show))
    }

    /// For what may be long, and so goes to the terminal only with `\tracingonline`.
    fn show_at_length(&mut self, print: impl FnOnce(&mut Self)) -> Flow {
        self.show_with(|engine| {
            engine.out().begin_diagnostic();
            print(engine);
            engine.end_report(Severity::Note, Topic::Show);
            engine.out().end_diagnostic(true);
            engine.print_error_start();

            let out = engine.out();
            out.print("OK");
            if out.target == Target::Both && !out.style.tracing_online {
                out.target = Target::Terminal;
                out.print(" (see the transcript file)");
                out.target = Target::Both;
            }
        })
    }

    fn print_meaning(&mut self, token: Token) {
        let meaning = *self.meaning(token);
        let tokens = self.meaning_tokens(meaning);
        let mut out = self.writer();
        out.print_nl("> ");
        if token.is_control_sequence() {
            out.print_name(token);
            out.print_char(b'=');
        }

        out.print_command(meaning);
        if let Some(tokens) = tokens {
            out.print_char(b':');
            out.print_ln();
            out.print_tokens(&tokens, usize::MAX);
        }
        self.end_report(Severity::Note, Topic::Show);
    }

    fn print_box(&mut self, register: Register) {
        let mut out = self.writer();
        out.print_nl(&format!("> \\box{}=", register.0));
        match out.state.box_register(register) {
            Some(content) => show_box(&mut out, content),
            None => out.print("void"),
        }
    }

    fn print_conditions(&mut self) {
        let conditions = self.lasting.conditions.all().to_vec();
        let mut out = self.writer();
        out.print_nl("");
        out.print_ln();
        if conditions.is_empty() {
            out.print_nl("### no active conditionals");
        }
        for (index, &condition) in conditions.iter().enumerate().rev() {
            out.print_nl(&format!("### level {}: ", index + 1));
            out.print_open_condition(condition);
        }
    }
}
