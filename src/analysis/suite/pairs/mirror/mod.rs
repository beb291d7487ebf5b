//! The test model of a pair or a scenario: a system that is the mirror image of what it tests.
//!
//! Each step is one machine, which starts the next when it is done. The outputs under test go to
//! the first machine, and a machine that is done forwards them. So they stay in order behind the
//! message that starts the next, even within one instant.
//!
//! A test sends, and ends a silence, only once all outputs of that instant are in. A part cannot see
//! that, so the machine first lets some rounds pass, by sending messages to itself.

mod cascade;
mod machine;

use crate::base::{Name, Span};
use crate::semantics::model::{Event, EventId, Field, Model, Plan, Type};

/// One system for each leg of the plan, and for a scenario one more that joins those.
pub(crate) fn test_model(plan: &Plan) -> Model {
    let mirror = Mirror { plan, span: plan.name.span };
    let mut systems = Vec::new();
    // Steps are numbered through the whole test, not within each leg.
    let mut position = 0;

    for (index, leg) in plan.legs.iter().enumerate() {
        let ends = Ends { starts_test: index == 0, ends_test: index + 1 == plan.legs.len() };
        let pair = &leg.pair.name;

        let mut machines = Vec::new();
        for (step, _) in &leg.steps {
            machines.push(mirror.step_machine(step, position, pair));
            position += 1;
        }
        if ends.ends_test {
            machines.push(mirror.passing_machine(position, pair));
        }
        systems.push(mirror.cascade(&format!("{pair}Test"), machines, ends));
    }

    if plan.legs.len() == 1 && plan.is_pair() {
        return systems.remove(0);
    }
    let whole_test = Ends { starts_test: true, ends_test: true };
    mirror.cascade(&format!("{}Test", plan.name), systems, whole_test)
}

/// Which ends of the whole test a system has.
#[derive(Clone, Copy)]
struct Ends {
    starts_test: bool,
    ends_test: bool,
}

/// The events of the test model itself, beside those under test.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Control {
    /// A machine's step is done. It is connected to the next machine's `Start`.
    Next,
    Start,
    /// A machine lets a round pass. It is connected to the same machine's `Pong`.
    Ping,
    Pong,
    Pass,
    /// It carries the name of the pair that failed.
    Fail,
}

impl Control {
    fn name(self) -> &'static str {
        match self {
            Self::Next => "next",
            Self::Start => "start",
            Self::Ping => "ping",
            Self::Pong => "pong",
            Self::Pass => "pass",
            Self::Fail => "fail",
        }
    }
}

/// Makes the parts of one plan's test model.
struct Mirror<'p> {
    plan: &'p Plan,
    /// All that is made has the span of the plan's name.
    span: Span,
}

impl Mirror<'_> {
    fn name(&self, text: &str) -> Name {
        Name::new(text, self.span)
    }

    /// `wanted`, with as many `_` after it as keep it apart from the events under test.
    fn unused_name(&self, wanted: &str) -> Name {
        let interface = &self.plan.interface;
        let events = || interface.inputs.iter().chain(&interface.outputs);

        let mut text = wanted.to_owned();
        while events().any(|event| event.name.as_str() == text) {
            text.push('_');
        }
        self.name(&text)
    }

    fn control_event(&self, control: Control) -> Event {
        let mut fields = Vec::new();
        if control == Control::Fail {
            fields.push(Field { name: self.name("name"), ty: Type::Text });
        }
        Event {
            name: self.unused_name(control.name()),
            doc: None,
            fields: fields.into_iter().collect(),
        }
    }

    /// The event by which a machine that is done forwards the output under test at `position`.
    fn forwarded_event(&self, position: usize) -> Event {
        let output = &self.plan.interface.outputs[position];
        let name = self.unused_name(&format!("later{position}_{}", output.name));
        Event { name, ..output.clone() }
    }
}

/// The position among `events` of the one with the name of `wanted`.
fn find_event(events: &[Event], wanted: &Event) -> Option<EventId> {
    events.iter().position(|event| event.name.text == wanted.name.text).map(EventId::new)
}

/// The position of `event` among `events`, to which it is added if it is new.
fn declare(events: &mut Vec<Event>, event: Event) -> EventId {
    if let Some(known) = find_event(events, &event) {
        return known;
    }
    events.push(event);
    EventId::new(events.len() - 1)
}
