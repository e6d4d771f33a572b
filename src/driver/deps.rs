//! `--deps`: the make rule for the output.

use std::path::Path;

use super::deliver::write_with_folders;
use super::document::overwrites_source;
use super::history::{Receipt, WrittenFile};
use super::messages::Fallible;
use crate::system::record::ContentHash;
use crate::system::{Files, system};

/// Each input also gets an empty rule, so that `make` goes on when one has been removed.
pub fn write(path: &Path, receipt: &Receipt, files: &Files) -> Fallible<WrittenFile> {
    let mut inputs = receipt.inputs();
    inputs.retain(|input| !files.is_in_tree(input) && system::path_of(input).is_file());
    if inputs
        .iter()
        .any(|input| system::is_same_file(system::path_of(input), path))
    {
        return Err(overwrites_source(path));
    }
    let output = receipt
        .output
        .as_deref()
        .filter(|output| system::path_of(output).exists());
    let mut rule = [
        &escaped(output.unwrap_or(system::bytes_of(path)), true)[..],
        b":",
    ]
    .concat();
    for input in &inputs {
        rule.extend([b" \\\n  ", &escaped(input, false)[..]].concat());
    }
    rule.push(b'\n');
    for input in &inputs {
        rule.extend([b"\n", &escaped(input, true)[..], b":\n"].concat());
    }
    write_with_folders(path, &rule)?;
    Ok((
        system::bytes_of(path).to_vec(),
        Some(ContentHash::of(&rule)),
    ))
}

fn escaped(path: &[u8], is_target: bool) -> Vec<u8> {
    let mut word = Vec::new();
    for (at, &byte) in path.iter().enumerate() {
        match byte {
            b'$' => word.extend(b"$$"),
            b' ' | b'#' | b':' | b'*' | b'?' | b'[' | b']' => word.extend([b'\\', byte]),
            b'%' if is_target => word.extend(br"\%"),
            // make has no escape for these, but it expands wildcards.
            b';' | b'=' | b'|' | b'\\' | ..=0x1f | 0x7f => word.push(b'?'),
            b')' | b'&' if at + 1 == path.len() => word.extend([b'[', byte, b']']),
            b'~' if at == 0 => word.extend(b"[~]"),
            _ => word.push(byte),
        }
    }
    word
}
