//! Every expectation here is TeX Live's result.

use insta::assert_snapshot;

use super::indexing;
use crate::support::Sandbox;

const WORDS: &str = "seal 1;sea lion 2;Sea 3;sea 4;10 5;9 6;007 7;7 7;2nd 8;$x$ 9;été 1;a\"!b@\\\"o 2; sea  lion 3;9780262510875 4";

/// The index, and the complaints in the log.
fn results(sandbox: &Sandbox, arguments: &[&str]) -> String {
    sandbox
        .classic("makeindex", &[arguments, &["a"]].concat())
        .succeeds();
    let log = sandbox.text("a.ilg");
    let is_complaint = |line: &&str| line.starts_with("!!") || line.starts_with("   --");
    let complaints: Vec<_> = log.lines().filter(is_complaint).collect();
    format!(
        "{}=====\n{}\n",
        sandbox.text("a.ind"),
        complaints.join("\n")
    )
}

#[test]
fn flags_change_the_order() {
    let sandbox = indexing(WORDS);
    assert_snapshot!(
        ["-q", "-l", "-c"]
            .map(|flag| results(&sandbox, &[flag]))
            .concat()
    );
}

#[test]
fn german_spells_umlauts_out_and_puts_numbers_last() {
    let sandbox = indexing("\"Apfel 1;Affe 2;adler 3;Adler 4;Ma\"se 5;Mast 6;12 7;$ 8")
        .file("g.ist", "quote '+'\n");
    assert_snapshot!(results(&sandbox, &["-g", "-s", "g"]));
    sandbox
        .classic("makeindex", &["-g", "a"])
        .exits(1)
        .says("Option -g invalid");
}

#[test]
fn pages_merge_into_ranges() {
    let entries = "a 1;a 2;a 2;a 4;a 5;a 6;a|b 6;a iv;a A-1;a A-2;a A-3;r|(b 1;r|i 2;r|( 3;r|) 4;r|) 9;z|( 1;z 2-1";
    let sandbox = indexing(entries);
    assert_snapshot!(["-q", "-r"].map(|flag| results(&sandbox, &[flag])).concat());
}

#[test]
fn a_style_beside_the_entries_is_used() {
    let style = r#"headings_flag 1 heading_prefix "[" heading_suffix "]" % remark
        item_01 " 01 " item_x1 " x1 " item_x2 " x2 " delim_t "." suffix_2p "f." suffix_mp "ff."
        line_max 24 indent_space " " indent_length 1 page_precedence "nr" odd 1
        level '>'
        "#;
    let entries = "a 1;a>b 2;c 1;c 2;c>d 3;e>f>g 4;h i;h 1;h 2;h 3;h 11;h 21;h 31;h 41;h B;1 1;+ 1";
    assert_snapshot!(results(&indexing(entries).file("a.mst", style), &[]));
}

#[test]
fn bad_entries_are_left_out() {
    let entries = "a!!b 1;a@b@c 1;a!b!c!d 1;a|b|c 1;a 1x;a ix2;a ?;{a 1;a}x 1;good 1";
    assert_snapshot!(results(&indexing(entries), &[]));
}

#[test]
fn the_sort_decides_which_repeats_are_dropped() {
    let entry = |number: usize| {
        let key = ["7", "07", "007"][number * 5 % 3];
        let command = ["", "|b", "", "|(", "", "|)", "|b"][number * 3 % 7];
        format!("{key}{command} {}", 1 + number * 11 % 4)
    };
    let entries: Vec<_> = (0..60).map(entry).collect();
    assert_snapshot!(results(&indexing(&entries.join(";")), &[]));
}

#[test]
fn the_first_page_can_follow_the_document() {
    let sandbox = indexing("a 1").file("a.log", "[1] [8{map}] [x]\n");
    for (wish, page) in [("any", "9"), ("odd", "9"), ("even", "10"), ("iv", "iv")] {
        assert!(
            results(&sandbox, &["-p", wish]).contains(&format!("\\setcounter{{page}}{{{page}}}"))
        );
    }
}

#[test]
fn inputs_and_outputs_can_be_chosen() {
    let sandbox = indexing("a 1")
        .file("b.glo", "\\indexentry{b}{2}\r\n")
        .file("empty.idx", "");
    let makeindex = |line: &str| sandbox.classic("makeindex", &line.split(' ').collect::<Vec<_>>());

    makeindex("-ot x.gls x.glg a b.glo")
        .succeeds()
        .says("Overall 2 files read");
    assert!(sandbox.text("x.gls").contains("\\item b, 2"));
    assert!(sandbox.text("x.glg").contains("Output written in x.gls."));

    makeindex("-q empty").succeeds().never_says("Nothing");
    assert_eq!(sandbox.text("empty.ind"), "");

    let piped = sandbox
        .classic_typing("makeindex", &["-i"], "\\indexentry{c}{3}")
        .succeeds();
    assert_eq!(
        piped.stdout,
        "\\begin{theindex}\n\n  \\item c, 3\n\n\\end{theindex}\n"
    );

    makeindex("none").exits(1).says("nor none.idx");
    makeindex("-s none a")
        .exits(1)
        .says("style file none not found");
    makeindex("-o ../x.ind a")
        .exits(1)
        .says("Can't create output index file");
}
