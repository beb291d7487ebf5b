//! The test model of a pair or a scenario: a system that is the mirror image of what it tests.
//!
//! Each step is one machine, which starts the next when it is done. The outputs under test go to
//! the first machine, and a machine that is done hands them on. So they stay in order behind the
//! message that starts the next, even within one instant.
//!
//! A test sends, and ends a silence, only once all outputs of that instant are in. A part cannot see
//! that, so the machine first lets some rounds pass, by sending messages to itself.

use std::ops::Bound;
use std::sync::Arc;

use crate::analysis::explore::logic;
use crate::analysis::explore::logic::{and, binary, not};
use crate::base::{Name, Span, Time, Window};
use crate::semantics::model::*;

/// The rounds in which the model under test must settle.
const ROUNDS: usize = 32;

pub(crate) fn test_model(plan: &Plan) -> Model {
    let mirror = Mirror { plan, span: plan.name.span };
    let (mut position, mut systems) = (0, Vec::new());
    for (at, leg) in plan.legs.iter().enumerate() {
        let is_last = at + 1 == plan.legs.len();
        let steps = leg.steps.iter().map(|(step, _)| Some(step)).chain(is_last.then_some(None));
        let machines = steps.map(|step| {
            position += 1;
            mirror.machine(step, position - 1, &leg.pair.name)
        });
        systems.push(mirror.cascade(
            &format!("{}Test", leg.pair.name),
            machines.collect(),
            [at == 0, is_last],
        ));
    }
    match systems.pop_if(|_| plan.legs.len() == 1 && plan.legs[0].pair.name.span == plan.name.span)
    {
        Some(only) => only,
        None => mirror.cascade(&format!("{}Test", plan.name), systems, [true; 2]),
    }
}

struct Mirror<'p> {
    plan: &'p Plan,
    span: Span,
}

/// One machine as it is being built. Events are declared as they are first used.
struct Component<'m> {
    mirror: &'m Mirror<'m>,
    interface: Interface,
    /// The name that a failure reports.
    pair: &'m Name,
}

fn port(events: &mut Vec<Event>, event: Event) -> EventId {
    let known = events.iter().position(|other| other.name.text == event.name.text);
    EventId::new(known.unwrap_or_else(|| {
        events.push(event);
        events.len() - 1
    }))
}

