//! Trying every comparison on both sides of its bound, wherever an input's value goes.
//!
//! 1. [`Comparisons`] lists those of each line: in guards, delays, `if` statements and `if`
//!    expressions, in truth values that are stored or sent, and those that `min`, `max` and `abs` make.
//! 2. [`Propagation`] follows an input's fields through variables and parts, by symbolic execution,
//!    and so writes each comparison that they reach as a condition on those fields.
//! 3. The sampler solves for values on both sides, and notes in [`Targets`] how near they come.
//! 4. Steps 2 and 3 ignore much, so they only aim. [`Targets::missed`] runs the sampled graph and
//!    names each comparison that no run came so near to. A suite is complete only if there is none.

mod bisection;
mod propagation;
mod straddle;
mod taint;
mod targets;
mod variations;

use std::rc::Rc;

use rustc_hash::FxHashMap;

pub(super) use self::bisection::{is_linear, nearest_flips};
pub(super) use self::propagation::{Carried, Propagation, Reach};
pub(super) use self::targets::Aim;
pub(crate) use self::targets::Targets;
use super::Effects;
use super::effects::{Emission, Guarded};
use super::logic::{
    and, any, apply, binary, conditions, decides, is, reads_field, requirements, size, truth, value,
};
use crate::base::Time;
use crate::semantics::model::*;
use crate::semantics::sim::{AtomId, Network};

/// A comparison, or another condition that `&&`, `||` and `!` cannot take apart.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Comparison {
    pub condition: Expr,
    /// All hold where it is evaluated.
    pub path: Vec<Expr>,
    /// Where these hold too, the conditions after it do not mask it.
    pub unmasked: Vec<Expr>,
    /// It is in the guard or the delay of a timeout.
    pub is_on_entering: bool,
}

/// A comparison in its place in a network.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct ComparisonId {
    pub atom: AtomId,
    pub line: LineId,
    pub position: usize,
}

impl ComparisonId {
    /// Stands for whatever a line compares that is too large to follow.
    pub(super) fn unlisted(atom: AtomId, line: LineId) -> Self {
        Self { atom, line, position: usize::MAX }
    }
}

/// A comparison as a condition on the fields of an input from outside.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Bound {
    pub id: ComparisonId,
    pub comparison: Comparison,
    /// Earlier comparisons that chose the values on their way here. This one may mask them.
    pub upstream: Vec<Expr>,
}

/// What a line does, and the comparisons that it makes on the way.
pub(super) struct LineSummary {
    pub effects: Effects,
    pub comparisons: Vec<Comparison>,
}

/// The comparisons of each line, in terms of the variables before it and its input's fields.
#[derive(Default)]
pub(super) struct Comparisons(FxHashMap<(*const Machine, LineId), Rc<LineSummary>>);

impl Comparisons {
    pub(super) fn of(&mut self, network: &Network, atom: AtomId, line: LineId) -> Rc<LineSummary> {
        let machine = &*network.atoms[atom].machine;
        let summarise = || Rc::new(LineSummary::new(machine, machine.line(line)));
        self.0.entry((machine, line)).or_insert_with(summarise).clone()
    }
}

impl LineSummary {
    fn new(machine: &Machine, line: Line<'_>) -> Self {
        let effects = Effects::of(machine, line);
        let mut gathering =
            Gathering { found: Vec::new(), whole: None, is_on_entering: line.input.is_none() };

        let always = truth(true, line.span);
        let guard = line.guard.unwrap_or(&always);
        gathering.visit(guard, &mut Vec::new(), &[]);
        if let Some(timeout) = machine.timeout(line.id) {
            gathering.visit(&timeout.delay, &mut requirements(guard, true), &[]);
        }

        gathering.is_on_entering = false;
        let in_statements = effects.branches.iter().chain(&effects.assigned).cloned();
        for Guarded { path, expr } in in_statements.chain(effects.emitted_values()) {
            gathering.whole = Some(expr.clone()).filter(|whole| size(whole) <= LARGEST_WHOLE);
            gathering.visit(&expr, &mut requirements(&path, true), &[]);
        }

        // The condition of an `if` statement shows where its arms store or emit different values.
        gathering.whole = None;
        for after in effects.after.iter().filter(|it| it.operation() == Some(Operation::If)) {
            if after.operands()[1..].iter().any(reads_field) {
                gathering.visit(after, &mut requirements(guard, true), &[]);
            }
        }
        for branch in &effects.branches {
            if let Some(differ) = arms_differ(branch, &effects.emitted).filter(reads_field) {
                gathering.visit(&branch.expr, &mut requirements(&branch.path, true), &[differ]);
            }
        }

        Self { effects, comparisons: gathering.found }
    }
}

