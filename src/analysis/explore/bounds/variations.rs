//! One pair of values around a bound is often too few. The comparison may have a bound for each
//! case of another field, and its outcome may show only for some values of the others.

use super::targets::Aim;
use super::{Bound, Comparison, comparison_made_by, nearest_flips, sides};
use crate::analysis::explore::cells::Finder;
use crate::analysis::explore::logic::{
    binary, conditions, is, reads_field, replaced, slots, value,
};
use crate::base::Time;
use crate::semantics::model::{Expr, Operation, Slot, Type, Value};
use crate::semantics::sim::reader;

/// A field with no more values than this makes a case of each.
const FEW_VALUES: usize = 16;
const MOST_CASES: usize = 256;
/// The earlier comparisons, and the values at a bound, that are combined.
const MOST_CORNERS: usize = 16;
/// The solver's questions for one input, past which its other bounds are given up.
const MOST_QUESTIONS: usize = 20_000;

/// One way for something inside a comparison to come out.
#[derive(Clone)]
struct Case {
    holds: Expr,
    /// A part of the comparison, and the value that it has in this case.
    fixes: Option<(Expr, Value)>,
}

impl Case {
    fn fixing(part: &Expr, own: Value) -> Self {
        let holds = binary(Operation::Equal, part.clone(), value(own.clone(), part.span));
        Self { holds, fixes: Some((part.clone(), own)) }
    }
}

impl Finder<'_> {
    /// Adds values around each bound of the comparison, where its outcome can show.
    pub(in crate::analysis::explore) fn cover(&mut self, bound: &Bound, resolution: Time) -> Aim {
        let comparison = &bound.comparison;
        if self.questions > MOST_QUESTIONS {
            return Aim::Missed;
        }

        let mut at_bound = Vec::new();
        let mut aim = self.straddle(comparison, resolution, &mut at_bound);
        let Some(cases) = self.cases(comparison) else { return Aim::Missed };
        for case in cases {
            if matches!(self.straddle(&case, resolution, &mut at_bound), Aim::Unknown) {
                aim = Aim::Missed;
            }
        }

        self.add_corners(bound, &at_bound, resolution);

        // In `if a > 500 { if b == 77 { ... } }`, the first bound shows only where `b` is 77.
        let read = slots(&comparison.condition);
        for earlier in comparison.path.iter().chain(&bound.upstream) {
            if earlier.reads(|slot| read.contains(&slot)) || self.questions > MOST_QUESTIONS {
                continue;
            }
            for holds in [true, false] {
                let mut path = comparison.path.clone();
                path.retain(|condition| condition != earlier);
                path.push(is(&comparison.condition, holds));

                for condition in conditions(earlier).into_iter().cloned() {
                    let path = path.clone();
                    let masked =
                        Comparison { condition, path, unmasked: Vec::new(), ..*comparison };
                    self.straddle(&masked, resolution, &mut Vec::new());
                }
            }
        }
        aim
    }

    /// Adds values that are at this bound and at that of an earlier comparison at once. In
    /// `w + (if v > 500 { 0 } else { 5 }) > 3000`, the bound of `v` shows only with `w` near its own.
    fn add_corners(&mut self, bound: &Bound, at_bound: &[Vec<Value>], resolution: Time) {
        let Comparison { condition, path, .. } = &bound.comparison;
        let mut choices = Vec::new();
        sides(condition).into_iter().flatten().for_each(|side| add_selections(side, &mut choices));
        let selectors = choices.iter().map(|cases| &cases[0].holds);

        // Two bounds on the same fields have no corner to add.
        let read = slots(condition);
        let earlier = selectors.chain(&bound.upstream).chain(path).flat_map(conditions);
        let earlier = earlier.filter(|it| read.iter().any(|&slot| !it.reads(|own| own == slot)));

        for earlier in earlier.take(MOST_CORNERS) {
            for row in at_bound.iter().take(MOST_CORNERS) {
                self.samples.rows.extend(nearest_flips(
                    earlier,
                    row,
                    self.unknowns.fields,
                    resolution,
                ));
            }
        }
    }

    /// The comparison once for each combination of the choices that its sides make, if there are any.
    /// `None` if there are too many.
    fn cases(&self, comparison: &Comparison) -> Option<Vec<Comparison>> {
        let Some(sides) = sides(&comparison.condition) else { return Some(Vec::new()) };
        let mut choices = self.small_fields(&comparison.condition);
        sides.into_iter().for_each(|side| add_selections(side, &mut choices));
        add_positions(&comparison.condition, &mut choices);
        if choices.is_empty() {
            return Some(Vec::new());
        }

        let count = choices.iter().fold(1usize, |count, cases| count.saturating_mul(cases.len()));
        (count <= MOST_CASES).then(|| {
            choices.iter().fold(vec![comparison.clone()], |so_far, cases| {
                so_far.iter().flat_map(|it| cases.iter().map(|case| narrowed(it, case))).collect()
            })
        })
    }

    /// The values of each field that has few, where a field that has many is read beside it.
    fn small_fields(&self, condition: &Expr) -> Vec<Vec<Case>> {
        let read = slots(condition);
        let cases_of = |&slot: &Slot| {
            let ty = self.unknowns.ty(slot);
            let field = Expr::read(slot, ty.clone(), condition.span);
            Some(ty.values(FEW_VALUES)?.into_iter().map(|own| Case::fixing(&field, own)).collect())
        };

        let choices: Vec<Vec<Case>> = read.iter().filter_map(cases_of).collect();
        if choices.len() < read.len() { choices } else { Vec::new() }
    }

    /// Adds a copy of the row in which the fields that the comparison does not read are not 0,
    /// `false` or empty. The solver leaves them so, and `n * if w > 500 { 7 } else { 5 }` then shows
    /// nothing.
    pub(super) fn add_unlike_zero(&mut self, comparison: &Comparison, row: &[Value]) {
        let read = slots(&comparison.condition);
        let outcomes = |row: &[Value]| {
            let context = comparison.path.iter().chain(&comparison.unmasked);
            Vec::from_iter(context.map(|condition| condition.holds(&reader(&[], row)) == Ok(true)))
        };
        let wanted = outcomes(row);

        let mut varied = row.to_vec();
        for (at, field) in self.unknowns.fields.iter().enumerate() {
            let is_read = read.contains(&Slot::Field { event: 0, field: at as u32 });
            if is_read || row[at] != field.ty.plainest() {
                continue;
            }
            varied[at] = ordinary(&field.ty, at);
            if outcomes(&varied) != wanted {
                varied[at] = row[at].clone();
            }
        }
        self.samples.rows.insert(varied);
    }
}

