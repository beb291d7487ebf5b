//! How the automaton of a property follows one line that has a window. See [`lines`](super::lines).
//!
//! Each `read` here takes one event of the key, and adds the moves that the automaton may make. It
//! does not know the time, so each move carries the bounds on the clocks under which it is
//! possible. Where no move is possible, the guess was wrong, and the search drops it. That loses
//! nothing, because every other guess is tried too.

use super::lines::{EventInState, Focus, Reads};
use crate::analysis::explore::clock::Interval;
use crate::analysis::explore::observer::{Branch, Horizons, Next};
use crate::base::{Time, Window};
use crate::semantics::model::{Claim, EvalError, Value};

/// The clock of an [`OpenWindow`]. It is the first, since a deadline is about that one.
const SINCE_TRIGGER: usize = 0;
/// The clocks of a [`LookBack`].
const SINCE_OLD: usize = 0;
const SINCE_RECENT: usize = 1;

/// A way to go on after an event, before the variables have been updated.
pub(super) type Move = Branch<Next<Focus>>;

/// The event that a line is blamed on: the `A` of `whenever A`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Trigger {
    pub line: usize,
    /// As [`Reads::kept_values`] gives them.
    pub values: Vec<Value>,
}

/// A window of `whenever A expect B` or `whenever A forbid B until C`, opened by one `A`.
///
/// What becomes of a window does not depend on the others, since one `B` or `C` acts on every
/// window that it matches. So the line fails exactly if one window, taken alone, is violated.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct OpenWindow {
    pub trigger: Trigger,
}

impl OpenWindow {
    /// The move that starts to follow the window of a trigger that has just occurred.
    pub(super) fn open(trigger: Trigger, clocks: Branch<()>) -> Move {
        clocks.with(Next::State(Focus::Window(Self { trigger }))).resetting(SINCE_TRIGGER)
    }

    /// Adds the moves for an event after the trigger. `clocks` has the bounds and resets so far.
    pub(super) fn read(
        &self,
        claim: &Claim,
        event: &EventInState<'_>,
        clocks: Branch<()>,
        moves: &mut Vec<Move>,
    ) -> Result<(), EvalError> {
        let matches = |pattern| event.matches_with(pattern, &self.trigger.values);

        // The times since the trigger at which the window is still followed after this event.
        let stays_open = match claim {
            // A `B` that is too early has no effect, and one in the window meets it. One that is
            // too late needs no move, since the deadline has accepted already.
            Claim::Expect { response, within, .. } => {
                if matches(response)? {
                    Interval::before(within.start)
                } else {
                    Interval::at_most(within.last())
                }
            }
            Claim::Forbid { forbidden, within, until, .. } => {
                let is_forbidden = matches(forbidden)?;
                let inside = Interval { low: within.start, high: within.last() };
                if is_forbidden && let Some(failing) = clocks.within(SINCE_TRIGGER, inside) {
                    moves.push(failing.with(Next::Accept));
                }

                // A `C` lifts the ban only for what comes after it, so it is tested second.
                if let Some(until) = until
                    && matches(until)?
                {
                    return Ok(());
                }

                if is_forbidden {
                    Interval::before(within.start)
                } else {
                    Interval::at_most(within.last())
                }
            }
            _ => unreachable!("only these lines open windows"),
        };

        if let Some(staying) = clocks.within(SINCE_TRIGGER, stays_open) {
            moves.push(staying.with(Next::State(Focus::Window(self.clone()))));
        }
        Ok(())
    }

    /// The part of a branch in which the window has not closed.
    pub(super) fn while_open(window: Window, branch: Branch) -> Option<Branch> {
        branch.within(SINCE_TRIGGER, Interval::at_most(window.last()))
    }

    /// An `expect` fails by waiting alone, at the first instant after its window.
    pub(super) fn deadline(claim: &Claim) -> Option<Time> {
        let Claim::Expect { within, .. } = claim else { return None };
        Some(within.last() + Time::NANOSECOND)
    }

