//! Steps one object at a time through a flow's grammar, and gives each its verdict.
//!
//! An object fails at its first event that the flow does not allow, and its later events are not
//! judged. Any other object gets its verdict when it is closed.

use super::Plan;
use super::findings::{Findings, Kind, resembled};
use super::object::{Object, Steps};
use crate::base::{Name, OverBudget};
use crate::runtime::monitor::view::shown_key;
use crate::runtime::monitor::{
    Cause, Judged, Pass, Position, Problem, RecordPlace, Remedy, Violation,
};
use crate::semantics::automata::grammar::{Engine, Numbered, StateId};
use crate::semantics::lower::flow::Notation;

/// One event of one object.
#[derive(Clone, Copy)]
pub(super) struct Step<'r> {
    pub key: &'r str,
    pub event: &'r str,
    /// `None` if the event is not declared.
    pub terminal: Option<u32>,
    pub position: Position,
}

pub(super) struct Judge<'a, E: Engine> {
    pub plan: &'a Plan<'a>,
    pub pass: Pass<'a>,
    engine: Numbered<E>,
    /// What this pass has found.
    pub found: Findings,
}

impl<'a, E: Engine> Judge<'a, E> {
    pub(super) fn new(plan: &'a Plan<'a>, engine: E, pass: Pass<'a>) -> Self {
        let engine = Numbered::new(engine, plan.compiled.grammar.terminals);
        Self { plan, pass, engine, found: Findings::new(plan) }
    }

    /// Gives an object its next event, and fails the object if the flow does not allow that.
    #[inline(always)]
    pub(super) fn take(&mut self, object: &mut Object, step: Step<'_>) -> Judged<()> {
        let Step { key, event, terminal, position } = step;
        object.set_last(position);
        // An object without a state has failed already, and fails only once.
        let Some(state) = &mut object.state else { return Ok(()) };

        let bits = self.plan.vocabulary.step_bits;
        let kind = match terminal {
            Some(terminal) => {
                let stepped = self.engine.step(state, terminal, &mut self.found.counts);
                let is_allowed = stepped.map_err(|OverBudget| self.over_work_limit(key))?;
                if is_allowed {
                    object.steps.push(terminal, bits);
                    object.path =
                        self.plan.paths.next(object.path, terminal, &mut self.found.paths);
                    return Ok(());
                }
                Kind::Unexpected { previous: object.steps.newest(bits), event: terminal }
            }
            None => Kind::Undeclared(event.to_owned()),
        };

        // The violation says what the object's state would have allowed, so the state is given up
        // only afterwards.
        self.fail(key, object, kind)?;
        if let Some(state) = object.state.take() {
            self.engine.release(state);
        }
        Ok(())
    }

    /// Like [`Self::take`], where the key of a finished object may start a new one. Returns whether
    /// the object is over and can be forgotten.
    pub(super) fn take_reusing_key(&mut self, object: &mut Object, step: Step<'_>) -> Judged<bool> {
        // An event starts a new object only if the old one cannot take it, and may end here.
        if let Some(state) = object.state
            && let Some(terminal) = step.terminal
            && !self.engine.allows(state, terminal)
            && self.engine.accepts(state)
            && self.engine.allows(StateId::START, terminal)
        {
            self.restart(step.key, object)?;
        }
        self.take(object, step)?;

        let is_over = object.state.is_some_and(|state| self.must_end(state));
        if is_over {
            self.restart(step.key, object)?;
        }
        Ok(is_over)
    }

    /// Whether an object in this state is a whole sentence that no event can continue.
    #[inline]
    fn must_end(&mut self, state: StateId) -> bool {
        let mut terminals = 0..self.plan.compiled.grammar.terminals as u32;
        self.engine.accepts(state) && !terminals.any(|terminal| self.engine.allows(state, terminal))
    }

    /// Closes an object, and puts a new one in its place.
    fn restart(&mut self, key: &str, object: &mut Object) -> Judged<()> {
        self.close(key, object)?;
        if let Some(state) = object.state {
            self.engine.release(state);
        }
        *object = Object::new();
        Ok(())
    }

