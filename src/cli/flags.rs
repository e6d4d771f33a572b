//! TeX Live's flags: one dash or two, and any unambiguous start of the name.
//!
//! They are parsed by hand, as `getopt_long_only` does it, because a wrong flag must be
//! passed over with a complaint where `clap` would stop.

use std::ffi::OsString;

use crate::base::path::TexPath;
use crate::driver::options::{Switch, TexOptions};
use crate::engine::{Interaction, MarkedPlaces, OutputFormat, Program};
use crate::system::{Script, ShellEscape};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Takes {
    Nothing,
    Value(&'static str),
    /// Only after `=`.
    Optional(&'static str),
}

pub struct Flag {
    pub name: &'static str,
    takes: Takes,
    programs: &'static [Program],
    /// Empty for a second name of a flag, and for one that is refused.
    help: &'static str,
}

const fn switch(name: &'static str, help: &'static str) -> Flag {
    Flag {
        name,
        takes: Takes::Nothing,
        programs: &Program::ALL,
        help,
    }
}

const fn valued(name: &'static str, value: &'static str, help: &'static str) -> Flag {
    Flag {
        takes: Takes::Value(value),
        ..switch(name, help)
    }
}

const PDFTEX: &[Program] = &[Program::PdfTex];
const XETEX: &[Program] = &[Program::XeTex];
const NOT_TEX: &[Program] = &[Program::PdfTex, Program::XeTex];
const NOT_XETEX: &[Program] = &[Program::Tex, Program::PdfTex];

const fn only(programs: &'static [Program], flag: Flag) -> Flag {
    Flag { programs, ..flag }
}

const FLAGS: &[Flag] = &[
    valued("cnf-line", "LINE", "act as if texmf.cnf began with LINE"),
    only(PDFTEX, switch("draftmode", "typeset, but write no PDF")),
    only(
        NOT_XETEX,
        switch("enc", "with -ini, add encTeX's primitives"),
    ),
    only(NOT_TEX, switch("etex", "with -ini, add e-TeX's primitives")),
    switch("file-line-error", "start error lines with file:line:"),
    switch("no-file-line-error", "start them with an exclamation mark"),
    switch("file-line-error-style", ""),
    switch("no-file-line-error-style", ""),
    valued("fmt", "NAME", "load this format"),
    valued("efmt", "NAME", ""),
    switch("halt-on-error", "end the job at its first error"),
    switch("ini", "start without a format, and allow \\dump"),
    valued(
        "interaction",
        "MODE",
        "batchmode, nonstopmode, scrollmode or errorstopmode",
    ),
    switch("ipc", ""),
    switch("ipc-start", ""),
    valued(
        "jobname",
        "NAME",
        "name the outputs NAME.dvi, NAME.log and so on",
    ),
    valued(
        "kpathsea-debug",
        "N",
        "unless N is 0, list every file lookup on standard error",
    ),
    valued("mktex", "KIND", "make missing files of KIND tfm, pk or tex"),
    valued("no-mktex", "KIND", "do not make them"),
    switch("mltex", ""),
    valued(
        "output-comment",
        "TEXT",
        "put TEXT into the DVI file instead of the date",
    ),
    valued("output-directory", "DIR", "write all files into DIR"),
    only(PDFTEX, valued("output-format", "KIND", "dvi or pdf")),
    only(XETEX, switch("no-pdf", "write XDV instead of PDF")),
    switch("parse-first-line", "obey a first line such as %&latex"),
    switch("no-parse-first-line", "ignore such a line"),
    valued(
        "progname",
        "NAME",
        "take the search paths, settings and format of NAME",
    ),
    switch("recorder", "list the files read and written in JOB.fls"),
    switch("shell-escape", "let \\write18 run any command"),
    switch("no-shell-escape", "let it run none"),
    switch("shell-restricted", "let it run those that texmf.cnf lists"),
    switch("enable-write18", ""),
    switch("disable-write18", ""),
    Flag {
        takes: Takes::Optional("LIST"),
        ..switch(
            "src-specials",
            "mark source lines in the DVI file, at each par, math or vbox",
        )
    },
    only(
        NOT_TEX,
        valued("synctex", "N", "write SyncTeX data for editors"),
    ),
    valued(
        "translate-file",
        "TCX",
        "translate characters with this table",
    ),
    valued("default-translate-file", "TCX", ""),
    switch("8bit", "print all characters as they are, never as ^^xx"),
    switch("help", "show this text"),
    switch("version", "show the version"),
];

#[derive(Debug, thiserror::Error)]
pub enum FlagError {
    /// TeX Live says so and goes on.
    #[error("{0}")]
    Ignored(String),
    #[error("{0}")]
    Refused(String),
}

/// An argument of the form `-name` or `-name=value`.
pub struct Spelt<'a> {
    pub name: &'a str,
    pub value: Option<&'a [u8]>,
}

pub fn split(argument: &[u8]) -> Option<Spelt<'_>> {
    let rest = argument
        .strip_prefix(b"--")
        .or_else(|| argument.strip_prefix(b"-"))?;
    let mut parts = rest.splitn(2, |&byte| byte == b'=');

    let name = str::from_utf8(parts.next()?).ok()?;
    let value = parts.next();
    (!name.is_empty()).then_some(Spelt { name, value })
}

