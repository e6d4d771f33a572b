//! Fonts by name in a build: the listing, messages, rebuilds, `--vendor` and `--untrusted`.

use crate::support::{Sandbox, article};

const ONE_WORD: &str = "\\font\\a=\"Latin Modern Sans\" \\a word\\message{\\fontname\\a}\\bye\n";

/// The system's fonts are those in `../fonts`, and there are none yet.
fn with_own_fonts(source: &str) -> Sandbox {
    let sandbox = Sandbox::with(source).file(
        "../fonts.conf",
        r#"<fontconfig><dir prefix="relative">fonts</dir></fontconfig>"#,
    );
    let configuration = sandbox.path("../fonts.conf");
    sandbox.env("FONTCONFIG_FILE", configuration)
}

/// A font of the tree, by way of `--vendor`.
fn font_file(name: &str) -> Vec<u8> {
    let sandbox = Sandbox::with(format!("\\font\\a=\"[{name}]\" \\a a\\bye\n"));
    sandbox.rtex("--fmt=xetex --vendor=tree a").succeeds();

    let files = sandbox.files("tree/");
    sandbox.read(files.iter().find(|path| path.ends_with(name)).unwrap())
}

/// Installs Latin Modern Sans under a name that no other font has.
fn install_renamed(sandbox: &Sandbox) {
    let mut font = font_file("lmsans10-regular.otf");
    for (old, new) in [(&b"Sans"[..], &b"Test"[..]), (b"S\0a\0n\0s", b"T\0e\0s\0t")] {
        while let Some(at) = font.windows(old.len()).position(|window| window == old) {
            font[at..][..new.len()].copy_from_slice(new);
        }
    }
    sandbox.write("../fonts/test.otf", font);
}

#[test]
fn fonts_are_listed_by_family() {
    let sandbox = Sandbox::new();
    let listing = sandbox.rtex("--fonts dejavusans").succeeds();
    listing
        .says("DejaVu Sans: Bold, ")
        .never_says("DejaVu Serif");

    sandbox
        .rtex("--fonts DejaVuSanz")
        .exits(1)
        .says("did you mean `DejaVu Sans`");
}

#[test]
fn a_missing_font_names_the_nearest() {
    Sandbox::with("\\font\\a=\"Dejavu sans\" \\bye\n")
        .rtex("--fmt=xetex a")
        .exits(1)
        .says("did you mean `DejaVu Sans`");

    Sandbox::with(article(
        r"\usepackage{fontspec}\setmainfont{Sans DejaVu}",
        "a",
    ))
    .rtex("--fmt=xelatex a")
    .exits(1)
    .says("did you mean `DejaVu Sans`");
}

#[test]
fn a_missing_character_is_told_with_its_code_font_and_place() {
    Sandbox::with("\\font\\a=\"DejaVu Sans:+liga\" \\a\nab 中 c\n\\bye\n")
        .rtex("--fmt=xetex a")
        .succeeds()
        .says("There is no 中 (U+4E2D) in font DejaVu Sans")
        .says("a.tex:2:4");
}

#[test]
fn a_damaged_font_is_named() {
    Sandbox::with("\\font\\a=\"[cut.otf]\" \\bye\n")
        .file("cut.otf", &font_file("lmsans10-regular.otf")[..3000])
        .rtex("--fmt=xetex a")
        .exits(1)
        .says("cut.otf cannot be used")
        .says("a.tex:1:10");
}

#[test]
fn the_trees_fonts_have_names_too() {
    with_own_fonts(ONE_WORD).rtex("--fmt=xetex a").succeeds();
}

#[test]
fn a_newly_installed_font_is_a_reason_to_build() {
    let source =
        r#"\suppressfontnotfounderror=1 \font\a="Latin Modern Test" \message{\fontname\a}a\bye"#;
    let sandbox = with_own_fonts(source);
    sandbox.rtex("--fmt=xetex a").succeeds();
    assert!(sandbox.text("a.log").contains("nullfont"));
    assert_eq!(sandbox.passes("--fmt=xetex a"), 0);

    install_renamed(&sandbox);
    sandbox.rtex("--fmt=xetex a").succeeds();
    assert!(sandbox.text("a.log").contains("Test"));
}

#[test]
fn a_system_font_may_be_read_by_strangers_and_is_vendored() {
    let sandbox = with_own_fonts(&ONE_WORD.replace("Sans", "Test"));
    install_renamed(&sandbox);
    sandbox.rtex("--fmt=xetex --untrusted a").succeeds();
    sandbox.rtex("--fmt=xetex --vendor=tree a").succeeds();

    std::fs::remove_file(sandbox.path("../fonts/test.otf")).unwrap();
    sandbox.rtex("--fmt=xetex a").exits(1);
    sandbox.rtex("--fmt=xetex --tree=tree a").succeeds();
}
