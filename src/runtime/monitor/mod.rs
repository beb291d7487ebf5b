//! Checks traces against a spec, one record at a time.
//!
//! Each kind of item (a flow, a property, a machine, a scenario) implements [`Monitor`]. When it is
//! made, a monitor adds the columns that it reads to a shared [`Columns`]. For each pass over a
//! trace it gives a [`Watcher`], which observes every [`Record`] and adds what it found to the
//! monitor at the end. The monitors' reports together make a [`Report`].
//!
//! Records come from a trace reader, from the library's caller, or from a running model (`feed`).

mod batch;
pub(crate) mod cell;
pub(crate) mod decimals;
#[cfg(feature = "cli")]
pub(crate) mod feed;
mod fields;
pub(crate) mod flow;
pub(crate) mod keys;
mod lexicon;
#[cfg(feature = "cli")]
pub(crate) mod machine;
#[cfg(feature = "cli")]
pub(crate) mod messages;
mod pass;
mod probability;
mod problem;
#[cfg(feature = "cli")]
mod program_wording;
pub(crate) mod property;
mod record;
#[cfg(feature = "cli")]
pub(crate) mod recorder;
mod report;
#[cfg(feature = "cli")]
pub(crate) mod scenario;
mod settings;
#[cfg(feature = "cli")]
pub(crate) mod signals;
#[cfg(feature = "cli")]
pub(crate) mod statistics;
mod tally;
pub(crate) mod unjudged;
pub(crate) mod view;
pub(crate) mod watch;

pub(crate) use batch::Batch;
pub(crate) use fields::Blank;
pub(crate) use pass::{Monitor, Pass, Stop, Watcher};
pub(crate) use probability::ProbabilityTest;
pub(crate) use problem::{Judged, Problem, Refusal, Remedy};
pub(crate) use record::{ColumnId, Columns, EMPTIED, Position, Record};
pub(crate) use report::{
    Broken, Cause, Coverage, Earliest, FailedStep, Group, ItemReport, LineReport, MeasureReport,
    Missing, Objects, OpeningEvent, Reading, RecordPlace, Report, Violation,
};
pub(crate) use settings::Settings;
pub(crate) use tally::Records;

#[cfg(feature = "cli")]
pub(crate) use self::report::{LineVerdict, Passage};
