//! Test suites: the methods, and what each guarantees.

mod case;
pub(crate) mod equivalence;
pub(crate) mod flow;
mod goals;
mod guarantee;
mod mcdc;
pub(crate) mod mutation;
mod options;
mod partition;
pub(crate) mod run;
mod selection;
mod steps;
mod timed;
mod untimed;

use std::sync::Arc;

pub(crate) use self::case::{Case, Check};
pub(crate) use self::goals::Unreached;
pub use self::options::{Method, TestOptions};
pub(crate) use self::steps::{Action, Step, Steps};
use self::untimed::Stream;
use crate::base::text::{counted, grouped};
use crate::base::{Code, Diagnostic, Name, Sources, limits};
use crate::explore::{Finite, NotFinite, Script};
use crate::model::{Interface, Model, Type};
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
    pub unreached: Vec<Unreached>,
    /// It has only the tests that a change can affect, which may be none.
    pub is_selection: bool,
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

    fn collected<T>(&self, convert: impl Fn(Test<'_>) -> T) -> Vec<T> {
        let mut all = Vec::new();
        let Ok(()) = self.for_each(|test| {
            all.push(convert(test));
            Ok::<(), std::convert::Infallible>(())
        });
        all
    }

    pub(crate) fn scripts(&self) -> Vec<Script> {
        self.collected(|test| self.steps.script(test.steps))
    }

    pub(crate) fn cases(&self) -> Vec<Case> {
        self.collected(|test| Case::new(self, test))
    }

    /// The warnings, and the first of the goals that no test reaches.
    pub(crate) fn remarks(&self, sources: &Sources) -> Vec<String> {
        const LISTED: usize = 20;
        let goals = self.unreached.iter().take(LISTED).map(|it| {
            format!("{}: no test for {}: {}", sources.place(it.span), it.goal, it.reason)
        });
        let rest = (self.unreached.len() > LISTED).then(|| {
            format!(
                "and {} more without a test; the JSON formats list all",
                grouped(self.unreached.len() - LISTED)
            )
        });
        self.warnings.iter().cloned().chain(goals).chain(rest).collect()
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
    unreached: Vec<Unreached>,
}

impl Draft {
    /// Tests that claim no completeness.
    fn of(scripts: Vec<(String, Script)>, guarantee: String) -> Self {
        Self {
            tests: DraftTests::Scripts(scripts),
            guarantee,
            is_complete: false,
            warnings: Vec::new(),
            unreached: Vec::new(),
        }
    }
}

enum DraftTests {
    Streamed(Box<Stream>, Size),
    /// Each with its subject.
    Scripts(Vec<(String, Script)>),
}

/// `default_limit` bounds the suite's cost unless the options do. With `old`, only the tests are
/// kept that the change from it can affect.
pub(crate) fn generate(
    model: &Model,
    sources: &Sources,
    options: &TestOptions,
    default_limit: u64,
    old: Option<&Model>,
) -> Result<Suite, Box<Diagnostic>> {
    let network = Network::new(model)?;
    let request = Request {
        network: &network,
        sources,
        options,
        limit: options.max_cost.unwrap_or(default_limit),
    };
    let is_structural = |method: &Method| !matches!(method, Method::Mcdc | Method::Partition);
    let finite = if options.methods.iter().any(is_structural) { request.finite()? } else { None };
    let ground = (finite.is_none() && options.methods.iter().any(is_structural))
        .then(|| timed::Ground::new(&request))
        .transpose()?;
    let mut drafts = Vec::new();
    for &method in &options.methods {
        drafts.push(match (method, &finite, &ground) {
            (Method::Partition, ..) => partition::draft(&request)?,
            (_, Some(finite), _) if is_structural(&method) => {
                untimed::draft(&request, finite, method)?
            }
            (_, _, Some(ground)) if is_structural(&method) => ground.draft(&request, method)?,
            _ => mcdc::draft(&request),
        });
    }
    let mut guarantee = guarantee::combined(
        options
            .methods
            .iter()
            .zip(&drafts)
            .map(|(method, draft)| (*method, draft.guarantee.as_str()))
            .collect(),
    );
    let is_complete = old.is_none() && drafts.iter().any(|draft| draft.is_complete);
    let mut warnings: Vec<String> =
        drafts.iter().flat_map(|draft| draft.warnings.clone()).collect();
    let unreached = ground
        .iter()
        .flat_map(|ground| &ground.unreached)
        .chain(drafts.iter().flat_map(|draft| &draft.unreached))
        .cloned()
        .collect();
    if options.extra_states > 0 && !options.methods.iter().any(|method| method.is_complete()) {
        warnings.push("`--extra-states` changes only `auto`, `w`, `wp` and `hsi`".into());
    }
    let mut tests: Vec<DraftTests> = drafts.into_iter().map(|draft| draft.tests).collect();
    let is_alone = tests.len() == 1 && old.is_none();
    let (steps, tests, size) =
        match (tests.pop_if(|tests| is_alone && matches!(tests, DraftTests::Streamed(..))), finite)
        {
            (Some(DraftTests::Streamed(stream, size)), Some(finite)) => {
                (Steps::of_table(&network, finite), Tests::Streamed(stream), size)
            }
            (_, finite) => {
                let mut scripts = request.held(tests, finite)?;
                if scripts.is_empty() {
                    return Err(request.nothing_to_test(&guarantee));
                }
                if let Some(old) = old.map(Network::new).transpose()? {
                    let all = scripts.len();
                    scripts.retain(|(_, script)| selection::is_affected(script, &network, &old));
                    guarantee = guarantee::selected(scripts.len(), all, &guarantee);
                }
                steps::play(&request, scripts)?
            }
        };
    let (item, interface, is_timed) =
        (model.name().clone(), model.interface().clone(), network.is_timed());
    Ok(Suite {
        item,
        interface,
        options: options.clone(),
        is_timed,
        guarantee,
        is_complete,
        warnings,
        unreached,
        is_selection: old.is_some(),
        size,
        steps,
        tests,
    })
}

struct Request<'r> {
    network: &'r Network,
    sources: &'r Sources,
    options: &'r TestOptions,
    limit: u64,
}

