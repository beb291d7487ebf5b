//! Tests for a flow: sentences that cover it, and near misses.
//!
//! Each alternative and each link of the flow is a goal, and gets a shortest sentence that uses it,
//! unless an earlier sentence does. The near misses are the starts of those sentences, either cut
//! off or followed by an event that is not allowed. The flow's own engine tells what is allowed.

#[cfg(feature = "cli")]
mod description;

use std::cmp::Reverse;

#[cfg(feature = "cli")]
pub(crate) use self::description::{GUARANTEE, summary};
use super::{Setting, Wording};
use crate::base::text::grouped;
use crate::base::{Budget, Error, IndexSet, OverBudget, Verdict};
use crate::semantics::automata::grammar::{Counts, Engine, Shortest};
use crate::semantics::lower::flow::{CompiledFlow, Notation, goals, with_engine};

/// A trace, and the verdict that a monitor of the flow must give it.
pub(crate) struct FlowTest {
    pub name: String,
    /// The events, as terminals of the flow's grammar.
    pub trace: Vec<u32>,
    /// A failing trace fails at its last event.
    pub verdict: Verdict,
}

/// The tests of a flow. `max_cost` bounds the number of tests plus the number of their events.
pub(crate) fn tests(
    compiled: &CompiledFlow<'_>,
    max_cost: u64,
    wording: Wording,
) -> Result<Vec<FlowTest>, Error> {
    let mut suite = FlowSuite { compiled, tests: Vec::new(), cost_left: Budget::new(max_cost) };
    let outcome = with_engine!(compiled, engine => suite.fill(engine));

    if let Err(OverBudget) = outcome {
        let message = format!(
            "the tests of flow `{}` would cost over {}, or take too long to judge",
            compiled.flow.name,
            grouped(max_cost)
        );
        let max_cost = wording.quoted(Setting::MaxCost);
        let help = format!("split it into smaller flows, or raise {max_cost}");
        return Err(Error::new(message).help(help));
    }
    Ok(suite.tests)
}

/// The tests that have been made so far.
struct FlowSuite<'s> {
    compiled: &'s CompiledFlow<'s>,
    tests: Vec<FlowTest>,
    cost_left: Budget,
}

impl FlowSuite<'_> {
    fn add(&mut self, name: String, trace: Vec<u32>, verdict: Verdict) -> Result<(), OverBudget> {
        self.cost_left.spend(1 + trace.len())?;
        let name = format!("{}: {name}", self.tests.len() + 1);
        self.tests.push(FlowTest { name, trace, verdict });
        Ok(())
    }

    fn fill(&mut self, mut engine: impl Engine) -> Result<(), OverBudget> {
        let compiled = self.compiled;
        let max_cost = self.cost_left.left();
        let (grammar, mut goals) = goals(compiled);
        let shortest = Shortest::new(&grammar);
        let mut counts = Counts::new(compiled.lowered.marks);

        // A long sentence tends to cover the goals of short ones too, so the longest go first.
        goals.sort_by_key(|goal| {
            let (length, _) = goal.shortest;
            Reverse(length)
        });

        let mut sentences = IndexSet::default();
        for goal in goals {
            // A shortest sentence can be exponentially long, so its length is checked first.
            let (length, symbol) = goal.shortest;
            if length > max_cost {
                return Err(OverBudget);
            }
            if counts.count(goal.mark) > 0 {
                continue;
            }

            let sentence = shortest.sentence(symbol);
            let is_new = sentences.insert(sentence.clone());
            if is_new {
                count_goals_met(&mut engine, &sentence, &mut counts)?;
                self.add(goal.describe(&compiled.lowered), sentence, Verdict::Pass)?;
            }
        }

        // Short sentences go first now, so that the near misses are short too.
        sentences.sort_by_key(Vec::len);
        self.add_near_misses(&mut engine, &sentences, &mut counts)
    }

    /// Adds near misses wherever a start of one of the sentences is in a new situation.
    fn add_near_misses(
        &mut self,
        engine: &mut impl Engine,
        sentences: &IndexSet<Vec<u32>>,
        counts: &mut Counts,
    ) -> Result<(), OverBudget> {
        let mut situations = IndexSet::default();
        for sentence in sentences {
            let mut state = engine.start();
            for length in 0..=sentence.len() {
                let prefix = &sentence[..length];
                if let Some(&last) = prefix.last() {
                    engine.step(&mut state, last, counts)?;
                }

                // Prefixes that agree in these three ways would get near misses of the same kind,
                // so the first stands for all. This keeps the suite small.
                let situation = (prefix.last(), engine.expected(&state)?, engine.accepts(&state));
                let is_new = situations.insert(situation);
                if is_new {
                    self.add_near_misses_after(engine, &state, prefix)?;
                }
            }
        }
        Ok(())
    }

    /// Adds the trace that stops after `prefix`, and those that go on with an event which is not
    /// allowed. `state` is the engine's state after `prefix`.
    fn add_near_misses_after<E: Engine>(
        &mut self,
        engine: &mut E,
        state: &E::State,
        prefix: &[u32],
    ) -> Result<(), OverBudget> {
        let compiled = self.compiled;
        let notation = Notation::new(compiled.flow);
        let place = match prefix.last() {
            Some(&last) => format!("after {}", notation.event(last)),
            None => "first".to_owned(),
        };

        if !prefix.is_empty() && !engine.accepts(state) {
            // A flow that repeats has no end to reach, so a trace of it may stop anywhere.
            let verdict = if compiled.flow.repeating { Verdict::Pass } else { Verdict::Unresolved };
            self.add(format!("stops {place}"), prefix.to_vec(), verdict)?;
        }

        for terminal in 0..compiled.grammar.terminals as u32 {
            if !engine.allows(state, terminal) {
                let name = format!("refuses {} {place}", notation.event(terminal));
                self.add(name, [prefix, &[terminal]].concat(), Verdict::Fail)?;
            }
        }
        Ok(())
    }
}

/// Adds to `counts` the alternatives and links that a sentence uses.
fn count_goals_met(
    engine: &mut impl Engine,
    sentence: &[u32],
    counts: &mut Counts,
) -> Result<(), OverBudget> {
    let mut state = engine.start();
    for &terminal in sentence {
        engine.step(&mut state, terminal, counts)?;
    }
    engine.count_sentence(&state, counts);
    Ok(())
}
