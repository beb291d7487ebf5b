//! Checking an event graph.

use std::sync::Arc;

use super::initial::Vertex;
use super::lines_of;
use super::statement::Effects;
use crate::frontend::check::definitions::Heading;
use crate::frontend::check::names::NameTable;
use crate::frontend::check::scope::Scope;
use crate::frontend::check::{Checker, check_all};
use crate::frontend::syntax::tree::{self, GraphLine};
use crate::semantics::model::{Form, Graph, GraphEvent};

impl<'a> Checker<'a> {
    pub(crate) fn check_graph(
        &mut self,
        scope: &mut Scope,
        heading: Heading<'a>,
        form: &'a tree::Form<GraphLine>,
    ) -> Option<Form> {
        scope.is_damaged |= form.header.damaged;
        let variable_lines = lines_of!(form.lines, (GraphLine::Variable(variable), _) => variable);
        let variables = self.check_variables(scope, variable_lines);

        // A body may schedule an event that is declared after it, so the names come first.
        let mut written = Vec::new();
        let mut names = NameTable::default();
        for line in &form.lines {
            if let GraphLine::Event { initial, name, body } = &line.kind {
                self.declare_name(&mut names, "event", name);
                written.push(Vertex { name, initial: *initial, body, span: line.span });
            }
        }

        // The bodies may draw, which the first values of the variables may not.
        scope.allows_draws = true;
        let events = check_all(&written, |event| {
            let body = self.check_body(scope, Effects::Schedule(&names), event.body)?;
            Some(GraphEvent { name: event.name.clone(), body })
        });
        let initial = self.initial_vertex(heading.name, "event", &written)?;

        let graph = Graph {
            name: heading.name.clone(),

            variables,
            events: events?,
            initial: names.position(initial.as_str())?,
        };
        Some(Form::Graph(Arc::new(graph)))
    }
}
