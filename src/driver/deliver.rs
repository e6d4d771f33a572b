//! Puts the last pass's output where the user wants it, whole or not at all.

use std::fs;
use std::io::{self, Write};
use std::path::Path;

use super::document::overwrites_source;
use super::helpers::dvips;
use super::messages::{Fallible, Message};
use super::passes::Pass;
use super::{Destination, Product, Request};
use crate::system::{Files, replace_file, system};

/// The path of the finished document, if there is one.
pub fn deliver(
    pass: &mut Pass,
    request: &Request,
    messages: &mut Vec<Message>,
) -> Fallible<Option<Vec<u8>>> {
    let files = &mut pass.files;
    let Some(made) = pass.outcome.output.clone().filter(|_| !request.tex.draft) else {
        let dumped = files
            .pending_paths()
            .into_iter()
            .find(|path| path.ends_with(b".fmt"));
        if dumped.is_some() {
            files.commit_outputs()?;
        } else if pass.outcome.pages == 0 && !messages.iter().any(Message::is_error) {
            messages.push(Message::warning(
                "the document has no pages, so nothing was written",
            ));
        }
        return Ok(dumped);
    };
    let mut kind = Product::of_path(system::path_of(&made)).unwrap_or(Product::Dvi);
    let wants_postscript = request.product == Some(Product::PostScript) && kind == Product::Dvi;
    if request.destination == Destination::Usual && !wants_postscript {
        files.commit_outputs()?;
        warn_of_other_product(request, kind, messages);
        return Ok(Some(made));
    }
    let pending = files
        .pending_output(&made)
        .unwrap_or(system::path_of(&made));
    let mut bytes =
        fs::read(pending).map_err(|error| cannot_write(system::path_of(&made), error))?;
    if wants_postscript {
        (bytes, kind) = (
            dvips::convert(&bytes, &made, files, request, messages)?,
            Product::PostScript,
        );
    }
    warn_of_other_product(request, kind, messages);
    let path = match &request.destination {
        Destination::StandardOutput => {
            let written = io::stdout()
                .write_all(&bytes)
                .and_then(|()| io::stdout().flush());
            written.map_err(|error| cannot_write("standard output".as_ref(), error))?;
            None
        }
        Destination::File(path) if Product::of_path(path).is_none_or(|named| named == kind) => {
            Some(path.clone())
        }
        Destination::File(path) => Some(path.with_extension(kind.extension())),
        Destination::Usual => Some(system::path_of(&made).with_extension(kind.extension())),
    };
    if let Some(path) = &path {
        let is_input = |input: &[u8]| system::is_same_file(system::path_of(input), path);
        if files
            .record()
            .reads
            .iter()
            .filter_map(|read| read.contents_from())
            .any(is_input)
        {
            return Err(overwrites_source(path));
        }
        if request.destination == Destination::Usual && !files.may_write(path) {
            return Err(cannot_write(path, io::ErrorKind::PermissionDenied.into()));
        }
        write_with_folders(path, &bytes)?;
        move_synctex(path, files)?;
    }
    files.discard_output(&made);
    files.commit_outputs()?;
    Ok(Some(path.map_or(b"standard output".to_vec(), |path| {
        system::bytes_of(&path).to_vec()
    })))
}

/// Viewers look for it beside the document.
fn move_synctex(document: &Path, files: &mut Files) -> Fallible {
    let extensions = ["synctex", "synctex.gz"];
    let beside = |extension| system::bytes_of(&document.with_extension(extension)).to_vec();
    files.set_outdated(extensions.map(beside).into());
    for extension in extensions {
        let made = files
            .pending_paths()
            .into_iter()
            .find(|path| path.ends_with(format!(".{extension}").as_bytes()));
        if let Some(made) = made
            && let Some(Ok(bytes)) = files.pending_output(&made).map(fs::read)
        {
            files.discard_output(&made);
            files.write_generated(
                system::bytes_of(&document.with_extension(extension)),
                &bytes,
            )?;
        }
    }
    Ok(())
}

fn warn_of_other_product(request: &Request, made: Product, messages: &mut Vec<Message>) {
    if let Some(asked) = request.product.filter(|&asked| asked != made) {
        let [made, asked] = [made, asked].map(|kind| kind.extension().to_uppercase());
        messages.push(Message::warning(format!(
            "the document sets \\pdfoutput, so the output is {made} and not {asked}"
        )));
    }
}

pub fn write_with_folders(path: &Path, bytes: &[u8]) -> Fallible {
    let written = path
        .parent()
        .map_or(Ok(()), fs::create_dir_all)
        .and_then(|()| replace_file(path, bytes));
    written.map_err(|error| cannot_write(path, error))
}

fn cannot_write(path: &Path, error: io::Error) -> Box<Message> {
    Message::error(format!("cannot write {}: {error}", path.display())).into()
}
