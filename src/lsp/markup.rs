//! Markdown, or plain text for an editor that does not render it.

use gen_lsp_types as lsp;
use pulldown_cmark::{Event, Parser, Tag, TagEnd};
use serde_json::Value;

#[derive(Clone, Copy, Default)]
pub(super) enum Markup {
    #[default]
    Plain,
    Markdown,
}

impl Markup {
    /// An editor lists its formats with the one that it prefers first.
    pub(super) fn first_of(formats: &Value) -> Self {
        let Some(formats) = formats.as_array() else { return Self::default() };
        let first_known = formats.iter().find_map(|format| match format.as_str()? {
            "markdown" => Some(Self::Markdown),
            "plaintext" => Some(Self::Plain),
            _ => None,
        });
        first_known.unwrap_or_default()
    }

    pub(super) fn content(self, markdown: String) -> lsp::MarkupContent {
        match self {
            Self::Markdown => {
                lsp::MarkupContent { kind: lsp::MarkupKind::Markdown, value: markdown }
            }
            Self::Plain => lsp::MarkupContent {
                kind: lsp::MarkupKind::PlainText,
                value: plain_text(&markdown),
            },
        }
    }
}

/// The words of the Markdown without its marks. Line breaks and the dashes of a list are kept.
fn plain_text(markdown: &str) -> String {
    let mut text = String::new();
    for event in Parser::new(markdown) {
        match event {
            Event::Text(piece)
            | Event::Code(piece)
            | Event::Html(piece)
            | Event::InlineHtml(piece) => {
                text.push_str(&piece);
            }
            Event::Start(Tag::Item) => text.push_str("- "),
            Event::End(TagEnd::Paragraph | TagEnd::Heading(_)) => text.push_str("\n\n"),
            Event::End(TagEnd::CodeBlock | TagEnd::Item | TagEnd::List(_))
            | Event::SoftBreak
            | Event::HardBreak => text.push('\n'),
            _ => {}
        }
    }
    text.trim_end().to_owned()
}
