//! Straddling a bound in each of the ways in which it can matter.
//!
//! One pair of values around a bound is often too few. The comparison may have a bound for each case
//! of another field, as `x > LIMITS[mode]` does, and its outcome may show only for some values of
//! the other fields.

use super::comparisons::{Comparison, comparison_made_by, sides};
use super::propagation::Bound;
use super::{Aim, nearest_flips};
use crate::analysis::explore::cells::Finder;
use crate::analysis::explore::logic::{
    binary, conditions, is, reads_field, replaced, slots, value,
};
use crate::analysis::explore::values::FEW_VALUES;
use crate::base::Time;
use crate::semantics::model::{Expr, Operation, Slot, Type, Value};
use crate::semantics::sim::reader;

/// The cases that one comparison is split into.
const MOST_CASES: usize = 256;
/// The earlier comparisons, and the rows at a bound, that are combined.
const MOST_CORNERS: usize = 16;
/// The solver's queries for one input, past which its other bounds are given up.
const MOST_QUERIES: usize = 20_000;

/// One way for something inside a comparison to come out.
struct Case {
    holds: Expr,
    fixed: Option<Fixed>,
}

/// A part of a comparison, and the value that it has in one case.
struct Fixed {
    part: Expr,
    value: Value,
}

/// The cases of one thing inside a comparison.
type Split = Vec<Case>;

impl Case {
    /// The case in which `part` has the value `own`.
    fn fixing(part: &Expr, own: Value) -> Self {
        let holds = binary(Operation::Equal, part.clone(), value(own.clone(), part.span));
        Self { holds, fixed: Some(Fixed { part: part.clone(), value: own }) }
    }

    fn fixes(&self, part: &Expr) -> bool {
        self.fixed.as_ref().is_some_and(|fixed| fixed.part == *part)
    }

    /// The comparison as it is in this case.
    fn narrow(&self, comparison: &Comparison) -> Comparison {
        let mut narrowed = comparison.clone();
        narrowed.path.push(self.holds.clone());

        // With the value written in, a table or a product becomes linear.
        if let Some(fixed) = &self.fixed {
            narrowed.condition = replaced(&comparison.condition, &|part| {
                let is_fixed = *part == fixed.part;
                is_fixed.then(|| Expr::value_in(fixed.value.clone(), &part.ty, part.span))
            });
        }
        narrowed
    }
}

