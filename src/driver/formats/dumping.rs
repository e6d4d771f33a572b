//! The silent runs that make a format's image: from a recipe and the tree, or from the
//! inputs that a user's format carries. They write nothing to the disk.

use std::cell::RefCell;
use std::rc::Rc;

use crate::base::alarm::Alarm;
use crate::base::diagnostic::{Diagnostic, Severity, Topic};
use crate::engine::format::container::{Inputs, Surroundings};
use crate::engine::format::recipe::Recipe;
use crate::engine::job::{self, FormatError, FormatSource, Host};
use crate::engine::{History, Limits, Observer, OnError, Program, Settings};
use crate::system::{Blob, Clock, FileKind, Files, Setup};

pub struct DumpRun {
    /// Or else why there is none.
    pub image: Result<Vec<u8>, String>,
    pub files: Files,
}

/// A format comes from the tree alone: not from the working folder, nor from one
/// document's `TEXINPUTS`.
pub fn files_for(recipe: &Recipe, setup: &Setup) -> Files {
    let mut environment = setup.environment.clone();
    environment.remove_where(FileKind::is_path_variable);
    let program_name = recipe
        .flag_value("progname")
        .unwrap_or(Recipe::usual_program_name(&recipe.name));

    Files::new(Setup {
        environment,
        program_name: program_name.to_owned(),
        tree: setup.tree.clone(),
        cache: setup.cache.clone(),
        alarm: setup.alarm.clone(),
        in_memory: true,
        ..Setup::default()
    })
}

/// `files` comes from [`files_for`].
pub fn follow(recipe: &Recipe, mut files: Files) -> DumpRun {
    debug_assert!(files.setup().in_memory);
    let settings = settings_for(recipe, &mut files);
    dump(settings, files, Vec::new(), None)
}

/// Builds a format once more, this time keeping all that goes in.
pub fn taped_run(recipe: &Recipe, setup: &Setup) -> Vec<u8> {
    let mut files = files_for(recipe, setup);
    let settings = settings_for(recipe, &mut files);
    files.start_tape();

    let mut files = dump(settings.clone(), files, Vec::new(), None).files;
    let around = Surroundings {
        program_name: files.setup().program_name.clone(),
        shell_escape: files.shell_escape(),
        typed: Vec::new(),
        tape: files.take_tape(),
    };
    Inputs::encode(&settings, around)
}

/// Makes the image of a taped run again, on top of the image `base`.
pub fn replay(
    mut settings: Settings,
    around: Surroundings,
    base: Option<Blob>,
    alarm: &Alarm,
) -> Result<Vec<u8>, String> {
    settings.alarm = alarm.clone();
    settings.limits = Limits::most();

    let mut files = Files::new(Setup {
        program_name: around.program_name,
        in_memory: true,
        ..Setup::default()
    });
    files.play_tape(around.tape, around.shell_escape);
    dump(settings, files, around.typed, base).image
}

fn settings_for(recipe: &Recipe, files: &mut Files) -> Settings {
    let translate_file = recipe.flag_value("translate-file");
    Settings {
        program: recipe.program,
        ini: true,
        etex: recipe.has_flag("etex"),
        enctex: recipe.has_flag("enc"),
        eight_bit: recipe.has_flag("8bit"),
        char_tables: translate_file.and_then(|name| files.read_char_tables(name.as_bytes())),
        first_line: recipe.first_line().into_bytes(),
        job_name: Some(recipe.name.clone().into_bytes()),
        on_error: OnError::Stop,
        clock: Clock::now(),
        limits: Limits::most(),
        alarm: files.setup().alarm.clone(),
        ..Settings::default()
    }
}

fn dump(settings: Settings, files: Files, typed: Vec<Vec<u8>>, base: Option<Blob>) -> DumpRun {
    let first_error = FirstError::default();
    let host = Host {
        keyboard: Box::new(typed.into_iter()),
        observer: Some(Box::new(first_error.clone())),
        ..Host::silent(Box::new(BaseImage(base)))
    };

    // A user's own dump may have had errors, and its replay has them too.
    let must_be_clean = settings.on_error == OnError::Stop;
    let (outcome, files) = job::run(settings, host, files);
    let is_good = !must_be_clean || outcome.history < History::ErrorIssued;

    let cause = first_error.0.take();
    let image = match outcome.dump {
        Some(dump) if is_good => Ok(dump.image),
        _ => Err(cause.unwrap_or_else(|| r"its sources ended without \dump".to_owned())),
    };
    DumpRun { image, files }
}

/// Stands for whatever format the run asks for.
struct BaseImage(Option<Blob>);

impl FormatSource for BaseImage {
    fn load(&mut self, _: &[u8], _: Program, _: &mut Files) -> Result<Blob, FormatError> {
        self.0.clone().ok_or(FormatError::NotFound)
    }
}

#[derive(Clone, Default)]
struct FirstError(Rc<RefCell<Option<String>>>);

impl Observer for FirstError {
    fn report(&mut self, diagnostic: Diagnostic) {
        // LaTeX prints some of its errors as messages.
        let text = String::from_utf8_lossy(diagnostic.headline.trim_ascii());
        let is_spoken_error = diagnostic.topic == Topic::Message && text.starts_with("! ");
        if diagnostic.severity != Severity::Error && !is_spoken_error {
            return;
        }

        let mut error = text.lines().next().unwrap_or_default().to_owned();
        if let Some(at) = diagnostic.files.first() {
            error += &format!(" ({}:{})", String::from_utf8_lossy(&at.file), at.line);
        }
        self.0.borrow_mut().get_or_insert(error);
    }

    fn page_shipped(&mut self, _: u32) {}

    fn stage_item(&mut self, _: &[u8]) {}

    fn output_is_wanted(&mut self, _: &mut Files) -> bool {
        false
    }
}
