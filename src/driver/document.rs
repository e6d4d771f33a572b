//! What a request comes to: the main file, the job's name, the format, and the settings
//! of each pass.

use std::path::{Path, PathBuf};

use super::detect::{self, Markup};
use super::format_choice::{self, Format};
use super::messages::{Fallible, Message, Place};
use super::options::FormatLine;
use super::{Destination, Product, Request, Source, context};
use crate::base::line_ends;
use crate::base::path::{TexPath, TexPathBuf};
use crate::engine::format::recipe::Recipe;
use crate::engine::{Interaction, OnError, OutputFormat, Program, Settings};
use crate::system::disk::{self, Entry};
use crate::system::{
    Cache, Clock, FileKind, Files, MAIN_FILE_ALIAS, Project, Setup, decoded, ends_of, is_same_file,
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
    pub job_name: TexPathBuf,
    first_line: Vec<u8>,
    pub format: Format,
    /// What the source's `%&` line names.
    translate_file: Option<Vec<u8>>,
    pub clock: Clock,
    pub cache: Cache,
    /// Tells this document's builds from all others in the cache.
    pub identity: Vec<PathBuf>,
    /// Why rtex cannot build this source at all.
    pub objection: Option<Box<Message>>,
    /// A warning that every build of it gives.
    pub caveat: Option<Message>,
}

/// The main file. Both parts are empty for a first line that reads none.
#[derive(Default)]
struct MainFile {
    path: PathBuf,
    /// Of a long file, only the start and the end.
    bytes: Vec<u8>,
}

impl Document {
    pub fn of(request: &Request) -> Fallible<Self> {
        let mut files = files_before_build(request)?;
        let main = MainFile::of(&request.source, &mut files)?;

        // Standard input or a named pipe can be read only once.
        let is_stream = matches!(request.source, Source::StandardInput(_))
            || !main.bytes.is_empty() && !disk::is_file(&main.path);
        let main_text = is_stream.then(|| main.bytes[..].into());
        let other_than_text = main.refuse_other_than_text().err();

        let mut text = decoded(main.bytes);
        if let Source::FirstLine(line) = &request.source {
            text.push(b'\n');
            text.extend(line);
        }
        let readable_path = (!is_stream).then_some(main.path.as_path());
        let markup = markup_of(request, &text, readable_path, &mut files);

        let job_name = job_name(request, &main.path);
        let output_folder = request.tex.output_folder.as_deref().unwrap_or(".".as_ref());
        let identity = [&main.path, output_folder, job_name.as_path()].map(disk::absolute);

        let document = Self {
            first_line: first_line(request, &main.path, &job_name),
            job_name,
            format: Format::choose(request, &markup, &mut files)?,
            translate_file: FormatLine::of(&text).translate_file,
            clock: clock(request)?,
            cache: files.setup().cache.clone(),
            identity: identity.into(),
            objection: other_than_text
                .or_else(|| refuse_other_engine(&markup, &main.path, &text, is_stream)),
            caveat: warn_of_stand_in(&markup, &main.path, &text),
            project: Project {
                folder: folder_to_search(&main.path, &files),
                main_file: main.path,
                main_text,
                untrusted: request.untrusted,
                is_verbose: request.is_verbose,
                ..Project::default()
            },
        };
        document.guard_source(request)?;
        Ok(document)
    }

    fn guard_source(&self, request: &Request) -> Fallible {
        let output = match &request.destination {
            Destination::File(path) => Some(path),
            _ => None,
        };
        let is_source = |path: &&PathBuf| {
            is_same_file(path, &self.project.main_file)
                || disk::exists(path) && has_source_extension(TexPath::of(path))
        };

        match output.into_iter().chain(&request.deps).find(is_source) {
            Some(path) => Err(overwrites_source(path)),
            None => Ok(()),
        }
    }

