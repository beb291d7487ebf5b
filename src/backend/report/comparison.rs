//! The comparison of two processes or graphs, for people.

use super::table::{aligned, row};
use crate::base::IndexSet;
use crate::base::text::{counted, listed_names, printable};
use crate::runtime::process::compare::{
    Comparison, Conclusion, Contrast, Mapping, Sample, Structure,
};

/// Lines past this many are left to the JSON.
const MAX_LINES: usize = 40;
const RUN_LONGER: &str = "make the runs longer with `--until`";

/// The lines of the report. `names` are those of the model and of the reference, in backticks.
pub(crate) fn human(comparison: &Comparison, names: [&str; 2]) -> Vec<String> {
    let headline = format!("{}: {}", verdict(comparison), reason(comparison, names));
    let mut lines = vec![printable(&headline).into_owned()];

    if let Some(sample) = &comparison.behaviour
        && !sample.contrasts.is_empty()
    {
        lines.extend(indented(contrast_table(sample)));
        lines.extend(how_sure(sample));
    }

    match &comparison.structure {
        Structure::Same { mapping, .. } => lines.extend(indented(mapping_table(mapping))),
        Structure::Different { differences, .. } => {
            if comparison.behaviour.is_some() {
                lines.push("in structure:".to_owned());
            }
            let messages = differences.iter().map(|difference| printable(&difference.message));
            lines.extend(indented(messages.map(String::from).collect()));
        }
        Structure::Undecided(_) => {}
    }
    lines
}

pub(crate) fn verdict(comparison: &Comparison) -> &'static str {
    match comparison.conclusion() {
        Conclusion::Equivalent => "equivalent",
        Conclusion::Different => "different",
        Conclusion::Undecided => "undecided",
    }
}

/// What the verdict rests on, in one sentence. The names are in backticks.
pub(crate) fn reason(comparison: &Comparison, [own, other]: [&str; 2]) -> String {
    // The models are run only if their structure proves nothing, and then the runs decide.
    if let Some(sample) = &comparison.behaviour {
        return reason_from_runs(sample, own, other);
    }

    match &comparison.structure {
        Structure::Same { mapping, breaks_ties_alike, .. } => {
            let mut reason = format!(
                "{own} and {other} have the same event graph, of {}, {} and {}",
                counted(mapping.events.len(), "event"),
                counted(mapping.edges.len(), "edge"),
                counted(mapping.variables.len(), "variable"),
            );
            if !breaks_ties_alike {
                reason += ", but may take simultaneous events in another order";
            }
            reason
        }
        Structure::Different { differences, .. } => {
            let differences = counted(differences.len(), "difference");
            format!("{own} has {differences} from the reference, {other}")
        }
        Structure::Undecided(why) => why.clone(),
    }
}

/// What the runs show, in words. Where they were too short to show a difference, it says so, since
/// finding none is then no evidence.
fn reason_from_runs(sample: &Sample, own: &str, other: &str) -> String {
    if sample.contrasts.is_empty() {
        return format!(
            "{own} and {other} have no sinks, and no events of the same name, to compare"
        );
    }

    let runs = format!("{} of {}", counted(sample.replications, "run"), sample.until);
    if sample.differs() {
        return format!(
            "what leaves {own} and {other} differs, in {runs} on common random numbers"
        );
    }
    if could_detect_nothing(sample) {
        return format!(
            "too little left the sinks of {own} and {other} to compare them, in {runs}; {RUN_LONGER}"
        );
    }

    let mut reason = format!(
        "{runs} on common random numbers show no difference in what leaves {own} and {other}"
    );
    let starved = starved_sinks(sample);
    if !starved.is_empty() {
        let sinks = listed_names(starved, "and");
        reason += &format!(", but too little left {sinks} to tell; {RUN_LONGER}");
    }
    reason
}

/// Whether the runs gave too little data for every one of the figures.
fn could_detect_nothing(sample: &Sample) -> bool {
    sample.contrasts.iter().all(|contrast| contrast.detectable.is_none())
}

/// The sinks that too little has left for some figure to be compared.
fn starved_sinks(sample: &Sample) -> IndexSet<&String> {
    let starved = sample.contrasts.iter().filter(|contrast| contrast.detectable.is_none());
    starved.filter_map(|contrast| contrast.sinks.iter().flatten().next()).collect()
}

/// Indents a list, and cuts a long one short.
fn indented(mut lines: Vec<String>) -> Vec<String> {
    if lines.len() > MAX_LINES + 1 {
        let more = lines.len() - MAX_LINES;
        lines.truncate(MAX_LINES);
        lines.push(format!("... and {more} more, which `--format json` lists"));
    }
    lines.into_iter().map(|line| format!("  {line}")).collect()
}

/// What stands for what: the blocks of two processes, or else the events and the variables.
fn mapping_table(mapping: &Mapping) -> Vec<String> {
    let mut rows = Vec::new();
    if mapping.blocks.is_empty() {
        for [own, other] in mapping.events.iter().chain(&mapping.variables) {
            rows.push(row(&[own, "=", other]));
        }
    } else {
        for [own, other] in &mapping.blocks {
            rows.push(row(&[&own.join(", "), "=", &other.join(", ")]));
        }
    }
    aligned(0, &rows)
}

/// The figures that differ. If none does, all of them, each with what the runs would have caught.
fn contrast_table(sample: &Sample) -> Vec<String> {
    let differs = sample.differs();
    let last_heading = if differs { "difference" } else { "would have caught" };

    let mut rows = vec![row(&["sink", "figure", "here", "reference", last_heading])];
    let shown = sample.contrasts.iter().filter(|contrast| contrast.differs == differs);
    rows.extend(shown.map(contrast_row));
    aligned(0, &rows)
}

fn contrast_row(contrast: &Contrast) -> Vec<String> {
    /// A detectable difference below this share of the mean is only rounding.
    const NEGLIGIBLE: f64 = 1e-6;

    let [own, other] = contrast.sinks.each_ref().map(|sink| sink.as_deref().unwrap_or("(none)"));
    let sink = if own == other { own.to_owned() } else { format!("{own} / {other}") };

    let unit = &contrast.unit;
    let [here, reference] = contrast.means;
    let last = if contrast.differs {
        format!("{} ± {}", unit.show(here - reference), unit.show(contrast.margin))
    } else {
        match contrast.detectable {
            None => "unknown: too little left".into(),
            Some(least) if least < NEGLIGIBLE * here.max(1.0) => "any: every run agrees".into(),
            Some(least) => unit.show(least),
        }
    };
    vec![sink, contrast.figure.to_string(), unit.show(here), unit.show(reference), last]
}

/// The line below the table, with the confidence or the power of the test.
fn how_sure(sample: &Sample) -> Option<String> {
    let Sample { seed, until, .. } = sample;
    if sample.differs() {
        let confidence = 100.0 - Sample::ALPHA * 100.0;
        Some(format!("  the intervals hold together with {confidence}% confidence (seed {seed})"))
    } else if could_detect_nothing(sample) {
        None
    } else {
        let power = Sample::POWER * 100.0;
        Some(format!(
            "  a mean that differs by so much is caught {power}% of the time (seed {seed}); \
             what is too rare to come up, or comes after {until}, is not"
        ))
    }
}
