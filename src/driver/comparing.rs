//! Comparing the machines or systems of two specs.

use super::{Compilation, Selection};
use crate::analysis::suite::equivalence::{Equivalence, SideError, StepLimit, compare};
use crate::base::{Error, Name};

/// The two things to compare: what each selects, and the spec that it selects from.
pub(crate) type Sides<'s> = [(&'s Selection, &'s Compilation); 2];

/// What to call the two items, in backticks. Items of the same name are called by their files.
pub(crate) fn names(sides: Sides<'_>, items: [&Name; 2]) -> [String; 2] {
    if items[0].text == items[1].text {
        sides.map(|(selection, _)| format!("`{selection}`"))
    } else {
        items.map(|name| format!("`{name}`"))
    }
}

/// Compares the selected models. Gives the verdict, and the [`names`] that it calls them by.
pub(crate) fn models(
    sides: Sides<'_>,
    limit: StepLimit<'_>,
) -> Result<(Equivalence, [String; 2]), Error> {
    let [(first_selection, first_spec), (second_selection, second_spec)] = sides;
    let first = first_selection.model(first_spec)?;
    let second = second_selection.model(second_spec)?;
    let names = names(sides, [first.name(), second.name()]);
    let [first_name, second_name] = &names;

    match compare([&first, &second], [first_name, second_name], limit) {
        Ok(equivalence) => Ok((equivalence, names)),
        Err(SideError { side, diagnostic }) => {
            // The error's spans are in the sources of the side that has it.
            let (_, spec) = sides[side];
            Err(spec
                .error(format!("cannot compare {first_name} with {second_name}"), &[*diagnostic]))
        }
    }
}
