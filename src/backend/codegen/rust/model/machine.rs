//! One machine as a module.

use std::fmt::Write;
use std::ops::Bound;

use super::expression::{Scope, converted, field_name, fits, nanos};
use super::statement::Bodies;
use crate::backend::codegen::rust::fill;
use crate::backend::codegen::rust::names::{Namer, string_literal};
use crate::backend::codegen::rust::types::Types;
use crate::base::{Sources, Span, Time};
use crate::semantics::model::*;

struct Writer<'w> {
    scope: Scope<'w>,
    machine: &'w Machine,
    variables: &'w [String],
    states: &'w [String],
    sources: &'w Sources,
}

/// A lone machine uses the `Input` and `Output` of the module round it.
pub(super) fn module(
    machine: &Machine,
    name: &str,
    types: &Types<'_>,
    is_lone: bool,
    sources: &Sources,
) -> String {
    let (mut state_names, mut variable_names) = (Namer::default(), Namer::default());
    let states: Vec<String> =
        machine.states.iter().map(|state| state_names.camel(state.name.as_str())).collect();
    let variables: Vec<String> = machine
        .variables
        .iter()
        .map(|variable| variable_names.snake(variable.name.as_str()))
        .collect();
    let place = places(&variables, &[]);
    let writer = Writer {
        scope: Scope { types, place: &place },
        machine,
        variables: &variables,
        states: &states,
        sources,
    };
    let each = |line: &dyn Fn(&String, &Variable) -> String| {
        variables
            .iter()
            .zip(&machine.variables)
            .map(|(name, variable)| line(name, variable))
            .collect::<String>()
    };
    let events = if is_lone {
        "pub use super::{Input, Output};\n\n".to_owned()
    } else {
        types.event_declarations()
    };
    let invariants = machine.invariants.iter().map(|invariant| {
        let fault = writer.message(invariant.span, "the invariant is broken");
        format!(
            "        if !({}) {{\n            return Err(Fault::Error({fault}));\n        }}\n",
            writer.scope.code(invariant)
        )
    });
    let otherwise = match machine.forbids_others {
        true => format!(
            "Err(Fault::Forbidden({}))",
            string_literal(&format!(
                "`{}` has no line for this input in its present state",
                machine.name
            ))
        ),
        false => "Ok(())".to_owned(),
    };
    let fillings = [
        ("EVENTS", events),
        ("STATES", states.iter().map(|state| format!("    {state},\n")).collect()),
        (
            "VARIABLES",
            each(&|name, variable| {
                format!("    {name}: {},\n", writer.scope.type_name(&variable.ty))
            }),
        ),
        (
            "VALUES",
            each(&|name, variable| {
                format!(
                    "            {name}: {},\n",
                    writer.scope.value(&variable.initial, &variable.ty)
                )
            }),
        ),
        ("INITIAL", states[machine.initial.index()].clone()),
        ("INVARIANTS", invariants.collect()),
        ("REACTIONS", writer.reactions()),
        ("OTHERWISE", otherwise),
        ("TIMEOUTS", writer.timeouts()),
        ("ENTRIES", writer.entries()),
    ];
    let code = fill(
        include_str!("machine.rs.in"),
        &fillings.each_ref().map(|(key, text)| (*key, text.as_str())),
    );
    let indented: String = code
        .lines()
        .map(|line| if line.is_empty() { "\n".to_owned() } else { format!("    {line}\n") })
        .collect();
    // Its logic is the spec's, written as the spec has it.
    format!(
        "\n#[allow(unused, unused_comparisons, non_camel_case_types, clippy::all)]\nmod {name} {{\n{indented}}}\n"
    )
}

