//! Runaway documents, damaged caches, full disks and signals.

use std::os::unix::fs::{PermissionsExt, symlink};

use crate::support::{RTEX, Sandbox, article, run, wait_until};

const ENDLESS: &str = "x\\vfill\\eject \\immediate\\openout1=started.txt\n\\def\\a{\\a}\\a\n";

#[test]
fn the_timeout_stops_a_loop_and_says_where() {
    let sandbox = Sandbox::with("x\\bye");
    sandbox.rtex("a").succeeds();
    sandbox.write("a.tex", ENDLESS);
    sandbox
        .rtex("--timeout 1 a")
        .exits(1)
        .says("--timeout")
        .says("a.tex:2:")
        .says("\\a");
}

#[test]
fn the_timeout_covers_helper_programs() {
    let sandbox = Sandbox::with("x\\bye");
    sandbox.rtex("--once a").succeeds();
    sandbox.write("../bin/dvips", "#!/bin/sh\n/bin/sleep 1000\n");
    std::fs::set_permissions(
        sandbox.path("../bin/dvips"),
        PermissionsExt::from_mode(0o755),
    )
    .unwrap();
    let programs = sandbox.path("../bin");
    sandbox
        .env("PATH", programs)
        .rtex("--timeout 3 --ps a")
        .exits(1)
        .says("--timeout");
}

#[test]
fn the_memory_limit_stops_a_document_that_only_grows() {
    for source in [
        "\n\\def\\a{x}\\def\\b{\\edef\\a{\\a\\a}\\b}\\b",
        "\n\\hbox{\\def\\a{\\kern1pt\\a}\\a",
    ] {
        Sandbox::with(source)
            .rtex("--max-memory 100M a")
            .exits(1)
            .says("--max-memory")
            .says("a.tex:2:");
    }
}

#[test]
fn a_signal_leaves_the_last_output_and_the_next_build_right() {
    for (signal, status) in [
        (libc::SIGINT, Some(130)),
        (libc::SIGTERM, Some(130)),
        (libc::SIGKILL, None),
    ] {
        let sandbox = Sandbox::with("good\\bye");
        sandbox.rtex("a").succeeds();
        let good = sandbox.read("a.dvi");
        sandbox.write("a.tex", ENDLESS);
        let running = sandbox.start("a");
        wait_until(|| sandbox.has("started.txt"));
        running.signal(signal);
        assert_eq!(
            (running.status(), sandbox.read("a.dvi")),
            (status, good.clone())
        );
        sandbox.write("a.tex", "good\\bye");
        sandbox.rtex("a").succeeds();
        assert_eq!(sandbox.read("a.dvi"), good);
        assert_eq!(
            sandbox.files(""),
            ["a.dvi", "a.log", "a.tex", "started.txt"]
        );
    }
}

#[test]
fn a_full_disk_is_an_error_that_spares_the_last_output() {
    let sandbox = Sandbox::with("good\\bye");
    sandbox.rtex("a").succeeds();
    let good = sandbox.read("a.dvi");
    sandbox.write(
        "a.tex",
        "\\count1=0 \\loop Some words.\\endgraf \\advance\\count1 1 \\ifnum\\count1<9000 \\repeat\\bye",
    );
    run(
        sandbox.command("sh", &["-c", "ulimit -f 40; exec \"$0\" a", RTEX]),
        "",
    )
    .exits(1)
    .says("cannot write a.dvi");
    assert_eq!((sandbox.read("a.dvi"), sandbox.files("").len()), (good, 3));
    if std::path::Path::new("/dev/full").exists() {
        symlink("/dev/full", sandbox.path("b.log")).unwrap();
        sandbox
            .rtex("--jobname b a")
            .exits(1)
            .says("cannot write b.log");
    }
}

#[test]
fn a_closed_pipe_is_no_panic() {
    let sandbox = Sandbox::with("\\message{x}x\\bye");
    for arguments in [
        &["--stage", "tokens", "a"][..],
        &["--message-format", "json", "a"],
        &["-o", "-", "a"],
        &["--man"],
    ] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let status = sandbox
            .command(RTEX, arguments)
            .stdout(writer.try_clone().unwrap())
            .stderr(writer)
            .status()
            .unwrap();
        assert!(
            matches!(status.code(), Some(0 | 1)),
            "{arguments:?}: {status}"
        );
    }
}

#[test]
fn a_damaged_cache_is_rebuilt_and_an_unusable_one_only_costs_time() {
    let sandbox = Sandbox::with("x\\bye").own_cache();
    sandbox.rtex("a").succeeds();
    let good = sandbox.read("a.dvi");
    let damages: [fn(&mut Vec<u8>); 3] = [
        |bytes| bytes.truncate(bytes.len() / 2),
        Vec::clear,
        |bytes| {
            bytes
                .iter_mut()
                .skip(70)
                .step_by(999)
                .for_each(|byte| *byte ^= 1)
        },
    ];
    for damage in damages {
        for name in sandbox.files("../cache/") {
            let mut bytes = sandbox.read(&name);
            damage(&mut bytes);
            sandbox.write(&name, bytes);
        }
        let run = sandbox
            .rtex("-v a")
            .succeeds()
            .says("building the tex format");
        run.says("not using the cached index: it is damaged");
        assert_eq!(sandbox.read("a.dvi"), good);
    }
    sandbox
        .env("RTEX_CACHE_DIR", "a.tex/no-folder")
        .rtex("a")
        .succeeds();
}

#[test]
fn eight_builds_at_once_share_an_empty_cache() {
    let sandbox = Sandbox::with(article("", "x")).own_cache();
    let runs: Vec<_> = std::thread::scope(|scope| {
        let sandbox = &sandbox;
        let builds: Vec<_> = (0..8)
            .map(|number| scope.spawn(move || sandbox.rtex(&format!("--jobname j{number} a"))))
            .collect();
        builds
            .into_iter()
            .map(|build| build.join().unwrap().succeeds())
            .collect()
    });
    assert_eq!(
        runs.iter()
            .filter(|run| run.stderr.contains("building the latex format"))
            .count(),
        1
    );
    assert!((1..8).all(|number| sandbox.read(&format!("j{number}.dvi")) == sandbox.read("j0.dvi")));
}

#[test]
fn a_stack_that_is_too_small_is_an_error() {
    let source = "\\loop\\setbox0\\hbox{\\box0}\\advance\\count1 1 \\ifnum\\count1<500000 \\repeat\\shipout\\box0 \\bye";
    let sandbox = Sandbox::with(source);
    let script = "ulimit -d 300000; exec \"$0\" --pdf --max-memory 1G a";
    run(sandbox.command("sh", &["-c", script, RTEX]), "")
        .exits(1)
        .says("stack overflow");
}

#[test]
fn a_ulimit_lowers_the_memory_limit() {
    let sandbox = Sandbox::with("\\hbox{\\def\\a{\\kern1pt\\a}\\a");
    run(
        sandbox.command("sh", &["-c", "ulimit -v 1500000; exec \"$0\" a", RTEX]),
        "",
    )
    .exits(1)
    .says("memory limit");
}
