//! A property as an automaton that accepts the runs which fail one of its lines.
//!
//! # Method
//!
//! A monitor may have any number of keys and of open windows, which no fixed number of clocks could
//! follow. But if a run fails a property, it fails one line, for one key, because of one event. So
//! the automaton guesses those three and follows only them, with at most two clocks. The search
//! tries every guess. A [`State`] has the key, its variables, and a [`Focus`] for the rest.
//!
//! # Why no failure is missed
//!
//! Keys are checked separately, and each has its own variables. So a state that reads just the
//! events of its key sees all that the monitor sees for that key, in the same order. It takes an
//! event in the monitor's three steps: patterns are matched against the variables from before the
//! event, then the `on` bodies run, and then the `always` lines are tested.
//!
//! Take a run, and its first failure. Which state accepts it depends on the line:
//!
//! | Line | Accepted by |
//! |---|---|
//! | `never`, `always` | The [`Focus::Key`] state of the key, which goes on past every event. |
//! | `always` that reads the model and no variable | The [`Focus::Scout`] too, so that it is tested before any key exists. |
//! | `expect`, `forbid` | The [`Focus::Window`] state that the key's state branches into at the trigger whose window is violated. |
//! | `require earlier` | The [`Focus::Earlier`] state with the values of the trigger that fails. |
//!
//! [`windows`](super::windows) has the argument for the last two. The other lines cannot fail
//! during a run, and the answer names those that it leaves out.
//!
//! A key, and the values for `require earlier`, must be guessed at the start of the run. They are
//! not known then, so starts are added as they are found. The scout follows every run and adds a
//! start for each key in it. Each key's state follows every run too, and adds a start for each
//! trigger of a `require earlier`. So the start that a failing run needs is found on that very run.
//!
//! An error of the monitor counts as a failure. [`definedness`](super::definedness) says which
//! expressions may be errors, and the key's state evaluates those.
//!
//! # What is forgotten
//!
//! A state keeps only what can still change its verdict, or the search would seldom end:
//!
//! - Variables that nothing depends on are never assigned ([`relevance::sliced`]).
//! - A state that follows a line which reads no variable keeps none.
//! - Of a trigger, only the fields that a later guard of its line reads are kept.

use std::rc::Rc;

use super::always::AlwaysLines;
use super::automaton::{Caveats, FailureAutomaton};
use super::definedness::{Duties, Fallible};
use super::relevance;
use super::windows::{LookBack, Move, OpenWindow, Trigger};
use crate::analysis::explore::Run;
use crate::analysis::explore::observer::{Branch, Horizons, Next, OBSERVER_CLOCKS, ObserverState};
use crate::base::{IndexSet, Time, Window};
use crate::runtime::monitor::messages::{MessageReader, ReadMessage};
use crate::runtime::monitor::property::rules;
use crate::semantics::model::{Claim, EvalError, Pattern, Property, PropertyLine, Slot, Value};
use crate::semantics::sim::{Network, Simulator, reader};

/// What a state is looking out for.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Focus {
    /// It belongs to no key. It finds the keys, and tests the lines that are about the model alone.
    Scout,
    /// It tests the lines that need no clock, and finds the triggers of those that do.
    Key,
    /// It has guessed that one window of an `expect` or a `forbid` will be violated.
    Window(OpenWindow),
    /// It has guessed that a trigger of a `require earlier` will come and fail.
    Earlier(LookBack),
}

