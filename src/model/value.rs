//! Values.

use std::cmp::Ordering;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use super::Type;
use crate::base::Time;

/// Only values of one type are ever compared.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Value {
    Bool(bool),
    Int(i64),
    Real(Real),
    Text(Arc<str>),
    Time(Time),
    /// The variant's position.
    Enum(u32),
    List(Arc<[Value]>),
}

impl Value {
    pub(crate) fn is_true(&self) -> bool {
        *self == Self::Bool(true)
    }

    /// The value as a spec would write it. Its type supplies the names of variants.
    pub(crate) fn show(&self, ty: &Type) -> String {
        match (self, ty) {
            (Self::Bool(value), _) => value.to_string(),
            (Self::Int(value), _) => value.to_string(),
            (Self::Real(value), _) => format!("{:?}", value.get()),
            (Self::Text(text), _) => serde_json::Value::from(&**text).to_string(),
            (Self::Time(time), _) => time.to_string(),
            (Self::Enum(variant), Type::Enum(of)) => of.variants[*variant as usize].to_string(),
            (Self::List(items), Type::List { element, .. }) => {
                let items: Vec<String> = items.iter().map(|item| item.show(element)).collect();
                format!("[{}]", items.join(", "))
            }
            (Self::Enum(_) | Self::List(_), _) => "_".to_owned(),
        }
    }
}

/// A finite float with one zero, so that it can be ordered and hashed.
#[derive(Clone, Copy, Debug, PartialEq)]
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
