//! One build's dealings with a mirror: its list and its packages, from the request to the store.
//!
//! The chain of trust has three links. The key signs the list's checksum, the list states each
//! archive's, and an archive is unpacked only once all of it has come and has that checksum.

use std::fs::File;
use std::io::{self, Read, Seek};
use std::rc::Rc;
use std::sync::Arc;
use std::time::SystemTime;

use serde::Serialize;
use xxhash_rust::xxh3::xxh3_128;

use super::client::{Client, Fetched, Wanted};
use super::list::{Checksum, List, Package, Version};
use super::signature::{Refusal, SigningKey};
use super::store::Store;
use super::workers::{self, Meter, Task};
use super::{Download, MirrorError, Repository, Requests, archive};
use crate::base::alarm::Alarm;

const LIST: Wanted = Wanted {
    path: "tlpkg/texlive.tlpdb.xz",
    max_size: 32 << 20,
};
/// That of the list before compression.
const LIST_CHECKSUM: Wanted = Wanted {
    path: "tlpkg/texlive.tlpdb.sha512",
    max_size: 64 << 10,
};
const SIGNATURE: Wanted = Wanted {
    path: "tlpkg/texlive.tlpdb.sha512.asc",
    max_size: 64 << 10,
};
const KEYRING: Wanted = Wanted {
    path: "tlpkg/gpg/pubring.gpg",
    max_size: 1 << 20,
};

const MAX_LIST_SIZE: u64 = 128 << 20;
const MAX_UNSTATED_ARCHIVE_SIZE: u64 = 1 << 30;
/// Of several packages, a message names this many.
const NAMES_SHOWN: usize = 6;

/// A package to fetch.
#[derive(Clone)]
pub struct Order {
    pub package: Package,
    /// The lock asks for this very version.
    pub is_locked: bool,
    /// The store has it, but a file is gone.
    pub is_damaged: bool,
}

/// A list in the store. It stays the same even if another process stores a newer one.
pub struct StoredList {
    file: File,
    pub state: ListState,
}

/// Tells one stored list from the next.
#[derive(Clone, Copy, PartialEq, Eq, Serialize)]
pub struct ListState {
    size: u64,
    modified: Option<SystemTime>,
}

impl StoredList {
    fn open(store: &Store, name: &str) -> Option<Self> {
        let file = File::open(store.folder.join(name)).ok()?;
        let metadata = file.metadata().ok()?;
        let state = ListState {
            size: metadata.len(),
            modified: metadata.modified().ok(),
        };
        Some(Self { file, state })
    }

    fn text(&self) -> io::Result<Vec<u8>> {
        (&self.file).rewind()?;
        decompress_list(&self.file)
    }
}

pub struct Session {
    pub repository: Rc<Repository>,
    pub store: Store,
    /// Stands for the address and the key.
    pub id: String,
    key: SigningKey,
    client: Arc<Client>,
    alarm: Alarm,
}

impl Session {
    pub fn new(repository: Rc<Repository>, alarm: &Alarm) -> Result<Self, MirrorError> {
        let store = Store::in_cache(&repository.cache)?;
        let key_file = repository.key_file.as_deref();
        let key = key_file.map_or(Ok(SigningKey::OfTexLive), SigningKey::in_file)?;

        let address = &repository.address;
        let identity = [address.to_string().as_bytes(), b"\n", key.identity()].concat();
        let client = Client::new(
            address.clone(),
            repository.connection.clone(),
            store.work_folder(),
        );

        Ok(Self {
            id: format!("{:032x}", xxh3_128(&identity)),
            client: Arc::new(client),
            alarm: alarm.clone(),
            repository,
            store,
            key,
        })
    }

    fn list_name(&self) -> String {
        format!("{}.tlpdb.xz", self.id)
    }

    /// The stored list. It is fetched only if there is none, or if the user asks for that.
    pub fn list(&self) -> Result<StoredList, MirrorError> {
        let stored = StoredList::open(&self.store, &self.list_name());
        let requests = &self.repository.requests;

        match stored {
            Some(stored) if requests.get() != Requests::ListFirst => Ok(stored),
            _ => {
                let list = self.fetch_list(stored.map(|stored| stored.state))?;
                requests.set(Requests::AsNeeded);
                Ok(list)
            }
        }
    }

    /// Asks the mirror, unless the store has meanwhile got another list than `outdated`.
    pub fn fetch_list(&self, outdated: Option<ListState>) -> Result<StoredList, MirrorError> {
        let (client, store, key) = (self.client.clone(), self.store.clone(), self.key.clone());
        let name = self.list_name();
        let task = Task::new(move |meter| {
            let claim = store.claim(&name, meter)?;
            let stored = StoredList::open(&store, &name);
            if stored
                .as_ref()
                .is_some_and(|stored| Some(stored.state) != outdated)
            {
                return Ok(());
            }

            let checksum = signed_checksum(&client, &key, meter)?;
            let is_signed = |text: Vec<u8>| Checksum::of(&text) == checksum;
            if stored.is_some_and(|stored| stored.text().is_ok_and(is_signed)) {
                return Ok(());
            }

            let compressed = client.read(&LIST, meter)?;
            if !decompress_list(&compressed[..]).is_ok_and(is_signed) {
                let url = client.url(LIST.path);
                return Err(MirrorError::WrongChecksum { url });
            }
            claim.make_file(&compressed)
        });

        let what = format!("the package list of {}", self.repository.address);
        self.may_ask_for(&what)?;
        self.run(vec![task], &what, None)?;
        StoredList::open(&self.store, &self.list_name())
            .ok_or_else(|| self.unreadable(&io::ErrorKind::NotFound.into()))
    }

