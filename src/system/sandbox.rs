//! What a document may read and write.
//!
//! There are two fences. TeX Live's looks only at how a name is spelt, and is always
//! there. That of `--untrusted` looks at where a file really lies, after all links.

use std::path::{Component, Path, PathBuf};

use super::disk::real_path;
use super::{FileKind, Files, embedded};
use crate::base::diagnostic::Diagnostic;
use crate::base::path::TexPath;

/// The value of `openin_any` or `openout_any`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum NamePolicy {
    Any,
    /// No dot files.
    Restricted,
    /// Also nothing outside the working folder and the folders for output.
    Paranoid,
}

impl NamePolicy {
    pub fn of(value: &str) -> Self {
        match value.chars().next() {
            Some('a' | 'y' | '1') => Self::Any,
            Some('r' | 'n' | '0') => Self::Restricted,
            _ => Self::Paranoid,
        }
    }
}

impl Files {
    /// `openin_any`.
    pub(super) fn name_may_be_read(&self, kind: FileKind, name: &[u8]) -> bool {
        let name = TexPath::new(name);
        if name.names_server() && self.is_untrusted() && !self.is_on_chosen_server(name) {
            return false;
        }
        kind != FileKind::Tex || self.name_is_allowed(name, self.reading_policy)
    }

    /// This goes by the name, since a look at the file would already be a connection.
    fn is_on_chosen_server(&self, name: &TexPath) -> bool {
        let mut documents = self.setup.project.iter().map(|project| &project.folder);
        self.is_in_tree(name)
            || documents
                .any(|top| TexPath::of(top).names_server() && name.as_path().starts_with(top))
    }

    /// `openout_any`.
    pub(super) fn name_may_be_written(&self, name: &[u8]) -> bool {
        let policy = match self.variable("openout_any") {
            Some(value) if !self.is_untrusted() => NamePolicy::of(&value),
            _ => NamePolicy::Paranoid,
        };

        let name = TexPath::new(name);
        let is_dangerous = policy != NamePolicy::Any && name.has_dangerous_name();
        !is_dangerous && self.name_is_allowed(name, policy)
    }

    fn name_is_allowed(&self, name: &TexPath, policy: NamePolicy) -> bool {
        if policy == NamePolicy::Any {
            return true;
        }

        let folders = || name.folder().parts();
        let is_hidden_folder =
            |part: &[u8]| part.starts_with(b".") && !matches!(part, b"." | b"..");
        let file = name.file_name();
        if folders().any(is_hidden_folder) || file.starts_with(b".") && file != b".tex" {
            return false;
        }
        if policy == NamePolicy::Restricted {
            return true;
        }

        let leads_up = folders().any(|part| part == b"..");
        !leads_up && (!name.is_absolute() || self.is_in_folder_for_output(name))
    }

    fn is_in_folder_for_output(&self, name: &TexPath) -> bool {
        let is_announced = self.release().has_output_directory_variable();
        let output_folder = self.setup.output_folder.clone().filter(|_| is_announced);
        let fallback = self.variable("TEXMFOUTPUT").map(PathBuf::from);

        let mut folders = output_folder.into_iter().chain(fallback);
        folders.any(|folder| name.as_path().starts_with(folder))
    }

    /// Whether `path`, as the search gave it, lies in a TeX tree rather than among the
    /// user's files.
    pub fn is_in_tree(&self, path: &TexPath) -> bool {
        if path.starts_with(embedded::FOLDER) {
            return true;
        }

        // Comparing by components is slow, and the bytes mostly settle it.
        let has_two_dots = path.windows(2).any(|pair| pair == b"..");
        let is_spelt_below = |root: &PathBuf| {
            let rest = path.strip_prefix(TexPath::of(root).as_bytes());
            rest.is_some_and(|rest| rest.starts_with(b"/"))
        };

        let path = path.as_path();
        let roots = || self.tree_roots().iter();
        path.is_absolute()
            && !(has_two_dots && path.components().any(|part| part == Component::ParentDir))
            && (roots().any(is_spelt_below) || roots().any(|root| path.starts_with(root)))
    }

    /// With `--untrusted`, whether the file really lies in the document's folder, the
    /// output folder or a tree.
    pub fn may_read(&self, path: &TexPath) -> bool {
        if !self.is_untrusted() {
            return true;
        }

        let given = path.as_path();
        let own = self.own_folders();

        // A tree's own links are the installer's, and may lead anywhere. A document's are
        // not to be trusted.
        if self.is_in_tree(path) && !own.iter().any(|folder| given.starts_with(folder)) {
            return true;
        }

        let trees = self.tree_roots().iter().flat_map(real_path);
        real_path(given).is_ok_and(|real| {
            (real.is_file() || real.is_dir())
                && own
                    .into_iter()
                    .chain(trees)
                    .any(|folder| real.starts_with(folder))
        })
    }

    /// With `--untrusted`, whether writing to `path` would really stay in the output
    /// folder.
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
        let Some(real) = existing.and_then(|part| real_path(part).ok()) else {
            return false;
        };

        // The cache and the trees belong to other documents too, even if they lie in the
        // output folder.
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
                .flat_map(real_path)
                .any(|folder| real.starts_with(folder))
    }

    fn real_output_folder(&self) -> Option<PathBuf> {
        real_path(self.setup.output_folder.as_deref().unwrap_or(".".as_ref())).ok()
    }

    fn own_folders(&self) -> Vec<PathBuf> {
        let document = self
            .setup
            .project
            .iter()
            .flat_map(|project| real_path(Path::new(".").join(&project.folder)));
        document.chain(self.real_output_folder()).collect()
    }

    pub(super) fn refuse(&mut self, verb: &str, path: &TexPath) {
        let headline = format!("--untrusted: refused to {verb} {path}");
        let help = "An untrusted document may use only its own folder, the output folder and the TeX tree.";
        self.notify(Diagnostic::warning(headline).with_help(help));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_path_is_in_a_tree_by_its_components_however_it_is_spelt() {
        let files = Files::in_memory(&[]);
        let root = TexPath::of(&files.tree_roots()[0]);
        let is_in_tree = |end| files.is_in_tree(&root.followed_by(end));

        assert!(
            ["", "/a", "//a", "/./a", "/a..b"]
                .into_iter()
                .all(is_in_tree)
        );
        assert!(!["x/a", "/../a", "/a/.."].into_iter().any(is_in_tree));
    }
}
