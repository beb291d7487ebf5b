//! `assay draw`, and reports as HTML.

mod geometry;
mod kinds;
mod layout;
mod markup;
mod mermaid;
mod reports;
mod round_trip;
#[path = "../support/mod.rs"]
mod support;
