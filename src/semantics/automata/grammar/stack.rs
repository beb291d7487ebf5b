//! The engine for LR(1) grammars. An object keeps only the parser's stack.
//!
//! An LR parser never undoes a reduction once it has shifted the next terminal, so a production's
//! marks are counted then. The productions that are still open matter only for an object that
//! fails or is unfinished, and the Earley engine finds them from the stack.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::{Action, Counts, Earley, Engine, Grammar, LrTable, Tally};
use crate::base::OverBudget;

/// Outlooks are cached for this many stacks, of at most this depth.
const CACHED_STACKS: usize = 10_000;
const CACHED_DEPTH: usize = 64;

/// A symbol on the stack, and the state that it led to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Frame {
    state: u32,
    /// The terminal that was shifted, or the number of terminals plus the production reduced.
    cause: u32,
}

/// What a stack says about the productions that are still open.
struct Outlook {
    /// As [`Engine::expected`] gives it.
    expected: Vec<(u32, u32)>,
    /// The marks that every way of going on would pass, beside those counted already.
    certain: Tally,
}

/// What the last terminal that was tried would do. Its lists are reused from step to step.
#[derive(Default)]
struct Trial {
    pushed: Vec<Frame>,
    reduced: Vec<u32>,
    links: Vec<u32>,
}

pub(crate) struct StackMachine<'g> {
    grammar: &'g Grammar,
    table: &'g LrTable,
    trial: Trial,
    earley: Earley<'g>,
    outlooks: FxHashMap<Vec<Frame>, Rc<Outlook>>,
}

impl<'g> StackMachine<'g> {
    pub(crate) fn new(grammar: &'g Grammar, table: &'g LrTable) -> Self {
        Self {
            grammar,
            table,
            trial: Trial::default(),
            earley: Earley::new(grammar),
            outlooks: FxHashMap::default(),
        }
    }

    /// Tries a terminal without touching the stack, since the table may reduce and then refuse.
    /// If it is taken, this gives the number of frames that stay, and `self.trial` has the rest.
    #[inline]
    fn try_terminal(&mut self, stack: &[Frame], terminal: u32) -> Option<usize> {
        let Trial { pushed, reduced, links } = &mut self.trial;
        pushed.clear();
        reduced.clear();
        links.clear();

        // The stack as it would be is `kept`, with `pushed` on top.
        let terminals = self.grammar.terminals as u32;
        let mut kept = stack;
        let mut state = kept.last().map_or(0, |frame| frame.state);
        loop {
            let id = match self.table.action(state, terminal) {
                Action::Refuse => return None,
                Action::Accept => return Some(kept.len()),
                Action::Shift(state) => {
                    pushed.push(Frame { state, cause: terminal });
                    return Some(kept.len());
                }
                Action::Reduce(id) => id,
            };

            let production = self.grammar.production(id);
            for slot in production.body.iter().rev() {
                let frame = match pushed.pop() {
                    Some(frame) => frame,
                    None => *kept.split_off_last()?,
                };
                // A linked slot has a nonterminal, so a reduction made its frame.
                if let Some(first_link) = slot.links {
                    let filler = self.grammar.production(frame.cause - terminals);
                    links.push(first_link + filler.rank);
                }
            }

            let below = pushed.last().or(kept.last()).map_or(0, |frame| frame.state);
            state = self.table.goto(below, production.head);
            pushed.push(Frame { state, cause: terminals + id });
            reduced.push(id);
        }
    }

    #[inline]
    fn count_trial(&self, counts: &mut Counts) {
        for &id in &self.trial.reduced {
            counts.add(&self.grammar.production(id).tally);
        }
        for &link in &self.trial.links {
            counts.pass(link);
        }
    }

    /// The table has forgotten which productions are open, so the stack is parsed to find them.
    fn outlook(&mut self, stack: &[Frame]) -> Result<Rc<Outlook>, OverBudget> {
        if let Some(known) = self.outlooks.get(stack) {
            return Ok(Rc::clone(known));
        }

        let mut chart = self.earley.start();
        for frame in stack {
            match frame.cause.checked_sub(self.grammar.terminals as u32) {
                Some(production) => self.earley.take_production(&mut chart, production)?,
                None => self.earley.take_terminal(&mut chart, frame.cause)?,
            };
        }
        let expected = self.earley.expected(&chart)?;
        let certain = self.earley.certain(&chart)?;

        let outlook = Rc::new(Outlook { expected, certain });
        if stack.len() <= CACHED_DEPTH && self.outlooks.len() < CACHED_STACKS {
            self.outlooks.insert(stack.to_vec(), Rc::clone(&outlook));
        }
        Ok(outlook)
    }
}

impl Engine for StackMachine<'_> {
    type State = Vec<Frame>;

    fn language_key(&self, stack: &Vec<Frame>) -> Option<Vec<u32>> {
        Some(stack.iter().map(|frame| frame.state).collect())
    }

    /// The causes are part of it, since they decide the links that later reductions pass.
    fn counting_key(&self, stack: &Vec<Frame>) -> Option<Vec<u32>> {
        let numbers = stack.iter().flat_map(|frame| [frame.state, frame.cause]);
        (stack.len() <= CACHED_DEPTH).then(|| numbers.collect())
    }

    fn start(&self) -> Vec<Frame> {
        Vec::new()
    }

    #[inline]
    fn step(
        &mut self,
        stack: &mut Vec<Frame>,
        terminal: u32,
        counts: &mut Counts,
    ) -> Result<bool, OverBudget> {
        let Some(kept) = self.try_terminal(stack, terminal) else { return Ok(false) };
        stack.truncate(kept);
        stack.extend_from_slice(&self.trial.pushed);
        self.count_trial(counts);
        Ok(true)
    }

    fn allows(&mut self, stack: &Vec<Frame>, terminal: u32) -> bool {
        self.try_terminal(stack, terminal).is_some()
    }

    fn accepts(&mut self, stack: &Vec<Frame>) -> bool {
        let end_of_input = self.grammar.terminals as u32;
        self.allows(stack, end_of_input)
    }

    fn expected(&mut self, stack: &Vec<Frame>) -> Result<Vec<(u32, u32)>, OverBudget> {
        Ok(self.outlook(stack)?.expected.clone())
    }

    fn count_sentence(&mut self, stack: &Vec<Frame>, counts: &mut Counts) {
        // Trying the end of the input leaves the last reductions in the trial.
        let is_sentence = self.accepts(stack);
        if is_sentence {
            self.count_trial(counts);
        }
    }

    fn count_prefix(&mut self, stack: &Vec<Frame>, counts: &mut Counts) -> Result<(), OverBudget> {
        counts.add(&self.outlook(stack)?.certain);
        Ok(())
    }
}
