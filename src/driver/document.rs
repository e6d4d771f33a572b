//! What a request comes to: the main file, the job's name, the format.

use std::fs;
use std::path::{Path, PathBuf};

use super::detect::{self, Dialect};
use super::formats::Formats;
use super::messages::{Fallible, Message};
use super::options::FormatLine;
use super::{Destination, Product, Request, Source};
use crate::engine::{Interaction, OnError, OutputFormat, Program, Settings};
use crate::system::{
    Cache, Clock, FileKind, Files, MAIN_FILE_ALIAS, Project, Setup, decoded, ends_of, system,
};

const STANDARD_INPUT: &str = "<stdin>";

/// How files begin that people mistake for a source, and what they are.
const NOT_SOURCES: [(&[u8], &str); 8] = [
    (b"%PDF-", "a PDF file"),
    (
        b"PK\x03\x04",
        "a Word or OpenDocument file, or a ZIP archive",
    ),
    (b"\xd0\xcf\x11\xe0", "a Word file"),
    (b"{\\rtf1", "a Rich Text file"),
    (b"\xf7\x02\x01\x83", "a DVI file"),
    (b"\x1f\x8b", "a compressed file"),
    (b"\x89PNG", "an image"),
    (b"\xff\xd8\xff", "an image"),
];

pub struct Document {
    pub project: Project,
    pub job_name: Vec<u8>,
    first_line: Vec<u8>,
    pub format: Format,
    translate_file: Option<Vec<u8>>,
    pub clock: Clock,
    pub cache: Cache,
    /// Tells this document's builds from all others in the cache.
    pub identity: Vec<PathBuf>,
    /// Why rtex cannot build this source at all.
    pub objection: Option<Box<Message>>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Format {
    pub name: String,
    pub program: Program,
    /// Nothing in the call or the source spoke for it.
    pub is_guess: bool,
}

impl Document {
    pub fn of(request: &Request) -> Fallible<Self> {
        let setup = request
            .tex
            .setup("tex", &request.environment, &request.alarm);
        if let Some(tree) = setup.tree.as_ref().filter(|tree| !tree.is_dir()) {
            return Err(
                Message::error(format!("the tree {} is not a folder", tree.display())).into(),
            );
        }
        let mut files = Files::new(Setup {
            output_folder: None,
            ..setup
        });
        let (main_file, text) = match &request.source {
            Source::File(name, _) => find_source(name, &mut files)?,
            Source::StandardInput(text) => (PathBuf::from(STANDARD_INPUT), text.to_vec()),
            Source::FirstLine(line) => input_of(line)
                .and_then(|name| find_source(name, &mut files).ok())
                .unwrap_or_default(),
        };
        let objection = refuse_other_than_text(&main_file, &text).err();
        // Standard input or a named pipe can be read only once.
        let is_stream = matches!(request.source, Source::StandardInput(_))
            || !text.is_empty() && !main_file.is_file();
        let main_text = is_stream.then(|| text[..].into());
        let text = decoded(text);
        let folder = main_file
            .parent()
            .filter(|_| !files.is_in_tree(system::bytes_of(&main_file)));
        let folder = folder
            .filter(|&folder| folder != Path::new("."))
            .unwrap_or("".as_ref())
            .to_owned();
        let named_after = match (&request.source, &request.destination) {
            (Source::StandardInput(_), Destination::File(output)) => output.file_stem(),
            (Source::StandardInput(_), _) => None,
            _ => main_file.file_stem(),
        };
        let usual_name = named_after.map_or(&b"texput"[..], |stem| stem.as_encoded_bytes());
        let job_name = request
            .tex
            .job_name
            .clone()
            .unwrap_or_else(|| usual_name.to_vec());
        let (first_line, text) = match &request.source {
            Source::FirstLine(line) => (line.clone(), [&text[..], b"\n", line].concat()),
            Source::File(_, commands) => (first_line(&main_file, commands), text),
            Source::StandardInput(_) => (MAIN_FILE_ALIAS.to_vec(), text),
        };
        let mut dialect = dialect_of(request, &text, &mut files);
        // Only the ends of a long file have been read, and a long `filecontents` may come before its class.
        if dialect == Dialect::Plain
            && !is_stream
            && memchr::memmem::find(&text, br"\begin{").is_some()
        {
            dialect = fs::read(&main_file).map_or(dialect, |whole| {
                dialect_of(request, &decoded(whole), &mut files)
            });
        }
        let format = choose_format(request, &dialect, &mut files)?;
        let foreign = if let Dialect::Foreign(engine) = dialect {
            Some(Message::needs_engine(engine).into())
        } else {
            None
        };
        let output_folder = request.tex.output_folder.as_deref().unwrap_or(".".as_ref());
        let absolute =
            |path: &Path| std::path::absolute(Path::new(".").join(path)).unwrap_or_default();
        let document = Self {
            identity: [&main_file, output_folder, system::path_of(&job_name)]
                .map(absolute)
                .into(),
            project: Project {
                main_file,
                folder,
                main_text,
                untrusted: request.untrusted,
                is_verbose: request.is_verbose,
                ..Project::default()
            },
            job_name,
            first_line,
            objection: objection.or(foreign),
            format,
            translate_file: FormatLine::of(&text).translate_file,
            clock: Clock::reproducible(&request.environment)
                .map_err(|error| Message::error(error.to_string()))?,
            cache: files.setup().cache.clone(),
        };
        document.guard_source(request)?;
        Ok(document)
    }

