//! A project's `latexmkrc`, read as data.
//!
//! The file is a Perl program, but nearly all such files only set variables. So it is
//! parsed (`tokens`, `syntax`), its variables are worked out as far as that needs no Perl
//! (`reading`, `functions`), and what they ask for is filled into the request wherever
//! the command line has left a gap. Nothing that the file names is run as it stands, so
//! it cannot give a document more power than the document has. One warning names the
//! lines that could matter and were not followed.

mod engine;
mod environment;
mod functions;
mod places;
mod programs;
mod reading;
mod settings;
mod syntax;
mod tokens;
mod value;

use std::path::{Path, PathBuf};

use super::messages::{Fallible, Message};
use super::{Request, Source, main_file};
use crate::base::path::TexPath;
use crate::system::{decoded, disk};
use reading::{RcContext, Reading};
use settings::RcSettings;

/// In latexmk's order. Only the first that exists is read.
const NAMES: [&str; 2] = [".latexmkrc", "latexmkrc"];

/// More passes than this help no document.
const MOST_PASSES: u32 = 20;

#[derive(PartialEq, Eq)]
pub struct Latexmkrc {
    pub path: PathBuf,
    text: String,
}

/// What the file has to say to the user.
#[derive(Default)]
pub struct Remarks {
    pub warning: Option<Message>,
    /// Why rtex cannot build this project at all.
    pub objection: Option<Box<Message>>,
}

impl Latexmkrc {
    /// The one in the working folder, or else beside the source.
    pub fn find(request: &Request) -> Option<Self> {
        if request.skips_rc {
            return None;
        }

        let beside = match &request.source {
            Source::File { name, .. } => name.parent().filter(|at| !at.as_os_str().is_empty()),
            _ => None,
        };
        let folders = [Path::new("")].into_iter().chain(beside);
        let mut paths = folders.flat_map(|folder| NAMES.map(|name| folder.join(name)));

        // A stranger's link could have any file quoted in the warning.
        let is_refused = |path: &Path| request.untrusted && disk::is_link(path);
        let path = paths.find(|path| disk::is_file(path) && !is_refused(path))?;
        let text = String::from_utf8_lossy(&decoded(disk::read(&path).ok()?)).into_owned();
        Some(Self { path, text })
    }

    /// Fills in what the request leaves open.
    pub fn apply(&self, request: &mut Request) -> Fallible<Remarks> {
        let statements = syntax::parse(&self.text);
        let call = request.clone();
        let context = RcContext {
            file: &self.path,
            environment: &|name| self.variable(name, &call),
            may_look_at_disk: !request.untrusted,
        };
        let mut rc = RcSettings::new(&self.path, &self.text, Reading::of(&statements, context));

        let is_unnamed = matches!(request.source, Source::Unnamed);
        if is_unnamed {
            request.source = main_file::only(places::candidates(&mut rc, request))?;
        }
        let main_file = match &request.source {
            Source::File { name, .. } => Some(name.clone()),
            _ => None,
        };
        let base = match main_file.as_deref().and_then(Path::parent) {
            Some(folder) if rc.is_on("$do_cd") => folder.to_owned(),
            _ => rc.folder(),
        };

        environment::apply(&mut rc, request, &base);
        let mut wishes = engine::apply(&mut rc, request, is_unnamed);
        let objection = wishes.objection.take();
        programs::apply(&mut rc, request);
        if let Some(main_file) = main_file.filter(|_| is_unnamed) {
            places::apply(&mut rc, request, wishes, &main_file, &base);
        }

        if let Some(repeats) = rc.number("$max_repeat") {
            request.project.max_passes = repeats
                .value
                .min(MOST_PASSES)
                .max(request.project.max_passes);
        }
        if let Some(command) = rc.text("$success_cmd") {
            rc.decline(command.line, "no command is run after a build");
        }

        Ok(Remarks {
            warning: rc.warning(),
            objection,
        })
    }

    /// A variable of the environment. A stranger's file sees only the search paths.
    fn variable(&self, name: &str, request: &Request) -> Option<String> {
        let is_visible = !request.untrusted || environment::is_search_path(name);
        let value = request.environment.get(name).filter(|_| is_visible);

        match value {
            None if name == "XINDYOPTS" && !request.untrusted => self.options_of_sphinx(),
            _ => value.map(str::to_owned),
        }
    }

