//! Reads a trace's records as the events and keys of a property, and as the *parts* of its model:
//! the states and variables that an `always` line reads.

use super::rules::Sighting;
use crate::base::Time;
use crate::runtime::monitor::decimals::Mark;
use crate::runtime::monitor::fields::{FieldSource, FieldSources};
use crate::runtime::monitor::lexicon::Lexicon;
use crate::runtime::monitor::view::{Scratch, View};
use crate::runtime::monitor::{Blank, ColumnId, Columns, EMPTIED, Judged, Problem, Record, cell};
use crate::semantics::model::{Probe, Property, SETTLED, Slot, Type, Value};

/// What a record is to a property.
pub(crate) enum Read<'r> {
    /// `where` leaves it out.
    LeftOut,
    /// It says that the model has settled.
    Settled,
    /// It has no key, and no line names its event.
    WithoutKey,
    Undeclared {
        event: &'r str,
    },
    Declared {
        key: &'r str,
    },
}

/// How one declared event is read.
struct EventSources {
    /// Whether a line names the event.
    is_named: bool,
    /// The source of each field, or `None` if no line reads the field.
    fields: Vec<Option<FieldSource>>,
}

/// Where a state or a variable of the model is read from.
struct PartSource {
    /// Its index among the property's probes.
    probe: usize,
    source: FieldSource,
}

pub(crate) struct Reader<'p> {
    property: &'p Property,
    pub(super) view: View<'p>,
    /// The index of each event among the property's.
    lexicon: Lexicon<'p, usize>,
    event_column: ColumnId,
    direction_column: ColumnId,
    /// In the order of the property's events.
    events: Vec<EventSources>,
    parts: Vec<PartSource>,
    /// The column [`EMPTIED`], which is read only if there are parts.
    emptied_column: Option<ColumnId>,
    sources: FieldSources,
    time_unit: Time,
}

impl<'p> Reader<'p> {
    pub(crate) fn new(property: &'p Property, time_unit: Time, columns: &mut Columns) -> Self {
        // A record must state its direction only if an input and an output share its name.
        let names = property.events.iter().enumerate().map(|(index, observed)| {
            let direction = observed.direction.filter(|_| observed.needs_direction);
            (index, observed.event.name.as_str(), direction)
        });
        let lexicon = Lexicon::new(names);

        let needs_direction = property.events.iter().any(|observed| observed.needs_direction);
        let view = View::new(&property.view, None, needs_direction, time_unit, columns);
        let event_column = columns.offer("event");
        let direction_column = columns.offer("dir");

        let mut sources = FieldSources::default();
        let events = event_sources(property, &mut sources, columns);
        let parts = part_sources(property, &mut sources, columns);
        let emptied_column = if parts.is_empty() { None } else { Some(columns.offer(EMPTIED)) };

        Self {
            property,
            view,
            lexicon,
            event_column,
            direction_column,
            events,
            parts,
            emptied_column,
            sources,
            time_unit,
        }
    }

    /// Forgets what the last trace has shown.
    pub(super) fn begin_trace(&self, mark: Mark) {
        self.view.begin_trace(mark);
        self.sources.begin_trace(mark);
    }

    /// See [`crate::runtime::monitor::Watcher::blanks`].
    pub(super) fn blanks(&self) -> Vec<Blank> {
        self.sources.blanks()
    }

