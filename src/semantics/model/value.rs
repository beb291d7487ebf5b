//! Values.

use std::cmp::Ordering;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use super::{Enum, Type};
use crate::base::{Name, Time};

/// `==` and `<` are for values of one type. [`Value::is_like`] compares those of two models.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Value {
    Bool(bool),
    Int(i64),
    Real(Real),
    Text(Arc<str>),
    Time(Time),
    Enum(Variant),
    List(Arc<[Value]>),
}

impl Value {
    pub(crate) fn variant(of: &Arc<Enum>, position: usize) -> Self {
        Self::Enum(Variant { of: of.clone(), position: position as u32 })
    }

    pub(crate) fn variant_named(of: &Arc<Enum>, name: &str) -> Option<Self> {
        Some(Self::variant(of, of.names().position(|known| known == name)?))
    }

    #[inline]
    pub(crate) fn is_true(&self) -> bool {
        matches!(self, Self::Bool(true))
    }

    /// Whether an observer sees the same in both. A variant goes by its name.
    pub(crate) fn is_like(&self, other: &Self) -> bool {
        match self {
            Self::Enum(ours) => {
                matches!(other, Self::Enum(theirs) if ours.name().text == theirs.name().text)
            }
            Self::List(ours) => {
                let Self::List(theirs) = other else { return false };
                ours.len() == theirs.len() && ours.iter().zip(&**theirs).all(|(a, b)| a.is_like(b))
            }
            Self::Bool(_) | Self::Int(_) | Self::Real(_) | Self::Text(_) | Self::Time(_) => {
                self == other
            }
        }
    }

    /// The narrowest type that holds it.
    pub(crate) fn ty(&self) -> Type {
        match self {
            Self::Bool(_) => Type::Bool,
            Self::Int(number) => Type::Int { min: *number, max: *number },
            Self::Real(_) => Type::Real,
            Self::Text(_) => Type::Text,
            Self::Time(_) => Type::Time,
            Self::Enum(variant) => Type::Enum(variant.of.clone()),
            Self::List(items) => {
                let element = items.iter().fold(Type::Unknown, |all, item| all.joined(&item.ty()));
                Type::list(element, items.len())
            }
        }
    }

    /// The number that is `steps` small steps away. A step is 1 for an integer, a thousandth for a
    /// real and a second for a time.
    pub(crate) fn nudged(&self, steps: i64) -> Option<Self> {
        match self {
            Self::Int(number) => number.checked_add(steps).map(Self::Int),
            Self::Real(real) => Real::new(real.get() + steps as f64 / 1_000.0).map(Self::Real),
            Self::Time(time) => {
                let nanos = time.nanos().checked_add(steps * Time::SECOND.nanos())?;
                Some(Self::Time(Time::from_nanos(nanos)))
            }
            Self::Bool(_) | Self::Text(_) | Self::Enum(_) | Self::List(_) => None,
        }
    }

    /// A few ordinary values of the same kind.
    pub(crate) fn others(&self) -> Vec<Self> {
        match self {
            Self::Bool(holds) => vec![Self::Bool(!holds)],
            Self::Text(text) => vec![Self::Text(format!("{text}x").into())],
            Self::Int(_) | Self::Real(_) | Self::Time(_) => {
                [1, 7].into_iter().filter_map(|steps| self.nudged(steps)).collect()
            }
            Self::Enum(_) | Self::List(_) => Vec::new(),
        }
    }

    /// The value as a spec would write it.
    pub(crate) fn show(&self) -> String {
        match self {
            Self::Bool(value) => value.to_string(),
            Self::Int(value) => value.to_string(),
            Self::Real(value) => format!("{:?}", value.get()),
            Self::Text(text) => serde_json::Value::from(&**text).to_string(),
            Self::Time(time) => time.to_string(),
            Self::Enum(variant) => variant.name().to_string(),
            Self::List(items) => {
                let items: Vec<String> = items.iter().map(Self::show).collect();
                format!("[{}]", items.join(", "))
            }
        }
    }
}

/// A value of an enum. Two are equal if nothing in the language could tell them apart: they have
/// the same name, which outputs show, and the same position, which `<` and `as int` show.
#[derive(Clone, Debug)]
pub(crate) struct Variant {
    of: Arc<Enum>,
    position: u32,
}

impl Variant {
    pub(crate) fn of(&self) -> &Arc<Enum> {
        &self.of
    }

    pub(crate) fn position(&self) -> usize {
        self.position as usize
    }

    pub(crate) fn name(&self) -> &Name {
        &self.of.variants[self.position()]
    }

    /// Whether the enum has a variant that equals it.
    pub(crate) fn is_in(&self, of: &Arc<Enum>) -> bool {
        Arc::ptr_eq(&self.of, of)
            || of.variants.get(self.position()).is_some_and(|name| name.text == self.name().text)
    }
}

impl PartialEq for Variant {
    fn eq(&self, other: &Self) -> bool {
        self.position == other.position && self.is_in(&other.of)
    }
}

impl Eq for Variant {}

impl Ord for Variant {
    fn cmp(&self, other: &Self) -> Ordering {
        self.position.cmp(&other.position).then_with(|| self.name().text.cmp(&other.name().text))
    }
}

impl PartialOrd for Variant {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Hash for Variant {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.position.hash(state);
    }
}

/// A finite float with one zero, so that it can be ordered and hashed.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Real(f64);

impl Real {
    pub(crate) fn new(value: f64) -> Option<Self> {
        // Adding zero turns -0.0 into 0.0.
        value.is_finite().then_some(Self(value + 0.0))
    }

    pub(crate) fn get(self) -> f64 {
        self.0
    }
}

impl Eq for Real {}

impl Ord for Real {
    fn cmp(&self, other: &Self) -> Ordering {
        self.0.total_cmp(&other.0)
    }
}

impl PartialOrd for Real {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Hash for Real {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.0.to_bits().hash(state);
    }
}
