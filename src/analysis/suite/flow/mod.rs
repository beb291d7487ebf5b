//! Tests for a flow: sentences that cover it, and near misses.

use std::cmp::Reverse;

use crate::base::text::{counted, grouped};
use crate::base::{Error, IndexSet, OverBudget, Verdict};
use crate::semantics::automata::grammar::{Counts, Engine, Shortest};
use crate::semantics::lower::flow::{Notation, Program, goals, with_engine};
use crate::semantics::model::Flow;

pub(crate) const GUARANTEE: &str = "The passing traces use every alternative and every link. \
    Wherever one of them meets a new situation (the last event, and the rules and events that may \
    follow), other traces stop there, or go on with each event that is not allowed.";

pub(crate) struct FlowTest {
    pub name: String,
    pub trace: Vec<u32>,
    /// A failing trace fails at its last event.
    pub verdict: Verdict,
}

/// `max_cost` bounds tests plus events.
pub(crate) fn tests(program: &Program<'_>, max_cost: u64) -> Result<Vec<FlowTest>, Error> {
    let name = &program.flow.name;
    let mut suite = Suite { tests: Vec::new(), room: max_cost };
    with_engine!(program, engine => suite.fill(program, engine)).map_err(|OverBudget| {
        Error::new(format!(
            "the tests of flow `{name}` would cost over {}, or take too long to judge",
            grouped(max_cost)
        ))
        .help("split it into smaller flows, or raise `--max-cost`")
    })?;

    Ok(suite.tests)
}

/// One line on how many tests there are.
pub(crate) fn summary(flow: &Flow, tests: &[FlowTest]) -> String {
    let count = |verdict| grouped(tests.iter().filter(|test| test.verdict == verdict).count());
    let [pass, fail, unresolved] = [Verdict::Pass, Verdict::Fail, Verdict::Unresolved].map(count);
    format!(
        "{}: {} ({pass} pass, {fail} fail, {unresolved} unresolved)",
        flow.name,
        counted(tests.len(), "test")
    )
}

struct Suite {
    tests: Vec<FlowTest>,
    room: u64,
}

impl Suite {
    fn add(&mut self, name: String, trace: Vec<u32>, verdict: Verdict) -> Result<(), OverBudget> {
        self.room = self.room.checked_sub(1 + trace.len() as u64).ok_or(OverBudget)?;
        self.tests.push(FlowTest {
            name: format!("{}: {name}", self.tests.len() + 1),
            trace,
            verdict,
        });
        Ok(())
    }

    fn fill(&mut self, program: &Program<'_>, mut engine: impl Engine) -> Result<(), OverBudget> {
        let (grammar, mut goals) = goals(program);
        let (shortest, mut counts) = (Shortest::new(&grammar), Counts::new(program.lowered.marks));
        let (mut sentences, max_cost) = (IndexSet::default(), self.room);
        // A long sentence tends to cover the goals of short ones too.
        goals.sort_by_key(|goal| Reverse(goal.shortest.0));
        for goal in goals {
            if goal.shortest.0 > max_cost {
                return Err(OverBudget);
            }
            if counts.count(goal.mark) > 0 {
                continue;
            }
            let sentence = shortest.sentence(goal.shortest.1);
            if sentences.insert(sentence.clone()) {
                let mut state = engine.start();
                for &terminal in &sentence {
                    engine.step(&mut state, terminal, &mut counts)?;
                }
                engine.count_sentence(&state, &mut counts);
                self.add(goal.describe(&program.lowered), sentence, Verdict::Pass)?;
            }
        }
        sentences.sort_by_key(Vec::len);
        let mut situations = IndexSet::default();
        for sentence in &sentences {
            let mut state = engine.start();
            for length in 0..=sentence.len() {
                let prefix = &sentence[..length];
                if let Some(&last) = prefix.last() {
                    engine.step(&mut state, last, &mut counts)?;
                }
                if situations.insert((
                    prefix.last(),
                    engine.expected(&state)?,
                    engine.accepts(&state),
                )) {
                    self.add_near_misses(program, &mut engine, &state, prefix)?;
                }
            }
        }
        Ok(())
    }

    fn add_near_misses<E: Engine>(
        &mut self,
        program: &Program<'_>,
        engine: &mut E,
        state: &E::State,
        prefix: &[u32],
    ) -> Result<(), OverBudget> {
        let notation = Notation::new(program.flow);
        let place = prefix
            .last()
            .map_or("first".to_owned(), |&last| format!("after {}", notation.event(last)));
        if !prefix.is_empty() && !engine.accepts(state) {
            let verdict = if program.flow.repeating { Verdict::Pass } else { Verdict::Unresolved };
            self.add(format!("stops {place}"), prefix.to_vec(), verdict)?;
        }
        for terminal in 0..program.grammar.terminals as u32 {
            if !engine.allows(state, terminal) {
                let name = format!("refuses {} {place}", notation.event(terminal));
                self.add(name, [prefix, &[terminal]].concat(), Verdict::Fail)?;
            }
        }
        Ok(())
    }
}
