//! The single faults that are seeded into a model. `docs/methods.md` lists their kinds.
//!
//! Where one of many outputs, variables or lines must be picked, the position of the line or state
//! picks it. That spreads the faults over the model, and gives the same mutants on every run.

use std::ops::Bound;

use super::change::{Change, EditedLine, as_implemented, time_constant};
use super::edits::{self, Edit};
use crate::analysis::explore::logic::binary;
use crate::base::{Span, Time, Window, limits, meter};
use crate::semantics::model::{EventId, Line, Machine, Operation, StateId, Statement};
use crate::semantics::sim::Network;

/// The most wrong states that one line is sent to.
const WRONG_TARGETS: usize = 7;

/// Each mutant is a copy of its machine and of the network. Together the copies should have about
/// this many lines, states and parts at most, but there may always be [`MIN_MUTANTS`].
const MAX_COPIED_SIZE: usize = 20_000_000;
const MIN_MUTANTS: usize = 100;

/// About how many mutants a line has, and how many an input that a state ignores has.
const MUTANTS_PER_LINE: usize = 16;
const MUTANTS_PER_IGNORED_INPUT: usize = 8;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Kind {
    Output,
    Target,
    Update,
    Guard,
    Window,
    Timeout,
    Sneak,
    LostLine,
    ExtraState,
}

/// One fault in one machine. Every part that is an instance of the machine has it.
pub(crate) struct Mutant<'m> {
    pub kind: Kind,
    pub description: String,
    pub span: Span,
    pub machine: &'m Machine,
    /// The mutant behaves as the spec does until this state receives `input`. Without an input,
    /// it does so until this state is entered.
    pub state: StateId,
    pub input: Option<EventId>,
    change: Change,
}

impl Mutant<'_> {
    /// The network with this fault.
    pub(crate) fn applied(&self, network: &Network) -> Network {
        let size = self.machine.states.len() + self.machine.lines().count();
        meter::spend(300 * size + 60 * network.atoms.len());
        for line in self.machine.lines() {
            meter::spend(100 * line.body.len());
        }

        let mut machine = as_implemented(self.machine);
        self.change.apply(&mut machine, self.state);
        network.with_machine(self.machine, machine)
    }
}

/// The mutants of a network.
pub(super) struct Seeded<'m> {
    pub mutants: Vec<Mutant<'m>>,
    /// Whether no line or state was skipped.
    pub is_all: bool,
}

/// The mutants of every machine in the network. A large model gets those of evenly spaced lines and
/// ignored inputs.
pub(super) fn seed(network: &Network, resolution: Time) -> Seeded<'_> {
    let machines = network.machines();
    let size: usize =
        machines.iter().map(|machine| machine.lines().count() + machine.states.len()).sum();
    let copy_size = (size + network.atoms.len()).max(1);
    let max_mutants = (MAX_COPIED_SIZE / copy_size).clamp(MIN_MUTANTS, limits::MUTANTS);
    let line_stride = (size * MUTANTS_PER_LINE).div_ceil(max_mutants).max(1);

    let mut mutants = Vec::new();
    let mut is_all = true;
    for machine in machines {
        let mut seeder = Seeder::new(network, machine, resolution, &mut mutants);
        for line in machine.lines().step_by(line_stride) {
            seeder.seed_line(line);
        }

        // This stride is at least that of the lines, so it is 1 only if nothing is skipped.
        let pairs = machine.states.len() * machine.interface.inputs.len();
        let stride = (pairs * MUTANTS_PER_IGNORED_INPUT).div_ceil(max_mutants).max(line_stride);
        is_all &= stride == 1;

        let sites = machine
            .state_ids()
            .flat_map(|state| triggers(machine).map(move |input| (state, input)));
        for (state, input) in sites.step_by(stride) {
            seeder.seed_sneak_paths(state, input);
        }
    }
    Seeded { mutants, is_all }
}

/// What a state can react to: each input, and then `None` for the passing of time.
pub(super) fn triggers(machine: &Machine) -> impl Iterator<Item = Option<EventId>> + use<> {
    let inputs = (0..machine.interface.inputs.len()).map(EventId::new);
    inputs.map(Some).chain([None])
}

/// Where a fault is. The fields are those of a [`Mutant`].
#[derive(Clone, Copy)]
struct Site {
    state: StateId,
    input: Option<EventId>,
    span: Span,
}

impl Site {
    fn of(line: Line<'_>) -> Self {
        Self { state: line.id.state(), input: line.input, span: line.span }
    }
}

