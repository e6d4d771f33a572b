//! Unpacks a package's `.tar.xz`, whose checksum has been verified.
//!
//! Only plain files come out: below the given folder, without permission to run, and no more
//! bytes than the list states. A link or a name that leads elsewhere refuses the whole archive.

use std::fs::{self, File};
use std::io::{self, BufReader, Read, Write};
use std::path::Path;

use lzma_rust2::XzReader;
use tar::EntryType;

use super::MirrorError;
use super::list::{Package, stays_inside};

/// Where a package's own record lies in its folder.
pub const RECORD_FILE: &str = "record.tlpobj";

/// For a package whose size nothing states. TeX Live's largest has about a quarter of it.
const MAX_UNSTATED_SIZE: u64 = 2 << 30;
const MAX_RECORD_SIZE: u64 = 4 << 20;
/// For the headers and padding that the stated size leaves out.
const MAX_OVERHEAD: u64 = 16 << 20;
const MAX_DICTIONARY_KIB: u32 = 256 << 10;

pub enum UnpackError {
    Refused(String),
    Disk(io::Error),
}

impl UnpackError {
    pub fn about(self, package: &Package, folder: &Path) -> MirrorError {
        match self {
            Self::Refused(cause) => MirrorError::BadArchive {
                package: package.version.name.clone(),
                cause,
            },
            Self::Disk(cause) => MirrorError::of_disk(folder, &cause),
        }
    }
}

fn damaged(cause: io::Error) -> UnpackError {
    UnpackError::Refused(format!("it is damaged ({cause})"))
}

/// Ends early after `limit` bytes.
pub fn decompressed(compressed: impl Read, limit: u64) -> impl Read {
    XzReader::new_mem_limit(BufReader::new(compressed), true, MAX_DICTIONARY_KIB).take(limit)
}

pub fn unpack(
    archive: impl Read,
    stated_size: Option<u64>,
    folder: &Path,
) -> Result<(), UnpackError> {
    let size = stated_size.unwrap_or(MAX_UNSTATED_SIZE);
    let stream = decompressed(archive, size.saturating_mul(2).saturating_add(MAX_OVERHEAD));
    let mut archive = tar::Archive::new(stream);
    let mut room_for_files = size;
    let mut room_for_record = MAX_RECORD_SIZE;

    for entry in archive.entries().map_err(damaged)? {
        let mut entry = entry.map_err(damaged)?;
        let name = String::from_utf8_lossy(&entry.path_bytes()).into_owned();
        let name = name.trim_start_matches("./");
        let refuse = |fault| Err(UnpackError::Refused(format!("{name} {fault}")));

        match entry.header().entry_type() {
            EntryType::Directory | EntryType::XGlobalHeader => continue,
            EntryType::Regular if stays_inside(name) => {}
            EntryType::Regular => return refuse("would lie outside the package's folder"),
            _ => return refuse("is a link or a special file"),
        }

        let (place, room) = match name.strip_prefix("tlpkg/") {
            Some(below) if below.starts_with("tlpobj/") => (RECORD_FILE, &mut room_for_record),
            // The installer's own programs.
            Some(_) => continue,
            None => (
                name.strip_prefix("texmf-dist/").unwrap_or(name),
                &mut room_for_files,
            ),
        };
        let length = entry.size();
        match room.checked_sub(length) {
            Some(rest) => *room = rest,
            None => return refuse(&format!("goes past the stated size of {size} bytes")),
        }

        write(&mut entry, length, &folder.join(place))?;
    }
    Ok(())
}

/// Tells a fault of the archive from one of the disk, which `io::copy` does not.
fn write(contents: &mut impl Read, length: u64, path: &Path) -> Result<(), UnpackError> {
    fs::create_dir_all(path.parent().unwrap_or(path)).map_err(UnpackError::Disk)?;
    let mut file = File::create(path).map_err(UnpackError::Disk)?;

    let mut buffer = vec![0; length.min(1 << 16) as usize];
    let mut rest = length;
    while rest > 0 {
        let piece = rest.min(buffer.len() as u64);
        let buffer = &mut buffer[..piece as usize];
        contents.read_exact(buffer).map_err(damaged)?;
        file.write_all(buffer).map_err(UnpackError::Disk)?;
        rest -= piece;
    }
    Ok(())
}
