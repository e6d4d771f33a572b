//! Passes, outputs, folders, watching and cleaning.

use std::fs;

use crate::support::{RTEX, Sandbox, article, wait_until};

/// Plain TeX that reads `a.ref` and writes it anew with the value of `next`, in which `\n` is the old one.
pub fn counter(next: &str) -> String {
    format!(
        "\\newcount\\n \\openin1=\\jobname.ref \\ifeof1 \\else \\closein1 \\input\\jobname.ref \\fi\n{next}\n\
         \\immediate\\openout1=\\jobname.ref \\immediate\\write1{{\\n=\\the\\n\\space}}\\the\\n\\bye\n"
    )
}

#[test]
fn passes_go_on_until_the_files_have_settled_and_no_longer() {
    assert_eq!(
        Sandbox::with("\\immediate\\openout1=b.txt x\\bye").passes("a"),
        1
    );
    assert_eq!(
        Sandbox::with(counter("\\ifnum\\n<3 \\advance\\n1 \\fi")).passes("a"),
        4
    );
    let sandbox = Sandbox::with(article("", "\\section{One}\\label{s}See \\ref{s}."));
    assert_eq!(sandbox.passes("a"), 2);
    sandbox.edit("a.tex", "See", "Look at");
    assert_eq!(sandbox.passes("a"), 1);
}

#[test]
fn after_six_passes_the_output_is_written_with_a_warning() {
    let sandbox = Sandbox::with(counter("\\advance\\n1 "));
    sandbox
        .rtex("a")
        .succeeds()
        .says("a.ref still changes after 6 passes");
    assert!(sandbox.has("a.dvi") && sandbox.text("a.ref").contains("=6"));
    assert_eq!(sandbox.passes("--once a"), 1);
}

#[test]
fn the_flag_the_output_name_or_the_document_chooses_the_product() {
    let starts = |source: &str, line: &str, name: &str, start: &[u8]| {
        let sandbox = Sandbox::with(source);
        sandbox.rtex(line).succeeds();
        assert!(sandbox.read(name).starts_with(start), "{line}");
    };
    let latex = article("", "x");
    for source in ["x\\bye", &latex] {
        starts(source, "a", "a.dvi", b"\xf7");
        starts(source, "--pdf a", "a.pdf", b"%PDF");
        starts(source, "-o new/b.pdf a", "new/b.pdf", b"%PDF");
        starts(source, "--ps a", "a.ps", b"%!PS");
        starts(&format!("\\pdfoutput=1\n{source}"), "a", "a.pdf", b"%PDF");
    }
}

#[test]
fn the_thesis_builds_from_nothing_in_another_folder_and_leaves_its_own_clean() {
    let sandbox = Sandbox::thesis("docs/");
    let sources = sandbox.files("docs/");
    sandbox
        .rtex("--pdf --deny-warnings --output-directory out docs/thesis.tex")
        .succeeds()
        .says("7 pages")
        .never_says("warning");
    assert_eq!(sandbox.files("docs/"), sources);
    assert!(sandbox.has("out/chapters/method.aux"));
    let text = sandbox.pdf_text("out/thesis.pdf");
    for part in [
        "Shortest paths",
        "shrink [1]",
        "Chapter 2 shows",
        "Figure 2.1 shows",
        "glue, 3, 4",
        "Plass",
    ] {
        assert!(text.contains(part), "no {part:?} in {text}");
    }
}

#[test]
fn standard_input_and_output_stand_for_files() {
    let sandbox = Sandbox::new();
    let run = sandbox
        .rtex_with(
            &["--pdf", "-o", "-", "-"],
            &article("", "\\section{A}\\label{s}\\ref{s}"),
        )
        .succeeds();
    assert!(
        run.stdout.starts_with("%PDF")
            && run.stdout.ends_with("%%EOF\n")
            && !sandbox.has("texput.pdf")
    );
    sandbox
        .rtex_with(&["-"], "\n\\oops")
        .exits(1)
        .says("<stdin>:2:1");
}

#[test]
fn synctex_data_follows_the_output_and_both_are_cleaned() {
    let sandbox = Sandbox::with("x\\bye");
    sandbox.rtex("-synctex=1 -o out/b.pdf a").succeeds();
    assert_eq!(
        sandbox.files(""),
        ["a.log", "a.tex", "out/b.pdf", "out/b.synctex.gz"]
    );
    sandbox.rtex("--clean a").succeeds();
    assert_eq!(sandbox.files(""), ["a.tex"]);
}

