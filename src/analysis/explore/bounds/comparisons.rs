//! Listing the comparisons that a line makes, each with the conditions under which it matters.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::analysis::explore::Effects;
use crate::analysis::explore::effects::{Emission, Guarded};
use crate::analysis::explore::logic::{
    and, any, apply, binary, conditions, decides, is, reads_field, requirements, size, slots,
    truth, value,
};
use crate::semantics::model::{
    Evaluated, Expr, Line, LineId, Machine, Operation, Slot, Statement, Type,
};
use crate::semantics::sim::{AtomId, Network};

/// The most nodes of a value that is written out twice more for each comparison in it.
const LARGEST_ENCLOSING: usize = 100;

/// A comparison, or another condition that `&&`, `||` and `!` cannot take apart.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Comparison {
    pub condition: Expr,
    /// It is evaluated where all of these hold.
    pub path: Vec<Expr>,
    /// Where these hold too, its outcome makes a difference: in `a < 5 && b`, only where `b` holds.
    /// Elsewhere it is *masked*.
    pub unmasked: Vec<Expr>,
    /// It is in the guard or the delay of a timeout, which are evaluated on entering the state.
    pub is_on_entering: bool,
}

/// A comparison in its place in a network.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct ComparisonId {
    pub atom: AtomId,
    pub line: LineId,
    /// Its position in [`LineSummary::comparisons`].
    pub position: usize,
}

impl ComparisonId {
    /// Stands for all comparisons in the part of a line that is too large to follow.
    pub(super) fn unlisted(atom: AtomId, line: LineId) -> Self {
        Self { atom, line, position: usize::MAX }
    }
}

/// What a line does and what it compares, in terms of the variables before it and its input's fields.
pub(super) struct LineSummary {
    pub effects: Effects,
    pub comparisons: Vec<Comparison>,
}

/// The summary of each line, made when it is first needed. Parts that run one machine share it.
#[derive(Default)]
pub(super) struct LineSummaries {
    known: FxHashMap<(*const Machine, LineId), Rc<LineSummary>>,
}

impl LineSummaries {
    pub(super) fn of(&mut self, network: &Network, atom: AtomId, line: LineId) -> Rc<LineSummary> {
        let machine = &*network.atoms[atom].machine;
        let summarise = || Rc::new(LineSummary::new(machine, machine.line(line)));
        self.known.entry((machine, line)).or_insert_with(summarise).clone()
    }
}

impl LineSummary {
    fn new(machine: &Machine, line: Line<'_>) -> Self {
        let effects = Effects::of(machine, line);
        let always = truth(true, line.span);
        let guard = line.guard.unwrap_or(&always);

        let is_timeout = line.input.is_none();
        let mut collector =
            Collector { found: Vec::new(), enclosing: None, is_on_entering: is_timeout };
        collector.visit(guard, &mut Vec::new(), &[]);
        if let Some(timeout) = machine.timeout(line.id) {
            collector.visit(&timeout.delay, &mut requirements(guard, true), &[]);
        }

        collector.is_on_entering = false;
        collector.visit_statements(&effects);
        collector.visit_branches_where_they_show(&effects, guard);

        Self { effects, comparisons: collector.found }
    }
}

/// Goes through the expressions of one line.
struct Collector {
    found: Vec<Comparison>,
    /// The whole value that is being gone through, unless it is large.
    enclosing: Option<Expr>,
    is_on_entering: bool,
}

impl Collector {
    /// Adds the comparisons in the conditions of `if` statements, and in what is stored or emitted.
    fn visit_statements(&mut self, effects: &Effects) {
        let tested_or_stored = effects.branches.iter().chain(&effects.assigned).cloned();
        for Guarded { path, expr } in tested_or_stored.chain(effects.emitted_values()) {
            self.enclosing = (size(&expr) <= LARGEST_ENCLOSING).then(|| expr.clone());
            self.visit(&expr, &mut requirements(&path, true), &[]);
        }
        self.enclosing = None;
    }

    /// Adds the conditions of `if` statements once more, for where their arms store or emit
    /// different values. That takes solving only if those values depend on the input.
    fn visit_branches_where_they_show(&mut self, effects: &Effects, guard: &Expr) {
        for after in &effects.after {
            if let Some([_condition, arms @ ..]) = after.operands_of(Operation::If)
                && arms.iter().any(reads_field)
            {
                self.visit(after, &mut requirements(guard, true), &[]);
            }
        }

        for branch in &effects.branches {
            if let Some(differ) = arms_differ(branch, &effects.emitted)
                && reads_field(&differ)
            {
                self.visit(&branch.expr, &mut requirements(&branch.path, true), &[differ]);
            }
        }
    }

