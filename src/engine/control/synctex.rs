//! When the SyncTeX file is begun, added to and closed, and how nodes get their places
//! for it.

use crate::base::flow::Flow;
use crate::base::parameters::IntParam;
use crate::base::path::{TexPath, TexPathBuf};
use crate::engine::Engine;
use crate::engine::scan::file_name::quoted;
use crate::engine::steps::Effect;
use crate::engine::{History, Program};
use crate::output::synctex::{Sheet, SyncEntry, SyncFile, SyncHeader, SyncOptions};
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

    /// Adds the page that has just been counted.
    pub(super) fn add_sheet(&mut self, sheet: Sheet) -> Flow {
        self.list_inputs_for_synctex()?;
        self.add_to_synctex(SyncEntry::Page(self.lasting.output.pages, sheet.finish()))
    }

    pub(super) fn add_form_sheet(&mut self, form: ObjectId, sheet: Sheet) -> Flow {
        self.list_inputs_for_synctex()?;
        self.add_to_synctex(SyncEntry::Form(form, sheet.finish()))
    }

    /// Errors in writing are kept by the file, and reported at the end.
    pub(crate) fn add_to_synctex(&mut self, entry: SyncEntry) -> Flow {
        if let SyncEntry::Header(header) = &entry {
            let file = self.job_file(header.options.extension())?;
            let path = file.path().to_owned();
            self.outside.synctex = SyncFile::new(file, header).ok().map(|file| (file, path));
        }

        if let Some((file, _)) = &mut self.outside.synctex {
            _ = file.add(&entry);
        }
        self.note_effect(|| Effect::Sync(entry));
        Ok(())
    }

    /// Begins the file if need be.
    fn list_inputs_for_synctex(&mut self) -> Flow {
        let paths = self.lasting.input.paths();
        let listed = self.lasting.output.synctex_inputs.replace(paths.len());
        let inputs = paths[listed.unwrap_or(0)..]
            .iter()
            .map(|path| absolute(path));
        let inputs: Vec<_> = inputs.collect();

        if listed.is_some() {
            let mut entries = inputs.into_iter().map(SyncEntry::Input);
            return entries.try_for_each(|entry| self.add_to_synctex(entry));
        }
        let header = SyncHeader {
            options: self.synctex_options(),
            inputs,
            is_pdf: self.writes_pdf(),
            magnification: self.prepare_magnification()?,
        };
        self.add_to_synctex(SyncEntry::Header(header))
    }

    /// The file is kept only along with the pages that it describes, which in draft mode
    /// are not written themselves.
    pub(super) fn finish_synctex(&mut self, has_output: bool) {
        self.outdate_earlier_synctex();
        if self.outside.synctex.is_some() {
            _ = self.list_inputs_for_synctex();
        }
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
