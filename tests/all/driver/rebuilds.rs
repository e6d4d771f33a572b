//! A build that is skipped or shortened must give what a build from nothing gives.

use std::fs;

use proptest::prelude::*;
use proptest::strategy::ValueTree;
use proptest::test_runner::TestRunner;

use super::steps::SLOW;
use crate::support::{Sandbox, article};

#[test]
fn no_change_is_no_pass_but_the_warnings_come_again() {
    let sandbox = Sandbox::with(article("", "\\ref{none}"));
    sandbox.rtex("a").succeeds();
    sandbox
        .rtex("-v a")
        .succeeds()
        .says("a.dvi is up to date")
        .says("Reference `none'")
        .never_says("pass 1");
    assert_eq!(sandbox.passes("--force a"), 1);
}

#[test]
fn an_output_that_is_known_by_its_stamp_is_still_made_again_when_spoilt() {
    let sandbox = Sandbox::with("x\\bye");
    sandbox.rtex("a").succeeds();
    let good = sandbox.read("a.dvi");

    // Only a file that has rested is known by its stamp.
    std::thread::sleep(std::time::Duration::from_millis(150));
    assert_eq!([sandbox.passes("a"), sandbox.passes("a")], [0, 0]);

    let modified = sandbox.path("a.dvi").metadata().unwrap().modified();
    sandbox.write("a.dvi", vec![0; good.len()]);
    let spoilt = fs::File::open(sandbox.path("a.dvi")).unwrap();
    spoilt.set_modified(modified.unwrap()).unwrap();

    assert_eq!(sandbox.passes("a"), 1);
    assert_eq!(sandbox.read("a.dvi"), good);
}

#[test]
fn a_build_that_ran_a_command_is_not_reused() {
    let sandbox = Sandbox::with("%&etex\n\\input\"|cat data\" \\bye").file("data", "x");
    assert_eq!(
        [
            sandbox.passes("--shell-escape a"),
            sandbox.passes("--shell-escape a")
        ],
        [1, 1]
    );
}

#[test]
fn a_changed_flag_or_search_path_builds_again() {
    let sandbox = Sandbox::with("\\input b \\bye")
        .file("one/b.tex", "\\message{one!}x")
        .file("two/b.tex", "\\message{two!}x");
    let sandbox = sandbox.env("TEXINPUTS", "one:");
    sandbox.rtex("a").says("one!");
    assert_eq!(
        [
            sandbox.passes("a"),
            sandbox.passes("--output-comment=x a"),
            sandbox.passes("a")
        ],
        [0, 1, 1]
    );
    let sandbox = sandbox.env("TEXINPUTS", "two:");
    sandbox.rtex("a").says("two!");
    assert_eq!(sandbox.env("SOURCE_DATE_EPOCH", "5").passes("a"), 1);
}

/// Changes the sources or the products of the thesis in one way. `mark` is a digit that was not used before.
fn disturb(sandbox: &Sandbox, way: u32, mark: u32) {
    let insert = |name: &str, before: &str, text: String| {
        sandbox.edit(name, before, &format!("{text}{before}"))
    };
    match way {
        0 => insert("thesis.tex", "\\listoffigures", format!("Body {mark}. ")),
        1 => insert(
            "thesis.tex",
            "\\makeindex",
            format!("\\addtolength\\textwidth{{{mark}pt}}"),
        ),
        2 => sandbox.write("local.sty", format!("\\AtBeginDocument{{Package {mark}}}")),
        3 => insert(
            "chapters/method.tex",
            "\\section{Hyphens}",
            format!("\\newpage\\section{{New}}\\index{{new{mark}}}x"),
        ),
        4 => insert("references.bib", "into lines", format!("{mark} ")),
        5 => sandbox.write("makeidx.sty", format!("\\def\\printindex{{Shadow {mark}}}")),
        6 => {
            let modified = sandbox
                .path("same.tex")
                .metadata()
                .unwrap()
                .modified()
                .unwrap();
            sandbox.write("same.tex", format!("{mark:3}"));
            fs::File::open(sandbox.path("same.tex"))
                .unwrap()
                .set_modified(modified)
                .unwrap();
        }
        7 => sandbox.write("figures/badness.pdf", sandbox.read("../figure.pdf")),
        8 => fs::remove_file(sandbox.path("thesis.pdf")).unwrap(),
        9 => sandbox.write("thesis.pdf", "spoilt"),
        10 => fs::remove_file(sandbox.path("chapters/problem.aux")).unwrap(),
        11 => sandbox.write(
            "figures/badness.png",
            crate::output::pdf_fixtures::png(png::ColorType::Rgb),
        ),
        _ => sandbox.write("thesis.aux", "\\relax\n\\newlabel{cube}{{9}{9}}\n"),
    }
}

#[test]
fn after_any_edit_a_rebuild_equals_a_build_from_nothing() {
    const WAYS: u32 = 13;
    let sandbox = Sandbox::thesis("")
        .file("local.sty", "")
        .file("same.tex", "  0")
        .file("../figure.tex", "Figure\\bye");
    sandbox.edit("thesis.tex", "\\maketitle", "\\maketitle\\input{same}");
    sandbox.edit("thesis.tex", "makeidx}", &format!("makeidx,local}}{SLOW}"));
    let mut sources = sandbox.files("");
    sources.extend(["makeidx.sty".into(), "figures/badness.pdf".into()]);
    sandbox.rtex("-o ../figure.pdf ../figure.tex").succeeds();
    sandbox.rtex("--pdf thesis").succeeds();
    let mut random = TestRunner::deterministic();
    let ways = Just(Vec::from_iter(0..WAYS))
        .prop_shuffle()
        .new_tree(&mut random)
        .unwrap()
        .current();
    for (mark, way) in (1..).zip(ways) {
        disturb(&sandbox, way, mark);
        // Half the time, the body changes too.
        if any::<bool>().new_tree(&mut random).unwrap().current() {
            disturb(&sandbox, 0, mark);
        }
        sandbox.rtex("--pdf thesis").succeeds();
        let present = sources.iter().filter(|name| sandbox.has(name));
        let fresh = present.fold(Sandbox::new(), |fresh, name| {
            fresh.file(name, sandbox.read(name))
        });
        fresh.rtex("--pdf thesis").succeeds();
        assert!(
            sandbox.read("thesis.pdf") == fresh.read("thesis.pdf"),
            "way {way}"
        );
    }
}

#[test]
fn the_cache_drops_what_was_used_least_recently() {
    let sandbox = Sandbox::with("x\\bye")
        .own_cache()
        .file("../cache/mine.txt", "not an entry");
    sandbox.write("../cache/format-old.rtex", vec![0; 30 << 20]);
    fs::File::open(sandbox.path("../cache/format-old.rtex"))
        .unwrap()
        .set_modified(std::time::UNIX_EPOCH)
        .unwrap();
    let sandbox = sandbox.env("RTEX_CACHE_LIMIT", "30M");
    sandbox.rtex("a").succeeds();
    assert!(!sandbox.has("../cache/format-old.rtex") && sandbox.has("../cache/mine.txt"));
    sandbox.rtex("--force a").succeeds().never_says("building");
}
