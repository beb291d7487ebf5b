//! Blocks of lines, and recovery: one mistake costs one line and gives one error.
//!
//! Where a brace belongs is judged by indentation, so no repair of a brace is safe.

use chumsky::error::Error as _;
use chumsky::prelude::*;

use super::primitive::{ahead, bracketed, follows_closely, kind_at, position, quiet, span, token};
use super::state::Finding;
use super::unexpected::Unexpected;
use super::{Cursor, Rule, Tokens};
use crate::base::{Code, Diagnostic, Name};
use crate::frontend::syntax::token::{Kind, Token};
use crate::frontend::syntax::tree::{Attribute, Block, Node};

/// What recovery knows about one kind of block.
pub(super) struct Scope {
    /// Each line's keyword, and how the line is written.
    pub lines: &'static [(Kind, &'static str)],
    /// The help for something that is no line at all.
    pub summary: &'static str,
    pub outer: &'static [&'static Scope],
}

impl Scope {
    fn starts_line(&self, tokens: Tokens<'_>) -> bool {
        let kind = tokens[0].kind;
        let is_line = self.lines.iter().any(|&(keyword, _)| keyword == kind);
        // `state = 1` and `process -> x` use the word as a name.
        let is_name =
            matches!(kind_at(tokens, 1), Kind::Assign | Kind::Dot | Kind::Arrow | Kind::Colon);
        is_line && !is_name || kind == Kind::Hash
    }

    pub(super) fn starts_outer_line(&self, tokens: Tokens<'_>) -> bool {
        !self.starts_line(tokens)
            && self
                .outer
                .iter()
                .any(|outer| outer.starts_line(tokens) || outer.starts_outer_line(tokens))
    }

    fn usage(&self, first: Kind) -> &'static str {
        self.lines
            .iter()
            .find(|&&(keyword, _)| keyword == first)
            .map_or(self.summary, |line| line.1)
    }
}

/// Adds the doc comment and the span.
pub(super) fn documented<'t, T: 't>(rule: Rule<'t, T>) -> Rule<'t, Node<T>> {
    rule.map_with(|kind, extra| {
        let start = extra.span().start;
        Node { kind, doc: extra.state().doc(start), span: span(extra) }
    })
    .boxed()
}

/// A line with its attributes.
fn attributed<'t, T: 't>(line: Rule<'t, T>) -> Rule<'t, Node<T>> {
    let word = quiet(|tokens| tokens[0].kind.is_word());
    let code = word.separated_by(token(Kind::Minus)).at_least(1).to_slice().map_with(
        |words: Tokens<'t>, extra| {
            Name::new(&words.iter().map(|word| word.text).collect::<String>(), span(extra))
        },
    );
    let attribute = token(Kind::Hash)
        .ignore_then(token(Kind::OpenBracket))
        .ignore_then(token(Kind::Allow).to(false).or(token(Kind::Deny).to(true)))
        .then(bracketed(Kind::OpenParen, code.boxed(), Kind::CloseParen))
        .then_ignore(token(Kind::CloseBracket))
        .map_with(|(denies, codes), extra| (denies, codes, span(extra)))
        .boxed();
    let attributes = attribute.repeated().collect::<Vec<_>>();
    attributes
        .then(documented(line))
        .map_with(|(attributes, mut node), extra| {
            if node.doc.is_none() {
                let start = extra.span().start;
                node.doc = extra.state().doc(start);
            }
            for (denies, codes, span) in attributes {
                let attribute = Attribute { denies, codes, span, target: node.span };
                extra.state().add(Finding::Attribute(attribute));
            }
            node
        })
        .boxed()
}

/// The lines of a whole file.
pub(super) fn top_level<'t, T: 't>(scope: &'static Scope, line: Rule<'t, T>) -> Rule<'t, Block<T>> {
    let line = attributed(line);
    custom(move |input: &mut Cursor<'t, '_>| {
        let mut lines = Lines::new(scope);
        while ahead(input)[0].kind != Kind::End {
            lines.parse_one(input, &line);
        }
        input.skip();
        Ok(lines.parsed)
    })
    .boxed()
}

/// `{ lines }` where the braces must come. It also says whether it skipped a broken header.
pub(super) fn block<'t, T: 't>(
    scope: &'static Scope,
    line: Rule<'t, T>,
) -> Rule<'t, (Block<T>, bool)> {
    let line = attributed(line);
    custom(move |input: &mut Cursor<'t, '_>| {
        let start = input.save();
        let mut damaged = false;
        if let Err(unexpected) = input.parse(token(Kind::OpenBrace)) {
            input.rewind(start);
            damaged = recover_opening(input, scope, unexpected)?;
        }
        let position = position(input);
        let opening = input.state().tokens[position - 1];
        let first_column = ahead(input)[0].column;
        let mut lines = Lines::new(scope);
        loop {
            let tokens = ahead(input);
            let unclosed = input.state().unclosed_braces > 0;
            if is_left_open(&opening, first_column, tokens, scope, unclosed) {
                report_unclosed(input, &opening);
                break;
            }
            if closes(input, &opening) {
                break;
            }
            lines.parse_one(input, &line);
        }
        Ok((lines.parsed, damaged))
    })
    .boxed()
}

