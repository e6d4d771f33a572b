//! Reads `.aux` files as the helper programs do: line by line, and without TeX.

use crate::base::path::TexPath;
use crate::system::Files;

/// A file may name itself.
const MAX_NESTING: usize = 20;
const MAX_FILES: usize = 10_000;

/// The lines of the file at `path`, with those of each file that it `\@input`s in that line's place.
pub fn lines_of(path: &TexPath, files: &Files) -> Vec<Vec<u8>> {
    let mut reader = Reader {
        files,
        lines: Vec::new(),
        files_read: 0,
    };
    reader.read(path, 0);
    reader.lines
}

struct Reader<'a> {
    files: &'a Files,
    lines: Vec<Vec<u8>>,
    files_read: usize,
}

impl Reader<'_> {
    fn read(&mut self, path: &TexPath, depth: usize) {
        self.files_read += 1;
        let text = self.files.text_at(path).unwrap_or_default();

        for line in text.split(|&byte| byte == b'\n') {
            match argument_of(r"\@input", line) {
                Some(name) if depth < MAX_NESTING && self.files_read < MAX_FILES => {
                    let path = self.files.output_path(name.as_bytes());
                    self.read(&path, depth + 1);
                }
                Some(_) => {}
                None => self.lines.push(line.to_vec()),
            }
        }
    }
}

/// What stands between the first brace after `command` and the last of the line, without quotes.
pub fn argument_of(command: &str, line: &[u8]) -> Option<String> {
    let rest = line.trim_ascii_end().strip_prefix(command.as_bytes())?;
    let text = rest.strip_prefix(b"{")?.strip_suffix(b"}")?;
    Some(String::from_utf8_lossy(text).replace('"', ""))
}
