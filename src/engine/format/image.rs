//! The engine's state as bytes. The layout belongs to one build; the container around it is what lasts.
//!
//! The large arrays are stored whole, so that loading is little more than copying, and the hyphenation patterns,
//! which never change, are used where they lie.

use std::rc::Rc;

use serde::{Deserialize, Serialize};

use crate::engine::Engine;
use crate::engine::job::settings::Interaction;
use crate::engine::multibyte::Multibyte;
use crate::engine::state::State;
use crate::font::Fonts;
use crate::output::pdf::Document;
use crate::system::Blob;
use crate::typeset::hyphenation::Hyphenation;

/// The small things that a format remembers.
#[derive(Serialize, Deserialize)]
struct Details {
    identity: Vec<u8>,
    interaction: Interaction,
    internal_codes: Option<Vec<u8>>,
    external_codes: Vec<u8>,
    printable: Vec<bool>,
    substitutes: Vec<Vec<u8>>,
    patterns_length: usize,
}

/// A format that has been read.
pub struct Image {
    pub state: State,
    pub rest: Rest,
}

/// All of a format but the state, which an engine is made with.
pub struct Rest {
    details: Details,
    fonts: Fonts,
    multibyte: Multibyte,
    hyphenation: Hyphenation,
    pdf: Document,
}

impl Image {
    pub fn load(bytes: Blob) -> Option<Self> {
        let (state, details, fonts, multibyte, mut hyphenation, pdf): (
            State,
            Details,
            _,
            _,
            Hyphenation,
            _,
        ) = postcard::from_bytes(&bytes).ok()?;
        let patterns = bytes.len().checked_sub(details.patterns_length)?..bytes.len();
        bytes.evict(patterns.start);
        hyphenation.adopt_patterns(Rc::new(bytes), patterns);
        Some(Self {
            state,
            rest: Rest {
                details,
                fonts,
                multibyte,
                hyphenation,
                pdf,
            },
        })
    }
}

impl Rest {
    pub fn install(self, engine: &mut Engine) {
        let Self {
            details,
            fonts,
            multibyte,
            hyphenation,
            pdf,
        } = self;
        (engine.fonts, engine.multibyte, engine.workspace.hyphenation) =
            (fonts, multibyte, hyphenation);
        engine.pdf.replace(pdf.kept_by_format());
        engine.format_identity = details.identity;
        engine.interaction = engine.settings.interaction.unwrap_or(details.interaction);
        engine.internal_codes = details
            .internal_codes
            .and_then(|codes| codes.try_into().ok());
        let printer = &mut engine.printer;
        printer.external = details
            .external_codes
            .try_into()
            .unwrap_or(printer.external);
        printer.printable = details.printable.try_into().unwrap_or(printer.printable);
        printer.substitutes = details.substitutes;
    }
}

/// The image of an engine that has no group open and nothing on its input stack.
pub fn dump(engine: &mut Engine) -> postcard::Result<Vec<u8>> {
    const PATTERN_ALIGNMENT: usize = 64;
    engine.state.store.thaw();
    engine.state.collect_garbage(|_| {});
    engine.state.store.freeze();
    let patterns = engine.workspace.hyphenation.packed_patterns().to_vec();
    let details = Details {
        identity: engine.format_identity.clone(),
        interaction: engine.interaction,
        internal_codes: engine.internal_codes.as_ref().map(|codes| codes.to_vec()),
        external_codes: engine.printer.external.to_vec(),
        printable: engine.printer.printable.to_vec(),
        substitutes: engine.printer.substitutes.clone(),
        patterns_length: patterns.len(),
    };
    let pdf = engine.pdf.borrow();
    let parts = (
        &engine.state,
        details,
        &engine.fonts,
        &engine.multibyte,
        &engine.workspace.hyphenation,
        &*pdf,
    );
    let mut bytes = postcard::to_stdvec(&parts)?;
    bytes.resize(bytes.len().next_multiple_of(PATTERN_ALIGNMENT), 0);
    bytes.extend(patterns);
    Ok(bytes)
}
