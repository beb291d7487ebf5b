//! A property as a follower of a search.
//!
//! A run fails a property if it fails one line for one key, through one event. So the follower
//! guesses those, and needs at most two clocks however many windows are open.

use std::rc::Rc;

use super::definedness::{Duties, Fallible};
use super::{Claimant, Found};
use crate::analysis::explore::{Branch, Run};
use crate::base::{IndexSet, Time, Window};
use crate::runtime::monitor::hearing::{Heard, Hearing};
use crate::runtime::monitor::property::rules;
use crate::runtime::monitor::recorder::locate;
use crate::semantics::model::*;
use crate::semantics::sim::{AtomId, Network, Simulator};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
enum Focus {
    /// It looks for keys, and tests what is about the whole model.
    Scout,
    /// It tests the lines that need no clock, and looks for events to follow.
    Key,
    /// An event has opened a window of `expect` or `forbid`. The first clock counts from it.
    Window { line: usize, values: Vec<Value> },
    /// An event with these values will come with no earlier one in its window. Those that would
    /// do are too old, up to the one that the first clock counts from, or else too recent, from
    /// the one that the second counts from.
    Earlier { line: usize, values: Vec<Value>, has_old: bool, has_recent: bool },
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
struct State {
    key: u32,
    /// `None` until the key has had an event.
    variables: Option<Vec<Value>>,
    focus: Focus,
}

/// The property cannot be judged here. Replaying the run will tell why.
struct RunError;

impl<E: std::fmt::Debug> From<E> for RunError {
    fn from(_: E) -> Self {
        Self
    }
}

/// An atom, its variable, and for its state the value that stands for each.
type Part = (AtomId, Option<usize>, Vec<Option<Value>>);

pub(super) struct Lines<'l> {
    /// With no assignment to a variable that nothing depends on.
    property: Property,
    hearing: Hearing<'l>,
    /// By probe.
    parts: Vec<Option<Part>>,
    states: IndexSet<State>,
    starts: IndexSet<u32>,
    is_triggered: Vec<bool>,
    reads_model: Vec<bool>,
    /// For each line, whether it reads a variable, and which fields of its first event are read later.
    reads: Vec<(bool, Vec<usize>)>,
    /// By line.
    duties: Vec<Duties>,
}

impl<'l> Lines<'l> {
    pub(super) fn new(
        property: &Property,
        fallible: &Fallible,
        hearing: Hearing<'l>,
        network: &Network,
    ) -> Self {
        let part = |probe: &Probe| {
            let Probe::Part(probe) = probe else { return None };
            let (atom, variable) = locate(network, probe)?;
            let states = network.atoms[atom].machine.states.iter();
            Some((
                atom,
                variable,
                states.map(|it| Datum::Text(it.name.text.clone()).value(&probe.ty)).collect(),
            ))
        };
        let reads = |line| {
            let (mut fields, expressions) = (Vec::new(), property.expressions(line));
            for (expr, _) in expressions.iter().filter(|(_, events)| events.len() > 1) {
                expr.walk(&mut |part| {
                    if let ExprKind::Read(Slot::Field { event: 0, field }) = part.kind {
                        fields.push(field as usize);
                    }
                });
            }
            (
                expressions
                    .iter()
                    .any(|(expr, _)| expr.reads(|slot| matches!(slot, Slot::Variable(_)))),
                fields,
            )
        };
        let probes = |line: &PropertyLine| matches!(&line.claim, Claim::Always(it) if it.reads(|slot| matches!(slot, Slot::Probe(_))));
        let mut lines = Self {
            property: super::relevance::sliced(property, fallible),
            hearing,
            parts: property.probes.iter().map(part).collect(),
            states: IndexSet::default(),
            starts: IndexSet::default(),
            is_triggered: vec![false; property.lines.len()],
            reads_model: property.lines.iter().map(probes).collect(),
            reads: (0..property.lines.len()).map(reads).collect(),
            duties: fallible.duties.clone(),
        };
        lines.add_start(0, if property.is_keyed() { Focus::Scout } else { Focus::Key });
        lines
    }

    fn initial(&self) -> Vec<Value> {
        self.property.variables.iter().map(|variable| variable.initial.clone()).collect()
    }

    fn add_start(&mut self, key: u32, focus: Focus) {
        let variables = (focus != Focus::Key || !self.property.is_keyed()).then(|| self.initial());
        self.starts.insert(self.states.insert_full(State { key, variables, focus }).0 as u32);
    }

