//! Test suites: the methods, and what each guarantees.

#[cfg(feature = "cli")]
pub(crate) mod audit;
#[cfg(feature = "cli")]
pub(crate) mod equivalence;
pub(crate) mod flow;
mod goals;
mod guarantee;
mod mcdc;
pub(crate) mod mutation;
mod options;
pub(crate) mod pairs;
mod partition;
mod request;
mod selection;
mod steps;
mod timed;
mod untimed;

use std::sync::Arc;

pub(crate) use self::goals::Unreached;
pub use self::options::{Method, TestOptions};
use self::request::Request;
pub(crate) use self::steps::{Step, Steps};
use self::untimed::Stream;
use crate::analysis::case::Case;
use crate::analysis::explore::Script;
use crate::base::text::{counted, grouped};
use crate::base::{Diagnostic, Name, Sources, limits, meter, progress};
use crate::semantics::model::{Interface, Model};
use crate::semantics::sim::Network;

/// Subjects whose tests are being counted at once.
const MOST_SUBJECTS: usize = 500_000;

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

#[cfg(feature = "cli")]
pub(crate) struct Bulk {
    pub total: u64,
    pub longest_test: u64,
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
        let is_streamed = matches!(self.tests, Tests::Streamed(_));
        let mut numbered = |subject: &str, steps: &[u32]| {
            // In a streamed suite of this size, the tests of one subject come together.
            if is_streamed && counts.len() >= MOST_SUBJECTS && !counts.contains_key(subject) {
                counts.clear();
            }
            meter::spend(300 + 200 * steps.len());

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

    /// The steps of each test, without the cost of its name.
    #[cfg(feature = "cli")]
    pub(crate) fn for_each_unnamed<E>(
        &self,
        mut visit: impl FnMut(&[u32]) -> Result<(), E>,
    ) -> Result<(), E> {
        match &self.tests {
            Tests::Streamed(stream) => {
                stream.for_each_unnamed(&self.steps, |steps, _, _| visit(steps))
            }
            Tests::Listed(tests) => tests.iter().try_for_each(|(_, steps)| visit(steps)),
        }
    }

    /// About the bytes of the whole suite as text, and of its longest test. Each message takes
    /// `framing` bytes beside its name and values.
    #[cfg(feature = "cli")]
    pub(crate) fn bulk(&self, framing: u64, has_outputs: bool) -> Bulk {
        let of_step = self.steps.bulk(&self.interface, framing, has_outputs);

        let mut bulk = Bulk { total: 0, longest_test: 0 };
        let Ok(()) = self.for_each_unnamed(|steps| {
            let bytes = 2 * framing + steps.iter().map(|&step| of_step(step)).sum::<u64>();
            bulk.total = bulk.total.saturating_add(bytes);
            bulk.longest_test = bulk.longest_test.max(bytes);
            Ok::<(), std::convert::Infallible>(())
        });
        bulk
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
        self.collected(|test| self.steps.script(test.steps).kept())
    }

    pub(crate) fn cases(&self) -> Vec<Case> {
        self.collected(|test| self.case(test))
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
    let made = meter::within(options.allowance(), || {
        let _stage = progress::stage("choosing tests");
        make(model, sources, options, default_limit, old)
    });
    made.unwrap_or_else(|exhausted| Err(too_large(model, exhausted)))
}

pub(crate) fn too_large(model: &Model, exhausted: meter::Exhausted) -> Box<Diagnostic> {
    let name = model.name();
    let help = format!(
        "test a smaller instance: narrow its ranges and lists, or give it a parameter; \
         a `--max-cost` above {} raises the budget in proportion",
        grouped(limits::HELD_SUITE_COST)
    );
    exhausted.refusal(name.span, format!("`{name}` is too large for a suite")).help(help).into()
}

fn make(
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
    let dead_lines = finite.iter().flat_map(|finite| &finite.dead_lines);
    let mut unreached: Vec<Unreached> =
        dead_lines.map(|&line| Unreached::dead_line(&network, line)).collect();
    if let Some(ground) = &ground {
        unreached.extend(ground.unreached.iter().chain(&ground.missed_bounds).cloned());
    }
    unreached.extend(drafts.iter().flat_map(|draft| &draft.unreached).cloned());
    if options.extra_states > 0 && !options.methods.iter().any(|method| method.is_complete()) {
        warnings.push("`--extra-states` changes only `auto`, `w`, `wp` and `hsi`".into());
    }
    let mut tests: Vec<DraftTests> = drafts.into_iter().map(|draft| draft.tests).collect();
    // A wrong update makes a machine with more states, which completeness does not cover.
    let has_variables = network.machines().iter().any(|machine| !machine.variables.is_empty());
    let is_small = |tests: &DraftTests| matches!(tests, DraftTests::Streamed(_, size) if size.cost() <= limits::MUTATED_SUITE_COST.min(request.held_limit()));
    let hunts_mutants =
        has_variables && options.methods.contains(&Method::Auto) && tests.iter().any(is_small);
    let is_alone = tests.len() == 1 && old.is_none() && !hunts_mutants;
    let (steps, tests, size) =
        match (tests.pop_if(|tests| is_alone && matches!(tests, DraftTests::Streamed(..))), finite)
        {
            (Some(DraftTests::Streamed(stream, size)), Some(finite)) => {
                (Steps::of_table(&network, finite), Tests::Streamed(stream), size)
            }
            (_, finite) => {
                let mut scripts = request.held(tests, finite)?;
                if hunts_mutants {
                    guarantee += &mutation::kill_survivors(&request, &mut scripts);
                    steps::drop_starts(&mut scripts);
                }
                if scripts.is_empty() {
                    return Err(request.nothing_to_test(&guarantee));
                }
                if let Some(old) = old.map(Network::new).transpose()? {
                    let all = scripts.len();
                    scripts.retain(|(_, script)| selection::is_affected(script, &network, &old));
                    guarantee = guarantee::selected(scripts.len(), all, &guarantee);
                    warnings.extend(selection::add_difference(&request, old, &mut scripts)?);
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
