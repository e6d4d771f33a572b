//! The mirror behaves as a whole installation, and is asked for as little as can be.

use super::repository::Package;
use super::server::{Fault, Server};
use super::{builds_with, cached_versions, document, setting, user_of};

const FIRST_BUILD: [&str; 5] = [
    "one.tar.xz",
    "texlive.tlpdb.sha512",
    "texlive.tlpdb.sha512.asc",
    "texlive.tlpdb.xz",
    "tiny.tar.xz",
];

#[test]
fn a_first_build_fetches_what_it_opens_and_later_ones_need_no_mirror() {
    let (_repository, server, user) = setting(r"\input one");
    builds_with(&user, "a", "<one 1>").says("rtex: fetching one (1 kB)");
    assert_eq!(server.take_requests(), FIRST_BUILD);

    user.rtex("a").succeeds().says("up to date");
    user.rtex("--force a").succeeds().never_says("fetching");
    assert!(server.take_requests().is_empty());

    drop(server);
    user.write("b.tex", document(r"\input one \input one"));
    user.rtex("--untrusted b").succeeds();
}

#[test]
fn a_file_exists_if_the_list_has_it_and_the_installed_tree_has_no_part() {
    let test = |name| format!(r"\openin1={name} \say{{{name} \ifeof1 no\else yes\fi}}\closein1 ");
    let body = [
        test("two"),
        test("story"),
        r"\say{\pdffilesize{one.tex} bytes}".to_owned(),
    ];
    let (_repository, _server, user) = setting(&body.join("\n"));

    builds_with(&user, "a", "<two yes>\n<story no>\n<11 bytes>");
}

#[test]
fn offline_makes_no_request_and_never_takes_a_file_for_missing() {
    let (_repository, server, user) = setting(r"\input one");
    user.rtex("--offline a")
        .exits(1)
        .says("the package list of http://");
    assert!(server.take_requests().is_empty());

    user.rtex("a").succeeds();
    let good = user.read("a.dvi");
    server.take_requests();
    user.write("a.tex", document(r"\openin1=two \shipout\hbox{}"));

    for flags in ["--offline", "--offline --keep-going"] {
        let run = user.rtex(&format!("{flags} a")).exits(1);
        run.says("the package two is not in the cache, and --offline forbids");
    }
    let user = user.env("RTEX_OFFLINE", "1");
    user.classic("tiny", &["a"])
        .exits(1)
        .says("the package two is not in the cache");

    assert_eq!(user.read("a.dvi"), good);
    assert!(server.take_requests().is_empty());
}

#[test]
fn the_limit_of_the_cache_spares_packages() {
    let (_repository, _server, user) = setting(r"\input one");
    let user = user.env("RTEX_CACHE_LIMIT", "1");
    user.rtex("a").succeeds();
    builds_with(&user, "--offline --force a", "<one 1>");
}

#[test]
fn only_an_update_brings_newer_versions() {
    let (mut repository, server, user) = setting(r"\input one");
    user.rtex("a").succeeds();
    repository.publish([Package::of_macros("one", 2)]);
    builds_with(&user, "--force a", "<one 1>");

    user.rtex("--update").succeeds();
    builds_with(&user, "a", "<one 2>");

    server.take_requests();
    user.rtex("--update a").succeeds().says("up to date");
    assert_eq!(server.take_requests(), FIRST_BUILD[1..3]);
}

#[test]
fn a_mirror_that_has_moved_on_gives_the_whole_build_its_new_versions() {
    let (mut repository, _server, user) = setting(r"\input one");
    user.rtex("a").succeeds();

    repository.publish([Package::of_macros("one", 2), Package::of_macros("two", 2)]);
    user.write("a.tex", document(r"\input one \input two"));
    builds_with(&user, "a", "<one 2>");
    assert!(user.text("a.log").contains("<two 2>"));
}

#[test]
fn eight_builds_at_once_fetch_each_file_once() {
    let (_repository, server, user) = setting(r"\input one");
    let builds: Vec<_> = (0..8)
        .map(|number| user.start(&format!("--jobname a{number} a")))
        .collect();
    for build in builds {
        assert_eq!(build.status(), Some(0), "{}", user.text("../stderr"));
    }
    assert_eq!(server.take_requests(), FIRST_BUILD);
}

#[test]
fn what_a_package_depends_on_comes_at_the_same_time_and_may_fail() {
    let (mut repository, server, user) = setting(r"\input one");
    let one = Package::of_macros("one", 1)
        .line("depend two")
        .line("depend three");
    repository.publish([one, Package::of_macros("three", 1)]);
    server.misbehave("one.tar.xz", Fault::Await("two.tar.xz"), 1);
    server.misbehave("three.tar.xz", Fault::Status(404), 1);

    builds_with(&user, "a", "<one 1>");
    assert_eq!(
        ["two", "three"].map(|name| cached_versions(&user, name)),
        [1, 0]
    );
}

#[test]
fn a_build_stays_with_the_mirror_that_it_was_first_sent_to() {
    let (repository, redirector, user) = setting(r"\input one");
    let mirrors = [Server::of(&repository), Server::of(&repository)];
    redirector.redirect_to(&mirrors.each_ref());

    user.rtex("a").succeeds();
    assert_eq!(redirector.take_requests().len(), 1);
    assert_eq!(mirrors[0].take_requests(), FIRST_BUILD);
}