/// Adds the mutants of one machine to a list.
pub(super) struct Seeder<'s, 'm> {
    machine: &'m Machine,
    /// The step by which a time is made wrong.
    resolution: Time,
    /// When a fault strikes that should never come. It is half of the wait that tests use where
    /// nothing is due, so that they can see it.
    stray_delay: Time,
    mutants: &'s mut Vec<Mutant<'m>>,
}

impl<'s, 'm> Seeder<'s, 'm> {
    pub(super) fn new(
        network: &Network,
        machine: &'m Machine,
        resolution: Time,
        mutants: &'s mut Vec<Mutant<'m>>,
    ) -> Self {
        let stray_delay = Time::from_nanos(network.long_wait().nanos() / 2);
        Self { machine, resolution, stray_delay, mutants }
    }

    fn add(&mut self, kind: Kind, description: String, site: Site, change: Change) {
        let Site { state, input, span } = site;
        let machine = self.machine;
        self.mutants.push(Mutant { kind, description, span, machine, state, input, change });
    }

    /// Adds a mutant that has `wrong` in place of `line`.
    fn replace(&mut self, line: Line<'_>, kind: Kind, description: String, wrong: EditedLine) {
        self.add(kind, description, Site::of(line), Change::replacing(line.id, wrong));
    }

    /// A few evenly spaced states other than `own`.
    fn other_states(&self, own: StateId) -> impl Iterator<Item = StateId> + use<> {
        let count = self.machine.states.len();
        let offsets = (1..count).step_by(count.div_ceil(WRONG_TARGETS));
        offsets.map(move |offset| StateId::new((own.index() + offset) % count))
    }

    /// Adds every mutant of one line.
    pub(super) fn seed_line(&mut self, line: Line<'_>) {
        let written = EditedLine::of(self.machine, line);
        self.seed_targets(line, &written);
        self.seed_bodies(line, &written);
        self.seed_guards(line, &written);
        self.seed_windows(line, &written);
        self.seed_delays(line, &written);

        let description = "the line is lost".to_owned();
        self.add(Kind::LostLine, description, Site::of(line), Change::removing(line.id));
        self.seed_extra_state(line, written);
    }

    fn seed_targets(&mut self, line: Line<'_>, written: &EditedLine) {
        let machine = self.machine;
        let source = line.id.state();
        let leading_to = |target| EditedLine { target, ..written.clone() };

        for other in self.other_states(line.target.unwrap_or(source)) {
            let description = format!("goes to `{}`", machine.states[other].name);
            self.replace(line, Kind::Target, description, leading_to(Some(other)));
        }

        if line.target.is_none() {
            let description = "enters the state afresh instead of staying".to_owned();
            self.replace(line, Kind::Target, description, leading_to(Some(source)));
        } else if line.input.is_some() && machine.is_timed() {
            let description = "stays, and leaves the clock running".to_owned();
            self.replace(line, Kind::Target, description, leading_to(None));
        }
    }

    fn seed_bodies(&mut self, line: Line<'_>, written: &EditedLine) {
        let machine = self.machine;
        let with_body = |body| EditedLine { body, ..written.clone() };

        let mut bodies = edits::bodies(machine, &written.body, self.resolution);
        bodies.extend(edits::stray_writes(machine, &line));
        for Edit { kind, description, wrong } in bodies {
            self.replace(line, kind, description, with_body(wrong));
        }

        // A line that has outputs gets its faults in those instead.
        let mut statements = written.body.iter().flat_map(Statement::flattened);
        if let Some(emission) = edits::emission(machine, machine.rank(line.id), line.span)
            && statements.all(|statement| statement.output().is_none())
        {
            let mut body = written.body.clone();
            body.push(emission.statement);
            let description = format!("also emits `{}`", emission.name);
            self.replace(line, Kind::Output, description, with_body(body));
        }
    }

    fn seed_guards(&mut self, line: Line<'_>, written: &EditedLine) {
        let Some(guard) = &written.guard else { return };
        for Edit { kind, description, wrong } in edits::guards(guard, self.resolution) {
            let wrong = EditedLine { guard: Some(wrong), ..written.clone() };
            self.replace(line, kind, format!("the guard {description}"), wrong);
        }
    }

    fn seed_windows(&mut self, line: Line<'_>, written: &EditedLine) {
        let with_window = |window| EditedLine { window, ..written.clone() };
        for Edit { kind, description, wrong } in edits::windows(written.window, self.resolution) {
            self.replace(line, kind, description, with_window(wrong));
        }

        // A window that closes and should not. In a state with a timeout, the last moment before
        // that timeout is tried anyway.
        let never_times_out = self.machine.states[line.id.state()].timeouts.is_empty();
        if never_times_out && self.machine.is_timed() && written.window.end == Bound::Unbounded {
            let end = written.window.start + self.stray_delay;
            let window = Window { end: Bound::Included(end), ..written.window };
            let description = format!("the window closes after {end}");
            self.replace(line, Kind::Window, description, with_window(window));
        }
    }

