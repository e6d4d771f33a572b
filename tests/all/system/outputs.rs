//! Nothing of the user's is lost when a file is written.

use std::fs;
use std::os::unix::fs::{PermissionsExt, symlink};

use crate::support::{RTEX, Sandbox, article, run, wait_until};

fn mode(sandbox: &Sandbox, name: &str) -> u32 {
    fs::metadata(sandbox.path(name))
        .unwrap()
        .permissions()
        .mode()
        & 0o777
}

/// The place that the warning about an overwritten file names.
fn kept_copy(stderr: &str) -> String {
    let (_, rest) = stderr.split_once("a copy is kept in ").expect(stderr);
    rest.lines().next().unwrap().to_owned()
}

#[test]
fn a_link_stays_even_if_it_leads_nowhere_yet() {
    let sandbox = Sandbox::with(article("", "x")).file("site/keep", "");
    let links = ["a.pdf", "a.aux", "a.synctex.gz", "b.pdf"];
    for name in links {
        symlink(format!("site/{name}"), sandbox.path(name)).unwrap();
    }

    sandbox.classic("pdflatex", &["-synctex=1", "a"]).succeeds();
    sandbox.rtex("--pdf -synctex=1 a").succeeds();
    sandbox.rtex("-o b.pdf a").succeeds();

    for name in links {
        assert!(sandbox.path(name).is_symlink(), "{name}");
        assert!(!sandbox.read(&format!("site/{name}")).is_empty(), "{name}");
    }
}

#[test]
fn a_replaced_file_keeps_its_mode_and_its_other_names() {
    let sandbox = Sandbox::with(article("", "x"));
    sandbox.rtex("a").succeeds();
    for name in ["a.dvi", "a.aux"] {
        fs::set_permissions(sandbox.path(name), PermissionsExt::from_mode(0o640)).unwrap();
    }
    sandbox.rtex("--force a").succeeds();
    assert_eq!(
        [mode(&sandbox, "a.dvi"), mode(&sandbox, "a.aux")],
        [0o640; 2]
    );

    fs::hard_link(sandbox.path("a.dvi"), sandbox.path("twin.dvi")).unwrap();
    for body in ["a much longer text\\newpage on two pages", "y"] {
        let before = sandbox.read("a.dvi");
        sandbox.write("a.tex", article("", body));
        sandbox.rtex("a").succeeds();
        sandbox.rtex("-o fresh.dvi a").succeeds();

        assert_ne!(sandbox.read("twin.dvi"), before);
        assert_eq!(sandbox.read("twin.dvi"), sandbox.read("fresh.dvi"));
    }
}

#[test]
fn a_kill_or_a_full_disk_leaves_the_auxiliary_files_whole() {
    let start = "\\tableofcontents\\section{One}\\label{one}";
    let sandbox = Sandbox::with(article("", start));
    sandbox.rtex("a").succeeds();
    let auxiliary = || [sandbox.read("a.aux"), sandbox.read("a.toc")];
    let good = auxiliary();

    let endless = "\\immediate\\openout9=started.txt \\def\\a{\\a}\\a";
    sandbox.write("a.tex", article("", &format!("{start}{endless}")));
    let running = sandbox.start("a");
    wait_until(|| sandbox.has("started.txt"));
    running.signal(libc::SIGKILL);
    running.status();
    assert_eq!(auxiliary(), good);

    let long = "\\count9=0 \\loop\\immediate\\write\\csname @auxout\\endcsname{\\relax}\
                \\advance\\count9 1 \\ifnum\\count9<9000 \\repeat";
    sandbox.write("a.tex", article("", &format!("{start}{long}")));
    let limited = sandbox.command("sh", &["-c", "ulimit -f 40; exec \"$0\" a", RTEX]);
    run(limited, "").exits(1).says("cannot write a.aux");
    assert_eq!(auxiliary(), good);
    assert!(!sandbox.files("").iter().any(|name| name.starts_with('.')));
}

#[test]
fn the_document_and_its_commands_see_what_it_has_written() {
    let source = "%&etex\n\\immediate\\openout1=b.aux \\message{[\\pdffilesize{b.aux}]}\
                  \\immediate\\write1{\\message{new}}\\immediate\\closeout1 \\input b.aux \
                  \\immediate\\write18{cp b.aux seen}x\\bye";
    let sandbox = Sandbox::with(source).file("b.aux", "\\message{old}\n");

    sandbox
        .rtex("--once --shell-escape a")
        .succeeds()
        .says("[0]")
        .never_says("old");
    assert_eq!(sandbox.text("seen"), "\\message {new}\n");
}

#[test]
fn a_file_that_rtex_did_not_write_is_copied_before_it_is_overwritten() {
    let source = |text| {
        let write = format!("\\immediate\\openout9=notes.tex \\immediate\\write9{{{text}}}");
        article("", &format!("\\section{{x}}\\label{{x}}\\ref{{x}}{write}"))
    };
    let sandbox = Sandbox::with(source("one"))
        .file("notes.tex", "my notes")
        .own_cache();

    let run = sandbox.rtex("a").succeeds().says("overwrote notes.tex");
    let first_copy = kept_copy(&run.stderr);
    assert_eq!(sandbox.text("notes.tex"), "one\n");

    sandbox.write("a.tex", source("two"));
    sandbox.rtex("a").succeeds().never_says("overwrote");

    sandbox.write("notes.tex", "more notes");
    let sandbox = sandbox.env("RTEX_CACHE_LIMIT", "1K");
    let run = sandbox.rtex("--jobname b a").succeeds();
    assert_eq!(sandbox.text(&kept_copy(&run.stderr)), "more notes");
    assert_eq!(sandbox.text(&first_copy), "my notes");
}

#[test]
fn without_a_cache_the_copy_lies_beside_the_file() {
    let sandbox = Sandbox::with("\\immediate\\openout1=notes.txt x\\bye")
        .file("notes.txt", "my notes")
        .env("RTEX_CACHE_DIR", "a.tex/no-folder");

    let run = sandbox.rtex("a").succeeds();
    assert_eq!(sandbox.text(&kept_copy(&run.stderr)), "my notes");
}

#[test]
fn what_another_program_s_run_left_is_overwritten_in_silence() {
    let source = |text| {
        let write = format!("\\immediate\\openout9=answers.tex \\immediate\\write9{{{text}}}");
        article("", &format!("\\tableofcontents\\section{{{text}}}{write}"))
    };
    let sandbox = Sandbox::with(source("one"));
    sandbox.classic("pdflatex", &["a"]).succeeds();

    sandbox.write("a.tex", source("two"));
    sandbox.rtex("--pdf a").succeeds().never_says("warning");
}

#[test]
fn cache_files_heed_the_umask() {
    let sandbox = Sandbox::with("x\\bye").own_cache();
    let private = sandbox.command("sh", &["-c", "umask 077; exec \"$0\" a", RTEX]);
    run(private, "").succeeds();

    let entries = sandbox.files("../cache/");
    assert!(!entries.is_empty());
    for name in entries {
        assert_eq!(mode(&sandbox, &name), 0o600, "{name}");
    }
}
