//! Sequence diagrams: who sends what to whom, and when.

use super::canvas::{Align, Canvas, Curve, Dash, Ink, Pen, Point, Rect};
use super::diagram::{Diagram, Direction, Edge, Node, Shape, draw_node};
use super::marks::Tone;
use super::text::{self, ROW_HEIGHT, Row, Style};
use crate::analysis::case::Case;
use crate::base::Time;
use crate::semantics::model::TestStep;

const MOST_STEPS: usize = 2_000;
const MOST_LANES: usize = 100;

pub(crate) struct Sequence {
    pub title: String,
    pub lanes: Vec<String>,
    pub steps: Vec<Step>,
    /// How to read it.
    pub key: Vec<String>,
}

pub(crate) struct Step {
    /// What stands in the margin: as a rule, the time.
    pub when: String,
    pub kind: StepKind,
    pub text: String,
    pub tone: Option<Tone>,
}

#[derive(Clone, Copy)]
pub(crate) enum StepKind {
    /// Between two different lanes.
    Message {
        from: usize,
        to: usize,
    },
    Note {
        lane: usize,
    },
    /// A heading over the steps that follow.
    Section,
}

impl Step {
    pub(crate) fn new(when: impl Into<String>, kind: StepKind, text: impl Into<String>) -> Self {
        Self { when: when.into(), kind, text: text.into(), tone: None }
    }

    pub(crate) fn toned(self, tone: Tone) -> Self {
        Self { tone: Some(tone), ..self }
    }

    pub(super) fn signed(&self) -> String {
        self.tone.map_or(self.text.clone(), |tone| format!("{} {}", tone.sign(), self.text))
    }

    fn rows(&self) -> Vec<Row> {
        let (style, ink) = match self.kind {
            StepKind::Section => (Style::Name, Ink::Muted),
            StepKind::Message { to: 0, .. } => (Style::Plain, Ink::Output),
            _ => (Style::Plain, Ink::Text),
        };
        let (words, room) = match self.kind {
            StepKind::Section if !self.when.is_empty() => {
                (format!("{} (at {})", self.signed(), self.when), 520)
            }
            StepKind::Section => (self.signed(), 520),
            _ => (self.signed(), 300),
        };
        text::wrapped(&words, style, self.tone.map_or(ink, Tone::ink), room)
    }
}

impl Sequence {
    pub(crate) const SEND: StepKind = StepKind::Message { from: 0, to: 1 };
    pub(crate) const ANSWER: StepKind = StepKind::Message { from: 1, to: 0 };

    /// Between the outside, in lane 0, and a subject in lane 1.
    pub(crate) fn between(title: String, outside: &str, subject: &str) -> Self {
        let lanes = vec![outside.to_owned(), subject.to_owned()];
        Self { title, lanes, steps: Vec::new(), key: Vec::new() }
    }

    /// A test. Times count from its start, and from the step before once a window has left them open.
    pub(crate) fn of_case(title: String, case: &Case, subject: &str) -> Self {
        let mut sequence = Self::between(title, "test", subject);
        let (mut sections, mut left) =
            (case.sections.iter().filter(|_| case.sections.len() > 1), 0);
        let mut now = Some(Time::ZERO);
        for check in &case.steps {
            if left == 0
                && let Some(section) = sections.next()
            {
                sequence.steps.push(Step::new("", StepKind::Section, &section.name));
                left = section.step_count;
            }
            left = left.saturating_sub(1);
            let (kind, text, [low, high]) = match check {
                TestStep::Send { input, after } => (Self::SEND, input.to_string(), [*after; 2]),
                TestStep::Expect { output, within } => (Self::ANSWER, output.to_string(), *within),
                TestStep::Quiet(time) => {
                    (StepKind::Note { lane: 1 }, format!("nothing for {time}"), [*time; 2])
                }
            };
            let (sign, base) = now.map_or(("+", Time::ZERO), |now| ("", now));
            let when = match high {
                Time::NEVER => format!("{sign}{} or later", base + low),
                _ if low == high => format!("{sign}{}", base + low),
                _ => format!("{sign}{} to {}", base + low, base + high),
            };
            if now.is_none() && sequence.key.is_empty() {
                sequence.key.push("A time with + counts from the step before.".to_owned());
            }
            now = now.filter(|_| low == high).map(|now| now + low);
            sequence.steps.push(Step::new(
                if case.is_timed() { when } else { String::new() },
                kind,
                text,
            ));
        }
        sequence
    }

