//! What timed suites find, and how large they are.

use fastrand::Rng;
use serde_json::Value;

use crate::random::Machine;
use crate::support::Project;
use crate::{KETTLE, WORKER, oracle, seeds};

pub fn tests(project: &Project, arguments: &str) -> Vec<Value> {
    let outcome = project.run(&format!("gen tests {arguments}"));
    outcome.exits(0);
    outcome.json()["tests"].as_array().unwrap().clone()
}

#[test]
fn a_machine_passes_its_suites_by_every_method() {
    for seed in seeds(10) {
        let machine = Machine::random(&mut Rng::with_seed(seed));
        let project = Project::with("m.assay", machine.source());
        for method in ["w", "wp", "hsi", "tree", "tour", "states,mcdc", "hsi --resolution 250ms"] {
            let tests = tests(&project, &format!("m.assay --method {method}"));
            assert!(
                tests.iter().all(|test| oracle::passes(&machine, test)),
                "seed {seed}, {method}"
            );
        }
    }
}

#[test]
fn auto_finds_every_single_fault_that_brute_force_can_see() {
    let mut faults = 0;
    for seed in seeds(15) {
        let rng = &mut Rng::with_seed(seed);
        let machine = Machine::random(rng);
        let tests = tests(&Project::with("m.assay", machine.source()), "m.assay");
        assert!(tests.iter().all(|test| oracle::passes(&machine, test)), "seed {seed}");
        for _ in 0..25 {
            let (faulty, _) = machine.faulty(rng);
            if tests.iter().all(|test| oracle::passes(&faulty, test)) {
                let sources = machine.source() + &faulty.source();
                assert!(!oracle::differ(&machine, &faulty), "seed {seed}\n{sources}");
            } else {
                faults += 1;
            }
        }
    }
    assert!(faults > 100);
}

#[test]
fn size_does_not_grow_with_time_constants() {
    let project = Project::with("day.assay", KETTLE);
    project.write("century.assay", KETTLE.replace("24h", "87600h").replace("10min", "600h"));
    for method in ["auto", "wp", "tree", "tour"] {
        let [day, century] = ["day", "century"]
            .map(|name| tests(&project, &format!("{name}.assay --method {method}")).len());
        assert!(century <= day + day / 10, "{method}: {day} and {century}");
    }
}

#[test]
fn every_wait_is_a_multiple_of_the_resolution() {
    let project = Project::with("kettle.assay", KETTLE);
    for test in tests(&project, "kettle.assay --resolution 1ms") {
        for step in test["steps"].as_array().unwrap() {
            assert_eq!(
                (oracle::nanos(&step["after"]) + oracle::nanos(&step["for"])) % 1_000_000,
                0,
                "{step}"
            );
        }
    }
}

#[test]
fn the_tree_of_the_worker_has_the_two_paths_of_labiche_and_wainer() {
    let tests = tests(&Project::with("worker.assay", WORKER), "worker.assay#Worker --method tree");
    let paths =
        tests.iter().filter(|test| !test["name"].as_str().unwrap().starts_with("sneak path"));
    let events = |test: &Value| {
        let steps = test["steps"].as_array().unwrap().iter();
        let word = |step: &Value| {
            format!("{}({})", step["event"].as_str().unwrap(), step["fields"]["value"])
        };
        steps.map(word).collect::<Vec<_>>().join(" ")
    };
    assert_eq!(
        paths.map(events).collect::<Vec<_>>(),
        ["in(4) out(1) in(2)", "in(4) out(1) out(6)"]
    );
}

#[test]
fn a_suite_for_a_system_finds_a_slow_stage() {
    let project = Project::with("line.assay", crate::sim::LINE);
    project.write("slow.assay", crate::sim::LINE.replace("delay = 0.2", "delay = 0.21"));
    project.run("gen tests line.assay --method tree -o suite.json").exits(0);
    project.run("run suite.json -- ASSAY sim line.assay --serve").exits(0);
    project.run("run suite.json -- ASSAY sim slow.assay --serve").exits(1);
}