    /// Says what the record is, and fills in `sighting` if it is a declared event.
    #[inline(always)]
    pub(crate) fn read<'r>(
        &self,
        record: &'r Record,
        scratch: &'r mut Scratch,
        sighting: &mut Sighting,
    ) -> Judged<Read<'r>> {
        // Such a record has none of the fields that `where` may need, so it is recognised first.
        if record.cell(self.event_column) == SETTLED {
            return Ok(Read::Settled);
        }
        if !self.view.sees(record)? {
            return Ok(Read::LeftOut);
        }

        let name = self.view.event(record, &mut scratch.event)?;
        let Some(event) = self.lexicon.event(name, &self.view, record)? else {
            return Ok(Read::Undeclared { event: name });
        };
        let observed = &self.property.events[event];
        let sources = &self.events[event];

        // An inner port may be watched on one side only, and have the name of one on the other.
        if let Some(watched) = observed.direction
            && let Some(stated) = cell::direction(record.cell(self.direction_column))
            && stated != watched
        {
            return Ok(Read::Undeclared { event: name });
        }

        let key = match self.view.key(record, &mut scratch.key) {
            Ok(key) => key,
            Err(_) if !sources.is_named => return Ok(Read::WithoutKey),
            Err(problem) => return Err(problem),
        };

        sighting.event = event;
        sighting.position = record.position;
        sighting.values.clear();
        for (field, source) in observed.event.fields.iter().zip(&sources.fields) {
            let value = match *source {
                None => field.ty.plainest(),
                Some(source) => match self.value(source, &field.ty, record)? {
                    Some(value) => value,
                    None => self.sources.blank(source, &field.ty, name, record)?,
                },
            };
            sighting.values.push(value);
        }
        Ok(Read::Declared { key })
    }

    /// Updates `parts`, which are by probe, with the values that the record gives. An empty cell
    /// means no change. Returns whether the record says anything about the parts.
    #[inline(always)]
    pub(super) fn read_parts(
        &self,
        record: &Record,
        parts: &mut [Option<Value>],
        is_simulated: bool,
    ) -> Judged<bool> {
        let is_settled = !self.parts.is_empty() && record.cell(self.event_column) == SETTLED;
        let mut says_anything = is_settled;

        for &PartSource { probe, source } in &self.parts {
            let ty = self.property.type_of(Slot::Probe(probe as u32), &[]);

            // A running model gives every value when it settles, so there an empty one is meant.
            let may_be_empty_text =
                is_settled && ty == Type::Text && (is_simulated || self.is_emptied(source, record));
            let value = match self.value(source, &ty, record)? {
                Some(value) => value,
                None if may_be_empty_text => ty.plainest(),
                None => continue,
            };

            parts[probe] = Some(value);
            says_anything = true;
        }
        Ok(says_anything)
    }

    /// Whether the record says that this variable has become the empty text.
    fn is_emptied(&self, source: FieldSource, record: &Record) -> bool {
        let names = self.emptied_column.map_or("", |column| record.cell(column));
        names.lines().any(|name| name == self.sources.name(source))
    }

    /// The value of a field or a part, or `None` if its cell is empty.
    fn value(&self, source: FieldSource, ty: &Type, record: &Record) -> Judged<Option<Value>> {
        let text = &*self.sources.text(source, ty, record)?;
        if text.is_empty() {
            return Ok(None);
        }

        match cell::value(text, ty, self.time_unit) {
            Some(value) if ty.holds(&value) => Ok(Some(value)),
            _ => Err(Problem::not_of_type(self.sources.name(source), text, ty)),
        }
    }
}

/// Adds a source for each field that some line reads. A trace need not have the other fields.
fn event_sources(
    property: &Property,
    sources: &mut FieldSources,
    columns: &mut Columns,
) -> Vec<EventSources> {
    let is_named = property.named_events();
    let read = property.read_fields();

    let mut events = Vec::new();
    for (event, observed) in property.events.iter().enumerate() {
        let mut fields = vec![None; observed.event.fields.len()];
        for (index, field) in observed.event.fields.iter().enumerate() {
            if read.contains(&(event, index)) {
                fields[index] = Some(sources.add(field.name.as_str(), columns));
            }
        }
        events.push(EventSources { is_named: is_named[event], fields });
    }
    events
}

/// Adds a source for each state and variable of the model that the property reads.
fn part_sources(
    property: &Property,
    sources: &mut FieldSources,
    columns: &mut Columns,
) -> Vec<PartSource> {
    let mut parts = Vec::new();
    for (index, probe) in property.probes.iter().enumerate() {
        if let Probe::Part(part) = probe {
            parts.push(PartSource { probe: index, source: sources.add(&part.column(), columns) });
        }
    }
    parts
}
