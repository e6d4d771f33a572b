//! What a document may read and write.

use std::fs;
use std::path::{Component, Path, PathBuf};

use super::{FileKind, Files, embedded, system};
use crate::base::diagnostic::Diagnostic;

impl Files {
    /// `openin_any`.
    pub(super) fn name_may_be_read(&self, kind: FileKind, name: &[u8]) -> bool {
        kind != FileKind::Tex || self.name_is_allowed(name, &self.reading_policy)
    }

    /// `openout_any`.
    pub(super) fn name_may_be_written(&self, name: &[u8]) -> bool {
        let policy = self
            .variable("openout_any")
            .filter(|_| !self.is_untrusted());
        self.name_is_allowed(name, policy.as_deref().unwrap_or("p"))
    }

    /// Whether this pass could itself have written the file at `path`, which a cache entry names.
    pub(super) fn may_restore(&self, path: &[u8]) -> bool {
        let output_folder = self.output_path(b"");
        let output_folder = system::without_dot_slash(&output_folder);
        let name = system::without_dot_slash(path).strip_prefix(output_folder);

        self.name_may_be_written(name.unwrap_or(path)) && self.may_write(system::path_of(path))
    }

    /// `a` allows any name, `r` no dot files, and `p` also nothing outside the working folder and `TEXMFOUTPUT`.
    fn name_is_allowed(&self, name: &[u8], policy: &str) -> bool {
        if policy.starts_with(['a', 'y', '1']) {
            return true;
        }
        let parts: Vec<&[u8]> = name.split(|&byte| byte == b'/').collect();
        let Some((file, folders)) = parts.split_last() else {
            return false;
        };
        let is_hidden_folder =
            |part: &&[u8]| part.starts_with(b".") && !matches!(*part, b"." | b"..");
        if folders.iter().any(is_hidden_folder) || file.starts_with(b".") && *file != b".tex" {
            return false;
        }
        if policy.starts_with(['r', 'n', '0']) {
            return true;
        }
        let is_in_output_area = || {
            let is_announced = self.release().has_output_directory_variable();
            let output_folder = self.setup.output_folder.clone().filter(|_| is_announced);
            let fallback = self.variable("TEXMFOUTPUT").map(PathBuf::from);
            let mut areas = output_folder.into_iter().chain(fallback);
            areas.any(|top| system::path_of(name).starts_with(top))
        };
        !folders.contains(&&b".."[..]) && (!name.starts_with(b"/") || is_in_output_area())
    }

    /// Whether `path`, as the search gave it, lies in a TeX tree rather than among the user's files.
    pub fn is_in_tree(&self, path: &[u8]) -> bool {
        if path.starts_with(embedded::FOLDER) {
            return true;
        }
        let path = system::path_of(path);
        path.is_absolute()
            && path.components().all(|part| part != Component::ParentDir)
            && self.tree_roots().iter().any(|root| path.starts_with(root))
    }

    /// With `--untrusted`, whether the file really lies in the document's folder, the output folder or a tree.
    pub fn may_read(&self, path: &[u8]) -> bool {
        if !self.is_untrusted() {
            return true;
        }
        let (given, own) = (system::path_of(path), self.own_folders());
        // A tree's own links are the installer's, and may lead anywhere. A document's are not to be trusted.
        if self.is_in_tree(path) && !own.iter().any(|folder| given.starts_with(folder)) {
            return true;
        }
        let trees = self.tree_roots().iter().flat_map(fs::canonicalize);
        fs::canonicalize(given).is_ok_and(|real| {
            (real.is_file() || real.is_dir())
                && own
                    .into_iter()
                    .chain(trees)
                    .any(|folder| real.starts_with(folder))
        })
    }

    /// With `--untrusted`, whether writing to `path` would really stay in the output folder.
    pub fn may_write(&self, path: &Path) -> bool {
        if !self.is_untrusted() {
            return true;
        }
        let Ok(path) = std::path::absolute(path) else {
            return false;
        };
        let existing = path
            .ancestors()
            .find(|part| part.symlink_metadata().is_ok());
        let Some(real) = existing.and_then(|part| fs::canonicalize(part).ok()) else {
            return false;
        };
        // The cache and the trees belong to other documents too, even if they lie in the output folder.
        let shared = self
            .tree_roots()
            .iter()
            .map(PathBuf::as_path)
            .chain(self.setup.cache.folder());
        let is_hidden = |below: &Path| {
            below
                .iter()
                .any(|part| part.as_encoded_bytes().starts_with(b"."))
        };
        self.real_output_folder()
            .is_some_and(|top| real.strip_prefix(top).is_ok_and(|below| !is_hidden(below)))
            && !shared
                .flat_map(fs::canonicalize)
                .any(|folder| real.starts_with(folder))
    }

    fn real_output_folder(&self) -> Option<PathBuf> {
        fs::canonicalize(self.setup.output_folder.as_deref().unwrap_or(".".as_ref())).ok()
    }

    fn own_folders(&self) -> Vec<PathBuf> {
        let document = self
            .setup
            .project
            .iter()
            .flat_map(|project| fs::canonicalize(Path::new(".").join(&project.folder)));
        document.chain(self.real_output_folder()).collect()
    }

    pub(super) fn refuse(&mut self, verb: &str, path: &[u8]) {
        let headline = format!(
            "--untrusted: refused to {verb} {}",
            String::from_utf8_lossy(path)
        );
        let help = "An untrusted document may use only its own folder, the output folder and the TeX tree.";
        self.notify(Diagnostic::warning(headline).with_help(help));
    }
}
