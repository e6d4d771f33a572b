//! From the arguments of the name `rtex` to a request, or to the reason why they do not
//! fit together.

use std::ffi::OsString;
use std::io::{self, Read};
use std::path::Path;
use std::rc::Rc;

use super::arguments::{Arguments, MessageFormat, StageName, wrong_call};
use super::render::Reporter;
use super::{classic, watchdog};
use crate::base::alarm::Alarm;
use crate::base::path::{TexPath, with_slashes};
use crate::driver::options::TexOptions;
use crate::driver::{
    Destination, Locking, PictureKind, Pictures, Product, ProjectSettings, Request, Source,
};
use crate::engine::{OutputFormat, Stage};
use crate::system::{Environment, ShellEscape};

/// Twice a PDF file's own unit.
const USUAL_PIXELS_PER_INCH: f64 = 144.0;

/// `tex` holds the flags that only TeX Live has.
pub fn of(
    arguments: &Arguments,
    mut tex: TexOptions,
    mut environment: Environment,
    reporter: Rc<Reporter>,
) -> Result<Request, clap::Error> {
    add_shared_flags(arguments, &mut tex);
    classic::inherit_output_folder(&mut tex, &environment);
    environment.is_verbose = arguments.verbose;

    let may_run_commands = tex
        .shell_escape
        .is_some_and(|mode| mode != ShellEscape::Off);
    if arguments.untrusted && may_run_commands {
        return Err(wrong_call("--untrusted allows no shell escape"));
    }

    let destination = destination(arguments, &tex)?;
    check_standard_output(arguments, &tex, &destination)?;

    let mut product = product(arguments, &tex)?;
    if arguments.preview.is_some() {
        check_preview(product, &destination)?;
        tex.synctex.get_or_insert(1);
    }
    if arguments.preview.is_some() || matches!(destination, Destination::Pictures(_)) {
        product = Some(Product::Pdf);
    }

    Ok(Request {
        source: source(arguments, &mut tex)?,
        product,
        tex,
        destination,
        keep_going: arguments.keep_going,
        once: arguments.once,
        force: arguments.force,
        untrusted: arguments.untrusted,
        deny_warnings: arguments.deny_warnings,
        skips_rc: arguments.no_rc,
        is_quiet: arguments.quiet,
        is_verbose: arguments.verbose,
        is_watching: arguments.watch || arguments.preview.is_some(),
        stage: arguments.stage.map(stage),
        deps: arguments.deps.clone(),
        vendor: arguments.vendor.clone(),
        locking: match (arguments.lock, arguments.update) {
            (false, _) => Locking::Obey,
            (true, false) => Locking::Extend,
            (true, true) => Locking::Renew,
        },
        timeout: arguments.timeout,
        max_memory: arguments
            .max_memory
            .unwrap_or_else(watchdog::default_max_memory),
        project: ProjectSettings::default(),
        environment,
        alarm: Alarm::default(),
        progress: Rc::new(move |progress| reporter.progress(progress)),
    })
}

/// Those that rtex has under the same names as TeX Live.
fn add_shared_flags(arguments: &Arguments, tex: &mut TexOptions) {
    let bytes = |text: &OsString| text.as_encoded_bytes().to_vec();
    tex.ini |= arguments.ini;
    tex.format = arguments.fmt.as_ref().map(bytes).or(tex.format.take());
    tex.job_name = arguments.jobname.as_ref().map(bytes);
    tex.tree = arguments.tree.clone();

    // Without a final slash, which TeX would print.
    let folder = arguments.output_directory.as_ref();
    tex.output_folder = folder.map(|folder| with_slashes(folder.components().collect()));
}

fn stage(name: StageName) -> Stage {
    match name {
        StageName::Lines => Stage::Lines,
        StageName::Tokens => Stage::Tokens,
        StageName::Expanded => Stage::Expanded,
    }
}

fn destination(arguments: &Arguments, tex: &TexOptions) -> Result<Destination, clap::Error> {
    let pictures = pictures(arguments, tex)?;

    match &arguments.output {
        Some(path) if path == Path::new("-") => Ok(Destination::StandardOutput),
        Some(path) if path.is_dir() => Err(wrong_call(
            "-o names a file; for a folder use --output-directory",
        )),
        Some(path) => Ok(pictures.map_or(
            Destination::File(with_slashes(path.clone())),
            Destination::Pictures,
        )),
        None => Ok(Destination::Usual),
    }
}