impl Mirror<'_> {
    fn name(&self, text: &str) -> Name {
        Name::new(text, self.span)
    }

    /// `wanted`, with as many `_` after it as keep it apart from the events under test.
    fn own_name(&self, wanted: &str) -> Name {
        let (Interface { inputs, outputs }, mut text) = (&*self.plan.interface, wanted.to_owned());
        while inputs.iter().chain(outputs).any(|event| event.name.as_str() == text) {
            text.push('_');
        }
        self.name(&text)
    }

    fn signal(&self, wanted: &str) -> Event {
        let fields = (wanted == "fail").then(|| Field { name: self.name("name"), ty: Type::Text });
        Event { name: self.own_name(wanted), doc: None, fields: fields.into_iter().collect() }
    }

    /// An output under test, as a machine that is done hands it on.
    fn handed_on(&self, position: usize) -> Event {
        let event = &self.plan.interface.outputs[position];
        Event { name: self.own_name(&format!("later{position}_{}", event.name)), ..event.clone() }
    }

    /// With no step, the one that reports a pass.
    fn machine(&self, step: Option<&TestStep>, position: usize, pair: &Name) -> Model {
        let span = self.span;
        let interface =
            Interface { inputs: self.plan.interface.outputs.clone(), outputs: Vec::new() };
        let mut it = Component { mirror: self, interface, pair };
        let names = match step {
            Some(TestStep::Expect { .. }) => &["Waiting", "Done", "Over"][..],
            Some(_) => &["Holding", "Done", "Over", "Settling"],
            None => &["Holding", "Over", "Settling"],
        };
        let state =
            |name: &str| StateId::new(names.iter().position(|own| *own == name).unwrap_or(0));
        let (done, over) = (state("Done"), state("Over"));
        let (mut lines, mut variables) = (vec![(Vec::new(), Vec::new()); names.len()], Vec::new());
        let timeout = |delay: Time, target, body| Timeout {
            delay: logic::value(Value::Time(delay), span),
            guard: None,
            target,
            body,
            span,
        };
        let kind = match step {
            Some(TestStep::Expect { output, within: [low, high] }) => {
                let fields = &self.plan.interface.outputs[output.event].fields;
                let values = output.values.iter().enumerate();
                let tests = values.filter_map(|(at, value)| {
                    let wanted = logic::value(value.clone()?, span);
                    Some(binary(Operation::Equal, Expr::field(fields, at, span), wanted))
                });
                let (guard, open) =
                    (tests.reduce(and), Window { start: *low, end: Bound::Unbounded });
                let (early, next, fail) = (
                    Window { start: Time::ZERO, end: Bound::Excluded(*low) },
                    it.emit("next"),
                    it.emit("fail"),
                );
                let mut reactions = it.refusals(over);
                reactions.retain(|line| line.input != output.event);
                let line = |guard, window, target, body: &Statement| Reaction {
                    input: output.event,
                    guard,
                    window,
                    target: Some(target),
                    body: [body.clone()].into(),
                    span,
                };
                reactions.push(line(guard.clone().map(Box::new), open, done, &next));
                reactions
                    .extend(guard.map(|guard| line(Some(not(guard).into()), open, over, &fail)));
                reactions.extend((*low > Time::ZERO).then(|| line(None, early, over, &fail)));
                // A timeout goes before an input, so it must come just after the window.
                let deadline = (*high < Time::NEVER)
                    .then(|| timeout(*high + Time::NANOSECOND, over, vec![fail]));
                lines[0] = (reactions, Vec::from_iter(deadline));
                "WaitToReceive"
            }
            _ => {
                let (kind, hold, target, ending) = match step {
                    Some(TestStep::Send { input, after }) => {
                        ("HoldAndSend", *after, done, vec![it.send(input), it.emit("next")])
                    }
                    Some(TestStep::Quiet(time)) => {
                        ("WaitNotToReceive", *time, done, vec![it.emit("next")])
                    }
                    _ => ("Pass", Time::ZERO, over, vec![it.emit("pass")]),
                };
                // An output takes one round for each machine that hands it on.
                let last = (ROUNDS + position) as i64;
                variables.push(Variable {
                    name: self.own_name("rounds"),
                    ty: Type::Int { min: 0, max: last },
                    initial: Value::Int(0),
                });
                let rounds = Expr::variable(&variables, VarId::new(0), span);
                let number = |n| logic::value(Value::Int(n), span);
                let count = StatementKind::Assign(
                    VarId::new(0),
                    binary(Operation::Add, rounds.clone(), number(1)).into(),
                );
                let (ping, pong, settling) = (it.emit("ping"), it.input("pong"), state("Settling"));
                let line = |operation, target, body: Vec<Statement>| Reaction {
                    input: pong,
                    guard: Some(binary(operation, rounds.clone(), number(last)).into()),
                    window: Window::ALWAYS,
                    target,
                    body: body.into(),
                    span,
                };
                let own = [
                    line(
                        Operation::Less,
                        None,
                        vec![Statement { kind: count, span }, ping.clone()],
                    ),
                    line(Operation::Equal, Some(target), ending),
                ];
                lines[settling.index()].0 = [it.refusals(over), own.to_vec()].concat();
                let early = if hold > Time::ZERO { it.refusals(over) } else { Vec::new() };
                lines[0] = (early, vec![timeout(hold, settling, vec![ping])]);
                kind
            }
        };
        if step.is_some() {
            lines[done.index()].0 = it.handovers();
        }
        let named = names.iter().zip(lines);
        let mut states: Vec<State> = named
            .map(|(name, (reactions, timeouts))| State::new(self.name(name), reactions, timeouts))
            .collect();
        let initial = StateId::new(if position == 0 { 0 } else { states.len() });
        if position > 0 {
            let start = Reaction {
                input: it.input("start"),
                guard: None,
                window: Window::ALWAYS,
                target: Some(StateId::new(0)),
                body: Default::default(),
                span,
            };
            states.push(State::new(self.name("Idle"), vec![start], Vec::new()));
        }
        Model::Machine(Arc::new(Machine {
            name: self.name(&format!("{kind}{}", position + 1)),
            doc: None,
            arguments: Vec::new(),
            interface: Arc::new(it.interface),
            variables,
            invariants: Vec::new(),
            states,
            initial,
            forbids_others: false,
            partitions: Vec::new(),
            parameter_uses: Vec::new(),
            takes_first: false,
        }))
    }

    /// Each of `models` starts the next and hands the outputs under test on to it. What is left
    /// unconnected by that is a port of the system.
    fn cascade(&self, name: &str, models: Vec<Model>, [is_first, is_last]: [bool; 2]) -> Model {
        let outputs = &self.plan.interface.outputs;
        let chained: Vec<(Event, Event)> = (0..outputs.len())
            .map(|at| (self.handed_on(at), outputs[at].clone()))
            .chain([(self.signal("next"), self.signal("start"))])
            .collect();
        let (mut interface, mut connections) = (Interface::default(), Vec::new());
        let mut connect = |from, to| connections.push(Connection { from, to, span: self.span });
        let input = |part: usize, wanted: &Event| {
            let found = models[part]
                .interface()
                .inputs
                .iter()
                .position(|event| event.name.text == wanted.name.text);
            Port {
                part: Some(part),
                event: EventId::new(found.expect("each part has the inputs that it is sent")),
            }
        };
        for (_, event) in &chained[..chained.len() - usize::from(is_first)] {
            connect(
                Port { part: None, event: port(&mut interface.inputs, event.clone()) },
                input(0, event),
            );
        }
        for (part, model) in models.iter().enumerate() {
            for (position, event) in model.interface().outputs.iter().enumerate() {
                let onward = chained.iter().find(|(own, _)| own.name.text == event.name.text);
                let to = match onward.filter(|_| is_last || part + 1 < models.len()) {
                    Some((_, theirs)) => input(part + 1, theirs),
                    None if event.name.text == self.own_name("ping").text => {
                        input(part, &self.signal("pong"))
                    }
                    None => Port { part: None, event: port(&mut interface.outputs, event.clone()) },
                };
                connect(Port { part: Some(part), event: EventId::new(position) }, to);
            }
        }
        let part = |(at, model): (usize, &Model)| Part {
            name: self.own_name(&format!("step{}", at + 1)),
            index: None,
            model: model.clone(),
        };
        let parts = models.iter().enumerate().map(part).collect();
        Model::System(Arc::new(System {
            name: self.name(name),
            doc: None,
            span: self.span,
            interface: Arc::new(interface),
            parts,
            connections,
        }))
    }
}

