//! Proving finished tests complete from scratch, and dropping the ends that the proof does without.

use super::Problem;
use super::knowledge::{Knowledge, NONE};
use super::proof::Prover;
use crate::semantics::automata::mealy::{Word, drop_prefixes};

/// Adds nothing.
struct Checker<'m>(Knowledge<'m>);

impl<'m> Prover<'m> for Checker<'m> {
    fn known(&mut self) -> &mut Knowledge<'m> {
        &mut self.0
    }

    fn reach(&mut self, class: u32, input: u32) -> Option<u32> {
        Some(self.0.child(class, input)).filter(|&child| child != NONE)
    }

    fn separate(&mut self, class: u32, _: u32, rivals: Option<Vec<u32>>, _: &[u32]) -> bool {
        let mut rivals = rivals.unwrap_or_else(|| self.0.others(class));
        self.0.drop_apart(class, &mut rivals);
        rivals.is_empty()
    }
}

/// The order in which the transitions can be proved, if they all can. They are tried in the order
/// given, and again for as long as that helps.
pub(super) fn proof(
    problem: &Problem<'_>,
    tests: &[Word],
    order: &[(u32, u32)],
    work: &mut u64,
) -> Option<Vec<(u32, u32)>> {
    let mut checker = Checker(Knowledge::new(problem.machine, problem.cover));
    tests.iter().for_each(|test| _ = checker.0.insert(0, test));
    let is_applied = |state| {
        let word = problem.cover.word(state);
        state == 0
            || tests
                .get(tests.partition_point(|test| *test < word))
                .is_some_and(|test| test.starts_with(&word))
    };
    let (mut open, mut is_gaining) = (
        order.to_vec(),
        problem.machine.states().all(|it| is_applied(it) && checker.separate(it, it, None, &[])),
    );
    let has_basis = is_gaining;
    while is_gaining && !open.is_empty() {
        let before = open.len();
        open.retain(|&transition| !checker.prove(transition, problem.extra_states));
        is_gaining = open.len() < before;
    }
    *work += checker.0.work + (checker.0.classes.len() * problem.machine.inputs().len()) as u64 / 4;
    (has_basis && open.is_empty()).then_some(checker.0.proved)
}

/// The tests are sorted, and stay so. The shortest go first, since they mostly served a rival that
/// has since been given the same in another way.
pub(super) fn prune(
    problem: &Problem<'_>,
    tests: &mut Vec<Word>,
    mut order: Vec<(u32, u32)>,
    budget: u64,
) {
    let (mut work, mut pending) = (0, tests.clone());
    pending.sort_by_key(|test| std::cmp::Reverse(test.len()));
    while let Some(test) = pending.pop().filter(|_| work < budget) {
        let mut shorter = tests.clone();
        let Ok(position) = shorter.binary_search(&test) else { continue };
        shorter[position].pop();
        let cut = shorter[position].clone();
        drop_prefixes(&mut shorter);
        work += shorter.iter().map(|test| 8 + test.len() as u64 / 4).sum::<u64>();
        if let Some(found) = proof(problem, &shorter, &order, &mut work) {
            (*tests, order) = (shorter, found);
            pending.push(cut);
        }
    }
}
