//! Expressions in a normal form, each stored once, so that `a < b`, `b > a` and `!(a >= b)` are
//! one term.
//!
//! Arithmetic on whole numbers and times becomes linear sums, and their comparisons become a sum's
//! comparison with 0. Negations move inwards, `&&` and `||` are flattened, and operands that
//! commute lose their order. Every rule keeps the value, unless a whole number overflows. So equal
//! terms are equal expressions, but some equal expressions remain different terms.

use std::collections::BTreeMap;
use std::ops::Index;

use rustc_hash::FxHashMap;

use crate::base::{IndexSet, Time, define_id};
use crate::semantics::automata::isomorphism::fingerprint;
use crate::semantics::model::{
    Distribution, Expr, ExprKind, Operation, Precondition, Slot, Type, Value,
};

define_id!(
    /// A term in [`Terms`]. Its operands have lower ids.
    TermId
);

/// The present value of each variable that an event has assigned so far.
pub(super) type State = BTreeMap<usize, TermId>;

/// What a term does with its operands. Its `Debug` text is the label of the term's vertex.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Head {
    /// A constant other than a whole number or a time, which are sums.
    Value(Value),
    /// The value of this variable when the event begins.
    Variable(usize),
    /// Two draws are never the same term, so each has a serial number.
    Draw { distribution: Distribution, sort: String, serial: usize },
    /// A sum of whole numbers or nanoseconds: this constant, plus each operand times its label.
    Sum(i64),
    /// Whether its operand is at most 0.
    AtMostZero,
    /// Whether its operands are 0 (for `true`) or are not (for `false`). They are `a - b` and
    /// `b - a` in no order, so that `a == b` and `b == a` are one term.
    Zero(bool),
    /// The value of whichever of its two operands, which are cases, has the condition that holds.
    Cases,
    /// A condition and a value.
    Case,
    /// Any other operation, with the [sorts](sort) of its operands.
    Apply(Operation, String),
}

