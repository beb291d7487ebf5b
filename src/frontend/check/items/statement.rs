//! Bodies.

use super::events::Ports;
use super::expr::in_expression;
use super::names::{Table, unknown};
use super::scope::{Role, Scope};
use super::{Checker, all, mismatch, optional};
use crate::base::{Name, Span};
use crate::frontend::syntax::tree;
use crate::semantics::model::{
    Direction, ExprKind, Schedule, Slot, Statement, StatementKind, Type,
};

/// What a body can do beside assigning.
#[derive(Clone, Copy)]
pub(super) enum Effects<'e> {
    None,
    Emit(&'e Ports),
    Schedule(&'e Table),
}

impl<'a> Checker<'a> {
    pub(super) fn body(
        &mut self,
        scope: &mut Scope,
        effects: Effects<'_>,
        written: &'a [tree::Node<tree::Statement>],
    ) -> Option<Vec<Statement>> {
        all(written, |node| {
            Some(Statement { kind: self.statement(scope, effects, node)?, span: node.span })
        })
    }

    fn statement(
        &mut self,
        scope: &mut Scope,
        effects: Effects<'_>,
        node: &'a tree::Node<tree::Statement>,
    ) -> Option<StatementKind> {
        match (&node.kind, effects) {
            (tree::Statement::Assign(name, value), _) => self.assignment(scope, name, value),
            (tree::Statement::If(arms, otherwise), _) => {
                let arms = all(arms, |(condition, then)| {
                    let (condition, then) =
                        (self.expr(scope, condition, &Type::Bool), self.body(scope, effects, then));
                    Some((condition?, then?))
                });
                let mut rest = self.body(scope, effects, otherwise)?;
                for (condition, then) in arms?.into_iter().rev() {
                    rest = vec![Statement {
                        kind: StatementKind::If {
                            condition: condition.into(),
                            then: then.into(),
                            otherwise: rest.into(),
                        },
                        span: node.span,
                    }];
                }
                rest.pop().map(|statement| statement.kind)
            }
            (tree::Statement::Emit(message), Effects::Emit(ports)) => {
                let output = self.port(
                    scope,
                    ports,
                    Direction::Output,
                    &message.path,
                    "`emit` sends outputs, and `on` takes inputs",
                )?;
                Some(StatementKind::Emit(
                    output,
                    self.field_values(scope, &ports.interface.outputs[output], message)?,
                ))
            }
            (
                tree::Statement::Schedule { event, delay, guard, priority },
                Effects::Schedule(events),
            ) => {
                let event = self.find(
                    scope,
                    events,
                    "event",
                    event,
                    "declare it with `event Name { ... }`",
                );
                let delay = optional(delay.as_ref(), |delay| self.delay(scope, delay));
                let guard = self.guard(scope, guard.as_ref());
                let priority = optional(priority.as_ref(), |priority| {
                    self.whole(scope, priority, i64::MIN, i64::MAX)
                });
                let schedule = Schedule {
                    event: event?,
                    delay: delay?,
                    guard: guard?,
                    priority: priority?.unwrap_or(0),
                };
                Some(StatementKind::Schedule(Box::new(schedule)))
            }
            (tree::Statement::Emit(_), _) => self.fail(misplaced(node.span, "emit", "a machine")),
            (tree::Statement::Schedule { .. }, _) => {
                self.fail(misplaced(node.span, "schedule", "a graph"))
            }
        }
    }

    fn assignment(
        &mut self,
        scope: &mut Scope,
        name: &Name,
        value: &'a tree::Expr,
    ) -> Option<StatementKind> {
        let Some(local) = scope.locals.get(name.as_str()) else {
            let variables = scope.locals.values().filter(|local| local.role == Role::Variable);
            let known: Vec<&Name> = variables.map(|local| &local.name).collect();
            self.offer(name, known.iter().copied());
            let remedy = format!("declare it: `var {name}: int = 0`");
            return self.fail_unknown(scope, name, || {
                in_expression(unknown("variable", name, &known, &remedy))
            });
        };
        self.refer(name, local.name.span);
        let (declared, target) = (local.name.clone(), local.value.clone()?);
        let ExprKind::Read(Slot::Variable(variable)) = target.expr.kind else {
            let error =
                mismatch(name.span, format!("the {} `{name}` cannot change", local.role.noun()))
                    .related(declared.span, "it is declared here");
            return self.fail(error.help(format!(
                "keep a copy that can: `var current: {} = {name}`",
                target.expr.ty
            )));
        };
        Some(StatementKind::Assign(
            variable,
            self.stored(scope, value, &target.expr.ty, &declared)?.into(),
        ))
    }
}

fn misplaced(span: Span, keyword: &str, form: &str) -> crate::base::Diagnostic {
    crate::base::Diagnostic::new(
        crate::base::Code::Syntax,
        span,
        format!("only {form} can `{keyword}`"),
    )
    .help("a machine emits, a graph schedules, and a property only watches")
}
