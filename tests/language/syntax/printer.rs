//! A spec as Assay source. Inputs are `a0`, `a1` and so on, outputs `b0`, fields `f0`, variables
//! `v0`, states `S0` and parts `p0`. The model is `Top`.

use std::collections::BTreeMap;

use super::*;

/// What stands on a line of the source.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Place {
    State(usize),
    Line(LineId),
}

pub struct Source {
    pub text: String,
    /// By line number, from 1.
    pub places: BTreeMap<u64, Place>,
}

/// How tightly an expression binds. Brackets are written only where the manual's table of
/// operators needs them, so the parser is held to that table too.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Level {
    If,
    Or,
    And,
    Comparison,
    Sum,
    Product,
    Cast,
    Prefix,
    Postfix,
}

struct Printer<'s> {
    spec: &'s Spec,
    lines: Vec<String>,
    places: BTreeMap<u64, Place>,
}

/// A time as an exact decimal number of seconds.
pub fn seconds(nanos: i64) -> String {
    let sign = if nanos < 0 { "-" } else { "" };
    let whole = (nanos / SECOND).abs();
    let fraction = format!(".{:09}", (nanos % SECOND).abs());
    format!("{sign}{whole}{}", fraction.trim_end_matches('0').trim_end_matches('.'))
}

fn joined(items: impl IntoIterator<Item = String>) -> String {
    items.into_iter().collect::<Vec<_>>().join(", ")
}

impl Spec {
    pub fn source(&self) -> Source {
        let mut printer = Printer { spec: self, lines: Vec::new(), places: BTreeMap::new() };
        for Enum { name, variants } in &self.enums {
            printer.lines.push(format!("enum {name} {{ {} }}", variants.join(", ")));
        }
        for part in 0..self.machines.len() {
            printer.machine(part);
        }
        if let Some(system) = &self.system {
            printer.system(system);
        }
        if let Some(property) = &self.property {
            printer.property(property);
        }

        Source { text: printer.lines.join("\n") + "\n", places: printer.places }
    }

    pub fn literal(&self, value: &Value) -> String {
        match value {
            Value::Bool(holds) => holds.to_string(),
            Value::Int(number) => number.to_string(),
            Value::Real(real) => format!("{real:?}"),
            Value::Time(nanos) if nanos % 1_000_000 != 0 => format!("{nanos}ns"),
            Value::Time(nanos) => format!("{}s", seconds(*nanos)),
            Value::Text(text) => serde_json::to_string(&**text).unwrap(),
            Value::Variant { of, name } => format!("{}.{name}", self.enums[*of].name),
            Value::List(items) => format!("[{}]", joined(items.iter().map(|it| self.literal(it)))),
        }
    }
}

