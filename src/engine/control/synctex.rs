//! When the SyncTeX file is begun, added to and closed.

use crate::base::flow::Flow;
use crate::base::parameters::IntParam;
use crate::base::printer::Target;
use crate::engine::Engine;
use crate::engine::scan::file_name::quoted;
use crate::output::synctex::{Preamble, Sheet, SyncFile};
use crate::system::system;
use crate::typeset::Host;

impl Engine {
    /// Gives the present place to the nodes of the current list from `start` on.
    #[inline(always)]
    pub(super) fn note_source_from(&mut self, start: usize) {
        if self.int(IntParam::Synctex) != 0 {
            let place = self.source_mark();
            self.lasting
                .nest
                .list
                .nodes
                .iter_mut()
                .skip(start)
                .for_each(|node| node.settle_at(place));
        }
    }

    /// Where the records of the next page go, if `\synctex` is on and `-synctex=0` does not overrule it.
    pub(super) fn new_sheet(&self) -> Option<Sheet> {
        let is_on = self.int(IntParam::Synctex) != 0 && self.outside.settings.synctex != Some(0);
        (is_on && !self.lasting.input.paths().is_empty())
            .then(|| Sheet::new(self.lasting.state.dialects.etex))
    }

    /// Adds the page that has just been counted. Errors in writing are kept by the file, and reported at the end.
    pub(super) fn add_sheet(&mut self, sheet: &Sheet) -> Flow {
        if self.outside.synctex.is_none() {
            let compressed = self.outside.settings.synctex.is_none_or(|value| value > 0);
            let file = self.job_file(if compressed {
                ".synctex.gz"
            } else {
                ".synctex"
            })?;
            let (path, main_file) = (
                file.path().to_vec(),
                system::absolute(&self.lasting.input.paths()[0]),
            );
            let preamble = Preamble {
                main_file: &main_file,
                is_pdf: self.writes_pdf(),
                magnification: self.prepare_magnification()?,
            };
            self.outside.synctex = SyncFile::new(file, compressed, &preamble)
                .ok()
                .map(|file| (file, path));
        }
        if let Some((file, _)) = &mut self.outside.synctex {
            let mut new_inputs = self.lasting.input.paths().iter().skip(file.inputs as usize);
            _ = new_inputs.try_for_each(|path| file.add_input(&system::absolute(path)));
            _ = file.add_sheet(self.lasting.output.pages, sheet);
        }
        Ok(())
    }

    /// The file is kept only along with the output that it describes.
    pub(super) fn finish_synctex(&mut self, has_output: bool) {
        let Some((file, path)) = self.outside.synctex.take() else {
            return;
        };
        if file.finish().is_err() || !has_output {
            return self.outside.files.discard_output(&path);
        }
        let out = self.out();
        if out.target.has_terminal() {
            let target = std::mem::replace(&mut out.target, Target::Terminal);
            let name = quoted(&path);
            out.print_nl("SyncTeX written on ");
            out.print_bytes(&name);
            out.print(if name == path { "." } else { "" });
            out.target = target;
        }
    }
}
