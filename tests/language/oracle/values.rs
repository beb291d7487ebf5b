//! The values that brute force tries: all of a type, or else a sample that is rich in corners.

use std::collections::BTreeSet;

use fastrand::Rng;

use crate::syntax::*;

/// More than the 4,096 values up to which Assay itself tries them all.
const MOST_LISTED: usize = 6_000;
/// How many combinations of fields are tried where there are too many to try all.
const SAMPLED_ROWS: usize = 1_500;
const SAMPLED_LISTS: usize = 60;

const TWO_TO_53: i64 = 1 << 53;
const INTS: [i64; 20] = [
    0,
    1,
    2,
    3,
    4,
    5,
    7,
    10,
    12,
    50,
    100,
    255,
    750,
    1_000,
    4_097,
    90_000,
    1 << 32,
    TWO_TO_53,
    TWO_TO_53 + 1,
    i64::MAX,
];
const REALS: [f64; 17] = [
    0.0,
    0.1,
    0.2,
    0.3,
    0.1 + 0.2,
    0.5,
    0.9995,
    1.0,
    1.5,
    2.0,
    2.5,
    3.0,
    10.0,
    1e-6,
    1234.5678,
    TWO_TO_53 as f64,
    1e19,
];
const TIMES: [i64; 13] = [
    0,
    1,
    1_000,
    SECOND / 10,
    SECOND / 2,
    SECOND - 1,
    SECOND,
    SECOND + 1,
    SECOND * 3 / 2,
    2 * SECOND,
    3 * SECOND,
    3_600 * SECOND,
    TWO_TO_53 + 1,
];
const TEXTS: [&str; 12] =
    ["", "a", "ab", "b", "B", "x", "ok", "10", "9", "é", "日本", "a \"b\", \\{c}\n"];

/// Values of some fields.
pub struct Rows {
    pub rows: Vec<Vec<Value>>,
    /// Whether there are no others.
    pub is_whole: bool,
}

pub struct Domain {
    enums: Vec<Enum>,
    /// What a sample holds beside the usual corners.
    constants: BTreeSet<Value>,
}

impl Domain {
    pub fn new(enums: &[Enum]) -> Self {
        Self { enums: enums.to_vec(), constants: BTreeSet::new() }
    }

    /// Its samples hold each literal of the specs, and the values next to it.
    pub fn of(specs: &[&Spec]) -> Self {
        let mut domain = Self::new(&specs[0].enums);
        for &spec in specs {
            spec.clone().visit_expressions(&mut |expr| {
                if let Expr::Literal(value) = expr {
                    domain.constants.extend(value.neighbours(&spec.enums));
                    domain.constants.insert(value.clone());
                }
            });
        }
        domain
    }

    pub fn values(&self, ty: &Type) -> Vec<Value> {
        self.all(ty).unwrap_or_else(|| self.sample(ty))
    }

    pub fn rows(&self, fields: &[Type]) -> Rows {
        let columns: Vec<Vec<Value>> = fields.iter().map(|ty| self.values(ty)).collect();
        if let Some(rows) = product(&columns) {
            return Rows { rows, is_whole: fields.iter().all(|ty| self.all(ty).is_some()) };
        }

        let mut rng = Rng::with_seed(0);
        let row = |_| columns.iter().map(|it| it[rng.usize(..it.len())].clone()).collect();
        Rows { rows: (0..SAMPLED_ROWS).map(row).collect(), is_whole: false }
    }

    fn all(&self, ty: &Type) -> Option<Vec<Value>> {
        match ty {
            Type::Bool => Some(vec![Value::Bool(false), Value::Bool(true)]),
            Type::Int { min, max } => (max.abs_diff(*min) < MOST_LISTED as u64)
                .then(|| (*min..=*max).map(Value::Int).collect()),
            Type::Real | Type::Time | Type::Text => None,
            Type::Enum(of) => {
                let names = self.enums[*of].variants.iter();
                Some(names.map(|name| Value::Variant { of: *of, name }).collect())
            }
            Type::List { item, capacity } => {
                let items = self.all(item)?;
                let mut lists = Vec::new();
                for length in 0..=*capacity {
                    let rows = product(&vec![items.clone(); length])?;
                    lists.extend(rows.into_iter().map(|row| Value::List(row.into())));
                }
                Some(lists)
            }
        }
    }

    fn sample(&self, ty: &Type) -> Vec<Value> {
        let mut rng = Rng::with_seed(0);
        let mut sample: BTreeSet<Value> = match ty {
            Type::Bool | Type::Enum(_) => return self.values(ty),
            Type::Int { min, max } => {
                let ends = [*min, min + 1, max - 1, *max];
                let spread = (0..20).map(|_| rng.i64(0..1_000_000));
                let usual = INTS.into_iter().flat_map(|number| [number, -number]);
                usual.chain(ends).chain(spread).map(Value::Int).collect()
            }
            Type::Real => {
                REALS.into_iter().flat_map(|it| [it, -it]).flat_map(Value::real).collect()
            }
            Type::Time => TIMES.into_iter().chain([-1, -SECOND]).map(Value::Time).collect(),
            Type::Text => TEXTS.into_iter().map(|text| Value::Text(text.into())).collect(),
            Type::List { item, capacity } => {
                let items = self.values(item);
                let list = |number: usize| {
                    let length = number % (capacity.min(&3) + 1);
                    Value::List((0..length).map(|_| rng.choice(&items).unwrap().clone()).collect())
                };
                (0..SAMPLED_LISTS).map(list).collect()
            }
        };

        // A literal list does not tell the type of its items.
        if ty.kind() != Kind::List {
            sample.extend(self.constants.iter().filter(|it| it.kind() == ty.kind()).cloned());
        }
        sample.into_iter().filter(|value| ty.holds(value)).collect()
    }
}

/// Each way to take one value from every column, unless there are too many.
fn product(columns: &[Vec<Value>]) -> Option<Vec<Vec<Value>>> {
    let count = columns.iter().try_fold(1, |count: usize, it| count.checked_mul(it.len()))?;
    if count > MOST_LISTED {
        return None;
    }

    let mut rows = vec![Vec::new()];
    for column in columns {
        let mut longer = Vec::new();
        for row in &rows {
            longer.extend(column.iter().map(|value| [row, std::slice::from_ref(value)].concat()));
        }
        rows = longer;
    }
    Some(rows)
}
