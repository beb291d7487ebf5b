//! Other versions of a spec: with a small change, or written in another way. No test trusts that
//! a change changes the behaviour, or that a rewrite does not. Brute force decides.

use super::Generator;
use crate::syntax::*;

#[derive(Clone, Copy)]
pub enum Change {
    Expression,
    /// Of a variable.
    FirstValue,
    Enum,
    /// Its window, its delay, its target or the order of its body; or what no line takes.
    Line,
}

impl Change {
    pub const TURNS: [Self; 5] =
        [Self::Expression, Self::FirstValue, Self::Expression, Self::Enum, Self::Line];
}

/// A spec in which the bound of one comparison has moved by one step.
pub struct Mutant {
    pub spec: Spec,
    pub original: Expr,
    pub moved: Expr,
}

impl Spec {
    /// Each different expression that is an operation.
    pub fn applications(&self) -> Vec<Expr> {
        let mut found = Vec::new();
        self.clone().visit_expressions(&mut |expr| {
            if matches!(expr, Expr::Apply(..)) && !found.contains(expr) {
                found.push(expr.clone());
            }
        });
        found
    }

    /// Replaces each copy, so that a guard and its opposite still exclude each other.
    pub fn replacing(&self, old: &Expr, new: &Expr) -> Self {
        let mut spec = self.clone();
        spec.visit_expressions(&mut |expr| {
            if expr == old {
                *expr = new.clone();
            }
        });
        spec
    }
}

pub fn bound_mutants(spec: &Spec) -> Vec<Mutant> {
    let mut mutants = Vec::new();
    for original in spec.applications() {
        if let Expr::Apply(operation, operands) = &original
            && Operation::ORDERINGS.contains(operation)
        {
            // This moves the bound over one value, and its neighbour over the one on the other side.
            let mut all = vec![Expr::Apply(sibling(*operation).unwrap(), operands.clone())];
            if let Expr::Literal(Value::Int(bound)) = operands[1] {
                let is_below = matches!(operation, Operation::Less | Operation::GreaterOrEqual);
                let neighbour = bound.checked_add(if is_below { -1 } else { 1 }).map(Expr::int);
                all.extend(neighbour.map(|it| Expr::binary(*operation, operands[0].clone(), it)));
            }

            for moved in all {
                let spec = spec.replacing(&original, &moved);
                mutants.push(Mutant { spec, original: original.clone(), moved });
            }
        }
    }
    mutants
}

/// An operation on the same types that is easily written in its place.
fn sibling(operation: Operation) -> Option<Operation> {
    use Operation::*;
    let pairs = [
        [Less, LessOrEqual],
        [Greater, GreaterOrEqual],
        [Equal, NotEqual],
        [And, Or],
        [Add, Subtract],
        [Min, Max],
        [Negate, Abs],
    ];
    let pair = pairs.into_iter().find(|pair| pair.contains(&operation))?;
    pair.into_iter().find(|other| *other != operation)
}

/// The same value, written in another way.
fn paraphrase(operation: Operation, operands: &[Expr]) -> Option<Expr> {
    use Operation::*;
    let operand = |position: usize| operands[position].clone();
    let not = |expr| Expr::unary(Not, expr);
    let with = |operation| Expr::binary(operation, operand(0), operand(1));
    let swapped = |operation| Expr::binary(operation, operand(1), operand(0));

    Some(match operation {
        Less => not(with(GreaterOrEqual)),
        Greater => swapped(Less),
        LessOrEqual => Expr::binary(Or, with(Less), with(Equal)),
        GreaterOrEqual => not(with(Less)),
        Equal => not(with(NotEqual)),
        NotEqual => not(with(Equal)),
        And => not(Expr::binary(Or, not(operand(0)), not(operand(1)))),
        Or => Expr::conditional(operand(0), Expr::Literal(Value::Bool(true)), operand(1)),
        Not => Expr::binary(Equal, operand(0), Expr::Literal(Value::Bool(false))),
        If => Expr::conditional(not(operand(0)), operand(2), operand(1)),
        Add | Multiply => swapped(operation),
        Subtract => Expr::unary(Negate, swapped(Subtract)),
        Min => Expr::conditional(with(Less), operand(0), operand(1)),
        Max => Expr::conditional(with(Less), operand(1), operand(0)),
        Abs => Expr::binary(Max, operand(0), Expr::unary(Negate, operand(0))),
        First => Expr::binary(Index, operand(0), Expr::int(0)),
        Negate | AsInt | AsReal | Divide | Remainder | List | Index | Len | Rest | Push => {
            return None;
        }
    })
}

