//! The inputs that an experiment sends to one model in one replication.
//!
//! Each `send` line has one random stream for its times and one for its values. They depend only on
//! the seed, the replication and the position of the line, so every model gets the same inputs.

use std::cmp::Reverse;

use crate::base::text::grouped;
use crate::base::{Code, Diagnostic, Time, limits};
use crate::runtime::RunError;
use crate::semantics::model::{Expr, Field, Interface, Message, Stimulus, Timing, Value};
use crate::semantics::sim::RandomSource;

/// The inputs of all `send` lines, in time order, and at one instant in the order of the lines.
pub(super) struct Stimuli<'s> {
    senders: Vec<Sender<'s>>,
    /// The position of the model in the experiment.
    model: usize,
    interface: &'s Interface,
}

/// The state of one `send` line.
struct Sender<'s> {
    stimulus: &'s Stimulus,
    times: RandomSource,
    values: RandomSource,
    /// The times after `at` that come after `next`, latest first.
    listed: Vec<Time>,
    /// When it sends next, or `None` if it is done.
    next: Option<Time>,
    /// How many gaps in a row have been 0.
    zero_gaps: usize,
}

impl<'s> Stimuli<'s> {
    pub(super) fn new(
        stimuli: &'s [Stimulus],
        model: usize,
        interface: &'s Interface,
        seed: u64,
        replication: u64,
    ) -> Result<Self, RunError> {
        let mut senders = Vec::new();
        for (line, stimulus) in stimuli.iter().enumerate() {
            let mut sender = Sender::new(stimulus, line, seed, replication);
            sender.plan_next(Time::ZERO)?;
            senders.push(sender);
        }
        Ok(Self { senders, model, interface })
    }

    /// Makes the input that a line sends at `time`, and plans that line's next one.
    fn send(&mut self, time: Time, line: usize) -> Result<(Time, Message), Box<Diagnostic>> {
        let sender = &mut self.senders[line];
        let (event, expressions) = &sender.stimulus.messages[self.model];
        let fields = &self.interface.inputs[*event].fields;

        let values = (expressions.iter().zip(fields))
            .map(|(expr, field)| draw_field(&mut sender.values, expr, field))
            .collect::<Result<_, _>>()?;

        sender.plan_next(time)?;
        Ok((time, Message { event: *event, values }))
    }
}

impl Iterator for Stimuli<'_> {
    type Item = Result<(Time, Message), RunError>;

    fn next(&mut self) -> Option<Self::Item> {
        let senders = self.senders.iter().enumerate();
        let (time, line) = senders.filter_map(|(line, sender)| Some((sender.next?, line))).min()?;
        Some(self.send(time, line).map_err(RunError::from))
    }
}

impl<'s> Sender<'s> {
    /// A sender that has nothing planned yet.
    fn new(stimulus: &'s Stimulus, line: usize, seed: u64, replication: u64) -> Self {
        let mut listed = match &stimulus.timing {
            Timing::At(times) => times.clone(),
            Timing::Every(_) => Vec::new(),
        };
        listed.sort_unstable_by_key(|&time| Reverse(time));

        Self {
            stimulus,
            times: RandomSource::new(seed, replication, &format!("times of send {line}")),
            values: RandomSource::new(seed, replication, &format!("values of send {line}")),
            listed,
            next: None,
            zero_gaps: 0,
        }
    }

    /// Sets the time of the next input. It is an error if time would run backwards or stand still.
    fn plan_next(&mut self, now: Time) -> Result<(), Box<Diagnostic>> {
        let Timing::Every(expr) = &self.stimulus.timing else {
            self.next = self.listed.pop();
            return Ok(());
        };

        let Value::Time(gap) = draw(&mut self.times, expr)? else {
            unreachable!("a gap is a time")
        };
        self.zero_gaps = if gap == Time::ZERO { self.zero_gaps + 1 } else { 0 };
        self.next = Some(now + gap);

        if gap < Time::ZERO {
            return Err(bad_gap(expr, format!("this gap is negative: {gap}")));
        }
        if self.zero_gaps == limits::ROUNDS_IN_AN_INSTANT {
            let count = grouped(self.zero_gaps);
            return Err(bad_gap(expr, format!("time stands still: {count} gaps in a row are 0")));
        }
        Ok(())
    }
}

fn bad_gap(gap: &Expr, message: String) -> Box<Diagnostic> {
    Diagnostic::new(Code::OutOfRange, gap.span, message).help("give `every` a time above 0").into()
}

fn draw(random: &mut RandomSource, expr: &Expr) -> Result<Value, Box<Diagnostic>> {
    random.evaluate_stimulus(expr).map_err(|error| Box::new(error.into()))
}

/// Draws the value of a field. It is an error if the field's type does not hold it.
fn draw_field(
    random: &mut RandomSource,
    expr: &Expr,
    field: &Field,
) -> Result<Value, Box<Diagnostic>> {
    let value = draw(random, expr)?;
    if field.ty.holds(&value) {
        return Ok(value);
    }

    let Field { name, ty } = field;
    let message = format!("`{name}` gets the value {}, which is outside `{ty}`", value.show());
    let error = Diagnostic::new(Code::OutOfRange, expr.span, message);
    Err(error.help("narrow the distribution, or widen the type").into())
}
