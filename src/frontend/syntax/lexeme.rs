//! Tokens and comments, as much as an editor needs to know of them.

use std::borrow::Cow;
use std::ops::Range;

use super::token::Kind;
use super::{lexer, literal};
use crate::base::FileId;
use crate::base::text::normalized;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Class {
    Reserved,
    /// A keyword in its place, and a name anywhere else.
    Contextual,
    Identifier,
    /// In double quotes or backticks.
    Quoted,
    Number,
    Comment,
    Other,
}

#[derive(Clone, Debug)]
pub(crate) struct Lexeme<'t> {
    pub class: Class,
    pub text: &'t str,
    pub range: Range<usize>,
}

impl Lexeme<'_> {
    pub(crate) fn is_word(&self) -> bool {
        matches!(self.class, Class::Reserved | Class::Contextual | Class::Identifier)
    }

    /// The name that it would be where a name may stand.
    pub(crate) fn name(&self) -> Option<String> {
        let text = match self.class {
            Class::Quoted => literal::unquote(self.text)?,
            _ if self.is_word() => Cow::Borrowed(self.text),
            _ => return None,
        };
        Some(normalized(&text).into_owned())
    }
}

/// Everything in `text` but its spacing, in order.
pub(crate) fn lexemes(text: &str) -> Vec<Lexeme<'_>> {
    let (tokens, comments) = lexer::lex(FileId::new(0), text, &mut Vec::new());
    let class = |kind: Kind| match kind {
        Kind::Identifier => Class::Identifier,
        Kind::Quoted | Kind::Backticked => Class::Quoted,
        Kind::Number => Class::Number,
        _ if kind.is_reserved() => Class::Reserved,
        _ if kind.is_contextual() => Class::Contextual,
        _ => Class::Other,
    };
    let tokens = tokens.iter().filter(|token| token.kind != Kind::End);
    let mut lexemes: Vec<Lexeme> = tokens
        .map(|token| (class(token.kind), token.span.range()))
        .chain(comments.iter().map(|comment| (Class::Comment, comment.span.range())))
        .map(|(class, range)| Lexeme { class, text: &text[range.clone()], range })
        .collect();
    lexemes.sort_by_key(|lexeme| lexeme.range.start);
    lexemes
}
