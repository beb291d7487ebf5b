//! Seeded chance: named streams of random numbers, and draws from distributions.

use crate::base::Time;
use crate::semantics::model::{
    Distribution, EvalError, Evaluated, Expr, ExprKind, Real, Slot, Value,
};

/// One stream. Each draw takes exactly one number from it and grows with that number, so two
/// models that share a stream stay in step.
#[derive(Clone, Debug)]
pub(crate) struct RandomSource(u64);

/// SplitMix64, written out because a seed must give the same run in every release.
const INCREMENT: u64 = 0x9e37_79b9_7f4a_7c15;

fn scrambled(mut bits: u64) -> u64 {
    bits = (bits ^ (bits >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    bits = (bits ^ (bits >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    bits ^ (bits >> 31)
}

impl RandomSource {
    pub(crate) fn new(seed: u64, replication: u64, stream: &str) -> Self {
        let words = [seed, replication].into_iter().chain(stream.bytes().map(u64::from));
        Self(words.fold(0, |state: u64, word| scrambled(state.wrapping_add(INCREMENT) ^ word)))
    }

    /// A number strictly between 0 and 1.
    pub(crate) fn unit(&mut self) -> f64 {
        self.0 = self.0.wrapping_add(INCREMENT);
        ((scrambled(self.0) >> 12) as f64 + 0.5) / (1u64 << 52) as f64
    }

    /// The value of a gap or a field that is sent. A time that draws and comes out below 0 is 0.
    pub(crate) fn finished(&mut self, expr: &Expr) -> Result<Value, EvalError> {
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
                let mut arguments = [const { Value::Int(0) }; 3];
                for (argument, operand) in arguments.iter_mut().zip(operands) {
                    *argument = self.evaluate(operand, read)?;
                }
                quantile(*distribution, &arguments, self.unit())
                    .map_err(|cause| EvalError { span: expr.span, cause })
            }
            ExprKind::Apply(operation, operands) if expr.draws() => {
                // An operand that is not evaluated must take no number from the stream.
                let mut drawn: Vec<Expr> = Vec::new();
                for (position, operand) in operands.iter().enumerate() {
                    let is_needed = match operation.evaluates(position) {
                        Evaluated::Always => true,
                        Evaluated::IfFirstIs(wanted) => {
                            drawn[0].constant() == Some(&Value::Bool(wanted))
                        }
                    };
                    let value = if is_needed {
                        self.evaluate(operand, read)?
                    } else {
                        operand.ty.plainest()
                    };
                    drawn.push(Expr::value_in(value, &operand.ty, operand.span));
                }
                Expr::apply(*operation, drawn, expr.span).eval(read)
            }
            ExprKind::Value(_) | ExprKind::Read(_) | ExprKind::Apply(..) => expr.eval(read),
        }
    }
}

/// The value below which the share `p` of the distribution lies.
fn quantile(of: Distribution, arguments: &[Value; 3], p: f64) -> Result<Value, &'static str> {
    const INVALID: &str = "no distribution has these arguments";
    let [a, b, c] = arguments.each_ref().map(|argument| match argument {
        Value::Time(time) => time.nanos() as f64,
        Value::Real(real) => real.get(),
        Value::Int(number) => *number as f64,
        Value::Bool(_) | Value::Text(_) | Value::Enum(_) | Value::List(_) => 0.0,
    });
    if let (Distribution::Uniform, [Value::Int(min), Value::Int(max), _]) = (of, arguments) {
        let count = i128::from(*max) - i128::from(*min) + 1;
        let offset = ((p * count as f64) as i128).min(count - 1);
        return (count > 0).then(|| Value::Int((i128::from(*min) + offset) as i64)).ok_or(INVALID);
    }
    let drawn = match of {
        Distribution::ExponentialMean if a >= 0.0 => -a * libm::log1p(-p),
        Distribution::Uniform if a <= b => a + (b - a) * p,
        Distribution::Triangular if a <= b && b <= c && p * (c - a) < b - a => {
            a + (p * (c - a) * (b - a)).sqrt()
        }
        Distribution::Triangular if a <= b && b <= c => c - ((1.0 - p) * (c - a) * (c - b)).sqrt(),
        Distribution::Normal if b >= 0.0 => a + b * standard_normal(p),
        _ => return Err(INVALID),
    };
    match arguments[0] {
        Value::Time(_) => Ok(Value::Time(Time::from_nanos(drawn.round() as i64))),
        Value::Real(_) => {
            Real::new(drawn).map(Value::Real).ok_or("the draw is too large for its type")
        }
        Value::Bool(_) | Value::Int(_) | Value::Text(_) | Value::Enum(_) | Value::List(_) => {
            Err(INVALID)
        }
    }
}

/// Newton's method on the logarithm of the lower tail, which is concave, so that it converges.
fn standard_normal(p: f64) -> f64 {
    use std::f64::consts::{SQRT_2, TAU};
    let wanted = libm::log(p.min(1.0 - p));
    let mut x = -(-2.0 * wanted).sqrt();
    for _ in 0..6 {
        let tail = libm::erfc(-x / SQRT_2) / 2.0;
        x -= (libm::log(tail) - wanted) * tail * TAU.sqrt() / libm::exp(-x * x / 2.0);
    }
    if p < 0.5 { x } else { -x }
}
