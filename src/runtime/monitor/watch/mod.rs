//! A flow or a property, for callers that take both alike.

use super::flow::{self, FlowMonitor};
use super::property::{self, PropertyMonitor};
use super::{Columns, ItemReport, Monitor, Pass, Settings, Watcher};
use crate::base::text::{closest, listed_names};
use crate::base::{Code, Diagnostic, Error, Name, Sources};
use crate::semantics::model::{Direction, Form, TraceView};

pub(crate) enum Watch<'m> {
    Flow(Box<FlowMonitor<'m>>),
    Property(Box<PropertyMonitor<'m>>),
}

/// What a watch on one thread hands to the same watch on another.
pub(crate) enum Findings {
    Flow(Box<flow::Findings>),
    Property(Box<property::Findings>),
}

impl<'m> Watch<'m> {
    pub(crate) fn parts(form: &Form) -> (&Name, &TraceView) {
        form.watcher().expect("only flows and properties watch")
    }

    /// The events that it declares, each with its direction if it has one.
    pub(crate) fn events(form: &Form) -> Vec<(&Name, Option<Direction>)> {
        match form {
            Form::Flow(it) => it.symbols.iter().map(|it| (&it.name, it.direction)).collect(),
            Form::Property(it) => {
                it.events.iter().map(|it| (&it.event.name, it.direction)).collect()
            }
            _ => unreachable!("only flows and properties watch"),
        }
    }

    /// An event that a watcher needs and `model` lacks is an error, since it would otherwise pass
    /// unseen. `is_found` is for each of its [`events`](Self::events).
    pub(crate) fn require_events(
        form: &Form,
        is_found: &[bool],
        model: &Name,
        known: impl FnOnce() -> Vec<String>,
    ) -> Result<(), Box<Diagnostic>> {
        let ((name, view), events) = (Self::parts(form), Self::events(form));
        let is_needed = match form {
            Form::Property(property) => property.named_events(),
            _ => vec![!is_found.contains(&true); events.len()],
        };
        let lacking = (0..events.len()).find(|&at| is_needed[at] && !is_found[at]);
        let Some((event, _)) = lacking.filter(|_| view.reads.is_empty()).map(|at| events[at])
        else {
            return Ok(());
        };
        let known = known();
        let help = match closest(event.as_str(), known.iter().map(String::as_str)).first() {
            Some(guess) => format!("did you mean `{guess}`?"),
            None => format!("its events are {}", listed_names(&known, "and")),
        };
        let message = format!("`{name}` watches `{event}`, which `{model}` does not have");
        Err(Diagnostic::new(Code::UnknownName, event.span, message).help(help).into())
    }

    /// One for each form, in order.
    pub(crate) fn all(
        forms: &'m [Form],
        sources: &'m Sources,
        settings: &'m Settings,
    ) -> Result<(Vec<Self>, Columns), Error> {
        let mut columns = Columns::default();
        let watches = forms.iter().map(|form| Self::new(form, sources, settings, &mut columns));
        Ok((watches.collect::<Result<_, _>>()?, columns))
    }

    fn new(
        form: &'m Form,
        sources: &'m Sources,
        settings: &'m Settings,
        columns: &mut Columns,
    ) -> Result<Self, Error> {
        Ok(match form {
            Form::Flow(flow) => Self::Flow(FlowMonitor::new(flow, settings, columns)?.into()),
            Form::Property(it) => {
                Self::Property(PropertyMonitor::new(it, sources, settings, columns).into())
            }
            _ => unreachable!("only flows and properties watch"),
        })
    }

    /// What it has found so far. It then starts again from nothing.
    pub(crate) fn take_findings(&mut self) -> Findings {
        match self {
            Self::Flow(monitor) => Findings::Flow(monitor.take_findings().into()),
            Self::Property(monitor) => Findings::Property(monitor.take_findings().into()),
        }
    }

    pub(crate) fn absorb(&mut self, findings: Findings) {
        match (self, findings) {
            (Self::Flow(monitor), Findings::Flow(findings)) => monitor.absorb(*findings),
            (Self::Property(monitor), Findings::Property(findings)) => monitor.absorb(*findings),
            _ => unreachable!("the findings are of the same item"),
        }
    }
}

impl Monitor for Watch<'_> {
    fn watch<'a>(&'a mut self, pass: Pass<'a>) -> Box<dyn Watcher + 'a> {
        match self {
            Self::Flow(monitor) => monitor.watch(pass),
            Self::Property(monitor) => monitor.watch(pass),
        }
    }

    fn report(&self) -> ItemReport {
        match self {
            Self::Flow(monitor) => monitor.report(),
            Self::Property(monitor) => monitor.report(),
        }
    }
}
