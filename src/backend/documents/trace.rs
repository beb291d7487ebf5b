//! A run of a model, as JSON Lines that `assay monitor` and `assay sim --input` read.

use std::io::{self, Write};
use std::sync::Arc;

use serde::Serialize;

use super::protocol::{Fields, Seconds};
use crate::base::Time;
use crate::semantics::model::{
    Datum, Direction, EventId, LineId, SETTLED, Signal, Value, part_column,
};
use crate::semantics::sim::{Atom, AtomId, Network, Owner, Simulator, Site, Tracer};

/// An input or an output, of the model or of a part inside it.
#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub(super) struct Record<'r> {
    time: Seconds,
    #[cfg_attr(test, schemars(extend("enum" = ["in", "out"])))]
    #[serde(skip_serializing_if = "str::is_empty")]
    dir: &'static str,
    /// Inside the model, `part.port`. `(settled)` has no direction, and its fields are the states
    /// and variables that have changed.
    event: String,
    #[serde(skip_serializing_if = "Fields::is_empty")]
    fields: Fields,
    /// Left out for the model's own events.
    #[serde(skip_serializing_if = "str::is_empty")]
    part: &'r str,
    /// In an experiment with several runs, the model and the number of the replication.
    #[serde(skip_serializing_if = "str::is_empty")]
    case: &'r str,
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
    /// The states and variables as last written, if they are wanted.
    states: Option<Vec<Value>>,
    pub case: String,
    /// The first failure to write.
    pub failure: Option<io::Error>,
    pub outputs: u64,
    pub fired: u64,
    /// Those of the lines fired that were timeouts.
    pub timeouts: u64,
}

impl<'w> TraceWriter<'w> {
    pub(crate) fn new(network: &'w Network, out: &'w mut dyn Write, detail: Detail) -> Self {
        let (states, case) = Default::default();
        Self {
            network,
            out,
            detail,
            states,
            case,
            failure: None,
            outputs: 0,
            fired: 0,
            timeouts: 0,
        }
    }

    pub(crate) fn with_states(self, is_wanted: bool) -> Self {
        Self { states: is_wanted.then(Vec::new), ..self }
    }

    /// Shows how far the clock has got, if states are wanted.
    pub(crate) fn end(&mut self, time: Time) {
        if self.states.is_some() {
            self.write(time, "", ("", SETTLED.to_owned()), Vec::new());
        }
    }

    pub(crate) fn flush(&mut self) {
        self.failure = self.failure.take().or_else(|| self.out.flush().err());
    }

    fn write(
        &mut self,
        time: Time,
        dir: &'static str,
        (part, event): (&str, String),
        fields: Vec<(Arc<str>, Datum)>,
    ) {
        if self.failure.is_none() {
            let record = Record {
                time: Seconds(time),
                dir,
                event,
                fields: Fields(fields),
                part,
                case: &self.case,
            };
            self.failure = super::write_line(self.out, &record).err();
        }
    }

    fn write_message(&mut self, time: Time, site: Site, values: &[Value]) {
        let (network, dir) =
            (self.network, if site.direction == Direction::Input { "in" } else { "out" });
        let fields = Signal::new(network.event_at(site), values).fields;
        self.write(time, dir, (network.owner(site.owner).0, network.name_of(site)), fields);
    }
}

impl Tracer for TraceWriter<'_> {
    fn output(&mut self, _: Time, _: EventId, _: &[Value]) {
        self.outputs += 1;
    }

    #[inline]
    fn passed(&mut self, time: Time, site: Site, values: &[Value]) {
        if self.detail >= if site.owner == Owner::Model { Detail::Outer } else { Detail::Inner } {
            self.write_message(time, site, values);
        }
    }

    fn settled(&mut self, simulator: &Simulator<'_>) {
        let Some(written) = &mut self.states else { return };
        let (mut before, mut changed) = (std::mem::take(written).into_iter(), Vec::new());
        let mut is_new = |value: Value| {
            written.push(value.clone());
            before.next() != Some(value)
        };
        for (position, Atom { machine, path, .. }) in self.network.each_atom() {
            let state = simulator.state_of(position);
            if is_new(Value::Int(state.index() as i64)) {
                changed.push((
                    part_column(path, None).into(),
                    Datum::Text(machine.states[state].name.text.clone()),
                ));
            }
            for (variable, value) in machine.variables.iter().zip(simulator.variables_of(position))
            {
                if is_new(value.clone()) {
                    changed.push((
                        part_column(path, Some(variable.name.as_str())).into(),
                        Datum::new(value),
                    ));
                }
            }
        }
        self.write(simulator.now(), "", ("", SETTLED.to_owned()), changed);
    }

    #[inline]
    fn fired(&mut self, _: AtomId, line: LineId) {
        self.fired += 1;
        self.timeouts += u64::from(line.is_timeout());
    }
}
