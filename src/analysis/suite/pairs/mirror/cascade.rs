//! Joining the parts of a test model in a row.

use std::sync::Arc;

use super::{Control, Ends, Mirror, declare, find_event};
use crate::semantics::model::{Connection, Event, EventId, Interface, Model, Part, Port, System};

/// An output of each part, and the input of the next part that it goes to.
struct Link {
    output: Event,
    input: Event,
}

impl Mirror<'_> {
    /// A system in which each of `models` starts the next, and forwards the outputs under test to
    /// it. What that leaves unconnected becomes a port of the system.
    pub(super) fn cascade(&self, name: &str, models: Vec<Model>, ends: Ends) -> Model {
        let links = self.links();
        let mut interface = Interface::default();
        let mut connections = Vec::new();

        // The first part gets from outside what the others get from the part before. The last link
        // is the one that starts a part, and the first part of a test starts by itself.
        let outer_links = if ends.starts_test { &links[..links.len() - 1] } else { &links[..] };
        for Link { input, .. } in outer_links {
            let from = Port { part: None, event: declare(&mut interface.inputs, input.clone()) };
            connections.push(Connection {
                from,
                to: input_port(&models, 0, input),
                span: self.span,
            });
        }

        let ping = self.control_event(Control::Ping);
        for (part, model) in models.iter().enumerate() {
            // The last part of a test has no output that a link takes.
            let links_stay_inside = part + 1 < models.len() || ends.ends_test;

            for (position, output) in model.interface().outputs.iter().enumerate() {
                let link = links.iter().find(|link| link.output.name.text == output.name.text);
                let to = match link {
                    Some(link) if links_stay_inside => input_port(&models, part + 1, &link.input),
                    _ if output.name.text == ping.name.text => {
                        input_port(&models, part, &self.control_event(Control::Pong))
                    }
                    _ => {
                        Port { part: None, event: declare(&mut interface.outputs, output.clone()) }
                    }
                };

                let from = Port { part: Some(part), event: EventId::new(position) };
                connections.push(Connection { from, to, span: self.span });
            }
        }

        let parts = (1usize..).zip(models).map(|(number, model)| Part {
            name: self.unused_name(&format!("step{number}")),
            index: None,
            model,
        });
        Model::System(Arc::new(System {
            name: self.name(name),
            doc: None,
            span: self.span,
            interface: Arc::new(interface),
            parts: parts.collect(),
            connections,
        }))
    }

    /// A link for each output under test, and last the one that starts the next part.
    fn links(&self) -> Vec<Link> {
        let mut links = Vec::new();
        for (position, under_test) in self.plan.interface.outputs.iter().enumerate() {
            links.push(Link { output: self.forwarded_event(position), input: under_test.clone() });
        }
        links.push(Link {
            output: self.control_event(Control::Next),
            input: self.control_event(Control::Start),
        });
        links
    }
}

fn input_port(models: &[Model], part: usize, input: &Event) -> Port {
    let event = find_event(&models[part].interface().inputs, input)
        .expect("each part has the inputs that it is sent");
    Port { part: Some(part), event }
}
