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

    let path = final_path(made, kind, request);
    match &path {
        Some(path) => write_document(path, &bytes, files, request)?,
        None => {
            print_document(&bytes).map_err(|error| cannot_write(STANDARD_OUTPUT.as_ref(), error))?
        }
    }

    files.discard_output(made);
    files.commit_outputs()?;
    Ok(Some(path.unwrap_or(STANDARD_OUTPUT.into()).into()))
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

/// `None` for standard output. A name never claims another kind than the file has.
fn final_path(made: &TexPath, kind: Product, request: &Request) -> Option<PathBuf> {
    let path = match &request.destination {
        Destination::StandardOutput => return None,
        Destination::File(path) => path,
        Destination::Usual => made.as_path(),
    };

    Some(match Product::of_path(path) {
        Some(named) if named != kind => path.with_extension(kind.extension()),
        _ => path.to_owned(),
    })
}

fn print_document(bytes: &[u8]) -> io::Result<()> {
    io::stdout().write_all(bytes)?;
    io::stdout().flush()
}

fn write_document(path: &Path, bytes: &[u8], files: &mut Files, request: &Request) -> Fallible {
    let reads = files.record().reads.iter();
    let mut inputs = reads.filter_map(|read| read.contents_from());
    if inputs.any(|input| is_same_file(input, path)) {
        return Err(overwrites_source(path));
    }

    // A name that the user gave is not the document's to choose, so it may lie outside
    // the sandbox.
    if request.destination == Destination::Usual && !files.may_write(path) {
        return Err(cannot_write(path, io::ErrorKind::PermissionDenied.into()));
    }

    write_with_folders(path, bytes)?;
    move_synctex(path, files)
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
