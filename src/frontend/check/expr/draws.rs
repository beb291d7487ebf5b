//! Typing random draws, such as `exponential(mean = 5)`, and the delays that may be drawn.

use std::cmp::Ordering;

use super::Typed;
use crate::base::{Code, Diagnostic, Name, Span, Time};
use crate::frontend::check::arguments::{Signature, is_given_by_name};
use crate::frontend::check::errors::mismatch;
use crate::frontend::check::scope::Scope;
use crate::frontend::check::{Checker, check_all};
use crate::frontend::syntax::tree;
use crate::semantics::model::{
    Distribution, Expr, ExprKind, Numeric, Operation, Real, Type, Value,
};

/// The order matters to [`called_distribution`].
const DISTRIBUTIONS: [Distribution; 5] = [
    Distribution::ExponentialRate,
    Distribution::ExponentialMean,
    Distribution::Uniform,
    Distribution::Triangular,
    Distribution::Normal,
];

fn name_of(distribution: Distribution) -> &'static str {
    let (name, _) = distribution.signature();
    name
}

fn formals_of(distribution: Distribution) -> &'static [&'static str] {
    let (_, formals) = distribution.signature();
    formals
}

/// The name of each distribution. `exponential` comes twice, since it has two forms.
pub(crate) fn distribution_names() -> impl Iterator<Item = &'static str> {
    DISTRIBUTIONS.into_iter().map(name_of)
}

fn distributions_called(name: &Name) -> impl Iterator<Item = Distribution> {
    DISTRIBUTIONS.into_iter().filter(|&distribution| name_of(distribution) == name.as_str())
}

/// The distribution that a call names, if any. Of two forms it takes the one whose arguments are
/// all given. On a tie it takes the later, so `exponential(5)` is told to write `mean`.
pub(super) fn called_distribution(
    name: &Name,
    arguments: &[tree::Argument],
) -> Option<Distribution> {
    distributions_called(name).max_by_key(|&distribution| {
        formals_of(distribution).iter().all(|formal| is_given_by_name(arguments, formal))
    })
}

impl<'a> Checker<'a> {
    /// Checks that a draw may stand here, and returns its arguments in the distribution's order.
    pub(super) fn match_draw(
        &mut self,
        scope: &mut Scope,
        name: &Name,
        distribution: Distribution,
        arguments: &'a [tree::Argument],
        span: Span,
    ) -> Option<Vec<&'a tree::Expr>> {
        if !scope.allows_draws {
            let help =
                "only a `process`, a `graph` or an `experiment` draws; machines are deterministic";
            let error = mismatch(span, "a distribution cannot stand here").label("this is random");
            return self.fail(error.help(help));
        }

        if let Some(unnamed) = arguments.iter().find(|argument| argument.name.is_none()) {
            // What looks like a value may be the start of an argument's name, in either form.
            for form in distributions_called(name) {
                let signature = Signature::of_function(name.as_str(), formals_of(form));
                self.offer_argument_names(&signature, arguments);
            }
            return self.fail(unnamed_argument(name, distribution, unnamed.value.span));
        }

