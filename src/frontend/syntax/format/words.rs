//! The tokens that the formatter must keep, each with the comments before it.

use super::lines::{self, Line};
use super::roles::{self, Role};
use crate::frontend::syntax::token::{Kind, Token};
use crate::frontend::syntax::tree::{Comment, File};

/// A token, with all that the formatter needs to know about its place.
pub(super) struct Word<'t> {
    pub kind: Kind,
    pub text: &'t str,
    pub role: Role,
    /// The line that starts with this word, if one does.
    pub line: Option<Line>,
    /// For an opening bracket, the index of the closing one.
    pub closer: usize,
    pub comments: Vec<LeadingComment<'t>>,
    /// How far it stood from its last comment, or else from the word before.
    pub distance: Distance,
}

/// A comment that stands before a word.
pub(super) struct LeadingComment<'t> {
    pub text: &'t str,
    pub is_doc: bool,
    /// How far it stood from the comment or the word before it.
    pub distance: Distance,
}

/// How far apart two things stand in the source, from the nearest to the furthest.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Distance {
    Beside,
    Below,
    PastBlankLine,
}

impl Distance {
    /// The distance across the text `between` two things, of which the first may be a comment.
    fn across(between: &str, comment_before: Option<&LeadingComment<'_>>) -> Self {
        let Some((_, later_lines)) = between.split_once('\n') else {
            // A lone CR also ends a `//` comment, so nothing is ever beside one.
            let follows_line_comment =
                comment_before.is_some_and(|comment| comment.text.starts_with("//"));
            return if follows_line_comment { Self::Below } else { Self::Beside };
        };

        // What follows the last line end is only the indentation of the second thing.
        let mut whole_lines = later_lines.split('\n').rev().skip(1);
        if whole_lines.any(|line| line.trim().is_empty()) {
            Self::PastBlankLine
        } else {
            Self::Below
        }
    }
}

impl Word<'_> {
    /// Whether its comments keep it off the line of the word before.
    pub(super) fn needs_new_line(&self) -> bool {
        self.comments.iter().any(|comment| {
            comment.distance > Distance::Beside
                || comment.text.starts_with("//")
                || comment.text.contains('\n')
        })
    }

    /// Whether a blank line stands anywhere between it and the word before.
    pub(super) fn follows_blank_line(&self) -> bool {
        self.distance == Distance::PastBlankLine
            || self.comments.iter().any(|comment| comment.distance == Distance::PastBlankLine)
    }
}

/// The words of a file that has parsed without an error. The last is of kind `End`, and has the
/// comments that end the file.
pub(super) fn words<'t>(source: &'t str, tokens: &[Token<'t>], tree: &File) -> Vec<Word<'t>> {
    let line_starts = lines::starts(tree);
    let mut comments = tree.comments.iter().peekable();
    let mut words = Vec::with_capacity(tokens.len());
    let mut previous_end = 0;

    for token in required(tokens) {
        // The lexer puts the end just after the last token, but here it must follow the comments.
        let is_end = token.kind == Kind::End;
        let range = if is_end { source.len()..source.len() } else { token.span.range() };

        let mut leading: Vec<LeadingComment<'t>> = Vec::new();
        while let Some(comment) = comments.next_if(|next| next.span.range().start < range.start) {
            let place = comment.span.range();
            let distance = Distance::across(&source[previous_end..place.start], leading.last());
            previous_end = place.end;

            let text = source[place].trim_end();
            leading.push(LeadingComment { text, is_doc: comment.is_doc, distance });
        }

        let distance = Distance::across(&source[previous_end..range.start], leading.last());
        previous_end = range.end;

        // The role and the closer are filled in below.
        words.push(Word {
            kind: token.kind,
            text: token.text,
            role: Role::Keyword,
            line: if is_end { None } else { line_starts.get(&token.span.start).copied() },
            closer: 0,
            distance,
            comments: leading,
        });
    }

    roles::assign(&mut words);
    move_comments_across_marks(&mut words);
    words
}

/// The tokens without the punctuation that layout decides: `;`, a last `,` and a first `|`.
fn required<'a, 't>(tokens: &'a [Token<'t>]) -> impl Iterator<Item = &'a Token<'t>> {
    (0..tokens.len()).filter(|&index| !is_optional(tokens, index)).map(|index| &tokens[index])
}

fn is_optional(tokens: &[Token<'_>], index: usize) -> bool {
    match tokens[index].kind {
        Kind::Semicolon => true,
        Kind::Comma => matches!(
            tokens[index + 1].kind,
            Kind::CloseParen | Kind::CloseBracket | Kind::CloseBrace | Kind::Greater
        ),
        Kind::Bar => index > 0 && matches!(tokens[index - 1].kind, Kind::Assign | Kind::OpenParen),
        _ => false,
    }
}

/// In the standard style a comma ends a line and an operator starts one. So a comment that ends the
/// line before a comma, or after an operator, changes places with that mark.
fn move_comments_across_marks(words: &mut [Word<'_>]) {
    for index in 1..words.len() {
        let [mark, next] = &mut words[index - 1..=index] else { continue };
        let (from, to) = match mark.kind {
            Kind::Comma => (mark, next),
            Kind::Bar | Kind::OrOr | Kind::AndAnd | Kind::Arrow => (next, mark),
            _ => continue,
        };

        // A doc comment stays, since in its new place it could document something else.
        let has_doc = from.comments.iter().any(|comment| comment.is_doc);
        if from.needs_new_line() && to.comments.is_empty() && !has_doc {
            std::mem::swap(&mut from.comments, &mut to.comments);
            to.distance = Distance::Below;
        }
    }
}

/// What formatting must not change: the required tokens, and then the lines of the comments.
pub(super) fn content<'a>(
    source: &'a str,
    tokens: &'a [Token<'a>],
    comments: &'a [Comment],
) -> impl Iterator<Item = &'a str> {
    let token_texts = required(tokens).map(|token| token.text);
    let comment_lines = comments.iter().flat_map(|comment| source[comment.span.range()].lines());
    token_texts.chain(comment_lines.map(str::trim_end))
}