impl Focus {
    /// The one line that it follows, if it has guessed one.
    fn line(&self) -> Option<usize> {
        match self {
            Self::Scout | Self::Key => None,
            Self::Window(window) => Some(window.trigger.line),
            Self::Earlier(look_back) => Some(look_back.trigger.line),
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
struct State {
    key: u32,
    /// `None` in the state of a key that has had no event, and so does not exist yet.
    variables: Option<Vec<Value>>,
    focus: Focus,
}

/// The monitor would stop with an error here. Replaying the run will tell which.
pub(super) struct MonitorError;

impl<E: std::fmt::Debug> From<E> for MonitorError {
    fn from(_: E) -> Self {
        Self
    }
}

/// An event of the key that is followed, with the key's variables from just before it.
pub(super) struct EventInState<'o> {
    pub message: &'o ReadMessage,
    variables: &'o [Value],
}

impl EventInState<'_> {
    /// Whether it matches a pattern whose guard reads no other event.
    pub(super) fn matches(&self, pattern: &Pattern) -> Result<bool, EvalError> {
        self.matches_with(pattern, &self.message.values)
    }

    /// Whether it matches a pattern of a line whose first event has `first_values`.
    pub(super) fn matches_with(
        &self,
        pattern: &Pattern,
        first_values: &[Value],
    ) -> Result<bool, EvalError> {
        if self.message.event != Some(pattern.event) {
            return Ok(false);
        }
        let Some(guard) = &pattern.guard else { return Ok(true) };

        guard.holds(&|slot| match slot {
            Slot::Variable(variable) => self.variables[variable.index()].clone(),
            Slot::Field { event: 0, field } => first_values[field as usize].clone(),
            Slot::Field { field, .. } => self.message.values[field as usize].clone(),
            _ => unreachable!("a guard reads only variables and fields"),
        })
    }
}

/// What one line reads, and so what a state that follows it must keep.
pub(super) struct Reads {
    pub variables: bool,
    /// The fields of its first event that the guard of another of its events reads.
    trigger_fields: Vec<usize>,
}

impl Reads {
    fn of(property: &Property, line: usize) -> Self {
        let expressions = property.expressions(line);

        let mut trigger_fields = Vec::new();
        for (expr, _) in expressions.iter().filter(|(_, events)| events.len() > 1) {
            expr.walk(&mut |part| {
                if let Some(Slot::Field { event: 0, field }) = part.slot() {
                    trigger_fields.push(field as usize);
                }
            });
        }

        let is_variable = |slot| matches!(slot, Slot::Variable(_));
        let variables = expressions.iter().any(|(expr, _)| expr.reads(is_variable));
        Self { variables, trigger_fields }
    }

    /// The values of a trigger, with one placeholder for all those that make no difference.
    pub(super) fn kept_values(&self, trigger: &ReadMessage) -> Vec<Value> {
        let keep = |(field, value): (usize, &Value)| {
            if self.trigger_fields.contains(&field) { value.clone() } else { Value::Bool(false) }
        };
        trigger.values.iter().enumerate().map(keep).collect()
    }
}

pub(super) struct PropertyAutomaton<'h> {
    /// The property without the assignments that nothing depends on.
    property: Property,
    message_reader: MessageReader<'h>,
    always: AlwaysLines,
    /// An [`ObserverState`] is a position in this.
    states: IndexSet<State>,
    starts: IndexSet<ObserverState>,
    /// By line, as are `duties` and `is_triggered`.
    reads: Vec<Reads>,
    duties: Vec<Duties>,
    /// Whether a trigger of the line has occurred in any run so far.
    is_triggered: Vec<bool>,
}

impl<'h> PropertyAutomaton<'h> {
    pub(super) fn new(
        property: &Property,
        fallible: &Fallible,
        message_reader: MessageReader<'h>,
        network: &Network,
    ) -> Self {
        let mut automaton = Self {
            property: relevance::sliced(property, fallible),
            message_reader,
            always: AlwaysLines::new(property, network),
            states: IndexSet::default(),
            starts: IndexSet::default(),
            reads: (0..property.lines.len()).map(|line| Reads::of(property, line)).collect(),
            duties: fallible.duties.clone(),
            is_triggered: vec![false; property.lines.len()],
        };

        // Without `by`, every event has key 0, so there are no keys to find.
        let focus = if property.is_keyed() { Focus::Scout } else { Focus::Key };
        automaton.add_start(0, focus);
        automaton
    }

    fn initial_variables(&self) -> Vec<Value> {
        self.property.variables.iter().map(|variable| variable.initial.clone()).collect()
    }

    fn claim(&self, line: usize) -> &Claim {
        &self.property.lines[line].claim
    }

    fn intern(&mut self, state: State) -> ObserverState {
        let (position, _) = self.states.insert_full(state);
        ObserverState::new(position)
    }

