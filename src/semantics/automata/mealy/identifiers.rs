//! State identifiers: the words whose outputs show which state a machine is in.
//!
//! The proof of "Separate checks" in `docs/completeness.md` needs nodes of different states to be
//! apart, so the same separating word must be applied after both. There are two ways to get that.
//!
//! - *Harmonised* identifiers, for the method HSI, give each state words of its own. For any two
//!   separable states, a word of one and a word of the other share a prefix that separates them.
//! - A *characterising set*, for W and Wp, is one set that separates all separable states.

use super::pairs::Pairs;
use super::{Mealy, SplittingTree, Word, drop_prefixes};
use crate::base::{Budget, OverBudget, meter};

/// The steps charged for storing one input of a word, so that the budget bounds memory too.
const STEPS_PER_STORED_INPUT: usize = 8;
const TICKS_PER_STEP: usize = 5;

/// For each state, a set of words of which none is a prefix of another.
#[derive(Clone)]
pub(crate) enum Identifiers {
    /// The same words for all states. A state gets as much of each word as it allows.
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
        for of_state in &mut words {
            drop_prefixes(of_state);
        }
        Self::PerState(words)
    }

    fn shared(mut words: Vec<Word>) -> Self {
        drop_prefixes(&mut words);
        Self::Shared(words)
    }
}

/// How the states of a minimal machine can be separated.
pub(crate) struct Separation<'m> {
    machine: &'m Mealy,
    separators: Separators,
    max_steps: u64,
}

/// Where separating words come from.
enum Separators {
    /// For a complete machine.
    Tree(SplittingTree),
    /// For a partial machine, where a word of the tree may be one that a state does not allow.
    Pairs(Pairs),
}

impl<'m> Separation<'m> {
    /// Each later request for identifiers may take up to `max_steps` steps.
    pub(crate) fn new(machine: &'m Mealy, max_steps: u64) -> Self {
        let separators = if machine.is_complete() {
            Separators::Tree(SplittingTree::new(machine))
        } else {
            Separators::Pairs(Pairs::new(machine))
        };
        Self { machine, separators, max_steps }
    }

    /// Two states that no word allowed in both separates. Only a partial machine can have any.
    pub(crate) fn lookalikes(&self) -> Option<(u32, u32)> {
        match &self.separators {
            Separators::Tree(_) => None,
            Separators::Pairs(pairs) => pairs.inseparable_pair(),
        }
    }

    /// Sets of pairwise separable states, such that every state is in at least one.
    pub(crate) fn cliques(&self) -> Vec<Vec<u32>> {
        match &self.separators {
            Separators::Tree(_) => vec![self.machine.states().collect()],
            Separators::Pairs(pairs) => pairs.cliques(),
        }
    }

    /// Identifiers in which any two separable states share a prefix that separates them.
    pub(crate) fn harmonised(&self) -> Result<Identifiers, OverBudget> {
        let mut budget = Budget::new(self.max_steps);
        let words = match &self.separators {
            Separators::Tree(tree) => adaptive_identifiers(self.machine, tree, &mut budget)?,
            Separators::Pairs(pairs) => pairwise_identifiers(self.machine, pairs, &mut budget)?,
        };
        Ok(Identifiers::per_state(words))
    }

    /// Returns a characterising set, and for each state the prefixes of its words that are enough
    /// to separate that state from the others.
    ///
    /// The steps that it may take are divided by `budget_divisor`.
    pub(crate) fn characterising(
        &self,
        budget_divisor: u64,
    ) -> Result<(Identifiers, Identifiers), OverBudget> {
        let mut budget = Budget::new(self.max_steps / budget_divisor);
        let set = match &self.separators {
            Separators::Tree(tree) => characterising_set(self.machine, tree, &mut budget)?,
            Separators::Pairs(pairs) => {
                let per_state = pairwise_identifiers(self.machine, pairs, &mut budget)?;
                CharacterisingSet { words: per_state.concat(), per_state }
            }
        };
        Ok((Identifiers::shared(set.words), Identifiers::per_state(set.per_state)))
    }
}

/// Pays for steps, and charges the job's meter for them too.
fn spend(budget: &mut Budget, steps: usize) -> Result<(), OverBudget> {
    meter::spend(TICKS_PER_STEP * steps);
    budget.spend(steps)
}

/// A state that is being identified, and where the inputs so far have led it.
#[derive(Clone, Copy)]
struct Member {
    start: u32,
    current: u32,
}

impl Member {
    fn new(state: u32) -> Self {
        Self { start: state, current: state }
    }
}

/// States that have given the same outputs for a word.
struct Block {
    members: Vec<Member>,
    /// The length of the prefix that separates them from all the states that the word does.
    needed: usize,
}

/// Splits states by their outputs for `word`.
///
/// The members of a block with several are led through the whole word. One that is alone stops.
fn split(
    machine: &Mealy,
    members: Vec<Member>,
    word: &[u32],
    budget: &mut Budget,
) -> Result<Vec<Block>, OverBudget> {
    let mut open = vec![Block { members, needed: 0 }];
    let mut blocks = Vec::new();

    for (position, &input) in word.iter().enumerate() {
        let output = |member: &Member| machine.output(member.current, input);
        let advanced = |member: &Member| Member {
            start: member.start,
            current: machine.target(member.current, input).unwrap_or(member.current),
        };

        for Block { mut members, needed } in std::mem::take(&mut open) {
            spend(budget, members.len())?;
            members.sort_by_key(output);

            for part in members.chunk_by(|a, b| output(a) == output(b)) {
                // An input that splits nothing off does not lengthen the prefix that is needed.
                let has_split = part.len() < members.len();
                let block = Block {
                    members: part.iter().map(advanced).collect(),
                    needed: if has_split { position + 1 } else { needed },
                };
                if part.len() == 1 {
                    blocks.push(block);
                } else {
                    open.push(block);
                }
            }
        }
    }

    blocks.append(&mut open);
    Ok(blocks)
}

