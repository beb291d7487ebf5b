//! What is wrong with a trace, before the name of its file is known.

use std::{fmt, io};

use crate::base::Error;
use crate::base::limits::RECORD_BYTES;

/// Boxed, so that a `Result` in the hot loop stays small.
#[derive(Clone, Debug)]
pub(crate) struct Fault(Box<Details>);

#[derive(Clone, Debug)]
struct Details {
    message: String,
    help: Option<String>,
    line: Option<u64>,
}

impl Fault {
    #[cold]
    pub(crate) fn new(message: impl Into<String>) -> Self {
        Self(Box::new(Details { message: message.into(), help: None, line: None }))
    }

    pub(crate) fn too_long() -> Self {
        Self::new(format!("this record is longer than the limit of {} MiB", RECORD_BYTES >> 20))
            .help("look for a quote that is never closed, or for missing line ends")
    }

    pub(crate) fn help(mut self, help: impl Into<String>) -> Self {
        self.0.help = Some(help.into());
        self
    }

    /// Gives the line, unless a closer look already has.
    pub(crate) fn on_line(mut self, line: u64) -> Self {
        self.0.line.get_or_insert(line);
        self
    }

    pub(crate) fn in_file(self, name: &str) -> Error {
        let Details { message, help, line } = *self.0;
        let line = line.map(|line| format!(":{line}")).unwrap_or_default();
        let error = Error::new(format!("{name}{line}: {message}"));
        help.into_iter().fold(error, Error::help)
    }
}

impl From<&io::Error> for Fault {
    fn from(cause: &io::Error) -> Self {
        match cause.get_ref().and_then(|inner| inner.downcast_ref::<Self>()) {
            Some(fault) => fault.clone(),
            None if cause.kind() == io::ErrorKind::UnexpectedEof => {
                Self::new("the compressed data stops short").help("copy the file again")
            }
            None => Self::new(format!("cannot read the trace: {cause}")),
        }
    }
}

impl From<io::Error> for Fault {
    fn from(cause: io::Error) -> Self {
        Self::from(&cause)
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0.message)
    }
}

impl std::error::Error for Fault {}
