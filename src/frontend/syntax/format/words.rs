//! The tokens that the formatter must keep, each with the comments before it.

use super::lines::{self, Line};
use super::roles::{self, Role};
use crate::frontend::syntax::token::{Kind, Token};
use crate::frontend::syntax::tree::{Comment, File};

pub(super) struct Word<'t> {
    pub kind: Kind,
    pub text: &'t str,
    pub role: Role,
    /// What starts here.
    pub line: Option<Line>,
    /// For an opening bracket, the index of the closing one.
    pub closer: usize,
    pub comments: Vec<Remark<'t>>,
    /// Between the last comment, or else the word before, and this one.
    pub distance: Distance,
}

pub(super) struct Remark<'t> {
    pub text: &'t str,
    pub is_doc: bool,
    /// From whatever stands before it.
    pub distance: Distance,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Distance {
    Beside,
    Below,
    PastBlankLine,
}

impl Distance {
    fn of(between: &str) -> Self {
        let Some((_, rest)) = between.split_once('\n') else { return Self::Beside };
        let mut whole_lines = rest.split('\n').rev().skip(1);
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

    pub(super) fn follows_blank_line(&self) -> bool {
        self.distance == Distance::PastBlankLine
            || self.comments.iter().any(|comment| comment.distance == Distance::PastBlankLine)
    }
}

/// The last is of kind `End`, and has the comments that end the file.
pub(super) fn words<'t>(source: &'t str, tokens: &[Token<'t>], tree: &File) -> Vec<Word<'t>> {
    let starts = lines::starts(tree);
    let (mut comments, mut end) = (tree.comments.iter().peekable(), 0);
    let mut words = Vec::with_capacity(tokens.len());
    for token in required(tokens) {
        let is_end = token.kind == Kind::End;
        let range = if is_end { source.len()..source.len() } else { token.span.range() };
        let mut remarks: Vec<Remark<'t>> = Vec::new();
        let mut step = |range: std::ops::Range<usize>, before: Option<&Remark<'_>>| {
            let distance =
                Distance::of(&source[std::mem::replace(&mut end, range.end)..range.start]);
            // A lone CR also ends a comment.
            let is_ended = before.is_some_and(|comment| comment.text.starts_with("//"));
            if is_ended { distance.max(Distance::Below) } else { distance }
        };
        while let Some(comment) = comments.next_if(|next| next.span.range().start < range.start) {
            let distance = step(comment.span.range(), remarks.last());
            let text = source[comment.span.range()].trim_end();
            remarks.push(Remark { text, is_doc: comment.is_doc, distance });
        }
        words.push(Word {
            kind: token.kind,
            text: token.text,
            role: Role::Keyword,
            line: starts.get(&token.span.start).copied().filter(|_| !is_end),
            closer: 0,
            distance: step(range, remarks.last()),
            comments: remarks,
        });
    }
    roles::assign(&mut words);
    free_line_ends(&mut words);
    words
}

/// Without the punctuation that layout decides: `;`, a last `,` and a first `|`.
fn required<'a, 't>(tokens: &'a [Token<'t>]) -> impl Iterator<Item = &'a Token<'t>> {
    use Kind::*;
    let is_optional = |at: usize| match tokens[at].kind {
        Semicolon => true,
        Comma => matches!(tokens[at + 1].kind, CloseParen | CloseBracket | CloseBrace | Greater),
        Bar => at > 0 && matches!(tokens[at - 1].kind, Assign | OpenParen),
        _ => false,
    };
    (0..tokens.len()).filter(move |&at| !is_optional(at)).map(|at| &tokens[at])
}

/// A comma ends a line and an operator starts one, so a comment at the end of the line changes
/// places with one that is on the wrong side. A doc comment stays, lest it document something new.
fn free_line_ends(words: &mut [Word<'_>]) {
    for at in 1..words.len() {
        let [mark, next] = &mut words[at - 1..=at] else { continue };
        let (from, to) = match mark.kind {
            Kind::Comma => (mark, next),
            Kind::Bar | Kind::OrOr | Kind::AndAnd | Kind::Arrow => (next, mark),
            _ => continue,
        };
        let has_doc = from.comments.iter().any(|comment| comment.is_doc);
        if from.needs_new_line() && to.comments.is_empty() && !has_doc {
            std::mem::swap(&mut from.comments, &mut to.comments);
            to.distance = Distance::Below;
        }
    }
}

/// What formatting must not change: the required tokens, and then the lines of the comments.
pub(super) fn substance<'a>(
    source: &'a str,
    tokens: &'a [Token<'a>],
    comments: &'a [Comment],
) -> impl Iterator<Item = &'a str> {
    let lines = comments.iter().flat_map(|comment| source[comment.span.range()].lines());
    required(tokens).map(|token| token.text).chain(lines.map(str::trim_end))
}
