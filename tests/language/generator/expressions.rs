//! Random typed expressions.
//!
//! They grow outward from a variable or a field, so that few are constant. The bound of a
//! comparison is a value that its other side really takes, so that both outcomes occur, and often
//! one of them for only a few inputs.

use std::rc::Rc;

use super::Generator;
use crate::oracle::Environment;
use crate::syntax::*;

/// A variable or a field.
#[derive(Clone)]
pub struct Slot {
    pub ty: Type,
    /// Values that runs are likely to give it. There is at least one.
    pub likely: Rc<[Value]>,
}

/// What an expression may read.
#[derive(Clone, Default)]
pub struct Scope {
    pub variables: Vec<Slot>,
    pub events: [Vec<Slot>; 2],
}

#[derive(Clone)]
struct Typed {
    expr: Expr,
    ty: Type,
}

impl Scope {
    pub fn with_fields(&self, fields: &[Slot]) -> Self {
        Self { variables: self.variables.clone(), events: [fields.to_vec(), Vec::new()] }
    }

    pub fn is_empty(&self) -> bool {
        self.reads().is_empty()
    }

    /// Each field is there three times, so that it is chosen more often than a variable.
    fn reads(&self) -> Vec<Typed> {
        let mut reads = Vec::new();
        for (variable, slot) in self.variables.iter().enumerate() {
            reads.push(Typed { expr: Expr::Variable(variable), ty: slot.ty.clone() });
        }
        for (event, fields) in self.events.iter().enumerate() {
            for (position, slot) in fields.iter().enumerate() {
                let read = Typed { expr: Expr::Field { event, position }, ty: slot.ty.clone() };
                reads.extend(vec![read; 3]);
            }
        }
        reads
    }
}

impl Generator {
    pub fn slot(&self, ty: &Type) -> Slot {
        let mut values = self.values.borrow_mut();
        let likely = values.entry(ty.clone()).or_insert_with(|| self.domain.values(ty).into());
        Slot { ty: ty.clone(), likely: likely.clone() }
    }

    pub fn slots(&self, types: &[Type]) -> Vec<Slot> {
        types.iter().map(|ty| self.slot(ty)).collect()
    }

    /// An expression of a type like `ty`.
    pub fn expr(&mut self, ty: &Type, scope: &Scope, depth: usize) -> Expr {
        if scope.is_empty() {
            return Expr::Literal(self.literal(ty));
        }
        if *ty == Type::Bool && depth > 0 {
            return self.condition(scope, depth - 1);
        }

        for _ in 0..6 {
            let grown = self.grown(scope, depth);
            if grown.ty.is_like(ty) {
                return grown.expr;
            }
        }
        if depth == 0 {
            return Expr::Literal(self.literal(ty));
        }

        let condition = self.condition(scope, depth - 1);
        let [then, otherwise] = [(); 2].map(|()| self.operand(ty, scope, depth - 1));
        Expr::conditional(condition, then, otherwise)
    }

    fn operand(&mut self, ty: &Type, scope: &Scope, depth: usize) -> Expr {
        if *ty == Type::Bool {
            self.condition(scope, depth)
        } else if self.chance(60) {
            Expr::Literal(self.literal(ty))
        } else {
            self.expr(ty, scope, depth)
        }
    }

    /// A variable or a field, under up to `depth` operations.
    fn grown(&mut self, scope: &Scope, depth: usize) -> Typed {
        let mut grown = self.pick(&scope.reads());
        for below in 0..self.rng.usize(..=depth) {
            grown = self.wrapped(grown, scope, below);
        }
        grown
    }

    /// Some operation that has `inner` as an operand.
    fn wrapped(&mut self, inner: Typed, scope: &Scope, depth: usize) -> Typed {
        loop {
            let operation = self.pick(Operation::ALL);
            let any = match &inner.ty {
                Type::List { item, .. } if self.chance(85) => item,
                Type::Bool
                | Type::Int { .. }
                | Type::Real
                | Type::Time
                | Type::Text
                | Type::Enum(_)
                | Type::List { .. } => &inner.ty,
            };
            let mut signatures = operation.signatures(any);
            signatures.retain(|it| it.operands.iter().any(|ty| ty.is_like(&inner.ty)));
            let Some(signature) = self.rng.choice(signatures) else { continue };
            let position = self.rng.usize(..signature.operands.len());

            // Comparisons are left to `condition`, which chooses their bounds better. Operations that
            // make a list fit any operand, and would crowd out the others.
            let is_comparison = signature.result == Type::Bool && inner.ty != Type::Bool;
            let makes_a_list =
                signature.result.kind() == Kind::List && inner.ty.kind() != Kind::List;
            let odds = if is_comparison || makes_a_list { 10 } else { 100 };
            if signature.operands[position].is_like(&inner.ty) && self.chance(odds) {
                let expr =
                    self.application(operation, &signature, (position, inner.expr), scope, depth);
                return Typed { expr, ty: signature.result };
            }
        }
    }

