//! Reads the parameters of one block.
//!
//! Each parameter is taken off a list when it is read. Whatever is left at the end is an error,
//! unless it is a callback or is known to have no effect on the flow.

use super::java::{Java, is_code, is_set};
use super::units::size_of_unit;
use super::workspace::{class_of, name_span};
use crate::base::{IndexMap, Span};
use crate::frontend::import::foreign::amount::{Amount, Bound, Outcome};
use crate::frontend::import::foreign::context::Import;
use crate::frontend::import::foreign::dialect::Dialect;
use crate::frontend::import::foreign::duration::Duration;
use crate::frontend::import::foreign::report::Setting;
use crate::frontend::import::foreign::xml::Element;

/// The parameters for animation, agent types and statistics.
const COSMETIC: &str = "entityLocation entityLocationDelay entityLocationQueue \
    entityLocationQueue1 entityLocationQueue2 entityLocationQueue3 entityLocationQueue4 \
    entityLocationQueue5 restoreEntityLocationOnExit locationType locationNode locationAttractor \
    locationX locationY locationZ locationXYZInNetwork locationNetwork locationLevel \
    locationLatitude locationLongitude locationGeoPlaceName homeLocationType homeNode homeNodes \
    showDefaultAnimationStatic speed changeDimensions length width height newEntity newUnit \
    addToCustomPopulation population forceStatisticsCollection destroyEntity destroyExcessUnits \
    wrapUpTaskPolicyType wrapUpTaskPreemptionPolicy wrapUpTaskPriority \
    wrapUpTaskMayPreemptOtherTasks wrapUpUsageState";

/// The value of a parameter as it is written.
#[derive(Clone, Copy)]
pub(super) struct Written<'s> {
    pub code: &'s str,
    /// A unit such as `MINUTE`. It is empty if none is given.
    pub unit: &'s str,
}

pub(super) struct Settings<'s, 'i> {
    import: &'s mut Import<'i>,
    java: &'s Java<'s>,
    /// The name of the block.
    pub name: &'s str,
    class: &'s str,
    pub span: Span,
    /// The `Value` of each parameter that has one. The others are at the library's default.
    unread: IndexMap<&'s str, &'s Element>,
}

impl<'s, 'i> Settings<'s, 'i> {
    /// Starts to read a block, and refuses it if it is replicated.
    pub(super) fn new(import: &'s mut Import<'i>, java: &'s Java<'s>, object: &'s Element) -> Self {
        // Every parameter that is set starts as unread. `finish` accounts for those that are left,
        // so a setting that the importer does not know is never dropped in silence.
        let mut unread = IndexMap::default();
        for parameter in object.all("Parameters/Parameter") {
            if let Some(value) = parameter.first("Value")
                && is_set(value)
            {
                unread.insert(parameter.text_at("Name"), value);
            }
        }

        let mut settings = Self {
            import,
            java,
            name: object.text_at("Name"),
            class: class_of(object),
            span: name_span(object),
            unread,
        };
        if object.text_at("ReplicationFlag") == "true" {
            settings.refuse("is a population of blocks", "draw each block by itself");
        }
        settings
    }

    /// Reports an error. `what` completes a sentence about the block.
    pub(super) fn refuse(&mut self, what: &str, help: &str) {
        self.import.refuse(self.span, format!("`{}` {what}", self.name), help);
    }

    /// Reports a warning at the block.
    pub(super) fn warn(&mut self, message: String, help: &str) {
        self.import.warn(self.span, message, help);
    }

    /// Whether a parameter has a value that has not been read yet.
    pub(super) fn has(&self, key: &str) -> bool {
        self.unread.contains_key(key)
    }

