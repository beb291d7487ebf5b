//! The comparison of two processes or graphs, for people.

use super::table::aligned;
use crate::base::IndexSet;
use crate::base::text::{counted, listed_names, printable};
use crate::runtime::process::compare::{
    Comparison, Contrast, Difference, Mapping, Sample, Structure, Verdict,
};

/// Lines past this many are left to the JSON.
const SHOWN: usize = 40;
const LONGER: &str = "make the runs longer with `--until`";

/// What the verdict rests on, in one sentence. `names` are in backticks.
pub(crate) fn reason(comparison: &Comparison, [own, other]: [&str; 2]) -> String {
    match (&comparison.structure, &comparison.behaviour) {
        (_, Some(sample)) if sample.contrasts.is_empty() => {
            format!("{own} and {other} have no sinks, and no events of the same name, to compare")
        }
        (_, Some(sample)) => {
            let runs = format!("{} of {}", counted(sample.replications, "run"), sample.until);
            match sample.differs() {
                true => format!(
                    "what leaves {own} and {other} differs, in {runs} on common random numbers"
                ),
                false if sample.contrasts.iter().all(|it| it.detectable.is_none()) => format!(
                    "too little left the sinks of {own} and {other} to compare them, in {runs}; {LONGER}"
                ),
                false => format!(
                    "{runs} on common random numbers show no difference in what leaves {own} and {other}{}",
                    starved(sample).unwrap_or_default()
                ),
            }
        }
        (Structure::Same { mapping, breaks_ties_alike, .. }, _) => format!(
            "{own} and {other} have the same event graph, of {}, {} and {}{}",
            counted(mapping.events.len(), "event"),
            counted(mapping.edges.len(), "edge"),
            counted(mapping.variables.len(), "variable"),
            if *breaks_ties_alike {
                ""
            } else {
                ", but may take simultaneous events in another order"
            }
        ),
        (Structure::Different { differences, .. }, _) => {
            format!(
                "{own} has {} from the reference, {other}",
                counted(differences.len(), "difference")
            )
        }
        (Structure::Undecided(why), _) => why.clone(),
    }
}

/// A clause about the sinks that too little left, if there are any.
fn starved(sample: &Sample) -> Option<String> {
    let starved = sample.contrasts.iter().filter(|contrast| contrast.detectable.is_none());
    let names: IndexSet<_> = starved.filter_map(|it| it.sinks.iter().flatten().next()).collect();
    (!names.is_empty())
        .then(|| format!(", but too little left {} to tell; {LONGER}", listed_names(names, "and")))
}

pub(crate) fn verdict(comparison: &Comparison) -> &'static str {
    match comparison.verdict() {
        Verdict::Equivalent => "equivalent",
        Verdict::Different => "different",
        Verdict::Undecided => "undecided",
    }
}

pub(crate) fn human(comparison: &Comparison, names: [&str; 2]) -> Vec<String> {
    let mut lines = vec![
        printable(&format!("{}: {}", verdict(comparison), reason(comparison, names))).into_owned(),
    ];
    if let Some(sample) = comparison.behaviour.as_ref().filter(|it| !it.contrasts.is_empty()) {
        lines.extend(contrasts(sample));
    }
    match &comparison.structure {
        Structure::Same { mapping, .. } => lines.extend(indented(pairs(mapping))),
        Structure::Different { differences, .. } => {
            lines.extend(comparison.behaviour.as_ref().map(|_| "in structure:".to_owned()));
            let message = |it: &Difference| printable(&it.message).into_owned();
            lines.extend(indented(differences.iter().map(message).collect()));
        }
        Structure::Undecided(_) => {}
    }
    lines
}

fn indented(mut lines: Vec<String>) -> Vec<String> {
    if lines.len() > SHOWN + 1 {
        let more = lines.split_off(SHOWN).len();
        lines.push(format!("... and {more} more, which `--format json` lists"));
    }
    lines.into_iter().map(|line| format!("  {line}")).collect()
}

fn pairs(mapping: &Mapping) -> Vec<String> {
    let row = |[own, other]: [String; 2]| vec![own, "=".into(), other];
    let rows: Vec<_> = match mapping.blocks.is_empty() {
        true => mapping.events.iter().chain(&mapping.variables).cloned().map(row).collect(),
        false => mapping
            .blocks
            .iter()
            .map(|pair| row(pair.each_ref().map(|names| names.join(", "))))
            .collect(),
    };
    aligned(0, &rows)
}

fn contrasts(sample: &Sample) -> Vec<String> {
    let differs = sample.differs();
    let row = |contrast: &Contrast| {
        let Contrast { sinks, figure, unit, means, margin, detectable, .. } = contrast;
        let sinks = sinks.each_ref().map(|sink| sink.as_deref().unwrap_or("(none)"));
        let last = match detectable {
            _ if differs => format!("{} ± {}", unit.show(means[0] - means[1]), unit.show(*margin)),
            None => "unknown: too little left".into(),
            Some(least) if *least < 1e-6 * means[0].max(1.0) => "any: every run agrees".into(),
            Some(least) => unit.show(*least),
        };
        let sink = if sinks[0] == sinks[1] { sinks[0].into() } else { sinks.join(" / ") };
        vec![sink, figure.to_string(), unit.show(means[0]), unit.show(means[1]), last]
    };
    let heading = [
        "sink",
        "figure",
        "here",
        "reference",
        if differs { "difference" } else { "would have caught" },
    ];
    let shown = sample.contrasts.iter().filter(|contrast| contrast.differs == differs);
    let rows: Vec<_> =
        [heading.map(String::from).to_vec()].into_iter().chain(shown.map(row)).collect();
    let mut lines = indented(aligned(0, &rows));
    if !differs && sample.contrasts.iter().all(|it| it.detectable.is_none()) {
        return lines;
    }
    lines.push(match differs {
        true => format!("  the intervals hold together with {}% confidence (seed {})", 100.0 - Sample::ALPHA * 100.0, sample.seed),
        false => format!(
            "  a mean that differs by so much is caught {}% of the time (seed {}); what is too rare to come up, or comes after {}, is not",
            Sample::POWER * 100.0,
            sample.seed,
            sample.until
        ),
    });
    lines
}
