//! Assay source in the making, with the place that each line stands for.

use crate::base::Span;
use crate::base::text::printable;

const WIDTH: usize = 100;

#[derive(Default)]
pub(super) struct Listing {
    text: String,
    places: Vec<Span>,
}

impl Listing {
    pub(super) fn line(&mut self, place: Span, line: &str) {
        self.text.extend([line, "\n"]);
        self.places.push(place);
    }

    /// Any text as a comment, wrapped.
    pub(super) fn comment(&mut self, place: Span, text: &str) {
        let mut line = String::from("//");
        for word in printable(text).split_whitespace() {
            if line.len() > 2 && line.chars().count() + word.chars().count() >= WIDTH {
                self.line(place, &std::mem::replace(&mut line, "//  ".into()));
            }
            line.extend([" ", word]);
        }
        self.line(place, &line);
    }

    /// Adds another listing below an empty line.
    pub(super) fn append(&mut self, other: Self) {
        if let (Some(&first), false) = (other.places.first(), self.text.is_empty()) {
            self.line(first, "");
        }
        self.text += &other.text;
        self.places.extend(other.places);
    }

    pub(super) fn into_parts(self) -> (String, Vec<Span>) {
        (self.text, self.places)
    }
}
