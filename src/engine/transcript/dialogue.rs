//! The `?` prompt after an error.

use super::problem::Problem;
use crate::base::flow::Flow;
use crate::engine::Engine;
use crate::engine::Interaction;
use crate::engine::input::lines::Lines;
use crate::engine::input::source::Origin;
use crate::engine::input::{FrameKind, OUTSIDE_ALIGNMENT};

impl Engine {
    pub(crate) fn ask_for_advice(&mut self, problem: &Problem) -> Flow {
        let mut problem = problem.clone();
        while self.lasting.transcript.interaction == Interaction::ErrorStop {
            self.drop_finished_insertions();
            let answer = self.prompt("? ")?;
            let Some(letter) = answer.first().map(u8::to_ascii_uppercase) else {
                break;
            };

            match letter {
                b'0'..=b'9' if problem.allows_deletions => {
                    let digits = answer
                        .iter()
                        .take(2)
                        .take_while(|byte| byte.is_ascii_digit());
                    self.delete_tokens(digits.fold(0, |count, digit| count * 10 + (digit - b'0')))?;
                    problem = Problem::new(
                        "",
                        "The tokens are deleted. Delete more, insert some with I, or go on.",
                    );
                }
                b'E' if self.lasting.input.current_file().is_some() => {
                    return self.leave_for_editor();
                }
                b'H' => {
                    self.print_help(&problem);
                    self.lasting.printer.print_ln();
                    problem.uses_errhelp = false;
                    problem.help =
                        "There is no more help for this error. Type <return> to go on.".into();
                }
                b'I' => return self.insert_typed_text(answer),
                b'Q' => self.switch_interaction(Interaction::Batch, "batchmode"),
                b'R' => self.switch_interaction(Interaction::Nonstop, "nonstopmode"),
                b'S' => self.switch_interaction(Interaction::Scroll, "scrollmode"),
                b'X' => {
                    self.lasting.transcript.interaction = Interaction::Scroll;
                    return Err(crate::base::flow::Stop);
                }
                _ => self.print_menu(problem.allows_deletions),
            }
        }
        Ok(())
    }

    /// TeX calls this `clear_for_error_prompt`.
    pub(crate) fn drop_finished_insertions(&mut self) {
        while self.lasting.input.top().kind == FrameKind::Source
            && self.lasting.input.source.origin == Origin::Terminal
            && self.lasting.input.depth() > 0
            && self.lasting.input.source.line.is_finished()
        {
            self.lasting.input.pop_source();
        }
        self.lasting.printer.print_ln();
    }

    fn delete_tokens(&mut self, count: u8) -> Flow {
        let balance = std::mem::replace(&mut self.lasting.input.brace_balance, OUTSIDE_ALIGNMENT);
        for _ in 0..count {
            self.next()?;
        }
        self.lasting.input.brace_balance = balance;
        self.show_context();
        Ok(())
    }

    fn leave_for_editor(&mut self) -> Flow {
        if let Some(place) = self
            .lasting
            .input
            .current_file()
            .map(|source| source.place())
        {
            let path = self
                .lasting
                .input
                .path(place.at.file)
                .unwrap_or_default()
                .to_vec();

            let out = self.out();
            out.print_nl("You want to edit file ");
            out.print_bytes(&path);
            write!(out, " at line {}", place.at.line);
        }

        self.lasting.transcript.interaction = Interaction::Scroll;
        Err(crate::base::flow::Stop)
    }

    fn insert_typed_text(&mut self, mut answer: Vec<u8>) -> Flow {
        self.begin_source(Origin::Terminal, Lines::default())?;
        if answer.len() > 1 {
            answer[0] = b' ';
            self.lasting.input.source.line.position = 1;
        } else {
            answer = self.prompt("insert>")?;
        }
        self.lasting.input.source.line.text = answer;
        Ok(())
    }

    fn switch_interaction(&mut self, interaction: Interaction, name: &str) {
        self.lasting.transcript.forget_errors();
        self.lasting.transcript.interaction = interaction;
        let out = self.out();
        out.print("OK, entering ");
        out.print_esc(name);
        if interaction == Interaction::Batch {
            out.target = out.target.without_terminal();
        }

        out.print("...");
        out.print_ln();
        out.flush_terminal();
    }

    fn print_menu(&mut self, allows_deletions: bool) {
        let can_edit = self.lasting.input.current_file().is_some();
        let out = self.out();
        out.print("Type <return> to proceed, S to scroll future error messages,");
        out.print_nl("R to run without stopping, Q to run quietly,");
        out.print_nl("I to insert something, ");
        if can_edit {
            out.print("E to edit your file,");
        }
        if allows_deletions {
            out.print_nl("1 or ... or 9 to ignore the next 1 to 9 tokens of input,");
        }
        out.print_nl("H for help, X to quit.");
    }
}
