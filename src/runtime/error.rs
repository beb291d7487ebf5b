//! Why an experiment or a proof cannot go on.

use crate::analysis::explore::Script;
use crate::base::{Diagnostic, Error, Time};
use crate::runtime::monitor::Problem;
use crate::runtime::monitor::watch::Watch;
use crate::semantics::model::Form;
use crate::semantics::sim::Network;

/// An error, with a finding that whoever has the sources can show.
pub(crate) struct RunError {
    pub message: String,
    pub help: Option<String>,
    pub finding: Option<Box<Diagnostic>>,
}

impl RunError {
    pub(crate) fn new(message: String) -> Self {
        Self { message, help: None, finding: None }
    }

    /// A watcher could not judge what it heard.
    pub(crate) fn unjudged(watcher: &Form, time: Time, problem: Problem) -> Self {
        let (name, _) = Watch::parts(watcher);
        Self::new(format!("`{name}` cannot judge what happens at {time}: {}", problem.message))
            .help(problem.help)
    }

    pub(crate) fn help(self, help: impl Into<String>) -> Self {
        Self { help: Some(help.into()), ..self }
    }

    pub(crate) fn with(self, finding: Diagnostic) -> Self {
        Self { finding: Some(finding.into()), ..self }
    }

    /// Says which job it stopped.
    pub(crate) fn during(self, job: &str) -> Self {
        Self { message: format!("{job}: {}", self.message), ..self }
    }

    /// `render` makes an error that findings explain.
    pub(crate) fn into_error(self, render: &dyn Fn(String, &[Diagnostic]) -> Error) -> Error {
        let error = match self.finding {
            Some(finding) => render(self.message, &[*finding]),
            None => Error::new(self.message),
        };
        self.help.into_iter().fold(error, Error::help)
    }

    /// Adds the inputs that lead to it.
    pub(crate) fn after(mut self, script: &Script, network: &Network) -> Self {
        match self.finding.take() {
            Some(finding) => self.with(script.explain(*finding, network.interface())),
            None => {
                self.during(&format!("after {}", script.outline(network.interface()).join(", ")))
            }
        }
    }
}

impl From<Box<Diagnostic>> for RunError {
    fn from(finding: Box<Diagnostic>) -> Self {
        Self::new(finding.message.clone()).with(*finding)
    }
}

impl From<Error> for RunError {
    fn from(error: Error) -> Self {
        let (message, help) = error.into_parts();
        Self { message, help, finding: None }
    }
}
