//! Blocks of lines, and recovery from a brace that is missing or mistyped.
//!
//! The file's count of braces says whether one is missing, and indentation says where it belongs.
//! As that is a guess, no repair of a brace is safe.

use chumsky::prelude::*;

use super::annotation::attributed;
use super::finding::Finding;
use super::lines::Lines;
use super::primitive::{ahead, position, skip_tokens, token};
use super::scope::Scope;
use super::unexpected::Unexpected;
use super::{Cursor, Rule, Tokens};
use crate::base::{Code, Diagnostic};
use crate::frontend::syntax::token::{Kind, Token};
use crate::frontend::syntax::tree::Block;

/// The lines between a pair of braces.
pub(super) struct Braced<T> {
    pub lines: Block<T>,
    /// Whether tokens had to be skipped to reach the `{`.
    pub header_is_damaged: bool,
}

/// The lines of a whole file. This never fails.
pub(super) fn top_level<'t, T: 't>(scope: &'static Scope, line: Rule<'t, T>) -> Rule<'t, Block<T>> {
    let line = attributed(line);
    custom(move |input: &mut Cursor<'t, '_>| {
        let mut lines = Lines::new(scope);
        while ahead(input)[0].kind != Kind::End {
            lines.parse_one(input, &line);
        }

        // Chumsky demands that all the input is taken, and that includes the `End` token.
        input.skip();
        Ok(lines.finish())
    })
    .boxed()
}

/// `{ lines }`, at a place where a block must come. Once it has begun, it does not fail.
pub(super) fn block<'t, T: 't>(scope: &'static Scope, line: Rule<'t, T>) -> Rule<'t, Braced<T>> {
    let line = attributed(line);
    custom(move |input: &mut Cursor<'t, '_>| {
        let start = input.save();
        let mut header_is_damaged = false;
        if let Err(unexpected) = input.parse(token(Kind::OpenBrace)) {
            input.rewind(start);
            header_is_damaged = recover_opening(input, scope, unexpected)? == Recovery::Skipped;
        }

        // The header has been read, so there is a token before `first`. There is one at `first`
        // too, since the tokens finish with `End`.
        let first = position(input);
        let tokens = input.state().tokens;
        let open =
            OpenBlock { scope, opening: &tokens[first - 1], first_column: tokens[first].column };

        let mut lines = Lines::new(scope);
        while !open.try_close(input) {
            lines.parse_one(input, &line);
        }
        Ok(Braced { lines: lines.finish(), header_is_damaged })
    })
    .boxed()
}

/// How a block was entered whose `{` was not where it should be.
#[derive(PartialEq, Eq)]
enum Recovery {
    /// The `{` was left out, and parsing goes on as if it were there.
    Assumed,
    /// The `{` came later on the line, and what stood before it was skipped.
    Skipped,
}

fn recover_opening(
    input: &mut Cursor<'_, '_>,
    scope: &Scope,
    unexpected: Unexpected,
) -> Result<Recovery, Unexpected> {
    let tokens = input.state().tokens;
    let start = position(input);

    // If the header was whole and a line of the block follows, only the brace is missing.
    if unexpected.position == start && scope.starts_line(&tokens[start..]) {
        let before = tokens[start - 1].span;
        let error = Diagnostic::new(Code::Syntax, before, "expected `{` after this");
        input.state().report(error.suggest("add `{`", before.after(), " {"));
        input.state().unclosed_braces += 1;
        return Ok(Recovery::Assumed);
    }

    let mut rest_of_line = tokens[start..].iter().take_while(|token| !token.starts_line);
    let length = rest_of_line.position(|token| token.kind == Kind::OpenBrace).ok_or(unexpected)?;

    let first = tokens[..start].iter().rfind(|token| token.starts_line).unwrap_or(&tokens[0]);
    input.state().report_failure(unexpected, scope.header_usage(first.kind));
    input.state().add(Finding::Skipped(&tokens[start..start + length]));
    skip_tokens(input, length + 1);
    Ok(Recovery::Skipped)
}

/// A block whose lines are being parsed.
struct OpenBlock<'t> {
    scope: &'static Scope,
    /// Its `{`, or the token before the place where that was left out.
    opening: &'t Token<'t>,
    /// The column of the first token inside it.
    first_column: u32,
}

impl OpenBlock<'_> {
    /// Ends the block if it ends here, and says whether it did. This takes its `}`, or what was
    /// typed in place of that, or reports that the `}` is missing.
    fn try_close(&self, input: &mut Cursor<'_, '_>) -> bool {
        let tokens = ahead(input);
        let braces_are_missing = input.state().unclosed_braces > 0;
        let braces_are_surplus = input.state().unclosed_braces < 0;

        if self.is_left_open(tokens, braces_are_missing) {
            self.report_unclosed(input);
            return true;
        }

        match tokens[0].kind {
            // The file has too many `}`, and by the indentation this is one of them.
            Kind::CloseBrace if braces_are_surplus && self.seems_to_go_on(tokens) => return false,
            Kind::CloseBrace => {}
            Kind::CloseParen | Kind::CloseBracket
                if braces_are_missing && !self.seems_to_go_on(tokens) =>
            {
                self.report_wrong_closer(input, &tokens[0]);
            }
            _ => return false,
        }
        input.skip();
        true
    }

    /// Whether the token starts a line that is indented further than the block's own line.
    fn is_indented_inside(&self, token: &Token<'_>) -> bool {
        token.starts_line && token.column > self.opening.indent
    }

    /// Whether indentation says that the block goes on at the first token, or after it.
    fn seems_to_go_on(&self, tokens: Tokens<'_>) -> bool {
        tokens.iter().take(2).any(|token| self.is_indented_inside(token))
    }

    /// Whether the block's `}` was left out just before these tokens.
    fn is_left_open(&self, tokens: Tokens<'_>, braces_are_missing: bool) -> bool {
        let next = &tokens[0];
        let starts_left_of = |column| next.starts_line && next.column < column;
        match next.kind {
            Kind::End => true,
            // A `}` to the left of this block's line closes a block around it.
            Kind::CloseBrace => braces_are_missing && starts_left_of(self.opening.indent),
            _ if self.is_indented_inside(next) || !self.scope.starts_outer_line(tokens) => false,
            // A line of an outer block may be only misplaced, so it takes one more sign.
            _ => braces_are_missing || starts_left_of(self.first_column),
        }
    }

    fn report_unclosed(&self, input: &mut Cursor<'_, '_>) {
        let position = position(input);
        let state = input.state();
        let last = state.tokens[position - 1];
        state.unclosed_braces -= 1;

        // A comment that runs to the end, or a `{` that was itself left out, has its error already.
        if last.kind == Kind::Broken || self.opening.kind != Kind::OpenBrace {
            return;
        }

        let error = Diagnostic::new(Code::Syntax, self.opening.span, "this `{` is never closed")
            .label("opened here")
            .related(last.span, "its `}` probably belongs after this")
            .suggest("add `}`", last.span.after(), " }");
        state.report(error);
    }

    fn report_wrong_closer(&self, input: &mut Cursor<'_, '_>, closer: &Token<'_>) {
        let message = format!("expected `}}`, found `{}`", closer.text);
        let error = Diagnostic::new(Code::Syntax, closer.span, message)
            .related(self.opening.span, "to close this")
            .suggest("write `}`", closer.span, "}");
        input.state().report(error);
        input.state().unclosed_braces -= 1;
    }
}
