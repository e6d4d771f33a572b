//! The `.fmt` file that a user dumps. It must open in every later release, so beside the
//! image it carries all that the dump took in.
//!
//! It is the magic line, the version as four little-endian bytes, the XXH3
//! checksum of the rest as eight, and [`Container`] in postcard's encoding. **The
//! serialised types here are frozen**: a change needs new types and a new version number
//! beside these.
//!
//! Version 2 differs from version 1 only in that the program may be XeTeX, and is written only then.

use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::xxh3_64;

use crate::base::path::TexPathBuf;
use crate::engine::{Interaction, OutputFormat, Program, Settings};
use crate::system::tape::{TapeEntry, TapedFile};
use crate::system::{CharTables, Clock, Moment, ShellEscape, Tape};

const MAGIC: &[u8] = b"rtex format\n";
const VERSION: u32 = 2;
const INTERACTIONS: [Interaction; 4] = [
    Interaction::Batch,
    Interaction::Nonstop,
    Interaction::Scroll,
    Interaction::ErrorStop,
];
const SHELL_ESCAPES: [ShellEscape; 3] =
    [ShellEscape::Off, ShellEscape::Full, ShellEscape::Restricted];

#[derive(Debug, PartialEq, Eq, thiserror::Error)]
pub enum ContainerError {
    #[error("is not a format that rtex dumped, or is damaged; dump it again with rtex")]
    Foreign,
    #[error("is damaged; dump it again")]
    Damaged,
    #[error("was dumped by a later rtex; upgrade rtex, or dump it again")]
    FromLaterRelease,
}

/// Version 1 has a `bool` here, true for pdfTeX, which postcard writes as it does the first two variants.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum StoredProgram {
    Tex,
    PdfTex,
    XeTex,
}

impl From<Program> for StoredProgram {
    fn from(program: Program) -> Self {
        match program {
            Program::Tex => Self::Tex,
            Program::PdfTex => Self::PdfTex,
            Program::XeTex => Self::XeTex,
        }
    }
}

impl From<StoredProgram> for Program {
    fn from(program: StoredProgram) -> Self {
        match program {
            StoredProgram::Tex => Self::Tex,
            StoredProgram::PdfTex => Self::PdfTex,
            StoredProgram::XeTex => Self::XeTex,
        }
    }
}

#[derive(Serialize, Deserialize)]
pub struct Container<'a> {
    /// The build of rtex that can use `image`.
    pub build_id: &'a str,
    pub program: StoredProgram,
    pub image: &'a [u8],
    /// Each an encoded [`Inputs`]. The last made the image, and each loaded what the one
    /// before it made.
    #[serde(borrow)]
    pub runs: Vec<&'a [u8]>,
}

impl<'a> Container<'a> {
    pub fn parse(file: &'a [u8]) -> Result<Self, ContainerError> {
        let rest = file.strip_prefix(MAGIC).ok_or(ContainerError::Foreign)?;
        let (version, rest) = rest.split_first_chunk().ok_or(ContainerError::Damaged)?;
        let (checksum, body) = rest.split_first_chunk().ok_or(ContainerError::Damaged)?;
        if u64::from_le_bytes(*checksum) != xxh3_64(body) {
            return Err(ContainerError::Damaged);
        }
        if u32::from_le_bytes(*version) > VERSION {
            return Err(ContainerError::FromLaterRelease);
        }
        postcard::from_bytes(body).map_err(|_| ContainerError::Damaged)
    }

    pub fn to_bytes(&self) -> Vec<u8> {
        // postcard writes a slice as its length and then its bytes, but one byte at a
        // time.
        let mut body = postcard::to_stdvec(&(self.build_id, self.program)).unwrap_or_default();
        put_bytes(&mut body, self.image);
        put_length(&mut body, self.runs.len());
        self.runs.iter().for_each(|run| put_bytes(&mut body, run));

        let version = if self.program == StoredProgram::XeTex {
            VERSION
        } else {
            1
        };
        [
            MAGIC,
            &version.to_le_bytes(),
            &xxh3_64(&body).to_le_bytes(),
            &body,
        ]
        .concat()
    }
}

fn put_length(output: &mut Vec<u8>, length: usize) {
    output.extend(postcard::to_stdvec(&length).unwrap_or_default());
}

fn put_bytes(output: &mut Vec<u8>, bytes: &[u8]) {
    put_length(output, bytes.len());
    output.extend_from_slice(bytes);
}

/// Path, modification time and contents.
type StoredFile = (Vec<u8>, i64, Vec<u8>);

/// All that one `-ini` run took in.
#[derive(Serialize, Deserialize)]
pub struct Inputs {
    program: StoredProgram,
    etex: bool,
    enctex: bool,
    eight_bit: bool,
    format_is_forced: bool,
    pub program_name: String,
    first_line: Vec<u8>,
    job_name: Option<Vec<u8>>,
    interaction: Option<u8>,
    makes_pdf: Option<bool>,
    shell_escape: u8,
    /// For each code: internal code, external code, printable.
    char_tables: Option<Vec<(u8, u8, bool)>>,
    /// Seconds and offset from UTC of the document's date and the creation date; forced;
    /// the random seed.
    clock: (i64, i32, i64, i32, bool, i32),
    pub typed: Vec<Vec<u8>>,
    /// Channel, name, and what was found.
    files: Vec<(String, Vec<u8>, Option<StoredFile>)>,
}

