//! CD++: DEVS graphs (`.cdd`) as machines, and coupled models (`.ma`) as systems.

mod atomic;
mod coupled;
mod term;

use super::listing::Listing;
use super::{Import, item_name};
use crate::base::cdpp::{time, without_comment};
use crate::base::{FileId, IndexMap, Span};
use crate::semantics::notation::spell_name;

pub(super) fn read_atomic(import: &mut Import<'_>, file: FileId) -> Option<Listing> {
    let (_, listing) = atomic::read(import, file, &item_name(import.path))?;
    warn_of_ties(import, file);
    Some(listing)
}

pub(super) fn read_coupled(import: &mut Import<'_>, file: FileId) -> Option<Listing> {
    let listing = coupled::read(import, file)?;
    warn_of_ties(import, file);
    Some(listing)
}

fn warn_of_ties(import: &mut Import<'_>, file: FileId) {
    if import.has_errors() {
        return;
    }
    let first = lines(file, import.text(file)).next().map(|(_, span)| span);
    import.warn(
        first.unwrap_or(Span::new(file, 0..0)),
        "where an input and a timeout fall on one instant, the timeout goes first here; CD++ may take the input first",
        "keep inputs off the instants of timeouts when comparing runs with CD++",
    );
}

/// The lines that say something, trimmed.
fn lines(file: FileId, text: &str) -> impl Iterator<Item = (&str, Span)> {
    let mut next = 0;
    text.split_inclusive('\n').filter_map(move |whole| {
        let start = next + whole.len() - whole.trim_start().len();
        next += whole.len();
        let line = without_comment(whole).trim();
        (!line.is_empty()).then(|| (line, Span::new(file, start..start + line.len())))
    })
}

/// Declared names, in which letter case means nothing. Each keeps its first spelling.
#[derive(Clone, Default)]
struct Declared(IndexMap<String, (String, Span)>);

impl Declared {
    fn extend(&mut self, names: &str, span: Span) {
        for name in names.split_whitespace() {
            self.0.entry(name.to_lowercase()).or_insert((name.to_owned(), span));
        }
    }

    fn get(&self, name: &str) -> Option<&str> {
        self.0.get(&name.to_lowercase()).map(|(spelled, _)| spelled.as_str())
    }

    fn iter(&self) -> impl Iterator<Item = (&str, Span)> {
        self.0.values().map(|(name, span)| (name.as_str(), *span))
    }
}

#[derive(Clone, Default)]
struct Ports {
    inputs: Declared,
    outputs: Declared,
}

impl Ports {
    fn write(&self, listing: &mut Listing) {
        for (keyword, ports) in [("input", &self.inputs), ("output", &self.outputs)] {
            for (name, span) in ports.iter() {
                listing.line(span, &format!("    {keyword} {}(value: real)", spell_name(name)));
            }
        }
    }
}
