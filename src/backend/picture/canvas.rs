//! SVG, shape by shape. It has no ids, links or scripts, so any number can stand in one page.

use std::fmt::Write;

use super::geometry::{Curve, Piece, Point, Rect};
use super::ink::{Colour, Dash, Ink, PALETTE, Pen};
use super::text::{self, Row, Style};

/// The paper that shows round a picture.
const MARGIN: i32 = 20;
const PAPER_RADIUS: i32 = 8;
/// The distance from the drawing to its title, and to its key.
const CAPTION_GAP: i32 = 16;
/// The title and the key may be this wide, however narrow the drawing is.
const MIN_CAPTION_WIDTH: i32 = 420;
const HEAD_LENGTH: i32 = 8;
/// How far the baseline of a text is above the bottom of its row.
const DESCENT: i32 = 4;

/// Which part of a row stands at a given point.
#[derive(Clone, Copy)]
pub(crate) enum Align {
    Left,
    Centre,
    Right,
}

/// Text for an element or a quoted attribute of XML or HTML.
pub(crate) fn escaped(text: &str) -> String {
    quick_xml::escape::escape(text::legible(text)).into_owned()
}

/// An SVG in the making.
///
/// The colours for light paper are attributes, which every viewer reads. Those for dark paper are
/// in a style sheet, which has rules only for the inks that were used.
#[derive(Default)]
pub(crate) struct Canvas {
    body: String,
    used_as_fill: [bool; PALETTE.len()],
    used_as_stroke: [bool; PALETTE.len()],
}

