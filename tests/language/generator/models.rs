//! Random machines and systems.

use super::{Generator, Scope, Slot};
use crate::oracle::{Stop, Survey};
use crate::syntax::*;

#[derive(Clone, Copy)]
pub struct Shape {
    /// With one, the model is a lone machine.
    pub parts: usize,
    /// Whether one part, or now and then a second, has windows and timeouts.
    pub is_timed: bool,
    /// Whether a variable keeps a field that may have many values.
    pub keeps_a_field: bool,
    /// Of expressions.
    pub depth: usize,
    /// The most different operations in one machine. In small models a fault stands out, and Assay is quick.
    pub size: usize,
    /// Whether messages may go back to an earlier part.
    pub has_feedback: bool,
}

/// A machine that is being made.
struct Draft {
    machine: Machine,
    scope: Scope,
    /// The variables that only ever get a field of their own type, or keep their first value.
    registers: Vec<usize>,
    state_count: usize,
    shape: Shape,
}

impl Generator {
    pub fn shape(&mut self) -> Shape {
        Shape {
            parts: self.pick(&[1, 1, 1, 2, 2, 3]),
            is_timed: self.chance(35),
            keeps_a_field: self.chance(15),
            depth: self.pick(&[1, 1, 2, 2, 3]),
            size: 24,
            has_feedback: false,
        }
    }

    /// A model that says something, and in which brute force finds no error.
    pub fn sound_spec(&mut self, shape: Shape) -> (Spec, Survey) {
        loop {
            let spec = self.spec(shape);
            let survey = Survey::of(&spec);
            if survey.is_sound() {
                return (spec, survey);
            }
        }
    }

    /// A system in which a part sends another what that one forbids.
    pub fn broken_contract(&mut self) -> Spec {
        loop {
            let shape = Shape { parts: 2, keeps_a_field: false, ..self.shape() };
            let mut spec = self.spec(shape);
            spec.machines[1].forbids = true;
            if Survey::of(&spec).fault.is_some_and(|it| it.what == Stop::ForbiddenBetweenParts) {
                return spec;
            }
        }
    }

    pub fn spec(&mut self, shape: Shape) -> Spec {
        loop {
            let mut inputs = vec![self.fields()];
            if shape.keeps_a_field || self.chance(60) {
                inputs.push(if self.chance(70) { Vec::new() } else { vec![self.small_type()] });
            }
            let inputs: Vec<Vec<Slot>> = inputs.iter().map(|fields| self.slots(fields)).collect();

            let spec = match shape.parts {
                1 => {
                    let machine = self.machine(&inputs, shape);
                    self.lone(machine)
                }
                _ => self.system(&inputs, shape),
            };
            if !spec.has_bare_arithmetic() {
                return spec;
            }
        }
    }

    pub fn lone(&self, machine: Machine) -> Spec {
        Spec { enums: self.enums.clone(), machines: vec![machine], system: None, property: None }
    }

    /// A chain of parts, each of which takes all outputs of the one before.
    fn system(&mut self, inputs: &[Vec<Slot>], shape: Shape) -> Spec {
        let timed_part = self.rng.usize(..shape.parts);
        let keeping_part = self.rng.usize(..shape.parts);
        let mut machines: Vec<Machine> = Vec::new();
        let mut connections = Vec::new();

        for part in 0..shape.parts {
            let received = match machines.last_mut() {
                Some(before) => self.slots_of_outputs(before),
                None => inputs.to_vec(),
            };
            let own_shape = Shape {
                is_timed: shape.is_timed && (part == timed_part || self.chance(20)),
                keeps_a_field: shape.keeps_a_field && part == keeping_part,
                size: shape.size / 2,
                ..shape
            };
            machines.push(self.machine(&received, own_shape));

            for event in 0..received.len() {
                let from = Port { part: part.checked_sub(1), event };
                connections.push(Connection { from, to: Port { part: Some(part), event } });
            }
        }

        // The last part speaks for the system, and now and then the first one does too.
        let last = shape.parts - 1;
        let mut outputs = Vec::new();
        for part in [last].into_iter().chain(self.chance(15).then_some(0)) {
            for (event, declared) in machines[part].outputs.iter().enumerate() {
                let to = Port { part: None, event: outputs.len() };
                connections.push(Connection { from: Port { part: Some(part), event }, to });
                outputs.push(declared.clone());
            }
        }

        // Where the fields agree, a message may also skip ahead or go back.
        let sender = if shape.has_feedback { Some(last) } else { self.pick(&[None, Some(0)]) };
        let receiver = if shape.has_feedback { self.rng.usize(..=last) } else { last };
        let sent = sender.map_or(&machines[0].inputs, |part| &machines[part].outputs);
        for (event, declared) in sent.iter().enumerate() {
            if let Some(input) = machines[receiver].inputs.iter().position(|it| it == declared) {
                let to = Port { part: Some(receiver), event: input };
                let extra = Connection { from: Port { part: sender, event }, to };
                if !connections.contains(&extra) {
                    connections.push(extra);
                }
            }
        }

        let system = System { inputs: machines[0].inputs.clone(), outputs, connections };
        Spec { enums: self.enums.clone(), machines, system: Some(system), property: None }
    }

