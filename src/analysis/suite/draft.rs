//! What one method gives, before it is merged with the others into a suite.

use super::untimed::Stream;
use super::{Size, Unreached};
use crate::analysis::explore::Script;
use crate::base::meter;

/// Tests that are held in memory. Each is a subject, which says what it checks, and a script.
pub(super) type Scripts = Vec<(String, Script)>;

/// A copy of a subject that is held until the job ends, and is charged for.
pub(super) fn keep_subject(subject: &str) -> String {
    meter::keep(48 + subject.len());
    subject.to_owned()
}

/// The tests of one method, and what they show. The fields mean what those of a suite do.
pub(super) struct Draft {
    pub tests: DraftTests,
    pub guarantee: String,
    pub is_complete: bool,
    pub warnings: Vec<String>,
    pub unreached: Vec<Unreached>,
}

pub(super) enum DraftTests {
    Streamed(Box<Stream>, Size),
    Scripts(Scripts),
}

impl Draft {
    /// A draft that claims no completeness, and has nothing to remark on.
    pub(super) fn new(tests: DraftTests, guarantee: String) -> Self {
        Self { tests, guarantee, is_complete: false, warnings: Vec::new(), unreached: Vec::new() }
    }

    /// Like [`Self::new`], for tests that are held in memory.
    pub(super) fn of_scripts(scripts: Scripts, guarantee: String) -> Self {
        Self::new(DraftTests::Scripts(scripts), guarantee)
    }
}

impl DraftTests {
    pub(super) fn is_streamed(&self) -> bool {
        matches!(self, Self::Streamed(..))
    }
}
