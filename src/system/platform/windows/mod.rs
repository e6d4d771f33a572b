//! Windows 10 and later.

pub mod children;
pub mod files;
pub mod process;
pub mod stack;
pub mod user;
