//! Drawing a sequence diagram as SVG.
//!
//! Each step has a row of its own, and the lanes stand far enough apart for every text, so nothing
//! can overlap.

use super::canvas::{Align, Canvas};
use super::diagram::{Node, Shape};
use super::diagram_svg::draw_node;
use super::geometry::{Curve, Point, Rect};
use super::ink::{Dash, Ink, Pen};
use super::marks::Tone;
use super::sequence::{Sequence, Step, StepKind};
use super::text::{self, ROW_HEIGHT, Row, Style};
use crate::base::text::{counted, grouped};

const MAX_STEPS: usize = 2_000;
const MAX_LANES: usize = 100;

/// The room between the box of a note and its text, sideways and upwards.
const NOTE_PADDING_X: i32 = 10;
const NOTE_PADDING_Y: i32 = 5;

/// Where the lanes stand.
struct Columns {
    /// The x of each lane's lifeline.
    lanes: Vec<i32>,
    /// The width of the whole drawing.
    width: i32,
}

/// Where the steps stand.
struct Levels {
    /// The y at which each step starts.
    tops: Vec<i32>,
    /// The stretches that have lifelines, which break off at each heading.
    lifelines: Vec<Stretch>,
    /// The height of the whole drawing.
    height: i32,
}

struct Stretch {
    top: i32,
    bottom: i32,
}

impl Sequence {
    /// Its size beside the limits, for the error that it is too large.
    pub(super) fn size_and_limits(&self) -> String {
        let steps = counted(self.steps.len(), "step");
        format!("{steps}; the most are {} steps and {MAX_LANES} lanes", grouped(MAX_STEPS))
    }

    /// The SVG, or `None` if the diagram is too large.
    pub(super) fn svg(&self) -> Option<String> {
        if self.steps.len() > MAX_STEPS || self.lanes.len() > MAX_LANES {
            return None;
        }

        let heads = self.heads();
        let head_height = heads.iter().map(|head| head.size().y).max().unwrap_or(0);
        let texts: Vec<Vec<Row>> = self.steps.iter().map(Step::rows).collect();
        let columns = self.columns(&heads, &texts);
        let levels = self.levels(head_height, &texts);

        let mut canvas = Canvas::default();
        for (head, &x) in heads.iter().zip(&columns.lanes) {
            let width = head.size().x;
            let rect = Rect::new(x - width / 2, 0, width, head_height);
            canvas.group("node", "", |canvas| draw_node(canvas, head, rect));
        }

        // The lifelines are drawn before the steps, so that notes cover them.
        let pen = Pen::heavy(Ink::Faint);
        for &Stretch { top, bottom } in &levels.lifelines {
            for &x in &columns.lanes {
                canvas.straight_line(Point::new(x, top), Point::new(x, bottom), pen);
            }
        }

        let mut previous_time = "";
        for ((step, rows), &top) in self.steps.iter().zip(&texts).zip(&levels.tops) {
            // A time is not repeated, unless it counts from the step before.
            let is_news = step.when != previous_time || step.when.starts_with('+');
            let time = if is_news { &step.when } else { "" };
            canvas.group("step", "", |canvas| draw_step(canvas, step, rows, time, top, &columns));
            previous_time = &step.when;
        }

        Some(canvas.framed(Point::new(columns.width, levels.height), &self.title, &self.key))
    }

    /// The box at the top of each lane.
    fn heads(&self) -> Vec<Node> {
        let head = |(lane, name): (usize, &String)| {
            let is_outside = lane == 0 && self.lanes.len() > 1;
            let shape = if is_outside { Shape::Outline } else { Shape::Box };
            Node::new(shape, text::name(name))
        };
        self.lanes.iter().enumerate().map(head).collect()
    }

    /// `texts` has the rows of each step.
    fn columns(&self, heads: &[Node], texts: &[Vec<Row>]) -> Columns {
        const HEAD_GAP: i32 = 20;
        const MIN_LANE_GAP: i32 = 120;
        const MESSAGE_PADDING: i32 = 32;
        const NOTE_CLEARANCE: i32 = NOTE_PADDING_X + 8;
        const TIME_GAP: i32 = 10;

        // The room before each lane, and after the last. It holds half of each head beside it.
        let mut gaps = vec![0; heads.len() + 1];
        for (lane, head) in heads.iter().enumerate() {
            let half = head.size().x / 2;
            gaps[lane] += half;
            gaps[lane + 1] += half;
        }
        for gap in &mut gaps[1..heads.len()] {
            *gap = (*gap + HEAD_GAP).max(MIN_LANE_GAP);
        }

        // The text of a message stands in the first gap that its arrow crosses.
        let mut widest_heading = 0;
        for (step, rows) in self.steps.iter().zip(texts) {
            let width = text::size(rows).x;
            match step.kind {
                StepKind::Message { from, to } => {
                    let gap = &mut gaps[if from < to { from + 1 } else { from }];
                    *gap = (width + MESSAGE_PADDING).max(*gap);
                }
                StepKind::Note { lane } => {
                    for gap in &mut gaps[lane..=lane + 1] {
                        *gap = (width / 2 + NOTE_CLEARANCE).max(*gap);
                    }
                }
                StepKind::Section => widest_heading = widest_heading.max(width),
            }
        }

        let time_widths = self.steps.iter().map(|step| text::width(&step.when, Style::Plain));
        let widest_time = time_widths.max().unwrap_or(0);
        let mut x = if widest_time > 0 { widest_time + TIME_GAP } else { 0 };
        let mut lanes = Vec::new();
        for gap in &gaps[..heads.len()] {
            x += gap;
            lanes.push(x);
        }
        Columns { lanes, width: (x + gaps[heads.len()]).max(widest_heading) }
    }

