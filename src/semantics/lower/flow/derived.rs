//! The derivations of a sentence, in the flow's own terms.

use super::{Form, Lowered, Notation};
use crate::base::OverBudget;
use crate::semantics::automata::grammar::{Symbol, Tree, derivations};
use crate::semantics::model::RuleId;

#[derive(PartialEq)]
pub(crate) enum Derived {
    /// A position in the sentence.
    Event(usize),
    Rule(RuleId, Vec<Derived>),
    /// A repetition with its turns, or `&` with its operands.
    Group(String, Vec<Derived>),
}

/// None, one, or two of several.
pub(crate) fn derived(lowered: &Lowered<'_>, sentence: &[u32]) -> Result<Vec<Derived>, OverBudget> {
    let positions: Vec<usize> = (0..sentence.len()).collect();
    let mut roots = Vec::new();
    for which in 0..2 {
        roots.extend(Reader { lowered, sentence, which }.derive(0, &positions)?);
    }
    roots.dedup();
    Ok(roots)
}

struct Reader<'a, 'm> {
    lowered: &'a Lowered<'m>,
    sentence: &'a [u32],
    /// Which derivation to take where there are two.
    which: usize,
}

impl Reader<'_, '_> {
    fn derive(&self, part: u32, positions: &[usize]) -> Result<Vec<Derived>, OverBudget> {
        let word: Vec<u32> = positions.iter().map(|&at| self.sentence[at]).collect();
        let trees = derivations(self.lowered.grammar(), part, &word)?;
        trees
            .get(self.which)
            .or(trees.first())
            .map_or(Ok(Vec::new()), |it| self.read(it, positions))
    }

    /// Brackets and `?` leave no node of their own.
    fn read(&self, tree: &Tree, positions: &[usize]) -> Result<Vec<Derived>, OverBudget> {
        let production = self.lowered.grammar().production(tree.production);
        let (part, mut children) = (self.lowered.parts[production.head as usize], Vec::new());
        if let Form::Interleave(_) = part.form {
            for (operand, own) in self.lowered.operands(tree, positions) {
                children.extend(self.derive(operand, &own)?);
            }
        } else {
            let (mut inner, mut at) = (tree.children.iter(), tree.range.start);
            for slot in &production.body {
                match slot.nonterminal().and_then(|_| inner.next()) {
                    Some(child) => {
                        let mut read = self.read(child, positions)?;
                        let is_earlier_turns = slot.symbol == Symbol::Nonterminal(production.head);
                        match &mut read[..] {
                            [Derived::Group(_, turns)] if is_earlier_turns => {
                                children.append(turns)
                            }
                            _ => children.append(&mut read),
                        }
                        at = child.range.end;
                    }
                    None => {
                        children.push(Derived::Event(positions[at]));
                        at += 1;
                    }
                }
            }
        }
        Ok(match (part.term, part.form) {
            (None, _) => vec![Derived::Rule(part.rule, children)],
            (Some(_), Form::Choice(_) | Form::Optional(_) | Form::Operand(_)) => children,
            (Some(term), _) => {
                vec![Derived::Group(Notation::new(self.lowered.flow).term(term), children)]
            }
        })
    }
}