    /// The operation on a given operand at a given position, and on random others.
    pub fn application(
        &mut self,
        operation: Operation,
        signature: &Signature,
        (position, given): (usize, Expr),
        scope: &Scope,
        depth: usize,
    ) -> Expr {
        let types = &signature.operands;
        let mut operands: Vec<Expr> =
            types.iter().map(|ty| self.operand(ty, scope, depth)).collect();
        operands[position] = given;

        let precondition = self.precondition(operation, &mut operands, types, scope);
        let applied = Expr::Apply(operation, operands);
        match precondition {
            Some(condition) if self.chance(self.care) => {
                let otherwise = Expr::Literal(self.literal(&signature.result));
                Expr::conditional(condition, applied, otherwise)
            }
            _ => applied,
        }
    }

    /// What must hold for the operation to have a value. It may first change the operands, so that
    /// this holds for most values but not for all.
    fn precondition(
        &mut self,
        operation: Operation,
        operands: &mut [Expr],
        types: &[Type],
        scope: &Scope,
    ) -> Option<Expr> {
        use Operation::*;
        let length = Expr::unary(Len, operands[0].clone());

        match operation {
            Divide | Remainder => {
                let zero = [Value::Int(0), Value::Time(0), Value::real(0.0).unwrap()];
                let zero = zero.into_iter().find(|it| it.kind() == types[1].kind());
                let zero = Expr::Literal(zero.unwrap());
                while operands[1] == zero {
                    operands[1] = Expr::Literal(self.literal(&types[1]));
                }
                if let Expr::Literal(_) = operands[1] {
                    return None;
                }

                if let Some(root) = self.observed(&operands[1], scope).filter(|_| self.chance(70)) {
                    operands[1] = Expr::binary(Subtract, operands[1].clone(), Expr::Literal(root));
                }
                Some(Expr::binary(NotEqual, operands[1].clone(), zero))
            }
            First | Rest if matches!(operands[0], Expr::Apply(List | Push, _)) => None,
            First | Rest => Some(Expr::binary(Greater, length, Expr::int(0))),
            Index if operands[1].is_constant() => {
                operands[1] = Expr::int(self.rng.i64(0..=1));
                Some(Expr::binary(Greater, length, operands[1].clone()))
            }
            Index => {
                let from_zero = Expr::binary(GreaterOrEqual, operands[1].clone(), Expr::int(0));
                Some(Expr::binary(And, from_zero, Expr::binary(Less, operands[1].clone(), length)))
            }
            Negate | Not | AsInt | AsReal | Multiply | Add | Subtract | Equal | NotEqual | Less
            | LessOrEqual | Greater | GreaterOrEqual | And | Or | If | Min | Max | Abs | List
            | Len | Push => None,
        }
    }

    /// The value of the expression at some likely values of what it reads.
    pub fn observed(&mut self, expr: &Expr, scope: &Scope) -> Option<Value> {
        let mut draw = |slots: &Vec<Slot>| -> Vec<Value> {
            slots.iter().map(|slot| self.pick(&slot.likely)).collect()
        };
        let variables = draw(&scope.variables);
        let [first, second] = scope.events.each_ref().map(draw);

        let environment =
            Environment { enums: &self.enums, events: [&first, &second], evaluated: None };
        let value = environment.evaluate(expr, &variables).ok()?;
        can_be_written(&value).then_some(value)
    }

    pub fn condition(&mut self, scope: &Scope, depth: usize) -> Expr {
        if scope.is_empty() {
            return Expr::Literal(Value::Bool(self.rng.bool()));
        }
        if depth == 0 || self.chance(65) {
            return self.comparison(scope, depth);
        }

        let operation = self.pick(&[Operation::And, Operation::And, Operation::Or]);
        let [left, right] = [(); 2].map(|()| self.condition(scope, depth - 1));
        Expr::binary(operation, left, right)
    }

