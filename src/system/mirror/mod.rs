//! A TeX Live network repository as the tree, which behaves as if all of it were installed.
//!
//! A file exists if the signed `list` has it, and its package is fetched when the file is
//! opened. Each package is unpacked into a folder of the `store` that is named after its
//! checksum, and never changes there. So a path stands for one version of a file, and
//! documents that are locked to different versions share one cache.
//!
//! | To | Start at |
//! | --- | --- |
//! | Choose a mirror | `address`, `repository` |
//! | Find and fetch a file | `tree`, with `companions` for what comes along |
//! | Ask the mirror | `session`, over `workers` and `client` |
//! | Check what it sends | `signature` over `openpgp`, and `archive` |
//! | Make what TeX Live's installer makes | `generated`, `font_maps`, `font_names` |
//! | Keep to certain versions | `lock` |

mod address;
mod archive;
mod client;
mod companions;
mod error;
mod font_maps;
mod font_names;
mod generated;
mod list;
mod lock;
mod openpgp;
mod repository;
mod session;
mod signature;
mod store;
mod tree;
mod workers;

pub use address::{Address, NO_MIRROR};
pub use error::MirrorError;
pub use lock::{LOCK_FILE, Lock};
pub use repository::{Download, Repository, Requests};
pub use tree::Mirror;
