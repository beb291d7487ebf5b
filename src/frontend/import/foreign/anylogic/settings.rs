//! The parameters of one block. Each must be read, or known to leave the flow alone.

use super::java::{Java, is_code, is_set, unit};
use crate::base::{IndexMap, Span};
use crate::frontend::import::foreign::Import;
use crate::frontend::import::foreign::amount::{Amount, Dialect, Duration, Valued};
use crate::frontend::import::foreign::xml::Element;

/// Parameters for animation, agent types and statistics.
const COSMETIC: &str = "entityLocation entityLocationDelay entityLocationQueue \
    entityLocationQueue1 entityLocationQueue2 entityLocationQueue3 entityLocationQueue4 \
    entityLocationQueue5 restoreEntityLocationOnExit locationType locationNode locationAttractor \
    locationX locationY locationZ locationXYZInNetwork locationNetwork locationLevel \
    locationLatitude locationLongitude locationGeoPlaceName homeLocationType homeNode homeNodes \
    showDefaultAnimationStatic speed changeDimensions length width height newEntity newUnit \
    addToCustomPopulation population forceStatisticsCollection destroyEntity destroyExcessUnits \
    wrapUpTaskPolicyType wrapUpTaskPreemptionPolicy wrapUpTaskPriority \
    wrapUpTaskMayPreemptOtherTasks wrapUpUsageState";

pub(super) struct Settings<'s, 'i> {
    pub import: &'s mut Import<'i>,
    pub java: &'s Java<'s>,
    pub name: &'s str,
    class: &'s str,
    pub span: Span,
    /// The `Value` of each parameter that has one. The others are at the library's default.
    unread: IndexMap<&'s str, &'s Element>,
}

impl<'s, 'i> Settings<'s, 'i> {
    pub(super) fn new(import: &'s mut Import<'i>, java: &'s Java<'s>, object: &'s Element) -> Self {
        let parameters = object.all("Parameters/Parameter").into_iter();
        let unread = parameters
            .filter_map(|it| Some((it.text_at("Name"), it.first("Value").filter(|it| is_set(it))?)))
            .collect();
        let span = object.first("Name").unwrap_or(object).span;
        let name = object.text_at("Name");
        let class = object.text_at("ActiveObjectClass/ClassName");
        let mut settings = Self { import, java, name, class, span, unread };
        if object.text_at("ReplicationFlag") == "true" {
            settings.refuse::<()>("is a population of blocks", "draw each block by itself");
        }
        settings
    }

    /// `what` completes a sentence about the block.
    pub(super) fn refuse<T>(&mut self, what: &str, help: &str) -> Option<T> {
        self.import.refuse(self.span, format!("`{}` {what}", self.name), help)
    }

    pub(super) fn has(&self, key: &str) -> bool {
        self.unread.contains_key(key)
    }

    /// The outer `None` is failure. `read` gets the code and the unit.
    pub(super) fn read<T>(
        &mut self,
        key: &str,
        read: impl FnOnce(&'s Java<'s>, &'s str, &'s str) -> Valued<T>,
    ) -> Option<Option<T>> {
        let Some(value) = self.unread.shift_remove(key) else { return Some(None) };
        let code = value.text_at("Code");
        let result = match is_code(value) {
            true => read(self.java, code, value.text_at("Unit")),
            false => Err("it comes from the model's database".into()),
        };
        let span = value.first("Code").unwrap_or(value).span;
        self.import.valued((&format!("{}.{key}", self.name), code, span), result).map(Some)
    }

    pub(super) fn number<T>(
        &mut self,
        key: &str,
        default: T,
        take: impl FnOnce(Amount) -> Valued<T>,
    ) -> Option<T> {
        Some(self.read(key, |java, code, _| take(java.evaluate(code)?))?.unwrap_or(default))
    }

    /// The default, also after an error, so that the other parameters are still looked at.
    pub(super) fn flag(&mut self, key: &str, default: bool) -> bool {
        self.number(key, default, |amount| Ok(amount.constant()? != 0.0)).unwrap_or(default)
    }

    /// One of `choices`, the first of which is the default.
    pub(super) fn choice(&mut self, key: &str, choices: &[&'static str]) -> Option<&'static str> {
        let Self { name, class, .. } = *self;
        let chosen = self.read(key, |java, code, _| {
            let constant = java.library_constant(code, name, class);
            let known = choices.iter().copied().find(|choice| Some(*choice) == constant.as_deref());
            known.ok_or_else(|| format!("Assay's blocks can only do `{}`", choices.join("` or `")))
        });
        Some(chosen?.unwrap_or(choices[0]))
    }

    /// A parameter that switches on what Assay lacks.
    pub(super) fn require_off(&mut self, key: &str) {
        self.number(key, (), |amount| match amount.constant()? {
            0.0 => Ok(()),
            _ => Err("Assay's blocks cannot do that".into()),
        });
    }

    /// The library's default is in seconds, whatever the model's unit.
    pub(super) fn time(&mut self, key: &str, default: Amount) -> Option<Duration> {
        let time = self.read(key, |java, code, written| {
            let seconds = if written.is_empty() { java.time_unit } else { unit(written)? };
            java.evaluate(code)?.scaled(seconds).duration()
        });
        time?.or_else(|| default.duration().ok())
    }

    /// A capacity that `maximumCapacity` overrides.
    pub(super) fn capacity(&mut self, key: &str, default: u64, min: u64) -> Option<Option<u64>> {
        if self.flag("maximumCapacity", false) {
            self.pass_over(key);
            return Some(None);
        }
        self.number(key, Some(default), |amount| amount.bound(min))
    }

    /// These parameters do not shape the flow in the block's present mode. Their code may still run.
    pub(super) fn pass_over(&mut self, keys: &str) {
        for key in keys.split_whitespace() {
            let Some(value) = self.unread.shift_remove(key) else { continue };
            let code = value.first("Code").filter(|code| self.java.survey.may_act(code.text()));
            self.import.code.extend(code.map(|code| (format!("{}.{key}", self.name), code.span)));
        }
    }

    pub(super) fn finish(mut self) {
        // Whatever makes an agent may also hand out one that exists.
        for key in ["newEntity", "newUnit"] {
            let code = self.unread.get(key).filter(|value| !value.text_at("Code").is_empty());
            self.import.code.extend(code.map(|code| (format!("{}.{key}", self.name), code.span)));
        }
        self.pass_over(COSMETIC);

        for (key, value) in self.unread {
            let name = format!("{}.{key}", self.name);
            let span = value.first("Code").unwrap_or(value).span;

            let is_callback =
                key.strip_prefix("on").is_some_and(|rest| rest.starts_with(char::is_uppercase));
            match is_callback {
                true => self.import.code.push((name, span)),
                false => self.import.refuse_setting((&name, value.text_at("Code"), span)),
            }
        }
    }
}
