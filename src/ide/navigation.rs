//! Definitions, references and symbols.

use super::Analysis;
use super::ties::Ties;
use crate::base::{IndexSet, Span};
use crate::frontend::check::index::{Declaration, DeclarationId, Kind};

/// One place where a name is written.
pub(crate) struct Reference {
    pub span: Span,
    pub is_declaration: bool,
}

/// How well a symbol matches a search. The fields are in order of weight, and less is better.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Rank {
    is_inexact: bool,
    /// The letters of the query are not next to each other in the name.
    is_scattered: bool,
    is_nested: bool,
}

impl Analysis {
    /// Where the name at `place` is declared. An import leads to the start of its file.
    pub(crate) fn definitions(&self, place: Span) -> Vec<Span> {
        let is_column = |id: DeclarationId| self.declaration(id).kind == Kind::Column;
        let mut ids: Vec<DeclarationId> = self.declarations_at(place).collect();

        // Nothing declares a trace's column, so it leads to the fields that it is tied to.
        if ids.iter().copied().any(is_column) {
            let group = Ties::new(self).group(ids.iter().copied());
            ids = group.into_iter().filter(|&id| !is_column(id)).collect();
        }

        let mut spans: Vec<Span> = ids.iter().map(|&id| self.declaration(id).name.span).collect();
        for &(import, file) in &self.file_index(place.file).imports {
            if import.contains(place) {
                spans.push(Span::new(file, 0..0));
            }
        }

        spans.into_iter().map(|span| self.sources().original(span)).collect()
    }

    /// Every mention of the name at `place`, and of the names that are tied to it.
    pub(crate) fn references(&self, place: Span) -> Vec<Reference> {
        let group = Ties::new(self).group(self.declarations_at(place));

        let mut references = Vec::new();
        for (span, declaration) in self.mentions_of(&group) {
            references.push(Reference {
                span: self.sources().original(span),
                is_declaration: is_declared_at(declaration, span),
            });
        }

        // All the mentions in one line of a translated model have the same original place.
        references.dedup_by_key(|reference| reference.span);
        references
    }

    /// The declarations that the name at `place` stands for. There are several for a name that an
    /// experiment sends to several models.
    pub(super) fn declarations_at(&self, place: Span) -> impl Iterator<Item = DeclarationId> {
        self.index.mentions_at(place).iter().map(|&(_, id)| id)
    }

    /// Each place that mentions one of the declarations, once, in order of file and offset.
    pub(super) fn mentions_of(&self, group: &IndexSet<DeclarationId>) -> Vec<(Span, &Declaration)> {
        let mut mentions = Vec::new();
        for &(span, id) in &self.index.mentions {
            if group.contains(&id) {
                mentions.push((span, self.declaration(id)));
            }
        }
        mentions.dedup_by_key(|(span, _)| *span);
        mentions
    }

    /// The declarations for an outline. Each comes after its parent.
    pub(crate) fn symbols(&self) -> impl Iterator<Item = (DeclarationId, &Declaration)> {
        let declarations = self.index.ids().map(|id| (id, self.declaration(id)));
        declarations.filter(|(_, declaration)| {
            self.file_index(declaration.extent.file).is_assay
                && !matches!(declaration.kind, Kind::Alias | Kind::Counter | Kind::Column)
        })
    }

    /// The symbols whose names have the letters of `query` in order, the best match first.
    pub(crate) fn search(&self, query: &str) -> Vec<&Declaration> {
        let query = query.to_lowercase();

        let mut matches = Vec::new();
        for (_, symbol) in self.symbols() {
            if let Some(rank) = Rank::of(symbol, &query) {
                matches.push((rank, symbol));
            }
        }

        matches.sort_by_key(|(rank, _)| *rank);
        matches.into_iter().map(|(_, symbol)| symbol).collect()
    }
}

impl Rank {
    /// `None` if the symbol does not match. `query` is in lower case.
    fn of(symbol: &Declaration, query: &str) -> Option<Self> {
        let name = symbol.name.as_str().to_lowercase();

        // Each search for a letter goes on from where the last one stopped.
        let mut letters = name.chars();
        for wanted in query.chars() {
            letters.find(|&letter| letter == wanted)?;
        }

        Some(Self {
            is_inexact: name != query,
            is_scattered: !name.contains(query),
            is_nested: symbol.parent.is_some(),
        })
    }
}

/// Whether the mention at `span` is the declaration itself. The index lists every mention of a
/// column as a declaration, but to the user none of them is one.
pub(super) fn is_declared_at(declaration: &Declaration, span: Span) -> bool {
    declaration.name.span == span && declaration.kind != Kind::Column
}
