//! The ways in which a body, a guard or a window can be a little wrong.

use std::ops::Bound;

use super::faults::Kind;
use crate::analysis::explore::logic::{self, binary, conditions, not, replaced, truth};
use crate::base::{Span, Time, Window};
use crate::semantics::model::{
    EventId, Expr, ExprKind, Line, Machine, Operation, Statement, StatementKind, Type, Value,
    VarId, Variable,
};

/// The most variables that one line is made to write by mistake.
const MAX_STRAY_WRITES: usize = 3;

/// A wrong version of some part of a line.
pub(super) struct Edit<T> {
    pub kind: Kind,
    pub description: String,
    pub wrong: T,
}

impl<T> Edit<T> {
    fn new(kind: Kind, description: String, wrong: T) -> Self {
        Self { kind, description, wrong }
    }
}

/// What stands in place of a statement. `None` means that the statement is lost.
type StatementEdit = Edit<Option<StatementKind>>;

/// A statement that emits an output, with that output's name.
pub(super) struct Emission {
    pub name: String,
    pub statement: Statement,
}

/// Emits the output that `turn` picks, with the plainest values. Gives `None` if there are no
/// outputs.
pub(super) fn emission(machine: &Machine, turn: usize, span: Span) -> Option<Emission> {
    let outputs = &machine.interface.outputs;
    let position = turn.checked_rem(outputs.len())?;
    let event = &outputs[position];

    let values = event.fields.iter().map(|field| logic::value(field.ty.plainest(), span)).collect();
    let statement = Statement { kind: StatementKind::Emit(EventId::new(position), values), span };
    Some(Emission { name: event.name.to_string(), statement })
}

/// Each version of the body in which one statement is lost or wrong.
pub(super) fn bodies(
    machine: &Machine,
    body: &[Statement],
    resolution: Time,
) -> Vec<Edit<Vec<Statement>>> {
    let mut bodies = Vec::new();
    for (position, statement) in body.iter().enumerate() {
        let span = statement.span;
        let edits = match &statement.kind {
            StatementKind::Assign(variable, value) => assignments(machine, *variable, value),
            StatementKind::Emit(output, values) => emits(machine, *output, values, span),
            StatementKind::If { condition, then, otherwise } => {
                branches(machine, condition, then, otherwise, resolution)
            }
            StatementKind::Schedule(_) => Vec::new(),
        };

        for Edit { kind, description, wrong } in edits {
            // An edit without a wrong statement loses the statement: the slice is then empty.
            let replacement = wrong.map(|kind| Statement { kind, span });
            let body = [&body[..position], replacement.as_slice(), &body[position + 1..]].concat();
            bodies.push(Edit::new(kind, description, body));
        }
    }
    bodies
}

/// The assignment is lost, or sets a wrong value.
fn assignments(machine: &Machine, variable: VarId, value: &Expr) -> Vec<StatementEdit> {
    let Variable { name, ty, .. } = &machine.variables[variable];
    let mut edits = vec![Edit::new(Kind::Update, format!("does not set `{name}`"), None)];
    for WrongValue { how, value } in wrong_values(value, ty) {
        let wrong = StatementKind::Assign(variable, value.into());
        edits.push(Edit::new(Kind::Update, format!("sets `{name}` {how}"), Some(wrong)));
    }
    edits
}

/// The output is lost, is replaced by the next one, or has one wrong field.
fn emits(machine: &Machine, output: EventId, values: &[Expr], span: Span) -> Vec<StatementEdit> {
    let event = &machine.interface.outputs[output];
    let name = &event.name;
    let mut edits = vec![Edit::new(Kind::Output, format!("does not emit `{name}`"), None)];

    // If the machine has only one output, the next is the same again.
    if let Some(next) = emission(machine, output.index() + 1, span)
        && next.statement.output() != Some(output)
    {
        let description = format!("emits `{}` for `{name}`", next.name);
        edits.push(Edit::new(Kind::Output, description, Some(next.statement.kind)));
    }

    // A test sees a field directly, so one wrong value for each is enough.
    for (position, field) in event.fields.iter().enumerate() {
        let first_wrong = wrong_values(&values[position], &field.ty).into_iter().next();
        let Some(WrongValue { how, value }) = first_wrong else { continue };

        let mut values = values.to_vec();
        values[position] = value;
        let description = format!("emits `{name}` with `{}` {how}", field.name);
        edits.push(Edit::new(Kind::Output, description, Some(StatementKind::Emit(output, values))));
    }
    edits
}

