//! Plain TeX, its patterns and its fonts' metrics, as `build.rs` found them on the
//! machine that built rtex.

use super::located::Located;
use crate::base::path::TexPath;

/// Names and contents.
const FILES: &[(&str, &[u8])] = include!(concat!(env!("OUT_DIR"), "/embedded.rs"));

/// The folder that the transcript shows for these files.
pub const FOLDER: &[u8] = b"<built-in>/";

pub fn find(name: &[u8]) -> Option<Located> {
    let &(_, bytes) = FILES.iter().find(|(known, _)| known.as_bytes() == name)?;
    Some(Located::in_memory(
        TexPath::new(FOLDER).followed_by(name),
        bytes,
        0,
    ))
}