    /// The values of a line's first event, but for those that make no difference.
    fn kept(&self, line: usize, heard: &Heard) -> Vec<Value> {
        let is_read = |position| self.reads[line].1.contains(&position);
        heard
            .values
            .iter()
            .enumerate()
            .map(|(at, value)| if is_read(at) { value.clone() } else { Value::Bool(false) })
            .collect()
    }

    /// Takes one event of the branch's key. `None` among the results is a failure.
    fn hear(
        &mut self,
        branch: Branch<State>,
        heard: &Heard,
        next: &mut Vec<Branch<Option<State>>>,
    ) -> Result<(), RunError> {
        let (before, first) =
            (branch.next.variables.clone().unwrap_or_else(|| self.initial()), next.len());
        // `opener` has the values of the line's first event, if that is not this one.
        let meets = |pattern: &Pattern, opener: Option<&[Value]>| {
            let read = |slot| match (slot, opener) {
                (Slot::Variable(variable), _) => before[variable.index()].clone(),
                (Slot::Field { event: 0, field }, Some(values)) => values[field as usize].clone(),
                (Slot::Field { field, .. }, _) => heard.values[field as usize].clone(),
                _ => unreachable!("a guard reads only variables and fields"),
            };
            let guard = pattern.guard.as_ref();
            if heard.event == Some(pattern.event) {
                guard.map_or(Ok(true), |it| it.holds(&read))
            } else {
                Ok(false)
            }
        };
        let focused = |focus| branch.with(Some(State { focus, ..branch.next.clone() }));
        let (same, failure) = (focused(branch.next.focus.clone()), branch.with(None));
        let (mut starts, instant) = (Vec::new(), Time::NANOSECOND);
        match &branch.next.focus {
            Focus::Scout => unreachable!("a scout has no key"),
            Focus::Key => {
                self.evaluate_fallible(heard, &before)?;
                next.push(same);
                for (line, PropertyLine { claim, .. }) in self.property.lines.iter().enumerate() {
                    match claim {
                        Claim::Never(pattern) if meets(pattern, None)? => {
                            next.push(failure.clone())
                        }
                        Claim::Expect { trigger, within, .. }
                        | Claim::Forbid { trigger, within, .. }
                            if meets(trigger, None)? =>
                        {
                            self.is_triggered[line] = true;
                            let opened =
                                focused(Focus::Window { line, values: self.kept(line, heard) });
                            let can_fail = within.last() < Time::NEVER
                                || matches!(claim, Claim::Forbid { .. });
                            next.extend(
                                can_fail.then_some(Branch { resets: [true, false], ..opened }),
                            );
                        }
                        Claim::RequireEarlier { trigger, .. } if meets(trigger, None)? => {
                            self.is_triggered[line] = true;
                            starts.push(Focus::Earlier {
                                line,
                                values: self.kept(line, heard),
                                has_old: false,
                                has_recent: false,
                            });
                        }
                        _ => {}
                    }
                }
            }
            Focus::Window { line, values } => {
                let (other, within, until) = match &self.property.lines[*line].claim {
                    Claim::Expect { response, within, .. } => (response, within, None),
                    Claim::Forbid { forbidden, within, until, .. } => {
                        (forbidden, within, Some(until))
                    }
                    _ => unreachable!("only these lines open windows"),
                };
                let mut last = within.last();
                if meets(other, Some(values))? {
                    next.extend(until.and_then(|_| failure.within(0, within.start, last)));
                    last = within.start - instant;
                }
                let is_lifted = until
                    .and_then(Option::as_ref)
                    .map_or(Ok(false), |until| meets(until, Some(values)))?;
                next.extend(same.within(0, Time::ZERO, last).filter(|_| !is_lifted));
            }
            &Focus::Earlier { line, ref values, has_old, has_recent } => {
                let Claim::RequireEarlier { trigger, earlier, within } =
                    &self.property.lines[line].claim
                else {
                    unreachable!("only this line looks back")
                };
                let while_recent = |it: Branch<_>| {
                    if has_recent {
                        it.within(1, Time::ZERO, within.start - instant)
                    } else {
                        Some(it)
                    }
                };
                if meets(trigger, None)? && self.kept(line, heard) == *values {
                    let failure = if has_old {
                        failure.within(0, within.last() + instant, Time::NEVER)
                    } else {
                        Some(failure)
                    };
                    next.extend(failure.and_then(while_recent));
                }
                if has_recent || !meets(earlier, Some(values))? {
                    next.extend(while_recent(same));
                } else {
                    let guess = |has_old, has_recent, clock: usize| {
                        let mut guess = focused(Focus::Earlier {
                            line,
                            values: values.clone(),
                            has_old,
                            has_recent,
                        });
                        guess.resets[clock] = true;
                        guess
                    };
                    next.extend((within.last() < Time::NEVER).then(|| guess(true, false, 0)));
                    next.extend((within.start > Time::ZERO).then(|| guess(has_old, true, 1)));
                }
            }
        }

        // A line that reads no variable is followed without them, or each of their values would
        // be searched again. The key's own follower has them all.
        let has_variables = |focus: &Focus| match *focus {
            Focus::Window { line, .. } | Focus::Earlier { line, .. } => self.reads[line].0,
            Focus::Scout | Focus::Key => true,
        };
        let mut after = before.clone();
        for PropertyLine { claim, .. } in &self.property.lines {
            if let Claim::On(pattern, body) = claim
                && has_variables(&branch.next.focus)
                && meets(pattern, None)?
            {
                rules::run(&self.property, body, &heard.values, &mut after)?;
            }
        }
        for state in next[first..].iter_mut().filter_map(|branch| branch.next.as_mut()) {
            state.variables =
                Some(if has_variables(&state.focus) { after.clone() } else { self.initial() });
        }

        if branch.next.focus == Focus::Key && !self.holds(&after, None, |_| true)? {
            next.push(branch.with(None));
        }
        starts.into_iter().for_each(|focus| self.add_start(heard.key, focus));
        Ok(())
    }

