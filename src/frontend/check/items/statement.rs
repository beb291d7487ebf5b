//! The statements in the bodies of machines, properties and graphs.

use super::events::Ports;
use crate::base::{Code, Diagnostic, Name, Span};
use crate::frontend::check::errors::{mismatch, unknown_name_in_expression};
use crate::frontend::check::names::NameTable;
use crate::frontend::check::scope::{Role, Scope};
use crate::frontend::check::{Checker, check_all, check_optional};
use crate::frontend::syntax::tree;
use crate::semantics::model::{
    Direction, ExprKind, Schedule, Slot, Statement, StatementKind, Type,
};

/// What a body may do beside assigning and branching.
#[derive(Clone, Copy)]
pub(super) enum Effects<'e> {
    /// A property only watches.
    None,
    /// A machine may emit these outputs.
    Emit(&'e Ports),
    /// A graph may schedule these events.
    Schedule(&'e NameTable),
}

impl<'a> Checker<'a> {
    pub(super) fn check_body(
        &mut self,
        scope: &mut Scope,
        effects: Effects<'_>,
        written: &'a [tree::Node<tree::Statement>],
    ) -> Option<Vec<Statement>> {
        check_all(written, |node| {
            let kind = self.check_statement(scope, effects, node)?;
            Some(Statement { kind, span: node.span })
        })
    }

    fn check_statement(
        &mut self,
        scope: &mut Scope,
        effects: Effects<'_>,
        node: &'a tree::Node<tree::Statement>,
    ) -> Option<StatementKind> {
        match &node.kind {
            tree::Statement::Assign(name, value) => self.check_assignment(scope, name, value),
            tree::Statement::If(arms, otherwise) => {
                self.check_if(scope, effects, arms, otherwise, node.span)
            }
            tree::Statement::Emit(message) => {
                let Effects::Emit(ports) = effects else {
                    return self.fail(misplaced(node.span, "emit", "a machine"));
                };
                self.check_emit(scope, ports, message)
            }
            tree::Statement::Schedule { event, delay, guard, priority } => {
                let Effects::Schedule(events) = effects else {
                    return self.fail(misplaced(node.span, "schedule", "a graph"));
                };

                let remedy = "declare it with `event Name { ... }`";
                let event = self.resolve_name(scope, events, "event", event, remedy);
                let delay = check_optional(delay.as_ref(), |delay| self.check_delay(scope, delay));
                let guard = self.check_guard(scope, guard.as_ref());
                let priority = match priority {
                    Some(priority) => self.constant_int(scope, priority, i64::MIN, i64::MAX),
                    None => Some(0),
                };

                let schedule =
                    Schedule { event: event?, delay: delay?, guard: guard?, priority: priority? };
                Some(StatementKind::Schedule(Box::new(schedule)))
            }
        }
    }

    /// `arms` are the `if` and each `else if`.
    fn check_if(
        &mut self,
        scope: &mut Scope,
        effects: Effects<'_>,
        arms: &'a [(tree::Expr, tree::Block<tree::Statement>)],
        otherwise: &'a [tree::Node<tree::Statement>],
        span: Span,
    ) -> Option<StatementKind> {
        let arms = check_all(arms, |(condition, then)| {
            let condition = self.check_expr(scope, condition, &Type::Bool);
            let then = self.check_body(scope, effects, then);
            Some((condition?, then?))
        });
        let mut rest = self.check_body(scope, effects, otherwise)?;

        // The model has no `else if`. From the last arm back, each becomes the `else` of the one
        // before it, until one statement is left.
        for (condition, then) in arms?.into_iter().rev() {
            let kind = StatementKind::If {
                condition: condition.into(),
                then: then.into(),
                otherwise: rest.into(),
            };
            rest = vec![Statement { kind, span }];
        }
        rest.pop().map(|statement| statement.kind)
    }

    fn check_emit(
        &mut self,
        scope: &mut Scope,
        ports: &Ports,
        message: &'a tree::Reference,
    ) -> Option<StatementKind> {
        let rule = "`emit` sends outputs, and `on` takes inputs";
        let output = self.resolve_port(scope, ports, Direction::Output, &message.path, rule)?;
        let values = self.check_field_values(scope, &ports.interface.outputs[output], message)?;
        Some(StatementKind::Emit(output, values))
    }

    fn check_assignment(
        &mut self,
        scope: &mut Scope,
        name: &Name,
        value: &'a tree::Expr,
    ) -> Option<StatementKind> {
        let Some(local) = scope.locals.get(name.as_str()) else {
            return self.fail_unknown_variable(scope, name);
        };
        self.note_use(name, local.name.span);
        let declared = local.name.clone();
        let ty = local.value.expr.ty.clone();

        // Parameters are locals too. Only a variable stands for a slot that can be written.
        let ExprKind::Read(Slot::Variable(variable)) = local.value.expr.kind else {
            let message = format!("the {} `{name}` cannot change", local.role.noun());
            let error = mismatch(name.span, message)
                .related(declared.span, "it is declared here")
                .help(format!("keep a copy that can: `var current: {ty} = {name}`"));
            return self.fail(error);
        };

        let value = self.check_stored_value(scope, value, &ty, &declared)?;
        Some(StatementKind::Assign(variable, value.into()))
    }

    fn fail_unknown_variable<T>(&mut self, scope: &Scope, name: &Name) -> Option<T> {
        let variables = scope.locals.values().filter(|local| local.role == Role::Variable);
        let known: Vec<&Name> = variables.map(|variable| &variable.name).collect();
        self.offer(name, known.iter().copied());

        let remedy = format!("declare it: `var {name}: int = 0`");
        self.fail_unknown(scope, name, || {
            unknown_name_in_expression("variable", name, &known, &remedy)
        })
    }
}

/// The error for a statement that only another kind of item, `owner`, may have.
fn misplaced(span: Span, keyword: &str, owner: &str) -> Diagnostic {
    Diagnostic::new(Code::Syntax, span, format!("only {owner} can `{keyword}`"))
        .help("a machine emits, a graph schedules, and a property only watches")
}
