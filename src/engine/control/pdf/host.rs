//! The engine as PDF output sees it, and the wording of that side's errors and warnings.

use crate::base::diagnostic::{Diagnostic, Severity, Topic};
use crate::base::flow::{Flow, Stop};
use crate::base::parameters::{IntParam, TokensParam};
use crate::base::token::TokenList;
use crate::engine::Engine;
use crate::engine::History;
use crate::engine::transcript::problem::Problem;
use crate::output::pdf::{Document, PdfError, PdfHost, PdfResult, Warning};
use crate::system::Files;

pub(super) const NO_OUTPUT: &str = " ==> Fatal error occurred, no output PDF file produced!";

impl PdfHost for Engine {
    #[inline(always)]
    fn with_document<T>(&mut self, act: impl FnOnce(&mut Document, &mut Self) -> T) -> T {
        let mut document = self.lasting.output.pdf.lend();
        let result = act(&mut document, self);
        self.lasting.output.pdf.give_back(document);
        result
    }

    fn files(&mut self) -> &mut Files {
        &mut self.outside.files
    }

    fn text(&mut self, parameter: TokensParam) -> Vec<u8> {
        let list = self.lasting.state.tokens(parameter);
        list.map_or_else(Vec::new, |list| {
            self.text_of(|out| out.print_list(list, usize::MAX))
        })
    }

    fn late_text(&mut self, tokens: &TokenList) -> Flow<Vec<u8>> {
        let expanded = self.expand_late(tokens)?;
        Ok(self.text_of(|out| out.print_tokens(&expanded, usize::MAX)))
    }

    fn magnification(&mut self) -> Flow<i32> {
        self.prepare_magnification()
    }

    fn acts_as_pdftex(&self) -> bool {
        !self.lasting.state.dialects.xetex
    }

    #[cold]
    fn warn(&mut self, warning: Warning) {
        match warning {
            Warning::Usage { message, .. } if !self.acts_as_pdftex() => {
                self.driver_warning(b"", &message)
            }
            Warning::File { name, message } if !self.acts_as_pdftex() => {
                self.driver_warning(&name, &message)
            }
            Warning::Usage { topic, message } => {
                self.pdf_warning(topic, message.as_bytes(), true, true)
            }
            Warning::File { name, message } => {
                self.out().print_ln();
                self.out().print_ln();
                self.print_about_file("pdfTeX warning", &name, &message);
                self.end_report(Severity::Warning, Topic::General);
                self.out().print_ln();
            }
            Warning::DuplicateDestination(_) if self.is_on(IntParam::PdfSuppressWarningDupDest) => {
            }
            Warning::DuplicateDestination(label) => {
                let message = format!(
                    "destination with the same identifier ({label}) has been already used, duplicate ignored"
                );
                self.pdf_warning("ext4", message.as_bytes(), true, true);
                self.show_context();
            }
        }
    }
}

impl Engine {
    /// Runs an operation on the document, and reports its failure. It must not expand
    /// anything.
    pub(super) fn with_pdf<T>(
        &mut self,
        act: impl FnOnce(&mut Document, &mut Self) -> PdfResult<T>,
    ) -> Flow<T> {
        let result = self.with_document(act);
        if self.lasting.output.pdf.writer.has_full_batch() {
            self.spool_pdf();
        }
        result.map_err(|failure| self.pdf_failure(failure))
    }

    /// Hands the queued objects to the file, if that is open.
    pub(crate) fn spool_pdf(&mut self) {
        if let Some(spool) = &mut self.outside.pdf {
            spool.take_queue(&mut self.lasting.output.pdf);
        }
    }

    /// What xdvipdfmx would say on the terminal.
    fn driver_warning(&mut self, name: &[u8], message: &str) {
        self.out().print_ln();
        self.print_about_file("PDF warning", name, message);
        self.end_report(Severity::Warning, Topic::General);
        self.out().print_ln();
    }

    /// Begins a report, whose headline leaves out the program's name.
    fn print_about_file(&mut self, start: &str, name: &[u8], message: &str) {
        let program = self.outside.files.setup().program_name.clone();
        write!(self.out(), "{start}: {program}");
        if !name.is_empty() {
            self.out().print(" (file ");
            self.out().print_bytes(name);
            self.out().print(")");
        }

        self.out().print(": ");
        self.begin_report();
        if let Some(headline) = self
            .lasting
            .printer
            .copy
            .as_mut()
            .filter(|_| !name.is_empty())
        {
            headline.extend([name, b": "].concat());
        }
        self.out().print(message);
    }

    #[cold]
    pub(super) fn pdf_failure(&mut self, failure: PdfError) -> Stop {
        match failure {
            PdfError::Stopped => Stop,
            PdfError::Usage { topic, message } => self.pdf_error(topic, message),
            PdfError::Output(cause) => {
                self.fatal_problem(Problem::new("I can't write the PDF file", cause))
            }
            // pdfTeX shows no context for these.
            PdfError::File { name, cause } => {
                self.reset_target();
                self.out().print_ln();
                let start = if self.acts_as_pdftex() {
                    "!pdfTeX error"
                } else {
                    "!PDF error"
                };
                self.print_about_file(start, &name, &cause);

                if let Some(diagnostic) = self.take_report(Severity::Error, Topic::Fatal) {
                    let suggestion = self
                        .outside
                        .files
                        .locate(crate::system::FileKind::Tex, &name)
                        .map_or_else(|| self.outside.files.similar_name(&name), |_| None);
                    self.report(Diagnostic {
                        suggestion,
                        subject: Some(name).filter(|name| !name.is_empty()),
                        ..diagnostic
                    });
                }

                self.out().print_nl(NO_OUTPUT);
                self.out().print_ln();
                self.lasting.output.pdf.has_reported_no_file = true;
                self.lasting.transcript.note(History::FatalError);
                Stop
            }
        }
    }
}