    /// Judges an object that gets no more events, and counts the choices that it has made.
    pub(super) fn close(&mut self, key: &str, object: &Object) -> Judged<()> {
        // An object that has failed was counted then.
        let Some(state) = object.state else { return Ok(()) };
        let is_sentence = self.engine.accepts(state);
        let is_repeating = self.plan.compiled.flow.repeating;

        // The objects of a repeating flow may stop anywhere.
        if is_sentence || is_repeating {
            self.found.objects.pass += 1;
        } else {
            let last = object.steps.newest(self.plan.vocabulary.step_bits).unwrap_or_default();
            let kind = Kind::Unfinished { last };
            if self.plan.settings.complete {
                return self.fail(key, object, kind);
            }
            self.found.objects.unresolved += 1;
            let at = RecordPlace { trace: self.pass.trace, position: object.last() };
            self.found.unfinished.add(kind, 1, at, key);
        }

        if is_sentence {
            self.found.paths[object.path as usize] = true;
            let counts =
                if is_repeating { &mut self.found.endings } else { &mut self.found.counts };
            self.engine.count_sentence(state, counts);
        }
        if is_repeating || !is_sentence {
            self.count_prefix(key, state)?;
        }
        Ok(())
    }

    /// Counts the choices of an object that has not come to an end of its own. Leaving those out
    /// would favour the short routes.
    fn count_prefix(&mut self, key: &str, state: StateId) -> Judged<()> {
        let counted = self.engine.count_prefix(state, &mut self.found.counts);
        counted.map_err(|OverBudget| self.over_work_limit(key))
    }

    /// Adds the marks of the steps that the engine has only tallied so far.
    pub(super) fn count_steps(&mut self) -> Judged<()> {
        let counted = self.engine.count_steps(&mut self.found.counts);
        counted.map_err(|OverBudget| self.over_work_limit(""))
    }

    #[cold]
    fn fail(&mut self, key: &str, object: &Object, kind: Kind) -> Judged<()> {
        let Some(state) = object.state else { return Ok(()) };
        self.count_prefix(key, state)?;
        self.found.objects.fail += 1;

        // Describing a violation is slow, so it is done only for one that somebody will see.
        let at = RecordPlace { trace: self.pass.trace, position: object.last() };
        if self.found.violations.would_list(at) || self.pass.listener.is_some() {
            let violation = self.violation(key, object, state, &kind)?;
            if let Some(listener) = self.pass.listener {
                listener(self.plan.compiled.flow.name.as_str(), &violation);
            }
            self.found.violations.list(violation);
        }

        self.found.failed.add(kind, 1, at, key);
        Ok(())
    }

    /// Describes the failure of an object, which was in `state` after its last allowed event.
    fn violation(
        &mut self,
        key: &str,
        object: &Object,
        state: StateId,
        kind: &Kind,
    ) -> Judged<Violation> {
        let flow = self.plan.compiled.flow;
        let notation = Notation::new(flow);

        // A terminal is listed once for each place in the rules that allows it.
        let mut expected =
            self.engine.expected(state).map_err(|OverBudget| self.over_work_limit(key))?;
        let rules = self.rules_of(expected.iter().map(|&(_, origin)| origin));
        expected.dedup_by_key(|(terminal, _)| *terminal);

        // When no more steps fit, the oldest is not shown, and only tells that there were earlier ones.
        let bits = self.plan.vocabulary.step_bits;
        let mut steps: Vec<u32> = object.steps.newest_first(bits).collect();
        let has_earlier_steps = steps.len() as u32 == Steps::capacity(bits);
        if has_earlier_steps {
            steps.pop();
        }

        let cause = kind.cause();
        let event = kind.event(flow);
        let resembles = if cause == Cause::Undeclared { resembled(&event, flow) } else { None };
        Ok(Violation {
            key: shown_key(key),
            at: RecordPlace { trace: self.pass.trace, position: object.last() },
            cause,
            event,
            message: kind.message(flow),
            steps: steps.iter().rev().map(|&step| notation.event_name(step)).collect(),
            has_earlier_steps,
            expected: expected.iter().map(|&(terminal, _)| notation.event_name(terminal)).collect(),
            could_end: !steps.is_empty() && self.engine.accepts(state),
            rules,
            resembles,
            ..Violation::default()
        })
    }

    /// The rules in which these origins of terminals stand, in the order of declaration. If nothing
    /// is allowed any more, it is the flow's first rule that says so.
    fn rules_of(&self, origins: impl Iterator<Item = u32>) -> Vec<Name> {
        let compiled = &self.plan.compiled;
        let rule_of = |origin: u32| compiled.lowered.origins[origin as usize].rule.index();
        let mut rules: Vec<usize> = origins.map(rule_of).collect();
        if rules.is_empty() {
            rules.push(0);
        }

        rules.sort_unstable();
        rules.dedup();
        rules.into_iter().map(|rule| compiled.flow.rules[rule].name.clone()).collect()
    }

    #[cold]
    fn over_work_limit(&self, key: &str) -> Box<Problem> {
        let flow = &self.plan.compiled.flow.name;
        let key = shown_key(key);
        let message = format!(
            "flow `{flow}` has so many ways to read the events of `{key}` that it reached the work limit"
        );
        Problem::new(message, Remedy::ReduceAmbiguity)
    }
}
