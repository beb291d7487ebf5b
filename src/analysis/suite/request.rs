//! What a suite is made from, and the errors when it cannot be made.

use super::{Method, Setting, TestOptions, Wording};
use crate::analysis::explore::{Finite, NotFinite};
use crate::base::text::{grouped, listed};
use crate::base::{Code, Diagnostic, Sources, Time, limits};
use crate::semantics::model::{Model, Type};
use crate::semantics::sim::Network;

/// An estimated cost from here on is shown with an exponent.
const LARGE_ESTIMATE: f64 = 1e15;

/// A model, and what is asked of its suite.
pub(super) struct Request<'r> {
    pub network: &'r Network,
    pub sources: &'r Sources,
    pub options: &'r TestOptions,
    /// The most tests and inputs, together.
    pub limit: u64,
    pub wording: Wording,
}

impl Request<'_> {
    /// The model as a Mealy machine with nothing left out, or `None` if it must be sampled.
    pub(super) fn finite(&self) -> Result<Option<Finite>, Box<Diagnostic>> {
        // A single machine whose variables all have bounds is expected to be listed whole, and it
        // is an error if it is too large. Any other model gets a shorter try, and is then sampled.
        let machines = self.network.machines();
        let mut variables = machines.iter().flat_map(|machine| &machine.variables);
        let is_unbounded = variables.any(|variable| has_no_bound(&variable.ty));
        let must_be_whole = !is_unbounded && matches!(self.network.model, Model::Machine(_));
        let max_transitions = if must_be_whole {
            limits::MACHINE_TRANSITIONS
        } else {
            limits::OPEN_MACHINE_TRANSITIONS
        };

        match Finite::new(self.network, max_transitions) {
            Ok(finite) => Ok(Some(finite)),
            Err(NotFinite::Fault(fault)) => Err(fault),
            Err(NotFinite::TooLarge(states)) if must_be_whole => Err(self.too_many_states(states)),
            Err(NotFinite::TooLarge(_) | NotFinite::Unlisted) => Ok(None),
        }
    }

    /// The smallest step of time in the tests, if the model has time at all.
    pub(super) fn time_step(&self) -> Option<Time> {
        self.network.is_timed().then_some(self.options.resolution)
    }

    /// The limit on tests that are held in memory. By default it is lower than that on a stream.
    pub(super) fn held_limit(&self) -> u64 {
        self.options.max_cost.unwrap_or(self.limit.min(limits::HELD_SUITE_COST))
    }

    /// An error at the model's name, which says why there is no suite.
    pub(super) fn refusal(&self, message: String) -> Diagnostic {
        Diagnostic::new(Code::Limit, self.network.model.name().span, message)
    }

    /// The error for a suite with no tests, which would pass any implementation.
    pub(super) fn nothing_to_test(&self, why: &str) -> Box<Diagnostic> {
        let chosen = self.wording.quoted(Setting::Methods(&self.options.methods));
        let example = self.wording.quoted(Setting::Methods(&[Method::Auto, Method::Mcdc]));
        self.refusal(format!("{chosen} finds nothing to test in `{}`", self.network.model.name()))
            .note(why)
            .help(format!("use another method, or add one: {example}"))
            .into()
    }

    /// The error for tests that are above [`Self::held_limit`].
    pub(super) fn too_costly_to_hold(&self) -> Box<Diagnostic> {
        Request { limit: self.held_limit(), ..*self }.too_costly(None)
    }

    /// The error for a suite above the limit. There is no `estimate` if counting stopped there.
    pub(super) fn too_costly(&self, estimate: Option<f64>) -> Box<Diagnostic> {
        let cost = match estimate {
            Some(estimate) if estimate < LARGE_ESTIMATE => {
                format!("an estimated {}", grouped(estimate.round() as u64))
            }
            Some(estimate) if estimate.is_finite() => format!("an estimated {estimate:.1e}"),
            _ => grouped(self.limit + 1),
        };

        let name = self.network.model.name();
        let methods = self.options.method_names();
        self.refusal(format!("the {methods} suite for `{name}` is too large"))
            .label(format!("it would take {cost} resets and inputs, or more"))
            .note(format!("the limit is {}", grouped(self.limit)))
            .help(listed(self.remedies_for_cost(), "or"))
            .into()
    }

    /// The ways to get a suite within its limit that apply to these options.
    fn remedies_for_cost(&self) -> Vec<String> {
        let methods = &self.options.methods;
        let quoted = |setting| self.wording.quoted(setting);

        let mut remedies = Vec::new();
        if self.options.extra_states > 0 {
            remedies.push(format!("lower {}", quoted(Setting::ExtraStates)));
        }
        if methods.iter().any(|method| matches!(method, Method::W | Method::Wp)) {
            remedies.push(format!("use {}", quoted(Setting::Methods(&[Method::Auto]))));
        }
        remedies.push("narrow the ranges of fields and variables".to_owned());
        if methods.iter().any(|method| method.is_complete()) {
            remedies.push(format!("settle for {}", quoted(Setting::Methods(&[Method::Tour]))));
        }
        remedies.push(format!("raise {}", quoted(Setting::MaxCost)));
        remedies
    }

    fn too_many_states(&self, states: usize) -> Box<Diagnostic> {
        let label = format!(
            "it has more than {}, counting each combination of its variables' values",
            grouped(states)
        );
        let help = "narrow the ranges of its variables and fields; \
                    a parameter lets you test a smaller instance";
        self.refusal(format!("`{}` has too many states for a suite", self.network.model.name()))
            .label(label)
            .help(help)
            .into()
    }
}

/// Whether the spec sets no bound on the values of a type.
fn has_no_bound(ty: &Type) -> bool {
    match ty {
        Type::List { element, .. } => has_no_bound(element),
        Type::Int { .. } => *ty == Type::INT,
        Type::Real | Type::Text | Type::Time => true,
        Type::Bool | Type::Enum(_) | Type::Unknown => false,
    }
}
