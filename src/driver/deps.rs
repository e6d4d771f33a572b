//! What `make` needs: the rule that `--deps` writes, and an output that is dated after
//! its inputs.

use std::path::Path;

use super::deliver::write_with_folders;
use super::document::overwrites_source;
use super::messages::Fallible;
use super::written::WrittenFile;
use crate::base::path::TexPath;
use crate::system::record::ContentHash;
use crate::system::{disk, is_same_file};

/// After a source was only touched, `make` would otherwise go on calling rtex.
pub fn date_after(output: &TexPath, inputs: &[&TexPath]) {
    let newest = inputs.iter().filter_map(disk::modified).max();
    if newest > disk::modified(output) && disk::is_file(output) {
        let _ = disk::touch(output);
    }
}

/// Each input also gets an empty rule, so that `make` goes on when one has been removed.
pub fn write(
    path: &Path,
    output: Option<&TexPath>,
    mut inputs: Vec<&TexPath>,
) -> Fallible<WrittenFile> {
    inputs.retain(|input| disk::is_file(input));
    if inputs
        .iter()
        .any(|input| is_same_file(input.as_path(), path))
    {
        return Err(overwrites_source(path));
    }

    let output = output.filter(|output| disk::exists(output));
    let mut rule = escaped(output.unwrap_or(TexPath::of(path)), RuleSide::Target);
    rule.push(b':');
    for input in &inputs {
        rule.extend(b" \\\n  ");
        rule.extend(escaped(input, RuleSide::Prerequisite));
    }
    rule.push(b'\n');

    for input in &inputs {
        rule.push(b'\n');
        rule.extend(escaped(input, RuleSide::Target));
        rule.extend(b":\n");
    }

    write_with_folders(path, &rule)?;
    Ok(WrittenFile {
        path: TexPath::of(path).to_owned(),
        hash: Some(ContentHash::of(&rule)),
    })
}

/// Of a rule's colon.
#[derive(Clone, Copy, PartialEq, Eq)]
enum RuleSide {
    Target,
    Prerequisite,
}

fn escaped(path: &TexPath, side: RuleSide) -> Vec<u8> {
    let mut word = Vec::new();
    for (at, &byte) in path.iter().enumerate() {
        match byte {
            b'$' => word.extend(b"$$"),
            b' ' | b'#' | b':' | b'*' | b'?' | b'[' | b']' => word.extend([b'\\', byte]),
            b'%' if side == RuleSide::Target => word.extend(br"\%"),
            // make has no escape for these, but it expands wildcards.
            b';' | b'=' | b'|' | b'\\' | ..=0x1f | 0x7f => word.push(b'?'),
            b')' | b'&' if at + 1 == path.len() => word.extend([b'[', byte, b']']),
            b'~' if at == 0 => word.extend(b"[~]"),
            _ => word.push(byte),
        }
    }
    word
}
