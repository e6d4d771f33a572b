//! Gives a job its format.
//!
//! Nobody installs formats for rtex. One that the tree has a recipe for is built on first
//! use, and cached for as long as its sources stay the same. One that a user has dumped
//! is a file, whose image only the same build of rtex can load. So the file also carries
//! all that went into the dump, from which any other build makes the image again.

mod dumping;

use std::cell::RefCell;
use std::fmt::Display;
use std::io::{self, Write};
use std::rc::Rc;

use serde::{Deserialize, Serialize};

use super::stale::{self, Stale};
use super::{Progress, Request};
use crate::base::path::TexPath;
use crate::engine::format::container::{Container, ContainerError, Inputs, Surroundings};
use crate::engine::format::recipe::Recipe;
use crate::engine::job::{FormatError, FormatSource};
use crate::engine::{Program, Settings};
use crate::system::cache::{BUILD_ID, Key};
use crate::system::record::{ContentHash, Read};
use crate::system::{Blob, FileKind, Files, InputFile, Setup, software};

/// A format that was built from the tree, and what it was built from.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Built {
    pub recipe: Recipe,
    pub reads: Vec<Read>,
    image_hash: ContentHash,
}

impl Built {
    pub fn is_current(&self, files: &mut Files) -> bool {
        if Recipe::find(self.recipe.name.as_bytes(), files).as_ref() != Some(&self.recipe) {
            return false;
        }

        let mut tree = dumping::files_for(&self.recipe, files.setup()).knowing_folders_of(files);
        stale::check_reads(&self.reads, &mut tree).is_ok()
    }
}

enum LoadedFormat {
    FromTree { built: Built, image: Blob },
    OfUser(InputFile),
}

/// A handle: its clones know what any of them has loaded.
#[derive(Clone, Default)]
pub struct Formats {
    loaded: Rc<RefCell<Option<LoadedFormat>>>,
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
    pub fn of_build(request: &Request) -> Self {
        Self {
            is_quiet: request.is_quiet,
            progress: Some(request.progress.clone()),
            ..Self::default()
        }
    }

    /// The program that the format `name` is for, if there is such a format.
    pub fn program_of(name: &[u8], files: &mut Files) -> Option<Program> {
        let name = without_suffix(name);
        let own = file_of(name, files);
        let container = own
            .as_ref()
            .and_then(|file| Container::parse(&file.bytes).ok());

        // Loading a damaged one will say what is wrong with it.
        container
            .map(|container| container.program.into())
            .or_else(|| Recipe::find(name, files).map(|recipe| recipe.program))
            .or(own.as_ref().map(|_| Program::PdfTex))
    }

    /// Whether there is a format `name` that rtex has dumped, or that it can build.
    pub fn can_load(name: &[u8], files: &mut Files) -> bool {
        let name = without_suffix(name);
        file_of(name, files).is_some_and(|file| Container::parse(&file.bytes).is_ok())
            || Recipe::find(name, files).is_some()
    }

    pub fn failure(&self) -> Option<String> {
        self.failure.take()
    }

    /// Tells the format that was last loaded from any other.
    pub fn image_hash(&self) -> Option<ContentHash> {
        Some(match self.loaded.borrow().as_ref()? {
            LoadedFormat::FromTree { built, .. } => built.image_hash,
            LoadedFormat::OfUser(file) => ContentHash::of(&file.bytes),
        })
    }

    /// The format that was last loaded, if it came from the tree.
    pub fn built(&self) -> Option<Built> {
        match &*self.loaded.borrow() {
            Some(LoadedFormat::FromTree { built, .. }) => Some(built.clone()),
            _ => None,
        }
    }

    /// The file for an image that a user's run has dumped, on top of the format that it
    /// loaded, if any.
    pub fn container(
        &self,
        image: &[u8],
        settings: &Settings,
        around: Surroundings,
        setup: &Setup,
    ) -> Vec<u8> {
        let loaded = self.loaded.borrow();
        let base_run;
        let mut runs = match &*loaded {
            Some(LoadedFormat::OfUser(file)) => Container::parse(&file.bytes)
                .map(|base| base.runs)
                .unwrap_or_default(),
            Some(LoadedFormat::FromTree { built, .. }) => {
                base_run = dumping::taped_run(&built.recipe, setup);
                vec![&base_run[..]]
            }
            None => Vec::new(),
        };

        let own_run = Inputs::encode(settings, around);
        runs.push(&own_run);
        let container = Container {
            build_id: BUILD_ID,
            program: settings.program.into(),
            image,
            runs,
        };
        container.to_bytes()
    }

