//! Text in a picture: its look, its size, and breaking it into rows.

use unicode_width::UnicodeWidthChar;

use super::geometry::Point;
use super::ink::Ink;
use crate::base::text::printable;

/// The height of a row of plain text.
pub(crate) const ROW_HEIGHT: i32 = 15;
/// The extra room above a row that starts a new entry of a label.
const ENTRY_GAP: i32 = 5;
/// The width at which a label is broken.
const LABEL_WIDTH: i32 = 230;
/// One text has at most this many rows. The rest is cut.
const MAX_ROWS: usize = 12;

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

/// The font of a row. All but plain text is bold.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Style {
    Plain,
    Name,
    Title,
}

impl Style {
    /// The size of the font, in pixels.
    pub(crate) fn size(self) -> i32 {
        match self {
            Self::Plain => 12,
            Self::Name => 13,
            Self::Title => 15,
        }
    }
}

/// One line of text, free of characters that a viewer would act on.
#[derive(Clone, PartialEq)]
pub(crate) struct Row {
    pub text: String,
    pub style: Style,
    pub ink: Ink,
    /// Whether it starts a new entry of a label, and so has some room above it.
    pub is_apart: bool,
    /// The room to its left, in pixels.
    pub indent: i32,
}

impl Row {
    pub(crate) fn new(text: &str, style: Style, ink: Ink) -> Self {
        Self { text: legible(text), style, ink, is_apart: false, indent: 0 }
    }

    pub(crate) fn width(&self) -> i32 {
        self.indent + width(&self.text, self.style)
    }

    pub(crate) fn height(&self) -> i32 {
        let larger_by = self.style.size() - Style::Plain.size();
        let gap = if self.is_apart { ENTRY_GAP } else { 0 };
        ROW_HEIGHT + larger_by + gap
    }

    /// The text with its indent as no-break spaces, for a format that has no coordinates.
    pub(crate) fn indented(&self) -> String {
        const SPACE_WIDTH: usize = 4;
        "\u{a0}".repeat(self.indent as usize / SPACE_WIDTH) + &self.text
    }
}

/// [`printable`], and without the two other characters that XML forbids.
pub(crate) fn legible(text: &str) -> String {
    printable(text).replace(['\u{fffe}', '\u{ffff}'], "\u{fffd}")
}

/// The width in pixels. The SVG holds each text to it, so a reader's fonts cannot make labels collide.
pub(crate) fn width(text: &str, style: Style) -> i32 {
    let ascii_widths = if style == Style::Plain { &REGULAR } else { &BOLD };
    let hundredths: usize = text.chars().map(|c| char_width(c, ascii_widths)).sum();
    (hundredths * style.size() as usize).div_ceil(100) as i32
}

/// The width of a character, in hundredths of the font's size.
fn char_width(c: char, ascii_widths: &[u8]) -> usize {
    if let Some(&known) = ascii_widths.get((c as usize).wrapping_sub(' ' as usize)) {
        return usize::from(known);
    }

    match c {
        '…' | '→' => 100,
        '·' => 30,
        // Arrows, mathematical signs and shapes, among them the signs of the marks.
        '\u{2190}'..='\u{27ff}' => 80,
        // The rest is estimated from the columns that it takes in a terminal.
        _ => match c.width().unwrap_or(1) {
            0 => 0,
            1 => 60,
            _ => 100,
        },
    }
}

/// The size of rows that stand below each other.
pub(crate) fn size(rows: &[Row]) -> Point {
    let width = rows.iter().map(Row::width).max().unwrap_or(0);
    let height = rows.iter().map(Row::height).sum();
    Point::new(width, height)
}

/// Plain text, broken at the usual width of a label.
pub(crate) fn plain(text: &str, ink: Ink) -> Vec<Row> {
    wrapped(text, Style::Plain, ink, LABEL_WIDTH)
}

/// The name of a node, broken at the usual width of a label.
pub(crate) fn name(text: &str) -> Vec<Row> {
    wrapped(text, Style::Name, Ink::Text, LABEL_WIDTH)
}

/// A name, with a muted caption below it.
pub(super) fn captioned(title: &str, caption: &str) -> Vec<Row> {
    let mut rows = name(title);
    rows.extend(plain(caption, Ink::Muted));
    rows
}

/// As much of a text as one row holds.
pub(crate) fn on_one_row(text: &str) -> String {
    match &plain(text, Ink::Text)[..] {
        [] => String::new(),
        [only] => only.text.clone(),
        [first, ..] => format!("{}…", first.text),
    }
}

/// Breaks a text into rows of at most `max_width` pixels.
pub(crate) fn wrapped(text: &str, style: Style, ink: Ink, max_width: i32) -> Vec<Row> {
    let text = legible(text);
    let mut rest = text.trim();

    let mut rows = Vec::new();
    while !rest.is_empty() {
        let end = match overflow(rest, style, max_width) {
            Some(overflow) => best_break(&rest[..overflow]),
            None => rest.len(),
        };
        rows.push(Row::new(rest[..end].trim_end(), style, ink));
        rest = rest[end..].trim_start();

        if rows.len() == MAX_ROWS && !rest.is_empty() {
            rows[MAX_ROWS - 1].text.push('…');
            break;
        }
    }
    rows
}

/// The offset of the first character that does not fit into a row.
fn overflow(text: &str, style: Style, max_width: i32) -> Option<usize> {
    /// Measuring each prefix takes quadratic time, and characters can have no width at all.
    const MAX_MEASURED: usize = 400;

    // The first character always stays, so that every row takes some of the text.
    for (offset, c) in text.char_indices().take(MAX_MEASURED).skip(1) {
        if width(&text[..offset + c.len_utf8()], style) > max_width {
            return Some(offset);
        }
    }
    None
}

/// Where to end a row, given all that fits into it: best after a clause, else after a word, else
/// after a sign within a word.
fn best_break(fitting: &str) -> usize {
    const CLAUSE_ENDS: [&str; 5] = [", ", "; ", " & ", " && ", " || "];
    const JOINTS: [&str; 5] = ["_", "+", "|", ",", "."];
    /// A row with no more than a sign, such as `/ `, would look lost.
    const LONE_SIGN: usize = 3;

    let after_last = |mark: &str| Some(fitting.rfind(mark)? + mark.len());
    let in_second_half = |mark: &str| after_last(mark).filter(|&end| end > fitting.len() / 2);

    let clause = CLAUSE_ENDS.into_iter().filter_map(in_second_half).max();
    let word = after_last(" ").filter(|&end| end > LONE_SIGN);
    let joint = || JOINTS.into_iter().find_map(in_second_half);
    clause.or(word).or_else(joint).unwrap_or(fitting.len())
}

/// Adds an entry to a label, a little apart from those before it.
pub(crate) fn append(label: &mut Vec<Row>, mut entry: Vec<Row>) {
    if let Some(first) = entry.first_mut() {
        first.is_apart = !label.is_empty();
    }
    label.append(&mut entry);
}

/// A probability to three significant digits, or to six decimals where three would make it look
/// certain.
pub(super) fn probability(share: f64) -> String {
    let rounded: f64 = format!("{share:.2e}").parse().unwrap_or(share);
    let looks_certain = rounded == 1.0 && share < 1.0 - 1e-9;
    if looks_certain { format!("{share:.6}") } else { rounded.to_string() }
}