/// Takes the block's `}`, or what was typed in its place.
fn closes(input: &mut Cursor<'_, '_>, opening: &Token<'_>) -> bool {
    let (tokens, unclosed) = (ahead(input), input.state().unclosed_braces);
    let next = &tokens[0];
    match next.kind {
        Kind::CloseBrace if unclosed < 0 && is_indented_past(opening.indent, tokens) => {
            return false;
        }
        Kind::CloseBrace => {}
        Kind::CloseParen | Kind::CloseBracket
            if unclosed > 0 && !is_indented_past(opening.indent, tokens) =>
        {
            let error = Diagnostic::new(
                Code::Syntax,
                next.span,
                format!("expected `}}`, found `{}`", next.text),
            );
            input.state().report(error.related(opening.span, "to close this").suggest(
                "write `}`",
                next.span,
                "}",
            ));
            input.state().unclosed_braces -= 1;
        }
        _ => return false,
    }
    input.skip();
    true
}

/// Whether indentation says that a block goes on at the first token, or after it.
fn is_indented_past(indent: u32, tokens: Tokens<'_>) -> bool {
    tokens.iter().take(2).any(|token| token.starts_line && token.column > indent)
}

/// Goes on past a broken header, or as if the `{` were there.
fn recover_opening(
    input: &mut Cursor<'_, '_>,
    scope: &Scope,
    unexpected: Unexpected,
) -> Result<bool, Unexpected> {
    let (tokens, start) = (input.state().tokens, position(input));
    if unexpected.position == start && scope.starts_line(&tokens[start..]) {
        let before = tokens[start - 1].span;
        let error = Diagnostic::new(Code::Syntax, before, "expected `{` after this");
        input.state().report(error.suggest("add `{`", before.after(), " {"));
        input.state().unclosed_braces += 1;
        return Ok(false);
    }
    let mut rest_of_line = tokens[start..].iter().take_while(|token| !token.starts_line);
    let length = rest_of_line.position(|token| token.kind == Kind::OpenBrace).ok_or(unexpected)?;
    let first = tokens[..start].iter().rfind(|token| token.starts_line).unwrap_or(&tokens[0]);
    let usage = scope.outer.first().map_or(scope.summary, |outer| outer.usage(first.kind));
    report(input, unexpected, usage);
    input.state().add(Finding::Skipped(&tokens[start..start + length]));
    (0..=length).for_each(|_| input.skip());
    Ok(true)
}

/// Whether the block's `}` was left out, judging by the count of braces and by indentation.
fn is_left_open(
    opening: &Token<'_>,
    first_column: u32,
    tokens: Tokens<'_>,
    scope: &Scope,
    braces_are_missing: bool,
) -> bool {
    let next = &tokens[0];
    let is_inside = next.starts_line && next.column > opening.indent;
    match next.kind {
        Kind::End => true,
        Kind::CloseBrace => braces_are_missing && next.starts_line && next.column < opening.indent,
        _ if is_inside || !scope.starts_outer_line(tokens) => false,
        _ => braces_are_missing || next.starts_line && next.column < first_column,
    }
}

fn report_unclosed(input: &mut Cursor<'_, '_>, opening: &Token<'_>) {
    let position = position(input);
    let state = input.state();
    let last = state.tokens[position - 1];
    state.unclosed_braces -= 1;
    // A comment that runs to the end, or a `{` that was itself left out, has its error already.
    if last.kind != Kind::Broken && opening.kind == Kind::OpenBrace {
        let error = Diagnostic::new(Code::Syntax, opening.span, "this `{` is never closed")
            .label("opened here")
            .related(last.span, "its `}` probably belongs after this");
        state.report(error.suggest("add `}`", last.span.after(), " }"));
    }
}

fn report(input: &mut Cursor<'_, '_>, unexpected: Unexpected, usage: &str) {
    let state = input.state();
    state.failures.push(unexpected);
    if let Some(error) =
        state.limit_passed.take().or_else(|| unexpected.explain(state.tokens, usage))
    {
        state.add(Finding::Failure(error));
    }
}

struct Lines<T> {
    scope: &'static Scope,
    parsed: Block<T>,
    /// Where the last line began, if it parsed.
    last_start: Option<usize>,
}