    /// The fields of a machine's outputs, with the values that it gives them. It may narrow their
    /// types to just those.
    fn slots_of_outputs(&mut self, machine: &mut Machine) -> Vec<Vec<Slot>> {
        let survey = Survey::of(&self.lone(machine.clone()));
        if survey.is_exhaustive && self.chance(60) {
            narrow_outputs(machine, &survey);
        }
        self.observed_slots(&machine.outputs, &survey)
    }

    pub fn observed_slots(&self, outputs: &[Event], survey: &Survey) -> Vec<Vec<Slot>> {
        let slots_of = |(event, declared): (usize, &Event)| {
            let mut slots = self.slots(&declared.fields);
            for (position, slot) in slots.iter_mut().enumerate() {
                let seen = survey.values_of(event, position);
                if !seen.is_empty() {
                    slot.likely = seen.into();
                }
            }
            slots
        };
        outputs.iter().enumerate().map(slots_of).collect()
    }

    fn machine(&mut self, inputs: &[Vec<Slot>], shape: Shape) -> Machine {
        loop {
            let machine = self.machine_of_any_size(inputs, shape);
            let size = self.lone(machine.clone()).applications().len();
            if (shape.size / 6..=shape.size).contains(&size) {
                return machine;
            }
        }
    }

    fn machine_of_any_size(&mut self, inputs: &[Vec<Slot>], shape: Shape) -> Machine {
        let event =
            |slots: &Vec<Slot>| Event { fields: slots.iter().map(|it| it.ty.clone()).collect() };
        let fields = inputs.concat();
        let machine = Machine {
            inputs: inputs.iter().map(event).collect(),
            outputs: vec![self.output(&fields, 100), self.output(&fields, 40)],
            forbids: self.chance(15),
            ..Machine::default()
        };
        let state_count =
            self.pick(if shape.parts == 1 { &[1, 1, 2, 2, 3] } else { &[1, 1, 1, 1, 2] });
        let mut draft =
            Draft { machine, scope: Scope::default(), registers: Vec::new(), state_count, shape };

        for _ in 0..self.pick(if shape.parts == 1 { &[0, 0, 1, 1, 2] } else { &[0, 0, 0, 0, 1] }) {
            let ty = self.small_type();
            let initial = self.value(&ty);
            draft.declare(self.slot(&ty), initial);
        }
        if let Some(kept) = fields.first().filter(|_| shape.keeps_a_field) {
            draft.registers.push(draft.machine.variables.len());
            draft.declare(kept.clone(), self.pick(&kept.likely));

            // A setting, which no line changes.
            let setting = self.literal(&kept.ty.widened());
            draft.registers.push(draft.machine.variables.len());
            draft
                .declare(Slot { ty: kept.ty.widened(), likely: [setting.clone()].into() }, setting);
        }

        for _ in 0..state_count {
            let mut lines = Vec::new();
            for (input, fields) in inputs.iter().enumerate() {
                lines.extend(self.reactions(&draft, input, fields));
            }
            if shape.is_timed && self.chance(75) {
                lines.extend(self.timeouts(&draft));
            }
            draft.machine.states.push(lines);
        }
        draft.machine
    }

    /// `odds` is the chance, in percent, that it has a field.
    fn output(&mut self, fields: &[Slot], odds: u8) -> Event {
        if !self.chance(odds) {
            return Event::default();
        }

        let count = self.pick(&[1, 1, 1, 1, 2]);
        let mut ty = |_| match self.rng.u8(..10) {
            0..5 if !fields.is_empty() => self.pick(fields).ty.widened(),
            0..7 => Type::INT,
            7..9 => Type::Enum(0),
            _ => self.pick(&Kind::ALL).example().widened(),
        };
        Event { fields: (0..count).map(&mut ty).collect() }
    }