impl Canvas {
    /// Groups the shapes that `draw` adds. A pointer on them shows `tooltip`, unless that is empty.
    pub(crate) fn group(&mut self, class: &str, tooltip: &str, draw: impl FnOnce(&mut Self)) {
        _ = write!(self.body, r#"<g class="{class}">"#);
        if !tooltip.is_empty() {
            // Escaping the whole would turn its line feeds into visible escapes.
            let lines: Vec<String> = tooltip.lines().map(escaped).collect();
            _ = write!(self.body, "<title>{}</title>", lines.join("\n"));
        }

        draw(self);
        self.body += "</g>\n";
    }

    pub(crate) fn rect(&mut self, rect: Rect, radius: i32, fill: Option<Ink>, pen: Option<Pen>) {
        let Rect { at, size } = rect;
        let paint = self.paint(fill, pen);
        _ = write!(
            self.body,
            r#"<rect x="{}" y="{}" width="{}" height="{}" rx="{radius}" {paint}/>"#,
            at.x, at.y, size.x, size.y
        );
    }

    pub(crate) fn straight_line(&mut self, from: Point, to: Point, pen: Pen) {
        self.line(&Curve::between(from, to), pen);
    }

    fn line(&mut self, curve: &Curve, pen: Pen) {
        let mut path = format!("M{} {}", curve.start.x, curve.start.y);
        for Piece { controls, end } in &curve.pieces {
            _ = match controls {
                Some([a, b]) => {
                    write!(path, " C{} {} {} {} {} {}", a.x, a.y, b.x, b.y, end.x, end.y)
                }
                None => write!(path, " L{} {}", end.x, end.y),
            };
        }

        let paint = self.paint(None, Some(pen));
        _ = write!(self.body, r#"<path d="{path}" {paint}/>"#);
    }

    /// Draws a curve with a head at its end. The head is a polygon, since a marker needs an id.
    pub(crate) fn arrow(&mut self, mut curve: Curve, pen: Pen) {
        let start = curve.start_of_last_piece();
        let Some(last) = curve.pieces.last_mut() else { return };

        // The last piece is horizontal or vertical, so one of these is zero.
        let tip = last.end;
        let dx = (tip.x - start.x).signum();
        let dy = (tip.y - start.y).signum();

        // The line stops at the base of the head, or it would blunt the tip.
        let base = Point::new(tip.x - dx * HEAD_LENGTH, tip.y - dy * HEAD_LENGTH);
        last.end = base;
        self.line(&curve, pen);

        let half_width = if pen.is_heavy { 5 } else { 4 };
        let a = Point::new(base.x - dy * half_width, base.y - dx * half_width);
        let b = Point::new(base.x + dy * half_width, base.y + dx * half_width);
        let points = format!("{},{} {},{} {},{}", tip.x, tip.y, a.x, a.y, b.x, b.y);
        let paint = self.paint(Some(pen.ink), None);
        _ = write!(self.body, r#"<polygon points="{points}" {paint}/>"#);
    }

    /// Writes rows from `at` downwards, which is their left end, their middle or their right end.
    pub(crate) fn rows(&mut self, rows: &[Row], at: Point, align: Align) {
        let mut bottom = at.y;
        for row in rows {
            bottom += row.height();

            let width = row.width() - row.indent;
            let left_of_point = match align {
                Align::Left => 0,
                Align::Centre => width / 2,
                Align::Right => width,
            };
            let x = at.x + row.indent - left_of_point;
            let y = bottom - DESCENT;

            let font = match row.style {
                Style::Plain => String::new(),
                style => format!(r#" font-size="{}" font-weight="bold""#, style.size()),
            };
            // `textLength` holds the text to the width that was computed for it, whatever font the
            // viewer has.
            let paint = self.paint(Some(row.ink), None);
            _ = write!(
                self.body,
                r#"<text x="{x}" y="{y}" textLength="{width}" lengthAdjust="spacingAndGlyphs"{font} {paint}>{}</text>"#,
                escaped(&row.text)
            );
        }
    }

    /// The whole SVG, with the title above what was drawn and the key below it.
    pub(crate) fn framed(mut self, size: Point, title: &str, key: &[String]) -> String {
        let room = size.x.max(MIN_CAPTION_WIDTH);
        let title_rows = text::wrapped(title, Style::Title, Ink::Text, room);
        let wrapped = |entry: &String| text::wrapped(entry, Style::Plain, Ink::Muted, room);
        let key_rows: Vec<Row> = key.iter().flat_map(wrapped).collect();
        let title_size = text::size(&title_rows);
        let key_size = text::size(&key_rows);

        let width = size.x.max(title_size.x).max(key_size.x);
        let left = (width - size.x) / 2;
        let top = title_size.y + CAPTION_GAP;
        let bottom = top + size.y;
        let height = if key_rows.is_empty() { bottom } else { bottom + CAPTION_GAP + key_size.y };

        self.body = format!("<g transform=\"translate({left} {top})\">\n{}</g>\n", self.body);
        self.rows(&title_rows, Point::default(), Align::Left);
        self.rows(&key_rows, Point::new(0, bottom + CAPTION_GAP), Align::Left);
        self.finish(Rect::new(0, 0, width, height).shrunk(-MARGIN), title)
    }

    /// `title` is what a screen reader says.
    fn finish(mut self, view: Rect, title: &str) -> String {
        // The paper's size is known last, but it must come first to lie behind the rest.
        let drawing = std::mem::take(&mut self.body);
        self.rect(view, PAPER_RADIUS, Some(Ink::Paper), None);
        let paper = &self.body;

        let dark = self.dark_rules();
        let Point { x, y } = view.at;
        let Point { x: width, y: height } = view.size;
        format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" class=\"assay-picture\" role=\"img\" \
             aria-label=\"{}\" width=\"{width}\" height=\"{height}\" \
             viewBox=\"{x} {y} {width} {height}\" font-size=\"12\" \
             font-family=\"Arial, 'Liberation Sans', Helvetica, sans-serif\">\n\
             <style>@media (prefers-color-scheme:dark){{{dark}}}</style>\n{paper}\n{drawing}\n</svg>\n",
            escaped(title),
        )
    }

    /// The attributes that colour a shape.
    fn paint(&mut self, fill: Option<Ink>, pen: Option<Pen>) -> String {
        // The classes are for dark paper: a rule of the style sheet overrides an attribute.
        let mut classes = Vec::new();
        if let Some(ink) = fill {
            self.used_as_fill[ink as usize] = true;
            classes.push(format!("f-{}", ink.colour().class));
        }
        if let Some(Pen { ink, .. }) = pen {
            self.used_as_stroke[ink as usize] = true;
            classes.push(format!("s-{}", ink.colour().class));
        }

        let fill = fill.map_or("none", Ink::on_light);
        let mut paint = format!(r#"class="{}" fill="{fill}""#, classes.join(" "));
        if let Some(Pen { ink, dash, is_heavy }) = pen {
            let width = if is_heavy { 2.6 } else { 1.3 };
            _ = write!(paint, r#" stroke="{}" stroke-width="{width}""#, ink.on_light());
            paint += match dash {
                Dash::Solid => "",
                Dash::Dashed => r#" stroke-dasharray="6 3""#,
                Dash::Dotted => r#" stroke-dasharray="2 3""#,
            };
        }
        paint
    }

    /// The CSS rules that give each class of [`Self::paint`] its colour on dark paper.
    fn dark_rules(&self) -> String {
        let roles = [("f", "fill", &self.used_as_fill), ("s", "stroke", &self.used_as_stroke)];

        let mut rules = String::new();
        for (prefix, property, used) in roles {
            for (Colour { class, dark, .. }, &is_used) in PALETTE.iter().zip(used) {
                if is_used {
                    _ = write!(rules, ".assay-picture .{prefix}-{class}{{{property}:{dark}}}");
                }
            }
        }
        rules
    }
}
