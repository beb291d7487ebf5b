//! `assay explain`

use super::Status;
use super::common::print;
use crate::base::text::closest;
use crate::base::{Code, Error};

/// Print the page about a diagnostic code, or list the codes
#[derive(clap::Args)]
#[command(after_help = "Example:\n  assay explain unknown-name")]
pub(super) struct Arguments {
    /// A code such as `type-mismatch`
    code: Option<String>,
}

impl Arguments {
    pub(super) fn run(self) -> Result<Status, Error> {
        match self.code {
            Some(name) => print(find(&name)?.page())?,
            None => print(list_of_codes())?,
        }
        Ok(Status::Done)
    }
}

/// One line for each code, with its severity.
fn list_of_codes() -> String {
    Code::ALL.iter().map(|code| format!("{:<8}{}\n", code.severity().name(), code.name())).collect()
}

fn find(name: &str) -> Result<Code, Error> {
    if let Some(code) = Code::from_name(name) {
        return Ok(code);
    }

    let help = match closest(name, Code::ALL.iter().map(|code| code.name())).first() {
        Some(guess) => format!("did you mean `{guess}`?"),
        None => "`assay explain` lists the codes".to_owned(),
    };
    Err(Error::new(format!("there is no code `{name}`")).help(help))
}
