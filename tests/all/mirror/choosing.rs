//! rtex asks only the mirror that the user has chosen.

use super::server::Server;
use super::{builds_with, setting};
use crate::support::article;

#[test]
fn the_choice_is_remembered_until_it_is_taken_back() {
    let (_repository, server, user) = setting(r"\input one");
    let user = user.env("RTEX_MIRROR", "");
    user.rtex(&format!("--use-mirror {}", server.address()))
        .succeeds();
    assert!(server.take_requests().is_empty());

    builds_with(&user, "a", "<one 1>");
    user.rtex("--mirror none --fmt tiny a")
        .exits(2)
        .says("no format called tiny");

    user.rtex("--use-mirror none").succeeds();
    user.rtex("--fmt tiny a")
        .exits(2)
        .says("no format called tiny");
}

#[test]
fn the_flag_beats_the_variables() {
    let (repository, server, user) = setting(r"\input one");
    let user = user.env("RTEX_TREE", "/nonexistent");

    let line = format!("--mirror {} a", repository.folder().display());
    builds_with(&user, &line, "<one 1>");
    assert!(server.take_requests().is_empty());
}

#[test]
fn without_a_tree_the_error_names_the_command_to_run() {
    let (_repository, server, user) = setting("");
    let user = user.env("RTEX_MIRROR", "").env("TEXMFCNF", "/nonexistent");
    user.write("a.tex", article("", "Tea"));

    user.rtex("--pdf a")
        .exits(1)
        .says("`rtex --use-mirror ctan`");
    assert!(server.take_requests().is_empty());
}

#[test]
fn a_call_that_makes_no_sense_is_refused() {
    let (_repository, _server, user) = setting("");
    for line in [
        "--mirror ftp://127.0.0.1/ a",
        "--mirror none --lock a",
        "--mirror none --update",
        "--mirror . --tree . a",
        "--offline --update a",
        "--use-mirror misspelt",
    ] {
        user.rtex(line).exits(2);
    }
}

#[test]
fn the_proxy_of_the_addresss_scheme_is_used_unless_the_host_is_exempt() {
    let (repository, server, user) = setting(r"\input one");
    let proxy = Server::of(&repository);

    let user = user.env("https_proxy", proxy.host());
    user.rtex("--update").succeeds();
    let user = user
        .env("http_proxy", proxy.host())
        .env("no_proxy", "localhost, 127.0.0.1");
    user.rtex("--update").succeeds();
    assert!(proxy.take_requests().is_empty());
    server.take_requests();

    builds_with(&user.env("no_proxy", ""), "a", "<one 1>");
    assert!(proxy.was_asked_for("one.tar.xz") && server.take_requests().is_empty());
}