    pub fn setup(&self, format: &str, request: &Request) -> Setup {
        let tex = &request.tex;
        let program_name = tex
            .program_name
            .as_deref()
            .unwrap_or(Recipe::usual_program_name(format));
        Setup {
            project: Some(self.project.clone()),
            max_memory: Some(request.max_memory),
            ..tex.setup(program_name, &request.environment, &request.alarm)
        }
    }

    pub fn settings(&self, format: &Format, request: &Request, files: &mut Files) -> Settings {
        let mut options = request.tex.clone();
        options.translate_file = options
            .translate_file
            .or_else(|| self.translate_file.clone());

        let usual_interaction = (!options.ini).then_some(Interaction::Scroll);
        let on_error = match options.interaction {
            _ if request.keep_going => OnError::KeepGoing,
            Some(_) => OnError::Classic,
            None => OnError::Stop,
        };
        let output_format = request.product.map(|product| match product {
            Product::Pdf => OutputFormat::Pdf,
            Product::Dvi | Product::PostScript => OutputFormat::Dvi,
        });

        let mut first_line = self.first_line.clone();
        if context::is_format(&format.name) && !options.ini {
            let main_file = TexPath::of(&self.project.main_file);
            context::write_options(&self.job_name, main_file, request.product, files);
            first_line.extend(context::LAST_WORDS);
            options.eight_bit = true;
        }

        Settings {
            program: format.program,
            format_name: format.name.clone().into_bytes(),
            format_is_forced: options.ini && options.format.is_some(),
            first_line,
            job_name: Some(self.job_name.to_vec()),
            interaction: options.interaction.or(usual_interaction),
            on_error,
            output_format: output_format.filter(|_| format.program != Program::Tex),
            clock: self.clock,
            stage: request.stage,
            ..options.settings(files)
        }
    }
}

impl MainFile {
    fn of(source: &Source, files: &mut Files) -> Fallible<Self> {
        debug_assert!(
            !matches!(source, Source::Unnamed),
            "the file has been chosen"
        );
        Ok(match source {
            Source::File { name, .. } => Self::called(name, files)?,
            Source::StandardInput(text) => Self {
                path: STANDARD_INPUT.into(),
                bytes: text.to_vec(),
            },
            Source::FirstLine(line) => input_of(line)
                .and_then(|name| Self::called(name, files).ok())
                .unwrap_or_default(),
            Source::Unnamed => Self::default(),
        })
    }

    fn called(name: &Path, files: &mut Files) -> Fallible<Self> {
        let with_suffix = TexPath::of(name).followed_by(".tex");
        let mut spellings = [with_suffix.as_path(), name];
        if name.extension().is_some() {
            spellings.reverse();
        }

        let is_readable =
            |path: &&Path| matches!(disk::entry_at(path), Entry::File | Entry::Stream);
        let on_disk = spellings.into_iter().find(is_readable).map(Path::to_owned);
        let searched = || {
            let path = files.locate(FileKind::Tex, TexPath::of(name))?;
            Some(path.without_dot_slash().as_path().to_owned())
        };
        let path = on_disk
            .or_else(searched)
            .ok_or_else(|| not_found(name, files))?;

        let bytes = ends_of(&path)
            .map_err(|error| Message::error(format!("cannot read {}: {error}", path.display())))?;
        Ok(Self { path, bytes })
    }

    fn refuse_other_than_text(&self) -> Fallible {
        let mut kinds = NOT_SOURCES.iter();
        let Some((_, kind)) = kinds.find(|(start, _)| self.bytes.starts_with(start)) else {
            return Ok(());
        };

        let source = self.path.with_extension("tex");
        let help = if source != self.path && disk::is_file(&source) {
            format!("did you mean `{}`?", source.display())
        } else {
            "give rtex the .tex file that it was made from, or save the text as plain text with TeX markup".to_owned()
        };
        let text = format!("{} is {kind}, not TeX source", self.path.display());
        Err(Message::error(text).with_help(help).into())
    }
}

