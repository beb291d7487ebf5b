//! Random properties of a model, with guards and variables.

use super::{Generator, Scope, Slot};
use crate::oracle::Survey;
use crate::syntax::*;

/// What a property is about.
#[derive(Clone, Copy, PartialEq)]
pub enum Theme {
    RareEvent,
    PartialGuard,
    Window,
    /// Mostly with a window beside it.
    Variable,
}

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
    pub fn property(&mut self, spec: &Spec, survey: &Survey, theme: Theme) -> Property {
        let mut events = Vec::new();
        for (event, input) in spec.inputs().iter().enumerate() {
            let fields = self.slots(&input.fields);
            events.push(Watched { direction: Direction::Input, event, fields });
        }
        for (event, fields) in self.observed_slots(spec.outputs(), survey).into_iter().enumerate() {
            events.push(Watched { direction: Direction::Output, event, fields });
        }

        let mut property = Property::default();
        match theme {
            Theme::RareEvent => property.rules.push(self.never(&events, false)),
            Theme::PartialGuard => property.rules.push(self.never(&events, true)),
            Theme::Window => property.rules.push(self.window(&events)),
            Theme::Variable => {
                self.add_variable(&mut property, &events);
                if self.chance(75) {
                    property.rules.push(self.window(&events));
                }
            }
        }
        property
    }

    /// If `is_partial`, it looks for a guard that sometimes has no value and is otherwise false.
    fn never(&mut self, events: &[Watched], is_partial: bool) -> Rule {
        let watched = self.pick(events);
        let watched = if watched.fields.is_empty() { &events[0] } else { &watched };
        let scope = Scope::default().with_fields(&watched.fields);

        self.care = if is_partial { 0 } else { 100 };
        let mut guard = self.rare_condition(&scope, 3);
        for _ in 0..if is_partial { 20 } else { 0 } {
            let seen: Vec<Option<Value>> =
                (0..200).map(|_| self.observed(&guard, &scope)).collect();
            if seen.contains(&None) && !seen.contains(&Some(Value::Bool(true))) {
                break;
            }
            guard = self.rare_condition(&scope, 3);
        }
        self.care = 100;

        Rule::Never(watched.pattern(Some(guard)))
    }

    /// A variable that two events change, and a condition on it that should always hold.
    fn add_variable(&mut self, property: &mut Property, events: &[Watched]) {
        let counts = self.chance(65);
        let ty = if counts { Type::range(0, 2) } else { self.small_type() };
        let initial = if counts { Value::Int(0) } else { self.value(&ty) };
        let scope = Scope { variables: vec![self.slot(&ty)], ..Scope::default() };

        // Only the model keeps a counter within its type, as by answering each input just once.
        let step = |operation| Expr::binary(operation, Expr::Variable(0), Expr::int(1));
        let up = self.pick(&[step(Operation::Add), Expr::int(1), Expr::int(2)]);
        for (direction, count) in
            [(Direction::Input, up), (Direction::Output, step(Operation::Subtract))]
        {
            let watched = self.pick_event(events, direction);
            let value = match counts {
                true => count,
                false => self.fitted(&ty, &scope.with_fields(&watched.fields), 1),
            };
            let pattern = if counts { watched.pattern(None) } else { self.pattern(&watched) };
            property.rules.push(Rule::On(pattern, vec![Statement::Assign(0, value)]));
        }

        let unwanted = self.rare_condition(&scope, 1);
        property.rules.push(Rule::Always(Expr::unary(Operation::Not, unwanted)));
        property.variables.push(Variable { ty, initial });
    }

    fn pick_event(&mut self, events: &[Watched], direction: Direction) -> Watched {
        let fitting: Vec<&Watched> = events.iter().filter(|it| it.direction == direction).collect();
        self.pick(&fitting).clone()
    }

    fn pattern(&mut self, watched: &Watched) -> Pattern {
        let scope = Scope::default().with_fields(&watched.fields);
        let has_guard = !scope.is_empty() && self.chance(50);
        watched.pattern(has_guard.then(|| self.condition(&scope, 1)))
    }

    fn window(&mut self, events: &[Watched]) -> Rule {
        let first = self.pick(events);
        let second = self.pick_event(events, Direction::Output);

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
