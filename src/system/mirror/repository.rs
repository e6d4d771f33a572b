//! The user's choice of a mirror, and what has gone wrong with it in the current build.
//!
//! The choice is made once, from the call and the environment, before any file of a project is
//! read. So no document can change it.

use std::cell::{Cell, RefCell};
use std::fmt;

use super::client::ConnectionSettings;
use super::{Address, MirrorError};
use crate::system::{Cache, Environment};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Requests {
    /// `--offline`.
    Forbidden,
    AsNeeded,
    /// `--update`: the list is fetched again, once.
    ListFirst,
}

/// How a download is getting on. Sizes are in bytes.
#[derive(Clone, Copy, Debug)]
pub enum Download<'a> {
    Begun { what: &'a str, size: Option<u64> },
    Advanced { received: u64, size: Option<u64> },
    Ended,
}

pub struct Repository {
    pub address: Address,
    pub(super) key_file: Option<String>,
    pub(super) connection: ConnectionSettings,
    pub(super) cache: Cache,
    pub(super) requests: Cell<Requests>,
    pub(super) show: Box<dyn Fn(Download)>,
    failure: RefCell<Option<MirrorError>>,
    has_moved_on: Cell<bool>,
}

impl Repository {
    /// Touches neither the network nor the disk.
    pub fn new(
        address: Address,
        requests: Requests,
        environment: &Environment,
        show: impl Fn(Download) + 'static,
    ) -> Self {
        Self {
            key_file: environment.get("RTEX_MIRROR_KEY").map(str::to_owned),
            connection: ConnectionSettings::of(environment, &address),
            cache: Cache::of_user(environment),
            address,
            requests: Cell::new(requests),
            show: Box::new(show),
            failure: RefCell::default(),
            has_moved_on: Cell::default(),
        }
    }

    /// Why the build has not got a file that exists. Its result is then worthless, since the
    /// document may have taken the file for missing.
    pub fn failure(&self) -> Option<MirrorError> {
        self.failure.borrow().clone()
    }

    /// Whether the list turned out to be outdated, so that the build has mixed two lists'
    /// packages.
    pub fn has_moved_on(&self) -> bool {
        self.has_moved_on.get()
    }

    /// Forgets both.
    pub fn begin_build(&self) {
        self.failure.take();
        self.has_moved_on.set(false);
    }

    pub(super) fn fail(&self, failure: &MirrorError) {
        self.failure
            .borrow_mut()
            .get_or_insert_with(|| failure.clone());
    }

    pub(super) fn note_newer_list(&self) {
        self.has_moved_on.set(true);
    }
}

impl fmt::Debug for Repository {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "Repository({})", self.address)
    }
}
