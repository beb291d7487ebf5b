//! `assay lsp`

use super::Status;
use crate::base::Error;
use crate::lsp;

/// Serve an editor over standard input and output, by the Language Server Protocol
#[derive(clap::Args)]
#[command(after_help = "Example, as the command in an editor's settings:\n  assay lsp")]
pub(super) struct Arguments {
    /// Changes nothing; some editors always pass it
    #[arg(long)]
    stdio: bool,
}

impl Arguments {
    pub(super) fn run(self) -> Result<Status, Error> {
        let was_shut_down = lsp::serve()?;

        // The protocol asks for 1 when the editor leaves without `shutdown`.
        Ok(if was_shut_down { Status::Done } else { Status::Finding })
    }
}
