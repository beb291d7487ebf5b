//! Two derivations of a sentence, drawn in the flow's own names.

use crate::base::text::listed;
use crate::semantics::automata::grammar::{Tree, derivations};
use crate::semantics::lower::flow::{Form, LoweredFlow, Notation, Part};

pub(super) struct Drawing<'m> {
    pub trees: [String; 2],
    /// The part of the flow in which the derivations first differ.
    pub divergence: Part<'m>,
    /// The last part on the way there that is written in this flow, and not copied from another.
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
pub(super) fn draw<'m>(lowered: &LoweredFlow<'m>, sentence: &[u32]) -> Option<Drawing<'m>> {
    let positions: Vec<usize> = (0..sentence.len()).collect();
    let drawer = Drawer { lowered, sentence };
    let [first, second] = [0, 1].map(|which| drawer.derive(0, &positions, which));
    let first = first?;
    let second = second?;

    let path = path_to_divergence(&first, &second)?;
    let mut parts = path.iter().rev().map(|node| lowered.parts[node.part as usize]);
    let divergence = parts.clone().next()?;
    let last_own = parts.find(|part| lowered.flow.rules[part.rule].is_own)?;

    let trees = [
        drawer.text("one derivation:", &first, &second),
        drawer.text("the other:", &second, &first),
    ];
    Some(Drawing { trees, divergence, last_own })
}

/// The nodes of `ours` from the root down to the first that is derived in another way in `theirs`.
/// `None` if the two trees are equal.
fn path_to_divergence<'n>(mut ours: &'n Node, mut theirs: &'n Node) -> Option<Vec<&'n Node>> {
    let mut path = vec![ours];
    while ours.agrees_at_top(theirs) {
        let mut children = ours.children.iter().zip(&theirs.children);
        (ours, theirs) = children.find(|(ours, theirs)| ours != theirs)?;
        path.push(ours);
    }
    Some(path)
}

impl Node {
    /// Whether both take the same alternative, and divide the events among their children alike.
    fn agrees_at_top(&self, other: &Self) -> bool {
        let ours = self.children.iter().map(|child| &child.positions);
        let theirs = other.children.iter().map(|child| &child.positions);
        self.part == other.part && self.choice == other.choice && ours.eq(theirs)
    }
}

/// One line of a drawn tree.
struct Row {
    /// The branches of the tree, and the part of the flow.
    label: String,
    events: String,
}

/// Where a node stands in a drawn tree.
#[derive(Clone, Copy, Default)]
struct Place<'p> {
    /// What stands before the node itself.
    branch: &'p str,
    /// What stands before the branches of its children.
    indent: &'p str,
    /// Whether it is an operand of `&`, whose events need not stand together.
    is_interleaved: bool,
}

struct Drawer<'a, 'm> {
    lowered: &'a LoweredFlow<'m>,
    sentence: &'a [u32],
}

impl Drawer<'_, '_> {
    fn word(&self, positions: &[usize]) -> Vec<u32> {
        positions.iter().map(|&position| self.sentence[position]).collect()
    }

    /// The first (0) or the second (1) derivation, or the only one.
    fn derive(&self, part: u32, positions: &[usize], which: usize) -> Option<Node> {
        let trees = derivations(self.lowered.grammar(), part, &self.word(positions)).ok()?;
        self.node(trees.get(which).or(trees.first())?, positions, which)
    }

    fn node(&self, tree: &Tree, positions: &[usize], which: usize) -> Option<Node> {
        let production = self.lowered.grammar().production(tree.production);
        let part = production.head;
        let form = self.lowered.parts[part as usize].form;

        // The productions of an `&` are its written-out product, so each operand is parsed anew.
        let mut children = Vec::new();
        if let Form::Interleave(_) = form {
            for (operand, own_positions) in self.lowered.operands(tree, positions) {
                children.push(self.derive(operand, &own_positions, which)?);
            }
        } else {
            for child in &tree.children {
                children.push(self.node(child, positions, which)?);
            }
        }

        // A repetition is left-recursive: its first production is the earlier turns and one more.
        // The earlier turns are lifted to be children of this node.
        let mut choice = production.rank;
        match (form, production.rank) {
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
        self.add_rows(root, Some(other), Place::default(), &mut rows);
        let width = rows.iter().map(|row| row.label.chars().count()).max().unwrap_or(0);

        let mut text = title.to_owned();
        for Row { label, events } in rows {
            text += &format!("\n{label:width$}  ⇒ {events}");
        }
        text
    }

    /// `other` is the node in the same place of the other derivation.
    fn add_rows(&self, node: &Node, other: Option<&Node>, place: Place<'_>, rows: &mut Vec<Row>) {
        let mut events = Notation::new(self.lowered.flow).word(&self.word(&node.positions));
        if place.is_interleaved && !node.positions.is_empty() {
            let numbers = node.positions.iter().map(|position| position + 1);
            events += &format!(" (at {})", listed(numbers, "and"));
        }
        rows.push(Row { label: format!("{}{}", place.branch, self.label(node)), events });

        // What both derivations share is drawn without its inside, so that the difference stands out.
        if other == Some(node) {
            return;
        }

        let is_interleaved =
            matches!(self.lowered.parts[node.part as usize].form, Form::Interleave(_));
        for (index, child) in node.children.iter().enumerate() {
            let is_last = index + 1 == node.children.len();
            let branch = format!("{}{}", place.indent, if is_last { "└─ " } else { "├─ " });
            let indent = format!("{}{}", place.indent, if is_last { "   " } else { "│  " });

            let counterpart = other.and_then(|other| other.children.get(index));
            let place = Place { branch: &branch, indent: &indent, is_interleaved };
            self.add_rows(child, counterpart, place, rows);
        }
    }

    fn label(&self, node: &Node) -> String {
        let part = self.lowered.parts[node.part as usize];
        let notation = Notation::new(self.lowered.flow);
        let own = part.term.map_or_else(|| notation.rule(part.rule), |term| notation.term(term));

        match (part.form, node.choice) {
            (Form::Choice(alternatives), choice) => {
                let taken = notation.term(&alternatives[choice as usize].term);
                let link = if part.term.is_some() { ", as" } else { " =" };
                let mut label = format!("{own}{link} {taken}");

                // Two alternatives that are written alike differ only by their numbers.
                let alike = alternatives.iter().filter(|other| notation.term(&other.term) == taken);
                if alike.count() > 1 {
                    label += &format!(" (alternative {})", choice + 1);
                }
                label
            }
            (Form::Optional(_), 0) => format!("{own}, taken"),
            (Form::Optional(_), _) | (Form::ZeroOrMore(_), 0) => format!("{own}, left out"),
            (Form::ZeroOrMore(_) | Form::OneOrMore(_), 1) => format!("{own}, once"),
            (Form::ZeroOrMore(_) | Form::OneOrMore(_), turns) => format!("{own}, {turns} times"),
            (Form::Interleave(_) | Form::Operand(_), _) => own,
        }
    }
}
