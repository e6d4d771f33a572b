//! What can keep a mirror from serving as the tree.

use std::io;
use std::path::Path;

use super::LOCK_FILE;

#[derive(Clone, Debug, thiserror::Error)]
pub enum MirrorError {
    #[error("{what} is not in the cache, and --offline forbids fetching it")]
    Offline { what: String },
    #[error("cannot fetch {url}: {cause}")]
    Unreachable { url: String, cause: String },
    #[error("cannot fetch {url}: the mirror has no such file (404)")]
    Missing { url: String },
    #[error("{url} does not have the checksum that is stated for it")]
    WrongChecksum { url: String },
    #[error("the signature of the package list at {mirror} is not valid: {cause}")]
    BadSignature { mirror: String, cause: String },
    #[error("cannot use the signing key {path} (RTEX_MIRROR_KEY): {cause}")]
    BadKey { path: String, cause: String },
    #[error("the package list of {mirror} cannot be read: {cause}")]
    BadList { mirror: String, cause: String },
    #[error("the archive of the package {package} is refused: {cause}")]
    BadArchive { package: String, cause: String },
    #[error(
        "the mirror no longer has {package} in revision {revision} with the checksum that {LOCK_FILE} asks for"
    )]
    LockedVersionIsGone { package: String, revision: u64 },
    #[error("{path} cannot be used: {cause}")]
    BadLock { path: String, cause: String },
    #[error("cannot write to {path}: {cause}")]
    Disk { path: String, cause: String },
    #[error("there is no cache folder to keep packages in")]
    NoCache,
    /// By the alarm.
    #[error("the download was interrupted")]
    Stopped,
}

impl MirrorError {
    pub(super) fn of_disk(path: &Path, cause: &io::Error) -> Self {
        Self::Disk {
            path: path.display().to_string(),
            cause: cause.to_string(),
        }
    }

    /// Whether the cause may be that the mirror has moved on since the list was made.
    pub(super) fn suggests_other_version(&self) -> bool {
        matches!(self, Self::Missing { .. } | Self::WrongChecksum { .. })
    }

    pub fn help(&self) -> &'static str {
        match self {
            Self::Offline { .. } => "build once without --offline",
            Self::Unreachable { .. } => {
                "check the connection and the proxy variables, or choose another --mirror"
            }
            Self::Missing { .. } | Self::WrongChecksum { .. } | Self::BadList { .. } => {
                "the mirror may be in the middle of an update; try again later, or choose another --mirror"
            }
            Self::BadSignature { .. } => {
                "nothing of it was used; for a repository that is not TeX Live's, name its key in RTEX_MIRROR_KEY"
            }
            Self::BadKey { .. } => "it is to be a public key, as from `gpg --armor --export`",
            Self::BadArchive { .. } => "nothing of it was kept; choose another --mirror",
            Self::LockedVersionIsGone { .. } => {
                "use a mirror that has it, such as a frozen year's, or move to today's versions with --update --lock"
            }
            Self::BadLock { .. } => "mend it, or remove it and write a new one with --lock",
            Self::Disk { .. } | Self::NoCache => {
                "make room there, or name another folder in RTEX_CACHE_DIR"
            }
            Self::Stopped => "",
        }
    }
}
