//! The expressions of a DEVS graph, as they read while one port has a message.

use std::cell::RefCell;

use super::Declared;
use crate::base::limits;
use crate::frontend::import::foreign::formula::Formula;
use crate::semantics::notation::spell_name_in_expression;

/// How tightly a piece of source binds.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Binding {
    Choice,
    Or,
    And,
    Comparison,
    Sum,
    Product,
    Atom,
}

/// In CD++ every value is a number, and truth is 1 or 0. Assay keeps the two apart.
#[derive(Clone)]
pub(super) enum Term {
    Known(f64),
    Number(Source),
    Truth(Source),
}

#[derive(Clone)]
pub(super) struct Source(String, Binding);

impl Source {
    fn within(&self, binding: Binding) -> String {
        if self.1 < binding { format!("({})", self.0) } else { self.0.clone() }
    }
}

impl Term {
    fn of(truth: bool) -> Self {
        Self::Known(f64::from(truth))
    }

    fn number(&self) -> Source {
        match self {
            Self::Known(value) => Source(format!("{value:?}"), Binding::Atom),
            Self::Number(source) => source.clone(),
            Self::Truth(it) => {
                Source(format!("if {} {{ 1.0 }} else {{ 0.0 }}", it.0), Binding::Choice)
            }
        }
    }

    pub(super) fn value(&self) -> String {
        self.number().0
    }

    /// The source of a condition, or its truth if that is known.
    fn truth(&self) -> Result<Source, bool> {
        match self {
            Self::Known(value) => Err(*value != 0.0),
            Self::Number(_) => self.compared("!=", &Self::Known(0.0)).truth(),
            Self::Truth(source) => Ok(source.clone()),
        }
    }

    /// The guard for `self?wanted`.
    pub(super) fn guard(&self, wanted: &Self) -> Result<String, bool> {
        let guard = match (self, wanted) {
            (Self::Truth(_), Self::Known(1.0)) => self.clone(),
            (Self::Truth(_), Self::Known(0.0)) => self.negated(),
            _ => self.compared("==", wanted),
        };
        guard.truth().map(|source| source.0)
    }

    fn negated(&self) -> Self {
        match self.truth() {
            Ok(it) => Self::Truth(Source(format!("!{}", it.within(Binding::Atom)), Binding::Atom)),
            Err(truth) => Self::of(!truth),
        }
    }

    fn compared(&self, sign: &str, other: &Self) -> Self {
        if let (Self::Known(a), Self::Known(b)) = (self, other) {
            return Self::of(match sign {
                "==" => a == b,
                "!=" => a != b,
                "<" => a < b,
                "<=" => a <= b,
                ">" => a > b,
                _ => a >= b,
            });
        }
        let [a, b] = [self, other].map(|side| side.number().within(Binding::Sum));
        Self::Truth(Source(format!("{a} {sign} {b}"), Binding::Comparison))
    }

    /// `||` if `decisive` is true, else `&&`.
    fn joined(&self, decisive: bool, other: &Self) -> Self {
        let (sign, binding) = if decisive { ("||", Binding::Or) } else { ("&&", Binding::And) };
        match (self.truth(), other.truth()) {
            (Err(truth), _) | (_, Err(truth)) if truth == decisive => Self::of(decisive),
            (Err(_), rest) | (rest, Err(_)) => rest.map_or_else(Self::of, Self::Truth),
            (Ok(a), Ok(b)) => {
                let (a, b) = (a.within(binding), b.within(binding));
                Self::Truth(Source(format!("{a} {sign} {b}"), binding))
            }
        }
    }

    fn computed(&self, sign: char, other: &Self) -> Self {
        if let (Self::Known(a), Self::Known(b)) = (self, other) {
            let value = crate::frontend::import::foreign::amount::apply(sign, *a, *b);
            if value.is_finite() {
                return Self::Known(value);
            }
        }
        let (left, right) = match sign {
            '+' | '-' => (Binding::Sum, Binding::Product),
            _ => (Binding::Product, Binding::Atom),
        };
        let (a, b) = (self.number().within(left), other.number().within(right));
        Self::Number(Source(format!("{a} {sign} {b}"), left))
    }

    fn chosen(&self, then: &Self, otherwise: &Self) -> Self {
        match self.truth() {
            Err(truth) => if truth { then } else { otherwise }.clone(),
            Ok(Source(condition, _)) => {
                let (a, b) = (then.value(), otherwise.value());
                Self::Number(Source(
                    format!("if {condition} {{ {a} }} else {{ {b} }}"),
                    Binding::Choice,
                ))
            }
        }
    }
}

