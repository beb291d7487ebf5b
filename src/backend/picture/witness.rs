//! A run of a model as a sequence diagram, with a lane for each part.

use std::collections::VecDeque;

use super::marks::Tone;
use super::sequence::{Sequence, Step, StepKind};
use crate::analysis::explore::Script;
use crate::base::text::counted;
use crate::base::{IndexSet, Time};
use crate::runtime::verify::Answer;
use crate::semantics::model::{Direction, Event, EventId, Signal, StateId, Statement, Value};
use crate::semantics::sim::{Network, Owner, Simulator, Site, Tracer};

/// The last steps of a run, which are the ones that are drawn.
const MOST_STEPS: usize = 120;

/// `None` if no run comes with the answer.
pub(crate) fn counterexample(answer: &Answer) -> Option<Sequence> {
    let (network, script) = answer.witness.as_ref()?;
    Some(run(answer.claim(), network, script, &answer.reason))
}

/// `finding` is what is wrong at its end.
pub(crate) fn run(title: String, network: &Network, script: &Script, finding: &str) -> Sequence {
    let mut simulator = Simulator::new(network);
    let mut recorder = Recorder {
        network,
        steps: VecDeque::new(),
        dropped: 0,
        now: Time::ZERO,
        emitted: VecDeque::new(),
        sender: None,
        states: network.atoms.iter().map(|atom| atom.machine.initial).collect(),
    };
    // A run that shows an input to be forbidden ends with that input.
    _ = simulator.reset(&mut recorder).and_then(|()| script.run(&mut simulator, &mut recorder));
    let Recorder { steps, dropped, .. } = recorder;
    let mut lanes = IndexSet::from_iter([0]);
    for (_, kind, _) in &steps {
        match *kind {
            StepKind::Message { from, to } => lanes.extend([from, to]),
            StepKind::Note { lane } => _ = lanes.insert(lane),
            StepKind::Section => {}
        }
    }
    lanes.extend((lanes.len() == 1 && !network.atoms.is_empty()).then_some(1));
    lanes.sort_unstable();
    let lane = |lane: usize| lanes.get_index_of(&lane).unwrap_or(0);
    let when = |time: Time| if network.is_timed() { time.to_string() } else { String::new() };
    let earlier =
        (dropped > 0).then(|| Step::new("", StepKind::Section, counted(dropped, "earlier step")));
    let steps = steps.into_iter().map(|(time, kind, text)| {
        let kind = match kind {
            StepKind::Message { from, to } => StepKind::Message { from: lane(from), to: lane(to) },
            StepKind::Note { lane: own } => StepKind::Note { lane: lane(own) },
            StepKind::Section => kind,
        };
        Step::new(when(time), kind, text)
    });
    let last = Step::new(when(simulator.now()), StepKind::Section, finding.replace('`', ""))
        .toned(Tone::Bad);
    let name = |&lane: &usize| {
        lane.checked_sub(1).map_or("outside", |it| network.part_name(it)).to_owned()
    };
    Sequence {
        title,
        lanes: lanes.iter().map(name).collect(),
        steps: earlier.into_iter().chain(steps).chain([last]).collect(),
        key: vec!["A box: the state that a part enters.".to_owned()],
    }
}

/// Lane 0 is the outside, and the atoms follow.
struct Recorder<'n> {
    network: &'n Network,
    steps: VecDeque<(Time, StepKind, String)>,
    dropped: usize,
    now: Time,
    /// The lane and port of each message that waits, and of the one that is being delivered.
    emitted: VecDeque<(usize, &'n Event)>,
    sender: Option<(usize, &'n Event)>,
    states: Vec<StateId>,
}

impl Recorder<'_> {
    fn add(&mut self, kind: StepKind, text: String) {
        if self.steps.len() == MOST_STEPS {
            self.steps.pop_front();
            self.dropped += 1;
        }
        self.steps.push_back((self.now, kind, text));
    }

    fn arrive(&mut self, to: usize, port: &Event, values: &[Value]) {
        let Some((from, sent)) = self.sender else { return };
        let mut text = Signal::new(sent, values).to_string();
        text.extend((sent.name.text != port.name.text).then(|| format!(" → {}", port.name)));
        self.add(
            if from == to { StepKind::Note { lane: to } } else { StepKind::Message { from, to } },
            text,
        );
    }
}

impl Tracer for Recorder<'_> {
    fn passed(&mut self, time: Time, site: Site, values: &[Value]) {
        self.now = time;
        match (site.owner, site.direction) {
            (Owner::Model, Direction::Input) => {
                self.sender = Some((0, self.network.event_at(site)))
            }
            (Owner::Model, Direction::Output) => {
                self.arrive(0, self.network.event_at(site), values)
            }
            _ => {}
        }
    }

    fn choosing(
        &mut self,
        atom: usize,
        _: (StateId, Time),
        input: EventId,
        _: &[Value],
        fields: &[Value],
    ) {
        self.arrive(atom + 1, &self.network.atoms[atom].machine.interface.inputs[input], fields);
    }

    fn ran(&mut self, atom: usize, statement: &Statement, _: &[Value]) {
        let outputs = &self.network.atoms[atom].machine.interface.outputs;
        self.emitted.extend(statement.output().map(|output| (atom + 1, &outputs[output])));
    }

    fn began(&mut self, time: Time) {
        self.now = time;
    }

    fn delivering(&mut self) {
        self.sender = self.emitted.pop_front();
    }

    fn entered(&mut self, atom: usize, state: StateId, _: &[Value]) {
        if std::mem::replace(&mut self.states[atom], state) != state {
            let name = self.network.atoms[atom].machine.states[state].name.to_string();
            self.add(StepKind::Note { lane: atom + 1 }, name);
        }
    }
}
