//! Typed expressions.

use smallvec::SmallVec;

use super::{Field, Operation, Type, Value};
use crate::base::{Name, Span, define_id, meter};

define_id! {
    /// A variable of one machine, property or graph.
    VarId => Variable
}

#[derive(Clone, Debug)]
pub(crate) struct Variable {
    pub name: Name,
    pub ty: Type,
    pub initial: Value,
}

/// Two expressions are equal if they say the same, wherever they stand.
#[derive(Clone, Debug)]
pub(crate) struct Expr {
    pub kind: ExprKind,
    /// It holds every value that the expression can have.
    pub ty: Type,
    pub span: Span,
}

impl PartialEq for Expr {
    fn eq(&self, other: &Self) -> bool {
        self.kind == other.kind
    }
}

impl Eq for Expr {}

impl std::hash::Hash for Expr {
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        self.kind.hash(state);
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum ExprKind {
    /// A literal, a constant, a parameter, or arithmetic on those.
    Value(Value),
    Read(Slot),
    /// The operands suit the operation, as [`Operation::result_type`] has it.
    Apply(Operation, Vec<Expr>),
    /// A random draw, with the arguments in the order that [`Distribution`] gives.
    Draw(Distribution, Vec<Expr>),
}

/// Something that an expression reads from its surroundings.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Slot {
    Variable(VarId),
    /// A field of the line's first (0), second (1) or later event.
    Field {
        event: u32,
        field: u32,
    },
    /// An entry of `Filter::columns`.
    Column(u32),
    /// An entry of `Property::probes`.
    Probe(u32),
    /// A choice of a partition, counted across its categories.
    Choice(u32),
    /// A parameter that has no value. No finished model has one.
    Unbound,
}

