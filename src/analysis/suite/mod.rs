//! Test suites: the methods that choose tests, and what each guarantees.
//!
//! [`generate()`] makes the [`Suite`] of a machine or a system. Each chosen method gives a draft,
//! and the drafts are merged. `docs/methods.md` describes the methods to their users.
//!
//! | Module | Job |
//! |---|---|
//! | `untimed` | tests of states and transitions, for a model that is exactly a Mealy machine |
//! | `timed` | the same for any other model, from samples of its values and times |
//! | `mcdc`, `partition` | tests that meet conditions, which `goals` searches for |
//! | `mutation` | copies of the model with one fault, and tests that find them |
//! | `selection` | the tests that a change to the spec can affect |
//! | `steps` | the model's answer to each step of the tests |
//! | `guarantee`, `wording` | the words of guarantees, and of the options that messages name |
//! | `flow`, `pairs` | the tests of flows, and those that a spec writes out itself |
//! | `audit`, `equivalence` | whether a given suite is complete, and whether two models agree |

#[cfg(feature = "cli")]
pub(crate) mod audit;
mod contents;
mod draft;
#[cfg(feature = "cli")]
pub(crate) mod equivalence;
pub(crate) mod flow;
mod generate;
mod goals;
mod guarantee;
mod mcdc;
pub(crate) mod mutation;
mod options;
pub(crate) mod pairs;
mod partition;
mod request;
mod selection;
mod steps;
mod timed;
mod untimed;
#[cfg(feature = "cli")]
mod views;
mod wording;

use self::contents::Tests;
pub(crate) use self::contents::{Size, Suite, Test};
pub(crate) use self::generate::generate;
pub(crate) use self::goals::Unreached;
pub use self::options::{Method, TestOptions};
use self::request::Request;
pub(crate) use self::steps::{Step, Steps};
pub(crate) use self::wording::{Setting, Wording};
