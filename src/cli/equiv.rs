//! `assay equiv`

use std::path::PathBuf;

use super::Status;
use super::common::{Destination, Reading};
use crate::base::text::printable;
use crate::base::{Error, limits};
use crate::emit::json;
use crate::suite::equivalence::{Equivalence, compare};

/// Compare two machines or systems by their behaviour
#[derive(clap::Args)]
#[command(after_help = "Example:\n  assay equiv tls.assay#Server learned.dot")]
pub(super) struct Arguments {
    /// FILE or FILE#Item
    first: PathBuf,
    second: PathBuf,
    /// How far to search before giving up as undecided
    #[arg(long, value_name = "N", default_value_t = limits::EQUIVALENCE_STEPS)]
    max_steps: usize,
    #[arg(long, value_enum, default_value_t)]
    format: super::common::ReportFormat,
    #[command(flatten)]
    reading: Reading,
    #[command(flatten)]
    destination: Destination,
}

impl Arguments {
    pub(super) fn run(self) -> Result<Status, Error> {
        let sides = self.reading.compile_each([&self.first, &self.second])?;
        let models = [sides[0].0.model(&sides[0].1)?, sides[1].0.model(&sides[1].1)?];
        let names = match models[0].name().text == models[1].name().text {
            true => [&self.first, &self.second].map(|spec| format!("`{}`", spec.display())),
            false => models.each_ref().map(|model| format!("`{}`", model.name())),
        };
        let equivalence =
            compare(models.each_ref(), [&names[0], &names[1]], self.max_steps.min(usize::MAX / 2))
                .map_err(|(side, fault)| {
                    sides[side]
                        .1
                        .error(format!("cannot compare {} with {}", names[0], names[1]), &[*fault])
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
        let inputs = sides.iter().flat_map(|(_, compilation)| compilation.sources.paths());
        self.destination.write_sparing(inputs, |out| match self.format {
            super::common::ReportFormat::Human => {
                Ok(lines.iter().try_for_each(|line| writeln!(out, "{}", printable(line)))?)
            }
            super::common::ReportFormat::Json => {
                Ok(json::write_line(out, &json::equivalence::Document::new(equivalence))?)
            }
        })?;
        Ok(status)
    }
}
