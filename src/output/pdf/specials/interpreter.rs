//! Draws one page, and hands each special to its handler.

use super::graphics::OpenForm;
use super::page_list::Mark;
use super::phantoms::DviReader;
use super::plane::{Area, Matrix, Position, big_points};
use super::scanner::Scanner;
use super::setup::Paper;
use super::surface::Surface;
use super::value::{Dictionary, Value};
use super::{Fault, Outcome, PageList, Specials};
use crate::base::arith::Scaled;
use crate::output::Point;
use crate::output::pdf::Document;
use crate::output::pdf::error::PdfResult;
use crate::output::pdf::host::{PdfHost, Warning};
use crate::output::pdf::syntax::{ObjectId, Syntax};
use crate::typeset::Axis;

/// Of a special, as a warning quotes it.
const MAX_QUOTED_CHARACTERS: usize = 60;

pub struct Interpreter<'a, H> {
    pub host: &'a mut H,
    pub document: &'a mut Document,
    pub lasting: &'a mut Specials,
    pub page: OpenPage,
    /// The page's, or that of the innermost form.
    pub surface: Surface,
    pub forms: Vec<OpenForm>,
    /// The places that `pdf:bcontent` has made the origin, the latest last.
    pub origins: Vec<Position>,
    /// The factors that `x:escale` has to undo.
    pub scales: Vec<[f64; 2]>,
    /// Where the special stands that is being carried out.
    pub at: Point,
    pub reader: DviReader,
    pub magnification: f64,
}

pub struct OpenPage {
    pub id: ObjectId,
    pub paper: Paper,
    /// What the document adds to the page's dictionary.
    pub entries: Dictionary,
    pub annotations: Vec<Value>,
    pub beads: Vec<Value>,
}

impl<'a, H: PdfHost> Interpreter<'a, H> {
    pub fn new(
        host: &'a mut H,
        document: &'a mut Document,
        lasting: &'a mut Specials,
        list: &PageList,
        paper: Paper,
    ) -> Self {
        let page = OpenPage {
            id: document.page_id(document.page_count() + 1),
            paper,
            entries: Dictionary::default(),
            annotations: Vec::new(),
            beads: Vec::new(),
        };

        Self {
            surface: Surface::new(document.writer.reserve()),
            host,
            document,
            lasting,
            page,
            forms: Vec::new(),
            origins: Vec::new(),
            scales: Vec::new(),
            at: Point::default(),
            reader: DviReader::default(),
            magnification: list.magnification,
        }
    }

    pub fn draw(mut self, list: &PageList) -> PdfResult {
        self.surface.save();
        self.surface.transform(self.page.paper.matrix);
        self.restate_graphics();
        self.restate_color_stacks();

        for (at, mark) in &list.marks {
            self.draw_mark(mark, *at, list)?;
        }

        while !self.forms.is_empty() {
            self.warn_once(
                b"pdf:bxobj",
                "a form is still open at the end of its page".into(),
            );
            self.close_form(Dictionary::default());
        }
        self.write_page();
        Ok(())
    }

    #[inline]
    fn draw_mark(&mut self, mark: &Mark, at: Point, page: &PageList) -> PdfResult {
        match *mark {
            Mark::BeginBox => self.reader.enter_box(),
            Mark::EndBox => self.leave_box(),
            Mark::Across => self.move_across(at.h),
            Mark::Down => self.reader.at.v = at.v,
            Mark::Char { glyph, width } => {
                self.reader.font = glyph.font;
                self.travel(at, width);
                self.character(glyph, at, 0)?;
            }
            Mark::Run(ref noted) => {
                let run = page.run(noted);
                self.reader.font = run.font;
                self.travel(at, run.advance);
                self.glyph_run(&run, at)?;
            }
            Mark::Rule {
                width,
                height,
                list,
            } => {
                self.travel(at, width * i32::from(list == Axis::Horizontal));
                self.rule(at, width, height);
            }
            Mark::Special(ref text) => {
                self.travel(at, Scaled::ZERO);
                self.special(text, at)?;
            }
        }
        Ok(())
    }

    /// In the coordinates of the content stream.
    #[inline]
    pub fn position(&self, at: Point) -> Position {
        Position::from(at).seen_from(self.origins.last().copied().unwrap_or_default())
    }

    pub fn here(&self) -> Position {
        self.position(self.at)
    }

