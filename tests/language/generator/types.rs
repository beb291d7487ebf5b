//! Random types, of the sizes at which Assay changes its method, and random literals.

use super::Generator;
use crate::syntax::*;

const TWO_TO_53: i64 = 1 << 53;

impl Generator {
    /// A type with a handful of values.
    pub fn small_type(&mut self) -> Type {
        self.pick(&[
            Type::Bool,
            Type::range(0, 2),
            Type::range(0, 3),
            Type::range(-1, 1),
            Type::range(TWO_TO_53, TWO_TO_53 + 2),
            Type::Enum(0),
            Type::Enum(1),
            Type::list(Type::range(0, 1), 2),
        ])
    }

    /// A type whose values brute force can list. Assay lists up to 16 for a sampled suite, 32 for
    /// a proof, 256 in the solver, and 4,096 for an input that is kept.
    pub fn wide_type(&mut self) -> Type {
        if self.chance(25) {
            return self.wide_list();
        }
        self.pick(&[
            Type::range(0, 40),
            Type::range(0, 300),
            Type::range(-150, 150),
            Type::range(-150, 150),
            Type::range(0, 1_000),
            Type::range(0, 5_000),
            Type::range(TWO_TO_53 - 150, TWO_TO_53 + 150),
            Type::range(i64::MAX - 300, i64::MAX),
            Type::range(i64::MIN, i64::MIN + 300),
        ])
    }

    pub fn wide_list(&mut self) -> Type {
        self.pick(&[
            Type::list(Type::range(0, 17), 2),
            Type::list(Type::range(-2, 4), 3),
            Type::list(Type::Enum(1), 4),
            Type::list(Type::list(Type::range(0, 3), 2), 2),
        ])
    }

    /// A type of which brute force takes a sample.
    pub fn unlisted_type(&mut self) -> Type {
        let single = self.pick(&[
            Type::INT,
            Type::range(0, 1_000_000),
            Type::Real,
            Type::Real,
            Type::Time,
            Type::Text,
        ]);
        if self.chance(15) { Type::list(single, 2) } else { single }
    }

    pub fn field_type(&mut self) -> Type {
        match self.rng.u8(..10) {
            0..2 => self.small_type(),
            2..7 => self.wide_type(),
            _ => self.unlisted_type(),
        }
    }

    /// The fields of an input, with few enough combinations for brute force.
    pub fn fields(&mut self) -> Vec<Type> {
        match self.rng.u8(..10) {
            0..6 => vec![self.field_type()],
            6 => vec![Type::range(0, 20), Type::range(-9, 9)],
            7 => vec![self.small_type(), Type::range(0, 99)],
            8 => vec![self.unlisted_type(), self.small_type()],
            _ => vec![self.pick(&[Type::Real, Type::Time, Type::Text]); 2],
        }
    }

    pub fn value(&mut self, ty: &Type) -> Value {
        let values = self.slot(ty).likely;
        self.pick(&values)
    }

    /// An operand of a type like `ty`. Most numbers are small, and a list is never empty, since
    /// that would not tell the type of its items.
    pub fn literal(&mut self, ty: &Type) -> Value {
        match ty {
            Type::Int { .. } if self.chance(94) => {
                Value::Int(self.pick(&[-7, -2, -1, 0, 1, 1, 2, 2, 3, 4, 5, 7, 10, 16, 100]))
            }
            Type::List { item, .. } => {
                Value::List((0..self.rng.usize(1..=2)).map(|_| self.literal(item)).collect())
            }
            Type::Int { .. } => self.value(&Type::INT),
            Type::Bool | Type::Real | Type::Time | Type::Text | Type::Enum(_) => self.value(ty),
        }
    }
}
