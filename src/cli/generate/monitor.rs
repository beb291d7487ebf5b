//! `assay gen monitor`

use std::path::PathBuf;

use crate::backend::documents;
use crate::backend::documents::monitor;
use crate::backend::documents::monitor::Document;
use crate::base::Error;
use crate::cli::Status;
use crate::cli::common::{Destination, Reading};
use crate::driver::Compilation;
use crate::driver::flows::Monitored;
use crate::driver::rust::{RustFile, Unit, flow_modules};
use crate::driver::wording::COMMAND_LINE;
use crate::semantics::lower::flow::CompiledFlow;

/// Generate a monitor
#[derive(clap::Args)]
#[command(after_help = "Example:\n  assay gen monitor orders.assay --format rust -o src/orders.rs")]
pub(crate) struct Arguments {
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
        let monitored = selection.monitored(&compilation)?;

        let text = match self.format {
            Format::Rust => as_rust(&compilation, &monitored)?,
            Format::Json => as_json(&compilation, &monitored)?,
        };
        self.destination.write_bytes(&compilation, &text)?;
        Ok(Status::Done)
    }
}

fn as_rust(compilation: &Compilation, monitored: &Monitored) -> Result<Vec<u8>, Error> {
    let Monitored { models, flows, properties } = monitored;
    let units: Vec<Unit<'_>> =
        models.iter().map(|model| Unit { model, suite: None, has_monitor: true }).collect();
    let flows = flow_modules(flows, &[], None, COMMAND_LINE)?;
    let file = RustFile { units: &units, flows: &flows, properties, pairs: None };

    let mut text = Vec::new();
    file.write(compilation, None, &mut text)?;
    Ok(text)
}

fn as_json(compilation: &Compilation, monitored: &Monitored) -> Result<Vec<u8>, Error> {
    let Monitored { models, flows, properties } = monitored;

    // A flow that cannot be lowered is refused now, and not when the monitor is first used.
    for flow in flows {
        CompiledFlow::new(flow)?;
    }

    let mut text = Vec::new();
    let document = Document::new(flows, properties, models, &compilation.sources);
    documents::write_indented(&mut text, &document)?;

    // JSON readers, ours too, have a bound on nesting. Reading the text back shows that it is met.
    if monitor::read("the monitor", &String::from_utf8_lossy(&text)).is_err() {
        return Err(Error::new("a rule or an expression is nested too deeply for JSON")
            .help("make a rule or a variable of an inner part"));
    }
    Ok(text)
}
