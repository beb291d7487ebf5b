//! Running a suite on a program: the verdicts, short reproductions, and the lines to suspect.
//!
//! The verdict of a single run of a test comes from [`judge`](crate::analysis::case::judge). This
//! module decides what to run: when to try a test again, when to give up on the program, and which
//! failures to shrink.

mod policy;
mod race;
mod results;
mod shrink;
mod suspects;

pub(crate) use self::policy::{Clock, Runner, Settings};
pub(crate) use self::results::{Requirement, Results, TestRun};
pub(crate) use self::suspects::Suspect;