fn flags_of(program: Program) -> impl Iterator<Item = &'static Flag> {
    FLAGS
        .iter()
        .filter(move |flag| flag.programs.contains(&program))
}

pub fn find(name: &str, program: Program) -> Result<&'static Flag, FlagError> {
    let starting: Vec<_> = flags_of(program)
        .filter(|flag| flag.name.starts_with(name))
        .collect();
    match starting[..] {
        [] => Err(FlagError::Ignored(format!("unrecognized option '-{name}'"))),
        // A name and its longer forms all mean the same.
        [first, ..]
            if starting
                .iter()
                .all(|flag| flag.name.starts_with(first.name)) =>
        {
            Ok(first)
        }
        _ => Err(FlagError::Ignored(format!("option '-{name}' is ambiguous"))),
    }
}

/// One line for each flag.
pub fn help(program: Program, is_listed: impl Fn(&str) -> bool) -> String {
    let line = |flag: &Flag| {
        let value = match flag.takes {
            Takes::Nothing => String::new(),
            Takes::Value(value) => format!("={value}"),
            Takes::Optional(value) => format!("[={value}]"),
        };
        format!("  {:24} {}\n", format!("-{}{value}", flag.name), flag.help)
    };
    flags_of(program)
        .filter(|flag| !flag.help.is_empty() && is_listed(flag.name))
        .map(line)
        .collect()
}

