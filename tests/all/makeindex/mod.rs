//! MakeIndex under its own name.

mod classic;

use crate::support::Sandbox;

/// With `a.idx`, made from entries that are written `key page` and separated by `;`.
fn indexing(entries: &str) -> Sandbox {
    let line = |entry: &str| {
        let (key, page) = entry.rsplit_once(' ').unwrap();
        format!("\\indexentry{{{key}}}{{{page}}}\n")
    };
    Sandbox::new().file("a.idx", entries.split(';').map(line).collect::<String>())
}

#[test]
fn a_lone_roman_digit_is_guessed_as_the_trees_release_does() {
    for (year, pages) in [(2022, "c, b, d-1"), (2023, "b, c, d-1")] {
        let sandbox = indexing("x b;x c;x d-1").env("RTEX_TREE", "tree").file(
            "tree/release-texlive.txt",
            format!("TeX Live version {year}\n"),
        );
        sandbox.classic("makeindex", &["a"]).succeeds();
        assert!(
            sandbox
                .text("a.ind")
                .contains(&format!("\\item x, {pages}\n"))
        );
    }
}

#[test]
fn a_key_may_have_any_length_and_a_file_may_end_anywhere() {
    let key = "k".repeat(50_000);
    let sandbox = Sandbox::new().file(
        "a.idx",
        format!("\\indexentry{{{key}}}{{1}}\n\\indexentry{{cut}}"),
    );
    sandbox
        .classic("makeindex", &["a"])
        .succeeds()
        .says("1 entries accepted, 1 rejected");
    assert!(sandbox.text("a.ind").contains(&key));
}
