//! `--vendor`: a small tree with just what one document needs.

use std::path::{Path, PathBuf};

use super::deliver::write_with_folders;
use super::messages::{Fallible, Message};
use super::receipt::Receipt;
use super::xelatex_choice;
use crate::base::path::TexPath;
use crate::engine::format::recipe::Recipe;
use crate::system::{Files, RELEASE_FILE, disk, is_font_file};

/// Files keep their places in the tree, so that they are found in the same order. What is
/// already there stays, so that several documents can share one folder.
pub fn copy_into(folder: &Path, job_name: &TexPath, receipt: &Receipt, files: &Files) -> Fallible {
    let format_reads = receipt.format.iter().flat_map(|format| &format.reads);
    let format_sources = format_reads.filter_map(|read| read.path());
    for source in receipt.inputs().into_iter().chain(format_sources) {
        if let Some(place) = place_in_tree(source, files) {
            copy(source, &folder.join(place))?;
        }
    }

    for result in &receipt.helper_results {
        copy(&result.path, &result.place_in(folder))?;
    }

    let mark = xelatex_choice::mark_in(folder, job_name);
    match receipt.program_name == "xelatex" {
        true => write_with_folders(&mark, b"")?,
        false => _ = disk::remove_file(&mark),
    }

    let release = files.release().statement();
    write_with_folders(&folder.join(RELEASE_FILE), release.as_bytes())?;
    match &receipt.format {
        Some(format) => add_recipe(&folder.join("web2c/fmtutil.cnf"), &format.recipe),
        None => Ok(()),
    }
}

/// `None` for a file of the user's own.
fn place_in_tree(source: &TexPath, files: &Files) -> Option<PathBuf> {
    let mirror = files.setup().mirror();
    if let Some(place) = mirror.and_then(|mirror| mirror.place_in_tree(source)) {
        return Some(place.into());
    }

    let mut roots = files.tree_roots().iter();
    let below = roots.find_map(|root| source.as_path().strip_prefix(root).ok());
    if let Some(below) = below.filter(|_| files.is_in_tree(source)) {
        return Some(below.to_owned());
    }

    // The system's fonts lie outside any tree, and so do bitmap fonts that were made on demand.
    let folder = match source.extension() {
        _ if !source.is_absolute() => return None,
        [.., b'p', b'k'] => "fonts/pk",
        b"otf" | b"OTF" => "fonts/opentype/system",
        _ if is_font_file(source) => "fonts/truetype/system",
        _ => return None,
    };
    Some(Path::new(folder).join(TexPath::new(source.file_name())))
}

fn copy(from: &TexPath, to: &Path) -> Fallible {
    let bytes =
        disk::read(from).map_err(|error| Message::error(format!("cannot read {from}: {error}")))?;
    if disk::read(to).is_ok_and(|old| old == bytes) {
        return Ok(());
    }
    write_with_folders(to, &bytes)
}

/// In place of any line for a format of the same name.
fn add_recipe(path: &Path, recipe: &Recipe) -> Fallible {
    let old = disk::read(path).unwrap_or_default();
    let old = String::from_utf8_lossy(&old);
    let others = old
        .lines()
        .filter(|line| line.split(' ').next() != Some(&recipe.name));

    let mut text: String = others.map(|line| format!("{line}\n")).collect();
    text += &recipe.to_line();
    write_with_folders(path, text.as_bytes())
}
