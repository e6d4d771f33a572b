//! `--deps`, `--deny-warnings` and `--vendor`.

use std::time::{Duration, SystemTime};

use crate::support::{RTEX, Sandbox, article, run};

#[test]
fn the_rule_names_every_input_outside_the_tree() {
    let sandbox = Sandbox::thesis("");
    sandbox.rtex("--pdf --deps thesis.d thesis").succeeds();
    let rule = sandbox.text("thesis.d").replace("\\\n", "");
    let mut words: Vec<_> = rule.lines().next().unwrap().split_whitespace().collect();
    words[1..].sort();
    let inputs = [
        "chapters/method.tex",
        "chapters/problem.tex",
        "figures/badness.png",
        "references.bib",
        "thesis.tex",
    ];
    assert_eq!((words[0], &words[1..]), ("thesis.pdf:", &inputs[..]));
}

#[test]
fn make_reads_the_rule_whatever_the_names() {
    let names = [
        "a b",
        "c#d",
        "e$(shell touch x)",
        "f:g",
        "h%i",
        "j=k",
        "l;touch x",
        "m[n]",
        "o*",
    ];
    let inputs: String = names
        .iter()
        .map(|name| format!("\\input\"{name}.tex\"\n"))
        .collect();
    let sandbox = Sandbox::with(format!(
        "\\catcode`\\#=12 \\catcode`\\$=12 \\catcode`\\%=12\n{inputs}x\\bye"
    ));
    let sandbox = sandbox.file(
        "Makefile",
        format!("a.dvi: a.tex\n\t{RTEX} --deps a.d a.tex\n-include a.d\n"),
    );
    names
        .iter()
        .for_each(|name| sandbox.write(&format!("{name}.tex"), ""));
    let make = |arguments: &[&str]| run(sandbox.command("make", arguments), "");
    make(&[]).succeeds();
    let date = |name: &str, time| {
        std::fs::File::open(sandbox.path(&format!("{name}.tex")))
            .unwrap()
            .set_modified(time)
            .unwrap()
    };
    for name in names {
        make(&["-q"]).succeeds();
        date(name, SystemTime::now() + Duration::from_secs(100));
        make(&["-q"]).exits(1);
        date(name, SystemTime::UNIX_EPOCH + Duration::from_secs(100));
    }
    assert!(!sandbox.has("x"));
}

#[test]
fn a_touched_source_does_not_keep_make_busy() {
    let sandbox = Sandbox::with("x\\bye");
    sandbox.rtex("a").succeeds();
    std::fs::File::open(sandbox.path("a.dvi"))
        .unwrap()
        .set_modified(SystemTime::UNIX_EPOCH)
        .unwrap();
    sandbox.rtex("a").says("up to date");
    let modified = |name| sandbox.path(name).metadata().unwrap().modified().unwrap();
    assert!(modified("a.dvi") >= modified("a.tex"));
}

#[test]
fn denied_warnings_fail_the_build_even_when_nothing_has_changed() {
    for body in [
        "\\ref{none}",
        "\\cite{none}",
        "\\char200 x",
        "\\hbox to 1pt{wide}",
        "\\PackageWarning{mine}{Beware}x",
    ] {
        let sandbox = Sandbox::with(article("", body));
        sandbox.rtex("a").succeeds().says("warning");
        sandbox.rtex("--deny-warnings a").exits(1).says("a.tex:3:");
    }
    Sandbox::with(article("", "\\hbox to 9cm{loose text}\\ref{s}\\label{s}"))
        .rtex("--deny-warnings a")
        .succeeds();
}

#[test]
fn a_vendored_tree_builds_the_same_without_tex_live_its_programs_or_a_cache() {
    let first = Sandbox::thesis("");
    first.rtex("--pdf --vendor ../tree thesis").succeeds();
    let size: usize = first
        .files("../tree/")
        .iter()
        .map(|name| first.read(name).len())
        .sum();
    assert!(size < 40 << 20, "{size}");
    let second = Sandbox::thesis("")
        .own_cache()
        .env("PATH", "/nowhere")
        .env("RTEX_TREE", first.path("../tree"));
    second.rtex("--pdf thesis").succeeds();
    assert!(first.read("thesis.pdf") == second.read("thesis.pdf"));
    assert!(!second.text("thesis.log").contains("texmf-dist"));
    second.edit("references.bib", "1984", "1986");
    second.rtex("--pdf thesis").succeeds();
    assert!(second.text("thesis.bbl").contains("1986"));
}
