//! The engine as typesetting sees it, and the wording of typesetting's errors.

use crate::base::arith::{Glue, Scaled};
use crate::base::diagnostic::{Diagnostic, Severity, Topic};
use crate::base::flow::{Flow, Stop};
use crate::base::parameters::Dialect;
use crate::base::parameters::{DimenParam, GlueParam, IntParam};
use crate::base::token::Token;
use crate::base::unicode::CodePoint;
use crate::engine::Engine;
use crate::engine::state::State;
use crate::engine::state::command::FamilySize;
use crate::engine::state::groups::Scope;
use crate::engine::state::slots::{CodeTable, GlueSlot, Register, Shape, WordSlot};
use crate::engine::transcript::line_text::LineQuoter;
use crate::engine::transcript::problem::{Detail, Problem};
use crate::font::{FontId, FontOverflow, Fonts, SizeRequest};
use crate::typeset::Buffers;
use crate::typeset::math::noad::MathSize;
use crate::typeset::pack::{BoxOrigin, BoxWarning, Flaw};
use crate::typeset::{self, BoxNode, Failure, PenaltyArray, SourceMark, TypesetHost, Typesetting};

impl TypesetHost for Engine {
    #[inline(always)]
    fn dimen(&self, parameter: DimenParam) -> Scaled {
        self.dimen(parameter)
    }

    #[inline]
    fn glue(&self, parameter: GlueParam) -> Glue {
        self.lasting.state.glue(parameter)
    }

    fn overwrite_glue(&mut self, parameter: GlueParam, glue: Glue) {
        let glue = self.lasting.state.identified(glue);
        self.lasting
            .state
            .overwrite_glue(GlueSlot::param(parameter), glue);
    }

    #[inline]
    fn par_shape(&self) -> &[[i32; 2]] {
        self.lasting
            .state
            .shape(Shape::Paragraph)
            .map_or(&[], |lengths| lengths.as_chunks().0)
    }

    #[inline]
    fn penalties(&self, array: PenaltyArray) -> &[i32] {
        let shape = match array {
            PenaltyArray::InterLine => Shape::InterLinePenalties,
            PenaltyArray::Club => Shape::ClubPenalties,
            PenaltyArray::Widow => Shape::WidowPenalties,
            PenaltyArray::DisplayWidow => Shape::DisplayWidowPenalties,
        };
        self.lasting
            .state
            .shape(shape)
            .map_or(&[], |penalties| penalties)
    }

    #[inline]
    fn lc_code(&self, code: CodePoint) -> CodePoint {
        self.lasting.state.code_of(CodeTable::Lowercase, code) as CodePoint
    }

    #[inline(always)]
    fn is_xetex(&self) -> bool {
        self.lasting.state.dialects.xetex
    }

    #[inline]
    fn math_font(&self, size: MathSize, family: u8) -> FontId {
        let size = match size {
            MathSize::Text => FamilySize::Text,
            MathSize::Script => FamilySize::Script,
            MathSize::ScriptScript => FamilySize::ScriptScript,
        };
        self.lasting.state.family_font(size, family)
    }

    fn count_register(&self, number: u8) -> i32 {
        self.lasting.state.word(WordSlot::count(number.into()))
    }

    fn dimen_register(&self, number: u8) -> Scaled {
        Scaled(
            self.lasting
                .state
                .word(WordSlot::dimen_register(number.into())),
        )
    }

    fn skip_register(&self, number: u8) -> Glue {
        self.lasting.state.glue_at(GlueSlot::skip(number.into()))
    }

    fn take_box(&mut self, number: u16) -> Option<Box<BoxNode>> {
        self.lasting.state.box_register_mut(Register(number)).take()
    }

    fn put_box(&mut self, number: u16, content: Box<BoxNode>) {
        *self.lasting.state.box_register_mut(Register(number)) = Some(content);
    }

    fn set_output_penalty(&mut self, penalty: i32) {
        self.set_word(
            WordSlot::int(IntParam::OutputPenalty),
            penalty,
            Scope::Global,
        );
    }

