//! Times rtex beside TeX Live on the same work, turn about, and prints each side's best wall time and peak memory.
//!
//! Its arguments are the program, and a word that chooses rows. With `--train`, it only has rtex do each row's work once,
//! for `make profile`.

mod documents;

use std::fs;
use std::os::unix::process::CommandExt;
use std::path::PathBuf;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use documents::*;

const ROUNDS: usize = 5;
/// Short workloads get more rounds.
const LEAST_TIME: Duration = Duration::from_secs(2);
const FLAGS: [&str; 2] = ["-interaction=batchmode", "-output-comment=bench"];

#[derive(Clone, Copy, PartialEq, Eq)]
enum Side {
    Rtex,
    TexLive,
}

#[derive(Clone, Copy)]
struct Cost {
    time: Duration,
    peak_bytes: u64,
}

struct Bench {
    rtex: PathBuf,
    is_training: bool,
    top: tempfile::TempDir,
    /// Only rows with this in their names run.
    only: String,
}

impl Bench {
    fn folder(&self, side: Side) -> PathBuf {
        self.top.path().join(if side == Side::Rtex {
            "rtex"
        } else {
            "texlive"
        })
    }

    fn sides(&self) -> &[Side] {
        match self.is_training {
            true => &[Side::Rtex],
            false => &[Side::Rtex, Side::TexLive],
        }
    }

    fn check_agreement<T: PartialEq>(&self, name: &str, result: impl Fn(Side) -> T) {
        let results = Vec::from_iter(self.sides().iter().copied().map(result));
        assert!(
            results.first() == results.last(),
            "{name}: rtex's result differs from TeX Live's"
        );
    }

    fn lay_out(&self, side: Side, source: &str) {
        let _ = fs::remove_dir_all(self.folder(side));
        fs::create_dir(self.folder(side)).expect("a folder for the run");
        fs::write(self.folder(side).join("job.tex"), source).expect("room for the source");
    }

    /// On rtex's side, `program` is only the name that rtex is called by.
    fn run(&self, side: Side, program: &str, arguments: &[&str]) -> Cost {
        let mut command = Command::new(match side {
            Side::Rtex => self.rtex.as_os_str(),
            Side::TexLive => program.as_ref(),
        });
        command
            .arg0(program)
            .args(arguments)
            .current_dir(self.folder(side));
        command.env("RTEX_CACHE_DIR", self.top.path().join("cache"));
        command
            .env("SOURCE_DATE_EPOCH", "1700000000")
            .env("FORCE_SOURCE_DATE", "1");
        command
            .stdin(Stdio::null())
            .stdout(Stdio::null())
            .stderr(Stdio::null());
        let started = Instant::now();
        let id = command
            .spawn()
            .map(|child| child.id())
            .unwrap_or_else(|error| panic!("cannot run {program}: {error}"));
        // SAFETY: `rusage` is plain data, and the id is that of our own child.
        let (status, usage) = unsafe {
            let (mut status, mut usage) = (0, std::mem::zeroed::<libc::rusage>());
            libc::wait4(id as libc::pid_t, &mut status, 0, &mut usage);
            (status, usage)
        };
        assert_eq!(status, 0, "{program} {arguments:?} failed");
        let unit = if cfg!(target_os = "macos") { 1 } else { 1024 };
        Cost {
            time: started.elapsed(),
            peak_bytes: usage.ru_maxrss as u64 * unit,
        }
    }

    /// A busy machine only ever adds time, so each side's best run is its truest.
    fn row(&self, name: &str, run: impl Fn(Side) -> Cost) {
        if self.is_training {
            run(Side::Rtex);
            return;
        }

        let (started, mut rounds) = (Instant::now(), Vec::new());
        while rounds.len() < ROUNDS || started.elapsed() < LEAST_TIME {
            rounds.push([Side::Rtex, Side::TexLive].map(&run));
        }
        let [ours, theirs] = [0, 1].map(|side| {
            rounds
                .iter()
                .map(|round| round[side])
                .min_by_key(|cost| cost.time)
                .unwrap()
        });
        let shown = |cost: Cost| {
            format!(
                "{:8.1} ms {:4} MiB",
                cost.time.as_secs_f64() * 1000.0,
                cost.peak_bytes >> 20
            )
        };
        println!(
            "{name:30} {}   {}   {:5.3}",
            shown(ours),
            shown(theirs),
            ours.time.div_duration_f64(theirs.time)
        );
    }

    /// One pass under a classic name, with the references of earlier passes in place.
    fn one_pass(&self, name: &str, program: &str, source: &str) {
        if !name.contains(&self.only) {
            return;
        }
        let run = |side| self.run(side, program, &[&FLAGS[..], &["job"]].concat());
        self.check_agreement(name, |side| {
            self.lay_out(side, source);
            run(side);
            run(side);
            ["job.dvi", "job.aux"].map(|file| fs::read(self.folder(side).join(file)).ok())
        });
        self.row(name, run);
    }

    fn format(&self, name: &str) {
        if name.contains(&self.only) {
            let arguments = [
                "-ini",
                FLAGS[0],
                "-jobname=latex",
                "-progname=latex",
                "-translate-file=cp227.tcx",
                "*latex.ini",
            ];
            self.row(name, |side| {
                self.lay_out(side, "");
                self.run(side, "pdftex", &arguments)
            });
        }
    }

