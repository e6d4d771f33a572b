//! One run of the engine, with what belongs to it under any name: the dumped format and
//! the `.fls` file.

use std::cell::RefCell;
use std::io::Write;
use std::rc::Rc;

use super::formats::Formats;
use crate::base::path::TexPath;
use crate::engine::format::container::Surroundings;
use crate::engine::job;
use crate::engine::job::{Host, Outcome};
use crate::engine::{Keyboard, Settings};
use crate::system::record::Access;
use crate::system::{Files, disk};

/// Keeps a copy of each line, since what is typed goes into a dump too.
struct RecordingKeyboard {
    keyboard: Box<dyn Keyboard>,
    typed: Rc<RefCell<Vec<Vec<u8>>>>,
}

impl Keyboard for RecordingKeyboard {
    fn read_line(&mut self) -> Option<Vec<u8>> {
        let line = self.keyboard.read_line()?;
        self.typed.borrow_mut().push(line.clone());
        Some(line)
    }
}

/// The outputs are left for the caller to commit.
pub fn run(
    settings: &Settings,
    mut host: Host,
    mut files: Files,
    formats: &Formats,
    recorder: bool,
) -> (Outcome, Files) {
    files.name_engine(settings.program.name());
    let typed = Rc::default();
    if settings.ini {
        files.start_tape();
        host.keyboard = Box::new(RecordingKeyboard {
            keyboard: host.keyboard,
            typed: Rc::clone(&typed),
        });
    }

    let (mut outcome, mut files) = job::run(settings.clone(), host, files);

    let tape = files.take_tape();
    if let Some(mut dump) = outcome.dump.take() {
        let around = Surroundings {
            program_name: files.setup().program_name.clone(),
            shell_escape: files.shell_escape(),
            typed: typed.take(),
            tape,
        };
        let container = formats.container(&dump.image, settings, around, files.setup());

        // `files` remembers a failed write.
        let _ = dump.file.write_all(&container);
    }

    if recorder {
        write_file_list(&mut files);
    }
    (outcome, files)
}

/// `-recorder`'s list, which is named after the log.
fn write_file_list(files: &mut Files) {
    let log = files
        .record()
        .written
        .iter()
        .find_map(|path| path.file_name().strip_suffix(b".log"));
    let name = [log.unwrap_or(b"texput"), b".fls"].concat();

    let mut text = Vec::new();
    let mut add_line =
        |word: &str, path: &TexPath| text.extend([word.as_bytes(), b" ", path, b"\n"].concat());

    add_line(
        "PWD",
        TexPath::of(&disk::working_folder().unwrap_or_default()),
    );
    for path in files.configuration_files() {
        add_line("INPUT", TexPath::of(path));
    }
    for file in &files.record().opened {
        match file.access {
            Access::Input => add_line("INPUT", &file.path),
            Access::Output => add_line("OUTPUT", &file.path),
        }
    }

    if let Some(mut file) = files.create_log(&name) {
        let _ = file.write_all(&text);
    }
}
