//! Gives a job its format: a user's own, or one that builds itself from the tree and is cached.

use std::cell::RefCell;
use std::io::Write;
use std::rc::Rc;

use serde::{Deserialize, Serialize};

use super::stale::{self, Stale};
use super::{Progress, Request};
use crate::base::diagnostic::{Diagnostic, Severity, Topic};
use crate::engine::format::container::{Container, ContainerError, Inputs, Surroundings};
use crate::engine::format::recipe::Recipe;
use crate::engine::job;
use crate::engine::job::{FormatError, FormatSource, Host};
use crate::engine::{History, Limits, Observer, OnError, Program, Settings};
use crate::system::cache::{BUILD_ID, Key};
use crate::system::record::{ContentHash, Read};
use crate::system::{Blob, Clock, FileKind, Files, InputFile, Setup, software};

/// A format that was built from the tree, and what it was built from.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Built {
    pub recipe: Recipe,
    pub reads: Vec<Read>,
}

impl Built {
    pub fn is_current(&self, files: &mut Files) -> bool {
        Recipe::find(self.recipe.name.as_bytes(), files).as_ref() == Some(&self.recipe)
            && self.holds_in(&mut files_for(&self.recipe, files.setup()).knowing_folders_of(files))
    }

    fn holds_in(&self, files: &mut Files) -> bool {
        self.reads.iter().all(|read| files.still_holds(read))
    }
}

#[derive(Clone)]
enum Origin {
    /// Without the image, if a checkpoint has stood in for it.
    Tree(Built, Option<Blob>),
    User(Rc<InputFile>),
}

/// A handle: its clones know what any of them has loaded.
#[derive(Clone, Default)]
pub struct Formats {
    loaded: Rc<RefCell<Option<Origin>>>,
    /// Why the last one could not be loaded.
    failure: Rc<RefCell<Option<String>>>,
    is_quiet: bool,
    /// `None` under the classic names.
    progress: Option<Rc<dyn Fn(Progress)>>,
}

impl FormatSource for Formats {
    fn load(
        &mut self,
        name: &[u8],
        program: Program,
        files: &mut Files,
    ) -> Result<Blob, FormatError> {
        self.find(name, program, files)
            .inspect_err(|error| drop(self.failure.replace(Some(error.to_string()))))
    }
}

impl Formats {
    fn find(&self, name: &[u8], program: Program, files: &mut Files) -> Result<Blob, FormatError> {
        let name = name.strip_suffix(b".fmt").unwrap_or(name);
        let recipe = Recipe::find(name, files);
        if let Some(file) = files.read(FileKind::Format, &[name, b".fmt"].concat()) {
            match Container::parse(&file.bytes) {
                Err(ContainerError::Foreign) if recipe.is_some() => {}
                parsed => {
                    let container = parsed.map_err(|error| unusable(&file.path, error))?;
                    check_program(name, container.program.into(), program)?;
                    let image = self.image_of(&container, &file.path, files.setup())?;
                    self.loaded.replace(Some(Origin::User(Rc::new(file))));
                    return Ok(image);
                }
            }
        }
        let recipe = recipe.ok_or(FormatError::NotFound)?;
        check_program(name, recipe.program, program)?;
        if let Some(Origin::Tree(built, Some(image))) = &*self.loaded.borrow()
            && built.recipe == recipe
        {
            return Ok(image.clone());
        }
        let (built, image) = self.cached_or_built(recipe, files.setup())?;
        self.loaded
            .replace(Some(Origin::Tree(built, Some(image.clone()))));
        Ok(image)
    }

    pub fn failure(&self) -> Option<String> {
        self.failure.take()
    }

    /// Whether there is a format `name` that is rtex's own, or that it can build.
    pub fn can_load(name: &[u8], files: &mut Files) -> bool {
        let name = name.strip_suffix(b".fmt").unwrap_or(name);
        let own = files.read(FileKind::Format, &[name, b".fmt"].concat());
        own.is_some_and(|file| Container::parse(&file.bytes).is_ok())
            || Recipe::find(name, files).is_some()
    }

    pub fn of_build(request: &Request) -> Self {
        Self {
            is_quiet: request.is_quiet,
            progress: Some(request.progress.clone()),
            ..Self::default()
        }
    }

    /// The program that the format `name` is for, if there is such a format.
    pub fn program_of(name: &[u8], files: &mut Files) -> Option<Program> {
        let name = name.strip_suffix(b".fmt").unwrap_or(name);
        let own = files.read(FileKind::Format, &[name, b".fmt"].concat());
        let program = |container: Container| Program::from(container.program);
        let dumped = own
            .as_ref()
            .and_then(|file| Container::parse(&file.bytes).ok().map(program));
        // Loading a damaged one will say what is wrong with it.
        dumped
            .or_else(|| Recipe::find(name, files).map(|recipe| recipe.program))
            .or(own.map(|_| Program::PdfTex))
    }

