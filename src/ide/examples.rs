//! Examples for hovers: a way into a state, and a sentence of a rule.

use super::Analysis;
use super::hover::inline_code;
use crate::analysis::explore::{Run, Sampler, Search};
use crate::base::text::{counted, grouped};
use crate::base::{Name, Time, limits};
use crate::semantics::automata::grammar::Shortest;
use crate::semantics::lower::flow::{LoweredFlow, Notation};
use crate::semantics::model::{Form, Model, StateId};
use crate::semantics::sim::{Network, Simulator};

impl Analysis {
    /// The items of all files that have no errors.
    fn forms(&self) -> impl Iterator<Item = &Form> {
        let items = self.program().modules.iter().flat_map(|module| &module.items);
        items.map(|item| &item.form)
    }

    /// Says how a run can enter a state. `None` if the machine has an error, or a parameter that is
    /// never given a value.
    pub(super) fn way_into(&self, state: &Name) -> Option<String> {
        // A machine with its default arguments is preferred to an instance with other arguments.
        let with_defaults = self.forms().filter_map(|form| match form {
            Form::Model(model) => Some(model),
            _ => None,
        });

        for model in with_defaults.chain(&self.program().instances) {
            let Model::Machine(machine) = model else { continue };
            let Some(position) = machine.states.iter().position(|own| own.name == *state) else {
                continue;
            };

            let network = Network::new(model).ok()?;
            let way = search_way_into(&network, StateId::new(position))?;

            // The way into any state but the initial one may depend on the arguments.
            if machine.arguments.is_empty() || machine.initial.index() == position {
                return Some(format!("{way}."));
            }
            let mut arguments = Vec::new();
            for argument in &machine.arguments {
                let assignment = format!("{} = {}", argument.name, argument.value.show());
                arguments.push(inline_code(&assignment));
            }
            return Some(format!("{way} (with {}).", arguments.join(", ")));
        }
        None
    }

    /// Gives a shortest sequence of events that a rule matches, other than the empty one, or says
    /// why there is none. `None` if the flow has an error, or cannot be made a plain grammar.
    pub(super) fn sentence_of(&self, rule: &Name) -> Option<String> {
        let (flow, position) = self.forms().find_map(|form| {
            let Form::Flow(flow) = form else { return None };
            let position = flow.rules.iter().position(|own| own.is_own && own.name == *rule)?;
            Some((flow, position))
        })?;

        let mut lowered = LoweredFlow::new(flow).ok()?;
        lowered.write_out_interleavings().ok()?;
        let grammar = lowered.grammar().trimmed(position as u32);
        if !grammar.productive()[position] {
            return Some("It has no sentence, since it can never finish.".into());
        }

        // The empty sentence shows little of a rule such as `(a b)*`, so it is only mentioned.
        let may_be_empty = grammar.nullable()[position];
        let non_empty = grammar.without_empty_sentence();
        if !non_empty.productive()[non_empty.start as usize] {
            return Some("Its only sentence is the empty one.".into());
        }

        let Some(sentence) = Shortest::new(&non_empty).sample(limits::HOVER_EVENTS) else {
            return Some(format!("A sample would have over {} events.", limits::HOVER_EVENTS));
        };
        let sample = inline_code(&Notation::new(flow).word(&sentence));
        let or_empty = if may_be_empty { " It may also be empty." } else { "" };
        Some(format!("Sample sentence: {sample}.{or_empty}"))
    }
}

/// Searches a network of one machine for a way into a state, and words the result without a full
/// stop. The search is breadth-first, so if it is exact, no way has fewer inputs and timeouts.
fn search_way_into(network: &Network, state: StateId) -> Option<String> {
    let enters_state = |run: &Run| run.entered.iter().any(|&(_, entered)| entered == state);

    let mut simulator = Simulator::new(network);
    let mut startup = Run::default();
    simulator.reset(&mut startup).ok()?;
    if network.atoms[0].machine.initial == state || enters_state(&startup) {
        return Some("It is entered at the start".into());
    }

    let mut search = Search::new(vec![Simulator::new(network)], Sampler::for_proofs())?;
    search.start(vec![simulator.config()]);

    // The search finishes the node that it is at, so more edges may follow the first that fits.
    let mut entering_edge = None;
    let is_finished = search.run_until(limits::HOVER_STEPS, |edge, runs| {
        if entering_edge.is_none() && enters_state(&runs[0]) {
            entering_edge = Some(edge.clone());
        }
        entering_edge.is_some()
    });

    if let Some(edge) = entering_edge {
        let steps = search.script(&edge, Time::NANOSECOND)?.outline(network.interface());
        let heading = if search.is_exact { "Shortest way in" } else { "A way in" };
        return Some(format!("{heading}: {}", inline_code(&steps.join(", "))));
    }

    // Only a search that is both finished and exact proves that the state is unreachable.
    if !is_finished {
        let explored = counted(search.explored(), "situation");
        Some(format!("No way in was found in {explored} ({} steps)", grouped(limits::HOVER_STEPS)))
    } else if !search.is_exact {
        Some("No way in was found with the field values that were tried".into())
    } else {
        Some("No run enters it".into())
    }
}
