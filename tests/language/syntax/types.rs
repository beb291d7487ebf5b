//! Types and values.

use std::rc::Rc;

/// In nanoseconds.
pub const SECOND: i64 = 1_000_000_000;

#[derive(Clone, Debug, PartialEq)]
pub struct Enum {
    pub name: &'static str,
    pub variants: Vec<&'static str>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Type {
    Bool,
    Int {
        min: i64,
        max: i64,
    },
    Real,
    Time,
    Text,
    /// A position among the enums of the spec.
    Enum(usize),
    List {
        item: Box<Type>,
        capacity: usize,
    },
}

/// The derived order serves sets. The language's own order is the oracle's business.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Value {
    Bool(bool),
    Int(i64),
    Real(Real),
    Time(i64),
    Text(Rc<str>),
    /// A variant is its name, so it stays the same when its enum is declared in another order.
    Variant {
        of: usize,
        name: &'static str,
    },
    List(Rc<[Value]>),
}

/// The bits of a finite float. There is one zero.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Real(u64);

/// A type without its bounds and its items.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Kind {
    Bool,
    Int,
    Real,
    Time,
    Text,
    Enum,
    List,
}

impl Kind {
    pub const ALL: [Self; 7] =
        [Self::Bool, Self::Int, Self::Real, Self::Time, Self::Text, Self::Enum, Self::List];

    pub fn example(self) -> Type {
        match self {
            Self::Bool => Type::Bool,
            Self::Int => Type::INT,
            Self::Real => Type::Real,
            Self::Time => Type::Time,
            Self::Text => Type::Text,
            Self::Enum => Type::Enum(0),
            Self::List => Type::list(Type::INT, 2),
        }
    }
}

impl Real {
    pub fn get(self) -> f64 {
        f64::from_bits(self.0)
    }
}

impl std::fmt::Debug for Real {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.get().fmt(formatter)
    }
}

impl Type {
    pub const INT: Self = Self::range(i64::MIN, i64::MAX);

    pub const fn range(min: i64, max: i64) -> Self {
        Self::Int { min, max }
    }

    pub fn list(item: Self, capacity: usize) -> Self {
        Self::List { item: item.into(), capacity }
    }

    pub fn kind(&self) -> Kind {
        match self {
            Self::Bool => Kind::Bool,
            Self::Int { .. } => Kind::Int,
            Self::Real => Kind::Real,
            Self::Time => Kind::Time,
            Self::Text => Kind::Text,
            Self::Enum(_) => Kind::Enum,
            Self::List { .. } => Kind::List,
        }
    }

    /// The same with no bound that a generated expression could pass.
    pub fn widened(&self) -> Self {
        match self {
            Self::Int { .. } => Self::INT,
            Self::List { item, .. } => Self::list(item.widened(), 12),
            Self::Bool | Self::Real | Self::Time | Self::Text | Self::Enum(_) => self.clone(),
        }
    }

    /// The narrowest type like this one that holds the values.
    pub fn narrowed_to(&self, values: &[Value]) -> Self {
        match self {
            Self::Int { .. } => {
                let numbers = values.iter().map(Value::int);
                match numbers.clone().min().zip(numbers.max()) {
                    Some((min, max)) => Self::range(min, max),
                    None => self.clone(),
                }
            }
            Self::List { item, .. } => {
                let items: Vec<Value> = values.iter().flat_map(Value::items).cloned().collect();
                let longest = values.iter().map(|list| list.items().len()).max();
                Self::list(item.narrowed_to(&items), longest.unwrap_or(0).max(1))
            }
            Self::Bool | Self::Real | Self::Time | Self::Text | Self::Enum(_) => self.clone(),
        }
    }

    /// Whether an expression of one type may stand where the other is wanted.
    pub fn is_like(&self, other: &Self) -> bool {
        self.widened() == other.widened()
    }

    pub fn holds(&self, value: &Value) -> bool {
        assert_eq!(self.kind(), value.kind());
        match self {
            Self::Int { min, max } => (*min..=*max).contains(&value.int()),
            Self::List { item, capacity } => {
                value.items().len() <= *capacity && value.items().iter().all(|it| item.holds(it))
            }
            Self::Bool | Self::Real | Self::Time | Self::Text | Self::Enum(_) => true,
        }
    }
}

impl Value {
    /// `None` unless the number is finite.
    pub fn real(number: f64) -> Option<Self> {
        let number = if number == 0.0 { 0.0 } else { number };
        number.is_finite().then(|| Self::Real(Real(number.to_bits())))
    }

    pub fn kind(&self) -> Kind {
        match self {
            Self::Bool(_) => Kind::Bool,
            Self::Int(_) => Kind::Int,
            Self::Real(_) => Kind::Real,
            Self::Time(_) => Kind::Time,
            Self::Text(_) => Kind::Text,
            Self::Variant { .. } => Kind::Enum,
            Self::List(_) => Kind::List,
        }
    }

    pub fn is_true(&self) -> bool {
        let Self::Bool(holds) = self else { panic!("{self:?} is no bool") };
        *holds
    }

    pub fn int(&self) -> i64 {
        let Self::Int(number) = self else { panic!("{self:?} is no int") };
        *number
    }

    pub fn nanos(&self) -> i64 {
        let Self::Time(nanos) = self else { panic!("{self:?} is no time") };
        *nanos
    }

    pub fn items(&self) -> &[Self] {
        let Self::List(items) = self else { panic!("{self:?} is no list") };
        items
    }

    /// Whether it, or a value inside it, passes the test.
    pub fn contains(&self, test: &dyn Fn(&Self) -> bool) -> bool {
        test(self) || matches!(self, Self::List(items) if items.iter().any(|it| it.contains(test)))
    }

    /// Other values of its type that are as near to it as can be.
    pub fn neighbours(&self, enums: &[Enum]) -> Vec<Self> {
        let around = |number: i64| [number.checked_sub(1), number.checked_add(1)].into_iter();
        match self {
            Self::Bool(holds) => vec![Self::Bool(!holds)],
            Self::Int(number) => around(*number).flatten().map(Self::Int).collect(),
            Self::Time(nanos) => around(*nanos).flatten().map(Self::Time).collect(),
            Self::Real(real) if real.get() == 0.0 => {
                [-1e-9, 1e-9].into_iter().filter_map(Self::real).collect()
            }
            Self::Real(real) => {
                let nearest = [real.get().next_down(), real.get().next_up()];
                nearest.into_iter().filter_map(Self::real).collect()
            }
            Self::Text(text) => vec![Self::Text(format!("{text}a").into())],
            Self::Variant { of, name } => {
                let others = enums[*of].variants.iter().filter(|other| *other != name);
                others.map(|name| Self::Variant { of: *of, name }).collect()
            }
            Self::List(items) => {
                let Some((last, before)) = items.split_last() else { return Vec::new() };
                let with_last = |last| Self::List(before.iter().cloned().chain([last]).collect());
                last.neighbours(enums).into_iter().map(with_last).collect()
            }
        }
    }
}
