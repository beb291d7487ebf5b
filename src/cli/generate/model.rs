//! `assay gen model`

use std::path::PathBuf;

use super::Status;
use super::common::{Destination, Reading};
use crate::analysis::suite::pairs::mirror::test_model;
use crate::backend::codegen::rust;
use crate::backend::documents;
use crate::backend::documents::model::Document;
use crate::base::Error;
use crate::driver::pairs::WholeFile;
use crate::driver::rust::banner;
use crate::frontend::syntax::tidied;

/// Generate the executable model of a machine or a system, the test model of a pair or a scenario, or the event graph of a process
#[derive(clap::Args)]
#[command(after_help = "Example:\n  assay gen model worker.assay --format rust -o src/worker.rs")]
pub(super) struct Arguments {
    /// FILE or FILE#Item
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
    /// States, lines and expression trees, for another program to execute
    #[default]
    Json,
    /// A `Model` with typed events; it needs only `std`
    Rust,
    /// One file with no imports, constants, parameters or loops
    Assay,
}

impl Arguments {
    pub(super) fn run(self) -> Result<Status, Error> {
        let (selection, compilation) = self.reading.compile(&self.spec)?;
        if let Some(subject) = selection.subject(&compilation)? {
            let document = Document::of_graph(&compilation.event_graph(&subject)?.graph);
            self.destination.write(&compilation, |out| match self.format {
                Format::Json => Ok(documents::write_indented(out, &document)?),
                Format::Assay => Ok(out.write_all(tidied(document.source()).as_bytes())?),
                Format::Rust => Err(Error::new("an event graph cannot be written as Rust")
                    .help("use `--format json` or `--format assay`")),
            })?;
            return Ok(Status::Done);
        }
        let parted = selection.parted(&compilation, WholeFile::PrefersModels)?;
        let model = match parted.written.filter(|_| parted.rest.is_none()) {
            Some(written) => {
                test_model(&selection.only(written.plans, |plan| plan.name.to_string())?)
            }
            None => selection.model(&compilation)?,
        };
        self.destination.write(&compilation, |out| match self.format {
            Format::Json => Ok(documents::write_indented(out, &Document::new(&model))?),
            Format::Assay => Ok(out.write_all(tidied(Document::new(&model).source()).as_bytes())?),
            Format::Rust => {
                let network = compilation.network(&model)?;
                let types = rust::model::types(&network);
                let code = banner(&compilation)
                    + &types.declarations()
                    + &rust::model::model(&network, &types, &compilation.sources)?;
                Ok(out.write_all(rust::lookalikes::without_lookalikes(&code, "").as_bytes())?)
            }
        })?;
        Ok(Status::Done)
    }
}
