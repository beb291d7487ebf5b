//! Stated against observed probabilities, and histograms.

use crate::backend::picture::canvas::{Align, Canvas, Curve, Ink, Pen, Point, Rect};
use crate::backend::picture::text;
use crate::backend::picture::text::{Row, Style};
use crate::backend::report::percent;
use crate::backend::report::property::{number, unit_for};
use crate::base::text::{counted, grouped};
use crate::runtime::monitor::{MeasureReport, ProbabilityTest};
use crate::semantics::model::Type;

const WIDTH: i32 = 400;
const HEIGHT: i32 = 130;
const MOST_BINS: usize = 25;
const MOST_BARS: usize = 40;

fn label(canvas: &mut Canvas, words: &str, at: (i32, i32), align: Align) {
    canvas.rows(&[Row::new(words, Style::Plain, Ink::Muted)], Point::new(at.0, at.1), align);
}

fn rule(canvas: &mut Canvas, from: (i32, i32), to: (i32, i32), pen: Pen) {
    canvas.line(&Curve::between(Point::new(from.0, from.1), Point::new(to.0, to.1)), pen);
}

/// Of a test that was run.
pub(super) fn shares(test: &ProbabilityTest) -> String {
    let shares = &test.shares[..test.shares.len().min(MOST_BARS)];
    let names: Vec<Vec<Row>> =
        shares.iter().map(|it| text::plain(&it.alternative, Ink::Text)).collect();
    let left = names.iter().map(|rows| text::size(rows).x).max().unwrap_or(0) + 12;
    let greatest = shares.iter().map(|it| it.stated.max(it.interval[1])).fold(0.0, f64::max);
    let top = ((greatest * 5.0).ceil() / 5.0).clamp(0.2, 1.0);
    let x = |share: f64| left + (share / top * f64::from(WIDTH)).round() as i32;
    let heights: Vec<i32> = names.iter().map(|rows| text::size(rows).y + 16).collect();
    let (mut canvas, bottom) = (Canvas::default(), heights.iter().sum::<i32>());
    for tick in (0..=4).map(|quarter| top * f64::from(quarter) / 4.0) {
        rule(&mut canvas, (x(tick), 0), (x(tick), bottom), Pen::solid(Ink::Faint));
        label(&mut canvas, &format!("{:.0}%", tick * 100.0), (x(tick), bottom + 2), Align::Centre);
    }
    let (mut y, mut right) = (0, 0);
    for ((share, name), height) in shares.iter().zip(&names).zip(heights) {
        let (middle, seen) = (y + height / 2, share.count as f64 / test.total() as f64);
        let is_outside = !(share.interval[0]..=share.interval[1]).contains(&share.stated);
        let (fill, ink) =
            if is_outside { (Ink::BadFill, Ink::Bad) } else { (Ink::AccentFill, Ink::Accent) };
        canvas.rows(name, Point::new(left - 12, y + 8), Align::Right);
        canvas.rect(
            Rect::new(left, middle - 7, x(seen) - left, 14),
            0,
            Some(fill),
            Some(Pen::solid(ink)),
        );
        let [low, high] = share.interval.map(x);
        rule(&mut canvas, (low, middle), (high, middle), Pen::solid(ink));
        for end in [low, high] {
            rule(&mut canvas, (end, middle - 4), (end, middle + 4), Pen::solid(ink));
        }
        let (stated, heavy) = (x(share.stated), Pen { is_heavy: true, ..Pen::solid(Ink::Text) });
        rule(&mut canvas, (stated, middle - 12), (stated, middle + 12), heavy);
        let (sign, ink) = if is_outside { ("✗ ", Ink::Bad) } else { ("", Ink::Text) };
        let words = format!("{sign}{} seen, {} stated", percent(seen), percent(share.stated));
        let words = Row::new(&words, Style::Plain, ink);
        right = right.max(words.width());
        canvas.rows(&[words], Point::new(x(top) + 14, middle - 8), Align::Left);
        y += height;
    }
    let key = [
        "Bar: seen, with its interval. Upright line: stated. ✗: stated lies outside the interval."
            .to_owned(),
    ];
    let title = format!("{} in {}", counted(test.total(), "choice"), test.rule);
    canvas.framed(Point::new(x(top) + 14 + right, bottom + 17), &title, &key)
}

