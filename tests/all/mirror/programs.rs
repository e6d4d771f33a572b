//! Documents run programs, and none of TeX Live's is on the `PATH`.

use std::{env, fs};

use super::repository::Package;
use super::{builds_with, document, setting};

const FIGURE: &str = "%!PS-Adobe-3.0 EPSF-3.0\n%%BoundingBox: 10 10 82 46\n10 10 72 36 rectfill\n";

#[test]
fn bibtex_and_makeindex_are_the_built_in_ones_with_the_mirrors_styles() {
    let body = r"\immediate\write18{bibtex b}\immediate\write18{makeindex -s plain.ist b.idx}";
    let (mut repository, _server, user) = setting(body);
    let style = "ENTRY{title}{}{} FUNCTION{book}{title write$ newline$} READ ITERATE{call.type$}\n";
    repository.publish([
        Package::new("bst").file("bibtex/bst/titles.bst", style),
        Package::new("ist").file("makeindex/plain.ist", "preamble \"Start\"\n"),
    ]);
    user.write("b.aux", "\\citation{k}\n\\bibstyle{titles}\n\\bibdata{b}\n");
    user.write("b.bib", "@book{k, title={Tea}}");
    user.write("b.idx", "\\indexentry{tea}{1}\n");

    builds_with(&user, "a", "executed safely");
    assert_eq!(user.text("b.bbl"), "Tea\n");
    assert!(user.text("b.ind").starts_with("Start"));
}

#[test]
fn eps_is_converted_by_ghostscript_alone() {
    let body = r"\immediate\write18{repstopdf --outfile=f-converted.pdf f.eps}
        \pdfximage{f-converted.pdf}\setbox0\hbox{\pdfrefximage\pdflastximage}\say{\the\wd0}";
    let (_repository, _server, user) = setting(body);
    user.write("f.eps", FIGURE);
    let run = user.rtex("-q --pdf a").exits(1);
    run.says("error: a PostScript figure needs Ghostscript")
        .says("install it with");

    let folders = env::split_paths(&env::var_os("PATH").unwrap()).collect::<Vec<_>>();
    let ghostscript = folders
        .iter()
        .map(|folder| folder.join("gs"))
        .find(|path| path.exists());
    let programs = user.path("../bin");
    fs::create_dir(&programs).unwrap();
    fs::copy(ghostscript.unwrap(), programs.join("gs")).unwrap();

    builds_with(&user.env("PATH", programs), "--pdf a", "<72.2");
}

#[test]
fn another_program_is_named_with_the_way_to_get_it() {
    let (mut repository, _server, user) = setting(r"\font\a=drawn");
    repository.publish([Package::new("drawn").file("fonts/source/drawn.mf", "end")]);
    let run = user.rtex("-q a").exits(1);
    run.says("the font drawn has to be made by METAFONT")
        .says("install TeX Live");

    user.write(
        "a.tex",
        document(r"\immediate\write18{pygmentize -o out.tex a.py}\input out"),
    );
    let run = user.rtex("-q -shell-escape a").exits(1);
    run.says("needs pygmentize, which is not installed")
        .says("pipx install Pygments");
}
