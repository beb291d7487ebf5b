//! The sequences that show which state a machine is in.

use super::pairs::Pairs;
use super::{Mealy, SplittingTree, Word, drop_prefixes};
use crate::base::{Budget, OverBudget, meter};

/// For each state, sequences of which none is the start of another.
#[derive(Clone)]
pub(crate) enum Identifiers {
    /// The same for all. A state gets as much of each as it allows.
    Shared(Vec<Word>),
    PerState(Vec<Vec<Word>>),
}

impl Identifiers {
    pub(crate) fn of(&self, state: u32) -> &[Word] {
        match self {
            Self::Shared(words) => words,
            Self::PerState(words) => &words[state as usize],
        }
    }

    fn per_state(mut words: Vec<Vec<Word>>) -> Self {
        words.iter_mut().for_each(drop_prefixes);
        Self::PerState(words)
    }

    fn shared(mut words: Vec<Word>) -> Self {
        drop_prefixes(&mut words);
        Self::Shared(words)
    }
}

/// How the states of a minimal machine differ.
pub(crate) struct Separation<'m> {
    machine: &'m Mealy,
    source: Source,
    budget: u64,
}

enum Source {
    Tree(SplittingTree),
    Pairs(Pairs),
}

impl<'m> Separation<'m> {
    /// Each call below may take `budget` steps.
    pub(crate) fn new(machine: &'m Mealy, budget: u64) -> Self {
        let source = if machine.is_complete() {
            Source::Tree(SplittingTree::new(machine))
        } else {
            Source::Pairs(Pairs::new(machine))
        };
        Self { machine, source, budget }
    }

    /// Two states that no sequence allowed in both tells apart. Only a partial machine has any.
    pub(crate) fn lookalikes(&self) -> Option<(u32, u32)> {
        match &self.source {
            Source::Tree(_) => None,
            Source::Pairs(pairs) => pairs.lookalikes(),
        }
    }

    /// Sets of states that differ pairwise, which between them hold every state.
    pub(crate) fn cliques(&self) -> Vec<Vec<u32>> {
        match &self.source {
            Source::Tree(_) => vec![self.machine.states().collect()],
            Source::Pairs(pairs) => pairs.cliques(),
        }
    }

    /// Identifiers in which any two states that differ share the start of a sequence that shows it.
    pub(crate) fn harmonised(&self) -> Result<Identifiers, OverBudget> {
        let mut budget = Budget::new(self.budget);
        let words = match &self.source {
            Source::Tree(tree) => adaptive(self.machine, tree, &mut budget)?,
            Source::Pairs(pairs) => pairwise(self.machine, pairs, &mut budget)?,
        };
        Ok(Identifiers::per_state(words))
    }

    /// A set W that separates every two states that differ, and for each state the starts of those
    /// members that separate it from all others.
    /// It gets one of so many `parts` of the budget.
    pub(crate) fn characterising(
        &self,
        parts: u64,
    ) -> Result<(Identifiers, Identifiers), OverBudget> {
        let mut budget = Budget::new(self.budget / parts);
        let (all, own) = match &self.source {
            Source::Tree(tree) => refining(self.machine, tree, &mut budget)?,
            Source::Pairs(pairs) => {
                let own = pairwise(self.machine, pairs, &mut budget)?;
                (own.concat(), own)
            }
        };
        Ok((Identifiers::shared(all), Identifiers::per_state(own)))
    }
}

/// What it costs to keep one input of a sequence, so that the budget bounds memory too.
const KEEPING: usize = 8;

/// Pays for steps, and charges the job's meter for them too.
fn spend(budget: &mut Budget, steps: usize) -> Result<(), OverBudget> {
    meter::spend(5 * steps);
    budget.spend(steps)
}

/// States that have answered alike so far, each as where it started and where it is now.
type Block = Vec<(u32, u32)>;

/// Applies `word` to a block input by input. Gives each part with the length at which it last
/// lost a companion, which is all of the word that its states need.
fn split(
    machine: &Mealy,
    block: Block,
    word: &[u32],
    budget: &mut Budget,
) -> Result<Vec<(Block, usize)>, OverBudget> {
    let (mut open, mut parts) = (vec![(block, 0)], Vec::new());
    for (position, &input) in word.iter().enumerate() {
        for (mut block, needed) in std::mem::take(&mut open) {
            spend(budget, block.len())?;
            let output = |&(_, now): &(u32, u32)| machine.output(now, input);
            block.sort_by_key(output);
            for part in block.chunk_by(|a, b| output(a) == output(b)) {
                let needed = if part.len() < block.len() { position + 1 } else { needed };
                let moved = part
                    .iter()
                    .map(|&(start, now)| (start, machine.target(now, input).unwrap_or(now)));
                if part.len() == 1 { &mut parts } else { &mut open }
                    .push((moved.collect(), needed));
            }
        }
    }
    parts.append(&mut open);
    Ok(parts)
}

