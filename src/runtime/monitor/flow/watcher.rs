//! Finds the event and the object of each record of one trace. This is the hot loop.

use std::ops::Range;

use super::Plan;
use super::findings::Findings;
use super::judge::{Judge, Step};
use super::object::Object;
use crate::base::Time;
use crate::runtime::monitor::keys::Keys;
use crate::runtime::monitor::view::Scratch;
use crate::runtime::monitor::{Batch, Judged, Pass, Record, Stop, Watcher};
use crate::semantics::automata::grammar::Engine;
use crate::semantics::model::SETTLED;

/// Follows the objects of one trace through one flow.
pub(super) struct FlowWatcher<'a, E: Engine> {
    judge: Judge<'a, E>,
    keys: Keys,
    /// By the number of the key.
    objects: Vec<Object>,
    /// The monitor's findings, which get those of this pass once it is finished.
    total: &'a mut Findings,
    /// The time of the last record that was judged.
    last_time: Option<Time>,
    /// The number of records that were given to an object.
    judged: u64,
    scratch: Scratch,
}

impl<'a, E: Engine> FlowWatcher<'a, E> {
    pub(super) fn new(
        plan: &'a Plan<'a>,
        engine: E,
        pass: Pass<'a>,
        total: &'a mut Findings,
    ) -> Self {
        Self {
            judge: Judge::new(plan, engine, pass),
            keys: Keys::default(),
            objects: Vec::new(),
            total,
            last_time: None,
            judged: 0,
            scratch: Scratch::default(),
        }
    }
}

impl<E: Engine> Watcher for FlowWatcher<'_, E> {
    fn prefetch(&self, batch: &Batch, records: Range<usize>) {
        self.keys.prefetch(batch.key_hashes(self.judge.plan.view.key_column, records));
    }

    #[inline(always)]
    fn observe(&mut self, record: &Record) -> Result<(), Stop> {
        let judge = &mut self.judge;
        let Plan { compiled, settings, view, vocabulary, .. } = judge.plan;
        if !view.sees(record)? {
            judge.found.tally.counts.left_out += 1;
            return Ok(());
        }

        // The event is read before the key, so that a record that is skipped needs no key.
        let event = view.event(record, &mut self.scratch.event)?;
        let terminal = vocabulary.terminal(event, view, record)?;
        if terminal.is_none() {
            if event == SETTLED {
                judge.found.tally.counts.internal += 1;
                return Ok(());
            }
            judge.found.tally.add_undeclared(event, 1);
            if compiled.flow.ignores_undeclared {
                return Ok(());
            }
        }

        let key = view.key(record, &mut self.scratch.key)?;
        let (number, is_new) = self.keys.number(key, view.key_hash(record));
        if is_new {
            self.objects.push(Object::new());
        }
        let object = &mut self.objects[number];

        // Objects do not affect each other, so only each one's own order matters. But when keys are
        // reused, a finished object is forgotten with its time, so the whole trace must be in order.
        let earliest_allowed =
            if settings.reuse_keys { self.last_time } else { object.last().time };
        if judge.pass.may_be_unsorted && record.position.time < earliest_allowed {
            return Err(Stop::OutOfOrder);
        }
        self.last_time = record.position.time;
        self.judged += 1;

        if settings.reuse_keys {
            let step = Step { key, event, terminal, position: record.position };
            let is_over = judge.take_reusing_key(object, step)?;
            if is_over {
                self.keys.swap_remove(number);
                self.objects.swap_remove(number);
            }
            return Ok(());
        }
        Ok(judge.take(object, Step { key, event, terminal, position: record.position })?)
    }

    fn finish(mut self: Box<Self>) -> Judged<u64> {
        let judge = &mut self.judge;
        for (number, object) in self.objects.iter().enumerate() {
            judge.close(self.keys.name(number), object)?;
        }
        judge.count_steps()?;

        // The matched records are worked out here, so that the hot loop keeps one count and not two.
        let counts = &mut judge.found.tally.counts;
        let skips_undeclared = judge.plan.compiled.flow.ignores_undeclared;
        let judged_undeclared = if skips_undeclared { 0 } else { counts.undeclared };
        counts.matched = self.judged - judged_undeclared;

        self.total.absorb(self.judge.found);
        Ok(self.judged)
    }
}
