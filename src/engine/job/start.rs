//! The banner, the first line and the format.

use crate::base::diagnostic::{Diagnostic, Severity, Topic};
use crate::base::flow::Flow;
use crate::base::parameters::{Dialect, IntParam};
use crate::base::printer::Printer;
use crate::base::token::{Category, Token};
use crate::engine::Engine;
use crate::engine::format::image::Image;
use crate::engine::input::lines::without_trailing_spaces;
use crate::engine::job::{FormatError, FormatSource, Host};
use crate::engine::job_files::{ENCTEX_NOTICE, banner, shell_notice};
use crate::engine::state::State;
use crate::engine::{Keyboard, OutputFormat, Program, Settings};
use crate::engine::{Lasting, Outside};
use crate::system::Files;

const INITEX: &[u8] = b" (INITEX)";

/// An engine that is ready to read its first line. If there can be none, the files come
/// back.
pub(super) fn prepare(
    settings: Settings,
    host: Host,
    mut files: Files,
) -> Result<Box<Engine>, Box<Files>> {
    let Host {
        terminal,
        mut keyboard,
        mut observer,
        mut formats,
        earlier_pass,
    } = host;

    let mut printer = Printer::new(terminal, settings.limits.max_print_line);
    print_banner(&mut printer, &settings, &files);
    let begun = first_line(&settings, keyboard.as_mut(), &mut printer).and_then(|line| {
        let mut start = FirstLine {
            position: spaces_at(&line, 0),
            line,
            printer: &mut printer,
            settings: &settings,
        };

        let image = start.load_format(formats.as_mut(), &mut files)?;
        let (state, rest) = image.map_or_else(
            || (start.initial_state(), None),
            |image| (image.state, Some(image.rest)),
        );
        Ok((state, rest, start.line, start.position))
    });

    let (state, rest, line, position) = match begun {
        Ok(begun) => begun,
        Err(reason) => {
            printer.raw_to_terminal(format!("{reason}\n").as_bytes());
            printer.flush_terminal();
            if let Some(observer) = &mut observer {
                observer.report(Diagnostic::new(
                    Severity::Error,
                    Topic::Fatal,
                    reason.trim_start_matches(['\n', '!', ' ']),
                ));
            }
            return Err(Box::new(files));
        }
    };

    let lasting = Lasting::new(state, printer, &settings);
    let mut engine = Engine::new(lasting, Outside::new(settings, files, keyboard, observer));
    engine.lasting.job.format_identity = INITEX.to_vec();
    if let Some(rest) = rest {
        rest.install(&mut engine);
    }

    engine.apply_settings();
    engine.lasting.input.source.line.text = line;
    engine
        .lasting
        .input
        .source
        .line
        .begin(&engine.lasting.state);
    engine.lasting.input.source.line.position = position;

    // Marks of source lines are in every paragraph, and one of them has a name of its own.
    let has_marks = engine.outside.settings.marked_places.notice().is_some();
    if let Some(earlier) =
        earlier_pass.filter(|_| engine.outside.stress.allows_steps() && !has_marks)
    {
        let earlier = earlier(&engine.outside.files);
        engine.begin_steps(earlier);
    }
    Ok(engine)
}

fn print_banner(printer: &mut Printer, settings: &Settings, files: &Files) {
    let format = if settings.ini {
        INITEX.to_vec()
    } else {
        [b" (preloaded format=", &settings.format_name[..], b")"].concat()
    };
    printer.raw_to_terminal(
        &[
            banner(settings.program, files.release()).as_bytes(),
            &format,
            b"\n",
        ]
        .concat(),
    );
    for notice in shell_notice(files)
        .into_iter()
        .chain(settings.marked_places.notice())
    {
        printer.raw_to_terminal(format!("{notice}\n").as_bytes());
    }

    if let Some(tables) = &settings.char_tables {
        printer.raw_to_terminal(&[b" (", &tables.path[..], b")\n"].concat());
    }
}

fn spaces_at(line: &[u8], position: usize) -> usize {
    position
        + line[position..]
            .iter()
            .take_while(|&&byte| byte == b' ')
            .count()
}

/// TeX calls this `init_terminal`.
fn first_line(
    settings: &Settings,
    keyboard: &mut dyn Keyboard,
    printer: &mut Printer,
) -> Result<Vec<u8>, String> {
    let mut line = without_trailing_spaces(&settings.first_line).to_vec();
    while line.is_empty() {
        printer.raw_to_terminal(b"**");
        printer.flush_terminal();
        let typed = keyboard
            .read_line()
            .ok_or("\n! End of file on the terminal... why?")?;
        line = without_trailing_spaces(&typed).to_vec();
        if line.is_empty() {
            printer.raw_to_terminal(b"Please type the name of your input file.\n");
        }
    }

    if let Some(tables) = &settings.char_tables {
        line.iter_mut()
            .for_each(|byte| *byte = tables.to_internal[usize::from(*byte)]);
    }
    Ok(line)
}

/// The first line, while its `&format` or `*` is being read.
struct FirstLine<'a> {
    line: Vec<u8>,
    position: usize,
    printer: &'a mut Printer,
    settings: &'a Settings,
}