impl Component<'_> {
    fn input(&mut self, wanted: &str) -> EventId {
        port(&mut self.interface.inputs, self.mirror.signal(wanted))
    }

    fn emission(&mut self, event: Event, values: Vec<Expr>) -> Statement {
        Statement {
            kind: StatementKind::Emit(port(&mut self.interface.outputs, event), values),
            span: self.mirror.span,
        }
    }

    fn emit(&mut self, wanted: &str) -> Statement {
        let event = self.mirror.signal(wanted);
        let name = event
            .fields
            .iter()
            .map(|_| logic::value(Value::Text(self.pair.text.clone()), self.mirror.span))
            .collect();
        self.emission(event, name)
    }

    fn send(&mut self, input: &Message) -> Statement {
        let values = input
            .values
            .iter()
            .map(|value| logic::value(value.clone(), self.mirror.span))
            .collect();
        self.emission(self.mirror.plan.interface.inputs[input.event].clone(), values)
    }

    fn on_each_output(
        &mut self,
        target: Option<StateId>,
        answer: impl Fn(&mut Self, usize) -> Statement,
    ) -> Vec<Reaction> {
        let (count, span) = (self.mirror.plan.interface.outputs.len(), self.mirror.span);
        (0..count)
            .map(|at| Reaction {
                input: EventId::new(at),
                guard: None,
                window: Window::ALWAYS,
                target,
                body: [answer(self, at)].into(),
                span,
            })
            .collect()
    }

    fn refusals(&mut self, over: StateId) -> Vec<Reaction> {
        self.on_each_output(Some(over), |it, _| it.emit("fail"))
    }

    fn handovers(&mut self) -> Vec<Reaction> {
        self.on_each_output(None, |it, at| {
            let event = it.mirror.handed_on(at);
            let values = (0..event.fields.len())
                .map(|field| Expr::field(&event.fields, field, it.mirror.span))
                .collect();
            it.emission(event, values)
        })
    }
}
