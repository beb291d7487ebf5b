//! The inputs that an experiment sends to one model in one replication.

use crate::base::text::grouped;
use crate::base::{Code, Diagnostic, Time, limits};
use crate::runtime::RunError;
use crate::semantics::model::{Expr, Interface, Message, Stimulus, Timing, Value};
use crate::semantics::sim::RandomSource;

/// One `send` line. Its times and its values have a stream each, the same for every model.
struct Stream<'s> {
    stimulus: &'s Stimulus,
    times: RandomSource,
    values: RandomSource,
    /// What is left of `at`, latest first.
    listed: Vec<Time>,
    next: Option<Time>,
    /// Sends in a row at one instant.
    crowd: usize,
}

pub(super) struct Stimuli<'s> {
    streams: Vec<Stream<'s>>,
    model: usize,
    interface: &'s Interface,
}

fn drawn(random: &mut RandomSource, expr: &Expr) -> Result<Value, Box<Diagnostic>> {
    random.finished(expr).map_err(|error| Box::new(error.into()))
}

impl Stream<'_> {
    fn plan(&mut self, now: Time) -> Result<(), Box<Diagnostic>> {
        let Timing::Every(gap) = &self.stimulus.timing else {
            self.next = self.listed.pop();
            return Ok(());
        };
        let Value::Time(time) = drawn(&mut self.times, gap)? else {
            unreachable!("a gap is a time")
        };
        self.crowd = if time == Time::ZERO { self.crowd + 1 } else { 0 };
        self.next = Some(now + time);
        let message = match self.crowd {
            _ if time < Time::ZERO => format!("this gap is negative: {time}"),
            limits::ROUNDS_IN_AN_INSTANT => {
                format!("time stands still: {} gaps in a row are 0", grouped(self.crowd))
            }
            _ => return Ok(()),
        };
        Err(Diagnostic::new(Code::OutOfRange, gap.span, message)
            .help("give `every` a time above 0")
            .into())
    }
}

impl<'s> Stimuli<'s> {
    pub(super) fn new(
        stimuli: &'s [Stimulus],
        (model, interface): (usize, &'s Interface),
        seed: u64,
        replication: u64,
    ) -> Result<Self, RunError> {
        let stream = |(line, stimulus): (usize, &'s Stimulus)| {
            let [times, values] = ["times", "values"].map(|what| {
                RandomSource::new(seed, replication, &format!("{what} of send {line}"))
            });
            let mut listed =
                if let Timing::At(times) = &stimulus.timing { times.clone() } else { Vec::new() };
            listed.sort_unstable_by(|a, b| b.cmp(a));
            let mut stream = Stream { stimulus, times, values, listed, next: None, crowd: 0 };
            stream.plan(Time::ZERO).map(|()| stream)
        };
        Ok(Self {
            streams: stimuli.iter().enumerate().map(stream).collect::<Result<_, _>>()?,
            model,
            interface,
        })
    }

    fn take(&mut self, time: Time, line: usize) -> Result<(Time, Message), Box<Diagnostic>> {
        let stream = &mut self.streams[line];
        let (event, expressions) = &stream.stimulus.messages[self.model];
        let values =
            expressions.iter().zip(&self.interface.inputs[*event].fields).map(|(expr, field)| {
                let value = drawn(&mut stream.values, expr)?;
                if field.ty.holds(&value) {
                    return Ok(value);
                }
                let message = format!(
                    "`{}` gets the value {}, which is outside `{}`",
                    field.name,
                    value.show(),
                    field.ty
                );
                Err(Box::new(
                    Diagnostic::new(Code::OutOfRange, expr.span, message)
                        .help("narrow the distribution, or widen the type"),
                ))
            });
        let input = Message { event: *event, values: values.collect::<Result<_, _>>()? };
        stream.plan(time).map(|()| (time, input))
    }
}

/// In time order, and at one instant in the order of the lines.
impl Iterator for Stimuli<'_> {
    type Item = Result<(Time, Message), RunError>;

    fn next(&mut self) -> Option<Self::Item> {
        let due =
            self.streams.iter().enumerate().filter_map(|(line, stream)| Some((stream.next?, line)));
        let (time, line) = due.min()?;
        Some(self.take(time, line).map_err(RunError::from))
    }
}
