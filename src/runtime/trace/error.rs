//! What is wrong with a trace. Outer layers add the line and the name of the file.

use std::{fmt, io};

use crate::base::Error;
use crate::base::limits::RECORD_BYTES;

/// An error in reading a trace. It is boxed, so that a `Result` in a hot loop stays small.
#[derive(Clone, Debug)]
pub(super) struct ReadError(Box<Details>);

#[derive(Clone, Debug)]
struct Details {
    message: String,
    help: Option<String>,
    line: Option<u64>,
}

impl ReadError {
    #[cold]
    pub(super) fn new(message: impl Into<String>) -> Self {
        Self(Box::new(Details { message: message.into(), help: None, line: None }))
    }

    pub(super) fn record_too_long() -> Self {
        let mebibytes = RECORD_BYTES >> 20;
        Self::new(format!("this record is longer than the limit of {mebibytes} MiB"))
            .help("look for a quote that is never closed, or for missing line ends")
    }

    pub(super) fn help(mut self, help: impl Into<String>) -> Self {
        self.0.help = Some(help.into());
        self
    }

    /// Sets the line, unless an inner layer, which knows the place better, has already set one.
    pub(super) fn on_line(mut self, line: u64) -> Self {
        self.0.line.get_or_insert(line);
        self
    }

    /// The error as the user sees it, for the trace called `name`.
    pub(super) fn in_file(self, name: &str) -> Error {
        let Details { message, help, line } = *self.0;
        let error = match line {
            Some(line) => Error::new(format!("{name}:{line}: {message}")),
            None => Error::new(format!("{name}: {message}")),
        };
        match help {
            Some(help) => error.help(help),
            None => error,
        }
    }
}

impl From<&io::Error> for ReadError {
    fn from(cause: &io::Error) -> Self {
        // The XML parser reads through `BufRead`, so our own errors come back from it wrapped.
        let wrapped = cause.get_ref().and_then(|inner| inner.downcast_ref::<Self>());
        match wrapped {
            Some(error) => error.clone(),
            None if cause.kind() == io::ErrorKind::UnexpectedEof => {
                Self::new("the compressed data stops short").help("copy the file again")
            }
            None => Self::new(format!("cannot read the trace: {cause}")),
        }
    }
}

impl From<io::Error> for ReadError {
    fn from(cause: io::Error) -> Self {
        Self::from(&cause)
    }
}

impl fmt::Display for ReadError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0.message)
    }
}

impl std::error::Error for ReadError {}
