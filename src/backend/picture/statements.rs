//! Statements as rows, with the branches of an `if` indented.

use super::ink::Ink;
use super::text::{self, Row};
use crate::semantics::model::{Event, Expr, Statement, StatementKind, Value};
use crate::semantics::notation::Scope;

/// The pixels of one level of indentation, and the deepest level that is shown.
const INDENT: i32 = 12;
const MAX_DEPTH: usize = 8;

/// One line of what a body does: an assignment, an output, or the head of a branch.
#[derive(PartialEq, Eq, Hash)]
pub(super) struct Effect {
    /// How many branches it is inside.
    depth: usize,
    ink: Ink,
    text: String,
}

impl Effect {
    /// Any effect but an output.
    pub(super) fn plain(depth: usize, text: String) -> Self {
        Self { depth, ink: Ink::Muted, text }
    }

    fn output(depth: usize, scope: Scope<'_>, output: &Event, values: &[Expr]) -> Self {
        let mut text = format!("/ {}", output.name);
        if !values.is_empty() {
            let values: Vec<_> = values.iter().map(|value| scope.expression(value)).collect();
            text += &format!("({})", values.join(", "));
        }
        Self { depth, ink: Ink::Output, text }
    }
}

/// The effects of a body. `schedule` is left out, since it is drawn as an edge, and so is a branch
/// that a constant rules out.
pub(super) fn effects(scope: Scope<'_>, body: &[Statement], depth: usize) -> Vec<Effect> {
    let mut found = Vec::new();
    for statement in body {
        match &statement.kind {
            StatementKind::Assign(..) => {
                let text = scope.statements(std::slice::from_ref(statement));
                found.push(Effect::plain(depth, text));
            }
            StatementKind::Emit(output, values) => {
                // A graph has no outputs. Its `emit` statements only mark where an object moves.
                if let Some(output) = scope.outputs.get(output.index()) {
                    found.push(Effect::output(depth, scope, output, values));
                }
            }
            StatementKind::If { condition, then, otherwise } => {
                found.extend(branches(scope, condition, then, otherwise, depth));
            }
            StatementKind::Schedule(_) => {}
        }
    }
    found
}

/// The effects of an `if`. A branch with no effect gets no head.
fn branches(
    scope: Scope<'_>,
    condition: &Expr,
    then: &[Statement],
    otherwise: &[Statement],
    depth: usize,
) -> Vec<Effect> {
    if let Some(&Value::Bool(holds)) = condition.constant() {
        return effects(scope, if holds { then } else { otherwise }, depth);
    }

    let condition = scope.expression(condition);
    let then = effects(scope, then, depth + 1);
    let otherwise = effects(scope, otherwise, depth + 1);

    let mut found = Vec::new();
    if !then.is_empty() {
        found.push(Effect::plain(depth, format!("if {condition}:")));
        found.extend(then);
    }
    if !otherwise.is_empty() {
        // With no `if` above it, an `else` would not say what its condition is.
        let head =
            if found.is_empty() { format!("unless {condition}:") } else { "else:".to_owned() };
        found.push(Effect::plain(depth, head));
        found.extend(otherwise);
    }
    found
}

pub(super) fn rows(effects: &[Effect]) -> Vec<Row> {
    let mut rows = Vec::new();
    for effect in effects {
        let indent = INDENT * effect.depth.min(MAX_DEPTH) as i32;
        for row in text::plain(&effect.text, effect.ink) {
            rows.push(Row { indent, ..row });
        }
    }
    rows
}