/// For a branch whose arms emit the same outputs, the condition that some field differs.
fn arms_differ(branch: &Guarded, emitted: &[Emission]) -> Option<Expr> {
    let [then, otherwise] = [true, false].map(|holds| {
        let path = and(branch.path.clone(), is(&branch.expr, holds));
        Vec::from_iter(emitted.iter().filter(|emission| emission.path == path))
    });
    if !then.iter().map(|it| it.output).eq(otherwise.iter().map(|it| it.output)) {
        return None;
    }

    let fields = then.iter().zip(otherwise).flat_map(|(a, b)| a.values.iter().zip(&b.values));
    let differences = fields.map(|(a, b)| binary(Operation::NotEqual, a.clone(), b.clone()));
    Some(any(differences.collect(), branch.expr.span))
}

/// The nodes of a value that is written out twice more for each comparison in it.
const LARGEST_WHOLE: usize = 100;

struct Gathering {
    found: Vec<Comparison>,
    /// The value that is being gone through, unless it is large.
    whole: Option<Expr>,
    is_on_entering: bool,
}

impl Gathering {
    fn visit(&mut self, expr: &Expr, path: &mut Vec<Expr>, unmasked: &[Expr]) {
        if let Some(condition) = comparison_made_by(expr) {
            // Inside a value, it shows where the value is another with its other outcome.
            let mut unmasked = unmasked.to_vec();
            if let Some(whole) = &self.whole
                && expr.ty == Type::Bool
                && !conditions(whole).contains(&expr)
            {
                unmasked.extend(requirements(&decides(expr, whole), true));
            }

            // A value that is stored and then read is written out again, with its comparisons.
            let is_repeated = |known: &Comparison| {
                known.condition == condition && known.path == *path && known.unmasked == unmasked
            };
            if !self.found.iter().any(is_repeated) {
                self.found.push(Comparison {
                    condition,
                    path: path.clone(),
                    unmasked,
                    is_on_entering: self.is_on_entering,
                });
            }
        }

        let Some(operation) = expr.operation() else { return };
        let operands = expr.operands();
        for (position, operand) in operands.iter().enumerate() {
            let known = path.len();
            if let Evaluated::IfFirstIs(holds) = operation.evaluates(position) {
                path.extend(requirements(&operands[0], holds));
            }

            // The first operand of `&&` or `||` decides where the second would not.
            let mut unmasked = unmasked.to_vec();
            if position == 0 && matches!(operation, Operation::And | Operation::Or) {
                unmasked.extend(requirements(&operands[1], operation == Operation::And));
            }

            // The condition of an `if` shows where its arms differ.
            if position == 0 && operation == Operation::If {
                let differ = binary(Operation::NotEqual, operands[1].clone(), operands[2].clone());
                unmasked.extend(requirements(&differ, true));
            }

            self.visit(operand, path, &unmasked);
            path.truncate(known);
        }
    }
}