    /// Guards of which no two can hold together.
    fn guards(&mut self, scope: &Scope, depth: usize) -> Vec<Option<Expr>> {
        if scope.is_empty() || self.chance(35) {
            return vec![None];
        }

        let first = self.condition(scope, depth);
        let opposite = Expr::unary(Operation::Not, first.clone());
        match self.rng.u8(..5) {
            0..2 => vec![Some(first)],
            2..4 => vec![Some(first), Some(opposite)],
            _ => {
                let second = Expr::binary(Operation::And, opposite, self.condition(scope, depth));
                vec![Some(first), Some(second)]
            }
        }
    }

    fn reactions(&mut self, draft: &Draft, input: usize, fields: &[Slot]) -> Vec<Line> {
        let edge = self.rng.i64(1..=2);
        let windows = match self.rng.u8(..10) {
            0 if draft.state_count > 1 => vec![],
            1 if draft.shape.is_timed => vec![Window::HalfOpen(0, edge), Window::From(edge)],
            2 if draft.shape.is_timed => vec![Window::Closed(edge - 1, edge)],
            3 if draft.shape.is_timed => vec![Window::From(edge)],
            _ => vec![Window::ALWAYS],
        };

        let scope = draft.scope.with_fields(fields);
        let mut lines = Vec::new();
        for window in windows {
            for guard in self.guards(&scope, draft.shape.depth) {
                let target = self.chance(60).then(|| self.rng.usize(..draft.state_count));
                let body = self.body(draft, &scope, 1);
                lines.push(Line { trigger: Trigger::Input(input, window), guard, target, body });
            }
        }
        lines
    }

    fn timeouts(&mut self, draft: &Draft) -> Vec<Line> {
        let time = |nanos| Expr::Literal(Value::Time(nanos));
        let scope = &draft.scope;

        let mut lines = Vec::new();
        for guard in self.guards(scope, 1) {
            let delay = match self.rng.u8(..10) {
                0..2 if !scope.is_empty() => {
                    let seconds = self.fitted(&Type::range(0, 3), scope, 1);
                    Expr::binary(Operation::Multiply, seconds, time(SECOND))
                }
                2..4 if !scope.is_empty() => {
                    Expr::conditional(self.condition(scope, 1), time(SECOND), time(2 * SECOND))
                }
                _ => time(self.pick(&[0, 1, 2, 2, 4, 4, 6]) * SECOND / 2),
            };
            let target = Some(self.rng.usize(..draft.state_count));
            let body = self.body(draft, scope, 1);
            lines.push(Line { trigger: Trigger::After(delay), guard, target, body });
        }
        lines
    }

    fn body(&mut self, draft: &Draft, scope: &Scope, nesting: usize) -> Vec<Statement> {
        let mut body = Vec::new();
        for _ in 0..self.pick(&[1, 1, 2]) {
            body.push(self.statement(draft, scope, nesting));
        }

        if let Some(&register) = draft.registers.first()
            && let Some(field) = scope.events[0].first()
            && field.ty == draft.machine.variables[register].ty
            && self.chance(70)
        {
            let keep = Statement::Assign(register, Expr::Field { event: 0, position: 0 });
            body.truncate(self.rng.usize(..=1));
            body.push(keep);
        }
        body
    }

    fn statement(&mut self, draft: &Draft, scope: &Scope, nesting: usize) -> Statement {
        let Machine { variables, outputs, .. } = &draft.machine;
        let depth = draft.shape.depth;

        if nesting > 0 && !scope.is_empty() && self.chance(20) {
            let condition = self.condition(scope, depth);
            let then = self.body(draft, scope, nesting - 1);
            let otherwise = match self.rng.u8(..3) {
                0 => Vec::new(),
                1 => vec![self.statement(draft, scope, nesting)],
                _ => self.body(draft, scope, nesting - 1),
            };
            return Statement::If { condition, then, otherwise };
        }

        let assignable = variables.len() - draft.registers.len();
        if assignable > 0 && self.chance(45) {
            let variable = self.rng.usize(..assignable);
            return Statement::Assign(variable, self.fitted(&variables[variable].ty, scope, depth));
        }

        let output = self.pick(&[0, 0, 1]);
        let values = outputs[output].fields.iter().map(|ty| self.fitted(ty, scope, depth));
        Statement::Emit(output, values.collect())
    }
}

impl Draft {
    fn declare(&mut self, slot: Slot, initial: Value) {
        self.machine.variables.push(Variable { ty: slot.ty.clone(), initial });
        self.scope.variables.push(slot);
    }
}

/// Gives each field of an output the narrowest type that holds what the survey saw in it.
pub fn narrow_outputs(machine: &mut Machine, survey: &Survey) {
    for (event, output) in machine.outputs.iter_mut().enumerate() {
        for (position, ty) in output.fields.iter_mut().enumerate() {
            *ty = ty.narrowed_to(&survey.values_of(event, position));
        }
    }
}
