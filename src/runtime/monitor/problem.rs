//! Why a trace cannot be judged, and what the user can do about it.
//!
//! The program has flags and commands that a caller of the library has not. So where the advice
//! depends on which of the two is in use, a monitor only names a [`Remedy`]. The library words it
//! in `api::monitor`, and the program in `program_wording`.

use super::decimals::Mark;
use crate::base::Error;
use crate::base::text::listed_names;
use crate::semantics::model::Type;

/// What the user can do about an error.
#[derive(Debug)]
pub(crate) enum Remedy {
    /// Advice that reads the same for every user.
    Text(String),
    /// Put the records in the order of their times.
    SortByTime,
    /// Give every record a time.
    SupplyTime,
    /// Give a value for the field of this name.
    SupplyField(String),
    /// Give the states and variables of the model that a property reads.
    SupplyStates,
    /// Make clear whether this mark separates thousands or decimals.
    SettleMark(Mark),
    /// Rewrite a flow so that its events can be parsed in fewer ways.
    ReduceAmbiguity,
    /// Count fewer paths. Those of up to `longest` events are within the limit.
    ReducePaths { longest: usize },
}

impl From<String> for Remedy {
    fn from(text: String) -> Self {
        Self::Text(text)
    }
}

impl From<&str> for Remedy {
    fn from(text: &str) -> Self {
        Self::Text(text.to_owned())
    }
}

/// Why a record, or at the end a trace, cannot be judged. The caller adds where it happened.
#[derive(Debug)]
pub(crate) struct Problem {
    pub message: String,
    pub help: Remedy,
    /// Whether a value is missing, perhaps because its whole column is.
    pub is_empty_cell: bool,
}

/// The problem is boxed, so that a `Result` in the hot loop stays small.
pub(crate) type Judged<T> = Result<T, Box<Problem>>;

impl Problem {
    #[cold]
    pub(super) fn new(message: String, help: impl Into<Remedy>) -> Box<Self> {
        Box::new(Self { message, help: help.into(), is_empty_cell: false })
    }

    #[cold]
    pub(super) fn blank_field(event: &str, field: &str) -> Box<Self> {
        let message = format!("this `{event}` needs a value for `{field}`, which is empty");
        let help = Remedy::SupplyField(field.to_owned());
        Box::new(Self { message, help, is_empty_cell: true })
    }

    #[cold]
    pub(super) fn not_of_type(name: &str, text: &str, ty: &Type) -> Box<Self> {
        let help = if let Type::Enum(enumeration) = ty {
            format!("write {}", listed_names(&enumeration.variants, "or"))
        } else {
            "mend the value".to_owned()
        };
        Self::new(format!("`{name}` is `{text}`, which is not of the type `{ty}`"), help)
    }

    #[cold]
    pub(super) fn empty_cell(column: &str, help: impl Into<Remedy>) -> Box<Self> {
        let message = format!("this record has no value for `{column}`");
        Box::new(Self { message, help: help.into(), is_empty_cell: true })
    }
}

/// An error about a whole item or run, whose remedy may still have to be put into words.
#[derive(Debug)]
pub(crate) struct Refusal {
    error: Error,
    remedy: Option<Remedy>,
}

impl Refusal {
    pub(super) fn new(message: String, remedy: impl Into<Remedy>) -> Self {
        Self { error: Error::new(message), remedy: Some(remedy.into()) }
    }

    /// The finished error, with its remedy as `word` puts it.
    pub(crate) fn worded(self, word: fn(Remedy) -> String) -> Error {
        match self.remedy {
            Some(remedy) => self.error.help(word(remedy)),
            None => self.error,
        }
    }
}

impl From<Error> for Refusal {
    fn from(error: Error) -> Self {
        Self { error, remedy: None }
    }
}