impl FirstLine<'_> {
    fn asks_for_etex(&self) -> bool {
        let is_starred = self.line.get(self.position) == Some(&b'*');
        self.settings.ini
            && self.settings.program != Program::Tex
            && (self.settings.etex || is_starred)
    }

    fn initial_state(&mut self) -> State {
        let mut state = State::new();
        let dialects = [
            (Dialect::Shared, self.settings.program != Program::Tex),
            (Dialect::XeTex, self.settings.program == Program::XeTex),
            (Dialect::PdfTex, self.settings.program == Program::PdfTex),
            (Dialect::EncTex, self.settings.enctex),
            (Dialect::ETex, self.asks_for_etex()),
        ];

        dialects
            .into_iter()
            .filter(|&(_, is_on)| is_on)
            .for_each(|(dialect, _)| state.enable(dialect));
        self.position +=
            usize::from(state.dialects.etex && self.line.get(self.position) == Some(&b'*'));
        state
    }

    /// The format that the job starts from, if any. TeX calls this `open_fmt_file`.
    fn load_format(
        &mut self,
        formats: &mut dyn FormatSource,
        files: &mut Files,
    ) -> Result<Option<Image>, String> {
        let is_named = self.line.get(self.position) == Some(&b'&');
        if self.asks_for_etex()
            || (self.settings.ini && !is_named && !self.settings.format_is_forced)
        {
            return Ok(None);
        }

        let file_name = |name: &[u8]| {
            format!(
                "{}.fmt",
                String::from_utf8_lossy(name.strip_suffix(b".fmt").unwrap_or(name))
            )
        };

        let default = &self.settings.format_name;
        let mut found = Err(FormatError::NotFound);
        if is_named {
            let name = self.line[self.position + 1..]
                .split(|&byte| byte == b' ')
                .next()
                .unwrap_or_default();
            found = formats.load(name, self.settings.program, files);

            if matches!(found, Err(FormatError::NotFound)) {
                let apology = format!(
                    "Sorry, I can't find the format `{}'; will try `{}'.\n",
                    file_name(name),
                    file_name(default)
                );
                self.printer.raw_to_terminal(apology.as_bytes());
            }
            self.position = spaces_at(&self.line, self.position + 1 + name.len());
        }

        if matches!(found, Err(FormatError::NotFound)) {
            found = formats.load(default, self.settings.program, files);
        }

        match found {
            Ok(bytes) => Image::load(bytes)
                .map(Some)
                .ok_or_else(|| "The format file is damaged.".to_owned()),
            Err(FormatError::NotFound) => Err(format!(
                "I can't find the format file `{}'!",
                file_name(default)
            )),
            Err(FormatError::Unusable(reason)) => Err(reason),
        }
    }
}

impl Engine {
    /// Lets the command line and the clock override the format.
    fn apply_settings(&mut self) {
        self.lasting.state.dialects.release = self.outside.files.release();

        if let Some(tables) = &self.outside.settings.char_tables {
            let is_identity = tables
                .to_internal
                .iter()
                .enumerate()
                .all(|(byte, &code)| byte == usize::from(code));
            self.lasting.internal_codes = (!is_identity).then(|| tables.to_internal.into());
            self.lasting.printer.external = tables.to_external;
            self.lasting.printer.printable = tables.printable;
        }

        if self.outside.settings.eight_bit {
            self.lasting.printer.printable = [true; 256];
        }

        self.lasting.printer.is_unicode = self.lasting.state.dialects.xetex;

        // XeTeX has the parameter too, though no primitive for it.
        let dialects = self.lasting.state.dialects;
        let format = match self.outside.settings.output_format {
            given if dialects.xetex => given.or(Some(OutputFormat::Pdf)),
            given => given.filter(|_| dialects.pdftex),
        };

        let date = self.outside.settings.clock.date();
        for (param, value) in [
            (IntParam::Time, Some(self.outside.settings.clock.minutes())),
            (IntParam::Day, Some(date.day().into())),
            (IntParam::Month, Some(date.month().into())),
            (IntParam::Year, Some(date.year().into())),
            (
                IntParam::PdfOutput,
                format.map(|format| (format == OutputFormat::Pdf).into()),
            ),
            (
                IntParam::PdfDraftMode,
                self.outside.settings.draft.then_some(1),
            ),
            (
                IntParam::Synctex,
                Some(
                    self.outside
                        .settings
                        .synctex
                        .filter(|&value| value != 0)
                        .map_or(0, |value| value | 1),
                ),
            ),
        ] {
            value
                .into_iter()
                .for_each(|value| self.lasting.state.overwrite_int(param, value));
        }

        if self.lasting.state.dialects.etex {
            self.lasting
                .printer
                .raw_to_terminal(b"entering extended mode\n");
        }

        if self.lasting.state.dialects.enctex {
            self.lasting
                .printer
                .raw_to_terminal(format!("{ENCTEX_NOTICE}.\n").as_bytes());
            if self.outside.settings.char_tables.is_some() {
                self.lasting
                    .printer
                    .raw_to_terminal(b" (\\xordcode, \\xchrcode, \\xprncode overridden by TCX)\n");
            }
        }
        self.reset_target();
    }

    /// A first line that does not start with a command is a file name.
    pub(super) fn open_first_file(&mut self) -> Flow {
        let line = &self.lasting.input.source.line;
        match line.text.get(line.position..) {
            Some(text @ [_, _, ..])
                if self
                    .lasting
                    .state
                    .characters(text)
                    .next()
                    .is_some_and(|first| {
                        self.lasting.state.category_of(first) != Category::Escape
                    }) =>
            {
                self.start_input(Token::EMPTY_NAME)
            }
            _ => Ok(()),
        }
    }
}
