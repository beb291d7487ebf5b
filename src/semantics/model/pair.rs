//! Minimal input/output pairs, and scenarios of them.

use std::sync::Arc;

use super::{EventId, Form, Interface, Model, StateId, Value};
use crate::base::{Name, Span, Time, Window};

#[derive(Debug)]
pub(crate) struct Pair {
    pub name: Name,
    pub doc: Option<String>,
    pub interface: Arc<Interface>,
    /// What stands after the colon, unless that is an interface.
    pub subject: Option<Model>,
    pub given: Option<(StateId, Span)>,
    pub sends: Vec<Send>,
    pub expectation: Expectation,
}

/// An event with a value, or `_`, for each field.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct MessagePattern {
    pub event: EventId,
    pub values: Vec<Option<Value>>,
}

#[derive(Clone, Debug)]
pub(crate) struct Send {
    pub message: MessagePattern,
    pub after: Time,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub(crate) enum Expectation {
    Output { message: MessagePattern, within: Window, span: Span },
    Nothing { duration: Time, span: Span },
}

#[derive(Debug)]
pub(crate) struct Scenario {
    pub name: Name,
    pub steps: Vec<ScenarioStep>,
}

#[derive(Clone, Debug)]
pub(crate) enum ScenarioStep {
    Pair(Arc<Pair>),
    Scenario(Arc<Scenario>),
}

impl ScenarioStep {
    pub(crate) fn of(form: &Form) -> Option<Self> {
        match form {
            Form::Pair(pair) => Some(Self::Pair(pair.clone())),
            Form::Scenario(scenario) => Some(Self::Scenario(scenario.clone())),
            _ => None,
        }
    }

    pub(crate) fn name(&self) -> &Name {
        match self {
            Self::Pair(pair) => &pair.name,
            Self::Scenario(scenario) => &scenario.name,
        }
    }
}
