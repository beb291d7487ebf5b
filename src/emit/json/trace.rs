//! A run of a model, as JSON Lines that `assay monitor` and `assay sim --input` read.

use std::io::{self, Write};

use serde::Serialize;

use crate::base::Time;
use crate::formats::protocol::{Fields, Seconds};
use crate::model::{Direction, Event, EventId, LineId, Signal, Value};
use crate::sim::{Network, Observer};

/// An input or an output, of the model or of a part inside it.
#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub(super) struct Record<'r> {
    time: Seconds,
    #[cfg_attr(test, schemars(extend("enum" = ["in", "out"])))]
    dir: &'static str,
    /// Inside the model, `part.port`.
    event: String,
    #[serde(skip_serializing_if = "Fields::is_empty")]
    fields: Fields,
    /// Left out for the model's own events.
    #[serde(skip_serializing_if = "str::is_empty")]
    part: &'r str,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Detail {
    Nothing,
    Outer,
    Inner,
}

/// Writes what it is told, and counts it.
pub(crate) struct TraceWriter<'w> {
    network: &'w Network,
    out: &'w mut dyn Write,
    detail: Detail,
    /// The first failure to write.
    pub failure: Option<io::Error>,
    pub outputs: u64,
    pub fired: u64,
    /// Those of the lines fired that were timeouts.
    pub timeouts: u64,
}

impl<'w> TraceWriter<'w> {
    pub(crate) fn new(network: &'w Network, out: &'w mut dyn Write, detail: Detail) -> Self {
        Self { network, out, detail, failure: None, outputs: 0, fired: 0, timeouts: 0 }
    }

    pub(crate) fn input(&mut self, time: Time, event: EventId, values: &[Value]) {
        self.write(time, "", Direction::Input, &self.network.interface().inputs[event], values);
    }

    pub(crate) fn flush(&mut self) {
        self.failure = self.failure.take().or_else(|| self.out.flush().err());
    }

    fn write(
        &mut self,
        time: Time,
        part: &str,
        direction: Direction,
        event: &Event,
        values: &[Value],
    ) {
        if self.detail > Detail::Nothing && self.failure.is_none() {
            let name = if part.is_empty() {
                event.name.to_string()
            } else {
                format!("{part}.{}", event.name)
            };
            let (dir, fields) = (
                if direction == Direction::Input { "in" } else { "out" },
                Fields(Signal::new(event, values).fields),
            );
            self.failure = super::write_line(
                self.out,
                &Record { time: Seconds(time), dir, event: name, fields, part },
            )
            .err();
        }
    }
}

impl Observer for TraceWriter<'_> {
    fn output(&mut self, time: Time, event: EventId, values: &[Value]) {
        self.outputs += 1;
        self.write(time, "", Direction::Output, &self.network.interface().outputs[event], values);
    }

    #[inline]
    fn port(
        &mut self,
        time: Time,
        atom: usize,
        direction: Direction,
        event: EventId,
        values: &[Value],
    ) {
        if self.detail == Detail::Inner && !self.network.atoms[atom].path.is_empty() {
            let atom = &self.network.atoms[atom];
            self.write(
                time,
                &atom.path,
                direction,
                &atom.machine.interface.events(direction)[event],
                values,
            );
        }
    }

    #[inline]
    fn boundary(
        &mut self,
        time: Time,
        boundary: usize,
        direction: Direction,
        event: EventId,
        values: &[Value],
    ) {
        if self.detail == Detail::Inner {
            let boundary = &self.network.boundaries[boundary];
            self.write(
                time,
                &boundary.path,
                direction,
                &boundary.interface.events(direction)[event],
                values,
            );
        }
    }

    #[inline]
    fn fired(&mut self, atom: usize, line: LineId) {
        self.fired += 1;
        self.timeouts += u64::from(
            line.position as usize
                >= self.network.atoms[atom].machine.states[line.state].reactions.len(),
        );
    }
}
