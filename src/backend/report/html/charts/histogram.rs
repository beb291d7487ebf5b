//! The histogram of a measure, with bins of a round width.

use super::{HALF_ROW, WIDTH, axis_label};
use crate::backend::picture::canvas::{Align, Canvas};
use crate::backend::picture::geometry::{Point, Rect};
use crate::backend::picture::ink::{Ink, Pen};
use crate::backend::picture::text::{self, ROW_HEIGHT, Style};
use crate::backend::report::numbers::{NANOS_PER_SECOND, number, unit_for};
use crate::base::text::{counted, grouped};
use crate::runtime::monitor::MeasureReport;
use crate::semantics::model::Type;

/// The height of the tallest bar.
const HEIGHT: i32 = 130;
/// The range of the samples is at most this many bins wide. It can touch one more.
const MAX_BINS: usize = 25;
/// The distances from the bars' area to the counts on its left, and to the values below it.
const COUNT_GAP: i32 = 8;
const VALUE_GAP: i32 = 4;
const RIGHT_MARGIN: i32 = 12;

/// The chart of a measure, or `None` if it has no samples.
pub(crate) fn histogram(measure: &MeasureReport) -> Option<String> {
    let bins = Bins::of(measure)?;
    let tallest = bins.counts.iter().copied().max().unwrap_or(0).max(1);
    let left = text::width(&grouped(tallest), Style::Plain) + COUNT_GAP;
    let chart = Chart { bin_width: WIDTH / bins.counts.len() as i32, bins, tallest, left };

    let mut canvas = Canvas::default();
    chart.draw_grid(&mut canvas);
    chart.draw_bars(&mut canvas);
    chart.draw_values(&mut canvas);

    let size = Point::new(left + WIDTH + RIGHT_MARGIN, HEIGHT + VALUE_GAP + ROW_HEIGHT);
    let samples = counted(measure.samples.summary.count(), "sample");
    Some(canvas.framed(size, &format!("{}: {samples}", measure.name), &[]))
}

/// The samples of a measure, counted in bins of equal width.
struct Bins {
    counts: Vec<u64>,
    /// The value at which the first bin starts. For a lone bin it is the least sample.
    start: f64,
    /// The range of values in one bin.
    step: f64,
    is_whole: bool,
    /// The unit in which values are shown, and its name.
    unit: f64,
    unit_name: &'static str,
}

impl Bins {
    fn of(measure: &MeasureReport) -> Option<Self> {
        let summary = &measure.samples.summary;
        let least = summary.min()?;
        let greatest = summary.max()?;

        let (unit_name, unit) = if measure.ty == Type::Time {
            let (name, unit) = unit_for(least.abs().max(greatest.abs()) / NANOS_PER_SECOND);
            (name, unit.nanos() as f64)
        } else {
            ("", 1.0)
        };

        // The step is round in the unit that is shown.
        let is_whole = matches!(measure.ty, Type::Int { .. });
        let mut step = round_step((greatest - least) / unit / MAX_BINS as f64) * unit;
        if is_whole {
            step = step.max(1.0);
        }

        // If all samples are equal the step can be zero, and `further` is then NaN.
        let first = bin_number(least, step);
        let further = bin_number(greatest, step) - first;
        let (start, count) = if further >= 1.0 {
            (first * step, (further as usize).min(MAX_BINS) + 1)
        } else {
            (least, 1)
        };

        let mut counts = vec![0; count];
        for (value, samples) in summary.histogram() {
            let bin = (bin_number(value, step) - first) as usize;
            counts[bin.min(count - 1)] += samples;
        }
        Some(Self { counts, start, step, is_whole, unit, unit_name })
    }

    fn is_lone(&self) -> bool {
        self.counts.len() == 1
    }

    fn start_of(&self, bin: i32) -> f64 {
        if self.is_lone() { self.start } else { self.start + f64::from(bin) * self.step }
    }

