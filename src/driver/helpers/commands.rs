//! The options that a project gives to helper programs.
//!
//! They come as command lines, from a latexmkrc or from the document, and such a line is never run. Its program and
//! each of its options must be in the tables here, and rtex builds a line of its own from those.

use crate::base::path::TexPath;
use crate::driver::shell_words::ShellCommand;

/// The job that a program does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Bibtex,
    Biber,
    Bib2gls,
    /// MakeIndex, and the programs that read its styles.
    Makeindex,
    Xindy,
    Dvips,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Argument {
    Word(String),
    /// The name of a file that the program reads. `%B` or `%R` in it stands for the name of the list or the job.
    File {
        flag: String,
        name: String,
    },
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct HelperCommand {
    pub program: &'static str,
    pub role: Role,
    pub arguments: Vec<Argument>,
    /// The line had options that are not in the tables, and they were left out.
    pub is_partial: bool,
}

/// Sorts each file with the extension `raw` into one with the extension `sorted`.
#[derive(Clone, Debug)]
pub struct SortingRule {
    pub raw: String,
    pub sorted: String,
    pub command: HelperCommand,
}

/// How a project wants its helper programs run. The default is latexmk's.
#[derive(Clone, Debug, Default)]
pub struct HelperSettings {
    /// At most one for each role, and only one for the index.
    pub commands: Vec<HelperCommand>,
    pub sorting_rules: Vec<SortingRule>,
    /// The `.bbl` files are used as they are.
    pub skips_bibliographies: bool,
}

impl HelperSettings {
    pub fn command_for(&self, roles: &[Role]) -> Option<&HelperCommand> {
        let mut commands = self.commands.iter();
        commands.find(|command| roles.contains(&command.role))
    }
}

/// The options of a family of programs, without their dashes and parted by spaces.
struct Grammar {
    role: Role,
    programs: &'static [&'static str],
    switches: &'static str,
    with_value: &'static str,
    with_file: &'static str,
    /// These say what is printed or where things are written, which is for rtex to decide.
    dropped_switches: &'static str,
    dropped_with_value: &'static str,
}

const GRAMMARS: [Grammar; 8] = [
    Grammar {
        role: Role::Bibtex,
        programs: &["bibtex", "pbibtex", "upbibtex"],
        switches: "guess-input-enc no-guess-input-enc",
        with_value: "min-crossrefs kanji kanji-internal",
        with_file: "",
        dropped_switches: "terse",
        dropped_with_value: "",
    },
    Grammar {
        role: Role::Bibtex,
        programs: &["bibtex8", "bibtexu"],
        switches: "7 8 B H W traditional 8bit big huge wolfgang",
        with_value: "M min-crossrefs mstrings l language o location",
        with_file: "c csfile",
        dropped_switches: "s statistics t trace",
        dropped_with_value: "d debug",
    },
    Grammar {
        role: Role::Biber,
        programs: &["biber"],
        switches: "u U V w validate-datamodel validate-control validate-config dieondatamodel fixinits \
                   isbn10 isbn13 isbn-normalise noconf nodieonerror noskipduplicates nostdmacros noxname \
                   clrmacros glob-datasources output-safechars bblsafechars wraplines",
        with_value: "e E l m input-encoding output-encoding bibencoding bblencoding sortlocale sortcase \
                     sortupper mincrossrefs decodecharsset output-safecharsset bblsafecharsset",
        with_file: "g configfile",
        dropped_switches: "q quiet D debug T trace onlylog nolog",
        dropped_with_value: "O output-file outfile output-directory logfile",
    },
    Grammar {
        role: Role::Bib2gls,
        programs: &["bib2gls"],
        switches: "g c n group no-group record-count record-count-unit interpret no-interpret break-space \
                   no-break-space cite-as-record expand-fields no-expand-fields trim-fields no-trim-fields \
                   replace-quotes provide-glossaries force-cross-resource-refs no-mfirstuc-protection \
                   support-unicode-script no-support-unicode-script merge-wrglossary-records \
                   no-merge-wrglossary-records no-collapse-same-location-range no-nested-link-check",
        with_value: "l p m u locale packages custom-packages ignore-packages map-format tex-encoding \
                     default-encoding log-encoding shortcuts mfirstuc-protection merge-nameref-on \
                     retain-formats trim-only-fields trim-except-fields",
        with_file: "",
        dropped_switches: "q quiet silent verbose no-verbose",
        dropped_with_value: "d dir t log-file",
    },
    Grammar {
        role: Role::Makeindex,
        programs: &["makeindex"],
        switches: "c g l r L T",
        with_value: "p",
        with_file: "s",
        dropped_switches: "q",
        dropped_with_value: "o t",
    },
    Grammar {
        role: Role::Makeindex,
        programs: &["mendex", "upmendex"],
        switches: "c f g l r E J S U",
        with_value: "p I",
        with_file: "s d",
        dropped_switches: "q",
        dropped_with_value: "o t",
    },
    Grammar {
        role: Role::Xindy,
        programs: &["xindy", "texindy"],
        switches: "g l r german letter-ordering no-ranges",
        with_value: "L C I language codepage input-markup",
        with_file: "M module",
        dropped_switches: "q v quiet verbose",
        dropped_with_value: "o t d out-file log-file debug",
    },
    Grammar {
        role: Role::Dvips,
        programs: &["dvips"],
        switches: "z E K G0 G1 j0 Ppdf Pwww Pcmz Pamz Pdownload35 ta3 ta4 ta5 tletter tlegal tlandscape",
        with_value: "t T O D x y p l pp",
        with_file: "",
        dropped_switches: "q",
        dropped_with_value: "o",
    },
];