    /// Adds the comparisons in `expr`, which is evaluated where `path` holds, and makes a difference
    /// where `unmasked` does. It leaves `path` as it was.
    fn visit(&mut self, expr: &Expr, path: &mut Vec<Expr>, unmasked: &[Expr]) {
        if let Some(condition) = comparison_made_by(expr) {
            self.add(expr, condition, path, unmasked);
        }

        let Some(operation) = expr.operation() else { return };
        let operands = expr.operands();
        for (position, operand) in operands.iter().enumerate() {
            let outer_length = path.len();
            if let Evaluated::IfFirstIs(holds) = operation.evaluates(position) {
                path.extend(requirements(&operands[0], holds));
            }

            let mut unmasked = unmasked.to_vec();
            if position == 0 {
                unmasked.extend(where_first_operand_shows(operation, operands));
            }

            self.visit(operand, path, &unmasked);
            path.truncate(outer_length);
        }
    }

    /// Adds the comparison `condition`, which `expr` makes.
    fn add(&mut self, expr: &Expr, condition: Expr, path: &[Expr], unmasked: &[Expr]) {
        // Deep inside a value, a truth value shows where its other outcome would change that value.
        let mut unmasked = unmasked.to_vec();
        if let Some(enclosing) = &self.enclosing
            && expr.ty == Type::Bool
            && !conditions(enclosing).contains(&expr)
        {
            unmasked.extend(requirements(&decides(expr, enclosing), true));
        }

        // A value that is stored and then read is written out again, with its comparisons.
        let is_repeated = self.found.iter().any(|known| {
            known.condition == condition && known.path == path && known.unmasked == unmasked
        });
        if !is_repeated {
            self.found.push(Comparison {
                condition,
                path: path.to_vec(),
                unmasked,
                is_on_entering: self.is_on_entering,
            });
        }
    }
}

/// The conditions under which the other operands do not mask the first.
fn where_first_operand_shows(operation: Operation, operands: &[Expr]) -> Vec<Expr> {
    if operation == Operation::And {
        requirements(&operands[1], true)
    } else if operation == Operation::Or {
        requirements(&operands[1], false)
    } else if operation == Operation::If {
        let arms_differ = binary(Operation::NotEqual, operands[1].clone(), operands[2].clone());
        requirements(&arms_differ, true)
    } else {
        Vec::new()
    }
}

/// For a branch whose arms emit the same outputs, the condition that some field differs.
fn arms_differ(branch: &Guarded, emitted: &[Emission]) -> Option<Expr> {
    let then = emitted_in_arm(branch, true, emitted);
    let otherwise = emitted_in_arm(branch, false, emitted);

    let output = |emission: &&Emission| emission.output;
    if !then.iter().map(output).eq(otherwise.iter().map(output)) {
        return None;
    }

    let mut differences = Vec::new();
    for (if_true, if_false) in then.iter().zip(otherwise) {
        for (a, b) in if_true.values.iter().zip(&if_false.values) {
            differences.push(binary(Operation::NotEqual, a.clone(), b.clone()));
        }
    }
    Some(any(differences, branch.expr.span))
}

/// What one arm of a branch emits, outside the branches within it.
fn emitted_in_arm<'e>(branch: &Guarded, holds: bool, emitted: &'e [Emission]) -> Vec<&'e Emission> {
    let path = and(branch.path.clone(), is(&branch.expr, holds));
    emitted.iter().filter(|emission| emission.path == path).collect()
}

/// The comparison that the outermost operation makes, openly or not. A truth value that is read
/// counts as one.
pub(super) fn comparison_made_by(expr: &Expr) -> Option<Expr> {
    use Operation::*;
    let operands = expr.operands();
    let Some(operation) = expr.operation() else {
        return (expr.ty == Type::Bool && expr.constant().is_none()).then(|| expr.clone());
    };

    match operation {
        // A variant has no step to its neighbours, but its position does.
        Less | LessOrEqual | Greater | GreaterOrEqual
            if matches!(operands[0].ty, Type::Enum(_)) =>
        {
            let positions = operands.iter().map(|side| apply(ToInt, vec![side.clone()], side.span));
            Some(apply(operation, positions.collect(), expr.span))
        }
        Equal | NotEqual | Less | LessOrEqual | Greater | GreaterOrEqual => Some(expr.clone()),
        Min | Max => Some(apply(Less, operands.to_vec(), expr.span)),
        Abs => {
            let zero = value(expr.ty.plainest(), expr.span);
            Some(apply(Less, vec![operands[0].clone(), zero], expr.span))
        }
        First | Index => (expr.ty == Type::Bool).then(|| expr.clone()),
        Not | And | Or | If | Negate | Add | Subtract | Multiply | Divide | Remainder | ToInt
        | ToReal | List | Len | Rest | Push => None,
    }
}

/// The left and the right side, if the condition is written with a comparison operator.
pub(super) fn sides(condition: &Expr) -> Option<[&Expr; 2]> {
    let [left, right] = condition.operands() else { return None };
    condition.operation()?.is_comparison().then_some([left, right])
}

/// All that the body of a line reads. It serves where the body is too large to summarise.
pub(super) fn slots_in_body(line: &Line<'_>) -> impl Iterator<Item = Slot> {
    let statements = line.body.iter().flat_map(Statement::flattened);
    statements.flat_map(Statement::expressions).flat_map(slots)
}
