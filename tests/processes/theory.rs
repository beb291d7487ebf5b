//! Long runs against the formulas of queueing theory.

use crate::Project;

/// The figures of a process, as `block.figure`, from the summary of one long run.
fn figures(blocks: &str) -> impl Fn(&str) -> f64 + use<> {
    let project = Project::with("a.assay", format!("process P {{ {blocks} }}"));
    let outcome = project.run("sim a.assay --until 150000 --quiet");
    outcome.exits(0);
    move |name| {
        let (block, figure) = name.split_once('.').unwrap();
        let line = outcome
            .stderr
            .lines()
            .find_map(|line| line.trim().strip_prefix(&format!("{block} ")))
            .unwrap();
        let text =
            line.trim().split(", ").find_map(|it| it.strip_prefix(&format!("{figure} "))).unwrap();
        let number: f64 = text.replace([',', 's', '%'], "").parse().unwrap();
        if text.ends_with('%') { number / 100.0 } else { number }
    }
}

/// One arrival a second, to these servers.
fn station(service: &str) -> impl Fn(&str) -> f64 + use<> {
    figures(&format!(
        "block in: source(exponential(rate = 1)) block work: service({service}) block out: sink connect in -> work -> out"
    ))
}

#[track_caller]
fn near(found: f64, wanted: f64, share: f64) {
    assert!((found - wanted).abs() <= share * wanted, "{found} is not near {wanted}");
}

#[test]
fn m_m_1() {
    let figure = station("exponential(mean = 0.6)");
    let load = 0.6;
    near(figure("work.utilisation"), load, 0.015);
    near(figure("work.length"), load * load / (1.0 - load), 0.05);
    near(figure("work.wait"), load * load / (1.0 - load), 0.05);
    near(figure("out.time_in_system"), load / (1.0 - load), 0.035);
}

#[test]
fn m_m_c() {
    let figure = station("exponential(mean = 2), servers = 3");
    // Erlang's C formula for a load of 2 on 3 servers, in the sum of 2^k / k!.
    let waiting = 8.0 / 6.0 * 3.0;
    let wait = waiting / (1.0 + 2.0 + 2.0 + waiting) / (3.0 / 2.0 - 1.0);
    near(figure("work.utilisation"), 2.0 / 3.0, 0.015);
    near(figure("work.wait"), wait, 0.07);
    near(figure("out.time_in_system"), wait + 2.0, 0.03);
}

#[test]
fn m_m_1_k() {
    let figure = station("exponential(mean = 1.25), queue = 3");
    let weights = [0, 1, 2, 3, 4].map(|inside| 1.25f64.powi(inside));
    let shares = weights.map(|weight| weight / weights.iter().sum::<f64>());
    let inside: f64 = shares.iter().zip(0..).map(|(share, count)| share * f64::from(count)).sum();
    near(figure("in.dropped") / figure("in.count"), shares[4], 0.03);
    near(figure("work.utilisation"), 1.0 - shares[0], 0.01);
    near(figure("out.time_in_system"), inside / (1.0 - shares[4]), 0.02);
}

#[test]
fn m_g_1_by_pollaczek_and_khinchine() {
    // Each with the mean 0.5, and its variance.
    let times = [
        ("0.5", 0.0),
        ("uniform(min = 0, max = 1)", 1.0 / 12.0),
        ("triangular(min = 0, mode = 0.3, max = 1.2)", (0.09 + 1.44 - 0.36) / 18.0),
        ("normal(mean = 0.5, sd = 0.125)", 1.0 / 64.0),
    ];
    for (time, variance) in times {
        near(station(time)("work.wait"), 0.25 + variance, 0.04);
    }
}

#[test]
fn a_jackson_network_with_rework() {
    let figure = figures(
        "block in: source(exponential(rate = 1))
         block work: service(exponential(mean = 0.4))
         block test: branch([0.25, 0.75])
         block mend: service(exponential(mean = 1))
         block out: sink
         connect in -> work -> test  connect test[0] -> mend -> work  connect test[1] -> out",
    );
    let loads = [0.4 / 0.75, 0.25 / 0.75];
    near(figure("work.utilisation"), loads[0], 0.015);
    near(figure("mend.utilisation"), loads[1], 0.03);
    near(figure("out.time_in_system"), loads.iter().map(|load| load / (1.0 - load)).sum(), 0.04);
}

#[test]
fn two_machines_with_no_buffer_between() {
    let figure = figures(
        "block in: source(1) block stock: queue
         block a: delay(exponential(mean = 1)) block b: delay(exponential(mean = 1)) block out: sink
         connect in -> stock -> a -> b -> out",
    );
    // Starved, both at work, and blocked are equally likely.
    near(figure("out.count") / 150_000.0, 2.0 / 3.0, 0.01);
    near(figure("a.blocked"), 1.0 / 3.0, 0.03);
}

#[test]
fn delays_that_share_a_queue_are_its_servers() {
    let figure = figures(
        "block in: source(exponential(rate = 1)) block line: queue block out: sink
         block a: delay(exponential(mean = 1)) block b: delay(exponential(mean = 1))
         connect in -> line  connect line -> a -> out  connect line -> b -> out",
    );
    near(figure("line.wait"), 1.0 / 3.0, 0.06);
    near(figure("a.count"), figure("b.count"), 0.02);
}
