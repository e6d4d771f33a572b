//! The folders that hold the system's fonts: those that fontconfig's configuration names, or else
//! the usual ones.

use std::path::{Path, PathBuf};

use serde::Serialize;

use super::{Environment, disk};
use crate::base::path::{LIST_SEPARATOR, TexPath};

const CONFIGURATION_FOLDERS: [&str; 3] = [
    "/etc/fonts",
    "/usr/local/etc/fonts",
    "/opt/homebrew/etc/fonts",
];

/// All that the environment has to say about fonts.
#[derive(Debug, Serialize)]
pub struct FontSettings {
    file: Option<PathBuf>,
    folders: Vec<PathBuf>,
    home: Option<PathBuf>,
    data_home: Option<PathBuf>,
    config_home: Option<PathBuf>,
    windows: Option<PathBuf>,
    windows_user_data: Option<PathBuf>,
}

#[derive(Debug, Default)]
pub struct FontFolders {
    pub folders: Vec<PathBuf>,
    /// The files and folders of the configuration, whether they exist or not.
    pub consulted: Vec<PathBuf>,
}

impl FontSettings {
    pub fn of(environment: &Environment) -> Self {
        let path = |name| environment.get(name).map(PathBuf::from);
        let in_home = |below| Some(path("HOME")?.join(below));
        let own_folders = environment.get("FONTCONFIG_PATH").into_iter();

        Self {
            file: path("FONTCONFIG_FILE"),
            folders: (own_folders.flat_map(|list| list.split(LIST_SEPARATOR)))
                .chain(CONFIGURATION_FOLDERS.into_iter().filter(is_of_this_system))
                .map(PathBuf::from)
                .collect(),
            home: path("HOME"),
            data_home: path("XDG_DATA_HOME").or_else(|| in_home(".local/share")),
            config_home: path("XDG_CONFIG_HOME").or_else(|| in_home(".config")),
            windows: path("WINDIR"),
            windows_user_data: path("LOCALAPPDATA"),
        }
    }

    pub fn font_folders(&self) -> FontFolders {
        let mut found = FontFolders::default();
        self.include(
            self.file.as_deref().unwrap_or("fonts.conf".as_ref()),
            &mut found,
        );

        // On macOS the system knows the fonts, whatever a fontconfig beside it may say.
        if found.folders.is_empty() || cfg!(target_os = "macos") && self.file.is_none() {
            found.folders.extend(self.usual_folders());
        }
        found
    }

    fn usual_folders(&self) -> impl Iterator<Item = PathBuf> {
        let shared = [
            "/usr/share/fonts",
            "/usr/local/share/fonts",
            "/Library/Fonts",
            "/System/Library/Fonts",
        ];
        let own = [
            (&self.data_home, "fonts"),
            (&self.home, ".fonts"),
            (&self.home, "Library/Fonts"),
            (&self.windows, "Fonts"),
            (&self.windows_user_data, "Microsoft/Windows/Fonts"),
        ];

        let own = own
            .into_iter()
            .filter_map(|(top, below)| Some(top.as_ref()?.join(below)));
        shared
            .into_iter()
            .filter(is_of_this_system)
            .map(PathBuf::from)
            .chain(own)
    }

    /// Reads a file of the configuration, or the numbered files of a folder.
    fn include(&self, name: &Path, found: &mut FontFolders) {
        for path in self.folders.iter().map(|folder| folder.join(name)) {
            if found.consulted.contains(&path) {
                return;
            }
            found.consulted.push(path.clone());

            if disk::is_file(&path) {
                return self.read(&path, found);
            }
            if disk::is_folder(&path) {
                let mut names = disk::names_in(&path);
                names.retain(|name| name[0].is_ascii_digit() && name.ends_with(b".conf"));
                for name in names {
                    self.include(&disk::absolute(path.join(TexPath::new(&name))), found);
                }
                return;
            }
        }
    }

    fn read(&self, file: &Path, found: &mut FontFolders) {
        let bytes = disk::read(file).unwrap_or_default();
        let text = String::from_utf8_lossy(&bytes);
        let options = roxmltree::ParsingOptions {
            allow_dtd: true,
            ..Default::default()
        };
        let Ok(document) = roxmltree::Document::parse_with_options(&text, options) else {
            return;
        };

        for element in document.root_element().children() {
            let place = |xdg_home: &Option<PathBuf>| {
                let text = element.text()?.trim();
                match (element.attribute("prefix"), text.strip_prefix('~')) {
                    (Some("xdg"), _) => Some(xdg_home.as_ref()?.join(text)),
                    (Some("relative"), _) => Some(file.parent()?.join(text)),
                    (_, Some(below)) => {
                        Some(self.home.as_ref()?.join(below.trim_start_matches('/')))
                    }
                    _ => Some(PathBuf::from(text)),
                }
            };

            match element.tag_name().name() {
                "dir" => found
                    .folders
                    .extend(place(&self.data_home).map(disk::absolute)),
                "reset-dirs" => found.folders.clear(),
                "include" => {
                    if let Some(name) = place(&self.config_home) {
                        self.include(&name, found);
                    }
                }
                _ => {}
            }
        }
    }
}

fn is_of_this_system(folder: &&str) -> bool {
    Path::new(folder).is_absolute()
}
