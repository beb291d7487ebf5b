//! Choosing pairs and scenarios, and planning their tests.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::{Compilation, Selection};
use crate::analysis::suite::pairs;
use crate::analysis::suite::pairs::{Planner, merged_interface};
use crate::base::text::{counted, listed_names};
use crate::base::{Error, Sources};
use crate::semantics::model::{Form, Interface, Model, Plan, ScenarioStep};

/// The tests that were written as pairs and scenarios. There is at least one.
pub(crate) struct Written {
    /// The test's name, or the file's if there are several.
    pub name: String,
    pub interface: Arc<Interface>,
    pub plans: Vec<Plan>,
}

impl Written {
    /// The machine or system that the pairs are written for, if they all name the same.
    pub(crate) fn subject(&self) -> Option<&Model> {
        let mut subjects = self
            .plans
            .iter()
            .flat_map(|plan| &plan.legs)
            .filter_map(|leg| leg.pair.subject.as_ref());
        subjects.next().filter(|first| subjects.all(|other| other.name().span == first.name().span))
    }

    /// At the top of the file `module` if they are alone in it, and else in a module `pairs`.
    pub(crate) fn summary(&self) -> String {
        let pairs: BTreeSet<_> =
            self.plans.iter().flat_map(|plan| &plan.legs).map(|leg| leg.pair.name.span).collect();
        format!(
            "{}: {} from {}",
            self.name,
            counted(self.plans.len(), "test"),
            counted(pairs.len(), "pair")
        )
    }
}

/// What a selection without `#` means in a file with both models and pairs.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum WholeFile {
    Everything,
    /// Only its machines, systems and flows.
    PrefersModels,
    /// Those and its properties.
    PrefersMonitors,
}

/// A selection, with its pairs and scenarios apart from its other items.
pub(crate) struct Parted {
    pub written: Option<Written>,
    /// `None` if it has only pairs and scenarios.
    pub rest: Option<Selection>,
    /// A remark on the pairs and scenarios that were not wanted.
    pub left_out: Option<String>,
}

impl Selection {
    pub(crate) fn parted(
        &self,
        compilation: &Compilation,
        whole: WholeFile,
    ) -> Result<Parted, Error> {
        let (mut tests, mut rest) = (Vec::new(), Self { names: Vec::new(), ..self.clone() });
        let items = &compilation.root().items;
        for name in &self.names {
            match compilation.root().find(name).and_then(ScenarioStep::of) {
                Some(test) => tests.push(test),
                None => rest.names.push(name.clone()),
            }
        }
        let mut has_rest = !rest.names.is_empty();
        let mut left_out = None;
        if self.names.is_empty() {
            tests = pairs::tests_among(items);
            has_rest = tests.is_empty()
                || items.iter().any(|item| {
                    matches!(item.form, Form::Model(_) | Form::Flow(_))
                        || whole == WholeFile::PrefersMonitors
                            && matches!(item.form, Form::Property(_))
                });
            if has_rest && whole != WholeFile::Everything && !tests.is_empty() {
                let (names, path) = (
                    listed_names(tests.iter().map(ScenarioStep::name), "and"),
                    self.path.display(),
                );
                left_out = Some(format!(
                    "this leaves out the file's {names}; to take one, write `{path}#{}`",
                    tests[0].name()
                ));
                tests.clear();
            }
        }
        let name = match &tests[..] {
            [only] => only.name().to_string(),
            _ => super::files::stem(&self.path),
        };
        let plan_all = || {
            let planners = tests.iter().map(Planner::new).collect::<Result<Vec<_>, _>>()?;
            let interface =
                merged_interface(planners.iter().flat_map(|it| it.pairs.iter().copied()))?;
            let mut plans = planners
                .iter()
                .map(|it| it.plan(&interface, &[]))
                .collect::<Result<Vec<_>, _>>()?;
            label_namesakes(&mut plans, &compilation.sources);
            Ok(Written { name: name.clone(), interface, plans })
        };
        let written = (!tests.is_empty()).then(plan_all).transpose();
        let written = written.map_err(|fault: Box<_>| {
            compilation.error(format!("cannot make the tests of `{name}`"), &[*fault])
        })?;
        Ok(Parted { written, rest: has_rest.then_some(rest), left_out })
    }
}

/// Pairs of one name from several files are different requirements.
fn label_namesakes(plans: &mut [Plan], sources: &Sources) {
    let mut places = BTreeMap::<String, BTreeSet<_>>::new();
    for leg in plans.iter().flat_map(|plan| &plan.legs) {
        places.entry(leg.label.clone()).or_default().insert(leg.pair.name.span);
    }
    for leg in
        plans.iter_mut().flat_map(|plan| &mut plan.legs).filter(|leg| places[&leg.label].len() > 1)
    {
        leg.label += &format!(" ({})", sources.place(leg.pair.name.span));
    }
}
