//! What an expression can see.

use std::sync::Arc;

use super::Checker;
use super::expr::Typed;
use super::names::duplicate;
use crate::base::{Code, Diagnostic, IndexMap, Name};
use crate::semantics::model::{Event, Field, Model, Probe, Type};

pub(super) struct Scope {
    pub module: usize,
    pub locals: IndexMap<Arc<str>, Local>,
    /// The events of the current line, in order.
    pub bindings: Vec<Binding>,
    /// The item's header had a mistake, so it may have names that cannot be known.
    pub is_damaged: bool,
    pub allows_draws: bool,
    /// In a `where` clause, any other name is a column.
    pub columns: Option<Vec<(Name, Type)>>,
    /// In `always`, the model whose parts and variables may be read.
    pub observed: Option<Model>,
    /// In `finally`, the measures and the types of their samples.
    pub measures: Option<Vec<(Name, Option<Type>)>>,
    pub probes: Vec<Probe>,
    pub parameter_uses: Vec<crate::base::Span>,
}

pub(super) struct Local {
    pub name: Name,
    pub role: Role,
    /// `None` if its declaration has an error.
    pub value: Option<Typed>,
    pub is_read: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    Parameter,
    Variable,
    Counter,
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

pub(super) struct Binding {
    pub event: Name,
    pub alias: Option<Name>,
    pub declared: Option<Name>,
    /// `None` if the event is unknown.
    pub fields: Option<Vec<Field>>,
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

    pub(super) fn bind(&mut self, written: &Name, alias: Option<&Name>, event: Option<&Event>) {
        let fields = event.map(|event| event.fields.clone());
        let declared = event.map(|event| Name { span: event.name.span, ..written.clone() });
        self.bindings.push(Binding {
            event: written.clone(),
            alias: alias.cloned(),
            declared,
            fields,
        });
    }
}

impl Checker<'_> {
    /// Adds a local, unless its name is taken.
    pub(super) fn declare(
        &mut self,
        scope: &mut Scope,
        name: &Name,
        role: Role,
        value: Option<Typed>,
    ) -> bool {
        if let Some(first) = scope.locals.get(name.as_str()) {
            self.report(duplicate(role.noun(), name, first.name.span));
            return false;
        }
        if let Some(value) = &value {
            self.note_type(name.span, &value.expr.ty, None);
        }
        scope
            .locals
            .insert(name.text.clone(), Local { name: name.clone(), role, value, is_read: false });
        true
    }

    pub(super) fn warn_of_unused(&mut self, scope: &Scope) {
        for local in scope
            .locals
            .values()
            .filter(|local| !local.is_read && !local.name.as_str().starts_with('_'))
        {
            let verb = if local.role == Role::Variable { "read" } else { "used" };
            let message = format!("the {} `{}` is never {verb}", local.role.noun(), local.name);
            let help = "remove it, or start its name with `_` if it is meant to stay";
            self.report(Diagnostic::new(Code::Unused, local.name.span, message).help(help));
        }
    }
}
