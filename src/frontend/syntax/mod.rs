//! From text to a tree. Parsing always yields a tree, and knows nothing of meaning.

#[cfg(test)]
mod editor_tests;
#[cfg(feature = "cli")]
mod format;
#[cfg(test)]
mod grammar_tests;
mod lexeme;
mod lexer;
mod literal;
mod parser;
mod token;
pub(crate) mod tree;

#[cfg(feature = "cli")]
pub(crate) use format::{format, tidied};
pub(crate) use lexeme::{Class, Lexeme, lexemes};
pub(crate) use literal::{Exact, Number};
pub(crate) use parser::{Continuation, continuation};

use crate::base::{Diagnostic, FileId};

/// Parses one file. What cannot be parsed is reported, skipped and listed in the tree.
pub(crate) fn parse(file: FileId, text: &str) -> (tree::File, Vec<Diagnostic>) {
    let mut diagnostics = Vec::new();
    let (tokens, comments) = lexer::lex(file, text, &mut diagnostics);
    let tree = parser::parse(text, &tokens, comments, &mut diagnostics);
    lexer::doubt_units(text, &tokens, &mut diagnostics);
    (tree, diagnostics)
}