/// The comparison that the outermost operation makes, openly or not.
fn comparison_made_by(expr: &Expr) -> Option<Expr> {
    use Operation::*;
    let operands = expr.operands();
    let Some(operation) = expr.operation() else {
        return (expr.ty == Type::Bool && expr.constant().is_none()).then(|| expr.clone());
    };

    match operation {
        Less | LessOrEqual | Greater | GreaterOrEqual
            if matches!(operands[0].ty, Type::Enum(_)) =>
        {
            let positions = operands.iter().map(|side| apply(ToInt, vec![side.clone()], side.span));
            Some(apply(operation, positions.collect(), expr.span))
        }
        Equal | NotEqual | Less | LessOrEqual | Greater | GreaterOrEqual => Some(expr.clone()),
        Min | Max => Some(apply(Less, operands.to_vec(), expr.span)),
        Abs => {
            let zero = value(expr.ty.plainest(), expr.span);
            Some(apply(Less, vec![operands[0].clone(), zero], expr.span))
        }
        First | Index => (expr.ty == Type::Bool).then(|| expr.clone()),
        Not | And | Or | If | Negate | Add | Subtract | Multiply | Divide | Remainder | ToInt
        | ToReal | List | Len | Rest | Push => None,
    }
}

/// The smallest step that tests take in a number, with its sign. `None` for any other type.
pub(super) fn step(ty: &Type, sign: i64, resolution: Time) -> Option<Value> {
    match ty {
        Type::Time => sign.checked_mul(resolution.nanos()).map(Time::from_nanos).map(Value::Time),
        Type::Int { .. } => Some(Value::Int(sign)),
        Type::Real => ty.plainest().nudged(sign),
        Type::Bool | Type::Text | Type::Enum(_) | Type::List { .. } | Type::Unknown => None,
    }
}

/// For a comparison of numbers, the conditions that its left side is a step below its right side,
/// equal to it, and a step above it.
pub(super) fn around(condition: &Expr, resolution: Time) -> Vec<Expr> {
    let Some([a, b]) = sides(condition) else { return Vec::new() };
    let at = |sign| {
        let step = value(step(&a.ty, sign, resolution)?, b.span);
        Some(binary(Operation::Equal, a.clone(), binary(Operation::Add, b.clone(), step)))
    };
    [-1, 0, 1].into_iter().filter_map(at).collect()
}

fn sides(condition: &Expr) -> Option<[&Expr; 2]> {
    let [a, b] = condition.operands() else { return None };
    condition.operation()?.is_comparison().then_some([a, b])
}

/// How far apart two numbers are, a time in nanoseconds. Any other values count as adjacent.
fn distance(a: &Value, b: &Value) -> f64 {
    match a {
        Value::Int(a) => {
            if let Value::Int(b) = b {
                a.abs_diff(*b) as f64
            } else {
                0.0
            }
        }
        Value::Time(a) => {
            if let Value::Time(b) = b {
                a.nanos().abs_diff(b.nanos()) as f64
            } else {
                0.0
            }
        }
        Value::Real(a) => {
            if let Value::Real(b) = b {
                (a.get() - b.get()).abs()
            } else {
                0.0
            }
        }
        Value::Bool(_) | Value::Text(_) | Value::Enum(_) | Value::List(_) => 0.0,
    }
}

/// For a comparison that is false and for one that is true, the least distance between its sides.
#[derive(Clone, Copy)]
pub(super) struct Nearness([f64; 2]);

impl Nearness {
    const NEVER: Self = Self([f64::INFINITY; 2]);

    /// Takes in how the comparison comes out for these values, if it is evaluated there.
    fn observe(&mut self, comparison: &Comparison, read: &impl Fn(Slot) -> Value) {
        if !comparison.path.iter().all(|condition| condition.holds(read) == Ok(true)) {
            return;
        }
        let Ok(holds) = comparison.condition.holds(read) else { return };

        let apart = sides(&comparison.condition)
            .and_then(|[a, b]| Some(distance(&a.eval(read).ok()?, &b.eval(read).ok()?)));
        let least = &mut self.0[usize::from(holds)];
        *least = least.min(apart.unwrap_or(0.0));
    }

    fn has_both_sides(self) -> bool {
        self.0.iter().all(|distance| distance.is_finite())
    }
}
