//! `--ps`: PostScript from DVI, through dvips.

use std::fs;
use std::process::Command;

use super::{execute, failure};
use crate::driver::messages::{Fallible, Message};
use crate::driver::{Progress, Request};
use crate::system::system::{self, Software};
use crate::system::{FileKind, Files};

/// dvips runs in a temporary folder, and finds figures through its search path.
pub fn convert(
    dvi: &[u8],
    path: &[u8],
    files: &mut Files,
    request: &Request,
    messages: &mut Vec<Message>,
) -> Fallible<Vec<u8>> {
    (request.progress)(Progress::Helper("dvips"));
    let trouble = |error: std::io::Error| {
        Message::error(format!("cannot exchange files with dvips: {error}"))
    };
    // Looking the names up also puts figures that only a `\special` names among the build's inputs.
    for name in specials(dvi).into_iter().flat_map(file_names) {
        let is_found = files.read(FileKind::Tex, name).is_some();
        let is_refused = !files.take_notices().is_empty()
            || !is_found && name.iter().any(|byte| b"`$~".contains(byte));
        if request.untrusted && is_refused {
            return Err(Message::error(format!(
                "--untrusted: refused to let dvips read {}",
                system::shown(name)
            ))
            .into());
        }
    }
    let folder = tempfile::Builder::new()
        .prefix("rtex-")
        .tempdir()
        .map_err(trouble)?;
    let input = folder
        .path()
        .join(system::path_of(system::split_folder(path).1));
    let output = folder.path().join("job.ps");
    fs::write(&input, dvi).map_err(trouble)?;
    let mut command = Command::new("dvips");
    command
        .args(["-q", if request.untrusted { "-R2" } else { "-R1" }])
        .args(request.untrusted.then_some("-M"));
    command.arg("-o").arg(&output).arg(&input);
    let search_path = files.search_path(FileKind::Tex).join(":") + ":";
    command.env("TEXPICTS", &search_path).env(
        "TEXPSHEADERS",
        format!(":{}", search_path.trim_end_matches(':')),
    );
    let (has_succeeded, printed) = execute(command, Software::TexPrograms, request)?;
    if !has_succeeded {
        return Err(failure("dvips", &printed).into());
    }
    let complaints = printed
        .lines()
        .filter_map(|line| line.split_once("dvips: "));
    messages.extend(complaints.map(|(_, text)| Message::warning(format!("dvips: {text}"))));
    let postscript = fs::read(output).map_err(trouble)?;
    Ok(without(
        &postscript,
        &[system::bytes_of(folder.path()), b"/"].concat(),
    ))
}

/// The header names the input, and the temporary folder would make each build differ.
fn without(text: &[u8], part: &[u8]) -> Vec<u8> {
    let (mut kept, mut start) = (Vec::with_capacity(text.len()), 0);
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

fn specials(dvi: &[u8]) -> Vec<&[u8]> {
    let number = |at: usize, length: usize| {
        dvi.iter()
            .skip(at)
            .take(length)
            .fold(0, |n, &byte| n << 8 | usize::from(byte))
    };
    let (mut found, mut at) = (Vec::new(), 0);
    while let Some(&opcode) = dvi.get(at) {
        let size_from = |first: u8| usize::from(opcode - first) + 1;
        at += 1;
        at += match opcode {
            128..=131 => size_from(128),
            133..=136 => size_from(133),
            132 | 137 => 8,
            139 => 44,
            143..=146 => size_from(143),
            147..=156 => usize::from(opcode - 147) % 5,
            157..=160 => size_from(157),
            161..=170 => usize::from(opcode - 161) % 5,
            235..=238 => size_from(235),
            239..=242 => {
                let (start, length) = (at + size_from(239), number(at, size_from(239)));
                found.extend(dvi.get(start..start + length));
                size_from(239) + length
            }
            243..=246 => {
                size_from(243)
                    + 14
                    + number(at + size_from(243) + 12, 1)
                    + number(at + size_from(243) + 13, 1)
            }
            247 => 14 + number(at + 13, 1),
            248 => break,
            _ => 0,
        };
    }
    found
}
