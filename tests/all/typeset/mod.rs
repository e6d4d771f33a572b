//! Paragraphs, formulas, alignments and pages.

mod classic_native;
mod classic_typesetting;
mod typesetting_limits;
