//! An event graph in a model document, and as source.

use serde::{Deserialize, Serialize};

use super::expression::{Owner, Scope};
use super::source::{self, WIDTH};
use super::{Document, Statement, Variable, Writer};
use crate::base::IndexSet;
use crate::semantics::model;
use crate::semantics::notation::spell_name;

#[derive(Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub(super) struct Graph {
    name: String,
    variables: Vec<Variable>,
    /// The event that happens at time 0.
    initial: String,
    events: Vec<GraphEvent>,
    /// Which event schedules which, for drawing. It follows from the bodies, and is not read back.
    #[serde(default)]
    edges: Vec<[String; 2]>,
}

#[derive(Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
struct GraphEvent {
    name: String,
    body: Vec<Statement>,
}

fn scope(graph: &model::Graph) -> Scope<'_> {
    Scope { variables: &graph.variables, owner: Owner::Graph(&graph.events), fields: &[] }
}

impl Document {
    pub(crate) fn of_graph(graph: &model::Graph) -> Self {
        let mut writer = Writer::new(graph.name.as_str());
        writer.taken.insert(graph.name.to_string());
        writer.local.extend(graph.variables.iter().map(|it| it.name.text.clone()));
        let name = |event: usize| graph.events[event].0.to_string();
        let edges: IndexSet<_> = graph.edges().map(|(from, edge)| [from, edge.event]).collect();
        let written = Graph {
            name: graph.name.to_string(),
            variables: writer.variables(&graph.variables),
            initial: name(graph.initial),
            events: (graph.events.iter())
                .map(|(name, body)| GraphEvent {
                    name: name.to_string(),
                    body: writer.body(body, scope(graph)),
                })
                .collect(),
            edges: edges.into_iter().map(|edge| edge.map(name)).collect(),
        };
        writer.document.graphs.push(written);
        writer.document
    }
}

impl Graph {
    pub(super) fn source(&self) -> String {
        let mut text =
            format!("graph {} {{\n{}", spell_name(&self.name), source::variables(&self.variables));
        for event in &self.events {
            let initial = if event.name == self.initial { "initial " } else { "" };
            text += &format!(
                "\n    {initial}event {} {}\n",
                spell_name(&event.name),
                block(&event.body, 1)
            );
        }
        text + "}\n"
    }
}

/// One statement a line, but for an `if` that is short and simple.
fn block(body: &[Statement], depth: usize) -> String {
    if body.is_empty() {
        return "{ }".into();
    }
    let indent = "    ".repeat(depth);
    let line = |statement: &Statement| {
        let flat = source::statement(statement, "");
        let text = match statement {
            Statement::If { condition, then, r#else }
                if then.len() + r#else.len() > 1 || indent.len() + flat.len() + 5 > WIDTH =>
            {
                let otherwise =
                    (!r#else.is_empty()).then(|| format!(" else {}", block(r#else, depth + 1)));
                format!(
                    "if {} {}{}",
                    source::expression(condition, ""),
                    block(then, depth + 1),
                    otherwise.unwrap_or_default()
                )
            }
            _ => flat,
        };
        format!("{indent}    {text}")
    };
    format!("{{\n{}\n{indent}}}", body.iter().map(line).collect::<Vec<_>>().join(";\n"))
}
