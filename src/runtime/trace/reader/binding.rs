//! Binds each name that the monitors want to the trace's columns, and reports those that are
//! missing.

use super::Reader;
use crate::runtime::monitor::{Blank, Columns};
use crate::runtime::trace::error::ReadError;
use crate::runtime::trace::formats::{FIELD_PREFIX, Format};
use crate::runtime::trace::time::{TimeColumns, Usage};

impl Reader<'_> {
    /// Looks the wanted names up in the header. It is called again whenever the header grows.
    pub(super) fn bind_columns(&mut self) -> Result<(), ReadError> {
        // An error about the time is reported before one about any other column.
        let header = self.header();
        let found: Result<Vec<_>, _> = self.wanted.names().map(|name| header.find(name)).collect();

        if self.time_columns.time.is_none() {
            self.time_columns = TimeColumns::by_name(&header)?;
            if self.time_columns.time.is_some() && self.records > 0 && self.options.sorts {
                let message = "this record has a time, but the ones before it have none";
                let help = "give each a time, or take the trace as it stands with `--order file`";
                return Err(ReadError::new(message).help(help));
            }
        }

        // The columns that earlier records were read from are kept, and are still tried first.
        for (columns, found) in self.bindings.iter_mut().zip(found?) {
            let new: Vec<usize> =
                found.into_iter().filter(|column| !columns.contains(column)).collect();
            columns.extend(new);
        }

        self.look_for_new_suspects();
        Ok(())
    }

    /// Lets the suspects take up the columns that they have not seen yet.
    pub(super) fn look_for_new_suspects(&mut self) {
        if let Some(suspects) = &mut self.suspects {
            let header = self.format.header(self.options);
            suspects.add_columns(&header, |column| usage(self.wanted, &self.bindings, column));
        }
    }

    /// Fails if the trace so far lacks a column that the spec requires, or that `--column` names.
    pub(super) fn check_columns(&self) -> Result<(), ReadError> {
        let header = self.header();
        for (name, columns) in self.wanted.names().zip(&self.bindings) {
            let is_needed = self.wanted.is_required(name) || header.is_named_by_user(name);
            if is_needed && columns.is_empty() {
                return Err(header.missing(name));
            }
        }

        for name in ["time", "date"] {
            if header.is_named_by_user(name) && header.find(name)?.is_empty() {
                return Err(header.missing(name));
            }
        }
        Ok(())
    }

    /// The error for a required column that no record so far has had, if there is such a column.
    pub(crate) fn missing_column(&self) -> Option<ReadError> {
        self.check_columns().err()
    }

    /// The error for a blank field, if no record so far has had its column.
    pub(crate) fn missing_field(&self, blank: &Blank) -> Option<ReadError> {
        let Blank { event, field, .. } = blank;
        self.lacks_field(field).then(|| self.header().missing_field(event, field))
    }

    /// The fields that the spec reads, and for which the trace has no column.
    pub(super) fn absent_fields(&self) -> impl Iterator<Item = &str> {
        let fields = self.wanted.names().filter_map(|name| name.strip_prefix(FIELD_PREFIX));
        fields.filter(|field| self.lacks_field(field))
    }

    /// Whether the trace has a column neither for `field` nor for `fields.field`.
    fn lacks_field(&self, field: &str) -> bool {
        self.wanted.names().zip(&self.bindings).all(|(name, columns)| {
            let is_for_field = name.strip_prefix(FIELD_PREFIX).unwrap_or(name) == field;
            !is_for_field || columns.is_empty()
        })
    }

    /// Whether a later record may have a column that none has had so far.
    pub(crate) fn may_gain_columns(&self) -> bool {
        matches!(self.format, Format::JsonLines(_) | Format::Xes(_))
    }
}

/// What the spec does with a column of the trace.
pub(super) fn usage(wanted: &Columns, bindings: &[Vec<usize>], column: usize) -> Usage {
    if wanted.shared_keys().any(|key| bindings[key.index()].contains(&column)) {
        Usage::Key
    } else if bindings.iter().any(|columns| columns.contains(&column)) {
        Usage::Value
    } else {
        Usage::Unused
    }
}