    /// Sphinx leaves xindy's options to the Makefile that calls latexmk.
    fn options_of_sphinx(&self) -> Option<String> {
        let makefile =
            Some(self.path.with_file_name("Makefile")).filter(|path| disk::is_file(path))?;
        let text = TexPath::new(&disk::read(makefile).ok()?).to_string();

        let options = text.lines().filter_map(|line| {
            let rest = line
                .trim_start_matches("export ")
                .strip_prefix("XINDYOPTS")?;
            rest.trim_start_matches([' ', '+']).strip_prefix('=')
        });
        Some(options.collect::<Vec<_>>().join(" "))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// `$x` as the text leaves it, and the lines that were not followed.
    fn read(text: &str) -> (String, Option<String>) {
        let statements = syntax::parse(text);
        let context = RcContext {
            file: "rc".as_ref(),
            environment: &|name| (name == "SET").then(|| "a:".to_owned()),
            may_look_at_disk: false,
        };
        let mut rc = RcSettings::new(context.file, text, Reading::of(&statements, context));
        rc.commands("$y");

        let x = rc.text("$x").map(|setting| setting.value);
        (
            x.unwrap_or_default(),
            rc.warning().map(|warning| warning.text),
        )
    }

    #[test]
    fn values_are_what_perl_makes_them() {
        for (text, value) in [
            (r"$x = 'a\'b\c\\' . q{d{e}};", r"a'b\c\d{e}"),
            (
                r#"my $d = 2; $x = "${d}b $d\$\\@ $ENV{'SET'}";"#,
                r"2b 2$\@ a:",
            ),
            ("$x = $ENV{UNSET} // ($ENV{SET} || 'b'); $x .= 1.5", "a:1.5"),
            ("$w = $x = 'b'; $x = 'c' unless $w eq 'b'; $x ||= 'd';", "b"),
            (
                "if ($^O eq 'MSWin32') { $x = 1 } elsif (!defined $n) { $x = 2 } else { $x = 3 }",
                "2",
            ),
            (
                "@a = qw(b c); push @a, 'd'; $x = join('-', @a) . $a[-1];",
                "b-c-dd",
            ),
            (
                "ensure_path('SET', 'b', 'a', 'c'); $x = $ENV{SET} ? $ENV{SET} : 0",
                "c:b:a:",
            ),
            (
                "set_tex_cmds('-8bit %O %S'); $x = $latex;",
                "latex -8bit %O %S",
            ),
            (
                "=pod\n$x = 1;\n=cut\nprint <<E;\n$x = '\nE\n$n =~ s/'/#/g; $x .= 2; # '",
                "2",
            ),
        ] {
            assert_eq!(read(text), (value.to_owned(), None), "{text}");
        }
    }

    #[test]
    fn only_doubts_that_matter_are_named() {
        let text =
            "$x = 1;\n$n = `date`;\nif ($n =~ /a/) {\n$x = 2;\n$viewer = 3;\n}\nsystem('a');";
        let warning = "rc: rtex does not follow lines 4 and 7";
        assert_eq!(read(text), ("1".to_owned(), Some(warning.to_owned())));
    }

    #[test]
    fn fuzz_files() {
        let samples: [&[u8]; 2] = [
            b"use a; $x = \"$a[0] @b ${c}\" . q{\xc3\xa9}; if (-e $x) { push @a, <<E, /a/ } elsif (1) {}\nE\n",
            b"$y = 'internal f %S'; sub f { my ($a, @b) = @_; system 'a', shift; s{a}{b} for @b; `c` }",
        ];
        crate::base::fuzzing::with_mutants(&samples, |bytes| {
            let (value, _) = read(&String::from_utf8_lossy(bytes));
            assert!(value.len() <= 1 << 16);
        });

        for unit in [
            "(",
            "{",
            "!",
            "$x .= $x . 1;",
            "if (0) {} els",
            "a ",
            "1 . ",
            "$x = ",
        ] {
            assert!(read(&unit.repeat(5000)).0.len() <= 1 << 16);
        }
    }
}
