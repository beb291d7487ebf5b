//! The derivations of a sentence, in the flow's own terms.
//!
//! The grammar's trees have a node for every bracket and for every turn of a repetition. Here they
//! are flattened again, so that they show the rules as they were written.

use super::{Form, LoweredFlow, Notation};
use crate::base::OverBudget;
use crate::semantics::automata::grammar::{Symbol, Tree, derivations};
use crate::semantics::model::RuleId;

/// A node of a parse tree.
#[derive(PartialEq)]
pub(crate) enum ParseNode {
    /// A position in the sentence.
    Event(usize),
    Rule(RuleId, Vec<ParseNode>),
    /// A repetition with its turns, or `&` with its operands.
    Group(String, Vec<ParseNode>),
}

/// The parse trees of a sentence: none, one, or two if it has several.
pub(crate) fn parse_trees(
    lowered: &LoweredFlow<'_>,
    sentence: &[u32],
) -> Result<Vec<ParseNode>, OverBudget> {
    let positions: Vec<usize> = (0..sentence.len()).collect();
    let mut roots = Vec::new();
    for which in 0..2 {
        let reader = Reader { lowered, sentence, which };
        roots.extend(reader.derive(0, &positions)?);
    }
    roots.dedup();
    Ok(roots)
}

struct Reader<'a, 'm> {
    lowered: &'a LoweredFlow<'m>,
    sentence: &'a [u32],
    /// Which derivation to take where there are two.
    which: usize,
}

impl Reader<'_, '_> {
    /// The nodes by which a part derives the events at these positions of the sentence.
    fn derive(&self, part: u32, positions: &[usize]) -> Result<Vec<ParseNode>, OverBudget> {
        let word: Vec<u32> = positions.iter().map(|&position| self.sentence[position]).collect();
        let trees = derivations(self.lowered.grammar(), part, &word)?;
        match trees.get(self.which).or(trees.first()) {
            Some(tree) => self.read(tree, positions),
            None => Ok(Vec::new()),
        }
    }

    /// The nodes for a tree, whose ranges are indices into `positions`.
    fn read(&self, tree: &Tree, positions: &[usize]) -> Result<Vec<ParseNode>, OverBudget> {
        let production = self.lowered.grammar().production(tree.production);
        let part = self.lowered.parts[production.head as usize];
        let children = match part.form {
            Form::Interleave(_) => self.read_operands(tree, positions)?,
            _ => self.read_body(tree, positions)?,
        };

        let Some(term) = part.term else { return Ok(vec![ParseNode::Rule(part.rule, children)]) };
        Ok(match part.form {
            // Brackets and `?` leave no node of their own.
            Form::Choice(_) | Form::Optional(_) | Form::Operand(_) => children,
            Form::ZeroOrMore(_) | Form::OneOrMore(_) | Form::Interleave(_) => {
                let label = Notation::new(self.lowered.flow).term(term);
                vec![ParseNode::Group(label, children)]
            }
        })
    }

    /// The tree of an `&` says only which operand took each event, so each operand is parsed again.
    fn read_operands(
        &self,
        tree: &Tree,
        positions: &[usize],
    ) -> Result<Vec<ParseNode>, OverBudget> {
        let mut children = Vec::new();
        for (operand, taken) in self.lowered.operands(tree, positions) {
            children.extend(self.derive(operand, &taken)?);
        }
        Ok(children)
    }

    fn read_body(&self, tree: &Tree, positions: &[usize]) -> Result<Vec<ParseNode>, OverBudget> {
        let production = self.lowered.grammar().production(tree.production);
        let mut children = Vec::new();
        let mut subtrees = tree.children.iter();
        let mut next_event = tree.range.start;

        for slot in &production.body {
            let subtree = match slot.symbol {
                Symbol::Terminal(_) => None,
                Symbol::Nonterminal(_) => subtrees.next(),
            };
            let Some(subtree) = subtree else {
                children.push(ParseNode::Event(positions[next_event]));
                next_event += 1;
                continue;
            };

            // A repetition is `N = N x`. Its earlier turns go into the same group as this one.
            let mut nodes = self.read(subtree, positions)?;
            let is_recursive = slot.symbol == Symbol::Nonterminal(production.head);
            match &mut nodes[..] {
                [ParseNode::Group(_, turns)] if is_recursive => children.append(turns),
                _ => children.append(&mut nodes),
            }
            next_event = subtree.range.end;
        }
        Ok(children)
    }
}
