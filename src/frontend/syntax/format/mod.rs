//! The formatter. It changes space and optional punctuation, and nothing else.
//!
//! It prints tokens, and takes from the tree only where `lines` start. `words` pairs each token
//! with the comments before it, and `roles` says what the token does there. `layout` then says
//! where lines may break, and `printer` decides where they do.

mod layout;
mod lines;
mod printer;
mod roles;
#[cfg(test)]
mod tests;
mod words;

use super::lexer::lex;
use super::parser;
use super::token::Token;
use super::tree::Comment;
use crate::base::line_ends::LineEnds;
use crate::base::{Code, Diagnostic, FileId, Span};

const BYTE_ORDER_MARK: char = '\u{feff}';

/// The text in the standard style, or its syntax errors. Every line ends as the first one did.
pub(crate) fn format(file: FileId, text: &str) -> Result<String, Vec<Diagnostic>> {
    let mut diagnostics = Vec::new();
    let (tokens, comments) = lex(file, text, &mut diagnostics);
    let tree = parser::parse(text, &tokens, comments, &mut diagnostics);
    if !diagnostics.is_empty() {
        diagnostics.sort_by_key(Diagnostic::span);
        return Err(diagnostics);
    }

    let words = words::words(text, &tokens, &tree);
    let printed = printer::print(&words, &layout::pieces(&words));

    let mut formatted = LineEnds::of(text).convert(&printed).into_owned();
    if text.starts_with(BYTE_ORDER_MARK) {
        formatted.insert(0, BYTE_ORDER_MARK);
    }

    // The result replaces the user's file, so a bug in the formatter must not get that far.
    if formatted != text && !has_same_content(file, &formatted, text, &tokens, &tree.comments) {
        let message = "formatting would change more than the layout of this file";
        let error = Diagnostic::new(Code::Syntax, Span::new(file, 0..0), message);
        return Err(vec![error.help("this is a fault in Assay; please report it")]);
    }
    Ok(formatted)
}

/// Whether `formatted` has the tokens and comments of `original`, apart from optional punctuation.
fn has_same_content(
    file: FileId,
    formatted: &str,
    original: &str,
    tokens: &[Token<'_>],
    comments: &[Comment],
) -> bool {
    let (new_tokens, new_comments) = lex(file, formatted, &mut Vec::new());
    let before = words::content(original, tokens, comments);
    let after = words::content(formatted, &new_tokens, &new_comments);
    before.eq(after)
}

/// Formats source that Assay wrote. Text that exceeds a limit of the parser stays as it is.
pub(crate) fn format_generated(source: String) -> String {
    format(FileId::new(0), &source).unwrap_or(source)
}