    /// Evaluates what the monitor would for this event, where that may be an error.
    fn evaluate_fallible(&self, heard: &Heard, variables: &[Value]) -> Result<(), RunError> {
        let read = crate::semantics::sim::reader(variables, &heard.values);
        let meets = |pattern: &Pattern| match &pattern.guard {
            _ if heard.event != Some(pattern.event) => Ok(false),
            Some(guard) => guard.holds(&read),
            None => Ok(true),
        };

        for (line, duties) in self.duties.iter().enumerate().filter(|(_, it)| !it.is_empty()) {
            let patterns = self.property.patterns(&self.property.lines[line].claim);
            for &position in &duties.patterns {
                meets(patterns[position])?;
            }
            if let Some(value) = self.property.sampled(line)
                && meets(patterns[0])?
            {
                value.eval(&read)?;
            }
        }
        Ok(())
    }

    /// Tests the `always` lines that read the model, or with no simulator those that do not.
    fn holds(
        &self,
        variables: &[Value],
        simulator: Option<&Simulator<'_>>,
        applies: impl Fn(usize) -> bool,
    ) -> Result<bool, RunError> {
        let is_unknown = std::cell::Cell::new(false);
        let read = |slot| {
            let part = |probe: u32| {
                let ((atom, variable, states), simulator) =
                    self.parts[probe as usize].as_ref().zip(simulator)?;
                let value = variable.map(|at| simulator.variables_of(*atom)[at].clone());
                value.or_else(|| states[simulator.state_of(*atom).index()].clone())
            };
            let value = match slot {
                Slot::Variable(variable) => Some(variables[variable.index()].clone()),
                Slot::Probe(probe) => part(probe),
                _ => None,
            };
            is_unknown.set(is_unknown.get() || value.is_none());
            value.unwrap_or(Value::Bool(false))
        };
        for (line, PropertyLine { claim, .. }) in self.property.lines.iter().enumerate() {
            let Claim::Always(condition) = claim else { continue };
            if self.reads_model[line] == simulator.is_some()
                && applies(line)
                && (!condition.holds(&read)? || is_unknown.get())
            {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn is_sound(&self, state: &State, simulator: &Simulator<'_>) -> Result<bool, RunError> {
        match (&state.focus, &state.variables) {
            _ if self.parts.is_empty() => Ok(true),
            (Focus::Scout, _) => self.holds(&[], Some(simulator), |line| !self.reads[line].0),
            (Focus::Key, Some(variables)) => self.holds(variables, Some(simulator), |_| true),
            _ => Ok(true),
        }
    }

    fn follow(
        &mut self,
        state: u32,
        run: &Run,
        simulator: &Simulator<'_>,
        found: &mut Vec<Branch>,
    ) -> Result<(), RunError> {
        let (mut own, &State { key, ref focus, .. }) =
            (Vec::<Rc<Heard>>::new(), &self.states[state as usize]);
        let is_scout = *focus == Focus::Scout;
        for (site, values) in run.messages() {
            match self.hearing.hear(site, values)? {
                Some(heard) if is_scout => self.add_start(heard.key, Focus::Key),
                heard => own.extend(heard.filter(|heard| heard.key == key)),
            }
        }
        if own.is_empty() {
            let is_sound = self.is_sound(&self.states[state as usize], simulator)?;
            found.extend(self.while_open(state, Branch::to(is_sound.then_some(state))));
            return Ok(());
        }
        let mut branches = vec![Branch::to(self.states[state as usize].clone())];
        for heard in own {
            let mut next = Vec::new();
            branches.drain(..).try_for_each(|branch| self.hear(branch, &heard, &mut next))?;
            for mut branch in next {
                match branch.next.take() {
                    Some(state) => branches.push(branch.with(state)),
                    None => found.push(branch.with(None)),
                }
            }
        }
        for branch in branches {
            let next = self
                .is_sound(&branch.next, simulator)?
                .then(|| self.states.insert_full(branch.next.clone()).0 as u32);
            found.push(branch.with(next));
        }
        Ok(())
    }

    /// A guess that can no longer come true is given up.
    fn while_open(&self, state: u32, branch: Branch) -> Option<Branch> {
        match (&self.states[state as usize].focus, self.window(state)) {
            (Focus::Window { .. }, Some(window)) => branch.within(0, Time::ZERO, window.last()),
            (Focus::Earlier { has_recent: true, .. }, Some(window)) => {
                branch.within(1, Time::ZERO, window.start - Time::NANOSECOND)
            }
            _ => Some(branch),
        }
    }

    fn window(&self, state: u32) -> Option<Window> {
        let (Focus::Window { line, .. } | Focus::Earlier { line, .. }) =
            self.states[state as usize].focus
        else {
            return None;
        };
        self.property.lines[line].claim.window()
    }
}

impl Claimant for Lines<'_> {
    fn clocks(&self) -> usize {
        let needs = |line: &PropertyLine| match line.claim.window() {
            Some(window)
                if matches!(line.claim, Claim::RequireEarlier { .. })
                    && window.start > Time::ZERO =>
            {
                2
            }
            window => usize::from(window.is_some_and(|window| window != Window::ALWAYS)),
        };
        self.property.lines.iter().map(needs).max().unwrap_or(0)
    }

    fn start(&self, position: usize) -> Option<u32> {
        self.starts.get_index(position).copied()
    }

    fn step(&mut self, state: u32, run: &Run, simulator: &Simulator<'_>, found: &mut Vec<Branch>) {
        if self.follow(state, run, simulator, found).is_err() {
            found.push(Branch::to(None));
        }
    }

    fn horizons(&self, state: u32) -> [Option<Time>; 2] {
        let Some(window) = self.window(state) else { return [None; 2] };
        let last = window.edges().last();
        match self.states[state as usize].focus {
            Focus::Earlier { has_old, has_recent, .. } => {
                [last.filter(|_| has_old), Some(window.start).filter(|_| has_recent)]
            }
            _ => [last, None],
        }
    }

    fn deadline(&self, state: u32) -> Option<Time> {
        let Focus::Window { line, .. } = self.states[state as usize].focus else { return None };
        match self.property.lines[line].claim {
            Claim::Expect { within, .. } => Some(within.last() + Time::NANOSECOND),
            _ => None,
        }
    }

    fn found(&self) -> Found {
        let mut found = Found::default();
        let undecided = self.duties.iter().position(|duties| duties.is_undecided);
        found.gap = undecided.map(|line| {
            let text = &self.property.lines[line].text;
            format!("a guard in `{text}` may have no value, which the search cannot rule out")
        });

        if !self.hearing.has_heard_any() && self.property.parts().next().is_none() {
            found.idle.push("the property is vacuous: no run has an event for it".into());
        }
        for (line, &is_triggered) in self.property.lines.iter().zip(&self.is_triggered) {
            let text = &line.text;
            match &line.claim {
                claim if claim.window().is_some() && !is_triggered => {
                    found.idle.push(format!("`{text}` is vacuous: no run triggers it"))
                }
                Claim::Expect { within, .. } if within.last() == Time::NEVER => found
                    .open
                    .push(format!("`{text}` has no deadline, so no run can fail it or prove it")),
                Claim::Sequence(_) => found
                    .open
                    .push(format!("`{text}` can only stay unresolved, so no run can fail it")),
                _ => {}
            }
        }
        found
    }
}
