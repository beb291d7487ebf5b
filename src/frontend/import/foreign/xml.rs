//! XML as a tree of local names. No entity is ever expanded but the five that XML itself has.

use quick_xml::escape::resolve_xml_entity;
use quick_xml::events::{BytesRef, BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

use super::Import;
use crate::base::text::grouped;
use crate::base::{FileId, Span, limits};

pub(super) struct Element {
    pub name: String,
    attributes: Vec<(String, String)>,
    pub children: Vec<Element>,
    text: String,
    /// Of the start tag.
    pub span: Span,
}

impl Element {
    pub(super) fn attribute(&self, name: &str) -> Option<&str> {
        self.attributes.iter().find(|(key, _)| key == name).map(|(_, value)| value.as_str())
    }

    pub(super) fn text(&self) -> &str {
        self.text.trim()
    }

    /// The elements that a path of names such as `A/B` leads to. `*` is any name.
    pub(super) fn all(&self, path: &str) -> Vec<&Self> {
        path.split('/').fold(vec![self], |found, step| {
            let children = found.into_iter().flat_map(|element| &element.children);
            children.filter(|child| step == "*" || child.name == step).collect()
        })
    }

    pub(super) fn first(&self, path: &str) -> Option<&Self> {
        self.all(path).first().copied()
    }

    /// Empty if there is no such element.
    pub(super) fn text_at(&self, path: &str) -> &str {
        self.first(path).map_or("", Self::text)
    }

    /// This element and all below it, in the order of the file.
    pub(super) fn descendants(&self) -> impl Iterator<Item = &Self> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            pending.pop().inspect(|element| pending.extend(element.children.iter().rev()))
        })
    }
}

impl Import<'_> {
    pub(super) fn xml(&mut self, file: FileId) -> Option<Element> {
        let text = &self.files[file.index()].text;
        let mut reader = Reader::from_str(text);
        let why = match parse(&mut reader, file, &mut self.elements) {
            Ok(root) => return Some(root),
            Err(why) => why,
        };
        let end = (reader.buffer_position() as usize).min(text.len());
        let at = (0..end).rev().find(|&at| text.is_char_boundary(at)).unwrap_or(0);
        let help = format!("save the model again from {}", self.tool.name());
        self.malformed(Span::new(file, at..at), format!("this XML cannot be read: {why}"), &help)
    }
}

fn parse(reader: &mut Reader<&[u8]>, file: FileId, count: &mut usize) -> Result<Element, String> {
    let (mut open, mut root) = (Vec::<Element>::new(), None);
    loop {
        let start = reader.buffer_position() as usize;
        let event = reader.read_event().map_err(|cause| cause.to_string())?;
        if let Event::Start(tag) | Event::Empty(tag) = &event {
            *count += 1;
            if *count > limits::XML_ELEMENTS || open.len() == limits::XML_DEPTH {
                let (most, what) = match open.len() == limits::XML_DEPTH {
                    true => (limits::XML_DEPTH, "levels"),
                    false => (limits::XML_ELEMENTS, "elements"),
                };
                return Err(format!("it passes the limit of {} {what}", grouped(most)));
            }
            if root.is_some() {
                return Err("an element follows the end of the document".into());
            }
            open.push(element(tag, Span::new(file, start..reader.buffer_position() as usize))?);
        }
        match (event, open.last_mut()) {
            (Event::End(_) | Event::Empty(_), _) => match (open.pop(), open.last_mut()) {
                (Some(closed), Some(parent)) => parent.children.push(closed),
                (closed, _) => root = closed,
            },
            (Event::Text(text), Some(inner)) => inner.text += &text.xml10_content(),
            (Event::CData(text), Some(inner)) => inner.text += &text.xml10_content(),
            (Event::GeneralRef(name), Some(inner)) => inner.text += &reference(&name)?,
            (Event::DocType(_), _) => {
                return Err("it has a DOCTYPE, which could define entities".into());
            }
            (Event::Eof, None) => return root.ok_or("it has no element".into()),
            (Event::Eof, Some(inner)) => return Err(format!("it ends inside `<{}>`", inner.name)),
            _ => {}
        }
    }
}

fn element(tag: &BytesStart<'_>, span: Span) -> Result<Element, String> {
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

fn reference(reference: &BytesRef<'_>) -> Result<String, String> {
    let name = reference.xml10_content();
    match reference.resolve_char_ref().map_err(|cause| cause.to_string())? {
        Some(letter) => Ok(letter.into()),
        None => {
            resolve_xml_entity(&name).map(Into::into).ok_or(format!("`&{name};` is not defined"))
        }
    }
}
