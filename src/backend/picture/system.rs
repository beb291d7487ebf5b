//! A system as its parts and ports, and an experiment as the frame round its models.

use super::diagram::{Diagram, Direction, Edge, Node, Pin, Port, Shape};
use super::ink::{Dash, Ink};
use super::machine::with_arguments;
use super::marks::Marks;
use super::text;
use crate::base::text::{counted, listed};
use crate::semantics::model::{Event, Experiment, Form, Model, Part, Stimulus, System, Timing};
use crate::semantics::notation::Scope;

/// Draws the parts of a system, between its own inputs and outputs.
pub(crate) fn parts(system: &System, marks: &Marks) -> Diagram {
    let mut diagram = Diagram::new(format!("system {}", system.name));
    diagram.direction = Some(Direction::Right);
    diagram.explain("Hollow port: an input. Filled port: an output.");

    // The parts come first, so that a part and its node have the same number.
    for part in &system.parts {
        diagram.add(part_node(part, marks));
    }
    let own_inputs = add_own_ports(&mut diagram, &system.interface.inputs, Pin::First);
    let own_outputs = add_own_ports(&mut diagram, &system.interface.outputs, Pin::Last);

    for connection in &system.connections {
        let source = connection.from;
        let target = connection.to;
        let from = source.part.unwrap_or_else(|| own_inputs[source.event.index()]);
        let to = target.part.unwrap_or_else(|| own_outputs[target.event.index()]);

        // Among the ports of a node, the outputs follow the inputs.
        let first_output = |part: usize| system.parts[part].model.interface().inputs.len();
        let from_port = source.part.map(|part| first_output(part) + source.event.index());
        let to_port = target.part.map(|_| target.event.index());

        let edge = match (from_port, to_port) {
            // A loop is not drawn from port to port, so its label names the two.
            (Some(output), Some(input)) if from == to => {
                let ports = &diagram.nodes[from].ports;
                let label = format!("{} → {}", ports[output].name, ports[input].name);
                Edge::new(from, to).labelled(text::plain(&label, Ink::Text))
            }
            _ => Edge { from_port, to_port, ..Edge::new(from, to) },
        };
        diagram.connect(edge.marked(marks.line(connection.span)));
    }
    diagram
}

fn part_node(part: &Part, marks: &Marks) -> Node {
    let name = part.label();
    let node = match &part.model {
        Model::Machine(machine) => {
            Node::new(Shape::Box, text::captioned(&name, &with_arguments(machine)))
        }
        Model::System(inner) => {
            Node::new(Shape::Nested, text::captioned(&name, &format!("system {}", inner.name)))
        }
    };
    let mut node = node.marked(marks.named(&name));

    let interface = part.model.interface();
    for (events, is_input) in [(&interface.inputs, true), (&interface.outputs, false)] {
        for event in events {
            node.ports.push(Port { name: text::on_one_row(event.name.as_str()), is_input });
        }
    }
    node
}

/// Adds a node for each of the system's own inputs or outputs, and returns their numbers.
fn add_own_ports(diagram: &mut Diagram, events: &[Event], pin: Pin) -> Vec<usize> {
    let mut nodes = Vec::new();
    for event in events {
        let node = Node::new(Shape::Outline, text::plain(event.name.as_str(), Ink::Text));
        nodes.push(diagram.add(node.pinned(pin)));
    }
    nodes
}

/// Draws the models of an experiment, between what is sent to them and what watches them.
pub(crate) fn frame(experiment: &Experiment, marks: &Marks) -> Diagram {
    let mut diagram = Diagram::new(format!("experiment {}", experiment.name));
    diagram.direction = Some(Direction::Right);

    let mut models = Vec::new();
    for name in &experiment.names {
        let node = Node::new(Shape::Box, text::name(name)).marked(marks.named(name));
        models.push(diagram.add(node));
    }

    for stimulus in &experiment.stimuli {
        let Some(node) = stimulus_node(experiment, stimulus) else { continue };
        let sender = diagram.add(node);
        for &model in &models {
            diagram.connect(Edge::new(sender, model));
        }
    }

    for watcher in &experiment.watchers {
        let Some(node) = watcher_node(watcher, marks) else { continue };
        let watcher = diagram.add(node);
        for &model in &models {
            diagram.connect(Edge::new(model, watcher).with_dash(Dash::Dashed));
        }
    }

    let runs = counted(experiment.replications, "replication");
    let until = experiment.until.map(|end| format!(" until {end}")).unwrap_or_default();
    diagram.explain(format!("{runs}{until}. Solid: sends. Dashed: is watched by."));
    diagram
}

/// A stimulus goes to every model, and the first model gives it its name.
fn stimulus_node(experiment: &Experiment, stimulus: &Stimulus) -> Option<Node> {
    let Form::Model(model) = experiment.models.first()? else { return None };
    let (input, _) = stimulus.messages.first()?;
    let name = model.interface().inputs[*input].name.as_str();

    let timing = match &stimulus.timing {
        Timing::Every(gap) => format!("every {}", Scope::default().expression(gap)),
        Timing::At(times) => format!("at {}", listed(times, "and")),
    };
    Some(Node::new(Shape::Outline, text::captioned(name, &timing)))
}

fn watcher_node(watcher: &Form, marks: &Marks) -> Option<Node> {
    let (name, kind) = match watcher {
        Form::Flow(flow) => (flow.name.as_str(), "flow"),
        Form::Property(property) => (property.name.as_str(), "property"),
        _ => return None,
    };
    Some(Node::new(Shape::Round, text::captioned(name, kind)).marked(marks.named(name)))
}
