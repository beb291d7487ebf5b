//! Probes: what `always` and `finally` read besides a property's own variables.

use super::{Numeric, Type};

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Probe {
    Part(PartProbe),
    Statistic { measure: usize, statistic: Statistic },
}

/// A variable or the state of a part. It goes by name, so that it can watch other models too.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct PartProbe {
    /// `chain.middle`, or nothing for a lone machine.
    pub part: String,
    /// `None` for the state, whose type is an enum of the machine's states.
    pub variable: Option<String>,
    pub ty: Type,
}

impl PartProbe {
    pub(crate) fn column(&self) -> String {
        part_column(&self.part, self.variable.as_deref())
    }
}

/// Where a trace has the state of a part, or one of its variables.
pub(crate) fn part_column(part: &str, variable: Option<&str>) -> String {
    let part = if part.is_empty() { "state" } else { part };
    variable.map_or_else(|| part.to_owned(), |variable| format!("{part}.{variable}"))
}

/// The event of a record that gives the parts of a model that has settled.
pub(crate) const SETTLED: &str = "(settled)";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Statistic {
    Count,
    Mean,
    Variance,
    Min,
    Max,
}

impl Statistic {
    pub(crate) const ALL: [Self; 5] =
        [Self::Count, Self::Mean, Self::Variance, Self::Min, Self::Max];

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Count => "count",
            Self::Mean => "mean",
            Self::Variance => "variance",
            Self::Min => "min",
            Self::Max => "max",
        }
    }

    /// Its type, over samples of the type `sample`.
    pub(crate) fn ty(self, sample: &Type) -> Type {
        match self {
            Self::Count => Type::INT,
            Self::Variance => Type::Real,
            Self::Mean => match sample.numeric() {
                Some(Numeric::Int | Numeric::Real) => Type::Real,
                Some(Numeric::Time) | None => sample.clone(),
            },
            Self::Min | Self::Max => sample.clone(),
        }
    }
}
