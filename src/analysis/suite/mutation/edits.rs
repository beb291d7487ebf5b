//! The ways in which a body, a guard or a window can be a little wrong.

use std::ops::Bound;

use super::faults::{Kind, Seeder};
use crate::analysis::explore::logic;
use crate::analysis::explore::logic::{binary, conditions, not, replaced, truth};
use crate::base::{Span, Time, Window};
use crate::semantics::model::*;

/// Variables that one line is made to write by mistake.
const STRAY_WRITES: usize = 3;

impl Seeder<'_, '_> {
    /// One of the outputs, by `turn`, with plain values.
    pub(super) fn emission(&self, turn: usize, span: Span) -> Option<(String, Statement)> {
        let outputs = &self.machine.interface.outputs;
        let output = turn.checked_rem(outputs.len())?;
        let values = outputs[output]
            .fields
            .iter()
            .map(|field| logic::value(field.ty.plainest(), span))
            .collect();
        Some((
            outputs[output].name.to_string(),
            Statement { kind: StatementKind::Emit(EventId::new(output), values), span },
        ))
    }

    /// Each body with one statement lost or wrong.
    pub(super) fn bodies(&self, body: &[Statement]) -> Vec<(Kind, String, Vec<Statement>)> {
        let mut found = Vec::new();
        for (position, statement) in body.iter().enumerate() {
            let mut add = |kind, what: String, instead: Option<StatementKind>| {
                let instead =
                    Vec::from_iter(instead.map(|kind| Statement { kind, span: statement.span }));
                found.push((
                    kind,
                    what,
                    [&body[..position], &instead, &body[position + 1..]].concat(),
                ));
            };
            match &statement.kind {
                StatementKind::Assign(variable, expr) => {
                    let Variable { name, ty, .. } = &self.machine.variables[*variable];
                    add(Kind::Update, format!("does not set `{name}`"), None);
                    wrong_values(expr, ty).into_iter().for_each(|(how, wrong)| {
                        add(
                            Kind::Update,
                            format!("sets `{name}` {how}"),
                            Some(StatementKind::Assign(*variable, wrong.into())),
                        )
                    });
                }
                StatementKind::Emit(output, values) => {
                    let event = &self.machine.interface.outputs[*output];
                    add(Kind::Output, format!("does not emit `{}`", event.name), None);
                    if let Some((other, instead)) = self
                        .emission(output.index() + 1, statement.span)
                        .filter(|(_, other)| other.output() != Some(*output))
                    {
                        add(
                            Kind::Output,
                            format!("emits `{other}` for `{}`", event.name),
                            Some(instead.kind),
                        );
                    }
                    for (at, (how, wrong)) in
                        event.fields.iter().enumerate().flat_map(|(at, field)| {
                            wrong_values(&values[at], &field.ty)
                                .into_iter()
                                .take(1)
                                .map(move |wrong| (at, wrong))
                        })
                    {
                        let values = [&values[..at], &[wrong], &values[at + 1..]].concat();
                        add(
                            Kind::Output,
                            format!(
                                "emits `{}` with `{}` {how}",
                                event.name, event.fields[at].name
                            ),
                            Some(StatementKind::Emit(*output, values)),
                        );
                    }
                }
                StatementKind::If { condition, then, otherwise } => {
                    let branch = |condition: &Expr, then: &[Statement], otherwise: &[Statement]| {
                        Some(StatementKind::If {
                            condition: condition.clone().into(),
                            then: then.to_vec().into(),
                            otherwise: otherwise.to_vec().into(),
                        })
                    };
                    self.guards(condition).into_iter().for_each(|(what, wrong)| {
                        add(Kind::Guard, format!("an `if` {what}"), branch(&wrong, then, otherwise))
                    });
                    self.bodies(then).into_iter().for_each(|(kind, what, wrong)| {
                        add(kind, what, branch(condition, &wrong, otherwise))
                    });
                    self.bodies(otherwise).into_iter().for_each(|(kind, what, wrong)| {
                        add(kind, what, branch(condition, then, &wrong))
                    });
                }
                StatementKind::Schedule(_) => {}
            }
        }
        found
    }