    fn fonts_mut(&mut self) -> &mut Fonts {
        &mut self.lasting.fonts
    }

    fn load_font(&mut self, name: &[u8], size: Scaled) -> Flow<FontId> {
        self.read_font(Token::EMPTY_NAME, b"", name, SizeRequest::At(size))
    }

    #[inline(always)]
    fn typesetting(&self) -> &Typesetting {
        &self.lasting.typesetting
    }

    #[inline(always)]
    fn typesetting_mut(&mut self) -> &mut Typesetting {
        &mut self.lasting.typesetting
    }

    #[inline(always)]
    fn buffers(&mut self) -> &mut Buffers {
        &mut self.scratch.buffers
    }

    fn line(&self) -> i32 {
        self.lasting.input.line_number() as i32
    }

    #[inline(always)]
    fn source_mark(&self) -> SourceMark {
        if self.int(IntParam::Synctex) == 0 {
            SourceMark::NONE
        } else {
            place_in_file(self)
        }
    }

    fn output_is_active(&self) -> bool {
        self.lasting.nest.output_is_active
    }

    fn reset_printing(&mut self) -> Flow {
        self.reset_target();
        if self.lasting.job.name.is_none() {
            self.open_log()
        } else {
            Ok(())
        }
    }

    fn error(&mut self, problem: typeset::TypesetProblem) -> Flow {
        if problem == typeset::TypesetProblem::InfiniteShrinkInSplit
            && self.int(IntParam::IgnorePrimitiveError) & 1 != 0
        {
            self.note_ignored_error("Infinite glue shrinkage found in box being split");
            return Ok(());
        }
        Engine::error(self, worded(problem, &self.lasting.state))
    }

    #[cold]
    fn fail(&mut self, failure: Failure) -> Stop {
        match failure {
            Failure::Fonts(FontOverflow::Fonts) => {
                self.overflow("maximum internal font number (font_max)", Fonts::MAX_FONTS)
            }
            Failure::Fonts(FontOverflow::Words) => self.overflow(
                "number of words of font memory (font_mem_size)",
                Fonts::MAX_WORDS,
            ),
            Failure::EndlessLigatures(font) => {
                let help = "The font's ligatures keep making each other. Its TFM file is faulty.";
                self.fatal_problem(
                    Problem::new("Infinite ligature loop in font %", help)
                        .with(self.lasting.fonts[font].name.clone()),
                )
            }
            Failure::Expansion(complaint) => self.pdf_error("font expansion", complaint),
            Failure::PdfNodeInDvi => self.pdf_error("ext4", "pdf node ended up in DVI mode"),
            Failure::DviTooLong => self.fatal("dvi length exceeds \"7FFFFFFF"),
            Failure::Write(cause) => self.fatal_problem(Problem::new(
                "I can't write the DVI file",
                cause.to_string(),
            )),
        }
    }

    #[cold]
    fn lost_character(&mut self, font: FontId, code: CodePoint) -> Flow {
        let level = self.int(IntParam::TracingLostChars);
        let name = self.lasting.fonts[font].name.clone();
        let mut character = Vec::new();
        self.lasting.state.push_character(code, &mut character);
        let number = match self.lasting.fonts[font].native() {
            Some(_) => format!("U+{code:04X}"),
            None => format!("\"{code:X}"),
        };

        if level > 2 && self.lasting.state.dialects.has(Dialect::Shared) {
            let problem = Problem::new(
                "Missing character: There is no % (%) in font %",
                "Choose a font that has this character.",
            );
            let problem = problem
                .with(character.clone())
                .with(Detail::Printed(number.into_bytes()))
                .with(name);
            return Engine::error(self, problem.on(Topic::MissingCharacter).about(character));
        }

        let after_character = if self.is_xetex() {
            format!(" ({number}) in font ")
        } else {
            " in font ".into()
        };
        if self.outside.observer.is_some() && font != FontId::NULL {
            let headline = [
                b"Missing character: There is no ",
                &character[..],
                after_character.as_bytes(),
                &name,
            ]
            .concat();
            let diagnostic = self.located(Diagnostic::new(
                Severity::Warning,
                Topic::MissingCharacter,
                headline,
            ));
            self.report(Diagnostic {
                subject: Some(character),
                ..diagnostic
            });
        }

        if level > 0 {
            let is_online = level > 1 && self.lasting.state.dialects.etex;
            let out = self.out();
            out.style.tracing_online |= is_online;
            out.begin_diagnostic();
            out.print_nl("Missing character: There is no ");
            out.print_code(code);
            out.print(&after_character);
            out.print_bytes(&name);
            out.print("!");
            out.end_diagnostic(false);
        }
        Ok(())
    }

