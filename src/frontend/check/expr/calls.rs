//! Typing calls, and among them those of the built-in functions.
//!
//! A call is a statistic of a measure (see `probes`), a function, or a distribution (see `draws`).

use super::Typed;
use super::draws::{called_distribution, distribution_names};
use super::probes::called_statistic;
use crate::base::{Code, Diagnostic, Name, Span};
use crate::frontend::check::Checker;
use crate::frontend::check::arguments::Signature;
use crate::frontend::check::errors::{with_default_help, with_guess};
use crate::frontend::check::index::BuiltIn;
use crate::frontend::check::scope::Scope;
use crate::frontend::syntax::tree;
use crate::semantics::model::{Operation, Type};

/// A built-in function.
pub(crate) struct Function {
    pub name: &'static str,
    operation: Operation,
    /// The names of its arguments. There is at least one.
    formals: &'static [&'static str],
}

impl Function {
    /// Whether its first argument is a list, rather than a number or a time.
    pub(crate) fn takes_list(&self) -> bool {
        self.formals[0] == "list"
    }
}

pub(crate) const FUNCTIONS: [Function; 7] = [
    Function { name: "min", operation: Operation::Min, formals: &["a", "b"] },
    Function { name: "max", operation: Operation::Max, formals: &["a", "b"] },
    Function { name: "abs", operation: Operation::Abs, formals: &["value"] },
    Function { name: "len", operation: Operation::Len, formals: &["list"] },
    Function { name: "first", operation: Operation::First, formals: &["list"] },
    Function { name: "rest", operation: Operation::Rest, formals: &["list"] },
    Function { name: "push", operation: Operation::Push, formals: &["list", "item"] },
];

pub(crate) fn function_names() -> impl Iterator<Item = &'static str> {
    FUNCTIONS.iter().map(|function| function.name)
}

impl<'a> Checker<'a> {
    pub(super) fn infer_call(
        &mut self,
        scope: &mut Scope,
        name: &Name,
        arguments: &'a [tree::Argument],
        hint: Option<&Type>,
        span: Span,
    ) -> Option<Typed> {
        self.note_built_in(name, BuiltIn::Function);
        self.offer_functions(name, scope);

        // Statistics come first, since `min` and `max` are the names of functions too.
        if let Some(statistic) = called_statistic(scope, name, arguments) {
            return self.infer_statistic(scope, statistic, name, arguments, span);
        }
        if let Some(function) = FUNCTIONS.iter().find(|function| function.name == name.as_str()) {
            let written = self.match_call(scope, name, function.formals, arguments, span)?;
            return self.infer_function(scope, function.operation, &written, hint, span);
        }
        if let Some(distribution) = called_distribution(name, arguments) {
            let written = self.match_draw(scope, name, distribution, arguments, span)?;
            return self.infer_draw(scope, distribution, &written, hint, span);
        }
        self.fail(unknown_function(name))
    }

    /// Returns the argument for each of the `formals`, all of which must be given.
    pub(super) fn match_call(
        &mut self,
        scope: &mut Scope,
        name: &Name,
        formals: &[&str],
        arguments: &'a [tree::Argument],
        span: Span,
    ) -> Option<Vec<&'a tree::Expr>> {
        // A call that is still being typed fails below, before its arguments are looked at. They
        // are inferred here, so that the one at the cursor gets its offers.
        if arguments.len() < formals.len() && self.contains_cursor(span) {
            for argument in arguments {
                self.infer(scope, &argument.value, None);
            }
        }

        let signature = Signature::of_function(name.as_str(), formals);
        let given = self.match_arguments(scope, &signature, arguments, span)?;
        given.into_iter().collect()
    }

    fn infer_function(
        &mut self,
        scope: &mut Scope,
        operation: Operation,
        written: &[&'a tree::Expr],
        hint: Option<&Type>,
        span: Span,
    ) -> Option<Typed> {
        if let (Operation::Min | Operation::Max, &[left, right]) = (operation, written) {
            let operands = self.infer_both(scope, [left, right], hint)?;
            let [left, right] = self.unify([left, right], operands, hint)?;
            self.require_number(&left)?;
            return Some(Typed::apply(operation, vec![left.expr, right.expr], span));
        }

        // The hint is about the result. It applies to the first argument where the two are alike.
        let keeps_type = matches!(operation, Operation::Abs | Operation::Rest | Operation::Push);
        let first_hint = if keeps_type { hint } else { None };
        let first = self.infer_settled(scope, written[0], first_hint)?;
        if operation == Operation::Abs {
            self.require_number(&first)?;
            return Some(Typed::apply(operation, vec![first.expr], span));
        }

        // The other functions are on lists, and `push` also takes an item.
        let element = self.require_list(&first)?;
        let mut operands = vec![first.expr];
        if let Some(item) = written.get(1) {
            // In `push([], x)` it is the item that tells what the list holds.
            let item = if element == Type::Unknown {
                self.infer_settled(scope, item, None)?.expr
            } else {
                self.check_expr(scope, item, &element)?
            };
            operands.push(item);
        }
        Some(Typed::apply(operation, operands, span))
    }
}

fn unknown_function(name: &Name) -> Diagnostic {
    let message = format!("there is no function `{name}`");
    let error = Diagnostic::new(Code::UnknownName, name.span, message);

    let known = function_names().chain(distribution_names());
    let error = with_guess(error, name.as_str(), name.span, known, str::to_owned);
    let help = "the functions are `min`, `max`, `abs`, `len`, `first`, `rest` and `push`";
    with_default_help(error, help)
}
