//! How messages name the options of a suite.
//!
//! A message may advise its reader to change an option. On the command line that is a flag, and in
//! a build script it is a method to call. So a message names the option as a [`Setting`], and the
//! shell that asked for the suite supplies the [`Wording`] that spells it.

use super::Method;
use crate::base::text::grouped;
use crate::base::{Diagnostic, limits, meter};
use crate::semantics::model::Model;

/// An option, or a value of one, that a message refers to.
#[derive(Clone, Copy)]
pub(crate) enum Setting<'s> {
    /// The choice of these methods, of which there is at least one.
    Methods(&'s [Method]),
    /// The name of one method, on its own.
    MethodName(Method),
    ExtraStates,
    MaxCost,
    Pairwise,
}

/// The words of one shell.
#[derive(Clone, Copy)]
pub(crate) struct Wording {
    /// What the shell's user writes for a setting.
    pub spell: fn(Setting<'_>) -> String,
    /// A clause that says where to see a whole list that was cut short, if the shell can show it.
    pub full_listing: Option<&'static str>,
}

impl Wording {
    /// The setting in backticks, as it stands in a message.
    pub(super) fn quoted(self, setting: Setting<'_>) -> String {
        format!("`{}`", (self.spell)(setting))
    }

    /// The error for a model whose suite used up the job's allowance.
    pub(crate) fn too_large(self, model: &Model, exhausted: meter::Exhausted) -> Box<Diagnostic> {
        let name = model.name();
        let help = format!(
            "test a smaller instance: narrow its ranges and lists, or give it a parameter; \
             a {} above {} raises the budget in proportion",
            self.quoted(Setting::MaxCost),
            grouped(limits::HELD_SUITE_COST)
        );
        exhausted.refusal(name.span, format!("`{name}` is too large for a suite")).help(help).into()
    }
}
