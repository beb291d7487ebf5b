//! `assay gen dependencies`

use std::path::PathBuf;

use crate::backend::documents;
use crate::backend::documents::dependencies::Document;
use crate::backend::picture::{Picture, machine};
use crate::base::Error;
use crate::cli::Status;
use crate::cli::common::{Destination, Reading};
use crate::driver::pictures::rule_dependencies;
use crate::semantics::model::{Form, Model};

/// Show which lines of a machine write what other lines read
#[derive(clap::Args)]
#[command(after_help = "Example:\n  assay gen dependencies adders.assay#Ordered --format dot")]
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
    #[default]
    Json,
    Dot,
}

impl Arguments {
    pub(super) fn run(self) -> Result<Status, Error> {
        let (selection, compilation) = self.reading.compile(&self.spec)?;
        let machines = selection.all(&compilation, "a machine", |form| match form {
            Form::Model(Model::Machine(machine)) => Some(machine.clone()),
            _ => None,
        })?;
        let machine = selection.only(machines, |machine| machine.name.to_string())?;

        let dependencies = rule_dependencies(&machine)?;

        let sources = &compilation.sources;
        self.destination.write(&compilation, |out| {
            match self.format {
                Format::Json => {
                    let document = Document::new(&machine, &dependencies, sources);
                    documents::write_indented(out, &document)?;
                }
                Format::Dot => {
                    let diagram = machine::dependencies(&machine, &dependencies, sources);
                    out.write_all(Picture::Diagram(diagram).dot().as_bytes())?;
                }
            }
            Ok(())
        })?;
        Ok(Status::Done)
    }
}
