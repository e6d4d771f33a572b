//! A DVI file that is being written. In a long run of ordinary pages, a second thread walks and frees them.

use std::io::Write;
use std::sync::mpsc::{SyncSender, sync_channel};
use std::sync::{Arc, Mutex};
use std::thread::{self, JoinHandle};

use super::rehearsal::{Answers, Questions, Understudy};
use super::{DviSummary, DviWriter, PageSetup};
use crate::base::flow::Flow;
use crate::output::ShipHost;
use crate::output::synctex::Sheet;
use crate::system::system::locked;
use crate::typeset::list::free_list;
use crate::typeset::pack::DirectionProblems;
use crate::typeset::{BoxNode, Failure, Host};

/// After so many ordinary pages in a row, more are likely to follow.
const PAGES_BEFORE_THREAD: usize = 8;
/// Waking the thread costs a third of what walking a page does.
const BATCH: usize = 4;

pub struct DviFile<W> {
    /// The thread holds the lock for as long as it runs.
    desk: Arc<Mutex<(DviWriter, W)>>,
    helper: Option<Helper>,
    known_fonts: usize,
    ordinary_pages: usize,
}

type RehearsedPage = (BoxNode, PageSetup, Answers);

struct Helper {
    known_fonts: usize,
    batch: Vec<RehearsedPage>,
    batches: SyncSender<Vec<RehearsedPage>>,
    thread: JoinHandle<Result<(), Failure>>,
}

impl<W: Write + Send + 'static> DviFile<W> {
    pub fn new(writer: DviWriter, sink: W) -> Self {
        Self {
            desk: Arc::new(Mutex::new((writer, sink))),
            helper: None,
            known_fonts: 0,
            ordinary_pages: 0,
        }
    }

    /// Adds a page that is not [`is_huge`](crate::output::is_huge). The caller reports the problems as
    /// [`walk`](crate::output::walk) says.
    pub fn ship(
        &mut self,
        host: &mut (impl Host + ShipHost),
        page: BoxNode,
        sheet: Option<&mut Sheet>,
    ) -> Flow<DirectionProblems> {
        let setup = PageSetup::of(host, &page, self.known_fonts);
        self.known_fonts += setup.new_fonts.len();
        let may_hand_on =
            sheet.is_none() && (self.helper.is_some() || self.ordinary_pages < PAGES_BEFORE_THREAD);
        match (
            may_hand_on.then(|| Questions::of(&page)).flatten(),
            &mut self.helper,
        ) {
            (Some(questions), Some(helper)) => {
                let (answers, outcome) = questions.ask(host, &mut helper.known_fonts);
                if !helper.take((page, setup, answers)) {
                    self.recall().map_err(|failure| host.fail(failure))?;
                }
                return outcome.map(|()| DirectionProblems::default());
            }
            (Some(_), None) => self.ordinary_pages += 1,
            (None, _) if may_hand_on => self.ordinary_pages = 0,
            (None, _) => {}
        }
        self.recall().map_err(|failure| host.fail(failure))?;
        let (writer, sink) = &mut *locked(&self.desk);
        let problems = writer.ship(host, &page, setup, sheet)?;
        writer.flush(sink).map_err(|failure| host.fail(failure))?;
        free_list(page.list);
        if may_hand_on && self.ordinary_pages == PAGES_BEFORE_THREAD {
            self.helper = Helper::start(Arc::clone(&self.desk));
        }
        Ok(problems)
    }

    /// Waits until every page is written.
    fn recall(&mut self) -> Result<(), Failure> {
        let Some(Helper {
            batch,
            batches,
            thread,
            ..
        }) = self.helper.take()
        else {
            return Ok(());
        };
        self.ordinary_pages = 0;
        _ = batches.send(batch);
        drop(batches);
        thread
            .join()
            .unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    }

    /// Writes the postamble, after closing a page that a fatal error has cut short.
    pub fn finish(mut self, magnification: i32) -> Result<DviSummary, Failure> {
        self.recall()?;
        let (writer, sink) = &mut *locked(&self.desk);
        writer.finish(magnification, sink)
    }
}

impl Helper {
    fn start(desk: Arc<Mutex<(DviWriter, impl Write + Send + 'static)>>) -> Option<Self> {
        thread::available_parallelism()
            .ok()
            .filter(|cores| cores.get() > 1)?;
        let (batches, received) = sync_channel::<Vec<RehearsedPage>>(1);
        let work = move || {
            let (writer, sink) = &mut *locked(&desk);
            let mut understudy = Understudy::default();
            for (page, setup, answers) in received.iter().flatten() {
                understudy.learn(answers);
                if writer.ship(&mut understudy, &page, setup, None).is_ok() {
                    writer.flush(sink)?;
                }
                free_list(page.list);
            }
            Ok(())
        };
        let thread = thread::Builder::new().name("dvi".into()).spawn(work).ok()?;
        Some(Self {
            known_fonts: 0,
            batch: Vec::new(),
            batches,
            thread,
        })
    }

    /// False if the thread has stopped.
    fn take(&mut self, page: RehearsedPage) -> bool {
        self.batch.push(page);
        self.batch.len() < BATCH || self.batches.send(std::mem::take(&mut self.batch)).is_ok()
    }
}
