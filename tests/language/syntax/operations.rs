//! The operations, and the types that each takes. The generator makes whatever is listed here,
//! and the evaluator's test fails unless all of it was evaluated.

use std::collections::BTreeSet;

use super::{Expr, Kind, Type, Value};

/// Declares the enum together with the list of its variants, so that none can be left out.
macro_rules! operations {
    ($($name:ident)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
        pub enum Operation { $($name),* }

        impl Operation {
            pub const ALL: &[Self] = &[$(Self::$name),*];
        }
    };
}

operations! {
    Negate Not AsInt AsReal Multiply Divide Remainder Add Subtract
    Equal NotEqual Less LessOrEqual Greater GreaterOrEqual And Or If
    Min Max Abs List Index Len First Rest Push
}

#[derive(Clone, Debug)]
pub struct Signature {
    pub operands: Vec<Type>,
    pub result: Type,
}

/// An operation with the kinds of its operands and its result.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Overload {
    pub operation: Operation,
    /// The first operand's and the last one's, since the others may never be evaluated.
    pub operands: [Kind; 2],
    pub result: Kind,
}

impl Operation {
    pub const ORDERINGS: [Self; 4] =
        [Self::Less, Self::LessOrEqual, Self::Greater, Self::GreaterOrEqual];

    /// `any` stands for the type in an operation that takes every type.
    pub fn signatures(self, any: &Type) -> Vec<Signature> {
        use Type::{Bool, Real, Text, Time};
        const INT: Type = Type::INT;

        let of = |operands: &[&Type], result: &Type| Signature {
            operands: operands.iter().copied().cloned().collect(),
            result: result.clone(),
        };
        let numbers = [&INT, &Real, &Time];
        let arithmetic = numbers.map(|ty| of(&[ty, ty], ty)).to_vec();
        let scaling = vec![
            of(&[&INT, &INT], &INT),
            of(&[&Real, &Real], &Real),
            of(&[&Time, &INT], &Time),
            of(&[&Time, &Real], &Time),
        ];
        let enums = [&Type::Enum(0), &Type::Enum(1)];
        let list = Type::list(any.clone(), 12);

        match self {
            Self::Negate | Self::Abs => numbers.map(|ty| of(&[ty], ty)).into(),
            Self::Not => vec![of(&[&Bool], &Bool)],
            Self::AsInt => {
                [&Real, &Time, &Bool].into_iter().chain(enums).map(|ty| of(&[ty], &INT)).collect()
            }
            Self::AsReal => [&INT, &Time].map(|ty| of(&[ty], &Real)).into(),
            Self::Multiply => {
                [scaling, vec![of(&[&INT, &Time], &Time), of(&[&Real, &Time], &Time)]].concat()
            }
            Self::Divide => [scaling, vec![of(&[&Time, &Time], &INT)]].concat(),
            Self::Remainder | Self::Add | Self::Subtract | Self::Min | Self::Max => arithmetic,
            Self::Equal | Self::NotEqual => vec![of(&[any, any], &Bool)],
            Self::Less | Self::LessOrEqual | Self::Greater | Self::GreaterOrEqual => {
                let ordered = numbers.into_iter().chain(enums).chain([&Text]);
                ordered.map(|ty| of(&[ty, ty], &Bool)).collect()
            }
            Self::And | Self::Or => vec![of(&[&Bool, &Bool], &Bool)],
            Self::If => vec![of(&[&Bool, any, any], any)],
            Self::List => vec![of(&[any], &list), of(&[any, any], &list)],
            Self::Index => vec![of(&[&list, &INT], any)],
            Self::Len => vec![of(&[&list], &INT)],
            Self::First => vec![of(&[&list], any)],
            Self::Rest => vec![of(&[&list], &list)],
            Self::Push => vec![of(&[&list, any], &list)],
        }
    }

    /// Whether, on these operands, it is arithmetic on bare numbers or compares two literal texts.
    pub fn is_bare_on(self, operands: &[Expr]) -> bool {
        let is_bare = |operand: &Expr| {
            matches!(operand, Expr::Literal(Value::Int(_) | Value::Real(_) | Value::Text(_)))
        };
        let has_own_type = [Self::List, Self::AsInt, Self::AsReal, Self::Min, Self::Max, Self::Abs];
        !has_own_type.contains(&self) && operands.iter().all(is_bare)
    }
}

impl Overload {
    pub fn all() -> BTreeSet<Self> {
        let mut all = BTreeSet::new();
        for &operation in Operation::ALL {
            let signatures = Kind::ALL.map(|kind| operation.signatures(&kind.example()));
            for Signature { operands, result } in signatures.concat() {
                let operands = [operands[0].kind(), operands[operands.len() - 1].kind()];
                all.insert(Self { operation, operands, result: result.kind() });
            }
        }
        all
    }
}