impl Slot {
    /// The name and type of a slot in a machine's line.
    pub(crate) fn declared<'d>(
        self,
        variables: &'d [Variable],
        fields: &'d [Field],
    ) -> (&'d Name, &'d Type) {
        match self {
            Self::Variable(variable) => {
                let variable = &variables[variable.index()];
                (&variable.name, &variable.ty)
            }
            Self::Field { field, .. } => {
                let field = &fields[field as usize];
                (&field.name, &field.ty)
            }
            Self::Column(_) | Self::Probe(_) | Self::Choice(_) | Self::Unbound => {
                unreachable!("a machine reads only its variables and the fields of its input")
            }
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Distribution {
    /// `mean`.
    ExponentialMean,
    /// `rate`, a real number per second. The checker turns it into a mean.
    ExponentialRate,
    /// `min`, `max`.
    Uniform,
    /// `min`, `mode`, `max`.
    Triangular,
    /// `mean`, `sd`.
    Normal,
}

impl Distribution {
    /// Its name in the language, and those of its arguments.
    pub(crate) const fn signature(self) -> (&'static str, &'static [&'static str]) {
        match self {
            Self::ExponentialRate => ("exponential", &["rate"]),
            Self::ExponentialMean => ("exponential", &["mean"]),
            Self::Uniform => ("uniform", &["min", "max"]),
            Self::Triangular => ("triangular", &["min", "mode", "max"]),
            Self::Normal => ("normal", &["mean", "sd"]),
        }
    }
}

impl Expr {
    /// A constant, with the narrowest type that holds it.
    pub(crate) fn value(value: Value, span: Span) -> Self {
        Self { ty: value.ty(), kind: ExprKind::Value(value), span }
    }

    /// A constant in a place of the type `ty`, which tells what an empty list would hold.
    pub(crate) fn value_in(value: Value, ty: &Type, span: Span) -> Self {
        // A mutant has no range checks, so its values may be outside their types.
        let ty = if ty.holds(&value) { ty.clone() } else { ty.joined(&value.ty()) };
        Self { kind: ExprKind::Value(value), ty, span }
    }

    pub(crate) fn read(slot: Slot, ty: Type, span: Span) -> Self {
        Self { kind: ExprKind::Read(slot), ty, span }
    }

    pub(crate) fn variable(variables: &[Variable], id: VarId, span: Span) -> Self {
        Self::read(Slot::Variable(id), variables[id.index()].ty.clone(), span)
    }

    /// A field of a line's first event.
    pub(crate) fn field(fields: &[Field], position: usize, span: Span) -> Self {
        let slot = Slot::Field { event: 0, field: position as u32 };
        Self::read(slot, fields[position].ty.clone(), span)
    }

    /// A draw has the type of its arguments.
    pub(crate) fn draw(distribution: Distribution, arguments: Vec<Self>, span: Span) -> Self {
        let ty = arguments[0].ty.of_arithmetic().unwrap_or(Type::Unknown);
        Self { kind: ExprKind::Draw(distribution, arguments), ty, span }
    }

    /// `None` if the operands do not suit the operation.
    pub(crate) fn try_apply(
        operation: Operation,
        mut operands: Vec<Self>,
        span: Span,
    ) -> Option<Self> {
        let types: SmallVec<[&Type; 3]> = operands.iter().map(|operand| &operand.ty).collect();
        let ty = operation.result_type(&types)?;
        drop(types);

        // The item type of a `[]` follows from the other side of a comparison, or from the result.
        if operands.iter().any(|operand| operand.ty.is_open()) {
            let compared =
                operation.is_comparison().then(|| operands[0].ty.joined(&operands[1].ty));
            for (position, operand) in operands.iter_mut().enumerate() {
                let told = compared.clone().unwrap_or(operation.operand_type(position, &ty));
                operand.complete_type(&told);
            }
        }

        Some(Self { kind: ExprKind::Apply(operation, operands), ty, span })
    }

    /// For operands that are known to suit the operation.
    pub(crate) fn apply(operation: Operation, operands: Vec<Self>, span: Span) -> Self {
        Self::try_apply(operation, operands, span)
            .unwrap_or_else(|| panic!("the operands do not suit `{}`", operation.name()))
    }

    /// The operation, or its value if the operands are known. One that fails is left to fail in a
    /// run, since a guard or an `if` may keep it from ever being evaluated.
    pub(crate) fn folded(operation: Operation, operands: Vec<Self>, span: Span) -> Self {
        let is_known = operands.iter().all(|operand| operand.constant().is_some());
        let expr = Self::apply(operation, operands, span);

        if is_known && let Ok(value) = expr.eval(&|_| unreachable!("the operands are values")) {
            return Self { kind: ExprKind::Value(value), ..expr };
        }
        expr
    }

    /// Fills in the item type of each `[]` in the expression, from the type that its place expects.
    pub(crate) fn complete_type(&mut self, place: &Type) {
        if !self.ty.is_open() {
            return;
        }
        self.ty = self.ty.completed(place);

        if let ExprKind::Apply(operation, operands) = &mut self.kind {
            for (position, operand) in operands.iter_mut().enumerate() {
                operand.complete_type(&operation.operand_type(position, &self.ty));
            }
        }
    }

    pub(crate) fn constant(&self) -> Option<&Value> {
        let ExprKind::Value(value) = &self.kind else { return None };
        Some(value)
    }

    /// The slot, if the expression only reads one.
    pub(crate) fn slot(&self) -> Option<Slot> {
        let ExprKind::Read(slot) = self.kind else { return None };
        Some(slot)
    }

    /// The outermost operation.
    pub(crate) fn operation(&self) -> Option<Operation> {
        let ExprKind::Apply(operation, _) = self.kind else { return None };
        Some(operation)
    }

    /// The operands, if `operation` is the outermost one.
    pub(crate) fn operands_of(&self, operation: Operation) -> Option<&[Self]> {
        (self.operation() == Some(operation)).then(|| self.operands())
    }

    /// Whether it reads a slot for which `is_wanted` says so.
    pub(crate) fn reads(&self, is_wanted: impl Fn(Slot) -> bool) -> bool {
        let mut reads = false;
        self.walk(&mut |part| reads |= part.slot().is_some_and(&is_wanted));
        reads
    }

    /// The same with other slots of like types. `None` if one has no counterpart.
    pub(crate) fn with_slots(&self, counterpart: &impl Fn(Slot) -> Option<Slot>) -> Option<Self> {
        let kind = match &self.kind {
            ExprKind::Read(slot) => ExprKind::Read(counterpart(*slot)?),
            ExprKind::Apply(operation, operands) => {
                let operands = operands.iter().map(|operand| operand.with_slots(counterpart));
                ExprKind::Apply(*operation, operands.collect::<Option<_>>()?)
            }
            ExprKind::Value(_) | ExprKind::Draw(..) => self.kind.clone(),
        };
        Some(Self { kind, ty: self.ty.clone(), span: self.span })
    }

    /// The conditions that `&&` joins, in order.
    pub(crate) fn conjuncts(&self) -> Vec<&Self> {
        if self.operation() != Some(Operation::And) {
            return vec![self];
        }
        self.operands().iter().flat_map(Self::conjuncts).collect()
    }

    /// Whether it has a distribution in it.
    pub(crate) fn draws(&self) -> bool {
        matches!(self.kind, ExprKind::Draw(..)) || self.operands().iter().any(Self::draws)
    }

    /// Calls `visit` on this expression and on every one inside it.
    pub(crate) fn walk<'e>(&'e self, visit: &mut impl FnMut(&'e Self)) {
        meter::spend(4);
        visit(self);
        for operand in self.operands() {
            operand.walk(visit);
        }
    }

    pub(crate) fn operands(&self) -> &[Self] {
        match &self.kind {
            ExprKind::Value(_) | ExprKind::Read(_) => &[],
            ExprKind::Apply(_, operands) | ExprKind::Draw(_, operands) => operands,
        }
    }
}
