//! Whatever goes wrong, the error is clear and the next build finds a sound cache.

use std::fs;

use super::repository::Package;
use super::server::Fault;
use super::{builds_with, cached_versions, document, setting};
use crate::support::{RTEX, run, wait_until};

#[test]
fn a_passing_fault_is_overcome() {
    let (_repository, server, user) = setting(r"\input one");
    server.misbehave("texlive.tlpdb.xz", Fault::Cut, 1);
    server.misbehave("one.tar.xz", Fault::Status(503), 1);
    server.misbehave("one.tar.xz", Fault::Cut, 1);
    builds_with(&user, "a", "<one 1>");
}

#[test]
fn a_lasting_fault_is_named_and_leaves_nothing_behind() {
    let (_repository, server, user) = setting(r"\input one");
    let cases = [
        (Fault::Cut, 3, "one.tar.xz: the connection was cut"),
        (
            Fault::Status(404),
            2,
            "one.tar.xz: the mirror has no such file (404)",
        ),
        (Fault::Status(403), 1, "one.tar.xz: the mirror answered 403"),
    ];
    for (fault, times, reason) in cases {
        server.misbehave("one.tar.xz", fault, times);
        user.rtex("a")
            .exits(1)
            .says(reason)
            .never_says("can't find");
        assert_eq!(cached_versions(&user, "one"), 0);
        assert!(!user.has("a.dvi"));
    }
    builds_with(&user, "a", "<one 1>");
}

#[test]
fn a_mirror_that_is_down_is_named_without_its_password() {
    let (_repository, server, user) = setting("");
    let address = server.address();
    drop(server);

    let user = user.env("RTEX_MIRROR", address.replace("//", "//me:secret@"));
    let run = user.rtex("a").exits(1).never_says("secret");
    run.says(&format!("cannot fetch {address}/tlpkg/"));
}

#[test]
fn a_silent_mirror_meets_a_time_limit() {
    let (_repository, server, user) = setting("");
    user.rtex("a").succeeds();
    user.write("a.tex", document(r"\input one"));
    server.misbehave("one.tar.xz", Fault::Stall, 4);

    user.rtex("--timeout 0.5 a")
        .exits(1)
        .says("time limit exceeded");
    let user = user.env("RTEX_MIRROR_TIMEOUT", "0.2");
    user.rtex("a").exits(1).says("the connection timed out");
}

#[test]
fn ctrl_c_ends_a_download_and_a_killed_build_blocks_no_other() {
    let (_repository, server, user) = setting(r"\input one");
    server.misbehave("one.tar.xz", Fault::Stall, 2);

    let build = user.start("a");
    wait_until(|| server.was_asked_for("one.tar.xz"));
    build.signal(libc::SIGINT);
    assert_eq!(build.status(), Some(130));
    assert!(user.text("../stderr").contains("error: interrupted"));

    server.take_requests();
    let build = user.start("a");
    wait_until(|| server.was_asked_for("one.tar.xz"));
    drop(build);

    builds_with(&user, "a", "<one 1>");
}

#[test]
fn a_disk_that_takes_no_more_is_named() {
    let (mut repository, _server, user) = setting("");
    repository.publish([Package::of_macros("one", 1).file("tex/large", vec![b'x'; 4 << 20])]);
    user.rtex("a").succeeds();

    user.write("a.tex", document(r"\input one"));
    let limited = user.command("/bin/sh", &["-c", r#"ulimit -f 1000; exec "$0" a"#, RTEX]);
    run(limited, "")
        .exits(1)
        .says("cannot write to")
        .says("RTEX_CACHE_DIR");
    assert_eq!(cached_versions(&user, "one"), 0);

    builds_with(&user, "a", "<one 1>");
}

#[test]
fn what_is_lost_from_the_cache_is_fetched_again() {
    let (_repository, _server, user) = setting(r"\input one");
    user.rtex("a").succeeds();

    for file in user.files("../cache/packages/") {
        if file.ends_with("one.tex") || file.ends_with("fmtutil.cnf") {
            fs::remove_file(user.path(&file)).unwrap();
        } else if file.ends_with(".tlpdb.xz") {
            user.write(&file, "damaged");
        }
    }
    builds_with(&user, "a", "<one 1>")
        .says("fetching the package list")
        .says("fetching one");
}

#[test]
fn watching_tries_again_at_the_next_edit_and_no_sooner() {
    let (_repository, server, user) = setting(r"\input one");
    server.misbehave("texlive.tlpdb.sha512", Fault::Status(403), 1);
    server.misbehave("one.tar.xz", Fault::Status(403), 1);
    let _watching = user.start("--watch a");

    for builds in 1..=2 {
        wait_until(|| user.text("../stderr").matches("watching for").count() >= builds);
        std::thread::sleep(std::time::Duration::from_millis(400));
        assert_eq!(
            user.text("../stderr").matches("answered 403").count(),
            builds
        );
        assert!(!user.has("a.dvi"));
        user.write("a.tex", document(&format!("\\input one %{builds}")));
    }
    wait_until(|| user.has("a.dvi"));
}
