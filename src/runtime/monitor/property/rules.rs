//! Evaluates a property's expressions and statements for the engine.
//!
//! The engine knows only the table of lines, and asks its [`Rules`] for the rest. Generated Rust has
//! them compiled, and here they are interpreted.

use std::cell::Cell;

use crate::base::{Span, Time};
use crate::runtime::monitor::Position;
use crate::semantics::automata::windows::lines::{Rules, Scope, Values};
use crate::semantics::automata::windows::summary::{Number, Samples};
use crate::semantics::lower::property::{LoweredProperty, Term};
use crate::semantics::model::{
    Claim, EvalError, EventId, Expr, Host, Numeric, OutOfRange, Probe, Property, Purpose, Real,
    Schedule, Slot, Statement, Statistic, Value, VarId, Variable, execute,
};
use crate::semantics::sim;

/// A declared event in a trace. A field that no line reads has its plainest value.
#[derive(Debug, Default)]
pub(crate) struct Sighting {
    /// Its index among the property's events.
    pub event: usize,
    pub values: Vec<Value>,
    pub position: Position,
}

impl Clone for Sighting {
    /// Most events have no fields, and cloning those needs no call.
    #[inline(always)]
    fn clone(&self) -> Self {
        let values = if self.values.is_empty() { Vec::new() } else { self.values.clone() };
        Self { values, ..*self }
    }
}

/// An expression with no value, or a variable that leaves its type.
#[derive(Debug)]
pub(crate) struct Fault {
    pub span: Span,
    pub cause: String,
}

impl From<EvalError> for Box<Fault> {
    fn from(error: EvalError) -> Self {
        Self::new(Fault { span: error.span, cause: error.cause.to_owned() })
    }
}

/// The [`Rules`] of one property.
pub(super) struct Interpreter<'p> {
    pub property: &'p Property,
    pub lowered: &'p LoweredProperty,
    /// The parts of the model as last seen, by probe.
    pub parts: Vec<Value>,
}

impl Interpreter<'_> {
    /// What each slot of an expression stands for in this scope.
    fn reader<'s>(&'s self, scope: &'s Scope<'_, Self>) -> impl Fn(Slot) -> Value + 's {
        |slot| match slot {
            Slot::Variable(variable) => scope.variables[variable.index()].clone(),
            Slot::Probe(probe) => self.parts[probe as usize].clone(),
            Slot::Field { event, field } => match scope.event(event as usize) {
                Some(event) => event.values[field as usize].clone(),
                None => Value::Bool(false),
            },
            _ => unreachable!("a property reads only variables, fields and probes"),
        }
    }
}

impl Rules for Interpreter<'_> {
    type Event = Sighting;
    type Variables = Box<[Value]>;
    type Fault = Box<Fault>;

    fn kind(event: &Sighting) -> usize {
        event.event
    }

    fn initial(&self) -> Box<[Value]> {
        self.property.variables.iter().map(|variable| variable.initial.clone()).collect()
    }

    fn has_variables(&self) -> bool {
        !self.property.variables.is_empty()
    }

    fn test(
        &self,
        test: usize,
        scope: &Scope<'_, Self>,
        values: &mut Values,
    ) -> Result<bool, Box<Fault>> {
        let read = self.reader(scope);
        for term in &self.lowered.tests[test].terms {
            match term {
                Term::Value(expr) => values.push(expr.eval(&read)?),
                Term::Holds(condition) => {
                    if !condition.holds(&read)? {
                        return Ok(false);
                    }
                }
            }
        }
        Ok(true)
    }

    fn run(
        &self,
        line: usize,
        event: &Sighting,
        variables: &mut Box<[Value]>,
    ) -> Result<(), Box<Fault>> {
        match &self.property.lines[line].claim {
            Claim::On(_, body) => run(self.property, body, &event.values, variables),
            _ => unreachable!("only `on` has a body"),
        }
    }

    fn sample(&self, line: usize, scope: &Scope<'_, Self>) -> Result<Number, Box<Fault>> {
        let expr = self.property.sampled(line).expect("the line measures a value");
        match expr.eval(&self.reader(scope))? {
            Value::Int(whole) => Ok(Number::Whole(whole)),
            Value::Time(time) => Ok(Number::Whole(time.nanos())),
            Value::Real(real) => Ok(Number::Real(real.get())),
            Value::Bool(_) | Value::Text(_) | Value::Enum(_) | Value::List(_) => {
                Err(EvalError { span: expr.span, cause: "a measure needs a number" }.into())
            }
        }
    }

    fn finally(&self, line: usize, measures: &[Samples]) -> Result<Option<bool>, Box<Fault>> {
        let Claim::Finally(condition) = &self.property.lines[line].claim else {
            unreachable!("the line is a `finally`")
        };

        // The evaluator cannot be told that a value is missing, so it gets a stand-in.
        let lacks_samples = Cell::new(false);
        let holds = condition.holds(&|slot| {
            if let Slot::Probe(probe) = slot
                && let Some(value) = statistic(self.property, probe as usize, measures)
            {
                return value;
            }
            lacks_samples.set(true);
            Value::Bool(false)
        });

        // Whatever came of a stand-in, even an error, means nothing: the line stays unresolved.
        if lacks_samples.get() {
            return Ok(None);
        }
        Ok(Some(holds?))
    }
}

