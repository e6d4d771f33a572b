//! Linux, macOS and their like.

pub mod children;
pub mod files;
pub mod process;
pub mod stack;
pub mod user;