    /// As a chain of boxes, for a format that has no lanes.
    pub(super) fn chain(&self) -> Diagram {
        let mut diagram = Diagram::new(self.title.clone());
        for step in &self.steps {
            let (shape, who) = match step.kind {
                StepKind::Message { from, to } => {
                    (Shape::Box, format!("{} → {}", self.lanes[from], self.lanes[to]))
                }
                StepKind::Note { lane } => (Shape::Outline, self.lanes[lane].clone()),
                StepKind::Section => (Shape::Outline, String::new()),
            };
            let rows =
                [text::plain(&format!("{} {who}", step.when), Ink::Muted), step.rows()].concat();
            let at = diagram.add(Node { tone: step.tone, ..Node::new(shape, rows) });
            if at > 0 {
                diagram.connect(Edge::new(at - 1, at, Vec::new()));
            }
        }
        diagram.direction = Some(Direction::Down);
        diagram
    }

    /// The middle of each lane, and the whole width. A text has the room between two lanes.
    fn columns(&self, heads: &[Node], rows: &[Vec<Row>]) -> (Vec<i32>, i32) {
        let margin =
            self.steps.iter().map(|it| text::width(&it.when, Style::Plain)).max().unwrap_or(0);
        // The room before each lane, and after the last.
        let half = |lane: usize| heads.get(lane).map_or(0, |head| head.size().x / 2);
        let mut gaps: Vec<i32> =
            (0..=heads.len()).map(|lane| half(lane) + half(lane.wrapping_sub(1))).collect();
        gaps[1..heads.len()].iter_mut().for_each(|gap| *gap = (*gap + 20).max(120));
        let mut least = 0;
        for (step, rows) in self.steps.iter().zip(rows) {
            let width = text::size(rows).x;
            match step.kind {
                StepKind::Message { from, to } => {
                    let gap = &mut gaps[if from < to { from + 1 } else { from }];
                    *gap = (width + 32).max(*gap);
                }
                StepKind::Note { lane } => gaps[lane..=lane + 1]
                    .iter_mut()
                    .for_each(|gap| *gap = (width / 2 + 18).max(*gap)),
                StepKind::Section => least = least.max(width),
            }
        }
        let mut x = margin + if margin > 0 { 10 } else { 0 };
        let mut middles: Vec<i32> = gaps
            .iter()
            .map(|gap| {
                x += gap;
                x
            })
            .collect();
        middles.pop();
        (middles, x.max(least))
    }

    pub(super) fn limits() -> String {
        format!(
            "the most are {} steps and {MOST_LANES} lanes",
            crate::base::text::grouped(MOST_STEPS)
        )
    }

