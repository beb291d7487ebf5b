//! What a line does, as expressions over the variables before it and the fields of its input.

use super::logic::{and, apply, binary, not, replaced, truth, value};
use crate::base::{Span, Time};
use crate::model::*;

/// Past this many nodes, writing a body out as one expression is given up.
const LARGEST: usize = 2_000;

#[derive(Default)]
pub(crate) struct Effects {
    /// The conditions of its `if` statements.
    pub branches: Vec<Expr>,
    pub assigned: Vec<Expr>,
    pub emitted: Vec<Expr>,
    /// Each variable's value after the line.
    pub after: Vec<Expr>,
    /// Each holds where running the line is an error. Overflow of 64 bits is not among them.
    pub risks: Vec<Expr>,
    /// The body was too large to follow, so the lists are not whole.
    pub is_partial: bool,
}

impl Effects {
    pub(crate) fn of(machine: &Machine, line: Line<'_>) -> Self {
        let read = |position| Expr::variable(&machine.variables, VarId::new(position), line.span);
        let mut walk = Walk {
            machine,
            effects: Self::default(),
            now: (0..machine.variables.len()).map(read).collect(),
        };
        let always = truth(true, line.span);
        // A timeout's guard and delay are evaluated on entering, so are the entering line's risk.
        let taken = line
            .guard
            .filter(|_| line.input.is_some())
            .map_or(always.clone(), |guard| walk.evaluated(guard, &always));
        walk.body(line.body, &taken);
        for invariant in machine
            .invariants
            .iter()
            .filter(|_| !walk.effects.assigned.is_empty())
            .collect::<Vec<_>>()
        {
            let holds = walk.evaluated(invariant, &taken);
            walk.risk(&taken, not(holds));
        }
        for timeout in line.target.iter().flat_map(|&target| &machine.states[target].timeouts) {
            let pending = timeout
                .guard
                .as_ref()
                .map_or(taken.clone(), |guard| and(taken.clone(), walk.evaluated(guard, &taken)));
            let delay = walk.evaluated(&timeout.delay, &pending);
            walk.risk(
                &pending,
                binary(Operation::Less, delay, value(Value::Time(Time::ZERO), line.span)),
            );
        }
        Self { after: walk.now, ..walk.effects }
    }
}

struct Walk<'m> {
    machine: &'m Machine,
    effects: Effects,
    /// Each variable's present value.
    now: Vec<Expr>,
}

fn size(expr: &Expr) -> usize {
    1 + expr.operands().iter().map(size).sum::<usize>()
}

fn number(number: i64, span: Span) -> Expr {
    value(Value::Int(number), span)
}

fn length(list: &Expr) -> Expr {
    apply(Operation::Len, vec![list.clone()], list.span)
}

