//! `assay run` passes a value only if it is exactly the expected one.

use crate::generator::Generator;
use crate::harness::Counts;
use crate::support::{Project, seeds};
use crate::syntax::*;

/// A machine that answers its one input with the value.
fn answering(generator: &Generator, ty: &Type, value: &Value) -> String {
    let body = vec![Statement::Emit(0, vec![Expr::Literal(value.clone())])];
    let line = Line { trigger: Trigger::Input(0, Window::ALWAYS), guard: None, target: None, body };
    let machine = Machine {
        inputs: vec![Event::default()],
        outputs: vec![Event { fields: vec![ty.clone()] }],
        states: vec![vec![line]],
        ..Machine::default()
    };
    generator.lone(machine).source().text
}

/// What a program that works in floats says for a whole number, and whether that is the number.
fn as_a_float(number: i64) -> (Value, bool) {
    (Value::real(number as f64).unwrap(), format!("{}", number as f64) == number.to_string())
}

#[test]
fn a_value_that_is_nearly_right_fails() {
    let mut counts = Counts::default();
    let mut wrong = Vec::new();
    for seed in seeds(40) {
        let mut generator = Generator::new(seed);

        // The bits of these numbers reach from well within a float's 53 to well beyond.
        let wide = generator.rng.i64(..) >> generator.rng.u8(..16);
        let (mut ty, mut right) = match seed % 4 {
            0 => (Type::Time, Value::Time(wide / 2)),
            1 | 2 => (Type::INT, Value::Int(wide)),
            _ => {
                let ty = generator.pick(&Kind::ALL).example();
                let value = generator.literal(&ty);
                (ty, value)
            }
        };

        let (mut said_ty, (mut said, is_the_same)) = match seed % 4 {
            1 => (Type::Real, as_a_float(wide)),
            _ if generator.chance(30) => (ty.clone(), (right.clone(), true)),
            _ => (ty.clone(), (generator.pick(&right.neighbours(&generator.enums)), false)),
        };
        if generator.chance(25) {
            [ty, said_ty] = [ty, said_ty].map(|item| Type::list(item, 1));
            [right, said] = [right, said].map(|item| Value::List([item].into()));
        }

        let project = Project::with("spec.assay", answering(&generator, &ty, &right));
        project.write("program.assay", answering(&generator, &said_ty, &said));
        project.run("gen tests spec.assay -o suite.json").exits(0);
        let tests = generator.pick(&["spec.assay", "suite.json"]);
        let outcome = project.run(&format!("run {tests} -- ASSAY sim program.assay --serve"));

        if outcome.status != i32::from(!is_the_same) {
            wrong.push(format!(
                "seed {seed}: {tests} wants {right:?}, gets {said:?}, and exits {}",
                outcome.status
            ));
        }
        counts.add(if is_the_same { "passed" } else { "failed" });
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
    counts.require(&[("passed", 6), ("failed", 18)]);
}
