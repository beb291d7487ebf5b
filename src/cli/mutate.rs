//! `assay mutate`

use std::path::PathBuf;

use super::common::{Destination, Reading, ReportFormat};
use super::gen_tests::Tuning;
use super::{Status, progress, terminal};
use crate::analysis::suite;
use crate::analysis::suite::Method;
use crate::backend::documents;
use crate::backend::report::mutation;
use crate::base::{Error, Time};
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

impl Arguments {
    pub(super) fn run(self) -> Result<Status, Error> {
        let (selection, compilation) = self.reading.compile(&self.spec)?;
        let (model, sources) = (selection.model(&compilation)?, &compilation.sources);
        let failed = |fault: &crate::base::Diagnostic| {
            compilation
                .error(format!("cannot mutate `{}`", model.name()), std::slice::from_ref(fault))
        };
        let network = Network::new(&model).map_err(|fault| failed(&fault))?;
        let machines = network.machines();
        let suits = |method: &Method| match method {
            Method::Mcdc => {
                machines.iter().flat_map(|machine| machine.lines()).any(|line| line.guard.is_some())
            }
            Method::Partition => machines.iter().any(|machine| !machine.partitions.is_empty()),
            _ => true,
        };
        let all = [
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
        let methods = if self.method.is_empty() {
            all.into_iter().filter(suits).collect()
        } else {
            self.method.clone()
        };

        let options = self.tuning.options(&methods, Time::ZERO);
        let scores = progress::shown(model.name().as_str(), || {
            suite::mutation::score(&network, sources, &options, COMMAND_LINE)
        })
        .map_err(|fault| failed(&fault))?;
        if let Some(Err(fault)) =
            scores.methods.iter().map(|(_, score)| score).min_by_key(|score| score.is_err())
        {
            return Err(failed(fault));
        }
        if let Some(exhausted) = scores.cut_short {
            terminal::warn(&format!(
                "{exhausted}, so the scores are of a smaller sample; `--method` takes fewer methods, and `--max-cost` raises the budget"
            ));
        }

        self.destination.write(&compilation, |out| match self.format {
            ReportFormat::Human => Ok(
                out.write_all(mutation::human(model.name().as_str(), &scores, sources).as_bytes())?
            ),
            ReportFormat::Json => Ok(documents::write_indented(
                out,
                &documents::mutation::Document::new(model.name().as_str(), &scores, sources),
            )?),
        })?;
        Ok(Status::Done)
    }
}
