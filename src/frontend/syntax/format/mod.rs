//! The formatter. It changes space and optional punctuation, and nothing else.
//!
//! `words` gives each token its role and the comments before it, `layout` says where lines may
//! break, and `printer` decides where they do.

mod layout;
mod lines;
mod printer;
mod roles;
#[cfg(test)]
mod tests;
mod words;

use super::lexer::lex;
use crate::base::line_ends::LineEnds;
use crate::base::{Code, Diagnostic, FileId, Span};

/// The text in the one style, or its syntax errors. The first line's ending serves for all lines.
pub(crate) fn format(file: FileId, text: &str) -> Result<String, Vec<Diagnostic>> {
    let mut diagnostics = Vec::new();
    let (tokens, comments) = lex(file, text, &mut diagnostics);
    let tree = super::parser::parse(text, &tokens, comments, &mut diagnostics);
    if !diagnostics.is_empty() {
        diagnostics.sort_by_key(Diagnostic::span);
        return Err(diagnostics);
    }
    let words = words::words(text, &tokens, &tree);
    let printed = printer::print(&words, &layout::pieces(&words));
    let mut formatted = LineEnds::of(text).convert(&printed).into_owned();
    if text.starts_with('\u{feff}') {
        formatted.insert(0, '\u{feff}');
    }
    if formatted != text {
        let (new_tokens, new_comments) = lex(file, &formatted, &mut diagnostics);
        let is_same = words::substance(text, &tokens, &tree.comments).eq(words::substance(
            &formatted,
            &new_tokens,
            &new_comments,
        ));
        if !is_same {
            let message = "formatting would change more than the layout of this file";
            let error = Diagnostic::new(Code::Syntax, Span::new(file, 0..0), message);
            return Err(vec![error.help("this is a fault in Assay; please report it")]);
        }
    }
    Ok(formatted)
}

/// Source that Assay wrote, in the one style. Text that passes a limit of the parser stays as it is.
pub(crate) fn tidied(source: String) -> String {
    format(FileId::new(0), &source).unwrap_or(source)
}