impl Request<'_> {
    /// The model with nothing left out, or `None` if it must be sampled.
    fn finite(&self) -> Result<Option<Finite>, Box<Diagnostic>> {
        fn has_no_bound(ty: &Type) -> bool {
            match ty {
                Type::List { element, .. } => has_no_bound(element),
                _ => matches!(ty, Type::Real | Type::Text | Type::Time) || *ty == Type::INT,
            }
        }
        let is_open = self
            .network
            .machines()
            .iter()
            .flat_map(|machine| &machine.variables)
            .any(|variable| has_no_bound(&variable.ty));
        let must_be_whole = !is_open && matches!(self.network.model, Model::Machine(_));
        match Finite::new(
            self.network,
            if must_be_whole {
                limits::MACHINE_TRANSITIONS
            } else {
                limits::OPEN_MACHINE_TRANSITIONS
            },
        ) {
            Ok(finite) => Ok(Some(finite)),
            Err(NotFinite::Fault(fault)) => Err(fault),
            Err(NotFinite::TooLarge(states)) if must_be_whole => Err(self.too_many_states(states)),
            Err(_) => Ok(None),
        }
    }

    /// The tests of all drafts in one list, none the start of another.
    fn held(
        &self,
        drafts: Vec<DraftTests>,
        finite: Option<Finite>,
    ) -> Result<Vec<(String, Script)>, Box<Diagnostic>> {
        let is_streamed = drafts.iter().any(|tests| matches!(tests, DraftTests::Streamed(..)));
        let (table, mut scripts) = (
            finite.filter(|_| is_streamed).map(|finite| Steps::of_table(self.network, finite)),
            Vec::new(),
        );
        for tests in drafts {
            match (tests, &table) {
                (DraftTests::Scripts(more), _) => scripts.extend(more),
                (DraftTests::Streamed(stream, size), Some(table))
                    if size.cost() <= self.held_limit() =>
                {
                    let Ok(()) =
                        stream.for_each(table, self.network.interface(), |subject, steps| {
                            scripts.push((subject.to_owned(), table.script(steps)));
                            Ok::<(), std::convert::Infallible>(())
                        });
                }
                _ => return Err(self.too_costly_to_hold()),
            }
        }
        steps::drop_starts(&mut scripts);
        Ok(scripts)
    }

    fn time_step(&self) -> Option<crate::base::Time> {
        self.network.is_timed().then_some(self.options.resolution)
    }

    fn held_limit(&self) -> u64 {
        self.options.max_cost.unwrap_or(self.limit.min(limits::HELD_SUITE_COST))
    }

    fn too_costly_to_hold(&self) -> Box<Diagnostic> {
        Request { limit: self.held_limit(), ..*self }.too_costly(None)
    }

    /// A suite with no tests would pass any implementation.
    fn nothing_to_test(&self, why: &str) -> Box<Diagnostic> {
        let message = format!(
            "`--method {}` finds nothing to test in `{}`",
            self.options.method_names(),
            self.network.model.name()
        );
        self.refusal(message)
            .note(why)
            .help("use another method, or add one: `--method auto,mcdc`")
            .into()
    }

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
