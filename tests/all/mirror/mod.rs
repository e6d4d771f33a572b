//! Packages on demand, from a tiny repository that each test makes and serves on loopback.

mod choosing;
mod faults;
mod fetching;
mod locking;
mod programs;
mod repository;
mod server;
mod trust;

use crate::support::{Run, Sandbox};
use repository::Repository;
use server::Server;

const PROXY_VARIABLES: [&str; 4] = ["http_proxy", "https_proxy", "all_proxy", "no_proxy"];

/// A user with an empty cache, no TeX programs and no fonts, whose mirror is at `address`.
fn user_of(repository: &Repository, address: &str, body: &str) -> Sandbox {
    let mut user = Sandbox::with(document(body)).own_cache();
    for name in PROXY_VARIABLES {
        user = user.env(name, "").env(&name.to_uppercase(), "");
    }

    let home = user.path("../home");
    let fonts = user.path("../fonts.conf");
    user.file(
        "../fonts.conf",
        "<fontconfig><dir>/nonexistent</dir></fontconfig>",
    )
    .env("FONTCONFIG_FILE", fonts)
    .env("XDG_CONFIG_HOME", home.join(".config"))
    .env("HOME", home)
    .env("PATH", "/nonexistent")
    .env("RTEX_MIRROR", address)
    .env("RTEX_MIRROR_KEY", repository.key_file())
}

/// For the repository's own format, which knows little more than the primitives.
fn document(body: &str) -> String {
    format!("%&tiny\n{body}\n\\shipout\\hbox{{}}\\end\n")
}

/// The usual repository, a server for it, and a user whose `a.tex` has `body`.
fn setting(body: &str) -> (Repository, Server, Sandbox) {
    let repository = Repository::new();
    let server = Server::of(&repository);
    let user = user_of(&repository, &server.address(), body);
    (repository, server, user)
}

#[track_caller]
fn builds_with(user: &Sandbox, line: &str, logged: &str) -> Run {
    let run = user.rtex(line).succeeds();
    assert!(
        user.text("a.log").contains(logged),
        "{}",
        user.text("a.log")
    );
    run
}

/// The versions of `package` that the user's cache holds.
fn cached_versions(user: &Sandbox, package: &str) -> usize {
    let entries = std::fs::read_dir(user.path("../cache/packages")).into_iter();
    let names = entries.flatten().flatten().map(|entry| entry.file_name());
    names
        .filter(|name| name.to_string_lossy().starts_with(&format!("{package}-")))
        .count()
}
