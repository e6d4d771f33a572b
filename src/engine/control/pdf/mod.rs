//! The primitives that shape a PDF file.

mod fonts;
mod host;
mod inquiries;
mod navigation;
mod objects;
mod ship;
mod specials;

use crate::base::flow::Flow;
use crate::base::parameters::IntParam;
use crate::base::token::Token;
use crate::engine::Engine;
use crate::engine::state::command::{Command, PdfCommand};
use crate::engine::transcript::problem::Problem;
use crate::typeset::pdf_node::{ColorChange, LiteralMode, PdfNode};
use crate::typeset::{Node, Rule, Whatsit};

impl Engine {
    /// `name` is the token that has `command` as its meaning.
    pub(crate) fn pdf_command(&mut self, name: Token, command: PdfCommand) -> Flow {
        use PdfCommand::*;

        self.check_pdf_mode(command)?;
        let node = match command {
            Literal => self.scan_literal(name)?,
            ColorStack => return self.append_color_change(name),
            SetMatrix => PdfNode::SetMatrix(self.scan_pdf_text(name)?),
            Save => PdfNode::Save,
            Restore => PdfNode::Restore,
            Obj => return self.define_pdf_object(name).map(drop),
            XForm => return self.define_form(name).map(drop),
            XImage => return self.define_image(name).map(drop),
            RefObj => self.scan_reference(|document, id| document.object_node(id))?,
            RefXForm => self.scan_reference(|document, id| document.form_node(id))?,
            RefXImage => self.scan_reference(|document, id| document.image_node(id))?,
            Annot => return self.append_annotation(name),
            StartLink | EndLink if self.mode().is_vertical() => {
                let primitive = if command == StartLink { "start" } else { "end" };
                return Err(self.pdf_error(
                    "ext1",
                    format!("\\pdf{primitive}link cannot be used in vertical mode"),
                ));
            }
            StartLink => self.scan_link(name)?,
            EndLink => PdfNode::EndLink,
            RunningLinkOn | RunningLinkOff => PdfNode::RunningLinks(command == RunningLinkOn),
            Dest => return self.append_destination(name),
            Outline => return self.add_bookmark(name),
            Thread => PdfNode::Bead(self.scan_bead(name)?),
            StartThread => PdfNode::StartThread(self.scan_bead(name)?),
            EndThread => PdfNode::EndThread,
            SnapRefPoint => PdfNode::SnapReference,
            SnapY => match self.scan_glue()? {
                glue if glue.width.0 < 0 => {
                    return Err(self.pdf_error("ext1", "negative snap glue"));
                }
                glue => PdfNode::Snap(glue),
            },
            SnapYComp => PdfNode::SnapCompensation(self.scan_int()?.clamp(0, 1000)),
            InterwordSpaceOn | InterwordSpaceOff => {
                PdfNode::InterwordSpaces(command == InterwordSpaceOn)
            }
            FakeSpace => PdfNode::FakeSpace,
            Info | Catalog | Names | Trailer | TrailerId => {
                return self.extend_dictionary(name, command);
            }
            FontExpand => return self.expand_font(),
            FontAttr => return self.set_font_attributes(name),
            IncludeChars => return self.include_characters(name),
            NoBuiltinToUnicode => return self.suppress_unicode_map(),
            GlyphToUnicode => return self.define_glyph_meaning(name),
            MapFile | MapLine => return self.change_font_map(name, command == MapFile),
            SpaceFont => return self.set_space_font(name),
        };

        self.append_pdf_node(node);
        Ok(())
    }

    pub(crate) fn writes_pdf(&self) -> bool {
        self.is_on(IntParam::PdfOutput)
    }

    /// pdfTeX calls this `check_pdfoutput`.
    fn check_pdf_mode(&mut self, command: PdfCommand) -> Flow {
        use PdfCommand::*;
        const COMPLAINT: &str = "not allowed in DVI mode (\\pdfoutput <= 0)";

        if self.writes_pdf() || matches!(command, FontExpand | GlyphToUnicode) {
            return Ok(());
        }

        let printed = self.text_of(|out| out.print_command(Command::Pdf(command)));
        let start = printed
            .windows(3)
            .position(|letters| letters == b"pdf")
            .unwrap_or(0);
        let primitive = format!("\\{}", printed[start..].escape_ascii());

        if matches!(command, Info | Catalog | Trailer | TrailerId) {
            self.pdf_warning(
                &primitive,
                format!("{COMPLAINT}; ignoring it").as_bytes(),
                true,
                true,
            );
            return Ok(());
        }
        Err(self.pdf_error(&primitive, COMPLAINT))
    }

