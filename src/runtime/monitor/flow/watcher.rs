//! Follows the objects of one trace through one flow. This is the hot loop.

use rustc_hash::FxHashMap;

use super::Plan;
use super::findings::{Findings, Kind, resembled};
use super::object::Object;
use crate::base::{OverBudget, Time};
use crate::runtime::monitor::keys::Keys;
use crate::runtime::monitor::lexicon::Lexicon;
use crate::runtime::monitor::view::{View, shown_key};
use crate::runtime::monitor::{
    Cause, Judged, Pass, Position, Problem, Record, Stop, Violation, Watcher,
};
use crate::semantics::automata::grammar::{Engine, Numbered, StateId};
use crate::semantics::lower::flow::Notation;
use crate::semantics::model::{Direction, Flow, SETTLED};

/// The terminals by name.
pub(crate) struct Vocabulary<'m> {
    /// For the input and the output of a name. They are the same unless the name is both.
    terminals: Lexicon<'m, [Option<u32>; 2]>,
    /// The bits that a terminal takes among an object's steps.
    bits: u32,
}

impl<'m> Vocabulary<'m> {
    pub(crate) fn new(flow: &'m Flow) -> Self {
        let mut terminals = FxHashMap::<_, [_; 2]>::default();
        for (terminal, symbol) in (0..).zip(&flow.symbols) {
            let both = terminals.entry(symbol.name.as_str()).or_default();
            match symbol.direction {
                Some(direction) => {
                    both[usize::from(direction == Direction::Output)] = Some(terminal)
                }
                None => *both = [Some(terminal); 2],
            }
        }
        let terminals = Lexicon::new(terminals);
        Self { terminals, bits: (usize::BITS - flow.symbols.len().leading_zeros()).max(7) }
    }

    #[inline(always)]
    pub(crate) fn terminal(
        &self,
        event: &str,
        view: &View<'_>,
        record: &Record,
    ) -> Judged<Option<u32>> {
        Ok(match self.terminals.get(event) {
            Some([input, output]) if input == output => *input,
            Some(both) => both[usize::from(view.direction(record)? == Direction::Output)],
            None => None,
        })
    }
}

pub(super) struct FlowWatcher<'a, E: Engine> {
    judge: Judge<'a, E>,
    keys: Keys,
    /// By the number of the key.
    objects: Vec<Object>,
    total: &'a mut Findings,
    newest: Option<Time>,
    judged: u64,
    /// For keys and events that are made of several columns.
    scratch: [String; 2],
}

struct Judge<'a, E: Engine> {
    plan: &'a Plan<'a>,
    pass: Pass<'a>,
    engine: Numbered<E>,
    found: Findings,
}

impl<'a, E: Engine> FlowWatcher<'a, E> {
    pub(super) fn new(
        plan: &'a Plan<'a>,
        engine: E,
        pass: Pass<'a>,
        total: &'a mut Findings,
    ) -> Self {
        let engine = Numbered::new(engine, plan.program.grammar.terminals);
        let judge = Judge { plan, pass, engine, found: Findings::new(plan) };
        Self {
            judge,
            keys: Keys::default(),
            objects: Vec::new(),
            total,
            newest: None,
            judged: 0,
            scratch: Default::default(),
        }
    }
}