    fn bibliography(&self, name: &str) {
        if !name.contains(&self.only) {
            return;
        }
        let run = |side| self.run(side, "bibtex", &["job"]);
        let aux = "\\citation{*}\n\\bibstyle{plain}\n\\bibdata{job}\n";
        let database = database(10_000);

        self.check_agreement(name, |side| {
            self.lay_out(side, "");
            for (file, text) in [("job.aux", aux), ("job.bib", &database)] {
                fs::write(self.folder(side).join(file), text).expect("room for the input");
            }
            run(side);
            fs::read(self.folder(side).join("job.bbl")).expect("the bibliography")
        });
        self.row(name, run);
    }

    /// `rtex --pdf` beside latexmk, to which `flag` names the engine.
    fn whole_builds(&self, name: &str, flag: &str, source: &str) {
        if !name.contains(&self.only) {
            return;
        }
        let build = |side, force: &[&str]| match side {
            Side::Rtex => self.run(side, "rtex", &[force, &["--pdf", "job.tex"]].concat()),
            Side::TexLive => self.run(side, "latexmk", &[flag, FLAGS[0], "job.tex"]),
        };

        self.row(&format!("{name}, from nothing"), |side| {
            self.lay_out(side, source);
            build(side, &["--force"])
        });
        self.row(&format!("{name}, no change"), |side| build(side, &[]));

        let paragraph = paragraphs(1).collect::<String>() + "\n";
        let edits = [
            ("a letter", "s"),
            ("a paragraph", &paragraph),
            ("a section", "\n\\section{New}\n"),
        ];
        for (kind, insertion) in edits {
            self.row(&format!("{name}, {kind}"), |side| {
                let path = self.folder(side).join("job.tex");
                let text = fs::read_to_string(&path).expect("the source");
                let edited = text.replace(EDIT_MARK, &format!("{EDIT_MARK} {insertion}"));
                fs::write(path, edited).expect("room for the source");
                build(side, &[])
            });
        }
    }

    /// A build from nothing beside another project's, if that can run here without a network.
    fn peer(&self, program: &str, arguments: &[&str], ours: &str, theirs: &str) {
        if self.is_training || !program.contains(&self.only) {
            return;
        }

        self.lay_out(Side::TexLive, theirs);
        let mut trial = Command::new(program);
        trial
            .args(arguments)
            .current_dir(self.folder(Side::TexLive));
        if !trial.output().is_ok_and(|done| done.status.success()) {
            return println!("{program} is not installed, or cannot run offline");
        }

        self.row(&format!("book, beside {program}"), |side| match side {
            Side::Rtex => {
                self.lay_out(side, ours);
                self.run(side, "rtex", &["--force", "--pdf", "job.tex"])
            }
            Side::TexLive => self.run(side, program, arguments),
        });
    }
}

fn main() {
    let (flags, words): (Vec<_>, Vec<_>) = std::env::args()
        .skip(1)
        .partition(|word| word.starts_with('-'));
    let rtex = words
        .first()
        .map_or(env!("CARGO_BIN_EXE_rtex"), String::as_str);
    let bench = Bench {
        rtex: fs::canonicalize(rtex).expect("the program"),
        is_training: flags.iter().any(|flag| flag == "--train"),
        top: tempfile::tempdir().expect("a temporary folder"),
        only: words.get(1).cloned().unwrap_or_default(),
    };

    let page = paragraphs(3).collect::<Vec<_>>().join("\n");
    let latex_page =
        format!("\\documentclass{{article}}\\begin{{document}}{page}\\end{{document}}");
    let [book, opentype_book] = [TYPE1_FONTS, OPENTYPE_FONTS].map(latex_book);
    println!("{:30} {:>20}   {:>20}   ratio", "", "rtex", "TeX Live");

    bench.one_pass("plain, one page", "tex", &format!("{page}\\bye"));
    bench.one_pass("plain, book", "tex", &plain_book());
    bench.one_pass("plain, macros", "tex", &fixture("bench/macros.tex"));
    bench.format("latex, making the format");
    bench.one_pass("latex, one page", "latex", &latex_page);
    bench.one_pass(
        "pdflatex, article",
        "pdflatex",
        &fixture("showcase-latex.tex"),
    );
    bench.one_pass("pdflatex, book", "pdflatex", &book);
    bench.one_pass("pdflatex, beamer", "pdflatex", &fixture("bench/slides.tex"));
    bench.one_pass("pdflatex, expl3", "pdflatex", &fixture("bench/expl3.tex"));
    bench.one_pass(
        "pdflatex, pgfplots",
        "pdflatex",
        &fixture("bench/plots.tex"),
    );
    bench.one_pass(
        "xelatex, scripts",
        "xelatex",
        &fixture("showcase-scripts.tex"),
    );
    bench.one_pass("xelatex, book", "xelatex", &opentype_book);
    bench.bibliography("bibtex, 10,000 entries");

    bench.whole_builds("build", "-pdf", &book);
    bench.whole_builds("xelatex build", "-pdfxe", &opentype_book);
    bench.peer(
        "tectonic",
        &["--only-cached", "job.tex"],
        &opentype_book,
        &opentype_book,
    );
    bench.peer(
        "typst",
        &["compile", "job.tex", "job.pdf"],
        &book,
        &typst_book(),
    );
}
