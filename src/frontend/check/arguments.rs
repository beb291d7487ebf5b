//! Matching arguments, by position or by name, to fields and parameters.

use super::names::{duplicate, with_guess};
use super::scope::Scope;
use super::{Checker, mismatch};
use crate::base::text::{counted, listed_names};
use crate::base::{Code, Diagnostic, Span};
use crate::frontend::syntax::tree;
use crate::semantics::model::Event;
use crate::semantics::notation::spell_name_in_expression;

pub(super) struct Signature<'s> {
    pub owner: &'s str,
    /// What to call a slot.
    pub noun: &'static str,
    pub declared: Option<Span>,
    /// Each slot's name, and whether it must be given.
    pub slots: Vec<(&'s str, bool)>,
    /// Where each slot is declared. A built-in has none.
    pub places: Vec<Span>,
}

impl<'s> Signature<'s> {
    pub(super) fn of_event(event: &'s Event) -> Self {
        let slots = event.fields.iter().map(|field| (field.name.as_str(), true)).collect();
        let places = event.fields.iter().map(|field| field.name.span).collect();
        Self {
            owner: event.name.as_str(),
            noun: "field",
            declared: Some(event.name.span),
            slots,
            places,
        }
    }

    pub(super) fn built_in(owner: &'s str, slots: &[(&'s str, bool)]) -> Self {
        Self { owner, noun: "argument", declared: None, slots: slots.to_vec(), places: Vec::new() }
    }

    fn explain(&self, error: Diagnostic) -> Diagnostic {
        let mut error = match self.declared {
            Some(span) => error.related(span, format!("`{}` is declared here", self.owner)),
            None => error,
        };
        let names: Vec<&str> = self.slots.iter().map(|&(name, _)| name).collect();
        error.help.get_or_insert_with(|| match names[..] {
            [] => format!("write `{}` alone", self.owner),
            _ => format!("it is written `{}({})`", self.owner, names.join(", ")),
        });
        error
    }
}

impl Checker<'_> {
    /// The argument for each slot. Those without names come first.
    pub(super) fn match_arguments<'t>(
        &mut self,
        scope: &Scope,
        signature: &Signature<'_>,
        arguments: &'t [tree::Argument],
        span: Span,
    ) -> Option<Vec<Option<&'t tree::Expr>>> {
        let Signature { owner, noun, slots, .. } = signature;
        self.refer_to_slots(signature, arguments);
        self.offer_slots(signature, arguments);
        let mut given: Vec<Option<&tree::Expr>> = vec![None; slots.len()];
        for (position, argument) in arguments.iter().enumerate() {
            let slot = match &argument.name {
                Some(name) => {
                    slots.iter().position(|&(slot, _)| slot == name.as_str()).or_else(|| {
                        self.fail_unknown(scope, name, || {
                            let error = Diagnostic::new(
                                Code::UnknownName,
                                name.span,
                                format!("`{owner}` has no {noun} `{name}`"),
                            );
                            let known = slots.iter().map(|&(slot, _)| slot);
                            signature.explain(with_guess(
                                error,
                                name.as_str(),
                                name.span,
                                known,
                                |guess| spell_name_in_expression(guess).into(),
                            ))
                        })
                    })?
                }
                None if position > 0 && arguments[position - 1].name.is_some() => {
                    let error = mismatch(
                        argument.value.span,
                        "a value without a name cannot follow a named one",
                    );
                    return self.fail(signature.explain(error));
                }
                None if position >= slots.len() => {
                    let message = format!(
                        "`{owner}` has {}, but is given {}",
                        counted(slots.len(), noun),
                        arguments.len()
                    );
                    return self
                        .fail(signature.explain(
                            mismatch(argument.value.span, message).label("one too many"),
                        ));
                }
                None => position,
            };
            if let (Some(first), Some(name)) =
                (given[slot].replace(&argument.value), &argument.name)
            {
                let mut error = duplicate(noun, name, first.span)
                    .label("given again here")
                    .help("give it once");
                error.message = format!("the {noun} `{name}` is given twice");
                error.related[0].message = "first given here".into();
                return self.fail(error);
            }
        }
        let missing: Vec<&str> = (slots.iter().zip(&given))
            .filter(|((_, required), given)| *required && given.is_none())
            .map(|((name, _), _)| *name)
            .collect();
        // Half a list of arguments is checked on, so that the one being typed gets its offers.
        if !missing.is_empty() && !self.holds_cursor(span) {
            let message = format!("`{owner}` needs a value for {}", listed_names(missing, "and"));
            return self.fail(signature.explain(mismatch(span, message)));
        }
        Some(given)
    }
}
