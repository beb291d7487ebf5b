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

/// A label with its escapes, entities and tags resolved. Each line break has become `\n`.
pub(super) enum Drawn<'t> {
    Plain(Cow<'t, str>),
    /// HTML that is no table.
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
        let text = with_names(&label.text, names);
        let text = decoded(&text);
        Self::Plain(with_breaks(&text).into())
    }

    /// The text, unless the label has a layout that carries meaning: a table, or a `<br/>`.
    pub(super) fn running_text(&self) -> Option<&str> {
        match self {
            Self::Plain(text) => Some(text),
            Self::Html(text) if !text.contains('\n') => Some(text),
            Self::Html(_) | Self::Table(_) | Self::Malformed => None,
        }
    }
}

/// Replaces escapes. `replace` is given the character after each backslash, and says whether it
/// wrote something for the pair. If not, the pair stays.
fn replace_escapes(text: &str, replace: impl Fn(char, &mut String) -> bool) -> String {
    let mut plain = String::new();
    let mut rest = text.chars();
    while let Some(c) = rest.next() {
        let escaped = if c == '\\' { rest.next() } else { None };
        let Some(escaped) = escaped else {
            plain.push(c);
            continue;
        };

        let is_replaced = replace(escaped, &mut plain);
        if !is_replaced {
            plain.extend([c, escaped]);
        }
    }
    plain
}

/// Replaces the escapes that stand for names.
fn with_names(text: &str, names: Names<'_>) -> String {
    replace_escapes(text, |escaped, plain| {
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

/// Replaces the escapes for line breaks and for the backslash.
///
/// Graphviz does not draw the backslash of an unknown escape. It is kept here, since learning tools
/// write names such as `\x00` without escaping them.
fn with_breaks(text: &str) -> String {
    replace_escapes(text, |escaped, plain| {
        match escaped {
            'n' | 'l' | 'r' => plain.push('\n'),
            '\\' => plain.push('\\'),
            _ => return false,
        }
        true
    })
}

/// Reads an HTML label. Only `<br>`, `<tr>` and `<td>` matter, and other tags are dropped. `None`
/// if it is malformed.
fn html(markup: &str, names: Names<'_>) -> Option<Drawn<'static>> {
    let mut rows: Vec<Vec<String>> = Vec::new();
    let mut outside_cells = String::new();

    let mut rest = markup;
    while !rest.is_empty() {
        // Each round takes a text and the tag after it. An empty tag stands in after the last text.
        let (text, from_tag) = rest.split_once('<').unwrap_or((rest, ">"));
        let tag_end = if from_tag.starts_with("!--") { "-->" } else { ">" };
        let (tag, after_tag) = from_tag.split_once(tag_end)?;
        rest = after_tag;

        // In HTML, a line end is only a space.
        let text = with_names(&text.replace(['\r', '\n'], " "), names);
        let last_cell = rows.last_mut().and_then(|cells| cells.last_mut());
        let current = last_cell.unwrap_or(&mut outside_cells);
        current.push_str(&decoded(&text));

        // A closing tag starts with `/`, so its name comes out empty.
        let tag_name = tag.split([' ', '/', '\t', '\r', '\n']).next().unwrap_or("");
        match tag_name.to_ascii_lowercase().as_str() {
            "br" => current.push('\n'),
            "tr" => rows.push(Vec::new()),
            "td" => rows.last_mut()?.push(String::new()),
            _ => {}
        }
    }

    Some(if rows.is_empty() { Drawn::Html(outside_cells) } else { Drawn::Table(rows) })
}