impl<E: Engine> Watcher for FlowWatcher<'_, E> {
    #[cfg(feature = "cli")]
    fn foresee(&self, batch: &crate::runtime::monitor::Batch, records: std::ops::Range<usize>) {
        self.keys.foresee(batch.key_hashes(self.judge.plan.view.key_column, records));
    }

    #[inline(always)]
    fn observe(&mut self, record: &Record) -> Result<(), Stop> {
        let (judge, [key, event]) = (&mut self.judge, &mut self.scratch);
        let Plan { program, settings, view, vocabulary, .. } = judge.plan;
        if !view.sees(record)? {
            judge.found.tally.counts.left_out += 1;
            return Ok(());
        }
        let event = view.event(record, event)?;
        let terminal = vocabulary.terminal(event, view, record)?;
        if terminal.is_none() {
            if event == SETTLED {
                judge.found.tally.counts.internal += 1;
                return Ok(());
            }
            judge.found.tally.add_undeclared(event, 1);
            if program.flow.ignores_undeclared {
                return Ok(());
            }
        }
        let key = view.key(record, key)?;
        let (index, is_new) = self.keys.number(key, view.key_hash(record));
        if is_new {
            self.objects.push(Object::new());
        }
        let object = &mut self.objects[index];
        // Objects do not affect each other, so only each one's own order matters. But one that is
        // forgotten can no longer vouch for its order.
        let newest = if settings.reuse_keys { self.newest } else { object.last().time };
        if judge.pass.may_be_unsorted && record.position.time < newest {
            return Err(Stop::OutOfOrder);
        }
        self.newest = record.position.time;
        self.judged += 1;
        if settings.reuse_keys {
            if judge.take_reusing(key, object, terminal, event, record.position)? {
                self.keys.swap_remove(index);
                self.objects.swap_remove(index);
            }
            return Ok(());
        }
        Ok(judge.take(key, object, terminal, event, record.position)?)
    }

    fn finish(mut self: Box<Self>) -> Judged<u64> {
        let judge = &mut self.judge;
        for (index, object) in self.objects.iter().enumerate() {
            judge.close(self.keys.name(index), object)?;
        }
        let counted = judge.engine.count_steps(&mut judge.found.counts);
        counted.map_err(|over| judge.too_hard("", over))?;

        // Worked out here, so that the hot loop keeps one count and not two.
        let counts = &mut judge.found.tally.counts;
        let is_strict = !judge.plan.program.flow.ignores_undeclared;
        counts.matched = self.judged - if is_strict { counts.undeclared } else { 0 };
        self.total.absorb(self.judge.found);
        Ok(self.judged)
    }
}

