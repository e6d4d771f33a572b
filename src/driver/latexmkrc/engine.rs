//! The kind of output that a latexmkrc asks for, and its command for the engine.

use super::settings::{RcSetting, RcSettings};
use crate::driver::formats::Formats;
use crate::driver::messages::Message;
use crate::driver::options::Switch;
use crate::driver::shell_words::ShellCommand;
use crate::driver::{Product, Request, detect};
use crate::system::{Files, ShellEscape};

/// These make no difference to the document, or ask for what rtex does anyway.
const WITHOUT_EFFECT: &str = "interaction halt-on-error recorder src-specials shell-restricted no-pdf \
                              output-format parse-first-line etex quiet max-print-line c-style-errors \
                              enable-installer disable-installer";

/// The flags whose value may be the next word.
const WITH_VALUE: &str = "interaction output-format max-print-line synctex jobname fmt \
                          output-directory aux-directory translate-file";

/// What the engine's command says of the places of files, and why it may be of no use.
#[derive(Default)]
pub struct EngineWishes {
    pub job_name: Option<RcSetting<String>>,
    pub output_folder: Option<RcSetting<String>>,
    /// The project is for an engine that rtex is not.
    pub objection: Option<Box<Message>>,
}

/// Only with `may_choose_product` does the file decide the kind of output.
pub fn apply(rc: &mut RcSettings, request: &mut Request, may_choose_product: bool) -> EngineWishes {
    let mut wishes = EngineWishes::default();
    let is_chosen_here = may_choose_product && request.product.is_none();
    let wants_pdf = request.product == Some(Product::Pdf);

    let pdf_mode = (is_chosen_here || wants_pdf)
        .then(|| rc.number("$pdf_mode"))
        .flatten();
    let pdf_mode = pdf_mode.filter(|mode| mode.value > 0);
    if is_chosen_here {
        request.product = product(rc, pdf_mode.is_some());
    }

    let engine = match &pdf_mode {
        Some(RcSetting { value: 4, .. }) => "lualatex",
        Some(RcSetting { value: 5, .. }) => "xelatex",
        Some(RcSetting { value: 2 | 3, line }) if is_chosen_here => {
            rc.decline(
                *line,
                "rtex makes the PDF directly, and not from a DVI file",
            );
            "latex"
        }
        _ if request.product == Some(Product::Pdf) => "pdflatex",
        _ => "latex",
    };
    let Some(command) = command_of(rc, engine, pdf_mode.map_or(0, |mode| mode.line)) else {
        return wishes;
    };

    let has_format = request.tex.format.is_some() || request.tex.program_name.is_some();
    let program = &command.value.program;
    let makes_pdf = request.product == Some(Product::Pdf);
    match detect::foreign_engine(program) {
        Some(_) if has_format => {}
        Some(_) if program == "lualatex" && makes_pdf => {
            rc.decline(
                command.line,
                "it asks for LuaLaTeX, and XeLaTeX is used instead",
            );
            suggest_format("xelatex", command.line, rc, request);
        }
        Some(other) if is_chosen_here => {
            let mut objection = Message::needs_engine(other).at(rc.place_of(command.line));
            objection.label = Some(format!("this asks for {program}"));
            wishes.objection = Some(objection.with_help(detect::WAY_AROUND).into());
        }
        Some(other) => rc.decline(
            command.line,
            format!("it asks for {other}, and pdfTeX is used"),
        ),
        None if matches!(&program[..], "latex" | "pdflatex") => {}
        None if program.starts_with("xe") && !makes_pdf => {
            rc.decline(command.line, "XeTeX makes no DVI file, so pdfTeX is used")
        }
        None => suggest_format(program, command.line, rc, request),
    }

    let extra = rc.texts(&format!("@extra_{engine}_options"));
    let options = RcSetting {
        value: command.value.arguments,
        line: command.line,
    };
    for options in extra.into_iter().chain([options]) {
        take_options(&options, rc, request, &mut wishes);
    }
    wishes
}

fn product(rc: &mut RcSettings, has_pdf_mode: bool) -> Option<Product> {
    if has_pdf_mode {
        Some(Product::Pdf)
    } else if rc.is_on("$postscript_mode") {
        Some(Product::PostScript)
    } else {
        rc.is_on("$dvi_mode").then_some(Product::Dvi)
    }
}

