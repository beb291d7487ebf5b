//! Comparing the machines or systems of two specs.

use super::{Compilation, Selection};
use crate::analysis::suite::equivalence::{Equivalence, compare};
use crate::base::{Error, Name};

pub(crate) type Sides<'s> = [(&'s Selection, &'s Compilation); 2];

/// What to call the two items, in backticks. Namesakes are called by their files.
pub(crate) fn names(sides: Sides<'_>, items: [&Name; 2]) -> [String; 2] {
    match items[0].text == items[1].text {
        true => sides.map(|(selection, _)| format!("`{selection}`")),
        false => items.map(|name| format!("`{name}`")),
    }
}

/// The verdict, and the [`names`] that it uses. `budget` is the steps and the flag that sets them.
pub(crate) fn models(
    sides: Sides<'_>,
    budget: (usize, &str),
) -> Result<(Equivalence, [String; 2]), Error> {
    let models = [sides[0].0.model(sides[0].1)?, sides[1].0.model(sides[1].1)?];
    let names = names(sides, models.each_ref().map(|model| model.name()));
    let found =
        compare(models.each_ref(), [&names[0], &names[1]], budget).map_err(|(side, fault)| {
            sides[side].1.error(format!("cannot compare {} with {}", names[0], names[1]), &[*fault])
        })?;
    Ok((found, names))
}
