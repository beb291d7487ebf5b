//! A process as its blocks, and an event graph.

use super::diagram::{Diagram, Edge, Node, Shape};
use super::ink::{Dash, Ink};
use super::marks::Marks;
use super::statements;
use super::text::{self, Row};
use crate::base::IndexSet;
use crate::semantics::model::{
    BlockKind, Expr, Graph, GraphEvent, LinkEnd, Process, Schedule, Statement, StatementKind,
};
use crate::semantics::notation::Scope;

/// Draws each block with its settings, and the links between the blocks.
pub(crate) fn blocks(process: &Process, marks: &Marks) -> Diagram {
    let mut diagram = Diagram::new(format!("process {}", process.name));

    // The blocks are the only nodes, so a block and its node have the same number.
    for block in &process.blocks {
        let name = block.name.as_str();
        let mut rows = text::name(name);
        rows.extend(text::plain(keyword(&block.kind), Ink::Accent));
        for setting in settings(&block.kind) {
            rows.extend(text::plain(&setting, Ink::Muted));
        }
        diagram.add(Node::new(shape(&block.kind), rows).marked(marks.named(name)));
    }

    for link in &process.links {
        let LinkEnd { block: from, port: outlet } = link.from;
        let LinkEnd { block: to, port: inlet } = link.to;

        // A link shows the settings that belong to its ports. Odds are weights, which are divided
        // by their sum to give a probability.
        let mut words = Vec::new();
        if let BlockKind::Branch { odds } = &process.blocks[from].kind {
            words.push(text::probability(odds[outlet] / odds.iter().sum::<f64>()));
        }
        if let BlockKind::Assembler { needs, .. } = &process.blocks[to].kind {
            words.push(format!("[{inlet}] needs {}", needs[inlet]));
        }

        let label = text::plain(&words.join(", "), Ink::Text);
        diagram.connect(Edge::new(from, to).labelled(label).marked(marks.line(link.span)));
    }
    diagram
}

fn keyword(kind: &BlockKind) -> &'static str {
    match kind {
        BlockKind::Source { .. } => "source",
        BlockKind::Queue { .. } => "queue",
        BlockKind::Delay { .. } => "delay",
        BlockKind::Service { .. } => "service",
        BlockKind::Assembler { .. } => "assembler",
        BlockKind::Branch { .. } => "branch",
        BlockKind::Sink => "sink",
    }
}

fn shape(kind: &BlockKind) -> Shape {
    match kind {
        BlockKind::Source { .. } => Shape::Round,
        BlockKind::Queue { .. }
        | BlockKind::Delay { .. }
        | BlockKind::Service { .. }
        | BlockKind::Assembler { .. } => Shape::Box,
        BlockKind::Branch { .. } => Shape::Outline,
        BlockKind::Sink => Shape::End,
    }
}

/// A block's arguments, but for the odds and the needs, which stand on its links.
fn settings(kind: &BlockKind) -> Vec<String> {
    match kind {
        BlockKind::Source { every, batch, first, limit } => {
            let mut settings = vec![duration("every", every)];
            if *batch != 1 {
                settings.push(format!("batch {batch}"));
            }
            if let Some(first) = first {
                settings.push(duration("first", first));
            }
            if let Some(limit) = limit {
                settings.push(format!("limit {limit}"));
            }
            settings
        }
        BlockKind::Queue { capacity } => vec![bound("capacity", *capacity)],
        BlockKind::Delay { time, capacity } => {
            vec![duration("time", time), bound("capacity", *capacity)]
        }
        BlockKind::Service { time, servers, queue } => {
            vec![duration("time", time), bound("servers", *servers), bound("queue", *queue)]
        }
        BlockKind::Assembler { time, servers, .. } => {
            vec![duration("time", time), bound("servers", *servers)]
        }
        BlockKind::Branch { .. } | BlockKind::Sink => Vec::new(),
    }
}

fn duration(name: &str, time: &Expr) -> String {
    format!("{name} {}", Scope::default().expression(time))
}

fn bound(name: &str, limit: Option<u64>) -> String {
    match limit {
        Some(limit) => format!("{name} {limit}"),
        None => format!("{name} unlimited"),
    }
}

/// Draws each event with its assignments, and an arrow for each `schedule`.
pub(crate) fn events(graph: &Graph, marks: &Marks) -> Diagram {
    let mut diagram = Diagram::new(format!("event graph of {}", graph.name));
    let scope = Scope { variables: &graph.variables, events: &graph.events, ..Scope::default() };

    let mut edges = Vec::new();
    for GraphEvent { name, body } in &graph.events {
        let mut rows = text::name(name.as_str());
        rows.extend(statements::rows(&statements::effects(scope, body, 0)));
        let node = diagram.add(Node::new(Shape::Card, rows).marked(marks.named(name.as_str())));
        collect_schedules(scope, node, body, &mut Vec::new(), &mut edges);
    }

    let start = diagram.add(Node::start());
    diagram.connect(Edge::new(start, graph.initial));
    for edge in edges {
        diagram.connect(edge);
    }

    diagram.explain("Solid: schedules after a delay. Dashed: schedules at once.");
    diagram
}

/// Adds an edge for each `schedule` in `body`. `conditions` are those of the branches round it.
fn collect_schedules(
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
                    collect_schedules(scope, from, branch, conditions, edges);
                    conditions.pop();
                }
            }
            StatementKind::Schedule(schedule) => {
                let label = schedule_label(scope, schedule, conditions);
                let dash = if schedule.delay.is_some() { Dash::Solid } else { Dash::Dashed };
                edges.push(Edge::new(from, schedule.event).labelled(label).with_dash(dash));
            }
            StatementKind::Assign(..) | StatementKind::Emit(..) => {}
        }
    }
}

fn schedule_label(scope: Scope<'_>, schedule: &Schedule, conditions: &[String]) -> Vec<Row> {
    // A set, since a guard may repeat the condition of a branch round it.
    let mut clauses: IndexSet<String> = IndexSet::default();
    if let Some(delay) = &schedule.delay {
        clauses.insert(format!("after {}", scope.expression(delay)));
    }
    clauses.extend(conditions.iter().cloned());
    if let Some(guard) = &schedule.guard {
        clauses.insert(format!("if {}", scope.expression(guard)));
    }

    let mut label: Vec<Row> =
        clauses.iter().flat_map(|clause| text::plain(clause, Ink::Text)).collect();
    if schedule.priority != 0 {
        label.extend(text::plain(&format!("priority {}", schedule.priority), Ink::Muted));
    }
    label
}
