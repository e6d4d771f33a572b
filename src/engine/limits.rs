//! How far the stacks and buffers of a run may grow.

use crate::system::Files;

/// The sizes in `texmf.cnf`, under their names there.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Limits {
    pub error_line: usize,
    pub half_error_line: usize,
    pub max_print_line: usize,
    pub dvi_buf_size: usize,
    pub expand_depth: usize,
    pub stack_size: usize,
    pub save_size: usize,
    pub nest_size: usize,
    pub param_size: usize,
    pub max_in_open: usize,
    pub buf_size: usize,
    pub font_max: usize,
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            error_line: 79,
            half_error_line: 50,
            max_print_line: 79,
            dvi_buf_size: 16_384,
            expand_depth: 10_000,
            stack_size: 10_000,
            save_size: 200_000,
            nest_size: 1000,
            param_size: 20_000,
            max_in_open: 15,
            buf_size: 200_000,
            font_max: 9000,
        }
    }
}

impl Limits {
    /// For runs that nobody configures, such as the making of a format.
    pub fn most() -> Self {
        Self {
            max_in_open: 127,
            buf_size: 30_000_000,
            save_size: 30_000_000,
            ..Self::default()
        }
    }

    /// The values that `texmf.cnf` and the environment give, kept within what the engine
    /// can work with.
    pub fn configured(files: &Files) -> Self {
        let usual = Self::default();
        let size = |name, usual: usize, least, most| {
            files.number(name).unwrap_or(usual).clamp(least, most)
        };
        let error_line = size("error_line", usual.error_line, 45, 255);
        Self {
            error_line,
            half_error_line: size(
                "half_error_line",
                usual.half_error_line,
                30,
                error_line - 15,
            ),
            max_print_line: size(
                "max_print_line",
                usual.max_print_line,
                60,
                i32::MAX as usize,
            ),
            dvi_buf_size: size("dvi_buf_size", usual.dvi_buf_size, 800, 65_536) / 8 * 8,
            expand_depth: size("expand_depth", usual.expand_depth, 10, 100_000),
            stack_size: size("stack_size", usual.stack_size, 200, 30_000),
            save_size: size("save_size", usual.save_size, 600, 30_000_000),
            nest_size: size("nest_size", usual.nest_size, 40, 4000),
            param_size: size("param_size", usual.param_size, 60, 32_767),
            max_in_open: size("max_in_open", usual.max_in_open, 6, 127),
            buf_size: size("buf_size", usual.buf_size, 500, 30_000_000),
            font_max: size("font_max", usual.font_max, 50, 9000),
        }
    }
}