#[test]
fn a_change_keeps_every_test_that_the_old_version_fails() {
    let mut kept_in_all = 0;
    let mut all = 0;
    for seed in seeds(20) {
        let rng = &mut Rng::with_seed(seed);
        let new = Machine::random(rng);
        let old = new.faulty(rng).0;
        let project = Project::with("new.assay", new.source());
        project.write("old.assay", old.source());
        if project.run("check old.assay").status == 0 {
            let whole = tests(&project, "new.assay --method hsi");
            let kept = tests(&project, "new.assay --method hsi --changed-from old.assay");
            let failing =
                |tests: &[Value]| tests.iter().filter(|test| !oracle::passes(&old, test)).count();
            assert!(failing(&kept) >= failing(&whole), "seed {seed}");
            kept_in_all += kept.len();
            all += whole.len();
        }
    }
    assert!(0 < kept_in_all && kept_in_all < all * 3 / 4, "{kept_in_all} of {all}");
}

#[test]
fn reformatting_affects_no_test() {
    let project = Project::with("new.assay", KETTLE);
    project.write("old.assay", format!("// older\n\n{}", KETTLE.replace("    ", "\t")));
    assert_eq!(tests(&project, "new.assay --changed-from old.assay").len(), 0);
}

#[test]
fn auto_sends_inputs_after_a_long_idle_time() {
    let project = Project::with("kettle.assay", KETTLE);
    project.write(
        "drowsy.assay",
        KETTLE.replace("on press -> Bouncing", "on press during 0..1h -> Bouncing"),
    );
    project.run("run kettle.assay -- ASSAY sim drowsy.assay --serve").exits(1);
}

#[test]
fn a_queue_with_too_many_contents_to_list_is_still_filled() {
    let project = Project::with(
        "queue.assay",
        "machine Queue {
    input put(id: 0..8)   output full
    var items: list<0..8, 12> = []
    initial state Open {
        on put if items.len() < 12 stay { items = items.push(put.id) }
        on put if items.len() == 12 during 1.. stay { emit full }
    }
}",
    );
    assert_eq!(project.findings("queue.assay"), []);
    assert!(
        tests(&project, "queue.assay --method tree")
            .iter()
            .any(|test| test.to_string().contains("\"full\""))
    );
}

#[test]
fn both_bounds_of_a_guard_that_is_not_linear_are_tried() {
    for (guard, bounds) in
        [("abs(a.x - 500) <= 20", [479, 480, 520, 521]), ("a.x / 100 == 4", [399, 400, 499, 500])]
    {
        let spec = format!(
            "machine M {{ input a(x: int)  output y  initial state S {{ on a if {guard} stay {{ emit y }} }} }}"
        );
        let suite =
            Value::from(tests(&Project::with("m.assay", spec), "m.assay --method hsi")).to_string();
        assert!(bounds.iter().all(|x| suite.contains(&format!("\"x\":{x}}}"))), "{guard}: {suite}");
    }
}

#[test]
fn auto_finds_a_forgotten_reset_in_an_untimed_machine() {
    let spec = "machine Link {
    input dial, data, drop   output full
    var n: 0..=2 = 0
    initial state Down { on dial -> Up { n = 0 } }
    state Up {
        on data if n < 2 stay { n = n + 1 }
        on data if n == 2 stay { emit full }
        on drop -> Down
    }
}";
    let project = Project::with("link.assay", spec);
    project.write("built.assay", spec.replace("Up { n = 0 }", "Up"));
    project.run("run link.assay -- ASSAY sim built.assay --serve").exits(1);
}

#[test]
fn a_suite_too_coarse_for_a_line_is_not_complete() {
    let spec =
        "machine M { input a  output y  initial state S { on a during 2..5 stay { emit y } } }";
    let stats = |resolution| {
        Project::with("m.assay", spec)
            .run(&format!("gen tests m.assay --format stats --resolution {resolution}"))
            .json()
    };
    assert_eq!([1, 10].map(|resolution| stats(resolution)["complete"] == true), [true, false]);
}

#[test]
fn removing_the_last_timeout_leaves_a_test_for_it() {
    let old = "machine M { input a  output y  initial state S { on a stay { emit y }  after 5 -> S { emit y } } }";
    let project = Project::with("old.assay", old);
    project.write("new.assay", old.replace("after 5 -> S { emit y }", ""));
    project.run("run new.assay --changed-from old.assay -- ASSAY sim old.assay --serve").exits(1);
}
