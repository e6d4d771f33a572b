//! The main loop: one file for each family of commands.
//!
//! What expansion leaves is a command. Its effect depends on the mode of the list that is
//! being built, which `dispatch` decides. No command waits for its own end: `\hbox{`
//! notes in its group what the closing brace is to do, and returns. So between two
//! commands nothing lives on Rust's stack, which is what makes a checkpoint possible
//! there.

mod accents;
mod align;
mod assignments;
mod boxes;
mod char_classes;
mod codes;
mod definitions;
mod discretionary;
mod dispatch;
mod fonts;
mod groups;
mod host;
mod hyphenation;
mod insertions;
mod lists;
mod main_loop;
mod math;
mod multibyte;
mod native_fonts;
mod native_text;
mod page;
mod paragraph;
mod pdf;
mod pictures;
mod quantities;
mod reading;
mod ship;
mod show;
mod show_nest;
pub mod source_specials;
mod spaces;
mod synctex;
mod text;
mod writing;

pub use main_loop::Ending;
