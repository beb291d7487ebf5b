//! Seeded randomness: named streams of random numbers, and draws from distributions.
//!
//! A draw inverts the distribution function at one uniform number. It therefore takes exactly one
//! number from its stream, and its value grows with that number. Two models that share a stream
//! stay in step even if their distributions differ, which is what common random numbers need.
//!
//! A seed must give the same run in every release and on every machine. So the generator is written
//! out here, and logarithms and the like come from `libm` and not from the platform.

use std::f64::consts::{SQRT_2, TAU};

use crate::base::Time;
use crate::semantics::model::{
    Distribution, EvalError, Evaluated, Expr, ExprKind, Operation, Real, Slot, Value,
};

/// The step of the generator, which is SplitMix64.
const INCREMENT: u64 = 0x9e37_79b9_7f4a_7c15;
/// The random bits in a uniform number. With one more for the added half, they fill an `f64`.
const UNIT_BITS: u32 = 52;
/// The steps of Newton's method for a quantile of the normal distribution.
const NEWTON_STEPS: usize = 6;

const INVALID_ARGUMENTS: &str = "no distribution has these arguments";

/// The arguments of a distribution. Those beyond its own number are ignored.
type Arguments = [Value; 3];

/// One stream of random numbers.
#[derive(Clone, Debug)]
pub(crate) struct RandomSource {
    state: u64,
}