#[test]
fn names_may_have_spaces_dots_accents_and_signs() {
    for stem in ["my paper", "v1.2", "caf\u{e9}", "a~b#c", "50%"] {
        let sandbox = Sandbox::new().file(
            &format!("the folder/{stem}.tex"),
            article("", "\\section{A}\\label{s}\\ref{s}"),
        );
        sandbox
            .rtex_with(
                &[
                    "--output-directory",
                    "out put",
                    &format!("the folder/{stem}.tex"),
                ],
                "",
            )
            .succeeds()
            .never_says("warning");
        assert!(sandbox.has(&format!("out put/{stem}.dvi")), "{stem}");
    }
}

#[test]
fn an_auxiliary_file_that_was_cut_short_is_made_again() {
    let sandbox = Sandbox::with(article(
        "",
        "\\tableofcontents\\section{One}\\label{s}\\ref{s}",
    ));
    sandbox.rtex("a").succeeds();
    let good = sandbox.read("a.dvi");
    for name in ["a.aux", "a.toc"] {
        let whole = sandbox.read(name);
        for length in (1..whole.len()).step_by(13) {
            sandbox.write(name, &whole[..length]);
            sandbox.rtex("a").succeeds();
            assert_eq!(sandbox.read("a.dvi"), good);
        }
    }
    let sandbox = Sandbox::with(counter("\\n=5 ")).file("a.ref", "\\def\\x{");
    sandbox.rtex("a").succeeds();
}

#[test]
fn an_error_in_a_data_file_is_the_users_to_see() {
    let sandbox = Sandbox::with("\\openin1=a.num \\ifeof1 \\else \\input a.num \\fi x\\bye")
        .file("a.num", "\\oops");
    sandbox.rtex("a").exits(1).says("a.num:1:1");
    assert!(sandbox.has("a.num") && !sandbox.has("a.dvi"));
}

#[test]
fn an_error_at_the_end_of_the_document_leaves_the_auxiliary_files_as_they_were() {
    let sandbox = Sandbox::with(article("", r"\section{One}\label{s}\ref{s}"));
    sandbox.rtex("a").succeeds();
    let good = sandbox.read("a.aux");

    sandbox.edit("a.tex", r"\end{document}", r"\oops\end{document}");
    sandbox.rtex("a").exits(1).never_says("undefined on");
    assert_eq!(sandbox.read("a.aux"), good);
}

#[test]
fn any_variable_that_a_pass_asks_for_is_a_reason_to_build_again() {
    let sandbox = Sandbox::with(r"{}x\bye");
    sandbox.rtex("a").succeeds();
    sandbox
        .rtex("-v a")
        .says("up to date")
        .never_says("not reusing");

    let sandbox = sandbox.env("UNRELATED", "1");
    sandbox.rtex("a").says("up to date");
    sandbox.edit("a.tex", "}x", "}y");
    sandbox
        .rtex("-v a")
        .says("not reusing the last build: a.tex has changed");
    sandbox
        .env("texmf_casefold_search", "0")
        .rtex("-v a")
        .says("the variable texmf_casefold_search has changed");
}

#[test]
fn a_source_is_never_overwritten() {
    let source = "\\immediate\\openout1=\\jobname.tex x\\bye";
    let sandbox = Sandbox::with(source)
        .file("b.tex", "\\input part.inc \\bye")
        .file("part.inc", "x")
        .file("c.log", "x\\bye");
    sandbox.rtex("a").exits(1).says("the document's source");
    sandbox.rtex("-o b.tex b").exits(2).says("never overwrites");
    sandbox.rtex("--deps a.tex b").exits(2);
    sandbox
        .rtex("-o part.inc b")
        .exits(1)
        .says("never overwrites");
    sandbox.rtex("c.log").exits(1);
    assert_eq!(
        [
            sandbox.text("a.tex"),
            sandbox.text("part.inc"),
            sandbox.text("c.log")
        ],
        [source, "x", "x\\bye"]
    );
}

