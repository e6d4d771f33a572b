//! `\font` in XeTeX, where a name may mean an installed font, a font file or a TFM file.
//!
//! A name in quotes is tried as a native font first, and any other as a TFM file first.

use super::fonts::Refusal;
use crate::base::diagnostic::Diagnostic;
use crate::base::flow::Flow;
use crate::base::parameters::IntParam;
use crate::base::token::Token;
use crate::engine::Engine;
use crate::engine::scan::file_name::Quoting;
use crate::engine::transcript::problem::Problem;
use crate::font::native::{LoadError, MappingOutcome, Note, Purpose};
use crate::font::{FontId, SizeRequest};
use crate::typeset::{OutputName, TypesetHost};

const MAPPING_OPTION: &[u8] = b":mapping=";

/// What `\font` has asked for.
struct Wanted<'a> {
    user: Token,
    file: &'a OutputName,
    quoting: Quoting,
    size: SizeRequest,
}

impl Wanted<'_> {
    /// The name without its extension, and the mapping that it asks of a TFM font.
    fn stem_and_mapping(&self) -> (Vec<u8>, Vec<u8>) {
        let mut stem = [&self.file.area[..], &self.file.name].concat();
        let Some(end) = memchr::memmem::find(&stem, MAPPING_OPTION) else {
            return (stem, Vec::new());
        };

        let mapping = stem.split_off(end)[MAPPING_OPTION.len()..]
            .trim_ascii_start()
            .to_vec();
        (stem, mapping)
    }
}

impl Engine {
    /// The font for a name, loaded if need be, or the null font.
    pub(super) fn xetex_font(
        &mut self,
        user: Token,
        file: &OutputName,
        quoting: Quoting,
        size: SizeRequest,
    ) -> Flow<FontId> {
        let fonts = &self.lasting.fonts;
        let loaded = (fonts.find(&file.area, &file.name, size))
            .or_else(|| fonts.find_native(&file.whole(), size));
        if let Some(font) = loaded {
            return Ok(font);
        }

        let size_text = match size {
            SizeRequest::At(size) => format!("\" at {size}pt"),
            SizeRequest::Scaled(factor) => format!("\" scaled {factor}"),
        };
        self.trace_font(&[b"Requested font \"", &file.whole(), size_text.as_bytes()]);

        let wanted = Wanted {
            user,
            file,
            quoting,
            size,
        };
        match self.load_wanted(&wanted)? {
            Ok(font) => Ok(font),
            Err(refusal) => {
                self.report_xetex_refusal(&wanted, refusal)?;
                self.trace_font(&[b" -> font not found, using \"nullfont\""]);
                Ok(FontId::NULL)
            }
        }
    }

    fn load_wanted(&mut self, wanted: &Wanted) -> Flow<Result<FontId, Refusal>> {
        if wanted.quoting == Quoting::Quoted {
            return match self.load_native(&wanted.file.whole(), wanted.size)? {
                Err(Refusal::NotFound) => self.load_mapped_tfm(wanted),
                outcome => Ok(outcome),
            };
        }

        // XeTeX goes on with the name as the search for a TFM file has left it.
        Ok(match self.load_mapped_tfm(wanted)? {
            Err(Refusal::NotFound) => {
                self.load_native(&wanted.stem_and_mapping().0, wanted.size)?
            }
            outcome => outcome,
        })
    }

    fn load_mapped_tfm(&mut self, wanted: &Wanted) -> Flow<Result<FontId, Refusal>> {
        let (stem, mapping) = wanted.stem_and_mapping();
        let OutputName { area, name, .. } = wanted.file;

        let (id, path) = match self.load_tfm(wanted.user, area, name, &stem, wanted.size)? {
            Ok(loaded) => loaded,
            Err(refusal) => return Ok(Err(refusal)),
        };

        if !mapping.is_empty() {
            let font = &mut self.lasting.fonts[id];
            let note = font.load_byte_mapping(&mut self.outside.files, &mapping, &path);
            self.tell_font_note(note);
        }
        self.trace_font(&[b" -> ", &path]);
        Ok(Ok(id))
    }

    fn load_native(&mut self, name: &[u8], size: SizeRequest) -> Flow<Result<FontId, Refusal>> {
        let purpose = self.font_purpose();
        let mut notes = Vec::new();
        let library = &mut self.lasting.fonts.library();
        let loaded = library.load(&mut self.outside.files, name, size, purpose, &mut notes);
        for note in notes {
            self.tell_font_note(note);
        }

        let font = match loaded {
            Ok(font) => font,
            Err(LoadError::NotFound) => return Ok(Err(Refusal::NotFound)),
            Err(error) => return Ok(Err(Refusal::Native(error))),
        };

        // Only now is the name known under which the font may have been loaded before.
        let size = SizeRequest::At(font.size);
        if let Some(earlier) = self.lasting.fonts.find_native(&font.name, size) {
            return Ok(Ok(earlier));
        }

        // The width of a space comes from setting one, which may fail like any other character.
        let space = u32::from(' ');
        let misses_space = !font.has_char(space) && self.int(IntParam::TracingLostChars) > 0;
        let admitted = self.admit_font(font);
        if misses_space && let Ok(id) = admitted {
            self.lost_character(id, space)?;
        }
        Ok(admitted)
    }