impl HelperCommand {
    pub fn plain(program: &'static str, role: Role) -> Self {
        Self {
            program,
            role,
            arguments: Vec::new(),
            is_partial: false,
        }
    }

    /// `None` if the program is no helper that rtex knows.
    pub fn of(line: &ShellCommand) -> Option<Self> {
        let (grammar, program) = GRAMMARS.iter().find_map(|grammar| {
            let program = grammar
                .programs
                .iter()
                .find(|name| **name == line.program)?;
            Some((grammar, *program))
        })?;

        let mut command = Self::plain(program, grammar.role);
        let mut words = line.arguments.iter().filter(|word| *word != "%O");
        while let Some(word) = words.next() {
            // Any other word names the input, which rtex knows.
            if word.starts_with('-') && command.take_option(word, &mut words, grammar).is_none() {
                command.is_partial = true;
            }
        }
        Some(command)
    }

    fn take_option<'a>(
        &mut self,
        word: &'a str,
        rest: &mut impl Iterator<Item = &'a String>,
        grammar: &Grammar,
    ) -> Option<()> {
        let (flag, joined_value) = match word.split_once('=') {
            Some((flag, value)) => (flag, Some(value)),
            None => (word, None),
        };
        let name = flag.trim_start_matches('-').replace('_', "-");
        let is_among = |names: &str| names.split_whitespace().any(|known| known == name);
        let mut value = || joined_value.or_else(|| rest.next().map(String::as_str));

        if is_among(grammar.switches) && joined_value.is_none() {
            self.push_word(flag);
        } else if is_among(grammar.with_value) {
            let value = value().filter(|value| is_harmless_value(value))?;
            // These make MakeIndex read the last page's number from a log that it is not given.
            if name == "p" && matches!(value, "any" | "odd" | "even") {
                return None;
            }
            self.push_word(flag);
            self.push_word(value);
        } else if is_among(grammar.with_file) {
            self.push_file(flag, value()?);
        } else if is_among(grammar.dropped_with_value) {
            value();
        } else if !is_among(grammar.dropped_switches) {
            return None;
        }
        Some(())
    }

    pub fn push_word(&mut self, word: &str) {
        self.arguments.push(Argument::Word(word.to_owned()));
    }

    pub fn push_file(&mut self, flag: &str, name: &str) {
        self.arguments.push(Argument::File {
            flag: flag.to_owned(),
            name: name.to_owned(),
        });
    }

    pub fn has_word(&self, word: &str) -> bool {
        self.words().any(|known| known == word)
    }

    /// All arguments but those that name files.
    pub fn words(&self) -> impl Iterator<Item = &str> {
        self.arguments.iter().filter_map(|argument| match argument {
            Argument::Word(word) => Some(word.as_str()),
            Argument::File { .. } => None,
        })
    }

    pub fn file_names(&self) -> impl Iterator<Item = &str> {
        self.arguments.iter().filter_map(|argument| match argument {
            Argument::File { name, .. } => Some(name.as_str()),
            Argument::Word(_) => None,
        })
    }
}

/// xindy hands its arguments on to a shell and to Lisp.
pub fn is_harmless_value(text: &str) -> bool {
    let is_harmless = |c: char| c.is_ascii_alphanumeric() || "-_.,:+".contains(c);
    !text.is_empty() && !text.starts_with('-') && text.chars().all(is_harmless)
}

/// A relative name that stays below the folder that it is taken from.
pub fn is_harmless_name(name: &str) -> bool {
    let mut parts = name.split('/');
    !TexPath::new(name).is_absolute() && parts.all(|part| is_harmless_value(part) && part != "..")
}
