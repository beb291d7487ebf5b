//! Reads XML into a tree of elements, without their namespace prefixes.
//!
//! A DOCTYPE is refused, so no entity is ever expanded but the five that XML itself defines.

use quick_xml::escape::resolve_xml_entity;
use quick_xml::events::{BytesRef, BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

use super::context::Import;
use crate::base::text::grouped;
use crate::base::{FileId, Span, limits};

pub(super) struct Element {
    pub name: String,
    /// The key and the value of each attribute.
    attributes: Vec<(String, String)>,
    pub children: Vec<Element>,
    text: String,
    /// The span of the start tag.
    pub span: Span,
}

impl Element {
    pub(super) fn attribute(&self, name: &str) -> Option<&str> {
        self.attributes.iter().find(|(key, _)| key == name).map(|(_, value)| value.as_str())
    }

    pub(super) fn attribute_or_empty(&self, name: &str) -> &str {
        self.attribute(name).unwrap_or("")
    }

    /// The trimmed text directly inside this element.
    pub(super) fn text(&self) -> &str {
        self.text.trim()
    }

    /// The elements that a path of names such as `A/B` leads to. `*` matches any name.
    pub(super) fn all(&self, path: &str) -> Vec<&Self> {
        let mut found = vec![self];
        for step in path.split('/') {
            let children = found.into_iter().flat_map(|element| &element.children);
            found = children.filter(|child| step == "*" || child.name == step).collect();
        }
        found
    }

    pub(super) fn first(&self, path: &str) -> Option<&Self> {
        self.all(path).first().copied()
    }

    pub(super) fn has(&self, path: &str) -> bool {
        self.first(path).is_some()
    }

    /// The text of the first element at `path`, which is empty if there is no such element.
    pub(super) fn text_at(&self, path: &str) -> &str {
        self.first(path).map_or("", Self::text)
    }

    /// This element and all below it, in the order of the file.
    pub(super) fn descendants(&self) -> impl Iterator<Item = &Self> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            let element = pending.pop()?;
            pending.extend(element.children.iter().rev());
            Some(element)
        })
    }
}

impl Import<'_> {
    /// Parses a file, and returns its root element.
    pub(super) fn xml(&mut self, file: FileId) -> Option<Element> {
        let text = &self.files[file.index()].text;
        let mut reader = Reader::from_str(text);
        let why = match parse(&mut reader, file, &mut self.elements_read) {
            Ok(root) => return Some(root),
            Err(why) => why,
        };

        // The error is shown at the last character that was read.
        let end = (reader.buffer_position() as usize).min(text.len());
        let offset = (0..end).rev().find(|&offset| text.is_char_boundary(offset)).unwrap_or(0);

        let message = format!("this XML cannot be read: {why}");
        let help = format!("save the model again from {}", self.tool.name());
        self.malformed(Span::new(file, offset..offset), message, &help);
        None
    }
}

/// A document that has been read in part.
#[derive(Default)]
struct PartialTree {
    /// The elements whose end tag is still to come, outermost first.
    open: Vec<Element>,
    /// The root, once it is closed.
    root: Option<Element>,
}

impl PartialTree {
    /// Checks that another element may start. `elements_read` includes it.
    fn require_room(&self, elements_read: usize) -> Result<(), String> {
        if self.open.len() == limits::XML_DEPTH {
            Err(format!("it passes the limit of {} levels", grouped(limits::XML_DEPTH)))
        } else if elements_read > limits::XML_ELEMENTS {
            Err(format!("it passes the limit of {} elements", grouped(limits::XML_ELEMENTS)))
        } else if self.root.is_some() {
            Err("an element follows the end of the document".into())
        } else {
            Ok(())
        }
    }

    fn close_innermost(&mut self) {
        let closed = self.open.pop();
        match (closed, self.open.last_mut()) {
            (Some(closed), Some(parent)) => parent.children.push(closed),
            (closed, _) => self.root = closed,
        }
    }
}

fn parse(
    reader: &mut Reader<&[u8]>,
    file: FileId,
    elements_read: &mut usize,
) -> Result<Element, String> {
    let mut tree = PartialTree::default();
    loop {
        let start = reader.buffer_position() as usize;
        let event = reader.read_event().map_err(|cause| cause.to_string())?;
        let end = reader.buffer_position() as usize;

        // `<a/>` is opened here, and closed again below.
        if let Event::Start(tag) | Event::Empty(tag) = &event {
            *elements_read += 1;
            tree.require_room(*elements_read)?;
            tree.open.push(start_element(tag, Span::new(file, start..end))?);
        }

        match (event, tree.open.last_mut()) {
            (Event::End(_) | Event::Empty(_), _) => tree.close_innermost(),
            (Event::Text(text), Some(inner)) => inner.text += &text.xml10_content(),
            (Event::CData(text), Some(inner)) => inner.text += &text.xml10_content(),
            (Event::GeneralRef(name), Some(inner)) => inner.text += &resolve_reference(&name)?,
            (Event::DocType(_), _) => {
                return Err("it has a DOCTYPE, which could define entities".into());
            }
            (Event::Eof, None) => return tree.root.ok_or("it has no element".into()),
            (Event::Eof, Some(inner)) => return Err(format!("it ends inside `<{}>`", inner.name)),
            _ => {}
        }
    }
}

/// Makes an element that has no content yet.
fn start_element(tag: &BytesStart<'_>, span: Span) -> Result<Element, String> {
    let mut attributes = Vec::new();
    for attribute in tag.attributes() {
        let attribute = attribute.map_err(|cause| cause.to_string())?;
        let value = attribute.normalized_value(XmlVersion::Implicit1_0);
        let value = value.map_err(|cause| cause.to_string())?.into_owned();
        attributes.push((attribute.key.as_ref().to_owned(), value));
    }

    let name = tag.local_name().as_ref().to_owned();
    Ok(Element { name, attributes, children: Vec::new(), text: String::new(), span })
}

/// The text that a reference such as `&#65;` or `&amp;` stands for.
fn resolve_reference(reference: &BytesRef<'_>) -> Result<String, String> {
    let character = reference.resolve_char_ref().map_err(|cause| cause.to_string())?;
    if let Some(character) = character {
        return Ok(character.into());
    }

    let name = reference.xml10_content();
    match resolve_xml_entity(&name) {
        Some(text) => Ok(text.into()),
        None => Err(format!("`&{name};` is not defined")),
    }
}
