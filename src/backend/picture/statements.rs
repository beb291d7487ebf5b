//! Statements as rows, with the branches of an `if` indented.

use super::canvas::Ink;
use super::text::{self, Row};
use crate::semantics::model::{Statement, StatementKind, Value};
use crate::semantics::notation::Scope;

#[derive(PartialEq, Eq, Hash)]
pub(super) struct Effect {
    pub depth: usize,
    pub is_output: bool,
    pub text: String,
}

/// Without `schedule`, which is drawn as an edge, and without branches that a constant rules out.
pub(super) fn effects(scope: Scope<'_>, body: &[Statement], depth: usize) -> Vec<Effect> {
    let mut found = Vec::new();
    let effect = |is_output, text| Effect { depth, is_output, text };
    for statement in body {
        match &statement.kind {
            StatementKind::Assign(..) => {
                found.push(effect(false, scope.statements(std::slice::from_ref(statement))))
            }
            StatementKind::Emit(output, values) => {
                let Some(output) = scope.outputs.get(output.index()) else { continue };

                let values: Vec<_> = values.iter().map(|it| scope.expression(it)).collect();
                let mut text = format!("/ {}", output.name);
                text.extend((!values.is_empty()).then(|| format!("({})", values.join(", "))));
                found.push(effect(true, text));
            }
            StatementKind::If { condition, then, otherwise } => {
                if let Some(&Value::Bool(holds)) = condition.constant() {
                    found.extend(effects(scope, if holds { then } else { otherwise }, depth));
                    continue;
                }
                let condition = scope.expression(condition);
                let [then, otherwise] = [then, otherwise].map(|it| effects(scope, it, depth + 1));
                let other = if then.is_empty() {
                    format!("unless {condition}:")
                } else {
                    "else:".to_owned()
                };
                for (head, branch) in [(format!("if {condition}:"), then), (other, otherwise)] {
                    found.extend((!branch.is_empty()).then(|| effect(false, head)));
                    found.extend(branch);
                }
            }
            StatementKind::Schedule(_) => {}
        }
    }
    found
}

pub(super) fn rows(effects: &[Effect]) -> Vec<Row> {
    let rows = effects.iter().flat_map(|effect| {
        let rows =
            text::plain(&effect.text, if effect.is_output { Ink::Output } else { Ink::Muted });
        rows.into_iter().map(|row| Row { indent: 12 * effect.depth.min(8) as i32, ..row })
    });
    rows.collect()
}
