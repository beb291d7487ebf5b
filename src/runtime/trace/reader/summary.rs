//! Says how a trace was read: which column was taken for each name, and what else was assumed.

use super::Reader;
use crate::base::text::counted;
use crate::runtime::monitor::Reading;
use crate::runtime::monitor::cell::folded;
use crate::runtime::trace::formats::{FIELD_PREFIX, Format};
use crate::runtime::trace::header::Header;
use crate::runtime::trace::time::{DateOrder, Form, Words};

/// A column such as `unit`, which names a unit of time in the first record with a time.
#[derive(Clone, Copy)]
pub(super) struct StatedUnit {
    column: usize,
    /// As `--time-unit` spells it.
    unit: &'static str,
}

impl Reader<'_> {
    /// The summary of all that has been read so far.
    pub(crate) fn reading(&self) -> Reading {
        let header = self.header();

        let mut notes = self.notes_on_format();
        if self.format.has_guessed_code_page() {
            notes.push("read as Windows-1252; `--encoding` names another code page".to_owned());
        }
        notes.extend(self.notes_on_time(&header));

        Reading {
            file: self.source.name().to_owned(),
            format: self.format.name(),
            events: self.records,
            columns: self.columns_taken(&header),
            has_dates: self.has_dates(),
            notes,
        }
    }

    /// Pairs each name, once, with the column that it is read from first.
    fn columns_taken(&self, header: &Header<'_>) -> Vec<(String, String)> {
        let date = self.time_columns.date.filter(|_| self.joins_date);
        let of_time = [("date", date), ("time", self.time_columns.time)];
        let first_columns = self.bindings.iter().map(|columns| columns.first().copied());
        let of_spec = self.wanted.names().zip(first_columns);

        let mut taken: Vec<(String, String)> = Vec::new();
        for (name, column) in of_time.into_iter().chain(of_spec) {
            let Some(column) = column else { continue };
            let column_name = header.name(column);

            // It goes without saying that an event's field is read from `fields.NAME`.
            let is_found_in_fields = column_name.strip_prefix(FIELD_PREFIX) == Some(name);
            let is_obvious = name.starts_with(FIELD_PREFIX)
                || is_found_in_fields && !self.wanted.is_required(name);
            let is_listed = taken.iter().any(|(listed, _)| listed == name);
            if !is_obvious && !is_listed {
                taken.push((name.to_owned(), column_name.to_owned()));
            }
        }
        taken
    }

    fn notes_on_format(&self) -> Vec<String> {
        let mut notes = Vec::new();
        match &self.format {
            Format::Table(table) => {
                if table.has_preamble {
                    notes.push(format!("the table starts on line {}", table.header_line));
                }
                for field in self.absent_fields() {
                    notes.push(format!(
                        "there is no column `{field}`, and no record that would need it"
                    ));
                }
            }
            Format::Xes(xes) => {
                if xes.log.empty_traces > 0 {
                    let traces = counted(xes.log.empty_traces, "trace");
                    notes.push(format!("{traces} without events could not be judged"));
                }
                if xes.log.renamed_traces > 0 {
                    let traces = counted(xes.log.renamed_traces, "trace");
                    notes.push(format!(
                        "{traces} with the name of an earlier one, told apart by number"
                    ));
                }
                if xes.log.traces > 1 && self.wanted.has_item_without_key {
                    notes.push("a property without `by case` takes all traces as one".to_owned());
                }
            }
            Format::JsonLines(_) | Format::EventFile(_) => {}
        }
        notes
    }

    fn notes_on_time(&self, header: &Header<'_>) -> Vec<String> {
        let mut notes = Vec::new();
        if self.time_columns.time.is_none() && self.options.sorts {
            notes.push("no time column, so taken in the order of the file".to_owned());
        }
        if let Some(order) = self.time_parser.order {
            let field = match order {
                DateOrder::DayFirst => "day",
                DateOrder::MonthFirst => "month",
                DateOrder::YearFirst => "year",
            };
            notes.push(format!("dates have the {field} first"));
        }

        if let Some(digits) = self.time_columns.digits {
            notes.push(format!("the digits of a time are its {}", digits.name()));
        }
        if let Some(column) = self.time_columns.half_day {
            notes.push(format!("AM or PM is taken from `{}`", header.name(column)));
        }
        if let Some(column) = self.time_columns.zone {
            notes.push(format!("the zone is taken from `{}`", header.name(column)));
        }

        if let Some(note) = self.note_on_ignored_unit(header) {
            notes.push(note);
        }
        if let Some(suspects) = &self.suspects {
            notes.extend_from_slice(&suspects.notes);
        }
        notes
    }

    /// A note if numbers were taken for seconds, although the trace speaks of a unit.
    fn note_on_ignored_unit(&self, header: &Header<'_>) -> Option<String> {
        // The unit is in doubt only for plain numbers without `--time-unit`, and matters only if
        // something measures time.
        let are_numbers = self.time_parser.form == Some(Form::Number);
        if !are_numbers || self.options.time_unit.is_some() || !self.wanted.measures_time {
            return None;
        }

        let name = header.name(self.time_columns.time?);
        if let Some(unit) = Words::of(name).unit() {
            return Some(format!(
                "`{name}` is read as seconds; its name suggests `--time-unit {unit}`"
            ));
        }
        if let Some(StatedUnit { column, unit }) = self.stated_unit {
            let other = header.name(column);
            return Some(format!(
                "`{name}` is read as seconds; the column `{other}` suggests `--time-unit {unit}`"
            ));
        }

        // A column may be named for the unit and yet hold none that we can suggest.
        let mut names = (0..header.width()).map(|column| header.name(column));
        let other = names.find(|other| matches!(&*folded(other), "timeunit" | "timeunits"))?;
        Some(format!("`{name}` is read as seconds, whatever `{other}` says; see `--time-unit`"))
    }

    /// The first column that is named like a unit, and has a unit of time in the current row.
    pub(super) fn find_stated_unit(&self) -> Option<StatedUnit> {
        let header = self.header();
        (0..header.width()).find_map(|column| {
            let unit = Words::of(self.row.value(column)).only_unit()?;
            let is_for_units = Words::of(header.name(column)).is_for_units();
            is_for_units.then_some(StatedUnit { column, unit })
        })
    }
}
