//! `assay audit`

use std::path::PathBuf;

use super::common::{Destination, Reading, ReportFormat};
use super::{Status, progress, terminal};
use crate::analysis::case::Case;
use crate::analysis::suite::audit::{Audit, Refusal, StepLimit, audit};
use crate::backend::documents;
use crate::backend::documents::suite::Stored;
use crate::backend::report::table::coloured;
use crate::base::meter::{self, Allowance};
use crate::base::text::printable;
use crate::base::{Error, limits};
use crate::driver::{Compilation, files};
use crate::semantics::sim::Network;

/// Check whether a suite, from Assay or another tool, is complete for a machine
#[derive(clap::Args)]
#[command(after_help = "Examples:
  assay audit door.assay door-suite.json
  assay audit server.dot other-tool.txt --extra-states 1")]
pub(super) struct Arguments {
    /// FILE or FILE#Item
    spec: PathBuf,
    /// A suite in JSON, or one test a line with tabs, spaces or commas between its inputs
    suite: PathBuf,
    /// States that an implementation may have beyond the minimal machine's [default: the suite's own, or 0]
    #[arg(long, value_name = "K")]
    extra_states: Option<u16>,
    /// How far to search before giving up as undecided
    #[arg(long, value_name = "N", default_value_t = limits::AUDIT_STEPS)]
    max_steps: u64,
    #[arg(long, value_enum, default_value_t)]
    format: ReportFormat,
    #[command(flatten)]
    reading: Reading,
    #[command(flatten)]
    destination: Destination,
}

impl Arguments {
    pub(super) fn run(self) -> Result<Status, Error> {
        let (selection, compilation) = self.reading.compile(&self.spec)?;
        let network = compilation.network(&selection.model(&compilation)?)?;
        let (text, _) = files::read_text(&self.suite)?;

        // Reading the suite and auditing it share one allowance.
        let mut allowance = Allowance::JOB.raised(self.max_steps, limits::AUDIT_STEPS);
        let start = meter::spent();
        let stored = self.read_suite(text, &network, allowance)?;
        allowance.ticks = allowance.ticks.saturating_sub(meter::spent() - start);

        let extra_states = self.extra_states.unwrap_or(stored.extra_states);
        let found = self.audit(&compilation, &network, &stored.cases, extra_states, allowance)?;

        let document = documents::audit::Document::new(&found, extra_states);
        let text = human_report(&found, document.verdict);
        let inputs = compilation.sources.paths().chain([&*self.suite]);
        self.destination.write_sparing(inputs, |out| match self.format {
            ReportFormat::Human => {
                Ok(out.write_all(self.destination.for_reader(&text).as_bytes())?)
            }
            ReportFormat::Json => Ok(documents::write_indented(out, &document)?),
        })?;
        Ok(found.verdict.into())
    }

    /// Reads the suite in either format. The text may be large, and is freed before the audit.
    fn read_suite(
        &self,
        text: String,
        network: &Network,
        allowance: Allowance,
    ) -> Result<Stored, Error> {
        let file = self.suite.display().to_string();
        let read = || {
            if text.trim_start().starts_with('{') {
                documents::suite::read(&file, &text)
            } else {
                read_lines(&file, &text, network)
            }
        };

        let stored = match progress::shown(&file, || meter::within(allowance, read)) {
            Ok(stored) => stored?,
            Err(exhausted) => {
                return Err(Error::new(format!("`{file}` is too large to audit: {exhausted}"))
                    .help("`--max-steps` raises the budget"));
            }
        };
        if stored.cases.is_empty() {
            terminal::warn(&format!("`{file}` has no tests"));
        }
        Ok(stored)
    }

    /// Audits the tests. If the allowance runs out, the result is undecided.
    fn audit(
        &self,
        compilation: &Compilation,
        network: &Network,
        cases: &[Case],
        extra_states: u16,
        allowance: Allowance,
    ) -> Result<Audit, Error> {
        let file = self.suite.display().to_string();
        let limit = StepLimit { steps: self.max_steps, flag: "--max-steps" };
        let job = || {
            // The tests stay in memory throughout, so they count against the allowance.
            meter::keep(cases.iter().map(Case::bytes).sum());
            audit(network, cases, extra_states.into(), limit, &compilation.sources)
        };

        match progress::shown(&file, || meter::within(allowance, job)) {
            Ok(Ok(found)) => Ok(found),
            Err(exhausted) => Ok(Audit::cut_short(exhausted, limit)),
            Ok(Err(Refusal::Fault(fault))) => {
                Err(compilation.error(format!("cannot audit `{file}`"), &[*fault]))
            }
            Ok(Err(Refusal::WrongTest(position, why))) => {
                let spec = network.model.name();
                let test = &cases[position].name;
                Err(Error::new(format!("{file}: `{spec}` itself does not pass `{test}`: {why}"))
                    .help("mend the test, or name the spec that it was made from"))
            }
        }
    }
}

/// The report for a terminal. `verdict` is the word that it starts with.
fn human_report(found: &Audit, verdict: &str) -> String {
    let mut text = format!("{}: {}\n", coloured(found.verdict, verdict), printable(&found.summary));
    for detail in &found.details {
        text += &format!("  {}\n", printable(detail));
    }
    if let Some(inputs) = &found.inputs {
        let line = format!("these inputs show it: {}", inputs.join(", "));
        text += &format!("  {}\n", printable(&line));
    }
    text
}

/// Reads a suite that has one test a line. It has only inputs, so it expects what the model answers.
fn read_lines(file: &str, text: &str, network: &Network) -> Result<Stored, Error> {
    let mut cases = Vec::new();
    documents::lines::read(file, text, &network.model, |number, script| {
        let case = Case::of_script(format!("line {number}"), &script, network).map_err(|halt| {
            Error::new(format!("{file}:{number}: {}", halt.into_diagnostic(network).message))
                .help("leave out the test, or mend the spec")
        })?;
        cases.push(case);
        Ok(())
    })?;
    Ok(Stored { cases, ..Stored::default() })
}