/// What a run took in besides its settings.
pub struct Surroundings {
    pub program_name: String,
    pub shell_escape: ShellEscape,
    pub typed: Vec<Vec<u8>>,
    pub tape: Tape,
}

impl Inputs {
    pub fn encode(settings: &Settings, around: Surroundings) -> Vec<u8> {
        let Clock {
            document,
            creation,
            forced,
            random_seed,
        } = settings.clock;

        let stored = |file: TapedFile| (file.path.into_bytes(), file.modified, file.bytes);
        let rows = |tables: &CharTables| {
            (0..256)
                .map(|code| {
                    (
                        tables.to_internal[code],
                        tables.to_external[code],
                        tables.printable[code],
                    )
                })
                .collect()
        };

        let inputs = Self {
            program: settings.program.into(),
            etex: settings.etex,
            enctex: settings.enctex,
            eight_bit: settings.eight_bit,
            format_is_forced: settings.format_is_forced,
            program_name: around.program_name,
            first_line: settings.first_line.clone(),
            job_name: settings.job_name.clone(),
            interaction: INTERACTIONS
                .iter()
                .position(|&mode| Some(mode) == settings.interaction)
                .map(|at| at as u8),
            makes_pdf: settings
                .output_format
                .map(|format| format == OutputFormat::Pdf),
            shell_escape: around.shell_escape as u8,
            char_tables: settings.char_tables.as_ref().map(rows),
            clock: (
                document.seconds,
                document.utc_offset,
                creation.seconds,
                creation.utc_offset,
                forced,
                random_seed,
            ),
            typed: around.typed,
            files: around
                .tape
                .0
                .into_iter()
                .map(|entry| (entry.channel, entry.name, entry.file.map(stored)))
                .collect(),
        };
        postcard::to_stdvec(&inputs).unwrap_or_default()
    }

    pub fn decode(bytes: &[u8]) -> Result<(Settings, Surroundings), ContainerError> {
        let inputs: Self = postcard::from_bytes(bytes).map_err(|_| ContainerError::Damaged)?;
        let (seconds, utc_offset, creation_seconds, creation_offset, forced, random_seed) =
            inputs.clock;
        let creation = Moment {
            seconds: creation_seconds,
            utc_offset: creation_offset,
        };

        let tables = |rows: Vec<(u8, u8, bool)>| {
            let mut tables = CharTables::default();
            for (code, row) in (0..256).zip(rows) {
                (
                    tables.to_internal[code],
                    tables.to_external[code],
                    tables.printable[code],
                ) = row;
            }
            tables
        };

        let settings = Settings {
            program: inputs.program.into(),
            ini: true,
            etex: inputs.etex,
            enctex: inputs.enctex,
            eight_bit: inputs.eight_bit,
            format_name: inputs.program_name.clone().into_bytes(),
            format_is_forced: inputs.format_is_forced,
            first_line: inputs.first_line,
            job_name: inputs.job_name,
            interaction: inputs
                .interaction
                .and_then(|at| INTERACTIONS.get(usize::from(at)).copied()),
            output_format: inputs.makes_pdf.map(|pdf| {
                if pdf {
                    OutputFormat::Pdf
                } else {
                    OutputFormat::Dvi
                }
            }),
            char_tables: inputs.char_tables.map(tables),
            clock: Clock {
                document: Moment {
                    seconds,
                    utc_offset,
                },
                creation,
                forced,
                random_seed,
            },
            ..Settings::default()
        };

        let taped = |(path, modified, bytes)| TapedFile {
            path: TexPathBuf::from(path),
            modified,
            bytes,
        };
        let entry = |(channel, name, file): (_, _, Option<StoredFile>)| TapeEntry {
            channel,
            name,
            file: file.map(taped),
        };

        let around = Surroundings {
            program_name: inputs.program_name,
            shell_escape: *SHELL_ESCAPES
                .get(usize::from(inputs.shell_escape))
                .ok_or(ContainerError::Damaged)?,
            typed: inputs.typed,
            tape: Tape(inputs.files.into_iter().map(entry).collect()),
        };
        Ok((settings, around))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_changed_or_missing_byte_is_noticed() {
        let file = Container {
            build_id: "b",
            program: StoredProgram::PdfTex,
            image: &[7; 300],
            runs: vec![b"one", b"two"],
        }
        .to_bytes();

        let parsed = Container::parse(&file).unwrap();
        assert_eq!(
            (parsed.image, parsed.runs),
            (&[7; 300][..], vec![&b"one"[..], b"two"])
        );
        for at in 0..file.len() {
            let mut changed = file.clone();
            changed[at] ^= 2;
            assert!(Container::parse(&changed).is_err() && Container::parse(&file[..at]).is_err());
        }
    }

    #[test]
    fn fuzz_the_inputs_of_a_dump() {
        let runs = Container::parse(include_bytes!("../../../fixtures/engine/version-1.fmt"))
            .unwrap()
            .runs;
        crate::base::fuzzing::with_mutants(&runs, |run| {
            if let Ok((settings, _)) = Inputs::decode(run) {
                assert!(settings.ini && (0..24 * 60).contains(&settings.clock.minutes()));
            }
        });
    }
}
