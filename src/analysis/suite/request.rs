//! What a suite is made from, and the refusals when it cannot be made.

use super::{DraftTests, Method, Steps, TestOptions, steps};
use crate::analysis::explore::{Finite, NotFinite, Script};
use crate::base::text::grouped;
use crate::base::{Code, Diagnostic, Sources, limits, meter};
use crate::semantics::model::{Model, Type};
use crate::semantics::sim::Network;

pub(super) struct Request<'r> {
    pub network: &'r Network,
    pub sources: &'r Sources,
    pub options: &'r TestOptions,
    pub limit: u64,
}

impl Request<'_> {
    /// The model with nothing left out, or `None` if it must be sampled.
    pub(super) fn finite(&self) -> Result<Option<Finite>, Box<Diagnostic>> {
        fn has_no_bound(ty: &Type) -> bool {
            match ty {
                Type::List { element, .. } => has_no_bound(element),
                Type::Int { .. } => *ty == Type::INT,
                Type::Real | Type::Text | Type::Time => true,
                Type::Bool | Type::Enum(_) | Type::Unknown => false,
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
    pub(super) fn held(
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
                            meter::keep(48 + subject.len());
                            scripts.push((subject.to_owned(), table.script(steps).kept()));
                            Ok::<(), std::convert::Infallible>(())
                        });
                }
                _ => return Err(self.too_costly_to_hold()),
            }
        }
        steps::drop_starts(&mut scripts);
        Ok(scripts)
    }

    pub(super) fn time_step(&self) -> Option<crate::base::Time> {
        self.network.is_timed().then_some(self.options.resolution)
    }

    pub(super) fn held_limit(&self) -> u64 {
        self.options.max_cost.unwrap_or(self.limit.min(limits::HELD_SUITE_COST))
    }

    pub(super) fn too_costly_to_hold(&self) -> Box<Diagnostic> {
        Request { limit: self.held_limit(), ..*self }.too_costly(None)
    }

    /// A suite with no tests would pass any implementation.
    pub(super) fn nothing_to_test(&self, why: &str) -> Box<Diagnostic> {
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

    pub(super) fn refusal(&self, message: String) -> Diagnostic {
        Diagnostic::new(Code::Limit, self.network.model.name().span, message)
    }

    /// `estimate` is missing where the count stopped at the limit.
    pub(super) fn too_costly(&self, estimate: Option<f64>) -> Box<Diagnostic> {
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

    pub(super) fn too_many_states(&self, states: usize) -> Box<Diagnostic> {
        self.refusal(format!("`{}` has too many states for a suite", self.network.model.name()))
            .label(format!("it has more than {}, counting each combination of its variables' values", grouped(states)))
            .help("narrow the ranges of its variables and fields; a parameter lets you test a smaller instance")
            .into()
    }
}