    fn add_start(&mut self, key: u32, focus: Focus) {
        // A key exists from its first event, but the one key of a property without `by` always
        // does.
        let is_unborn = focus == Focus::Key && self.property.is_keyed();
        let variables = if is_unborn { None } else { Some(self.initial_variables()) };

        let start = self.intern(State { key, variables, focus });
        self.starts.insert(start);
    }

    /// Adds every way to go on from `state` after one edge of the model.
    fn read_edge(
        &mut self,
        state: ObserverState,
        run: &Run,
        simulator: &Simulator<'_>,
        branches: &mut Vec<Branch>,
    ) -> Result<(), MonitorError> {
        let events = self.own_events(state, run)?;

        // Most edges have no event for the key. The model may still have moved, and time passed.
        if events.is_empty() {
            let current = &self.states[state.index()];
            let holds = self.holds_when_settled(current, simulator)?;
            let next = if holds { Next::State(state) } else { Next::Accept };
            if let Some(branch) = self.while_guess_is_open(&current.focus, Branch::to(next)) {
                branches.push(branch);
            }
            return Ok(());
        }

        // The events of an edge all come at one instant. Each may split every branch so far.
        let mut live = vec![Branch::to(self.states[state.index()].clone())];
        for message in events {
            let mut successors = Vec::new();
            for branch in live.drain(..) {
                self.read_event(branch, &message, &mut successors)?;
            }

            for Branch { next, bounds, resets } in successors {
                match next {
                    Next::State(state) => live.push(Branch { next: state, bounds, resets }),
                    Next::Accept => branches.push(Branch { next: Next::Accept, bounds, resets }),
                }
            }
        }

        // Only now has the model settled, so only now may it be looked at.
        for branch in live {
            let holds = self.holds_when_settled(&branch.next, simulator)?;
            let next =
                if holds { Next::State(self.intern(branch.next.clone())) } else { Next::Accept };
            branches.push(branch.with(next));
        }
        Ok(())
    }

    /// The events of a run that have the state's key. A scout has none, and adds a start for the
    /// key of each event instead.
    fn own_events(
        &mut self,
        state: ObserverState,
        run: &Run,
    ) -> Result<Vec<Rc<ReadMessage>>, MonitorError> {
        let current = &self.states[state.index()];
        let key = current.key;
        let is_scout = current.focus == Focus::Scout;

        let mut events = Vec::new();
        for (site, values) in run.messages() {
            let Some(message) = self.message_reader.read(site, values)? else { continue };
            if is_scout {
                self.add_start(message.key, Focus::Key);
            } else if message.key == key {
                events.push(message);
            }
        }
        Ok(events)
    }

    /// Adds every way to go on from a branch after one event of its key.
    fn read_event(
        &mut self,
        branch: Branch<State>,
        message: &ReadMessage,
        successors: &mut Vec<Branch<Next<State>>>,
    ) -> Result<(), MonitorError> {
        let clocks = branch.with(());
        let State { key, variables, focus } = branch.next;
        let before = variables.unwrap_or_else(|| self.initial_variables());
        let event = EventInState { message, variables: &before };

        // First the patterns are matched.
        let mut moves = Vec::new();
        let mut new_starts = Vec::new();
        match &focus {
            Focus::Scout => unreachable!("a scout has no key"),
            Focus::Key => {
                self.evaluate_fallible(&event)?;
                self.match_triggers(&event, clocks, &mut moves, &mut new_starts)?;
            }
            Focus::Window(window) => {
                window.read(self.claim(window.trigger.line), &event, clocks, &mut moves)?;
            }
            Focus::Earlier(look_back) => {
                let line = look_back.trigger.line;
                look_back.read(self.claim(line), &self.reads[line], &event, clocks, &mut moves)?;
            }
        }

        // Then the bodies run.
        let mut after = before.clone();
        if self.keeps_variables(&focus) {
            self.run_bodies(&event, &mut after)?;
        }
        for Branch { next, bounds, resets } in moves {
            let next = match next {
                Next::State(focus) => Next::State(self.state_with(key, focus, &after)),
                Next::Accept => Next::Accept,
            };
            successors.push(Branch { next, bounds, resets });
        }

        // Last, the `always` lines are tested. One state for each key is enough to do that.
        if focus == Focus::Key && !self.always.hold_after_event(&self.property, &after)? {
            successors.push(clocks.with(Next::Accept));
        }

        for look_back in new_starts {
            self.add_start(key, Focus::Earlier(look_back));
        }
        Ok(())
    }

