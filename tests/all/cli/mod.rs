//! Flags, program names and exit codes.

mod classic;
mod command_line;
mod places;
mod spare_blocks;
