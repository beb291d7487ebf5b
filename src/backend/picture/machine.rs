//! A machine as a DEVS graph, as its transition tree, and as the dependencies among its lines.

use std::collections::VecDeque;
use std::ops::Bound;

use super::diagram::{Diagram, Direction, Edge, Node, Shape};
use super::ink::{Dash, Ink};
use super::marks::{Mark, Marks, Target};
use super::statements::{self, Effect};
use super::text;
use crate::analysis::explore::dependencies::{Dependency, Through};
use crate::base::text::{counted, grouped};
use crate::base::{IndexMap, Sources, Window};
use crate::semantics::model::{Line, LineId, Machine, State, StateId};
use crate::semantics::notation::Scope;

/// A label lists up to this many inputs that do the same. A pointer on the edge shows a longer list.
const MAX_INPUTS: usize = 12;
/// Up to this many inputs are listed even if they are all that the machine has.
const ALWAYS_LISTED: usize = 3;

/// Draws each state once, with an arrow for each of its lines.
pub(crate) fn states(machine: &Machine, marks: &Marks) -> Diagram {
    let mut diagram = Diagram::new(format!("machine {}", with_arguments(machine)));
    diagram.key = key(machine);

    // The states come first, so that a state and its node have the same number.
    let state_nodes = StateNodes::new(machine, marks);
    for state in machine.state_ids() {
        diagram.add(state_nodes.of(state));
    }
    let start = diagram.add(Node::start());
    diagram.connect(Edge::new(start, machine.initial.index()));

    for state in machine.state_ids() {
        for edge in edges_from(machine, state, marks) {
            diagram.connect(edge);
        }
    }
    diagram
}

/// Unrolls the machine breadth first. A branch ends at a state that the tree has already.
pub(crate) fn transition_tree(machine: &Machine, marks: &Marks) -> Diagram {
    let mut diagram = Diagram::new(format!("transition tree of {}", with_arguments(machine)));
    diagram.direction = Some(Direction::Right);
    diagram.key = key(machine);
    diagram.explain("A branch ends at a state that is drawn nearer the root.");

    let state_nodes = StateNodes::new(machine, marks);
    let root = diagram.add(state_nodes.of(machine.initial));
    let mut is_drawn = vec![false; machine.states.len()];
    is_drawn[machine.initial.index()] = true;

    let mut pending = VecDeque::from([(machine.initial, root)]);
    while let Some((state, parent)) = pending.pop_front() {
        // Edges of one kind to one state share a child, so that they are merged.
        let mut children = IndexMap::default();

        for edge in edges_from(machine, state, marks) {
            let target = StateId::new(edge.to);
            let child = match children.get(&(target, edge.dash)) {
                Some(&child) => child,
                None if is_drawn[target.index()] => {
                    let name = text::plain(machine.states[target].name.as_str(), Ink::Muted);
                    diagram.add(Node::new(Shape::Outline, name))
                }
                None => {
                    let child = diagram.add(state_nodes.of(target));
                    is_drawn[target.index()] = true;
                    pending.push_back((target, child));
                    child
                }
            };
            children.insert((target, edge.dash), child);
            diagram.connect(Edge { from: parent, to: child, ..edge });
        }
    }
    diagram
}

/// Draws each line as a card, with an arrow to each line that depends on it.
pub(crate) fn dependencies(machine: &Machine, found: &[Dependency], sources: &Sources) -> Diagram {
    let mut diagram = Diagram::new(format!("rule dependencies of {}", with_arguments(machine)));
    diagram.explain(
        "Solid: one line writes a variable that the other reads. Dashed: it enters the other's state.",
    );

    for line in machine.lines() {
        diagram.add(line_card(machine, &line, sources));
    }

    // All the variables between two lines share one arrow.
    let mut variables = IndexMap::<_, Vec<&str>>::default();
    for &Dependency { writer, reader, through } in found {
        match through {
            Through::State(_) => diagram.connect(Edge::new(writer, reader).with_dash(Dash::Dashed)),
            Through::Variable(variable) => {
                let name = machine.variables[variable].name.as_str();
                variables.entry((writer, reader)).or_default().push(name);
            }
        }
    }
    for ((writer, reader), names) in variables {
        let label = text::plain(&names.join(", "), Ink::Text);
        diagram.connect(Edge::new(writer, reader).labelled(label));
    }
    diagram
}

fn line_card(machine: &Machine, line: &Line<'_>, sources: &Sources) -> Node {
    let state = &machine.states[line.id.state()].name;
    let mut rows = text::name(&format!("{state}, line {}", sources.line(line.span)));

    let mut transition = trigger(machine, line);
    if let Some(target) = line.target {
        transition += &format!(" → {}", machine.states[target].name);
    }
    rows.extend(text::plain(&transition, Ink::Text));
    rows.extend(statements::rows(&effects(machine, line)));
    Node::new(Shape::Card, rows)
}

/// The machine's name with its arguments, such as `Router(latency = 1s)`.
pub(super) fn with_arguments(machine: &Machine) -> String {
    if machine.arguments.is_empty() {
        return machine.name.to_string();
    }

    let arguments: Vec<String> = (machine.arguments.iter())
        .map(|argument| format!("{} = {}", argument.name, argument.value.show()))
        .collect();
    format!("{}({})", machine.name, arguments.join(", "))
}

fn has_timeouts(machine: &Machine) -> bool {
    machine.states.iter().any(|state| !state.timeouts.is_empty())
}

