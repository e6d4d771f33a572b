//! A TeX Live repository in a temporary folder, signed by GnuPG with a new key.

use std::collections::BTreeMap;
use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::Command;

use lzma_rust2::{XzOptions, XzWriter};
use tar::{EntryType, Header};

use crate::support::run;

const FORMAT: &str =
    r"\catcode`\{=1 \catcode`\}=2 \catcode`\#=6 \def\say#1{\immediate\write-1{<#1>}}\dump";

#[derive(Clone)]
pub struct Package {
    name: String,
    revision: u32,
    /// Further lines of its record.
    lines: Vec<String>,
    /// Those that the list states.
    files: Vec<(String, Vec<u8>)>,
    /// Those that only the archive has.
    stowaways: Vec<(EntryType, String, Vec<u8>)>,
    is_relocated: bool,
}

impl Package {
    pub fn new(name: &str) -> Self {
        Self {
            name: name.to_owned(),
            revision: 1,
            lines: Vec::new(),
            files: Vec::new(),
            stowaways: Vec::new(),
            is_relocated: true,
        }
    }

    /// With `NAME.tex`, which logs its name and revision.
    pub fn of_macros(name: &str, revision: u32) -> Self {
        let package = Self {
            revision,
            ..Self::new(name)
        };
        package.file(
            &format!("tex/generic/{name}/{name}.tex"),
            format!("\\say{{{name} {revision}}}"),
        )
    }

    pub fn file(mut self, path: &str, contents: impl Into<Vec<u8>>) -> Self {
        self.files.push((path.to_owned(), contents.into()));
        self
    }

    /// A file of this machine's TeX Live, by the last part of `path`.
    pub fn installed_file(self, path: &str) -> Self {
        let mut search = Command::new("kpsewhich");
        search.arg(path.rsplit('/').next().unwrap());
        let found = run(search, "").succeeds().stdout;
        self.file(path, fs::read(found.trim()).unwrap())
    }

    pub fn line(mut self, line: &str) -> Self {
        self.lines.push(line.to_owned());
        self
    }

    /// For a link, `contents` is where it leads.
    pub fn stowaway(mut self, kind: EntryType, path: &str, contents: impl Into<Vec<u8>>) -> Self {
        self.stowaways
            .push((kind, path.to_owned(), contents.into()));
        self
    }

    /// Its files lie below `texmf-dist`, as those of TeX Live's core do.
    pub fn not_relocated(mut self) -> Self {
        self.is_relocated = false;
        self
    }

    fn record(&self, about_archive: &str) -> String {
        let top = if self.is_relocated {
            "RELOC"
        } else {
            "texmf-dist"
        };
        let blocks: usize = self
            .files
            .iter()
            .map(|(_, bytes)| bytes.len().div_ceil(4096))
            .sum();

        let mut text = format!("name {}\nrevision {}\n", self.name, self.revision);
        text.extend(self.lines.iter().map(|line| format!("{line}\n")));
        text += &format!("{about_archive}runfiles size={blocks}\n");
        text.extend(
            self.files
                .iter()
                .map(|(path, _)| format!(" {top}/{path}\n")),
        );
        text + "\n"
    }

    fn archive(&self) -> Vec<u8> {
        let mut archive = tar::Builder::new(Vec::new());
        // The names go in unchecked, which the library's own setters would not allow.
        let mut add = |kind: EntryType, path: &str, mut contents: &[u8]| {
            let mut header = Header::new_ustar();
            header.as_old_mut().name[..path.len()].copy_from_slice(path.as_bytes());
            if kind != EntryType::Regular {
                header
                    .set_link_name_literal(std::mem::take(&mut contents))
                    .unwrap();
            }
            header.set_entry_type(kind);
            header.set_mode(0o755);
            header.set_size(contents.len() as u64);
            header.set_cksum();
            archive.append(&header, contents).unwrap();
        };

        let top = if self.is_relocated { "" } else { "texmf-dist/" };
        for (path, contents) in &self.files {
            add(EntryType::Regular, &format!("{top}{path}"), contents);
        }
        for (kind, path, contents) in &self.stowaways {
            add(*kind, path, contents);
        }
        let record_file = format!("tlpkg/tlpobj/{}.tlpobj", self.name);
        add(EntryType::Regular, &record_file, self.record("").as_bytes());

        compressed(&archive.into_inner().unwrap())
    }
}

pub struct Repository {
    top: tempfile::TempDir,
    records: BTreeMap<String, String>,
    fingerprint: String,
}

impl Repository {
    /// With the format `tiny`, and the macros `one` and `two`.
    pub fn new() -> Self {
        Self::signed_by("ed25519")
    }

