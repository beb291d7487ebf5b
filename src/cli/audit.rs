//! `assay audit`

use std::path::PathBuf;

use super::common::{Destination, Reading, ReportFormat};
use super::{Status, progress};
use crate::analysis::case::Case;
use crate::analysis::suite::audit::{Audit, Refusal, StepLimit, audit};
use crate::backend::documents;
use crate::backend::documents::suite::Stored;
use crate::backend::report::table::coloured;
use crate::base::text::printable;
use crate::base::{Error, Verdict, limits, meter};
use crate::driver::files;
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
        let (network, file) = (
            compilation.network(&selection.model(&compilation)?)?,
            self.suite.display().to_string(),
        );
        let (text, _) = files::read_text(&self.suite)?;
        let allowance = meter::Allowance::JOB.raised(self.max_steps, limits::AUDIT_STEPS);
        let start = meter::spent();

        let read = || match text.trim_start().starts_with('{') {
            true => documents::suite::read(&file, &text),
            false => read_lines(&file, &text, &network),
        };
        let stored =
            progress::shown(&file, || meter::within(allowance, read)).map_err(|exhausted| {
                Error::new(format!("`{file}` is too large to audit: {exhausted}"))
                    .help("`--max-steps` raises the budget")
            })??;
        drop(text);

        if stored.cases.is_empty() {
            super::terminal::warn(&format!("`{file}` has no tests"));
        }
        let extra_states = self.extra_states.unwrap_or(stored.extra_states);
        let ticks = allowance.ticks.saturating_sub(meter::spent() - start);
        let limit = StepLimit { steps: self.max_steps, flag: "--max-steps" };
        let job = || {
            meter::keep(stored.cases.iter().map(Case::bytes).sum());
            audit(&network, &stored.cases, extra_states.into(), limit, &compilation.sources)
        };
        let found =
            progress::shown(&file, || meter::within(meter::Allowance { ticks, ..allowance }, job))
                .unwrap_or_else(|exhausted| Ok(Audit::cut_short(exhausted, limit)))
                .map_err(|refusal| match refusal {
                    Refusal::Fault(fault) => {
                        compilation.error(format!("cannot audit `{file}`"), &[*fault])
                    }
                    Refusal::WrongTest(position, why) => {
                        let (spec, test) = (network.model.name(), &stored.cases[position].name);
                        Error::new(format!("{file}: `{spec}` itself does not pass `{test}`: {why}"))
                            .help("mend the test, or name the spec that it was made from")
                    }
                })?;
        let document = documents::audit::Document::new(&found, extra_states);
        let shown = found
            .inputs
            .iter()
            .map(|inputs| format!("these inputs show it: {}", inputs.join(", ")));
        let lines = found
            .details
            .iter()
            .cloned()
            .chain(shown)
            .map(|line| format!("  {}\n", printable(&line)));
        let text = format!(
            "{}: {}\n{}",
            coloured(found.verdict, document.verdict),
            printable(&found.summary),
            lines.collect::<String>()
        );
        self.destination.write_sparing(
            compilation.sources.paths().chain([&*self.suite]),
            |out| {
                Ok(match self.format {
                    ReportFormat::Human => {
                        out.write_all(self.destination.for_reader(&text).as_bytes())
                    }
                    ReportFormat::Json => documents::write_indented(out, &document),
                }?)
            },
        )?;
        Ok(match found.verdict {
            Verdict::Pass => Status::Done,
            Verdict::Fail => Status::Finding,
            Verdict::Unresolved => Status::Undecided,
        })
    }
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
