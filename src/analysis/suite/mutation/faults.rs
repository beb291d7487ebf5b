//! The single faults that are seeded.

use std::ops::Bound;

use super::change::{Change, Draft, as_implemented, time};
use crate::analysis::explore::logic::binary;
use crate::base::{Span, Time, Window, limits, meter};
use crate::semantics::model::*;
use crate::semantics::sim::Network;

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

impl Kind {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Output => "output",
            Self::Target => "target",
            Self::Update => "update",
            Self::Guard => "guard",
            Self::Window => "window",
            Self::Timeout => "timeout",
            Self::Sneak => "sneak",
            Self::LostLine => "lost-line",
            Self::ExtraState => "extra-state",
        }
    }
}

pub(crate) struct Mutant<'m> {
    pub kind: Kind,
    pub description: String,
    pub span: Span,
    pub machine: &'m Machine,
    /// It behaves as the spec does until this state gets this input, or with none is entered.
    pub state: StateId,
    pub input: Option<EventId>,
    change: Change,
}

/// Other states that one line is sent to.
const TARGETS: usize = 6;

/// The mutants of every machine in the network, and whether they are all. A large model gets
/// those of evenly spaced lines.
pub(super) fn mutants(network: &Network, resolution: Time) -> (Vec<Mutant<'_>>, bool) {
    let machines = network.machines();
    let size: usize =
        machines.iter().map(|machine| machine.lines().count() + machine.states.len()).sum();
    // Each mutant is a copy of its machine and the network.
    let most = (20_000_000 / (size + network.atoms.len()).max(1)).clamp(100, limits::MUTANTS);
    let (stride, mut found) = ((size * 16).div_ceil(most).max(1), Vec::new());
    let mut is_all = true;
    for machine in machines {
        let mut seeder =
            Seeder { machine, resolution, patience: network.patience(), found: &mut found };
        machine.lines().step_by(stride).for_each(|line| seeder.of_line(line));
        let sites = machine.state_ids().flat_map(|state| {
            (0..machine.interface.inputs.len())
                .map(EventId::new)
                .map(Some)
                .chain([None])
                .map(move |input| (state, input))
        });
        let spacing =
            (machine.states.len() * machine.interface.inputs.len() * 8).div_ceil(most).max(stride);
        is_all &= spacing == 1;
        sites.step_by(spacing).for_each(|(state, input)| seeder.sneaks(state, input));
    }
    (found, is_all)
}

/// The mutants of the line at `span`, or of what the state named there ignores.
pub(crate) fn mutants_at(network: &Network, span: Span, resolution: Time) -> Vec<Mutant<'_>> {
    let mut found = Vec::new();
    for machine in network.machines() {
        let mut seeder =
            Seeder { machine, resolution, patience: network.patience(), found: &mut found };
        machine.lines().filter(|line| line.span == span).for_each(|line| seeder.of_line(line));
        for state in machine.state_ids().filter(|&state| machine.states[state].name.span == span) {
            (0..machine.interface.inputs.len())
                .map(EventId::new)
                .map(Some)
                .chain([None])
                .for_each(|input| seeder.sneaks(state, input));
        }
    }
    found
}

impl Mutant<'_> {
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

pub(super) struct Seeder<'s, 'm> {
    pub machine: &'m Machine,
    pub resolution: Time,
    patience: Time,
    found: &'s mut Vec<Mutant<'m>>,
}

impl Seeder<'_, '_> {
    fn add(
        &mut self,
        kind: Kind,
        description: String,
        (state, input, span): (StateId, Option<EventId>, Span),
        change: Change,
    ) {
        self.found.push(Mutant {
            kind,
            description,
            span,
            machine: self.machine,
            state,
            input,
            change,
        });
    }

    fn other_states(&self, own: StateId) -> impl Iterator<Item = StateId> + use<> {
        let count = self.machine.states.len();
        let steps = (1..count).step_by(count.div_ceil(TARGETS + 1));
        steps.map(move |step| StateId::new((own.index() + step) % count))
    }

