//! SVG, shape by shape. It has no ids, links or scripts, so any number can stand in one page.

use std::fmt::Write;

use super::text::{self, Row, Style};

const MARGIN: i32 = 20;
const HEAD_LENGTH: i32 = 8;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Point {
    pub x: i32,
    pub y: i32,
}

impl Point {
    pub(crate) fn new(x: i32, y: i32) -> Self {
        Self { x, y }
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Rect {
    pub at: Point,
    pub size: Point,
}

impl Rect {
    pub(crate) fn new(x: i32, y: i32, width: i32, height: i32) -> Self {
        Self { at: Point::new(x, y), size: Point::new(width, height) }
    }

    pub(crate) fn shrunk(self, by: i32) -> Self {
        Self::new(self.at.x + by, self.at.y + by, self.size.x - 2 * by, self.size.y - 2 * by)
    }
}

/// A line whose last piece is straight, and level or upright.
pub(crate) struct Curve {
    start: Point,
    /// Each with its two control points, if it bends.
    pieces: Vec<(Option<[Point; 2]>, Point)>,
}

impl Curve {
    pub(crate) fn from(start: Point) -> Self {
        Self { start, pieces: Vec::new() }
    }

    pub(crate) fn between(start: Point, end: Point) -> Self {
        Self { start, pieces: vec![(None, end)] }
    }

    pub(crate) fn line(&mut self, to: Point) {
        let before = self.before_last();
        match self.pieces.last_mut() {
            Some((None, end)) if before.x == to.x || before.y == to.y => *end = to,
            _ => self.pieces.push((None, to)),
        }
    }

    pub(crate) fn bend(&mut self, first: Point, second: Point, to: Point) {
        self.pieces.push((Some([first, second]), to));
    }

    fn before_last(&self) -> Point {
        self.pieces.iter().rev().nth(1).map_or(self.start, |piece| piece.1)
    }
}

/// A colour, by its job.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Ink {
    Paper,
    Text,
    Muted,
    Line,
    Faint,
    Accent,
    AccentFill,
    Output,
    Bad,
    BadFill,
    Missed,
    MissedFill,
    Focus,
    FocusFill,
}

/// In the order of [`Ink`]: a class, and the colour on light and on dark paper.
const PALETTE: [(&str, &str, &str); 14] = [
    ("paper", "#ffffff", "#14181f"),
    ("text", "#1b2330", "#e6eaf0"),
    ("muted", "#5b6676", "#9ba6b6"),
    ("line", "#667285", "#8d99ab"),
    ("faint", "#d5dae2", "#343d4b"),
    ("accent", "#3563b8", "#7ea6f0"),
    ("accent-fill", "#edf2fc", "#1d2940"),
    ("output", "#0b7261", "#5fd0b8"),
    ("bad", "#c0262d", "#ff8a86"),
    ("bad-fill", "#fdeceb", "#3d1e21"),
    ("missed", "#935c00", "#e8b455"),
    ("missed-fill", "#fff6e0", "#352b16"),
    ("focus", "#7a3bc2", "#c6a0f6"),
    ("focus-fill", "#f4ecfd", "#2d2142"),
];

impl Ink {
    pub(crate) fn on_light(self) -> &'static str {
        PALETTE[self as usize].1
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Dash {
    Solid,
    Dashed,
    Dotted,
}

#[derive(Clone, Copy)]
pub(crate) struct Pen {
    pub ink: Ink,
    pub dash: Dash,
    pub is_heavy: bool,
}

impl Pen {
    pub(crate) fn solid(ink: Ink) -> Self {
        Self { ink, dash: Dash::Solid, is_heavy: false }
    }
}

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

/// Light colours are attributes, which every viewer reads. A style sheet has the dark ones.
#[derive(Default)]
pub(crate) struct Canvas {
    body: String,
    /// The inks that were used, as fills and as strokes.
    used: [[bool; PALETTE.len()]; 2],
}

impl Canvas {
    fn paint(&mut self, fill: Option<Ink>, pen: Option<Pen>) -> String {
        let mut classes = Vec::new();
        for (role, ink) in [fill, pen.map(|pen| pen.ink)].into_iter().enumerate() {
            if let Some(ink) = ink {
                self.used[role][ink as usize] = true;
                classes.push(format!("{}-{}", ["f", "s"][role], PALETTE[ink as usize].0));
            }
        }
        let fill = fill.map_or("none", Ink::on_light);
        let mut paint = format!(r#"class="{}" fill="{fill}""#, classes.join(" "));
        if let Some(Pen { ink, dash, is_heavy }) = pen {
            let width = if is_heavy { 2.6 } else { 1.3 };
            _ = write!(paint, r#" stroke="{}" stroke-width="{width}""#, ink.on_light());
            paint +=
                ["", r#" stroke-dasharray="6 3""#, r#" stroke-dasharray="2 3""#][dash as usize];
        }
        paint
    }

    /// Shapes that belong together, with what a pointer on them shows.
    pub(crate) fn group(&mut self, class: &str, hint: &str, draw: impl FnOnce(&mut Self)) {
        _ = write!(self.body, r#"<g class="{class}">"#);
        if !hint.is_empty() {
            let lines: Vec<String> = hint.lines().map(escaped).collect();
            _ = write!(self.body, "<title>{}</title>", lines.join("\n"));
        }
        draw(self);
        self.body += "</g>\n";
    }

    pub(crate) fn rect(&mut self, rect: Rect, radius: i32, fill: Option<Ink>, pen: Option<Pen>) {
        let (Rect { at, size }, paint) = (rect, self.paint(fill, pen));
        _ = write!(
            self.body,
            r#"<rect x="{}" y="{}" width="{}" height="{}" rx="{radius}" {paint}/>"#,
            at.x, at.y, size.x, size.y
        );
    }

    pub(crate) fn line(&mut self, curve: &Curve, pen: Pen) {
        let mut path = format!("M{} {}", curve.start.x, curve.start.y);
        for (controls, to) in &curve.pieces {
            _ = match controls {
                Some([a, b]) => write!(path, " C{} {} {} {} {} {}", a.x, a.y, b.x, b.y, to.x, to.y),
                None => write!(path, " L{} {}", to.x, to.y),
            };
        }
        let paint = self.paint(None, Some(pen));
        _ = write!(self.body, r#"<path d="{path}" {paint}/>"#);
    }

    pub(crate) fn arrow(&mut self, mut curve: Curve, pen: Pen) {
        let before = curve.before_last();
        let Some((_, end)) = curve.pieces.last_mut() else { return };
        let (tip, dx, dy) = (*end, (end.x - before.x).signum(), (end.y - before.y).signum());
        *end = Point::new(tip.x - dx * HEAD_LENGTH, tip.y - dy * HEAD_LENGTH);
        let (Point { x, y }, half) = (*end, 4 + i32::from(pen.is_heavy));
        self.line(&curve, pen);
        let (paint, dx, dy) = (self.paint(Some(pen.ink), None), dx * half, dy * half);
        let points = format!("{},{} {},{} {},{}", tip.x, tip.y, x - dy, y - dx, x + dy, y + dx);
        _ = write!(self.body, r#"<polygon points="{points}" {paint}/>"#);
    }

    /// Rows from `at` downwards, which is their left end, their middle or their right end.
    pub(crate) fn rows(&mut self, rows: &[Row], at: Point, align: Align) {
        let mut bottom = at.y;
        for row in rows {
            bottom += row.height();
            let (width, paint) = (row.width() - row.indent, self.paint(Some(row.ink), None));
            let (x, y) = (at.x + row.indent - width * align as i32 / 2, bottom - 4);
            let font = match row.style {
                Style::Plain => String::new(),
                style => format!(r#" font-size="{}" font-weight="bold""#, style.size()),
            };
            _ = write!(
                self.body,
                r#"<text x="{x}" y="{y}" textLength="{width}" lengthAdjust="spacingAndGlyphs"{font} {paint}>{}</text>"#,
                escaped(&row.text)
            );
        }
    }

    /// The picture, with its title above what was drawn and its key below.
    pub(crate) fn framed(mut self, size: Point, title: &str, key: &[String]) -> String {
        let room = size.x.max(420);
        let heading = text::wrapped(title, Style::Title, Ink::Text, room);
        let key: Vec<Row> =
            key.iter().flat_map(|it| text::wrapped(it, Style::Plain, Ink::Muted, room)).collect();
        let (above, below) = (text::size(&heading), text::size(&key));
        let width = size.x.max(above.x).max(below.x);
        let (left, top) = ((width - size.x) / 2, above.y + 16);
        self.body = format!("<g transform=\"translate({left} {top})\">\n{}</g>\n", self.body);
        self.rows(&heading, Point::default(), Align::Left);
        self.rows(&key, Point::new(0, top + size.y + 16), Align::Left);
        let height = top + size.y + if key.is_empty() { 0 } else { below.y + 16 };
        self.finish(Rect::new(0, 0, width, height).shrunk(-MARGIN), title)
    }

    /// `title` is what a screen reader says.
    pub(crate) fn finish(mut self, view: Rect, title: &str) -> String {
        let body = std::mem::take(&mut self.body);
        self.rect(view, 8, Some(Ink::Paper), None);
        let mut dark = String::new();
        for (used, role) in self.used.iter().zip(["fill", "stroke"]) {
            for ((class, _, colour), _) in PALETTE.iter().zip(used).filter(|(_, used)| **used) {
                _ = write!(dark, ".assay-picture .{}-{class}{{{role}:{colour}}}", &role[..1]);
            }
        }
        let (Point { x, y }, Point { x: width, y: height }) = (view.at, view.size);
        format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" class=\"assay-picture\" role=\"img\" \
             aria-label=\"{}\" width=\"{width}\" height=\"{height}\" \
             viewBox=\"{x} {y} {width} {height}\" font-size=\"12\" \
             font-family=\"Arial, 'Liberation Sans', Helvetica, sans-serif\">\n\
             <style>@media (prefers-color-scheme:dark){{{dark}}}</style>\n{}\n{body}\n</svg>\n",
            escaped(title),
            self.body
        )
    }
}