/// `--dvi` and `--ps` mean what they say, whatever the file is called.
fn pictures(arguments: &Arguments, tex: &TexOptions) -> Result<Option<Pictures>, clap::Error> {
    let may_be_pdf = product(arguments, tex)?.is_none_or(|kind| kind == Product::Pdf);
    let pattern = arguments.output.as_ref().filter(|_| may_be_pdf);

    let Some((pattern, kind)) = pattern.zip(pattern.and_then(|path| PictureKind::of_path(path)))
    else {
        let flags = [
            arguments.pages.as_ref().map(|_| "--pages"),
            arguments.ppi.map(|_| "--ppi"),
            arguments.crop.then_some("--crop"),
            arguments.transparent.then_some("--transparent"),
        ];
        return match flags.into_iter().flatten().next() {
            Some(flag) => Err(wrong_call(format!(
                "{flag} is for pictures: give -o a name that ends in .png or .svg, without --dvi or --ps"
            ))),
            None => Ok(None),
        };
    };

    Ok(Some(Pictures {
        pattern: pattern.clone(),
        kind,
        pages: arguments.pages.clone(),
        pixels_per_inch: arguments.ppi.unwrap_or(USUAL_PIXELS_PER_INCH),
        is_cropped: arguments.crop,
        is_transparent: arguments.transparent,
    }))
}

fn check_preview(product: Option<Product>, destination: &Destination) -> Result<(), clap::Error> {
    let is_file = matches!(destination, Destination::Usual | Destination::File(_));
    match is_file && product.is_none_or(|kind| kind == Product::Pdf) {
        true => Ok(()),
        false => Err(wrong_call("--preview needs the output to be a PDF file")),
    }
}

/// Only one thing can have it.
fn check_standard_output(
    arguments: &Arguments,
    tex: &TexOptions,
    destination: &Destination,
) -> Result<(), clap::Error> {
    let users = [
        (*destination == Destination::StandardOutput).then_some("-o -"),
        (arguments.message_format == MessageFormat::Json).then_some("--message-format json"),
        arguments.stage.map(|_| "--stage"),
        tex.interaction.map(|_| "-interaction"),
    ];

    let mut users = users.into_iter().flatten();
    match users.next().zip(users.next()) {
        Some((one, other)) => Err(wrong_call(format!(
            "{one} and {other} both write to standard output"
        ))),
        None => Ok(()),
    }
}

fn product(arguments: &Arguments, tex: &TexOptions) -> Result<Option<Product>, clap::Error> {
    let flags = [
        arguments.dvi.then_some(Product::Dvi),
        arguments.pdf.then_some(Product::Pdf),
        arguments.ps.then_some(Product::PostScript),
        tex.output_format.map(|format| match format {
            OutputFormat::Pdf => Product::Pdf,
            OutputFormat::Dvi => Product::Dvi,
        }),
    ];
    let asked = flags.into_iter().flatten().next();
    let named = arguments.output.as_deref().and_then(Product::of_path);

    match asked.zip(named) {
        Some((asked, named)) if asked != named => Err(wrong_call(format!(
            "--{} does not fit an output file that ends in .{}",
            asked.extension(),
            named.extension()
        ))),
        _ => Ok(asked.or(named)),
    }
}

fn source(arguments: &Arguments, tex: &mut TexOptions) -> Result<Source, clap::Error> {
    let mut words: Vec<&[u8]> = arguments
        .words
        .iter()
        .map(|word| word.as_encoded_bytes())
        .collect();
    let is_file = |word: &[u8]| TexPath::new(word).as_path().is_file();

    // As on TeX's first line, `&name` chooses the format.
    if let Some(first) = words.first()
        && let Some(line) = first.strip_prefix(b"&").filter(|_| !is_file(first))
    {
        let (format, rest) = line.split_at(memchr::memchr(b' ', line).unwrap_or(line.len()));
        tex.format = Some(format.to_vec());
        words.splice(..1, Some(rest.trim_ascii()).filter(|rest| !rest.is_empty()));
    }

    match words[..] {
        [] => Ok(Source::Unnamed),
        [b"-"] if arguments.watch => Err(wrong_call("--watch needs a file, not standard input")),
        [b"-"] if arguments.preview.is_some() => {
            Err(wrong_call("--preview needs a file, not standard input"))
        }
        [b"-"] => {
            let mut text = Vec::new();
            io::stdin()
                .read_to_end(&mut text)
                .map_err(|error| wrong_call(format!("cannot read standard input: {error}")))?;
            Ok(Source::StandardInput(text.into()))
        }
        [first, ..] if first.starts_with(b"\\") && !is_file(first) => {
            Ok(Source::FirstLine(words.join(&b' ')))
        }
        [_, second, ..] if !second.starts_with(b"\\") => Err(wrong_call(
            "rtex builds one document at a time; put quotes around a name that has spaces",
        )),
        [file, ..] => Ok(Source::File {
            name: with_slashes(TexPath::new(file).as_path().to_owned()),
            commands: words[1..].join(&b' '),
        }),
    }
}
