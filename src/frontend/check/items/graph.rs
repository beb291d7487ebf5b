//! Event graphs.

use std::sync::Arc;

use super::definitions::Heading;
use super::machine::Entry;
use super::names::Table;
use super::scope::Scope;
use super::statement::Effects;
use super::{Checker, all, lines_of};
use crate::frontend::syntax::tree;
use crate::frontend::syntax::tree::GraphLine;
use crate::semantics::model::{Form, Graph};

impl<'a> Checker<'a> {
    pub(super) fn graph(
        &mut self,
        scope: &mut Scope,
        heading: Heading<'a>,
        form: &'a tree::Form<GraphLine>,
    ) -> Option<Form> {
        scope.is_damaged |= form.header.damaged;
        let variables = self.variables(
            scope,
            lines_of!(form.lines, (GraphLine::Variable(variable), _) => variable),
        );
        scope.allows_draws = true;
        let written: Vec<_> = lines_of!(form.lines, (GraphLine::Event { initial, name, body }, line) => (Entry { name, initial: *initial, line: line.span }, body)).collect();
        let mut names = Table::default();
        for (entry, _) in &written {
            self.enter(&mut names, "event", entry.name);
        }
        let events = all(&written, |(entry, body)| {
            Some((entry.name.clone(), self.body(scope, Effects::Schedule(&names), body)?))
        });
        let initial = names.get(
            self.initial(heading.name, "event", written.iter().map(|(entry, _)| entry))?.as_str(),
        )?;
        Some(Form::Graph(Arc::new(Graph {
            name: heading.name.clone(),
            doc: heading.doc,
            variables,
            events: events?,
            initial,
        })))
    }
}
