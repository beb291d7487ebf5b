//! A machine as a DEVS graph, as its transition tree, and as the dependencies among its lines.

use std::collections::VecDeque;
use std::ops::Bound;

use super::canvas::Ink;
use super::diagram::{Diagram, Direction, Edge, Node, Shape};
use super::marks::{Mark, Marks, Target};
use super::statements::{self, Effect};
use super::text;
use crate::analysis::explore::dependencies::{Dependency, Through};
use crate::base::text::{counted, grouped};
use crate::base::{IndexMap, Sources, Window};
use crate::semantics::model::{Line, LineId, Machine, StateId};
use crate::semantics::notation::Scope;

/// Inputs that are listed before one effect.
const MOST_INPUTS: usize = 12;

/// `Router(latency = 1s)`
pub(super) fn with_arguments(machine: &Machine) -> String {
    let arguments = machine.arguments.iter();
    let arguments: Vec<String> =
        arguments.map(|it| format!("{} = {}", it.name, it.value.show())).collect();
    match arguments[..] {
        [] => machine.name.to_string(),
        _ => format!("{}({})", machine.name, arguments.join(", ")),
    }
}

pub(crate) fn states(machine: &Machine, marks: &Marks) -> Diagram {
    let mut diagram = Diagram::new(format!("machine {}", with_arguments(machine)));
    let is_timed = has_timeouts(machine) || machine.is_timed();
    for state in machine.state_ids() {
        diagram.add(state_node(machine, state, is_timed, marks));
    }
    let start = diagram.add(Node::new(Shape::Start, Vec::new()));
    diagram.connect(Edge::new(start, machine.initial.index(), Vec::new()));
    for state in machine.state_ids() {
        edges_from(machine, state, marks).into_iter().for_each(|edge| diagram.connect(edge));
    }
    diagram.key = key(machine);
    diagram
}

/// Breadth first. A branch ends at a state that the tree has already.
pub(crate) fn transition_tree(machine: &Machine, marks: &Marks) -> Diagram {
    let mut diagram = Diagram::new(format!("transition tree of {}", with_arguments(machine)));
    let is_timed = has_timeouts(machine) || machine.is_timed();
    let root = diagram.add(state_node(machine, machine.initial, is_timed, marks));
    let mut is_drawn = vec![false; machine.states.len()];
    is_drawn[machine.initial.index()] = true;
    let mut pending = VecDeque::from([(machine.initial, root)]);
    while let Some((state, from)) = pending.pop_front() {
        let mut children = IndexMap::default();
        for edge in edges_from(machine, state, marks) {
            let target = StateId::new(edge.to);
            let to = *children.entry((target, edge.dash)).or_insert_with(|| {
                if std::mem::replace(&mut is_drawn[edge.to], true) {
                    let name = text::plain(machine.states[target].name.as_str(), Ink::Muted);
                    return diagram.add(Node::new(Shape::Outline, name));
                }
                pending.push_back((target, diagram.nodes.len()));
                diagram.add(state_node(machine, target, is_timed, marks))
            });
            diagram.connect(Edge { from, to, ..edge });
        }
    }
    diagram.direction = Some(Direction::Right);
    diagram.key = key(machine);
    diagram.key.push("A branch ends at a state that is drawn nearer the root.".to_owned());
    diagram
}

pub(crate) fn dependencies(machine: &Machine, found: &[Dependency], sources: &Sources) -> Diagram {
    let mut diagram = Diagram::new(format!("rule dependencies of {}", with_arguments(machine)));
    for line in machine.lines() {
        let (state, number) = (&machine.states[line.id.state()].name, sources.line(line.span));
        let mut rows = text::name(&format!("{state}, line {number}"));
        let target = line.target.map(|it| format!(" → {}", machine.states[it].name));
        let cause = trigger(machine, &line) + &target.unwrap_or_default();
        rows.extend(text::plain(&cause, Ink::Text));
        rows.extend(statements::rows(&effects(machine, &line)));
        diagram.add(Node::new(Shape::Card, rows));
    }
    let mut variables = IndexMap::<_, Vec<&str>>::default();
    for &Dependency { writer, reader, through } in found {
        match through {
            Through::State(_) => {
                diagram.connect(Edge::new(writer, reader, Vec::new()).dashed(true))
            }
            Through::Variable(it) => variables
                .entry((writer, reader))
                .or_default()
                .push(machine.variables[it].name.as_str()),
        }
    }
    for ((writer, reader), names) in variables {
        diagram.connect(Edge::new(writer, reader, text::plain(&names.join(", "), Ink::Text)));
    }
    diagram.key = vec![
        "Solid: one line writes a variable that the other reads. Dashed: it enters the other's state."
            .to_owned(),
    ];
    diagram
}

fn has_timeouts(machine: &Machine) -> bool {
    machine.states.iter().any(|state| !state.timeouts.is_empty())
}

