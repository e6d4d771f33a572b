//! The helper programs that are built in.

use crate::system::tool::Tool;
use crate::{bibtex, makeindex};

pub const BUILT_IN: [(&str, Tool); 2] = [("bibtex", bibtex::run), ("makeindex", makeindex::run)];

pub fn called(name: &str) -> Option<Tool> {
    BUILT_IN
        .into_iter()
        .find(|(known, _)| *known == name)
        .map(|(_, tool)| tool)
}
