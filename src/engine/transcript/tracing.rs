//! What `\tracingcommands`, `\tracingrestores`, `\tracinggroups`, `\tracingnesting` and
//! their kin print.

use super::writer::TokenPrinter;
use crate::base::arith::Scaled;
use crate::base::parameters::IntParam;
use crate::engine::Engine;
use crate::engine::History;
use crate::engine::expand::conditionals::Condition;
use crate::engine::input::source::Source;
use crate::engine::state::command::Command;
use crate::engine::state::groups::Group;
use crate::engine::state::slots::{Register, Shape, Variable, WordKind, WordSlot};
use crate::font::FontId;
use crate::typeset::show::show_box_without_line_end;

/// How much of a token list a trace of its variable shows.
const LIST_LIMIT: usize = 32;

impl Engine {
    /// TeX calls this `show_cur_cmd_chr`.
    #[cold]
    #[inline(never)]
    pub(crate) fn trace_command(&mut self, command: Command, negated: bool) {
        let mode = self.mode();
        let new_mode = (std::mem::replace(&mut self.lasting.transcript.shown_mode, mode) != mode)
            .then_some(mode);
        let depth = self.lasting.conditions.depth();
        let innermost = self.lasting.conditions.innermost();
        let line = self.lasting.input.line_number();
        let mut out = self.writer();

        out.begin_diagnostic();
        out.print_nl("{");
        if let Some(mode) = new_mode {
            write!(out, "{}: ", mode.name());
        }
        if negated {
            out.print_esc("unless");
        }

        out.print_command(command);
        match command {
            _ if !out.state.is_on(IntParam::TracingIfs) => {}
            Command::If(_) => {
                write!(out, ": (level {})", depth + 1);
                out.print_entry_line(line);
            }
            Command::EndBranch(_) => {
                let innermost = innermost.unwrap_or_default();
                out.print(": ");
                out.print_condition(innermost);
                write!(out, " (level {depth})");
                out.print_entry_line(innermost.opened.line);
            }
            _ => {}
        }

        out.print_char(b'}');
        out.end_diagnostic(false);
    }

    /// TeX calls this `restore_trace`.
    #[cold]
    #[inline(never)]
    pub(crate) fn trace_variable(&mut self, action: &str, variable: Variable) {
        self.note_traced_assignment();
        let mut out = self.writer();
        out.begin_diagnostic();
        write!(out, "{{{action} ");
        out.print_variable(variable);
        if let Variable::Box(register) = variable {
            self.print_box_summary(register);
        }

        let out = self.out();
        out.print_char(b'}');
        out.end_diagnostic(false);
    }

    fn print_box_summary(&mut self, register: Register) {
        let limits = [(IntParam::ShowBoxDepth, 0), (IntParam::ShowBoxBreadth, 1)];
        let usual = limits.map(|(param, _)| (param, self.int(param)));
        limits
            .into_iter()
            .for_each(|(param, value)| self.lasting.state.overwrite_int(param, value));

        let mut out = self.writer();
        match out.state.box_register(register) {
            Some(content) => show_box_without_line_end(&mut out, content),
            None => out.print("void"),
        }

        usual
            .into_iter()
            .for_each(|(param, value)| self.lasting.state.overwrite_int(param, value));
    }

    #[cold]
    pub(crate) fn trace_entering_group(&mut self) {
        if let Some(&group) = self.lasting.state.groups().last() {
            self.trace_group(
                "entering",
                &group,
                self.lasting.state.groups().len(),
                " at line ",
            );
        }
    }

    #[cold]
    pub(crate) fn trace_leaving_group(&mut self, group: &Group) {
        self.trace_group(
            "leaving",
            group,
            self.lasting.state.groups().len() + 1,
            " entered at line ",
        );
    }

    fn trace_group(&mut self, action: &str, group: &Group, level: usize, before_line: &str) {
        let mut out = self.writer();
        out.begin_diagnostic();
        write!(out, "{{{action} ");
        out.print_group(group, level, before_line);
        out.print_char(b'}');
        out.end_diagnostic(false);
    }

    /// Lowers a count of each open file to `remaining`, and says whether
    /// `\tracingnesting` warns of that.
    fn disown(&mut self, remaining: usize, count: impl Fn(&mut Source) -> &mut usize) -> bool {
        let mut is_in_file = false;
        for source in self.lasting.input.sources_mut() {
            if *count(source) <= remaining {
                break;
            }
            *count(source) = remaining;
            is_in_file |= source.origin.is_file_like();
        }
        is_in_file && self.is_on(IntParam::TracingNesting)
    }

    /// e-TeX calls this `group_warning`.
    #[cold]
    pub(crate) fn note_group_ended_in_other_file(&mut self, group: &Group) {
        let remaining = self.lasting.state.groups().len();
        if self.disown(remaining, |source| &mut source.outer_groups) {
            let mut out = self.writer();
            out.print_nl("Warning: end of ");
            out.print_group(group, remaining + 1, " entered at line ");
            out.print(" of a different file");
            self.end_nesting_warning();
        }
    }

