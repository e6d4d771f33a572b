//! `rtex --fonts`: the names by which a document can ask for a font.

use std::fmt::Write;
use std::path::PathBuf;

use super::{Status, terminal};
use crate::base::alarm::Alarm;
use crate::driver::options::TexOptions;
use crate::font::native::{self, Library, ListedFont};
use crate::system::{Environment, Files};

/// Prints a line for each family in which some name holds `pattern`.
pub fn list(pattern: &str, tree: Option<PathBuf>, environment: &Environment) -> Status {
    let options = TexOptions {
        tree,
        ..TexOptions::default()
    };
    let mut files = Files::new(options.setup("xelatex", environment, &Alarm::default()));
    let mut library = Library::default();

    let families = library.list(&mut files, pattern);
    if families.is_empty() {
        let nearest = library.nearest_names(&mut files, pattern.as_bytes());
        let complaint = match (pattern, native::suggestion(&nearest)) {
            ("", _) => "no OpenType or TrueType font is installed".to_owned(),
            (_, Some(suggestion)) => format!("no font's name holds `{pattern}`; {suggestion}"),
            (_, None) => format!("no font's name holds `{pattern}`"),
        };
        terminal::complain("rtex", &complaint);
        return Status::Failure;
    }

    let mut text = String::new();
    for ListedFont { family, styles } in families {
        let _ = writeln!(text, "{family}: {}", Vec::from_iter(styles).join(", "));
    }
    terminal::print(&text)
}
