//! `overlapping-transitions`: two lines that can hold together, for any values of the declared types.
//!
//! *Rivals* are the lines of one state for one input, or its timeouts. Each pair of rivals is put to
//! three tests, cheapest first: their windows, the constant bounds in their guards, and the solver.

use crate::analysis::explore::logic::slots;
use crate::analysis::explore::solver::{Answer, Unknowns, Valuation};
use crate::base::text::listed;
use crate::base::{Diagnostic, IndexSet, Span, Window, limits, meter};
use crate::semantics::model::{Event, Expr, Line, Machine, Operation, Slot, State, Value};
use crate::semantics::sim::overlap;

pub(super) fn lint(machine: &Machine, findings: &mut Vec<Diagnostic>) {
    let mut check = OverlapCheck { machine, questions: 0, undecided: None };

    for (id, state) in machine.state_ids().zip(&machine.states) {
        // The lines of a state are sorted by input, so rivals stand together.
        let lines: Vec<Line<'_>> = machine.lines_of(id).collect();
        for rivals in lines.chunk_by(|a, b| a.input == b.input) {
            if rivals.len() > 1 {
                check.rivals(state, rivals, findings);
            }
        }
    }

    findings.extend(check.note_on_undecided());
}

struct OverlapCheck<'m> {
    machine: &'m Machine,
    /// The pairs of guards that needed the solver.
    questions: usize,
    /// The earlier and the later line of the first pair that was not decided.
    undecided: Option<[Span; 2]>,
}

impl OverlapCheck<'_> {
    /// Reports each line once, with the first earlier line that it overlaps.
    fn rivals(&mut self, state: &State, rivals: &[Line<'_>], findings: &mut Vec<Diagnostic>) {
        let machine = self.machine;
        // Rivals have the same input, or none, so the first gives the fields for all.
        let event = rivals[0].input.map(|input| &machine.interface.inputs[input]);
        let unknowns = Unknowns::of_line(machine, &rivals[0]);
        let bounds: Vec<Vec<Bound<'_>>> =
            rivals.iter().map(|line| line.guard.map(bounds).unwrap_or_default()).collect();

        for (position, later) in rivals.iter().enumerate() {
            meter::spend(15 * position);
            for (earlier, earlier_bounds) in rivals[..position].iter().zip(&bounds) {
                let Some(time) = self.window(earlier).first_shared(self.window(later)) else {
                    continue;
                };
                if are_exclusive(earlier_bounds, &bounds[position]) {
                    continue;
                }

                self.questions += 1;
                if self.questions > limits::LINT_GUARD_PAIRS {
                    self.undecided.get_or_insert([earlier.span, later.span]);
                    break;
                }

                let guards: Vec<Expr> =
                    [earlier.guard, later.guard].into_iter().flatten().cloned().collect();
                match unknowns.solve(&guards) {
                    Answer::Impossible => {}
                    Answer::Unknown => {
                        self.undecided.get_or_insert([earlier.span, later.span]);
                    }
                    Answer::Found(valuation) => {
                        let mut evidence = evidence(machine, event, &guards, &valuation);
                        // The time matters only for an input, and only in a state that has windows.
                        if event.is_some() && !state.edges.is_empty() {
                            evidence += &format!(", {time} after the state is entered");
                        }
                        findings.push(overlap(state, earlier.span, later.span).note(evidence));
                        break;
                    }
                }
            }
        }
    }

    /// A timeout is chosen on entering its state, so time cannot keep two timeouts apart.
    fn window(&self, line: &Line<'_>) -> Window {
        self.machine.reaction(line.id).map_or(Window::ALWAYS, |reaction| reaction.window)
    }

    fn note_on_undecided(&self) -> Option<Diagnostic> {
        let [earlier, later] = self.undecided?;
        let why = if self.questions > limits::LINT_GUARD_PAIRS {
            "it has too many pairs of guards to try"
        } else {
            "their arithmetic is not linear, and the values are too many to try"
        };

        let question = "whether these two lines can hold together";
        let mut note = super::incomplete(&self.machine.name, question, why.into());
        note.primary.span = later;
        Some(note.related(earlier, "the other line").help("narrow the types, or write one guard as the `!` of the other; a run that meets an overlap stops"))
    }
}

/// The values under which both guards hold, for the variables and fields that they read.
fn evidence(
    machine: &Machine,
    event: Option<&Event>,
    guards: &[Expr],
    valuation: &Valuation,
) -> String {
    let read: IndexSet<Slot> = guards.iter().flat_map(slots).collect();
    if read.is_empty() {
        return "both hold whatever the values".to_owned();
    }

    let show = |slot: Slot| match (slot, event) {
        (Slot::Variable(id), _) => {
            let value = &valuation.variables[id.index()];
            Some(format!("{} = {}", machine.variables[id].name, value.show()))
        }
        (Slot::Field { field, .. }, Some(event)) => {
            let value = &valuation.fields[field as usize];
            let field = &event.fields[field as usize];
            Some(format!("{}.{} = {}", event.name, field.name, value.show()))
        }
        _ => None,
    };
    format!("both hold when {}", listed(read.into_iter().filter_map(show), "and"))
}

/// `slot operation limit`, which must be true for a guard to hold.
struct Bound<'e> {
    slot: Slot,
    operation: Operation,
    limit: &'e Value,
}

impl<'e> Bound<'e> {
    fn of(condition: &'e Expr) -> Option<Self> {
        let [read, limit] = condition.operands() else { return None };
        Some(Self {
            slot: read.slot()?,
            operation: condition.operation()?,
            limit: limit.constant()?,
        })
    }

    /// Whether this, as an upper bound, leaves no value that meets `lower` too.
    fn excludes(&self, lower: &Self) -> bool {
        use Operation::{Equal, Greater, GreaterOrEqual, Less, LessOrEqual, NotEqual};

        if self.slot != lower.slot {
            return false;
        }
        if self.operation == Equal && lower.operation == NotEqual {
            return self.limit == lower.limit;
        }

        let is_upper_bound = matches!(self.operation, Less | LessOrEqual | Equal);
        let is_lower_bound = matches!(lower.operation, Greater | GreaterOrEqual | Equal);
        if !is_upper_bound || !is_lower_bound {
            return false;
        }

        // At equal limits, the two share that one value unless either leaves it out.
        let is_strict = self.operation == Less || lower.operation == Greater;
        if is_strict { self.limit <= lower.limit } else { self.limit < lower.limit }
    }
}

fn bounds(guard: &Expr) -> Vec<Bound<'_>> {
    guard.conjuncts().into_iter().filter_map(Bound::of).collect()
}

/// Settles the usual case, such as `n < 5` beside `n >= 5`, without the solver.
fn are_exclusive(ours: &[Bound<'_>], theirs: &[Bound<'_>]) -> bool {
    ours.iter().any(|a| theirs.iter().any(|b| a.excludes(b) || b.excludes(a)))
}
