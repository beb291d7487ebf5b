use crate::support::Project;

const OVEN: &str = "[oven]
in: Dough Stop
out: Tray Bread
var: loaves
state: cold baking
initial: cold
ext: cold baking Between(Dough, 1, 4)?1 {loaves = Add(loaves, dough);}
ext: baking cold Any(stop)?1
int: baking cold Tray!1 Bread!Multiply(loaves, 2) {loaves = 0;}  % the outputs go first
cold: infinite
baking: 00:25:00:5
loaves: 1";

const BAKERY: &str = "[Top]
components : Kitchen
in : Order
out : Ready
Link : order in@kitchen
Link : out@Kitchen ready

[kitchen]
components : first@GGAD second@ggad
in : in
out : out
link : in dough@first
link : bread@first dough@second
link : bread@second out

[first]
source : OVEN.cdd
[second]
source : oven.cdd";

fn bakery() -> Project {
    let project = Project::with("oven.cdd", OVEN);
    project.write("bakery.ma", BAKERY);
    project.write("orders.ev", "% one order\r\n00:00:01:05 ORDER 1.0");
    project
}

#[test]
fn a_coupled_model_runs_on_its_event_file() {
    let lines = ["import bakery.ma", "sim bakery.ma --input orders.ev --time-unit h"];
    snapshot!(bakery().transcript(&["oven.cdd", "bakery.ma", "orders.ev"], &lines));
}

#[test]
fn machines_and_systems_are_items_like_any_other() {
    let project = bakery();
    project.run("equiv bakery.ma#Oven oven.cdd").exits(0);
    project.write(
        "spec.assay",
        "import \"bakery.ma\" as Shop
         pair Bakes: Shop { send Order(1) expect Ready(10) within 50min..=51min }
         verify Shop satisfies Bakes",
    );
    project.run("check spec.assay").exits(0);
    project.write("run.out", "00:00:00:000 order 1\n00:50:00:010 ready 10\n");
    project.run("monitor bakery.ma run.out").exits(0);
    project.write("run.out", "00:00:00:000 order 1\n00:50:00:010 ready 11\n");
    project.run("monitor bakery.ma run.out").exits(1);
    project.write("run.out", "00:00:00:000 order 1\n00:50:00 ready 10\n");
    assert!(
        project.run("monitor bakery.ma run.out").stderr.contains("run.out:2: this line is not")
    );
}

#[test]
fn findings_name_the_foreign_line_and_repair_nothing() {
    let project = bakery();
    let overlapping = format!("{OVEN}\next: cold cold Greater(Dough, 3)?1");
    project.write("oven.cdd", &overlapping);
    let overlap = project.transcript(&[], &["check bakery.ma --fix --message-format plain"]);
    assert_eq!((project.read("oven.cdd"), project.read("bakery.ma")), (overlapping, BAKERY.into()));
    project.write(
        "oven.cdd",
        format!("{OVEN}\nint: cold warm\next: cold cold Rand(1, 2)?1\nbaking: 5"),
    );
    project.write(
        "bakery.ma",
        BAKERY.replace("second@ggad", "second@Queue").replace("in dough", "in flour"),
    );
    snapshot!(overlap + &project.transcript(&[], &["check bakery.ma --message-format short"]));
}

