//! `assay explain`

use super::Status;
use super::common::to_standard_output;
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
        let text = match self.code {
            Some(name) => find(&name)?.page().to_owned(),
            None => Code::ALL
                .iter()
                .map(|code| format!("{:<8}{}\n", code.severity().name(), code.name()))
                .collect(),
        };
        to_standard_output(|out| Ok(out.write_all(text.as_bytes())?))?;
        Ok(Status::Done)
    }
}

fn find(name: &str) -> Result<Code, Error> {
    Code::from_name(name).ok_or_else(|| {
        let guess = closest(name, Code::ALL.iter().map(|code| code.name()))
            .first()
            .map(|guess| format!("did you mean `{guess}`?"));
        Error::new(format!("there is no code `{name}`"))
            .help(guess.unwrap_or("`assay explain` lists the codes".into()))
    })
}
