//! Finding values of variables and fields under which conditions hold.
//!
//! Few values are simply tried. Otherwise the conditions become linear inequalities, in which
//! anything that is not linear is one more unknown, and a `real` may be rounded either way. That can
//! only admit too much, so "impossible" is a proof; values that it finds count only once
//! evaluating the conditions confirms them.

mod cases;
mod elimination;
mod translation;

use self::translation::Translation;
use super::logic::slots;
use crate::base::meter;
use crate::semantics::model::{
    Expr, Field, Line, Machine, Slot, Type, Value, Variable, combinations,
};
use crate::semantics::sim::reader;

/// Up to this many combinations, trying them all is quickest.
const FEW: usize = 256;
/// Up to this many, trying them all is the last resort.
const MANY: usize = 70_000;
/// With more conditions than this, guessing comes before solving.
const FEW_CONDITIONS: usize = 24;

/// What the conditions may read.
#[derive(Clone, Copy)]
pub(crate) struct Unknowns<'u> {
    pub variables: &'u [Variable],
    pub fields: &'u [Field],
}

#[derive(Clone, Debug)]
pub(crate) struct Valuation {
    pub variables: Vec<Value>,
    pub fields: Vec<Value>,
}

#[derive(Clone, Debug)]
pub(crate) enum Answer {
    /// What the conditions do not read has its plainest value.
    Found(Valuation),
    Impossible,
    Unknown,
}

impl Answer {
    pub(crate) fn is_impossible(&self) -> bool {
        matches!(self, Self::Impossible)
    }

    pub(crate) fn fields(self) -> Option<Vec<Value>> {
        match self {
            Self::Found(valuation) => Some(valuation.fields),
            _ => None,
        }
    }
}

/// Whether it is proved that no values of their types make the conditions hold, whatever they read.
#[cfg(feature = "cli")]
pub(crate) fn is_contradiction(conditions: &[Expr]) -> bool {
    let mut read = crate::base::IndexMap::default();
    for condition in conditions {
        condition.walk(&mut |part| {
            if let Some(slot) = part.slot() {
                let name = crate::base::Name::new("", part.span);
                read.insert(slot, Field { name, ty: part.ty.clone() });
            }
        });
    }

    let as_field = |slot| Some(Slot::Field { event: 0, field: read.get_index_of(&slot)? as u32 });
    let conditions: Vec<Expr> =
        conditions.iter().filter_map(|it| it.with_slots(&as_field)).collect();
    let fields: Vec<Field> = read.into_values().collect();
    Unknowns::of_fields(&fields).solve(&conditions).is_impossible()
}

impl<'u> Unknowns<'u> {
    pub(crate) fn of_fields(fields: &'u [Field]) -> Self {
        Self { variables: &[], fields }
    }

    pub(crate) fn of_line(machine: &'u Machine, line: &Line<'_>) -> Self {
        Self {
            variables: &machine.variables,
            fields: line.input.map_or(&[], |input| &machine.interface.inputs[input].fields),
        }
    }

    pub(crate) fn ty(self, slot: Slot) -> &'u Type {
        slot.declared(self.variables, self.fields).1
    }

    pub(crate) fn solve(self, conditions: &[Expr]) -> Answer {
        if conditions.iter().any(|condition| condition.constant() == Some(&Value::Bool(false))) {
            return Answer::Impossible;
        }
        meter::spend(300 + 10 * (self.variables.len() + self.fields.len()));
        let mut read: Vec<Slot> = Vec::new();
        for slot in conditions.iter().flat_map(slots) {
            meter::spend(10 + read.len());
            read.extend((!read.contains(&slot)).then_some(slot));
        }
        let mut trial = Trial {
            conditions,
            read: &read,
            valuation: Valuation {
                variables: self.variables.iter().map(|variable| variable.initial.clone()).collect(),
                fields: self.fields.iter().map(|field| field.ty.plainest()).collect(),
            },
        };
        let every = |limit| {
            combinations(
                &read
                    .iter()
                    .map(|&slot| self.ty(slot).values(limit))
                    .collect::<Option<Vec<_>>>()?,
                limit,
            )
        };
        let settled = |rows: Vec<Vec<Value>>, trial: &mut Trial<'_>| {
            rows.into_iter().any(|row| trial.holds(row))
        };
        let is_found = match every(FEW) {
            Some(rows) => Some(settled(rows, &mut trial)),
            None if conditions.len() > FEW_CONDITIONS
                && settled(self.guesses(&read, conditions, 2_000), &mut trial) =>
            {
                Some(true)
            }
            None => Translation::solve(self, conditions, &read, &mut |row| trial.holds(row))
                .or_else(|| every(MANY).map(|rows| settled(rows, &mut trial)))
                .or_else(|| {
                    settled(self.guesses(&read, conditions, 20_000), &mut trial).then_some(true)
                }),
        };
        match is_found {
            Some(true) => Answer::Found(trial.valuation),
            Some(false) => Answer::Impossible,
            None => Answer::Unknown,
        }
    }

    /// Small numbers and the conditions' own constants, for what is not linear.
    fn guesses(self, read: &[Slot], conditions: &[Expr], most: u32) -> Vec<Vec<Value>> {
        let mut pool = Vec::new();
        conditions.iter().for_each(|condition| {
            condition.walk(&mut |part| pool.extend(part.constant().cloned()))
        });
        let each = (f64::from(most).powf(1.0 / read.len() as f64) as usize).max(1);
        let column = |&slot: &Slot| {
            let ty = self.ty(slot);
            let small =
                (0..each as i64).flat_map(|n| [n, -n - 1]).filter_map(|n| ty.plainest().nudged(n));
            let known = pool.iter().filter(|value| ty.holds(value));
            // Text is ordered too, and has no steps.
            let texts = known.clone().filter(|_| *ty == Type::Text).flat_map(Value::others);
            let all = ty
                .values(each)
                .unwrap_or_default()
                .into_iter()
                .chain([ty.plainest()])
                .chain(ty.ends())
                .chain(known.cloned())
                .chain(texts)
                .chain(small);
            all.filter(|value| ty.holds(value)).take(each).collect()
        };
        combinations(&read.iter().map(column).collect::<Vec<_>>(), MANY).unwrap_or_default()
    }
}

struct Trial<'t> {
    conditions: &'t [Expr],
    read: &'t [Slot],
    valuation: Valuation,
}

impl Trial<'_> {
    fn holds(&mut self, values: Vec<Value>) -> bool {
        for (slot, value) in self.read.iter().zip(values) {
            match slot {
                Slot::Variable(variable) => self.valuation.variables[variable.index()] = value,
                Slot::Field { field, .. } => self.valuation.fields[*field as usize] = value,
                _ => {}
            }
        }
        let read = reader(&self.valuation.variables, &self.valuation.fields);
        self.conditions.iter().all(|condition| condition.holds(&read) == Ok(true))
    }
}
