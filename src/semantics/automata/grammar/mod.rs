//! Context-free grammars over numbered symbols: analysis, ambiguity, and three recognisers.
//!
//! A derivation passes *marks*, which are the counters behind coverage: those of each production
//! that it uses, and one for each pair of a linked slot and the production that fills it. The
//! caller numbers the marks and gives them meaning.
//!
//! Most of this module needs a *trimmed* grammar, in which every production is used by some
//! sentence (see [`Grammar::trimmed`]).
//!
//! | Job | Modules |
//! |---|---|
//! | the grammar and facts about it | `productions`, `shape`, `shortest`, `interleave` |
//! | automata and tables | `nfa`, `dfa`, `lr` |
//! | following a trace | `engine`, which is `finite`, `stack` or `earley`, behind `numbered` |
//! | counting marks | `tally` |
//! | deciding ambiguity | `ambiguity`, with `predictive`, `overlap`, `parikh` and `search` |
//! | parse trees to show | `derivation` |

mod ambiguity;
mod derivation;
mod dfa;
mod earley;
#[cfg_attr(not(feature = "cli"), expect(dead_code))]
mod engine;
mod finite;
mod interleave;
mod lr;
mod nfa;
mod numbered;
mod overlap;
mod parikh;
mod predictive;
mod productions;
mod search;
mod shape;
#[cfg_attr(not(feature = "cli"), expect(dead_code))]
mod shortest;
mod stack;
mod tally;
#[cfg(test)]
mod tests;

pub(crate) use ambiguity::{Ambiguity, ambiguity};
pub(crate) use derivation::{Tree, derivations};
pub(crate) use dfa::Dfa;
pub(crate) use earley::Earley;
pub(crate) use engine::{Engine, Recogniser};
pub(crate) use finite::Finite;
pub(crate) use interleave::{NotInterleaved, interleave};
pub(crate) use lr::{Action, LrTable};
pub(crate) use numbered::{Numbered, StateId};
pub(crate) use productions::{Grammar, Production, Slot, Symbol};
pub(crate) use shape::{components, marks_before_a_terminal};
pub(crate) use shortest::{Shortest, Use};
pub(crate) use stack::StackMachine;
pub(crate) use tally::{Counts, Tally};
