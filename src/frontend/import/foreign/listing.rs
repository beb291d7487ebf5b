//! Assay source that is being written, with the place in the foreign files for each line.

use crate::base::Span;
use crate::base::text::printable;

/// The column at which comments are wrapped.
const WIDTH: usize = 100;

#[derive(Default)]
pub(super) struct Listing {
    text: String,
    /// One span for each line of `text`. Diagnostics about a line are moved there.
    places: Vec<Span>,
}

impl Listing {
    pub(super) fn line(&mut self, place: Span, line: &str) {
        self.text.push_str(line);
        self.text.push('\n');
        self.places.push(place);
    }

    /// Writes any text as a comment, wrapped with a hanging indent.
    pub(super) fn comment(&mut self, place: Span, text: &str) {
        const MARKER: &str = "//";

        let mut line = String::from(MARKER);
        for word in printable(text).split_whitespace() {
            let has_words = line.len() > MARKER.len();
            if has_words && line.chars().count() + word.chars().count() >= WIDTH {
                self.line(place, &line);
                line = format!("{MARKER}  ");
            }
            line.push(' ');
            line.push_str(word);
        }
        self.line(place, &line);
    }

    /// Adds another listing, with an empty line between the two.
    pub(super) fn append(&mut self, other: Self) {
        if let Some(&first_place) = other.places.first()
            && !self.text.is_empty()
        {
            self.line(first_place, "");
        }
        self.text += &other.text;
        self.places.extend(other.places);
    }

    /// Returns the text and the place of each line.
    pub(super) fn into_parts(self) -> (String, Vec<Span>) {
        (self.text, self.places)
    }
}
