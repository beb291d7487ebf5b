//! Makes a failing case small, by trying simpler specs for as long as one still fails.

use crate::syntax::*;

const MOST_TRIES: usize = 400;

/// One way to simplify a spec. It is made in each spec of a case that has such a place.
enum Edit {
    DropLine(LineId),
    DropGuard(LineId),
    DropRule(usize),
    ReplaceStatement(Statement, Vec<Statement>),
    ReplaceExpression(Expr, Expr),
}

pub fn shrink<const N: usize>(
    mut specs: [Spec; N],
    mut still_fails: impl FnMut(&[Spec; N]) -> bool,
) -> [Spec; N] {
    let mut position = 0;
    let mut has_shrunk = false;
    for _ in 0..MOST_TRIES {
        let edits = edits(&specs[0]);
        let Some(edit) = edits.get(position) else {
            if !std::mem::take(&mut has_shrunk) {
                break;
            }
            position = 0;
            continue;
        };

        let smaller = specs.each_ref().map(|spec| edit.made_in(spec));
        if !smaller.iter().any(Spec::has_bare_arithmetic) && still_fails(&smaller) {
            specs = smaller;
            has_shrunk = true;
        } else {
            position += 1;
        }
    }
    specs
}

fn edits(spec: &Spec) -> Vec<Edit> {
    let mut edits = Vec::new();
    for place in spec.source().places.into_values() {
        if let Place::Line(id) = place {
            edits.push(Edit::DropLine(id));
            if spec.machines[id.part].states[id.state][id.position].guard.is_some() {
                edits.push(Edit::DropGuard(id));
            }
        }
    }
    edits.extend((0..spec.property.as_ref().map_or(0, |it| it.rules.len())).map(Edit::DropRule));

    spec.clone().visit_bodies(&mut |body| {
        for statement in body.iter() {
            let mut replacements = vec![Vec::new()];
            if let Statement::If { then, otherwise, .. } = statement {
                replacements.extend([then.clone(), otherwise.clone()]);
            }
            let edit = |new| Edit::ReplaceStatement(statement.clone(), new);
            edits.extend(replacements.into_iter().map(edit));
        }
    });

    for expr in spec.applications().into_iter().rev() {
        if let Expr::Apply(operation, operands) = &expr {
            for position in operands_of_its_own_type(*operation) {
                edits.push(Edit::ReplaceExpression(expr.clone(), operands[position].clone()));
            }
        }
    }
    edits
}

fn operands_of_its_own_type(operation: Operation) -> std::ops::Range<usize> {
    use Operation::*;
    match operation {
        If => 1..3,
        And | Or | Add | Subtract | Remainder | Min | Max => 0..2,
        Negate | Not | Abs | Rest | Push => 0..1,
        AsInt | AsReal | Multiply | Divide | Equal | NotEqual | Less | LessOrEqual | Greater
        | GreaterOrEqual | List | Index | Len | First => 0..0,
    }
}

impl Edit {
    fn made_in(&self, spec: &Spec) -> Spec {
        let mut spec = spec.clone();
        match self {
            Self::DropLine(id) => {
                let lines = &mut spec.machines[id.part].states[id.state];
                if id.position < lines.len() {
                    lines.remove(id.position);
                }
            }
            Self::DropGuard(id) => {
                if let Some(line) = spec.machines[id.part].states[id.state].get_mut(id.position) {
                    line.guard = None;
                }
            }
            Self::DropRule(position) => {
                if let Some(property) = &mut spec.property {
                    property.rules.remove(*position);
                }
            }
            Self::ReplaceStatement(old, new) => spec.visit_bodies(&mut |body| {
                if let Some(position) = body.iter().position(|statement| statement == old) {
                    body.splice(position..=position, new.iter().cloned());
                }
            }),
            Self::ReplaceExpression(old, new) => spec = spec.replacing(old, new),
        }
        spec
    }
}
