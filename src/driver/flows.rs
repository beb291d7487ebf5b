//! Choosing the items that get monitors and tests.

use std::sync::Arc;

use super::{Compilation, Selection};
use crate::base::Error;
use crate::semantics::model::{Flow, Form, Model, Property};

#[derive(Default)]
pub(crate) struct Monitored {
    pub models: Vec<Model>,
    pub flows: Vec<Arc<Flow>>,
    pub properties: Vec<Arc<Property>>,
}

impl Selection {
    /// The selected items that have a monitor. A flow has one even if another names it.
    pub(crate) fn monitored(&self, compilation: &Compilation) -> Result<Monitored, Error> {
        let suits = |form: &Form| {
            matches!(form, Form::Model(_) | Form::Flow(_) | Form::Property(_)).then(|| form.clone())
        };
        let mut found = Monitored::default();
        for form in self.all(compilation, "a machine, a system, a flow or a property", suits)? {
            match form {
                Form::Model(model) => found.models.push(model),
                Form::Flow(flow) => found.flows.push(flow),
                Form::Property(property) => found.properties.push(property),
                _ => {}
            }
        }
        if self.names.is_empty() && !found.models.is_empty() {
            found.models = self.models(compilation)?;
        }
        Ok(found)
    }

    /// The selection without its properties, which have no tests, unless they are all there is.
    pub(crate) fn without_properties(&self, compilation: &Compilation) -> Option<Self> {
        let is_property = |form: &Form| matches!(form, Form::Property(_));
        let mut rest = self.clone();
        rest.names.retain(|name| !compilation.root().find(name).is_some_and(is_property));
        let forms = || compilation.root().items.iter().map(|item| &item.form);
        let has_tests = forms().any(|form| matches!(form, Form::Model(_) | Form::Flow(_)));
        let has_more = if self.names.is_empty() {
            has_tests || !forms().any(is_property)
        } else {
            !rest.names.is_empty()
        };
        has_more.then_some(rest)
    }

    /// The selected items that have tests. Unless they are named, those that are only parts of
    /// another are left out.
    pub(crate) fn tested(
        &self,
        compilation: &Compilation,
    ) -> Result<(Vec<Model>, Vec<Arc<Flow>>), Error> {
        let (mut models, mut flows) = (Vec::new(), Vec::new());
        let suits =
            |form: &Form| matches!(form, Form::Model(_) | Form::Flow(_)).then(|| form.clone());
        for form in self.all(compilation, "a machine, a system or a flow", suits)? {
            match form {
                Form::Model(model) => models.push(model),
                Form::Flow(flow) => flows.push(flow),
                _ => {}
            }
        }
        if self.names.is_empty() {
            let copies = flows.iter().flat_map(|flow| &flow.rules).filter(|rule| !rule.is_own);
            let copied: crate::base::IndexSet<_> = copies.map(|rule| rule.name.span).collect();
            flows.retain(|flow| !copied.contains(&flow.rules[0].name.span));
            models = if models.is_empty() { models } else { self.models(compilation)? };
        }
        Ok((models, flows))
    }
}