fn not_found(name: &Path, files: &Files) -> Message {
    let problem = match disk::entry_at(name) {
        Entry::Folder => "is a folder, not a source file",
        _ => "does not exist",
    };
    let similar = files.similar_name(TexPath::of(name));

    let mut message = Message::error(format!("{} {problem}", name.display()));
    message.suggest(similar.map(|name| TexPath::new(&name).shown()));
    message
}

/// For finding the main file and its format.
fn files_before_build(request: &Request) -> Fallible<Files> {
    let setup = request
        .tex
        .setup("tex", &request.environment, &request.alarm);
    if let Some(tree) = setup.tree.as_ref().filter(|tree| !disk::is_folder(tree)) {
        let text = format!("the tree {} is not a folder", tree.display());
        return Err(Message::error(text).into());
    }

    Ok(Files::new(Setup {
        output_folder: None,
        ..setup
    }))
}

/// `path` is given if the file can be read again.
fn markup_of(request: &Request, text: &[u8], path: Option<&Path>, files: &mut Files) -> Markup {
    let markup = format_choice::markup_of(request, text, files);

    // Only the ends of a long file have been read, and a long `filecontents` may come
    // before its class.
    let is_doubtful = markup == Markup::Plain && memchr::memmem::find(text, br"\begin{").is_some();
    match path.filter(|_| is_doubtful).map(disk::read) {
        Some(Ok(whole)) => format_choice::markup_of(request, &decoded(whole), files),
        _ => markup,
    }
}

fn refuse_other_engine(
    markup: &Markup,
    main: &Path,
    text: &[u8],
    is_stream: bool,
) -> Option<Box<Message>> {
    let message = match *markup {
        Markup::Foreign { engine, comment } => {
            let mut message = Message::needs_engine(engine);
            message.label = Some(format!("this comment asks for {engine}"));
            let place = whole_line(main, text, comment);
            message.at(Some(place)).with_help(detect::WAY_AROUND)
        }
        Markup::LaterContext => {
            // Only the ends of a long file have been read, so its lines cannot be counted there.
            let whole = (!is_stream)
                .then(|| disk::read(main).ok())
                .flatten()
                .map(decoded);
            let text = whole.as_deref().unwrap_or(text);
            let line = detect::line_for_later_context(text);

            let mut message = Message::needs_engine(detect::NEEDS_LATER_CONTEXT);
            message.label = Some("MkII does not have this".to_owned());
            let place = line.map(|line| whole_line(main, text, line));
            message
                .at(place)
                .with_help("to try MkII all the same, add `--fmt cont-en`")
        }
        _ => return None,
    };
    Some(message.into())
}

fn warn_of_stand_in(markup: &Markup, path: &Path, text: &[u8]) -> Option<Message> {
    let &Markup::LuaLatex { comment } = markup else {
        return None;
    };
    let warning = Message::warning("the document asks for LuaLaTeX, and XeLaTeX is used instead");
    let help = "lines may break differently; `--fmt xelatex` or `--fmt pdflatex` chooses without this warning";
    Some(
        warning
            .at(Some(whole_line(path, text, comment)))
            .with_help(help),
    )
}

fn whole_line(path: &Path, text: &[u8], line: u32) -> Place {
    let span = line_ends::lines(text).nth(line as usize - 1);
    let source = span.map_or(&[][..], |span| &text[span.text]);
    Place::new(TexPath::of(path), line, source, 0..source.len())
}

fn job_name(request: &Request, main_file: &Path) -> TexPathBuf {
    let named_after = match (&request.source, &request.destination) {
        (Source::StandardInput(_), Destination::File(output)) => output.file_stem(),
        (Source::StandardInput(_), Destination::Pictures(pictures)) if !pictures.is_series() => {
            pictures.pattern.file_stem()
        }
        (Source::StandardInput(_), _) => None,
        _ => main_file.file_stem(),
    };

    let usual = named_after.map_or(&b"texput"[..], |stem| stem.as_encoded_bytes());
    TexPath::new(request.tex.job_name.as_deref().unwrap_or(usual)).to_owned()
}

