//! Definitions, references and symbols.

use super::Analysis;
use super::ties::Ties;
use crate::base::{FileId, IndexSet, Span};
use crate::frontend::check::index::{Declaration, DeclarationId, Kind};

impl Analysis {
    /// Where the name at `place` is declared. An import leads to the start of its file.
    pub(crate) fn definitions(&self, place: Span) -> Vec<Span> {
        let imports = self.index.files[place.file.index()].imports.iter();
        let files = imports.filter(|(span, _)| span.contains(place));
        let mut ids: Vec<_> = self.index.mentions_at(place).iter().map(|&(_, id)| id).collect();
        if ids.iter().any(|&id| self.index.declarations[id].kind == Kind::Column) {
            let fields = Ties::new(self).group(ids.iter().copied()).into_iter();
            ids = fields.filter(|&id| self.index.declarations[id].kind != Kind::Column).collect();
        }
        let names = ids.into_iter().map(|id| self.index.declarations[id].name.span);
        let spans = names.chain(files.map(|&(_, file)| Span::new(file, 0..0)));
        spans.map(|span| self.sources().original(span)).collect()
    }

    /// Every mention of the name at `place` and of those tied to it, and whether it declares one.
    pub(crate) fn references(&self, place: Span) -> Vec<(Span, bool)> {
        let here = self.index.mentions_at(place).iter().map(|&(_, id)| id);
        let mentions = self.mentions_of(&Ties::new(self).group(here)).into_iter();
        let mut found: Vec<_> = mentions
            .map(|(span, it)| {
                (self.sources().original(span), span == it.name.span && it.kind != Kind::Column)
            })
            .collect();
        found.dedup_by_key(|(span, _)| *span);
        found
    }

    pub(super) fn mentions_of(&self, group: &IndexSet<DeclarationId>) -> Vec<(Span, &Declaration)> {
        let mentions = self.index.mentions.iter().filter(|(_, id)| group.contains(id));
        let mut found: Vec<_> =
            mentions.map(|&(span, id)| (span, &self.index.declarations[id])).collect();
        found.dedup_by_key(|(span, _)| *span);
        found
    }

    /// The declarations for an outline. Each comes after its parent.
    pub(crate) fn symbols(&self) -> impl Iterator<Item = (DeclarationId, &Declaration)> {
        self.index.ids().map(|id| (id, &self.index.declarations[id])).filter(|(_, it)| {
            self.index.files[it.extent.file.index()].is_assay
                && !matches!(it.kind, Kind::Alias | Kind::Counter | Kind::Column)
        })
    }

    /// The symbols whose names have the letters of `query` in order, the nearest first.
    pub(crate) fn search(&self, query: &str) -> Vec<&Declaration> {
        let query = query.to_lowercase();
        let rank = |symbol: &Declaration| {
            let name = symbol.name.as_str().to_lowercase();
            let mut letters = name.chars();
            let fits = query.chars().all(|wanted| letters.any(|letter| letter == wanted));
            fits.then(|| (name != query, !name.contains(&query), symbol.parent.is_some()))
        };
        let mut found: Vec<_> =
            self.symbols().filter_map(|(_, it)| Some((rank(it)?, it))).collect();
        found.sort_by_key(|(rank, _)| *rank);
        found.into_iter().map(|(_, symbol)| symbol).collect()
    }

    /// The files, and all that they import.
    pub(super) fn imported_by(&self, files: impl IntoIterator<Item = FileId>) -> IndexSet<FileId> {
        let (mut files, mut next): (IndexSet<_>, _) = (files.into_iter().collect(), 0);
        while let Some(&file) = files.get_index(next) {
            files.extend(self.index.files[file.index()].imports.iter().map(|&(_, file)| file));
            next += 1;
        }
        files
    }
}
