//! Text in a picture: its look, its size, and breaking it into rows.

use unicode_width::UnicodeWidthChar;

use super::canvas::{Ink, Point};
use crate::base::text::printable;

pub(crate) const ROW_HEIGHT: i32 = 15;
/// The width at which a label is broken.
const WRAP: i32 = 230;
/// Rows of one text. The rest is cut.
const MOST_ROWS: usize = 12;

/// The widths of ASCII from the space on, in hundredths of the size, in Arial and its twins.
const REGULAR: [u8; 95] = [
    28, 28, 35, 56, 56, 89, 67, 19, 33, 33, 39, 58, 28, 33, 28, 28, 56, 56, 56, 56, 56, 56, 56, 56,
    56, 56, 28, 28, 58, 58, 58, 56, 102, 67, 67, 72, 72, 67, 61, 78, 72, 28, 50, 67, 56, 83, 72,
    78, 67, 78, 72, 67, 61, 72, 67, 94, 67, 67, 61, 28, 28, 28, 47, 56, 33, 56, 56, 50, 56, 56, 28,
    56, 56, 22, 22, 50, 22, 83, 56, 56, 56, 56, 33, 50, 28, 56, 50, 72, 50, 50, 50, 33, 26, 33, 58,
];
const BOLD: [u8; 95] = [
    28, 33, 47, 56, 56, 89, 72, 24, 33, 33, 39, 58, 28, 33, 28, 28, 56, 56, 56, 56, 56, 56, 56, 56,
    56, 56, 33, 33, 58, 58, 58, 61, 98, 72, 72, 72, 72, 67, 61, 78, 72, 28, 56, 72, 61, 83, 72, 78,
    67, 78, 72, 67, 61, 72, 67, 94, 67, 67, 61, 33, 28, 33, 58, 56, 33, 56, 61, 56, 61, 56, 33, 61,
    61, 28, 28, 56, 28, 89, 61, 61, 61, 61, 39, 56, 33, 61, 56, 78, 56, 56, 50, 39, 28, 39, 58,
];

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Style {
    Plain,
    Name,
    Title,
}

impl Style {
    pub(crate) fn size(self) -> i32 {
        [12, 13, 15][self as usize]
    }
}

/// One line of text, free of characters that a reader would act on.
#[derive(Clone, PartialEq)]
pub(crate) struct Row {
    pub text: String,
    pub style: Style,
    pub ink: Ink,
    /// Whether it starts a new entry of a label, and so has some room above it.
    pub is_apart: bool,
    /// In pixels.
    pub indent: i32,
}

impl Row {
    pub(crate) fn new(text: &str, style: Style, ink: Ink) -> Self {
        Self { text: legible(text), style, ink, is_apart: false, indent: 0 }
    }

    pub(crate) fn width(&self) -> i32 {
        self.indent + width(&self.text, self.style)
    }

    /// For a format that has no places.
    pub(crate) fn indented(&self) -> String {
        "\u{a0}".repeat(self.indent as usize / 4) + &self.text
    }

    pub(crate) fn height(&self) -> i32 {
        ROW_HEIGHT + self.style.size() - 12 + if self.is_apart { 5 } else { 0 }
    }
}

/// [`printable`], and without the two other characters that XML forbids.
pub(crate) fn legible(text: &str) -> String {
    printable(text).replace(['\u{fffe}', '\u{ffff}'], "\u{fffd}")
}

/// The SVG holds each text to this width, so a reader's fonts cannot make labels collide.
pub(crate) fn width(text: &str, style: Style) -> i32 {
    let table = if style == Style::Plain { &REGULAR } else { &BOLD };
    let of = |c: char| match table.get((c as usize).wrapping_sub(32)) {
        Some(&known) => usize::from(known),
        None if matches!(c, '…' | '→') => 100,
        None if c == '·' => 30,
        None if ('\u{2190}'..='\u{27ff}').contains(&c) => 80,
        None => [0, 60, 100][c.width().unwrap_or(1).min(2)],
    };
    (text.chars().map(of).sum::<usize>() * style.size() as usize).div_ceil(100) as i32
}

pub(crate) fn size(rows: &[Row]) -> Point {
    Point::new(rows.iter().map(Row::width).max().unwrap_or(0), rows.iter().map(Row::height).sum())
}

pub(crate) fn plain(text: &str, ink: Ink) -> Vec<Row> {
    wrapped(text, Style::Plain, ink, WRAP)
}

pub(crate) fn name(text: &str) -> Vec<Row> {
    wrapped(text, Style::Name, Ink::Text, WRAP)
}

/// As much as one row holds.
pub(crate) fn on_one_row(text: &str) -> String {
    match &plain(text, Ink::Text)[..] {
        [] => String::new(),
        [only] => only.text.clone(),
        [first, ..] => format!("{}…", first.text),
    }
}

/// Rows of at most `most` pixels, broken at spaces where there are any.
pub(crate) fn wrapped(text: &str, style: Style, ink: Ink, most: i32) -> Vec<Row> {
    let text = legible(text);
    let (mut rows, mut rest) = (Vec::new(), text.trim());
    while !rest.is_empty() {
        let mut ends = rest.char_indices().map(|(at, c)| (at, at + c.len_utf8())).take(400).skip(1);
        let overflow = ends.find(|&(_, end)| width(&rest[..end], style) > most).map(|(at, _)| at);
        let end = overflow.map_or(rest.len(), |at| {
            let after = |mark: &str| Some(rest[..at].rfind(mark)? + mark.len());
            let late = |mark: &&str| after(mark).filter(|&end| end > at / 2);
            let clause = [", ", "; ", " & ", " && ", " || "].iter().filter_map(late).max();
            let word = after(" ").filter(|&end| end > 3);
            clause
                .or(word)
                .or_else(|| ["_", "+", "|", ",", "."].iter().find_map(late))
                .unwrap_or(at)
        });
        rows.push(Row::new(rest[..end].trim_end(), style, ink));
        rest = rest[end..].trim_start();
        if rows.len() == MOST_ROWS && !rest.is_empty() {
            rows[MOST_ROWS - 1].text.push('…');
            break;
        }
    }
    rows
}

/// Adds an entry to a label, a little apart from those before it.
pub(crate) fn append(label: &mut Vec<Row>, mut entry: Vec<Row>) {
    if let Some(first) = entry.first_mut() {
        first.is_apart = !label.is_empty();
    }
    label.append(&mut entry);
}
