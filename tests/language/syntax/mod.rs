//! The tests' own syntax tree. Nothing in it has a name: the printer makes names from positions.

mod operations;
mod printer;
mod types;

pub use operations::{Operation, Overload, Signature};
pub use printer::{Place, Source, seconds};
pub use types::{Enum, Kind, SECOND, Type, Value};

#[derive(Clone, Debug, PartialEq)]
pub enum Expr {
    Literal(Value),
    Variable(usize),
    /// A field of the line's first (0) or second (1) event.
    Field {
        event: usize,
        position: usize,
    },
    Apply(Operation, Vec<Expr>),
}

#[derive(Clone, Debug, PartialEq)]
pub enum Statement {
    Assign(usize, Expr),
    Emit(usize, Vec<Expr>),
    If { condition: Expr, then: Vec<Statement>, otherwise: Vec<Statement> },
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Event {
    pub fields: Vec<Type>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Variable {
    pub ty: Type,
    pub initial: Value,
}

/// In whole seconds.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Window {
    From(i64),
    HalfOpen(i64, i64),
    Closed(i64, i64),
}

#[derive(Clone, Debug, PartialEq)]
pub enum Trigger {
    Input(usize, Window),
    After(Expr),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Line {
    pub trigger: Trigger,
    pub guard: Option<Expr>,
    /// `None` is `stay`.
    pub target: Option<usize>,
    pub body: Vec<Statement>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct LineId {
    pub part: usize,
    pub state: usize,
    pub position: usize,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Machine {
    pub inputs: Vec<Event>,
    pub outputs: Vec<Event>,
    pub variables: Vec<Variable>,
    pub invariant: Option<Expr>,
    pub forbids: bool,
    pub initial: usize,
    /// The lines of each state.
    pub states: Vec<Vec<Line>>,
}

/// An event of a part or, with no part, of the system itself.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Port {
    pub part: Option<usize>,
    pub event: usize,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Connection {
    pub from: Port,
    pub to: Port,
}

/// It has one part for each machine of the spec.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct System {
    pub inputs: Vec<Event>,
    pub outputs: Vec<Event>,
    pub connections: Vec<Connection>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Direction {
    Input,
    Output,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Pattern {
    pub direction: Direction,
    pub event: usize,
    pub guard: Option<Expr>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Rule {
    Never(Pattern),
    Always(Expr),
    On(Pattern, Vec<Statement>),
    Expect { trigger: Pattern, response: Pattern, seconds: i64 },
    Forbid { trigger: Pattern, response: Pattern, seconds: i64 },
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Property {
    pub variables: Vec<Variable>,
    pub rules: Vec<Rule>,
}

/// One file. Its model is the system if there is one, and otherwise its only machine.
#[derive(Clone, Debug, PartialEq)]
pub struct Spec {
    pub enums: Vec<Enum>,
    pub machines: Vec<Machine>,
    pub system: Option<System>,
    pub property: Option<Property>,
}

impl Expr {
    pub fn int(number: i64) -> Self {
        Self::Literal(Value::Int(number))
    }

    pub fn unary(operation: Operation, operand: Self) -> Self {
        Self::Apply(operation, vec![operand])
    }

    pub fn binary(operation: Operation, left: Self, right: Self) -> Self {
        Self::Apply(operation, vec![left, right])
    }

    pub fn conditional(condition: Self, then: Self, otherwise: Self) -> Self {
        Self::Apply(Operation::If, vec![condition, then, otherwise])
    }

    pub fn is_constant(&self) -> bool {
        match self {
            Self::Literal(_) => true,
            Self::Variable(_) | Self::Field { .. } => false,
            Self::Apply(_, operands) => operands.iter().all(Self::is_constant),
        }
    }

    /// Whether some arithmetic has only bare numbers. Those take their type from their place,
    /// which this tree does not model.
    pub fn has_bare_arithmetic(&self) -> bool {
        match self {
            Self::Literal(_) | Self::Variable(_) | Self::Field { .. } => false,
            Self::Apply(operation, operands) => {
                operation.is_bare_on(operands) || operands.iter().any(Self::has_bare_arithmetic)
            }
        }
    }

    /// Visits the operands, and then the expression itself.
    pub fn visit(&mut self, visitor: &mut dyn FnMut(&mut Self)) {
        match self {
            Self::Literal(_) | Self::Variable(_) | Self::Field { .. } => {}
            Self::Apply(_, operands) => {
                for operand in operands {
                    operand.visit(visitor);
                }
            }
        }
        visitor(self);
    }
}

impl Statement {
    fn expressions(&mut self) -> Vec<&mut Expr> {
        match self {
            Self::Assign(_, value) => vec![value],
            Self::Emit(_, values) => values.iter_mut().collect(),
            Self::If { condition, then, otherwise } => {
                let inner = then.iter_mut().chain(otherwise).flat_map(Self::expressions);
                std::iter::once(condition).chain(inner).collect()
            }
        }
    }

    /// Visits a body, and each body inside it.
    fn visit_bodies(body: &mut Vec<Self>, visitor: &mut dyn FnMut(&mut Vec<Self>)) {
        for statement in body.iter_mut() {
            match statement {
                Self::Assign(..) | Self::Emit(..) => {}
                Self::If { then, otherwise, .. } => {
                    Self::visit_bodies(then, visitor);
                    Self::visit_bodies(otherwise, visitor);
                }
            }
        }
        visitor(body);
    }
}

impl Window {
    pub const ALWAYS: Self = Self::From(0);
}

impl Line {
    pub fn expressions(&mut self) -> Vec<&mut Expr> {
        let delay = match &mut self.trigger {
            Trigger::Input(..) => None,
            Trigger::After(delay) => Some(delay),
        };
        let body = self.body.iter_mut().flat_map(Statement::expressions);
        delay.into_iter().chain(&mut self.guard).chain(body).collect()
    }
}

impl Machine {
    pub fn is_timed(&self) -> bool {
        let mut lines = self.states.iter().flatten();
        lines.any(|line| !matches!(line.trigger, Trigger::Input(_, Window::ALWAYS)))
    }
}

impl Rule {
    fn expressions(&mut self) -> Vec<&mut Expr> {
        match self {
            Self::Never(pattern) => pattern.guard.iter_mut().collect(),
            Self::Always(condition) => vec![condition],
            Self::On(pattern, body) => {
                let body = body.iter_mut().flat_map(Statement::expressions);
                pattern.guard.iter_mut().chain(body).collect()
            }
            Self::Expect { trigger, response, .. } | Self::Forbid { trigger, response, .. } => {
                trigger.guard.iter_mut().chain(&mut response.guard).collect()
            }
        }
    }
}

impl Spec {
    pub fn inputs(&self) -> &[Event] {
        self.system.as_ref().map_or(&self.machines[0].inputs, |system| &system.inputs)
    }

    pub fn outputs(&self) -> &[Event] {
        self.system.as_ref().map_or(&self.machines[0].outputs, |system| &system.outputs)
    }

    pub fn events(&self, direction: Direction) -> &[Event] {
        match direction {
            Direction::Input => self.inputs(),
            Direction::Output => self.outputs(),
        }
    }

    pub fn lines(&mut self) -> impl Iterator<Item = &mut Line> {
        self.machines.iter_mut().flat_map(|machine| machine.states.iter_mut().flatten())
    }

    /// Visits every expression, and every expression inside one.
    pub fn visit_expressions(&mut self, visitor: &mut dyn FnMut(&mut Expr)) {
        for machine in &mut self.machines {
            let of_lines = machine.states.iter_mut().flatten().flat_map(Line::expressions);
            for expr in of_lines.chain(&mut machine.invariant) {
                expr.visit(visitor);
            }
        }

        let rules = self.property.iter_mut().flat_map(|property| &mut property.rules);
        for expr in rules.flat_map(Rule::expressions) {
            expr.visit(visitor);
        }
    }

    pub fn visit_bodies(&mut self, visitor: &mut dyn FnMut(&mut Vec<Statement>)) {
        for line in self.lines() {
            Statement::visit_bodies(&mut line.body, visitor);
        }
    }

    pub fn has_bare_arithmetic(&self) -> bool {
        let mut found = false;
        self.clone().visit_expressions(&mut |expr| found |= expr.has_bare_arithmetic());
        found
    }
}