    /// The moves of a key's own state: it goes on, fails, or picks a trigger to follow.
    fn match_triggers(
        &mut self,
        event: &EventInState<'_>,
        clocks: Branch<()>,
        moves: &mut Vec<Move>,
        new_starts: &mut Vec<LookBack>,
    ) -> Result<(), EvalError> {
        // This is the guess that the failure is still to come.
        moves.push(clocks.with(Next::State(Focus::Key)));

        for (line, PropertyLine { claim, .. }) in self.property.lines.iter().enumerate() {
            let kept = || Trigger { line, values: self.reads[line].kept_values(event.message) };

            match claim {
                Claim::Never(pattern) if event.matches(pattern)? => {
                    moves.push(clocks.with(Next::Accept));
                }
                Claim::Expect { trigger, within, .. } | Claim::Forbid { trigger, within, .. }
                    if event.matches(trigger)? =>
                {
                    self.is_triggered[line] = true;

                    // An `expect` with no deadline can be left waiting, but never fails.
                    let is_forbid = matches!(claim, Claim::Forbid { .. });
                    if is_forbid || within.last() < Time::NEVER {
                        moves.push(OpenWindow::open(kept(), clocks));
                    }
                }
                Claim::RequireEarlier { trigger, .. } if event.matches(trigger)? => {
                    // Whether it fails depends on the past, which this state has not kept. A new
                    // start goes through the run again, on the lookout for these values.
                    self.is_triggered[line] = true;
                    new_starts.push(LookBack::new(kept()));
                }
                _ => {}
            }
        }
        Ok(())
    }

    /// Evaluates what the monitor would for this event, where that may be an error. The values do
    /// not matter.
    fn evaluate_fallible(&self, event: &EventInState<'_>) -> Result<(), EvalError> {
        for (line, duties) in self.duties.iter().enumerate() {
            if duties.is_empty() {
                continue;
            }

            let patterns = self.property.patterns(self.claim(line));
            for &position in &duties.patterns {
                event.matches(patterns[position])?;
            }

            if let Some(sample) = self.property.sampled(line)
                && event.matches(patterns[0])?
            {
                sample.eval(&reader(event.variables, &event.message.values))?;
            }
        }
        Ok(())
    }

    /// Runs the body of each `on` line that the event matches. The guards do not see what the
    /// bodies assign.
    fn run_bodies(
        &self,
        event: &EventInState<'_>,
        variables: &mut [Value],
    ) -> Result<(), MonitorError> {
        for line in &self.property.lines {
            if let Claim::On(pattern, body) = &line.claim
                && event.matches(pattern)?
            {
                rules::run(&self.property, body, &event.message.values, variables)?;
            }
        }
        Ok(())
    }

    /// A line that reads no variable is followed without them, or it would be searched again for
    /// each of their values. No error in a body is missed, since the key's own state runs them all.
    fn keeps_variables(&self, focus: &Focus) -> bool {
        focus.line().is_none_or(|line| self.reads[line].variables)
    }

    fn state_with(&self, key: u32, focus: Focus, variables: &[Value]) -> State {
        let kept = if self.keeps_variables(&focus) {
            variables.to_vec()
        } else {
            self.initial_variables()
        };
        State { key, variables: Some(kept), focus }
    }

    /// Whether the `always` lines that read the model hold, of those that this state must test.
    fn holds_when_settled(
        &self,
        state: &State,
        simulator: &Simulator<'_>,
    ) -> Result<bool, EvalError> {
        if self.property.probes.is_empty() {
            return Ok(true);
        }

        match (&state.focus, &state.variables) {
            (Focus::Scout, _) => {
                let needs_no_key = |line: usize| !self.reads[line].variables;
                self.always.hold_when_settled(&self.property, &[], simulator, needs_no_key)
            }
            (Focus::Key, Some(variables)) => {
                self.always.hold_when_settled(&self.property, variables, simulator, |_| true)
            }
            (Focus::Key, None) | (Focus::Window(_) | Focus::Earlier(_), _) => Ok(true),
        }
    }

