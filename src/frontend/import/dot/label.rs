//! The text that Graphviz draws for a label.

use std::borrow::Cow;

use super::entities::decoded;
use super::lexer::{Kind, Token};

/// What `\G`, `\N`, `\T`, `\H` and `\E` stand for.
#[derive(Clone, Copy)]
pub(super) enum Names<'n> {
    Node { graph: &'n str, node: &'n str },
    Edge { graph: &'n str, tail: &'n str, head: &'n str },
}

/// A line break is a newline in each.
pub(super) enum Drawn<'t> {
    Plain(Cow<'t, str>),
    Html(String),
    /// The cells of each row.
    Table(Vec<Vec<String>>),
    /// HTML with a tag that is never closed, or a cell outside a row.
    Malformed,
}

impl<'t> Drawn<'t> {
    pub(super) fn new(label: &'t Token<'_>, names: Names<'_>) -> Self {
        if label.kind == Kind::Html {
            return html(&label.text, names).unwrap_or(Self::Malformed);
        }
        if !label.text.contains(['\\', '&']) {
            return Self::Plain(Cow::Borrowed(&label.text));
        }
        // Graphviz takes these steps in this order, so `&#92;n` breaks a line too.
        Self::Plain(with_breaks(&decoded(&with_names(&label.text, names))).into())
    }
}

/// Calls `replace` for the character after each backslash. It says whether it wrote anything for
/// the pair, which otherwise stays.
fn unescaped(text: &str, replace: impl Fn(char, &mut String) -> bool) -> String {
    let mut plain = String::new();
    let mut rest = text.chars().peekable();
    while let Some(c) = rest.next() {
        match rest.next_if(|_| c == '\\') {
            None => plain.push(c),
            Some(escaped) => {
                if !replace(escaped, &mut plain) {
                    plain.extend([c, escaped]);
                }
            }
        }
    }
    plain
}

fn with_names(text: &str, names: Names<'_>) -> String {
    unescaped(text, |escaped, plain| {
        match (escaped, names) {
            ('G', Names::Node { graph, .. } | Names::Edge { graph, .. }) => plain.push_str(graph),
            ('N', Names::Node { node, .. }) => plain.push_str(node),
            ('T', Names::Edge { tail, .. }) => plain.push_str(tail),
            ('H', Names::Edge { head, .. }) => plain.push_str(head),
            ('E', Names::Edge { tail, head, .. }) => plain.extend([tail, "->", head]),
            _ => return false,
        }
        true
    })
}

/// Graphviz does not draw the backslash of an unknown escape. It is kept here, since learning tools
/// write names such as `\x00` without escaping them.
fn with_breaks(text: &str) -> String {
    unescaped(text, |escaped, plain| {
        match escaped {
            'n' | 'l' | 'r' => plain.push('\n'),
            '\\' => plain.push('\\'),
            _ => return false,
        }
        true
    })
}

fn html(markup: &str, names: Names<'_>) -> Option<Drawn<'static>> {
    let mut rows: Vec<Vec<String>> = Vec::new();
    let mut loose = String::new();

    let mut rest = markup;
    while !rest.is_empty() {
        let (text, tagged) = rest.split_once('<').unwrap_or((rest, ">"));
        let end = if tagged.starts_with("!--") { "-->" } else { ">" };
        let (tag, after) = tagged.split_once(end)?;
        rest = after;

        let current = rows.last_mut().and_then(|cells| cells.last_mut()).unwrap_or(&mut loose);
        current.push_str(&decoded(&with_names(&text.replace(['\r', '\n'], " "), names)));

        let name = tag.split([' ', '/', '\t', '\r', '\n']).next().unwrap_or("");
        match name.to_ascii_lowercase().as_str() {
            "br" => current.push('\n'),
            "tr" => rows.push(Vec::new()),
            "td" => rows.last_mut()?.push(String::new()),
            _ => {}
        }
    }
    Some(if rows.is_empty() { Drawn::Html(loose) } else { Drawn::Table(rows) })
}
