//! The engine for LR(1) grammars. An object's memory follows its nesting.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::{Action, Counts, Earley, Engine, Grammar, LrTable, Tally};
use crate::base::OverBudget;

/// Outlooks are cached for this many stacks, of at most this depth.
const CACHED_STACKS: usize = 10_000;
const CACHED_DEPTH: usize = 64;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Frame {
    state: u32,
    /// The terminal that was shifted, or the number of terminals plus the production reduced.
    cause: u32,
}

/// What a stack says about the productions that are still open.
struct Outlook {
    expected: Vec<(u32, u32)>,
    certain: Tally,
}

pub(crate) struct StackMachine<'g> {
    grammar: &'g Grammar,
    table: &'g LrTable,
    /// The trial: the frames that it pushes, the productions reduced and the links passed.
    pushed: Vec<Frame>,
    reduced: Vec<u32>,
    links: Vec<u32>,
    earley: Earley<'g>,
    outlooks: FxHashMap<Vec<Frame>, Rc<Outlook>>,
}

impl<'g> StackMachine<'g> {
    pub(crate) fn new(grammar: &'g Grammar, table: &'g LrTable) -> Self {
        let (pushed, reduced, links, outlooks) = Default::default();
        Self { grammar, table, pushed, reduced, links, earley: Earley::new(grammar), outlooks }
    }

    /// Tries a terminal without touching the stack, since the table may reduce and then refuse.
    /// If it is taken, gives the number of frames that stay.
    #[inline]
    fn trial(&mut self, stack: &[Frame], terminal: u32) -> Option<usize> {
        self.pushed.clear();
        self.reduced.clear();
        self.links.clear();
        let terminals = self.grammar.terminals as u32;
        let mut kept = stack;
        let mut state = kept.last().map_or(0, |frame| frame.state);
        loop {
            let id = match self.table.action(state, terminal) {
                Action::Refuse => return None,
                Action::Accept => return Some(kept.len()),
                Action::Shift(state) => {
                    self.pushed.push(Frame { state, cause: terminal });
                    return Some(kept.len());
                }
                Action::Reduce(id) => id,
            };
            let production = self.grammar.production(id);
            for slot in production.body.iter().rev() {
                let frame = self.pushed.pop().or_else(|| kept.split_off_last().copied())?;
                if let Some(first) = slot.links {
                    self.links.push(first + self.grammar.production(frame.cause - terminals).rank);
                }
            }
            let below = self.pushed.last().or(kept.last()).map_or(0, |frame| frame.state);
            state = self.table.goto(below, production.head);
            self.pushed.push(Frame { state, cause: terminals + id });
            self.reduced.push(id);
        }
    }

    #[inline]
    fn count_trial(&self, counts: &mut Counts) {
        self.reduced.iter().for_each(|&id| counts.add(&self.grammar.production(id).tally));
        self.links.iter().for_each(|&link| counts.pass(link));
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
        let (expected, certain) = (self.earley.expected(&chart)?, self.earley.certain(&chart)?);
        let outlook = Rc::new(Outlook { expected, certain });
        if stack.len() <= CACHED_DEPTH && self.outlooks.len() < CACHED_STACKS {
            self.outlooks.insert(stack.to_vec(), Rc::clone(&outlook));
        }
        Ok(outlook)
    }
}

impl Engine for StackMachine<'_> {
    type State = Vec<Frame>;

    fn name(&self, stack: &Vec<Frame>) -> Option<Vec<u32>> {
        Some(stack.iter().map(|frame| frame.state).collect())
    }

    fn identity(&self, stack: &Vec<Frame>) -> Option<Vec<u32>> {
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
        let Some(kept) = self.trial(stack, terminal) else { return Ok(false) };
        stack.truncate(kept);
        stack.extend_from_slice(&self.pushed);
        self.count_trial(counts);
        Ok(true)
    }

    fn allows(&mut self, stack: &Vec<Frame>, terminal: u32) -> bool {
        self.trial(stack, terminal).is_some()
    }

    fn accepts(&mut self, stack: &Vec<Frame>) -> bool {
        self.allows(stack, self.grammar.terminals as u32)
    }

    fn expected(&mut self, stack: &Vec<Frame>) -> Result<Vec<(u32, u32)>, OverBudget> {
        Ok(self.outlook(stack)?.expected.clone())
    }

    fn count_sentence(&mut self, stack: &Vec<Frame>, counts: &mut Counts) {
        if self.accepts(stack) {
            self.count_trial(counts);
        }
    }

    fn count_prefix(&mut self, stack: &Vec<Frame>, counts: &mut Counts) -> Result<(), OverBudget> {
        self.outlook(stack).map(|outlook| counts.add(&outlook.certain))
    }
}
