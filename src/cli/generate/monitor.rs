//! `assay gen monitor`

use std::path::PathBuf;

use super::Status;
use super::common::{Destination, Reading};
use crate::backend::documents;
use crate::backend::documents::monitor;
use crate::backend::documents::monitor::Document;
use crate::base::Error;
use crate::driver::flows;
use crate::driver::rust::{RustFile, Unit, flow_modules};
use crate::driver::wording::COMMAND_LINE;
use crate::semantics::lower::flow::Program;

/// Generate a monitor
#[derive(clap::Args)]
#[command(after_help = "Example:\n  assay gen monitor orders.assay --format rust -o src/orders.rs")]
pub(super) struct Arguments {
    /// FILE or FILE#A,B
    spec: PathBuf,
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    #[command(flatten)]
    reading: Reading,
    #[command(flatten)]
    destination: Destination,
}

#[derive(Clone, Copy, Default, clap::ValueEnum)]
enum Format {
    /// A file that `assay monitor` takes in place of the spec
    #[default]
    Json,
    /// Monitors with typed events; it needs only `std`
    Rust,
}

impl Arguments {
    pub(super) fn run(self) -> Result<Status, Error> {
        let (selection, compilation) = self.reading.compile(&self.spec)?;
        let flows::Monitored { models, flows: monitored, properties } =
            selection.monitored(&compilation)?;
        let mut text = Vec::new();
        match self.format {
            Format::Rust => {
                let units: Vec<_> = models
                    .iter()
                    .map(|model| Unit { model, suite: None, has_monitor: true })
                    .collect();
                let flows = &flow_modules(&monitored, &[], None, COMMAND_LINE)?;
                RustFile { units: &units, flows, properties: &properties, pairs: None }.write(
                    &compilation,
                    None,
                    &mut text,
                )?;
            }
            Format::Json => {
                monitored.iter().try_for_each(|flow| Program::new(flow).map(drop))?;
                documents::write_indented(
                    &mut text,
                    &Document::new(&monitored, &properties, &models, &compilation.sources),
                )?;
                // JSON readers, ours too, have a bound on nesting.
                monitor::read("the monitor", &String::from_utf8_lossy(&text)).map_err(|_| {
                    Error::new("a rule or an expression is nested too deeply for JSON")
                        .help("make a rule or a variable of an inner part")
                })?;
            }
        }
        self.destination.write(&compilation, |out| Ok(out.write_all(&text)?))?;
        Ok(Status::Done)
    }
}
