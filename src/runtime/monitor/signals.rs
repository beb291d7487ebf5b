//! A trace's records as the inputs and outputs of a machine or a system.

use rustc_hash::{FxHashMap, FxHashSet};

use super::decimals::Mark;
use super::fields::{FieldSource, FieldSources};
use super::{Blank, ColumnId, Columns, Judged, Problem, Record, cell};
use crate::base::Time;
use crate::semantics::model::{
    Direction, Event, EventId, Field, Interface, Message, SETTLED, Value,
};
use crate::semantics::sim::Network;

pub(crate) enum Heard {
    /// Its values may be outside their ranges.
    Message(Direction, Message),
    /// A port inside the system, as `sim --all` writes them.
    Inner,
    /// With a declared event that it resembles.
    Undeclared(Option<String>),
}

pub(crate) struct Signals<'n> {
    interface: &'n Interface,
    event: ColumnId,
    direction: ColumnId,
    /// Each name's input and output.
    events: FxHashMap<&'n str, [Option<EventId>; 2]>,
    fields: FxHashMap<&'n str, FieldSource>,
    sources: FieldSources,
    parts: FxHashSet<&'n str>,
    time_unit: Time,
    /// What a name is that is both an input and an output, where the trace does not say.
    assumed: Option<Direction>,
}

impl<'n> Signals<'n> {
    pub(crate) fn new(
        network: &'n Network,
        time_unit: Time,
        assumed: Option<Direction>,
        columns: &mut Columns,
    ) -> Self {
        columns.measures_time |= network.is_timed();
        let atoms = network.atoms.iter().map(|atom| &*atom.path);
        let parts = atoms.chain(network.boundaries.iter().map(|boundary| &*boundary.path));
        Self {
            parts: parts.filter(|path| !path.is_empty()).collect(),
            ..Self::of_interface(network.interface(), time_unit, assumed, columns)
        }
    }

    pub(crate) fn of_interface(
        interface: &'n Interface,
        time_unit: Time,
        assumed: Option<Direction>,
        columns: &mut Columns,
    ) -> Self {
        let (mut events, mut fields) = (FxHashMap::<_, [_; 2]>::default(), FxHashMap::default());
        let mut sources = FieldSources::default();
        let (event, direction) = (columns.ask("event"), columns.offer("dir"));
        for (side, list) in [&interface.inputs, &interface.outputs].into_iter().enumerate() {
            for (position, event) in list.iter().enumerate() {
                events.entry(event.name.as_str()).or_default()[side] = Some(EventId::new(position));
                columns.events.push(event.name.to_string());
                let names = event.fields.iter().map(|field| field.name.as_str());
                fields.extend(names.map(|name| (name, sources.add(name, columns))));
            }
        }
        Self {
            interface,
            event,
            direction,
            events,
            fields,
            sources,
            parts: FxHashSet::default(),
            time_unit,
            assumed,
        }
    }

    /// The column that parts a trace into runs, unless an event has a field of that name.
    pub(crate) fn key_column(&self, columns: &mut Columns) -> Option<ColumnId> {
        self.sources
            .names()
            .all(|name| cell::folded(name) != "case")
            .then(|| columns.offer_key("case"))
    }

    /// Forgets what the last trace has shown.
    pub(crate) fn begin_trace(&self, mark: Mark) {
        self.sources.begin_trace(mark);
    }

    /// See [`super::Watcher::blanks`].
    pub(crate) fn blanks(&self) -> Vec<Blank> {
        self.sources.blanks()
    }

    /// The names of the inputs and the outputs.
    pub(super) fn names(&self) -> impl Iterator<Item = &str> + Clone {
        let events = self.interface.inputs.iter().chain(&self.interface.outputs);
        events.map(|event| event.name.as_str())
    }

    pub(crate) fn name<'r>(&self, record: &'r Record) -> &'r str {
        record.cell(self.event)
    }

    /// Whether the record's event is the model's, or inside it.
    pub(crate) fn declares(&self, record: &Record) -> bool {
        self.events.contains_key(self.name(record)) || self.is_inner(self.name(record))
    }

    fn is_inner(&self, name: &str) -> bool {
        name == SETTLED || name.match_indices('.').any(|(at, _)| self.parts.contains(&name[..at]))
    }

    /// The direction that the record itself states.
    pub(crate) fn stated_direction(&self, record: &Record) -> Judged<Option<Direction>> {
        let text = Some(record.cell(self.direction)).filter(|text| !text.is_empty());
        text.map(|text| {
            cell::direction(text).ok_or_else(|| {
                Problem::new(format!("`{text}` is no direction"), "write `in` or `out`")
            })
        })
        .transpose()
    }

    pub(crate) fn read(&self, record: &Record) -> Judged<Heard> {
        let name = self.name(record);
        if name.is_empty() {
            return Err(Problem::empty_cell("event", "fill it in"));
        }
        let Some(&sides) = self.events.get(name) else {
            let is_inner = self.is_inner(name);
            let resembles = || {
                self.events
                    .keys()
                    .filter(|known| cell::folded(known) == cell::folded(name))
                    .min()
                    .map(|known| (*known).to_owned())
            };
            return Ok(if is_inner { Heard::Inner } else { Heard::Undeclared(resembles()) });
        };
        let direction = match (self.stated_direction(record)?, sides) {
            (Some(stated), _) => stated,
            (None, [_, None]) => Direction::Input,
            (None, [None, _]) => Direction::Output,
            (None, _) => self.assumed.ok_or_else(|| Problem::empty_cell("dir", format!("`{name}` is both an input and an output, so add a column `dir` with `in` or `out`")))?,
        };
        let Some(id) = sides[usize::from(direction == Direction::Output)] else {
            return Ok(Heard::Undeclared(None));
        };
        let event = &self.interface.events(direction)[id];
        let values = event
            .fields
            .iter()
            .map(|field| self.value(event, field, record))
            .collect::<Judged<_>>()?;
        Ok(Heard::Message(direction, Message { event: id, values }))
    }

    fn value(&self, event: &Event, field: &Field, record: &Record) -> Judged<Value> {
        let source = self.fields[field.name.as_str()];
        let text = &*self.sources.text(source, &field.ty, record)?;
        if text.is_empty() {
            return self.sources.blank(source, &field.ty, event.name.as_str(), record);
        }
        cell::value(text, &field.ty, self.time_unit)
            .ok_or_else(|| Problem::not_of_type(field.name.as_str(), text, &field.ty))
    }
}

/// The time at which a model starts, given the time of its first record. Numbers count from the
/// start; a date, or a number of over twenty years, is a time of day.
pub(crate) fn origin(first: Time, has_dates: bool) -> Time {
    const TWENTY_YEARS: Time = Time::from_nanos(20 * 365 * 86_400 * 1_000_000_000);
    if has_dates || first > TWENTY_YEARS || first < Time::ZERO { first } else { Time::ZERO }
}
