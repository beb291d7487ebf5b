//! Tokens and comments, as much as an editor needs to know of them.

use std::borrow::Cow;
use std::ops::Range;

use super::token::Kind;
use super::{lexer, literal};
use crate::base::text::normalized;
use crate::base::{FileId, Span};

/// The kind of a [`Lexeme`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Class {
    Reserved,
    /// A keyword in its place, and a name anywhere else.
    Contextual,
    Identifier,
    /// Text or a name in double quotes or backticks.
    Quoted,
    Number,
    Comment,
    Other,
}

impl Class {
    fn of(kind: Kind) -> Self {
        match kind {
            Kind::Identifier => Self::Identifier,
            Kind::Quoted | Kind::Backticked => Self::Quoted,
            Kind::Number => Self::Number,
            _ if kind.is_reserved() => Self::Reserved,
            _ if kind.is_contextual() => Self::Contextual,
            _ => Self::Other,
        }
    }
}

/// A token or a comment.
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
    let lexeme =
        |class, span: Span| Lexeme { class, text: &text[span.range()], range: span.range() };

    let mut lexemes = Vec::with_capacity(tokens.len() + comments.len());
    for token in tokens.iter().filter(|token| token.kind != Kind::End) {
        lexemes.push(lexeme(Class::of(token.kind), token.span));
    }
    for comment in &comments {
        lexemes.push(lexeme(Class::Comment, comment.span));
    }

    lexemes.sort_by_key(|lexeme| lexeme.range.start);
    lexemes
}
