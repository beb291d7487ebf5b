//! A flow as a circulation diagram and as its rules, and the derivation of one sentence.

use super::canvas::Ink;
use super::diagram::{Diagram, Direction, Edge, Node, Pin, Shape};
use super::marks::{Marks, Target};
use super::{probability, text};
use crate::base::{Error, IndexMap, IndexSet};
use crate::semantics::lower::flow::{Derived, Notation, Program, arrows, stated_shares};
use crate::semantics::model::{Flow, RuleId, Term, TermKind};

pub(crate) fn circulation(flow: &Flow, marks: &Marks) -> Result<Diagram, Error> {
    let arrows = arrows(&Program::new(flow)?).ok_or_else(|| {
        Error::new(format!("flow `{}` is too large for a circulation diagram", flow.name))
            .help("use `--view rules`")
    })?;
    let mut diagram = Diagram::new(format!("flow {}", flow.name));
    let start = diagram.add(Node::new(Shape::Start, Vec::new()));
    let (notation, mut events, mut end) = (Notation::new(flow), IndexMap::default(), None);
    let mut node_of = |diagram: &mut Diagram, name: String, shape| {
        *events.entry(name).or_insert_with_key(|name: &String| {
            diagram.add(Node::new(shape, text::name(name)).marked(marks.named(name)))
        })
    };
    for arrow in &arrows {
        let [from, to] = [arrow.from, arrow.to]
            .map(|it| it.map(|it| node_of(&mut diagram, notation.event_name(it), Shape::Round)));
        let to = to.unwrap_or_else(|| {
            let node = Node::new(Shape::End, text::plain("(end)", Ink::Muted));
            *end.get_or_insert_with(|| diagram.add(node))
        });
        let label = arrow.probability.map(|it| text::plain(&probability(it), Ink::Text));
        diagram.connect(Edge::new(from.unwrap_or(start), to, label.unwrap_or_default()));
    }
    for (from, to, mark) in marks.steps() {
        let mut node = |name: &str| node_of(&mut diagram, name.to_owned(), Shape::Outline);
        let (from, to) = (from.map_or(start, &mut node), node(to));
        diagram.connect(Edge::new(from, to, Vec::new()).dashed(true).marked(Some(mark)));
    }
    diagram.key =
        vec!["An arrow: what can come next. The rules may tie it to earlier events.".to_owned()];
    if arrows.iter().any(|arrow| arrow.probability.is_some()) {
        diagram.key.push("A number: the share of departures that the rules give it.".to_owned());
    }
    Ok(diagram)
}

pub(crate) fn rules(flow: &Flow, marks: &Marks) -> Diagram {
    let (mut diagram, notation) =
        (Diagram::new(format!("rules of {}", flow.name)), Notation::new(flow));
    for (at, rule) in flow.rules.iter().enumerate() {
        let mut rows = text::name(&notation.rule(RuleId::new(at)));
        let mut shares = stated_shares(&rule.alternatives);
        let (mut used, mut tone) = (IndexSet::default(), None);
        for (position, alternative) in rule.alternatives.iter().enumerate() {
            let share = shares.as_mut().and_then(Iterator::next);
            let share = share.map(|it| format!(" @ {}", probability(it))).unwrap_or_default();
            let (sign, term) =
                (if position == 0 { '=' } else { '|' }, notation.term(&alternative.term));
            let mut entry = text::plain(&format!("{sign} {term}{share}"), Ink::Text);
            if let Some(mark) = marks.on(Target::Alternative(RuleId::new(at), position)) {
                entry.extend(mark.rows());
                tone = tone.max(Some(mark.tone));
            }
            text::append(&mut rows, entry);
            rules_in(&alternative.term, &mut used);
        }
        diagram.add(Node { tone, ..Node::new(Shape::Card, rows) });
        used.into_iter().for_each(|to| diagram.connect(Edge::new(at, to, Vec::new())));
    }
    if !diagram.edges.is_empty() {
        diagram.key = vec!["An arrow: one rule uses the other.".to_owned()];
    }
    diagram
}

fn rules_in(term: &Term, used: &mut IndexSet<usize>) {
    match &term.kind {
        TermKind::Empty | TermKind::Symbol(_) => {}
        TermKind::Rule(rule) => _ = used.insert(rule.index()),
        TermKind::Sequence(terms) | TermKind::Interleave(terms) => {
            terms.iter().for_each(|term| rules_in(term, used))
        }
        TermKind::Choice(choices) => choices.iter().for_each(|it| rules_in(&it.term, used)),
        TermKind::ZeroOrMore(term) | TermKind::OneOrMore(term) | TermKind::Optional(term) => {
            rules_in(term, used)
        }
    }
}

/// `trees` are one derivation of `sentence`, or two if it has several.
pub(crate) fn derivation(flow: &Flow, key: &str, sentence: &[u32], trees: &[Derived]) -> Diagram {
    fn add(diagram: &mut Diagram, names: (Notation<'_>, &[u32]), tree: &Derived) -> usize {
        let (notation, sentence) = names;
        let (node, children) = match tree {
            Derived::Event(at) => {
                let name = text::name(&notation.event_name(sentence[*at]));
                let rows = [name, text::plain(&(at + 1).to_string(), Ink::Muted)].concat();
                return diagram.add(Node::new(Shape::Round, rows).pinned(Pin::Last));
            }
            Derived::Rule(rule, children) => {
                (Node::new(Shape::Box, text::name(&notation.rule(*rule))), children)
            }
            Derived::Group(term, children) => {
                (Node::new(Shape::Outline, text::plain(term, Ink::Text)), children)
            }
        };
        let from = diagram.add(node);
        for child in children {
            let to = add(diagram, names, child);
            diagram.connect(Edge::new(from, to, Vec::new()));
        }
        from
    }
    let count = if trees.len() > 1 { "two derivations" } else { "derivation" };
    let mut diagram = Diagram::new(format!("{count} of {key} in flow {}", flow.name));
    trees.iter().for_each(|tree| _ = add(&mut diagram, (Notation::new(flow), sentence), tree));
    diagram.direction = Some(if sentence.len() > 14 { Direction::Right } else { Direction::Down });
    diagram.key = vec!["Under an event: its place in the trace.".to_owned()];
    diagram
}
