//! Checking each kind of item, and the constructs that several kinds share.
//!
//! The lines of an item may stand in any order. So a checker goes over them once for each kind of
//! line, and takes the declarations before the lines that use them.

// What several kinds of item share.
mod events;
mod initial;
mod parts;
mod statement;
mod vocabulary;

// The kinds of item.
mod experiment;
mod flow;
mod graph;
mod machine;
mod pair;
mod pair_split;
mod process;
mod property;
mod system;
mod verification;

pub(super) use self::parts::{FoundPart, PartStep};
pub(super) use self::vocabulary::Vocabulary;

/// Iterates over the lines of one kind. The pattern is matched against the pair of a line's `kind`
/// and the whole line, and each line that matches gives the result.
macro_rules! lines_of {
    ($lines:expr, $pattern:pat => $result:expr) => {
        $lines.iter().filter_map(|line| match (&line.kind, line) {
            $pattern => Some($result),
            _ => None,
        })
    };
}
use lines_of;