    /// Notes the format that a checkpoint was made from.
    pub fn adopt(&self, built: Option<Built>) {
        if self.loaded.borrow().is_none() {
            self.loaded
                .replace(built.map(|built| Origin::Tree(built, None)));
        }
    }

    /// The format that was last loaded, if it came from the tree.
    pub fn built(&self) -> Option<Built> {
        match &*self.loaded.borrow() {
            Some(Origin::Tree(built, _)) => Some(built.clone()),
            _ => None,
        }
    }

    /// The file for an image that a user's run has dumped, on top of the format that it loaded, if any.
    pub fn container(
        &self,
        image: &[u8],
        settings: &Settings,
        around: Surroundings,
        setup: &Setup,
    ) -> Vec<u8> {
        let (loaded, own_run) = (self.loaded.borrow(), Inputs::encode(settings, around));
        let base_run;
        let mut runs = match &*loaded {
            Some(Origin::User(file)) => Container::parse(&file.bytes)
                .map(|base| base.runs)
                .unwrap_or_default(),
            Some(Origin::Tree(built, _)) => {
                base_run = taped_run(&built.recipe, setup);
                vec![&base_run[..]]
            }
            None => Vec::new(),
        };
        runs.push(&own_run);
        Container {
            build_id: BUILD_ID,
            program: settings.program.into(),
            image,
            runs,
        }
        .to_bytes()
    }

    fn cached_or_built(&self, recipe: Recipe, setup: &Setup) -> Result<(Built, Blob), FormatError> {
        let mut files = files_for(&recipe, setup);
        let key = Key::new(
            "format",
            &(
                &recipe,
                files.variable("TEXMF"),
                setup.environment.get("HOME"),
            ),
        );
        let mut cached = || {
            let (built, image) = setup.cache.load::<Built>(&key).ok_or(Stale::Absent)?;
            stale::check_reads(&built.reads, &mut files)?;
            Ok::<_, Stale>((built, image))
        };
        if let Ok(found) = cached() {
            return Ok(found);
        }

        // Whoever held the lock may have built it meanwhile.
        let _lock = setup.cache.lock(&key);
        match (cached(), &self.progress) {
            (Ok(found), _) => return Ok(found),
            (Err(reason), Some(progress)) => progress(Progress::passing_over("the format", reason)),
            (Err(_), None) => {}
        }

        self.announce(&format!(
            "building the {} format (only this once)",
            recipe.name
        ));
        let settings = settings_for(&recipe, &mut files);
        let (image, mut files) = dump(settings, files, Vec::new(), None);
        let image = image.map_err(|cause| {
            let has_no_tree = files.tree_roots().is_empty()
                || files.locate(FileKind::Tex, b"plain.tex").is_none();
            let advice = if has_no_tree {
                software::no_tree_advice()
            } else {
                String::new()
            };
            FormatError::Unusable(format!(
                "The {} format cannot be built: {cause}.{advice}",
                recipe.name
            ))
        })?;
        let built = Built {
            recipe,
            reads: files.take_record().reads,
        };
        setup.cache.store(&key, &built, &image);
        Ok((built, Blob::copy_of(&image)))
    }

    /// The container's image if this build made it, and else the same made again. A stranger's is always made again.
    fn image_of(
        &self,
        container: &Container,
        path: &[u8],
        setup: &Setup,
    ) -> Result<Blob, FormatError> {
        let is_untrusted = setup
            .project
            .as_ref()
            .is_some_and(|project| project.untrusted);
        if container.build_id == BUILD_ID && !is_untrusted {
            return Ok(Blob::copy_of(container.image));
        }
        let key = Key::new(
            "replay",
            &container
                .runs
                .iter()
                .map(|run| ContentHash::of(run))
                .collect::<Vec<_>>(),
        );
        if let Some(((), image)) = setup.cache.load(&key) {
            return Ok(image);
        }
        self.announce(&format!(
            "rebuilding {} from the inputs that it carries",
            String::from_utf8_lossy(path)
        ));
        let mut image = None;
        for run in &container.runs {
            let (mut settings, around) =
                Inputs::decode(run).map_err(|error| unusable(path, error))?;
            let mut files = Files::new(Setup {
                program_name: around.program_name,
                in_memory: true,
                ..Setup::default()
            });
            files.play_tape(around.tape, around.shell_escape);
            (settings.alarm, settings.limits) = (setup.alarm.clone(), Limits::most());
            let made = dump(settings, files, around.typed, image).0;
            image = Some(Blob::copy_of(&made.map_err(|cause| {
                unusable(path, format!("cannot be rebuilt: {cause}"))
            })?));
        }
        let image = image.ok_or_else(|| unusable(path, ContainerError::Damaged))?;
        if !is_untrusted {
            setup.cache.store(&key, &(), &image);
        }
        Ok(image)
    }

