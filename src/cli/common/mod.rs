//! The arguments that several commands share.

mod destination;
mod reading;
pub(super) mod specs;
mod trace_flags;
mod values;

pub(super) use self::destination::{Destination, print, to_standard_output};
pub(super) use self::reading::{Reading, Spec, compile_with};
pub(super) use self::trace_flags::TraceFlags;
pub(super) use self::values::{length_of_time, share};
use crate::base::text::printable;

/// The forms of a plain report.
#[derive(Clone, Copy, Default, PartialEq, Eq, clap::ValueEnum)]
pub(super) enum ReportFormat {
    #[default]
    Human,
    Json,
}

/// The forms of a report whose items pass or fail.
#[derive(Clone, Copy, Default, PartialEq, Eq, clap::ValueEnum)]
pub(super) enum VerdictFormat {
    #[default]
    Human,
    Json,
    Junit,
    /// One page with pictures, which needs no other file
    Html,
}

/// The caveats of a verdict, as the last lines of a report for a terminal.
pub(super) fn caveat_lines(caveats: &[String]) -> String {
    caveats.iter().map(|caveat| format!("caveat: {}\n", printable(caveat))).collect()
}
