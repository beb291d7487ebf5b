//! Remedies in the words of the `assay` program, which name its flags and commands.
//!
//! These conversions exist only with the `cli` feature, so the library's own code cannot come to
//! rely on them. It has its wording in `api::monitor`.

use super::{Refusal, Remedy};
use crate::base::Error;

impl From<Remedy> for String {
    fn from(remedy: Remedy) -> Self {
        match remedy {
            Remedy::Text(text) => text,
            Remedy::SortByTime => "leave out `--order file`, so that the trace is sorted".into(),
            Remedy::SupplyTime => {
                "add a column `time`, or name it with `--column time=NAME`".into()
            }
            Remedy::SupplyField(field) => {
                format!("fill it in, or name another column with `--column {field}=NAME`")
            }
            Remedy::SupplyStates => {
                "add them as columns, or write the trace with `assay sim --states`".into()
            }
            Remedy::SettleMark(mark) => {
                let word = mark.name();
                format!(
                    "write nothing between thousands; for decimals, say `--decimal-mark {word}`"
                )
            }
            Remedy::ReduceAmbiguity => "rewrite the rules that `assay check` finds ambiguous, \
                                        or so that fewer choices stay open"
                .into(),
            Remedy::ReducePaths { longest } => format!("use `--path-length {longest}` or less"),
        }
    }
}

impl From<Refusal> for Error {
    fn from(refusal: Refusal) -> Self {
        refusal.worded(String::from)
    }
}
