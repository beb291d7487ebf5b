//! Sequence diagrams: who sends what to whom, and when.

use super::diagram::{Diagram, Direction, Edge, Node, Shape};
use super::ink::Ink;
use super::marks::Tone;
use super::text::{self, Row, Style};

/// The widths at which the text of a heading, and of any other step, is broken.
const SECTION_WIDTH: i32 = 520;
const STEP_WIDTH: i32 = 300;

/// A sequence diagram. Its first lane is the outside, or the tester.
pub(crate) struct Sequence {
    pub title: String,
    pub lanes: Vec<String>,
    pub steps: Vec<Step>,
    /// Sentences that say how to read it.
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
    /// An arrow between two different lanes.
    Message { from: usize, to: usize },
    /// A box on one lane.
    Note { lane: usize },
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

    /// Its text, after the sign of its tone if it has one.
    pub(super) fn signed(&self) -> String {
        match self.tone {
            Some(tone) => format!("{} {}", tone.sign(), self.text),
            None => self.text.clone(),
        }
    }

    pub(super) fn rows(&self) -> Vec<Row> {
        let mut words = self.signed();
        let ink = |usual: Ink| self.tone.map_or(usual, Tone::ink);

        match self.kind {
            StepKind::Section => {
                // A heading starts in the margin, so its time cannot stand there.
                if !self.when.is_empty() {
                    words += &format!(" (at {})", self.when);
                }
                text::wrapped(&words, Style::Name, ink(Ink::Muted), SECTION_WIDTH)
            }
            StepKind::Message { to: 0, .. } => {
                text::wrapped(&words, Style::Plain, ink(Ink::Output), STEP_WIDTH)
            }
            StepKind::Message { .. } | StepKind::Note { .. } => {
                text::wrapped(&words, Style::Plain, ink(Ink::Text), STEP_WIDTH)
            }
        }
    }
}

impl Sequence {
    // The kinds of step in a diagram that `between` has made.
    pub(crate) const SEND: StepKind = StepKind::Message { from: 0, to: 1 };
    pub(crate) const ANSWER: StepKind = StepKind::Message { from: 1, to: 0 };
    pub(crate) const OUTSIDE_NOTE: StepKind = StepKind::Note { lane: 0 };
    pub(crate) const SUBJECT_NOTE: StepKind = StepKind::Note { lane: 1 };

    /// An empty diagram with two lanes.
    pub(crate) fn between(title: String, outside: &str, subject: &str) -> Self {
        let lanes = vec![outside.to_owned(), subject.to_owned()];
        Self { title, lanes, steps: Vec::new(), key: Vec::new() }
    }

    /// The steps as a chain of boxes, for a format that has no lanes.
    pub(super) fn chain(&self) -> Diagram {
        let mut diagram = Diagram::new(self.title.clone());
        diagram.direction = Some(Direction::Down);

        for step in &self.steps {
            let (shape, who) = match step.kind {
                StepKind::Message { from, to } => {
                    (Shape::Box, format!("{} → {}", self.lanes[from], self.lanes[to]))
                }
                StepKind::Note { lane } => (Shape::Outline, self.lanes[lane].clone()),
                StepKind::Section => (Shape::Outline, String::new()),
            };
            let mut rows = text::plain(&format!("{} {who}", step.when), Ink::Muted);
            rows.extend(step.rows());

            let node = diagram.add(Node { tone: step.tone, ..Node::new(shape, rows) });
            if node > 0 {
                diagram.connect(Edge::new(node - 1, node));
            }
        }
        diagram
    }
}