    /// `None` if it is too large.
    pub(crate) fn svg(&self) -> Option<String> {
        if self.steps.len() > MOST_STEPS || self.lanes.len() > MOST_LANES {
            return None;
        }
        let shape =
            |lane| if lane == 0 && self.lanes.len() > 1 { Shape::Outline } else { Shape::Box };
        let heads = self.lanes.iter().enumerate();
        let heads: Vec<Node> =
            heads.map(|(at, name)| Node::new(shape(at), text::name(name))).collect();
        let rows: Vec<Vec<Row>> = self.steps.iter().map(Step::rows).collect();
        let (middles, width) = self.columns(&heads, &rows);
        let mut canvas = Canvas::default();
        let mut y = heads.iter().map(|head| head.size().y).max().unwrap_or(0);
        for (head, &x) in heads.iter().zip(&middles) {
            let rect = Rect::new(x - head.size().x / 2, 0, head.size().x, y);
            canvas.group("node", "", |canvas| draw_node(canvas, head, rect));
        }
        let lifelines = |canvas: &mut Canvas, top: i32, bottom: i32| {
            for &x in &middles {
                let line = Curve::between(Point::new(x, top), Point::new(x, bottom));
                canvas.line(&line, Pen { is_heavy: true, ..Pen::solid(Ink::Faint) });
            }
        };
        // The lanes break off at a heading, and are drawn first so that notes cover them.
        let (mut tops, mut since) = (Vec::new(), y);
        for (step, rows) in self.steps.iter().zip(&rows) {
            y += if let StepKind::Section = step.kind { 8 } else { 0 };
            tops.push(y + 12);
            y += 12
                + text::size(rows).y
                + if let StepKind::Note { .. } = step.kind { 10 } else { 5 };
            if let StepKind::Section = step.kind {
                lifelines(&mut canvas, since, tops[tops.len() - 1] - 4);
                since = y;
            }
        }
        if since < y {
            y += 14;
            lifelines(&mut canvas, since, y);
        }
        let mut last_time = "";
        for ((step, rows), top) in self.steps.iter().zip(&rows).zip(tops) {
            let is_new = std::mem::replace(&mut last_time, &step.when) != step.when;
            canvas.group("step", "", |canvas| {
                let level = draw_step(canvas, step, rows, top, &middles, width);
                let is_told = !step.when.is_empty() && (is_new || step.when.starts_with('+'));
                if let Some(level) = level.filter(|_| is_told) {
                    let when = Row::new(&step.when, Style::Plain, Ink::Muted);
                    canvas.rows(&[when], Point::new(0, level - ROW_HEIGHT / 2 - 1), Align::Left);
                }
            });
        }
        Some(canvas.framed(Point::new(width, y), &self.title, &self.key))
    }
}

/// Gives the height at which its time belongs.
fn draw_step(
    canvas: &mut Canvas,
    step: &Step,
    rows: &[Row],
    top: i32,
    lanes: &[i32],
    width: i32,
) -> Option<i32> {
    let size = text::size(rows);
    let ink = step.tone.map_or(Ink::Line, Tone::ink);
    let pen = Pen { is_heavy: step.tone > Some(Tone::Missed), ..Pen::solid(ink) };
    match step.kind {
        StepKind::Message { from, to } => {
            let y = top + size.y + 4;
            let dash = if step.tone == Some(Tone::Missed) { Dash::Dotted } else { Dash::Solid };
            let line = Curve::between(Point::new(lanes[from], y), Point::new(lanes[to], y));
            canvas.arrow(line, Pen { dash, ..pen });
            let next = if from < to { from + 1 } else { from - 1 };
            canvas.rows(rows, Point::new((lanes[from] + lanes[next]) / 2, top), Align::Centre);
            Some(y)
        }
        StepKind::Note { lane } => {
            let rect = Rect::new(lanes[lane] - size.x / 2 - 10, top, size.x + 20, size.y + 10);
            canvas.rect(rect, 5, Some(step.tone.map_or(Ink::Paper, Tone::fill)), Some(pen));
            canvas.rows(rows, Point::new(lanes[lane], top + 5), Align::Centre);
            Some(top + 5 + size.y / 2)
        }
        StepKind::Section => {
            canvas.rows(rows, Point::new(0, top), Align::Left);
            let [left, right] =
                [(size.x + 8).min(width), width].map(|x| Point::new(x, top + size.y / 2));
            if left.x < right.x {
                canvas.line(&Curve::between(left, right), Pen::solid(Ink::Faint));
            }
            None
        }
    }
}