    fn of_line(&mut self, line: Line<'_>) {
        let (machine, own) = (self.machine, Draft::of(self.machine, line));
        let mut drafts: Vec<(Kind, String, Draft)> = Vec::new();
        drafts.extend(self.other_states(line.target.unwrap_or(line.id.state())).map(|other| {
            (
                Kind::Target,
                format!("goes to `{}`", machine.states[other].name),
                Draft { target: Some(other), ..own.clone() },
            )
        }));
        match line.target {
            None => drafts.push((
                Kind::Target,
                "enters the state afresh instead of staying".into(),
                Draft { target: Some(line.id.state()), ..own.clone() },
            )),
            Some(_) if line.input.is_some() && machine.is_timed() => drafts.push((
                Kind::Target,
                "stays, and leaves the clock running".into(),
                Draft { target: None, ..own.clone() },
            )),
            Some(_) => {}
        }
        drafts.extend(
            self.bodies(&own.body)
                .into_iter()
                .map(|(kind, what, body)| (kind, what, Draft { body, ..own.clone() })),
        );
        drafts.extend(
            self.stray_writes(&line)
                .into_iter()
                .map(|(what, body)| (Kind::Update, what, Draft { body, ..own.clone() })),
        );
        if let Some(extra) = self.emission(machine.rank(line.id), line.span).filter(|_| {
            own.body
                .iter()
                .flat_map(Statement::flattened)
                .all(|statement| statement.output().is_none())
        }) {
            drafts.push((
                Kind::Output,
                format!("also emits `{}`", extra.0),
                Draft { body: [own.body.clone(), vec![extra.1]].concat(), ..own.clone() },
            ));
        }
        drafts.extend(own.guard.iter().flat_map(|guard| self.guards(guard)).map(
            |(what, guard)| {
                (
                    Kind::Guard,
                    format!("the guard {what}"),
                    Draft { guard: Some(guard), ..own.clone() },
                )
            },
        ));
        drafts.extend(
            self.windows(own.window)
                .into_iter()
                .map(|(what, window)| (Kind::Window, what, Draft { window, ..own.clone() })),
        );
        // Elsewhere the last moment before the timeout is tried anyway.
        let is_passive = machine.states[line.id.state()].timeouts.is_empty();
        if is_passive && machine.is_timed() && own.window.end == Bound::Unbounded {
            let end = own.window.start + Time::from_nanos(self.patience.nanos() / 2);
            let window = Window { end: Bound::Included(end), ..own.window };
            drafts.push((
                Kind::Window,
                format!("the window closes after {end}"),
                Draft { window, ..own.clone() },
            ));
        }
        if line.input.is_none() && machine.is_timed() {
            let (step, zero) = (time(self.resolution, line.span), time(Time::ZERO, line.span));
            let early = binary(
                Operation::Max,
                binary(Operation::Subtract, own.delay.clone(), step.clone()),
                zero,
            );
            let delays = [
                (format!("comes {} early", self.resolution), early),
                (
                    format!("comes {} late", self.resolution),
                    binary(Operation::Add, own.delay.clone(), step),
                ),
                (
                    "takes twice as long".into(),
                    binary(Operation::Add, own.delay.clone(), own.delay.clone()),
                ),
            ];
            drafts.extend(delays.into_iter().filter(|(_, delay)| *delay != own.delay).map(
                |(what, delay)| {
                    (Kind::Timeout, format!("the timeout {what}"), Draft { delay, ..own.clone() })
                },
            ));
        }
        let (site, removed) = ((line.id.state(), line.input, line.span), Some(line.id));
        drafts.into_iter().for_each(|(kind, what, draft)| {
            self.add(kind, what, site, Change { removed, added: Some(draft), in_copy: None })
        });
        self.add(
            Kind::LostLine,
            "the line is lost".into(),
            site,
            Change { removed, added: None, in_copy: None },
        );
        let lines: Vec<Line<'_>> =
            line.target.into_iter().flat_map(|target| machine.lines_of(target)).collect();
        if let Some(lost) =
            lines.get((line.id.state().index() + machine.rank(line.id)) % lines.len().max(1))
        {
            let what = lost.input.map_or("a timeout".to_owned(), |input| {
                format!("a line for `{}`", machine.interface.inputs[input].name)
            });
            let in_copy =
                Some(Box::new(Change { removed: Some(lost.id), added: None, in_copy: None }));
            self.add(
                Kind::ExtraState,
                format!(
                    "goes to a copy of `{}` that lacks {what}",
                    machine.states[lost.id.state()].name
                ),
                site,
                Change { removed, added: Some(own), in_copy },
            );
        }
    }

    /// Reacting to what the state should ignore, or timing out where it should wait.
    fn sneaks(&mut self, id: StateId, input: Option<EventId>) {
        let (machine, state) = (self.machine, &self.machine.states[id]);
        let span = state.name.span;
        let (is_taken, when) = match input {
            Some(input) => {
                let is_total = state.reactions[state.reactions_to(input)]
                    .iter()
                    .any(|line| line.guard.is_none() && line.window == Window::ALWAYS);
                (
                    is_total || machine.forbids_others,
                    format!("an ignored `{}`", machine.interface.inputs[input].name),
                )
            }
            None => (
                !state.timeouts.is_empty() || !machine.is_timed(),
                "a timeout that should not be there".to_owned(),
            ),
        };
        let plain = Draft {
            input,
            guard: None,
            window: Window::ALWAYS,
            delay: time(Time::from_nanos(self.patience.nanos() / 2), span),
            target: None,
            body: Vec::new(),
            span,
        };
        let moves = self.other_states(id).map(|other| {
            let what = format!("leads to `{}`", machine.states[other].name);
            (what, Draft { target: Some(other), ..plain.clone() })
        });
        let others = [
            (input.is_some() && machine.is_timed()).then(|| {
                ("restarts the clock".to_owned(), Draft { target: Some(id), ..plain.clone() })
            }),
            self.emission(id.index(), span).map(|(name, statement)| {
                (format!("emits `{name}`"), Draft { body: vec![statement], ..plain.clone() })
            }),
        ];
        for (what, draft) in moves.chain(others.into_iter().flatten()).filter(|_| !is_taken) {
            self.add(
                Kind::Sneak,
                format!("{when} {what}"),
                (id, input, span),
                Change { removed: None, added: Some(draft), in_copy: None },
            );
        }
    }
}