    pub fn parse(&self, stored: &StoredList) -> Result<List, MirrorError> {
        let text = stored.text().map_err(|cause| self.unreadable(&cause))?;
        Ok(List::parse(&String::from_utf8_lossy(&text)))
    }

    fn unreadable(&self, cause: &io::Error) -> MirrorError {
        MirrorError::BadList {
            mirror: self.repository.address.to_string(),
            cause: cause.to_string(),
        }
    }

    /// Brings the `needed` packages into the store. The `companions` come too if they can.
    pub fn install(&self, needed: Vec<Order>, companions: Vec<Order>) -> Result<(), MirrorError> {
        let Some(first) = needed.first() else {
            return Ok(());
        };
        self.may_ask_for(&format!("the package {}", first.package.version.name))?;

        let packages = || needed.iter().chain(&companions).map(|order| &order.package);
        let what = summary(
            packages()
                .map(|package| &package.version.name[..])
                .collect(),
        );
        let size = packages().map(|package| package.archive_size);
        let size = size.reduce(|one, other| one?.checked_add(other?)).flatten();

        let task = |order: Order, is_needed: bool| {
            let (client, store) = (self.client.clone(), self.store.clone());
            Task::new(move |meter| match install(&order, &client, &store, meter) {
                Err(failure) if is_needed => Err(failure),
                _ => Ok(()),
            })
        };
        let needed = needed.into_iter().map(|order| task(order, true));
        let companions = companions.into_iter().map(|order| task(order, false));
        self.run(needed.chain(companions).collect(), &what, size)
    }

    fn may_ask_for(&self, what: &str) -> Result<(), MirrorError> {
        match self.repository.requests.get() {
            Requests::Forbidden => Err(MirrorError::Offline {
                what: what.to_owned(),
            }),
            _ => Ok(()),
        }
    }

    fn run(&self, tasks: Vec<Task>, what: &str, size: Option<u64>) -> Result<(), MirrorError> {
        let show = &self.repository.show;
        show(Download::Begun { what, size });

        let show_received = |received| show(Download::Advanced { received, size });
        let outcome = workers::run(tasks, &self.alarm, show_received);
        show(Download::Ended);
        outcome
    }
}

fn summary(names: Vec<&str>) -> String {
    match names.split_at_checked(NAMES_SHOWN - 1) {
        Some((shown, others @ [_, _, ..])) => {
            format!("{} and {} more", shown.join(", "), others.len())
        }
        _ => names.join(", "),
    }
}

fn decompress_list(compressed: impl Read) -> io::Result<Vec<u8>> {
    let mut text = Vec::new();
    archive::decompressed(compressed, MAX_LIST_SIZE).read_to_end(&mut text)?;
    Ok(text)
}

/// The checksum that the list has to have.
fn signed_checksum(
    client: &Client,
    key: &SigningKey,
    meter: &Meter,
) -> Result<Checksum, MirrorError> {
    let refused = |cause: &dyn ToString| MirrorError::BadSignature {
        mirror: client.mirror().to_string(),
        cause: cause.to_string(),
    };
    let mut keys = key.parse()?;

    let statement = client.read(&LIST_CHECKSUM, meter)?;
    let signature = match client.read(&SIGNATURE, meter) {
        Err(MirrorError::Missing { .. }) => return Err(refused(&"the mirror has none")),
        other => other?,
    };

    // The subkey may be newer than the copy of the key that is at hand.
    let mut verdict = keys.verify(&statement, &signature);
    if verdict == Err(Refusal::NotByTrustedKey)
        && let Ok(keyring) = client.read(&KEYRING, meter)
    {
        keys.add_subkeys(&keyring);
        verdict = keys.verify(&statement, &signature);
    }
    verdict.map_err(|refusal| refused(&refusal))?;

    // The same key signs the checksums of other files.
    let statement = String::from_utf8_lossy(&statement);
    let checksum = match statement.split_whitespace().collect::<Vec<_>>()[..] {
        [checksum, name] if name.ends_with("texlive.tlpdb") => Checksum::parse(checksum),
        _ => None,
    };
    checksum.ok_or_else(|| refused(&"what it signs is not a package list's checksum"))
}

fn install(
    order: &Order,
    client: &Client,
    store: &Store,
    meter: &Meter,
) -> Result<(), MirrorError> {
    let package = &order.package;
    let name = package.version.folder();
    let claim = store.claim(&name, meter)?;
    if store.has(&name) && !order.is_damaged {
        return Ok(());
    }

    let Fetched { file, .. } = fetch_archive(order, client, meter)?;
    claim.make_folder(|folder| {
        let unpacked = archive::unpack(file, package.unpacked_size, folder);
        unpacked.map_err(|failure| failure.about(package, &store.folder))
    })
}

fn fetch_archive(order: &Order, client: &Client, meter: &Meter) -> Result<Fetched, MirrorError> {
    let Version {
        name,
        revision,
        checksum,
    } = &order.package.version;
    let max_size = order
        .package
        .archive_size
        .unwrap_or(MAX_UNSTATED_ARCHIVE_SIZE);

    let fetch = |path: &str| match client.fetch(&Wanted { path, max_size }, meter)? {
        fetched if fetched.checksum == *checksum => Ok(fetched),
        _ => Err(MirrorError::WrongChecksum {
            url: client.url(path),
        }),
    };

    // Some repositories keep earlier versions, under their revisions.
    match fetch(&format!("archive/{name}.tar.xz")) {
        Err(failure) if order.is_locked && failure.suggests_other_version() => {}
        outcome => return outcome,
    }
    match fetch(&format!("archive/{name}.r{revision}.tar.xz")) {
        Err(failure) if failure.suggests_other_version() => Err(MirrorError::LockedVersionIsGone {
            package: name.clone(),
            revision: *revision,
        }),
        outcome => outcome,
    }
}