/// The main file's folder. Empty if that is searched anyway.
fn folder_to_search(main_file: &Path, files: &Files) -> PathBuf {
    match main_file.parent() {
        Some(folder) if folder != Path::new(".") && !files.is_in_tree(TexPath::of(main_file)) => {
            folder.to_owned()
        }
        _ => PathBuf::new(),
    }
}

fn clock(request: &Request) -> Fallible<Clock> {
    let clock = Clock::reproducible(&request.environment);
    let clock = clock.map_err(|error| Message::error(error.to_string()))?;

    let zone = request.project.time_zone.as_deref();
    Ok(zone.map_or(clock, |zone| clock.in_zone(zone)))
}

fn first_line(request: &Request, main_file: &Path, job_name: &TexPath) -> Vec<u8> {
    let commands = match &request.source {
        Source::FirstLine(line) => return line.clone(),
        Source::File { commands, .. } => &commands[..],
        Source::StandardInput(_) | Source::Unnamed => &[],
    };

    let path = TexPath::of(main_file);
    let is_harmless = |byte: &u8| byte.is_ascii_alphanumeric() || b"-_./+".contains(byte);
    let name = if path.iter().all(is_harmless) {
        path
    } else {
        TexPath::new(MAIN_FILE_ALIAS)
    };

    let mut line = match &request.project.first_line {
        Some(template) => filled_in(template, name, job_name, request).into_bytes(),
        None => name.to_vec(),
    };
    if !commands.is_empty() {
        line.push(b' ');
        line.extend(commands);
    }
    line
}

/// Replaces latexmk's placeholders, each of which TeX would take for a comment.
fn filled_in(template: &str, source: &TexPath, job_name: &TexPath, request: &Request) -> String {
    let folder = request.tex.output_folder.as_ref();
    let folder = folder.map(|folder| TexPath::of(folder).to_string());

    let mut parts = template.split('%');
    let mut line = parts.next().unwrap_or_default().to_owned();
    for part in parts {
        let mut rest = part.chars();
        line += &match rest.next() {
            Some('S' | 'T') => source.to_string(),
            Some('A' | 'B' | 'R') => job_name.to_string(),
            Some('V' | 'W') => folder.clone().unwrap_or(".".to_owned()),
            Some('Y' | 'Z') => folder
                .clone()
                .map(|folder| folder + "/")
                .unwrap_or_default(),
            other => other.map(String::from).unwrap_or_default(),
        };
        line += rest.as_str();
    }
    line
}

/// The file that a line of commands reads last.
fn input_of(line: &[u8]) -> Option<&Path> {
    let start = memchr::memmem::rfind(line, br"\input")? + br"\input".len();
    let name = match line[start..].trim_ascii_start() {
        [b'{' | b'"', quoted @ ..] => quoted.split(|byte| b"}\"".contains(byte)).next(),
        bare => bare.split(|byte| b" \\".contains(byte)).next(),
    };
    name.map(|name| TexPath::new(name).as_path())
}

pub fn overwrites_source(path: &Path) -> Box<Message> {
    let text = format!(
        "{} is a source file, and rtex never overwrites one",
        path.display()
    );
    Message::error(text).into()
}

/// Whether this is the name of a file that people write, even if a document can write one
/// too.
pub fn has_source_extension(path: &[u8]) -> bool {
    const EXTENSIONS: [&str; 15] = [
        "tex", "ltx", "texi", "dtx", "bib", "sty", "cls", "bst", "def", "cfg", "csv", "dat", "txt",
        "md", "tikz",
    ];
    let extension = TexPath::new(path).extension();
    EXTENSIONS
        .iter()
        .any(|known| extension.eq_ignore_ascii_case(known.as_bytes()))
}
