//! Trying every input and every wait from every situation, until a budget is spent.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::fmt;
use std::hash::Hash;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::{Domain, Message, Step};
use crate::syntax::{SECOND, Spec};

/// In steps.
const BUDGET: usize = 8_000;
/// Windows begin and end at whole seconds, so for one clock this meets each end and each gap.
const TICK: i64 = SECOND / 2;

/// What a step leads to.
pub enum Next<S, T> {
    Situation(S),
    /// The run is outside what the question is about.
    LeftOut,
    Found(T),
}

pub struct Finding<T> {
    pub steps: Vec<Step>,
    pub what: T,
}

pub struct Searched<T> {
    pub finding: Option<Finding<T>>,
    /// Whether it tried every value in every situation that it could reach.
    pub is_exhaustive: bool,
}

/// The steps to try, for each input and then for time.
pub struct Alphabet {
    inputs: Vec<Vec<Step>>,
    is_timed: bool,
    is_whole: bool,
}

impl Alphabet {
    /// The specs share their inputs.
    pub fn of(specs: &[&Spec]) -> Self {
        let domain = Domain::of(specs);
        let is_timed = |spec: &&Spec| {
            spec.property.is_some() || spec.machines.iter().any(|machine| machine.is_timed())
        };
        let mut alphabet =
            Self { inputs: Vec::new(), is_timed: specs.iter().any(is_timed), is_whole: true };

        for (event, declared) in specs[0].inputs().iter().enumerate() {
            let rows = domain.rows(&declared.fields);
            let send = |values| Step::Send(Message { event, values });
            alphabet.inputs.push(rows.rows.into_iter().map(send).collect());
            alphabet.is_whole &= rows.is_whole;
        }
        alphabet
    }
}

/// A situation, and the input whose values are to be tried there. With no input, it is the waits.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Task {
    cost: u32,
    situation: usize,
    input: Option<usize>,
}

/// Inputs with few values go first. So once a wide field has been stored, a budget that is too
/// small to store it again still asks each of those situations what it holds.
pub fn search<S: Clone + Eq + Hash, T>(
    alphabet: &Alphabet,
    start: S,
    next_timeout: impl Fn(&S) -> Option<i64>,
    mut take: impl FnMut(&S, &Step) -> Next<S, T>,
) -> Searched<T> {
    let mut tasks = BinaryHeap::new();
    let plan = |tasks: &mut BinaryHeap<Reverse<Task>>, situation, cost: u32| {
        for (input, steps) in alphabet.inputs.iter().enumerate() {
            let cost = cost + 1 + steps.len().ilog2();
            tasks.push(Reverse(Task { cost, situation, input: Some(input) }));
        }
        if alphabet.is_timed {
            tasks.push(Reverse(Task { cost: cost + 1, situation, input: None }));
        }
    };
    let mut situations = IndexSet::<S, FxBuildHasher>::from_iter([start]);
    let mut arrivals: Vec<Option<(usize, Step)>> = vec![None];
    plan(&mut tasks, 0, 0);

    let mut spent = 0;
    while spent < BUDGET
        && let Some(Reverse(task)) = tasks.pop()
    {
        let situation = situations[task.situation].clone();
        let timeout = next_timeout(&situation).filter(|&time| time != TICK && time <= 8 * SECOND);
        let waits: Vec<Step> = [TICK].into_iter().chain(timeout).map(Step::Wait).collect();

        for step in task.input.map_or(&waits, |input| &alphabet.inputs[input]) {
            spent += 1;
            match take(&situation, step) {
                Next::LeftOut => {}
                Next::Situation(next) => {
                    if next != situation && situations.insert(next) {
                        arrivals.push(Some((task.situation, step.clone())));
                        plan(&mut tasks, situations.len() - 1, task.cost);
                    }
                }
                Next::Found(what) => {
                    let steps = way_to(&arrivals, task.situation, step);
                    return Searched {
                        finding: Some(Finding { steps, what }),
                        is_exhaustive: false,
                    };
                }
            }
        }
    }
    Searched { finding: None, is_exhaustive: tasks.is_empty() && alphabet.is_whole }
}

fn way_to(arrivals: &[Option<(usize, Step)>], mut situation: usize, last: &Step) -> Vec<Step> {
    let mut steps = vec![last.clone()];
    while let Some((before, step)) = &arrivals[situation] {
        steps.push(step.clone());
        situation = *before;
    }
    steps.reverse();
    steps
}

impl<T: fmt::Debug> fmt::Debug for Finding<T> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "brute force finds {:?} after {:?}", self.what, self.steps)
    }
}

impl<T> Searched<T> {
    pub fn at_the_start(what: T) -> Self {
        Self { finding: Some(Finding { steps: Vec::new(), what }), is_exhaustive: false }
    }
}
