//! A system as its parts and ports, and an experiment as the frame round its models.

use super::canvas::Ink;
use super::diagram::{Diagram, Direction, Edge, Node, Pin, Port, Shape};
use super::machine::with_arguments;
use super::marks::Marks;
use super::text;
use crate::base::text::counted;
use crate::semantics::model::{Event, Experiment, Form, Model, System, Timing};
use crate::semantics::notation::Scope;

pub(crate) fn parts(system: &System, marks: &Marks) -> Diagram {
    let mut diagram = Diagram::new(format!("system {}", system.name));
    for part in &system.parts {
        let (shape, kind) = match &part.model {
            Model::Machine(machine) => (Shape::Box, with_arguments(machine)),
            Model::System(inner) => (Shape::Nested, format!("system {}", inner.name)),
        };
        let rows = [text::name(&part.label()), text::plain(&kind, Ink::Muted)].concat();
        let mut node = Node::new(shape, rows).marked(marks.named(&part.label()));
        let interface = part.model.interface();
        for (events, is_input) in [(&interface.inputs, true), (&interface.outputs, false)] {
            let port =
                |event: &Event| Port { name: text::on_one_row(event.name.as_str()), is_input };
            node.ports.extend(events.iter().map(port));
        }
        diagram.add(node);
    }
    let own = &system.interface;
    let [inputs, outputs] =
        [(&own.inputs, Pin::First), (&own.outputs, Pin::Last)].map(|(events, pin)| {
            let node =
                |it: &Event| Node::new(Shape::Outline, text::plain(it.name.as_str(), Ink::Text));
            events.iter().map(|event| diagram.add(node(event).pinned(pin))).collect::<Vec<_>>()
        });
    for connection in &system.connections {
        let (from, to) = (connection.from, connection.to);
        let from_port = from
            .part
            .map(|it| system.parts[it].model.interface().inputs.len() + from.event.index());
        let ports = [from_port, to.part.map(|_| to.event.index())];
        let from = from.part.unwrap_or_else(|| inputs[from.event.index()]);
        let to = to.part.unwrap_or_else(|| outputs[to.event.index()]);
        let edge = match ports {
            [Some(output), Some(input)] if from == to => {
                let [output, input] = [output, input].map(|it| &diagram.nodes[from].ports[it].name);
                Edge::new(from, to, text::plain(&format!("{output} → {input}"), Ink::Text))
            }
            _ => Edge { ports, ..Edge::new(from, to, Vec::new()) },
        };
        diagram.connect(edge.marked(marks.line(connection.span)));
    }
    diagram.direction = Some(Direction::Right);
    diagram.key = vec!["Hollow port: an input. Filled port: an output.".to_owned()];
    diagram
}

pub(crate) fn frame(experiment: &Experiment, marks: &Marks) -> Diagram {
    let mut diagram = Diagram::new(format!("experiment {}", experiment.name));
    let model = |name: &String| Node::new(Shape::Box, text::name(name)).marked(marks.named(name));
    let models: Vec<usize> = experiment.names.iter().map(|name| diagram.add(model(name))).collect();
    for stimulus in &experiment.stimuli {
        let (Some(Form::Model(model)), Some((input, _))) =
            (experiment.models.first(), stimulus.messages.first())
        else {
            continue;
        };
        let timing = match &stimulus.timing {
            Timing::Every(gap) => {
                format!("every {}", Scope::default().expression(gap))
            }
            Timing::At(times) => format!("at {}", crate::base::text::listed(times, "and")),
        };
        let name = text::name(model.interface().inputs[*input].name.as_str());
        let node = Node::new(Shape::Outline, [name, text::plain(&timing, Ink::Muted)].concat());
        let from = diagram.add(node);
        models.iter().for_each(|&to| diagram.connect(Edge::new(from, to, Vec::new())));
    }
    for watcher in &experiment.watchers {
        let (name, kind) = match watcher {
            Form::Flow(flow) => (flow.name.as_str(), "flow"),
            Form::Property(property) => (property.name.as_str(), "property"),
            _ => continue,
        };
        let rows = [text::name(name), text::plain(kind, Ink::Muted)].concat();
        let to = diagram.add(Node::new(Shape::Round, rows).marked(marks.named(name)));
        models
            .iter()
            .for_each(|&from| diagram.connect(Edge::new(from, to, Vec::new()).dashed(true)));
    }
    let until = experiment.until.map(|it| format!(" until {it}")).unwrap_or_default();
    let runs = counted(experiment.replications, "replication");
    diagram.key = vec![format!("{runs}{until}. Solid: sends. Dashed: is watched by.")];
    diagram.direction = Some(Direction::Right);
    diagram
}
