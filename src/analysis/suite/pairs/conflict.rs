//! Whether one implementation can pass two tests.
//!
//! Until their inputs differ, both tests see the same run. Every step's time counts from the last
//! input or output, which they share, so it is enough to compare them event by event. They conflict
//! if, at the first event on which they disagree, no behaviour suits both.

use crate::base::{Span, Time};
use crate::semantics::model::{LocatedStep, Plan, Signal, TestStep, window_in_words};

/// A test as the events that it demands, each timed from the one before. It is derived from the
/// test's steps by merging each run of `Quiet` steps into the step after it.
pub(crate) struct Demands {
    in_order: Vec<LocatedDemand>,
}

struct LocatedDemand {
    demand: Demand,
    /// The line to show for it.
    span: Span,
}

enum Demand {
    /// No output up to and including `duration`. Then comes an input, or the end of the test.
    Silence {
        duration: Time,
        input: Option<Signal>,
    },
    Output {
        output: Signal,
        within: [Time; 2],
    },
}

/// The point at which two tests cannot both be passed.
pub(crate) struct Conflict {
    /// What happens before it in both tests, in words.
    pub shared: Vec<String>,
    pub ours: Need,
    pub theirs: Need,
}

/// What one test needs at a conflict.
pub(crate) struct Need {
    pub words: String,
    pub span: Span,
}

/// A run of `Quiet` steps.
#[derive(Clone, Copy)]
struct Pause {
    duration: Time,
    /// The line of its first step.
    span: Span,
}

impl Demands {
    pub(crate) fn new(plan: &Plan) -> Self {
        let mut in_order = Vec::new();
        let mut pause: Option<Pause> = None;
        let mut last_span = plan.name.span;

        for LocatedStep { step, span, .. } in plan.steps() {
            let follows_pause = pause.is_some();
            let before = pause.take().unwrap_or(Pause { duration: Time::ZERO, span });
            last_span = span;

            match step.named(&plan.interface) {
                TestStep::Quiet(duration) => {
                    pause = Some(Pause { duration: before.duration + duration, span: before.span });
                }
                TestStep::Send { input, after } => {
                    let duration = before.duration + after;
                    let demand = Demand::Silence { duration, input: Some(input) };
                    in_order.push(LocatedDemand { demand, span: before.span });
                }
                TestStep::Expect { output, within: [earliest, latest] } => {
                    // A pause includes its last instant, so the output can come only after that.
                    let earliest =
                        if follows_pause { earliest.max(Time::NANOSECOND) } else { earliest };
                    let within = [before.duration + earliest, before.duration + latest];
                    in_order
                        .push(LocatedDemand { demand: Demand::Output { output, within }, span });
                }
            }
        }

        // Even without a pause, a test ends by demanding that no output is left over.
        let Pause { duration, span } =
            pause.unwrap_or(Pause { duration: Time::ZERO, span: last_span });
        in_order.push(LocatedDemand { demand: Demand::Silence { duration, input: None }, span });
        Self { in_order }
    }

    /// The conflict with another test, if there is one. `work` grows by the events that are compared.
    pub(crate) fn conflict(&self, other: &Self, work: &mut usize) -> Option<Conflict> {
        let mut side_by_side = self.in_order.iter().zip(&other.in_order);
        let shared = side_by_side.position(|(a, b)| !a.demand.agrees_with(&b.demand))?;
        *work += shared + 1;

        let ours = &self.in_order[shared];
        let theirs = &other.in_order[shared];
        if ours.demand.can_diverge_from(&theirs.demand) {
            return None;
        }

        let mut words = Vec::new();
        for earlier in &self.in_order[..shared] {
            earlier.demand.describe_as_met(&mut words);
        }
        Some(Conflict { shared: words, ours: ours.need(), theirs: theirs.need() })
    }
}

impl LocatedDemand {
    fn need(&self) -> Need {
        let words = match &self.demand {
            Demand::Silence { duration: Time::ZERO, .. } => {
                "no more output in that instant".to_owned()
            }
            Demand::Silence { duration, .. } => format!("no output for {duration}"),
            Demand::Output { output, within } => format!("{output} {}", window_in_words(*within)),
        };
        Need { words, span: self.span }
    }
}

impl Demand {
    /// Whether one and the same event meets both, so that the two tests go on together.
    fn agrees_with(&self, other: &Self) -> bool {
        match (self, other) {
            (
                Self::Silence { duration, input: Some(input) },
                Self::Silence { duration: other_duration, input: Some(other_input) },
            ) => duration == other_duration && input.overlaps(other_input),
            (
                Self::Output { output, within: [earliest, latest] },
                Self::Output { output: other_output, within: [other_earliest, other_latest] },
            ) => {
                output.overlaps(other_output)
                    && earliest.max(other_earliest) <= latest.min(other_latest)
            }
            _ => false,
        }
    }

    /// For two demands that do not agree, whether an implementation can still meet both.
    fn can_diverge_from(&self, other: &Self) -> bool {
        match (self, other) {
            // It stays silent until one test sends or ends, and from then on the runs differ.
            (Self::Silence { .. }, Self::Silence { .. }) => true,
            // It gives the output once the other test has sent or ended, if that is soon enough.
            (Self::Silence { duration, .. }, Self::Output { within: [_, latest], .. })
            | (Self::Output { within: [_, latest], .. }, Self::Silence { duration, .. }) => {
                latest > duration
            }
            // Both wait for the same next output, and none suits both.
            (Self::Output { .. }, Self::Output { .. }) => false,
        }
    }

    /// Adds what happens when the demand is met, in words.
    fn describe_as_met(&self, words: &mut Vec<String>) {
        match self {
            Self::Silence { duration, input } => {
                if *duration > Time::ZERO {
                    words.push(format!("wait {duration}"));
                }
                if let Some(input) = input {
                    words.push(input.to_string());
                }
            }
            Self::Output { output, .. } => words.push(format!("the output {output}")),
        }
    }
}
