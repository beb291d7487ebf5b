//! The values that come from an input, at one point on their way through a network.

use crate::analysis::explore::bounds::taint::{Aspect, Place, Source, sources};
use crate::analysis::explore::logic::replaced;
use crate::base::Span;
use crate::semantics::model::{EventId, Expr, Line, Machine, Slot, StateId, Value, VarId};
use crate::semantics::sim::{AtomId, Network};

/// Where in a part the values are.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Location {
    /// They are in its variables, and it is in this state.
    State(StateId),
    /// They are the fields of a message to it.
    Input(EventId),
}

/// The value of a variable or a field of the part, as an expression over the input's fields.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Term {
    pub slot: Slot,
    pub expr: Expr,
}

impl Term {
    /// Whether that aspect of it is computed from the input, and so is no constant.
    pub(super) fn depends_on_input(&self, aspect: Aspect) -> bool {
        !sources(&self.expr, aspect).is_empty()
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct SymbolicState {
    pub atom: AtomId,
    pub location: Location,
    /// Nothing is known of a slot that has no term.
    pub terms: Vec<Term>,
    /// Conditions on the input without which the values do not get here.
    pub path: Vec<Expr>,
    /// Comparisons on the input that chose the values, or others that travel with them.
    pub upstream: Vec<Expr>,
    /// The places that the values have been in, by which a loop shows.
    pub history: Vec<Place>,
    /// The values have not been stored on the way, so other variables are still much as they were.
    pub is_immediate: bool,
    /// The terms rest on a guess, so the real ones may be others.
    pub is_guessed: bool,
}

impl SymbolicState {
    /// The input from outside as it arrives at a part, of whose variables nothing is known.
    pub(super) fn arriving(network: &Network, atom: AtomId, input: EventId) -> Self {
        let event = &network.atoms[atom].machine.interface.inputs[input];
        let term_of_field = |position: usize| Term {
            slot: Slot::Field { event: 0, field: position as u32 },
            expr: Expr::field(&event.fields, position, event.name.span),
        };

        Self {
            atom,
            location: Location::Input(input),
            terms: (0..event.fields.len()).map(term_of_field).collect(),
            path: Vec::new(),
            upstream: Vec::new(),
            history: Vec::new(),
            is_immediate: true,
            is_guessed: false,
        }
    }

    /// A copy in which the variables of the part, which runs `machine`, have these values.
    pub(super) fn with_variables(&self, machine: &Machine, values: &[Value], span: Span) -> Self {
        let mut state = self.clone();
        for (position, (value, variable)) in values.iter().zip(&machine.variables).enumerate() {
            state.terms.push(Term {
                slot: Slot::Variable(VarId::new(position)),
                expr: Expr::value_in(value.clone(), &variable.ty, span),
            });
        }
        state
    }

    /// The lines that may read the values next. A message may find its part in any state.
    pub(super) fn next_lines<'n>(&self, network: &'n Network) -> Vec<Line<'n>> {
        let machine = &network.atoms[self.atom].machine;
        match self.location {
            Location::State(state) => machine.lines_of(state).collect(),
            Location::Input(input) => {
                machine.lines().filter(|line| line.input == Some(input)).collect()
            }
        }
    }

    fn term(&self, slot: Slot) -> Option<&Term> {
        self.terms.iter().find(|term| term.slot == slot)
    }

    /// The value of a slot as an expression over the input's fields, if it is known.
    pub(super) fn value_of(&self, slot: Slot) -> Option<&Expr> {
        self.term(slot).map(|term| &term.expr)
    }

    /// Whether any of these, which a line reads, is computed from the input.
    pub(super) fn carries_any(&self, sources: &[Source]) -> bool {
        sources.iter().any(|source| {
            self.term(source.slot).is_some_and(|term| term.depends_on_input(source.aspect))
        })
    }

    /// The place in the network that a slot of a term stands for.
    pub(super) fn place(&self, slot: Slot) -> Place {
        match (slot, self.location) {
            (Slot::Variable(variable), _) => Place::Variable { atom: self.atom, variable },
            (Slot::Field { field, .. }, Location::Input(input)) => {
                Place::Field { atom: self.atom, input, field: field as usize }
            }
            _ => unreachable!("a state holds only variables"),
        }
    }

    /// A condition of a line as one on the input. `None` if it reads a slot that has no term.
    pub(super) fn on_input(&self, condition: &Expr) -> Option<Expr> {
        if condition.reads(|slot| self.term(slot).is_none()) {
            return None;
        }
        Some(replaced(condition, &|part| self.value_of(part.slot()?).cloned()))
    }

    /// The path with more conditions of a line. `None` if one of them is false for every input.
    ///
    /// A condition that reads anything unknown is taken to hold, so no way is lost through it.
    pub(super) fn path_with(&self, conditions: &[Expr]) -> Option<Vec<Expr>> {
        let mut path = self.path.clone();
        for condition in conditions {
            let Some(condition) = self.on_input(condition) else { continue };
            match condition.constant().map(Value::is_true) {
                Some(false) => return None,
                None if !path.contains(&condition) => path.push(condition),
                Some(true) | None => {}
            }
        }
        Some(path)
    }
}