    /// Evaluates a parameter. Returns `Some(None)` if it has no value.
    pub(super) fn read<T>(
        &mut self,
        key: &str,
        evaluate: impl FnOnce(&'s Java<'s>, Written<'s>) -> Outcome<T>,
    ) -> Option<Option<T>> {
        let Some(value) = self.unread.shift_remove(key) else { return Some(None) };

        let code = value.text_at("Code");
        let outcome = if is_code(value) {
            evaluate(self.java, Written { code, unit: value.text_at("Unit") })
        } else {
            Err("it comes from the model's database".into())
        };

        let name = self.full_name(key);
        let setting = Setting { name: &name, text: code, span: code_span(value) };
        self.import.require_value(setting, outcome).map(Some)
    }

    /// Reads a number without a unit, which `convert` checks.
    pub(super) fn number<T>(
        &mut self,
        key: &str,
        default: T,
        convert: impl FnOnce(Amount) -> Outcome<T>,
    ) -> Option<T> {
        let given = self.read(key, |java, written| convert(java.evaluate(written.code)?))?;
        Some(given.unwrap_or(default))
    }

    /// Reads a `boolean`. After an error the default is used, so that the parameters that depend on
    /// it are still checked.
    pub(super) fn flag(&mut self, key: &str, default: bool) -> bool {
        self.number(key, default, |amount| Ok(amount.constant()? != 0.0)).unwrap_or(default)
    }

    /// Reads a parameter that must be one of `choices`, the first of which is the default.
    pub(super) fn choice(&mut self, key: &str, choices: &[&'static str]) -> Option<&'static str> {
        let Self { name, class, .. } = *self;
        let given = self.read(key, |java, written| {
            let constant = java.library_constant(written.code, name, class);
            let chosen =
                choices.iter().copied().find(|&choice| constant.as_deref() == Some(choice));
            chosen.ok_or_else(|| format!("Assay's blocks can only do `{}`", choices.join("` or `")))
        })?;
        Some(given.unwrap_or(choices[0]))
    }

    /// Checks that a parameter is false or zero, since Assay lacks what it switches on.
    pub(super) fn require_off(&mut self, key: &str) {
        self.number(key, (), |amount| match amount.constant()? {
            0.0 => Ok(()),
            _ => Err("Assay's blocks cannot do that".into()),
        });
    }

    /// Reads a time. A value without a unit is in the model's unit, but the library's defaults are
    /// always in seconds.
    pub(super) fn time(&mut self, key: &str, default_seconds: Amount) -> Option<Duration> {
        let given = self.read(key, |java, Written { code, unit }| {
            let seconds = if unit.is_empty() { java.time_unit } else { size_of_unit(unit)? };
            java.evaluate(code)?.scaled(seconds).duration()
        })?;
        given.or_else(|| default_seconds.duration().ok())
    }

    /// Reads a capacity of at least `min`, unless `maximumCapacity` makes it unlimited.
    pub(super) fn capacity(&mut self, key: &str, default: u64, min: u64) -> Option<Bound> {
        let is_unlimited = self.flag("maximumCapacity", false);
        if is_unlimited {
            self.ignore(key);
            return Some(None);
        }
        self.number(key, Some(default), |amount| amount.bound(min))
    }

    /// Accepts parameters that do not shape the flow in the block's present mode. Their code may
    /// still run, so it is noted if it may have an effect. `keys` is a list of words.
    pub(super) fn ignore(&mut self, keys: &str) {
        for key in keys.split_whitespace() {
            let Some(value) = self.unread.shift_remove(key) else { continue };
            if let Some(code) = value.first("Code")
                && self.java.survey.may_have_effect(code.text())
            {
                self.import.omit_code(self.full_name(key), code.span);
            }
        }
    }

    /// Accounts for the parameters that were not read.
    pub(super) fn finish(mut self) {
        // Code that makes an agent may also hand out one that exists, so it is always noted.
        for key in ["newEntity", "newUnit"] {
            if let Some(value) = self.unread.get(key)
                && !value.text_at("Code").is_empty()
            {
                self.import.omit_code(self.full_name(key), value.span);
            }
        }
        self.ignore(COSMETIC);

        for (key, value) in std::mem::take(&mut self.unread) {
            let name = self.full_name(key);
            let span = code_span(value);
            if is_callback(key) {
                self.import.omit_code(name, span);
            } else {
                let text = value.text_at("Code");
                self.import.refuse_setting(Setting { name: &name, text, span });
            }
        }
    }

    fn full_name(&self, key: &str) -> String {
        format!("{}.{key}", self.name)
    }
}

fn code_span(value: &Element) -> Span {
    value.first("Code").unwrap_or(value).span
}

/// Whether a parameter is named like `onEnter`.
fn is_callback(key: &str) -> bool {
    key.strip_prefix("on").is_some_and(|event| event.starts_with(char::is_uppercase))
}