    fn box_warning(&mut self, warning: &BoxWarning) {
        if self.outside.observer.is_none() {
            return;
        }

        let topic = if matches!(warning.flaw, Flaw::Overfull(_)) {
            Topic::OverfullBox
        } else {
            Topic::BadBox
        };
        let mut diagnostic = self.located(Diagnostic::new(
            Severity::Warning,
            topic,
            warning.headline(),
        ));

        if let (BoxOrigin::Paragraph(first) | BoxOrigin::Alignment(first), Some(position)) =
            (warning.origin, diagnostic.files.first_mut())
        {
            position.line = (first as u32).min(position.line);
            position.read = 0;
            position.text = Vec::new();
        }

        let quoter = LineQuoter {
            fonts: &self.lasting.fonts,
            names: &self.lasting.state.names,
        };
        let text = quoter.quote(&warning.content.list);
        if !text.is_empty() && !warning.content.is_vertical() {
            diagnostic.help = format!("The line reads: {text}");
        }
        self.report(diagnostic);
    }

    #[inline]
    fn poll(&mut self) -> Flow {
        self.heed_alarm()
    }
}

#[inline(never)]
fn place_in_file(engine: &Engine) -> SourceMark {
    let place = engine.lasting.input.current_file().map(|file| file.place());
    place.map_or(SourceMark::NONE, |place| {
        SourceMark::new(place.at.file.0, place.at.line)
    })
}

fn worded(problem: typeset::TypesetProblem, state: &State) -> Problem {
    use typeset::TypesetProblem::*;
    const SHRINK: &str = "Glue such as \\hss or \\vss would let any amount of material fit, so its shrink is made finite.";

    match problem {
        InfiniteShrinkInParagraph => {
            Problem::new("Infinite glue shrinkage found in a paragraph", SHRINK)
        }
        InfiniteShrinkOnPage => {
            Problem::new("Infinite glue shrinkage found on current page", SHRINK)
        }
        InfiniteShrinkInSplit => {
            Problem::new("Infinite glue shrinkage found in box being split", SHRINK)
        }
        InfiniteShrinkInSkip(number) => {
            Problem::new("Infinite glue shrinkage inserted from \\skip%", SHRINK)
                .with(i32::from(number))
        }
        InsertionIntoHbox => Problem::new(
            "Insertions can only be added to a vbox",
            "The insertion's register holds an \\hbox, which is thrown away.",
        ),
        PageBoxNotVoid => Problem::new(
            "\\box255 is not void",
            "That register is kept for the finished page, so what it holds is thrown away.",
        ),
        SplitOfHbox => Problem::new(
            "\\vsplit needs a \\vbox",
            "The register holds an \\hbox, which stays as it is.",
        ),
        UndefinedFamily(size, character) => {
            let headline = match size {
                MathSize::Text => "\\textfont % is undefined (character %)",
                MathSize::Script => "\\scriptfont % is undefined (character %)",
                MathSize::ScriptScript => "\\scriptscriptfont % is undefined (character %)",
            };
            let help = "The formula that has just ended uses a family that has no font of this size. The character is left out.";
            let mut text = Vec::new();
            state.push_character(character.code, &mut text);
            Problem::new(headline, help)
                .with(i32::from(character.family))
                .with(text)
        }
    }
}