    /// The window of a line that a state follows.
    fn window(&self, trigger: &Trigger) -> Window {
        self.claim(trigger.line).window().expect("only a line with a window is followed")
    }

    /// The part of a branch in which the state's guess can still come true. Dropping the rest only
    /// saves work.
    fn while_guess_is_open(&self, focus: &Focus, branch: Branch) -> Option<Branch> {
        match focus {
            Focus::Scout | Focus::Key => Some(branch),
            Focus::Window(open) => OpenWindow::while_open(self.window(&open.trigger), branch),
            Focus::Earlier(look_back) => {
                look_back.while_recent(self.window(&look_back.trigger), branch)
            }
        }
    }
}

/// How many clocks it takes to follow a line. A bound on any other clock is ignored, which is right
/// only because no such bound excludes any time.
fn clocks_for(claim: &Claim) -> usize {
    match claim.window() {
        // Only the order of the events matters.
        None | Some(Window::ALWAYS) => 0,
        // An earlier event can be too recent only if the window opens later than 0.
        Some(window)
            if matches!(claim, Claim::RequireEarlier { .. }) && window.start > Time::ZERO =>
        {
            2
        }
        Some(_) => 1,
    }
}

impl FailureAutomaton for PropertyAutomaton<'_> {
    /// A state follows one line, so the lines share their clocks.
    fn clocks(&self) -> usize {
        self.property.lines.iter().map(|line| clocks_for(&line.claim)).max().unwrap_or(0)
    }

    fn start(&self, position: usize) -> Option<ObserverState> {
        self.starts.get_index(position).copied()
    }

    fn step(
        &mut self,
        state: ObserverState,
        run: &Run,
        simulator: &Simulator<'_>,
        branches: &mut Vec<Branch>,
    ) {
        if let Err(MonitorError) = self.read_edge(state, run, simulator, branches) {
            branches.push(Branch::to(Next::Accept));
        }
    }

    fn horizons(&self, state: ObserverState) -> Horizons {
        match &self.states[state.index()].focus {
            Focus::Scout | Focus::Key => [None; OBSERVER_CLOCKS],
            Focus::Window(open) => OpenWindow::horizons(self.window(&open.trigger)),
            Focus::Earlier(look_back) => look_back.horizons(self.window(&look_back.trigger)),
        }
    }

    fn deadline(&self, state: ObserverState) -> Option<Time> {
        let Focus::Window(open) = &self.states[state.index()].focus else { return None };
        OpenWindow::deadline(self.claim(open.trigger.line))
    }

    fn caveats(&self) -> Caveats {
        let mut caveats = Caveats::default();

        if let Some(line) = self.duties.iter().position(|duties| duties.is_undecided) {
            let text = &self.property.lines[line].text;
            caveats.gap = Some(format!(
                "a guard in `{text}` may have no value, which the search cannot rule out"
            ));
        }

        // A property that looks into the model is tested even if it has no event.
        if !self.message_reader.has_read_any() && self.property.parts().next().is_none() {
            caveats.vacuous.push("the property is vacuous: no run has an event for it".into());
        }

        for (line, &is_triggered) in self.property.lines.iter().zip(&self.is_triggered) {
            let text = &line.text;
            match &line.claim {
                claim if claim.window().is_some() && !is_triggered => {
                    caveats.vacuous.push(format!("`{text}` is vacuous: no run triggers it"));
                }
                Claim::Expect { within, .. } if within.last() == Time::NEVER => {
                    let note =
                        format!("`{text}` has no deadline, so no run can fail it or prove it");
                    caveats.unresolvable.push(note);
                }
                Claim::Sequence(_) => {
                    let note = format!("`{text}` can only stay unresolved, so no run can fail it");
                    caveats.unresolvable.push(note);
                }
                _ => {}
            }
        }
        caveats
    }
}