    fn guard_source(&self, request: &Request) -> Fallible {
        let output = if let Destination::File(path) = &request.destination {
            Some(path)
        } else {
            None
        };
        let is_source = |path: &&PathBuf| {
            system::is_same_file(path, &self.project.main_file)
                || path.exists() && has_source_extension(system::bytes_of(path))
        };
        match output.into_iter().chain(&request.deps).find(is_source) {
            Some(path) => Err(overwrites_source(path)),
            None => Ok(()),
        }
    }

    pub fn setup(&self, format: &str, request: &Request) -> Setup {
        let name = request.tex.program_name.as_deref().unwrap_or(format);
        Setup {
            project: Some(self.project.clone()),
            max_memory: Some(request.max_memory),
            ..request
                .tex
                .setup(name, &request.environment, &request.alarm)
        }
    }

    pub fn settings(&self, format: &Format, request: &Request, files: &mut Files) -> Settings {
        let mut options = request.tex.clone();
        options.translate_file = options
            .translate_file
            .or_else(|| self.translate_file.clone());
        let is_classic = options.interaction.is_some() && !request.keep_going;
        let on_error = if request.keep_going {
            OnError::KeepGoing
        } else {
            OnError::Stop
        };
        let asked_for = |product| {
            if product == Product::Pdf {
                OutputFormat::Pdf
            } else {
                OutputFormat::Dvi
            }
        };
        Settings {
            program: format.program,
            format_name: format.name.clone().into_bytes(),
            format_is_forced: options.ini && options.format.is_some(),
            first_line: self.first_line.clone(),
            job_name: Some(self.job_name.clone()),
            interaction: options
                .interaction
                .or((!options.ini).then_some(Interaction::Scroll)),
            on_error: if is_classic {
                OnError::Classic
            } else {
                on_error
            },
            output_format: request
                .product
                .map(asked_for)
                .filter(|_| format.program == Program::PdfTex),
            clock: self.clock,
            stage: request.stage,
            ..options.settings(files)
        }
    }
}

pub fn overwrites_source(path: &Path) -> Box<Message> {
    Message::error(format!(
        "{} is a source file, and rtex never overwrites one",
        path.display()
    ))
    .into()
}

/// Whether this is the name of a file that people write, even if a document can write one too.
pub fn has_source_extension(path: &[u8]) -> bool {
    const EXTENSIONS: [&str; 15] = [
        "tex", "ltx", "texi", "dtx", "bib", "sty", "cls", "bst", "def", "cfg", "csv", "dat", "txt",
        "md", "tikz",
    ];
    let extension = system::split_extension(path).1;
    EXTENSIONS
        .iter()
        .any(|known| extension.eq_ignore_ascii_case(known.as_bytes()))
}

fn find_source(name: &Path, files: &mut Files) -> Fallible<(PathBuf, Vec<u8>)> {
    let bytes = system::bytes_of(name);
    let with_suffix = system::path_of(&[bytes, b".tex"].concat()).to_owned();
    let spellings = if name.extension().is_some() {
        [name.to_owned(), with_suffix]
    } else {
        [with_suffix, name.to_owned()]
    };
    let on_disk = spellings
        .into_iter()
        .find(|path| path.exists() && !path.is_dir());
    let searched = || {
        files
            .locate(FileKind::Tex, bytes)
            .map(|path| system::path_of(system::without_dot_slash(&path)).to_owned())
    };
    let Some(path) = on_disk.or_else(searched) else {
        let problem = if name.is_dir() {
            "is a folder, not a source file"
        } else {
            "does not exist"
        };
        let mut message = Message::error(format!("{} {problem}", name.display()));
        message.suggest(files.similar_name(bytes).map(|name| system::shown(&name)));
        return Err(message.into());
    };
    let text = ends_of(&path)
        .map_err(|error| Message::error(format!("cannot read {}: {error}", path.display())))?;
    Ok((path, text))
}

fn refuse_other_than_text(path: &Path, bytes: &[u8]) -> Fallible {
    let Some((_, kind)) = NOT_SOURCES
        .iter()
        .find(|(start, _)| bytes.starts_with(start))
    else {
        return Ok(());
    };
    let source = path.with_extension("tex");
    let help = if source != path && source.is_file() {
        format!("did you mean `{}`?", source.display())
    } else {
        "give rtex the .tex file that it was made from, or save the text as plain text with TeX markup".to_owned()
    };
    Err(
        Message::error(format!("{} is {kind}, not TeX source", path.display()))
            .with_help(help)
            .into(),
    )
}

/// The file that a line of commands reads last.
fn input_of(line: &[u8]) -> Option<&Path> {
    let rest =
        line[memchr::memmem::rfind(line, br"\input")? + br"\input".len()..].trim_ascii_start();
    let name = match rest {
        [b'{' | b'"', quoted @ ..] => quoted.split(|byte| b"}\"".contains(byte)).next(),
        _ => rest.split(|byte| b" \\".contains(byte)).next(),
    };
    name.map(system::path_of)
}

fn first_line(main_file: &Path, commands: &[u8]) -> Vec<u8> {
    let name = system::bytes_of(main_file);
    let is_harmless = name
        .iter()
        .all(|byte| byte.is_ascii_alphanumeric() || b"-_./+".contains(byte));
    let name = if is_harmless { name } else { MAIN_FILE_ALIAS };
    if commands.is_empty() {
        name.to_vec()
    } else {
        [name, b" ", commands].concat()
    }
}

fn dialect_of(request: &Request, text: &[u8], files: &mut Files) -> Dialect {
    let exists =
        |name: &str| name == "plain" || Formats::program_of(name.as_bytes(), files).is_some();
    match request
        .tex
        .format
        .as_deref()
        .map(system::shown)
        .or_else(|| request.tex.program_name.clone())
    {
        Some(name) => Dialect::Named(name),
        None if request.tex.ini => Dialect::Plain,
        None => detect::dialect(text, exists),
    }
}

fn choose_format(request: &Request, dialect: &Dialect, files: &mut Files) -> Fallible<Format> {
    let tex = &request.tex;
    let wants_pdf = request.product == Some(Product::Pdf);
    if tex.ini && *dialect == Dialect::Plain {
        let is_extended = tex.etex || wants_pdf;
        let program = if is_extended {
            Program::PdfTex
        } else {
            Program::Tex
        };
        return Ok(Format {
            name: if is_extended { "pdftex" } else { "tex" }.to_owned(),
            program,
            is_guess: false,
        });
    }
    let name = match dialect {
        Dialect::Named(name)
            if name == "plain" && Formats::program_of(b"plain", files).is_none() =>
        {
            "tex"
        }
        Dialect::Named(name) => name.strip_suffix(".fmt").unwrap_or(name),
        Dialect::Latex => "latex",
        Dialect::Texinfo => "etex",
        Dialect::AmsTex => "amstex",
        Dialect::Opmac => "csplain",
        Dialect::Plain if tex.synctex.is_some() && !wants_pdf => "etex",
        Dialect::Plain | Dialect::Foreign(_) => "tex",
    };
    let mut format = Format::called(name, wants_pdf, files)?;
    format.is_guess = *dialect == Dialect::Plain;
    Ok(format)
}

impl Format {
    /// The format `name`, or with `wants_pdf` its sibling that makes PDF.
    pub fn called(name: &str, wants_pdf: bool, files: &mut Files) -> Fallible<Self> {
        let name = match name {
            "tex" | "etex" if wants_pdf => "pdftex".to_owned(),
            "latex" | "latex-dev" | "csplain" | "cslatex" | "mex" if wants_pdf => {
                format!("pdf{name}")
            }
            _ => name.to_owned(),
        };
        match Formats::program_of(name.as_bytes(), files) {
            Some(Program::Tex) if wants_pdf => {
                let help = "dump it again with `rtex --ini --etex`, which has pdfTeX's primitives";
                Err(Message::error(format!("the format {name} cannot make PDF"))
                    .with_help(help)
                    .into())
            }
            Some(program) => Ok(Self {
                name,
                program,
                is_guess: false,
            }),
            None if name.starts_with("xe") => Err(Message::needs_engine("XeTeX").into()),
            None if name.starts_with("lua") => Err(Message::needs_engine("LuaTeX").into()),
            None => {
                let help = "the usual ones are tex, etex, pdftex, latex, pdflatex, amstex, csplain and pdfcsplain";
                Err(Message::error(format!("there is no format called {name}"))
                    .with_help(help)
                    .into())
            }
        }
    }
}