    pub fn rule(&mut self, at: Point, width: Scaled, height: Scaled) {
        let area = Area::of_box(
            self.position(at),
            big_points(width),
            big_points(height),
            0.0,
        );
        self.surface.rule(area);
    }

    fn write_page(self) {
        let Self {
            document,
            lasting,
            mut page,
            surface,
            ..
        } = self;
        let writer = &mut document.writer;
        let (drawing, mut resources) = surface.finish();

        let mut content = Vec::with_capacity(drawing.len() + 64);
        content.line(&lasting.page_opening);
        lasting
            .colors
            .put_background(&mut content, page.paper.area, &mut resources);
        content.put(drawing).line(&lasting.page_closing);

        let stream = writer.reserve();
        writer.stream(stream, Vec::new(), content);
        resources.merge(lasting.common_resources.clone());
        let resources = resources.write(&mut lasting.objects, writer);

        let entries = &mut page.entries;
        entries.set("Type", Value::name("Page"));
        entries.set(
            "Parent",
            Value::Reference(document.pages.add(page.id, writer)),
        );
        entries.set("Contents", Value::Reference(stream));
        entries.set("Resources", Value::Reference(resources));
        entries.set_default("MediaBox", page.paper.area.to_value());
        for (key, list) in [("Annots", page.annotations), ("B", page.beads)] {
            if !list.is_empty() {
                entries.set(key, Value::Array(list));
            }
        }
        writer.dictionary(page.id, &entries.entries());
    }

    pub fn special(&mut self, special: &[u8], at: Point) -> PdfResult {
        self.host.poll()?;
        self.at = at;

        let cause = match self.carry_out(&mut Scanner::new(special)) {
            Ok(()) => return Ok(()),
            Err(Fault::Fatal(failure)) => return Err(failure),
            Err(Fault::Unknown) if kind_of(special) == b"ps" => {
                "PostScript code, such as that of PSTricks, cannot be drawn".into()
            }
            Err(Fault::Unknown) => "it is not known".into(),
            Err(Fault::Expected(what)) => format!("{what} was expected"),
            Err(Fault::Refused(cause)) => cause,
        };

        let text = String::from_utf8_lossy(special.trim_ascii());
        let quoted: String = text.chars().take(MAX_QUOTED_CHARACTERS).collect();
        let rest = if quoted.len() < text.len() { "..." } else { "" };
        self.warn_once(
            &kind_of(special),
            format!("\\special{{{quoted}{rest}}} is left out: {cause}"),
        );
        Ok(())
    }

    pub fn warn_once(&mut self, kind: &[u8], message: String) {
        if self.lasting.warned_of.insert(kind.to_vec()) {
            let page = self.document.page_count() + 1;
            self.host.warn(Warning::usage(
                "special",
                format!("on page {page}, {message}"),
            ));
        }
    }

    fn carry_out(&mut self, text: &mut Scanner) -> Outcome {
        if text.is_at_end() {
            return Ok(());
        }

        match text.word().ok_or(Fault::Unknown)? {
            b"pdf" if text.eat(":") => self.pdf_special(text),
            b"x" if text.eat(":") => self.xetex_special(text),
            b"color" => self.dvips_color(text),
            b"background" => self.dvips_background(text),
            b"pdfcolorstackinit" => self.create_color_stack(text),
            b"pdfcolorstack" => self.use_color_stack(text),
            b"PSfile" | b"psfile" => self.postscript_figure(text),
            b"dvipdfmx" if text.eat(":catch_phantom") => self.catch_phantoms(text),
            // These were read before the page was begun.
            b"papersize" | b"landscape" => Ok(()),
            b"dvipdfmx" if text.eat(":") && text.eat("config") => Ok(()),
            // A source special is meant for a DVI viewer.
            b"src" => Ok(()),
            _ => Err(Fault::Unknown),
        }
    }

