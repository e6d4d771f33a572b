//! The cache folder. An entry that is missing, damaged or another build's is simply
//! absent, and a failure to store one only costs time. Under `-v`, both are said.
//!
//! Each entry has a checksum. Computing that would take a fifth of a short run, so an
//! entry that has passed is *sealed* for a while: the fraction of a second in its
//! modification time is set from the checksum. Any write breaks the seal.

use std::fmt::Display;
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime, UNIX_EPOCH};

use etcetera::BaseStrategy;
use serde::Serialize;
use serde::de::DeserializeOwned;
use xxhash_rust::xxh3::{Xxh3, xxh3_64, xxh3_128};

use super::platform::files::{self, TIME_STEP};
use super::{Blob, Environment, memory};

/// A hash of this build's source code.
pub const BUILD_ID: &str = env!("RTEX_BUILD_ID");

const DEFAULT_LIMIT: u64 = 1 << 30;
const EXTENSION: &str = "rtex";
const MAGIC: &[u8; 8] = b"rtex-ca\n";
const ALIGNMENT: usize = 64;
/// Sealing an entry again also notes that it is in use.
const SEAL_LASTS: Duration = Duration::from_secs(600);
const ABANDONED_AFTER: Duration = Duration::from_secs(3600);

#[derive(Clone, Debug, Default)]
pub struct Cache {
    folder: Option<PathBuf>,
    /// In bytes.
    limit: u64,
    is_verbose: bool,
}

/// Names an entry.
pub struct Key {
    kind: &'static str,
    hash: u128,
}

impl Key {
    /// A key of this build of rtex alone. Messages call the entry by its `kind`.
    pub fn new(kind: &'static str, identity: &impl Serialize) -> Self {
        Self::lasting(kind, &(BUILD_ID, identity))
    }

    /// A key that later builds of rtex share.
    pub fn lasting(kind: &'static str, identity: &impl Serialize) -> Self {
        Self {
            kind,
            hash: xxh3_128(&postcard::to_stdvec(identity).unwrap_or_default()),
        }
    }
}

impl Cache {
    /// `RTEX_CACHE_DIR`, or else `rtex` in the user's cache folder.
    pub fn of_user(environment: &Environment) -> Self {
        let folder = match environment.get("RTEX_CACHE_DIR") {
            Some(folder) => Some(PathBuf::from(folder)),
            None => etcetera::choose_base_strategy()
                .ok()
                .map(|base| base.cache_dir().join("rtex")),
        };

        let limit = environment
            .get("RTEX_CACHE_LIMIT")
            .and_then(|size| memory::parse_size(size).ok());
        Self {
            folder,
            limit: limit.unwrap_or(DEFAULT_LIMIT),
            is_verbose: environment.is_verbose,
        }
    }

    /// Spares each test the indexing of the tree.
    #[cfg(test)]
    pub fn of_tests() -> Self {
        Self {
            folder: Some(Path::new(env!("CARGO_MANIFEST_DIR")).join("target/tmp/cache")),
            limit: DEFAULT_LIMIT,
            is_verbose: false,
        }
    }

    pub fn folder(&self) -> Option<&Path> {
        self.folder.as_deref()
    }

    /// For copies of the user's own files. Nothing in it counts towards the limit, or is
    /// ever dropped.
    pub(super) fn kept_folder(&self) -> Option<PathBuf> {
        Some(self.folder.as_ref()?.join("kept"))
    }

    fn path(&self, key: &Key) -> Option<PathBuf> {
        Some(
            self.folder
                .as_ref()?
                .join(format!("{}-{:032x}.{EXTENSION}", key.kind, key.hash)),
        )
    }

    /// An entry's description and its body, which is aligned to 64 bytes.
    pub fn load<T: DeserializeOwned>(&self, key: &Key) -> Option<(T, Blob)> {
        let file = match File::open(self.path(key)?) {
            Ok(file) => file,
            Err(error) => {
                if error.kind() != io::ErrorKind::NotFound {
                    self.explain(key, format_args!("it cannot be read: {error}"));
                }
                return None;
            }
        };

        let entry = read_entry(&file, key);
        if entry.is_none() {
            self.explain(key, "it is damaged");
        }
        entry
    }

    pub fn store(&self, key: &Key, description: &impl Serialize, body: &[u8]) {
        let (Some(folder), Some(path)) = (&self.folder, self.path(key)) else {
            return;
        };
        let size = || fs::metadata(&path).map_or(0, |metadata| metadata.len());
        let size_before = size();

        match write_entry(folder, &path, &(key.hash, description), body) {
            Ok(()) if size() > size_before => self.trim(folder, &path),
            Ok(()) => {}
            Err(error) => self.say(format_args!(
                "cannot cache the {} in {}: {error}",
                key.kind,
                folder.display()
            )),
        }
    }

    /// Under `-v`, says why an entry that is there is not used.
    pub fn explain(&self, key: &Key, reason: impl Display) {
        self.say(format_args!("not using the cached {}: {reason}", key.kind));
    }

    fn say(&self, text: impl Display) {
        if self.is_verbose {
            // A name in it may be a document's choice.
            let text = text.to_string().replace(char::is_control, "?");
            let _ = writeln!(io::stderr(), "rtex: {text}");
        }
    }

    pub fn remove(&self, key: &Key) {
        if let Some(path) = self.path(key) {
            let _ = fs::remove_file(path);
        }
    }

