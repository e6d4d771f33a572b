//! Nothing is unpacked that the key does not vouch for, and even that stays in its folder.

use tar::EntryType;

use super::repository::{Package, Repository, compressed, sha512};
use super::{builds_with, cached_versions, setting, user_of};
use crate::support::Sandbox;

const SIGNATURE: &str = "tlpkg/texlive.tlpdb.sha512.asc";

fn user_of_folder(repository: &Repository) -> Sandbox {
    user_of(
        repository,
        repository.folder().to_str().unwrap(),
        r"\input one",
    )
}

#[track_caller]
fn is_refused(user: &Sandbox, reason: &str) {
    user.rtex("a").exits(1).says(reason);
    assert_eq!(cached_versions(user, "tiny"), 0);
}

#[test]
fn rsa_keys_work_as_text_and_in_binary() {
    let repository = Repository::signed_by("rsa2048");
    builds_with(&user_of_folder(&repository), "a", "<one 1>");

    repository.export_key(&repository.key_file(), &[]);
    builds_with(&user_of_folder(&repository), "a", "<one 1>");

    repository.write(
        "tlpkg/texlive.tlpdb.sha512",
        format!("{}  texlive.tlpdb\n", sha512(b"")),
    );
    is_refused(
        &user_of_folder(&repository),
        "the trusted key has not made it",
    );
}

#[test]
fn a_list_that_another_key_has_signed_is_refused_even_if_it_was_accepted_under_that() {
    let (repository, stranger) = (Repository::new(), Repository::new());
    repository.export_key(&repository.folder().join("tlpkg/gpg/pubring.gpg"), &[]);
    let user = user_of_folder(&repository);
    user.rtex("a").succeeds();

    let user = user.env("RTEX_MIRROR_KEY", stranger.key_file());
    user.rtex("a")
        .exits(1)
        .says("the trusted key has not made it");

    // Then it is TeX Live's.
    let user = user.env("RTEX_MIRROR_KEY", "");
    user.rtex("a")
        .exits(1)
        .says("the trusted key has not made it");

    let user = user.env("RTEX_MIRROR_KEY", "a.tex");
    user.rtex("a")
        .exits(1)
        .says("it holds no OpenPGP public key");
}

#[test]
fn each_link_between_the_key_and_the_list_is_checked() {
    let repository = Repository::new();
    let user = user_of_folder(&repository);
    let forged = b"name one\n";

    repository.write("tlpkg/texlive.tlpdb.xz", compressed(forged));
    is_refused(&user, "texlive.tlpdb.xz does not have the checksum");

    repository.write(
        "tlpkg/texlive.tlpdb.sha512",
        format!("{}  texlive.tlpdb\n", sha512(forged)),
    );
    is_refused(&user, "the trusted key has not made it");

    repository.sign(&format!("{}  install-tl.zip\n", sha512(forged)));
    is_refused(&user, "what it signs is not a package list's checksum");

    repository.write(SIGNATURE, "<html>");
    is_refused(&user, "it is not an OpenPGP signature");

    repository.remove(SIGNATURE);
    is_refused(&user, "the mirror has none");
}

#[test]
fn a_failed_update_leaves_the_old_list_in_use() {
    let repository = Repository::new();
    let user = user_of_folder(&repository);
    user.rtex("a").succeeds();

    repository.remove(SIGNATURE);
    user.rtex("--update").exits(1).says("signature");
    builds_with(&user, "--force a", "<one 1>");
}

#[test]
fn a_new_subkey_counts_by_the_primary_keys_word_and_a_revoked_one_does_not() {
    let mut repository = Repository::new();
    let first_signature = repository.read(SIGNATURE);
    repository.add_subkey("ed25519");
    repository.revoke_first_subkey();
    repository.publish([]);

    let user = user_of_folder(&repository);
    is_refused(&user, "the trusted key has not made it");
    repository.export_key(&repository.folder().join("tlpkg/gpg/pubring.gpg"), &[]);
    builds_with(&user, "a", "<one 1>");

    repository.write(SIGNATURE, first_signature);
    builds_with(&user_of_folder(&repository), "a", "<one 1>");
    repository.export_key(&repository.key_file(), &[]);
    is_refused(
        &user_of_folder(&repository),
        "the trusted key has not made it",
    );
}

#[test]
fn a_wrong_archive_has_the_list_refreshed_once_and_then_fails() {
    let (repository, server, user) = setting(r"\input one");
    user.rtex("--update").succeeds();
    server.take_requests();

    let good = repository.read("archive/one.tar.xz");
    let mut altered = good.clone();
    altered[40] ^= 1;
    for wrong in [altered, [&good[..], &[0; 4]].concat()] {
        repository.write("archive/one.tar.xz", wrong);
        user.rtex("a")
            .exits(1)
            .says("archive/one.tar.xz does not have the checksum");

        let requests = server.take_requests();
        assert_eq!(
            requests
                .iter()
                .filter(|name| name.ends_with(".asc"))
                .count(),
            1
        );
        assert_eq!(cached_versions(&user, "one"), 0);
    }

    repository.write("archive/one.tar.xz", good);
    builds_with(&user, "a", "<one 1>");
}

#[test]
fn an_archive_cannot_leave_its_folder_or_outgrow_its_size() {
    let mut repository = Repository::new();
    let user = user_of_folder(&repository);
    let outside = user.path("escaped");
    let outside = outside.to_str().unwrap();

    let cases = [
        (
            EntryType::Regular,
            "../../../../work/escaped",
            vec![b'x'],
            "outside",
        ),
        (
            EntryType::Regular,
            "tex/../../../../../work/escaped",
            vec![b'x'],
            "outside",
        ),
        (EntryType::Regular, outside, vec![b'x'], "outside"),
        (EntryType::Regular, r"..\escaped", vec![b'x'], "outside"),
        (EntryType::Symlink, "tex/link", outside.into(), "is a link"),
        (EntryType::Link, "tex/link", outside.into(), "is a link"),
        (EntryType::Fifo, "tex/pipe", Vec::new(), "special file"),
        (
            EntryType::Regular,
            "tex/large",
            vec![0; 5000],
            "past the stated size of 4096 bytes",
        ),
    ];
    for (kind, path, contents, reason) in cases {
        repository.publish([Package::of_macros("one", 1).stowaway(kind, path, contents)]);
        let run = user.rtex("--update a").exits(1);
        run.says("the archive of the package one is refused")
            .says(reason);

        assert!(!user.has("escaped"));
        let kept = user.files("../cache/packages/");
        assert!(
            kept.iter().all(|file| !file.ends_with("one.tex")),
            "{kept:?}"
        );
    }
}

#[test]
fn a_project_cannot_choose_the_mirror_or_its_key() {
    let (_repository, server, user) = setting(r"\input one");
    let (_other_repository, other, _) = setting("");
    let rc = format!(
        "$ENV{{'RTEX_MIRROR'}} = '{0}';\n$ENV{{'http_proxy'}} = '{0}';\n",
        other.address()
    );
    user.write("latexmkrc", rc);

    user.rtex("a")
        .succeeds()
        .says("a latexmkrc cannot set RTEX_MIRROR");
    assert!(server.was_asked_for("one.tar.xz") && other.take_requests().is_empty());
}
