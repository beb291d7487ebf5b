//! Whole runs of processes and graphs, and whether two are the same.
//!
//! `run` steps an event graph to its end, with a tracer that writes the trace and gathers the
//! figures. That tracer is in `objects` for a process, and in `events` for a graph that was written
//! as one.

pub(crate) mod compare;
mod events;
pub(crate) mod figures;
mod objects;
mod run;
mod statistics;
mod tally;
