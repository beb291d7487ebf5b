//! The charts of a report, as SVG.

mod histogram;
mod shares;

pub(super) use self::histogram::histogram;
pub(super) use self::shares::shares;
use crate::backend::picture::canvas::{Align, Canvas};
use crate::backend::picture::geometry::Point;
use crate::backend::picture::ink::Ink;
use crate::backend::picture::text::{Row, Style};

/// The width of the area that the bars stand in.
const WIDTH: i32 = 400;
/// How far above a line a row of text starts that is to be level with it.
const HALF_ROW: i32 = 8;

/// Writes a number on an axis.
fn axis_label(canvas: &mut Canvas, words: &str, at: Point, align: Align) {
    canvas.rows(&[Row::new(words, Style::Plain, Ink::Muted)], at, align);
}