    fn show(&self, value: f64) -> String {
        number(value / self.unit) + self.unit_name
    }
}

/// The number of a value's bin, counted from zero on the axis.
fn bin_number(value: f64, step: f64) -> f64 {
    // A value on a border belongs to the bin above, whatever rounding has done to it.
    (value / step + 1e-9).floor()
}

/// The least of 1, 2 and 5 times a power of ten that is at least `least`.
fn round_step(least: f64) -> f64 {
    let power = libm::pow(10.0, libm::log10(least).floor());
    let steps = [power, 2.0 * power, 5.0 * power];
    steps.into_iter().find(|&step| step >= least).unwrap_or(10.0 * power)
}

/// Bins with their places on the canvas.
struct Chart {
    bins: Bins,
    /// The count that has the full height.
    tallest: u64,
    /// The x at which the first bin starts.
    left: i32,
    bin_width: i32,
}

impl Chart {
    fn left_of(&self, bin: i32) -> i32 {
        self.left + bin * self.bin_width
    }

    fn middle_of(&self, bin: i32) -> i32 {
        self.left_of(bin) + self.bin_width / 2
    }

    /// Draws a line and its count at the top and at the bottom.
    fn draw_grid(&self, canvas: &mut Canvas) {
        for (y, count) in [(0, self.tallest), (HEIGHT, 0)] {
            let right = Point::new(self.left + WIDTH, y);
            canvas.straight_line(Point::new(self.left, y), right, Pen::solid(Ink::Faint));

            let at = Point::new(self.left - COUNT_GAP, y - HALF_ROW);
            axis_label(canvas, &grouped(count), at, Align::Right);
        }
    }

    fn draw_bars(&self, canvas: &mut Canvas) {
        const LONE_BAR_WIDTH: i32 = 60;
        const BAR_GAP: i32 = 2;
        /// Even one sample among millions must show.
        const MIN_HEIGHT: i32 = 2;

        let bins = &self.bins;
        let width = if bins.is_lone() { LONE_BAR_WIDTH } else { self.bin_width - BAR_GAP };
        for (bin, &count) in (0..).zip(&bins.counts) {
            if count == 0 {
                continue;
            }

            let share = count as f64 / self.tallest as f64;
            let height = ((share * f64::from(HEIGHT)) as i32).max(MIN_HEIGHT);
            let bar = Rect::new(self.middle_of(bin) - width / 2, HEIGHT - height, width, height);
            let tooltip = format!("from {}: {}", bins.show(bins.start_of(bin)), grouped(count));
            canvas.group("bar", &tooltip, |canvas| canvas.rect(bar, 1, Some(Ink::Accent), None));
        }
    }

    /// Writes values below the bars, as many as fit.
    fn draw_values(&self, canvas: &mut Canvas) {
        const LABEL_GAP: i32 = 6;
        let bins = &self.bins;
        let count = bins.counts.len() as i32;

        // A bar that holds one value has it underneath. Otherwise the borders are named.
        let names_bars = bins.is_lone() || (bins.is_whole && bins.step == 1.0);
        let tick_count = if names_bars { count } else { count + 1 };
        let every = if count > 10 { 5.0 } else { 1.0 };

        let mut free_from = i32::MIN;
        for bin in 0..tick_count {
            let value = bins.start_of(bin);
            let is_named = bins.is_lone() || bin_number(value, bins.step) % every == 0.0;
            if !is_named {
                continue;
            }

            // A label at either end is moved inwards, to stay on the paper.
            let words = bins.show(value);
            let half = text::width(&words, Style::Plain) / 2;
            let x = if names_bars { self.middle_of(bin) } else { self.left_of(bin) };
            let x = x.clamp(half.min(WIDTH), self.left + WIDTH - half.min(self.left));

            if x - half > free_from {
                axis_label(canvas, &words, Point::new(x, HEIGHT + VALUE_GAP), Align::Centre);
                free_from = x + half + LABEL_GAP;
            }
        }
    }
}
