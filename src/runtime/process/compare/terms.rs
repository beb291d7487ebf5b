//! Expressions in a normal form, each stored once, so that `a < b`, `b > a` and `!(a >= b)` are
//! one term. Every rule keeps the value, unless a whole number overflows.

use std::collections::BTreeMap;

use crate::base::{IndexSet, Time};
use crate::semantics::automata::isomorphism::fingerprint;
use crate::semantics::model::{
    Distribution, Expr, ExprKind, Operation, Precondition, Slot, Type, Value,
};

pub(super) type TermId = usize;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Head {
    Value(Value),
    /// Its value when the event begins.
    Variable(usize),
    /// Two draws are never the same term: the number tells them apart.
    Draw(Distribution, String, usize),
    /// Of whole numbers or nanoseconds: this constant, plus each operand times its label.
    Sum(i64),
    AtMostZero,
    /// Whether its operands, a sum and the opposite of it, are 0, or are not.
    Zero(bool),
    /// Two cases, of which one holds.
    Cases,
    Case,
    /// With the types of the operands, where they matter.
    Apply(Operation, String),
}

impl Head {
    /// Whether it can be an error other than an overflow, where its operands have values.
    fn can_fail(&self) -> bool {
        if let Self::Apply(operation, _) = self {
            return operation.preconditions().iter().any(|it| *it != Precondition::NoOverflow);
        }
        matches!(self, Self::Draw(..))
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Term {
    pub head: Head,
    /// Each with a label: its position, its factor, or 0 where the order does not matter.
    pub operands: Vec<(TermId, i64)>,
    /// Whether evaluating it can be an error, so that `&&` must not move it past its guard.
    can_fail: bool,
}

impl Term {
    /// All but its operands and which variable or draw it is.
    pub(super) fn label(&self) -> String {
        match &self.head {
            Head::Variable(_) => "Variable".into(),
            Head::Draw(distribution, ty, _) => format!("{distribution:?} {ty}"),
            Head::Value(value) => format!("Value {}", value_label(value)),
            head => format!("{head:?}"),
        }
    }
}

/// A graph has no outputs, so a variant shows only by its position, and may be renamed as a variable may.
pub(super) fn value_label(value: &Value) -> String {
    match value {
        Value::Enum(variant) => format!("variant {}", variant.position()),
        Value::List(items) => format!("{:?}", Vec::from_iter(items.iter().map(value_label))),
        Value::Bool(_) | Value::Int(_) | Value::Real(_) | Value::Text(_) | Value::Time(_) => {
            value.show()
        }
    }
}

/// A term comes after its operands.
#[derive(Default)]
pub(super) struct Terms {
    pub all: IndexSet<Term>,
    negations: rustc_hash::FxHashMap<TermId, TermId>,
}

/// The variables that an event has changed so far.
pub(super) type State = BTreeMap<usize, TermId>;

type Linear = (i64, BTreeMap<TermId, i64>);

fn is_whole(ty: &Type) -> bool {
    matches!(ty, Type::Int { .. } | Type::Time)
}

/// A type without its range.
fn sort(ty: &Type) -> String {
    match ty {
        Type::Int { .. } => "int".into(),
        Type::Time | Type::Real => ty.to_string(),
        Type::Bool | Type::Text | Type::Enum(_) | Type::List { .. } | Type::Unknown => {
            String::new()
        }
    }
}

impl Terms {
    fn term(&mut self, head: Head, operands: Vec<(TermId, i64)>) -> TermId {
        let can_fail =
            head.can_fail() || operands.iter().any(|&(operand, _)| self.all[operand].can_fail);
        self.all.insert_full(Term { head, operands, can_fail }).0
    }

    fn ordered(&mut self, head: Head, operands: &[TermId]) -> TermId {
        self.term(head, operands.iter().copied().zip(1..).collect())
    }

    fn unordered(&mut self, head: Head, mut operands: Vec<TermId>) -> TermId {
        operands.sort_unstable();
        self.term(head, operands.into_iter().map(|operand| (operand, 0)).collect())
    }

    pub(super) fn value(&mut self, value: &Value) -> TermId {
        match value {
            Value::Int(number) => self.term(Head::Sum(*number), Vec::new()),
            Value::Time(time) => self.term(Head::Sum(time.nanos()), Vec::new()),
            Value::Bool(_) | Value::Real(_) | Value::Text(_) | Value::Enum(_) | Value::List(_) => {
                self.term(Head::Value(value.clone()), Vec::new())
            }
        }
    }

    pub(super) fn truth(&mut self, holds: bool) -> TermId {
        self.value(&Value::Bool(holds))
    }

    pub(super) fn variable(&mut self, variable: usize, state: &State) -> TermId {
        state
            .get(&variable)
            .copied()
            .unwrap_or_else(|| self.term(Head::Variable(variable), Vec::new()))
    }

    pub(super) fn constant(&self, term: TermId, ty: &Type) -> Option<Value> {
        match (&self.all[term].head, &self.all[term].operands[..]) {
            (Head::Value(value), _) => Some(value.clone()),
            (Head::Sum(nanos), []) if *ty == Type::Time => {
                Some(Value::Time(Time::from_nanos(*nanos)))
            }
            (Head::Sum(number), []) => Some(Value::Int(*number)),
            _ => None,
        }
    }

    pub(super) fn number(&self, term: TermId) -> Option<i64> {
        Some(self.linear(term)).filter(|(_, parts)| parts.is_empty()).map(|(constant, _)| constant)
    }

    fn linear(&self, term: TermId) -> Linear {
        match self.all[term].head {
            Head::Sum(constant) => (constant, self.all[term].operands.iter().copied().collect()),
            _ => (0, [(term, 1)].into()),
        }
    }

    /// `None` if a factor overflows.
    fn sum(&mut self, mut constant: i64, addends: &[(TermId, i64)]) -> Option<TermId> {
        let mut parts = BTreeMap::<TermId, i64>::new();
        for &(addend, factor) in addends {
            let (own, own_parts) = self.linear(addend);
            constant = constant.checked_add(own.checked_mul(factor)?)?;
            for (part, times) in own_parts {
                let total = parts.entry(part).or_default();
                *total = total.checked_add(times.checked_mul(factor)?)?;
            }
        }
        let parts: Vec<_> = parts.into_iter().filter(|&(_, factor)| factor != 0).collect();
        Some(match (constant, &parts[..]) {
            (0, &[(only, 1)]) => only,
            _ => self.term(Head::Sum(constant), parts),
        })
    }

    fn at_most_zero(&mut self, constant: i64, addends: &[(TermId, i64)]) -> Option<TermId> {
        let sum = self.sum(constant, addends)?;
        Some(match self.number(sum) {
            Some(number) => self.truth(number <= 0),
            None => self.ordered(Head::AtMostZero, &[sum]),
        })
    }

    fn is_zero(&mut self, wanted: bool, a: TermId, b: TermId) -> Option<TermId> {
        let sums = vec![self.sum(0, &[(a, 1), (b, -1)])?, self.sum(0, &[(a, -1), (b, 1)])?];
        Some(match self.number(sums[0]) {
            Some(number) => self.truth((number == 0) == wanted),
            None => self.unordered(Head::Zero(wanted), sums),
        })
    }

    pub(super) fn not(&mut self, condition: TermId) -> TermId {
        use Operation::*;
        if let Some(&known) = self.negations.get(&condition) {
            return known;
        }
        let Term { head, operands, .. } = self.all[condition].clone();
        let ids: Vec<TermId> = operands.iter().map(|operand| operand.0).collect();
        let simpler = match head {
            Head::Value(value) => Some(self.truth(!value.is_true())),
            Head::AtMostZero => self.at_most_zero(1, &[(ids[0], -1)]),
            Head::Zero(wanted) => Some(self.term(Head::Zero(!wanted), operands)),
            Head::Apply(Not, _) => Some(ids[0]),
            Head::Apply(Equal, ty) => Some(self.term(Head::Apply(NotEqual, ty), operands)),
            Head::Apply(NotEqual, ty) => Some(self.term(Head::Apply(Equal, ty), operands)),
            Head::Apply(Less, ty) => {
                Some(self.ordered(Head::Apply(LessOrEqual, ty), &[ids[1], ids[0]]))
            }
            Head::Apply(LessOrEqual, ty) => {
                Some(self.ordered(Head::Apply(Less, ty), &[ids[1], ids[0]]))
            }
            Head::Apply(junction @ (And | Or), _) => {
                let negated: Vec<_> = ids.into_iter().map(|operand| self.not(operand)).collect();
                Some(self.junction(if junction == And { Or } else { And }, &negated))
            }
            // `>` and `>=` are stored as `<` and `<=`, and `if` as cases.
            Head::Apply(Greater | GreaterOrEqual | If | Index | First, _) => None,
            // These are no conditions.
            Head::Apply(
                Negate | Add | Subtract | Multiply | Divide | Remainder | Min | Max | Abs,
                _,
            )
            | Head::Apply(ToInt | ToReal | List | Len | Rest | Push, _) => None,
            Head::Variable(_) | Head::Draw(..) | Head::Sum(_) | Head::Cases | Head::Case => None,
        };
        let negation =
            simpler.unwrap_or_else(|| self.ordered(Head::Apply(Not, String::new()), &[condition]));
        self.negations.insert(condition, negation);
        negation
    }

    /// The operands of `&&` or `||`, or else the term itself.
    pub(super) fn members(&self, junction: Operation, term: TermId) -> Vec<TermId> {
        match self.all[term].head {
            Head::Apply(own, _) if own == junction => {
                self.all[term].operands.iter().map(|it| it.0).collect()
            }
            _ => vec![term],
        }
    }

    pub(super) fn junction(&mut self, junction: Operation, operands: &[TermId]) -> TermId {
        let (neutral, decisive) =
            (self.truth(junction == Operation::And), self.truth(junction == Operation::Or));
        let members = operands.iter().flat_map(|&operand| self.members(junction, operand));
        let members: Vec<_> =
            members.filter(|&it| it != neutral).collect::<IndexSet<_>>().into_iter().collect();
        let head = Head::Apply(junction, String::new());
        match members[..] {
            [] => neutral,
            [only] => only,
            [first, ..] if first == decisive => decisive,
            _ if members.iter().any(|&member| self.all[member].can_fail) => {
                self.ordered(head, &members)
            }
            _ if members.contains(&decisive) => decisive,
            _ => self.unordered(head, members),
        }
    }

    pub(super) fn choice(&mut self, condition: TermId, then: TermId, otherwise: TermId) -> TermId {
        if let Some(holds) = self.constant(condition, &Type::Bool) {
            return if holds.is_true() { then } else { otherwise };
        }
        if then == otherwise {
            return then;
        }
        let cases = [[condition, then], [self.not(condition), otherwise]];
        let cases = cases.iter().map(|case| self.ordered(Head::Case, case)).collect();
        self.unordered(Head::Cases, cases)
    }

    pub(super) fn of(&mut self, expr: &Expr, state: &State) -> TermId {
        let operands: Vec<_> = expr.operands().iter().map(|it| self.of(it, state)).collect();
        match expr.kind {
            ExprKind::Value(ref value) => self.value(value),
            ExprKind::Read(Slot::Variable(variable)) => self.variable(variable.index(), state),
            ExprKind::Read(_) => unreachable!("a graph reads only its variables"),
            ExprKind::Draw(distribution, _) => {
                self.ordered(Head::Draw(distribution, sort(&expr.ty), self.all.len()), &operands)
            }
            ExprKind::Apply(operation, _) => {
                let are_whole = expr.operands().iter().all(|operand| is_whole(&operand.ty));
                if are_whole && let Some(term) = self.of_whole_numbers(operation, &operands) {
                    return term;
                }

                let sorts = expr.operands().iter().map(|operand| sort(&operand.ty)).collect();
                self.apply(operation, operands, sorts)
            }
        }
    }

    fn of_whole_numbers(&mut self, operation: Operation, operands: &[TermId]) -> Option<TermId> {
        use Operation::*;
        let a = *operands.first()?;
        let b = *operands.last()?;

        match operation {
            Negate => self.sum(0, &[(a, -1)]),
            Add => self.sum(0, &[(a, 1), (b, 1)]),
            Subtract => self.sum(0, &[(a, 1), (b, -1)]),
            Multiply => {
                let scaled = self
                    .number(a)
                    .map(|factor| (b, factor))
                    .or(self.number(b).map(|factor| (a, factor)))?;
                self.sum(0, &[scaled])
            }
            Less => self.at_most_zero(1, &[(a, 1), (b, -1)]),
            Greater => self.at_most_zero(1, &[(b, 1), (a, -1)]),
            LessOrEqual => self.at_most_zero(0, &[(a, 1), (b, -1)]),
            GreaterOrEqual => self.at_most_zero(0, &[(b, 1), (a, -1)]),
            Equal | NotEqual => self.is_zero(operation == Equal, a, b),
            Not | Divide | Remainder | And | Or | If | Min | Max | Abs | ToInt | ToReal | List
            | Index | Len | First | Rest | Push => None,
        }
    }

    fn apply(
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

    /// A hash of each term, in which `name` stands for each variable.
    pub(super) fn fingerprints(&self, labels: &[u64], name: impl Fn(usize) -> u64) -> Vec<u64> {
        let mut hashes: Vec<u64> = Vec::new();
        for (term, label) in self.all.iter().zip(labels) {
            let operands =
                term.operands.iter().map(|&(operand, label)| fingerprint((hashes[operand], label)));
            hashes.push(match term.head {
                Head::Variable(variable) => fingerprint((label, name(variable))),
                _ => fingerprint((label, operands.fold(0, u64::wrapping_add))),
            });
        }
        hashes
    }

    /// Every term inside these, each once.
    pub(super) fn inside(&self, roots: impl IntoIterator<Item = TermId>) -> IndexSet<TermId> {
        let (mut found, mut at): (IndexSet<_>, _) = (roots.into_iter().collect(), 0);
        while let Some(&term) = found.get_index(at) {
            found.extend(self.all[term].operands.iter().map(|operand| operand.0));
            at += 1;
        }
        found
    }
}
