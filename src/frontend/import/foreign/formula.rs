//! Parses the arithmetic that the tools' expression languages share.
//!
//! One recursive-descent parser accepts the forms of all the tools, such as Java's casts and
//! JaamSim's units. What a form means in a tool, if anything, is decided on evaluation.

use crate::base::limits;

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Formula {
    /// A literal, with the type that Java would give it.
    Number(f64, Primitive),
    /// A name with its dots. JaamSim's `[Name].Output` keeps its brackets.
    Name(String),
    /// A call. The name of a Java constructor starts with `new `.
    Call(String, Vec<Formula>),
    Binary(Operator, Box<[Formula; 2]>),
    /// Java's `(int) x`.
    Cast(Primitive, Box<Formula>),
    /// JaamSim's `3[min]`.
    WithUnit(Box<Formula>, String),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
}

impl Operator {
    pub(super) fn symbol(self) -> &'static str {
        match self {
            Self::Add => "+",
            Self::Subtract => "-",
            Self::Multiply => "*",
            Self::Divide => "/",
        }
    }

    pub(super) fn apply(self, left: f64, right: f64) -> f64 {
        match self {
            Self::Add => left + right,
            Self::Subtract => left - right,
            Self::Multiply => left * right,
            Self::Divide => left / right,
        }
    }
}

/// Java's numeric types, in order of promotion: arithmetic on two of them has the greater type.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Primitive {
    Int,
    Long,
    Float,
    Double,
}

impl Primitive {
    pub(super) fn is_whole(self) -> bool {
        matches!(self, Self::Int | Self::Long)
    }
}

const CASTS: [(&str, Primitive); 3] =
    [("(int)", Primitive::Int), ("(long)", Primitive::Long), ("(double)", Primitive::Double)];

/// The most characters of an unexpected word that a message quotes.
const MAX_QUOTED: usize = 20;

/// What was parsed, or a clause that says why it could not be.
type Parsed<T = Formula> = Result<T, String>;

impl Formula {
    /// Parses all of `text`, which may end in semicolons.
    pub(super) fn parse(text: &str) -> Parsed {
        let mut parser = Parser { rest: text, factors: 0 };
        let formula = parser.sum(0)?;

        while parser.eat(";") {}
        if parser.rest.is_empty() { Ok(formula) } else { Err(parser.unexpected()) }
    }
}

/// Removes leading white space and Java comments. A comment that is never closed takes the rest.
pub(super) fn skip_trivia(mut text: &str) -> &str {
    loop {
        text = text.trim_start();
        let comment_end = match text.get(..2) {
            Some("//") => "\n",
            Some("/*") => "*/",
            _ => return text,
        };
        text = text[2..].split_once(comment_end).map_or("", |(_, after)| after);
    }
}

struct Parser<'t> {
    rest: &'t str,
    /// The number of factors so far. A long chain of operators makes a deep tree without any
    /// nesting, so this is limited too.
    factors: u32,
}

impl<'t> Parser<'t> {
    /// Skips trivia, and then consumes `symbol` if it comes next.
    fn eat(&mut self, symbol: &str) -> bool {
        self.rest = skip_trivia(self.rest);
        let Some(after) = self.rest.strip_prefix(symbol) else { return false };
        self.rest = after;
        true
    }

    fn eat_operator(&mut self, operators: [Operator; 2]) -> Option<Operator> {
        operators.into_iter().find(|operator| self.eat(operator.symbol()))
    }

