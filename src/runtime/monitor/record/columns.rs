//! What the monitors of a run need from a trace.

use crate::base::{IndexMap, define_id};

define_id! {
    /// A column among those of one [`Columns`].
    ColumnId
}

/// What a column is read for.
///
/// A column is asked for once in each role, since a reader may make a key differ from the value:
/// two traces of an XES log that share a name are still two objects.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Role {
    Key,
    Value,
}

/// Whether a trace must have a column. Of two requests for one column, the greater counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Need {
    Optional,
    Required,
}

/// The columns that monitors read, by the names that the spec gives them.
#[derive(Clone, Debug, Default)]
pub(crate) struct Columns {
    /// In the order of their ids.
    pub(super) wanted: IndexMap<(String, Role), Need>,
    /// The events that the monitors know, for a format in which letter case means nothing.
    pub events: Vec<String>,
    /// Whether lengths of time matter to a monitor, and not only the order.
    pub measures_time: bool,
    /// A column that holds keys. A reader that works ahead hashes them for the monitors.
    pub key: Option<ColumnId>,
    /// Whether a property takes a whole trace as one key.
    pub has_item_without_key: bool,
    /// The keys that every flow and property has, or `None` if there is no such item.
    pub(super) common_keys: Option<Vec<ColumnId>>,
}

impl Columns {
    /// Adds a column that a trace must have.
    pub(crate) fn ask(&mut self, name: &str) -> ColumnId {
        self.add(name, Role::Value, Need::Required)
    }

    /// Adds a column that is read if it is there.
    pub(crate) fn offer(&mut self, name: &str) -> ColumnId {
        self.add(name, Role::Value, Need::Optional)
    }

    /// Adds a column that tells objects apart, and that a trace must have.
    pub(crate) fn ask_key(&mut self, name: &str) -> ColumnId {
        self.add(name, Role::Key, Need::Required)
    }

    pub(super) fn add(&mut self, name: &str, role: Role, need: Need) -> ColumnId {
        let entry = self.wanted.entry((name.to_owned(), role));
        let id = ColumnId::new(entry.index());
        let known_need = entry.or_insert(need);
        *known_need = need.max(*known_need);
        id
    }

    /// The names in the order of their ids. A name comes twice if it is both a key and a value.
    pub(crate) fn names(&self) -> impl ExactSizeIterator<Item = &str> {
        self.wanted.keys().map(|(name, _)| name.as_str())
    }

    /// Notes the columns by which a flow or a property tells its objects apart.
    pub(crate) fn add_item(&mut self, keys: Vec<ColumnId>) {
        self.has_item_without_key |= keys.is_empty();
        match &mut self.common_keys {
            Some(common) => common.retain(|key| keys.contains(key)),
            None => self.common_keys = Some(keys),
        }
    }

    /// Whether a trace must have this column, in either role.
    pub(crate) fn is_required(&self, name: &str) -> bool {
        let is_required_as =
            |role| self.wanted.get(&(name.to_owned(), role)) == Some(&Need::Required);
        is_required_as(Role::Key) || is_required_as(Role::Value)
    }
}
