//! `assay lsp`, driven over standard input and output as an editor would.

#[path = "../support/mod.rs"]
mod support;

mod at_random;
mod capabilities;
mod completion;
mod diagnostics;
mod editor;
mod hover;
mod navigation;
mod picture;
mod protocol;
mod rename;
mod wire;
