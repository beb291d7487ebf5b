//! Types, and the values that each holds.

use std::fmt;
use std::sync::Arc;

use super::{Real, Value};
use crate::base::{Name, Time, meter};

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
    /// The type of something already reported as wrong, or of the items of a `[]` whose place
    /// does not tell. It fits everywhere.
    Unknown,
}

/// The types that arithmetic applies to, without their ranges.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Numeric {
    Int,
    Real,
    Time,
}

#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Enum {
    pub name: Name,
    pub doc: Option<String>,
    pub variants: Vec<Name>,
}

impl Enum {
    pub(crate) fn names(&self) -> impl Iterator<Item = &str> {
        self.variants.iter().map(Name::as_str)
    }
}

impl Type {
    pub(crate) const INT: Self = Self::Int { min: i64::MIN, max: i64::MAX };

    pub(crate) fn list(element: Self, capacity: usize) -> Self {
        Self::List { element: element.into(), capacity }
    }

    /// The type of its items and its capacity, if it is a list. `Unknown` fits here too.
    pub(crate) fn as_list(&self) -> Option<(&Self, usize)> {
        match self {
            Self::List { element, capacity } => Some((element, *capacity)),
            Self::Unknown => Some((self, 0)),
            Self::Bool
            | Self::Int { .. }
            | Self::Real
            | Self::Text
            | Self::Time
            | Self::Enum(_) => None,
        }
    }

    /// The type of a list's items.
    pub(crate) fn element(&self) -> Self {
        self.as_list().map_or(Self::Unknown, |(element, _)| element.clone())
    }

    /// The type itself, or for a list, that of the items at the bottom of it.
    pub(crate) fn innermost(&self) -> &Self {
        match self {
            Self::List { element, .. } => element.innermost(),
            Self::Bool
            | Self::Int { .. }
            | Self::Real
            | Self::Text
            | Self::Time
            | Self::Enum(_)
            | Self::Unknown => self,
        }
    }

    /// Whether a part of it is `Unknown`.
    pub(crate) fn is_open(&self) -> bool {
        matches!(self.innermost(), Self::Unknown)
    }

    /// The same, with what is `Unknown` in it taken from a like type.
    pub(crate) fn completed(&self, other: &Self) -> Self {
        match self {
            Self::Unknown => other.clone(),
            Self::List { element, capacity } => {
                Self::list(element.completed(&other.element()), *capacity)
            }
            Self::Bool
            | Self::Int { .. }
            | Self::Real
            | Self::Text
            | Self::Time
            | Self::Enum(_) => self.clone(),
        }
    }

    /// The type of arithmetic on it, or `None` if there is none.
    pub(crate) fn of_arithmetic(&self) -> Option<Self> {
        match self {
            Self::Int { .. } => Some(Self::INT),
            Self::Real | Self::Time | Self::Unknown => Some(self.clone()),
            Self::Bool | Self::Text | Self::Enum(_) | Self::List { .. } => None,
        }
    }

    pub(crate) fn numeric(&self) -> Option<Numeric> {
        match self {
            Self::Int { .. } => Some(Numeric::Int),
            Self::Real => Some(Numeric::Real),
            Self::Time => Some(Numeric::Time),
            Self::Bool | Self::Text | Self::Enum(_) | Self::List { .. } | Self::Unknown => None,
        }
    }

    /// Whether `<` applies.
    pub(crate) fn is_ordered(&self) -> bool {
        match self {
            Self::Int { .. }
            | Self::Real
            | Self::Text
            | Self::Time
            | Self::Enum(_)
            | Self::Unknown => true,
            Self::Bool | Self::List { .. } => false,
        }
    }

    /// Whether the two differ at most in ranges and capacities, which are checked on values.
    /// Two enums are alike only if they are one declaration.
    pub(crate) fn is_like(&self, other: &Self) -> bool {
        self.has_the_shape_of(other, &|ours, theirs| ours == theirs)
    }

    /// Whether `==` applies to their values. The two may be of different specs, so two enums need
    /// only list the same variants.
    pub(crate) fn is_comparable_with(&self, other: &Self) -> bool {
        self.has_the_shape_of(other, &|ours, theirs| ours.names().eq(theirs.names()))
    }

    fn has_the_shape_of(&self, other: &Self, are_alike: &impl Fn(&Enum, &Enum) -> bool) -> bool {
        match self {
            _ if matches!(other, Self::Unknown) => true,
            Self::Unknown => true,
            Self::Int { .. } => matches!(other, Self::Int { .. }),
            Self::Enum(ours) => {
                matches!(other, Self::Enum(theirs) if Arc::ptr_eq(ours, theirs) || are_alike(ours, theirs))
            }
            Self::List { element, .. } => {
                other.as_list().is_some_and(|(item, _)| element.has_the_shape_of(item, are_alike))
            }
            Self::Bool | Self::Real | Self::Text | Self::Time => self == other,
        }
    }

    /// Like `==`, but two enums need only list the same variants.
    pub(crate) fn has_the_values_of(&self, other: &Self) -> bool {
        self.includes(other) && other.includes(self)
    }

