//! Matching arguments, by position or by name, to the fields of an event, the parameters of an
//! item, or the arguments of something built in.

use super::Checker;
use super::errors::{duplicate_name, mismatch, with_default_help, with_guess};
use super::scope::Scope;
use crate::base::text::{counted, listed_names};
use crate::base::{Code, Diagnostic, Name, Span};
use crate::frontend::syntax::tree;
use crate::semantics::model::Event;
use crate::semantics::notation::spell_name_in_expression;

/// A formal parameter: something that an argument gives a value to.
#[derive(Clone, Copy)]
pub(super) struct Formal<'s> {
    pub name: &'s str,
    pub is_required: bool,
    /// `None` if it is built in.
    pub declared: Option<Span>,
}

impl<'s> Formal<'s> {
    /// A built-in formal that must be given.
    pub(super) const fn required(name: &'s str) -> Self {
        Self { name, is_required: true, declared: None }
    }

    /// A built-in formal that has a default.
    pub(super) const fn optional(name: &'s str) -> Self {
        Self { name, is_required: false, declared: None }
    }
}

/// What a list of arguments is matched against.
pub(super) struct Signature<'s> {
    /// The name of the event, item, function or kind of block.
    pub owner: &'s str,
    /// What a message calls one of the formals.
    noun: &'static str,
    /// Where the owner is declared, or `None` if it is built in.
    pub declared: Option<Span>,
    pub formals: Vec<Formal<'s>>,
}

impl<'s> Signature<'s> {
    pub(super) fn of_event(event: &'s Event) -> Self {
        let formals = event.fields.iter().map(|field| Formal {
            name: field.name.as_str(),
            is_required: true,
            declared: Some(field.name.span),
        });
        Self {
            owner: event.name.as_str(),
            noun: "field",
            declared: Some(event.name.span),
            formals: formals.collect(),
        }
    }

    pub(super) fn of_item(name: &'s Name, parameters: &'s [tree::Parameter]) -> Self {
        let formals = parameters.iter().map(|parameter| Formal {
            name: parameter.name.as_str(),
            is_required: parameter.default.is_none(),
            declared: Some(parameter.name.span),
        });
        Self {
            owner: name.as_str(),
            noun: "parameter",
            declared: Some(name.span),
            formals: formals.collect(),
        }
    }

    /// The signature of a built-in function or distribution, which needs all of its arguments.
    pub(super) fn of_function(owner: &'s str, names: &[&'s str]) -> Self {
        Self::built_in(owner, names.iter().map(|name| Formal::required(name)).collect())
    }

    pub(super) fn built_in(owner: &'s str, formals: Vec<Formal<'s>>) -> Self {
        Self { owner, noun: "argument", declared: None, formals }
    }

    pub(super) fn position(&self, name: &Name) -> Option<usize> {
        self.formals.iter().position(|formal| formal.name == name.as_str())
    }

    /// Adds to an error where the owner is declared, and how it is written.
    fn explain(&self, mut error: Diagnostic) -> Diagnostic {
        let owner = self.owner;
        if let Some(span) = self.declared {
            error = error.related(span, format!("`{owner}` is declared here"));
        }

        let names: Vec<&str> = self.formals.iter().map(|formal| formal.name).collect();
        let usage = if names.is_empty() {
            format!("write `{owner}` alone")
        } else {
            format!("it is written `{owner}({})`", names.join(", "))
        };
        with_default_help(error, usage)
    }

    fn unknown_formal(&self, name: &Name) -> Diagnostic {
        let message = format!("`{}` has no {} `{name}`", self.owner, self.noun);
        let error = Diagnostic::new(Code::UnknownName, name.span, message);

        let known = self.formals.iter().map(|formal| formal.name);
        let spell = |guess: &str| spell_name_in_expression(guess).into_owned();
        self.explain(with_guess(error, name.as_str(), name.span, known, spell))
    }

    /// The error for `count` arguments, of which the one at `span` is the first without a formal.
    fn too_many_arguments(&self, count: usize, span: Span) -> Diagnostic {
        let formals = counted(self.formals.len(), self.noun);
        let message = format!("`{}` has {formals}, but is given {count}", self.owner);
        self.explain(mismatch(span, message).label("one too many"))
    }

    fn given_twice(&self, name: &Name, first: Span) -> Diagnostic {
        let noun = self.noun;
        let mut error =
            duplicate_name(noun, name, first).label("given again here").help("give it once");
        error.message = format!("the {noun} `{name}` is given twice");
        error.related[0].message = "first given here".into();
        error
    }
}

impl Checker<'_> {
    /// Returns the argument for each formal, or `None` for one that is not given. The values are
    /// not checked. `span` is the whole call.
    pub(super) fn match_arguments<'t>(
        &mut self,
        scope: &Scope,
        signature: &Signature<'_>,
        arguments: &'t [tree::Argument],
        span: Span,
    ) -> Option<Vec<Option<&'t tree::Expr>>> {
        self.note_argument_names(signature, arguments);
        self.offer_argument_names(signature, arguments);

        let mut given: Vec<Option<&tree::Expr>> = vec![None; signature.formals.len()];
        for (position, argument) in arguments.iter().enumerate() {
            let formal = self.formal_for(scope, signature, arguments, position)?;

            // The arguments without names come first, so only a named one can repeat a formal.
            if let (Some(first), Some(name)) = (given[formal], &argument.name) {
                return self.fail(signature.given_twice(name, first.span));
            }
            given[formal] = Some(&argument.value);
        }

        let mut missing = Vec::new();
        for (formal, value) in signature.formals.iter().zip(&given) {
            if formal.is_required && value.is_none() {
                missing.push(formal.name);
            }
        }

        // A list that is still being typed passes, so that the argument at the cursor is checked
        // and gets its offers.
        if !missing.is_empty() && !self.contains_cursor(span) {
            let missing = listed_names(missing, "and");
            let message = format!("`{}` needs a value for {missing}", signature.owner);
            return self.fail(signature.explain(mismatch(span, message)));
        }
        Some(given)
    }

    /// The position of the formal that `arguments[position]` gives a value to.
    fn formal_for(
        &mut self,
        scope: &Scope,
        signature: &Signature<'_>,
        arguments: &[tree::Argument],
        position: usize,
    ) -> Option<usize> {
        let argument = &arguments[position];
        if let Some(name) = &argument.name {
            return match signature.position(name) {
                Some(formal) => Some(formal),
                None => self.fail_unknown(scope, name, || signature.unknown_formal(name)),
            };
        }

        let span = argument.value.span;
        if position > 0 && arguments[position - 1].name.is_some() {
            let error = mismatch(span, "a value without a name cannot follow a named one");
            return self.fail(signature.explain(error));
        }
        if position >= signature.formals.len() {
            return self.fail(signature.too_many_arguments(arguments.len(), span));
        }
        Some(position)
    }
}

/// Whether one of the arguments is written `name = ...`.
pub(super) fn is_given_by_name(arguments: &[tree::Argument], name: &str) -> bool {
    let mut names = arguments.iter().filter_map(|argument| argument.name.as_ref());
    names.any(|given| given.as_str() == name)
}
