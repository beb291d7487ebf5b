//! A run of a model, as JSON Lines that `assay monitor` and `assay sim --input` read.

use std::io::{self, Write};
use std::sync::Arc;

use serde::Serialize;

use super::protocol::{Fields, Seconds};
use super::write_line;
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

/// Which events a trace has. Each level includes those before it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Detail {
    Nothing,
    /// The model's own inputs and outputs.
    Outer,
    /// Also those of the parts inside it.
    Inner,
}

/// A tracer that writes the events of a run, and counts its outputs and the lines that fire.
pub(crate) struct TraceWriter<'w> {
    network: &'w Network,
    out: &'w mut dyn Write,
    detail: Detail,
    /// If states are wanted, each atom's state and then its variables, as they were last written.
    states: Option<Vec<Value>>,
    /// The `case` of each record, or empty for none.
    pub case: String,
    /// The first failure to write, after which nothing more is written. It is kept for the caller,
    /// since the methods of a tracer cannot fail.
    pub failure: Option<io::Error>,
    pub outputs: u64,
    pub fired: u64,
    /// How many of the lines that fired were timeouts.
    pub timeouts: u64,
}

impl<'w> TraceWriter<'w> {
    pub(crate) fn new(network: &'w Network, out: &'w mut dyn Write, detail: Detail) -> Self {
        Self {
            network,
            out,
            detail,
            states: None,
            case: String::new(),
            failure: None,
            outputs: 0,
            fired: 0,
            timeouts: 0,
        }
    }

    /// Chooses whether to write the states and variables that have changed, whenever the model has
    /// settled.
    pub(crate) fn with_states(self, is_wanted: bool) -> Self {
        Self { states: is_wanted.then(Vec::new), ..self }
    }

    /// If states are wanted, writes a last record that shows how far the clock has got.
    pub(crate) fn end(&mut self, time: Time) {
        if self.states.is_some() {
            self.write_settled(time, Vec::new());
        }
    }

    pub(crate) fn flush(&mut self) {
        if self.failure.is_none() {
            self.failure = self.out.flush().err();
        }
    }

    fn write_message(&mut self, time: Time, site: Site, values: &[Value]) {
        if self.failure.is_some() {
            return;
        }

        let dir = match site.direction {
            Direction::Input => "in",
            Direction::Output => "out",
        };
        let signal = Signal::new(self.network.event_at(site), values);
        let (part, _) = self.network.owner(site.owner);

        let record = Record {
            time: Seconds(time),
            dir,
            event: self.network.name_of(site),
            fields: Fields(signal.fields),
            part,
            case: &self.case,
        };
        self.failure = write_line(self.out, &record).err();
    }

    fn write_settled(&mut self, time: Time, changes: Vec<(Arc<str>, Datum)>) {
        if self.failure.is_some() {
            return;
        }

        let record = Record {
            time: Seconds(time),
            dir: "",
            event: SETTLED.to_owned(),
            fields: Fields(changes),
            part: "",
            case: &self.case,
        };
        self.failure = write_line(self.out, &record).err();
    }
}

impl Tracer for TraceWriter<'_> {
    fn output(&mut self, _: Time, _: EventId, _: &[Value]) {
        self.outputs += 1;
    }

    #[inline]
    fn passed(&mut self, time: Time, site: Site, values: &[Value]) {
        let needed = if site.owner == Owner::Model { Detail::Outer } else { Detail::Inner };
        if self.detail >= needed {
            self.write_message(time, site, values);
        }
    }

    fn settled(&mut self, simulator: &Simulator<'_>) {
        let Some(states) = &mut self.states else { return };
        let changes = update_states(states, self.network, simulator);
        self.write_settled(simulator.now(), changes);
    }

    #[inline]
    fn fired(&mut self, _: AtomId, line: LineId) {
        self.fired += 1;
        self.timeouts += u64::from(line.is_timeout());
    }
}

/// Replaces `states` by the simulator's states and variables. Returns the column and the new value
/// of each that has changed.
fn update_states(
    states: &mut Vec<Value>,
    network: &Network,
    simulator: &Simulator<'_>,
) -> Vec<(Arc<str>, Datum)> {
    // The values are always in one order, so the next position holds the earlier value of the same
    // thing. At first there are no earlier values, and everything counts as changed.
    let earlier = std::mem::take(states);
    let mut changes = Vec::new();

    for (id, Atom { machine, path, .. }) in network.each_atom() {
        let state = simulator.state_of(id);
        let number = Value::Int(state.index() as i64);
        if earlier.get(states.len()) != Some(&number) {
            let name = machine.states[state].name.text.clone();
            changes.push((part_column(path, None).into(), Datum::Text(name)));
        }
        states.push(number);

        for (variable, value) in machine.variables.iter().zip(simulator.variables_of(id)) {
            if earlier.get(states.len()) != Some(value) {
                let column = part_column(path, Some(variable.name.as_str()));
                changes.push((column.into(), Datum::new(value)));
            }
            states.push(value.clone());
        }
    }
    changes
}
