//! Solving inequalities that are joined by "and" and "or".

use num_traits::Zero;

use super::elimination::{Elimination, Exact, Row, assign, eliminate};

#[derive(Clone)]
pub(super) enum Formula {
    Row(Row),
    All(Vec<Formula>),
    Any(Vec<Formula>),
}

/// How many small systems of inequalities one question may solve. Each `ROWS` rows count as one more.
const BUDGET: usize = 2_000;
const ROWS: usize = 32;

/// Offers `accept` solutions of all `formulas`. Says whether it took one, or that there is none.
pub(super) fn solve(
    formulas: &[Formula],
    is_whole: &[bool],
    accept: &mut dyn FnMut(&[Exact]) -> bool,
) -> Option<bool> {
    Cases { is_whole, budget: BUDGET, accept }.search(
        formulas.iter().collect(),
        Vec::new(),
        Vec::new(),
    )
}

/// Tries each way through the "or"s, dropping one as soon as its rows contradict each other.
struct Cases<'c> {
    is_whole: &'c [bool],
    budget: usize,
    accept: &'c mut dyn FnMut(&[Exact]) -> bool,
}

impl Cases<'_> {
    fn search<'f>(
        &mut self,
        mut pending: Vec<&'f Formula>,
        mut choices: Vec<&'f [Formula]>,
        mut rows: Vec<Row>,
    ) -> Option<bool> {
        while let Some(formula) = pending.pop() {
            match formula {
                Formula::Row(row) => rows.push(row.clone()),
                Formula::All(parts) => pending.extend(parts),
                Formula::Any(parts) => choices.push(parts),
            }
        }
        self.budget = self.budget.checked_sub(1 + rows.len() / ROWS)?;
        let Elimination::Stages(stages) = eliminate(&rows, self.is_whole)? else {
            return Some(false);
        };
        let Some(options) = choices.pop() else {
            let mut values = vec![Exact::zero(); self.is_whole.len()];
            return assign(&stages, self.is_whole, &mut values, &mut 200, self.accept)
                .then_some(true);
        };
        let mut outcome = Some(false);
        for option in options {
            match self.search(vec![option], choices.clone(), rows.clone()) {
                Some(true) => return Some(true),
                Some(false) => {}
                None => outcome = None,
            }
        }
        outcome
    }
}
