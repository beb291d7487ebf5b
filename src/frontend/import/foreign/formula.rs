//! The arithmetic that the tools' expression languages share.

use crate::base::limits;

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Formula {
    /// With the type that Java would give it.
    Number(f64, Primitive),
    /// A name with its dots. JaamSim's `[Name].Output` keeps its brackets.
    Name(String),
    Call(String, Vec<Formula>),
    Binary(char, Box<[Formula; 2]>),
    /// Java's `(int) x`.
    Cast(Primitive, Box<Formula>),
    /// JaamSim's `3[min]`.
    WithUnit(Box<Formula>, String),
}

/// Java's types of number. Arithmetic on two of them has the later one.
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

impl Formula {
    /// The error says what stands in the way.
    pub(super) fn parse(text: &str) -> Result<Self, String> {
        let mut parser = Parser { rest: text, terms: 0 };
        let formula = parser.sum(0)?;
        while parser.takes(";") {}
        if parser.rest.is_empty() { Ok(formula) } else { Err(parser.unexpected()) }
    }
}

struct Parser<'t> {
    rest: &'t str,
    terms: u32,
}

impl<'t> Parser<'t> {
    fn skip_blanks(&mut self) {
        loop {
            self.rest = self.rest.trim_start();
            let end = match self.rest.get(..2) {
                Some("//") => "\n",
                Some("/*") => "*/",
                _ => return,
            };
            self.rest = self.rest[2..].split_once(end).map_or("", |(_, rest)| rest);
        }
    }

    fn takes(&mut self, sign: &str) -> bool {
        self.skip_blanks();
        self.rest.strip_prefix(sign).map(|rest| self.rest = rest).is_some()
    }

    fn expect(&mut self, sign: &str) -> Result<(), String> {
        if self.takes(sign) { Ok(()) } else { Err(self.unexpected()) }
    }

    fn unexpected(&self) -> String {
        match self.rest.split_whitespace().next() {
            Some(word) => {
                format!("`{}` is more than arithmetic", word.chars().take(20).collect::<String>())
            }
            None => "the expression is cut short".into(),
        }
    }

    fn run(&mut self, belongs: impl Fn(char) -> bool) -> &'t str {
        let (run, rest) =
            self.rest.split_at(self.rest.find(|c| !belongs(c)).unwrap_or(self.rest.len()));
        self.rest = rest;
        run
    }

    fn sum(&mut self, depth: usize) -> Result<Formula, String> {
        self.chain(["+", "-"], |parser| parser.chain(["*", "/"], |parser| parser.factor(depth)))
    }

    fn chain(
        &mut self,
        signs: [&str; 2],
        operand: impl Fn(&mut Self) -> Result<Formula, String>,
    ) -> Result<Formula, String> {
        let mut left = operand(self)?;
        while let Some(sign) = signs.into_iter().find(|sign| self.takes(sign)) {
            left = Formula::Binary(sign.as_bytes()[0].into(), Box::new([left, operand(self)?]));
        }
        Ok(left)
    }

    fn factor(&mut self, depth: usize) -> Result<Formula, String> {
        self.terms += 1;
        if depth > limits::NESTING || self.terms > limits::EXPRESSION_DEPTH {
            return Err("the expression is too long, or nested too deeply".into());
        }
        for (cast, primitive) in CASTS {
            if self.takes(cast) {
                return Ok(Formula::Cast(primitive, self.factor(depth + 1)?.into()));
            }
        }
        if self.takes("-") {
            let operands = [Formula::Number(-1.0, Primitive::Int), self.factor(depth + 1)?];
            return Ok(Formula::Binary('*', operands.into()));
        }
        if self.takes("(") {
            let inner = self.sum(depth + 1)?;
            return self.expect(")").map(|()| inner);
        }
        if self.rest.starts_with(|c: char| c.is_ascii_digit() || c == '.') {
            let number = self.number()?;
            if !self.takes("[") {
                return Ok(number);
            }
            let unit = self.run(|c| c != ']').trim().to_owned();
            return self.expect("]").map(|()| Formula::WithUnit(number.into(), unit));
        }
        let name = self.name()?;
        if !self.takes("(") {
            return Ok(Formula::Name(name));
        }
        let mut arguments = Vec::new();
        while !self.takes(")") {
            if !arguments.is_empty() {
                self.expect(",")?;
            }
            arguments.push(self.sum(depth + 1)?);
        }
        Ok(Formula::Call(name, arguments))
    }

    fn name(&mut self) -> Result<String, String> {
        let mut name = String::new();
        if self.takes("new ") {
            self.skip_blanks();
            name += "new ";
        } else if self.takes("[") {
            name = format!("[{}]", self.run(|c| c != ']'));
            self.expect("]")?;
        }
        name += self.run(|c| c.is_alphanumeric() || "_$.@".contains(c));
        if name.is_empty() { Err(self.unexpected()) } else { Ok(name) }
    }

    fn number(&mut self) -> Result<Formula, String> {
        let mut digits = self.run(|c| c.is_ascii_digit() || "._eE".contains(c)).replace('_', "");
        if digits.ends_with(['e', 'E']) && self.rest.starts_with(['+', '-']) {
            digits += &self.rest[..1];
            self.rest = &self.rest[1..];
            digits += self.run(|c| c.is_ascii_digit());
        }
        let suffix = self.run(|c| "dDfFlL".contains(c));
        let is_whole = !digits.contains(['.', 'e', 'E']) && ["", "l", "L"].contains(&suffix);
        // Java reads `010` as eight.
        if is_whole && digits.starts_with('0') && digits.trim_start_matches('0').len() > 1 {
            return Err(format!("`{digits}` may be octal"));
        }
        let value = digits.parse().ok().filter(|value: &f64| value.is_finite());
        let value = value.ok_or(format!("`{digits}` is no number"))?;

        let primitive = match suffix {
            "" if is_whole && value <= f64::from(i32::MAX) => Primitive::Int,
            _ if is_whole => Primitive::Long,
            "f" | "F" => Primitive::Float,
            _ => Primitive::Double,
        };
        Ok(Formula::Number(value, primitive))
    }
}
