//! Reads the inputs of one object.
//!
//! Each input is taken off a list when it is read. Whatever is left at the end is an error, unless
//! it is known to have no effect on the flow.

use super::keywords::{is_cosmetic, is_default};
use super::objects::{Input, Object};
use super::tick::Tick;
use super::units::{Dimension, UnitCheck};
use super::values::Evaluator;
use crate::base::IndexMap;
use crate::frontend::import::foreign::amount::{Amount, Outcome};
use crate::frontend::import::foreign::context::Import;
use crate::frontend::import::foreign::duration::Duration;
use crate::frontend::import::foreign::report::Setting;

/// The inputs that hold assignments, which are omitted with a warning.
const CODE_INPUTS: [&str; 2] = ["AttributeAssignmentList", "AssignmentsAtStart"];

pub(super) struct Inputs<'s, 'o, 'i> {
    pub import: &'s mut Import<'i>,
    pub evaluator: &'s Evaluator<'o>,
    pub tick: Tick,
    /// The name of the object.
    pub name: &'o str,
    pub object: &'o Object,
    unread: IndexMap<&'o str, &'o Input>,
}

impl<'s, 'o, 'i> Inputs<'s, 'o, 'i> {
    pub(super) fn new(
        import: &'s mut Import<'i>,
        evaluator: &'s Evaluator<'o>,
        tick: Tick,
        name: &'o str,
        object: &'o Object,
    ) -> Self {
        let unread = object.inputs.iter().map(|(key, input)| (key.as_str(), input)).collect();
        Self { import, evaluator, tick, name, object, unread }
    }

    /// Reports an error. `what` completes a sentence about the object.
    pub(super) fn refuse(&mut self, what: &str, help: &str) {
        self.import.refuse(self.object.span, format!("`{}` {what}", self.name), help);
    }

    pub(super) fn report_missing(&mut self, key: &str) {
        let message = format!("`{}` has no `{key}`", self.name);
        self.import.malformed(self.object.span, message, "add it: JaamSim requires it");
    }

    /// Marks an input as read, and returns it if it is given.
    pub(super) fn take(&mut self, key: &str) -> Option<&'o Input> {
        self.unread.shift_remove(key)
    }

    /// Accepts an input whatever its value.
    pub(super) fn ignore(&mut self, key: &str) {
        self.take(key);
    }

    pub(super) fn ignore_all_but(&mut self, kept: &str) {
        self.unread.retain(|key, _| *key == kept);
    }

    /// Reads a list of object names, which is empty if the input is not given.
    pub(super) fn names(&mut self, key: &str) -> Vec<&'o str> {
        match self.take(key) {
            Some(input) => input.words.iter().map(String::as_str).collect(),
            None => Vec::new(),
        }
    }

    /// Evaluates an input, and checks its units. Returns `Some(None)` if it is not given, and
    /// `None` after reporting an error.
    pub(super) fn read<T>(
        &mut self,
        key: &str,
        dimension: Dimension,
        evaluate: impl FnOnce(&Evaluator<'o>, &[String]) -> Outcome<T>,
    ) -> Option<Option<T>> {
        let Some(input) = self.take(key) else { return Some(None) };

        let name = format!("{}.{key}", self.name);
        let setting = Setting { name: &name, text: &input.text(), span: input.span };
        let value = evaluate(self.evaluator, &input.words);
        let value = self.import.require_value(setting, value)?;

        self.require_dimension(key, dimension)?;
        Some(Some(value))
    }

    fn require_dimension(&mut self, key: &str, dimension: Dimension) -> Option<()> {
        let check = UnitCheck { objects: self.evaluator.objects, object: self.name, key };
        let Err(mismatch) = check.require(dimension) else { return Some(()) };

        // Several blocks may use the object that is at fault.
        let findings = &self.import.findings;
        let is_reported = findings.iter().any(|finding| finding.span() == mismatch.span);
        if !is_reported {
            self.import.malformed(mismatch.span, mismatch.message, mismatch.help);
        }
        None
    }

    /// Reads a number without a unit, which `convert` checks.
    pub(super) fn number<T>(
        &mut self,
        key: &str,
        default: T,
        convert: impl FnOnce(Amount) -> Outcome<T>,
    ) -> Option<T> {
        let given =
            self.read(key, Dimension::Number, |evaluator, words| convert(evaluator.value(words)?))?;
        Some(given.unwrap_or(default))
    }

    /// Reads a time, and rounds it to ticks. The default is rounded too.
    pub(super) fn time(&mut self, key: &str, default_seconds: f64) -> Option<Duration> {
        let given = self.read(key, Dimension::Time, Evaluator::value)?;
        let time = given.unwrap_or(Amount::Fixed(default_seconds));

        let name = format!("{}.{key}", self.name);
        let (text, span) = match self.object.inputs.get(key) {
            Some(input) => (input.text(), input.span),
            None => (format!("{default_seconds} s"), self.object.span),
        };
        let setting = Setting { name: &name, text: &text, span };
        let duration = self.import.require_value(setting, self.tick.round(time).duration())?;

        if let Some(warning) = self.tick.warning(time) {
            let help = "give `Simulation` a shorter `TickLength`, unless that is meant";
            self.import.warn(span, format!("`{name}` {warning}"), help);
        }
        Some(duration)
    }

    /// Reads a list of `length` counts. A shorter list repeats its last count, or else 1, and a
    /// longer one is cut.
    pub(super) fn counts(&mut self, key: &str, length: usize) -> Option<Vec<u64>> {
        let given = self.read(key, Dimension::Number, Evaluator::counts)?;

        let mut counts = given.unwrap_or_default();
        let last = counts.last().copied().unwrap_or(1);
        counts.resize(length, last);
        Some(counts)
    }

    /// Accounts for the inputs that were not read.
    pub(super) fn finish(self) {
        for (key, input) in self.unread {
            let name = format!("{}.{key}", self.name);
            let text = input.text();

            if CODE_INPUTS.contains(&key) {
                self.import.omit_code(name, input.span);
            } else if !is_cosmetic(key) && !is_default(key, &text) {
                self.import.refuse_setting(Setting { name: &name, text: &text, span: input.span });
            }
        }
    }
}