    /// Whether it holds every value of `other`.
    pub(crate) fn includes(&self, other: &Self) -> bool {
        match self {
            // It is the type of the items of `[]`, which has none.
            _ if matches!(other, Self::Unknown) => true,
            Self::Int { min, max } => {
                matches!(other, Self::Int { min: low, max: high } if min <= low && high <= max)
            }
            Self::Enum(of) => matches!(other, Self::Enum(theirs) if of.names().eq(theirs.names())),
            Self::List { element, capacity } => other
                .as_list()
                .is_some_and(|(item, length)| length <= *capacity && element.includes(item)),
            Self::Bool | Self::Real | Self::Text | Self::Time | Self::Unknown => self == other,
        }
    }

    /// A type that holds the values of two like types.
    pub(crate) fn joined(&self, other: &Self) -> Self {
        match self {
            Self::Unknown => other.clone(),
            Self::Int { min, max } => {
                let Self::Int { min: low, max: high } = other else { return self.clone() };
                Self::Int { min: *min.min(low), max: *max.max(high) }
            }
            Self::List { element, capacity } => {
                let Some((item, length)) = other.as_list() else { return self.clone() };
                Self::list(element.joined(item), length.max(*capacity))
            }
            Self::Bool | Self::Real | Self::Text | Self::Time | Self::Enum(_) => self.clone(),
        }
    }

    /// The value nearest to zero or to nothing.
    pub(crate) fn plainest(&self) -> Value {
        match self {
            Self::Bool => Value::Bool(false),
            Self::Int { min, max } => Value::Int(0.clamp(*min, *max)),
            Self::Real => Value::Real(Real::default()),
            Self::Text => Value::Text("".into()),
            Self::Time => Value::Time(Time::ZERO),
            Self::Enum(of) => Value::variant(of, 0),
            Self::List { .. } => Value::List([].into()),
            Self::Unknown => Value::Int(0),
        }
    }

    /// The least and the greatest value, where the type sets them.
    pub(crate) fn ends(&self) -> Vec<Value> {
        match self {
            Self::Int { min, max } if *self != Self::INT => {
                vec![Value::Int(*min), Value::Int(*max)]
            }
            Self::Bool => vec![Value::Bool(false), Value::Bool(true)],
            Self::Enum(of) => vec![self.plainest(), Value::variant(of, of.variants.len() - 1)],
            Self::List { element, capacity } => vec![
                self.plainest(),
                Value::List(vec![element.plainest(); *capacity.min(&64)].into()),
            ],
            Self::Int { .. } | Self::Real | Self::Text | Self::Time | Self::Unknown => Vec::new(),
        }
    }

    /// Whether the value is of this type, and within its range or capacity.
    #[inline]
    pub(crate) fn holds(&self, value: &Value) -> bool {
        match self {
            Self::Bool => matches!(value, Value::Bool(_)),
            Self::Int { min, max } => matches!(value, Value::Int(n) if min <= n && n <= max),
            Self::Real => matches!(value, Value::Real(_)),
            Self::Text => matches!(value, Value::Text(_)),
            Self::Time => matches!(value, Value::Time(_)),
            Self::Enum(of) => matches!(value, Value::Enum(variant) if variant.is_in(of)),
            Self::List { element, capacity } => {
                let Value::List(items) = value else { return false };
                meter::spend(3 * items.len());
                items.len() <= *capacity && items.iter().all(|item| element.holds(item))
            }
            // What is wrong with it has been reported.
            Self::Unknown => true,
        }
    }

    /// Every value in ascending order, or `None` if there are more than `limit`.
    pub(crate) fn values(&self, limit: usize) -> Option<Vec<Value>> {
        let values: Vec<Value> = match self {
            Self::Bool => vec![Value::Bool(false), Value::Bool(true)],
            Self::Int { min, max } if max.abs_diff(*min) < limit as u64 => {
                (*min..=*max).map(Value::Int).collect()
            }
            Self::Enum(of) => (0..of.variants.len()).map(|at| Value::variant(of, at)).collect(),
            Self::List { element, capacity } => {
                let items = element.values(limit)?;
                let mut lists = Vec::new();
                for length in 0..=*capacity {
                    // The length counts too, or lists of a one-value type would have no bound.
                    let room = limit.checked_sub(lists.len() + length * length)?;
                    let rows = combinations(&vec![items.clone(); length], room)?;
                    lists.extend(rows.into_iter().map(|row| Value::List(row.into())));
                }
                lists
            }
            Self::Int { .. } | Self::Real | Self::Text | Self::Time | Self::Unknown => return None,
        };
        (values.len() <= limit).then_some(values)
    }
}

/// Every way to take one value from each column, or `None` if there are more than `limit`.
pub(crate) fn combinations(columns: &[Vec<Value>], limit: usize) -> Option<Vec<Vec<Value>>> {
    let count = columns.iter().try_fold(1usize, |count, column| count.checked_mul(column.len()))?;
    if count > limit {
        return None;
    }

    meter::spend(count * (30 + 10 * columns.len()));
    meter::require_room(count * (columns.len() + 2) * size_of::<Value>());

    // Row `number` is that number in a mixed radix, in which the last column changes fastest.
    let row = |mut number: usize| {
        let mut row = Vec::with_capacity(columns.len());
        for column in columns.iter().rev() {
            row.push(column[number % column.len()].clone());
            number /= column.len();
        }
        row.reverse();
        row
    };
    Some((0..count).map(row).collect())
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
