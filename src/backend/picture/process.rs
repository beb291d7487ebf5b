//! A process as its blocks, and an event graph.

use super::canvas::Ink;
use super::diagram::{Diagram, Edge, Node, Shape};
use super::marks::Marks;
use super::statements;
use super::text::{self, Row};
use crate::base::IndexSet;
use crate::semantics::model::{BlockKind, Expr, Graph, Process, Statement, StatementKind};
use crate::semantics::notation::Scope;

pub(crate) fn blocks(process: &Process, marks: &Marks) -> Diagram {
    let mut diagram = Diagram::new(format!("process {}", process.name));
    for block in &process.blocks {
        let (shape, kind, settings) = described(&block.kind);
        let mut rows = [text::name(block.name.as_str()), text::plain(kind, Ink::Accent)].concat();
        rows.extend(settings.iter().flat_map(|setting| text::plain(setting, Ink::Muted)));
        diagram.add(Node::new(shape, rows).marked(marks.named(block.name.as_str())));
    }
    for link in &process.links {
        let mut words = Vec::new();
        if let BlockKind::Branch { odds } = &process.blocks[link.from.0].kind {
            words.push(super::probability(odds[link.from.1] / odds.iter().sum::<f64>()));
        }
        if let BlockKind::Assembler { needs, .. } = &process.blocks[link.to.0].kind {
            words.push(format!("[{}] needs {}", link.to.1, needs[link.to.1]));
        }
        let label = text::plain(&words.join(", "), Ink::Text);
        diagram.connect(Edge::new(link.from.0, link.to.0, label).marked(marks.line(link.span)));
    }
    diagram
}

fn described(kind: &BlockKind) -> (Shape, &'static str, Vec<String>) {
    let time = |name: &str, it: &Expr| Some(format!("{name} {}", Scope::default().expression(it)));
    let bound = |name: &str, it: &Option<u64>| {
        Some(format!("{name} {}", it.map_or("unlimited".to_owned(), |it| it.to_string())))
    };
    let (shape, kind, settings) = match kind {
        BlockKind::Source { every, batch, first, limit } => {
            let batch = (*batch != 1).then(|| format!("batch {batch}"));
            let first = first.as_ref().and_then(|first| time("first", first));
            let limit = limit.map(|limit| format!("limit {limit}"));
            (Shape::Round, "source", vec![time("every", every), batch, first, limit])
        }
        BlockKind::Queue { capacity } => (Shape::Box, "queue", vec![bound("capacity", capacity)]),
        BlockKind::Delay { time: delay, capacity } => {
            (Shape::Box, "delay", vec![time("time", delay), bound("capacity", capacity)])
        }
        BlockKind::Service { time: delay, servers, queue } => {
            let settings =
                vec![time("time", delay), bound("servers", servers), bound("queue", queue)];
            (Shape::Box, "service", settings)
        }
        BlockKind::Assembler { time: delay, servers, .. } => {
            (Shape::Box, "assembler", vec![time("time", delay), bound("servers", servers)])
        }
        BlockKind::Branch { .. } => (Shape::Outline, "branch", Vec::new()),
        BlockKind::Sink => (Shape::End, "sink", Vec::new()),
    };
    (shape, kind, settings.into_iter().flatten().collect())
}

pub(crate) fn events(graph: &Graph, marks: &Marks) -> Diagram {
    let mut diagram = Diagram::new(format!("event graph of {}", graph.name));
    let scope = Scope { variables: &graph.variables, events: &graph.events, ..Scope::default() };
    let mut edges = Vec::new();
    for (from, (name, body)) in graph.events.iter().enumerate() {
        let mut rows = text::name(name.as_str());
        rows.extend(statements::rows(&statements::effects(scope, body, 0)));
        diagram.add(Node::new(Shape::Card, rows).marked(marks.named(name.as_str())));
        schedules(scope, from, body, &mut Vec::new(), &mut edges);
    }
    let start = diagram.add(Node::new(Shape::Start, Vec::new()));
    diagram.connect(Edge::new(start, graph.initial, Vec::new()));
    edges.into_iter().for_each(|edge| diagram.connect(edge));
    diagram.key = vec!["Solid: schedules after a delay. Dashed: schedules at once.".to_owned()];
    diagram
}

/// `conditions` are those of the `if` statements round the body.
fn schedules(
    scope: Scope<'_>,
    from: usize,
    body: &[Statement],
    conditions: &mut Vec<String>,
    edges: &mut Vec<Edge>,
) {
    for statement in body {
        match &statement.kind {
            StatementKind::If { condition, then, otherwise } => {
                for (word, branch) in [("if", then), ("unless", otherwise)] {
                    conditions.push(format!("{word} {}", scope.expression(condition)));
                    schedules(scope, from, branch, conditions, edges);
                    conditions.pop();
                }
            }
            StatementKind::Schedule(it) => {
                let delay = it.delay.iter().map(|it| format!("after {}", scope.expression(it)));
                let guard = it.guard.iter().map(|it| format!("if {}", scope.expression(it)));
                let priority = (it.priority != 0).then(|| format!("priority {}", it.priority));
                let words: IndexSet<String> =
                    delay.chain(conditions.iter().cloned()).chain(guard).collect();
                let mut label: Vec<Row> =
                    words.iter().flat_map(|it| text::plain(it, Ink::Text)).collect();
                label.extend(priority.iter().flat_map(|it| text::plain(it, Ink::Muted)));
                edges.push(Edge::new(from, it.event, label).dashed(it.delay.is_none()));
            }
            StatementKind::Assign(..) | StatementKind::Emit(..) => {}
        }
    }
}