    /// The line's body with one more assignment, to each of a few variables that it leaves alone.
    pub(super) fn stray_writes(&self, line: &Line<'_>) -> Vec<(String, Vec<Statement>)> {
        let variables = &self.machine.variables;
        let is_set = |id: VarId| {
            let mut statements = line.body.iter().flat_map(Statement::flattened);
            statements.any(|it| matches!(it.kind, StatementKind::Assign(own, _) if own == id))
        };
        let turn = line.id.state().index() + self.machine.rank(line.id);
        let others = (0..variables.len()).map(|step| VarId::new((turn + step) % variables.len()));
        let mut found = Vec::new();
        for id in others.filter(|&id| !is_set(id)).take(STRAY_WRITES) {
            let (variable, span) = (&variables[id], line.span);
            let constant = |value: Value| logic::value(value, span);
            let now = Expr::variable(variables, id, span);
            let next = wrong_values(&now, &variable.ty).into_iter().next().map(|(_, next)| {
                let Type::Int { min, max } = variable.ty else { return next };
                let is_last = binary(Operation::GreaterOrEqual, now, constant(Value::Int(max)));
                logic::apply(Operation::If, vec![is_last, constant(Value::Int(min)), next], span)
            });
            let writes = [("changes", next), ("resets", Some(constant(variable.initial.clone())))];
            for (how, value) in writes.into_iter().filter_map(|(how, it)| Some((how, it?))) {
                let write = Statement { kind: StatementKind::Assign(id, value.into()), span };
                found.push((
                    format!("also {how} `{}`", variable.name),
                    [line.body, &[write]].concat(),
                ));
            }
        }
        found
    }

    pub(super) fn guards(&self, guard: &Expr) -> Vec<(String, Expr)> {
        let all = conditions(guard);
        let mut found = Vec::new();
        for (position, &condition) in all.iter().enumerate() {
            let which = if all.len() == 1 {
                String::new()
            } else {
                format!(" in condition {}", position + 1)
            };
            let mut add = |what: &str, instead: Expr| {
                found.push((
                    format!("{what}{which}"),
                    replaced(guard, &|part| (part == condition).then(|| instead.clone())),
                ))
            };
            add("is inverted", not(condition.clone()));
            add("is always true", truth(true, condition.span));
            if all.len() > 1 {
                add("is always false", truth(false, condition.span));
            }
            if let (ExprKind::Apply(operation, _), [a, b]) = (&condition.kind, condition.operands())
            {
                let step = match a.ty {
                    Type::Int { .. } => Some(Value::Int(1)),
                    Type::Time => Some(Value::Time(self.resolution)),
                    Type::Real => Type::Real.plainest().nudged(1),
                    Type::Bool | Type::Text | Type::Enum(_) | Type::List { .. } | Type::Unknown => {
                        None
                    }
                };
                for (step, (what, shift)) in
                    step.into_iter().filter(|_| operation.is_comparison()).flat_map(|step| {
                        [
                            ("has its bound a step up", Operation::Add),
                            ("has its bound a step down", Operation::Subtract),
                        ]
                        .map(|shift| (step.clone(), shift))
                    })
                {
                    add(
                        what,
                        binary(
                            *operation,
                            a.clone(),
                            binary(shift, b.clone(), logic::value(step, b.span)),
                        ),
                    );
                }
            }
        }
        found
    }

    pub(super) fn windows(&self, window: Window) -> Vec<(String, Window)> {
        let (mut found, step) = (Vec::new(), self.resolution);
        for (how, shift) in [("early", Time::ZERO - step), ("late", step)]
            .into_iter()
            .filter(|_| window != Window::ALWAYS)
        {
            found.extend((window.start > Time::ZERO).then(|| {
                (
                    format!("the window opens {step} {how}"),
                    Window { start: (window.start + shift).max(Time::ZERO), ..window },
                )
            }));
            found.extend((window.end != Bound::Unbounded).then(|| {
                (
                    format!("the window closes {step} {how}"),
                    Window { end: window.end.map(|end| end + shift), ..window },
                )
            }));
        }
        found.extend(
            (window != Window::ALWAYS)
                .then(|| ("the window is always open".to_owned(), Window::ALWAYS)),
        );
        found
    }
}

fn wrong_values(expr: &Expr, ty: &Type) -> Vec<(&'static str, Expr)> {
    let constant = |value: Value| logic::value(value, expr.span);
    match ty {
        Type::Bool => vec![("inverted", not(expr.clone()))],
        Type::Int { .. } | Type::Real | Type::Time => {
            let step = if let Type::Int { .. } = ty {
                Value::Int(1)
            } else {
                ty.plainest().nudged(1).unwrap_or(Value::Int(1))
            };
            [("too high", Operation::Add), ("too low", Operation::Subtract)]
                .map(|(how, shift)| (how, binary(shift, expr.clone(), constant(step.clone()))))
                .into()
        }
        Type::Text | Type::Enum(_) | Type::List { .. } | Type::Unknown => ty
            .ends()
            .into_iter()
            .chain(ty.plainest().others())
            .map(constant)
            .filter(|wrong| wrong != expr)
            .take(1)
            .map(|wrong| ("to another value", wrong))
            .collect(),
    }
}
