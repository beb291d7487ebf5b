//! A flow as a circulation diagram and as its rules, and the derivation of one sentence.

use super::diagram::{Diagram, Direction, Edge, Node, Pin, Shape};
use super::ink::{Dash, Ink};
use super::marks::{Marks, Target};
use super::text;
use crate::base::{Error, IndexMap, IndexSet};
use crate::semantics::lower::flow::{CompiledFlow, Notation, ParseNode, arrows, stated_shares};
use crate::semantics::model::{Flow, RuleId, Term, TermKind};

/// The derivation of a longer sentence runs to the right, so that its events form a column.
const MAX_EVENTS_IN_A_ROW: usize = 14;

/// Draws each event once, with an arrow to each event that can come next.
pub(crate) fn circulation(flow: &Flow, marks: &Marks) -> Result<Diagram, Error> {
    let arrows = arrows(&CompiledFlow::new(flow)?).ok_or_else(|| {
        Error::new(format!("flow `{}` is too large for a circulation diagram", flow.name))
            .help("use `--view rules`")
    })?;

    let notation = Notation::new(flow);
    let mut diagram = Diagram::new(format!("flow {}", flow.name));
    let start = diagram.add(Node::start());
    let mut nodes = EventNodes { marks, by_name: IndexMap::default(), end: None };

    for arrow in &arrows {
        let from = match arrow.from {
            Some(event) => nodes.event(&mut diagram, &notation.event_name(event), Shape::Round),
            None => start,
        };
        let to = match arrow.to {
            Some(event) => nodes.event(&mut diagram, &notation.event_name(event), Shape::Round),
            None => nodes.end(&mut diagram),
        };

        let mut edge = Edge::new(from, to);
        if let Some(share) = arrow.probability {
            edge.label = text::plain(&text::probability(share), Ink::Text);
        }
        diagram.connect(edge);
    }

    // A marked step may name an event that the flow does not have, which gets only an outline.
    for step in marks.steps() {
        let from = match step.from {
            Some(name) => nodes.event(&mut diagram, name, Shape::Outline),
            None => start,
        };
        let to = nodes.event(&mut diagram, step.to, Shape::Outline);
        diagram.connect(Edge::new(from, to).with_dash(Dash::Dashed).marked(Some(step.mark)));
    }

    diagram.explain("An arrow: what can come next. The rules may tie it to earlier events.");
    if arrows.iter().any(|arrow| arrow.probability.is_some()) {
        diagram.explain("A number: the share of departures that the rules give it.");
    }
    Ok(diagram)
}

/// The nodes of a circulation diagram. Each is added when an arrow first needs it.
struct EventNodes<'m> {
    marks: &'m Marks,
    by_name: IndexMap<String, usize>,
    end: Option<usize>,
}

impl EventNodes<'_> {
    /// `shape` counts only if the node is new.
    fn event(&mut self, diagram: &mut Diagram, name: &str, shape: Shape) -> usize {
        if let Some(&known) = self.by_name.get(name) {
            return known;
        }

        let node = diagram.add(Node::new(shape, text::name(name)).marked(self.marks.named(name)));
        self.by_name.insert(name.to_owned(), node);
        node
    }

    fn end(&mut self, diagram: &mut Diagram) -> usize {
        let add = || diagram.add(Node::new(Shape::End, text::plain("(end)", Ink::Muted)));
        *self.end.get_or_insert_with(add)
    }
}

/// Draws each rule as a card, with an arrow to each rule that it uses.
pub(crate) fn rules(flow: &Flow, marks: &Marks) -> Diagram {
    let mut diagram = Diagram::new(format!("rules of {}", flow.name));

    for (position, rule) in flow.rules.iter().enumerate() {
        let node = diagram.add(rule_card(flow, RuleId::new(position), marks));

        let mut used = IndexSet::default();
        for alternative in &rule.alternatives {
            collect_rules(&alternative.term, &mut used);
        }
        for other in used {
            diagram.connect(Edge::new(node, other.index()));
        }
    }

    if !diagram.edges.is_empty() {
        diagram.explain("An arrow: one rule uses the other.");
    }
    diagram
}

/// A rule's name and its alternatives. The card has the strongest tone of any of those.
fn rule_card(flow: &Flow, rule: RuleId, marks: &Marks) -> Node {
    let notation = Notation::new(flow);
    let alternatives = &flow.rules[rule.index()].alternatives;
    // If any alternative states a probability, all of them have a share. Otherwise none has.
    let mut shares = stated_shares(alternatives);

    let mut card = Node::new(Shape::Card, text::name(&notation.rule(rule)));
    for (position, alternative) in alternatives.iter().enumerate() {
        let sign = if position == 0 { '=' } else { '|' };
        let mut words = format!("{sign} {}", notation.term(&alternative.term));
        let share = shares.as_mut().and_then(Iterator::next);
        if let Some(share) = share {
            words += &format!(" @ {}", text::probability(share));
        }

        let mut entry = text::plain(&words, Ink::Text);
        if let Some(mark) = marks.on(Target::Alternative(rule, position)) {
            entry.extend(mark.rows());
            card.tone = card.tone.max(Some(mark.tone));
        }
        text::append(&mut card.rows, entry);
    }
    card
}

fn collect_rules(term: &Term, used: &mut IndexSet<RuleId>) {
    match &term.kind {
        TermKind::Empty | TermKind::Symbol(_) => {}
        TermKind::Rule(rule) => {
            used.insert(*rule);
        }
        TermKind::Sequence(terms) | TermKind::Interleave(terms) => {
            for term in terms {
                collect_rules(term, used);
            }
        }
        TermKind::Choice(alternatives) => {
            for alternative in alternatives {
                collect_rules(&alternative.term, used);
            }
        }
        TermKind::ZeroOrMore(term) | TermKind::OneOrMore(term) | TermKind::Optional(term) => {
            collect_rules(term, used);
        }
    }
}

/// Draws `trees`, which are one derivation of `sentence`, or two if it has several. `key` names
/// the object whose events those are.
pub(crate) fn derivation(flow: &Flow, key: &str, sentence: &[u32], trees: &[ParseNode]) -> Diagram {
    let what = if trees.len() > 1 { "two derivations" } else { "derivation" };
    let mut diagram = Diagram::new(format!("{what} of {key} in flow {}", flow.name));
    for tree in trees {
        add_tree(&mut diagram, Notation::new(flow), sentence, tree);
    }

    let is_long = sentence.len() > MAX_EVENTS_IN_A_ROW;
    diagram.direction = Some(if is_long { Direction::Right } else { Direction::Down });
    diagram.explain("Under an event: its place in the trace.");
    diagram
}

/// Adds a derivation tree, and returns the node of its root.
fn add_tree(
    diagram: &mut Diagram,
    notation: Notation<'_>,
    sentence: &[u32],
    tree: &ParseNode,
) -> usize {
    let (node, children) = match tree {
        ParseNode::Event(position) => {
            // All events stand in the last layer, where they spell out the sentence.
            let name = notation.event_name(sentence[*position]);
            let rows = text::captioned(&name, &(position + 1).to_string());
            return diagram.add(Node::new(Shape::Round, rows).pinned(Pin::Last));
        }
        ParseNode::Rule(rule, children) => {
            (Node::new(Shape::Box, text::name(&notation.rule(*rule))), children)
        }
        ParseNode::Group(term, children) => {
            (Node::new(Shape::Outline, text::plain(term, Ink::Text)), children)
        }
    };

    let root = diagram.add(node);
    for child in children {
        let child = add_tree(diagram, notation, sentence, child);
        diagram.connect(Edge::new(root, child));
    }
    root
}
