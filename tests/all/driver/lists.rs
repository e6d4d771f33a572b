//! Indexes, glossaries and nomenclatures, with the real programs.

use crate::support::{Sandbox, article};

const GLUE: &str = r"\newglossaryentry{g}{name=glue,description=stretchy}";

#[track_caller]
fn assert_shows(sandbox: &Sandbox, pdf: &str, words: &[&str]) {
    let text = sandbox.pdf_text(pdf);
    assert!(words.iter().all(|word| text.contains(word)), "{text}");
}

#[test]
fn glossaries_and_nomenclatures_are_sorted_beside_imakeidx_and_multibib() {
    let preamble = format!(
        r"\usepackage{{imakeidx,multibib,glossaries,nomencl}}\newcites{{web}}{{Web}}
          \makeindex\makeglossaries\makenomenclature{GLUE}"
    );
    let body = r"\gls{g}\index{kern}\nomenclature{$b$}{badness}\printglossaries\printnomenclature\printindex";
    let sandbox = Sandbox::with(article(&preamble, body));

    sandbox
        .rtex("--pdf a")
        .succeeds()
        .never_says("This is makeindex");
    assert_shows(&sandbox, "a.pdf", &["stretchy", "badness", "kern, 1"]);
    sandbox
        .rtex("--pdf -v a")
        .succeeds()
        .says("This is makeindex");
    sandbox.rtex("--clean a").succeeds();
    assert_eq!(sandbox.files(""), ["a.tex"]);
}

#[test]
fn the_options_of_imakeidx_count_in_any_folder_and_without_shell_escape() {
    let preamble = r"\usepackage{imakeidx}\makeindex[options=-s house]";
    for flags in ["", "--no-shell-escape ", "--untrusted "] {
        let sandbox = Sandbox::new()
            .file("docs/a.tex", article(preamble, r"x\index{kern}\printindex"))
            .file("docs/house.ist", r#"delim_0 " at ""#);
        sandbox
            .rtex(&format!("{flags}--pdf --output-directory out docs/a"))
            .succeeds()
            .never_says("Remember");
        assert_shows(&sandbox, "out/a.pdf", &["kern at 1"]);
    }
}

#[test]
fn a_rejected_index_entry_is_a_warning_at_its_source() {
    for package in ["makeidx", "imakeidx"] {
        let preamble = format!(r"\usepackage{{{package}}}\makeindex");
        let sandbox = Sandbox::with(article(
            &preamble,
            "x\n\\index{a@b@c}\\index{good}\\printindex",
        ));
        sandbox
            .rtex("--pdf --message-format short a")
            .succeeds()
            .says("a.tex:4:1: warning: makeindex: Extra `@'");
        assert_shows(&sandbox, "a.pdf", &["good, 1"]);
    }
}

#[test]
fn a_glossary_of_an_unknown_kind_is_left_unsorted() {
    let source = r"\documentclass{memoir}\makeglossary\begin{document}x\glossary{a}{b}\printglossary\end{document}";
    let sandbox = Sandbox::with(source);
    sandbox.rtex("a").succeeds().says("a.glo is not sorted");
    assert!(!sandbox.has("a.gls"));
}

#[test]
fn xindy_sorts_what_is_set_up_for_it() {
    let preamble = format!(
        r"\usepackage[xindy]{{imakeidx}}\usepackage[xindy,acronym]{{glossaries}}
          \makeindex[options=-L german-din -C utf8]\makeglossaries{GLUE}"
    );
    let body = "\\gls{g}\\index{Zebra}\\index{\u{c4}pfel}\\printglossaries\\printindex";

    for flags in ["", "--shell-escape "] {
        let sandbox = Sandbox::with(article(&preamble, body));
        sandbox.rtex(&format!("{flags}--pdf a")).succeeds();
        assert_shows(&sandbox, "a.pdf", &["stretchy"]);

        let index = sandbox.text("a.ind");
        assert!(index.find("pfel").unwrap() < index.find("Zebra").unwrap());
    }

    let sandbox = Sandbox::with(article(&preamble, body));
    sandbox
        .rtex("--untrusted a")
        .succeeds()
        .says("xindy is not run");
}

#[test]
fn bib2gls_makes_each_resource_in_one_run() {
    let preamble = r"\usepackage[record]{glossaries-extra}
        \GlsXtrLoadResources\GlsXtrLoadResources[sort=use,src={../my terms}]";
    let sandbox = Sandbox::with(article(preamble, r"\gls{g} \gls{k}\printunsrtglossaries"))
        .file("a.bib", "@entry{g,name={glue},description={stretchy}}")
        .file(
            "../my terms.bib",
            "@entry{k,name={kern},description={rigid}}",
        );

    sandbox.rtex("--pdf a").succeeds().never_says("warning");
    assert_shows(&sandbox, "a.pdf", &["stretchy", "rigid"]);
    sandbox.edit("a.tex", r"\gls{g}", r"Some \gls{g}");
    sandbox
        .rtex("--pdf -v a")
        .succeeds()
        .never_says("running bib2gls");
}

#[test]
fn texindex_sorts_a_texinfo_manual() {
    let source = "\\input texinfo\n@node One\n@chapter One\n@cindex zebra\nText, see @ref{One}.\n@printindex cp\n@bye\n";
    let sandbox = Sandbox::new().file("a.texi", source);
    sandbox
        .rtex("--pdf a.texi")
        .succeeds()
        .never_says("warning");
    assert_shows(&sandbox, "a.pdf", &["zebra"]);
}
