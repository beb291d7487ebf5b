//! Machines of one or two lines, in which a fault has nothing to hide behind. The frame is fixed,
//! and the types and the expressions are random.

use super::{Generator, Scope, Slot};
use crate::oracle::Survey;
use crate::syntax::*;

fn reaction(input: usize, guard: Option<Expr>, statement: Statement) -> Line {
    let trigger = Trigger::Input(input, Window::ALWAYS);
    Line { trigger, guard, target: None, body: vec![statement] }
}

impl Generator {
    /// Makes machines until one is sound and says more than one thing.
    fn sketch(&mut self, make: impl Fn(&mut Self) -> Option<Machine>) -> (Spec, Survey) {
        loop {
            if let Some(machine) = make(self)
                && let spec = self.lone(machine)
                && !spec.has_bare_arithmetic()
                && let survey = Survey::of(&spec)
                && survey.is_sound()
            {
                return (spec, survey);
            }
        }
    }

    /// It answers its input with a value of a type like `answer`. `odds` is the chance, in
    /// percent, that it does so only under a guard.
    pub fn filter(&mut self, field: &Type, answer: &Type, odds: u8) -> (Spec, Survey) {
        let field = self.slot(field);
        self.sketch(|generator| Some(generator.stage(&field, answer, odds)))
    }

    fn stage(&mut self, field: &Slot, answer: &Type, odds: u8) -> Machine {
        let scope = Scope::default().with_fields(std::slice::from_ref(field));
        let guard = self.chance(odds).then(|| self.condition(&scope, 2));
        let value = self.expr(answer, &scope, 2);
        Machine {
            inputs: vec![Event { fields: vec![field.ty.clone()] }],
            outputs: vec![Event { fields: vec![answer.widened()] }],
            states: vec![vec![reaction(0, guard, Statement::Emit(0, vec![value]))]],
            ..Machine::default()
        }
    }

    /// Two filters in a row, so that the bounds of the second lie behind what the first computes.
    pub fn pipeline(&mut self) -> Spec {
        loop {
            let field = self.wide_type();
            let between = self.pick(&[Type::INT, Type::INT, Type::Real, Type::Time, field.clone()]);
            let (mut spec, survey) = self.filter(&field, &between, 20);

            let passed = self.observed_slots(spec.outputs(), &survey).concat().remove(0);
            let answer = self.pick(&[Type::Bool, Type::Enum(0), Type::INT]);
            let second = self.stage(&passed, &answer, 50);

            let connect = |from, to| Connection {
                from: Port { part: from, event: 0 },
                to: Port { part: to, event: 0 },
            };
            spec.system = Some(System {
                inputs: spec.inputs().to_vec(),
                outputs: second.outputs.clone(),
                connections: vec![
                    connect(None, Some(0)),
                    connect(Some(0), Some(1)),
                    connect(Some(1), None),
                ],
            });
            spec.machines.push(second);

            if passed.likely.len() > 16
                && !spec.has_bare_arithmetic()
                && Survey::of(&spec).is_sound()
            {
                return spec;
            }
        }
    }

    /// One input stores a number. The other is answered by a condition on that and on a setting.
    pub fn register(&mut self) -> (Spec, Survey) {
        self.sketch(|generator| {
            let ty =
                generator.pick(&[Type::INT, Type::range(0, 1_000_000), Type::Real, Type::Time]);
            let kept = generator.slot(&ty);
            let setting = generator.literal(&ty);
            let variables = vec![
                Variable { ty: ty.clone(), initial: generator.pick(&kept.likely) },
                Variable { ty: ty.widened(), initial: setting.clone() },
            ];
            let slots = vec![kept, Slot { ty: ty.widened(), likely: [setting].into() }];

            let mut condition =
                generator.condition(&Scope { variables: slots, ..Scope::default() }, 1);
            let mut is_read = [false; 2];
            condition.visit(&mut |expr| {
                if let Expr::Variable(variable) = expr {
                    is_read[*variable] = true;
                }
            });

            let store = Statement::Assign(0, Expr::Field { event: 0, position: 0 });
            let answer = Statement::Emit(0, vec![condition]);
            (is_read == [true; 2]).then(|| Machine {
                inputs: vec![Event { fields: vec![ty] }, Event::default()],
                outputs: vec![Event { fields: vec![Type::Bool] }],
                variables,
                states: vec![vec![reaction(0, None, store), reaction(1, None, answer)]],
                ..Machine::default()
            })
        })
    }
}
