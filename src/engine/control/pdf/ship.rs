//! Shipping pages and forms to the PDF file, and closing it.

use super::host::NO_OUTPUT;
use crate::base::flow::Flow;
use crate::base::parameters::IntParam;
use crate::base::path::TexPathBuf;
use crate::engine::Engine;
use crate::engine::History;
use crate::engine::job_files::banner;
use crate::engine::scan::file_name::quoted;
use crate::engine::steps::Effect;
use crate::engine::transcript::problem::Problem;
use crate::output::pdf::{
    Canvas, Closing, Commitment, Gamma, ImageSettings, OutputMode, Painter, PdfHost, PdfSpool,
    PdfVersion, Precision, Raster,
};
use crate::output::synctex::{Sheet, walk_and_record};
use crate::typeset::BoxNode;
use crate::typeset::pack::DirectionProblems;
use crate::typeset::pdf_node::ObjectId;

/// Forms within forms that are shipped for one page.
const MAX_FORM_NESTING: usize = 1000;
/// For PK fonts, if `\pdfpkresolution` and `texmf.cnf` give none.
const DEFAULT_RESOLUTION: usize = 72;

impl Engine {
    /// Once anything has been written, the kind of output cannot change. pdfTeX calls
    /// this `fix_pdfoutput`.
    pub(crate) fn fix_output_format(&mut self) -> Flow {
        let now = OutputMode {
            pdf: self.int(IntParam::PdfOutput),
            draft: self.int(IntParam::PdfDraftMode),
        };
        let fixed = *self.lasting.output.pdf.fixed.output.get_or_insert(now);
        if fixed == now {
            return Ok(());
        }

        let changed = if fixed.pdf == now.pdf {
            "pdfdraftmode"
        } else {
            "pdfoutput"
        };
        Err(self.pdf_error(
            "setup",
            format!("\\{changed} can only be changed before anything is written to the output"),
        ))
    }

    /// Comes before every object. pdfTeX calls this `check_pdfversion`.
    pub(super) fn prepare_to_write(&mut self) -> Flow<ImageSettings> {
        let fixed = self.lasting.output.pdf.fixed.images;
        let settings = fixed.map_or_else(|| self.fix_file_settings(), Ok)?;
        if settings.version != self.pdf_version() {
            return Err(self.pdf_error(
                "setup",
                "PDF version cannot be changed after data is written to the PDF file",
            ));
        }

        self.lasting.output.pdf.writer.compression =
            self.int(IntParam::PdfCompressLevel).clamp(0, 9) as u8;
        Ok(settings)
    }

    fn pdf_version(&self) -> PdfVersion {
        PdfVersion::new(
            self.int(IntParam::PdfMajorVersion),
            self.int(IntParam::PdfMinorVersion),
        )
    }

    fn fix_file_settings(&mut self) -> Flow<ImageSettings> {
        for (parameter, valid, usual) in [
            (IntParam::PdfMajorVersion, 1..=i32::MAX, 1),
            (IntParam::PdfMinorVersion, 0..=9, 4),
        ] {
            let value = self.int(parameter);
            if !valid.contains(&value) {
                let problem = Problem::new(
                    "pdfTeX error (invalid %)% (%)",
                    format!("No PDF version has this number. {usual} is used."),
                );
                self.error(problem.with(parameter.name()).with("\n").with(value))?;
                self.lasting.state.overwrite_int(parameter, usual);
            }
        }

        let version = self.pdf_version();
        let mut packing = self.int(IntParam::PdfObjCompressLevel).clamp(0, 3) as u8;
        if packing > 0 && version < PdfVersion::V1_5 {
            let message = b"\\pdfobjcompresslevel > 0 requires PDF-1.5 or greater. Object streams disabled now.";
            self.pdf_warning("Object streams", message, true, true);
            packing = 0;
        }

        if self.lasting.job.name.is_none() {
            self.open_log()?;
        }

        self.fix_output_format()?;
        let state = &self.lasting.state;
        let document = &mut *self.lasting.output.pdf;
        let thousandths = |parameter| f64::from(state.int(parameter).clamp(1, 1_000_000)) / 1000.0;
        let gamma = Gamma {
            device: thousandths(IntParam::PdfGamma),
            assumed: thousandths(IntParam::PdfImageGamma),
        };

        let sixteen_bits = state.is_on(IntParam::PdfImageHicolor) && version >= PdfVersion::V1_5;
        let gamma = state.is_on(IntParam::PdfImageApplyGamma).then_some(gamma);
        document.writer.discarding = state.is_on(IntParam::PdfDraftMode);
        document.writer.packing = if document.writer.discarding {
            0
        } else {
            packing.max(document.writer.packing)
        };

        document.fixed.copies_included_fonts = state.is_on(IntParam::PdfInclusionCopyFonts);
        Ok(*document.fixed.images.insert(ImageSettings {
            version,
            sixteen_bits,
            gamma,
        }))
    }

