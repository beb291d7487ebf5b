//! Examples for hovers: a way into a state, and a sentence of a rule.

use super::Analysis;
use super::hover::code;
use crate::analysis::explore::{Run, Sampler, Search};
use crate::base::text::{counted, grouped};
use crate::base::{Name, Time, limits};
use crate::semantics::automata::grammar::Shortest;
use crate::semantics::lower::flow::{Lowered, Notation};
use crate::semantics::model::{Form, Model, StateId};
use crate::semantics::sim::{Network, Simulator};

impl Analysis {
    fn forms(&self) -> impl Iterator<Item = &Form> {
        self.checked.program.modules.iter().flat_map(|it| &it.items).map(|item| &item.form)
    }

    /// `None` if the machine has an error, or a parameter that is never given a value.
    pub(super) fn way_into(&self, state: &Name) -> Option<String> {
        let with_defaults = self.forms().filter_map(|form| match form {
            Form::Model(model) => Some(model),
            _ => None,
        });
        let mut models = with_defaults.chain(&self.checked.program.instances);
        let (model, machine, position) = models.find_map(|model| {
            let Model::Machine(machine) = model else { return None };
            Some((model, machine, machine.states.iter().position(|it| it.name == *state)?))
        })?;
        let arguments: Vec<String> = (machine.arguments.iter())
            .map(|it| code(&format!("{} = {}", it.name, it.value.show())))
            .collect();
        let way = way_into(&Network::new(model).ok()?, StateId::new(position))?;
        Some(match arguments.is_empty() || machine.initial.index() == position {
            true => format!("{way}."),
            false => format!("{way} (with {}).", arguments.join(", ")),
        })
    }

    pub(super) fn sentence_of(&self, rule: &Name) -> Option<String> {
        let (flow, position) = self.forms().find_map(|form| {
            let Form::Flow(flow) = form else { return None };
            Some((flow, flow.rules.iter().position(|it| it.is_own && it.name == *rule)?))
        })?;
        let mut lowered = Lowered::new(flow).ok()?;
        lowered.write_out_interleavings().ok()?;
        let grammar = lowered.grammar().trimmed(position as u32);
        if !grammar.productive()[position] {
            return Some("It has no sentence, since it can never finish.".into());
        }
        // The empty sentence shows little of a rule such as `(a b)*`.
        let (may_be_empty, longer) =
            (grammar.nullable()[position], grammar.without_empty_sentence());
        if !longer.productive()[longer.start as usize] {
            return Some("Its only sentence is the empty one.".into());
        }
        let Some(sentence) = Shortest::new(&longer).sample(limits::HOVER_EVENTS) else {
            return Some(format!("A sample would have over {} events.", limits::HOVER_EVENTS));
        };
        let sample = code(&Notation::new(flow).word(&sentence));
        let or_empty = if may_be_empty { " It may also be empty." } else { "" };
        Some(format!("Sample sentence: {sample}.{or_empty}"))
    }
}

/// The search is breadth-first, so no way has fewer inputs and timeouts.
fn way_into(network: &Network, state: StateId) -> Option<String> {
    let enters = |run: &Run| run.entered.iter().any(|&(_, entered)| entered == state);
    let (mut simulator, mut opening) = (Simulator::new(network), Run::default());
    simulator.reset(&mut opening).ok()?;
    if network.atoms[0].machine.initial == state || enters(&opening) {
        return Some("It is entered at the start".into());
    }
    let mut search = Search::new(vec![Simulator::new(network)], Sampler::for_proofs())?;
    search.start(vec![simulator.config()]);
    let mut way = None;
    let is_finished = search.run_until(limits::HOVER_STEPS, |edge, runs| {
        if way.is_none() && enters(&runs[0]) {
            way = Some(edge.clone());
        }
        way.is_some()
    });
    let Some(edge) = way else {
        return Some(match is_finished && search.is_exact {
            true => "No run enters it".into(),
            false if is_finished => {
                "No way in was found with the field values that were tried".into()
            }
            false => format!(
                "No way in was found in {} ({} steps)",
                counted(search.explored(), "situation"),
                grouped(limits::HOVER_STEPS)
            ),
        });
    };
    let steps = search.script(&edge, Time::NANOSECOND)?.outline(network.interface());
    let heading = if search.is_exact { "Shortest way in" } else { "A way in" };
    Some(format!("{heading}: {}", code(&steps.join(", "))))
}
