//! `--vendor`: a small tree with just what one document needs.

use std::fs;
use std::path::{Path, PathBuf};

use super::deliver::write_with_folders;
use super::helpers;
use super::history::Receipt;
use super::messages::{Fallible, Message};
use crate::engine::format::recipe::Recipe;
use crate::system::{Files, RELEASE_FILE, system};

/// Files keep their places in the tree, so that they are found in the same order. What is already there stays, so
/// that several documents can share one folder.
pub fn copy_into(folder: &Path, receipt: &Receipt, files: &Files) -> Fallible {
    let format_reads = receipt.format.iter().flat_map(|format| &format.reads);
    let format_sources = format_reads.filter_map(|read| Some(&read.answer.as_ref()?.path[..]));
    for source in receipt
        .inputs()
        .into_iter()
        .chain(format_sources)
        .map(system::path_of)
    {
        if let Some(place) = place_in_tree(source, files) {
            copy(source, &folder.join(place))?;
        }
    }
    for (fingerprint, result) in &receipt.helper_results {
        copy(
            system::path_of(result),
            &helpers::vendored_path(folder, *fingerprint),
        )?;
    }
    let release = files.release().statement();
    write_with_folders(&folder.join(RELEASE_FILE), release.as_bytes())?;
    receipt.format.as_ref().map_or(Ok(()), |format| {
        add_recipe(&folder.join("web2c/fmtutil.cnf"), &format.recipe)
    })
}

fn place_in_tree(source: &Path, files: &Files) -> Option<PathBuf> {
    let below = files
        .tree_roots()
        .iter()
        .find_map(|root| source.strip_prefix(root).ok());
    let below = below
        .filter(|_| files.is_in_tree(system::bytes_of(source)))
        .map(Path::to_owned);
    // Bitmap fonts that were made on demand lie outside any tree.
    let is_bitmap = source.is_absolute() && system::bytes_of(source).ends_with(b"pk");
    below.or_else(|| Some(Path::new("fonts/pk").join(source.file_name().filter(|_| is_bitmap)?)))
}

fn copy(from: &Path, to: &Path) -> Fallible {
    let bytes = fs::read(from)
        .map_err(|error| Message::error(format!("cannot read {}: {error}", from.display())))?;
    if fs::read(to).is_ok_and(|old| old == bytes) {
        Ok(())
    } else {
        write_with_folders(to, &bytes)
    }
}

fn add_recipe(path: &Path, recipe: &Recipe) -> Fallible {
    let old = fs::read_to_string(path).unwrap_or_default();
    let others = old
        .lines()
        .filter(|line| line.split(' ').next() != Some(&recipe.name))
        .map(|line| format!("{line}\n"));
    write_with_folders(
        path,
        others
            .chain([recipe.to_line()])
            .collect::<String>()
            .as_bytes(),
    )
}