#[test]
fn a_vendored_tree_needs_neither_the_mirror_nor_the_cache() {
    let (repository, server, user) = setting(r"\input one");
    user.rtex("--vendor texmf a").succeeds();
    assert!(user.has("texmf/tex/generic/one/one.tex"));
    server.take_requests();

    let other = user_of(&repository, &server.address(), r"\input one");
    let line = format!("--tree {} a", user.path("texmf").display());
    builds_with(&other, &line, "<one 1>");
    assert!(server.take_requests().is_empty());
}

#[test]
fn the_mirrors_own_settings_and_the_users_own_tree_count() {
    let (mut repository, _server, user) =
        setting(r"\input one \input two \say{\the\pdfshellescape}");
    let settings = "TEXMF = /elsewhere\nTEXMFHOME = ~/mine\nTEXINPUTS = .;$TEXMF/tex//\n\
                    WEB2C = $TEXMF/web2c\nshell_escape = f\n";
    repository.publish([Package::new("kpathsea").file("web2c/texmf.cnf", settings)]);
    user.write("../home/mine/tex/two.tex", r"\say{mine}");

    builds_with(&user, "a", "<one 1>");
    assert!(user.text("a.log").contains("<mine>") && user.text("a.log").contains("<0>"));
}

#[test]
fn the_lists_of_languages_have_those_of_all_packages() {
    let (mut repository, _server, user) = setting(r"\input one");
    let language =
        "execute AddHyphen name=elvish synonyms=quenya lefthyphenmin=1 righthyphenmin=2 file=e.tex";
    repository.publish([
        Package::new("hyphen-base")
            .file("tex/generic/config/language.us", "english hyphen.tex")
            .file("tex/generic/config/language.dat", "outdated"),
        Package::new("elvish").line(language),
        Package::new("orcish").line("execute AddHyphen name=orcish file=o.tex databases=lua"),
    ]);
    user.write(
        "a.tex",
        document(r"\openin1=language.dat \openin2=language.def"),
    );
    user.rtex("--vendor texmf --lock a").succeeds();

    let text = |name| user.text(&format!("texmf/tex/generic/config/{name}"));
    assert_eq!(
        text("language.dat"),
        "english hyphen.tex\nelvish e.tex\n=quenya\n"
    );
    assert!(text("language.def").contains("\\addlanguage{quenya}{e.tex}{}{1}{2}\n"));
    assert!(user.text("rtex.lock").contains("\nhyphen-base 1 "));
}

#[test]
fn a_fonts_map_is_found_in_another_package_without_fetching_all_fonts() {
    let (mut repository, server, user) = setting(r"\font\a=cmr10 \shipout\hbox{\a Tea}");
    let with_map = |name: &str, line: &str| {
        let package = Package::new(name).file(&format!("fonts/map/dvips/{name}/{name}.map"), line);
        package.line(&format!("execute addMixedMap {name}.map"))
    };
    repository.publish([
        Package::new("metrics").installed_file("fonts/tfm/public/cm/cmr10.tfm"),
        with_map("outlines", "cmr10 CMR10 <cmr10.pfb")
            .installed_file("fonts/type1/public/cmr10.pfb"),
        with_map("another", "x X <x.pfb").file("fonts/type1/public/x.pfb", "x"),
    ]);

    user.rtex("--pdf a").succeeds();
    assert!(server.was_asked_for("outlines.tar.xz") && !server.was_asked_for("another.tar.xz"));

    let user = user.env("PATH", std::env::var("PATH").unwrap());
    assert!(user.pdf_text("a.pdf").contains("Tea"));
}

#[test]
fn opentype_fonts_are_found_by_name_and_by_file() {
    let (mut repository, server, user) = setting("");
    let format = r#"execute AddFormat name=xetiny engine=xetex options="-etex tiny.ini""#;
    repository.publish([
        Package::new("xetiny").line(format),
        Package::new("lm")
            .installed_file("fonts/opentype/lm/lmroman10-regular.otf")
            .installed_file("fonts/opentype/lm/lmroman10-bold.otf"),
        Package::new("sans").installed_file("fonts/opentype/sans/lmsans10-regular.otf"),
        Package::new("another").file("fonts/opentype/another/another.otf", "x"),
    ]);
    let fonts = r#"\font\a="Latin Modern Roman/B" \font\b="[lmsans10-regular]" \say{\fontname\a}"#;
    user.write(
        "a.tex",
        document(&format!(r"{fonts}\shipout\hbox{{\a A\b B}}")),
    );

    builds_with(
        &user,
        "--fmt xetiny --lock a",
        "\"Latin Modern Roman 10 Bold\"",
    );
    assert!(!server.was_asked_for("another.tar.xz"));
    assert!(user.text("rtex.lock").contains("\nlm 1 "));

    user.rtex("--offline --fmt xetiny a")
        .succeeds()
        .says("up to date");
    user.rtex("--offline --fonts lmroman")
        .succeeds()
        .says("Latin Modern Roman");
}