    fn announce(&self, what: &str) {
        if !self.is_quiet {
            let _ = writeln!(std::io::stderr(), "rtex: {what}");
        }
    }
}

fn unusable(path: &[u8], cause: impl std::fmt::Display) -> FormatError {
    FormatError::Unusable(format!(
        "The format file {} {cause}.",
        String::from_utf8_lossy(path)
    ))
}

fn check_program(name: &[u8], owner: Program, program: Program) -> Result<(), FormatError> {
    if owner == program {
        return Ok(());
    }
    let name = String::from_utf8_lossy(name);
    let owner = owner.name();
    Err(FormatError::Unusable(format!(
        "The format {name} is for the program {owner}; run it under that name."
    )))
}

/// A format comes from the tree alone: not from the working folder, nor from one document's `TEXINPUTS`.
fn files_for(recipe: &Recipe, setup: &Setup) -> Files {
    let mut environment = setup.environment.clone();
    environment.remove_where(FileKind::is_path_variable);
    Files::new(Setup {
        environment,
        program_name: recipe
            .flag_value("progname")
            .unwrap_or(&recipe.name)
            .to_owned(),
        tree: setup.tree.clone(),
        cache: setup.cache.clone(),
        alarm: setup.alarm.clone(),
        in_memory: true,
        ..Setup::default()
    })
}

fn settings_for(recipe: &Recipe, files: &mut Files) -> Settings {
    Settings {
        program: recipe.program,
        ini: true,
        etex: recipe.has_flag("etex"),
        enctex: recipe.has_flag("enc"),
        eight_bit: recipe.has_flag("8bit"),
        char_tables: recipe
            .flag_value("translate-file")
            .and_then(|name| files.read_char_tables(name.as_bytes())),
        first_line: recipe.first_line().into_bytes(),
        job_name: Some(recipe.name.clone().into_bytes()),
        on_error: OnError::Stop,
        clock: Clock::now(),
        limits: Limits::most(),
        alarm: files.setup().alarm.clone(),
        ..Settings::default()
    }
}

/// Builds a format once more, this time keeping all that goes in.
fn taped_run(recipe: &Recipe, setup: &Setup) -> Vec<u8> {
    let mut files = files_for(recipe, setup);
    let settings = settings_for(recipe, &mut files);
    files.start_tape();
    let (_, mut files) = dump(settings.clone(), files, Vec::new(), None);
    let (program_name, shell_escape) = (files.setup().program_name.clone(), files.shell_escape());
    Inputs::encode(
        &settings,
        Surroundings {
            program_name,
            shell_escape,
            typed: Vec::new(),
            tape: files.take_tape(),
        },
    )
}

/// Runs a job in silence, for its image or else its last complaint.
fn dump(
    settings: Settings,
    files: Files,
    typed: Vec<Vec<u8>>,
    base: Option<Blob>,
) -> (Result<Vec<u8>, String>, Files) {
    let complaint = Complaint::default();
    let must_be_clean = settings.on_error == OnError::Stop;
    let host = Host {
        keyboard: Box::new(typed.into_iter()),
        observer: Some(Box::new(complaint.clone())),
        ..Host::silent(Box::new(Base(base)))
    };
    let (outcome, files) = job::run(settings, host, files);
    let image = outcome
        .dump
        .map(|dump| dump.image)
        .filter(|_| !must_be_clean || outcome.history < History::ErrorIssued);
    (
        image.ok_or_else(|| {
            complaint
                .0
                .take()
                .unwrap_or_else(|| r"its sources ended without \dump".to_owned())
        }),
        files,
    )
}

struct Base(Option<Blob>);

impl FormatSource for Base {
    fn load(&mut self, _: &[u8], _: Program, _: &mut Files) -> Result<Blob, FormatError> {
        self.0.clone().ok_or(FormatError::NotFound)
    }
}

/// Keeps the first error.
#[derive(Clone, Default)]
struct Complaint(Rc<RefCell<Option<String>>>);

impl Observer for Complaint {
    fn report(&mut self, diagnostic: Diagnostic) {
        let text = String::from_utf8_lossy(diagnostic.headline.trim_ascii());
        if diagnostic.severity == Severity::Error
            || diagnostic.topic == Topic::Message && text.starts_with("! ")
        {
            let place = diagnostic
                .files
                .first()
                .map(|at| format!(" ({}:{})", String::from_utf8_lossy(&at.file), at.line));
            let headline = text.lines().next().unwrap_or_default();
            self.0
                .borrow_mut()
                .get_or_insert(format!("{headline}{}", place.unwrap_or_default()));
        }
    }

    fn page_shipped(&mut self, _: u32) {}

    fn stage_item(&mut self, _: &[u8]) {}

    fn output_is_wanted(&mut self, _: &mut Files) -> bool {
        false
    }
}
