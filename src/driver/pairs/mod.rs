//! Finding the pairs and scenarios in a selection, and planning their tests.

#[cfg(feature = "cli")]
mod describe;

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::{Compilation, Selection, files};
use crate::analysis::suite::pairs::{Planner, merged_interface, tests_among};
use crate::base::text::listed_names;
use crate::base::{Diagnostic, Error, Sources, Span};
use crate::semantics::model::{Form, Interface, Leg, Module, Plan, ScenarioStep};

/// The tests that were written as pairs and scenarios. There is at least one.
pub(crate) struct WrittenTests {
    /// The test's name, or the file's if there are several.
    pub name: String,
    /// The events of all the tests.
    pub interface: Arc<Interface>,
    pub plans: Vec<Plan>,
}

/// What a selection without `#` means in a file that has both pairs and other items.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum WholeFile {
    /// The pairs and scenarios, and the other items too.
    Everything,
    /// Only its machines, systems and flows, if it has any.
    PrefersModels,
    /// Only its machines, systems, flows and properties, if it has any.
    PrefersMonitors,
}

impl WholeFile {
    /// Whether an item that is no pair or scenario is of use to the command.
    fn takes(self, form: &Form) -> bool {
        let is_property = matches!(form, Form::Property(_));
        matches!(form, Form::Model(_) | Form::Flow(_))
            || (is_property && self == Self::PrefersMonitors)
    }
}

/// A selection, with its pairs and scenarios apart from its other items.
pub(crate) struct SplitSelection {
    pub written: Option<WrittenTests>,
    /// The other items, or `None` if it has only pairs and scenarios.
    pub rest: Option<Selection>,
    /// A remark on the pairs and scenarios that were not wanted.
    pub left_out: Option<String>,
}

impl Selection {
    /// Separates the pairs and scenarios from the other items, and plans their tests.
    pub(crate) fn split_off_pairs(
        &self,
        compilation: &Compilation,
        whole: WholeFile,
    ) -> Result<SplitSelection, Error> {
        if self.names.is_empty() {
            return self.split_whole_file(compilation, whole);
        }

        let (tests, other_names) = self.split_names(compilation.root());
        let written = self.plan(&tests, compilation)?;
        let rest = (!other_names.is_empty()).then(|| Self { names: other_names, ..self.clone() });
        Ok(SplitSelection { written, rest, left_out: None })
    }

    /// The tests among the names after `#`, and the other names. One that the file lacks is among
    /// the others, and is reported by whoever looks those up.
    fn split_names(&self, root: &Module) -> (Vec<ScenarioStep>, Vec<String>) {
        let mut tests = Vec::new();
        let mut other_names = Vec::new();
        for name in &self.names {
            match root.find(name).and_then(ScenarioStep::of) {
                Some(test) => tests.push(test),
                None => other_names.push(name.clone()),
            }
        }
        (tests, other_names)
    }

    /// Splits a selection that names no items. `whole` decides whether the file's pairs and
    /// scenarios are taken when it has other items too.
    fn split_whole_file(
        &self,
        compilation: &Compilation,
        whole: WholeFile,
    ) -> Result<SplitSelection, Error> {
        let items = &compilation.root().items;
        let tests = tests_among(items);
        if tests.is_empty() {
            return Ok(SplitSelection { written: None, rest: Some(self.clone()), left_out: None });
        }

        let has_other_items = items.iter().any(|item| whole.takes(&item.form));
        let rest = has_other_items.then(|| self.clone());
        if has_other_items && whole != WholeFile::Everything {
            let remark = format!(
                "this leaves out the file's {}; to take one, write `{}#{}`",
                listed_names(tests.iter().map(ScenarioStep::name), "and"),
                self.path.display(),
                tests[0].name()
            );
            return Ok(SplitSelection { written: None, rest, left_out: Some(remark) });
        }

        Ok(SplitSelection { written: self.plan(&tests, compilation)?, rest, left_out: None })
    }

    /// The plans of the tests, unless there are none.
    fn plan(
        &self,
        tests: &[ScenarioStep],
        compilation: &Compilation,
    ) -> Result<Option<WrittenTests>, Error> {
        let name = match tests {
            [] => return Ok(None),
            [only] => only.name().to_string(),
            _ => files::stem(&self.path),
        };

        match plan_together(&name, tests, &compilation.sources) {
            Ok(written) => Ok(Some(written)),
            Err(fault) => {
                Err(compilation.error(format!("cannot make the tests of `{name}`"), &[*fault]))
            }
        }
    }
}

/// Plans the tests in one interface, since they are to run on one program.
fn plan_together(
    name: &str,
    tests: &[ScenarioStep],
    sources: &Sources,
) -> Result<WrittenTests, Box<Diagnostic>> {
    let planners: Vec<Planner<'_>> = tests.iter().map(Planner::new).collect::<Result<_, _>>()?;
    let pairs = planners.iter().flat_map(|planner| planner.pairs.iter().copied());
    let interface = merged_interface(pairs)?;

    let mut plans = Vec::new();
    for planner in &planners {
        plans.push(planner.plan(&interface, &[])?);
    }

    disambiguate_labels(&mut plans, sources);
    Ok(WrittenTests { name: name.to_owned(), interface, plans })
}

fn legs(plans: &[Plan]) -> impl Iterator<Item = &Leg> {
    plans.iter().flat_map(|plan| &plan.legs)
}

/// Pairs of one name from several files are different requirements, so their labels get their places.
fn disambiguate_labels(plans: &mut [Plan], sources: &Sources) {
    let mut pairs_by_label = BTreeMap::<String, BTreeSet<Span>>::new();
    for leg in legs(plans) {
        pairs_by_label.entry(leg.label.clone()).or_default().insert(leg.pair.name.span);
    }

    for leg in plans.iter_mut().flat_map(|plan| &mut plan.legs) {
        if pairs_by_label[&leg.label].len() > 1 {
            leg.label += &format!(" ({})", sources.place(leg.pair.name.span));
        }
    }
}
