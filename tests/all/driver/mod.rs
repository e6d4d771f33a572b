//! Whole builds under the name `rtex`.

mod building;
mod built_in;
mod cleaning;
mod context;
mod edits;
mod faults;
mod fonts;
mod helpers;
mod latexmkrc;
mod lists;
mod makefiles;
mod messages;
mod pictures;
mod rebuilds;
mod saved_files;
mod steps;
mod xelatex;
