//! Writes out each `&` of a flow as plain productions, and finds its operands again in a tree.

use super::productions::Origin;
use super::{Form, LoweredFlow, Part, Unusable};
use crate::base::limits::INTERLEAVE_WORK;
use crate::base::{Budget, IndexMap};
use crate::semantics::automata::grammar::{Grammar, NotInterleaved, Tree, components, interleave};

impl LoweredFlow<'_> {
    /// Makes the grammar in which each `&` has every interleaving of its operands.
    pub(crate) fn write_out_interleavings(&mut self) -> Result<(), Unusable> {
        if !self.parts.iter().any(is_interleaving) {
            return Ok(());
        }
        let grammar = self.interleaved.insert(self.written.clone());
        let mut budget = Budget::new(INTERLEAVE_WORK);

        // A component comes after those that it uses, so an outer `&` finds plain productions.
        for component in components(&self.written) {
            let members = component.iter().copied();
            let first =
                members.filter(|&member| is_interleaving(&self.parts[member as usize])).min();
            let Some(head) = first else { continue };

            // An `&` uses only its operands, so in a larger component one of them leads back to it.
            let Part { span, rule, .. } = self.parts[head as usize];
            if component.len() > 1 {
                return Err(Unusable::RecursiveOperand(span, rule));
            }

            write_out(grammar, head, &mut self.origins, &mut budget).map_err(|why| match why {
                NotInterleaved::SelfEmbedding(nested) => {
                    Unusable::NestedOperand(span, self.parts[nested as usize].rule)
                }
                NotInterleaved::TooLarge => Unusable::TooManyInterleavings(span),
            })?;
        }
        Ok(())
    }

    /// For a derivation of `&`, the nonterminal of each operand with those of `positions` that it
    /// takes. The written-out productions do not keep how an operand derives its events.
    pub(crate) fn operands(&self, tree: &Tree, positions: &[usize]) -> Vec<(u32, Vec<usize>)> {
        let head = self.grammar().production(tree.production).head;
        let sequence = self.written.production(self.written.alternatives(head)[0]);
        let mut operands: Vec<_> =
            sequence.nonterminals().map(|nonterminal| (nonterminal, Vec::new())).collect();

        // The tree is a chain of productions `State = event Next`, and then an empty one.
        for step in std::iter::successors(Some(tree), |step| step.children.first()) {
            let origin = self.grammar().production(step.production).origin;
            if let Some(operand) = self.origins[origin as usize].operand
                && let Some((_, taken)) = operands.get_mut(operand)
            {
                taken.push(positions[step.range.start]);
            }
        }
        operands
    }
}

fn is_interleaving(part: &Part<'_>) -> bool {
    matches!(part.form, Form::Interleave(_))
}

/// Writes out one `&`. Its steps get one new origin for each operand and rule.
fn write_out(
    grammar: &mut Grammar,
    head: u32,
    origins: &mut Vec<Origin>,
    budget: &mut Budget,
) -> Result<(), NotInterleaved> {
    let mut known = IndexMap::default();
    interleave(grammar, head, budget, |operand, old_origin| {
        let rule = origins[old_origin as usize].rule;
        *known.entry((operand, rule)).or_insert_with(|| {
            origins.push(Origin { rule, operand: Some(operand) });
            origins.len() as u32 - 1
        })
    })
}
