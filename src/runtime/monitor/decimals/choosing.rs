//! The ways in which the program learns a trace's decimal mark: from a number, or from a flag.

use clap::ValueEnum;
use clap::builder::PossibleValue;

use super::{Mark, MarkInNumber};

impl Mark {
    /// The mark of a number in which it can only be the decimal mark.
    pub(crate) fn proved_by(text: &str) -> Option<Self> {
        let found = MarkInNumber::of(text)?;
        (!found.may_separate_thousands).then_some(found.mark)
    }
}

impl ValueEnum for Mark {
    fn value_variants<'a>() -> &'a [Self] {
        &[Self::Point, Self::Comma]
    }

    fn to_possible_value(&self) -> Option<PossibleValue> {
        Some(PossibleValue::new(self.name()))
    }
}