    fn find(&self, name: &[u8], program: Program, files: &mut Files) -> Result<Blob, FormatError> {
        let name = without_suffix(name);
        let recipe = Recipe::find(name, files);

        if let Some(file) = file_of(name, files) {
            match Container::parse(&file.bytes) {
                Err(ContainerError::Foreign) if recipe.is_some() => {
                    self.pass_over(&file.path.shown(), "another program dumped it");
                }
                parsed => {
                    let container = parsed.map_err(|error| unusable(&file.path, error))?;
                    check_program(name, container.program.into(), program)?;

                    let image = self.image_of(&container, &file.path, files.setup())?;
                    self.loaded.replace(Some(LoadedFormat::OfUser(file)));
                    return Ok(image);
                }
            }
        }

        let recipe = recipe.ok_or(FormatError::NotFound)?;
        check_program(name, recipe.program, program)?;
        if let Some(LoadedFormat::FromTree { built, image }) = &*self.loaded.borrow()
            && built.recipe == recipe
        {
            return Ok(image.clone());
        }

        let (built, image) = self.cached_or_built(recipe, files.setup())?;
        self.loaded.replace(Some(LoadedFormat::FromTree {
            built,
            image: image.clone(),
        }));
        Ok(image)
    }

    fn cached_or_built(&self, recipe: Recipe, setup: &Setup) -> Result<(Built, Blob), FormatError> {
        let mut files = dumping::files_for(&recipe, setup);
        let trees = files.variable("TEXMF");
        let key = Key::new("format", &(&recipe, trees, setup.environment.get("HOME")));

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
        match cached() {
            Ok(found) => return Ok(found),
            Err(reason) => self.pass_over("the format", reason),
        }

        self.announce(&format!(
            "building the {} format (only this once)",
            recipe.name
        ));
        if let Some(mirror) = setup.mirror() {
            mirror.expect_format(&recipe.name);
        }
        let mut run = dumping::follow(&recipe, files);
        let image = run
            .image
            .map_err(|cause| unbuildable(&recipe, &cause, &mut run.files))?;

        if run.files.has_missed_package() {
            return Err(unbuildable(&recipe, "a package is missing", &mut run.files));
        }

        let reads = run.files.take_record().reads;
        let built = Built {
            recipe,
            reads,
            image_hash: ContentHash::of(&image),
        };
        setup.cache.store(&key, &built, &image);
        Ok((built, Blob::copy_of(&image)))
    }

    /// The container's image if this build made it, and else the same made again. A
    /// stranger's is always made again.
    fn image_of(
        &self,
        container: &Container,
        path: &TexPath,
        setup: &Setup,
    ) -> Result<Blob, FormatError> {
        let project = setup.project.as_ref();
        let is_untrusted = project.is_some_and(|project| project.untrusted);
        if container.build_id == BUILD_ID && !is_untrusted {
            return Ok(Blob::copy_of(container.image));
        }

        let runs = container.runs.iter().map(|run| ContentHash::of(run));
        let key = Key::new("replay", &runs.collect::<Vec<_>>());
        if let Some(((), image)) = setup.cache.load(&key) {
            return Ok(image);
        }

        let reason = match is_untrusted {
            true => "--untrusted was given",
            false => "another build of rtex dumped it",
        };
        self.pass_over(&format!("the image in {}", path.shown()), reason);
        self.announce(&format!(
            "rebuilding {path} from the inputs that it carries"
        ));

        let mut image = None;
        for run in &container.runs {
            let (settings, around) = Inputs::decode(run).map_err(|error| unusable(path, error))?;
            let made = dumping::replay(settings, around, image, &setup.alarm)
                .map_err(|cause| unusable(path, format!("cannot be rebuilt: {cause}")))?;
            image = Some(Blob::copy_of(&made));
        }
        let image = image.ok_or_else(|| unusable(path, ContainerError::Damaged))?;

        if !is_untrusted {
            setup.cache.store(&key, &(), &image);
        }
        Ok(image)
    }

    fn pass_over(&self, what: &str, reason: impl Display) {
        if let Some(progress) = &self.progress {
            progress(Progress::passing_over(what, reason));
        }
    }

    fn announce(&self, what: &str) {
        if !self.is_quiet {
            let _ = writeln!(io::stderr(), "rtex: {what}");
        }
    }
}

fn without_suffix(name: &[u8]) -> &[u8] {
    name.strip_suffix(b".fmt").unwrap_or(name)
}

fn file_of(name: &[u8], files: &mut Files) -> Option<InputFile> {
    files.read(FileKind::Format, &[name, b".fmt"].concat())
}

fn unusable(path: &TexPath, cause: impl Display) -> FormatError {
    FormatError::Unusable(format!("The format file {path} {cause}."))
}

fn unbuildable(recipe: &Recipe, cause: &str, files: &mut Files) -> FormatError {
    let mut text = format!("The {} format cannot be built: {cause}.", recipe.name);
    if files.tree_roots().is_empty() || files.locate(FileKind::Tex, b"plain.tex").is_none() {
        text += &software::no_tree_advice();
    }
    FormatError::Unusable(text)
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
