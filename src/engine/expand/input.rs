//! `\input`, `\endinput` and `\scantokens`.
//!
//! They are expandable because all that they do is change where the next token comes
//! from. `\scantokens` prints its text and reads that as a file, so both have lines, an
//! end, and `\everyeof`. `\endinput` takes effect only when the present line is used up.

use crate::base::flow::Flow;
use crate::base::parameters::IntParam;
use crate::base::token::Token;
use crate::engine::Engine;
use crate::engine::input::lines::Lines;
use crate::engine::input::source::Origin;
use crate::engine::scan::file_name::Purpose;
use crate::engine::state::command::InputCommand;
use crate::system::InputText;
use crate::typeset::OutputName;

impl Engine {
    #[inline(never)]
    pub(super) fn expand_input(&mut self, name: Token, kind: InputCommand) -> Flow {
        match kind {
            InputCommand::Input if self.scratch.is_in_file_name => self.insert_relax_before(name),
            InputCommand::Input => self.start_input(name),
            InputCommand::ScanTokens => self.rescan(name),
            InputCommand::EndInput => {
                self.lasting.input.ends_after_line = true;
                Ok(())
            }
        }
    }

    /// Scans a file name, and starts to read that file.
    pub(crate) fn start_input(&mut self, command: Token) -> Flow {
        let mut name = self.scan_file_name(command)?;
        self.check_room_for_source()?;
        let file = loop {
            match self
                .outside
                .files
                .open_input(&self.external_name(&name.whole()))
            {
                Some(file) => break file,
                None => name = self.ask_for_file_name(name, Purpose::Input, "")?,
            }
        };
        let tag = self.lasting.input.register_file(file.path.clone());
        self.note_spelling(tag, &name.area);
        let lines = match file.text {
            InputText::Long(rest) => {
                self.outside.long_files.push((tag, rest));
                Lines::of_long_file()
            }
            InputText::Whole(text) => {
                self.note_input(tag, &text);
                Lines::of_file(text)
            }
        };
        self.begin_source(Origin::File(tag), lines)?;

        let name = OutputName::parse(&file.path);
        if self.lasting.job.name.is_none() {
            self.name_job(&name.name);
            self.open_log()?;
        }
        self.open_parenthesis(&file.path, self.lasting.printer.length_of(&file.path) + 2);
        if self.is_on(IntParam::TracingStackLevels) {
            self.trace_input(&name);
        }
        // Even an empty file has one line.
        self.lasting.input.source.at.line = 1;
        self.apply_default_encoding()?;
        self.fetch_line()?;
        self.begin_line()
    }

    fn open_parenthesis(&mut self, label: &[u8], room: usize) {
        self.lasting.transcript.open_parenthesis();
        let out = self.out();
        out.make_room(room);
        out.print_char(b'(');
        out.print_bytes(label);
        out.flush_terminal();
    }

    fn trace_input(&mut self, name: &OutputName) {
        let depth = self.lasting.input.depth() - 1;
        let is_shallow = (depth as i32) < self.int(IntParam::TracingStackLevels);
        let out = self.out();
        out.begin_diagnostic();
        out.print_ln();
        write!(
            out,
            "~{}INPUT ",
            if is_shallow {
                ".".repeat(depth)
            } else {
                "~".to_owned()
            }
        );

        out.print_bytes(&name.name);
        out.print_bytes(&name.extension);
        out.print_ln();
        out.end_diagnostic(false);
    }

    fn split_at_new_line_char(&self, text: Vec<u8>) -> Lines {
        const NEVER_IN_UTF8: u8 = 0xFF;

        let state = &self.lasting.state;
        match state.code_point(IntParam::NewLineChar) {
            Some(end @ 0x80..) if state.dialects.xetex => {
                let mut marked = Vec::new();
                for code in state.characters(&text) {
                    if code == end {
                        marked.push(NEVER_IN_UTF8)
                    } else {
                        state.push_character(code, &mut marked)
                    }
                }
                Lines::split_at(marked, Some(NEVER_IN_UTF8))
            }
            _ => Lines::split_at(text, state.character(IntParam::NewLineChar)),
        }
    }

    fn rescan(&mut self, name: Token) -> Flow {
        let start = self.scan_text(name, false)?;
        let text = self.take_text_as_string(start);
        let lines = self.split_at_new_line_char(text);
        let traced = self.is_on(IntParam::TracingScanTokens);

        self.begin_source(Origin::Rescanned { traced }, lines)?;
        if traced {
            self.open_parenthesis(b" ", 3);
        }
        Ok(())
    }
}
