//! Markdown as HTML that runs nothing and loads nothing, and as plain text for titles.

use pulldown_cmark::{Event, HeadingLevel, LinkType, Options, Parser, Tag, TagEnd, html};

use crate::base::Error;

/// A link to anything else, such as `javascript:`, is reduced to its text.
const SAFE_LINK_PREFIXES: [&str; 3] = ["http://", "https://", "mailto:"];

fn parse(text: &str) -> Parser<'_> {
    let options =
        Options::ENABLE_TABLES | Options::ENABLE_STRIKETHROUGH | Options::ENABLE_TASKLISTS;
    Parser::new_ext(text, options)
}

/// Raw HTML is shown as text, and its comments are dropped. `image_source` gives the address to use
/// in place of an image's own. If it gives none, only the image's description remains.
pub(super) fn to_html(
    text: &str,
    image_source: impl Fn(&str) -> Result<Option<String>, Error>,
) -> Result<String, Error> {
    let mut events = Vec::new();
    // A comment may span lines, so a block of HTML is gathered whole before comments are dropped.
    let mut html_block = String::new();
    // For each link or image that is open, whether its start was kept, and so its end must be.
    let mut kept_starts = Vec::new();

    for event in parse(text) {
        match event {
            Event::Start(Tag::HtmlBlock) => html_block.clear(),
            Event::Html(line) => html_block.push_str(&line),
            Event::End(TagEnd::HtmlBlock) => {
                let text = without_comments(&html_block);
                if !text.trim().is_empty() {
                    events.push(Event::Start(Tag::Paragraph));
                    events.push(Event::Text(text.into()));
                    events.push(Event::End(TagEnd::Paragraph));
                }
            }
            Event::InlineHtml(markup) => events.push(Event::Text(without_comments(&markup).into())),

            Event::Start(Tag::Link { ref dest_url, link_type, .. }) => {
                let is_safe = is_safe_link(link_type, dest_url);
                kept_starts.push(is_safe);
                if is_safe {
                    events.push(event);
                }
            }
            Event::Start(Tag::Image { link_type, dest_url, title, id }) => {
                let source = image_source(&dest_url)?;
                kept_starts.push(source.is_some());
                if let Some(source) = source {
                    let image = Tag::Image { link_type, dest_url: source.into(), title, id };
                    events.push(Event::Start(image));
                }
            }
            Event::End(TagEnd::Link | TagEnd::Image) => {
                let was_kept = kept_starts.pop().unwrap_or(false);
                if was_kept {
                    events.push(event);
                }
            }

            _ => events.push(event),
        }
    }

    let mut page = String::new();
    html::push_html(&mut page, events.into_iter());
    Ok(page)
}

fn is_safe_link(link_type: LinkType, address: &str) -> bool {
    // A bare e-mail address gets its `mailto:` only when the HTML is written.
    link_type == LinkType::Email
        || SAFE_LINK_PREFIXES.iter().any(|prefix| address.starts_with(prefix))
}

/// A comment that is never closed runs to the end.
fn without_comments(markup: &str) -> String {
    let mut text = String::new();
    let mut rest = markup;
    while let Some((before, comment)) = rest.split_once("<!--") {
        text.push_str(before);
        rest = comment.split_once("-->").map_or("", |(_, after)| after);
    }
    text + rest
}

/// The plain text of the first heading of the top level.
pub(super) fn title(text: &str) -> Option<String> {
    text_of_first(text, TagEnd::Heading(HeadingLevel::H1))
}

pub(super) fn first_paragraph(text: &str) -> Option<String> {
    text_of_first(text, TagEnd::Paragraph)
}

/// The words, on one line, of the first element that `end` closes. `None` if there are none.
fn text_of_first(markdown: &str, end: TagEnd) -> Option<String> {
    let is_start = |event: &Event| matches!(event, Event::Start(tag) if tag.to_end() == end);

    let mut words = String::new();
    for event in parse(markdown).skip_while(|event| !is_start(event)) {
        match event {
            Event::End(tag) if tag == end => break,
            Event::Text(text) | Event::Code(text) => words.push_str(&text),
            Event::SoftBreak | Event::HardBreak => words.push(' '),
            _ => {}
        }
    }
    (!words.is_empty()).then_some(words)
}
