//! Whether one implementation can pass two tests.
//!
//! Until their inputs part, both tests see the same run. Every step's time counts from the last
//! input or output, which they share, so it is enough to compare them event by event.

use crate::base::{Span, Time};
use crate::semantics::model::{LocatedStep, Plan, Signal, TestStep, window_in_words};

/// A test as the events that it must see, each timed from the one before.
pub(crate) struct Course(Vec<(Turn, Span)>);

enum Turn {
    /// Silence up to and including a time, and then an input or the end.
    Silence(Time, Option<Signal>),
    Output(Signal, [Time; 2]),
}

pub(crate) struct Conflict {
    /// What happens before, in both tests.
    pub shared: Vec<String>,
    /// What each test needs then, and its line.
    pub needs: [(String, Span); 2],
}

impl Course {
    pub(crate) fn new(plan: &Plan) -> Self {
        let (mut turns, mut quiet) = (Vec::new(), None::<(Time, Span)>);
        let mut last = plan.name.span;
        for LocatedStep { step, span, .. } in plan.steps() {
            let (waited, first) = quiet.unwrap_or((Time::ZERO, span));
            last = span;
            match step {
                TestStep::Quiet(time) => quiet = Some((waited + *time, first)),
                TestStep::Send { input, after } => {
                    turns.push((
                        Turn::Silence(
                            waited + *after,
                            Some(Signal::of(input, &plan.interface.inputs)),
                        ),
                        first,
                    ));
                    quiet = None;
                }
                TestStep::Expect { output, within: [low, high] } => {
                    let low = quiet.take().map_or(*low, |_| Time::NANOSECOND.max(*low));
                    turns.push((
                        Turn::Output(
                            output.signal(&plan.interface),
                            [waited + low, waited + *high],
                        ),
                        span,
                    ));
                }
            }
        }
        let (waited, span) = quiet.unwrap_or((Time::ZERO, last));
        turns.push((Turn::Silence(waited, None), span));
        Self(turns)
    }

    /// `steps` grows by the events that are compared.
    pub(crate) fn conflict(&self, other: &Self, steps: &mut usize) -> Option<Conflict> {
        let at = self.0.iter().zip(&other.0).position(|((a, _), (b, _))| !a.agrees_with(b))?;
        *steps += at + 1;
        let ((ours, our_span), (theirs, their_span)) = (&self.0[at], &other.0[at]);
        let can_part = match (ours, theirs) {
            (Turn::Silence(..), Turn::Silence(..)) => true,
            (Turn::Silence(time, _), Turn::Output(_, [_, high]))
            | (Turn::Output(_, [_, high]), Turn::Silence(time, _)) => high > time,
            (Turn::Output(..), Turn::Output(..)) => false,
        };
        (!can_part).then(|| Conflict {
            shared: self.0[..at].iter().flat_map(|(turn, _)| turn.words()).collect(),
            needs: [(ours.need(), *our_span), (theirs.need(), *their_span)],
        })
    }
}

impl Turn {
    /// Whether both tests go on from one and the same event.
    fn agrees_with(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Silence(a, Some(first)), Self::Silence(b, Some(second))) => {
                a == b && first.overlaps(second)
            }
            (Self::Output(first, a), Self::Output(second, b)) => {
                first.overlaps(second) && a[0].max(b[0]) <= a[1].min(b[1])
            }
            _ => false,
        }
    }

    fn words(&self) -> Vec<String> {
        match self {
            Self::Silence(time, input) => (*time > Time::ZERO)
                .then(|| format!("wait {time}"))
                .into_iter()
                .chain(input.iter().map(Signal::to_string))
                .collect(),
            Self::Output(output, _) => vec![format!("the output {output}")],
        }
    }

    fn need(&self) -> String {
        match self {
            Self::Silence(Time::ZERO, _) => "no more output in that instant".to_owned(),
            Self::Silence(time, _) => format!("no output for {time}"),
            Self::Output(output, within) => format!("{output} {}", window_in_words(*within)),
        }
    }
}
