//! Types, and the values that each holds.

use std::fmt;
use std::sync::Arc;

use super::Value;
use crate::base::Name;

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Type {
    Bool,
    /// Both ends included. `int` is the widest range.
    Int {
        min: i64,
        max: i64,
    },
    Real,
    Text,
    Time,
    Enum(Arc<Enum>),
    List {
        element: Arc<Type>,
        capacity: usize,
    },
    /// The type of something already reported as wrong. It fits everywhere, and no finished
    /// model has it.
    Unknown,
}

#[derive(Debug, PartialEq)]
pub(crate) struct Enum {
    pub name: Name,
    pub doc: Option<String>,
    pub variants: Vec<Name>,
}

impl Type {
    pub(crate) const INT: Self = Self::Int { min: i64::MIN, max: i64::MAX };

    /// Whether the two differ at most in ranges and capacities, which are checked on values.
    pub(crate) fn is_like(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Unknown, _) | (_, Self::Unknown) | (Self::Int { .. }, Self::Int { .. }) => true,
            (Self::List { element: a, .. }, Self::List { element: b, .. }) => a.is_like(b),
            _ => self == other,
        }
    }

    /// Like `==`, but two enums need only list the same variants.
    pub(crate) fn has_the_values_of(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Enum(a), Self::Enum(b)) => {
                a.variants.iter().map(Name::as_str).eq(b.variants.iter().map(Name::as_str))
            }
            (Self::List { element: a, capacity: b }, Self::List { element: c, capacity: d }) => {
                b == d && a.has_the_values_of(c)
            }
            _ => self == other,
        }
    }

    /// A type that holds the values of two like types.
    pub(crate) fn joined(&self, other: &Self) -> Self {
        match (self, other) {
            (Self::Unknown, _) => other.clone(),
            (Self::Int { min: a, max: b }, Self::Int { min: c, max: d }) => {
                Self::Int { min: *a.min(c), max: *b.max(d) }
            }
            (Self::List { element: a, capacity: b }, Self::List { element: c, capacity: d }) => {
                Self::List { element: a.joined(c).into(), capacity: *b.max(d) }
            }
            _ => self.clone(),
        }
    }

    /// The type of a list's items.
    pub(crate) fn element(&self) -> Self {
        match self {
            Self::List { element, .. } => (**element).clone(),
            _ => Self::Unknown,
        }
    }

    /// The value nearest to zero or to nothing.
    pub(crate) fn plainest(&self) -> Value {
        match self {
            Self::Bool => Value::Bool(false),
            Self::Int { min, max } => Value::Int(0.clamp(*min, *max)),
            Self::Real => Value::Real(super::Real::default()),
            Self::Text => Value::Text("".into()),
            Self::Time => Value::Time(crate::base::Time::ZERO),
            Self::Enum(_) | Self::Unknown => Value::Enum(0),
            Self::List { .. } => Value::List([].into()),
        }
    }

    /// The least and the greatest value, where the type sets them.
    pub(crate) fn ends(&self) -> Vec<Value> {
        match self {
            Self::Int { min, max } if *self != Self::INT => {
                vec![Value::Int(*min), Value::Int(*max)]
            }
            Self::Bool => vec![Value::Bool(false), Value::Bool(true)],
            Self::Enum(of) => vec![Value::Enum(0), Value::Enum(of.variants.len() as u32 - 1)],
            Self::List { element, capacity } => vec![
                self.plainest(),
                Value::List(vec![element.plainest(); *capacity.min(&64)].into()),
            ],
            _ => Vec::new(),
        }
    }

    /// Whether a value of a like type is within this type's range or capacity.
    pub(crate) fn holds(&self, value: &Value) -> bool {
        match (self, value) {
            (Self::Int { min, max }, Value::Int(n)) => (min..=max).contains(&n),
            (Self::List { element, capacity }, Value::List(items)) => {
                items.len() <= *capacity && items.iter().all(|item| element.holds(item))
            }
            _ => true,
        }
    }

    /// Every value in ascending order, or `None` if there are more than `limit`.
    pub(crate) fn values(&self, limit: usize) -> Option<Vec<Value>> {
        let values: Vec<Value> = match self {
            Self::Bool => vec![Value::Bool(false), Value::Bool(true)],
            Self::Int { min, max } if max.abs_diff(*min) < limit as u64 => {
                (*min..=*max).map(Value::Int).collect()
            }
            Self::Enum(of) => (0..of.variants.len() as u32).map(Value::Enum).collect(),
            Self::List { element, capacity } => {
                let (items, mut lists) = (element.values(limit)?, Vec::new());
                for length in 0..=*capacity {
                    // The length counts too, or lists of a one-value type would have no bound.
                    let room = limit.checked_sub(lists.len() + length * length)?;
                    let rows = combinations(&vec![items.clone(); length], room)?;
                    lists.extend(rows.into_iter().map(|row| Value::List(row.into())));
                }
                lists
            }
            _ => return None,
        };
        (values.len() <= limit).then_some(values)
    }
}

/// Every way to take one value from each column, or `None` if there are more than `limit`.
pub(crate) fn combinations(columns: &[Vec<Value>], limit: usize) -> Option<Vec<Vec<Value>>> {
    let count = columns.iter().try_fold(1usize, |count, column| count.checked_mul(column.len()))?;
    let row = |mut number: usize| {
        let mut row = Vec::with_capacity(columns.len());
        for column in columns.iter().rev() {
            row.push(column[number % column.len()].clone());
            number /= column.len();
        }
        row.reverse();
        row
    };
    (count <= limit).then(|| (0..count).map(row).collect())
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Bool => f.write_str("bool"),
            Self::Int { min: i64::MIN, max: i64::MAX } => f.write_str("int"),
            Self::Int { min, max: i64::MAX } => write!(f, "{min}.."),
            Self::Int { min, max } => write!(f, "{min}..={max}"),
            Self::Real => f.write_str("real"),
            Self::Text => f.write_str("text"),
            Self::Time => f.write_str("time"),
            Self::Enum(of) => of.name.fmt(f),
            Self::List { element, capacity } => write!(f, "list<{element}, {capacity}>"),
            Self::Unknown => f.write_str("_"),
        }
    }
}