/// The two ways of each `if`, `min`, `max` and `abs` in a number that depend on the input.
fn add_selections(number: &Expr, choices: &mut Vec<Vec<Case>>) {
    if number.ty == Type::Bool {
        return;
    }
    let selector = match number.operands_of(Operation::If) {
        Some(operands) => Some(operands[0].clone()),
        None => comparison_made_by(number),
    };
    if let Some(selector) = selector.filter(reads_field) {
        let case = |holds| Case { holds: is(&selector, holds), fixes: None };
        choices.push(vec![case(true), case(false)]);
    }
    number.operands().iter().for_each(|operand| add_selections(operand, choices));
}

/// Each position at which the input can read a table, and each length of a short list that is
/// compared with something else of the input.
fn add_positions(condition: &Expr, choices: &mut Vec<Vec<Case>>) {
    let reads_several = slots(condition).len() > 1;
    condition.walk(&mut |part| {
        let capacity = |list: &Expr| list.ty.as_list().map_or(0, |(_, capacity)| capacity);
        let (fixed, count) = if let Some([list, index]) = part.operands_of(Operation::Index) {
            (index, capacity(list))
        } else if let Some([list]) = part.operands_of(Operation::Len)
            && reads_several
            && capacity(list) < FEW_VALUES
        {
            (part, capacity(list) + 1)
        } else {
            return;
        };

        let is_fixed = |case: &Case| case.fixes.as_ref().is_some_and(|(own, _)| own == fixed);
        if reads_field(fixed) && !choices.iter().flatten().any(is_fixed) {
            let positions = (0..count.min(MOST_CASES + 1)).map(|at| Value::Int(at as i64));
            choices.push(positions.map(|at| Case::fixing(fixed, at)).collect());
        }
    });
}

fn narrowed(comparison: &Comparison, case: &Case) -> Comparison {
    let mut narrowed = comparison.clone();
    narrowed.path.push(case.holds.clone());

    // With the value written in, a table or a product becomes linear.
    if let Some((chosen, own)) = &case.fixes {
        let fixed = |part: &Expr| Expr::value_in(own.clone(), &part.ty, part.span);
        let instead = |part: &Expr| (part == chosen).then(|| fixed(part));
        narrowed.condition = replaced(&comparison.condition, &instead);
    }
    narrowed
}

/// A value other than the plainest, if the type has one. Numbers differ with `turn`.
fn ordinary(ty: &Type, turn: usize) -> Value {
    const LARGE: i64 = 100_003;
    let plainest = ty.plainest();
    let wished = match ty {
        // A small factor may be lost to a division.
        Type::Int { min, max } => {
            Some(Value::Int(LARGE.min(max / 3 * 2).max(*min).saturating_add(turn as i64)))
        }
        Type::Real | Type::Time => plainest.nudged(LARGE + turn as i64),
        Type::Bool | Type::Text => plainest.others().pop(),
        Type::List { element, .. } => Some(Value::List([ordinary(element, turn)].into())),
        Type::Enum(_) | Type::Unknown => None,
    };
    let mut candidates = wished.into_iter().chain(ty.ends());
    candidates.find(|it| ty.holds(it) && *it != plainest).unwrap_or(plainest)
}
