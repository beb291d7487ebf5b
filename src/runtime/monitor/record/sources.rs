//! What the program's own sources of records need: trace files and running models.

use super::columns::{Need, Role};
use super::{ColumnId, Columns, Position, Record};

impl Columns {
    /// Adds a column that tells objects apart if it is there.
    pub(crate) fn offer_key(&mut self, name: &str) -> ColumnId {
        self.add(name, Role::Key, Need::Optional)
    }

    /// The columns that tell objects apart.
    pub(crate) fn keys(&self) -> impl Iterator<Item = ColumnId> {
        let roles = self.wanted.keys().map(|(_, role)| *role).enumerate();
        roles.filter(|(_, role)| *role == Role::Key).map(|(index, _)| ColumnId::new(index))
    }

    /// The keys that every flow and property has, so that none compares times across them.
    pub(crate) fn shared_keys(&self) -> impl Iterator<Item = ColumnId> {
        let common_keys = self.common_keys.as_ref();
        self.keys().filter(move |key| common_keys.is_none_or(|common| common.contains(key)))
    }
}

impl Record {
    /// Overwrites the record, with a cell for each source. `write` appends the cell's text.
    pub(crate) fn fill<S>(
        &mut self,
        position: Position,
        sources: impl Iterator<Item = S>,
        mut write: impl FnMut(S, &mut String),
    ) {
        self.position = position;
        self.text.clear();
        self.cells.clear();

        for source in sources {
            let start = self.text.len();
            write(source, &mut self.text);
            self.cells.push(start..self.text.len());
        }
    }
}