    fn append_pdf_node(&mut self, node: PdfNode) {
        self.append_node(Node::Whatsit(Whatsit::Pdf(Box::new(node))));
    }

    /// The text after `keyword`, if that comes next.
    /// A text that goes into the file as it is, and so may refer to objects.
    fn scan_pdf_text(&mut self, name: Token) -> Flow<Vec<u8>> {
        let text = self.scan_string(name)?;
        self.lasting.output.pdf.writer.show_references_in(&text);
        Ok(text)
    }

    fn scan_keyed_text(&mut self, name: Token, keyword: &str) -> Flow<Option<Vec<u8>>> {
        self.scan_keyword(keyword)?
            .then(|| self.scan_pdf_text(name))
            .transpose()
    }

    /// The value of the first of the keywords that comes next.
    fn scan_choice<T: Copy>(&mut self, choices: &[(&str, T)]) -> Flow<Option<T>> {
        for &(keyword, value) in choices {
            if self.scan_keyword(keyword)? {
                return Ok(Some(value));
            }
        }
        Ok(None)
    }

    /// A rule's keywords, with running dimensions where none is given.
    fn scan_area(&mut self) -> Flow<Rule> {
        let mut area = Rule::new(Rule::RUNNING, Rule::RUNNING, Rule::RUNNING);
        self.scan_rule_sizes(&mut area)?;
        Ok(area)
    }

    fn scan_literal_mode(&mut self) -> Flow<LiteralMode> {
        let modes = [("direct", LiteralMode::Direct), ("page", LiteralMode::Page)];
        Ok(self.scan_choice(&modes)?.unwrap_or(LiteralMode::Origin))
    }

    fn scan_literal(&mut self, name: Token) -> Flow<PdfNode> {
        let is_late = self.scan_keyword("shipout")?;
        let mode = self.scan_literal_mode()?;
        Ok(match is_late {
            true => PdfNode::LateLiteral(mode, self.scan_token_list(name, false)?),
            false => PdfNode::Literal(mode, self.scan_pdf_text(name)?),
        })
    }

    fn append_color_change(&mut self, name: Token) -> Flow {
        const HELP: &str =
            "Stack 0 always exists, and is used instead. \\pdfcolorstackinit makes others.";

        let number = self.scan_int()?;
        let count = self.lasting.output.pdf.colors.count();
        let stack = match usize::try_from(number) {
            Ok(stack) if stack < count => stack,
            Ok(_) => self
                .error(Problem::new("Unknown color stack number %", HELP).with(number))
                .map(|()| 0)?,
            Err(_) => self
                .error(Problem::new("Invalid negative color stack number", HELP))
                .map(|()| 0)?,
        };

        let change = if let Some(color) = self.scan_keyed_text(name, "set")? {
            ColorChange::Set(color)
        } else if let Some(color) = self.scan_keyed_text(name, "push")? {
            ColorChange::Push(color)
        } else if self.scan_keyword("pop")? {
            ColorChange::Pop
        } else if self.scan_keyword("current")? {
            ColorChange::Current
        } else {
            let help = "One of set, push, pop and current must follow the stack's number. The command is left out.";
            return self.error(Problem::new("Color stack action is missing", help));
        };

        self.append_pdf_node(PdfNode::Color { stack, change });
        Ok(())
    }

    /// In DVI mode the text is read and dropped.
    fn extend_dictionary(&mut self, name: Token, command: PdfCommand) -> Flow {
        let text = self.scan_pdf_text(name)?;
        if self.writes_pdf() {
            let extras = &mut self.lasting.output.pdf.extras;
            let entries = match command {
                PdfCommand::Info => &mut extras.info,
                PdfCommand::Catalog => &mut extras.catalog,
                PdfCommand::Names => extras.names.get_or_insert_default(),
                PdfCommand::Trailer => &mut extras.trailer,
                _ => extras.identity.get_or_insert_default(),
            };
            entries.extend(text);
        }

        if command == PdfCommand::Catalog && self.scan_keyword("openaction")? {
            self.set_open_action(name)?;
        }
        Ok(())
    }
}
