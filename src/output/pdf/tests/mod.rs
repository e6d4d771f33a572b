#[path = "../../../../tests/all/output/pdf_fixtures.rs"]
mod fixtures;
mod mutations;
mod programs;
