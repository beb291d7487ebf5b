//! What `assay run` found, as JSON. The doc comments of the types are copied into the schema.

use serde::Serialize;

use super::VERSION;
use super::protocol::{Fields, Seconds};
use super::suite::write::Test;
use crate::analysis::case::{self, Happening};
use crate::base::{Sources, Span, Verdict};
use crate::runtime::runner::{self, Requirement, Results, TestRun};

/// The verdicts of a suite on a program.
#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub(crate) struct Run<'r> {
    #[cfg_attr(test, schemars(extend("const" = "assay-run")))]
    format: &'static str,
    #[cfg_attr(test, schemars(extend("const" = 1)))]
    version: u32,
    item: &'r str,
    pass: usize,
    fail: usize,
    unresolved: usize,
    tests: Vec<Outcome<'r>>,
    /// The lines of the spec that best explain the failures, likeliest first. A run from a suite
    /// file has none.
    suspects: Vec<Suspect<'r>>,
    /// For tests that are written as pairs, each pair with its worst verdict.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pairs: Vec<Pair<'r>>,
    /// For pairs that come with a machine, its lines that none exercises.
    #[serde(skip_serializing_if = "Option::is_none")]
    unexercised: Option<Vec<Line<'r>>>,
    /// Why passing shows less than it may seem to: the suite is not complete, or was filtered.
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    warnings: &'r [String],
}

#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
struct Pair<'r> {
    name: &'r str,
    doc: Option<&'r str>,
    /// Null if every test stopped before it.
    verdict: Option<&'static str>,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
struct Line<'r> {
    file: &'r str,
    line: usize,
    text: String,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
struct Outcome<'r> {
    name: &'r str,
    #[cfg_attr(test, schemars(extend("enum" = ["pass", "fail", "unresolved"])))]
    verdict: &'static str,
    /// The pair in which it stopped.
    #[serde(skip_serializing_if = "Option::is_none")]
    pair: Option<&'r str>,
    #[serde(skip_serializing_if = "str::is_empty")]
    message: &'r str,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    timeline: Vec<Entry<'r>>,
    /// A shorter test that fails too.
    #[serde(skip_serializing_if = "Option::is_none")]
    reproduction: Option<Test>,
}

/// An input, an output as expected, or (with `expected`) the place of the failure.
#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
struct Entry<'r> {
    time: Seconds,
    dir: &'static str,
    /// Null where nothing came.
    event: Option<&'r str>,
    #[serde(skip_serializing_if = "Fields::is_empty")]
    fields: Fields,
    #[serde(skip_serializing_if = "Option::is_none")]
    expected: Option<&'r str>,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
struct Suspect<'r> {
    file: &'r str,
    line: usize,
    /// The line, or the name of a state that may react where it should not.
    text: String,
    /// From 0 to 1.
    score: f64,
    /// The tests that reach it.
    failed: usize,
    passed: usize,
    /// A single fault there that gives the same failures.
    #[serde(skip_serializing_if = "Option::is_none")]
    fault: Option<&'r str>,
}

impl<'r> Run<'r> {
    pub(crate) fn new(results: &'r Results, warnings: &'r [String], sources: &'r Sources) -> Self {
        let tests = (results.tests.iter().enumerate())
            .map(|(position, test)| Outcome::new(test, results.reproductions.get(&position)));
        let suspects = results.suspects.iter().map(|suspect| Suspect::new(suspect, sources));
        let unexercised = (results.unexercised.as_ref())
            .map(|lines| lines.iter().map(|&span| Line::new(span, sources)).collect());

        Self {
            format: "assay-run",
            version: VERSION,
            item: &results.item,
            pass: results.count(Verdict::Pass),
            fail: results.count(Verdict::Fail),
            unresolved: results.count(Verdict::Unresolved),
            tests: tests.collect(),
            suspects: suspects.collect(),
            pairs: results.requirements().into_iter().map(Pair::new).collect(),
            unexercised,
            warnings,
        }
    }
}

impl<'r> Pair<'r> {
    fn new(Requirement { section, verdict }: Requirement<'r>) -> Self {
        Self {
            name: &section.name,
            doc: section.doc.as_deref(),
            verdict: verdict.map(Verdict::name),
        }
    }
}

impl<'r> Line<'r> {
    fn new(span: Span, sources: &'r Sources) -> Self {
        Self { file: sources.name(span), line: sources.line(span), text: sources.excerpt(span) }
    }
}

impl<'r> Outcome<'r> {
    fn new(test: &'r TestRun, reproduction: Option<&TestRun>) -> Self {
        let TestRun { case, outcome } = test;
        let has_stopped = outcome.verdict != Verdict::Pass;
        let stopped_in = case.section_at(outcome.reached).filter(|_| has_stopped);

        Self {
            name: &case.name,
            verdict: outcome.verdict.name(),
            pair: stopped_in.map(|section| section.name.as_str()),
            message: &outcome.message,
            timeline: outcome.timeline.iter().map(Entry::new).collect(),
            reproduction: reproduction.map(|shorter| Test::new(shorter.case.clone())),
        }
    }
}

impl<'r> Entry<'r> {
    fn new(entry: &'r case::Entry) -> Self {
        let (signal, expected) = match &entry.what {
            Happening::Sent(signal) | Happening::Received(signal) => (Some(signal), None),
            Happening::Wrong { expected, seen } => (seen.as_ref(), Some(expected.as_str())),
        };

        Self {
            time: Seconds(entry.time),
            dir: if entry.is_input() { "in" } else { "out" },
            event: signal.map(|signal| &*signal.event),
            fields: Fields(signal.map(|signal| signal.fields.clone()).unwrap_or_default()),
            expected,
        }
    }
}

impl<'r> Suspect<'r> {
    fn new(suspect: &'r runner::Suspect, sources: &'r Sources) -> Self {
        let Line { file, line, text } = Line::new(suspect.span, sources);
        Self {
            file,
            line,
            text,
            score: (suspect.score * 1e3).round() / 1e3,
            failed: suspect.failed,
            passed: suspect.passed,
            fault: suspect.fault.as_deref(),
        }
    }
}
