//! `-src-specials` and `-synctex`, which lead from the pages back to the source. The expectations are TeX Live's.

use crate::support::Sandbox;

#[test]
fn source_specials_mark_the_places_that_are_asked_for() {
    let source = "One\n\n\\noindent two\n$x$\n$\\vcenter\n{}$\\vbox{}\n$$a\\eqno\nb$$\nafter\n\n\
                  \\input ./b\n\n\\input b\n\n\\indent x\\par y\\bye";
    let paragraphs = "1 a.tex,3 a.tex,9 a.tex,1 ./b.tex,1 b.tex,15 a.tex";
    for (flag, expected) in [
        ("-src", paragraphs),
        ("-src-specials=math,vbox", "4 a.tex,5 a.tex,6 a.tex,7 a.tex"),
        ("-src-specials=cr,hbox", ""),
    ] {
        let sandbox = Sandbox::with(source).file("b.tex", "b");
        let run = sandbox.classic("tex", &[flag, "a"]).succeeds();
        run.says("\n Source specials enabled.\n");

        let dvi = String::from_utf8_lossy(&sandbox.read("a.dvi")).into_owned();
        let marks = dvi.split("src:").skip(1);
        let marks: Vec<_> = marks
            .flat_map(|rest| rest.split_inclusive(".tex").next())
            .collect();
        assert_eq!(marks.join(","), expected, "{flag}");
    }
}

#[test]
fn the_bits_of_synctex_name_and_shape_the_file() {
    let source = "\\message{[\\the\\synctex]}\\setbox0\\hbox{f}\\pdfxform0 a b\\pdfrefxform\\pdflastxform\\bye";
    let sandbox = Sandbox::with(source);

    sandbox
        .classic("pdftex", &["-synctex=0x2", "a"])
        .says("[3]");
    assert!(sandbox.read("a.synctex").starts_with(b"\x1f\x8b"));

    sandbox
        .classic("pdftex", &["-synctex=-12", "a"])
        .says("[-11]");
    let text = sandbox.text("a.synctex");
    assert!(text.starts_with("SyncTeX Version:12\n"));
    for record in [
        "\n<1\n(1,1:0,455111:",
        "\nx1,1:6374687,=\n",
        "\nf1:6957230,=\n",
    ] {
        assert!(text.contains(record), "{record:?} in {text}");
    }
}

#[test]
fn no_synctex_file_outlives_its_pages() {
    let sandbox = Sandbox::with("x\\bye");
    let present = || ["a.synctex", "a.synctex.gz"].map(|name| sandbox.has(name));

    sandbox.classic("pdftex", &["-synctex=1", "-draftmode", "a"]);
    assert_eq!(present(), [false, true]);
    sandbox.classic("pdftex", &["-synctex=-1", "a"]);
    assert_eq!(present(), [true, false]);
    sandbox.classic("tex", &["a"]);
    assert_eq!(present(), [true, false]);

    sandbox.rtex("-o b.pdf a").succeeds();
    assert_eq!(present(), [true, false]);
    sandbox.rtex("--pdf a").succeeds();
    assert_eq!(present(), [false, false]);
}

#[test]
fn the_glue_of_a_row_has_the_line_where_it_was_made() {
    let sandbox = Sandbox::with("\\halign{#&#\\cr\na&\nb\\cr\nc\\span\nd\\cr\n}\\bye");
    sandbox.classic("pdftex", &["-synctex=-1", "a"]).succeeds();

    let text = sandbox.text("a.synctex");
    let lines = text
        .lines()
        .filter_map(|record| record.strip_prefix("g1,")?.split(':').next());
    assert_eq!(lines.collect::<Vec<_>>().join(" "), "2 2 3 4 6 5");
}
