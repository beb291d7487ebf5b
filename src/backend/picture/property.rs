//! A property as the ties between its events.

use super::canvas::Ink;
use super::diagram::{Diagram, Edge, Node, Shape};
use super::marks::{Marks, Target};
use super::text;
use crate::base::IndexMap;
use crate::semantics::model::{Claim, Property};

/// Each line is a card between the event that sets it off and those that it waits for.
pub(crate) fn ties(property: &Property, marks: &Marks) -> Diagram {
    let mut diagram = Diagram::new(format!("property {}", property.name));
    let mut events = IndexMap::default();
    for (at, line) in property.lines.iter().enumerate() {
        let card = Node::new(Shape::Card, text::plain(&line.text, Ink::Text));
        let card = diagram.add(card.marked(marks.on(Target::Claim(at))));
        let mut patterns = property.patterns(&line.claim);
        if matches!(line.claim, Claim::RequireEarlier { .. }) {
            patterns.reverse();
        }
        for (position, pattern) in patterns.into_iter().enumerate() {
            let event = *events.entry(pattern.event).or_insert_with(|| {
                let name = property.events[pattern.event].event.name.as_str();
                diagram.add(Node::new(Shape::Outline, text::name(name)).marked(marks.named(name)))
            });
            let (from, to) = if position == 0 { (event, card) } else { (card, event) };
            diagram.connect(Edge::new(from, to, Vec::new()));
        }
    }
    if !events.is_empty() {
        diagram.key = vec!["Arrows lead from a line's earlier event to its later ones.".to_owned()];
    }
    diagram
}