impl<T> Lines<T> {
    fn new(scope: &'static Scope) -> Self {
        Self { scope, parsed: Vec::new(), last_start: None }
    }

    fn parse_one<'t>(&mut self, input: &mut Cursor<'t, '_>, line: &Rule<'t, Node<T>>) {
        let (tokens, start, checkpoint) = (input.state().tokens, position(input), input.save());
        let next = &tokens[start];
        let unexpected = match input.parse(line) {
            Ok(node) => {
                self.parsed.push(node);
                self.last_start = Some(start);
                return;
            }
            Err(unexpected) => unexpected.merge(Unexpected::quiet(start)),
        };
        input.rewind(checkpoint);
        let last_start = self.last_start.take();
        if matches!(next.kind, Kind::Semicolon | Kind::Comma)
            && self.ends_line(&tokens[start + 1..])
        {
            let error = stray(tokens, start, "lines need nothing between them");
            input.state().report(error.safe());
            return input.skip();
        }
        if next.kind == Kind::CloseBrace && self.ends_line(&tokens[start + 1..]) {
            input.state().report(stray(tokens, start, "there is nothing left to close"));
            input.state().unclosed_braces += 1;
            return input.skip();
        }
        if next.kind == Kind::OpenBrace
            && input.state().unclosed_braces > 0
            && tokens[start.saturating_sub(1)].kind == Kind::OpenBrace
        {
            input.state().report(stray(tokens, start, "the block is open already"));
            input.state().unclosed_braces -= 1;
            return input.skip();
        }
        // What follows a line without starting one shows that the line was not whole.
        let continues = !next.starts_line && !self.scope.starts_line(&tokens[start..]);
        let first = last_start.filter(|_| continues).unwrap_or(start);
        if first < start && tokens[start - 1].kind != Kind::CloseBrace {
            self.parsed.pop();
        }
        report(input, unexpected, self.scope.usage(tokens[first].kind));
        let unclosed = input.state().unclosed_braces > 0;
        let mut end = self.next_line(tokens, start, unexpected.position, unclosed);
        // A body that lost its `{` must not close the block round it.
        let has_surplus = input.state().unclosed_braces < 0;
        let ends_body = |after: &Token<'_>| {
            has_surplus || after.starts_line && after.column >= next.indent && next.indent > 0
        };
        if tokens[end].kind == Kind::CloseBrace
            && !tokens[end].starts_line
            && tokens[first].starts_line
            && tokens.get(end + 1).is_some_and(ends_body)
        {
            input.state().unclosed_braces += 1;
            end += 1;
        }
        input.state().add(Finding::Skipped(&tokens[first..end]));
        (start..end).for_each(|_| input.skip());
    }

    fn ends_line(&self, tokens: Tokens<'_>) -> bool {
        matches!(tokens[0].kind, Kind::CloseBrace | Kind::End)
            || self.scope.starts_line(tokens)
            || self.scope.starts_outer_line(tokens)
    }

    /// Where parsing can go on after the line at `start` failed at `mistake`.
    fn next_line(&self, tokens: Tokens<'_>, start: usize, mistake: usize, unclosed: bool) -> usize {
        let mut depth = usize::from(tokens[start].kind == Kind::OpenBrace);
        let is_top_level = self.scope.outer.is_empty();
        for (at, token) in tokens.iter().enumerate().skip(start + 1) {
            match token.kind {
                Kind::End => return at,
                Kind::OpenBrace => depth += 1,
                Kind::CloseBrace if depth == 0 && !is_top_level && at >= mistake => return at,
                Kind::CloseBrace => depth = depth.saturating_sub(1),
                Kind::Semicolon if depth == 0 && self.scope.starts_line(&tokens[at..]) => {
                    return at + 1;
                }
                _ if at < mistake || !self.ends_line(&tokens[at..]) => {}
                _ if depth > 0
                    && unclosed
                    && token.starts_line
                    && token.column <= tokens[start].indent =>
                {
                    return at;
                }
                _ if depth > 0 => {}
                _ if token.starts_line => return at,
                _ if at > mistake
                    && token.kind.is_reserved()
                    && self.scope.starts_line(&tokens[at..]) =>
                {
                    return at;
                }
                _ => {}
            }
        }
        tokens.len() - 1
    }
}

/// The error for the token at `position`, which has no use.
fn stray(tokens: Tokens<'_>, position: usize, why: &str) -> Diagnostic {
    let Token { span, text, .. } = tokens[position];
    let keeps_apart = follows_closely(tokens, position) && follows_closely(tokens, position + 1);
    let is_last = tokens[position + 1].kind == Kind::End;

    Diagnostic::new(Code::Syntax, span, format!("unexpected `{text}`")).label(why).suggest(
        "remove it",
        span,
        if keeps_apart && !is_last { " " } else { "" },
    )
}
