//! Points, rectangles and curves, in whole pixels. The y axis points down.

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
    /// The top left corner.
    pub at: Point,
    pub size: Point,
}

impl Rect {
    pub(crate) fn new(x: i32, y: i32, width: i32, height: i32) -> Self {
        Self { at: Point::new(x, y), size: Point::new(width, height) }
    }

    /// The rectangle with each of its sides moved inwards.
    pub(crate) fn shrunk(self, by: i32) -> Self {
        Self::new(self.at.x + by, self.at.y + by, self.size.x - 2 * by, self.size.y - 2 * by)
    }
}

/// A line of straight and bent pieces. The straight ones are horizontal or vertical, and the last
/// piece is straight, so that it can carry an arrow's head.
pub(crate) struct Curve {
    pub(super) start: Point,
    pub(super) pieces: Vec<Piece>,
}

pub(super) struct Piece {
    /// The control points of a cubic Bézier curve. A straight piece has none.
    pub controls: Option<[Point; 2]>,
    pub end: Point,
}

impl Curve {
    pub(crate) fn from(start: Point) -> Self {
        Self { start, pieces: Vec::new() }
    }

    pub(crate) fn between(start: Point, end: Point) -> Self {
        Self { start, pieces: vec![Piece { controls: None, end }] }
    }

    /// Goes straight to a point. A straight piece that is in line with it is just made longer.
    pub(crate) fn line(&mut self, to: Point) {
        let start = self.start_of_last_piece();
        let is_in_line = start.x == to.x || start.y == to.y;

        match self.pieces.last_mut() {
            Some(Piece { controls: None, end }) if is_in_line => *end = to,
            _ => self.pieces.push(Piece { controls: None, end: to }),
        }
    }

    /// Goes to a point on a Bézier curve with two control points.
    pub(crate) fn bend(&mut self, first: Point, second: Point, to: Point) {
        self.pieces.push(Piece { controls: Some([first, second]), end: to });
    }

    pub(super) fn start_of_last_piece(&self) -> Point {
        match &self.pieces[..] {
            [.., before_last, _] => before_last.end,
            _ => self.start,
        }
    }
}
