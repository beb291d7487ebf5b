//! Translates the names and functions in the expressions of a DEVS graph.
//!
//! An expression is translated for one event: a message on a given port, or a timeout. Whatever
//! depends only on that, such as `Any(port)`, becomes a constant.

use std::f64::consts::PI;

use super::graph::Declarations;
use super::term::{Comparison, Connective, Source, Term};
use crate::base::limits;
use crate::frontend::import::foreign::formula::{Formula, Operator};
use crate::semantics::notation::spell_name_in_expression;

/// The most bytes of source that one expression may become.
const MAX_SOURCE_BYTES: usize = 10 * limits::IMPORTED_TERMS;

pub(super) struct Translator<'a> {
    declarations: &'a Declarations,
    /// The port that has a message. A timeout has none.
    active_port: Option<&'a str>,
    /// What the results so far rest on that CD++'s own material does not confirm.
    pub assumptions: Vec<String>,
}

impl<'a> Translator<'a> {
    pub(super) fn new(declarations: &'a Declarations, active_port: Option<&'a str>) -> Self {
        Self { declarations, active_port, assumptions: Vec::new() }
    }

    pub(super) fn translate(&mut self, text: &str) -> Result<Term, String> {
        self.term(&Formula::parse(text)?)
    }

    fn assume(&mut self, assumption: impl Into<String>) {
        self.assumptions.push(assumption.into());
    }

    fn term(&mut self, formula: &Formula) -> Result<Term, String> {
        let term = match formula {
            Formula::Number(value, _) => Term::Constant(*value),
            Formula::Name(name) => self.name(name)?,
            Formula::Call(name, arguments) => self.call(name, arguments)?,
            Formula::Binary(operator, operands) => {
                let left = self.term(&operands[0])?;
                let right = self.term(&operands[1])?;
                left.compute(*operator, &right)
            }
            Formula::Cast(..) | Formula::WithUnit(..) => {
                return Err("this is no expression of a DEVS graph".into());
            }
        };

        // `Compare`, `Between` and `Pow` repeat their arguments, so nesting them doubles the text.
        if term.to_source().len() > MAX_SOURCE_BYTES {
            return Err("the expression is too long when written out".into());
        }
        Ok(term)
    }

    fn name(&mut self, name: &str) -> Result<Term, String> {
        let variable = self.declarations.variables.get(name);
        let input = self.declarations.ports.inputs.get(name);

        match (variable, input) {
            (Some(_), Some(_)) => Err(format!("`{name}` is both a variable and an input")),
            (Some(variable), None) => {
                Ok(Term::Number(Source::atom(spell_name_in_expression(variable).into())))
            }
            (None, Some(port)) if self.active_port == Some(port) => {
                let field = format!("{}.value", spell_name_in_expression(port));
                Ok(Term::Number(Source::atom(field)))
            }
            (None, Some(port)) => {
                self.assume(format!("`{port}` is taken to be 0 while it has no message"));
                Ok(Term::Constant(0.0))
            }
            (None, None) => Err(format!("`{name}` is neither a variable nor an input")),
        }
    }

    fn call(&mut self, name: &str, arguments: &[Formula]) -> Result<Term, String> {
        let function = name.to_lowercase();

        // The argument of `Any` is the port itself, and not its value.
        if let ("any", [Formula::Name(port)]) = (function.as_str(), arguments) {
            let Some(port) = self.declarations.ports.inputs.get(port) else {
                return Err(format!("`{port}` is not an input"));
            };
            return Ok(Term::of_bool(self.active_port == Some(port)));
        }

        let mut terms = Vec::new();
        for argument in arguments {
            terms.push(self.term(argument)?);
        }

        match (function.as_str(), terms.as_slice()) {
            ("between", [value, low, high]) => {
                self.assume("`Between(x, low, high)` is taken to include its ends");
                let is_above_low = value.compare(Comparison::GreaterOrEqual, low);
                let is_below_high = value.compare(Comparison::LessOrEqual, high);
                Ok(is_above_low.connect(Connective::And, &is_below_high))
            }
            // With the same result for less and for equal, one comparison is enough.
            ("compare", [left, right, less, _, greater]) if arguments[2] == arguments[3] => {
                Ok(left.compare(Comparison::LessOrEqual, right).choose(less, greater))
            }
            ("compare", [left, right, less, equal, greater]) => {
                self.assume("`Compare` is taken to list its results as less, equal, greater");
                let not_less = left.compare(Comparison::Equal, right).choose(equal, greater);
                Ok(left.compare(Comparison::Less, right).choose(less, &not_less))
            }
            ("rand", _) => Err("`Rand` draws by chance, and a machine does not".into()),
            (function, terms) => plain_call(function, terms)
                .ok_or_else(|| format!("Assay has no equal of `{name}` with these arguments")),
        }
    }
}

/// Translates a call that needs no assumption, if Assay can express it.
fn plain_call(function: &str, arguments: &[Term]) -> Option<Term> {
    Some(match (function, arguments) {
        ("pi", []) => Term::Constant(PI),
        ("value", [value]) => value.clone(),

        ("not", [value]) => value.negate(),
        ("and", [left, right]) => left.connect(Connective::And, right),
        ("or", [left, right]) => left.connect(Connective::Or, right),

        ("add", [left, right]) => left.compute(Operator::Add, right),
        ("minus", [left, right]) => left.compute(Operator::Subtract, right),
        ("multiply", [left, right]) => left.compute(Operator::Multiply, right),
        ("divide", [left, right]) => left.compute(Operator::Divide, right),
        ("pow", [base, exponent]) => power(base, exponent)?,

        ("equal", [left, right]) => left.compare(Comparison::Equal, right),
        ("notequal", [left, right]) => left.compare(Comparison::NotEqual, right),
        ("less", [left, right]) => left.compare(Comparison::Less, right),
        ("greater", [left, right]) => left.compare(Comparison::Greater, right),
        ("greaterequal", [left, right]) => left.compare(Comparison::GreaterOrEqual, right),

        _ => return None,
    })
}

/// Assay has no power function, so only a constant power or a square can be translated.
fn power(base: &Term, exponent: &Term) -> Option<Term> {
    let Term::Constant(exponent) = *exponent else { return None };

    if let Term::Constant(base) = *base {
        let value = libm::pow(base, exponent);
        if value.is_finite() {
            return Some(Term::Constant(value));
        }
    }
    (exponent == 2.0).then(|| base.compute(Operator::Multiply, base))
}
