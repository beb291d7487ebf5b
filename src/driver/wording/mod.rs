//! How each shell spells the options that a message about a suite names.

#[cfg(feature = "cli")]
mod command_line;
mod library;

#[cfg(feature = "cli")]
pub(crate) use self::command_line::COMMAND_LINE;
pub(crate) use self::library::LIBRARY;
