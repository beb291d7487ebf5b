//! `assay equiv`

use std::path::PathBuf;

use super::common::{Destination, Reading, ReportFormat, length_of_time};
use super::{Status, progress};
use crate::analysis::suite::equivalence::Equivalence;
use crate::backend::documents;
use crate::backend::report::comparison;
use crate::base::text::printable;
use crate::base::{Error, IndexSet, Time, limits};
use crate::driver::{Compilation, Selection, comparing, processes};
use crate::runtime::process::compare::{Sampling, Verdict};

/// Compare two machines or systems by their behaviour, or two processes or graphs by their events
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  assay equiv tls.assay#Server learned.dot\n  assay equiv student.alp reference.assay"
)]
pub(super) struct Arguments {
    /// FILE or FILE#Item
    first: PathBuf,
    /// The same, for the reference
    second: PathBuf,
    /// How far to search before giving up as undecided
    #[arg(long, value_name = "N", default_value_t = limits::EQUIVALENCE_STEPS)]
    max_steps: usize,
    /// Run processes or graphs that differ in structure, and compare what leaves their sinks
    #[arg(long, alias = "behavior")]
    behaviour: bool,
    /// With --behaviour, the length of a run [default: some 50,000 events]
    #[arg(long, value_name = "TIME", value_parser = length_of_time, requires = "behaviour")]
    until: Option<Time>,
    /// With --behaviour, the number of runs of each model
    #[arg(long, value_name = "N", default_value_t = 40, requires = "behaviour", value_parser = clap::value_parser!(u64).range(10..=100_000))]
    replications: u64,
    /// With --behaviour, which random numbers to take
    #[arg(long, value_name = "N", default_value_t = 0, requires = "behaviour")]
    seed: u64,
    #[arg(long, value_enum, default_value_t)]
    format: ReportFormat,
    #[command(flatten)]
    reading: Reading,
    #[command(flatten)]
    destination: Destination,
}

impl Arguments {
    pub(super) fn run(self) -> Result<Status, Error> {
        let sides = self.reading.compile_each([&self.first, &self.second])?;
        if sides.iter().any(|(it, compilation)| !matches!(it.subject(compilation), Ok(None))) {
            return self.processes(&sides);
        }
        let (equivalence, names) = progress::shown("equiv", || {
            comparing::models(both(&sides), (self.max_steps.min(usize::MAX / 2), "--max-steps"))
        })?;
        let (status, lines) = match &equivalence {
            Equivalence::Equivalent { by_behaviour: true } => (
                Status::Done,
                vec![format!(
                    "equivalent: {} and {} answer all inputs at all times alike",
                    names[0], names[1]
                )],
            ),
            Equivalence::Equivalent { .. } => (
                Status::Done,
                vec![format!(
                    "equivalent: {} and {} are the same line for line",
                    names[0], names[1]
                )],
            ),
            Equivalence::Undecided(why) => (Status::Undecided, vec![format!("undecided: {why}")]),
            Equivalence::Different { inputs, reason, .. } => {
                let when = if inputs.is_empty() {
                    "at the start".to_owned()
                } else {
                    format!("after {}", inputs.join(", "))
                };
                (Status::Finding, vec![format!("different: {when}"), format!("  {reason}")])
            }
        };
        self.write(&sides, &lines, documents::equivalence::Document::new(equivalence))?;
        Ok(status)
    }

    fn processes(&self, sides: &[(Selection, Compilation)]) -> Result<Status, Error> {
        let subject = |(selection, compilation): &(Selection, Compilation)| {
            if selection.subject(compilation)?.is_none()
                && let Ok(model) = selection.model(compilation)
            {
                return selection.only_subject(compilation).map_err(|_| {
                    Error::new(format!(
                        "`{}` cannot be compared with a process or a graph",
                        model.name()
                    ))
                    .help("give two machines or systems, or two processes or graphs")
                });
            }
            selection.only_subject(compilation)
        };
        let subjects = [subject(&sides[0])?, subject(&sides[1])?];
        let names =
            comparing::names(both(sides), subjects.each_ref().map(|subject| subject.name()));
        let names = names.each_ref().map(String::as_str);
        let Self { seed, replications, until, .. } = *self;
        let sampling = self.behaviour.then_some(Sampling { seed, replications, until });
        let found = progress::shown("equiv", || {
            processes::compare(
                [0, 1].map(|it| (&subjects[it], &sides[it].1)),
                self.max_steps,
                sampling,
            )
        })?;
        let status = match found.verdict() {
            Verdict::Equivalent => Status::Done,
            Verdict::Different => Status::Finding,
            Verdict::Undecided => Status::Undecided,
        };
        let lines = comparison::human(&found, names);
        self.write(sides, &lines, documents::equivalence::Document::of_processes(found, names))?;
        Ok(status)
    }

    fn write(
        &self,
        sides: &[(Selection, Compilation)],
        lines: &[String],
        mut document: documents::equivalence::Document,
    ) -> Result<(), Error> {
        let inputs = sides.iter().flat_map(|(_, compilation)| compilation.sources.paths());
        let imported = sides.iter().flat_map(|(_, it)| it.caveats());
        let caveats: IndexSet<String> = document.warnings.drain(..).chain(imported).collect();
        let repeated: Vec<String> = caveats.iter().map(|it| format!("caveat: {it}")).collect();
        document.warnings = caveats.into_iter().collect();
        self.destination.write_sparing(inputs, |out| match self.format {
            ReportFormat::Human => Ok(lines
                .iter()
                .chain(&repeated)
                .try_for_each(|line| writeln!(out, "{}", printable(line)))?),
            ReportFormat::Json => Ok(documents::write_line(out, &document)?),
        })
    }
}

fn both(sides: &[(Selection, Compilation)]) -> comparing::Sides<'_> {
    [0, 1].map(|side| (&sides[side].0, &sides[side].1))
}