impl Writer<'_> {
    fn message(&self, span: Span, text: &str) -> String {
        string_literal(&format!("{}: {text}", self.sources.place(span)))
    }

    /// Which of several lines holds, as an `Option<usize>`.
    fn choice(&self, conditions: Vec<String>, span: Span) -> String {
        match &conditions[..] {
            [only] => format!("({only}).then_some(0)"),
            _ => format!(
                "choose([{}], {})?",
                conditions.join(", "),
                self.message(span, "two lines hold together")
            ),
        }
    }

    fn reactions(&self) -> String {
        let (machine, mut code) = (self.machine, String::new());
        for (position, input) in machine.interface.inputs.iter().enumerate() {
            let names: Vec<String> = input
                .fields
                .iter()
                .enumerate()
                .map(|(position, field)| field_name(position, field))
                .collect();
            let place = places(self.variables, &input.fields);
            let writer = Writer { scope: Scope { place: &place, ..self.scope }, ..*self };
            _ = writeln!(
                code,
                "            {} => {{",
                self.scope.types.construct(Direction::Input, position, &names)
            );
            for (name, field) in names.iter().zip(&input.fields) {
                converted(name, &field.ty, "nanos")
                    .inspect(|value| _ = writeln!(code, "                let {name} = {value};"));
                if let Some(test) = fits(&format!("(&{name})"), &field.ty) {
                    let fault = string_literal(&format!(
                        "`{}` of `{}` is outside its type",
                        field.name, input.name
                    ));
                    _ = writeln!(
                        code,
                        "                if !({test}) {{\n                    return Err(Fault::Forbidden({fault}));\n                }}"
                    );
                }
            }
            code += "                match self.state {\n";
            for (state, name) in machine.states.iter().zip(self.states) {
                let lines = &state.reactions[state.reactions_to(EventId::new(position))];
                let conditions: Vec<String> =
                    lines.iter().map(|line| writer.condition(line)).collect();
                match (lines, &conditions[..]) {
                    ([], _) => {}
                    ([line], [condition]) => {
                        let guard = if condition == "true" {
                            String::new()
                        } else {
                            format!(" if {condition}")
                        };
                        _ = write!(
                            code,
                            "                    State::{name}{guard} => {}",
                            writer.line(&line.body, line.target, line.span, 20)
                        );
                    }
                    _ => {
                        _ = writeln!(
                            code,
                            "                    State::{name} => match {} {{",
                            self.choice(conditions, state.name.span)
                        );
                        lines.iter().enumerate().for_each(|(at, line)| {
                            _ = write!(
                                code,
                                "                        Some({at}) => {}",
                                writer.line(&line.body, line.target, line.span, 24)
                            )
                        });
                        code += "                        _ => Self::OTHERWISE,\n                    },\n";
                    }
                }
            }
            code += "                    _ => Self::OTHERWISE,\n                }\n            }\n";
        }
        code
    }

    fn condition(&self, line: &Reaction) -> String {
        let opens = (line.window.start > Time::ZERO)
            .then(|| format!("elapsed >= {}", nanos(line.window.start)));
        let closes = match line.window.end {
            Bound::Included(end) => Some(format!("elapsed <= {}", nanos(end))),
            Bound::Excluded(end) => Some(format!("elapsed < {}", nanos(end))),
            Bound::Unbounded => None,
        };
        let mut parts: Vec<String> = opens.into_iter().chain(closes).collect();
        let guard = line.guard.as_ref().map(|guard| self.scope.code(guard));
        parts
            .extend(guard.map(|guard| if parts.is_empty() { guard } else { format!("({guard})") }));
        if parts.is_empty() { "true".into() } else { parts.join(" && ") }
    }

    /// Each timeout has a number of its own in the machine.
    fn timeouts(&self) -> String {
        let lines = self.machine.states.iter().flat_map(|state| &state.timeouts).enumerate();
        lines
            .map(|(number, line)| {
                format!(
                    "            {number} => {}",
                    self.line(&line.body, Some(line.target), line.span, 12)
                )
            })
            .collect()
    }

    fn entries(&self) -> String {
        let (mut code, mut first) = (String::new(), 0);
        for (state, name) in self
            .machine
            .states
            .iter()
            .zip(self.states)
            .filter(|(state, _)| !state.timeouts.is_empty() || !state.edges.is_empty())
        {
            let pending = |at: usize| {
                format!("Some(({}, {}))", self.scope.code(&state.timeouts[at].delay), first + at)
            };
            let timeout = match &state.timeouts[..] {
                [] => "None".to_owned(),
                [Timeout { guard: None, .. }] => pending(0),
                lines => {
                    let guards = lines.iter().map(|line| {
                        line.guard.as_ref().map_or("true".into(), |guard| self.scope.code(guard))
                    });
                    let arms: String = (0..lines.len())
                        .map(|at| format!("Some({at}) => {}, ", pending(at)))
                        .collect();
                    format!(
                        "match {} {{ {arms}_ => None }}",
                        self.choice(guards.collect(), state.name.span)
                    )
                }
            };
            _ = writeln!(
                code,
                "            State::{name} => ({timeout}, &[{}]),",
                state.edges.iter().map(|&edge| nanos(edge)).collect::<Vec<_>>().join(", ")
            );
            first += state.timeouts.len();
        }
        code
    }

    /// A block whose `}` is at column `indent`.
    fn line(
        &self,
        body: &[Statement],
        target: Option<StateId>,
        span: Span,
        indent: usize,
    ) -> String {
        let (outer, inner) = (" ".repeat(indent), " ".repeat(indent + 4));
        let ending = target.map_or("self.check()".to_owned(), |target| {
            format!("self.enter(State::{}, now)", self.states[target.index()])
        });
        format!(
            "{{\n{inner}// {}\n{}{inner}{ending}\n{outer}}}\n",
            self.sources.excerpt(span),
            self.body(body, &inner)
        )
    }

    fn body(&self, body: &[Statement], indent: &str) -> String {
        let (variables, outputs) = (&self.machine.variables, &self.machine.interface.outputs);
        Bodies { scope: self.scope, variables, outputs, sources: self.sources }.body(body, indent)
    }
}

/// What a line reads, given the Rust name of each variable and the fields of its input.
fn places<'p>(variables: &'p [String], fields: &'p [Field]) -> impl Fn(Slot) -> String + 'p {
    move |slot| match slot {
        Slot::Field { field, .. } => field_name(field as usize, &fields[field as usize]),
        Slot::Variable(variable) => format!("self.variables.{}", variables[variable.index()]),
        _ => unreachable!("a machine reads only its variables and the fields of its input"),
    }
}
