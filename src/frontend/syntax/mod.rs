//! Turns the text of a spec into a syntax tree. Parsing always yields a tree, whatever errors the
//! text has, and it knows nothing of meaning.
//!
//! `lexer` makes the `token`s, and `parser` makes the `tree` from them. `literal` gives numbers and
//! quoted text their values, and `units` helps both passes to repair a unit of time. `format` is
//! the formatter, and `lexeme` shows the tokens to an editor.

#[cfg(test)]
mod ebnf;
#[cfg(test)]
mod editor_tests;
#[cfg(feature = "cli")]
mod format;
#[cfg(test)]
mod grammar_tests;
#[cfg(feature = "cli")]
mod lexeme;
mod lexer;
mod literal;
mod parser;
mod token;
#[cfg_attr(not(feature = "cli"), expect(dead_code))]
pub(crate) mod tree;
mod units;

#[cfg(feature = "cli")]
pub(crate) use format::{format, format_generated};
#[cfg(feature = "cli")]
pub(crate) use lexeme::{Class, Lexeme, lexemes};
pub(crate) use literal::{Exact, Number};
#[cfg(feature = "cli")]
pub(crate) use parser::{Continuation, continuation};

use crate::base::{Diagnostic, FileId};

/// Parses one file. What cannot be parsed is reported, skipped and listed in the tree.
pub(crate) fn parse(file: FileId, text: &str) -> (tree::File, Vec<Diagnostic>) {
    let mut diagnostics = Vec::new();
    let (tokens, comments) = lexer::lex(file, text, &mut diagnostics);
    let tree = parser::parse(text, &tokens, comments, &mut diagnostics);
    units::demote_ambiguous_repairs(text, &tokens, &mut diagnostics);
    (tree, diagnostics)
}