/// Harmonised identifiers for a complete machine.
///
/// The states of a block get the same inputs until their outputs differ, which is why the result is
/// harmonised. A word is extended for as long as that can separate states, since a longer word is
/// cheaper than one more test. Another is begun only for states that it has led into the same one.
fn adaptive_identifiers(
    machine: &Mealy,
    tree: &SplittingTree,
    budget: &mut Budget,
) -> Result<Vec<Vec<Word>>, OverBudget> {
    let mut identifiers = vec![Vec::new(); machine.states().len()];

    // Each block, with the word that its states have had.
    let all_states = Block { members: machine.states().map(Member::new).collect(), needed: 0 };
    let mut pending = vec![(all_states, Word::new())];

    while let Some((Block { mut members, needed }, mut word)) = pending.pop() {
        let is_word_finished = members.iter().all(|member| member.current == members[0].current);
        if is_word_finished {
            spend(budget, STEPS_PER_STORED_INPUT * members.len() * needed)?;
            for member in &members {
                identifiers[member.start as usize].push(word[..needed].to_vec());
            }
            if members.len() == 1 {
                continue;
            }

            // These states have merged without being separated, so they need another word.
            for member in &mut members {
                member.current = member.start;
            }
            word.clear();
        }

        // The machine is minimal and the members are not all in one state, so this splits them.
        let separator = tree.separator(members.iter().map(|member| member.current));
        let length_before = word.len();
        word.extend(&separator);

        for mut block in split(machine, members, &separator, budget)? {
            spend(budget, word.len())?;
            block.needed += length_before;
            pending.push((block, word.clone()));
        }
    }
    Ok(identifiers)
}

struct CharacterisingSet {
    words: Vec<Word>,
    /// For each state, the prefixes of `words` that separate it from the other states.
    per_state: Vec<Vec<Word>>,
}

/// A characterising set for a complete machine.
///
/// It takes a word that splits the largest block, splits every block by it, and repeats that until
/// each state is alone.
fn characterising_set(
    machine: &Mealy,
    tree: &SplittingTree,
    budget: &mut Budget,
) -> Result<CharacterisingSet, OverBudget> {
    let mut words = Vec::new();
    let mut per_state: Vec<Vec<Word>> = vec![Vec::new(); machine.states().len()];
    let mut unseparated: Vec<Vec<u32>> = vec![machine.states().collect()];

    while let Some(largest) = unseparated.iter().max_by_key(|states| states.len())
        && largest.len() > 1
    {
        let word = tree.separator(largest.iter().copied());

        for states in std::mem::take(&mut unseparated) {
            let members = states.iter().copied().map(Member::new).collect();
            for Block { members, needed } in split(machine, members, &word, budget)? {
                spend(budget, STEPS_PER_STORED_INPUT * members.len() * needed)?;

                // States that the word has not split from any other of their block do without it.
                if needed > 0 {
                    for member in &members {
                        let identifier = &mut per_state[member.start as usize];
                        spend(budget, STEPS_PER_STORED_INPUT * identifier.len())?;
                        add_replacing_prefixes(identifier, &word[..needed]);
                    }
                }

                if members.len() > 1 {
                    unseparated.push(members.iter().map(|member| member.start).collect());
                }
            }
        }
        words.push(word);
    }
    Ok(CharacterisingSet { words, per_state })
}

/// Harmonised identifiers for a partial machine: both states of each separable pair get the same
/// separating word.
fn pairwise_identifiers(
    machine: &Mealy,
    pairs: &Pairs,
    budget: &mut Budget,
) -> Result<Vec<Vec<Word>>, OverBudget> {
    let mut identifiers: Vec<Vec<Word>> = vec![Vec::new(); machine.states().len()];

    for a in machine.states() {
        for b in (0..a).filter(|&b| pairs.are_separable(a, b)) {
            let of_a = &identifiers[a as usize];
            let of_b = &identifiers[b as usize];
            let existing = of_a.iter().chain(of_b);
            spend(budget, existing.clone().map(Vec::len).sum())?;

            // A word that both states have costs nothing, and one that either has costs only the
            // other. A new word is the last resort.
            let reusable =
                existing.filter_map(|word| Some(&word[..machine.separating_length(a, b, word)?]));
            let best = reusable.min_by_key(|word| {
                let is_shared = has_prefix(of_a, word) && has_prefix(of_b, word);
                (!is_shared, word.len())
            });
            let word = match best {
                Some(word) => word.to_vec(),
                None => pairs.separator(machine, a, b),
            };

            for state in [a, b] {
                let identifier = &mut identifiers[state as usize];
                if !has_prefix(identifier, &word) {
                    add_replacing_prefixes(identifier, &word);
                }
            }
        }
    }
    Ok(identifiers)
}

/// Whether one of the words starts with `prefix`.
fn has_prefix(words: &[Word], prefix: &[u32]) -> bool {
    words.iter().any(|word| word.starts_with(prefix))
}

/// Adds a word to a set, and drops the words that are a prefix of it.
fn add_replacing_prefixes(words: &mut Vec<Word>, new: &[u32]) {
    words.retain(|word| !new.starts_with(word));
    words.push(new.to_vec());
}
