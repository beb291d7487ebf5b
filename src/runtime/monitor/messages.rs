//! How a flow or a property reads one message of a model, apart from any run.
//!
//! A proof or an explanation needs the key and the event that a monitor would see in a message. So
//! that the two cannot disagree, the message is written as a record and read by the monitor's own
//! code. A search meets the same messages again and again, so the answers are cached.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::flow::{self, Vocabulary};
use super::property::reader::{Read, Reader};
use super::property::rules::Sighting;
use super::recorder::{Recorder, sites};
use super::view::{Scratch, View};
use super::{Columns, Judged, Position};
use crate::base::{Diagnostic, IndexSet, Time};
use crate::semantics::model::{Flow, Form, Value};
use crate::semantics::sim::{Network, Site};

/// Answers are cached for up to this many messages of one port.
const MAX_CACHED_MESSAGES: usize = 100_000;

/// A message as the item reads it.
#[derive(Debug)]
pub(crate) struct ReadMessage {
    /// Keys are numbered in the order in which they are met.
    pub key: u32,
    /// The index among the item's events. `None` for an undeclared event, which fails a flow.
    pub event: Option<usize>,
    /// The values in the order of the property's own fields. A flow has none.
    pub values: Vec<Value>,
}

/// The part of a monitor that reads records.
enum ItemReader<'h> {
    Flow { flow: &'h Flow, view: View<'h>, vocabulary: Vocabulary<'h> },
    Property(Reader<'h>),
}

/// The answers for one port, by the values of the message.
type Answers = FxHashMap<Vec<Value>, Option<Rc<ReadMessage>>>;

/// Reads the messages of one model for one flow or property.
pub(crate) struct MessageReader<'h> {
    reader: ItemReader<'h>,
    recorder: Recorder<'h>,
    /// The ports whose messages the item receives.
    pub sites: FxHashSet<Site>,
    keys: IndexSet<String>,
    cache: FxHashMap<Site, Answers>,
}

impl<'h> MessageReader<'h> {
    pub(crate) fn new(form: &'h Form, network: &'h Network) -> Result<Self, Box<Diagnostic>> {
        let sites = sites(form, network)?;

        let mut columns = Columns::default();
        let reader = match form {
            Form::Flow(flow) => ItemReader::Flow {
                flow,
                view: flow::view(flow, Time::SECOND, &mut columns),
                vocabulary: Vocabulary::new(flow),
            },
            Form::Property(property) => {
                ItemReader::Property(Reader::new(property, Time::SECOND, &mut columns))
            }
            _ => unreachable!("only flows and properties watch"),
        };

        let recorder = Recorder::new(network, &columns, std::slice::from_ref(form));
        Ok(Self { reader, recorder, sites, keys: IndexSet::default(), cache: FxHashMap::default() })
    }

    /// Whether any message so far was not skipped.
    pub(crate) fn has_read_any(&self) -> bool {
        !self.keys.is_empty()
    }

    /// How the item reads a message at `site`, or `None` if it skips the message.
    pub(crate) fn read(&mut self, site: Site, values: &[Value]) -> Judged<Option<Rc<ReadMessage>>> {
        if !self.sites.contains(&site) {
            return Ok(None);
        }
        if let Some(cached) = self.cache.get(&site).and_then(|answers| answers.get(values)) {
            return Ok(cached.clone());
        }

        let message = self.read_uncached(site, values)?.map(Rc::new);
        let answers = self.cache.entry(site).or_default();
        if answers.len() < MAX_CACHED_MESSAGES {
            answers.insert(values.to_vec(), message.clone());
        }
        Ok(message)
    }

    fn read_uncached(&mut self, site: Site, values: &[Value]) -> Judged<Option<ReadMessage>> {
        // The message belongs to no run, so its record has no time and no place in a trace.
        self.recorder.write(Position::default(), site, values);
        let record = &self.recorder.record;

        let mut scratch = Scratch::default();
        let mut sighting = Sighting::default();
        // A property skips every event that it does not declare. A flow fails at one, unless it is
        // told to ignore them.
        let (key, event) = match &self.reader {
            ItemReader::Property(reader) => {
                let Read::Declared { key } = reader.read(record, &mut scratch, &mut sighting)?
                else {
                    return Ok(None);
                };
                (key, Some(sighting.event))
            }
            ItemReader::Flow { flow, view, vocabulary } => {
                if !view.sees(record)? {
                    return Ok(None);
                }
                let name = view.event(record, &mut scratch.event)?;
                let terminal = vocabulary.terminal(name, view, record)?;
                if terminal.is_none() && flow.ignores_undeclared {
                    return Ok(None);
                }
                let key = view.key(record, &mut scratch.key)?;
                (key, terminal.map(|terminal| terminal as usize))
            }
        };

        let (number, _) = self.keys.insert_full(key.to_owned());
        Ok(Some(ReadMessage { key: number as u32, event, values: sighting.values }))
    }
}
