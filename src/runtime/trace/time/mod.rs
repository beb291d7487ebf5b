//! The time of a record.

pub(super) mod columns;
pub(super) mod cursor;
pub(super) mod date;
pub(super) mod known_names;
pub(super) mod name_words;
pub(super) mod parser;
pub(super) mod short_years;
pub(super) mod suspects;
pub(super) mod time_of_day;
pub(super) mod timestamp;
pub(super) mod zone;
