//! One machine as a module, which fills the template `machine.rs.in`.
//!
//! | Generated method | Has a `match` arm for |
//! |---|---|
//! | `take` | each input, and within that each state that has lines for the input |
//! | `time_out` | each `after` line, numbered through the whole machine |
//! | `enter` | each state that has timeouts or windows |

use std::fmt::Write;
use std::ops::Bound;

use super::MachineModule;
use super::expression::{Scope, field_name};
use super::statement::Bodies;
use super::values::{Conversion, convert_times, type_test};
use crate::backend::codegen::rust::names::{Namer, string_literal};
use crate::backend::codegen::rust::text::{INDENT, block, fill};
use crate::backend::codegen::rust::time::nanos;
use crate::base::{Sources, Span, Time};
use crate::semantics::model::{
    Direction, Event, EventId, Field, Machine, Reaction, Slot, State, StateId, Statement, Timeout,
};

/// A machine's logic is written as the spec has it, whatever a lint would prefer.
const ALLOWED_LINTS: &str =
    "#[allow(unused, unused_comparisons, non_camel_case_types, clippy::all)]";

/// The indentation of an arm in the outermost `match` of a method.
const METHOD_ARM: &str = "            ";
/// The indentation of the statements in the arm of an input.
const INPUT_BODY: &str = "                ";
/// The indentation of the arm of a state, within that of an input.
const STATE_ARM: &str = "                    ";
/// The indentation of the arm of one of several lines, within that of a state.
const LINE_ARM: &str = "                        ";

/// The code of the module. `events` is the code that gives it `Input` and `Output`.
pub(super) fn code(module: &MachineModule<'_>, events: &str, sources: &Sources) -> String {
    let machine = module.machine;

    let mut state_namer = Namer::default();
    let states: Vec<String> =
        machine.states.iter().map(|state| state_namer.camel(state.name.as_str())).collect();
    let mut variable_namer = Namer::default();
    let variables = machine.variables.iter();
    let variables: Vec<String> =
        variables.map(|variable| variable_namer.snake(variable.name.as_str())).collect();

    // Only an `on` line reads fields, and `reactions` makes a scope for each input.
    let place = places(&variables, &[]);
    let scope = Scope { types: &module.types, place: &place };
    let writer = Writer { scope, machine, variables: &variables, states: &states, sources };

    let state_variants: String = states.iter().map(|state| format!("    {state},\n")).collect();
    let fillings = [
        ("EVENTS", events),
        ("STATES", &state_variants),
        ("VARIABLES", &writer.variable_fields()),
        ("VALUES", &writer.initial_values()),
        ("INITIAL", &states[machine.initial.index()]),
        ("INVARIANTS", &writer.invariants()),
        ("REACTIONS", &writer.reactions()),
        ("OTHERWISE", &writer.otherwise()),
        ("TIMEOUTS", &writer.timeouts()),
        ("ENTRIES", &writer.entries()),
    ];
    let code = fill(include_str!("machine.rs.in"), &fillings);
    format!("\n{ALLOWED_LINTS}\n{}", block(&format!("mod {}", module.name), &code))
}

/// The code for what a line reads, given the Rust name of each variable and the fields of its input.
fn places<'p>(variables: &'p [String], fields: &'p [Field]) -> impl Fn(Slot) -> String + 'p {
    move |slot| match slot {
        Slot::Field { field, .. } => field_name(field as usize, &fields[field as usize]),
        Slot::Variable(variable) => format!("self.variables.{}", variables[variable.index()]),
        _ => unreachable!("a machine reads only its variables and the fields of its input"),
    }
}

struct Writer<'w> {
    scope: Scope<'w>,
    machine: &'w Machine,
    /// The Rust name of each variable.
    variables: &'w [String],
    /// The Rust name of each state.
    states: &'w [String],
    sources: &'w Sources,
}

