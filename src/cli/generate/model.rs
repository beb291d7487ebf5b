//! `assay gen model`

use std::path::PathBuf;

use crate::analysis::suite::pairs::mirror::test_model;
use crate::backend::codegen::rust;
use crate::backend::documents;
use crate::backend::documents::model::Document;
use crate::base::Error;
use crate::cli::Status;
use crate::cli::common::{Destination, Reading};
use crate::driver::pairs::WholeFile;
use crate::driver::rust::banner;
use crate::driver::{Compilation, Selection};
use crate::frontend::syntax::format_generated;
use crate::semantics::lower::process::ProcessOrGraph;
use crate::semantics::model::Model;

/// Generate the executable model of a machine or a system, the test model of a pair or a scenario, or the event graph of a process
#[derive(clap::Args)]
#[command(after_help = "Example:\n  assay gen model worker.assay --format rust -o src/worker.rs")]
pub(crate) struct Arguments {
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
        match selection.subject(&compilation)? {
            Some(subject) => self.write_graph(&compilation, &subject)?,
            None => self.write_model(&compilation, &selected_model(&selection, &compilation)?)?,
        }
        Ok(Status::Done)
    }

    fn write_graph(
        &self,
        compilation: &Compilation,
        subject: &ProcessOrGraph,
    ) -> Result<(), Error> {
        let document = Document::of_graph(&compilation.event_graph(subject)?.graph);
        self.destination.write(compilation, |out| match self.format {
            Format::Json => Ok(documents::write_indented(out, &document)?),
            Format::Assay => Ok(out.write_all(format_generated(document.source()).as_bytes())?),
            Format::Rust => Err(Error::new("an event graph cannot be written as Rust")
                .help("use `--format json` or `--format assay`")),
        })
    }

    fn write_model(&self, compilation: &Compilation, model: &Model) -> Result<(), Error> {
        self.destination.write(compilation, |out| {
            match self.format {
                Format::Json => documents::write_indented(out, &Document::new(model))?,
                Format::Assay => {
                    let source = format_generated(Document::new(model).source());
                    out.write_all(source.as_bytes())?;
                }
                Format::Rust => out.write_all(rust_code(compilation, model)?.as_bytes())?,
            }
            Ok(())
        })
    }
}

/// The selected machine or system or, if only a pair or a scenario is selected, its test model.
fn selected_model(selection: &Selection, compilation: &Compilation) -> Result<Model, Error> {
    let split = selection.split_off_pairs(compilation, WholeFile::PrefersModels)?;
    match split.written {
        Some(written) if split.rest.is_none() => {
            let plan = selection.only(written.plans, |plan| plan.name.to_string())?;
            Ok(test_model(&plan))
        }
        _ => selection.model(compilation),
    }
}

fn rust_code(compilation: &Compilation, model: &Model) -> Result<String, Error> {
    let network = compilation.network(model)?;
    let types = rust::model::types(&network);

    let mut code = banner(compilation);
    code += &types.declarations();
    code += &rust::model::model(&network, &types, &compilation.sources)?;
    Ok(rust::lookalikes::without_lookalikes(&code, "").into())
}
