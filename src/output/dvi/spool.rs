//! A DVI file that is being written. In a long run of ordinary pages, a second thread
//! walks and frees them.
//!
//! The [`DviWriter`] belongs to the caller. The thread has it only between two calls of
//! [`DviSpool::recall`].

use std::io::Write;
use std::sync::mpsc::{SyncSender, sync_channel};
use std::thread::{self, JoinHandle};

use super::questions::{Answers, Questions, RecordedHost};
use super::{DviSummary, DviWriter, PageSetup};
use crate::base::flow::Flow;
use crate::output::ShipHost;
use crate::output::synctex::Sheet;
use crate::system::platform::stack::guarded;
use crate::typeset::list::free_list;
use crate::typeset::pack::DirectionProblems;
use crate::typeset::{BoxNode, Failure, TypesetHost};

/// After so many ordinary pages in a row, more are likely to follow.
const PAGES_BEFORE_THREAD: usize = 8;
/// Waking the thread costs a third of what walking a page does.
const BATCH: usize = 4;

pub struct DviSpool<W> {
    /// `None` while the thread has it.
    sink: Option<W>,
    worker: Option<PageThread<W>>,
    /// How many fonts the writer has been told of.
    known_fonts: usize,
    ordinary_pages: usize,
}

struct AnsweredPage {
    content: BoxNode,
    setup: PageSetup,
    answers: Answers,
}

/// The second thread.
struct PageThread<W> {
    /// How many fonts it knows the widths of.
    known_fonts: usize,
    batch: Vec<AnsweredPage>,
    batches: SyncSender<Vec<AnsweredPage>>,
    thread: JoinHandle<Option<Returned<W>>>,
}

struct Returned<W> {
    writer: DviWriter,
    sink: W,
    outcome: Result<(), Failure>,
}

impl<W: Write + Send + 'static> DviSpool<W> {
    pub fn new(sink: W) -> Self {
        Self {
            sink: Some(sink),
            worker: None,
            known_fonts: 0,
            ordinary_pages: 0,
        }
    }

    /// For a writer that has replaced the one so far.
    pub fn go_on_with(&mut self, writer: &DviWriter) {
        debug_assert!(self.worker.is_none());
        self.known_fonts = writer.fonts.len();
    }

    /// Adds a page that is not [`is_huge`](crate::output::is_huge). The caller reports
    /// the problems as [`walk`](crate::output::walk) says.
    pub fn ship(
        &mut self,
        writer: &mut DviWriter,
        host: &mut (impl TypesetHost + ShipHost),
        page: BoxNode,
        sheet: Option<&mut Sheet>,
    ) -> Flow<DirectionProblems> {
        let setup = PageSetup::of(host, &page, self.known_fonts);
        self.known_fonts += setup.new_fonts.len();

        let may_hand_on =
            sheet.is_none() && (self.worker.is_some() || self.ordinary_pages < PAGES_BEFORE_THREAD);
        let questions = may_hand_on.then(|| Questions::of(&page)).flatten();
        match (questions, &mut self.worker) {
            (Some(questions), Some(worker)) => {
                let (answers, outcome) = questions.ask(host, &mut worker.known_fonts);
                if !worker.take(AnsweredPage {
                    content: page,
                    setup,
                    answers,
                }) {
                    self.recall(writer).map_err(|failure| host.fail(failure))?;
                }
                return outcome.map(|()| DirectionProblems::default());
            }
            (Some(_), None) => self.ordinary_pages += 1,
            (None, _) if may_hand_on => self.ordinary_pages = 0,
            (None, _) => {}
        }

        let sink = self.recall(writer).map_err(|failure| host.fail(failure))?;
        let problems = writer.ship(host, &page, setup, sheet)?;
        writer.flush(sink).map_err(|failure| host.fail(failure))?;
        free_list(page.list);

        if may_hand_on && self.ordinary_pages == PAGES_BEFORE_THREAD {
            self.worker = PageThread::start(writer, &mut self.sink);
        }
        Ok(problems)
    }

    /// Waits until every page is written, and takes the writer back from the thread.
    pub fn recall(&mut self, writer: &mut DviWriter) -> Result<&mut W, Failure> {
        if let Some(returned) = self.worker.take().and_then(PageThread::stop) {
            self.ordinary_pages = 0;
            self.sink = Some(returned.sink);
            *writer = returned.writer;
            returned.outcome?;
        }
        Ok(self
            .sink
            .as_mut()
            .expect("the thread has given the file back"))
    }

    /// Writes the postamble, after closing a page that a fatal error has cut short.
    pub fn finish(
        mut self,
        writer: &mut DviWriter,
        magnification: i32,
    ) -> Result<DviSummary, Failure> {
        let sink = self.recall(writer)?;
        writer.finish(magnification, sink)
    }
}

impl<W: Write + Send + 'static> PageThread<W> {
    /// Takes the writer and the file only if there is a second core and a thread can be
    /// had.
    fn start(writer: &mut DviWriter, sink: &mut Option<W>) -> Option<Self> {
        thread::available_parallelism()
            .ok()
            .filter(|cores| cores.get() > 1)?;

        let (handover, handed) = sync_channel::<(DviWriter, W)>(1);
        let (batches, received) = sync_channel::<Vec<AnsweredPage>>(1);
        let work = move || {
            let (mut writer, mut sink) = handed.recv().ok()?;
            let outcome = write_pages(received.into_iter().flatten(), &mut writer, &mut sink);
            Some(Returned {
                writer,
                sink,
                outcome,
            })
        };
        let thread = thread::Builder::new()
            .name("dvi".into())
            .spawn(guarded(work))
            .ok()?;

        handover.send((std::mem::take(writer), sink.take()?)).ok()?;
        Some(Self {
            known_fonts: 0,
            batch: Vec::new(),
            batches,
            thread,
        })
    }

    /// False if the thread has stopped.
    fn take(&mut self, page: AnsweredPage) -> bool {
        self.batch.push(page);
        self.batch.len() < BATCH || self.batches.send(std::mem::take(&mut self.batch)).is_ok()
    }

    fn stop(self) -> Option<Returned<W>> {
        _ = self.batches.send(self.batch);
        drop(self.batches);
        self.thread
            .join()
            .unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    }
}

fn write_pages(
    pages: impl Iterator<Item = AnsweredPage>,
    writer: &mut DviWriter,
    sink: &mut impl Write,
) -> Result<(), Failure> {
    let mut host = RecordedHost::default();
    for page in pages {
        host.learn(page.answers);
        if writer
            .ship(&mut host, &page.content, page.setup, None)
            .is_ok()
        {
            writer.flush(sink)?;
        }
        free_list(page.content.list);
    }
    Ok(())
}