impl Writer<'_> {
    fn variable_fields(&self) -> String {
        let mut code = String::new();
        for (name, variable) in self.variables.iter().zip(&self.machine.variables) {
            _ = writeln!(code, "    {name}: {},", self.scope.type_name(&variable.ty));
        }
        code
    }

    fn initial_values(&self) -> String {
        let mut code = String::new();
        for (name, variable) in self.variables.iter().zip(&self.machine.variables) {
            let value = self.scope.value(&variable.initial, &variable.ty);
            _ = writeln!(code, "            {name}: {value},");
        }
        code
    }

    /// The statements of `check`.
    fn invariants(&self) -> String {
        let mut code = String::new();
        for invariant in &self.machine.invariants {
            let message = self.located_message(invariant.span, "the invariant is broken");
            _ = writeln!(code, "        if !({}) {{", self.scope.code(invariant));
            _ = writeln!(code, "            return Err(Fault::Error({message}));");
            code += "        }\n";
        }
        code
    }

    /// The result of an input that no line takes.
    fn otherwise(&self) -> String {
        if !self.machine.forbids_others {
            return "Ok(())".to_owned();
        }

        let name = &self.machine.name;
        let message = format!("`{name}` has no line for this input in its present state");
        format!("Err(Fault::Forbidden({}))", string_literal(&message))
    }

    /// The arms of `take`.
    fn reactions(&self) -> String {
        let mut code = String::new();
        for (position, input) in self.machine.interface.inputs.iter().enumerate() {
            let place = places(self.variables, &input.fields);
            let writer = Writer { scope: Scope { place: &place, ..self.scope }, ..*self };
            writer.write_input_arm(EventId::new(position), input, &mut code);
        }
        code
    }

    /// Writes the arm for one input, which checks its fields and then matches on the state. A state
    /// with no line for the input gets no arm, and so falls to the last one.
    fn write_input_arm(&self, id: EventId, input: &Event, code: &mut String) {
        let fields = input.fields.iter().enumerate();
        let names: Vec<String> =
            fields.map(|(position, field)| field_name(position, field)).collect();
        let pattern = self.scope.types.construct(Direction::Input, id.index(), &names);

        _ = writeln!(code, "{METHOD_ARM}{pattern} => {{");
        for (name, field) in names.iter().zip(&input.fields) {
            write_field_admission(name, field, input, code);
        }

        _ = writeln!(code, "{INPUT_BODY}match self.state {{");
        for (state, name) in self.machine.states.iter().zip(self.states) {
            match &state.reactions[state.reactions_to(id)] {
                [] => {}
                [line] => self.write_guarded_arm(name, line, code),
                lines => self.write_choosing_arm(name, state, lines, code),
            }
        }
        _ = writeln!(code, "{STATE_ARM}_ => Self::OTHERWISE,");
        _ = writeln!(code, "{INPUT_BODY}}}");
        _ = writeln!(code, "{METHOD_ARM}}}");
    }

    /// Writes the arm of a state that has one line for the input. If the line's condition is
    /// false, the input falls through to the last arm.
    fn write_guarded_arm(&self, state_name: &str, line: &Reaction, code: &mut String) {
        let condition = self.condition(line);
        let guard = if condition == "true" { String::new() } else { format!(" if {condition}") };
        let block = self.line_block(&line.body, line.target, line.span, STATE_ARM);
        _ = write!(code, "{STATE_ARM}State::{state_name}{guard} => {block}");
    }

    /// Writes the arm of a state that has several lines for the input.
    fn write_choosing_arm(
        &self,
        state_name: &str,
        state: &State,
        lines: &[Reaction],
        code: &mut String,
    ) {
        let conditions: Vec<String> = lines.iter().map(|line| self.condition(line)).collect();
        let choice = self.choice(&conditions, state);

        _ = writeln!(code, "{STATE_ARM}State::{state_name} => match {choice} {{");
        for (position, line) in lines.iter().enumerate() {
            let block = self.line_block(&line.body, line.target, line.span, LINE_ARM);
            _ = write!(code, "{LINE_ARM}Some({position}) => {block}");
        }
        _ = writeln!(code, "{LINE_ARM}_ => Self::OTHERWISE,");
        _ = writeln!(code, "{STATE_ARM}}},");
    }

    /// The code that tells whether an `on` line applies. The window comes first, so that the guard
    /// is evaluated only within it.
    fn condition(&self, line: &Reaction) -> String {
        let mut conjuncts = Vec::new();
        if line.window.start > Time::ZERO {
            conjuncts.push(format!("elapsed >= {}", nanos(line.window.start)));
        }
        match line.window.end {
            Bound::Included(end) => conjuncts.push(format!("elapsed <= {}", nanos(end))),
            Bound::Excluded(end) => conjuncts.push(format!("elapsed < {}", nanos(end))),
            Bound::Unbounded => {}
        }

        if let Some(guard) = &line.guard {
            let guard = self.scope.code(guard);
            conjuncts.push(if conjuncts.is_empty() { guard } else { format!("({guard})") });
        }

        if conjuncts.is_empty() { "true".into() } else { conjuncts.join(" && ") }
    }

    /// The code that tells which of some lines of a state holds, as an `Option<usize>`. It
    /// evaluates every condition, since it is an error if two hold.
    fn choice(&self, conditions: &[String], state: &State) -> String {
        if let [only] = conditions {
            return format!("({only}).then_some(0)");
        }

        let message = self.located_message(state.name.span, "two lines hold together");
        format!("choose([{}], {message})?", conditions.join(", "))
    }

    /// The arms of `time_out`. They are numbered through all states, as in [`Self::entries`].
    fn timeouts(&self) -> String {
        let mut code = String::new();
        let lines = self.machine.states.iter().flat_map(|state| &state.timeouts);
        for (number, line) in lines.enumerate() {
            let block = self.line_block(&line.body, Some(line.target), line.span, METHOD_ARM);
            _ = write!(code, "{METHOD_ARM}{number} => {block}");
        }
        code
    }

    /// The arms of `enter`. Each gives the timeout that starts in a state, and the times at which
    /// the state's windows open or close.
    fn entries(&self) -> String {
        let mut code = String::new();
        let mut first_number = 0;
        for (state, name) in self.machine.states.iter().zip(self.states) {
            if state.timeouts.is_empty() && state.edges.is_empty() {
                continue;
            }

            let timeout = self.pending_timeout(state, first_number);
            let edges: Vec<String> = state.edges.iter().map(|&edge| nanos(edge)).collect();
            let edges = edges.join(", ");
            _ = writeln!(code, "{METHOD_ARM}State::{name} => ({timeout}, &[{edges}]),");
            first_number += state.timeouts.len();
        }
        code
    }

    /// The code for the delay and the number of the timeout that starts on entering `state`, as an
    /// `Option`. The state's timeouts are numbered from `first_number`.
    fn pending_timeout(&self, state: &State, first_number: usize) -> String {
        let pending = |position: usize| {
            let delay = self.scope.code(&state.timeouts[position].delay);
            format!("Some(({delay}, {}))", first_number + position)
        };

        let lines = match &state.timeouts[..] {
            [] => return "None".to_owned(),
            [Timeout { guard: None, .. }] => return pending(0),
            lines => lines,
        };

        // Only the delay of the line that holds is evaluated.
        let mut guards = Vec::new();
        let mut arms = String::new();
        for (position, line) in lines.iter().enumerate() {
            guards.push(line.guard.as_ref().map_or("true".into(), |guard| self.scope.code(guard)));
            _ = write!(arms, "Some({position}) => {}, ", pending(position));
        }
        format!("match {} {{ {arms}_ => None }}", self.choice(&guards, state))
    }

    /// The block that runs a line's body and moves to its target. Its `}` is indented by `indent`.
    fn line_block(
        &self,
        body: &[Statement],
        target: Option<StateId>,
        span: Span,
        indent: &str,
    ) -> String {
        let inner = format!("{indent}{INDENT}");
        let bodies = Bodies {
            scope: self.scope,
            variables: &self.machine.variables,
            outputs: &self.machine.interface.outputs,
            sources: self.sources,
        };

        // Both endings check the invariants, but `stay` leaves the state's clock running.
        let ending = match target {
            Some(target) => format!("self.enter(State::{}, now)", self.states[target.index()]),
            None => "self.check()".to_owned(),
        };

        let quoted_line = self.sources.excerpt(span);
        let statements = bodies.body(body, &inner);
        format!("{{\n{inner}// {quoted_line}\n{statements}{inner}{ending}\n{indent}}}\n")
    }

    /// A string literal with `text` after the file and line of `span`.
    fn located_message(&self, span: Span, text: &str) -> String {
        string_literal(&format!("{}: {text}", self.sources.place(span)))
    }
}

/// Writes the statements that take in a field of an input, which is bound to `name`. They turn its
/// times into nanoseconds, and refuse a value that its Rust type admits but the spec's does not.
fn write_field_admission(name: &str, field: &Field, input: &Event, code: &mut String) {
    if let Some(value) = convert_times(name, &field.ty, Conversion::ToNanos) {
        _ = writeln!(code, "{INPUT_BODY}let {name} = {value};");
    }

    if let Some(test) = type_test(&format!("(&{name})"), &field.ty) {
        let message = format!("`{}` of `{}` is outside its type", field.name, input.name);
        let message = string_literal(&message);
        _ = writeln!(code, "{INPUT_BODY}if !({test}) {{");
        _ = writeln!(code, "{INPUT_BODY}{INDENT}return Err(Fault::Forbidden({message}));");
        _ = writeln!(code, "{INPUT_BODY}}}");
    }
}
