//! The recording that each pass of a document leaves for the next, in this build or a later one.
//!
//! The cache holds it in two entries, so that storing costs what has changed. The *base* has
//! the bulk, and is written anew only when much of it is out of date. The other has the list of
//! steps, and whatever the base lacks.

use std::cell::RefCell;
use std::rc::Rc;
use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::document::Document;
use super::formats::Formats;
use super::receipt::Receipt;
use super::stale::{self, Stale};
use super::{Progress, Request};
use crate::engine::job::{EarlierPass, Recorded, Recording, Shelf};
use crate::system::cache::Key;
use crate::system::record::ContentHash;
use crate::system::{AskedVariables, Cache, Files};

const WHAT: &str = "the steps of the last pass";
/// Shorter work is done again about as fast as its record is stored and loaded.
const LEAST_TIME_SAVED: Duration = Duration::from_millis(30);
/// A failed pass leaves only the steps before its error. If it was quicker than this, the
/// earlier recording will serve better once the error is mended.
const QUICK_FAILURE: Duration = Duration::from_millis(250);
/// In bytes. Beside an eighth of the base, this much is written again after each build.
const MAX_RECENT: usize = 2 << 20;

/// All that a recording takes for granted.
#[derive(Clone, Serialize, Deserialize)]
struct Kept {
    conditions: ContentHash,
    format: Option<ContentHash>,
    variables: AskedVariables,
    base: Option<Base>,
    recording: Recording,
}

#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
struct Base {
    hash: ContentHash,
    length: usize,
}

pub struct Recordings<'a> {
    document: &'a Document,
    request: &'a Request,
    /// Shared with the pass that is under way.
    latest: Rc<RefCell<Option<Kept>>>,
    has_loaded: bool,
    /// How long the steps took that are not stored yet.
    unsaved: Duration,
}

impl<'a> Recordings<'a> {
    pub fn new(document: &'a Document, request: &'a Request) -> Self {
        Self {
            document,
            request,
            latest: Rc::default(),
            has_loaded: false,
            unsaved: Duration::ZERO,
        }
    }

    fn keys(&self) -> [Key; 2] {
        ["steps", "steps-base"].map(|kind| Key::new(kind, &self.document.identity))
    }

    /// What the next pass is to follow. `None` if it is not to be recorded.
    pub fn for_pass(&mut self, formats: &Formats, files: &Files) -> Option<EarlierPass> {
        let request = self.request;
        if request.tex.ini || request.stage.is_some() {
            return None;
        }

        if !std::mem::replace(&mut self.has_loaded, true) {
            let loaded = Stale::Forced
                .unless(!request.force)
                .and_then(|()| self.load(&self.document.cache).ok_or(Stale::Absent));
            let loaded = loaded.inspect_err(|reason| request.pass_over(WHAT, reason));
            self.latest.replace(loaded.ok());
        }

        let conditions = Receipt::conditions(self.document, request, files);
        let latest = self.latest.clone();
        let formats = formats.clone();
        let progress = request.progress.clone();
        Some(Box::new(move |files| {
            let latest = latest.borrow();
            let Some(kept) = &*latest else {
                return Recording::default();
            };

            let holds = Stale::Conditions
                .unless(kept.conditions == conditions)
                .and_then(|()| Stale::Format.unless(kept.format == formats.image_hash()))
                .and_then(|()| stale::check_variables(&kept.variables, files));
            match holds {
                Ok(()) => kept.recording.clone(),
                Err(reason) => {
                    progress(Progress::passing_over(WHAT, reason));
                    Recording::default()
                }
            }
        }))
    }

    /// Says what a pass has run, and keeps its recording. False if the pass has to be made again
    /// with none.
    pub fn after_pass(
        &mut self,
        recorded: Recorded,
        has_failed: bool,
        formats: &Formats,
        files: &Files,
    ) -> bool {
        let (recording, runs, running_time) = match recorded {
            Recorded::Steps {
                recording,
                runs,
                running_time,
            } => (recording, runs, running_time),
            Recorded::Nothing(reason) | Recorded::Spoilt(reason) => {
                self.request.pass_over(WHAT, reason);
                self.latest.take();
                self.keys()
                    .iter()
                    .for_each(|key| self.document.cache.remove(key));
                return matches!(recorded, Recorded::Nothing(_));
            }
        };
        (self.request.progress)(Progress::Ran(runs));

        let mut latest = self.latest.borrow_mut();
        if !(has_failed && latest.is_some() && running_time < QUICK_FAILURE) {
            self.unsaved += running_time;
            *latest = Some(Kept {
                conditions: Receipt::conditions(self.document, self.request, files),
                format: formats.image_hash(),
                variables: files.asked_variables(),
                base: latest.as_ref().and_then(|kept| kept.base),
                recording,
            });
        }
        true
    }

    fn load(&self, cache: &Cache) -> Option<Kept> {
        let [key, base_key] = self.keys();
        let (mut kept, recent) = cache.load::<Kept>(&key)?;
        // Another build may have replaced one of the two.
        let (_, base) = cache
            .load::<Base>(&base_key)
            .filter(|(base, _)| Some(*base) == kept.base)?;

        let [base, recent] = [base, recent].map(Rc::new);
        let is_whole = kept.recording.chunks().all(|chunk| match chunk.shelf() {
            Shelf::Base => chunk.find_in(&base),
            Shelf::Recent => chunk.find_in(&recent),
        });
        is_whole.then_some(kept)
    }

    /// At the end of a build.
    pub fn store(self) {
        let is_worth_it = |kept: &Kept| {
            !self.unsaved.is_zero() && (kept.base.is_some() || self.unsaved >= LEAST_TIME_SAVED)
        };
        let Some(mut kept) = self.latest.take().filter(is_worth_it) else {
            return;
        };
        let [key, base_key] = self.keys();
        let cache = &self.document.cache;

        let mut size_on = |shelf| -> usize {
            let chunks = kept
                .recording
                .chunks()
                .filter(|chunk| chunk.shelf() == shelf);
            chunks.map(|chunk| chunk.len()).sum()
        };
        let [in_base, recent] = [size_on(Shelf::Base), size_on(Shelf::Recent)];
        let base_serves = kept
            .base
            .is_some_and(|base| in_base >= base.length / 2 && recent <= MAX_RECENT + in_base / 8);

        let mut file = Vec::with_capacity(if base_serves {
            recent
        } else {
            in_base + recent
        });
        if base_serves {
            let chunks = kept.recording.chunks();
            for chunk in chunks.filter(|chunk| chunk.shelf() == Shelf::Recent) {
                chunk.shelve(Shelf::Recent, &mut file);
            }
        } else {
            for chunk in kept.recording.chunks() {
                chunk.shelve(Shelf::Base, &mut file);
            }
            let base = Base {
                hash: ContentHash::of(&file),
                length: file.len(),
            };
            cache.store(&base_key, &base, &file);
            kept.base = Some(base);
            file.clear();
        }
        cache.store(&key, &kept, &file);
    }
}
