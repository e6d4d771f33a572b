//! `--ps`: PostScript from DVI, through dvips.

use std::io;

use super::commands::Role;
use super::task::{execute, failure};
use crate::base::path::{LIST_SEPARATOR, TexPath};
use crate::driver::messages::{Fallible, Message};
use crate::driver::{Progress, Request};
use crate::system::disk::TemporaryFolder;
use crate::system::process::Invocation;
use crate::system::{FileKind, Files};

const OUTPUT: &str = "job.ps";

/// `path` is the name that the DVI file would have had.
pub fn convert(
    dvi: &[u8],
    path: &TexPath,
    files: &mut Files,
    request: &Request,
    messages: &mut Vec<Message>,
) -> Fallible<Vec<u8>> {
    (request.progress)(Progress::Helper("dvips"));
    look_up_figures(dvi, files, request)?;

    let trouble =
        |error: io::Error| Message::error(format!("cannot exchange files with dvips: {error}"));
    let name = TexPath::new(path.file_name());
    let folder = TemporaryFolder::new().map_err(trouble)?;
    folder.write(name, dvi).map_err(trouble)?;

    let invocation = invocation(files, request)
        .arguments(["-o"])
        .arguments([folder.path().join(OUTPUT), folder.path().join(name)]);
    let ending = execute("dvips", invocation, request)?;
    if !ending.has_succeeded {
        return Err(failure("dvips", &ending.printed).into());
    }

    let lines = ending.printed.lines();
    let complaints = lines.filter_map(|line| line.split_once("dvips: "));
    messages.extend(complaints.map(|(_, text)| Message::warning(format!("dvips: {text}"))));

    let postscript = folder.read(OUTPUT).map_err(trouble)?;
    Ok(without(
        &postscript,
        &TexPath::of(folder.path()).followed_by("/"),
    ))
}

/// dvips finds figures through its search path.
fn invocation(files: &mut Files, request: &Request) -> Invocation {
    let security: &[&str] = if request.untrusted {
        &["-R2", "-M"]
    } else {
        &["-R1"]
    };
    let own_command = request.project.helpers.command_for(&[Role::Dvips]);
    let search_path = files.search_path(FileKind::Tex).join(LIST_SEPARATOR);

    Invocation::of("dvips", &request.environment)
        .arguments(["-q"])
        .arguments(own_command.iter().flat_map(|command| command.words()))
        .arguments(security)
        .variable("TEXPICTS", &format!("{search_path}{LIST_SEPARATOR}"))
        .variable("TEXPSHEADERS", &format!("{LIST_SEPARATOR}{search_path}"))
}

/// This puts the figures that only a `\special` names among the build's inputs, and before the sandbox.
fn look_up_figures(dvi: &[u8], files: &mut Files, request: &Request) -> Fallible {
    for name in specials(dvi).into_iter().flat_map(file_names) {
        let is_found = files.read(FileKind::Tex, name).is_some();
        let would_expand = name.iter().any(|byte| b"`$~".contains(byte));
        let is_refused = !files.take_notices().is_empty() || !is_found && would_expand;

        if request.untrusted && is_refused {
            let name = TexPath::new(name).shown();
            let text = format!("--untrusted: refused to let dvips read {name}");
            return Err(Message::error(text).into());
        }
    }
    Ok(())
}

/// The header names the input, and the temporary folder would make each build differ.
fn without(text: &[u8], part: &[u8]) -> Vec<u8> {
    let mut kept = Vec::with_capacity(text.len());
    let mut start = 0;
    for at in memchr::memmem::find_iter(text, part) {
        kept.extend(&text[start..at]);
        start = at + part.len();
    }
    kept.extend(&text[start..]);
    kept
}

/// The words of a special that may name a file.
fn file_names(special: &[u8]) -> Vec<&[u8]> {
    let lowered = special.trim_ascii_start().to_ascii_lowercase();
    let is_literal =
        lowered.starts_with(b"ps:") || lowered.starts_with(b"\"") || lowered.starts_with(b"!");
    if is_literal && memchr::memmem::find(&lowered, b"plotfile").is_none()
        || lowered.starts_with(b"color ")
    {
        return Vec::new();
    }

    let words = special.split(|byte| b" \t\n=\"',{}".contains(byte));
    let quoted = special.split(|byte| b"\"'{}".contains(byte)).skip(1);
    let values = special
        .split(|&byte| byte == b'=')
        .skip(1)
        .map(<[u8]>::trim_ascii);

    words
        .chain(quoted)
        .chain(values)
        .filter(|word| word.iter().any(u8::is_ascii_alphabetic))
        .collect()
}

/// The texts of a DVI file's specials.
fn specials(dvi: &[u8]) -> Vec<&[u8]> {
    let number = |at: usize, length: usize| {
        let bytes = dvi.iter().skip(at).take(length);
        bytes.fold(0, |number, &byte| number << 8 | usize::from(byte))
    };

    let mut found = Vec::new();
    let mut at = 0;
    while let Some(&opcode) = dvi.get(at) {
        // Most commands come in four forms, for operands of one to four bytes.
        let size_from = |first: u8| usize::from(opcode - first) + 1;
        at += 1;
        at += match opcode {
            // set, put, their rules, and the start of a page
            128..=131 => size_from(128),
            133..=136 => size_from(133),
            132 | 137 => 8,
            139 => 44,
            // right, w and x, down, y and z
            143..=146 => size_from(143),
            147..=156 => usize::from(opcode - 147) % 5,
            157..=160 => size_from(157),
            161..=170 => usize::from(opcode - 161) % 5,
            // a change of font
            235..=238 => size_from(235),
            // a special
            239..=242 => {
                let start = at + size_from(239);
                let length = number(at, size_from(239));
                found.extend(dvi.get(start..start + length));
                size_from(239) + length
            }
            // a font's definition
            243..=246 => {
                let lengths = at + size_from(243) + 12;
                size_from(243) + 14 + number(lengths, 1) + number(lengths + 1, 1)
            }
            // the preamble and the postamble
            247 => 14 + number(at + 13, 1),
            248 => break,
            _ => 0,
        };
    }
    found
}
