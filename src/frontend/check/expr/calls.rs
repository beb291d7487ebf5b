//! Typing the built-in functions and distributions.

use super::arguments::Signature;
use super::expr::Typed;
use super::index::BuiltIn;
use super::names::with_guess;
use super::scope::Scope;
use super::{Checker, all, mismatch};
use crate::base::{Code, Diagnostic, Name, Span, Time};
use crate::frontend::syntax::tree;
use crate::semantics::model::{Distribution, Expr, Numeric, Operation, Real, Type, Value};

pub(super) const FUNCTIONS: [(&str, Operation, &[&str]); 7] = [
    ("min", Operation::Min, &["a", "b"]),
    ("max", Operation::Max, &["a", "b"]),
    ("abs", Operation::Abs, &["value"]),
    ("len", Operation::Len, &["list"]),
    ("first", Operation::First, &["list"]),
    ("rest", Operation::Rest, &["list"]),
    ("push", Operation::Push, &["list", "item"]),
];

pub(super) const DISTRIBUTIONS: [(&str, Distribution, &[&str]); 5] = {
    use Distribution::*;
    const fn entry(of: Distribution) -> (&'static str, Distribution, &'static [&'static str]) {
        (of.signature().0, of, of.signature().1)
    }
    [
        entry(ExponentialRate),
        entry(ExponentialMean),
        entry(Uniform),
        entry(Triangular),
        entry(Normal),
    ]
};

impl<'a> Checker<'a> {
    pub(super) fn call(
        &mut self,
        scope: &mut Scope,
        name: &Name,
        arguments: &'a [tree::Argument],
        hint: Option<&Type>,
        span: Span,
    ) -> Option<Typed> {
        self.note_built_in(name, BuiltIn::Function);
        self.offer_functions(name, scope);
        if let Some(found) = self.statistic(scope, name, arguments, span) {
            return found;
        }
        if let Some(&(_, operation, slots)) =
            FUNCTIONS.iter().find(|(known, ..)| *known == name.as_str())
        {
            let written = self.required(scope, name, slots, arguments, span)?;
            return self.function(scope, operation, &written, hint, span);
        }
        let is_given = |slot: &&str| {
            arguments.iter().any(|a| a.name.as_ref().is_some_and(|name| name.as_str() == *slot))
        };
        let forms = DISTRIBUTIONS.iter().filter(|(known, ..)| *known == name.as_str());
        if let Some(&(_, distribution, slots)) =
            forms.max_by_key(|(_, _, slots)| slots.iter().all(is_given))
        {
            if !scope.allows_draws {
                let error =
                    mismatch(span, "a distribution cannot stand here").label("this is random");
                return self.fail(error.help("only a `process`, a `graph` or an `experiment` draws; machines are deterministic"));
            }
            if let Some(unnamed) = arguments.iter().find(|argument| argument.name.is_none()) {
                for (.., slots) in
                    DISTRIBUTIONS.iter().filter(|(known, ..)| *known == name.as_str())
                {
                    let slots: Vec<_> = slots.iter().map(|&slot| (slot, true)).collect();
                    self.offer_slots(&Signature::built_in(name.as_str(), &slots), arguments);
                }
                let usage: Vec<String> = slots.iter().map(|slot| format!("{slot} = ...")).collect();
                let or_rate = if distribution == Distribution::ExponentialMean {
                    " or `exponential(rate = ...)`"
                } else {
                    ""
                };
                let error = mismatch(unnamed.value.span, "a distribution names its arguments")
                    .note("tools disagree on their order, and on rate against mean");
                return self
                    .fail(error.help(format!("write `{name}({})`{or_rate}", usage.join(", "))));
            }
            let written = self.required(scope, name, slots, arguments, span)?;
            return self.draw(scope, distribution, &written, hint, span);
        }
        let error =
            Diagnostic::new(Code::UnknownName, name.span, format!("there is no function `{name}`"));
        let known =
            FUNCTIONS.iter().map(|entry| entry.0).chain(DISTRIBUTIONS.iter().map(|entry| entry.0));
        let mut error = with_guess(error, name.as_str(), name.span, known, str::to_owned);
        error.help.get_or_insert_with(|| {
            "the functions are `min`, `max`, `abs`, `len`, `first`, `rest` and `push`".into()
        });
        self.fail(error)
    }

    fn required(
        &mut self,
        scope: &mut Scope,
        name: &Name,
        slots: &[&str],
        arguments: &'a [tree::Argument],
        span: Span,
    ) -> Option<Vec<&'a tree::Expr>> {
        if arguments.len() < slots.len() && self.holds_cursor(span) {
            arguments.iter().for_each(|argument| _ = self.infer(scope, &argument.value, None));
        }
        let slots: Vec<_> = slots.iter().map(|&slot| (slot, true)).collect();
        self.match_arguments(scope, &Signature::built_in(name.as_str(), &slots), arguments, span)?
            .into_iter()
            .collect()
    }

    fn function(
        &mut self,
        scope: &mut Scope,
        operation: Operation,
        written: &[&'a tree::Expr],
        hint: Option<&Type>,
        span: Span,
    ) -> Option<Typed> {
        if let (Operation::Min | Operation::Max, &[a, b]) = (operation, written) {
            let operands = self.infer_both(scope, [a, b], hint)?;
            let [a, b] = self.unify([a, b], operands, hint)?;
            self.require_number(&a)?;
            return Some(Typed::apply(operation, vec![a.expr, b.expr], span));
        }

        let keeps_type = matches!(operation, Operation::Abs | Operation::Rest | Operation::Push);
        let first = self.settled(scope, written[0], hint.filter(|_| keeps_type))?;
        if operation == Operation::Abs {
            self.require_number(&first)?;
            return Some(Typed::apply(operation, vec![first.expr], span));
        }

        // The other functions are on lists, and `push` also takes an item.
        let element = self.element(&first)?;
        let mut operands = vec![first.expr];
        if let Some(item) = written.get(1) {
            operands.push(if element == Type::Unknown {
                // `push([], x)`
                self.settled(scope, item, None)?.expr
            } else {
                self.expr(scope, item, &element)?
            });
        }
        Some(Typed::apply(operation, operands, span))
    }

    fn draw(
        &mut self,
        scope: &mut Scope,
        distribution: Distribution,
        written: &[&'a tree::Expr],
        hint: Option<&Type>,
        span: Span,
    ) -> Option<Typed> {
        let mut ty = match hint.and_then(Type::numeric) {
            Some(Numeric::Time) => Type::Time,
            Some(Numeric::Int) if distribution == Distribution::Uniform => Type::INT,
            Some(Numeric::Int | Numeric::Real) | None => Type::Real,
        };
        let is_rate = distribution == Distribution::ExponentialRate;
        let inferred = all(written, |argument| {
            self.infer(scope, argument, Some(if is_rate { &Type::Real } else { &ty }))
        })?;
        // An argument that is a time makes the draw one, wherever it stands.
        if !is_rate && inferred.iter().any(|it| it.literal.is_none() && it.expr.ty == Type::Time) {
            ty = Type::Time;
        }
        let (wanted, mut operands) = (if is_rate { &Type::Real } else { &ty }, Vec::new());
        for (argument, typed) in written.iter().zip(inferred) {
            let typed = self.settle(typed, Some(wanted))?;
            if !typed.expr.ty.is_like(wanted) {
                return self.fail(self.wrong_type(argument, &typed.expr.ty, wanted));
            }
            operands.push(typed.expr);
        }
        if let Some(rule) = broken_rule(distribution, &operands) {
            let error =
                Diagnostic::new(Code::OutOfRange, span, "no distribution has these arguments");
            return self.fail(error.help(rule));
        }
        if !is_rate {
            return Some(Typed::new(Expr::draw(distribution, operands, span)));
        }

        let one =
            if ty == Type::Time { Value::Time(Time::SECOND) } else { Value::Real(Real::new(1.0)?) };
        operands.insert(0, Expr::value(one, span));
        let mean = Expr::folded(Operation::Divide, operands, span);
        Some(Typed::new(Expr::draw(Distribution::ExponentialMean, vec![mean], span)))
    }
}

/// The rule that constant arguments break, if they do.
fn broken_rule(distribution: Distribution, operands: &[Expr]) -> Option<&'static str> {
    let values: Vec<&Value> = operands.iter().map(Expr::constant).collect::<Option<_>>()?;
    let sign = |value: &Value| match value {
        Value::Time(time) => time.cmp(&Time::ZERO),
        Value::Real(real) => real.get().total_cmp(&0.0),
        Value::Int(number) => number.cmp(&0),
        Value::Bool(_) | Value::Text(_) | Value::Enum(_) | Value::List(_) => {
            std::cmp::Ordering::Greater
        }
    };
    match distribution {
        Distribution::ExponentialMean | Distribution::ExponentialRate => {
            sign(values[0]).is_le().then_some("it must be above zero")
        }
        Distribution::Uniform => (!values.is_sorted()).then_some("`min` is at most `max`"),
        Distribution::Triangular => {
            (!values.is_sorted()).then_some("`mode` lies between `min` and `max`")
        }
        Distribution::Normal => sign(values[1]).is_lt().then_some("`sd` cannot be negative"),
    }
}