impl Finder<'_> {
    /// Adds rows around each bound of the comparison, where its outcome can show.
    pub(crate) fn cover(&mut self, bound: &Bound, resolution: Time) -> Aim {
        let comparison = &bound.comparison;
        if self.queries > MOST_QUERIES {
            return Aim::Missed;
        }

        let mut at_bound = Vec::new();
        let mut aim = self.straddle(comparison, resolution, &mut at_bound);

        // The runs are measured for the comparison as a whole, so they would not reveal a case that
        // is left out. It has to count as missed here.
        let Some(cases) = self.cases(comparison) else { return Aim::Missed };
        for case in cases {
            let aim_of_case = self.straddle(&case, resolution, &mut at_bound);
            if matches!(aim_of_case, Aim::Unknown) {
                aim = Aim::Missed;
            }
        }

        // These make it likelier that a fault shows, but the suite claims nothing about them.
        self.add_corners(bound, &at_bound, resolution);
        self.straddle_earlier(bound, resolution);
        aim
    }

    /// Straddles the earlier comparisons on other fields again, under each outcome of this one. In
    /// `if a > 500 { if b == 77 { ... } }`, the first bound shows only where `b` is 77.
    fn straddle_earlier(&mut self, bound: &Bound, resolution: Time) {
        let comparison = &bound.comparison;
        let read = slots(&comparison.condition);

        for earlier in comparison.path.iter().chain(&bound.upstream) {
            let shares_a_field = earlier.reads(|slot| read.contains(&slot));
            if shares_a_field || self.queries > MOST_QUERIES {
                continue;
            }

            for holds in [true, false] {
                // The earlier condition leaves the path, since values are wanted on both of its
                // sides.
                let mut path = comparison.path.clone();
                path.retain(|condition| condition != earlier);
                path.push(is(&comparison.condition, holds));

                for condition in conditions(earlier) {
                    let under_outcome = Comparison {
                        condition: condition.clone(),
                        path: path.clone(),
                        unmasked: Vec::new(),
                        is_on_entering: comparison.is_on_entering,
                    };
                    self.straddle(&under_outcome, resolution, &mut Vec::new());
                }
            }
        }
    }

    /// Adds rows that are at this bound and at that of an earlier comparison at once. In
    /// `w + (if v > 500 { 0 } else { 5 }) > 3000`, the bound of `v` shows only with `w` near its own.
    fn add_corners(&mut self, bound: &Bound, at_bound: &[Vec<Value>], resolution: Time) {
        let Comparison { condition, path, .. } = &bound.comparison;

        let mut selections = Vec::new();
        if let Some([left, right]) = sides(condition) {
            add_selections(left, &mut selections);
            add_selections(right, &mut selections);
        }
        let selectors = selections.iter().map(|split| &split[0].holds);
        let all_earlier = selectors.chain(&bound.upstream).chain(path).flat_map(conditions);

        // There is a corner only if this comparison has a field that the earlier one does not.
        let read = slots(condition);
        let has_corner =
            |earlier: &&Expr| read.iter().any(|&slot| !earlier.reads(|own| own == slot));

        for earlier in all_earlier.filter(has_corner).take(MOST_CORNERS) {
            for row in at_bound.iter().take(MOST_CORNERS) {
                let flips = nearest_flips(earlier, row, self.unknowns.fields, resolution);
                self.samples.rows.extend(flips);
            }
        }
    }

    /// The comparison once for each combination of the cases inside it, if there are any. `None` if
    /// there are too many.
    fn cases(&self, comparison: &Comparison) -> Option<Vec<Comparison>> {
        let condition = &comparison.condition;
        let Some([left, right]) = sides(condition) else { return Some(Vec::new()) };

        let mut splits = self.splits_by_small_fields(condition);
        add_selections(left, &mut splits);
        add_selections(right, &mut splits);
        add_positions(condition, &mut splits);
        if splits.is_empty() {
            return Some(Vec::new());
        }

        let count = splits.iter().map(Vec::len).fold(1, usize::saturating_mul);
        if count > MOST_CASES {
            return None;
        }

        // A combination takes one case from each split.
        let mut combined = vec![comparison.clone()];
        for split in &splits {
            let mut narrowed = Vec::new();
            for so_far in &combined {
                narrowed.extend(split.iter().map(|case| case.narrow(so_far)));
            }
            combined = narrowed;
        }
        Some(combined)
    }

    /// A case for each value of each field that has few, if a field that has many is read beside it.
    fn splits_by_small_fields(&self, condition: &Expr) -> Vec<Split> {
        let read = slots(condition);

        let mut splits = Vec::new();
        for &slot in &read {
            let ty = self.unknowns.ty(slot);
            let Some(values) = ty.values(FEW_VALUES) else { continue };
            let field = Expr::read(slot, ty.clone(), condition.span);
            splits.push(values.into_iter().map(|own| Case::fixing(&field, own)).collect());
        }

        let reads_large_field = splits.len() < read.len();
        if reads_large_field { splits } else { Vec::new() }
    }

    /// Adds a copy of the row in which the fields that the comparison does not read are not 0,
    /// `false` or empty. The solver leaves them so, and `n * if w > 500 { 7 } else { 5 }` then shows
    /// nothing.
    pub(super) fn add_with_other_fields_set(&mut self, comparison: &Comparison, row: &[Value]) {
        let read = slots(&comparison.condition);
        let context = context_of(comparison, row);

        let mut varied = row.to_vec();
        for (position, field) in self.unknowns.fields.iter().enumerate() {
            let is_read = read.contains(&Slot::Field { event: 0, field: position as u32 });
            if is_read || row[position] != field.ty.plainest() {
                continue;
            }

            // The new value must not keep the comparison from being evaluated, nor mask it.
            varied[position] = ordinary(&field.ty, position);
            if context_of(comparison, &varied) != context {
                varied[position] = row[position].clone();
            }
        }
        self.samples.rows.insert(varied);
    }
}