    /// e-TeX calls this `if_warning`.
    #[cold]
    pub(crate) fn note_condition_ended_in_other_file(&mut self, condition: Condition) {
        if self.disown(self.lasting.conditions.depth(), |source| {
            &mut source.outer_conditions
        }) {
            let mut out = self.writer();
            out.print_nl("Warning: end of ");
            out.print_condition(condition);
            out.print_entry_line(condition.opened.line);
            out.print(" of a different file");
            self.end_nesting_warning();
        }
    }

    /// e-TeX calls this `file_warning`.
    pub(crate) fn warn_of_open_constructs(&mut self) {
        let outer_groups = self.lasting.input.source.outer_groups;
        let outer_conditions = self.lasting.input.source.outer_conditions;
        let conditions = self.lasting.conditions.all()[outer_conditions..].to_vec();
        if conditions.is_empty() && self.lasting.state.groups().len() == outer_groups {
            return;
        }

        let mut out = self.writer();
        for (index, group) in out
            .state
            .groups()
            .iter()
            .enumerate()
            .skip(outer_groups)
            .rev()
        {
            out.print_nl("Warning: end of file when ");
            out.print_group(group, index + 1, " entered at line ");
            out.print(" is incomplete");
        }

        for &condition in conditions.iter().rev() {
            out.print_nl("Warning: end of file when ");
            out.print_open_condition(condition);
            out.print(" is incomplete");
        }
        self.end_nesting_warning();
    }

    fn end_nesting_warning(&mut self) {
        self.lasting.printer.print_ln();
        if self.int(IntParam::TracingNesting) > 1 {
            self.show_context();
        }
        self.lasting.transcript.note(History::WarningIssued);
    }
}

impl TokenPrinter<'_> {
    pub fn print_group(&mut self, group: &Group, level: usize, before_line: &str) {
        write!(
            self,
            "{} group (level {level})",
            group.kind.number_and_name().1
        );
        if group.opened.at.line != 0 {
            self.note_shown_line();
            write!(self, "{before_line}{}", group.opened.at.line);
        }
    }

    pub fn print_condition(&mut self, condition: Condition) {
        if condition.negated {
            self.print_esc("unless");
        }
        self.print_command(condition.command());
    }

    /// A conditional, with its branch and its line.
    pub fn print_open_condition(&mut self, condition: Condition) {
        self.print_condition(condition);
        if condition.is_in_else_branch() {
            self.print_esc("else");
        }
        self.print_entry_line(condition.opened.line);
    }

    fn print_entry_line(&mut self, line: u32) {
        if line != 0 {
            self.note_shown_line();
            write!(self, " entered on line {line}");
        }
    }

    /// A variable and, unless it is a box, its value. TeX calls this `show_eqtb`.
    fn print_variable(&mut self, variable: Variable) {
        match variable {
            Variable::Meaning(token) => {
                let meaning = *self.state.meaning(token);
                self.print_name(token);
                self.print_char(b'=');
                self.print_command(meaning);

                if let Command::Macro(_, _, list) | Command::OuterMacro(_, _, list) = meaning {
                    self.print_char(b':');
                    self.print_list(list, LIST_LIMIT);
                } else if meaning == Command::EndTemplate {
                    self.print_char(b':');
                }
            }
            Variable::Word(slot) => self.print_word(slot),
            Variable::WideCode(table, code) => {
                self.print_command(Command::Code(table));
                let value = self.state.code_of(table, code);
                write!(self, "{code}={value}");
            }
            // XeTeX's trace does not know these.
            Variable::Tokens(slot) if slot.class_pair().is_some() => self.print("?=?"),
            Variable::Glue(slot) => {
                let glue = self.state.glue_at(slot);
                self.print_slot_name(slot.name());
                self.print_char(b'=');
                self.print_spec(&glue, if slot.is_math() { "mu" } else { "pt" });
            }
            Variable::Tokens(slot) => {
                self.print_slot_name(slot.name());
                self.print_char(b'=');
                if let Some(list) = self.state.tokens_at(slot) {
                    self.print_list(list, LIST_LIMIT);
                }
            }
            Variable::Box(register) => {
                self.print_slot_name(("box", Some(register)));
                self.print_char(b'=');
            }
            Variable::Shape(shape) => {
                self.print_command(Command::Shape(shape));
                match self.state.shape(shape).map(|values| &values[..]) {
                    None | Some([]) => self.print("=0"),
                    Some(values) if shape == Shape::Paragraph => {
                        write!(self, "={}", values.len() / 2)
                    }
                    Some(values @ [first, rest @ ..]) => {
                        write!(self, "={} {first}", values.len());
                        if !rest.is_empty() {
                            self.print_esc("ETC.");
                        }
                    }
                }
            }
        }
    }

    fn print_word(&mut self, slot: WordSlot) {
        let value = self.state.word(slot);
        self.print_word_name(slot);
        self.print_char(b'=');

        match slot.decode() {
            WordKind::Dimen(_) | WordKind::DimenRegister(_) => write!(self, "{}pt", Scaled(value)),
            WordKind::CurrentFont | WordKind::Family(..) => {
                self.print_font_identifier(FontId(value as u16))
            }
            WordKind::Int(_) | WordKind::Count(_) | WordKind::Code(..) => self.print_int(value),
        }
    }
}
