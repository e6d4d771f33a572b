//! Times rtex beside TeX Live on the same work, turn about, and prints each side's best wall time and peak memory.

use std::fs;
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

const RTEX: &str = env!("CARGO_BIN_EXE_rtex");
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

    fn lay_out(&self, side: Side, source: &str) {
        let _ = fs::remove_dir_all(self.folder(side));
        fs::create_dir(self.folder(side)).expect("a folder for the run");
        fs::write(self.folder(side).join("job.tex"), source).expect("room for the source");
    }

    /// On rtex's side, `program` is only the name that rtex is called by.
    fn run(&self, side: Side, program: &str, arguments: &[&str]) -> Cost {
        let mut command = Command::new(if side == Side::Rtex { RTEX } else { program });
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
    fn row(name: &str, run: impl Fn(Side) -> Cost) {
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
            "{name:26} {}   {}   {:5.2}",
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
        let results = [Side::Rtex, Side::TexLive].map(|side| {
            self.lay_out(side, source);
            run(side);
            run(side);
            ["job.dvi", "job.aux"].map(|file| fs::read(self.folder(side).join(file)).ok())
        });
        assert!(
            results[0] == results[1],
            "{name}: rtex's result differs from TeX Live's"
        );
        Self::row(name, run);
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
            Self::row(name, |side| {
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

        let results = [Side::Rtex, Side::TexLive].map(|side| {
            self.lay_out(side, "");
            for (file, text) in [("job.aux", aux), ("job.bib", &database)] {
                fs::write(self.folder(side).join(file), text).expect("room for the input");
            }
            run(side);
            fs::read(self.folder(side).join("job.bbl")).expect("the bibliography")
        });
        assert!(
            results[0] == results[1],
            "{name}: rtex's result differs from TeX Live's"
        );
        Self::row(name, run);
    }

    /// `rtex --pdf` beside `latexmk -pdf`.
    fn whole_builds(&self, source: &str) {
        let build = |side, force: &[&str]| match side {
            Side::Rtex => self.run(side, "rtex", &[force, &["--pdf", "job.tex"]].concat()),
            Side::TexLive => self.run(side, "latexmk", &["-pdf", FLAGS[0], "job.tex"]),
        };
        if !"build".contains(&self.only) {
            return;
        }
        Self::row("build, from nothing", |side| {
            self.lay_out(side, source);
            build(side, &["--force"])
        });
        Self::row("build, no change", |side| build(side, &[]));
        Self::row("build, one line edited", |side| {
            let path = self.folder(side).join("job.tex");
            let text = fs::read_to_string(&path).expect("the source");
            let (old, new) = if text.contains("Draft A") {
                ("Draft A", "Draft B")
            } else {
                ("Draft B", "Draft A")
            };
            fs::write(path, text.replace(old, new)).expect("room for the source");
            build(side, &[])
        });
    }
}

/// Paragraphs of made-up sentences, the same on every run.
fn paragraphs(count: usize) -> impl Iterator<Item = String> {
    const WORDS: &str = "the of a to in is that each line page glue box paragraph between stretches difficult \
        hyphenation characteristic when with penalty office mathematical afterwards width chosen representation by";
    let words: Vec<&str> = WORDS.split(' ').collect();
    let mut state = 1_u32;
    (0..count).map(move |number| {
        let mut word = |at: usize| {
            state = state.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
            format!(
                "{}{}",
                words[(state >> 16) as usize % words.len()],
                if at % 12 == 11 { ",\n" } else { " " }
            )
        };
        format!(
            "So {}and $x_{{{number}}}^2$.\n",
            (0..110).map(&mut word).collect::<String>()
        )
    })
}

fn plain_book() -> String {
    let display = |number| {
        if number % 4 == 0 {
            r"$$\sum_{k=1}^n {x_k^2\over\sqrt k}$$"
        } else {
            ""
        }
    };
    paragraphs(3000)
        .enumerate()
        .map(|(number, text)| format!("{text}{}\n\n", display(number)))
        .collect::<String>()
        + r"\bye"
}

fn latex_book() -> String {
    let mut book = String::from(
        r"\documentclass{book}\usepackage[T1]{fontenc}\usepackage{lmodern,amsmath,microtype,hyperref}",
    );
    book += "\n\\begin{document}\n\\tableofcontents\n";
    for (number, text) in paragraphs(800).enumerate() {
        if number % 40 == 0 {
            book += &format!("\\chapter{{Chapter of {number}}}\n");
        }
        if number % 8 == 0 {
            book += &format!("\\section{{Section of {number}}}\\label{{s{number}}}\n");
        }
        book += if number == 400 { "Draft A. " } else { "" };
        book += &text;
        if number % 4 == 0 {
            book += &format!("\\footnote{{See \\ref{{s{}}}.}}", number - number % 8);
            book += r"\begin{equation}\sum_{k=1}^n\frac{x_k^2}{\sqrt k}\end{equation}";
        }
        book += "\n\n";
    }
    book + "\\end{document}\n"
}

/// Articles, books and papers in proceedings, with one to four authors each.
fn database(count: usize) -> String {
    let entry = |(number, text): (usize, String)| {
        let capitalised = |word: &str| word[..1].to_uppercase() + word[1..].trim_end_matches(',');
        let words: Vec<_> = text
            .split_whitespace()
            .skip(1)
            .take(24)
            .map(capitalised)
            .collect();
        let authors: Vec<_> = words
            .chunks(2)
            .take(1 + number % 4)
            .map(|name| name.join(" "))
            .collect();
        let (kind, place) = [
            ("article", "journal"),
            ("book", "publisher"),
            ("inproceedings", "booktitle"),
        ][number % 3];

        format!(
            "@{kind}{{key{number},\n  author = {{{}}},\n  title = {{{}}},\n  {place} = {{{}}},\n  \
             year = {},\n  month = may,\n  pages = {{{number}-{}}}\n}}\n\n",
            authors.join(" and "),
            words[12..20].join(" "),
            words[20..].join(" "),
            1950 + number % 70,
            number + 9,
        )
    };
    paragraphs(count).enumerate().map(entry).collect()
}

fn fixture(name: &str) -> String {
    fs::read_to_string(
        Path::new(env!("CARGO_MANIFEST_DIR"))
            .join("fixtures")
            .join(name),
    )
    .expect("the fixture")
}

fn main() {
    let only = std::env::args()
        .skip(1)
        .find(|argument| !argument.starts_with('-'))
        .unwrap_or_default();
    let bench = Bench {
        top: tempfile::tempdir().expect("a temporary folder"),
        only,
    };
    let paragraph = paragraphs(3).collect::<Vec<_>>().join("\n");
    println!("{:26} {:>20}   {:>20}   ratio", "", "rtex", "TeX Live");
    bench.one_pass("plain, one page", "tex", &format!("{paragraph}\\bye"));
    bench.one_pass("plain, book", "tex", &plain_book());
    bench.one_pass("plain, macros", "tex", &fixture("bench/macros.tex"));
    bench.format("latex, making the format");
    bench.one_pass(
        "latex, one page",
        "latex",
        &format!("\\documentclass{{article}}\\begin{{document}}{paragraph}\\end{{document}}"),
    );
    bench.one_pass(
        "pdflatex, article",
        "pdflatex",
        &fixture("showcase-latex.tex"),
    );
    bench.one_pass("pdflatex, book", "pdflatex", &latex_book());
    bench.one_pass("pdflatex, beamer", "pdflatex", &fixture("bench/slides.tex"));
    bench.one_pass("pdflatex, expl3", "pdflatex", &fixture("bench/expl3.tex"));
    bench.one_pass(
        "pdflatex, pgfplots",
        "pdflatex",
        &fixture("bench/plots.tex"),
    );
    bench.bibliography("bibtex, 10,000 entries");
    bench.whole_builds(&latex_book());
}
