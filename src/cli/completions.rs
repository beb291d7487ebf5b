//! `assay completions`

use clap::CommandFactory;

use super::Status;
use super::common::print;
use crate::base::Error;

/// Print a script that completes commands and flags in a shell
#[derive(clap::Args)]
#[command(after_help = "Examples:
  assay completions bash > ~/.local/share/bash-completion/completions/assay
  assay completions fish > ~/.config/fish/completions/assay.fish")]
pub(super) struct Arguments {
    /// The shell that will run the script
    shell: clap_complete::Shell,
}

impl Arguments {
    pub(super) fn run(self) -> Result<Status, Error> {
        // The generator panics if it cannot write, so it writes to memory first.
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut super::Arguments::command(), "assay", &mut script);
        print(script)?;
        Ok(Status::Done)
    }
}
