//! From a pair or a scenario to its plan: nested scenarios are flattened, each `_` that is sent
//! gets a value, and each `given` becomes the steps that lead to its state.

use std::sync::Arc;

use super::given::Navigator;
use super::interface::{merged_interface, translate};
use crate::base::text::grouped;
use crate::base::{Code, Diagnostic, Span, limits};
use crate::semantics::model::{
    Expectation, Interface, Leg, Message, Model, Pair, Plan, ScenarioStep, TestStep, Type, Value,
};
use crate::semantics::sim::Network;

type Planned<T> = Result<T, Box<Diagnostic>>;

/// A test that has been flattened, from which plans are made.
pub(crate) struct Planner<'t> {
    test: &'t ScenarioStep,
    /// The pairs in the order in which they run. One may stand here several times.
    pub pairs: Vec<&'t Arc<Pair>>,
}

impl<'t> Planner<'t> {
    pub(crate) fn new(test: &'t ScenarioStep) -> Planned<Self> {
        let mut pairs = Vec::new();
        let mut pending = vec![test];
        while let Some(step) = pending.pop() {
            match step {
                ScenarioStep::Pair(pair) => pairs.push(pair),
                ScenarioStep::Scenario(scenario) => pending.extend(scenario.steps.iter().rev()),
            }

            // Each level of nesting can multiply the number of pairs.
            if pairs.len() > limits::PAIRS_IN_A_SCENARIO {
                return Err(too_many_pairs(test).into());
            }
        }
        Ok(Self { test, pairs })
    }

    /// An interface with the events of all its pairs.
    pub(crate) fn interface(&self) -> Planned<Arc<Interface>> {
        merged_interface(self.pairs.iter().copied())
    }

    /// The type of each `_` that is sent, in order.
    pub(crate) fn open_fields(&self) -> Vec<&'t Type> {
        let mut types = Vec::new();
        for &pair in &self.pairs {
            for send in &pair.sends {
                let fields = &pair.interface.inputs[send.message.event].fields;
                for (field, value) in fields.iter().zip(&send.message.values) {
                    if value.is_none() {
                        types.push(&field.ty);
                    }
                }
            }
        }
        types
    }

    /// The plan in the events of `interface`, which must have those of all the pairs.
    ///
    /// `open_values` are for the [open fields](Self::open_fields), in order. If there are too few,
    /// the other fields get the plainest value of their type.
    pub(crate) fn plan(&self, interface: &Arc<Interface>, open_values: &[Value]) -> Planned<Plan> {
        let networks = self.machines_with_given()?;
        let mut navigators: Vec<Navigator<'_>> = networks.iter().map(Navigator::new).collect();
        let mut open_values = open_values.iter().cloned();

        let mut legs = Vec::new();
        for &pair in &self.pairs {
            let mut steps = self.way_to_given(pair, &mut navigators, &legs, interface)?;
            add_sends(&mut steps, pair, &mut open_values);
            steps.push(expectation(pair));

            // So far the steps number their events as the pair's own interface does.
            let steps = steps.into_iter().map(|(step, span)| {
                let step = translate(step, &pair.interface, interface);
                (step.expect("the interface has the pair's events"), span)
            });
            legs.push(Leg {
                pair: pair.clone(),
                label: pair.name.to_string(),
                steps: steps.collect(),
            });
        }
        Ok(Plan { name: self.test.name().clone(), interface: interface.clone(), legs })
    }

    /// Each machine of which some pair names a state, once.
    fn machines_with_given(&self) -> Planned<Vec<Network>> {
        let mut networks: Vec<Network> = Vec::new();
        for pair in &self.pairs {
            if pair.given.is_some()
                && let Some(subject) = &pair.subject
                && !networks.iter().any(|known| is_same_machine(&known.model, subject))
            {
                networks.push(Network::new(subject)?);
            }
        }
        Ok(networks)
    }

    /// The steps from the end of `legs` to the pair's `given` state, each with the span of that line.
    fn way_to_given(
        &self,
        pair: &Pair,
        navigators: &mut [Navigator<'_>],
        legs: &[Leg],
        interface: &Interface,
    ) -> Planned<Vec<(TestStep, Span)>> {
        let (Some((state, span)), Some(subject)) = (pair.given, &pair.subject) else {
            return Ok(Vec::new());
        };
        let Some(navigator) =
            navigators.iter_mut().find(|navigator| is_same_machine(subject, navigator.model()))
        else {
            return Ok(Vec::new());
        };

        match navigator.way_to(state, legs, interface) {
            Ok(way) => Ok(way.into_iter().map(|step| (step, span)).collect()),
            Err(why) => Err(no_way(pair, span, self.test, why).into()),
        }
    }
}

/// Adds a step for each `send` line of the pair, and takes a value for each `_` in it.
fn add_sends(
    steps: &mut Vec<(TestStep, Span)>,
    pair: &Pair,
    open_values: &mut impl Iterator<Item = Value>,
) {
    for send in &pair.sends {
        let event = send.message.event;
        let fields = &pair.interface.inputs[event].fields;

        let mut values = Vec::with_capacity(fields.len());
        for (field, written) in fields.iter().zip(&send.message.values) {
            values.push(match written {
                Some(value) => value.clone(),
                None => open_values.next().unwrap_or_else(|| field.ty.plainest()),
            });
        }

        let input = Message { event, values };
        steps.push((TestStep::Send { input, after: send.after }, send.span));
    }
}

/// The step of the pair's `expect` line.
fn expectation(pair: &Pair) -> (TestStep, Span) {
    match &pair.expectation {
        Expectation::Nothing { duration, span } => (TestStep::Quiet(*duration), *span),
        Expectation::Output { message, within, span } => {
            let within = [within.start, within.last()];
            (TestStep::Expect { output: message.clone(), within }, *span)
        }
    }
}

fn is_same_machine(a: &Model, b: &Model) -> bool {
    matches!((a, b), (Model::Machine(a), Model::Machine(b)) if Arc::ptr_eq(a, b))
}

fn too_many_pairs(test: &ScenarioStep) -> Diagnostic {
    let name = test.name();
    let message =
        format!("`{name}` comes to more than {} pairs", grouped(limits::PAIRS_IN_A_SCENARIO));
    Diagnostic::new(Code::Limit, name.span, message).help("split it into several scenarios")
}

fn no_way(pair: &Pair, given: Span, test: &ScenarioStep, why: String) -> Diagnostic {
    let is_alone = test.name().span == pair.name.span;
    let in_scenario = if is_alone { String::new() } else { format!(" in `{}`", test.name()) };

    let message = format!("no test can get to where `{}` begins{in_scenario}", pair.name);
    Diagnostic::new(Code::PairMismatch, given, message).label(why).help(
        "name a state in which the machine can wait, or mend the lines and pairs that lead there",
    )
}
