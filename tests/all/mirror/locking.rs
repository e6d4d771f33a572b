//! `rtex.lock` keeps a document to the versions that it was written with.

use super::repository::{Package, Repository, sha512};
use super::{builds_with, document, setting, user_of};
use crate::support::Sandbox;

/// With a copy of the project and an empty cache.
fn colleague_of(user: &Sandbox, repository: &Repository) -> Sandbox {
    let colleague = user_of(repository, repository.folder().to_str().unwrap(), "");
    colleague
        .file("a.tex", user.read("a.tex"))
        .file("rtex.lock", user.read("rtex.lock"))
}

#[test]
fn the_lock_lies_beside_the_document_and_lists_what_was_used() {
    let (repository, _server, user) = setting("");
    user.write("paper/b.tex", document(r"\input one"));
    user.rtex("--lock paper/b").succeeds();

    let line = |name| {
        format!(
            "{name} 1 {}",
            sha512(&repository.read(&format!("archive/{name}.tar.xz")))
        )
    };
    let lock = user.text("paper/rtex.lock");
    assert_eq!(
        Vec::from_iter(lock.lines().skip(1)),
        [line("one"), line("tiny")]
    );
}

#[test]
fn a_locked_version_outlasts_updates_until_the_lock_is_renewed() {
    let (mut repository, _server, user) = setting(r"\input one");
    user.rtex("--lock a").succeeds();
    repository.publish([Package::of_macros("one", 2)]);

    builds_with(&user, "--update --force a", "<one 1>");
    builds_with(&user, "--lock --force a", "<one 1>");
    user.classic("tiny", &["a"]).succeeds();
    assert!(user.text("a.log").contains("<one 1>"));

    builds_with(&user, "--update --lock a", "<one 2>");
    assert!(user.text("rtex.lock").contains("\none 2 "));
}

#[test]
fn a_version_that_the_mirror_no_longer_has_is_named() {
    let (mut repository, _server, user) = setting(r"\input one");
    user.rtex("--lock a").succeeds();

    // This one has the old list, and the next one will get the new.
    let early = colleague_of(&user, &repository);
    early.rtex("--update").succeeds();
    let old_archive = repository.read("archive/one.tar.xz");
    repository.publish([Package::new("one").file("tex/generic/renamed.tex", "x")]);

    let colleagues = [early, colleague_of(&user, &repository)];
    for colleague in &colleagues {
        colleague
            .rtex("a")
            .exits(1)
            .says("the mirror no longer has one in revision 1");
        assert!(!colleague.has("a.dvi"));
    }

    repository.write("archive/one.r1.tar.xz", old_archive);
    for colleague in &colleagues {
        builds_with(colleague, "a", "<one 1>");
    }
}

#[test]
fn a_package_outside_the_lock_is_reported_until_it_is_added() {
    let (_repository, _server, user) = setting(r"\input one");
    user.rtex("--lock a").succeeds();
    user.write("b.tex", document(r"\input two"));

    user.rtex("b")
        .succeeds()
        .says("rtex.lock does not list two");
    user.rtex("--deny-warnings b").exits(1);

    user.rtex("--lock b").succeeds();
    user.rtex("--deny-warnings b").succeeds();
    user.rtex("--deny-warnings a").succeeds();
}

#[test]
fn a_damaged_lock_is_refused_and_kept() {
    let (_repository, server, user) = setting("");
    let lock = format!("# note\n../../elsewhere 1 {}\n", sha512(b""));
    user.write("rtex.lock", &lock);

    for line in ["a", "--lock a"] {
        user.rtex(line)
            .exits(1)
            .says("rtex.lock cannot be used: line 2");
    }
    assert_eq!(user.text("rtex.lock"), lock);
    assert!(server.take_requests().is_empty());
}
