//! Which document a latexmkrc is for, and where its files go. These count only when no
//! file was named.

use std::path::{Path, PathBuf};

use super::engine::EngineWishes;
use super::settings::{LEADS_OUTSIDE, RcSetting, RcSettings};
use crate::base::path::TexPath;
use crate::driver::{Destination, Product, Request, main_file, wildcards};
use crate::system::disk;

/// The documents that `@default_files` names, or else those of the working folder.
pub fn candidates(rc: &mut RcSettings, request: &Request) -> Vec<PathBuf> {
    let mut named = |name| {
        let Some(RcSetting {
            value: patterns,
            line,
        }) = rc.texts(name)
        else {
            return Vec::new();
        };

        let is_allowed = |path: &str| !request.untrusted || disk::is_openly_within(path, "");
        let names_in = |folder: &str| match is_allowed(folder) {
            true => disk::names_in(folder),
            false => Vec::new(),
        };

        let mut paths = Vec::new();
        for pattern in patterns {
            let names = wildcards::expand(&pattern, &names_in);
            if !names
                .iter()
                .all(|name| is_allowed(name) && is_allowed(&format!("{name}.tex")))
            {
                rc.decline(line, LEADS_OUTSIDE);
            } else if names == [pattern] {
                paths.extend(names.into_iter().map(PathBuf::from));
            } else {
                paths.extend(main_file::among(
                    names.into_iter().map(PathBuf::from).collect(),
                ));
            }
        }
        paths
    };

    let mut paths = named("@default_files");
    let excluded = named("@default_excluded_files");
    if paths.is_empty() {
        paths = main_file::in_working_folder(request);
    }

    let is_same = |one: &Path, other: &Path| TexPath::of(one).is_same_path(TexPath::of(other));
    paths.retain(|path| !excluded.iter().any(|other| is_same(path, other)));
    paths.dedup();
    paths
}

/// Relative folders are meant from `base`.
pub fn apply(
    rc: &mut RcSettings,
    request: &mut Request,
    wishes: EngineWishes,
    main_file: &Path,
    base: &Path,
) {
    let stem = main_file.file_stem().unwrap_or_default().to_string_lossy();
    if request.tex.job_name.is_none()
        && let Some(name) = rc.text("$jobname").or(wishes.job_name)
    {
        let job_name = ["%A", "%B", "%R"]
            .iter()
            .fold(name.value, |name, placeholder| {
                name.replace(placeholder, &stem)
            });
        if request.untrusted && (job_name.contains(['/', '\\', ':']) || job_name.starts_with('.')) {
            rc.decline(name.line, LEADS_OUTSIDE);
        } else {
            request.tex.job_name = Some(job_name.into_bytes());
        }
    }
    if request.tex.output_folder.is_some() {
        return;
    }

    let settings = [
        rc.text("$aux_dir"),
        rc.text("$out_dir").or(wishes.output_folder),
        rc.text("$out2_dir"),
    ];
    let [aux_folder, out_folder, final_folder] = settings.map(|setting| {
        let setting = setting?;
        let folder = normalized(&base.join(&setting.value));
        if request.untrusted && !disk::is_openly_within(&folder, "") {
            rc.decline(setting.line, LEADS_OUTSIDE);
            return None;
        }
        Some(folder)
    });

    let out_folder = out_folder.unwrap_or_else(|| normalized(base));
    let final_folder = final_folder.unwrap_or_else(|| out_folder.clone());

    // The sandbox knows one folder to write in.
    let aux_folder = match request.untrusted {
        true => final_folder.clone(),
        false => aux_folder.unwrap_or(out_folder),
    };

    if final_folder != aux_folder && request.destination == Destination::Usual {
        let job_name = request.tex.job_name.as_deref().unwrap_or(stem.as_bytes());
        let extension = request.product.unwrap_or(Product::Dvi).extension();
        let name = TexPath::new(job_name).followed_by(format!(".{extension}"));
        request.destination = Destination::File(final_folder.join(name));
    }
    request.tex.output_folder = Some(aux_folder).filter(|folder| !folder.as_os_str().is_empty());
}

/// Without `./` and a final slash. Empty for the working folder.
fn normalized(folder: &Path) -> PathBuf {
    let parts = folder.components();
    parts.filter(|part| part.as_os_str() != ".").collect()
}