pub(super) struct Reading<'a> {
    pub inputs: &'a Declared,
    pub variables: &'a Declared,
    /// The port that has a message. A timeout has none.
    pub port: Option<&'a str>,
    /// What the result rests on that CD++'s own material does not settle.
    pub guesses: RefCell<Vec<String>>,
}

impl Reading<'_> {
    pub(super) fn read(&self, text: &str) -> Result<Term, String> {
        self.term(&Formula::parse(text)?)
    }

    fn guess(&self, guess: impl Into<String>) {
        self.guesses.borrow_mut().push(guess.into());
    }

    fn term(&self, formula: &Formula) -> Result<Term, String> {
        let term = match formula {
            Formula::Number(value, _) => Term::Known(*value),
            Formula::Name(name) => self.named(name)?,
            Formula::Call(name, arguments) => self.call(name, arguments)?,
            Formula::Binary(sign, operands) => {
                self.term(&operands[0])?.computed(*sign, &self.term(&operands[1])?)
            }
            _ => return Err("this is no expression of a DEVS graph".into()),
        };
        // `Compare` and `Between` repeat their arguments, so nesting them doubles the text.
        match term.number().0.len() > 10 * limits::IMPORTED_TERMS {
            true => Err("the expression is too long when written out".into()),
            false => Ok(term),
        }
    }

    fn named(&self, name: &str) -> Result<Term, String> {
        let atom = |text| Ok(Term::Number(Source(text, Binding::Atom)));
        match (self.variables.get(name), self.inputs.get(name)) {
            (Some(_), Some(_)) => Err(format!("`{name}` is both a variable and an input")),
            (Some(variable), None) => atom(spell_name_in_expression(variable).into()),
            (None, Some(port)) if self.port == Some(port) => {
                atom(format!("{}.value", spell_name_in_expression(port)))
            }
            (None, Some(port)) => {
                self.guess(format!("`{port}` is taken to be 0 while it has no message"));
                Ok(Term::Known(0.0))
            }
            (None, None) => Err(format!("`{name}` is neither a variable nor an input")),
        }
    }

    fn call(&self, name: &str, arguments: &[Formula]) -> Result<Term, String> {
        let function = name.to_lowercase();
        if let ("any", [Formula::Name(port)]) = (function.as_str(), arguments) {
            let port = self.inputs.get(port).ok_or(format!("`{port}` is not an input"))?;
            return Ok(Term::of(self.port == Some(port)));
        }
        let terms: Vec<Term> =
            arguments.iter().map(|it| self.term(it)).collect::<Result<_, _>>()?;
        Ok(match (function.as_str(), &terms[..]) {
            ("pi", []) => Term::Known(std::f64::consts::PI),
            ("value", [a]) => a.clone(),
            ("not", [a]) => a.negated(),
            ("and", [a, b]) => a.joined(false, b),
            ("or", [a, b]) => a.joined(true, b),
            ("add", [a, b]) => a.computed('+', b),
            ("minus", [a, b]) => a.computed('-', b),
            ("multiply", [a, b]) => a.computed('*', b),
            ("divide", [a, b]) => a.computed('/', b),
            ("pow", [Term::Known(a), Term::Known(b)]) if libm::pow(*a, *b).is_finite() => {
                Term::Known(libm::pow(*a, *b))
            }
            ("pow", [a, Term::Known(2.0)]) => a.computed('*', a),
            ("equal", [a, b]) => a.compared("==", b),
            ("notequal", [a, b]) => a.compared("!=", b),
            ("less", [a, b]) => a.compared("<", b),
            ("greater", [a, b]) => a.compared(">", b),
            ("greaterequal", [a, b]) => a.compared(">=", b),
            ("between", [x, low, high]) => {
                self.guess("`Between(x, low, high)` is taken to include its ends");
                x.compared(">=", low).joined(false, &x.compared("<=", high))
            }
            ("compare", [a, b, less, _, greater]) if arguments[2] == arguments[3] => {
                a.compared("<=", b).chosen(less, greater)
            }
            ("compare", [a, b, less, equal, greater]) => {
                self.guess("`Compare` is taken to list its results as less, equal, greater");
                a.compared("<", b).chosen(less, &a.compared("==", b).chosen(equal, greater))
            }
            ("rand", _) => return Err("`Rand` draws by chance, and a machine does not".into()),
            _ => return Err(format!("Assay has no equal of `{name}` with these arguments")),
        })
    }
}
