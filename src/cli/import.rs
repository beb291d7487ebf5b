//! `assay import`

use std::path::PathBuf;

use super::Status;
use super::common::{Destination, Reading, Spec, compile_with};
use crate::backend::documents::model::Document;
use crate::base::Error;
use crate::frontend::syntax::format_generated;

/// Write a model of AnyLogic, Simio, JaamSim or CD++, or a Mealy machine in DOT, as Assay source
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  assay import bank.alp -o bank.assay\n  assay import tls.dot --silent TIMEOUT"
)]
pub(super) struct Arguments {
    /// A `.alp`, `.alpx`, `.spfx`, `.simproj`, `.cfg`, `.cdd`, `.ma`, `.dot` or `.gv` file
    file: PathBuf,
    #[command(flatten)]
    reading: Reading,
    #[command(flatten)]
    destination: Destination,
}

impl Arguments {
    pub(super) fn run(self) -> Result<Status, Error> {
        let mut loader = self.reading.loader();
        loader.takes_only_foreign = true;
        let Spec { selection, compilation } = compile_with(&loader, &[&self.file])?.remove(0);

        // Another tool's model was loaded as Assay source, which has an origin. DOT was loaded as a
        // machine, whose source has yet to be written.
        let file = compilation.sources.file(compilation.roots[0]);
        let source = if file.origin.is_none() {
            Document::new(&selection.model(&compilation)?).source()
        } else if selection.names.is_empty() {
            file.text.clone()
        } else {
            return Err(Error::new("`import` writes a whole model")
                .help(format!("leave out `#{}`", selection.names.join(","))));
        };

        self.destination.write_bytes(&compilation, format_generated(source).as_bytes())?;
        Ok(Status::Done)
    }
}
