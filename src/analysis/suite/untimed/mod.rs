//! Suites for a model that is a Mealy machine.

use std::ops::ControlFlow;

use super::{Draft, DraftTests, Method, Request, Size, Steps, guarantee};
use crate::analysis::explore::Finite;
use crate::base::text::grouped;
use crate::base::{Diagnostic, OverBudget, limits, meter, progress};
use crate::semantics::automata::mealy::chain::Problem;
use crate::semantics::automata::mealy::{
    Cover, Depth, Identifiers, Mealy, Origin, Separation, Traversal, Word, tour,
};
use crate::semantics::model::Interface;

/// Tests that are made as they are written.
pub(super) struct Stream {
    source: Source,
    /// The machine as written. Following a test through it finds each step's own line.
    written: Mealy,
}

enum Source {
    Traversal(Box<Traversal>),
    Listed(Vec<(Word, Origin)>),
}

impl Source {
    fn for_each<B>(
        &self,
        mut visit: impl FnMut(&[u32], Origin) -> ControlFlow<B>,
    ) -> ControlFlow<B> {
        match self {
            Self::Traversal(traversal) => traversal.for_each(visit),
            Self::Listed(tests) => tests.iter().try_for_each(|(test, origin)| visit(test, *origin)),
        }
    }
}

impl Stream {
    /// Gives each test's steps, the one that it checks, and the state that it ends in.
    pub(super) fn for_each_unnamed<E>(
        &self,
        table: &Steps,
        mut visit: impl FnMut(&[u32], Option<u32>, u32) -> Result<(), E>,
    ) -> Result<(), E> {
        // A test mostly starts as the last did, so only the rest is followed.
        let (mut steps, mut last, mut states) =
            (Vec::from_iter(table.opening()), Word::new(), vec![0]);
        let start = steps.len();
        let outcome = self.source.for_each(|word, Origin(lead_in)| {
            let shared = word.iter().zip(&last).take_while(|(a, b)| a == b).count();
            steps.truncate(start + shared);
            states.truncate(shared + 1);
            last.splice(shared.., word[shared..].iter().copied());
            let mut state = states[shared];
            for &input in &word[shared..] {
                steps.push(self.written.transition(state, input) as u32);
                state = self
                    .written
                    .target(state, input)
                    .expect("equivalent states allow the same inputs");
                states.push(state);
            }
            visit(&steps, steps.get(start + lead_in).copied(), state)
                .map_or_else(ControlFlow::Break, ControlFlow::Continue)
        });
        outcome.break_value().map_or(Ok(()), Err)
    }

    pub(super) fn for_each<E>(
        &self,
        table: &Steps,
        interface: &Interface,
        mut visit: impl FnMut(&str, &[u32]) -> Result<(), E>,
    ) -> Result<(), E> {
        let (mut subject, mut described) = (String::new(), None);
        self.for_each_unnamed(table, |steps, checked, state| {
            if described.replace(checked) != Some(checked) || checked.is_none() {
                subject = checked.map_or_else(
                    || format!("reach {}", table.situation(state)),
                    |step| table.subject(step, interface),
                );
            }
            visit(&subject, steps)
        })
    }
}

pub(super) fn draft(
    request: &Request<'_>,
    finite: &Finite,
    method: Method,
) -> Result<Draft, Box<Diagnostic>> {
    if method.is_complete() {
        return complete(request, finite, method);
    }
    let machine = &finite.machine;
    let (cover, none) = (Cover::new(machine), Identifiers::Shared(Vec::new()));
    let tests = match method {
        Method::Tour => DraftTests::Scripts(
            tour(machine).iter().map(|word| ("tour".to_owned(), finite.script(word))).collect(),
        ),
        Method::States => {
            let leaves = cover.leaves();
            let cost: u64 = leaves.iter().map(|&state| 1 + u64::from(cover.depth(state))).sum();
            if cost > request.limit {
                return Err(request.too_costly(Some(cost as f64)));
            }
            let test = |state: u32| {
                (
                    format!("reach {}", finite.configs[state as usize].describe(request.network)),
                    finite.script(&cover.word(state)),
                )
            };
            DraftTests::Scripts(leaves.into_iter().map(test).collect())
        }
        _ => {
            let plan =
                Plan { machine, cover: &cover, length: 1, limit: request.limit, reset_cost: 1 };
            let (source, size) = plan
                .cheapest(vec![(none.clone(), none)], None)
                .map_err(|estimate| request.too_costly(estimate))?;
            DraftTests::Streamed(Box::new(Stream { source, written: machine.clone() }), size)
        }
    };
    let transitions = machine.states().map(|state| machine.successors(state).count()).sum();
    let guarantee =
        guarantee::coverage(method, machine.states().len(), transitions, !machine.is_complete());
    Ok(Draft { tests, guarantee, is_complete: false, warnings: Vec::new(), unreached: Vec::new() })
}

