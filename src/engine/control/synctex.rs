//! When the SyncTeX file is begun, added to and closed, and how nodes get their places
//! for it.

use crate::base::flow::Flow;
use crate::base::parameters::IntParam;
use crate::base::path::{TexPath, TexPathBuf};
use crate::engine::Engine;
use crate::engine::scan::file_name::quoted;
use crate::engine::{History, Program};
use crate::output::synctex::{Sheet, SyncFile, SyncHeader, SyncOptions};
use crate::system::disk;
use crate::typeset::pdf_node::ObjectId;
use crate::typeset::{Node, SourceMark, TypesetHost};

impl Engine {
    /// Gives the present place to the nodes of the current list from `start` on.
    #[inline(always)]
    pub(super) fn note_source_from(&mut self, start: usize) {
        if self.int(IntParam::Synctex) != 0 {
            let place = self.source_mark();
            for node in self.lasting.nest.list.nodes.iter_mut().skip(start) {
                node.settle_at(place);
            }
        }
    }

    /// A copy of a rule counts as made here, while all other copies keep their places.
    /// Otherwise each `\strut` would lead to the line that set the font size.
    #[inline(always)]
    pub(super) fn note_source_of_copy(&self, list: &mut [Node]) {
        if self.int(IntParam::Synctex) != 0 {
            move_rules(list, self.source_mark());
        }
    }

    fn synctex_options(&self) -> SyncOptions {
        SyncOptions(self.outside.settings.synctex.unwrap_or(1))
    }

    /// Where the records of the next page go, if `\synctex` is on and `-synctex=0` does
    /// not overrule it.
    pub(super) fn new_sheet(&self) -> Option<Sheet> {
        let is_on = self.int(IntParam::Synctex) != 0 && self.outside.settings.synctex != Some(0);
        (is_on && !self.lasting.input.paths().is_empty())
            .then(|| Sheet::new(self.synctex_options(), self.lasting.state.dialects.etex))
    }

    /// The same for a PDF form.
    pub(super) fn new_form_sheet(&self) -> Option<Sheet> {
        self.new_sheet()
            .filter(|_| self.synctex_options().describes_forms())
    }

    /// Adds the page that has just been counted. Errors in writing are kept by the file,
    /// and reported at the end.
    pub(super) fn add_sheet(&mut self, sheet: &Sheet) -> Flow {
        let page = self.lasting.output.pages;
        if let Some(file) = self.synctex_file()? {
            _ = file.add_sheet(page, sheet);
        }
        Ok(())
    }

    pub(super) fn add_form_sheet(&mut self, form: ObjectId, sheet: &Sheet) -> Flow {
        if let Some(file) = self.synctex_file()? {
            _ = file.add_form(form, sheet);
        }
        Ok(())
    }

    /// The file, begun if need be, with every input so far listed in it.
    fn synctex_file(&mut self) -> Flow<Option<&mut SyncFile>> {
        if self.outside.synctex.is_none() {
            self.begin_synctex()?;
        }
        self.list_new_inputs();
        Ok(self.outside.synctex.as_mut().map(|(file, _)| file))
    }

    fn begin_synctex(&mut self) -> Flow {
        let options = self.synctex_options();
        let file = self.job_file(options.extension())?;
        let path = file.path().to_owned();

        let inputs = self.lasting.input.paths().iter();
        let preamble = SyncHeader {
            options,
            inputs: inputs.map(|path| absolute(path)).collect(),
            is_pdf: self.writes_pdf(),
            magnification: self.prepare_magnification()?,
        };
        self.outside.synctex = SyncFile::new(file, &preamble).ok().map(|file| (file, path));
        Ok(())
    }

    fn list_new_inputs(&mut self) {
        if let Some((file, _)) = &mut self.outside.synctex {
            let mut new_inputs = self.lasting.input.paths().iter().skip(file.inputs as usize);
            _ = new_inputs.try_for_each(|path| file.add_input(&absolute(path)));
        }
    }

    /// The file is kept only along with the pages that it describes, which in draft mode
    /// are not written themselves.
    pub(super) fn finish_synctex(&mut self, has_output: bool) {
        self.outdate_earlier_synctex();
        self.list_new_inputs();
        let Some((file, path)) = self.outside.synctex.take() else {
            return;
        };

        let is_whole_draft = self.is_on(IntParam::PdfDraftMode)
            && self.lasting.output.pages > 0
            && self.lasting.transcript.history() != History::FatalError;
        if file.finish().is_err() || !(has_output || is_whole_draft) {
            return self.outside.files.discard_output(&path);
        }

        // TeX Live prints this past TeX's own count of the columns.
        if self.lasting.printer.target.has_terminal() {
            let name = quoted(&path);
            let end: &[u8] = if name == path.as_bytes() { b"." } else { b"" };
            let line = [b"\nSyncTeX written on ", &name[..], end].concat();
            self.lasting.printer.raw_to_terminal(&line);
        }
    }

    /// A viewer would take an earlier run's file for this run's.
    fn outdate_earlier_synctex(&mut self) {
        if let Some(log) = &self.lasting.job.log_path
            && self.outside.settings.program != Program::Tex
        {
            let job = log.without_extension();
            let paths = SyncOptions::EXTENSIONS.map(|end| job.followed_by(end));
            self.outside.files.set_outdated(paths.into());
        }
    }
}

/// The path from the root, with any `./` left in.
fn absolute(path: &TexPath) -> TexPathBuf {
    disk::working_folder().unwrap_or_default().join(path).into()
}

/// Boxes can lie too deep for recursion to be free, so this keeps its own stack.
#[cold]
fn move_rules(list: &mut [Node], place: SourceMark) {
    let mut waiting = vec![list];
    while let Some(list) = waiting.pop() {
        for node in list {
            match node {
                Node::Rule(rule) => rule.source = place,
                Node::Box(content) => waiting.push(&mut content.list),
                _ => {}
            }
        }
    }
}