/// Which of the conditions for the comparison to be evaluated and to show hold for a row.
fn context_of(comparison: &Comparison, row: &[Value]) -> Vec<bool> {
    let conditions = comparison.path.iter().chain(&comparison.unmasked);
    conditions.map(|condition| condition.holds(&reader(&[], row)) == Ok(true)).collect()
}

/// Adds a split for each `if`, `min`, `max` and `abs` in a number whose choice depends on the input.
/// Its first case is the one in which the choosing condition holds.
fn add_selections(number: &Expr, splits: &mut Vec<Split>) {
    if number.ty == Type::Bool {
        return;
    }

    let selector = match number.operands_of(Operation::If) {
        Some(operands) => Some(operands[0].clone()),
        None => comparison_made_by(number),
    };
    if let Some(selector) = selector.filter(reads_field) {
        let case = |holds| Case { holds: is(&selector, holds), fixed: None };
        splits.push(vec![case(true), case(false)]);
    }

    for operand in number.operands() {
        add_selections(operand, splits);
    }
}

/// Adds a split for each index at which the input reads a table, and for the length of each short
/// list that is compared with something else of the input.
fn add_positions(condition: &Expr, splits: &mut Vec<Split>) {
    let reads_several = slots(condition).len() > 1;
    let capacity = |list: &Expr| list.ty.as_list().map_or(0, |(_, capacity)| capacity);

    condition.walk(&mut |part| {
        if let Some([list, index]) = part.operands_of(Operation::Index) {
            add_numbers_below(capacity(list), index, splits);
        } else if let Some([list]) = part.operands_of(Operation::Len)
            && reads_several
            && capacity(list) < FEW_VALUES
        {
            add_numbers_below(capacity(list) + 1, part, splits);
        }
    });
}

/// Adds a split with a case for each value of `number` from 0 to `end - 1`, if it depends on the
/// input and no split fixes it yet.
fn add_numbers_below(end: usize, number: &Expr, splits: &mut Vec<Split>) {
    if !reads_field(number) || splits.iter().flatten().any(|case| case.fixes(number)) {
        return;
    }

    // One case more than the limit is enough to show that there are too many.
    let values = (0..end.min(MOST_CASES + 1)).map(|own| Value::Int(own as i64));
    splits.push(values.map(|own| Case::fixing(number, own)).collect());
}

/// A value other than the plainest, if the type has one. Numbers differ with the field's position,
/// so that two fields do not cancel out.
fn ordinary(ty: &Type, position: usize) -> Value {
    // A small factor may be lost to a division.
    const LARGE: i64 = 100_003;

    let plainest = ty.plainest();
    let preferred = match ty {
        Type::Int { min, max } => {
            let large_in_range = LARGE.min(max / 3 * 2).max(*min);
            Some(Value::Int(large_in_range.saturating_add(position as i64)))
        }
        Type::Real | Type::Time => plainest.nudged(LARGE + position as i64),
        Type::Bool | Type::Text => plainest.others().pop(),
        Type::List { element, .. } => Some(Value::List([ordinary(element, position)].into())),
        Type::Enum(_) | Type::Unknown => None,
    };

    let will_do = |candidate: &Value| ty.holds(candidate) && *candidate != plainest;
    preferred.filter(will_do).or_else(|| ty.ends().into_iter().find(will_do)).unwrap_or(plainest)
}
