//! The specials that XeTeX's PDF leaves out. rtex warns of them in its own words.

use crate::support::Sandbox;

#[test]
fn each_kind_of_unknown_special_has_one_warning() {
    let sandbox = Sandbox::with(
        r#"a\special{ps: 0 moveto}\special{" stroke}\special{odd}\special{odd 2}\bye"#,
    );
    sandbox
        .classic("xetex", &["-interaction=nonstopmode", "a"])
        .succeeds();

    let log = sandbox.text("a.log").replace('\n', "");
    assert_eq!(log.matches("is left out").count(), 2, "{log}");
    assert!(log.contains(r"\special{ps: 0 moveto}") && log.contains(r"\special{odd}"));
}
