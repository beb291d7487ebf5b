//! Reads the time of a record.
//!
//! A time that is misread can turn a failure into a pass. So a value is read by a whole known form
//! or not at all, and a form that is in common use with two meanings is an error that says how to
//! settle it.
//!
//! | Question | Modules |
//! |---|---|
//! | Which columns hold the time? | [`columns`] |
//! | What does their text mean, given the records before? | [`parser`], [`short_years`] |
//! | How is one value written? | [`timestamp`], made of [`date`], [`time_of_day`] and [`zone`] |
//! | Might another column hold part of the time? | [`suspects`] |
//! | What does the name of a column suggest? | [`known_names`], [`name_words`] |

mod columns;
mod cursor;
mod date;
mod known_names;
mod name_words;
mod parser;
pub(super) mod short_years;
mod suspects;
pub(super) mod time_of_day;
pub(super) mod timestamp;
mod zone;

pub(super) use self::columns::{FirstRow, TimeColumns};
pub(super) use self::date::BadDate;
pub(crate) use self::date::DateOrder;
pub(super) use self::name_words::Words;
pub(super) use self::parser::{Form, TimeParser};
pub(super) use self::suspects::{Suspects, Usage};
