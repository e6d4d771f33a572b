//! `\shipout`, and the DVI file.

use crate::base::arith::Scaled;
use crate::base::flow::{Flow, Stop};
use crate::base::parameters::IntParam;
use crate::base::path::TexPathBuf;
use crate::engine::Engine;
use crate::engine::scan::file_name::quoted;
use crate::engine::steps::Effect;
use crate::engine::transcript::problem::Problem;
use crate::output::dvi::{DviSpool, DviVersion, DviWriter};
use crate::output::synctex::Sheet;
use crate::output::{ShipHost, is_huge};
use crate::system::OutputFile;
use crate::typeset::list::free_list;
use crate::typeset::native::prepare_for_shipping;
use crate::typeset::pack::DirectionProblems;
use crate::typeset::show::{show_box, show_deleted_box};
use crate::typeset::{BoxNode, Failure, Glyph, TypesetHost, Whatsit, WhatsitText};

impl Engine {
    pub(super) fn ship_out(&mut self, mut page: BoxNode) -> Flow {
        self.fix_output_format()?;
        let is_traced = self.announce_shipment(&page, true);
        if self.accepts_page(&page)? {
            if self.is_xetex() {
                prepare_for_shipping(self, &mut page);
            }

            let mut sheet = self.new_sheet();
            let problems = if self.writes_pdf() {
                self.ship_to_pdf(&page, sheet.as_mut())
                    .inspect(|_| free_list(page.list))?
            } else {
                self.ship_to_dvi(page, sheet.as_mut())?
            };
            self.count_page();
            sheet.map_or(Ok(()), |sheet| self.add_sheet(sheet))?;
            self.report_direction_problems(problems);
        }

        self.conclude_shipment(is_traced, true);
        Ok(())
    }

    /// Prints the page's numbers, or for a form nothing, and shows the box if
    /// `\tracingoutput` says so. True if it did.
    pub(crate) fn announce_shipment(&mut self, content: &BoxNode, is_page: bool) -> bool {
        let is_traced = self.is_on(IntParam::TracingOutput);
        let counts: Vec<i32> = (0..10).map(|number| self.count_register(number)).collect();
        let out = self.out();
        if is_traced {
            out.print_nl("");
            out.print_ln();
            out.print("Completed box being shipped out");
        }

        if is_page {
            if out.terminal_column() + 9 > out.line_width() {
                out.print_ln();
            } else if out.terminal_column() > 0 || out.log_column() > 0 {
                out.print(" ");
            }

            write!(out, "[{}", counts[0]);
            counts[1..=counts.iter().rposition(|&count| count != 0).unwrap_or(0)]
                .iter()
                .for_each(|count| write!(out, ".{count}"));
            out.flush_terminal();
        }

        if is_traced {
            out.print(if is_page { "]" } else { "" });
            out.begin_diagnostic();
            show_box(self, content);
            self.out().end_diagnostic(true);
        }
        is_traced
    }

    /// False, after an error, for a page that is too large.
    pub(crate) fn accepts_page(&mut self, page: &BoxNode) -> Flow<bool> {
        if !is_huge(self, page) {
            return Ok(true);
        }

        self.error(Problem::new(
            "Huge page cannot be shipped out",
            "A page can measure at most 16384pt, or 5.75 m, each way.",
        ))?;
        if !self.is_on(IntParam::TracingOutput) {
            show_deleted_box(self, page);
        }
        Ok(false)
    }

    pub(crate) fn count_page(&mut self) {
        self.lasting.output.pages += 1;
        self.stress_after_page();
        if let Some(observer) = &mut self.outside.observer {
            observer.page_shipped(self.lasting.output.pages);
        }
    }

    pub(crate) fn report_direction_problems(&mut self, problems: DirectionProblems) {
        if !problems.is_empty() {
            let out = self.out();
            out.print_ln();
            out.print_nl(&format!("{problems})"));
            out.print_ln();
        }
    }

    pub(crate) fn conclude_shipment(&mut self, was_traced: bool, is_page: bool) {
        self.lasting.nest.dead_cycles = 0;
        self.out()
            .print(if is_page && !was_traced { "]" } else { "" });
        self.lasting.printer.flush_terminal();
        if self.int(IntParam::TracingStats) > 1 {
            self.print_memory_usage();
        }
    }

