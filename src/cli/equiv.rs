//! `assay equiv`

use std::path::PathBuf;

use super::common::{
    Destination, Reading, ReportFormat, Spec, caveat_lines, compile_with, length_of_time,
};
use super::{Status, progress};
use crate::analysis::suite::equivalence::{Equivalence, StepLimit};
use crate::backend::documents;
use crate::backend::documents::equivalence::Document;
use crate::backend::report::comparison;
use crate::base::text::printable;
use crate::base::{Error, IndexSet, Time, limits};
use crate::driver::{comparing, processes};
use crate::runtime::process::compare::{Conclusion, Sampling};
use crate::semantics::lower::process::ProcessOrGraph;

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

/// The result of either kind of comparison, in each form that the command needs.
struct Compared {
    status: Status,
    /// The report for a terminal, without its caveats.
    lines: Vec<String>,
    document: Document,
}

impl Arguments {
    pub(super) fn run(self) -> Result<Status, Error> {
        let specs = compile_with(&self.reading.loader(), &[&self.first, &self.second])?;
        let specs = [&specs[0], &specs[1]];

        // An error in choosing a process is reported by the comparison of processes.
        let are_models =
            specs.iter().all(|spec| matches!(spec.selection.subject(&spec.compilation), Ok(None)));
        let Compared { status, lines, document } =
            if are_models { self.compare_models(specs)? } else { self.compare_processes(specs)? };

        self.write(specs, &lines, document)?;
        Ok(status)
    }

    fn compare_models(&self, specs: [&Spec; 2]) -> Result<Compared, Error> {
        let limit = StepLimit { steps: self.max_steps.min(usize::MAX / 2), flag: "--max-steps" };
        let (equivalence, [first, second]) =
            progress::shown("equiv", || comparing::models(sides(specs), limit))?;

        let status = match equivalence {
            Equivalence::Equivalent { .. } => Status::Done,
            Equivalence::Different { .. } => Status::Finding,
            Equivalence::Undecided(_) => Status::Undecided,
        };
        let lines = describe(&equivalence, &first, &second);
        Ok(Compared { status, lines, document: Document::new(equivalence) })
    }

    fn compare_processes(&self, specs: [&Spec; 2]) -> Result<Compared, Error> {
        let [first_spec, second_spec] = specs;
        let first = process_or_graph(first_spec)?;
        let second = process_or_graph(second_spec)?;
        let names = comparing::names(sides(specs), [first.name(), second.name()]);
        let names = names.each_ref().map(String::as_str);

        let Self { seed, replications, until, .. } = *self;
        let sampling = self.behaviour.then_some(Sampling { seed, replications, until });
        let subjects = [(&first, &first_spec.compilation), (&second, &second_spec.compilation)];
        let found =
            progress::shown("equiv", || processes::compare(subjects, self.max_steps, sampling))?;

        let status = match found.conclusion() {
            Conclusion::Equivalent => Status::Done,
            Conclusion::Different => Status::Finding,
            Conclusion::Undecided => Status::Undecided,
        };
        let lines = comparison::human(&found, names);
        Ok(Compared { status, lines, document: Document::of_processes(found, names) })
    }

    fn write(
        &self,
        specs: [&Spec; 2],
        lines: &[String],
        mut document: Document,
    ) -> Result<(), Error> {
        // Both specs may come from one imported model, whose caveats are to be listed once.
        let mut caveats: IndexSet<String> = document.warnings.drain(..).collect();
        for spec in specs {
            caveats.extend(spec.compilation.caveats());
        }
        document.warnings = caveats.into_iter().collect();

        let inputs = specs.iter().flat_map(|spec| spec.compilation.sources.paths());
        self.destination.write_sparing(inputs, |out| {
            match self.format {
                ReportFormat::Human => {
                    for line in lines {
                        writeln!(out, "{}", printable(line))?;
                    }
                    out.write_all(caveat_lines(&document.warnings).as_bytes())?;
                }
                ReportFormat::Json => documents::write_line(out, &document)?,
            }
            Ok(())
        })
    }
}

fn sides(specs: [&Spec; 2]) -> comparing::Sides<'_> {
    specs.map(|spec| (&spec.selection, &spec.compilation))
}

/// The report on two machines or systems that have these names.
fn describe(equivalence: &Equivalence, first: &str, second: &str) -> Vec<String> {
    match equivalence {
        Equivalence::Equivalent { by_behaviour: true } => {
            vec![format!("equivalent: {first} and {second} answer all inputs at all times alike")]
        }
        Equivalence::Equivalent { by_behaviour: false } => {
            vec![format!("equivalent: {first} and {second} are the same line for line")]
        }
        Equivalence::Undecided(why) => vec![format!("undecided: {why}")],
        Equivalence::Different { inputs, reason, .. } => {
            let when = if inputs.is_empty() {
                "at the start".to_owned()
            } else {
                format!("after {}", inputs.join(", "))
            };
            vec![format!("different: {when}"), format!("  {reason}")]
        }
    }
}

/// The process or graph that one side selects.
fn process_or_graph(spec: &Spec) -> Result<ProcessOrGraph, Error> {
    let Spec { selection, compilation } = spec;

    // If this side has a machine or a system instead, the mistake is the mix of kinds.
    if selection.subject(compilation)?.is_none()
        && let Ok(model) = selection.model(compilation)
    {
        return selection.only_subject(compilation).map_err(|_| {
            Error::new(format!("`{}` cannot be compared with a process or a graph", model.name()))
                .help("give two machines or systems, or two processes or graphs")
        });
    }
    selection.only_subject(compilation)
}
