//! What a flow or a property makes of one message of a model, apart from any run.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::flow::Vocabulary;
use super::property::reader::{Read, Reader};
use super::property::rules::Sighting;
use super::recorder::{Recorder, sites};
use super::view::View;
use super::{Columns, Judged, Position};
use crate::base::{Diagnostic, IndexSet, Time};
use crate::semantics::model::{Flow, Form, Value};
use crate::semantics::sim::{Network, Site};

/// Answers are remembered for up to this many messages of one port.
const REMEMBERED: usize = 100_000;

#[derive(Debug)]
pub(crate) struct Heard {
    /// Keys are numbered as they are met.
    pub key: u32,
    /// Among the item's events. `None` for one that fails a flow by not being declared.
    pub event: Option<usize>,
    /// In the order of the property's own fields.
    pub values: Vec<Value>,
}

enum Item<'h> {
    Flow(&'h Flow, View<'h>, Vocabulary<'h>),
    Property(Reader<'h>),
}

type Answers = FxHashMap<Vec<Value>, Option<Rc<Heard>>>;

pub(crate) struct Hearing<'h> {
    item: Item<'h>,
    recorder: Recorder<'h>,
    pub sites: FxHashSet<Site>,
    keys: IndexSet<String>,
    answers: FxHashMap<Site, Answers>,
}

impl<'h> Hearing<'h> {
    pub(crate) fn new(form: &'h Form, network: &'h Network) -> Result<Self, Box<Diagnostic>> {
        let (sites, mut columns) = (sites(form, network)?, Columns::default());
        let item = match form {
            Form::Flow(flow) => Item::Flow(
                flow,
                super::flow::view(flow, Time::SECOND, &mut columns),
                Vocabulary::new(flow),
            ),
            Form::Property(property) => {
                Item::Property(Reader::new(property, Time::SECOND, &mut columns))
            }
            _ => unreachable!("only flows and properties watch"),
        };
        let recorder = Recorder::new(network, &columns, std::slice::from_ref(form));
        Ok(Self { item, recorder, sites, keys: IndexSet::default(), answers: FxHashMap::default() })
    }

    pub(crate) fn has_heard_any(&self) -> bool {
        !self.keys.is_empty()
    }

    /// `None` if the item passes over it.
    pub(crate) fn hear(&mut self, site: Site, values: &[Value]) -> Judged<Option<Rc<Heard>>> {
        if !self.sites.contains(&site) {
            return Ok(None);
        }
        if let Some(known) = self.answers.get(&site).and_then(|answers| answers.get(values)) {
            return Ok(known.clone());
        }
        let heard = self.read(site, values)?.map(Rc::new);
        let answers = self.answers.entry(site).or_default();
        if answers.len() < REMEMBERED {
            answers.insert(values.to_vec(), heard.clone());
        }
        Ok(heard)
    }

    fn read(&mut self, site: Site, values: &[Value]) -> Judged<Option<Heard>> {
        self.recorder.write(Position::default(), site, values);
        let (record, mut scratch, mut sighting) =
            (&self.recorder.record, <[String; 2]>::default(), Sighting::default());
        let (key, event) = match &self.item {
            Item::Property(reader) => match reader.read(record, &mut scratch, &mut sighting)? {
                Read::Declared(key) => (key, Some(sighting.event)),
                _ => return Ok(None),
            },
            Item::Flow(_, view, _) if !view.sees(record)? => return Ok(None),
            Item::Flow(flow, view, vocabulary) => {
                let [key, name] = &mut scratch;
                let terminal = vocabulary.terminal(view.event(record, name)?, view, record)?;
                if terminal.is_none() && flow.ignores_undeclared {
                    return Ok(None);
                }
                (view.key(record, key)?, terminal.map(|terminal| terminal as usize))
            }
        };
        let key = self.keys.insert_full(key.to_owned()).0 as u32;
        Ok(Some(Heard { key, event, values: sighting.values }))
    }
}
