#[path = "../../../../tests/all/pdf_fixtures.rs"]
mod fixtures;
mod mutations;
mod programs;