/// The value of a probe that is a statistic, if its measure has the samples.
pub(super) fn statistic(property: &Property, probe: usize, measures: &[Samples]) -> Option<Value> {
    let Probe::Statistic { measure, statistic } = property.probes[probe] else { return None };
    let samples = &measures[measure];
    let numeric = property.measures[measure].numeric();

    let real = |real: Option<f64>| Real::new(real?).map(Value::Real);
    let time = |nanos: i64| Value::Time(Time::from_nanos(nanos));

    // The least and the greatest of whole samples are kept apart, since a real may round them.
    match (statistic, numeric) {
        (Statistic::Count, _) => Some(Value::Int(samples.summary.count() as i64)),
        (Statistic::Mean, Numeric::Time) => samples.mean_time().map(time),
        (Statistic::Mean, Numeric::Int | Numeric::Real) => real(samples.mean()),
        (Statistic::Variance, Numeric::Time) => real(samples.variance_of_time()),
        (Statistic::Variance, Numeric::Int | Numeric::Real) => real(samples.summary.variance()),
        (Statistic::Min, Numeric::Int) => samples.ends.map(|(min, _)| Value::Int(min)),
        (Statistic::Min, Numeric::Real) => real(samples.summary.min()),
        (Statistic::Min, Numeric::Time) => samples.ends.map(|(min, _)| time(min)),
        (Statistic::Max, Numeric::Int) => samples.ends.map(|(_, max)| Value::Int(max)),
        (Statistic::Max, Numeric::Real) => real(samples.summary.max()),
        (Statistic::Max, Numeric::Time) => samples.ends.map(|(_, max)| time(max)),
    }
}

/// Runs the body of an `on` line, for an event with these fields.
pub(crate) fn run(
    property: &Property,
    body: &[Statement],
    fields: &[Value],
    variables: &mut [Value],
) -> Result<(), Box<Fault>> {
    execute(body, &mut Update { property, fields, variables })
}

/// What the statements in the body of an `on` line read and write.
struct Update<'u> {
    property: &'u Property,
    fields: &'u [Value],
    variables: &'u mut [Value],
}

impl Host for Update<'_> {
    type Error = Box<Fault>;

    fn evaluate(&mut self, expr: &Expr, _: Purpose) -> Result<Value, Box<Fault>> {
        let read = sim::reader(self.variables, self.fields);
        Ok(expr.eval(&read)?)
    }

    fn out_of_range(&self, OutOfRange { value, place, ty, span }: OutOfRange<'_>) -> Box<Fault> {
        let cause = format!("`{place}` gets the value {}, which is outside `{ty}`", value.show());
        Box::new(Fault { span, cause })
    }

    fn variable(&self, variable: VarId) -> &Variable {
        &self.property.variables[variable]
    }

    fn assign(&mut self, _: &Statement, variable: VarId, value: Value) {
        self.variables[variable.index()] = value;
    }

    fn emit(&mut self, _: &Statement, _: EventId) {
        unreachable!("a property does not emit")
    }

    fn schedule(
        &mut self,
        _: &Statement,
        _: &Schedule,
        _: Option<Value>,
    ) -> Result<(), Box<Fault>> {
        unreachable!("a property does not schedule")
    }
}