impl Head {
    /// Whether it can be an error other than an overflow, even if its operands have values.
    fn can_fail(&self) -> bool {
        match self {
            Self::Apply(operation, _) => (operation.preconditions().iter())
                .any(|precondition| *precondition != Precondition::NoOverflow),
            Self::Draw { .. } => true,
            _ => false,
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Operand {
    pub term: TermId,
    /// Its factor in a sum. Elsewhere it is its position counted from 1, or 0 if the order of the
    /// operands does not matter.
    pub label: i64,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Term {
    pub head: Head,
    pub operands: Vec<Operand>,
    /// Whether evaluating it can be an error, so that `&&` must not move it before its guard.
    can_fail: bool,
}

impl Term {
    /// Everything about the term but its operands, and which variable or draw it is.
    pub(super) fn label(&self) -> String {
        match &self.head {
            Head::Variable(_) => "Variable".into(),
            Head::Draw { distribution, sort, .. } => format!("{distribution:?} {sort}"),
            Head::Value(value) => format!("Value {}", value_label(value)),
            head => format!("{head:?}"),
        }
    }

    fn operand_ids(&self) -> impl Iterator<Item = TermId> {
        self.operands.iter().map(|operand| operand.term)
    }
}

/// A value as a comparison sees it. A graph has no outputs, so the name of a variant matters no
/// more than that of a variable, and only its position counts.
pub(super) fn value_label(value: &Value) -> String {
    match value {
        Value::Enum(variant) => format!("variant {}", variant.position()),
        Value::List(items) => {
            let labels: Vec<String> = items.iter().map(value_label).collect();
            format!("{labels:?}")
        }
        Value::Bool(_) | Value::Int(_) | Value::Real(_) | Value::Text(_) | Value::Time(_) => {
            value.show()
        }
    }
}

/// A numeric type without its range, or nothing for any other type. Terms do not tell a time from
/// a whole number, so an operation on them keeps this.
fn sort(ty: &Type) -> String {
    match ty {
        Type::Int { .. } => "int".into(),
        Type::Time | Type::Real => ty.to_string(),
        Type::Bool | Type::Text | Type::Enum(_) | Type::List { .. } | Type::Unknown => {
            String::new()
        }
    }
}

fn is_whole(ty: &Type) -> bool {
    matches!(ty, Type::Int { .. } | Type::Time)
}

/// A term with its factor in a sum.
fn times(factor: i64, term: TermId) -> Operand {
    Operand { term, label: factor }
}

/// The addends of `a - b`.
fn minus(a: TermId, b: TermId) -> [Operand; 2] {
    [times(1, a), times(-1, b)]
}

/// All the terms of one graph.
#[derive(Default)]
pub(super) struct Terms {
    all: IndexSet<Term>,
    /// Terms share their operands, so negating them without this cache could take exponential time.
    negations: FxHashMap<TermId, TermId>,
}

impl Index<TermId> for Terms {
    type Output = Term;

    fn index(&self, id: TermId) -> &Term {
        &self.all[id.index()]
    }
}

impl Terms {
    /// The term of an expression, in which `state` gives the variables that have been assigned.
    pub(super) fn of(&mut self, expr: &Expr, state: &State) -> TermId {
        let mut operands = Vec::new();
        for operand in expr.operands() {
            operands.push(self.of(operand, state));
        }

        match expr.kind {
            ExprKind::Value(ref value) => self.value(value),
            ExprKind::Read(Slot::Variable(variable)) => self.variable(variable.index(), state),
            ExprKind::Read(_) => unreachable!("a graph reads only its variables"),

            ExprKind::Draw(distribution, _) => {
                // Every draw adds a term, so the number of terms so far is a serial that no other
                // draw has.
                let draw =
                    Head::Draw { distribution, sort: sort(&expr.ty), serial: self.all.len() };
                self.ordered(draw, &operands)
            }

            ExprKind::Apply(operation, _) => {
                let are_whole = expr.operands().iter().all(|operand| is_whole(&operand.ty));
                if are_whole && let Some(term) = self.linear_operation(operation, &operands) {
                    return term;
                }

                let sorts = expr.operands().iter().map(|operand| sort(&operand.ty)).collect();
                self.other_operation(operation, operands, sorts)
            }
        }
    }

    pub(super) fn value(&mut self, value: &Value) -> TermId {
        let head = match value {
            Value::Int(number) => Head::Sum(*number),
            Value::Time(time) => Head::Sum(time.nanos()),
            Value::Bool(_) | Value::Real(_) | Value::Text(_) | Value::Enum(_) | Value::List(_) => {
                Head::Value(value.clone())
            }
        };
        self.intern(head, Vec::new())
    }

    pub(super) fn truth(&mut self, holds: bool) -> TermId {
        self.value(&Value::Bool(holds))
    }

    /// The present value of a variable.
    pub(super) fn variable(&mut self, variable: usize, state: &State) -> TermId {
        match state.get(&variable) {
            Some(&assigned) => assigned,
            None => self.intern(Head::Variable(variable), Vec::new()),
        }
    }

    /// The value of a term of type `ty`, if it is a constant.
    pub(super) fn constant(&self, term: TermId, ty: &Type) -> Option<Value> {
        if let Head::Value(value) = &self[term].head {
            return Some(value.clone());
        }

        let number = self.number(term)?;
        if *ty == Type::Time {
            Some(Value::Time(Time::from_nanos(number)))
        } else {
            Some(Value::Int(number))
        }
    }

    /// The value of a constant whole number, or of a constant time in nanoseconds.
    pub(super) fn number(&self, term: TermId) -> Option<i64> {
        match self[term].head {
            Head::Sum(constant) if self[term].operands.is_empty() => Some(constant),
            _ => None,
        }
    }

    fn intern(&mut self, head: Head, operands: Vec<Operand>) -> TermId {
        let can_fail =
            head.can_fail() || operands.iter().any(|operand| self[operand.term].can_fail);
        let (index, _) = self.all.insert_full(Term { head, operands, can_fail });
        TermId::new(index)
    }

    /// A term in which the order of the operands matters.
    fn ordered(&mut self, head: Head, operands: &[TermId]) -> TermId {
        let operands = operands.iter().zip(1..).map(|(&term, label)| Operand { term, label });
        self.intern(head, operands.collect())
    }

    /// A term in which the order of the operands does not matter.
    fn unordered(&mut self, head: Head, mut operands: Vec<TermId>) -> TermId {
        operands.sort_unstable();
        let operands = operands.into_iter().map(|term| Operand { term, label: 0 });
        self.intern(head, operands.collect())
    }

    /// An operation on whole numbers or times, as a sum or a comparison of one with 0. It is `None`
    /// if the operation is not linear, or if a coefficient overflows.
    fn linear_operation(&mut self, operation: Operation, operands: &[TermId]) -> Option<TermId> {
        use Operation::*;
        let a = *operands.first()?;
        let b = *operands.last()?;

        match operation {
            Negate => self.sum(0, &[times(-1, a)]),
            Add => self.sum(0, &[times(1, a), times(1, b)]),
            Subtract => self.sum(0, &minus(a, b)),
            Multiply => match self.number(a) {
                Some(factor) => self.sum(0, &[times(factor, b)]),
                None => self.sum(0, &[times(self.number(b)?, a)]),
            },

            // Between whole numbers, `a < b` is `1 + a - b <= 0`.
            Less => self.at_most_zero(1, &minus(a, b)),
            Greater => self.at_most_zero(1, &minus(b, a)),
            LessOrEqual => self.at_most_zero(0, &minus(a, b)),
            GreaterOrEqual => self.at_most_zero(0, &minus(b, a)),
            Equal | NotEqual => self.equality(operation, a, b),

            Not | Divide | Remainder | And | Or | If | Min | Max | Abs | ToInt | ToReal | List
            | Index | Len | First | Rest | Push => None,
        }
    }

    /// A constant plus some addends, with nested sums flattened and like terms collected. It is
    /// `None` if a coefficient overflows.
    fn sum(&mut self, mut constant: i64, addends: &[Operand]) -> Option<TermId> {
        let mut factors = BTreeMap::<TermId, i64>::new();
        for &Operand { term, label: factor } in addends {
            // A term that is no sum counts as `0 + 1 * term`. The operands of a sum are never sums,
            // so one level of flattening is enough.
            let itself = [times(1, term)];
            let (inner_constant, inner_addends) = match self[term].head {
                Head::Sum(inner_constant) => (inner_constant, &self[term].operands[..]),
                _ => (0, &itself[..]),
            };

            constant = constant.checked_add(inner_constant.checked_mul(factor)?)?;
            for inner in inner_addends {
                let total = factors.entry(inner.term).or_default();
                *total = total.checked_add(inner.label.checked_mul(factor)?)?;
            }
        }

        // Equal sums must be one term. So the addends are in the order of their ids, those that
        // cancel are dropped, and `0 + 1 * term` is the term itself.
        let collected: Vec<Operand> = (factors.into_iter())
            .filter(|&(_, factor)| factor != 0)
            .map(|(term, factor)| times(factor, term))
            .collect();
        match collected[..] {
            [Operand { term, label: 1 }] if constant == 0 => Some(term),
            _ => Some(self.intern(Head::Sum(constant), collected)),
        }
    }

    /// The condition that a [sum](Self::sum) is at most 0.
    fn at_most_zero(&mut self, constant: i64, addends: &[Operand]) -> Option<TermId> {
        let sum = self.sum(constant, addends)?;
        Some(match self.number(sum) {
            Some(number) => self.truth(number <= 0),
            None => self.ordered(Head::AtMostZero, &[sum]),
        })
    }

    /// The condition `a == b` or `a != b`, for whole numbers or times.
    fn equality(&mut self, operation: Operation, a: TermId, b: TermId) -> Option<TermId> {
        let wants_zero = operation == Operation::Equal;
        let difference = self.sum(0, &minus(a, b))?;
        let opposite = self.sum(0, &[times(-1, a), times(1, b)])?;

        Some(match self.number(difference) {
            Some(number) => self.truth((number == 0) == wants_zero),
            None => self.unordered(Head::Zero(wants_zero), vec![difference, opposite]),
        })
    }

    /// An operation that is not linear arithmetic. `sorts` are those of the operands.
    fn other_operation(
        &mut self,
        operation: Operation,
        mut operands: Vec<TermId>,
        mut sorts: Vec<String>,
    ) -> TermId {
        use Operation::*;
        let head = |operation, sorts: &[String]| Head::Apply(operation, sorts.join(" "));

        match operation {
            Not => self.not(operands[0]),
            And | Or => self.junction(operation, &operands),
            If => self.choice(operands[0], operands[1], operands[2]),
            Greater => self.ordered(head(Less, &sorts), &[operands[1], operands[0]]),
            GreaterOrEqual => self.ordered(head(LessOrEqual, &sorts), &[operands[1], operands[0]]),

            // A time is stored as its nanoseconds, so only the position says which factor it is.
            Multiply if sorts[0] != sorts[1] => {
                if sorts[0] > sorts[1] {
                    operands.reverse();
                    sorts.reverse();
                }
                self.ordered(head(operation, &sorts), &operands)
            }

            _ if operation.commutes() => self.unordered(head(operation, &sorts), operands),
            Negate | Add | Subtract | Multiply | Divide | Remainder | Equal | NotEqual | Less
            | LessOrEqual | Min | Max | Abs | ToInt | ToReal | List | Index | Len | First
            | Rest | Push => self.ordered(head(operation, &sorts), &operands),
        }
    }

    /// The negation of a condition.
    pub(super) fn not(&mut self, condition: TermId) -> TermId {
        if let Some(&known) = self.negations.get(&condition) {
            return known;
        }

        let negation = match self.negation_without_not(condition) {
            Some(simpler) => simpler,
            None => self.ordered(Head::Apply(Operation::Not, String::new()), &[condition]),
        };
        self.negations.insert(condition, negation);
        negation
    }

    /// The negation of a condition, if it can be written without a `!` at its top.
    fn negation_without_not(&mut self, condition: TermId) -> Option<TermId> {
        use Operation::*;
        let ids: Vec<TermId> = self[condition].operand_ids().collect();
        let Term { head, operands, .. } = self[condition].clone();

        match head {
            Head::Value(value) => Some(self.truth(!value.is_true())),
            // For a whole number, `!(x <= 0)` is `1 - x <= 0`.
            Head::AtMostZero => self.at_most_zero(1, &[times(-1, ids[0])]),
            Head::Zero(wants_zero) => Some(self.intern(Head::Zero(!wants_zero), operands)),

            Head::Apply(Not, _) => Some(ids[0]),
            Head::Apply(Equal, sorts) => Some(self.intern(Head::Apply(NotEqual, sorts), operands)),
            Head::Apply(NotEqual, sorts) => Some(self.intern(Head::Apply(Equal, sorts), operands)),
            Head::Apply(Less, sorts) => {
                Some(self.ordered(Head::Apply(LessOrEqual, sorts), &[ids[1], ids[0]]))
            }
            Head::Apply(LessOrEqual, sorts) => {
                Some(self.ordered(Head::Apply(Less, sorts), &[ids[1], ids[0]]))
            }

            // De Morgan's laws.
            Head::Apply(junction @ (And | Or), _) => {
                let mut negated = Vec::new();
                for member in ids {
                    negated.push(self.not(member));
                }
                let dual = if junction == And { Or } else { And };
                Some(self.junction(dual, &negated))
            }

            // These never occur: `>` and `>=` are stored as `<` and `<=`, and `if` as cases.
            Head::Apply(Greater | GreaterOrEqual | If, _) => None,
            // These are no conditions.
            Head::Apply(
                Negate | Add | Subtract | Multiply | Divide | Remainder | Min | Max | Abs,
                _,
            )
            | Head::Apply(ToInt | ToReal | List | Len | Rest | Push, _)
            | Head::Draw { .. }
            | Head::Sum(_)
            | Head::Case => None,
            // These can be conditions, but no rule applies to them.
            Head::Apply(Index | First, _) | Head::Variable(_) | Head::Cases => None,
        }
    }

    /// The operands of a term if it is this junction, `&&` or `||`, or else just the term.
    pub(super) fn members(&self, junction: Operation, term: TermId) -> Vec<TermId> {
        match self[term].head {
            Head::Apply(own, _) if own == junction => self[term].operand_ids().collect(),
            _ => vec![term],
        }
    }

    /// Joins conditions with `&&` or `||`, flattened and with each member once.
    pub(super) fn junction(&mut self, junction: Operation, operands: &[TermId]) -> TermId {
        // For `&&`, `true` changes nothing and `false` decides the whole. `||` is the reverse.
        let neutral = self.truth(junction == Operation::And);
        let decisive = self.truth(junction == Operation::Or);

        let flattened = operands.iter().flat_map(|&operand| self.members(junction, operand));
        let distinct: IndexSet<TermId> = flattened.filter(|&member| member != neutral).collect();
        let members: Vec<TermId> = distinct.into_iter().collect();

        let head = Head::Apply(junction, String::new());
        match members[..] {
            [] => neutral,
            [only] => only,
            [first, ..] if first == decisive => decisive,
            // An earlier member may guard one that can fail, so then the order must stay.
            _ if members.iter().any(|&member| self[member].can_fail) => {
                self.ordered(head, &members)
            }
            _ if members.contains(&decisive) => decisive,
            _ => self.unordered(head, members),
        }
    }

    /// The value `if condition { then } else { otherwise }`.
    pub(super) fn choice(&mut self, condition: TermId, then: TermId, otherwise: TermId) -> TermId {
        if let Some(holds) = self.constant(condition, &Type::Bool) {
            return if holds.is_true() { then } else { otherwise };
        }
        if then == otherwise {
            return then;
        }

        // The cases have no order, so negating the condition and swapping the arms changes nothing.
        let negation = self.not(condition);
        let then_case = self.ordered(Head::Case, &[condition, then]);
        let otherwise_case = self.ordered(Head::Case, &[negation, otherwise]);
        self.unordered(Head::Cases, vec![then_case, otherwise_case])
    }

    /// A hash of each term's label.
    pub(super) fn label_hashes(&self) -> TermHashes {
        TermHashes(self.all.iter().map(|term| fingerprint(term.label())).collect())
    }

    /// A hash of each whole term, in which `name` stands for each variable. Draws are not told
    /// apart by their serial numbers, so the hashes of two graphs can be compared.
    pub(super) fn hashes(&self, labels: &TermHashes, name: impl Fn(usize) -> u64) -> TermHashes {
        // The operands of a term come before it, so their hashes are known.
        let mut hashes = TermHashes(Vec::new());
        for (term, label) in self.all.iter().zip(&labels.0) {
            let content = match term.head {
                Head::Variable(variable) => name(variable),
                _ => (term.operands.iter())
                    .map(|operand| fingerprint((hashes[operand.term], operand.label)))
                    .fold(0, u64::wrapping_add),
            };
            hashes.0.push(fingerprint((label, content)));
        }
        hashes
    }

    /// These terms and every term inside them, each once, in breadth-first order.
    pub(super) fn subterms(&self, roots: impl IntoIterator<Item = TermId>) -> IndexSet<TermId> {
        let mut found: IndexSet<TermId> = roots.into_iter().collect();
        let mut visited = 0;
        while let Some(&term) = found.get_index(visited) {
            found.extend(self[term].operand_ids());
            visited += 1;
        }
        found
    }
}

/// A hash for each term of a graph.
pub(super) struct TermHashes(Vec<u64>);

impl Index<TermId> for TermHashes {
    type Output = u64;

    fn index(&self, id: TermId) -> &u64 {
        &self.0[id.index()]
    }
}
