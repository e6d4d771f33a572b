//! Embeds plain TeX from the tree on this machine, and gives the build an identity for
//! its cache entries.

#[path = "src/system/locations.rs"]
mod locations;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs, io};

use xxhash_rust::xxh3::Xxh3;

fn main() -> io::Result<()> {
    println!("cargo::rerun-if-changed=src");
    println!("cargo::rerun-if-env-changed=RTEX_TREE");
    follow_profile();
    link_for_a_quick_start();

    let mut identity = Xxh3::new();
    for source in files_below(Path::new("src")) {
        identity.update(&fs::read(source)?);
    }
    // As a dependency, the crate has no lock file of its own.
    for manifest in ["Cargo.toml", "Cargo.lock"] {
        if let Ok(text) = fs::read(manifest) {
            println!("cargo::rerun-if-changed={manifest}");
            identity.update(&text);
        }
    }

    let out_dir = PathBuf::from(env::var_os("OUT_DIR").ok_or(io::ErrorKind::NotFound)?);
    let files = plain_tex_files();
    if !files.contains_key("plain.tex") {
        println!("cargo::warning=no TeX tree was found, so plain TeX is not built in");
        // A file that never exists has Cargo run this again at each build, until there is
        // a tree.
        println!("cargo::rerun-if-changed={}", out_dir.join("tree").display());
    }

    let mut table = String::from("&[\n");
    for (name, path) in files {
        println!("cargo::rerun-if-changed={}", path.display());
        identity.update(&fs::read(&path)?);
        table += &format!("({name:?}, include_bytes!({path:?})),\n");
    }
    println!("cargo::rustc-env=RTEX_BUILD_ID={:016x}", identity.digest());
    fs::write(out_dir.join("embedded.rs"), table + "]")
}

/// Cargo does not know what `scripts/rustc-with-profile.sh` reads.
fn follow_profile() {
    println!("cargo::rerun-if-changed=profile");
    println!("cargo::rerun-if-env-changed=RTEX_INSTRUMENT");
    println!("cargo::rustc-check-cfg=cfg(instrumented)");
}

/// Each shared library adds a thirtieth to a short run, and relocating the program's tables a
/// seventh.
fn link_for_a_quick_start() {
    let is_native_gnu = env::var("TARGET")
        .is_ok_and(|target| target.ends_with("linux-gnu") && env::var("HOST") == Ok(target));
    let is_all_static =
        env::var("CARGO_CFG_TARGET_FEATURE").is_ok_and(|all| all.contains("crt-static"));
    if !is_native_gnu || is_all_static {
        return;
    }
    println!("cargo::rustc-link-arg-bins=-no-pie");

    let answer = Command::new("cc")
        .arg("-print-file-name=libgcc_eh.a")
        .output()
        .ok();
    let path = answer.map(|answer| String::from_utf8_lossy(&answer.stdout).trim().to_owned());
    if let Some(path) = path.filter(|path| path.starts_with('/') && !path.contains(',')) {
        println!("cargo::rustc-link-arg-bins=-Wl,--whole-archive,{path},--no-whole-archive");
    }
}

/// By name. Empty if there is no tree.
fn plain_tex_files() -> BTreeMap<String, PathBuf> {
    let variable = |name| env::var(name).unwrap_or_default();
    let home = env::home_dir().unwrap_or_default();
    let tree = match fs::canonicalize(variable("RTEX_TREE")) {
        Ok(tree) => tree,
        Err(_) => match locations::discover(&variable("PATH"), &home.to_string_lossy()) {
            Some(installation) => installation.tree,
            None => return BTreeMap::new(),
        },
    };

    let parts = [
        "tex/plain/base",
        "tex/generic/hyphen",
        "fonts/tfm/public/cm",
        "fonts/tfm/public/knuth-lib",
    ];

    let is_standard = tree.join(parts[0]).is_dir();
    let found = if is_standard {
        parts
            .iter()
            .flat_map(|part| files_below(&tree.join(part)))
            .collect()
    } else {
        files_below(&tree)
    };

    let is_wanted = |name: &str| {
        matches!(name, "plain.tex" | "hyphen.tex" | "manfnt.tfm")
            || name.starts_with("cm") && name.ends_with(".tfm")
    };
    let named = found
        .into_iter()
        .filter_map(|path| Some((path.file_name()?.to_str()?.to_owned(), path)));
    named.filter(|(name, _)| is_wanted(name)).collect()
}

fn files_below(folder: &Path) -> Vec<PathBuf> {
    let mut entries: Vec<_> = fs::read_dir(folder)
        .into_iter()
        .flatten()
        .flatten()
        .collect();
    entries.sort_by_key(fs::DirEntry::path);

    let is_folder = |entry: &fs::DirEntry| entry.file_type().is_ok_and(|kind| kind.is_dir());
    entries
        .iter()
        .flat_map(|entry| {
            if is_folder(entry) {
                files_below(&entry.path())
            } else {
                vec![entry.path()]
            }
        })
        .collect()
}
