//! Why an experiment or a proof cannot go on.

use crate::analysis::explore::Script;
use crate::base::{Diagnostic, Error, Time};
use crate::runtime::monitor::watch::Watch;
use crate::runtime::monitor::{Problem, Refusal};
use crate::semantics::model::Form;
use crate::semantics::sim::Network;

/// An error from running a model. It may hold a diagnostic, which only a caller that has the
/// sources can render.
pub(crate) struct RunError {
    pub message: String,
    pub help: Option<String>,
    pub finding: Option<Box<Diagnostic>>,
}

impl RunError {
    pub(crate) fn new(message: String) -> Self {
        Self { message, help: None, finding: None }
    }

    /// The error for a watcher that could not judge a record that it received at `time`.
    pub(crate) fn unjudged(watcher: &Form, time: Time, problem: Problem) -> Self {
        let (name, _) = Watch::name_and_view(watcher);
        Self::new(format!("`{name}` cannot judge what happens at {time}: {}", problem.message))
            .help(problem.help)
    }

    pub(crate) fn help(self, help: impl Into<String>) -> Self {
        Self { help: Some(help.into()), ..self }
    }

    /// Adds the diagnostic that shows the cause in the spec.
    pub(crate) fn with_diagnostic(self, finding: Diagnostic) -> Self {
        Self { finding: Some(finding.into()), ..self }
    }

    /// Puts the job that failed before the message, as in "in replication 2 of `Shop`: ...".
    pub(crate) fn during(self, job: &str) -> Self {
        Self { message: format!("{job}: {}", self.message), ..self }
    }

    /// Converts it to the error that a user sees. `render` makes an error of a message and the
    /// diagnostics that explain it.
    pub(crate) fn into_error(self, render: &dyn Fn(String, &[Diagnostic]) -> Error) -> Error {
        let error = match self.finding {
            Some(finding) => render(self.message, &[*finding]),
            None => Error::new(self.message),
        };
        match self.help {
            Some(help) => error.help(help),
            None => error,
        }
    }

    /// Adds the inputs that lead to the error: to its diagnostic if it has one, or else to its
    /// message.
    pub(crate) fn after(mut self, script: &Script, network: &Network) -> Self {
        let interface = network.interface();
        match self.finding.take() {
            Some(finding) => self.with_diagnostic(script.explain(*finding, interface)),
            None => {
                let inputs = script.outline(interface).join(", ");
                self.during(&format!("after {inputs}"))
            }
        }
    }
}

impl From<Box<Diagnostic>> for RunError {
    fn from(finding: Box<Diagnostic>) -> Self {
        Self::new(finding.message.clone()).with_diagnostic(*finding)
    }
}

impl From<Error> for RunError {
    fn from(error: Error) -> Self {
        let (message, help) = error.into_parts();
        Self { message, help, finding: None }
    }
}

impl From<Refusal> for RunError {
    fn from(refusal: Refusal) -> Self {
        Error::from(refusal).into()
    }
}
