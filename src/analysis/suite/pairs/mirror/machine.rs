//! The machine that carries out one step of a test.
//!
//! | State | Means |
//! |---|---|
//! | `Idle` | an earlier step is under way; the first machine lacks this state |
//! | `Waiting` | it waits for the expected output |
//! | `Holding` | it lets the step's time pass |
//! | `Settling` | that time is up, and it lets the rounds of the last instant pass |
//! | `Done` | a later step is under way, so it forwards the outputs under test |
//! | `Over` | it has given the verdict |

use std::ops::Bound;
use std::sync::Arc;

use super::{Control, Mirror, declare};
use crate::analysis::explore::logic::{self, and, binary, not};
use crate::base::{Name, Time, Window};
use crate::semantics::model::{
    Event, EventId, Expr, Interface, Machine, Message, MessagePattern, Model, Operation, Reaction,
    State, StateId, Statement, StatementKind, TestStep, Timeout, Type, Value, VarId, Variable,
};

/// The rounds in which the model under test must settle.
const ROUNDS: usize = 32;

/// The states of each kind of machine, in order. A step begins in the first.
const EXPECTING_STATES: &[&str] = &["Waiting", "Done", "Over"];
const HOLDING_STATES: &[&str] = &["Holding", "Done", "Over", "Settling"];
const PASSING_STATES: &[&str] = &["Holding", "Over", "Settling"];

impl Mirror<'_> {
    /// The machine for the step at `position` in the whole test, which belongs to `pair`.
    pub(super) fn step_machine(&self, step: &TestStep, position: usize, pair: &Name) -> Model {
        let is_expectation = matches!(step, TestStep::Expect { .. });
        let states = if is_expectation { EXPECTING_STATES } else { HOLDING_STATES };
        let mut builder = Builder::new(self, states, position, pair);

        let kind = match step {
            TestStep::Expect { output, within } => {
                builder.expect(output, *within);
                "WaitToReceive"
            }
            TestStep::Send { input, after } => {
                let ending = vec![builder.send(input), builder.emit(Control::Next)];
                builder.hold(*after, "Done", ending);
                "HoldAndSend"
            }
            TestStep::Quiet(duration) => {
                let ending = vec![builder.emit(Control::Next)];
                builder.hold(*duration, "Done", ending);
                "WaitNotToReceive"
            }
        };

        builder.forward_when_done();
        builder.finish(kind)
    }

    /// The machine after the last step, which reports a pass unless an output is left over.
    pub(super) fn passing_machine(&self, position: usize, pair: &Name) -> Model {
        let mut builder = Builder::new(self, PASSING_STATES, position, pair);
        let ending = vec![builder.emit(Control::Pass)];
        builder.hold(Time::ZERO, "Over", ending);
        builder.finish("Pass")
    }
}

/// One machine as it is being built.
struct Builder<'m> {
    mirror: &'m Mirror<'m>,
    /// How many machines come before it in the test.
    position: usize,
    /// The name that a failure reports.
    pair: &'m Name,
    /// Its first inputs are the outputs under test, at the same positions. Other events are declared
    /// when they are first used, so the order of the calls that use them shows in the result.
    interface: Interface,
    variables: Vec<Variable>,
    states: Vec<DraftState>,
}

struct DraftState {
    name: &'static str,
    reactions: Vec<Reaction>,
    timeouts: Vec<Timeout>,
}

impl DraftState {
    fn new(name: &'static str) -> Self {
        Self { name, reactions: Vec::new(), timeouts: Vec::new() }
    }
}

