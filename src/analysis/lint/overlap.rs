//! `overlapping-transitions`: two lines that can hold together, for any values of the declared types.

use crate::analysis::explore::logic::slots;
use crate::analysis::explore::solver::{Answer, Unknowns, Valuation};
use crate::base::text::listed;
use crate::base::{Diagnostic, Time, limits, meter};
use crate::semantics::model::*;
use crate::semantics::sim::overlap;

pub(super) fn lint(machine: &Machine, findings: &mut Vec<Diagnostic>) {
    let (mut questions, mut undecided) = (0, None);
    for (id, state) in machine.state_ids().zip(&machine.states) {
        let lines: Vec<Line<'_>> = machine.lines_of(id).collect();
        let window = |line: &Line<'_>| {
            machine
                .reaction(line.id)
                .map_or(crate::base::Window::ALWAYS, |reaction| reaction.window)
        };
        for rivals in lines.chunk_by(|a, b| a.input == b.input).filter(|rivals| rivals.len() > 1) {
            let event = rivals[0].input.map(|input| &machine.interface.inputs[input]);
            let unknowns = Unknowns::of_line(machine, &rivals[0]);
            let bounds: Vec<Vec<Bound<'_>>> =
                rivals.iter().map(|line| line.guard.map(bounds).unwrap_or_default()).collect();
            for (position, later) in rivals.iter().enumerate() {
                meter::spend(15 * position);
                for (earlier, earlier_bounds) in rivals[..position].iter().zip(&bounds) {
                    let Some(time) = window(earlier)
                        .first_shared(window(later))
                        .filter(|_| !exclude(earlier_bounds, &bounds[position]))
                    else {
                        continue;
                    };
                    questions += 1;
                    if questions > limits::LINT_GUARD_PAIRS {
                        undecided.get_or_insert((earlier.span, later.span));
                        break;
                    }

                    let guards: Vec<Expr> =
                        earlier.guard.into_iter().chain(later.guard).cloned().collect();
                    match unknowns.solve(&guards) {
                        Answer::Impossible => {}
                        Answer::Unknown => _ = undecided.get_or_insert((earlier.span, later.span)),
                        Answer::Found(valuation) => {
                            let when = (!state.edges.is_empty() && event.is_some()).then_some(time);
                            findings.push(
                                overlap(state, earlier.span, later.span)
                                    .note(evidence(machine, event, &guards, &valuation, when)),
                            );
                            break;
                        }
                    }
                }
            }
        }
    }
    if let Some((earlier, later)) = undecided {
        let why = if questions > limits::LINT_GUARD_PAIRS {
            "it has too many pairs of guards to try"
        } else {
            "their arithmetic is not linear, and the values are too many to try"
        };
        let mut note = super::incomplete(
            &machine.name,
            "whether these two lines can hold together",
            why.into(),
        )
        .related(earlier, "the other line");
        note.primary.span = later;
        findings.push(note.help("narrow the types, or write one guard as the `!` of the other; a run that meets an overlap stops"));
    }
}

fn evidence(
    machine: &Machine,
    event: Option<&Event>,
    guards: &[Expr],
    valuation: &Valuation,
    when: Option<Time>,
) -> String {
    let mut read: Vec<Slot> = Vec::new();
    guards
        .iter()
        .flat_map(slots)
        .for_each(|slot| read.extend((!read.contains(&slot)).then_some(slot)));
    let show = |slot: Slot| match (slot, event) {
        (Slot::Variable(id), _) => Some(format!(
            "{} = {}",
            machine.variables[id].name,
            valuation.variables[id.index()].show()
        )),
        (Slot::Field { field, .. }, Some(event)) => {
            let (value, field) = (&valuation.fields[field as usize], &event.fields[field as usize]);
            Some(format!("{}.{} = {}", event.name, field.name, value.show()))
        }
        _ => None,
    };
    let values = if read.is_empty() {
        "whatever the values".to_owned()
    } else {
        format!("when {}", listed(read.into_iter().filter_map(show), "and"))
    };
    format!(
        "both hold {values}{}",
        when.map_or(String::new(), |time| format!(", {time} after the state is entered"))
    )
}

/// `slot op value`, which a guard needs to hold.
type Bound<'e> = (Slot, Operation, &'e Value);

fn bounds(guard: &Expr) -> Vec<Bound<'_>> {
    fn bound(condition: &Expr) -> Option<Bound<'_>> {
        let [read, limit] = condition.operands() else { return None };
        Some((read.slot()?, condition.operation()?, limit.constant()?))
    }
    guard.conjuncts().into_iter().filter_map(bound).collect()
}

/// Settles the usual case without the solver.
fn exclude(ours: &[Bound<'_>], theirs: &[Bound<'_>]) -> bool {
    use Operation::*;
    let is_below = |&(slot, upper, high): &Bound<'_>, &(other, lower, low): &Bound<'_>| {
        if slot != other {
            return false;
        }
        if upper == Equal && lower == NotEqual {
            return high == low;
        }

        let is_upper_bound = matches!(upper, Less | LessOrEqual | Equal);
        let is_lower_bound = matches!(lower, Greater | GreaterOrEqual | Equal);
        let is_strict = upper == Less || lower == Greater;
        is_upper_bound && is_lower_bound && if is_strict { high <= low } else { high < low }
    };

    ours.iter().any(|a| theirs.iter().any(|b| is_below(a, b) || is_below(b, a)))
}
