//! The environment variables that a latexmkrc sets.
//!
//! Only those that are listed here count. Others, such as `PATH`, `TEXMFCNF` and
//! `shell_escape`, would let a project choose what is run.

use std::path::Path;

use super::reading::ENVIRONMENT;
use super::settings::{LEADS_OUTSIDE, RcSetting, RcSettings};
use crate::base::path::LIST_SEPARATOR;
use crate::driver::Request;
use crate::system::disk;

const SEARCH_PATHS: &str = "TEXINPUTS BIBINPUTS BSTINPUTS TEXBIB INDEXSTYLE TEXINDEXSTYLE XINDYINPUTS TEXPICTS \
                            TEXFONTS TFMFONTS VFFONTS T1FONTS T1INPUTS TTFONTS OPENTYPEFONTS AFMFONTS ENCFONTS \
                            PKFONTS TEXFONTMAPS TEXPSHEADERS TEXFORMATS";

/// Child processes do not get these, because TeX Live's scripts run what they find in a
/// tree.
const TREES: &str = "TEXMFHOME TEXMFLOCAL TEXMFAUXTREES";

const NUMBERS: &str = "SOURCE_DATE_EPOCH FORCE_SOURCE_DATE max_print_line error_line half_error_line \
                       buf_size expand_depth stack_size save_size nest_size param_size max_in_open font_max";

/// For other engines, for limits that rtex does not have, or for the file's own use.
const WITHOUT_EFFECT: &str = "LUAINPUTS OSFONTDIR TEXMFCACHE TEXMFVAR LANG LC_ALL LATEXOPTS XINDYOPTS main_memory \
                              extra_mem_top extra_mem_bot font_mem_size pool_size max_strings hash_extra";

fn is_among(names: &str, name: &str) -> bool {
    names.split_whitespace().any(|known| known == name)
}

/// Also for one program, as in `TEXINPUTS.pdflatex`.
pub fn is_search_path(name: &str) -> bool {
    is_among(SEARCH_PATHS, name.split(['.', '_']).next().unwrap_or(name))
}

/// Relative paths are meant from `base`.
pub fn apply(rc: &mut RcSettings, request: &mut Request, base: &Path) {
    let keys = rc.reading.variables.keys();
    let names = keys.filter_map(|key| key.strip_prefix(ENVIRONMENT));
    let names = names.filter(|name| !is_among(WITHOUT_EFFECT, name));

    for name in names.map(str::to_owned).collect::<Vec<_>>() {
        let Some(setting) = rc.any_text(&format!("{ENVIRONMENT}{name}")) else {
            continue;
        };

        if is_search_path(&name) {
            let path = search_path(&name, &setting, base, rc, request);
            request.environment.export(&name, &path);
        } else if is_among(TREES, &name) && request.untrusted {
            rc.decline(setting.line, LEADS_OUTSIDE);
        } else if is_among(TREES, &name) {
            let path = search_path(&name, &setting, base, rc, request);
            request.environment.set(&name, &path);
        } else if is_among(NUMBERS, &name) {
            request.environment.set(&name, &setting.value);
        } else if name == "TZ" {
            request.project.time_zone = Some(setting.value);
        } else {
            rc.decline(setting.line, format!("a latexmkrc cannot set {name}"));
        }
    }
}

/// The folders that the user's own environment has stay as they are.
fn search_path(
    name: &str,
    setting: &RcSetting<String>,
    base: &Path,
    rc: &mut RcSettings,
    request: &Request,
) -> String {
    let of_user = request.environment.get(name).unwrap_or_default();
    let mut folders = Vec::new();

    for folder in folders_in(&setting.value) {
        if folder.is_empty() || folders_in(of_user).any(|own| own == folder) {
            folders.push(folder.to_owned());
            continue;
        }

        let is_computed = folder.starts_with(['!', '~']) || folder.contains(['$', '{', ',']);
        let path = base.join(folder);
        if request.untrusted && (is_computed || !is_within_project(&path, base)) {
            rc.decline(setting.line, LEADS_OUTSIDE);
        } else if folder.starts_with(['!', '~', '$', '{']) {
            folders.push(folder.to_owned());
        } else {
            folders.push(path.to_string_lossy().into_owned());
        }
    }
    folders.join(LIST_SEPARATOR)
}

/// kpathsea takes `;` on every system.
fn folders_in(path: &str) -> impl Iterator<Item = &str> {
    path.split(';').flat_map(|part| part.split(LIST_SEPARATOR))
}

fn is_within_project(path: &Path, base: &Path) -> bool {
    disk::is_openly_within(path, base) || disk::is_openly_within(path, "")
}
