//! A property as the ties between its events.

use super::diagram::{Diagram, Edge, Node, Shape};
use super::ink::Ink;
use super::marks::{Marks, Target};
use super::text;
use crate::base::IndexMap;
use crate::semantics::model::{Claim, Property};

/// Draws each line as a card between its earlier event and its later ones.
pub(crate) fn ties(property: &Property, marks: &Marks) -> Diagram {
    let mut diagram = Diagram::new(format!("property {}", property.name));
    let mut event_nodes = IndexMap::default();

    for (position, line) in property.lines.iter().enumerate() {
        let card = Node::new(Shape::Card, text::plain(&line.text, Ink::Text));
        let card = diagram.add(card.marked(marks.on(Target::Claim(position))));

        // Arrows follow time, and this kind of line names its later event first.
        let mut patterns = property.patterns(&line.claim);
        if matches!(line.claim, Claim::RequireEarlier { .. }) {
            patterns.reverse();
        }

        for (rank, pattern) in patterns.into_iter().enumerate() {
            let event = *event_nodes.entry(pattern.event).or_insert_with(|| {
                let name = property.events[pattern.event].event.name.as_str();
                diagram.add(Node::new(Shape::Outline, text::name(name)).marked(marks.named(name)))
            });
            let edge = if rank == 0 { Edge::new(event, card) } else { Edge::new(card, event) };
            diagram.connect(edge);
        }
    }

    if !event_nodes.is_empty() {
        diagram.explain("Arrows lead from a line's earlier event to its later ones.");
    }
    diagram
}