impl Flag {
    /// Takes the value from `rest` if the flag needs one and has none `attached`.
    pub fn apply(
        &self,
        attached: Option<&[u8]>,
        rest: &mut impl Iterator<Item = OsString>,
        options: &mut TexOptions,
    ) -> Result<(), FlagError> {
        let name = self.name;
        let value = match (self.takes, attached) {
            (Takes::Nothing, Some(_)) => {
                return Err(FlagError::Ignored(format!(
                    "option '-{name}' doesn't allow an argument"
                )));
            }
            (Takes::Value(_), None) => rest
                .next()
                .ok_or_else(|| {
                    FlagError::Ignored(format!("option '-{name}' requires an argument"))
                })?
                .into_encoded_bytes(),
            (_, attached) => attached.unwrap_or_default().to_vec(),
        };

        let text = String::from_utf8_lossy(&value).into_owned();
        let unknown_value = || FlagError::Ignored(format!("unknown value '{text}' for -{name}"));
        let is_on = !name.starts_with("no-");

        match name.trim_start_matches("no-").trim_end_matches("-style") {
            "cnf-line" => options.cnf_lines.push(text),
            "draftmode" => options.draft = true,
            "enc" => options.enctex = true,
            "etex" => options.etex = true,
            "file-line-error" => options.file_line_error = Switch::set_to(is_on),
            "fmt" | "efmt" => options.format = Some(value),
            "halt-on-error" => options.halt_on_error = true,
            "ini" => options.ini = true,
            "interaction" => {
                options.interaction = Some(interaction(&text).ok_or_else(unknown_value)?)
            }
            "jobname" => {
                options.job_name = Some(value.into_iter().filter(|&byte| byte != b'"').collect())
            }
            "kpathsea-debug" => options.trace_lookups = text != "0",
            "mktex" => match Script::called(&text) {
                Some(script) if is_on => options.scripts.turn_on(script),
                Some(script) => options.scripts.turn_off(script),
                // rtex makes its own formats, and TeX asks for no file of the other
                // kinds.
                None => {}
            },
            "output-comment" => {
                options.output_comment = Some(value.into_iter().take(255).collect())
            }
            "output-directory" => {
                options.output_folder =
                    Some(TexPath::new(&value).with_slashes().as_path().to_owned())
            }
            "output-format" => {
                options.output_format = Some(match &text[..] {
                    "dvi" => OutputFormat::Dvi,
                    "pdf" => OutputFormat::Pdf,
                    _ => return Err(unknown_value()),
                });
            }
            "pdf" => options.output_format = Some(OutputFormat::Dvi),
            "parse-first-line" => options.parse_first_line = Switch::set_to(is_on),
            "progname" => options.program_name = Some(text),
            "recorder" => options.recorder = true,
            "shell-escape" | "enable-write18" if is_on => {
                options.shell_escape = Some(ShellEscape::Full)
            }
            "shell-escape" | "disable-write18" => options.shell_escape = Some(ShellEscape::Off),
            "shell-restricted" => options.shell_escape = Some(ShellEscape::Restricted),
            "synctex" => {
                let value = leading_integer(&text);
                options.synctex = Some(value.unwrap_or(0));
                value.ok_or_else(unknown_value)?;
            }
            "src-specials" => {
                let list = attached.map_or("par", |_| &text);
                mark_places(list, &mut options.marked_places)?;
            }
            "translate-file" => options.translate_file = Some(value),
            "default-translate-file" => {
                options.translate_file.get_or_insert(value);
            }
            "8bit" => options.eight_bit = true,
            _ => return Err(FlagError::Refused(format!("rtex does not support -{name}"))),
        }
        Ok(())
    }
}

/// As C's `strtol` reads it: in base 16 after `0x`, in base 8 after `0`, and up to the
/// first other character.
fn leading_integer(text: &str) -> Option<i32> {
    let text = text.trim_ascii_start();
    let sign = if text.starts_with('-') { -1 } else { 1 };
    let text = text.strip_prefix(['-', '+']).unwrap_or(text);

    let (radix, digits) = match text.as_bytes() {
        [b'0', b'x' | b'X', ..] => (16, &text[2..]),
        [b'0', ..] => (8, text),
        _ => (10, text),
    };
    let digits = digits.split(|c: char| !c.is_digit(radix)).next()?;
    Some(sign * i32::from_str_radix(digits, radix).ok()?)
}

/// Adds the places of a list such as `par,math`. An unknown one does not keep the others
/// from counting.
fn mark_places(list: &str, places: &mut MarkedPlaces) -> Result<(), FlagError> {
    let mut result = Ok(());
    places.first_characters = false;

    for word in list.split([',', ' ']).filter(|word| !word.is_empty()) {
        match word.strip_prefix("every").unwrap_or(word) {
            "par" | "auto" => {
                places.indents = true;
                places.first_characters = true;
            }
            "math" => places.formulas = true,
            "vbox" => places.centred_boxes = true,
            "parend" | "cr" | "hbox" | "display" => places.others = true,
            "none" => *places = MarkedPlaces::default(),
            _ => {
                let complaint = format!("unknown value '{word}' for -src-specials");
                result = Err(FlagError::Ignored(complaint));
            }
        }
    }
    result
}

fn interaction(name: &str) -> Option<Interaction> {
    match name {
        "batchmode" => Some(Interaction::Batch),
        "nonstopmode" => Some(Interaction::Nonstop),
        "scrollmode" => Some(Interaction::Scroll),
        "errorstopmode" => Some(Interaction::ErrorStop),
        _ => None,
    }
}