impl Walk<'_> {
    /// `path` holds where the statements are reached.
    fn body(&mut self, body: &[Statement], path: &Expr) {
        for statement in body {
            if self.effects.is_partial
                || size(path) + self.now.iter().map(size).sum::<usize>() > LARGEST + self.now.len()
            {
                self.effects.is_partial = true;
                return;
            }
            match &statement.kind {
                StatementKind::Assign(variable, expr) => {
                    let stored = self.evaluated(expr, path);
                    self.fit(&stored, &self.machine.variables[*variable].ty, path);
                    self.effects.assigned.push(stored.clone());
                    self.now[variable.index()] = stored;
                }
                StatementKind::Emit(output, exprs) => {
                    for (expr, field) in
                        exprs.iter().zip(&self.machine.interface.outputs[*output].fields)
                    {
                        let sent = self.evaluated(expr, path);
                        self.fit(&sent, &field.ty, path);
                        self.effects.emitted.push(sent);
                    }
                }
                StatementKind::If { condition, then, otherwise } => {
                    let (condition, before) = (self.evaluated(condition, path), self.now.clone());
                    self.body(then, &and(path.clone(), condition.clone()));
                    let after_then = std::mem::replace(&mut self.now, before);
                    self.body(otherwise, &and(path.clone(), not(condition.clone())));
                    for (now, then) in
                        self.now.iter_mut().zip(after_then).filter(|(now, then)| *now != then)
                    {
                        *now = apply(
                            Operation::If,
                            vec![condition.clone(), then, now.clone()],
                            statement.span,
                        );
                    }
                    self.effects.branches.push(condition);
                }
                StatementKind::Schedule(_) => {}
            }
        }
    }

    fn evaluated(&mut self, expr: &Expr, path: &Expr) -> Expr {
        self.undefined(expr, path);
        self.present(expr)
    }

    fn present(&self, expr: &Expr) -> Expr {
        replaced(expr, &|part| match part.kind {
            ExprKind::Read(Slot::Variable(variable)) => {
                Some(Expr { span: part.span, ..self.now[variable.index()].clone() })
            }
            _ => None,
        })
    }

    fn risk(&mut self, path: &Expr, condition: Expr) {
        let risk = Expr { span: condition.span, ..and(condition, path.clone()) };
        if risk.constant() != Some(&Value::Bool(false)) {
            self.effects.risks.push(risk);
        }
    }

    /// The risks that an expression has no value.
    fn undefined(&mut self, expr: &Expr, path: &Expr) {
        let ExprKind::Apply(operation, operands) = &expr.kind else { return };
        for (position, operand) in
            operands.iter().enumerate().filter(|(_, operand)| !operand.operands().is_empty())
        {
            match (operation, position) {
                (Operation::And | Operation::If, 1) => {
                    self.undefined(operand, &and(path.clone(), self.present(&operands[0])))
                }
                (Operation::Or, 1) | (Operation::If, 2) => {
                    self.undefined(operand, &and(path.clone(), not(self.present(&operands[0]))))
                }
                _ => self.undefined(operand, path),
            }
        }
        let zero = number(0, expr.span);
        match operation {
            Operation::Divide | Operation::Remainder => {
                let divisor = self.present(&operands[1]);
                self.risk(
                    path,
                    binary(
                        Operation::Equal,
                        divisor.clone(),
                        value(
                            divisor.ty.of_arithmetic().unwrap_or(Type::INT).plainest(),
                            expr.span,
                        ),
                    ),
                );
            }
            Operation::First | Operation::Rest => {
                self.risk(path, binary(Operation::Equal, length(&self.present(&operands[0])), zero))
            }
            Operation::Index => {
                let (list, index) = (self.present(&operands[0]), self.present(&operands[1]));
                self.risk(path, binary(Operation::Less, index.clone(), zero));
                self.risk(path, binary(Operation::GreaterOrEqual, index, length(&list)));
            }
            _ => {}
        }
    }

    /// The risks that a value is outside `ty`.
    fn fit(&mut self, stored: &Expr, ty: &Type, path: &Expr) {
        let span = stored.span;
        match ty {
            Type::Int { min, max } if *ty != Type::INT => {
                let below = binary(Operation::Less, stored.clone(), number(*min, span));
                self.risk(
                    path,
                    binary(
                        Operation::Or,
                        below,
                        binary(Operation::Greater, stored.clone(), number(*max, span)),
                    ),
                );
            }
            Type::List { element, capacity } => {
                self.risk(
                    path,
                    binary(Operation::Greater, length(stored), number(*capacity as i64, span)),
                );
                self.fit_items(stored, element, path);
            }
            _ => {}
        }
    }

    fn fit_items(&mut self, list: &Expr, element: &Type, path: &Expr) {
        match &list.kind {
            ExprKind::Apply(Operation::List, items) => {
                items.iter().for_each(|item| self.fit(item, element, path))
            }
            ExprKind::Apply(Operation::Push, operands) => {
                self.fit_items(&operands[0], element, path);
                self.fit(&operands[1], element, path);
            }
            ExprKind::Apply(Operation::Rest, operands) => {
                self.fit_items(&operands[0], element, path)
            }
            ExprKind::Apply(Operation::If, operands) => {
                self.fit_items(&operands[1], element, &and(path.clone(), operands[0].clone()));
                self.fit_items(&operands[2], element, &and(path.clone(), not(operands[0].clone())));
            }
            ExprKind::Value(Value::List(items)) => items
                .iter()
                .for_each(|item| self.fit(&value(item.clone(), list.span), element, path)),
            // Any item of a stored list can be what its first can.
            _ => {
                let has_items = binary(Operation::Greater, length(list), number(0, list.span));
                self.fit(
                    &apply(Operation::First, vec![list.clone()], list.span),
                    element,
                    &and(path.clone(), has_items),
                );
            }
        }
    }
}
