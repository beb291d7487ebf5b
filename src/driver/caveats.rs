//! The reservations that go with any verdict about an imported model.

use super::Compilation;
use crate::base::{Code, Diagnostic};

impl Compilation {
    /// One line for each place where an imported model may differ from its original.
    pub(crate) fn caveats(&self) -> impl Iterator<Item = String> {
        let with_place = |diagnostic: &Diagnostic| {
            format!("{}: {}", self.sources.place(diagnostic.span()), diagnostic.message)
        };
        self.diagnostics
            .iter()
            .filter(|diagnostic| diagnostic.code == Code::InexactImport)
            .map(with_place)
    }
}