impl Printer<'_> {
    fn push_place(&mut self, place: Place, text: String) {
        self.lines.push(text);
        self.places.insert(self.lines.len() as u64, place);
    }

    fn machine(&mut self, part: usize) {
        let machine = &self.spec.machines[part];
        let name = if self.spec.system.is_some() { format!("M{part}") } else { "Top".to_owned() };
        self.lines.push(format!("machine {name} {{"));
        self.events("input a", &machine.inputs);
        self.events("output b", &machine.outputs);
        self.variables(&machine.variables);
        if let Some(invariant) = &machine.invariant {
            self.lines.push(format!("    invariant {}", self.expr(invariant, Level::Or)));
        }
        if machine.forbids {
            self.lines.push("    otherwise forbid".to_owned());
        }

        for (state, lines) in machine.states.iter().enumerate() {
            let initial = if state == machine.initial { "initial " } else { "" };
            self.push_place(Place::State(state), format!("    {initial}state S{state} {{"));
            for (position, line) in lines.iter().enumerate() {
                let place = Place::Line(LineId { part, state, position });
                self.push_place(place, format!("        {}", self.line(line)));
            }
            self.lines.push("    }".to_owned());
        }
        self.lines.push("}".to_owned());
    }

    fn system(&mut self, system: &System) {
        self.lines.push("system Top {".to_owned());
        self.events("input a", &system.inputs);
        self.events("output b", &system.outputs);
        for part in 0..self.spec.machines.len() {
            self.lines.push(format!("    part p{part}: M{part}"));
        }

        for Connection { from, to } in &system.connections {
            let source = from.part.map_or("a".to_owned(), |part| format!("p{part}.b"));
            let target = to.part.map_or("b".to_owned(), |part| format!("p{part}.a"));
            self.lines.push(format!("    connect {source}{} -> {target}{}", from.event, to.event));
        }
        self.lines.push("}".to_owned());
    }

    fn property(&mut self, property: &Property) {
        self.lines.push("property Rules: Top {".to_owned());
        self.variables(&property.variables);
        for rule in &property.rules {
            self.lines.push(format!("    {}", self.rule(rule)));
        }
        self.lines.push("}".to_owned());
        self.lines.push("verify Top satisfies Rules".to_owned());
    }

    fn events(&mut self, prefix: &str, events: &[Event]) {
        for (number, Event { fields }) in events.iter().enumerate() {
            let field = |(position, ty)| format!("f{position}: {}", self.ty(ty));
            let fields = joined(fields.iter().enumerate().map(field));
            let fields = if fields.is_empty() { fields } else { format!("({fields})") };
            self.lines.push(format!("    {prefix}{number}{fields}"));
        }
    }

    fn variables(&mut self, variables: &[Variable]) {
        for (number, Variable { ty, initial }) in variables.iter().enumerate() {
            let initial = self.spec.literal(initial);
            self.lines.push(format!("    var v{number}: {} = {initial}", self.ty(ty)));
        }
    }

    fn ty(&self, ty: &Type) -> String {
        match ty {
            Type::Bool => "bool".to_owned(),
            Type::Int { .. } if *ty == Type::INT => "int".to_owned(),
            Type::Int { min, max } => format!("{min}..={max}"),
            Type::Real => "real".to_owned(),
            Type::Time => "time".to_owned(),
            Type::Text => "text".to_owned(),
            Type::Enum(of) => self.spec.enums[*of].name.to_owned(),
            Type::List { item, capacity } => format!("list<{}, {capacity}>", self.ty(item)),
        }
    }

    fn line(&self, line: &Line) -> String {
        let guard = self.guard(&line.guard);
        let head = match &line.trigger {
            Trigger::After(delay) => format!("after {}{guard}", self.expr(delay, Level::Or)),
            Trigger::Input(event, window) => {
                let window = match *window {
                    Window::ALWAYS => String::new(),
                    Window::From(start) => format!(" during {start}.."),
                    Window::HalfOpen(start, end) => format!(" during {start}..{end}"),
                    Window::Closed(start, end) => format!(" during {start}..={end}"),
                };
                format!("on a{event} as e0{guard}{window}")
            }
        };
        let target = line.target.map_or("stay".to_owned(), |state| format!("-> S{state}"));
        format!("{head} {target} {}", self.body(&line.body))
    }

    fn rule(&self, rule: &Rule) -> String {
        let whenever = |trigger, verb, response, seconds| {
            let trigger = self.pattern(trigger, 0);
            format!("whenever {trigger} {verb} {} within 0..={seconds}", self.pattern(response, 1))
        };
        match rule {
            Rule::Never(pattern) => format!("never {}", self.pattern(pattern, 0)),
            Rule::Always(condition) => format!("always {}", self.expr(condition, Level::Or)),
            Rule::On(pattern, body) => {
                format!("on {} {}", self.pattern(pattern, 0), self.body(body))
            }
            Rule::Expect { trigger, response, seconds } => {
                whenever(trigger, "expect", response, seconds)
            }
            Rule::Forbid { trigger, response, seconds } => {
                whenever(trigger, "forbid", response, seconds)
            }
        }
    }

    fn pattern(&self, pattern: &Pattern, alias: usize) -> String {
        let letter = match pattern.direction {
            Direction::Input => 'a',
            Direction::Output => 'b',
        };
        format!("{letter}{} as e{alias}{}", pattern.event, self.guard(&pattern.guard))
    }

    fn guard(&self, guard: &Option<Expr>) -> String {
        guard.as_ref().map_or(String::new(), |it| format!(" if {}", self.expr(it, Level::Or)))
    }

    fn body(&self, body: &[Statement]) -> String {
        let statements: Vec<String> = body.iter().map(|it| self.statement(it)).collect();
        format!("{{ {} }}", statements.join("; "))
    }

    fn statement(&self, statement: &Statement) -> String {
        match statement {
            Statement::Assign(variable, value) => {
                format!("v{variable} = {}", self.expr(value, Level::If))
            }
            Statement::Emit(output, values) if values.is_empty() => format!("emit b{output}"),
            Statement::Emit(output, values) => format!("emit b{output}({})", self.items(values)),
            Statement::If { condition, then, otherwise } => {
                let head = format!("if {} {}", self.expr(condition, Level::Or), self.body(then));
                match &otherwise[..] {
                    [] => head,
                    [next @ Statement::If { .. }] => {
                        format!("{head} else {}", self.statement(next))
                    }
                    _ => format!("{head} else {}", self.body(otherwise)),
                }
            }
        }
    }

    fn items(&self, items: &[Expr]) -> String {
        joined(items.iter().map(|item| self.expr(item, Level::If)))
    }

    /// In brackets, if it binds less tightly than its place needs.
    fn expr(&self, expr: &Expr, needed: Level) -> String {
        let (level, text) = match expr {
            Expr::Literal(value) => {
                let text = self.spec.literal(value);
                (if text.starts_with('-') { Level::Prefix } else { Level::Postfix }, text)
            }
            Expr::Variable(variable) => (Level::Postfix, format!("v{variable}")),
            Expr::Field { event, position } => (Level::Postfix, format!("e{event}.f{position}")),
            Expr::Apply(operation, operands) => self.application(*operation, operands),
        };
        if level < needed { format!("({text})") } else { text }
    }

    fn application(&self, operation: Operation, operands: &[Expr]) -> (Level, String) {
        let operand = |position: usize, level| self.expr(&operands[position], level);
        let prefix = |sign| (Level::Prefix, format!("{sign}{}", operand(0, Level::Postfix)));
        let cast = |ty| (Level::Cast, format!("{} as {ty}", operand(0, Level::Cast)));
        let infix = |sign, level, right| {
            (level, format!("{} {sign} {}", operand(0, level), operand(1, right)))
        };
        let comparison = |sign| {
            let text = format!("{} {sign} {}", operand(0, Level::Sum), operand(1, Level::Sum));
            (Level::Comparison, text)
        };
        let call = |name| match &operands[0] {
            Expr::Variable(_) => {
                let others = self.items(&operands[1..]);
                (Level::Postfix, format!("{}.{name}({others})", operand(0, Level::Postfix)))
            }
            Expr::Literal(_) | Expr::Field { .. } | Expr::Apply(..) => {
                (Level::Postfix, format!("{name}({})", self.items(operands)))
            }
        };

        match operation {
            Operation::Negate => prefix("-"),
            Operation::Not => prefix("!"),
            Operation::AsInt => cast("int"),
            Operation::AsReal => cast("real"),
            Operation::Multiply => infix("*", Level::Product, Level::Cast),
            Operation::Divide => infix("/", Level::Product, Level::Cast),
            Operation::Remainder => infix("%", Level::Product, Level::Cast),
            Operation::Add => infix("+", Level::Sum, Level::Product),
            Operation::Subtract => infix("-", Level::Sum, Level::Product),
            Operation::Equal => comparison("=="),
            Operation::NotEqual => comparison("!="),
            Operation::Less => comparison("<"),
            Operation::LessOrEqual => comparison("<="),
            Operation::Greater => comparison(">"),
            Operation::GreaterOrEqual => comparison(">="),
            Operation::And => infix("&&", Level::And, Level::Comparison),
            Operation::Or => infix("||", Level::Or, Level::And),
            Operation::If => {
                let condition = operand(0, Level::Or);
                let [then, otherwise] = [1, 2].map(|position| operand(position, Level::If));
                (Level::If, format!("if {condition} {{ {then} }} else {{ {otherwise} }}"))
            }
            Operation::Min => call("min"),
            Operation::Max => call("max"),
            Operation::Abs => call("abs"),
            Operation::List => (Level::Postfix, format!("[{}]", self.items(operands))),
            Operation::Index => {
                let list = operand(0, Level::Postfix);
                (Level::Postfix, format!("{list}[{}]", operand(1, Level::If)))
            }
            Operation::Len => call("len"),
            Operation::First => call("first"),
            Operation::Rest => call("rest"),
            Operation::Push => call("push"),
        }
    }
}
