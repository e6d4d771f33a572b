//! Puts the last pass's output where the user wants it, whole or not at all.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use super::document::overwrites_source;
use super::helpers::dvips;
use super::messages::{Fallible, Message};
use super::passes::Pass;
use super::{Destination, Product, Request};
use crate::base::path::{TexPath, TexPathBuf};
use crate::system::{Files, disk, is_same_file, replace_file};

const STANDARD_OUTPUT: &str = "standard output";

/// The path of the finished document, if there is one.
pub fn deliver(
    pass: &mut Pass,
    request: &Request,
    messages: &mut Vec<Message>,
) -> Fallible<Option<TexPathBuf>> {
    let Some(made) = pass.outcome.output.as_ref().filter(|_| !request.tex.draft) else {
        return deliver_format(pass, messages);
    };
    let made = TexPath::new(made);
    let files = &mut pass.files;

    let kind = Product::of_path(made.as_path()).unwrap_or(Product::Dvi);
    let is_converted = request.product == Some(Product::PostScript) && kind == Product::Dvi;
    let kind = if is_converted {
        Product::PostScript
    } else {
        kind
    };
    if matches!(request.destination, Destination::Pictures(_)) && kind != Product::Pdf {
        return Err(needs_pdf("pictures").into());
    }
    warn_of_other_product(request, kind, messages);
    if request.destination == Destination::Usual && !is_converted {
        files.commit_outputs()?;
        return Ok(Some(made.to_owned()));
    }

    let pending = files.pending_output(made).unwrap_or(made.as_path());
    let mut bytes = disk::read(pending).map_err(|error| cannot_write(made.as_path(), error))?;
    if is_converted {
        bytes = dvips::convert(&bytes, made, files, request, messages)?;
    }

    let path = match &request.destination {
        Destination::Usual => write_document(made.as_path(), kind, &bytes, files, request)?,
        Destination::File(path) => write_document(path, kind, &bytes, files, request)?,
        Destination::StandardOutput => print_document(&bytes)?,
        Destination::Pictures(pictures) => pictures.write(bytes, files, request, messages)?,
    };

    files.discard_output(made);
    files.commit_outputs()?;
    Ok(Some(path.into()))
}

pub fn needs_pdf(what: &str) -> Message {
    Message::error(format!(
        "{what} can only be made from PDF, and the output is DVI"
    ))
    .with_help("take `\\pdfoutput=0` out of the document, or choose a format for pdfTeX")
}

/// A pass that made no document may have dumped a format.
fn deliver_format(pass: &mut Pass, messages: &mut Vec<Message>) -> Fallible<Option<TexPathBuf>> {
    let dumped = pending_with(".fmt", &pass.files);
    if dumped.is_some() {
        pass.files.commit_outputs()?;
    } else if pass.outcome.pages == 0 && !messages.iter().any(Message::is_error) {
        messages.push(Message::warning(
            "the document has no pages, so nothing was written",
        ));
    }
    Ok(dumped)
}

fn pending_with(suffix: &str, files: &Files) -> Option<TexPathBuf> {
    let paths = files.pending_paths();
    let path = paths
        .iter()
        .find(|path| path.ends_with(suffix.as_bytes()))?;
    Some(TexPath::new(path).to_owned())
}

fn print_document(bytes: &[u8]) -> Fallible<PathBuf> {
    let printed = io::stdout().write_all(bytes);
    printed
        .and_then(|()| io::stdout().flush())
        .map_err(|error| cannot_write(STANDARD_OUTPUT.as_ref(), error))?;
    Ok(STANDARD_OUTPUT.into())
}

/// Gives the path that it took: a name never claims another kind than the file has.
fn write_document(
    wanted: &Path,
    kind: Product,
    bytes: &[u8],
    files: &mut Files,
    request: &Request,
) -> Fallible<PathBuf> {
    let path = match Product::of_path(wanted) {
        Some(named) if named != kind => wanted.with_extension(kind.extension()),
        _ => wanted.to_owned(),
    };
    spare_inputs(&path, files)?;

    // A name that the user gave is not the document's to choose, so it may lie outside
    // the sandbox.
    if request.destination == Destination::Usual && !files.may_write(&path) {
        return Err(cannot_write(&path, io::ErrorKind::PermissionDenied.into()));
    }

    write_with_folders(&path, bytes)?;
    move_synctex(&path, files)?;
    Ok(path)
}

/// Fails if the document has read the file at `path`.
pub fn spare_inputs(path: &Path, files: &Files) -> Fallible {
    let reads = files.record().reads.iter();
    let mut inputs = reads.filter_map(|read| read.contents_from());

    match disk::exists(path) && inputs.any(|input| is_same_file(input, path)) {
        true => Err(overwrites_source(path)),
        false => Ok(()),
    }
}

/// Viewers look for it beside the document.
fn move_synctex(document: &Path, files: &mut Files) -> Fallible {
    let extensions = ["synctex", "synctex.gz"];
    let beside = |extension| TexPathBuf::from(document.with_extension(extension));
    files.set_outdated(extensions.map(beside).into());

    for extension in extensions {
        if let Some(made) = pending_with(&format!(".{extension}"), files)
            && let Some(Ok(bytes)) = files.pending_output(&made).map(disk::read)
        {
            files.discard_output(&made);
            files.write_generated(TexPath::of(&document.with_extension(extension)), &bytes)?;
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
        .map_or(Ok(()), disk::create_folder)
        .and_then(|()| replace_file(path, bytes));
    written.map_err(|error| cannot_write(path, error))
}

fn cannot_write(path: &Path, error: io::Error) -> Box<Message> {
    Message::error(format!("cannot write {}: {error}", path.display())).into()
}
