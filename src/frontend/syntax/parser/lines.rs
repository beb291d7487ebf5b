//! Parses a block line by line, so that one mistake costs one line and gives one error.
//!
//! A line that fails is reported at the furthest token that any rule reached. It is then skipped up
//! to the next token that can start a line. At least one token is always taken, so parsing ends.

use chumsky::error::Error as _;

use super::finding::Finding;
use super::primitive::{follows_closely, position, skip_tokens};
use super::scope::Scope;
use super::state::State;
use super::unexpected::Unexpected;
use super::{Cursor, Rule, Tokens};
use crate::base::{Code, Diagnostic};
use crate::frontend::syntax::token::{Kind, Token};
use crate::frontend::syntax::tree::{Block, Node};

/// The lines of a block that have been parsed so far.
pub(super) struct Lines<T> {
    scope: &'static Scope,
    parsed: Block<T>,
    /// Where the last line began, if it parsed.
    last_start: Option<usize>,
}

impl<T> Lines<T> {
    pub(super) fn new(scope: &'static Scope) -> Self {
        Self { scope, parsed: Vec::new(), last_start: None }
    }

    pub(super) fn finish(self) -> Block<T> {
        self.parsed
    }

    /// Parses one line, or reports why it cannot and skips it.
    pub(super) fn parse_one<'t>(&mut self, input: &mut Cursor<'t, '_>, line: &Rule<'t, Node<T>>) {
        let start = position(input);
        let checkpoint = input.save();
        match input.parse(line) {
            Ok(node) => {
                self.parsed.push(node);
                self.last_start = Some(start);
            }
            Err(unexpected) => {
                input.rewind(checkpoint);
                // The error is never placed before the line's start.
                let unexpected = unexpected.merge(Unexpected::quiet(start));
                let end = self.recover(input.state(), start, unexpected);
                skip_tokens(input, end - start);
            }
        }
    }

    /// Reports the line that failed at `start`, and returns where parsing goes on.
    fn recover(&mut self, state: &mut State<'_>, start: usize, unexpected: Unexpected) -> usize {
        let tokens = state.tokens;
        let last_start = self.last_start.take();

        let was_stray = report_if_stray(state, self.scope, start);
        if was_stray {
            return start + 1;
        }

        // What follows a line without starting one shows that the line was not whole. That line is
        // then the one to report, and it is dropped unless it ended in a block.
        let continues = !tokens[start].starts_line && !self.scope.starts_line(&tokens[start..]);
        let first = match last_start {
            Some(last_start) if continues => last_start,
            _ => start,
        };
        if first < start && tokens[start - 1].kind != Kind::CloseBrace {
            self.parsed.pop();
        }
        state.report_failure(unexpected, self.scope.usage(tokens[first].kind));

        let mut end = next_line(state, self.scope, start, unexpected.position);
        // A body that lost its `{` must not close the block around it.
        if tokens[first].starts_line && closes_unopened_body(state, start, end) {
            state.unclosed_braces += 1;
            end += 1;
        }

        state.add(Finding::Skipped(&tokens[first..end]));
        end
    }
}

/// Reports the token at `position` if it is only surplus punctuation, and says whether it did.
fn report_if_stray(state: &mut State<'_>, scope: &Scope, position: usize) -> bool {
    let tokens = state.tokens;
    let is_between_lines = || is_line_boundary(scope, &tokens[position + 1..]);
    let follows_open_brace = tokens[position.saturating_sub(1)].kind == Kind::OpenBrace;

    match tokens[position].kind {
        Kind::Semicolon | Kind::Comma if is_between_lines() => {
            state.report(stray(tokens, position, "lines need nothing between them").safe());
        }
        Kind::CloseBrace if is_between_lines() => {
            state.report(stray(tokens, position, "there is nothing left to close"));
            state.unclosed_braces += 1;
        }
        Kind::OpenBrace if state.unclosed_braces > 0 && follows_open_brace => {
            state.report(stray(tokens, position, "the block is open already"));
            state.unclosed_braces -= 1;
        }
        _ => return false,
    }
    true
}

/// The error for the token at `position`, which has no use.
fn stray(tokens: Tokens<'_>, position: usize, reason: &str) -> Diagnostic {
    let Token { span, text, .. } = tokens[position];

    // The tokens on its two sides must not run together once it is gone.
    let keeps_apart = follows_closely(tokens, position) && follows_closely(tokens, position + 1);
    let is_last = tokens[position + 1].kind == Kind::End;
    let replacement = if keeps_apart && !is_last { " " } else { "" };

    let error = Diagnostic::new(Code::Syntax, span, format!("unexpected `{text}`"));
    error.label(reason).suggest("remove it", span, replacement)
}

/// Whether a line can end just before these tokens.
fn is_line_boundary(scope: &Scope, tokens: Tokens<'_>) -> bool {
    matches!(tokens[0].kind, Kind::CloseBrace | Kind::End)
        || scope.starts_line(tokens)
        || scope.starts_outer_line(tokens)
}

/// Where parsing can go on after the line at `start` failed at `mistake`.
fn next_line(state: &State<'_>, scope: &Scope, start: usize, mistake: usize) -> usize {
    let tokens = state.tokens;
    let braces_are_missing = state.unclosed_braces > 0;

    // The blocks inside the failed line are skipped with it.
    let mut depth = usize::from(tokens[start].kind == Kind::OpenBrace);
    for (position, token) in tokens.iter().enumerate().skip(start + 1) {
        let rest = &tokens[position..];
        match token.kind {
            Kind::End => return position,
            Kind::OpenBrace => depth += 1,
            Kind::CloseBrace if depth == 0 && !scope.is_top_level() && position >= mistake => {
                return position;
            }
            Kind::CloseBrace => depth = depth.saturating_sub(1),
            Kind::Semicolon if depth == 0 && scope.starts_line(rest) => return position + 1,

            // Up to the mistake, a keyword was parsed as a part of this line.
            _ if position < mistake || !is_line_boundary(scope, rest) => {}

            // An inner block that is never closed ends where the indentation does.
            _ if depth > 0 => {
                let is_outside = token.starts_line && token.column <= tokens[start].indent;
                if braces_are_missing && is_outside {
                    return position;
                }
            }

            // In the middle of a line only a reserved word counts, since the others may be names.
            _ => {
                let is_sure_keyword = position > mistake && token.kind.is_reserved();
                if token.starts_line || (is_sure_keyword && scope.starts_line(rest)) {
                    return position;
                }
            }
        }
    }
    tokens.len() - 1
}

/// Whether the token at `end` is a `}` that belongs to the failed line at `start`. It does if the
/// file has too many, or if the indentation after it shows that the block goes on.
fn closes_unopened_body(state: &State<'_>, start: usize, end: usize) -> bool {
    let [closer, after, ..] = &state.tokens[end..] else { return false };
    if closer.kind != Kind::CloseBrace || closer.starts_line {
        return false;
    }

    let indent = state.tokens[start].indent;
    let block_goes_on = after.starts_line && after.column >= indent && indent > 0;
    state.unclosed_braces < 0 || block_goes_on
}