fn complete(
    request: &Request<'_>,
    finite: &Finite,
    method: Method,
) -> Result<Draft, Box<Diagnostic>> {
    let (machine, originals) = finite.machine.minimised();
    let (states, extra, is_partial) =
        (machine.states().len(), usize::from(request.options.extra_states), !machine.is_complete());
    let cover = Cover::new(&machine);
    let (length, limit, reset_cost) = (extra + 1, request.limit, request.options.reset_cost);
    let plan = Plan { machine: &machine, cover: &cover, length, limit, reset_cost };
    // The bare paths bound the cost from below, which refuses a hopeless request at once.
    let least =
        Traversal::estimate(&machine, &cover, plan.length, &Identifiers::Shared(Vec::new()));
    if is_partial && states > limits::PARTIAL_STATES {
        let message = format!(
            "`{}` forbids inputs and has more than {} states",
            request.network.model.name(),
            grouped(limits::PARTIAL_STATES)
        );
        return Err(request
            .refusal(message)
            .help("narrow its variables, drop `otherwise forbid`, or settle for `--method tour`")
            .into());
    }
    let is_hopeless = least > request.limit as f64;
    let separation = Separation::new(
        &machine,
        if is_hopeless { limits::IDENTIFIER_WORK / 100 } else { limits::IDENTIFIER_WORK },
    );
    let candidates = candidates(&separation, method).map_err(|OverBudget| match is_hopeless {
        true => request.too_costly(Some(least)),
        false => request
            .refusal(format!(
                "telling the {} states of `{}` apart takes too long",
                grouped(states),
                request.network.model.name()
            ))
            .help("narrow the ranges of its variables, or settle for `--method tour`")
            .into(),
    })?;
    let lookalikes = separation.lookalikes();
    let counted = lookalikes.and_then(|_| {
        let limit =
            request.options.max_cost.unwrap_or(limits::STATE_COUNTING_COST.min(request.limit));
        let depth = Depth::counted(&separation.cliques(), states, states + extra);
        Plan { limit, ..plan }.cheapest(candidates.clone(), Some(&depth)).ok()
    });
    let shortfall = lookalikes.filter(|_| counted.is_none()).map(|(a, b)| {
        let describe = |state: u32| {
            finite.configs[originals[state as usize] as usize].describe(request.network)
        };
        guarantee::lookalikes(&describe(a), &describe(b))
    });
    let chained =
        (method == Method::Auto && lookalikes.is_none()).then(|| plan.try_chaining()).flatten();
    let separate = counted.map_or_else(|| plan.cheapest(candidates, None), Ok);
    let (source, size) = match (separate, chained) {
        (Ok(separate), Some(chained)) if plan.weight(separate.1) <= plan.weight(chained.1) => {
            separate
        }
        (_, Some(chained)) => chained,
        (separate, None) => separate.map_err(|estimate| request.too_costly(estimate))?,
    };
    let warning = "the suite is not complete, because some states look alike; let them answer a shared input differently, or raise `--max-cost`";
    Ok(Draft {
        tests: DraftTests::Streamed(
            Box::new(Stream { source, written: finite.machine.clone() }),
            size,
        ),
        is_complete: shortfall.is_none(),
        unreached: Vec::new(),
        warnings: Vec::from_iter(shortfall.as_ref().map(|_| warning.to_owned())),
        guarantee: shortfall.unwrap_or_else(|| guarantee::complete(states, extra, is_partial)),
    })
}