    /// As the first page has fixed it, or else as the parameters stand.
    pub(super) fn raster(&self) -> Raster {
        self.lasting.output.pdf.fixed.raster.unwrap_or_else(|| {
            let resolution = match self.int(IntParam::PdfPkResolution) {
                0 => self
                    .outside
                    .files
                    .number("pk_dpi")
                    .unwrap_or(DEFAULT_RESOLUTION)
                    .min(8000) as i32,
                given => given,
            };
            Raster {
                precision: Precision::new(self.int(IntParam::PdfDecimalDigits)),
                resolution: resolution.clamp(72, 8000),
                release: self.outside.files.release(),
            }
        })
    }

    fn prepare_to_draw(&mut self) -> Flow<(ImageSettings, Raster)> {
        let settings = self.prepare_to_write()?;
        let raster = self.raster();
        self.fix_output_format()?;
        self.prepare_magnification()?;

        let wants_suffix = self.is_on(IntParam::PdfUniqueResName);
        if self
            .lasting
            .output
            .pdf
            .fixed
            .raster
            .replace(raster)
            .is_none()
            && wants_suffix
        {
            let date = self.read_creation_date();
            let job = [
                self.lasting.job.name.as_deref().unwrap_or_default(),
                date.as_bytes(),
            ]
            .concat();
            let letters = xxhash_rust::xxh3::xxh3_64(&job)
                .to_le_bytes()
                .map(|byte| b'a' + byte % 26);
            self.lasting.output.pdf.fixed.resource_suffix = letters[..6].to_vec();
        }
        Ok((settings, raster))
    }

    pub(crate) fn ship_to_pdf(
        &mut self,
        page: &BoxNode,
        sheet: Option<&mut Sheet>,
    ) -> Flow<DirectionProblems> {
        if !self.acts_as_pdftex() {
            return self.ship_with_specials(page, sheet);
        }

        let (settings, raster) = self.prepare_to_draw()?;
        if self.outside.pdf.is_none() && !self.lasting.output.pdf.writer.discarding {
            self.open_pdf(settings.version)?;
        }

        let canvas = self.with_pdf(|document, engine| document.begin_page(engine, page, raster))?;
        let problems = self.paint(canvas, page, sheet, 0)?;
        self.spool_pdf();
        Ok(problems)
    }

    pub(crate) fn open_pdf(&mut self, version: PdfVersion) -> Flow {
        let file = self.job_file(".pdf")?;
        self.note_effect(|| Effect::OpenPdf(version));
        let commitment = match self.outside.observer {
            Some(_) => Commitment::Tentative,
            None => Commitment::Firm,
        };

        let output = &mut self.lasting.output;
        output.path = Some(file.path().to_owned());
        self.outside.pdf = Some(PdfSpool::new(file, &mut output.pdf, version, commitment));
        Ok(())
    }

    /// Ships a form unless that has been done.
    pub(super) fn ship_form(&mut self, id: ObjectId, nesting: usize) -> Flow {
        let Some(form) = self.lasting.output.pdf.take_form(id) else {
            return Ok(());
        };
        if nesting > MAX_FORM_NESTING {
            return Err(self.overflow("nesting of PDF forms", MAX_FORM_NESTING));
        }

        let was_traced = self.announce_shipment(&form.content, false);
        let (_, raster) = self.prepare_to_draw()?;
        if self.accepts_page(&form.content)? {
            let canvas = self.lasting.output.pdf.begin_form(id, &form, raster);
            let mut sheet = self.new_form_sheet();
            let problems = self.paint(canvas, &form.content, sheet.as_mut(), nesting)?;
            sheet.map_or(Ok(()), |sheet| self.add_form_sheet(id, sheet))?;
            self.report_direction_problems(problems);
        }
        self.conclude_shipment(was_traced, false);
        Ok(())
    }