/// The `if` has a wrong condition, or a fault in one of its branches.
fn branches(
    machine: &Machine,
    condition: &Expr,
    then: &[Statement],
    otherwise: &[Statement],
    resolution: Time,
) -> Vec<StatementEdit> {
    let statement = |condition: &Expr, then: &[Statement], otherwise: &[Statement]| {
        Some(StatementKind::If {
            condition: condition.clone().into(),
            then: then.into(),
            otherwise: otherwise.into(),
        })
    };

    let mut edits = Vec::new();
    for Edit { kind, description, wrong } in guards(condition, resolution) {
        let description = format!("an `if` {description}");
        edits.push(Edit::new(kind, description, statement(&wrong, then, otherwise)));
    }
    for Edit { kind, description, wrong } in bodies(machine, then, resolution) {
        edits.push(Edit::new(kind, description, statement(condition, &wrong, otherwise)));
    }
    for Edit { kind, description, wrong } in bodies(machine, otherwise, resolution) {
        edits.push(Edit::new(kind, description, statement(condition, then, &wrong)));
    }
    edits
}

/// The line's body with one more assignment, to each of a few variables that it leaves alone.
pub(super) fn stray_writes(machine: &Machine, line: &Line<'_>) -> Vec<Edit<Vec<Statement>>> {
    let variables = &machine.variables;
    let span = line.span;
    let is_assigned = |id: VarId| {
        let mut statements = line.body.iter().flat_map(Statement::flattened);
        statements
            .any(|statement| matches!(statement.kind, StatementKind::Assign(to, _) if to == id))
    };

    // Each line starts at another variable, so that between them the lines disturb all.
    let turn = line.id.state().index() + machine.rank(line.id);
    let rotated = (0..variables.len()).map(|offset| VarId::new((turn + offset) % variables.len()));

    let mut edits = Vec::new();
    for id in rotated.filter(|&id| !is_assigned(id)).take(MAX_STRAY_WRITES) {
        let variable = &variables[id];
        let writing = |how: &str, value: Expr| {
            let write = Statement { kind: StatementKind::Assign(id, value.into()), span };
            let description = format!("also {how} `{}`", variable.name);
            Edit::new(Kind::Update, description, [line.body, &[write]].concat())
        };

        if let Some(changed) = changed_value(Expr::variable(variables, id, span), &variable.ty) {
            edits.push(writing("changes", changed));
        }
        edits.push(writing("resets", logic::value(variable.initial.clone(), span)));
    }
    edits
}

/// Another value for a variable that is read by `current`. An integer wraps round within its range,
/// so that repeating the write does not give the mutant states without end.
fn changed_value(current: Expr, ty: &Type) -> Option<Expr> {
    let next = wrong_values(&current, ty).into_iter().next()?.value;
    let Type::Int { min, max } = *ty else { return Some(next) };

    let span = current.span;
    let constant = |number| logic::value(Value::Int(number), span);
    let is_last = binary(Operation::GreaterOrEqual, current, constant(max));
    Some(logic::apply(Operation::If, vec![is_last, constant(min), next], span))
}

