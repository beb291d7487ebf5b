//! Finding the declarations and uses in a finished [`Index`] by their position.

use super::{DeclarationId, Index};
use crate::base::Span;

impl Index {
    pub(crate) fn ids(&self) -> impl Iterator<Item = DeclarationId> + use<> {
        (0..self.declarations.len()).map(DeclarationId::new)
    }

    /// Merges the declarations and the uses into `mentions`, sorted by position.
    pub(in crate::frontend::check) fn finished(mut self) -> Self {
        let uses = std::mem::take(&mut self.uses);
        let declarations = self.ids().map(|id| (self.declarations[id].name.span, id));
        self.mentions = declarations.chain(uses).collect();
        self.mentions.sort_unstable();
        self
    }

    /// The mentions of the name at `place`, or failing that of the name that ends there.
    pub(crate) fn mentions_at(&self, place: Span) -> &[(Span, DeclarationId)] {
        // The name can only be the last one that starts at or before the place.
        let start_of = |span: Span| (span.file, span.start);
        let end = self.mentions.partition_point(|&(span, _)| start_of(span) <= start_of(place));
        let up_to_place = &self.mentions[..end];

        match up_to_place.last() {
            Some(&(name, _)) if name.contains(place) => {
                // One name may stand for several declarations, whose mentions are adjacent.
                let start = up_to_place.partition_point(|&(span, _)| span < name);
                &up_to_place[start..]
            }
            _ => &[],
        }
    }
}