fn renamed(value: &Value, enumeration: usize, [old, new]: [&'static str; 2]) -> Value {
    match value {
        Value::Variant { of, name } if *of == enumeration && [old, new].contains(name) => {
            Value::Variant { of: *of, name: if *name == old { new } else { old } }
        }
        Value::List(items) => {
            Value::List(items.iter().map(|it| renamed(it, enumeration, [old, new])).collect())
        }
        Value::Bool(_)
        | Value::Int(_)
        | Value::Real(_)
        | Value::Time(_)
        | Value::Text(_)
        | Value::Variant { .. } => value.clone(),
    }
}

impl Generator {
    /// The spec with one small change.
    pub fn changed(&mut self, spec: &Spec, change: Change) -> Spec {
        self.edited(spec, |generator, spec| match change {
            Change::Expression => generator.change_an_expression(spec),
            Change::FirstValue => generator.change_a_first_value(spec),
            Change::Enum => generator.change_an_enum(spec),
            Change::Line => generator.change_a_line(spec),
        })
    }

    /// Two versions of a model. The seeds take turns with the kinds of change, and most get a
    /// model in which that change can matter.
    pub fn versions(seed: u64) -> [Spec; 2] {
        let mut generator = Self::new(seed);
        let change = Change::TURNS[(seed % Change::TURNS.len() as u64) as usize];
        let shape = generator.shape();
        let (first, _) = match change {
            Change::Enum if generator.chance(75) => {
                let field = generator.field_type();
                generator.filter(&field, &Type::Enum(0), 30)
            }
            Change::FirstValue if generator.chance(75) => generator.register(),
            Change::Expression | Change::FirstValue | Change::Enum | Change::Line => {
                generator.sound_spec(shape)
            }
        };

        let mut second = generator.changed(&first, change);
        if second == first || generator.chance(20) {
            second = generator.rewritten(&second);
        }
        [first, second]
    }

    /// The spec, written in another way.
    pub fn rewritten(&mut self, spec: &Spec) -> Spec {
        self.edited(spec, |generator, spec| {
            for _ in 0..3 {
                if let Some(old) = generator.rng.choice(spec.applications())
                    && let Expr::Apply(operation, operands) = &old
                    && let Some(new) = paraphrase(*operation, operands)
                {
                    *spec = spec.replacing(&old, &new);
                }
            }
            for machine in &mut spec.machines {
                for lines in &mut machine.states {
                    generator.rng.shuffle(lines);
                }
            }
        })
    }

    /// Tries the edit until it makes a difference. On some specs it never does.
    fn edited(&mut self, spec: &Spec, edit: impl Fn(&mut Self, &mut Spec)) -> Spec {
        for _ in 0..20 {
            let mut edited = spec.clone();
            edit(self, &mut edited);
            if edited != *spec && !edited.has_bare_arithmetic() {
                return edited;
            }
        }
        spec.clone()
    }

    fn change_an_expression(&mut self, spec: &mut Spec) {
        let Some(old) = self.rng.choice(spec.applications()) else { return };
        let Expr::Apply(operation, operands) = &old else { return };
        let position = self.rng.usize(..operands.len());

        let new = match (&operands[position], operation) {
            // A delay of one nanosecond would keep brute force busy.
            (Expr::Literal(value), _) if *value != Value::Time(0) => {
                let Some(near) = self.rng.choice(value.neighbours(&spec.enums)) else { return };
                let mut operands = operands.clone();
                operands[position] = Expr::Literal(near);
                Expr::Apply(*operation, operands)
            }
            // These lose the condition that may protect the rest.
            (_, Operation::If | Operation::And) if self.chance(60) => operands[1].clone(),
            _ => Expr::Apply(sibling(*operation).unwrap_or(*operation), operands.clone()),
        };
        *spec = spec.replacing(&old, &new);
    }

    fn change_a_first_value(&mut self, spec: &mut Spec) {
        let variables: Vec<_> = spec.machines.iter_mut().flat_map(|it| &mut it.variables).collect();
        if let Some(Variable { ty, initial }) = self.rng.choice(variables)
            && let Some(near) = self.rng.choice(initial.neighbours(&spec.enums))
            && ty.holds(&near)
        {
            *initial = near;
        }
    }

    /// Two variants change places. Mostly they also do so wherever they are written, so
    /// that every position stays as it was.
    fn change_an_enum(&mut self, spec: &mut Spec) {
        let of = self.pick(&[0, 0, 1]);
        let variants = &mut spec.enums[of].variants;
        let position = self.rng.usize(1..variants.len());
        variants.swap(position - 1, position);
        let names = [variants[position - 1], variants[position]];
        if self.chance(35) {
            return;
        }

        spec.visit_expressions(&mut |expr| {
            if let Expr::Literal(value) = expr {
                *value = renamed(value, of, names);
            }
        });
        for variable in spec.machines.iter_mut().flat_map(|machine| &mut machine.variables) {
            variable.initial = renamed(&variable.initial, of, names);
        }
    }

    fn change_a_line(&mut self, spec: &mut Spec) {
        if self.chance(20) {
            spec.machines[0].forbids ^= true;
            return;
        }

        let Some(line) = self.rng.choice(spec.lines().collect::<Vec<_>>()) else { return };
        match &mut line.trigger {
            Trigger::Input(_, window @ Window::Closed(..)) => {
                let Window::Closed(start, end) = *window else { return };
                *window = Window::HalfOpen(start, end);
            }
            Trigger::After(Expr::Literal(Value::Time(delay))) if *delay > 0 => *delay += 1,
            _ if self.chance(50) => line.target = Some(0),
            _ => line.body.reverse(),
        }
    }
}