        self.match_call(scope, name, formals_of(distribution), arguments, span)
    }

    pub(super) fn infer_draw(
        &mut self,
        scope: &mut Scope,
        distribution: Distribution,
        written: &[&'a tree::Expr],
        hint: Option<&Type>,
        span: Span,
    ) -> Option<Typed> {
        // Only `uniform` can draw whole numbers.
        let mut result_type = match hint.and_then(Type::numeric) {
            Some(Numeric::Time) => Type::Time,
            Some(Numeric::Int) if distribution == Distribution::Uniform => Type::INT,
            Some(Numeric::Int | Numeric::Real) | None => Type::Real,
        };

        // A rate is a `real`. Every other argument has the type of the result.
        let is_rate = distribution == Distribution::ExponentialRate;
        let mut argument_type = if is_rate { Type::Real } else { result_type.clone() };
        let inferred =
            check_all(written, |argument| self.infer(scope, argument, Some(&argument_type)))?;

        // An argument that is a time makes the draw one, whatever its place expects.
        let is_time = |typed: &Typed| typed.literal.is_none() && typed.expr.ty == Type::Time;
        if !is_rate && inferred.iter().any(is_time) {
            result_type = Type::Time;
            argument_type = Type::Time;
        }

        let mut operands = Vec::new();
        for (argument, typed) in written.iter().zip(inferred) {
            let typed = self.settle(typed, Some(&argument_type))?;
            if !typed.expr.ty.is_like(&argument_type) {
                return self.fail(self.wrong_type(argument, &typed.expr.ty, &argument_type));
            }
            operands.push(typed.expr);
        }
        if let Some(rule) = broken_rule(distribution, &operands) {
            let message = "no distribution has these arguments";
            return self.fail(Diagnostic::new(Code::OutOfRange, span, message).help(rule));
        }

        let draw = if is_rate {
            exponential_from_rate(operands.pop()?, &result_type, span)?
        } else {
            Expr::draw(distribution, operands, span)
        };
        Some(Typed::new(draw))
    }

    /// Checks a time that may be drawn. It is an error if it is plainly negative.
    pub(crate) fn check_delay(
        &mut self,
        scope: &mut Scope,
        written: &'a tree::Expr,
    ) -> Option<Expr> {
        let delay = self.check_expr(scope, written, &Type::Time)?;

        // The first argument of every distribution is its least value or its mean.
        let (tested, noun) = match &delay.kind {
            ExprKind::Draw(distribution, arguments) => {
                (&arguments[0], format!("`{}`", formals_of(*distribution)[0]))
            }
            ExprKind::Value(_) | ExprKind::Read(_) | ExprKind::Apply(..) => {
                (&delay, "time".to_owned())
            }
        };

        if let Some(Value::Time(time)) = tested.constant()
            && *time < Time::ZERO
        {
            let message = format!("this {noun} is negative: {time}");
            let error = Diagnostic::new(Code::OutOfRange, tested.span, message);
            return self.fail(error.help("time runs forwards from 0"));
        }
        Some(delay)
    }
}

/// Rewrites `exponential(rate = r)` as `exponential(mean = 1 / r)`, so that later passes meet only
/// one form. For a time, the rate is per second.
fn exponential_from_rate(rate: Expr, result_type: &Type, span: Span) -> Option<Expr> {
    let one = if *result_type == Type::Time {
        Value::Time(Time::SECOND)
    } else {
        Value::Real(Real::new(1.0)?)
    };
    let mean = Expr::folded(Operation::Divide, vec![Expr::value(one, span), rate], span);
    Some(Expr::draw(Distribution::ExponentialMean, vec![mean], span))
}

fn unnamed_argument(name: &Name, distribution: Distribution, span: Span) -> Diagnostic {
    let formals = formals_of(distribution).iter();
    let usage: Vec<String> = formals.map(|formal| format!("{formal} = ...")).collect();

    let mut help = format!("write `{name}({})`", usage.join(", "));
    if distribution == Distribution::ExponentialMean {
        help.push_str(" or `exponential(rate = ...)`");
    }
    mismatch(span, "a distribution names its arguments")
        .note("tools disagree on their order, and on rate against mean")
        .help(help)
}

/// The rule of the distribution that its arguments break, if they are all constant and break one.
fn broken_rule(distribution: Distribution, operands: &[Expr]) -> Option<&'static str> {
    let values: Vec<&Value> = operands.iter().map(Expr::constant).collect::<Option<_>>()?;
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

/// How a value compares with zero. One that is not a number counts as positive.
fn sign(value: &Value) -> Ordering {
    match value {
        Value::Time(time) => time.cmp(&Time::ZERO),
        Value::Real(real) => real.get().total_cmp(&0.0),
        Value::Int(number) => number.cmp(&0),
        Value::Bool(_) | Value::Text(_) | Value::Enum(_) | Value::List(_) => Ordering::Greater,
    }
}
