//! One event of a trace, cut down to the columns that someone asked for.

use std::ops::Range;

use crate::base::{IndexMap, Time, define_id};

define_id! {
    /// A column among those of one [`Columns`].
    ColumnId
}

/// A column that the reader adds to a `(settled)` record. It names, one a line, the variables that
/// have become the empty text, since an empty cell would say that they have not changed.
pub(crate) const EMPTIED: &str = "(emptied)";

/// A column is asked for once in each role, since a reader may make a key differ from the value:
/// two traces of an XES log that share a name are still two objects.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Role {
    Key,
    Value,
}

/// The columns that monitors read, by the names that the spec gives them.
#[derive(Clone, Debug, Default)]
pub(crate) struct Columns {
    /// Each with whether a trace must have it.
    wanted: IndexMap<(String, Role), bool>,
    /// The events that the monitors know, for a format in which letter case means nothing.
    pub events: Vec<String>,
    /// Whether lengths of time matter to a monitor, and not only the order.
    pub measures_time: bool,
    /// A column that holds keys. A reader that works ahead hashes them for the monitors.
    pub key: Option<ColumnId>,
    /// Whether a property takes a whole trace as one key.
    pub has_item_without_key: bool,
    /// The keys that every flow and property has, or `None` if there is no such item.
    common_keys: Option<Vec<ColumnId>>,
}

impl Columns {
    /// A column that a trace must have.
    pub(crate) fn ask(&mut self, name: &str) -> ColumnId {
        self.add(name, Role::Value, true)
    }

    /// A column that is read if it is there.
    pub(crate) fn offer(&mut self, name: &str) -> ColumnId {
        self.add(name, Role::Value, false)
    }

    pub(crate) fn ask_key(&mut self, name: &str) -> ColumnId {
        self.add(name, Role::Key, true)
    }

    pub(crate) fn offer_key(&mut self, name: &str) -> ColumnId {
        self.add(name, Role::Key, false)
    }

    fn add(&mut self, name: &str, role: Role, is_required: bool) -> ColumnId {
        let entry = self.wanted.entry((name.to_owned(), role));
        let id = ColumnId::new(entry.index());
        *entry.or_default() |= is_required;
        id
    }

    /// By id. A name comes twice if it is read both as a key and as a value.
    pub(crate) fn names(&self) -> impl ExactSizeIterator<Item = &str> {
        self.wanted.keys().map(|(name, _)| name.as_str())
    }

    /// The columns that tell objects apart.
    pub(crate) fn keys(&self) -> impl Iterator<Item = ColumnId> {
        let all = self.wanted.keys().enumerate();
        all.filter(|(_, (_, role))| *role == Role::Key).map(|(index, _)| ColumnId::new(index))
    }

    /// Says by which columns a flow or a property tells its objects apart.
    pub(crate) fn add_item(&mut self, keys: Vec<ColumnId>) {
        self.has_item_without_key |= keys.is_empty();
        match &mut self.common_keys {
            Some(common) => common.retain(|key| keys.contains(key)),
            None => self.common_keys = Some(keys),
        }
    }

    /// The keys across which no flow or property compares times.
    pub(crate) fn shared_keys(&self) -> impl Iterator<Item = ColumnId> {
        self.keys().filter(|key| self.common_keys.as_ref().is_none_or(|it| it.contains(key)))
    }

    pub(crate) fn is_required(&self, name: &str) -> bool {
        let is_so = |role| self.wanted.get(&(name.to_owned(), role)) == Some(&true);
        is_so(Role::Key) || is_so(Role::Value)
    }
}

/// Where an event stands in its trace. The order is that of the trace stably sorted by time.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Position {
    pub time: Option<Time>,
    /// Counts the file's events from 1.
    pub number: u64,
    pub line: u64,
}

/// A reader fills one record again and again, so that reading allocates nothing.
#[derive(Clone, Debug, Default)]
pub(crate) struct Record {
    pub position: Position,
    pub text: String,
    /// For each asked column, its place in `text`.
    pub cells: Vec<Range<usize>>,
    /// In a batch, the cells before this one belong to other records.
    pub(super) first_cell: usize,
    pub(super) key_hash: Option<(ColumnId, u64)>,
}

impl Record {
    /// Makes it another record, with a cell for each source. `write` appends the cell's text.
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

    /// Trimmed and in Unicode NFC. Empty if the record has no such value.
    #[inline(always)]
    pub(crate) fn cell(&self, column: ColumnId) -> &str {
        &self.text[self.cells[self.first_cell + column.index()].clone()]
    }
}