/// The identifiers to apply along a path and at its end.
type Candidate = (Identifiers, Identifiers);

fn candidates(separation: &Separation<'_>, method: Method) -> Result<Vec<Candidate>, OverBudget> {
    let _stage = progress::stage("telling states apart");
    let harmonised = || separation.harmonised().map(|own| (own.clone(), own));
    Ok(match method {
        Method::W => vec![separation.characterising(1).map(|(all, _)| (all.clone(), all))?],
        Method::Wp => vec![separation.characterising(1)?],
        Method::Hsi => vec![harmonised()?],
        // Wp's tests are starts of W's, so W is never the cheapest.
        _ => std::iter::once(harmonised()?).chain(separation.characterising(4).ok()).collect(),
    })
}

#[derive(Clone, Copy)]
struct Plan<'p> {
    machine: &'p Mealy,
    cover: &'p Cover,
    /// Of each path from the cover, unless states are counted.
    length: usize,
    limit: u64,
    reset_cost: u32,
}

impl Plan<'_> {
    fn weight(self, size: Size) -> u64 {
        size.inputs + size.tests * u64::from(self.reset_cost)
    }

    /// Chaining only shortens the suite, so it may be given up.
    fn try_chaining(self) -> Option<(Source, Size)> {
        let _stage = progress::stage("chaining checks");
        meter::within(meter::Allowance::of_the_rest(70), || self.chained()).ok()?
    }

    fn chained(self) -> Option<(Source, Size)> {
        let Self { machine, cover, reset_cost, .. } = self;
        let problem = Problem { machine, cover, extra_states: self.length as u32 - 1, reset_cost };
        // Aiming at a lower cost of resets sometimes does better at the true one too.
        let mut aims = vec![reset_cost, reset_cost.min(3), reset_cost.min(1)];
        aims.dedup();
        let solved =
            aims.into_iter().filter_map(|it| Problem { reset_cost: it, ..problem }.solve());
        let tests = solved.min_by_key(|tests| problem.cost(tests))?;
        let size = Size {
            tests: tests.len() as u64,
            inputs: tests.iter().map(|test| test.len() as u64).sum(),
        };
        let with_origin = |test: Word| {
            let mut state = 0;
            let stays = |&&input: &&u32| {
                machine
                    .target(state, input)
                    .is_some_and(|to| cover.has_edge(std::mem::replace(&mut state, to), input, to))
            };
            let origin = Origin(test.iter().take_while(stays).count());
            (test, origin)
        };
        (size.tests > 0 && size.cost() <= self.limit)
            .then(|| (Source::Listed(tests.into_iter().map(with_origin).collect()), size))
    }

    /// The error is the estimated cost, where there is one.
    fn cheapest(
        self,
        candidates: Vec<Candidate>,
        counted: Option<&Depth>,
    ) -> Result<(Source, Size), Option<f64>> {
        let (mut best, mut least_estimate): (Option<(Source, Size)>, _) = (None, f64::INFINITY);
        for (along, at_the_end) in candidates {
            let weight = best.as_ref().map_or(u64::MAX, |(_, size)| self.weight(*size));
            let limit = self.limit.min(weight - 1);
            let estimate = Traversal::estimate(self.machine, self.cover, self.length, &at_the_end);
            least_estimate = least_estimate.min(estimate);
            if estimate > limit as f64 || estimate.is_nan() {
                continue;
            }
            let depth = counted.cloned().unwrap_or(Depth::Fixed(self.length));
            let traversal = Traversal {
                machine: self.machine.clone(),
                cover: self.cover.clone(),
                depth,
                along,
                at_the_end,
            };
            let size = traversal.size(limit).map(|(tests, inputs)| Size { tests, inputs });
            if let Some(size) = size.filter(|&size| self.weight(size) < weight) {
                best = Some((Source::Traversal(traversal.into()), size));
            }
        }
        best.ok_or(Some(least_estimate).filter(|&estimate| estimate > self.limit as f64))
    }
}
