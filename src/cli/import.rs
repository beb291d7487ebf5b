//! `assay import`

use std::path::PathBuf;

use super::Status;
use super::common::{Destination, Reading};
use crate::base::Error;
use crate::driver::is_dot;
use crate::formats::model::Document;

/// Write a Mealy machine in DOT as Assay source
#[derive(clap::Args)]
#[command(after_help = "Example:\n  assay import tls.dot --silent TIMEOUT -o tls.assay")]
pub(super) struct Arguments {
    /// A `.dot` or `.gv` file, gzipped or not
    file: PathBuf,
    #[command(flatten)]
    reading: Reading,
    #[command(flatten)]
    destination: Destination,
}

impl Arguments {
    pub(super) fn run(self) -> Result<Status, Error> {
        let refusal = || {
            Error::new(format!("`{}` is not a DOT file", self.file.display()))
                .help("`import` reads Mealy machines in files that end in `.dot` or `.gv`")
        };
        if !is_dot(&crate::check::Loader::read(&self.reading.loader(), &self.file)?) {
            return Err(refusal());
        }
        let (selection, compilation) = self.reading.compile(&self.file)?;
        let source = Document::new(&selection.model(&compilation)?).source();
        self.destination.write(&compilation, |out| Ok(out.write_all(source.as_bytes())?))?;
        Ok(Status::Done)
    }
}
