//! Why something in the cache cannot be used. `-v` shows it.

use crate::base::path::{TexPath, TexPathBuf};
use crate::system::record::Read;
use crate::system::{AskedVariables, Files};

#[derive(Debug, thiserror::Error)]
pub enum Stale {
    #[error("the cache has none")]
    Absent,
    #[error("--force was given")]
    Forced,
    #[error("the flags, the latexmkrc or the date have changed")]
    Conditions,
    #[error("the variable {0} has changed")]
    Variable(String),
    #[error("{} has changed", .0.shown())]
    File(TexPathBuf),
    #[error("{} is there now", .0.shown())]
    NewFile(TexPathBuf),
    #[error("{0} stands for other files now")]
    Pattern(String),
    #[error("the format has changed")]
    Format,
    #[error("{0}")]
    Because(&'static str),
}

impl Stale {
    /// Fails with this reason unless `holds`.
    pub fn unless(self, holds: bool) -> Result<(), Self> {
        if holds { Ok(()) } else { Err(self) }
    }
}

pub fn check_variables(asked: &AskedVariables, files: &Files) -> Result<(), Stale> {
    let changed = files.changed_variable(asked);
    changed.map_or(Ok(()), |name| Err(Stale::Variable(name)))
}

pub fn check_reads(reads: &[Read], files: &mut Files) -> Result<(), Stale> {
    let Some(read) = reads.iter().find(|read| !files.still_holds(read)) else {
        return Ok(());
    };
    Err(match &read.answer {
        Some(answer) => Stale::File(answer.path.clone()),
        None => Stale::NewFile(TexPath::new(&read.question.name).to_owned()),
    })
}
