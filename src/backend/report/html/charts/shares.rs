//! A bar chart of stated against observed probabilities.

use super::{HALF_ROW, WIDTH, axis_label};
use crate::backend::picture::canvas::{Align, Canvas};
use crate::backend::picture::geometry::{Point, Rect};
use crate::backend::picture::ink::{Ink, Pen};
use crate::backend::picture::text::{self, ROW_HEIGHT, Row, Style};
use crate::backend::report::numbers::percent;
use crate::base::text::counted;
use crate::runtime::monitor::ProbabilityTest;

const MAX_BARS: usize = 40;
const BAR_HEIGHT: i32 = 14;
/// The room above and below the name of an alternative.
const NAME_PADDING: i32 = 8;
/// The distances from the bars' area to the names, to the captions, and to the axis's numbers.
const NAME_GAP: i32 = 12;
const CAPTION_GAP: i32 = 14;
const AXIS_GAP: i32 = 2;

const KEY: &str =
    "Bar: seen, with its interval. Upright line: stated. ✗: stated lies outside the interval.";

/// The horizontal axis.
struct Scale {
    /// The x of a share of zero.
    left: i32,
    /// The share at the right end.
    max: f64,
}

impl Scale {
    fn x(&self, share: f64) -> i32 {
        self.left + (share / self.max * f64::from(WIDTH)).round() as i32
    }
}

/// The shares of one alternative.
struct Bar {
    seen: f64,
    stated: f64,
    /// The confidence interval round `seen`.
    interval: [f64; 2],
}

/// The chart of a test that was run, with a bar for each alternative.
pub(crate) fn shares(test: &ProbabilityTest) -> String {
    let shares = &test.shares[..test.shares.len().min(MAX_BARS)];
    let names: Vec<Vec<Row>> =
        shares.iter().map(|share| text::plain(&share.alternative, Ink::Text)).collect();
    let height_of = |name: &[Row]| text::size(name).y + 2 * NAME_PADDING;

    // The axis ends at a multiple of 20%, so that its quarters are round numbers.
    let reaches = shares.iter().map(|share| share.stated.max(share.interval[1]));
    let max = ((reaches.fold(0.0, f64::max) * 5.0).ceil() / 5.0).clamp(0.2, 1.0);
    let widest_name = names.iter().map(|name| text::size(name).x).max().unwrap_or(0);
    let scale = Scale { left: widest_name + NAME_GAP, max };

    let mut canvas = Canvas::default();
    let bottom = names.iter().map(|name| height_of(name)).sum();
    draw_grid(&mut canvas, &scale, bottom);

    let captions_left = scale.x(max) + CAPTION_GAP;
    let mut widest_caption = 0;
    let mut top = 0;
    for (share, name) in shares.iter().zip(&names) {
        let middle = top + height_of(name) / 2;
        canvas.rows(name, Point::new(widest_name, top + NAME_PADDING), Align::Right);

        let seen = share.count as f64 / test.total() as f64;
        let bar = Bar { seen, stated: share.stated, interval: share.interval };
        bar.draw(&mut canvas, &scale, middle);

        let caption = bar.caption();
        widest_caption = widest_caption.max(caption.width());
        canvas.rows(&[caption], Point::new(captions_left, middle - HALF_ROW), Align::Left);
        top += height_of(name);
    }

    let size = Point::new(captions_left + widest_caption, bottom + AXIS_GAP + ROW_HEIGHT);
    let title = format!("{} in {}", counted(test.total(), "choice"), test.rule);
    canvas.framed(size, &title, &[KEY.to_owned()])
}

/// Draws a line and a number at each quarter of the axis.
fn draw_grid(canvas: &mut Canvas, scale: &Scale, bottom: i32) {
    for quarter in 0..=4 {
        let share = scale.max * f64::from(quarter) / 4.0;
        let x = scale.x(share);
        canvas.straight_line(Point::new(x, 0), Point::new(x, bottom), Pen::solid(Ink::Faint));

        let words = format!("{:.0}%", share * 100.0);
        axis_label(canvas, &words, Point::new(x, bottom + AXIS_GAP), Align::Centre);
    }
}

impl Bar {
    fn is_stated_outside(&self) -> bool {
        let [low, high] = self.interval;
        !(low..=high).contains(&self.stated)
    }

    /// `middle` is the y of its centre line.
    fn draw(&self, canvas: &mut Canvas, scale: &Scale, middle: i32) {
        const WHISKER_REACH: i32 = 4;
        const STATED_REACH: i32 = 12;
        let upright = |canvas: &mut Canvas, x: i32, reach: i32, pen: Pen| {
            canvas.straight_line(Point::new(x, middle - reach), Point::new(x, middle + reach), pen);
        };

        let (fill, pen) = if self.is_stated_outside() {
            (Ink::BadFill, Pen::solid(Ink::Bad))
        } else {
            (Ink::AccentFill, Pen::solid(Ink::Accent))
        };
        // The bar is the share that was seen, the whiskers are its interval, and the heavy line is
        // the share that the spec states.
        let length = scale.x(self.seen) - scale.left;
        let rect = Rect::new(scale.left, middle - BAR_HEIGHT / 2, length, BAR_HEIGHT);
        canvas.rect(rect, 0, Some(fill), Some(pen));

        let [low, high] = self.interval.map(|share| scale.x(share));
        canvas.straight_line(Point::new(low, middle), Point::new(high, middle), pen);
        upright(canvas, low, WHISKER_REACH, pen);
        upright(canvas, high, WHISKER_REACH, pen);

        upright(canvas, scale.x(self.stated), STATED_REACH, Pen::heavy(Ink::Text));
    }

    fn caption(&self) -> Row {
        let words = format!("{} seen, {} stated", percent(self.seen), percent(self.stated));
        if self.is_stated_outside() {
            Row::new(&format!("✗ {words}"), Style::Plain, Ink::Bad)
        } else {
            Row::new(&words, Style::Plain, Ink::Text)
        }
    }
}
