//! Paragraphs, formulas, alignments and pages.

mod classic_typesetting;
mod typesetting_limits;
