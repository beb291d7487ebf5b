//! A trace's records as the events and keys of a property, and as the parts of its model.

use super::rules::Sighting;
use crate::base::Time;
use crate::runtime::monitor::decimals::Mark;
use crate::runtime::monitor::fields::{FieldSource, FieldSources};
use crate::runtime::monitor::lexicon::Lexicon;
use crate::runtime::monitor::view::View;
use crate::runtime::monitor::{Blank, ColumnId, Columns, EMPTIED, Judged, Problem, Record, cell};
use crate::semantics::model::{Direction, Probe, Property, SETTLED, Type, Value};

pub(crate) enum Read<'r> {
    /// By `where`.
    LeftOut,
    /// It says that the model has settled.
    Settled,
    /// It has no key, and no line names its event.
    WithoutKey,
    Undeclared(&'r str),
    /// With its key.
    Declared(&'r str),
}

pub(crate) struct Reader<'p> {
    property: &'p Property,
    pub(super) view: View<'p>,
    /// For the input and the output of a name. They are the same unless the name is both.
    events: Lexicon<'p, [Option<usize>; 2]>,
    event: ColumnId,
    direction: ColumnId,
    /// For each event, whether a line names it, and the source of each field that one reads.
    fields: Vec<(bool, Vec<Option<FieldSource>>)>,
    /// By probe.
    parts: Vec<(usize, FieldSource)>,
    /// Only if there are parts.
    emptied: Option<ColumnId>,
    sources: FieldSources,
    time_unit: Time,
}

impl<'p> Reader<'p> {
    pub(crate) fn new(property: &'p Property, time_unit: Time, columns: &mut Columns) -> Self {
        let is_named = property.named_events();
        let mut events = rustc_hash::FxHashMap::<_, [_; 2]>::default();
        for (position, observed) in property.events.iter().enumerate() {
            let both = events.entry(observed.event.name.as_str()).or_default();
            match observed.direction.filter(|_| observed.needs_direction) {
                Some(side) => both[usize::from(side == Direction::Output)] = Some(position),
                None => *both = [Some(position); 2],
            }
        }
        let events = Lexicon::new(events);
        let needs_direction = property.events.iter().any(|observed| observed.needs_direction);
        let view = View::new(&property.view, None, needs_direction, time_unit, columns);
        let (event, direction) = (columns.offer("event"), columns.offer("dir"));
        let mut sources = FieldSources::default();
        let mut source = |name: &str| sources.add(name, columns);
        let read = property.read_fields();
        let fields = property.events.iter().enumerate().map(|(event, observed)| {
            let fields = observed.event.fields.iter().enumerate();
            let sources = fields.map(|(at, field)| {
                read.contains(&(event, at)).then(|| source(field.name.as_str()))
            });
            (is_named[event], sources.collect())
        });
        let fields = fields.collect();
        let parts =
            property.probes.iter().enumerate().filter_map(|(position, probe)| match probe {
                Probe::Part(part) => Some((position, source(&part.column()))),
                Probe::Statistic { .. } => None,
            });
        let parts: Vec<_> = parts.collect();
        let emptied = (!parts.is_empty()).then(|| columns.offer(EMPTIED));
        Self {
            property,
            view,
            events,
            event,
            direction,
            fields,
            parts,
            emptied,
            sources,
            time_unit,
        }
    }

    /// Forgets what the last trace has shown.
    pub(super) fn begin_trace(&self, mark: Mark) {
        self.view.begin_trace(mark);
        self.sources.begin_trace(mark);
    }

    pub(super) fn blanks(&self) -> Vec<Blank> {
        self.sources.blanks()
    }

    /// Fills in `sighting` if the record is a declared event.
    #[inline(always)]
    pub(crate) fn read<'r>(
        &self,
        record: &'r Record,
        [key, name]: &'r mut [String; 2],
        sighting: &mut Sighting,
    ) -> Judged<Read<'r>> {
        if record.cell(self.event) == SETTLED {
            return Ok(Read::Settled);
        }
        if !self.view.sees(record)? {
            return Ok(Read::LeftOut);
        }
        let name = self.view.event(record, name)?;
        let event = match self.events.get(name) {
            Some([input, output]) if input == output => *input,
            Some(both) => both[usize::from(self.view.direction(record)? == Direction::Output)],
            None => None,
        };
        let Some(event) = event else { return Ok(Read::Undeclared(name)) };
        let (observed, (is_named, sources)) = (&self.property.events[event], &self.fields[event]);
        // An inner port may be watched on one side only, and have the name of one on the other.
        let stated = observed.direction.and_then(|_| cell::direction(record.cell(self.direction)));
        if stated.is_some() && stated != observed.direction {
            return Ok(Read::Undeclared(name));
        }
        let key = match self.view.key(record, key) {
            Err(_) if !is_named => return Ok(Read::WithoutKey),
            key => key?,
        };
        (sighting.event, sighting.position) = (event, record.position);
        sighting.values.clear();
        for (field, source) in observed.event.fields.iter().zip(sources) {
            let value = match *source {
                None => field.ty.plainest(),
                Some(source) => match self.value(source, &field.ty, record)? {
                    Some(value) => value,
                    None => self.sources.blank(source, &field.ty, name, record)?,
                },
            };
            sighting.values.push(value);
        }
        Ok(Read::Declared(key))
    }

    /// Takes in what the record says of the model's parts, and says whether that is anything.
    #[inline(always)]
    pub(super) fn read_parts(
        &self,
        record: &Record,
        parts: &mut [Option<Value>],
        is_simulated: bool,
    ) -> Judged<bool> {
        let is_settled = !self.parts.is_empty() && record.cell(self.event) == SETTLED;
        let mut has_any = is_settled;
        for (probe, source) in &self.parts {
            let ty =
                self.property.type_of(crate::semantics::model::Slot::Probe(*probe as u32), &[]);
            // A running model gives every value when it settles, so there an empty one is meant.
            let is_empty_text = is_settled
                && ty == Type::Text
                && (is_simulated || self.is_emptied(*source, record));
            let value = self.value(*source, &ty, record)?;
            if let Some(value) = value.or_else(|| is_empty_text.then(|| ty.plainest())) {
                parts[*probe] = Some(value);
                has_any = true;
            }
        }
        Ok(has_any)
    }

    fn is_emptied(&self, source: FieldSource, record: &Record) -> bool {
        let names = self.emptied.map_or("", |column| record.cell(column));
        names.lines().any(|name| name == self.sources.name(source))
    }

    fn value(&self, source: FieldSource, ty: &Type, record: &Record) -> Judged<Option<Value>> {
        let text = &*self.sources.text(source, ty, record)?;
        if text.is_empty() {
            return Ok(None);
        }
        let value = cell::value(text, ty, self.time_unit).filter(|value| ty.holds(value));
        value.map(Some).ok_or_else(|| Problem::not_of_type(self.sources.name(source), text, ty))
    }
}
