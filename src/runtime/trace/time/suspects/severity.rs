//! Decides whether a confirmed suspicion is an error or only a note.
//!
//! It is an error if the column is very likely part of the time, and the user has not waived it.

use super::suspicion::{FinerPart, Suspicion};
use super::values::is_placeholder;
use super::{Suspect, Suspects};
use crate::runtime::monitor::cell::folded;
use crate::runtime::trace::time::columns::Digits;
use crate::runtime::trace::time::known_names::{self, Certainty};
use crate::runtime::trace::time::name_words::Words;
use crate::runtime::trace::time::time_of_day::SECOND;

impl Suspects {
    /// Whether the column is very likely part of the time. `value` is the one that raised the
    /// doubt.
    pub(super) fn is_likely(&self, suspect: &Suspect, suspicion: &Suspicion, value: &str) -> bool {
        // A column such as `user_timezone` or `due_day` describes something other than the record.
        let words = Words::of(&suspect.name);
        let is_named_like_time = words.starts_like(&Words::of(&self.time_name));
        let is_of_record =
            is_named_like_time || !words.is_about_someone() && !words.is_other_date();

        match suspicion {
            Suspicion::SecondTimeColumn
            | Suspicion::Date
            | Suspicion::DateOfDigits(_)
            | Suspicion::Day(_)
            | Suspicion::DayOfNumber(_)
            | Suspicion::OtherDate { .. }
            | Suspicion::DaylightSaving(_)
            | Suspicion::JoinedHalfDay { .. } => true,
            Suspicion::Hint(_) => false,
            Suspicion::DateOfSeconds { is_own, .. } => *is_own,
            Suspicion::DayNumber { is_likely, .. } | Suspicion::HalfDayLetter { is_likely, .. } => {
                *is_likely
            }
            Suspicion::DayName(_) => {
                // `delivery_day` says what it is the day of, and that is not the record.
                let is_other_day = words.mentions_day()
                    && !is_named_like_time
                    && !words.may_count_days()
                    && !words.has_date();
                is_of_record && !is_other_day
            }
            Suspicion::TimeOfDay => !words.is_duration(),
            Suspicion::HalfDay { .. } => {
                let is_shift = folded(&suspect.name) == "shift";
                is_of_record && !is_shift || words.may_be_half_day()
            }
            Suspicion::Zone { certainty: Some(Certainty::Certain), .. } => is_of_record,
            Suspicion::Zone { certainty, first } => {
                is_likely_zone(first.get(), *certainty) || is_likely_zone(value, *certainty)
            }
            Suspicion::Finer(finer) => self.is_likely_finer_part(suspect, finer, value),
        }
    }

    fn is_likely_finer_part(&self, suspect: &Suspect, finer: &FinerPart, value: &str) -> bool {
        if self.has_only_hours() {
            return true;
        }
        if finer.part.may_be_duration {
            return false;
        }
        if !known_names::is_unit(&folded(&suspect.name)) {
            return true;
        }

        // A bare unit such as `ms` may be a latency, so its place and its value must fit too. Only
        // the seconds of a time have a fraction of their own.
        let is_placed_like_part = suspect.column == self.time_column + 1 && !self.are_requests;
        let is_written_like_part = finer.part.unit != SECOND || !value.contains(['.', ',']);
        is_placed_like_part && is_written_like_part
    }

    /// Whether a flag has said to do without such a column, or the column cannot change the
    /// verdict.
    pub(super) fn is_waived(&self, suspicion: &Suspicion) -> bool {
        match suspicion {
            Suspicion::Date
            | Suspicion::DateOfDigits(_)
            | Suspicion::DateOfSeconds { .. }
            | Suspicion::Day(_)
            | Suspicion::DayNumber { .. }
            | Suspicion::DayName(_)
            | Suspicion::DayOfNumber(_)
            | Suspicion::OtherDate { .. } => self.is_date_chosen,

            Suspicion::HalfDay { certainty: Certainty::Certain, .. }
            | Suspicion::JoinedHalfDay { .. } => false,

            // Naming a column of hours as the time says nothing about the minutes beside it.
            Suspicion::Finer(_) if self.has_only_hours() => false,
            Suspicion::Finer(finer) => {
                let may_change_verdict = self.measures_time || finer.changes_order;
                self.is_time_chosen || !may_change_verdict
            }

            Suspicion::SecondTimeColumn
            | Suspicion::TimeOfDay
            | Suspicion::HalfDay { .. }
            | Suspicion::HalfDayLetter { .. }
            | Suspicion::DaylightSaving(_)
            | Suspicion::Hint(_)
            | Suspicion::Zone { .. } => self.is_time_chosen,
        }
    }

    /// Whether the time column holds whole hours, beside a date.
    fn has_only_hours(&self) -> bool {
        self.time_columns.digits == Some(Digits::Hours)
    }
}

/// Whether a value is very likely a zone, in a column whose name does not prove that.
///
/// A queue's offsets and a warehouse's zones are plain numbers, so a number needs a sign. A region
/// may have the name of a zone, so a name needs a column that is named like a zone.
fn is_likely_zone(value: &str, by_name: Option<Certainty>) -> bool {
    let is_signed = value.starts_with(['+', '-']) && !is_placeholder(value);
    let is_name = value.starts_with(char::is_alphabetic);
    is_signed || is_name && by_name.is_some()
}