/// `None` with no samples.
pub(super) fn histogram(measure: &MeasureReport) -> Option<String> {
    let summary = &measure.samples.summary;
    let (least, greatest) = (summary.min()?, summary.max()?);
    let (suffix, unit) = match unit_for(least.abs().max(greatest.abs()) / 1e9) {
        (name, unit) if measure.ty == Type::Time => (name, unit.nanos() as f64),
        _ => ("", 1.0),
    };
    let shown = |value: f64| number(value / unit) + suffix;
    let is_whole = matches!(measure.ty, Type::Int { .. });
    let step = round_step((greatest - least) / unit / MOST_BINS as f64) * unit;
    let step = if is_whole { step.max(1.0) } else { step };
    // A value on a border belongs to the bin above, whatever rounding has done to it.
    let bin_of = |value: f64| (value / step + 1e-9).floor();
    let (start, count) = match bin_of(greatest) - bin_of(least) {
        more if more >= 1.0 => (bin_of(least) * step, (more as usize).min(MOST_BINS) + 1),
        _ => (least, 1),
    };
    let mut bins = vec![0; count];
    for (value, samples) in summary.histogram() {
        bins[((bin_of(value) - bin_of(least)) as usize).min(count - 1)] += samples;
    }
    let tallest = bins.iter().copied().max().unwrap_or(0).max(1);
    let left = text::width(&grouped(tallest), Style::Plain) + 8;
    let (mut canvas, room) = (Canvas::default(), WIDTH / count as i32);
    for (y, level) in [(0, tallest), (HEIGHT, 0)] {
        rule(&mut canvas, (left, y), (left + WIDTH, y), Pen::solid(Ink::Faint));
        label(&mut canvas, &grouped(level), (left - 8, y - 8), Align::Right);
    }
    let width = if count == 1 { 60 } else { room - 2 };
    let middle = |bin: i32| left + bin * room + room / 2;
    for (bin, &samples) in (0..).zip(&bins).filter(|(_, samples)| **samples > 0) {
        let height = ((samples as f64 / tallest as f64 * f64::from(HEIGHT)) as i32).max(2);
        let from = if count == 1 { start } else { start + f64::from(bin) * step };
        let bar = Rect::new(middle(bin) - width / 2, HEIGHT - height, width, height);
        canvas.group("bar", &format!("from {}: {}", shown(from), grouped(samples)), |canvas| {
            canvas.rect(bar, 1, Some(Ink::Accent), None)
        });
    }
    // A bar that holds one value has it underneath. Otherwise the borders are named.
    let is_single = count == 1 || is_whole && step == 1.0;
    let every = if count > 10 { 5.0 } else { 1.0 };
    let ticks = (0..count as i32 + i32::from(!is_single)).filter_map(|bin| {
        let value = if count == 1 { start } else { start + f64::from(bin) * step };
        let x = if is_single { middle(bin) } else { left + bin * room };
        (count == 1 || bin_of(value) % every == 0.0).then_some((x, value))
    });
    let mut free = i32::MIN;
    for (x, value) in ticks {
        let half = text::width(&shown(value), Style::Plain) / 2;
        let x = x.clamp(half.min(WIDTH), left + WIDTH - half.min(left));
        if x - half > free {
            label(&mut canvas, &shown(value), (x, HEIGHT + 4), Align::Centre);
            free = x + half + 6;
        }
    }
    let title = format!("{}: {}", measure.name, counted(summary.count(), "sample"));
    Some(canvas.framed(Point::new(left + WIDTH + 12, HEIGHT + 19), &title, &[]))
}

/// The least of 1, 2 and 5 times a power of ten that is at least `least`.
fn round_step(least: f64) -> f64 {
    let power = libm::pow(10.0, libm::log10(least).floor());
    [1.0, 2.0, 5.0].map(|it| it * power).into_iter().find(|&it| it >= least).unwrap_or(10.0 * power)
}