    /// No bound above, and no deadline, tells apart two times after the window's last edge.
    pub(super) fn horizons(window: Window) -> Horizons {
        [window.edges().last(), None]
    }
}

/// The guess that a `B` with certain values will come and fail `whenever B require earlier A`.
///
/// Knowing the values of the `B` beforehand lets us tell, at each `A`, whether it matches. The `B`
/// fails exactly if no matching `A` is in its window. Events come in order of time, so the matching
/// ones are then some that are too old, followed by some that are too recent. Either group may be
/// empty. At each matching `A` we guess which group it is in.
///
/// Two clocks check all of these guesses when the `B` comes. If the last of the old ones is too
/// old, so are those before it. If the first of the recent ones is too recent, so are those after
/// it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct LookBack {
    pub trigger: Trigger,
    /// Some `A` was guessed to be too old. [`SINCE_OLD`] counts from the last such.
    has_old: bool,
    /// Some `A` was guessed to be too recent. [`SINCE_RECENT`] counts from the first such.
    has_recent: bool,
}

impl LookBack {
    /// The guess at the start of a run.
    pub(super) fn new(trigger: Trigger) -> Self {
        Self { trigger, has_old: false, has_recent: false }
    }

    /// Adds the moves for an event. `clocks` has the bounds and resets so far.
    pub(super) fn read(
        &self,
        claim: &Claim,
        reads: &Reads,
        event: &EventInState<'_>,
        clocks: Branch<()>,
        moves: &mut Vec<Move>,
    ) -> Result<(), EvalError> {
        let &Claim::RequireEarlier { ref trigger, ref earlier, within } = claim else {
            unreachable!("only this line looks back")
        };

        // An event is taken as a `B` before it is taken as an `A`, since it is not earlier than
        // itself.
        let is_awaited =
            event.matches(trigger)? && reads.kept_values(event.message) == self.trigger.values;
        if is_awaited && let Some(failing) = self.where_guesses_hold(within, clocks) {
            moves.push(failing.with(Next::Accept));
        }

        // After one `A` that is too recent, every other is too, so there is nothing left to guess.
        if self.has_recent || !event.matches_with(earlier, &self.trigger.values)? {
            if let Some(staying) = self.while_recent(within, clocks) {
                moves.push(staying.with(Next::State(Focus::Earlier(self.clone()))));
            }
            return Ok(());
        }

        // Nothing is too old for a window with no end, or too recent for one that opens at 0.
        let guessing = |guess: Self| clocks.with(Next::State(Focus::Earlier(guess)));
        if within.last() < Time::NEVER {
            moves.push(guessing(Self { has_old: true, ..self.clone() }).resetting(SINCE_OLD));
        }
        if within.start > Time::ZERO {
            moves.push(guessing(Self { has_recent: true, ..self.clone() }).resetting(SINCE_RECENT));
        }
        Ok(())
    }

    /// The part of a branch in which each matching `A` is now as it was guessed to be.
    fn where_guesses_hold(&self, window: Window, mut clocks: Branch<()>) -> Option<Branch<()>> {
        if self.has_old {
            clocks = clocks.within(SINCE_OLD, Interval::after(window.last()))?;
        }
        self.while_recent(window, clocks)
    }

    /// The part of a branch in which what was guessed to be too recent still is. Once it has aged
    /// into the window, this guess can never hold again.
    pub(super) fn while_recent<N>(&self, window: Window, branch: Branch<N>) -> Option<Branch<N>> {
        if !self.has_recent {
            return Some(branch);
        }
        branch.within(SINCE_RECENT, Interval::before(window.start))
    }

    /// A clock is read only while its flag is set, and setting the flag resets it.
    pub(super) fn horizons(&self, window: Window) -> Horizons {
        let since_old = if self.has_old { window.edges().last() } else { None };
        let since_recent = self.has_recent.then_some(window.start);
        [since_old, since_recent]
    }
}
