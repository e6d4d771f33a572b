//! Whole builds under the name `rtex`.

mod building;
mod checkpoints;
mod faults;
mod helpers;
mod makefiles;
mod messages;
mod rebuilds;
mod saved_files;
