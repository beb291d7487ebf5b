//! Builds Assay source for the expressions of a DEVS graph, folding constants on the way.
//!
//! In CD++ every value is a number, and truth is 1 or 0. Assay keeps numbers and conditions apart,
//! so a term knows which it is, and is converted only where the other is needed.

use crate::frontend::import::foreign::formula::Operator;

/// How tightly the outermost operator of a piece of source binds, from the loosest.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Precedence {
    If,
    Or,
    And,
    Comparison,
    Sum,
    Product,
    Atom,
}

/// An expression in Assay.
#[derive(Clone)]
pub(super) struct Source {
    pub text: String,
    precedence: Precedence,
}

impl Source {
    pub(super) fn atom(text: String) -> Self {
        Self { text, precedence: Precedence::Atom }
    }

    /// The text, in parentheses unless it binds at least as tightly as `needed`.
    fn operand(&self, needed: Precedence) -> String {
        if self.precedence < needed { format!("({})", self.text) } else { self.text.clone() }
    }
}

#[derive(Clone)]
pub(super) enum Term {
    Constant(f64),
    /// Source of the type `real`.
    Number(Source),
    /// Source of the type `bool`.
    Truth(Source),
}

/// A term that is used as a condition.
pub(super) enum Condition {
    Constant(bool),
    Source(Source),
}

impl From<Condition> for Term {
    fn from(condition: Condition) -> Self {
        match condition {
            Condition::Constant(truth) => Self::of_bool(truth),
            Condition::Source(source) => Self::Truth(source),
        }
    }
}

#[derive(Clone, Copy)]
pub(super) enum Comparison {
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
}

impl Comparison {
    fn symbol(self) -> &'static str {
        match self {
            Self::Equal => "==",
            Self::NotEqual => "!=",
            Self::Less => "<",
            Self::LessOrEqual => "<=",
            Self::Greater => ">",
            Self::GreaterOrEqual => ">=",
        }
    }

    fn holds(self, left: f64, right: f64) -> bool {
        match self {
            Self::Equal => left == right,
            Self::NotEqual => left != right,
            Self::Less => left < right,
            Self::LessOrEqual => left <= right,
            Self::Greater => left > right,
            Self::GreaterOrEqual => left >= right,
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Connective {
    And,
    Or,
}

impl Term {
    pub(super) fn of_bool(truth: bool) -> Self {
        Self::Constant(f64::from(truth))
    }

    /// The term as source of the type `real`.
    pub(super) fn to_source(&self) -> String {
        self.number().text
    }

    fn number(&self) -> Source {
        match self {
            // `Debug` writes `1.0` where `Display` would write the integer `1`.
            Self::Constant(value) => Source::atom(format!("{value:?}")),
            Self::Number(source) => source.clone(),
            Self::Truth(condition) => Source {
                text: format!("if {} {{ 1.0 }} else {{ 0.0 }}", condition.text),
                precedence: Precedence::If,
            },
        }
    }

    /// Any number but zero counts as true.
    fn condition(&self) -> Condition {
        match self {
            Self::Constant(value) => Condition::Constant(*value != 0.0),
            Self::Number(_) => self.compare(Comparison::NotEqual, &Self::Constant(0.0)).condition(),
            Self::Truth(source) => Condition::Source(source.clone()),
        }
    }

    /// The condition for the guard `self?wanted`, which holds if the two are equal.
    pub(super) fn guard(&self, wanted: &Self) -> Condition {
        // The first two cases only avoid turning a condition into a number and back.
        match (self, wanted) {
            (Self::Truth(_), Self::Constant(1.0)) => self.condition(),
            (Self::Truth(_), Self::Constant(0.0)) => self.negate().condition(),
            _ => self.compare(Comparison::Equal, wanted).condition(),
        }
    }

    pub(super) fn negate(&self) -> Self {
        match self.condition() {
            Condition::Constant(truth) => Self::of_bool(!truth),
            Condition::Source(source) => {
                Self::Truth(Source::atom(format!("!{}", source.operand(Precedence::Atom))))
            }
        }
    }

    pub(super) fn compare(&self, comparison: Comparison, other: &Self) -> Self {
        if let (Self::Constant(left), Self::Constant(right)) = (self, other) {
            return Self::of_bool(comparison.holds(*left, *right));
        }

        let left = self.number().operand(Precedence::Sum);
        let right = other.number().operand(Precedence::Sum);
        let text = format!("{left} {} {right}", comparison.symbol());
        Self::Truth(Source { text, precedence: Precedence::Comparison })
    }

    pub(super) fn connect(&self, connective: Connective, other: &Self) -> Self {
        let (symbol, precedence) = match connective {
            Connective::And => ("&&", Precedence::And),
            Connective::Or => ("||", Precedence::Or),
        };

        // One true operand decides `||`, and one false operand decides `&&`. A constant that does
        // not decide can be dropped.
        let deciding = connective == Connective::Or;
        match (self.condition(), other.condition()) {
            (Condition::Constant(truth), _) | (_, Condition::Constant(truth))
                if truth == deciding =>
            {
                Self::of_bool(deciding)
            }
            (Condition::Constant(_), rest) | (rest, Condition::Constant(_)) => rest.into(),
            (Condition::Source(left), Condition::Source(right)) => {
                let left = left.operand(precedence);
                let right = right.operand(precedence);
                Self::Truth(Source { text: format!("{left} {symbol} {right}"), precedence })
            }
        }
    }

    pub(super) fn compute(&self, operator: Operator, other: &Self) -> Self {
        // A result that is not finite has no literal, so that operation stays in the source.
        if let (Self::Constant(left), Self::Constant(right)) = (self, other) {
            let value = operator.apply(*left, *right);
            if value.is_finite() {
                return Self::Constant(value);
            }
        }

        // The operators group from the left, so the right operand must bind more tightly.
        let (precedence, tighter) = match operator {
            Operator::Add | Operator::Subtract => (Precedence::Sum, Precedence::Product),
            Operator::Multiply | Operator::Divide => (Precedence::Product, Precedence::Atom),
        };
        let left = self.number().operand(precedence);
        let right = other.number().operand(tighter);
        Self::Number(Source { text: format!("{left} {} {right}", operator.symbol()), precedence })
    }

    /// Builds `if self { then } else { otherwise }`.
    pub(super) fn choose(&self, then: &Self, otherwise: &Self) -> Self {
        match self.condition() {
            Condition::Constant(true) => then.clone(),
            Condition::Constant(false) => otherwise.clone(),
            Condition::Source(condition) => {
                let then = then.to_source();
                let otherwise = otherwise.to_source();
                let text = format!("if {} {{ {then} }} else {{ {otherwise} }}", condition.text);
                Self::Number(Source { text, precedence: Precedence::If })
            }
        }
    }
}
