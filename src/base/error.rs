//! The error for a job that could not be done.

use std::fmt;
use std::path::Path;

use super::text::printable;

/// Why Assay could not do a job, with the remedy where there is one.
///
/// `Debug` prints the same text as `Display`, so a build script can return the error from `main`.
#[derive(Clone, PartialEq, Eq)]
pub struct Error {
    message: String,
    help: Option<String>,
    /// Diagnostics that explain the message, already rendered.
    details: Option<String>,
    /// Of a failure to read or write.
    io: Option<std::io::ErrorKind>,
}

impl Error {
    pub(crate) fn new(message: impl Into<String>) -> Self {
        Self { message: message.into(), help: None, details: None, io: None }
    }

    /// `verb` completes "cannot ...", as in `read` or `write`.
    pub(crate) fn io(verb: &str, path: &Path, cause: &std::io::Error) -> Self {
        Self::new(format!("cannot {verb} `{}`: {cause}", path.display()))
    }

    /// Says where it happened, if this is a bare failure to write.
    pub(crate) fn writing(mut self, target: &str) -> Self {
        if self.io.is_some() {
            self.message = format!("cannot write {target}: {}", self.message);
        }
        self
    }

    pub(crate) fn help(mut self, help: impl Into<String>) -> Self {
        self.help = Some(help.into());
        self
    }

    pub(crate) fn details(mut self, rendered: String) -> Self {
        self.details = Some(rendered);
        self
    }

    /// Takes out the diagnostics, for a terminal to show before the message.
    pub(crate) fn take_details(&mut self) -> Option<String> {
        self.details.take()
    }

    /// The message and the remedy.
    pub(crate) fn into_parts(self) -> (String, Option<String>) {
        (self.message, self.help)
    }

    /// Whether the reader of the output went away, as `head` does.
    pub(crate) fn is_closed_pipe(&self) -> bool {
        self.io == Some(std::io::ErrorKind::BrokenPipe)
    }
}

impl From<std::io::Error> for Error {
    fn from(cause: std::io::Error) -> Self {
        Self { io: Some(cause.kind()), ..Self::new(cause.to_string()) }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", printable(&self.message))?;
        if let Some(help) = &self.help {
            write!(f, "\nhelp: {}", printable(help))?;
        }
        if let Some(details) = &self.details {
            write!(f, "\n\n{}", details.trim_end())?;
        }
        Ok(())
    }
}

impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for Error {}
