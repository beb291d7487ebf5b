//! Exercises. Each is a folder with a task and a reference model.
//!
//! The server reads each `task` once, when it starts. A worker reads the `reference` again for each
//! upload, and `feedback` decides what the student is told of the comparison.

mod feedback;
mod reference;
mod task;

pub(super) use self::feedback::{ComparisonError, Feedback};
pub(super) use self::reference::{Compared, Reference, Reveal};
pub(crate) use self::task::Exercise;
