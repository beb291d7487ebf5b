//! Random properties of a model, with guards and variables.

use super::{Generator, Scope, Slot};
use crate::oracle::Survey;
use crate::syntax::*;

/// An event of the model, which a pattern may name.
#[derive(Clone)]
struct Watched {
    direction: Direction,
    event: usize,
    fields: Vec<Slot>,
}

impl Watched {
    fn pattern(&self, guard: Option<Expr>) -> Pattern {
        Pattern { direction: self.direction, event: self.event, guard }
    }
}

impl Generator {
    pub fn property(&mut self, spec: &Spec, survey: &Survey) -> Property {
        let mut events = Vec::new();
        for (event, input) in spec.inputs().iter().enumerate() {
            let fields = self.slots(&input.fields);
            events.push(Watched { direction: Direction::Input, event, fields });
        }
        for (event, fields) in self.observed_slots(spec.outputs(), survey).into_iter().enumerate() {
            events.push(Watched { direction: Direction::Output, event, fields });
        }

        let mut property = Property::default();
        let has_variable = self.chance(35);
        if has_variable {
            self.add_variable(&mut property, &events);
        }
        if self.chance(if has_variable { 70 } else { 30 }) {
            property.rules.push(self.window(&events));
        }
        if property.rules.is_empty() {
            let watched = self.pick(&events);
            let watched = if watched.fields.is_empty() { &events[0] } else { &watched };
            let scope = Scope::default().with_fields(&watched.fields);
            let guard = self.rare_condition(&scope, 3);
            property.rules.push(Rule::Never(watched.pattern(Some(guard))));
        }
        property
    }

    /// A variable that two events change, and a condition on it that should always hold.
    fn add_variable(&mut self, property: &mut Property, events: &[Watched]) {
        let counts = self.chance(50);
        let ty = if counts { Type::range(0, 2) } else { self.small_type() };
        let initial = if counts { Value::Int(0) } else { self.value(&ty) };
        let scope = Scope { variables: vec![self.slot(&ty)], ..Scope::default() };

        let mut events = events.to_vec();
        self.rng.shuffle(&mut events);
        for (watched, operation) in events.iter().zip([Operation::Add, Operation::Subtract]) {
            // Only the model keeps a counter within its type.
            let value = match counts {
                true if operation == Operation::Subtract && self.chance(60) => Expr::int(0),
                true => Expr::binary(operation, Expr::Variable(0), Expr::int(1)),
                false => self.fitted(&ty, &scope.with_fields(&watched.fields), 1),
            };
            let pattern = self.pattern(watched);
            property.rules.push(Rule::On(pattern, vec![Statement::Assign(0, value)]));
        }

        let unwanted = self.rare_condition(&scope, 1);
        property.rules.push(Rule::Always(Expr::unary(Operation::Not, unwanted)));
        property.variables.push(Variable { ty, initial });
    }

    fn pattern(&mut self, watched: &Watched) -> Pattern {
        let scope = Scope::default().with_fields(&watched.fields);
        let has_guard = !scope.is_empty() && self.chance(50);
        watched.pattern(has_guard.then(|| self.condition(&scope, 1)))
    }

    fn window(&mut self, events: &[Watched]) -> Rule {
        let first = self.pick(events);
        let outputs: Vec<&Watched> =
            events.iter().filter(|it| it.direction == Direction::Output).collect();
        let second = self.pick(&outputs);

        let mut response = second.pattern(None);
        if let Some((theirs, own)) = first.fields.first().zip(second.fields.first())
            && theirs.ty.is_like(&own.ty)
            && self.chance(40)
        {
            let [theirs, own] = [0, 1].map(|event| Expr::Field { event, position: 0 });
            let operation = self.pick(&[Operation::Equal, Operation::NotEqual]);
            response.guard = Some(Expr::binary(operation, own, theirs));
        }

        let trigger = self.pattern(&first);
        let seconds = self.rng.i64(0..=3);
        match self.chance(65) {
            true => Rule::Expect { trigger, response, seconds },
            false => Rule::Forbid { trigger, response, seconds },
        }
    }
}
