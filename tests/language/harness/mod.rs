//! Between the oracle and the program: reading what Assay says, counting what was checked, and
//! making a failing case small.

mod reading;
mod shrink;
#[macro_use]
mod tally;

pub use reading::{Input, Suite, Test, json, read_reply, read_value, witness, witness_of_error};
pub use tally::{Counts, Tally, Wrong, refusal};
