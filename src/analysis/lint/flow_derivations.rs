//! Two derivations of a sentence, drawn in the flow's own names.

use crate::base::text::listed;
use crate::semantics::automata::grammar::{Tree, derivations};
use crate::semantics::lower::flow::{Form, Lowered, Notation, Part};

pub(super) struct Drawing<'m> {
    pub trees: [String; 2],
    /// Where the derivations part, and the last part on the way there that is the flow's own.
    pub parting: Part<'m>,
    pub last_own: Part<'m>,
}

/// A use of a part of the flow. A repetition has its turns as children, and `&` its operands.
#[derive(PartialEq)]
struct Node {
    part: u32,
    /// The alternative taken. For a repetition, the number of turns.
    choice: u32,
    /// The positions in the sentence that it derives.
    positions: Vec<usize>,
    children: Vec<Node>,
}

/// `None` if they are too large.
pub(super) fn draw<'m>(lowered: &Lowered<'m>, sentence: &[u32]) -> Option<Drawing<'m>> {
    let positions: Vec<usize> = (0..sentence.len()).collect();
    let artist = Artist { lowered, sentence };
    let [first, second] = [0, 1].map(|which| artist.derive(0, &positions, which));
    let (first, second) = (first?, second?);
    let mut way = vec![(&first, &second)];
    while let Some(&(a, b)) = way.last().filter(|(a, b)| a.agrees_at_top(b)) {
        way.push(a.children.iter().zip(&b.children).find(|(a, b)| a != b)?);
    }
    let mut parts = way.iter().rev().map(|(node, _)| lowered.parts[node.part as usize]);
    let parting = parts.clone().next()?;
    let last_own = parts.find(|part| lowered.flow.rules[part.rule].is_own)?;
    let trees = [
        artist.text("one derivation:", &first, &second),
        artist.text("the other:", &second, &first),
    ];
    Some(Drawing { trees, parting, last_own })
}

impl Node {
    fn agrees_at_top(&self, other: &Self) -> bool {
        let ranges = |node: &'_ Self| {
            node.children.iter().map(|child| child.positions.clone()).collect::<Vec<_>>()
        };
        (self.part, self.choice) == (other.part, other.choice) && ranges(self) == ranges(other)
    }
}

struct Artist<'a, 'm> {
    lowered: &'a Lowered<'m>,
    sentence: &'a [u32],
}

impl Artist<'_, '_> {
    fn word(&self, positions: &[usize]) -> Vec<u32> {
        positions.iter().map(|&at| self.sentence[at]).collect()
    }

    /// The first (0) or the second (1) derivation, or the only one.
    fn derive(&self, part: u32, positions: &[usize], which: usize) -> Option<Node> {
        let trees = derivations(self.lowered.grammar(), part, &self.word(positions)).ok()?;
        self.node(trees.get(which).or(trees.first())?, positions, which)
    }

    fn node(&self, tree: &Tree, positions: &[usize], which: usize) -> Option<Node> {
        let (parts, grammar) = (&self.lowered.parts, self.lowered.grammar());
        let production = grammar.production(tree.production);
        let (part, mut choice) = (production.head, production.rank);
        let mut children = Vec::new();
        if let Form::Interleave(_) = parts[part as usize].form {
            for (inner, own) in self.lowered.operands(tree, positions) {
                children.push(self.derive(inner, &own, which)?);
            }
        } else {
            for child in &tree.children {
                children.push(self.node(child, positions, which)?);
            }
        }
        match (parts[part as usize].form, choice) {
            (Form::ZeroOrMore(_) | Form::OneOrMore(_), 0) => {
                let earlier = children.remove(0);
                choice = earlier.choice + 1;
                children.splice(..0, earlier.children);
            }
            (Form::ZeroOrMore(_), _) => choice = 0,
            _ => {}
        }
        Some(Node { part, choice, positions: positions[tree.range.clone()].to_vec(), children })
    }

    fn text(&self, title: &str, root: &Node, other: &Node) -> String {
        let mut rows = Vec::new();
        self.rows(root, Some(other), ["", ""], false, &mut rows);
        let width = rows.iter().map(|(label, _)| label.chars().count()).max().unwrap_or(0);
        let lines = rows.iter().map(|(label, events)| format!("\n{label:width$}  {events}"));
        std::iter::once(title.to_owned()).chain(lines).collect()
    }

    /// What the other derivation has too is drawn without its inside.
    fn rows(
        &self,
        node: &Node,
        other: Option<&Node>,
        [branch, indent]: [&str; 2],
        is_mixed: bool,
        rows: &mut Vec<(String, String)>,
    ) {
        let mut events = Notation::new(self.lowered.flow).word(&self.word(&node.positions));
        if is_mixed && !node.positions.is_empty() {
            events += &format!(" (at {})", listed(node.positions.iter().map(|at| at + 1), "and"));
        }
        rows.push((format!("{branch}{}", self.label(node)), format!("⇒ {events}")));
        if other == Some(node) {
            return;
        }
        let is_mixed = matches!(self.lowered.parts[node.part as usize].form, Form::Interleave(_));
        for (at, child) in node.children.iter().enumerate() {
            let [branch, below] = if at + 1 == node.children.len() {
                ["└─ ", "   "]
            } else {
                ["├─ ", "│  "]
            };
            let counterpart = other.and_then(|other| other.children.get(at));
            let prefixes = [format!("{indent}{branch}"), format!("{indent}{below}")];
            self.rows(child, counterpart, [&prefixes[0], &prefixes[1]], is_mixed, rows);
        }
    }

    fn label(&self, node: &Node) -> String {
        let (flow, part) = (self.lowered.flow, self.lowered.parts[node.part as usize]);
        let notation = Notation::new(flow);
        let own = part.term.map_or_else(|| notation.rule(part.rule), |term| notation.term(term));
        match (part.form, node.choice) {
            (Form::Choice(alternatives), choice) => {
                let taken = notation.term(&alternatives[choice as usize].term);
                let has_twin =
                    alternatives.iter().filter(|it| notation.term(&it.term) == taken).count() > 1;
                let number =
                    if has_twin { format!(" (alternative {})", choice + 1) } else { String::new() };
                format!("{own}{} {taken}{number}", if part.term.is_some() { ", as" } else { " =" })
            }
            (Form::Optional(_), 0) => format!("{own}, taken"),
            (Form::Optional(_), _) | (Form::ZeroOrMore(_), 0) => format!("{own}, left out"),
            (Form::ZeroOrMore(_) | Form::OneOrMore(_), 1) => format!("{own}, once"),
            (Form::ZeroOrMore(_) | Form::OneOrMore(_), turns) => format!("{own}, {turns} times"),
            (Form::Interleave(_) | Form::Operand(_), _) => own,
        }
    }
}