    /// Adds the mutants in which a timeout comes early, late, or after twice its delay.
    fn seed_delays(&mut self, line: Line<'_>, written: &EditedLine) {
        if line.input.is_some() || !self.machine.is_timed() {
            return;
        }

        let resolution = self.resolution;
        let delay = || written.delay.clone();
        let step = time_constant(resolution, line.span);
        let zero = time_constant(Time::ZERO, line.span);
        // A delay must not be negative, so the early one stops at zero.
        let early =
            binary(Operation::Max, binary(Operation::Subtract, delay(), step.clone()), zero);
        let late = binary(Operation::Add, delay(), step);
        let doubled = binary(Operation::Add, delay(), delay());

        for (how, delay) in [
            (format!("comes {resolution} early"), early),
            (format!("comes {resolution} late"), late),
            ("takes twice as long".to_owned(), doubled),
        ] {
            // Constants are folded, so a delay of zero is unchanged when it is early or doubled.
            if delay != written.delay {
                let wrong = EditedLine { delay, ..written.clone() };
                self.replace(line, Kind::Timeout, format!("the timeout {how}"), wrong);
            }
        }
    }

    /// Adds the mutant in which the line leads to a copy of its target that lacks one line.
    fn seed_extra_state(&mut self, line: Line<'_>, written: EditedLine) {
        let machine = self.machine;
        let Some(target) = line.target else { return };
        let target_lines: Vec<Line<'_>> = machine.lines_of(target).collect();
        if target_lines.is_empty() {
            return;
        }

        let turn = line.id.state().index() + machine.rank(line.id);
        let lost = target_lines[turn % target_lines.len()];
        let lacking = match lost.input {
            Some(input) => format!("a line for `{}`", machine.interface.inputs[input].name),
            None => "a timeout".to_owned(),
        };
        let description =
            format!("goes to a copy of `{}` that lacks {lacking}", machine.states[target].name);

        let in_copy = Some(Box::new(Change::removing(lost.id)));
        let change = Change { in_copy, ..Change::replacing(line.id, written) };
        self.add(Kind::ExtraState, description, Site::of(line), change);
    }

    /// Adds the mutants that react to an input which the state should ignore. Without an input,
    /// they time out where the state should wait for ever.
    pub(super) fn seed_sneak_paths(&mut self, state: StateId, input: Option<EventId>) {
        let machine = self.machine;
        if !has_room_for_sneak_path(machine, state, input) {
            return;
        }

        let span = machine.states[state].name.span;
        // This line does nothing. Each mutant adds a copy of it that has one effect.
        let idle = EditedLine {
            input,
            guard: None,
            window: Window::ALWAYS,
            delay: time_constant(self.stray_delay, span),
            target: None,
            body: Vec::new(),
            span,
        };
        let leading_to = |target| EditedLine { target: Some(target), ..idle.clone() };

        let mut effects = Vec::new();
        for other in self.other_states(state) {
            effects.push((format!("leads to `{}`", machine.states[other].name), leading_to(other)));
        }
        if input.is_some() && machine.is_timed() {
            effects.push(("restarts the clock".to_owned(), leading_to(state)));
        }
        if let Some(emission) = edits::emission(machine, state.index(), span) {
            let line = EditedLine { body: vec![emission.statement], ..idle.clone() };
            effects.push((format!("emits `{}`", emission.name), line));
        }

        let cause = match input {
            Some(input) => format!("an ignored `{}`", machine.interface.inputs[input].name),
            None => "a timeout that should not be there".to_owned(),
        };
        let site = Site { state, input, span };
        for (effect, line) in effects {
            self.add(Kind::Sneak, format!("{cause} {effect}"), site, Change::adding(line));
        }
    }
}

/// Whether the state may ever ignore the input. Without an input, whether it waits for ever in a
/// machine that has time.
fn has_room_for_sneak_path(machine: &Machine, state: StateId, input: Option<EventId>) -> bool {
    let state = &machine.states[state];
    let Some(input) = input else { return state.timeouts.is_empty() && machine.is_timed() };

    let reactions = &state.reactions[state.reactions_to(input)];
    let is_always_taken =
        reactions.iter().any(|line| line.guard.is_none() && line.window == Window::ALWAYS);
    !is_always_taken && !machine.forbids_others
}
