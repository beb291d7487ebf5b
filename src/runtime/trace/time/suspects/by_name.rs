//! Which part of the time a column may be, going by its name.
//!
//! The rules are tried in order, and the first that applies decides. Each applies only if the time
//! lacks the part in question.

use super::suspicion::{FinerPart, FirstValue, Suspicion};
use super::{Suspects, TimeProfile};
use crate::runtime::monitor::cell::folded;
use crate::runtime::trace::header::Header;
use crate::runtime::trace::time::known_names::{self, Certainty};
use crate::runtime::trace::time::name_words::Words;
use crate::runtime::trace::time::parser::Form;
use crate::runtime::trace::time::time_of_day::SECOND;

/// A column whose name is being examined.
struct Candidate<'c> {
    header: &'c Header<'c>,
    column: usize,
    /// Its name, folded.
    name: &'c str,
    words: Words,
    /// The name of the time's main column, folded.
    time_name: &'c str,
}

impl Suspects {
    /// What a column's name gives reason to suspect. With `None`, its values may still give a
    /// reason.
    pub(super) fn suspicion_by_name(
        &self,
        header: &Header<'_>,
        column: usize,
        is_unused: bool,
    ) -> Option<Suspicion> {
        let name = &*folded(header.name(column));
        let time_name = &*folded(&self.time_name);
        let words = Words::of(header.name(column));
        let candidate = Candidate { header, column, name, words, time_name };

        let lacks_zone = self.profile.has_clock && self.profile.form != Form::ZonedDate;
        let zone = known_names::zone(name).filter(|_| lacks_zone);
        if let Some(suspicion) = self.by_unmistakable_name(&candidate, zone) {
            return Some(suspicion);
        }

        // For the weaker signs below, the spec's use of a column is explanation enough.
        if !is_unused {
            return None;
        }

        // In the log of a message queue, an offset is a position in the queue.
        if name == "offset" && header.has_any(&["partition", "topic"]) {
            return zone.map(|_| Suspicion::Hint(FirstValue::default()));
        }
        if lacks_zone && let Some(suspicion) = as_zone(&candidate) {
            return Some(suspicion);
        }
        if let Some(suspicion) = self.as_date_or_time(&candidate) {
            return Some(suspicion);
        }
        if zone.is_some() {
            return Some(Suspicion::Zone { certainty: zone, first: FirstValue::default() });
        }
        as_finer_part(self.profile, &candidate)
    }

    /// The names that leave so little doubt that it does not matter whether the spec reads the
    /// column.
    fn by_unmistakable_name(
        &self,
        candidate: &Candidate<'_>,
        zone: Option<Certainty>,
    ) -> Option<Suspicion> {
        let TimeProfile { form, has_clock, .. } = self.profile;
        let is_zoned = form == Form::ZonedDate;

        if self.time_columns.half_day == Some(candidate.column) {
            Some(Suspicion::JoinedHalfDay { is_zoned })
        } else if has_clock && known_names::is_half_day(candidate.name) {
            Some(Suspicion::HalfDay { certainty: Certainty::Certain, is_zoned, offset: 0 })
        } else if zone == Some(Certainty::Certain) {
            Some(Suspicion::Zone { certainty: zone, first: FirstValue::default() })
        } else if form == Form::TimeOfDay && known_names::is_day(candidate.name) {
            Some(Suspicion::Day(FirstValue::default()))
        } else {
            None
        }
    }

    /// The names of a whole time, of a date and of a time of day.
    fn as_date_or_time(&self, candidate: &Candidate<'_>) -> Option<Suspicion> {
        let TimeProfile { form, is_like_clock, is_midnight, has_clock, .. } = self.profile;
        let &Candidate { header, column, name, ref words, time_name } = candidate;

        let means_time = name == "time" || header.is_synonym("time", column);
        if time_name == "time" && means_time && !self.is_time_chosen {
            return Some(Suspicion::SecondTimeColumn);
        }

        let is_its_date = name == "date" || name == known_names::date_column_for(time_name);
        let may_tell_days =
            known_names::is_day(name) || words.may_count_days() && !words.is_vague();
        let counts_days = name == "day" || is_like_clock && may_tell_days;
        if form == Form::Number && (is_its_date || counts_days) {
            return Some(Suspicion::DayOfNumber(None));
        }

        // `hr` is a heart rate too, so its values decide.
        if is_midnight && known_names::is_time_of_day(name) && name != "hr" {
            return Some(Suspicion::TimeOfDay);
        }
        if has_clock && !is_midnight && is_its_date {
            return Some(Suspicion::OtherDate { first: FirstValue::default(), day: None });
        }
        None
    }
}

/// The names that suggest a zone or daylight saving time, beyond the known names of zones.
fn as_zone(candidate: &Candidate<'_>) -> Option<Suspicion> {
    let first = FirstValue::default();

    // Beside a source, `dst` is a destination and not daylight saving time.
    let is_destination =
        candidate.name == "dst" && candidate.header.has_any(&["src", "source", "from"]);
    if known_names::is_daylight_saving(candidate.name) && !is_destination {
        Some(Suspicion::DaylightSaving(first))
    } else if candidate.words.is_zone() {
        Some(Suspicion::Zone { certainty: Some(Certainty::Certain), first })
    } else if candidate.words.may_be_zone() {
        Some(Suspicion::Hint(first))
    } else {
        None
    }
}

/// The names of units, such as `minute` or `ts_usec`.
fn as_finer_part(profile: TimeProfile, candidate: &Candidate<'_>) -> Option<Suspicion> {
    // Beside a maximum, `min` is a minimum.
    if candidate.name == "min" && candidate.header.has_any(&["max"]) {
        return None;
    }

    if profile.is_midnight && !profile.has_clock {
        let part = known_names::subdivision_of_day(candidate.name)?;
        return Some(Suspicion::Finer(FinerPart::new(part)));
    }

    // A number has no hours or minutes, so it can lack only the fraction of a second.
    let part = known_names::subdivision_beside(candidate.time_name, candidate.name)?;
    let may_lack_part = profile.has_clock || profile.form == Form::Number && part.unit == SECOND;
    may_lack_part.then(|| Suspicion::Finer(FinerPart::new(part)))
}