    fn pdf_special(&mut self, text: &mut Scanner) -> Outcome {
        match text.word().ok_or(Fault::Unknown)? {
            b"code" => self.surface.code(text.rest()),
            b"direct" | b"page" if text.eat(":") => self.surface.code(text.rest()),
            b"literal" => self.literal(text),
            b"content" => self.isolated_literal(text),
            b"bcontent" => self.begin_content(),
            b"econtent" => self.end_content()?,
            b"btrans" | b"bt" | b"begintrans" | b"begintransform" => {
                self.begin_transformation(text)?
            }
            b"etrans" | b"et" | b"endtrans" | b"endtransform" => self.restore()?,
            b"bxgstate" => self.push_graphics_state(text)?,
            b"exgstate" => self.pop_graphics_state()?,
            b"bop" => self.lasting.page_opening = text.rest().to_vec(),
            b"eop" => self.lasting.page_closing = text.rest().to_vec(),

            b"bcolor" | b"bc" | b"begincolor" | b"bgray" | b"bg" | b"begingray" => {
                self.begin_color(text)?
            }
            b"scolor" | b"sc" | b"setcolor" => self.replace_color(text)?,
            b"ecolor" | b"ec" | b"endcolor" | b"egray" | b"eg" | b"endgray" => self.pop_inks(),
            b"bgcolor" | b"bgc" | b"bbc" | b"bbg" => self.background(text)?,

            b"image" | b"img" | b"epdf" => self.image(text)?,
            b"bxobj" | b"beginxobj" | b"bform" => self.begin_form(text)?,
            b"exobj" | b"endxobj" | b"eform" => self.end_form(text)?,
            b"uxobj" | b"usexobj" => self.use_picture(text)?,

            b"obj" | b"object" => self.define_object(text)?,
            b"stream" => self.define_stream(text)?,
            b"fstream" => self.define_file_stream(text)?,
            b"put" => self.put(text)?,
            b"close" => self.close_object(text)?,
            b"docinfo" => self.add_information(text)?,
            b"docview" => self.add_to_catalog(text)?,
            b"pageresources" => self.lasting.common_resources = self.dictionary(text)?,
            b"tounicode" => self.choose_text_encoding(text)?,

            b"ann" | b"annot" | b"annotate" | b"annotation" => self.annotation(text)?,
            b"bann" | b"bannot" | b"beginann" => self.begin_link(text)?,
            b"eann" | b"eannot" | b"endann" => self.end_link()?,
            b"xann" | b"xannot" | b"extendann" => self.add_to_link(text)?,
            b"link" => self.lasting.links.are_suspended = false,
            b"nolink" => self.lasting.links.are_suspended = true,
            b"dest" | b"destination" => self.destination(text)?,
            b"names" => self.add_names(text)?,
            b"out" | b"outline" => self.bookmark(text)?,
            b"art" | b"article" => self.article(text)?,
            b"bead" | b"thread" => self.bead(text)?,

            b"mapline" => self.map_line(text),
            b"mapfile" => self.map_file(text)?,
            b"encrypt" => return Err("the file is written without encryption".into()),
            // These were read before the page was begun.
            b"pagesize" | b"majorversion" | b"minorversion" | b"trailerid" => {}
            _ => return Err(Fault::Unknown),
        }
        Ok(())
    }

    fn xetex_special(&mut self, text: &mut Scanner) -> Outcome {
        match text.word().ok_or(Fault::Unknown)? {
            b"gsave" => self.surface.save(),
            b"grestore" => self.restore()?,
            b"rotate" => self.transform_in_place(Matrix::rotation(text.number()?)),
            b"scale" => self.transform_in_place(Matrix::scale(text.number()?, text.number()?)),
            b"bscale" => self.begin_scale(text.numbers()?),
            b"escale" => self.end_scale()?,
            b"renderingmode" => self.rendering_mode(text)?,
            b"backgroundcolor" => self.background(text)?,
            b"fontmapline" => self.map_line(text),
            b"fontmapfile" => self.map_file(text)?,
            b"papersize" => {}
            _ => return Err(Fault::Unknown),
        }
        Ok(())
    }
}

/// Specials of one kind share a warning. All that holds PostScript is of one kind.
fn kind_of(special: &[u8]) -> Vec<u8> {
    let mut text = Scanner::new(special);
    let is_postscript = ["\"", "!", "ps:", "PS:", "pst:", "PST:", "header"]
        .iter()
        .any(|start| text.eat(start));
    if is_postscript {
        return b"ps".to_vec();
    }

    let family = text.word().unwrap_or_default();
    let has_commands = matches!(family, b"pdf" | b"x") && text.eat(":");
    let command = text.word().filter(|_| has_commands).unwrap_or_default();
    [family, b":", command].concat()
}
