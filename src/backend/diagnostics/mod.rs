//! Diagnostics as text.
//!
//! `human` and `plain` each hand a diagnostic to a library that draws it. Both get the source from
//! `showable`, and leave a diagnostic on a very long line to `clipped`.

mod clipped;
#[cfg(feature = "cli")]
mod human;
mod plain;
mod showable;

#[cfg(feature = "cli")]
pub(crate) use self::human::human;
pub(crate) use self::plain::{plain, short};
use crate::base::{Diagnostic, Sources};

/// A function that gives the text of some diagnostics in one format.
pub(crate) type Renderer = fn(&Sources, &[Diagnostic]) -> String;