    /// Waits until no other process is making this entry, and holds it until the result
    /// is dropped.
    pub fn lock(&self, key: &Key) -> Option<File> {
        fs::create_dir_all(self.folder.as_ref()?).ok()?;
        let file = File::create(self.path(key)?.with_extension("rtex-lock")).ok()?;
        file.lock().ok()?;
        Some(file)
    }

    /// Drops the least recently used entries until the rest fit. Files that are not ours
    /// are left alone.
    fn trim(&self, folder: &Path, newest: &Path) {
        let mut entries = Vec::new();
        for entry in fs::read_dir(folder).into_iter().flatten().flatten() {
            let path = entry.path();
            let Ok(metadata) = entry.metadata() else {
                continue;
            };

            match path.extension().and_then(|extension| extension.to_str()) {
                Some(EXTENSION) => entries.push(Stored {
                    age: age(&metadata),
                    size: metadata.len(),
                    path,
                }),
                Some("rtex-part" | "rtex-lock") if age(&metadata) > ABANDONED_AFTER => {
                    let _ = fs::remove_file(path);
                }
                _ => {}
            }
        }

        entries.sort_by_key(|entry| (entry.path != newest, entry.age));
        let mut total = 0;
        for entry in entries {
            total += entry.size;
            if total > self.limit && entry.path != newest {
                let _ = fs::remove_file(entry.path);
            }
        }
    }
}

/// An entry's file.
struct Stored {
    path: PathBuf,
    age: Duration,
    size: u64,
}

/// The nanoseconds of a sealed entry's modification time.
#[derive(Clone, Copy)]
struct Seal(u32);

impl Seal {
    fn of(checksum: u64, length: u64) -> Self {
        let steps = u64::from(1_000_000_000 / TIME_STEP);
        Self(((checksum.wrapping_add(length) % (steps - 1)) as u32 + 1) * TIME_STEP)
    }

    fn is_on(self, modified: SystemTime) -> bool {
        modified
            .duration_since(UNIX_EPOCH)
            .is_ok_and(|time| time.subsec_nanos() == self.0)
            && modified.elapsed().is_ok_and(|age| age < SEAL_LASTS)
    }

    fn put_on(self, file: &File) {
        let last_second = UNIX_EPOCH
            .elapsed()
            .unwrap_or_default()
            .as_secs()
            .saturating_sub(1);
        let _ = files::set_modified(file, UNIX_EPOCH + Duration::new(last_second, self.0));
    }
}

fn age(metadata: &fs::Metadata) -> Duration {
    metadata
        .modified()
        .ok()
        .and_then(|time| time.elapsed().ok())
        .unwrap_or_default()
}

/// The layout is [`MAGIC`], the checksum of all that follows, the key's hash, the
/// description, and after padding the body.
fn read_entry<T: DeserializeOwned>(file: &File, key: &Key) -> Option<(T, Blob)> {
    let metadata = file.metadata().ok()?;
    let blob = Blob::map(file, metadata.len()).ok()?;
    let (&checksum, checked) = blob.strip_prefix(MAGIC)?.split_first_chunk()?;
    let checksum = u64::from_le_bytes(checksum);

    let seal = Seal::of(checksum, metadata.len());
    if !metadata
        .modified()
        .is_ok_and(|modified| seal.is_on(modified))
    {
        if checksum != xxh3_64(checked) {
            return None;
        }
        seal.put_on(file);
    }

    let ((hash, description), rest): ((u128, T), _) = postcard::take_from_bytes(checked).ok()?;
    let body = blob.tail((blob.len() - rest.len()).next_multiple_of(ALIGNMENT))?;
    debug_assert!(body.as_ptr().addr().is_multiple_of(ALIGNMENT));
    (hash == key.hash).then_some((description, body))
}

fn write_entry(
    folder: &Path,
    path: &Path,
    description: &impl Serialize,
    body: &[u8],
) -> io::Result<()> {
    let prefix_length = MAGIC.len() + size_of::<u64>();
    let mut head = postcard::to_stdvec(description).map_err(io::Error::other)?;
    head.resize(
        (prefix_length + head.len()).next_multiple_of(ALIGNMENT) - prefix_length,
        0,
    );

    let mut checksum = Xxh3::new();
    checksum.update(&head);
    checksum.update(body);
    fs::create_dir_all(folder)?;

    let mut file = files::ordinary_file()
        .suffix(".rtex-part")
        .tempfile_in(folder)?;
    file.write_all(&[MAGIC, &checksum.digest().to_le_bytes(), &head[..]].concat())?;
    file.write_all(body)?;
    file.persist(path)
        .map(drop)
        .map_err(|failure| failure.error)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn fuzz_entries() {
        let folder = tempfile::tempdir().unwrap();
        let cache = Cache {
            folder: Some(folder.path().to_owned()),
            limit: DEFAULT_LIMIT,
            is_verbose: false,
        };

        let key = Key::new("test", &1);
        cache.store(&key, &"description", b"body");
        let path = cache.path(&key).unwrap();
        let whole = fs::read(&path).unwrap();
        crate::base::fuzzing::with_mutants(&[&whole], |bytes| {
            fs::write(&path, bytes).unwrap();
            assert_eq!(cache.load::<String>(&key).is_some(), bytes == whole);
        });
    }
}
