//! The monitor of a flow or a property, for callers that take both alike.

#[cfg(feature = "cli")]
mod binding;
#[cfg(feature = "cli")]
mod replications;

#[cfg(feature = "cli")]
pub(crate) use self::replications::Findings;
use super::flow::FlowMonitor;
use super::property::PropertyMonitor;
use super::{Columns, ItemReport, Monitor, Pass, Refusal, Settings, Watcher};
use crate::base::Sources;
use crate::semantics::model::Form;

pub(crate) enum Watch<'m> {
    Flow(Box<FlowMonitor<'m>>),
    Property(Box<PropertyMonitor<'m>>),
}

impl<'m> Watch<'m> {
    /// A monitor for each form, in order, and the columns that they read.
    pub(crate) fn all(
        forms: &'m [Form],
        sources: &'m Sources,
        settings: &'m Settings,
    ) -> Result<(Vec<Self>, Columns), Refusal> {
        let mut columns = Columns::default();
        let mut watches = Vec::new();
        for form in forms {
            watches.push(Self::new(form, sources, settings, &mut columns)?);
        }
        Ok((watches, columns))
    }

    fn new(
        form: &'m Form,
        sources: &'m Sources,
        settings: &'m Settings,
        columns: &mut Columns,
    ) -> Result<Self, Refusal> {
        match form {
            Form::Flow(flow) => {
                let monitor = FlowMonitor::new(flow, settings, columns)?;
                Ok(Self::Flow(Box::new(monitor)))
            }
            Form::Property(property) => {
                let monitor = PropertyMonitor::new(property, sources, settings, columns);
                Ok(Self::Property(Box::new(monitor)))
            }
            _ => unreachable!("only flows and properties watch"),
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
