//! Picks the events of one object out of a trace, so that their derivation can be drawn.

use std::cell::RefCell;

use super::Vocabulary;
use crate::base::Time;
use crate::runtime::monitor::view::{Scratch, View, shown_key};
use crate::runtime::monitor::{
    Columns, ItemReport, Judged, Monitor, Pass, Position, Problem, Record, Stop, Watcher,
};
use crate::semantics::model::{Flow, SETTLED};

/// No derivation of more events than this could be drawn.
const MAX_EVENTS: usize = 10_000;

/// The events of one object.
#[derive(Default)]
pub(crate) struct Sentence {
    /// The object that is wanted. If none is, it becomes the first in the trace.
    pub key: Option<String>,
    /// The events, as terminals.
    pub events: Vec<u32>,
}

/// A monitor that judges nothing, and only fills in a [`Sentence`].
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
        // An earlier pass may have been given up because the trace was out of order.
        self.sentence.borrow_mut().events.clear();
        Box::new(SentenceWatcher { picker: self, pass, last: Position::default() })
    }

    fn report(&self) -> ItemReport {
        ItemReport::default()
    }
}

struct SentenceWatcher<'a, 'm> {
    picker: &'a SentencePicker<'m>,
    pass: Pass<'a>,
    /// The position of the wanted object's last event.
    last: Position,
}

impl Watcher for SentenceWatcher<'_, '_> {
    fn observe(&mut self, record: &Record) -> Result<(), Stop> {
        const HELP: &str = "choose another object with `--key`";

        let SentencePicker { flow, view, vocabulary, sentence } = self.picker;
        if !view.sees(record)? {
            return Ok(());
        }

        let mut scratch = Scratch::default();
        let event = view.event(record, &mut scratch.event)?;
        let terminal = vocabulary.terminal(event, view, record)?;
        // The flow's own watcher skips these too. They must not decide which object is the first.
        if terminal.is_none() && (flow.ignores_undeclared || event == SETTLED) {
            return Ok(());
        }

        let mut sentence = sentence.borrow_mut();
        let key = shown_key(view.key(record, &mut scratch.key)?);
        let wanted = sentence.key.get_or_insert_with(|| key.clone());
        if *wanted != key {
            return Ok(());
        }

        // Only the order within the wanted object matters, so no other object forces a sort.
        if self.pass.may_be_unsorted && record.position < self.last {
            return Err(Stop::OutOfOrder);
        }
        self.last = record.position;

        let Some(terminal) = terminal else {
            let message =
                format!("`{event}` is not an event of the flow, so `{key}` has no derivation");
            return Err(Problem::new(message, HELP).into());
        };
        if sentence.events.len() == MAX_EVENTS {
            return Err(Problem::new(format!("`{key}` has too many events to draw"), HELP).into());
        }
        sentence.events.push(terminal);
        Ok(())
    }

    fn finish(self: Box<Self>) -> Judged<u64> {
        Ok(self.picker.sentence.borrow().events.len() as u64)
    }
}
