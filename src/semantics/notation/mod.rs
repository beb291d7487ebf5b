//! Names, expressions and statements as Assay source.
//!
//! `Scope` writes those of a checked machine, graph or process. Any other tree, such as a model
//! document that is not checked yet, is written with the same `Phrase` and `Sentence`.

mod names;
#[cfg(feature = "cli")]
mod phrase;
#[cfg(feature = "cli")]
mod scope;

#[cfg(test)]
pub(crate) use self::names::is_reserved;
pub(crate) use self::names::{spell_name, spell_name_in_expression};
#[cfg(feature = "cli")]
pub(crate) use self::phrase::{Phrase, Sentence};
#[cfg(feature = "cli")]
pub(crate) use self::scope::Scope;
