//! Test suites: the methods, and what each guarantees.

pub(crate) mod flow;
mod guarantee;
mod options;
mod steps;
mod untimed;

use std::sync::Arc;

pub use self::options::{Method, TestOptions};
pub(crate) use self::steps::{Action, Step, Steps};
use self::untimed::Stream;
use crate::base::text::{counted, grouped};
use crate::base::{Code, Diagnostic, Name, limits};
use crate::explore::{Finite, NotFinite, Script};
use crate::model::{Interface, Model};
use crate::sim::Network;

/// The tests of a machine or a system.
pub(crate) struct Suite {
    pub item: Name,
    pub interface: Arc<Interface>,
    pub options: TestOptions,
    pub is_timed: bool,
    /// What passing shows, in plain words.
    pub guarantee: String,
    /// Whether passing rules out every fault of a stated model.
    pub is_complete: bool,
    /// What the user should hear about, beside the guarantee.
    pub warnings: Vec<String>,
    pub size: Size,
    pub steps: Steps,
    tests: Tests,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Size {
    pub tests: u64,
    pub inputs: u64,
}

impl Size {
    pub(crate) fn cost(self) -> u64 {
        self.tests + self.inputs
    }
}

enum Tests {
    Streamed(Box<Stream>),
    /// Each with its subject.
    Listed(Vec<(String, Vec<u32>)>),
}

/// One test, from a reset.
#[derive(Clone, Copy)]
pub(crate) struct Test<'s> {
    /// What it checks, such as `Closed on open`.
    pub subject: &'s str,
    /// Counts the tests of one subject, from 1.
    pub number: usize,
    /// Positions in `Suite::steps`.
    pub steps: &'s [u32],
}

impl Test<'_> {
    pub(crate) fn name(&self) -> String {
        if self.number == 1 {
            self.subject.to_owned()
        } else {
            format!("{} #{}", self.subject, self.number)
        }
    }
}

impl Suite {
    /// Visits the tests in order, without holding them all.
    pub(crate) fn for_each<E>(
        &self,
        mut visit: impl FnMut(Test<'_>) -> Result<(), E>,
    ) -> Result<(), E> {
        let mut counts: rustc_hash::FxHashMap<String, usize> = Default::default();
        let mut numbered = |subject: &str, steps: &[u32]| {
            let number = match counts.get_mut(subject) {
                Some(count) => count,
                None => counts.entry(subject.to_owned()).or_default(),
            };
            *number += 1;
            visit(Test { subject, number: *number, steps })
        };
        match &self.tests {
            Tests::Streamed(stream) => stream.for_each(&self.steps, &self.interface, numbered),
            Tests::Listed(tests) => {
                tests.iter().try_for_each(|(subject, steps)| numbered(subject, steps))
            }
        }
    }

    pub(crate) fn summary(&self) -> String {
        let (tests, inputs) =
            (counted(self.size.tests, "test"), counted(self.size.inputs, "input"));
        format!("{}: {tests} with {inputs} by {}", self.item, self.options.method_names())
    }
}

/// What one method gives.
struct Draft {
    tests: DraftTests,
    guarantee: String,
    is_complete: bool,
    warnings: Vec<String>,
}

enum DraftTests {
    Streamed(Box<Stream>, Size),
    /// Each with its subject.
    Scripts(Vec<(String, Script)>),
}

/// `default_limit` bounds the suite's cost unless the options do.
pub(crate) fn generate(
    model: &Model,
    options: &TestOptions,
    default_limit: u64,
) -> Result<Suite, Box<Diagnostic>> {
    let network = Network::new(model)?;
    let request =
        Request { network: &network, options, limit: options.max_cost.unwrap_or(default_limit) };
    let finite = match Finite::new(&network, limits::MACHINE_TRANSITIONS) {
        Ok(finite) => finite,
        Err(NotFinite::Fault(fault)) => return Err(fault),
        Err(NotFinite::TooLarge(states)) => return Err(request.too_many_states(states)),
        Err(NotFinite::Unlisted) => {
            let message =
                format!("`{}` has time or unlisted values, and suites cover neither", model.name());
            return Err(Diagnostic::new(Code::Limit, model.name().span, message).into());
        }
    };
    let Draft { tests, guarantee, is_complete, warnings } =
        untimed::draft(&request, &finite, options.methods[0])?;
    let (steps, tests, size) = match tests {
        DraftTests::Streamed(stream, size) => {
            (Steps::of_table(&network, finite), Tests::Streamed(stream), size)
        }
        DraftTests::Scripts(scripts) => steps::play(&request, scripts)?,
    };
    let (item, interface) = (model.name().clone(), model.interface().clone());
    Ok(Suite {
        item,
        interface,
        options: options.clone(),
        is_timed: network.is_timed(),
        guarantee,
        is_complete,
        warnings,
        size,
        steps,
        tests,
    })
}

struct Request<'r> {
    network: &'r Network,
    options: &'r TestOptions,
    limit: u64,
}

impl Request<'_> {
    fn refusal(&self, message: String) -> Diagnostic {
        Diagnostic::new(Code::Limit, self.network.model.name().span, message)
    }

    /// `estimate` is missing where the count stopped at the limit.
    fn too_costly(&self, estimate: Option<f64>) -> Box<Diagnostic> {
        let size = match estimate {
            Some(estimate) if estimate < 1e15 => {
                format!("an estimated {}", grouped(estimate.round() as u64))
            }
            Some(estimate) if estimate.is_finite() => format!("an estimated {estimate:.1e}"),
            _ => grouped(self.limit + 1),
        };
        let (name, method) = (self.network.model.name(), self.options.method_names());
        let mut remedies = Vec::new();
        remedies.extend((self.options.extra_states > 0).then_some("lower `--extra-states`"));
        remedies.extend(
            self.options
                .methods
                .iter()
                .any(|method| matches!(method, Method::W | Method::Wp))
                .then_some("use `--method auto`"),
        );
        remedies.push("narrow the ranges of fields and variables");
        remedies.extend(
            self.options
                .methods
                .iter()
                .any(|method| method.is_complete())
                .then_some("settle for `--method tour`"),
        );
        remedies.push("raise `--max-cost`");
        self.refusal(format!("the {method} suite for `{name}` is too large"))
            .label(format!("it would take {size} resets and inputs, or more"))
            .note(format!("the limit is {}", grouped(self.limit)))
            .help(crate::base::text::listed(remedies, "or"))
            .into()
    }

    fn too_many_states(&self, states: usize) -> Box<Diagnostic> {
        self.refusal(format!("`{}` has too many states for a suite", self.network.model.name()))
            .label(format!("it has more than {}, counting each combination of its variables' values", grouped(states)))
            .help("narrow the ranges of its variables and fields; a parameter lets you test a smaller instance")
            .into()
    }
}
