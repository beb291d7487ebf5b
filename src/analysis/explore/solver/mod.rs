//! Finding values of variables and fields under which conditions hold.
//!
//! A *solution* gives each variable and field a value of its declared type, such that every
//! condition evaluates to true. A condition that fails, say by dividing by zero, is not true.
//!
//! Where there are few combinations of values, [`trial`] evaluates each. Otherwise:
//!
//! 1. [`translation`] turns the conditions into a [`formula`]: linear inequalities joined by "and"
//!    and "or". Whatever is not linear becomes one more unknown.
//! 2. [`cases`] takes each way through the "or"s, which leaves a system of inequalities.
//! 3. [`elimination`] looks for a contradiction in that system.
//! 4. If there is none, [`assignment`] proposes numbers, which are turned back into values.
//!
//! # Why the answers can be trusted
//!
//! [`Answer::Found`] does not rest on those steps, since values count only once the model's own
//! evaluator has confirmed every condition for them.
//!
//! [`Answer::Impossible`] is a proof. It is given for a condition that is the constant `false`,
//! after every combination of values was evaluated, or after step 3 refuted every case. In the last
//! event, suppose that there is a solution all the same:
//!
//! - Step 1 may admit too much, but never too little, so some numbers satisfy the formula.
//! - Those numbers satisfy some option of each "or", and so one of the systems of step 2.
//! - Step 3 derives only inequalities that follow from a system, so it cannot have refuted that one.
//!
//! All arithmetic on the way is exact. Whatever cuts the work short, such as an overflow or a spent
//! budget, leaves the question undecided. So does a system that is not refuted, but for which no
//! proposal is confirmed.

mod assignment;
mod cases;
#[cfg(feature = "cli")]
mod contradiction;
mod elimination;
mod formula;
mod sum;
mod translation;
mod trial;

#[cfg(feature = "cli")]
pub(crate) use self::contradiction::is_contradiction;
use self::trial::Trial;
use super::logic::slots;
use crate::base::meter;
use crate::semantics::model::{Expr, Field, Line, Machine, Slot, Type, Value, Variable};

/// Up to this many combinations of values, trying them all is quickest.
const FEW_COMBINATIONS: usize = 256;
/// Up to this many, they are all tried if solving decides nothing.
const MOST_COMBINATIONS: usize = 70_000;

/// With more conditions than this, guessing comes before solving.
const FEW_CONDITIONS: usize = 24;
const GUESSES_BEFORE_SOLVING: u32 = 2_000;
const GUESSES_AFTER_SOLVING: u32 = 20_000;

/// The variables and fields that the conditions may read.
#[derive(Clone, Copy)]
pub(crate) struct Unknowns<'u> {
    pub variables: &'u [Variable],
    pub fields: &'u [Field],
}

/// A value for each of the [`Unknowns`].
#[derive(Clone, Debug)]
pub(crate) struct Valuation {
    pub variables: Vec<Value>,
    pub fields: Vec<Value>,
}

#[derive(Clone, Debug)]
pub(crate) enum Answer {
    /// The conditions hold for these values. A variable that they do not read has its initial
    /// value, and such a field has its plainest.
    Found(Valuation),
    /// It is proved that no values of the declared types make all conditions hold.
    Impossible,
    /// No values were found, but there may be some.
    Unknown,
}

/// What it means that a condition has no value for some row.
#[derive(Clone, Copy, PartialEq, Eq)]
enum OnFailure {
    /// The row is no solution.
    NotTrue,
    /// The row cannot be ruled out.
    Undecided,
}

/// An [`Answer`] without its values, which stay with whoever confirmed them.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Outcome {
    Found,
    Impossible,
    Unknown,
}

impl Answer {
    pub(crate) fn is_impossible(&self) -> bool {
        matches!(self, Self::Impossible)
    }

    /// The values of the fields, if any were found.
    pub(crate) fn fields(self) -> Option<Vec<Value>> {
        match self {
            Self::Found(valuation) => Some(valuation.fields),
            Self::Impossible | Self::Unknown => None,
        }
    }
}

impl<'u> Unknowns<'u> {
    pub(crate) fn of_fields(fields: &'u [Field]) -> Self {
        Self { variables: &[], fields }
    }

    /// The machine's variables, and the fields of the line's input if it has one.
    pub(crate) fn of_line(machine: &'u Machine, line: &Line<'_>) -> Self {
        Self {
            variables: &machine.variables,
            fields: line.input.map_or(&[], |input| &machine.interface.inputs[input].fields),
        }
    }

    /// The declared type of a variable or a field.
    pub(crate) fn ty(self, slot: Slot) -> &'u Type {
        let (_name, ty) = slot.declared(self.variables, self.fields);
        ty
    }

    /// Looks for values under which all of the conditions hold.
    pub(crate) fn solve(self, conditions: &[Expr]) -> Answer {
        self.solve_with(conditions, OnFailure::NotTrue)
    }

    /// [`Self::solve`] for a caller that divides all rows into those that meet the conditions and
    /// those that do not. A row for which a condition overflows is on the side where it would be with
    /// unbounded numbers, so evaluation does not rule it out.
    pub(crate) fn solve_for_a_partition(self, conditions: &[Expr]) -> Answer {
        self.solve_with(conditions, OnFailure::Undecided)
    }

    fn solve_with(self, conditions: &[Expr], on_failure: OnFailure) -> Answer {
        if conditions.iter().any(|condition| condition.constant() == Some(&Value::Bool(false))) {
            return Answer::Impossible;
        }
        meter::spend(300 + 10 * (self.variables.len() + self.fields.len()));

        let read = slots_read_by(conditions);
        let mut trial = Trial::new(self, conditions, &read, on_failure);
        match self.decide(conditions, &read, &mut trial) {
            Outcome::Found => Answer::Found(trial.into_valuation()),
            Outcome::Impossible => Answer::Impossible,
            Outcome::Unknown => Answer::Unknown,
        }
    }

    /// Tries the methods in turn, until one decides. Values that are found stay in `trial`.
    fn decide(self, conditions: &[Expr], read: &[Slot], trial: &mut Trial<'_>) -> Outcome {
        let listed = trial.try_all(FEW_COMBINATIONS);
        if listed != Outcome::Unknown {
            return listed;
        }

        if conditions.len() > FEW_CONDITIONS
            && trial.try_guesses(GUESSES_BEFORE_SOLVING) == Outcome::Found
        {
            return Outcome::Found;
        }

        let solved = translation::solve(self, conditions, read, &mut |row| trial.confirm(row));
        if solved != Outcome::Unknown {
            return solved;
        }

        // What is left is mostly not linear, so only evaluation can tell.
        let listed = trial.try_all(MOST_COMBINATIONS);
        if listed != Outcome::Unknown {
            return listed;
        }
        trial.try_guesses(GUESSES_AFTER_SOLVING)
    }
}

/// What the conditions read, each once and in the order of its first use.
fn slots_read_by(conditions: &[Expr]) -> Vec<Slot> {
    let mut read = Vec::new();
    for slot in conditions.iter().flat_map(slots) {
        meter::spend(10 + read.len());
        if !read.contains(&slot) {
            read.push(slot);
        }
    }
    read
}