impl<'m> Builder<'m> {
    fn new(
        mirror: &'m Mirror<'m>,
        state_names: &[&'static str],
        position: usize,
        pair: &'m Name,
    ) -> Self {
        let inputs = mirror.plan.interface.outputs.clone();
        Self {
            mirror,
            position,
            pair,
            interface: Interface { inputs, outputs: Vec::new() },
            variables: Vec::new(),
            states: state_names.iter().copied().map(DraftState::new).collect(),
        }
    }

    /// Fills in `Waiting`: the right output within the window goes on, and all else fails.
    fn expect(&mut self, output: &MessagePattern, [earliest, latest]: [Time; 2]) {
        let done = self.state("Done");
        let over = self.state("Over");
        let has_right_fields = self.fields_match(output);
        let next = self.emit(Control::Next);
        let fail = self.emit(Control::Fail);

        let mut reactions = self.fail_on_each_output();
        reactions.retain(|reaction| reaction.input != output.event);

        // The window needs no end, since the deadline below leaves the state.
        let on_time = Window { start: earliest, end: Bound::Unbounded };
        let accept = self.reaction(output.event, Some(done), vec![next]);
        let reject = self.reaction(output.event, Some(over), vec![fail.clone()]);

        let guard = has_right_fields.clone().map(Box::new);
        reactions.push(Reaction { guard, window: on_time, ..accept });
        if let Some(has_right_fields) = has_right_fields {
            let guard = Some(Box::new(not(has_right_fields)));
            reactions.push(Reaction { guard, window: on_time, ..reject.clone() });
        }
        if earliest > Time::ZERO {
            let too_early = Window { start: Time::ZERO, end: Bound::Excluded(earliest) };
            reactions.push(Reaction { window: too_early, ..reject });
        }
        self.states[0].reactions = reactions;

        // A timeout goes before an input of its instant, so it must come just after the window.
        if latest < Time::NEVER {
            let deadline = self.timeout(latest + Time::NANOSECOND, over, fail);
            self.states[0].timeouts.push(deadline);
        }
    }

    /// The condition that an output has the values of the pattern, unless that fixes none.
    fn fields_match(&self, pattern: &MessagePattern) -> Option<Expr> {
        let fields = &self.mirror.plan.interface.outputs[pattern.event].fields;
        let equalities = pattern.values.iter().enumerate().filter_map(|(position, value)| {
            let wanted = self.constant(value.clone()?);
            Some(binary(Operation::Equal, Expr::field(fields, position, self.mirror.span), wanted))
        });
        equalities.reduce(and)
    }

    /// Fills in `Holding` and `Settling`: any output fails until `duration` and the rounds of its
    /// last instant have passed. Then the machine runs `ending` and goes to `target`.
    fn hold(&mut self, duration: Time, target: &str, ending: Vec<Statement>) {
        let settling = self.state("Settling");
        let ping = self.emit(Control::Ping);

        let counting = self.count_rounds(ping.clone(), self.state(target), ending);
        let mut reactions = self.fail_on_each_output();
        reactions.extend(counting);
        self.states[settling.index()].reactions = reactions;

        // A timeout goes before an input, so without a duration no output can arrive in `Holding`.
        if duration > Time::ZERO {
            self.states[0].reactions = self.fail_on_each_output();
        }
        let time_is_up = self.timeout(duration, settling, ping);
        self.states[0].timeouts.push(time_is_up);
    }

    /// Declares a counter of rounds. Returns the line that counts one and pings again, and the line
    /// that ends the step after the last.
    fn count_rounds(
        &mut self,
        ping: Statement,
        target: StateId,
        ending: Vec<Statement>,
    ) -> [Reaction; 2] {
        let span = self.mirror.span;

        // An output takes one more round for each machine that forwards it.
        let last_round = (ROUNDS + self.position) as i64;
        let counter = VarId::new(self.variables.len());
        self.variables.push(Variable {
            name: self.mirror.unused_name("rounds"),
            ty: Type::Int { min: 0, max: last_round },
            initial: Value::Int(0),
        });

        let rounds = Expr::variable(&self.variables, counter, span);
        let one_more = binary(Operation::Add, rounds.clone(), self.constant(Value::Int(1)));
        let count = Statement { kind: StatementKind::Assign(counter, one_more.into()), span };

        let pong = self.input(Control::Pong);
        let again = self.reaction(pong, None, vec![count, ping]);
        let finish = self.reaction(pong, Some(target), ending);

        let last_round = self.constant(Value::Int(last_round));
        let is_earlier = binary(Operation::Less, rounds.clone(), last_round.clone());
        let is_last = binary(Operation::Equal, rounds, last_round);
        [
            Reaction { guard: Some(is_earlier.into()), ..again },
            Reaction { guard: Some(is_last.into()), ..finish },
        ]
    }

    /// A line for each output under test, which fails the test.
    fn fail_on_each_output(&mut self) -> Vec<Reaction> {
        let over = self.state("Over");
        let mut reactions = Vec::new();
        for position in 0..self.mirror.plan.interface.outputs.len() {
            let fail = self.emit(Control::Fail);
            reactions.push(self.reaction(EventId::new(position), Some(over), vec![fail]));
        }
        reactions
    }

    /// Fills in `Done`: each output under test goes on to the next machine, with its fields.
    fn forward_when_done(&mut self) {
        let done = self.state("Done");
        for position in 0..self.mirror.plan.interface.outputs.len() {
            let event = self.mirror.forwarded_event(position);
            let values = (0..event.fields.len())
                .map(|field| Expr::field(&event.fields, field, self.mirror.span))
                .collect();

            let forward = self.emission(event, values);
            let reaction = self.reaction(EventId::new(position), None, vec![forward]);
            self.states[done.index()].reactions.push(reaction);
        }
    }

    /// `kind` is the stem of the machine's name.
    fn finish(mut self, kind: &str) -> Model {
        let first_state = StateId::new(0);
        let mut initial = first_state;
        // The first machine begins its step at once. Each later one is idle until it is started.
        // `Idle` goes last, since the lines already refer to the other states by position.
        if self.position > 0 {
            let start = self.input(Control::Start);
            let reactions = vec![self.reaction(start, Some(first_state), Vec::new())];
            initial = StateId::new(self.states.len());
            self.states.push(DraftState { reactions, ..DraftState::new("Idle") });
        }

        let mirror = self.mirror;
        let states = (self.states.into_iter())
            .map(|state| State::new(mirror.name(state.name), state.reactions, state.timeouts));
        Model::Machine(Arc::new(Machine {
            name: mirror.name(&format!("{kind}{}", self.position + 1)),
            doc: None,
            arguments: Vec::new(),
            interface: Arc::new(self.interface),
            variables: self.variables,
            invariants: Vec::new(),
            states: states.collect(),
            initial,
            forbids_others: false,
            partitions: Vec::new(),
            parameter_uses: Vec::new(),
            takes_first: false,
        }))
    }

    fn state(&self, name: &str) -> StateId {
        let position = self.states.iter().position(|state| state.name == name);
        StateId::new(position.expect("each kind of machine has the states that it uses"))
    }

    fn constant(&self, value: Value) -> Expr {
        logic::value(value, self.mirror.span)
    }

    /// A line with no guard and no window.
    fn reaction(&self, input: EventId, target: Option<StateId>, body: Vec<Statement>) -> Reaction {
        let span = self.mirror.span;
        Reaction { input, guard: None, window: Window::ALWAYS, target, body: body.into(), span }
    }

    fn timeout(&self, delay: Time, target: StateId, statement: Statement) -> Timeout {
        let delay = self.constant(Value::Time(delay));
        Timeout { delay, guard: None, target, body: vec![statement], span: self.mirror.span }
    }

    fn input(&mut self, control: Control) -> EventId {
        declare(&mut self.interface.inputs, self.mirror.control_event(control))
    }

    /// The statement that emits one of the test model's own events.
    fn emit(&mut self, control: Control) -> Statement {
        let mut values = Vec::new();
        if control == Control::Fail {
            values.push(self.constant(Value::Text(self.pair.text.clone())));
        }
        self.emission(self.mirror.control_event(control), values)
    }

    /// The statement that emits an input of the model under test.
    fn send(&mut self, input: &Message) -> Statement {
        let values = input.values.iter().map(|value| self.constant(value.clone())).collect();
        self.emission(self.mirror.plan.interface.inputs[input.event].clone(), values)
    }

    fn emission(&mut self, event: Event, values: Vec<Expr>) -> Statement {
        let output = declare(&mut self.interface.outputs, event);
        Statement { kind: StatementKind::Emit(output, values), span: self.mirror.span }
    }
}