/// Lengthens one sequence for as long as that tells states apart, and starts another only for
/// states that it has led into one. A longer sequence is cheaper than one more test.
fn adaptive(
    machine: &Mealy,
    tree: &SplittingTree,
    budget: &mut Budget,
) -> Result<Vec<Vec<Word>>, OverBudget> {
    let mut words = vec![Vec::new(); machine.states().len()];
    // Each block with the inputs that it has had, and how many of them it needs.
    let mut pending: Vec<(Block, Word, usize)> =
        vec![(machine.states().map(|state| (state, state)).collect(), Word::new(), 0)];
    while let Some((mut block, mut word, needed)) = pending.pop() {
        if block.iter().all(|&(_, now)| now == block[0].1) {
            spend(budget, KEEPING * block.len() * needed)?;
            for (start, now) in &mut block {
                words[*start as usize].push(word[..needed].to_vec());
                *now = *start;
            }
            if block.len() == 1 {
                continue;
            }
            word.clear();
        }
        let (separator, before) = (tree.separator(block.iter().map(|&(_, now)| now)), word.len());
        word.extend(&separator);
        for (part, needed) in split(machine, block, &separator, budget)? {
            spend(budget, word.len())?;
            pending.push((part, word.clone(), before + needed));
        }
    }
    Ok(words)
}

/// Takes a sequence that splits the largest block, applies it to every block, and repeats.
fn refining(
    machine: &Mealy,
    tree: &SplittingTree,
    budget: &mut Budget,
) -> Result<(Vec<Word>, Vec<Vec<Word>>), OverBudget> {
    let (mut all, mut own) = (Vec::new(), vec![Vec::new(); machine.states().len()]);
    let mut blocks: Vec<Vec<u32>> = vec![machine.states().collect()];
    while let Some(largest) =
        blocks.iter().max_by_key(|block| block.len()).filter(|block| block.len() > 1)
    {
        let word = tree.separator(largest.iter().copied());
        for block in std::mem::take(&mut blocks) {
            for (part, needed) in
                split(machine, block.iter().map(|&state| (state, state)).collect(), &word, budget)?
            {
                spend(budget, KEEPING * part.len() * needed)?;
                let part: Vec<u32> = part.into_iter().map(|(start, _)| start).collect();
                for &state in part.iter().filter(|_| needed > 0) {
                    let words: &mut Vec<Word> = &mut own[state as usize];
                    spend(budget, KEEPING * words.len())?;
                    words.retain(|earlier| !word[..needed].starts_with(earlier));
                    words.push(word[..needed].to_vec());
                }
                blocks.extend((part.len() > 1).then_some(part));
            }
        }
        all.push(word);
    }
    Ok((all, own))
}

/// Gives both states of a pair a separating sequence, unless they already share one.
fn pairwise(
    machine: &Mealy,
    pairs: &Pairs,
    budget: &mut Budget,
) -> Result<Vec<Vec<Word>>, OverBudget> {
    let mut words: Vec<Vec<Word>> = vec![Vec::new(); machine.states().len()];
    for a in machine.states() {
        for b in (0..a).filter(|&b| pairs.differ(a, b)) {
            let has = |state: u32, start: &[u32]| {
                words[state as usize].iter().any(|word| word.starts_with(start))
            };
            let known = [a, b].into_iter().flat_map(|state| &words[state as usize]);
            spend(budget, known.clone().map(Vec::len).sum())?;
            let usable =
                known.filter_map(|word| Some(&word[..machine.separating_length(a, b, word)?]));
            // One that either state has already costs the other only.
            let best = usable.min_by_key(|word| (!(has(a, word) && has(b, word)), word.len()));
            let word = best.map_or_else(|| pairs.separator(machine, a, b), <[u32]>::to_vec);
            for state in [a, b] {
                let own = &mut words[state as usize];
                if !own.iter().any(|known| known.starts_with(&word)) {
                    own.retain(|known| !word.starts_with(known));
                    own.push(word.clone());
                }
            }
        }
    }
    Ok(words)
}
