//! Where TeX Live is installed. `build.rs` uses this file too, so it needs nothing but
//! `std`.

use std::env;
use std::fs;
use std::path::{Path, PathBuf};

#[derive(Debug, PartialEq, Eq)]
pub struct Installation {
    /// The folder of its programs.
    pub programs: PathBuf,
    /// Its main tree, `texmf-dist`.
    pub tree: PathBuf,
}

/// Folders of programs to try when none on the `PATH` belongs to TeX Live.
const USUAL_PROGRAM_FOLDERS: [&str; 5] = [
    "/Library/TeX/texbin",
    "/opt/homebrew/bin",
    "/usr/local/bin",
    "/home/linuxbrew/.linuxbrew/bin",
    "/usr/bin",
];

/// Main trees that a package manager may install without any program beside them: Debian
/// and Fedora, Arch, BSD.
const SYSTEM_TREES: [&str; 3] = [
    "/usr/share/texlive/texmf-dist",
    "/usr/share/texmf-dist",
    "/usr/local/share/texmf-dist",
];

/// The installation whose programs come first on `path`, or else one in a usual place. No
/// program is run.
pub fn discover(path: &str, home: &str) -> Option<Installation> {
    let program_folders = env::split_paths(path).chain(USUAL_PROGRAM_FOLDERS.map(PathBuf::from));
    program_folders
        .map(|folder| folder.join(["kpsewhich", env::consts::EXE_SUFFIX].concat()))
        .filter(|program| program.is_absolute() && program.exists())
        .find_map(|program| beside(fs::canonicalize(program).ok()?.parent()?))
        .or_else(|| upstream(home))
        .or_else(|| {
            SYSTEM_TREES
                .iter()
                .find_map(|tree| with_tree(Path::new("/usr/bin"), Path::new(tree)))
        })
}

fn beside(programs: &Path) -> Option<Installation> {
    let prefix = programs.parent()?;
    let upstream_layout = prefix.parent().map(|root| root.join("texmf-dist"));
    let packaged = ["share/texlive/texmf-dist", "share/texmf-dist"].map(|tree| prefix.join(tree));
    upstream_layout
        .into_iter()
        .chain(packaged)
        .find_map(|tree| with_tree(programs, &tree))
}

/// The newest year that TeX Live's own installer has put in one of its default places.
fn upstream(home: &str) -> Option<Installation> {
    let parents = [
        "/usr/local/texlive".into(),
        "/opt/texlive".into(),
        "C:/texlive".into(),
        Path::new(home).join("texlive"),
    ];
    let mut years: Vec<PathBuf> = parents
        .iter()
        .filter(|parent| parent.is_absolute())
        .flat_map(fs::read_dir)
        .flatten()
        .flatten()
        .map(|entry| entry.path())
        .collect();

    years.sort_by(|a, b| b.file_name().cmp(&a.file_name()));
    years.push(Path::new(home).join(".TinyTeX"));
    years.push(Path::new(home).join("AppData/Roaming/TinyTeX"));
    years
        .iter()
        .find_map(|root| with_tree(&root.join("bin/any"), &root.join("texmf-dist")))
}

/// The usual places of another system are not absolute here, so anyone might have made them.
fn with_tree(programs: &Path, tree: &Path) -> Option<Installation> {
    (tree.is_absolute() && tree.join("web2c/texmf.cnf").is_file()).then(|| Installation {
        programs: programs.to_owned(),
        tree: tree.to_owned(),
    })
}
