//! What an expression can see: the locals of its item, the events of its line, and whatever else
//! its place allows.

use std::sync::Arc;

use super::Checker;
use super::errors::duplicate_name;
use super::expr::Typed;
use crate::base::{Code, Diagnostic, IndexMap, Name, Span};
use crate::semantics::model::{Event, Field, Model, Probe, Type};

/// The surroundings of the expression that is being checked.
pub(super) struct Scope {
    pub module: usize,
    pub locals: IndexMap<Arc<str>, Local>,
    /// The events of the current line, in order.
    pub bindings: Vec<Binding>,
    /// Whether the item's header has a mistake, so that it may have names that cannot be known.
    pub is_damaged: bool,
    /// Whether a distribution may stand here.
    pub allows_draws: bool,
    /// Set in a `where` clause, to the columns read so far. Any undeclared name is a column there.
    pub columns: Option<Vec<(Name, Type)>>,
    /// Set in `always`, to the model whose parts and variables may be read.
    pub observed: Option<Model>,
    /// Set in `finally`, to the measures whose statistics may be read.
    pub measures: Option<Vec<DeclaredMeasure>>,
    /// The probes that the item's expressions have read so far.
    pub probes: Vec<Probe>,
    /// Where a parameter has been read. The model has only its value there.
    pub parameter_uses: Vec<Span>,
}

/// A name for a value that belongs to one item.
pub(super) struct Local {
    pub name: Name,
    pub role: Role,
    /// The expression that the name stands for: a constant, or a read of a slot.
    pub value: Typed,
    pub is_read: bool,
}

/// What declares a local.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    Parameter,
    Variable,
    /// The counter of a `for` loop in a system.
    Counter,
    /// A choice of a partition, as an `exclude` line reads it.
    Choice,
}

impl Role {
    pub(super) fn noun(self) -> &'static str {
        match self {
            Self::Parameter => "parameter",
            Self::Variable => "variable",
            Self::Counter => "loop counter",
            Self::Choice => "choice",
        }
    }
}

/// An event of the current line, whose fields an expression may read.
pub(super) struct Binding {
    /// The event's name, as the line writes it.
    pub event: Name,
    /// The name after `as`.
    pub alias: Option<Name>,
    /// The name as written, with the span of the event's declaration. `None` if it is unknown.
    pub declared: Option<Name>,
    /// `None` if the event is unknown.
    pub fields: Option<Vec<Field>>,
}

impl Binding {
    /// The alias if there is one, and otherwise the event's name.
    pub(super) fn name(&self) -> &Name {
        self.alias.as_ref().unwrap_or(&self.event)
    }
}

/// A measure of a property, as `finally` sees it.
#[derive(Clone)]
pub(super) struct DeclaredMeasure {
    pub name: Name,
    /// `None` if the measure has an error.
    pub sample_type: Option<Type>,
}

impl Scope {
    pub(super) fn new(module: usize) -> Self {
        Self {
            module,
            locals: IndexMap::default(),
            bindings: Vec::new(),
            is_damaged: false,
            allows_draws: false,
            columns: None,
            observed: None,
            measures: None,
            probes: Vec::new(),
            parameter_uses: Vec::new(),
        }
    }

    /// Adds an event to the current line. An unknown one is added too, so that a read of its fields
    /// gives no second error.
    pub(super) fn bind(&mut self, written: &Name, alias: Option<&Name>, event: Option<&Event>) {
        self.bindings.push(Binding {
            event: written.clone(),
            alias: alias.cloned(),
            declared: event.map(|event| Name { span: event.name.span, ..written.clone() }),
            fields: event.map(|event| event.fields.clone()),
        });
    }

    pub(super) fn has_local(&self, name: &Name) -> bool {
        self.locals.contains_key(name.as_str())
    }

    /// Whether some parameter has no value, as when a template is checked by itself.
    pub(super) fn has_unbound_parameter(&self) -> bool {
        let mut parameters = self.locals.values().filter(|local| local.role == Role::Parameter);
        parameters.any(|parameter| parameter.value.expr.constant().is_none())
    }
}

impl Checker<'_> {
    /// Adds a local, and returns whether its name is new. If not, that is reported.
    pub(super) fn declare_local(
        &mut self,
        scope: &mut Scope,
        name: &Name,
        role: Role,
        value: Typed,
    ) -> bool {
        if let Some(first) = scope.locals.get(name.as_str()) {
            self.report(duplicate_name(role.noun(), name, first.name.span));
            return false;
        }

        self.note_type(name.span, &value.expr.ty, None);
        let local = Local { name: name.clone(), role, value, is_read: false };
        scope.locals.insert(name.text.clone(), local);
        true
    }

    pub(super) fn warn_of_unused_locals(&mut self, scope: &Scope) {
        for local in scope.locals.values() {
            if local.is_read || local.name.as_str().starts_with('_') {
                continue;
            }

            let verb = if local.role == Role::Variable { "read" } else { "used" };
            let message = format!("the {} `{}` is never {verb}", local.role.noun(), local.name);
            let help = "remove it, or start its name with `_` if it is meant to stay";
            self.report(Diagnostic::new(Code::Unused, local.name.span, message).help(help));
        }
    }
}