    fn paint(
        &mut self,
        mut canvas: Canvas,
        content: &BoxNode,
        sheet: Option<&mut Sheet>,
        nesting: usize,
    ) -> Flow<DirectionProblems> {
        let start = canvas.start;
        let mut painter = Painter {
            canvas: &mut canvas,
            failure: None,
        };
        let problems = walk_and_record(self, &mut painter, content, start, sheet);

        let problems = problems.map_err(|stop| {
            painter
                .failure
                .map_or(stop, |failure| self.pdf_failure(failure))
        })?;
        self.with_pdf(|document, engine| document.end_contents(engine, &mut canvas))?;
        canvas
            .forms
            .iter()
            .try_for_each(|&form| self.ship_form(form, nesting + 1))?;

        for &image in &canvas.images {
            self.with_pdf(|document, engine| document.write_image(engine, image))?;
        }
        self.with_pdf(|document, engine| document.end_canvas(engine, canvas))?;
        Ok(problems)
    }

    /// Whether the job's output is a PDF file, or would have been.
    pub(crate) fn has_chosen_pdf(&self) -> bool {
        self.lasting
            .output
            .pdf
            .fixed
            .output
            .map_or(self.writes_pdf(), |mode| mode.pdf > 0)
    }

    /// Ends the PDF file, says so, and gives its path. A file that is not complete is
    /// thrown away.
    pub(crate) fn finish_pdf(&mut self) -> Flow<Option<TexPathBuf>> {
        let is_complete = if self.lasting.transcript.history() == History::FatalError {
            Ok(false)
        } else {
            self.complete_pdf()
        };
        let path = self.lasting.output.path.take();
        if is_complete == Ok(true) {
            return Ok(path);
        }

        if let Some(spool) = self.outside.pdf.take() {
            spool.abandon(&mut self.lasting.output.pdf);
        }
        if let Some(path) = path {
            self.outside.files.discard_output(&path);
        }

        if self.lasting.transcript.history() == History::FatalError
            && !self.lasting.output.pdf.has_reported_no_file
        {
            self.print_error_start();
            self.out().print(NO_OUTPUT);
        }
        is_complete.map(|_| None)
    }

    fn complete_pdf(&mut self) -> Flow<bool> {
        let pages = self.lasting.output.pdf.page_count();
        let path = self.lasting.output.path.clone();
        if pages == 0 {
            self.out().print_nl("No pages of output.");
            return Ok(false);
        }
        let Some(path) = path else {
            self.pdf_warning(
                "",
                b"\\pdfdraftmode enabled, not changing output pdf",
                true,
                true,
            );
            return Ok(false);
        };
        if self
            .outside
            .observer
            .as_mut()
            .is_some_and(|observer| !observer.output_is_wanted(&mut self.outside.files))
        {
            return Ok(false);
        }
        if self.acts_as_pdftex() {
            self.prepare_to_write()?;
        }

        let date = self.outside.settings.clock.creation_date();
        let job_name = self.lasting.job.name.clone().unwrap_or_default();
        let closing = Closing {
            date: &date,
            banner: &banner(self.outside.settings.program, self.outside.files.release()),
            job_name: &job_name,
        };
        self.with_pdf(|document, engine| document.finish(engine, &closing))?;
        let Some(spool) = self.outside.pdf.take() else {
            return Ok(false);
        };
        let bytes = self.with_pdf(|document, _| spool.finish(document))?;

        let out = self.out();
        out.print_nl("Output written on ");
        out.print_bytes(&quoted(&path));
        write!(
            out,
            " ({pages} page{}, {bytes} bytes).",
            if pages == 1 { "" } else { "s" }
        );
        Ok(true)
    }
}
