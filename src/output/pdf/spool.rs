//! The open PDF file, and the thread that compresses a document's queued objects into it.
//!
//! The [`FileLayout`](super::file::FileLayout) belongs to the [`Document`]. The thread has it only between two
//! calls of [`PdfSpool::recall`].

use std::io::Write;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{SyncSender, sync_channel};
use std::thread::{self, JoinHandle};

use super::error::{PdfError, PdfResult};
use super::file::{Item, PdfFile};
use super::{Document, PdfVersion};
use crate::system::platform::stack::guarded;

/// Whether the file is sure to be wanted.
#[derive(Clone, Copy)]
pub enum Commitment {
    Firm,
    /// Another pass may follow, and this one should not have to wait for its images.
    Tentative,
}

impl Commitment {
    /// Typesetting waits when the thread is this many batches behind. That bounds the
    /// memory.
    fn batches_in_flight(self) -> usize {
        match self {
            Self::Firm => 8,
            Self::Tentative => 512,
        }
    }
}

pub struct PdfSpool<W> {
    commitment: Commitment,
    /// `None` while the thread has it.
    sink: Option<W>,
    worker: Option<Worker<W>>,
    has_keeper: bool,
    /// The first failure. It is reported at the end, however early the thread met it.
    outcome: PdfResult,
}

struct Worker<W> {
    batches: SyncSender<Vec<Item>>,
    is_abandoned: Arc<AtomicBool>,
    thread: JoinHandle<(PdfFile<W>, PdfResult)>,
}

impl<W: Write + Send + 'static> PdfSpool<W> {
    pub fn new(
        sink: W,
        document: &mut Document,
        version: PdfVersion,
        commitment: Commitment,
    ) -> Self {
        let mut file = PdfFile::new(sink, std::mem::take(&mut document.layout.0));
        let outcome = file.write_header(version).map_err(PdfError::from);
        document.layout.0 = file.layout;
        Self {
            commitment,
            sink: Some(file.sink),
            worker: None,
            has_keeper: false,
            outcome,
        }
    }

    /// Lets the thread start on what the document has queued.
    pub fn take_queue(&mut self, document: &mut Document) {
        let batch = document.writer.take_queue();

        if self.outcome.is_ok()
            && let Some(sink) = self.sink.take()
        {
            self.has_keeper = document.layout.0.keeper.is_some();
            let file = PdfFile::new(sink, std::mem::take(&mut document.layout.0));
            match Worker::start(file, self.commitment) {
                Ok(worker) => self.worker = Some(worker),
                Err(failure) => self.outcome = Err(failure),
            }
        }

        if let Some(worker) = &self.worker {
            // If the thread has stopped, `recall` learns why.
            _ = worker.batches.send(batch);
        }
    }

    /// Waits until all that was taken is written, and gives the document its layout back.
    pub fn recall(&mut self, document: &mut Document) {
        let Some(worker) = self.worker.take() else {
            return;
        };
        drop(worker.batches);

        let (file, outcome) = worker
            .thread
            .join()
            .unwrap_or_else(|panic| std::panic::resume_unwind(panic));
        document.layout.0 = file.layout;
        self.sink = Some(file.sink);
        self.outcome = outcome;
    }

    /// Writes the rest of a finished document, and returns the file's length.
    pub fn finish(mut self, document: &mut Document) -> PdfResult<u64> {
        self.take_queue(document);
        self.recall(document);
        self.outcome.map(|()| document.layout.0.length)
    }

    /// Gives the file up, without waiting for its images to be converted.
    pub fn abandon(mut self, document: &mut Document) {
        if let Some(worker) = &self.worker {
            worker.is_abandoned.store(true, Ordering::Relaxed);
        }
        if self.has_keeper {
            self.recall(document);
        }
    }
}

impl<W: Write + Send + 'static> Worker<W> {
    fn start(mut file: PdfFile<W>, commitment: Commitment) -> PdfResult<Self> {
        let (batches, received) = sync_channel::<Vec<Item>>(commitment.batches_in_flight());
        let is_abandoned = Arc::new(AtomicBool::new(false));

        let must_stop = Arc::clone(&is_abandoned);
        let work = move || {
            let outcome = received.into_iter().flatten().try_for_each(|item| {
                if !must_stop.load(Ordering::Relaxed) {
                    return file.write(item);
                }
                if let Some(keeper) = &mut file.layout.keeper {
                    keeper.keep_unfinished(&item);
                }
                Ok(())
            });
            (file, outcome)
        };
        let thread = thread::Builder::new()
            .name("pdf".into())
            .spawn(guarded(work))?;
        Ok(Self {
            batches,
            is_abandoned,
            thread,
        })
    }
}