/// An expression over the input `x`, with its value for each of `inputs`.
fn expression(random: &mut fastrand::Rng, depth: u32, inputs: &[f64]) -> (String, Vec<f64>) {
    type Meaning = fn(&[f64]) -> f64;
    const FUNCTIONS: [(&str, usize, Meaning); 13] = [
        ("Add", 2, |it| it[0] + it[1]),
        ("Minus", 2, |it| it[0] - it[1]),
        ("Multiply", 2, |it| it[0] * it[1]),
        ("Equal", 2, |it| f64::from(it[0] == it[1])),
        ("NotEqual", 2, |it| f64::from(it[0] != it[1])),
        ("Less", 2, |it| f64::from(it[0] < it[1])),
        ("Greater", 2, |it| f64::from(it[0] > it[1])),
        ("GreaterEqual", 2, |it| f64::from(it[0] >= it[1])),
        ("And", 2, |it| f64::from(it[0] != 0.0 && it[1] != 0.0)),
        ("Or", 2, |it| f64::from(it[0] != 0.0 || it[1] != 0.0)),
        ("Not", 1, |it| f64::from(it[0] == 0.0)),
        ("Between", 3, |it| f64::from(it[1] <= it[0] && it[0] <= it[2])),
        ("Compare", 5, |it| it[if it[0] < it[1] { 2 } else { 3 + usize::from(it[0] > it[1]) }]),
    ];

    if depth == 0 || random.u8(..5) == 0 {
        let constant = f64::from(random.i8(-2..3));
        return if random.bool() {
            ("x".into(), inputs.to_vec())
        } else {
            (constant.to_string(), vec![constant; inputs.len()])
        };
    }

    let (name, arity, meaning) = random.choice(FUNCTIONS).unwrap();
    let mut texts = Vec::new();
    let mut operands = Vec::new();
    for _ in 0..arity {
        let (text, values) = expression(random, depth - 1, inputs);
        texts.push(text);
        operands.push(values);
    }

    let value_for = |input: usize| {
        let arguments: Vec<f64> = operands.iter().map(|values| values[input]).collect();
        meaning(&arguments)
    };
    (format!("{name}({})", texts.join(",")), (0..inputs.len()).map(value_for).collect())
}

#[test]
fn random_guards_and_actions_compute_what_they_say() {
    let inputs = [-2.0, -1.0, 0.0, 0.5, 1.0, 2.0];
    let mut random = fastrand::Rng::with_seed(3);
    let events = inputs.iter().enumerate().map(|(at, value)| format!("0:0:{at}:0 x {value}\n"));
    let project = Project::with("in.ev", events.collect::<String>());
    let mut outputs = 0;
    for _ in 0..80 {
        let (guard, guards) = expression(&mut random, 2, &inputs);
        let (value, values) = expression(&mut random, 3, &inputs);
        let wanted = f64::from(random.u8(..2));
        let graph = format!(
            "in: x\nout: y\nvar: v\nstate: a b\ninitial: a\next: a b {guard}?{wanted} {{v={value};}}\n\
             int: b a y!v\nb: 0:0:0:0"
        );
        project.write("g.cdd", &graph);
        let run = project.run("sim g.cdd --input in.ev");
        assert_eq!(run.status, 0, "{graph}\n{}", run.stderr);

        let got = run.json_lines().into_iter().filter(|line| line["dir"] == "out");
        let got: Vec<f64> = got.map(|line| line["fields"]["value"].as_f64().unwrap()).collect();
        let taken = guards.iter().zip(values).filter(|(guard, _)| **guard == wanted);
        assert_eq!(got, taken.map(|(_, value)| value).collect::<Vec<_>>(), "{graph}");
        outputs += got.len();
    }
    assert!(outputs > 100);
}

#[test]
fn no_line_is_taken_for_another_or_dropped() {
    let project =
        Project::with("a.cdd", "in: go\nstate: out\ninitial: out\nint: out out\nout: 0:0:5:0");
    project.write("b.cdd", "var: in\nstate: A\ninitial: A\nin: 5");
    project.write("c.cdd", "state: A B\ninitial: A\nA: 0:0:1:0\ninitial: B\nA: 0:0:2:0");
    project.write("d.cdd", "state: A\ninitial: A");
    project.write("e.ma", "[top]\ncomponents: d@ggad D@ggad\n[d]\nsource: d.cdd");
    let files = ["a.cdd", "b.cdd", "c.cdd", "e.ma"];
    snapshot!(project.transcript(&files, &["check a.cdd b.cdd c.cdd e.ma --message-format short"]));
}
