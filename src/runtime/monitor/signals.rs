//! Reads a trace's records as the inputs and outputs of a machine or a system.

use rustc_hash::{FxHashMap, FxHashSet};

use super::decimals::Mark;
use super::fields::{FieldSource, FieldSources};
use super::lexicon::Sides;
use super::tally::Tally;
use super::{Blank, ColumnId, Columns, Judged, Problem, Record, cell};
use crate::base::Time;
use crate::semantics::model::{
    Direction, Event, EventId, Field, Interface, Message, SETTLED, Value,
};
use crate::semantics::sim::Network;

/// What a record is to the model.
pub(crate) enum Received {
    /// An input or an output. Its values may be outside their ranges.
    Message(Direction, Message),
    /// A message at a port inside the system, or the news that it has settled.
    Inner,
    /// An event that the model does not have, with a declared event that it resembles.
    Undeclared(Option<String>),
}

/// Reads records as the messages of one interface.
pub(crate) struct Signals<'n> {
    interface: &'n Interface,
    event_column: ColumnId,
    direction_column: ColumnId,
    events: FxHashMap<&'n str, Sides<EventId>>,
    fields: FxHashMap<&'n str, FieldSource>,
    sources: FieldSources,
    /// The paths of the parts inside the system.
    parts: FxHashSet<&'n str>,
    time_unit: Time,
    /// The direction of a name that is both an input and an output, where the trace does not say.
    assumed_direction: Option<Direction>,
}

impl<'n> Signals<'n> {
    /// For a model, whose inner ports are then recognised too.
    pub(crate) fn new(
        network: &'n Network,
        time_unit: Time,
        assumed_direction: Option<Direction>,
        columns: &mut Columns,
    ) -> Self {
        columns.measures_time |= network.is_timed();

        let atoms = network.atoms.iter().map(|atom| &*atom.path);
        let boundaries = network.boundaries.iter().map(|boundary| &*boundary.path);
        let parts = atoms.chain(boundaries).filter(|path| !path.is_empty()).collect();

        let outer = Self::of_interface(network.interface(), time_unit, assumed_direction, columns);
        Self { parts, ..outer }
    }

    /// For an interface with no model behind it.
    pub(crate) fn of_interface(
        interface: &'n Interface,
        time_unit: Time,
        assumed_direction: Option<Direction>,
        columns: &mut Columns,
    ) -> Self {
        let event_column = columns.ask("event");
        let direction_column = columns.offer("dir");

        let mut events = FxHashMap::default();
        let mut fields = FxHashMap::default();
        let mut sources = FieldSources::default();
        for direction in [Direction::Input, Direction::Output] {
            for (index, event) in interface.events(direction).iter().enumerate() {
                // One name may be both an input and an output.
                let sides = events.entry(event.name.as_str()).or_insert(Sides::NEITHER);
                sides.set(direction, EventId::new(index));
                columns.events.push(event.name.to_string());

                // A field is found by its name alone, whichever event it belongs to.
                for field in &event.fields {
                    let name = field.name.as_str();
                    fields.insert(name, sources.add(name, columns));
                }
            }
        }

        Self {
            interface,
            event_column,
            direction_column,
            events,
            fields,
            sources,
            parts: FxHashSet::default(),
            time_unit,
            assumed_direction,
        }
    }

    /// Asks for the column `case`, which separates the runs of a trace, unless an event has a field
    /// of that name.
    pub(crate) fn key_column(&self, columns: &mut Columns) -> Option<ColumnId> {
        if self.fields.keys().any(|name| cell::folded(name) == "case") {
            return None;
        }
        Some(columns.offer_key("case"))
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

    /// The name of the record's event.
    pub(crate) fn name<'r>(&self, record: &'r Record) -> &'r str {
        record.cell(self.event_column)
    }

    /// Whether the record's event is the model's, or inside it.
    pub(crate) fn declares(&self, record: &Record) -> bool {
        let name = self.name(record);
        self.events.contains_key(name) || self.is_inner(name)
    }

    /// An inner port is named by the path of its part, a dot, and its own name.
    fn is_inner(&self, name: &str) -> bool {
        name == SETTLED || name.match_indices('.').any(|(dot, _)| self.parts.contains(&name[..dot]))
    }

    /// The direction that the record itself states.
    pub(crate) fn stated_direction(&self, record: &Record) -> Judged<Option<Direction>> {
        let text = record.cell(self.direction_column);
        if text.is_empty() {
            return Ok(None);
        }

        match cell::direction(text) {
            Some(direction) => Ok(Some(direction)),
            None => Err(Problem::new(format!("`{text}` is no direction"), "write `in` or `out`")),
        }
    }

    /// Says what a record is to the model, and reads its fields if it is an input or an output.
    pub(crate) fn read(&self, record: &Record) -> Judged<Received> {
        let name = self.name(record);
        if name.is_empty() {
            return Err(Problem::empty_cell("event", "fill it in"));
        }

        let Some(sides) = self.events.get(name) else {
            if self.is_inner(name) {
                return Ok(Received::Inner);
            }
            return Ok(Received::Undeclared(self.resembled(name)));
        };
        let direction = match self.stated_direction(record)? {
            Some(stated) => stated,
            None => self.implied_direction(name, sides)?,
        };
        // The record may state a direction in which the model has no event of this name.
        let Some(id) = sides.get(direction) else { return Ok(Received::Undeclared(None)) };

        let event = &self.interface.events(direction)[id];
        let values = event.fields.iter().map(|field| self.value(event, field, record));
        let message = Message { event: id, values: values.collect::<Judged<_>>()? };
        Ok(Received::Message(direction, message))
    }

    /// A declared event that differs from `name` only by case or spacing. Of several, the least is
    /// taken, so that the answer does not depend on the order of the map.
    fn resembled(&self, name: &str) -> Option<String> {
        let folded = cell::folded(name);
        let alike = self.events.keys().filter(|known| cell::folded(known) == folded);
        alike.min().map(|known| (*known).to_owned())
    }

    /// The direction of a declared event in a record that states none.
    fn implied_direction(&self, name: &str, sides: &Sides<EventId>) -> Judged<Direction> {
        if sides.output.is_none() {
            return Ok(Direction::Input);
        }
        if sides.input.is_none() {
            return Ok(Direction::Output);
        }

        self.assumed_direction.ok_or_else(|| {
            let help = format!(
                "`{name}` is both an input and an output, so add a column `dir` with `in` or `out`"
            );
            Problem::empty_cell("dir", help)
        })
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

impl Tally {
    /// Counts a record that a machine or a scenario has read.
    pub(super) fn add_received(&mut self, received: &Received, event: &str) {
        match received {
            Received::Message(..) => self.counts.matched += 1,
            Received::Inner => self.counts.internal += 1,
            Received::Undeclared(_) => self.add_undeclared(event, 1),
        }
    }
}

/// The time on the trace's clock at which a model starts, given the time of its first record.
///
/// Plain numbers count from the model's start. A date does not, and nor does a number that is
/// negative or over twenty years. With those, the model starts at its first record.
pub(crate) fn origin(first: Time, has_dates: bool) -> Time {
    const TWENTY_YEARS: Time = Time::from_nanos(20 * 365 * 86_400 * 1_000_000_000);

    if has_dates || first > TWENTY_YEARS || first < Time::ZERO { first } else { Time::ZERO }
}