#[test]
fn watching_sees_changes_through_links_and_in_new_folders() {
    let sandbox = Sandbox::with("\\input b \\bye").file("../elsewhere/c.tex", "\\input new/d ");
    fs::hard_link(sandbox.path("../elsewhere/c.tex"), sandbox.path("b.tex")).unwrap();
    let _watcher = sandbox.start("--watch a");
    let sees = |text: &str| wait_until(|| sandbox.text("../stderr").contains(text));

    // The system tells the watcher of neither change.
    sees("watching");
    sandbox.write("new/d.tex", "\\message{first}x");
    sees("first");
    sandbox.write("../elsewhere/c.tex", "\\message{second}x");
    sees("second");
}

#[test]
fn watching_follows_renames_and_outlasts_errors() {
    let sandbox = Sandbox::with("\\input b \\bye").file("b.tex", "\\message{first}x");
    let watcher = sandbox.start("--watch a");
    let sees = |text: &str| {
        wait_until(|| {
            sandbox
                .text("../stderr")
                .split_once(text)
                .is_some_and(|(_, rest)| rest.contains("watching"))
        })
    };
    sees("first");
    sandbox.write("b.new", "\\input later ");
    fs::rename(sandbox.path("b.new"), sandbox.path("b.tex")).unwrap();
    sees("find file `later'");
    sandbox.write("c.new", "\\message{second}x");
    fs::rename(sandbox.path("c.new"), sandbox.path("later.tex")).unwrap();
    sees("second");
    watcher.signal(libc::SIGINT);
    assert_eq!(watcher.status(), Some(130));
    assert_eq!(sandbox.text("../stderr").matches("watching").count(), 3);
}

#[test]
fn cleaning_removes_what_builds_wrote_and_nothing_else() {
    let sandbox = Sandbox::thesis("")
        .file("thesis.notes", "mine")
        .file("other.aux", "mine")
        .file("thesis.dvi", "mine");
    let before = sandbox.files("");
    sandbox.rtex("--pdf --deps thesis.d thesis").succeeds();
    sandbox.rtex("--clean thesis").succeeds();
    assert_eq!(sandbox.files(""), before);
    sandbox.rtex("--pdf thesis").succeeds();
    let sandbox = sandbox.own_cache();
    sandbox.rtex("--clean thesis").succeeds();
    assert_eq!(sandbox.files(""), before);
}

#[test]
fn a_terminal_gets_colour_unless_told_otherwise_and_a_pipe_none() {
    let sandbox = Sandbox::with("\\oops\\bye");
    assert!(!sandbox.rtex("a").stderr.contains(['\x1b', '\r']));
    assert!(on_terminal(&sandbox, &["a"]).contains("\x1b["));
    let plain = on_terminal(&sandbox.env("NO_COLOR", "1"), &["a"]);
    assert!(plain.contains("error") && !plain.contains('\x1b'));
}

#[test]
fn a_long_build_shows_its_pass_and_page_on_a_terminal_only() {
    let sandbox =
        Sandbox::with("\\loop x\\vfil\\eject\\ifnum\\pdfelapsedtime<130000 \\repeat\\bye");
    assert!(on_terminal(&sandbox, &["--fmt=etex", "a"]).contains("\rpass 1, page "));
    sandbox
        .rtex("--fmt=etex --force a")
        .succeeds()
        .never_says("pass 1, page ");
}

/// What rtex writes to standard error when that is a terminal.
fn on_terminal(sandbox: &Sandbox, arguments: &[&str]) -> String {
    let (mut command, terminal) = (sandbox.command(RTEX, arguments), Terminal::open());
    command.env("TERM", "xterm").stderr(terminal.1);
    let mut child = command.spawn().unwrap();
    drop(command);
    let mut shown = Vec::new();
    let _ = std::io::Read::read_to_end(&mut &terminal.0, &mut shown);
    child.wait().unwrap();
    String::from_utf8_lossy(&shown).into_owned()
}

/// The two ends of a pseudo-terminal.
struct Terminal(fs::File, fs::File);

impl Terminal {
    fn open() -> Self {
        use std::os::fd::FromRawFd;
        use std::ptr::null_mut;
        let (mut screen, mut line) = (0, 0);
        // SAFETY: `openpty` fills in two new descriptors, which the files then own.
        unsafe {
            assert_eq!(
                libc::openpty(&mut screen, &mut line, null_mut(), null_mut(), null_mut()),
                0
            );
            for descriptor in [screen, line] {
                libc::fcntl(descriptor, libc::F_SETFD, libc::FD_CLOEXEC);
            }
            Self(fs::File::from_raw_fd(screen), fs::File::from_raw_fd(line))
        }
    }
}