fn key(machine: &Machine) -> Vec<String> {
    let mut key = Vec::new();
    if !machine.variables.is_empty() {
        let variables: Vec<String> = (machine.variables.iter())
            .map(|variable| format!("{}: {}", variable.name, variable.ty))
            .collect();
        key.push(format!("Variables: {}", variables.join(", ")));
    }

    let arrows = if has_timeouts(machine) {
        "Dashed: an input. Solid: a timeout. Under a state: its lifetime. After /: outputs."
    } else {
        "Dashed: an input. After /: outputs."
    };
    key.push(arrows.to_owned());

    if machine.forbids_others {
        key.push("Any other input is forbidden.".to_owned());
    }
    key
}

/// Makes the nodes for the states of one machine.
struct StateNodes<'m> {
    machine: &'m Machine,
    marks: &'m Marks,
    shows_lifetimes: bool,
}

impl<'m> StateNodes<'m> {
    fn new(machine: &'m Machine, marks: &'m Marks) -> Self {
        Self { machine, marks, shows_lifetimes: has_timeouts(machine) || machine.is_timed() }
    }

    fn of(&self, state: StateId) -> Node {
        let state = &self.machine.states[state];
        let name = state.name.as_str();
        let rows = if self.shows_lifetimes {
            text::captioned(name, &lifetime(self.machine, state))
        } else {
            text::name(name)
        };
        Node::new(Shape::Round, rows).marked(self.marks.named(name))
    }
}

/// How long a state lasts if no input comes, such as `5s or ∞`.
fn lifetime(machine: &Machine, state: &State) -> String {
    let scope = scope(machine, None);
    let mut delays: Vec<String> =
        state.timeouts.iter().map(|timeout| scope.expression(&timeout.delay)).collect();
    delays.dedup();

    // A lone guard can fail. Several may cover every case, and their edges say so.
    let may_last_for_ever = match &state.timeouts[..] {
        [] => true,
        [only] => only.guard.is_some(),
        _ => false,
    };
    if may_last_for_ever {
        delays.push("∞".to_owned());
    }
    delays.join(" or ")
}

/// The names that the expressions of a machine, or of one of its lines, can use.
fn scope<'m>(machine: &'m Machine, line: Option<&Line<'_>>) -> Scope<'m> {
    let input = line.and_then(|line| line.input).map(|input| &machine.interface.inputs[input]);
    Scope { variables: &machine.variables, input, outputs: &machine.interface.outputs, events: &[] }
}

/// What makes a line fire, such as `job if job.size > 2 during 0s..5s`, or `after 10s`.
fn trigger(machine: &Machine, line: &Line<'_>) -> String {
    let scope = scope(machine, Some(line));

    let mut text = String::new();
    if let Some(input) = scope.input {
        text += &input.name.to_string();
    } else if let Some(timeout) = machine.timeout(line.id) {
        text += &format!("after {}", scope.expression(&timeout.delay));
    }

    if let Some(guard) = line.guard {
        text += &format!(" if {}", scope.expression(guard));
    }
    if let Some(reaction) = machine.reaction(line.id)
        && reaction.window != Window::ALWAYS
    {
        text += &during(reaction.window);
    }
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
    let has_clock = !state.timeouts.is_empty() || !state.edges.is_empty();
    if line.target.is_none() && has_clock {
        effects.push(Effect::plain(0, "stay".to_owned()));
    }
    effects
}

/// What lines must share for their inputs to be listed together.
#[derive(PartialEq, Eq, Hash)]
struct Outcome<'m> {
    target: StateId,
    dash: Dash,
    effects: Vec<Effect>,
    mark: Option<&'m Mark>,
    /// A line whose trigger is more than an input's name stands alone, and has its id here.
    lone_line: Option<LineId>,
}

/// The edges for the lines of a state. Their ends are the numbers of states.
fn edges_from(machine: &Machine, state: StateId, marks: &Marks) -> Vec<Edge> {
    // Lines that would look the same but for their input share one edge, which lists the inputs.
    let mut groups = IndexMap::<Outcome<'_>, Vec<String>>::default();
    for line in machine.lines_of(state) {
        let trigger = trigger(machine, &line);
        let input_name = line.input.map(|input| machine.interface.inputs[input].name.as_str());
        let is_bare_input = input_name == Some(trigger.as_str());

        let outcome = Outcome {
            target: line.target.unwrap_or(state),
            dash: if line.input.is_some() { Dash::Dashed } else { Dash::Solid },
            effects: effects(machine, &line),
            mark: marks.line(line.span).or(marks.on(Target::Transition(line.id))),
            lone_line: if is_bare_input { None } else { Some(line.id) },
        };
        groups.entry(outcome).or_default().push(trigger);
    }

    let mut edges = Vec::new();
    for (outcome, triggers) in groups {
        let mut label = text::plain(&summarised(machine, &triggers), Ink::Text);
        label.extend(statements::rows(&outcome.effects));

        let mut edge = Edge::new(state.index(), outcome.target.index())
            .labelled(label)
            .with_dash(outcome.dash)
            .marked(outcome.mark);
        // The label does not name this many inputs, so the tooltip does.
        if triggers.len() > MAX_INPUTS {
            let count = counted(triggers.len(), "input");
            edge.tooltip = format!("{count}: {}\n", triggers.join(", "));
        }
        edges.push(edge);
    }
    edges
}

/// The triggers of one edge, in a list that is short enough for a label.
fn summarised(machine: &Machine, triggers: &[String]) -> String {
    let count = triggers.len();
    if count == machine.interface.inputs.len() && count > ALWAYS_LISTED {
        "any input".to_owned()
    } else if count > MAX_INPUTS {
        let shown = &triggers[..MAX_INPUTS / 2];
        format!("{} and {} more", shown.join(", "), grouped(count - shown.len()))
    } else {
        triggers.join(", ")
    }
}
