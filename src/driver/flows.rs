//! Choosing the items that get monitors and tests.

use std::sync::Arc;

use super::{Compilation, Selection};
use crate::base::{Error, IndexSet, Span};
use crate::semantics::model::{Flow, Form, Model, Property};

/// The selected items that get a monitor, by kind.
#[derive(Default)]
pub(crate) struct Monitored {
    pub models: Vec<Model>,
    pub flows: Vec<Arc<Flow>>,
    pub properties: Vec<Arc<Property>>,
}

/// The selected items that get generated tests, by kind.
#[derive(Default)]
pub(crate) struct Tested {
    pub models: Vec<Model>,
    pub flows: Vec<Arc<Flow>>,
}

impl Selection {
    /// The selected items that have a monitor. A flow has one even if another names it.
    pub(crate) fn monitored(&self, compilation: &Compilation) -> Result<Monitored, Error> {
        let wanted = "a machine, a system, a flow or a property";
        let forms = self.all(compilation, wanted, |form| {
            (has_tests(form) || is_property(form)).then(|| form.clone())
        })?;

        let mut monitored = Monitored::default();
        for form in forms {
            match form {
                Form::Model(model) => monitored.models.push(model),
                Form::Flow(flow) => monitored.flows.push(flow),
                Form::Property(property) => monitored.properties.push(property),
                _ => {}
            }
        }

        // In a whole file, a model that is only a part of another has no monitor of its own.
        if self.names.is_empty() && !monitored.models.is_empty() {
            monitored.models = self.models(compilation)?;
        }
        Ok(monitored)
    }

    /// The selection without its properties, which have no tests. It is `None` if that leaves
    /// nothing to test.
    pub(crate) fn without_properties(&self, compilation: &Compilation) -> Option<Self> {
        let module = compilation.root();

        if self.names.is_empty() {
            // A file with neither stays selected, so that the caller reports it as unsuitable.
            let has_only_properties = !module.items.iter().any(|item| has_tests(&item.form))
                && module.items.iter().any(|item| is_property(&item.form));
            return (!has_only_properties).then(|| self.clone());
        }

        let mut rest = self.clone();
        rest.names.retain(|name| !module.find(name).is_some_and(is_property));
        (!rest.names.is_empty()).then_some(rest)
    }

    /// The selected items that have tests. Unless they are named, those that are only parts of
    /// another are left out.
    pub(crate) fn tested(&self, compilation: &Compilation) -> Result<Tested, Error> {
        let wanted = "a machine, a system or a flow";
        let forms = self.all(compilation, wanted, |form| has_tests(form).then(|| form.clone()))?;

        let mut tested = Tested::default();
        for form in forms {
            match form {
                Form::Model(model) => tested.models.push(model),
                Form::Flow(flow) => tested.flows.push(flow),
                _ => {}
            }
        }

        if self.names.is_empty() {
            drop_inner_flows(&mut tested.flows);
            if !tested.models.is_empty() {
                tested.models = self.models(compilation)?;
            }
        }
        Ok(tested)
    }
}

fn has_tests(form: &Form) -> bool {
    matches!(form, Form::Model(_) | Form::Flow(_))
}

fn is_property(form: &Form) -> bool {
    matches!(form, Form::Property(_))
}

/// Drops each flow that another of them names.
fn drop_inner_flows(flows: &mut Vec<Arc<Flow>>) {
    // A flow holds copies of the rules of the flows that it names. A copy keeps the place of its
    // original, so a flow is named if some copy has the place of its first rule.
    let copied: IndexSet<Span> = flows
        .iter()
        .flat_map(|flow| &flow.rules)
        .filter(|rule| !rule.is_own)
        .map(|rule| rule.name.span)
        .collect();
    flows.retain(|flow| !copied.contains(&flow.rules[0].name.span));
}
