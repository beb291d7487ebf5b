//! Picks the events of one object out of a trace.

use std::cell::RefCell;

use super::Vocabulary;
use crate::base::Time;
use crate::runtime::monitor::view::{View, shown_key};
use crate::runtime::monitor::{
    Columns, ItemReport, Monitor, Pass, Position, Problem, Record, Stop, Watcher,
};
use crate::semantics::model::{Flow, SETTLED};

/// Events that are kept. No derivation of more could be drawn.
const MOST_EVENTS: usize = 10_000;

#[derive(Default)]
pub(crate) struct Sentence {
    /// The object that is wanted. If none is, it becomes the first in the trace.
    pub key: Option<String>,
    pub events: Vec<u32>,
}

pub(crate) struct SentencePicker<'m> {
    flow: &'m Flow,
    view: View<'m>,
    vocabulary: Vocabulary<'m>,
    sentence: &'m RefCell<Sentence>,
}

impl<'m> SentencePicker<'m> {
    pub(crate) fn new(
        flow: &'m Flow,
        time_unit: Time,
        columns: &mut Columns,
        sentence: &'m RefCell<Sentence>,
    ) -> Self {
        let view = super::view(flow, time_unit, columns);
        Self { flow, view, vocabulary: Vocabulary::new(flow), sentence }
    }
}

impl Monitor for SentencePicker<'_> {
    fn watch<'a>(&'a mut self, pass: Pass<'a>) -> Box<dyn Watcher + 'a> {
        self.view.begin_trace(pass.mark);
        self.sentence.borrow_mut().events.clear();
        Box::new(Picking { picker: self, pass, last: Position::default() })
    }

    fn report(&self) -> ItemReport {
        ItemReport::default()
    }
}

struct Picking<'a, 'm> {
    picker: &'a SentencePicker<'m>,
    pass: Pass<'a>,
    last: Position,
}

impl Watcher for Picking<'_, '_> {
    fn observe(&mut self, record: &Record) -> Result<(), Stop> {
        let SentencePicker { flow, view, vocabulary, sentence } = self.picker;
        let ([mut for_event, mut for_key], mut sentence) =
            (<[String; 2]>::default(), sentence.borrow_mut());
        if !view.sees(record)? {
            return Ok(());
        }
        let event = view.event(record, &mut for_event)?;
        let terminal = vocabulary.terminal(event, view, record)?;
        if terminal.is_none() && (flow.ignores_undeclared || event == SETTLED) {
            return Ok(());
        }
        let key = shown_key(view.key(record, &mut for_key)?);
        if *sentence.key.get_or_insert_with(|| key.clone()) != key {
            return Ok(());
        }
        if self.pass.may_be_unsorted && record.position < self.last {
            return Err(Stop::OutOfOrder);
        }
        self.last = record.position;
        let problem = match terminal {
            None => format!("`{event}` is not an event of the flow, so `{key}` has no derivation"),
            Some(_) if sentence.events.len() == MOST_EVENTS => {
                format!("`{key}` has too many events to draw")
            }
            Some(terminal) => {
                sentence.events.push(terminal);
                return Ok(());
            }
        };
        Err(Problem::new(problem, "choose another object with `--key`").into())
    }

    fn finish(self: Box<Self>) -> Result<u64, Box<Problem>> {
        Ok(self.picker.sentence.borrow().events.len() as u64)
    }
}