/// Each version of the guard in which one condition is inverted, is stuck, or has its bound moved.
/// A description goes on from a subject, such as "the guard".
pub(super) fn guards(guard: &Expr, resolution: Time) -> Vec<Edit<Expr>> {
    let conditions = conditions(guard);
    let has_several = conditions.len() > 1;

    let mut edits = Vec::new();
    for (position, &condition) in conditions.iter().enumerate() {
        let which =
            if has_several { format!(" in condition {}", position + 1) } else { String::new() };
        let replacing = |how: &str, replacement: Expr| {
            let wrong = replaced(guard, &|part| (part == condition).then(|| replacement.clone()));
            Edit::new(Kind::Guard, format!("{how}{which}"), wrong)
        };

        edits.push(replacing("is inverted", not(condition.clone())));
        edits.push(replacing("is always true", truth(true, condition.span)));
        // A whole guard that is always false is a lost line, which is a mutant already.
        if has_several {
            edits.push(replacing("is always false", truth(false, condition.span)));
        }

        if let ExprKind::Apply(comparison, _) = condition.kind
            && comparison.is_comparison()
            && let [left, right] = condition.operands()
            && let Some(step) = step_of_bound(&left.ty, resolution)
        {
            for (how, shift) in [
                ("has its bound a step up", Operation::Add),
                ("has its bound a step down", Operation::Subtract),
            ] {
                let bound = binary(shift, right.clone(), logic::value(step.clone(), right.span));
                edits.push(replacing(how, binary(comparison, left.clone(), bound)));
            }
        }
    }
    edits
}

/// The least amount by which tests can see that a bound of this type has moved.
fn step_of_bound(ty: &Type, resolution: Time) -> Option<Value> {
    match ty {
        Type::Int { .. } => Some(Value::Int(1)),
        Type::Time => Some(Value::Time(resolution)),
        Type::Real => Type::Real.plainest().nudged(1),
        Type::Bool | Type::Text | Type::Enum(_) | Type::List { .. } | Type::Unknown => None,
    }
}

/// Each version of the window in which one end is off by `step`, and one that is always open.
pub(super) fn windows(window: Window, step: Time) -> Vec<Edit<Window>> {
    if window == Window::ALWAYS {
        return Vec::new();
    }

    let mut edits = Vec::new();
    for (how, shift) in [("early", Time::ZERO - step), ("late", step)] {
        if window.start > Time::ZERO {
            let wrong = Window { start: (window.start + shift).max(Time::ZERO), ..window };
            edits.push(Edit::new(Kind::Window, format!("the window opens {step} {how}"), wrong));
        }
        if window.end != Bound::Unbounded {
            let wrong = Window { end: window.end.map(|end| end + shift), ..window };
            edits.push(Edit::new(Kind::Window, format!("the window closes {step} {how}"), wrong));
        }
    }
    edits.push(Edit::new(Kind::Window, "the window is always open".to_owned(), Window::ALWAYS));
    edits
}

/// An expression that gives a wrong value, and the words for how it is wrong.
struct WrongValue {
    how: &'static str,
    value: Expr,
}

/// Up to two expressions that are near to `expr`, which gives a value for a place of type `ty`.
fn wrong_values(expr: &Expr, ty: &Type) -> Vec<WrongValue> {
    let constant = |value: Value| logic::value(value, expr.span);
    let off_by = |step: Value| {
        let shifted = |shift| binary(shift, expr.clone(), constant(step.clone()));
        vec![
            WrongValue { how: "too high", value: shifted(Operation::Add) },
            WrongValue { how: "too low", value: shifted(Operation::Subtract) },
        ]
    };

    match ty {
        Type::Bool => vec![WrongValue { how: "inverted", value: not(expr.clone()) }],
        Type::Int { .. } => off_by(Value::Int(1)),
        Type::Real | Type::Time => off_by(ty.plainest().nudged(1).unwrap_or(Value::Int(1))),
        Type::Text | Type::Enum(_) | Type::List { .. } | Type::Unknown => {
            let candidates = ty.ends().into_iter().chain(ty.plainest().others());
            match candidates.map(constant).find(|candidate| candidate != expr) {
                Some(value) => vec![WrongValue { how: "to another value", value }],
                None => Vec::new(),
            }
        }
    }
}
