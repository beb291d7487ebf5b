//! `assay gen dependencies`

use std::path::PathBuf;

use super::Status;
use super::common::{Destination, Reading};
use crate::backend::documents;
use crate::backend::documents::dependencies::Document;
use crate::backend::picture::{Picture, machine};
use crate::base::Error;
use crate::driver::pictures::rule_dependencies;
use crate::semantics::model::{Form, Model};

/// Show which lines of a machine write what other lines read
#[derive(clap::Args)]
#[command(after_help = "Example:\n  assay gen dependencies adders.assay#Ordered --format dot")]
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
        let found = rule_dependencies(&machine)?;
        let sources = &compilation.sources;
        self.destination.write(&compilation, |out| match self.format {
            Format::Json => {
                Ok(documents::write_indented(out, &Document::new(&machine, &found, sources))?)
            }
            Format::Dot => {
                let picture = Picture::Diagram(machine::dependencies(&machine, &found, sources));
                Ok(out.write_all(picture.dot().as_bytes())?)
            }
        })?;
        Ok(Status::Done)
    }
}