    /// `texts` has the rows of each step.
    fn levels(&self, head_height: i32, texts: &[Vec<Row>]) -> Levels {
        const STEP_GAP: i32 = 12;
        const HEADING_GAP: i32 = STEP_GAP + 8;
        const HEADING_CLEARANCE: i32 = 4;
        const BELOW_TEXT: i32 = 5;
        const LIFELINE_TAIL: i32 = 14;

        let mut tops = Vec::new();
        let mut lifelines = Vec::new();
        let mut y = head_height;
        let mut lifeline_top = y;
        for (step, rows) in self.steps.iter().zip(texts) {
            let is_heading = matches!(step.kind, StepKind::Section);
            let top = y + if is_heading { HEADING_GAP } else { STEP_GAP };
            tops.push(top);

            let padding = match step.kind {
                StepKind::Note { .. } => 2 * NOTE_PADDING_Y,
                StepKind::Message { .. } | StepKind::Section => BELOW_TEXT,
            };
            y = top + text::size(rows).y + padding;

            if is_heading {
                lifelines.push(Stretch { top: lifeline_top, bottom: top - HEADING_CLEARANCE });
                lifeline_top = y;
            }
        }

        // If a heading is the last step, no lifelines follow it.
        if lifeline_top < y {
            y += LIFELINE_TAIL;
            lifelines.push(Stretch { top: lifeline_top, bottom: y });
        }
        Levels { tops, lifelines, height: y }
    }
}

/// Draws a step from `top` downwards, with `time` in the margin unless it is a heading.
fn draw_step(
    canvas: &mut Canvas,
    step: &Step,
    rows: &[Row],
    time: &str,
    top: i32,
    columns: &Columns,
) {
    const ARROW_GAP: i32 = 4;
    const NOTE_RADIUS: i32 = 5;
    const RULE_GAP: i32 = 8;

    let lanes = &columns.lanes;
    let size = text::size(rows);
    let pen = step.tone.map_or(Pen::solid(Ink::Line), Tone::pen);

    match step.kind {
        StepKind::Message { from, to } => {
            let y = top + size.y + ARROW_GAP;
            canvas.arrow(Curve::between(Point::new(lanes[from], y), Point::new(lanes[to], y)), pen);

            let next = if from < to { from + 1 } else { from - 1 };
            canvas.rows(rows, Point::new((lanes[from] + lanes[next]) / 2, top), Align::Centre);
            draw_time(canvas, time, y);
        }
        StepKind::Note { lane } => {
            let left = lanes[lane] - size.x / 2 - NOTE_PADDING_X;
            let rect =
                Rect::new(left, top, size.x + 2 * NOTE_PADDING_X, size.y + 2 * NOTE_PADDING_Y);
            let fill = step.tone.map_or(Ink::Paper, Tone::fill);
            canvas.rect(rect, NOTE_RADIUS, Some(fill), Some(Pen { dash: Dash::Solid, ..pen }));

            let text_top = top + NOTE_PADDING_Y;
            canvas.rows(rows, Point::new(lanes[lane], text_top), Align::Centre);
            draw_time(canvas, time, text_top + size.y / 2);
        }
        StepKind::Section => {
            canvas.rows(rows, Point::new(0, top), Align::Left);

            // A faint rule fills the rest of the heading's row.
            let left = Point::new(size.x + RULE_GAP, top + size.y / 2);
            let right = Point::new(columns.width, left.y);
            if left.x < right.x {
                canvas.straight_line(left, right, Pen::solid(Ink::Faint));
            }
        }
    }
}

/// Writes a time in the margin, level with `y`.
fn draw_time(canvas: &mut Canvas, time: &str, y: i32) {
    if !time.is_empty() {
        let row = Row::new(time, Style::Plain, Ink::Muted);
        canvas.rows(&[row], Point::new(0, y - ROW_HEIGHT / 2 - 1), Align::Left);
    }
}
