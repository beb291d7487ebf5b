//! A flow as a grammar, with the recogniser that suits it.
//!
//! `productions` turns the rules into a grammar, and `interleavings` writes out each `&` in it.
//! The other modules lead back from that grammar to the flow as it was written: its coverage
//! `goals`, its `notation`, its parse trees (`parse_trees`) and which event follows which
//! (`circulation`).

#[cfg(feature = "cli")]
mod circulation;
#[cfg_attr(not(feature = "cli"), expect(dead_code))]
mod goals;
mod interleavings;
mod notation;
#[cfg(feature = "cli")]
mod parse_trees;
mod probabilities;
mod productions;
#[cfg(feature = "cli")]
mod step_counts;
mod unusable;

#[cfg(feature = "cli")]
pub(crate) use circulation::arrows;
pub(crate) use goals::{CoverageKind, GoalAlternative, goals};
pub(crate) use notation::Notation;
#[cfg(feature = "cli")]
pub(crate) use parse_trees::{ParseNode, parse_trees};
pub(crate) use probabilities::{stated_shares, stated_sum};
pub(crate) use productions::{Form, LoweredFlow, Part};
pub(crate) use unusable::Unusable;

use crate::base::Error;
use crate::semantics::automata::grammar::{Grammar, Production, Recogniser};
use crate::semantics::model::Flow;

/// A flow that is ready to run.
pub(crate) struct CompiledFlow<'m> {
    pub flow: &'m Flow,
    pub lowered: LoweredFlow<'m>,
    /// The grammar of `lowered`, trimmed to the sentences of the first rule.
    pub grammar: Grammar,
    pub recogniser: Recogniser,
}

impl<'m> CompiledFlow<'m> {
    pub(crate) fn new(flow: &'m Flow) -> Result<Self, Error> {
        let unusable = |why: Unusable| Error::new(why.message(flow)).help(why.help());
        let mut lowered = LoweredFlow::new(flow).map_err(unusable)?;
        lowered.write_out_interleavings().map_err(unusable)?;
        let grammar = lowered.grammar().trimmed(0);

        // An object is known only by its events, so the empty sentence alone would fit none.
        let has_event =
            |production: &Production| production.nonterminals().count() < production.body.len();
        if !grammar.productions().iter().any(has_event) {
            let message = format!(
                "flow `{}` has no sentence with an event, so every object would fail",
                flow.name
            );
            let help = format!(
                "give rule `{}` an alternative that has an event and ends",
                flow.rules[0].name
            );
            return Err(Error::new(message).help(help));
        }

        let recogniser = Recogniser::choose(&grammar);
        Ok(Self { flow, lowered, grammar, recogniser })
    }
}

/// Evaluates `$body` with `$engine` bound to a new engine for `$compiled`. Each kind of engine has
/// its own type of state, so the body is compiled once for each.
macro_rules! with_engine {
    ($compiled:expr, $engine:pat => $body:expr) => {{
        use $crate::semantics::automata::grammar::{Earley, Finite, Recogniser, StackMachine};
        let grammar = &$compiled.grammar;
        match &$compiled.recogniser {
            Recogniser::Finite(tables) => {
                let $engine = Finite::new(tables, grammar.terminals);
                $body
            }
            Recogniser::Stack(table) => {
                let $engine = StackMachine::new(grammar, table);
                $body
            }
            Recogniser::Earley => {
                let $engine = Earley::new(grammar);
                $body
            }
        }
    }};
}
pub(crate) use with_engine;