/// `chosen_at` is the line that chose this engine.
fn command_of(
    rc: &mut RcSettings,
    engine: &str,
    chosen_at: u32,
) -> Option<RcSetting<ShellCommand>> {
    let Some(RcSetting {
        value: commands,
        line,
    }) = rc.commands(&format!("${engine}"))
    else {
        return Some(RcSetting {
            value: ShellCommand::of_words(vec![engine.to_owned()])?,
            line: chosen_at,
        });
    };

    let is_engine = |command: &&ShellCommand| {
        let program = command.program.trim_end_matches("-dev");
        (program.ends_with("tex") || program.ends_with("csplain")) && !program.contains("bibtex")
    };
    if commands.is_empty() || !commands.iter().all(|command| is_engine(&command)) {
        rc.decline(line, "it runs more than the engine");
    }

    let value = commands.iter().find(is_engine)?.clone();
    Some(RcSetting { value, line })
}

fn suggest_format(name: &str, line: u32, rc: &mut RcSettings, request: &mut Request) {
    let mut files = Files::new(
        request
            .tex
            .setup("tex", &request.environment, &request.alarm),
    );
    let is_plain_name = !name.contains('/');

    if is_plain_name && Formats::can_load(name.as_bytes(), &mut files) {
        request.project.usual_format = Some(name.to_owned());
    } else if request.tex.format.is_none() {
        rc.decline(line, format!("rtex has no format called {name}"));
    }
}

/// What the command line has set already stays.
fn take_options(
    options: &RcSetting<Vec<String>>,
    rc: &mut RcSettings,
    request: &mut Request,
    wishes: &mut EngineWishes,
) {
    let line = options.line;
    let is_among = |names: &str, name: &str| names.split_whitespace().any(|known| known == name);

    let mut words = options.value.iter().map(String::as_str);
    while let Some(word) = words.next() {
        if !word.starts_with('-') {
            take_first_line(word, line, rc, request);
            continue;
        }

        let flag = word.trim_start_matches('-');
        let (name, value) = match flag.split_once('=') {
            Some(parts) => parts,
            None if is_among(WITH_VALUE, flag) => (flag, words.next().unwrap_or_default()),
            None => (flag, ""),
        };
        let setting = RcSetting {
            value: value.to_owned(),
            line,
        };

        let tex = &mut request.tex;
        match name {
            "synctex" => tex.synctex = tex.synctex.or(value.parse().ok()),
            "file-line-error" | "file-line-error-style" => {
                tex.file_line_error.fall_back_on(Switch::On)
            }
            "no-file-line-error" => tex.file_line_error.fall_back_on(Switch::Off),
            "8bit" => tex.eight_bit = true,
            "translate-file" => _ = tex.translate_file.get_or_insert(value.into()),
            "no-shell-escape" | "disable-write18" => {
                _ = tex.shell_escape.get_or_insert(ShellEscape::Off)
            }
            "shell-escape" | "shell-esc" | "enable-write18" => {
                if tex.shell_escape.is_none() && !request.untrusted {
                    rc.decline(line, "only the flag --shell-escape turns on shell escape");
                }
            }
            "fmt" => suggest_format(value, line, rc, request),
            "jobname" => wishes.job_name = Some(setting),
            "output-directory" => wishes.output_folder = Some(setting),
            _ if is_among(WITHOUT_EFFECT, name) => {}
            _ => rc.decline(line, format!("the option {word} is left out")),
        }
    }
}

/// A word that is no flag names the source, perhaps within some TeX.
fn take_first_line(word: &str, line: u32, rc: &mut RcSettings, request: &mut Request) {
    if let Some(format) = word.strip_prefix('&') {
        return suggest_format(format, line, rc, request);
    }

    let first_line = match word {
        "%P" => rc
            .text("$pre_tex_code")
            .map(|code| code.value + r"\input{%S}"),
        "%U" => rc.text("$pre_tex_code").map(|code| code.value),
        _ if word.starts_with('\\') => Some(word.replace("%T", "%S")),
        "%S" | "%T" | "%B" | "%R" if request.project.first_line.is_some() => {
            Some(r"\input{%S}".to_owned())
        }
        _ => None,
    };
    if let Some(text) =
        first_line.filter(|text| text != r"\input{%S}" || request.project.first_line.is_some())
    {
        request
            .project
            .first_line
            .get_or_insert_default()
            .push_str(&text);
    }
}