    fn font_purpose(&self) -> Purpose {
        match self.int(IntParam::SuppressFontNotFoundError) {
            0 => Purpose::Use,
            _ => Purpose::Probe,
        }
    }

    fn report_xetex_refusal(&mut self, wanted: &Wanted, refusal: Refusal) -> Flow {
        let name = wanted.file.whole();

        // XeTeX would have loaded a Graphite font, so silence would change the document.
        let is_always_told = matches!(
            refusal,
            Refusal::NoRoom | Refusal::Native(LoadError::Unsupported(_))
        );
        if self.font_purpose() == Purpose::Probe && !is_always_told {
            if let Refusal::Native(error) = refusal {
                self.outside
                    .files
                    .notify(Diagnostic::warning(error.to_string()));
            }
            return Ok(());
        }

        let refusal = match refusal {
            Refusal::NotFound => Refusal::NotInstalled {
                nearest: (self.lasting.fonts.library())
                    .nearest_names(&mut self.outside.files, &name),
                may_be_tfm: wanted.quoting == Quoting::Bare,
            },
            other => other,
        };
        self.report_refusal(wanted.user, &name, wanted.size, refusal)
    }

    fn tell_font_note(&mut self, note: Note) {
        match note {
            Note::Chosen(path) => self.trace_font(&[b" -> ", path.as_bytes()]),
            Note::UnknownOption { option, font } => {
                let text: [&[u8]; _] = [b"Unknown feature `", &option, b"' in font `", &font, b"'"];
                self.warn_of_font(
                    &option,
                    &text,
                    "Write +name or -name to switch a feature on or off.",
                );
                self.log_font_lines(&[&[&text.concat(), &b"."[..]].concat()]);
            }
            Note::Mapping {
                file,
                font,
                outcome,
            } => self.tell_of_mapping(&file, &font, outcome),
            Note::Lacks { technology, font } => {
                let technology = technology.name().as_bytes();
                let text: [&[u8]; _] = [b"Font `", &font, b"' has no tables for ", technology];
                self.warn_of_font(
                    technology,
                    &text,
                    "OpenType is used. rtex has neither Graphite nor AAT.",
                );
            }
        }
    }

    fn tell_of_mapping(&mut self, file: &[u8], font: &[u8], outcome: MappingOutcome) {
        const HELP: &str = "The text is set as it was typed.";
        let subject = [&b"mapping `"[..], file, b"' for font `", font, b"'"].concat();
        let line = |start: &str, end: &str| [start.as_bytes(), &subject, end.as_bytes()].concat();

        match outcome {
            MappingOutcome::Loaded if self.int(IntParam::XeTexTracingFonts) > 1 => {
                self.log_font_lines(&[&line("Loaded ", ".")]);
            }
            MappingOutcome::Loaded => {}
            MappingOutcome::NotFound => {
                self.warn_of_font(b"mapping=", &[&line("Font ", " not found")], HELP);
                self.log_font_lines(&[&line("Font ", " not found.")]);
            }
            MappingOutcome::Unusable => {
                self.warn_of_font(
                    b"mapping=",
                    &[&line("Font ", " is damaged, or for another kind of font")],
                    HELP,
                );
                let reason = b"bad mapping file or incorrect mapping type.";
                self.log_font_lines(&[&line("Font ", " not usable;"), reason]);
            }
        }
    }

    /// For people and editors, who do not read the log. It points at `culprit` in the source.
    fn warn_of_font(&mut self, culprit: &[u8], pieces: &[&[u8]], help: &str) {
        if self.outside.observer.is_some() {
            let warning = self.located(Diagnostic::warning(pieces.concat()).with_help(help));
            self.report(Diagnostic {
                subject: Some(culprit.to_vec()),
                ..warning
            });
        }
    }

    /// One line, under `\XeTeXtracingfonts`.
    fn trace_font(&mut self, pieces: &[&[u8]]) {
        if self.int(IntParam::XeTexTracingFonts) > 0 {
            self.log_font_lines(&[&pieces.concat()]);
        }
    }

    fn log_font_lines(&mut self, lines: &[&[u8]]) {
        let out = self.out();
        out.begin_diagnostic();
        for line in lines {
            out.print_nl("");
            out.print_bytes(line);
        }
        out.end_diagnostic(false);
    }

    /// A format holds neither font files nor mappings.
    pub(crate) fn object_to_dumping_native_fonts(&mut self) -> Flow {
        for id in self.lasting.fonts.ids() {
            let font = &self.lasting.fonts[id];
            if font.native().is_some() || font.mapping().is_some() {
                let name = String::from_utf8_lossy(&font.name);
                let help = format!("Load {name} in the document, or with \\everyjob.");
                let headline = "Can't \\dump a format with native fonts or font-mappings";
                self.error(Problem::new(headline, help))?;
            }
        }
        Ok(())
    }

    /// Reads the files of the native fonts again, which a checkpoint leaves out.
    pub(crate) fn reopen_fonts(&mut self) -> Flow {
        self.lasting
            .fonts
            .reopen(&mut self.outside.files)
            .map_err(|error| {
                let headline = "A font has changed while it was in use";
                self.fatal_problem(Problem::new(headline, error.to_string()))
            })
    }
}
