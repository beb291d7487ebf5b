//! `assay mutate`

use std::path::PathBuf;
use std::slice;

use super::common::{Destination, Reading, ReportFormat};
use super::generate::choice::Tuning;
use super::{Status, progress, terminal};
use crate::analysis::suite::Method;
use crate::analysis::suite::mutation::{Scores, score};
use crate::backend::documents;
use crate::backend::report::mutation;
use crate::base::{Diagnostic, Error, Time};
use crate::driver::wording::COMMAND_LINE;
use crate::semantics::sim::Network;

/// Seed faults in a model, and score each test method by how many its suite finds
#[derive(clap::Args)]
#[command(after_help = "Example:\n  assay mutate worker.assay --method tree,wp,auto")]
pub(super) struct Arguments {
    /// FILE or FILE#Item
    spec: PathBuf,
    /// The methods to score, each on its own [default: all that suit the model]
    #[arg(long, value_enum, value_delimiter = ',', hide_possible_values = true)]
    method: Vec<Method>,
    #[command(flatten)]
    tuning: Tuning,
    #[arg(long, value_enum, default_value_t)]
    format: ReportFormat,
    #[command(flatten)]
    reading: Reading,
    #[command(flatten)]
    destination: Destination,
}

/// The methods that are scored unless `--method` names some.
const DEFAULT_METHODS: [Method; 9] = [
    Method::States,
    Method::Tree,
    Method::Tour,
    Method::Mcdc,
    Method::Partition,
    Method::W,
    Method::Wp,
    Method::Hsi,
    Method::Auto,
];

impl Arguments {
    pub(super) fn run(self) -> Result<Status, Error> {
        let (selection, compilation) = self.reading.compile(&self.spec)?;
        let model = selection.model(&compilation)?;
        let name = model.name().as_str();
        let sources = &compilation.sources;
        let failed = |fault: &Diagnostic| {
            compilation.error(format!("cannot mutate `{}`", model.name()), slice::from_ref(fault))
        };

        let network = Network::new(&model).map_err(|fault| failed(&fault))?;
        let options = self.tuning.options(&self.methods(&network), Time::ZERO);
        let scores = progress::shown(name, || score(&network, sources, &options, COMMAND_LINE))
            .map_err(|fault| failed(&fault))?;

        if let Some(fault) = fault_if_none_scored(&scores) {
            return Err(failed(fault));
        }
        if let Some(exhausted) = scores.cut_short {
            terminal::warn(&format!(
                "{exhausted}, so the scores are of a smaller sample; `--method` takes fewer methods, and `--max-cost` raises the budget"
            ));
        }

        self.destination.write(&compilation, |out| match self.format {
            ReportFormat::Human => {
                let text = mutation::human(name, &scores, sources);
                Ok(out.write_all(text.as_bytes())?)
            }
            ReportFormat::Json => {
                let document = documents::mutation::Document::new(name, &scores, sources);
                Ok(documents::write_indented(out, &document)?)
            }
        })?;
        Ok(Status::Done)
    }

    /// The methods that were named, or else those that have something to cover in this model.
    fn methods(&self, network: &Network) -> Vec<Method> {
        if !self.method.is_empty() {
            return self.method.clone();
        }

        let machines = network.machines();
        let has_guards =
            machines.iter().flat_map(|machine| machine.lines()).any(|line| line.guard.is_some());
        let has_partitions = machines.iter().any(|machine| !machine.partitions.is_empty());
        DEFAULT_METHODS
            .into_iter()
            .filter(|method| match method {
                Method::Mcdc => has_guards,
                Method::Partition => has_partitions,
                _ => true,
            })
            .collect()
    }
}

/// Why the first method has no suite, if no method has one. Otherwise the report has something to
/// show, and the command does not fail.
fn fault_if_none_scored<'s>(scores: &'s Scores<'_>) -> Option<&'s Diagnostic> {
    if scores.methods.iter().any(|(_, score)| score.is_ok()) {
        return None;
    }

    let (_, first) = scores.methods.first()?;
    first.as_ref().err().map(Box::as_ref)
}