/// The output function of SplitMix64.
fn mix(mut bits: u64) -> u64 {
    bits = (bits ^ (bits >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    bits = (bits ^ (bits >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    bits ^ (bits >> 31)
}

impl RandomSource {
    /// The stream with this name in one replication. It depends on nothing else.
    pub(crate) fn new(seed: u64, replication: u64, stream: &str) -> Self {
        let mut state = 0u64;
        for word in [seed, replication].into_iter().chain(stream.bytes().map(u64::from)) {
            state = mix(state.wrapping_add(INCREMENT) ^ word);
        }
        Self { state }
    }

    /// A uniform number strictly between 0 and 1, so that every quantile of it is finite.
    pub(crate) fn unit(&mut self) -> f64 {
        self.state = self.state.wrapping_add(INCREMENT);
        let bits = mix(self.state) >> (u64::BITS - UNIT_BITS);
        (bits as f64 + 0.5) / (1u64 << UNIT_BITS) as f64
    }

    /// The value of a gap or a field in an experiment's `send` line. A time that draws is 0 if it
    /// comes out below 0.
    pub(crate) fn evaluate_stimulus(&mut self, expr: &Expr) -> Result<Value, EvalError> {
        let value = self.evaluate(expr, &|_| unreachable!("a stimulus reads nothing"))?;
        if let Value::Time(time) = value
            && expr.draws()
        {
            return Ok(Value::Time(time.max(Time::ZERO)));
        }
        Ok(value)
    }

    /// The value of an expression that may draw. `read` supplies its variables.
    pub(crate) fn evaluate(
        &mut self,
        expr: &Expr,
        read: &impl Fn(Slot) -> Value,
    ) -> Result<Value, EvalError> {
        match &expr.kind {
            ExprKind::Draw(distribution, operands) => {
                let mut arguments: Arguments = [const { Value::Int(0) }; 3];
                for (argument, operand) in arguments.iter_mut().zip(operands) {
                    *argument = self.evaluate(operand, read)?;
                }

                let share = self.unit();
                quantile(*distribution, &arguments, share)
                    .map_err(|cause| EvalError { span: expr.span, cause })
            }

            // The evaluator cannot draw, so it gets the operation with constant operands.
            ExprKind::Apply(operation, operands) if expr.draws() => {
                let constants = self.evaluate_operands(*operation, operands, read)?;
                Expr::apply(*operation, constants, expr.span).eval(read)
            }

            ExprKind::Value(_) | ExprKind::Read(_) | ExprKind::Apply(..) => expr.eval(read),
        }
    }

    /// The operands of an operation as constants. One that the operation skips, such as the other
    /// arm of an `if`, must take no number from the stream, so a placeholder stands for it.
    fn evaluate_operands(
        &mut self,
        operation: Operation,
        operands: &[Expr],
        read: &impl Fn(Slot) -> Value,
    ) -> Result<Vec<Expr>, EvalError> {
        let mut constants: Vec<Expr> = Vec::new();
        for (position, operand) in operands.iter().enumerate() {
            let is_needed = match operation.evaluates(position) {
                Evaluated::Always => true,
                Evaluated::IfFirstIs(wanted) => {
                    constants[0].constant() == Some(&Value::Bool(wanted))
                }
            };
            let value =
                if is_needed { self.evaluate(operand, read)? } else { operand.ty.plainest() };
            constants.push(Expr::value_in(value, &operand.ty, operand.span));
        }
        Ok(constants)
    }
}

/// The value below which this share of the distribution lies. It has the type of the arguments.
fn quantile(of: Distribution, arguments: &Arguments, share: f64) -> Result<Value, &'static str> {
    if let (Distribution::Uniform, [Value::Int(min), Value::Int(max), _]) = (of, arguments) {
        return whole_quantile(*min, *max, share).map(Value::Int).ok_or(INVALID_ARGUMENTS);
    }

    let numbers = arguments.each_ref().map(as_float);
    let drawn = continuous_quantile(of, numbers, share).ok_or(INVALID_ARGUMENTS)?;
    match arguments[0] {
        Value::Time(_) => Ok(Value::Time(Time::from_nanos(drawn.round() as i64))),
        Value::Real(_) => {
            Real::new(drawn).map(Value::Real).ok_or("the draw is too large for its type")
        }
        Value::Bool(_) | Value::Int(_) | Value::Text(_) | Value::Enum(_) | Value::List(_) => {
            Err(INVALID_ARGUMENTS)
        }
    }
}

/// An argument as a number, with a time in nanoseconds.
fn as_float(argument: &Value) -> f64 {
    match argument {
        Value::Time(time) => time.nanos() as f64,
        Value::Real(real) => real.get(),
        Value::Int(number) => *number as f64,
        Value::Bool(_) | Value::Text(_) | Value::Enum(_) | Value::List(_) => 0.0,
    }
}

/// A quantile of the uniform distribution on `min..=max`, or `None` if that range is empty.
fn whole_quantile(min: i64, max: i64, share: f64) -> Option<i64> {
    let count = i128::from(max) - i128::from(min) + 1;
    if count <= 0 {
        return None;
    }

    // The product is rounded, and so can reach `count`.
    let offset = ((share * count as f64) as i128).min(count - 1);
    Some((i128::from(min) + offset) as i64)
}

/// The quantile at `p`, or `None` if no distribution has these arguments.
fn continuous_quantile(of: Distribution, arguments: [f64; 3], p: f64) -> Option<f64> {
    match (of, arguments) {
        (Distribution::ExponentialMean, [mean, ..]) if mean >= 0.0 => Some(-mean * libm::log1p(-p)),

        (Distribution::Uniform, [min, max, _]) if min <= max => Some(min + (max - min) * p),

        (Distribution::Triangular, [min, mode, max]) if min <= mode && mode <= max => {
            // The share of the distribution below the mode is `(mode - min) / width`.
            let width = max - min;
            if p * width < mode - min {
                Some(min + (p * width * (mode - min)).sqrt())
            } else {
                Some(max - ((1.0 - p) * width * (max - mode)).sqrt())
            }
        }

        (Distribution::Normal, [mean, deviation, _]) if deviation >= 0.0 => {
            Some(mean + deviation * standard_normal_quantile(p))
        }

        _ => None,
    }
}

/// The quantile at `p` of the standard normal distribution.
///
/// By symmetry it is enough to solve for the lower tail. This is Newton's method on the logarithm
/// of that tail. The logarithm is concave and the first guess is too low, so the guesses rise
/// towards the answer without passing it.
fn standard_normal_quantile(p: f64) -> f64 {
    let wanted = libm::log(p.min(1.0 - p));

    let mut x = -(-2.0 * wanted).sqrt();
    for _ in 0..NEWTON_STEPS {
        // The slope of the logarithm is the density divided by the tail.
        let tail = libm::erfc(-x / SQRT_2) / 2.0;
        x -= (libm::log(tail) - wanted) * tail * TAU.sqrt() / libm::exp(-x * x / 2.0);
    }

    if p < 0.5 { x } else { -x }
}