    fn eat_while(&mut self, belongs: impl Fn(char) -> bool) -> &'t str {
        let length = self.rest.find(|c| !belongs(c)).unwrap_or(self.rest.len());
        let (eaten, after) = self.rest.split_at(length);
        self.rest = after;
        eaten
    }

    fn expect(&mut self, symbol: &str) -> Parsed<()> {
        if self.eat(symbol) { Ok(()) } else { Err(self.unexpected()) }
    }

    fn unexpected(&self) -> String {
        let Some(word) = self.rest.split_whitespace().next() else {
            return "the expression is cut short".into();
        };
        let quoted: String = word.chars().take(MAX_QUOTED).collect();
        format!("`{quoted}` is more than arithmetic")
    }

    fn sum(&mut self, depth: usize) -> Parsed {
        let mut left = self.product(depth)?;
        while let Some(operator) = self.eat_operator([Operator::Add, Operator::Subtract]) {
            let right = self.product(depth)?;
            left = Formula::Binary(operator, Box::new([left, right]));
        }
        Ok(left)
    }

    fn product(&mut self, depth: usize) -> Parsed {
        let mut left = self.factor(depth)?;
        while let Some(operator) = self.eat_operator([Operator::Multiply, Operator::Divide]) {
            let right = self.factor(depth)?;
            left = Formula::Binary(operator, Box::new([left, right]));
        }
        Ok(left)
    }

    fn factor(&mut self, depth: usize) -> Parsed {
        self.factors += 1;
        if depth > limits::NESTING || self.factors > limits::EXPRESSION_DEPTH {
            return Err("the expression is too long, or nested too deeply".into());
        }

        // A cast starts with a parenthesis too, so it is tried before a group.
        for (cast, primitive) in CASTS {
            if self.eat(cast) {
                let operand = self.factor(depth + 1)?;
                return Ok(Formula::Cast(primitive, Box::new(operand)));
            }
        }

        // `-x` is `-1 * x`. With the narrowest type for the -1, the product has the type of `x`.
        if self.eat("-") {
            let minus_one = Formula::Number(-1.0, Primitive::Int);
            let operand = self.factor(depth + 1)?;
            return Ok(Formula::Binary(Operator::Multiply, Box::new([minus_one, operand])));
        }

        if self.eat("(") {
            let inner = self.sum(depth + 1)?;
            self.expect(")")?;
            return Ok(inner);
        }

        if self.rest.starts_with(|c: char| c.is_ascii_digit() || c == '.') {
            self.quantity()
        } else {
            self.name_or_call(depth)
        }
    }

    /// Parses a number, and the unit in brackets that may follow it.
    fn quantity(&mut self) -> Parsed {
        let number = self.number()?;
        if !self.eat("[") {
            return Ok(number);
        }

        let unit = self.eat_while(|c| c != ']').trim().to_owned();
        self.expect("]")?;
        Ok(Formula::WithUnit(Box::new(number), unit))
    }

    fn name_or_call(&mut self, depth: usize) -> Parsed {
        let name = self.name()?;
        if !self.eat("(") {
            return Ok(Formula::Name(name));
        }

        let mut arguments = Vec::new();
        while !self.eat(")") {
            if !arguments.is_empty() {
                self.expect(",")?;
            }
            arguments.push(self.sum(depth + 1)?);
        }
        Ok(Formula::Call(name, arguments))
    }

    fn name(&mut self) -> Parsed<String> {
        let mut name = String::new();
        if self.eat("new ") {
            self.rest = skip_trivia(self.rest);
            name += "new ";
        } else if self.eat("[") {
            let object = self.eat_while(|c| c != ']');
            self.expect("]")?;
            name = format!("[{object}]");
        }

        name += self.eat_while(|c| c.is_alphanumeric() || "_$.@".contains(c));
        if name.is_empty() { Err(self.unexpected()) } else { Ok(name) }
    }

    /// Parses a decimal literal as Java writes it, such as `1_000`, `2.5e-3` or `0.5f`.
    fn number(&mut self) -> Parsed {
        let digits = self.digits();
        let suffix = self.eat_while(|c| "dDfFlL".contains(c));
        let is_whole = !digits.contains(['.', 'e', 'E']) && ["", "l", "L"].contains(&suffix);

        // Java reads `010` as eight. With one significant digit, the base makes no difference.
        if is_whole && digits.starts_with('0') && digits.trim_start_matches('0').len() > 1 {
            return Err(format!("`{digits}` may be octal"));
        }
        let value = match digits.parse::<f64>() {
            Ok(value) if value.is_finite() => value,
            _ => return Err(format!("`{digits}` is no number")),
        };

        let primitive = match suffix {
            "" if is_whole && value <= f64::from(i32::MAX) => Primitive::Int,
            _ if is_whole => Primitive::Long,
            "f" | "F" => Primitive::Float,
            _ => Primitive::Double,
        };
        Ok(Formula::Number(value, primitive))
    }

    /// Consumes a literal up to its suffix, and returns it without underscores.
    fn digits(&mut self) -> String {
        let written = self.eat_while(|c| c.is_ascii_digit() || "._eE".contains(c));
        let mut digits = written.replace('_', "");

        // A sign belongs to the literal only at the start of an exponent.
        if digits.ends_with(['e', 'E']) && self.rest.starts_with(['+', '-']) {
            let (sign, after) = self.rest.split_at(1);
            self.rest = after;
            digits += sign;
            digits += self.eat_while(|c| c.is_ascii_digit());
        }
        digits
    }
}