    fn comparison(&mut self, scope: &Scope, depth: usize) -> Expr {
        let mut subject = self.grown(scope, depth);
        let is_ordered = !matches!(subject.ty.kind(), Kind::Bool | Kind::List);
        if subject.ty == Type::Bool {
            return subject.expr;
        }
        if !is_ordered && self.chance(80) {
            subject = self.wrapped(subject, scope, 0);
        }

        let operation = match subject.ty.kind() {
            Kind::Bool => return subject.expr,
            Kind::Int | Kind::Real | Kind::Time | Kind::Text | Kind::Enum if self.chance(75) => {
                self.pick(&Operation::ORDERINGS)
            }
            Kind::Int | Kind::Real | Kind::Time | Kind::Text | Kind::Enum | Kind::List => {
                self.pick(&[Operation::Equal, Operation::Equal, Operation::NotEqual])
            }
        };
        let other = self.expr(&subject.ty, scope, 0);
        let bound = match self.observed(&subject.expr, scope) {
            Some(bound) if other.is_constant() || other == subject.expr || self.chance(70) => {
                Expr::Literal(bound)
            }
            _ => other,
        };

        // As people write it: `len(l) > 0 && first(l) < 7`.
        if let Expr::Apply(Operation::If, parts) = &subject.expr
            && !parts[1].is_constant()
            && self.chance(60)
        {
            let comparison = Expr::binary(operation, parts[1].clone(), bound);
            return Expr::binary(Operation::And, parts[0].clone(), comparison);
        }
        Expr::binary(operation, subject.expr, bound)
    }

    /// A condition that holds for few values or for none: a number is beyond all that it was
    /// seen to be.
    pub fn rare_condition(&mut self, scope: &Scope, depth: usize) -> Expr {
        for _ in 0..if scope.is_empty() { 0 } else { 5 } {
            let subject = self.grown(scope, depth);
            if ![Kind::Int, Kind::Real, Kind::Time].contains(&subject.ty.kind()) {
                continue;
            }

            let tries = self.pick(&[30, 300]);
            let mut seen: Vec<Value> =
                (0..tries).filter_map(|_| self.observed(&subject.expr, scope)).collect();
            seen.sort_by(|a, b| Environment::new(&self.enums, &[]).order(a, b));
            let (operation, bound) = if self.rng.bool() {
                (Operation::Less, seen.first())
            } else {
                (Operation::Greater, seen.last())
            };
            if let Some(bound) = bound {
                return Expr::binary(operation, subject.expr, Expr::Literal(bound.clone()));
            }
        }
        self.condition(scope, depth)
    }

    /// An expression all of whose values are in `ty`.
    pub fn fitted(&mut self, ty: &Type, scope: &Scope, depth: usize) -> Expr {
        use Operation::*;
        let same: Vec<Typed> = scope.reads().into_iter().filter(|it| it.ty == *ty).collect();
        if scope.is_empty() || self.chance(15) {
            return Expr::Literal(self.value(ty));
        }
        if depth > 0 && self.chance(25) {
            let condition = self.condition(scope, depth - 1);
            let [then, otherwise] = [(); 2].map(|()| self.fitted(ty, scope, depth - 1));
            return Expr::conditional(condition, then, otherwise);
        }
        if *ty == ty.widened() {
            return self.expr(ty, scope, depth);
        }

        let own = (!same.is_empty()).then(|| self.pick(&same).expr);
        match (ty, own) {
            (_, Some(own)) if self.chance(25) => own,
            (Type::Int { min, max }, own) => {
                let value = match own {
                    Some(own) if self.chance(60) => {
                        Expr::binary(self.pick(&[Add, Add, Subtract]), own, Expr::int(1))
                    }
                    _ => self.expr(ty, scope, depth),
                };
                if *min == 0 && self.chance(50) {
                    return Expr::binary(Remainder, Expr::unary(Abs, value), Expr::int(max + 1));
                }
                Expr::binary(Min, Expr::binary(Max, value, Expr::int(*min)), Expr::int(*max))
            }
            (Type::List { item, capacity }, Some(own)) => {
                let length = Expr::unary(Len, own.clone());
                let has_room = Expr::binary(Less, length, Expr::int(*capacity as i64));
                let longer = Expr::binary(Push, own.clone(), self.fitted(item, scope, 0));
                Expr::conditional(has_room, longer, Expr::unary(Rest, own))
            }
            (Type::List { item, .. }, None) => Expr::unary(List, self.fitted(item, scope, depth)),
            (Type::Bool | Type::Real | Type::Time | Type::Text | Type::Enum(_), _) => {
                unreachable!("these types have no bounds")
            }
        }
    }
}

/// A literal has at most 38 digits, written out.
fn can_be_written(value: &Value) -> bool {
    let is_too_long = |value: &Value| {
        matches!(value, Value::Real(real) if real.get().to_string().len() > 30)
            || matches!(value, Value::Time(nanos) if nanos.unsigned_abs() > 9 * 10u64.pow(18))
    };
    !value.contains(&is_too_long)
}
