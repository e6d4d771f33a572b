//! Plain TeX, its patterns and its fonts' metrics, as `build.rs` found them on the machine that built rtex.

const FILES: &[(&str, &[u8])] = include!(concat!(env!("OUT_DIR"), "/embedded.rs"));

/// The folder that the transcript shows for these files.
pub const FOLDER: &[u8] = b"<built-in>/";

pub fn get(name: &[u8]) -> Option<&'static [u8]> {
    FILES
        .iter()
        .find(|file| file.0.as_bytes() == name)
        .map(|file| file.1)
}
