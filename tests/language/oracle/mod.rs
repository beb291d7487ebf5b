//! What the manual says that a spec means, worked out in the plainest way, and searches that try
//! every input on it.

mod evaluate;
mod monitor;
mod questions;
mod search;
mod simulate;
mod values;

pub use evaluate::{Environment, Stop};
pub use monitor::Monitor;
pub use questions::{Contract, Failure, Survey, difference, distinguishes, violation};
pub use search::{Finding, Searched};
pub use simulate::{Config, Message, Output, Simulator, Step};
pub use values::Domain;