fn key(machine: &Machine) -> Vec<String> {
    let variables = machine.variables.iter().map(|it| format!("{}: {}", it.name, it.ty));
    let variables = variables.collect::<Vec<_>>().join(", ");
    let lines = match has_timeouts(machine) {
        true => {
            "Dashed: an input. Solid: a timeout. Under a state: its lifetime. After /: outputs."
        }
        false => "Dashed: an input. After /: outputs.",
    };
    let others = machine.forbids_others.then(|| "Any other input is forbidden.".to_owned());
    let variables = (!variables.is_empty()).then(|| format!("Variables: {variables}"));
    variables.into_iter().chain([lines.to_owned()]).chain(others).collect()
}

fn state_node(machine: &Machine, id: StateId, is_timed: bool, marks: &Marks) -> Node {
    let (state, scope) = (&machine.states[id], scope(machine, None));
    let mut rows = text::name(state.name.as_str());
    if is_timed {
        let mut lifetimes: Vec<String> =
            state.timeouts.iter().map(|it| scope.expression(&it.delay)).collect();
        lifetimes.dedup();
        // A lone guard can fail. Several may cover every case, and their edges say so.
        let may_rest = matches!(&state.timeouts[..], [only] if only.guard.is_some());
        lifetimes.extend((may_rest || lifetimes.is_empty()).then(|| "∞".to_owned()));
        rows.extend(text::plain(&lifetimes.join(" or "), Ink::Muted));
    }
    Node::new(Shape::Round, rows).marked(marks.named(state.name.as_str()))
}

fn scope<'m>(machine: &'m Machine, line: Option<&Line<'_>>) -> Scope<'m> {
    let input = line.and_then(|line| line.input).map(|input| &machine.interface.inputs[input]);
    Scope { variables: &machine.variables, input, outputs: &machine.interface.outputs, events: &[] }
}

/// `job if job.size > 2 during 0s..5s`, or `after 10s`.
fn trigger(machine: &Machine, line: &Line<'_>) -> String {
    let (state, position) = (&machine.states[line.id.state()], machine.rank(line.id));
    let scope = scope(machine, Some(line));
    let mut text = match scope.input {
        Some(input) => input.name.to_string(),
        None => {
            let delay = &state.timeouts[position - state.reactions.len()].delay;
            format!("after {}", scope.expression(delay))
        }
    };
    text.extend(line.guard.map(|guard| format!(" if {}", scope.expression(guard))));
    let window = state.reactions.get(position).map(|reaction| reaction.window);
    text.extend(window.filter(|it| *it != Window::ALWAYS).map(during));
    text
}

fn during(Window { start, end }: Window) -> String {
    match end {
        Bound::Included(end) => format!(" during {start}..={end}"),
        Bound::Excluded(end) => format!(" during {start}..{end}"),
        Bound::Unbounded => format!(" during {start}.."),
    }
}

fn effects(machine: &Machine, line: &Line<'_>) -> Vec<Effect> {
    let mut effects = statements::effects(scope(machine, Some(line)), line.body, 0);
    // Staying differs from entering again only if there is a clock to keep.
    let state = &machine.states[line.id.state()];
    let keeps_clock =
        line.target.is_none() && !(state.timeouts.is_empty() && state.edges.is_empty());
    effects.extend(keeps_clock.then(|| Effect {
        depth: 0,
        is_output: false,
        text: "stay".to_owned(),
    }));
    effects
}

/// Inputs that do the same are listed together. An edge's ends are the numbers of states.
fn edges_from(machine: &Machine, state: StateId, marks: &Marks) -> Vec<Edge> {
    type Outcome<'m> = (StateId, bool, Vec<Effect>, Option<&'m Mark>, Option<LineId>);
    let mut groups = IndexMap::<Outcome<'_>, Vec<String>>::default();
    for line in machine.lines_of(state) {
        let trigger = trigger(machine, &line);
        let is_bare =
            line.input.is_some_and(|it| machine.interface.inputs[it].name.as_str() == trigger);
        let outcome = (
            line.target.unwrap_or(state),
            line.input.is_some(),
            effects(machine, &line),
            marks.line(line.span).or(marks.on(Target::Transition(line.id))),
            (!is_bare).then_some(line.id),
        );
        groups.entry(outcome).or_default().push(trigger);
    }
    let edges = groups.into_iter().map(|((target, is_input, effects, mark, _), triggers)| {
        let inputs = machine.interface.inputs.len();
        let listed = match triggers.len() {
            count if count == inputs && count > 3 => "any input".to_owned(),
            count if count > MOST_INPUTS => {
                let shown = &triggers[..MOST_INPUTS / 2];
                format!("{} and {} more", shown.join(", "), grouped(count - shown.len()))
            }
            _ => triggers.join(", "),
        };
        let mut label = text::plain(&listed, Ink::Text);
        label.extend(statements::rows(&effects));
        let mut edge =
            Edge::new(state.index(), target.index(), label).dashed(is_input).marked(mark);
        if triggers.len() > MOST_INPUTS {
            edge.hint = format!("{}: {}\n", counted(triggers.len(), "input"), triggers.join(", "));
        }
        edge
    });
    edges.collect()
}