impl<E: Engine> Judge<'_, E> {
    #[inline(always)]
    fn take(
        &mut self,
        key: &str,
        object: &mut Object,
        terminal: Option<u32>,
        event: &str,
        position: Position,
    ) -> Judged<()> {
        object.set_last(position);
        let Some(state) = &mut object.state else { return Ok(()) };
        let bits = self.plan.vocabulary.bits;
        let kind = match terminal {
            Some(terminal) => {
                let taken = self.engine.step(state, terminal, &mut self.found.counts);
                if taken.map_err(|over| self.too_hard(key, over))? {
                    object.steps.push(terminal, bits);
                    object.path =
                        self.plan.paths.next(object.path, terminal, &mut self.found.paths);
                    return Ok(());
                }
                Kind::Unexpected {
                    previous: object.steps.newest_first(bits).next(),
                    event: terminal,
                }
            }
            None => Kind::Undeclared(event.to_owned()),
        };
        self.fail(key, object, kind)?;
        object.state.take().inspect(|&state| self.engine.release(state));
        Ok(())
    }

    /// `take` for keys that are used again. Whether the object is over and can be forgotten.
    fn take_reusing(
        &mut self,
        key: &str,
        object: &mut Object,
        terminal: Option<u32>,
        event: &str,
        position: Position,
    ) -> Judged<bool> {
        if let Some((state, terminal)) = object.state.zip(terminal)
            && !self.engine.allows(state, terminal)
            && self.engine.accepts(state)
            && self.engine.allows(StateId::START, terminal)
        {
            self.restart(key, object)?;
        }
        self.take(key, object, terminal, event, position)?;
        let mut terminals = 0..self.plan.program.grammar.terminals as u32;
        let is_over = object.state.is_some_and(|state| {
            self.engine.accepts(state)
                && !terminals.any(|terminal| self.engine.allows(state, terminal))
        });
        if is_over {
            self.restart(key, object)?;
        }
        Ok(is_over)
    }

    fn restart(&mut self, key: &str, object: &mut Object) -> Judged<()> {
        self.close(key, object)?;
        std::mem::replace(object, Object::new()).state.inspect(|&state| self.engine.release(state));
        Ok(())
    }

    /// Judges an object that gets no more events.
    fn close(&mut self, key: &str, object: &Object) -> Judged<()> {
        let Some(state) = object.state else { return Ok(()) };
        let (is_sentence, repeating) =
            (self.engine.accepts(state), self.plan.program.flow.repeating);
        if !is_sentence && !repeating {
            let last =
                object.steps.newest_first(self.plan.vocabulary.bits).next().unwrap_or_default();
            if self.plan.settings.complete {
                return self.fail(key, object, Kind::Unfinished { last });
            }
            self.found.objects.unresolved += 1;
            self.found.unfinished.add(
                Kind::Unfinished { last },
                1,
                (self.pass.trace, object.last()),
                key,
            );
        } else {
            self.found.objects.pass += 1;
        }
        if is_sentence {
            self.found.paths[object.path as usize] = true;
            let counts = if repeating { &mut self.found.endings } else { &mut self.found.counts };
            self.engine.count_sentence(state, counts);
        }
        if repeating || !is_sentence {
            self.count_prefix(key, state)?;
        }
        Ok(())
    }

    /// Leaving out the choices of unfinished objects would favour the short routes.
    fn count_prefix(&mut self, key: &str, state: StateId) -> Judged<()> {
        let counted = self.engine.count_prefix(state, &mut self.found.counts);
        counted.map_err(|over| self.too_hard(key, over))
    }

    #[cold]
    fn fail(&mut self, key: &str, object: &Object, kind: Kind) -> Judged<()> {
        let Some(state) = object.state else { return Ok(()) };
        let at = (self.pass.trace, object.last());
        self.count_prefix(key, state)?;
        self.found.objects.fail += 1;
        if self.found.violations.would_list(at) || self.pass.listener.is_some() {
            let violation = self.violation(key, object, state, &kind)?;
            if let Some(listener) = self.pass.listener {
                listener(self.plan.program.flow.name.as_str(), &violation);
            }
            self.found.violations.list(violation);
        }
        self.found.failed.add(kind, 1, at, key);
        Ok(())
    }

    fn violation(
        &mut self,
        key: &str,
        object: &Object,
        state: StateId,
        kind: &Kind,
    ) -> Judged<Violation> {
        let (program, bits) = (&self.plan.program, self.plan.vocabulary.bits);
        let (flow, notation) = (program.flow, Notation::new(program.flow));
        let mut expected = self.engine.expected(state).map_err(|over| self.too_hard(key, over))?;
        let origins = expected.iter().map(|&(_, origin)| &program.lowered.origins[origin as usize]);
        let mut rules: Vec<usize> = origins.map(|origin| origin.rule.index()).collect();
        rules.extend(expected.is_empty().then_some(0));
        rules.sort_unstable();
        rules.dedup();
        expected.dedup_by_key(|(terminal, _)| *terminal);
        // The oldest step that fits only tells that there were earlier ones.
        let mut steps: Vec<u32> = object.steps.newest_first(bits).collect();
        let has_earlier_steps = steps.len() as u32 == u64::BITS / bits && steps.pop().is_some();
        let (cause, event) = kind.cause_and_event(flow);
        Ok(Violation {
            state: None,
            broken: None,
            place: None,
            passages: Vec::new(),
            key: shown_key(key),
            at: (self.pass.trace, object.last()),
            cause,
            resembles: (cause == Cause::Undeclared).then(|| resembled(&event, flow)).flatten(),
            event,
            message: kind.message(flow),
            steps: steps.iter().rev().map(|&step| notation.event_name(step)).collect(),
            has_earlier_steps,
            expected: expected.iter().map(|&(terminal, _)| notation.event_name(terminal)).collect(),
            could_end: !steps.is_empty() && self.engine.accepts(state),
            rules: rules.into_iter().map(|rule| flow.rules[rule].name.clone()).collect(),
        })
    }

    #[cold]
    fn too_hard(&self, key: &str, _: OverBudget) -> Box<Problem> {
        let (flow, key) = (&self.plan.program.flow.name, shown_key(key));
        Problem::new(
            format!(
                "flow `{flow}` has so many ways to read the events of `{key}` that it reached the work limit"
            ),
            "rewrite the rules that `assay check` finds ambiguous, or so that fewer choices stay open",
        )
    }
}