    fn ship_to_dvi(&mut self, page: BoxNode, sheet: Option<&mut Sheet>) -> Flow<DirectionProblems> {
        let mut spool = match self.outside.dvi.take() {
            Some(spool) => spool,
            None => self.open_dvi()?,
        };

        let mut writer = self.lasting.output.dvi.lend();
        let problems = spool.ship(&mut writer, self, page, sheet);
        self.lasting.output.dvi.give_back(writer);
        self.outside.dvi = Some(spool);
        problems
    }

    pub(crate) fn open_dvi(&mut self) -> Flow<Box<DviSpool<OutputFile>>> {
        let (version, extension) = if self.is_xetex() {
            (DviVersion::Xdv, ".xdv")
        } else {
            (DviVersion::Dvi, ".dvi")
        };
        let mut file = self.job_file(extension)?;
        self.note_effect(|| Effect::OpenDvi);
        self.note_time_read();
        if self.outside.files.has_journal() {
            file.start_copying();
        }

        let magnification = self.prepare_magnification()?;
        let buffer_size = self.outside.settings.limits.dvi_buf_size;

        *self.lasting.output.dvi =
            DviWriter::new(version, buffer_size, magnification, &self.dvi_comment());
        self.lasting.output.path = Some(file.path().to_owned());
        Ok(Box::new(DviSpool::new(file)))
    }

    /// Waits for the second thread, which then holds nothing of the lasting state.
    pub(crate) fn recall_output(&mut self) -> Flow {
        if let Some(spool) = &mut self.outside.pdf {
            spool.recall(&mut self.lasting.output.pdf);
        }
        match self
            .outside
            .dvi
            .as_mut()
            .map(|spool| spool.recall(&mut self.lasting.output.dvi))
        {
            Some(Err(failure)) => Err(self.fail(failure)),
            _ => Ok(()),
        }
    }

    fn dvi_comment(&self) -> Vec<u8> {
        self.outside
            .settings
            .output_comment
            .clone()
            .unwrap_or_else(|| {
                let [year, month, day, time] = [
                    IntParam::Year,
                    IntParam::Month,
                    IntParam::Day,
                    IntParam::Time,
                ]
                .map(|part| self.int(part));
                let [month, day, hour, minute] =
                    [month, day, time / 60, time % 60].map(|part| part.unsigned_abs() % 100);
                let program = if self.is_xetex() { "XeTeX" } else { "TeX" };
                format!(" {program} output {year}.{month:02}.{day:02}:{hour:02}{minute:02}")
                    .into_bytes()
            })
    }

    /// Ends the output file, and gives its pages and its path.
    pub(crate) fn finish_output(&mut self) -> Flow<(u32, Option<TexPathBuf>)> {
        let path = if self.has_chosen_pdf() {
            self.finish_pdf()
        } else {
            self.finish_dvi()
        };
        self.finish_synctex(matches!(path, Ok(Some(_))));
        Ok((self.lasting.output.pages, path?))
    }

    /// Ends the DVI file, says so, and gives its path. If there is none, says that there
    /// were no pages.
    fn finish_dvi(&mut self) -> Flow<Option<TexPathBuf>> {
        let Some((spool, path)) = self.outside.dvi.take().zip(self.lasting.output.path.take())
        else {
            self.out().print_nl("No pages of output.");
            return Ok(None);
        };

        let magnification = self.prepare_magnification()?;
        let summary = spool
            .finish(&mut self.lasting.output.dvi, magnification)
            .map_err(|failure| self.fail(failure))?;
        // A page that a fatal error has cut short is in the file too.
        self.lasting.output.pages = summary.pages as u32;

        let out = self.out();
        out.print_nl("Output written on ");
        out.print_bytes(&quoted(&path));
        write!(
            out,
            " ({} page{}, {} bytes).",
            summary.pages,
            if summary.pages == 1 { "" } else { "s" },
            summary.bytes
        );
        Ok(Some(path))
    }
}

impl ShipHost for Engine {
    fn ligature_width(&mut self, glyph: Glyph) -> Scaled {
        self.lasting.fonts.metrics(glyph.font).width(glyph.code)
    }

    fn check_alarm(&mut self) -> Flow {
        self.heed_alarm()
    }

    fn refuse_pdf_node(&mut self) -> Stop {
        self.fail(Failure::PdfNodeInDvi)
    }

    fn perform(&mut self, whatsit: &Whatsit) -> Flow {
        self.carry_out(whatsit)
    }

    fn special_text(&mut self, text: &WhatsitText) -> Flow<Vec<u8>> {
        Engine::special_text(self, text)
    }

    fn save_position(&mut self, x: Scaled, y: Scaled) {
        self.lasting.pdftex.saved_x = x;
        self.lasting.pdftex.saved_y = y;
    }
}
