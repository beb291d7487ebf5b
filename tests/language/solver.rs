//! The solver, through the findings of `assay check` that rest on it: `overlapping-transitions`
//! asks whether two guards can hold together, and `dead-transition` whether one can hold.

use crate::generator::{Change, Generator, Scope};
use crate::harness::{Counts, Tally, Wrong, read_value};
use crate::oracle::{Domain, Environment};
use crate::support::{Project, seeds};
use crate::syntax::*;

/// One process answers this many questions, each about an input of its own.
const QUESTIONS: usize = 5;

/// Two conditions that seldom hold together, or never.
fn rivals(generator: &mut Generator, scope: &Scope) -> [Expr; 2] {
    let first = generator.condition(scope, 3);
    let second = match generator.rng.u8(..4) {
        0 => generator.rare_condition(scope, 2),
        1 => generator.condition(scope, 2),
        _ => {
            let machine = Machine { invariant: Some(first.clone()), ..Machine::default() };
            let mut near = generator.rewritten(&generator.lone(machine));
            if generator.chance(60) {
                near = generator.changed(&near, Change::Expression);
            }
            Expr::unary(Operation::Not, near.machines[0].invariant.take().unwrap())
        }
    };
    [first, second]
}

/// `guards` makes the guards of an input's lines from two rival conditions.
fn questions(seed: u64, guards: impl Fn([Expr; 2]) -> Vec<Expr>) -> Spec {
    let mut generator = Generator::new(seed);
    let mut machine = Machine { states: vec![Vec::new()], ..Machine::default() };

    while machine.inputs.len() < QUESTIONS {
        let fields = generator.fields();
        let scope = Scope::default().with_fields(&generator.slots(&fields));
        let guards = guards(rivals(&mut generator, &scope));

        // A guard with no value is another finding, which would hide these.
        let rows = generator.domain.rows(&fields).rows;
        let has_values = |guard: &Expr| {
            rows.iter()
                .all(|row| Environment::new(&generator.enums, row).evaluate(guard, &[]).is_ok())
        };
        if guards.iter().all(|guard| !guard.has_bare_arithmetic() && has_values(guard)) {
            for guard in guards {
                let trigger = Trigger::Input(machine.inputs.len(), Window::ALWAYS);
                machine.states[0].push(Line {
                    trigger,
                    guard: Some(guard),
                    target: None,
                    body: vec![],
                });
            }
            machine.inputs.push(Event { fields });
        }
    }
    generator.lone(machine)
}

/// The lines of one input, and what `check` says about them.
struct Question<'q> {
    spec: &'q Spec,
    fields: &'q [Type],
    lines: Vec<&'q Line>,
    findings: Vec<&'q serde_json::Value>,
    /// Whether `check` admits to a doubt, or stopped at another error.
    is_in_doubt: bool,
}

impl Question<'_> {
    fn all_hold(&self, row: &[Value]) -> bool {
        let environment = Environment::new(&self.spec.enums, row);
        self.lines.iter().all(|line| environment.holds(&line.guard, &[]) == Ok(true))
    }

    /// Values for which all guards hold, and whether brute force tried all.
    fn solve(&self) -> (Option<Vec<Value>>, bool) {
        let rows = Domain::of(&[self.spec]).rows(self.fields);
        (rows.rows.into_iter().find(|row| self.all_hold(row)), rows.is_whole)
    }

    fn finding(&self, code: &str) -> Option<&serde_json::Value> {
        self.findings.iter().copied().find(|finding| finding["code"] == code)
    }
}

fn ask(
    spec: &Spec,
    code: &str,
    mut judge: impl FnMut(&Question<'_>) -> Result<(), Wrong>,
) -> Result<(), Wrong> {
    let source = spec.source();
    let outcome =
        Project::with("spec.assay", &source.text).run("check spec.assay --message-format json");
    ensure!(outcome.status < 2, "a crash", "{outcome:?}");

    let findings = outcome.json_lines();
    let mut is_in_doubt = false;
    for finding in &findings {
        let is_doubt = finding["code"] == "analysis-incomplete" || finding["witness"].is_array();
        let is_foreign = finding["severity"] == "error" && finding["code"] != code;
        ensure!(is_doubt || !is_foreign, "a good spec is refused", "{finding}");
        is_in_doubt |= is_doubt;
    }

    let lines = &spec.machines[0].states[0];
    for (input, Event { fields }) in spec.inputs().iter().enumerate() {
        let is_own = |line: &Line| line.trigger == Trigger::Input(input, Window::ALWAYS);
        let is_about_it = |finding: &&serde_json::Value| {
            let place = source.places.get(&finding["line"].as_u64().unwrap());
            matches!(place, Some(Place::Line(id)) if is_own(&lines[id.position]))
        };
        judge(&Question {
            spec,
            fields,
            lines: lines.iter().filter(|line| is_own(line)).collect(),
            findings: findings.iter().filter(is_about_it).collect(),
            is_in_doubt,
        })?;
    }
    Ok(())
}

fn judge_overlap(question: &Question<'_>, counts: &mut Counts) -> Result<(), Wrong> {
    if let Some(finding) = question.finding("overlapping-transitions") {
        // The note gives a value for each field that the guards read.
        let note = finding["notes"].as_array().unwrap().last().unwrap().as_str().unwrap();
        let given = |(position, ty)| match note.split_once(&format!(".f{position} = ")) {
            Some((_, mut value)) => read_value(question.spec, ty, &mut value),
            None => Domain::new(&question.spec.enums).values(ty).swap_remove(0),
        };
        let row: Vec<Value> = question.fields.iter().enumerate().map(given).collect();

        let is_in_its_type = question.fields.iter().zip(&row).all(|(ty, value)| ty.holds(value));
        ensure!(is_in_its_type && question.all_hold(&row), "an overlap that is none", "{finding}");
        counts.add("overlaps replayed");
    } else if question.lines.len() == 2 && !question.is_in_doubt {
        let (solution, _) = question.solve();
        ensure!(solution.is_none(), "an overlap is missed", "both hold for {solution:?}");
        counts.add("disjoint");
    }
    Ok(())
}

fn judge_death(question: &Question<'_>, counts: &mut Counts) -> Result<(), Wrong> {
    let (solution, is_whole) = question.solve();
    if let Some(finding) = question.finding("dead-transition") {
        ensure!(solution.is_none(), "a line that fires is called dead", "{solution:?}\n{finding}");
        counts.add("dead");
    } else if is_whole && !question.is_in_doubt {
        ensure!(solution.is_some(), "a dead line is missed", "{:?}", question.lines);
        counts.add("alive");
    }
    Ok(())
}

#[test]
fn guards_overlap_where_brute_force_says_so() {
    let mut tally = Tally::default();
    for seed in seeds(24) {
        tally.hold(seed, [questions(seed, Vec::from)], |[spec], counts| {
            ask(spec, "overlapping-transitions", |question| judge_overlap(question, counts))
        });
    }
    tally.finish(&[("overlaps replayed", 20), ("disjoint", 20)]);
}

#[test]
fn a_guard_is_dead_where_brute_force_says_so() {
    let mut tally = Tally::default();
    for seed in seeds(20) {
        let both = |[first, second]: [Expr; 2]| vec![Expr::binary(Operation::And, first, second)];
        tally.hold(seed, [questions(!seed, both)], |[spec], counts| {
            ask(spec, "dead-transition", |question| judge_death(question, counts))
        });
    }
    tally.finish(&[("dead", 20), ("alive", 6)]);
}
