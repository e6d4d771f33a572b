//! The engine's state as bytes. The layout belongs to one build; the container around it
//! is what lasts.
//!
//! The large arrays are stored whole, so that loading is little more than copying, and
//! the hyphenation patterns, which never change, are used where they lie.

use std::rc::Rc;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::engine::Engine;
use crate::engine::Interaction;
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
    internal_codes: Option<Box<[u8]>>,
    #[serde(with = "crate::base::bulk::array")]
    external_codes: [u8; 256],
    #[serde(with = "crate::base::bulk::array")]
    printable: [bool; 256],
    substitutes: Vec<Vec<u8>>,
}

type Stored = (State, Details, Fonts, Multibyte, Hyphenation, Document);

/// A format that has been read.
pub struct Image {
    pub state: State,
    pub rest: FormatParts,
}

/// All of a format but the state, which an engine is made with.
pub struct FormatParts {
    details: Details,
    fonts: Fonts,
    multibyte: Multibyte,
    hyphenation: Hyphenation,
    pdf: Document,
}

impl Image {
    pub fn load(bytes: Blob) -> Option<Self> {
        let (state, details, fonts, multibyte, hyphenation, pdf) =
            unpack(bytes, |parts: &mut Stored| &mut parts.4)?;
        Some(Self {
            state,
            rest: FormatParts {
                details,
                fonts,
                multibyte,
                hyphenation,
                pdf,
            },
        })
    }
}

impl FormatParts {
    pub fn install(self, engine: &mut Engine) {
        let lasting = &mut engine.lasting;
        lasting.fonts = self.fonts;
        lasting.multibyte = self.multibyte;
        lasting.typesetting.hyphenation = self.hyphenation;
        *lasting.output.pdf = self.pdf.kept_by_format();

        let details = self.details;
        lasting.job.format_identity = details.identity;
        lasting.transcript.interaction = engine
            .outside
            .settings
            .interaction
            .unwrap_or(details.interaction);
        lasting.internal_codes = details.internal_codes;
        lasting.printer.external = details.external_codes;
        lasting.printer.printable = details.printable;
        lasting.printer.substitutes = details.substitutes;
    }
}

/// The image of an engine that has no group open and nothing on its input stack.
pub fn dump(engine: &mut Engine) -> postcard::Result<Vec<u8>> {
    let lasting = &mut engine.lasting;
    debug_assert!(lasting.state.groups().is_empty() && lasting.input.depth() == 0);

    lasting.compact_token_lists(0);
    lasting.state.names.make_room();
    lasting.typesetting.hyphenation.packed_patterns();

    let details = Details {
        identity: lasting.job.format_identity.clone(),
        interaction: lasting.transcript.interaction,
        internal_codes: lasting.internal_codes.clone(),
        external_codes: lasting.printer.external,
        printable: lasting.printer.printable,
        substitutes: lasting.printer.substitutes.clone(),
    };
    let hyphenation = &lasting.typesetting.hyphenation;
    let parts = (
        &lasting.state,
        details,
        &lasting.fonts,
        &lasting.multibyte,
        hyphenation,
        &*lasting.output.pdf,
    );
    pack(&parts, hyphenation)
}

/// `value`, followed by the patterns of the `hyphenation` that lies in it.
pub fn pack(value: &impl Serialize, hyphenation: &Hyphenation) -> postcard::Result<Vec<u8>> {
    const PATTERN_ALIGNMENT: usize = 64;

    let patterns = hyphenation.closed_patterns();
    let mut bytes = postcard::to_stdvec(&(patterns.map(<[u8]>::len), value))?;
    bytes.resize(bytes.len().next_multiple_of(PATTERN_ALIGNMENT), 0);
    bytes.extend(patterns.unwrap_or_default());
    Ok(bytes)
}

/// Undoes [`pack`]. The patterns stay in `bytes`.
pub fn unpack<T: DeserializeOwned>(
    bytes: Blob,
    hyphenation: fn(&mut T) -> &mut Hyphenation,
) -> Option<T> {
    let (patterns_length, mut value): (Option<usize>, T) = postcard::from_bytes(&bytes).ok()?;

    if let Some(length) = patterns_length {
        let patterns = bytes.len().checked_sub(length)?..bytes.len();
        bytes.evict(patterns.start);
        hyphenation(&mut value).adopt_patterns(Rc::new(bytes), patterns);
    }
    Some(value)
}