    /// As TeX Live does, it signs with a subkey.
    pub fn signed_by(algorithm: &str) -> Self {
        let mut repository = Self {
            top: tempfile::tempdir().unwrap(),
            records: BTreeMap::new(),
            fingerprint: String::new(),
        };
        for folder in ["gnupg", "tlnet/archive", "tlnet/tlpkg/gpg"] {
            fs::create_dir_all(repository.top.path().join(folder)).unwrap();
        }

        repository.gpg(
            &["--quick-generate-key", "Test", algorithm, "cert", "never"],
            "",
        );
        let keys = repository.gpg(&["--list-keys", "--with-colons"], "");
        let line = keys.lines().find(|line| line.starts_with("fpr")).unwrap();
        repository.fingerprint = line.split(':').nth(9).unwrap().to_owned();
        repository.add_subkey(algorithm);
        repository.export_key(&repository.key_file(), &["--armor"]);

        let format = Package::new("tiny")
            .not_relocated()
            .file("tex/generic/tiny/tiny.ini", FORMAT);
        repository.publish([
            format.line(r#"execute AddFormat name=tiny engine=pdftex   options="*tiny.ini""#),
            Package::of_macros("one", 1),
            Package::of_macros("two", 1),
        ]);
        repository
    }

    pub fn folder(&self) -> PathBuf {
        self.top.path().join("tlnet")
    }

    pub fn key_file(&self) -> PathBuf {
        self.top.path().join("key.asc")
    }

    pub fn read(&self, path: &str) -> Vec<u8> {
        fs::read(self.folder().join(path)).unwrap()
    }

    pub fn write(&self, path: &str, contents: impl AsRef<[u8]>) {
        fs::write(self.folder().join(path), contents).unwrap();
    }

    pub fn remove(&self, path: &str) {
        fs::remove_file(self.folder().join(path)).unwrap();
    }

    /// Adds or replaces packages, and signs the new list.
    pub fn publish(&mut self, packages: impl IntoIterator<Item = Package>) {
        for package in packages {
            let archive = package.archive();
            let (size, checksum) = (archive.len(), sha512(&archive));
            let about_archive = format!("containersize {size}\ncontainerchecksum {checksum}\n");

            self.write(&format!("archive/{}.tar.xz", package.name), archive);
            self.records
                .insert(package.name.clone(), package.record(&about_archive));
        }

        let mut list = String::from("name 00texlive.config\ndepend release/2023\n\n");
        list.extend(self.records.values().map(String::as_str));
        self.write("tlpkg/texlive.tlpdb.xz", compressed(list.as_bytes()));
        self.sign(&format!("{}  texlive.tlpdb\n", sha512(list.as_bytes())));
    }

    pub fn sign(&self, statement: &str) {
        self.write("tlpkg/texlive.tlpdb.sha512", statement);
        let signature = self.gpg(&["--armor", "--detach-sign"], statement);
        self.write("tlpkg/texlive.tlpdb.sha512.asc", signature);
    }

    /// It signs from now on.
    pub fn add_subkey(&self, algorithm: &str) {
        self.gpg(
            &[
                "--quick-add-key",
                &self.fingerprint,
                algorithm,
                "sign",
                "never",
            ],
            "",
        );
    }

    pub fn revoke_first_subkey(&self) {
        let answers = "key 1\nrevkey\ny\n0\n\ny\nsave\n";
        self.gpg(
            &["--command-fd=0", "--edit-key", &self.fingerprint],
            answers,
        );
    }

    pub fn export_key(&self, file: &Path, flags: &[&str]) {
        let output = ["--yes", "--output", file.to_str().unwrap(), "--export"];
        self.gpg(&[flags, &output].concat(), "");
    }

    fn gpg(&self, arguments: &[&str], typed: &str) -> String {
        let mut command = Command::new("gpg");
        command.arg("--homedir").arg(self.top.path().join("gnupg"));
        command.args([
            "--batch",
            "--no-tty",
            "--pinentry-mode=loopback",
            "--passphrase=",
        ]);
        command.args(arguments);
        run(command, typed).succeeds().stdout
    }
}

/// GnuPG has started an agent for this key alone.
impl Drop for Repository {
    fn drop(&mut self) {
        let mut command = Command::new("gpgconf");
        command.arg("--homedir").arg(self.top.path().join("gnupg"));
        let _ = command.args(["--kill", "gpg-agent"]).output();
    }
}

pub fn compressed(bytes: &[u8]) -> Vec<u8> {
    let mut writer = XzWriter::new(Vec::new(), XzOptions::with_preset(0)).unwrap();
    writer.write_all(bytes).unwrap();
    writer.finish().unwrap()
}

pub fn sha512(bytes: &[u8]) -> String {
    let digest = ring::digest::digest(&ring::digest::SHA512, bytes);
    digest
        .as_ref()
        .iter()
        .map(|byte| format!("{byte:02x}"))
        .collect()
}
