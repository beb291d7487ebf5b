//! A property's expressions, as an implementation of the engine's trait `Rules`.
//!
//! The engine knows an expression only by a number, and each method has a `match` arm for each:
//!
//! | Generated method | Evaluates | Numbered by |
//! |---|---|---|
//! | `test` | a part of a guard, or the condition of `always` | the lowered test |
//! | `run` | the body of `on` | the line |
//! | `sample` | the value of a measure | the line |
//! | `finally` | the condition of `finally` | the line |
//!
//! A `Slot::Field` counts the events of its own line. Throughout this file, `events` gives the
//! position of each of those among all events of the property.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;

use super::{PartField, table};
use crate::backend::codegen::rust::model::expression::{Scope, field_name};
use crate::backend::codegen::rust::model::statement::Bodies;
use crate::backend::codegen::rust::model::values::{Conversion, convert_times, type_test};
use crate::backend::codegen::rust::names::{Namer, string_literal};
use crate::backend::codegen::rust::types::{Binding, Types, owns_memory};
use crate::backend::codegen::rust::{block, fill, indented};
use crate::base::Sources;
use crate::base::text::printable;
use crate::semantics::lower::property::{LoweredProperty, Term, Test};
use crate::semantics::model::{
    Claim, Expr, Field, Numeric, PartProbe, Probe, Property, Slot, Statistic, Type,
};

/// The property's table of lines and its `Rules`, which fill the template `rules.rs.in`.
pub(super) fn code(
    property: &Property,
    types: &Types<'_>,
    parts: &[PartField<'_>],
    sources: &Sources,
) -> String {
    let lowered = LoweredProperty::new(property);
    let mut namer = Namer::default();
    let variables = property.variables.iter().map(|variable| namer.snake(variable.name.as_str()));
    let writer = Writer { property, types, variables: variables.collect(), parts, sources };

    let place = |slot| writer.place(slot, &[]);
    let scope = Scope { types, place: &place };
    let mut variable_fields = String::new();
    let mut initial_values = String::new();
    for (name, variable) in writer.variables.iter().zip(&property.variables) {
        _ = writeln!(variable_fields, "{name}: {},", scope.type_name(&variable.ty));
        _ = writeln!(initial_values, "{name}: {},", scope.value(&variable.initial, &variable.ty));
    }

    let lines: String = lowered.lines.iter().map(|line| table::line(line) + ",\n").collect();
    let parts_field = if parts.is_empty() { "" } else { "parts: Option<Parts>,\n" };
    let fillings = [
        ("TEXTS", &indented(1, &writer.line_texts())),
        ("LINES", &indented(2, &lines)),
        ("CHECKS", &indented(1, &writer.field_checks())),
        ("VARIABLES", &indented(1, &variable_fields)),
        ("PARTS", &indented(1, parts_field)),
        ("KINDS", &indented(3, &writer.event_kinds())),
        ("INITIAL", &indented(3, &initial_values)),
        ("METHODS", &indented(0, &writer.arms(&lowered).methods())),
    ];
    fill(include_str!("rules.rs.in"), &fillings.map(|(key, code)| (key, code.as_str())))
}

/// The `match` arms of each method of `Rules`.
#[derive(Default)]
struct Arms {
    test: String,
    run: String,
    sample: String,
    finally: String,
}

impl Arms {
    /// The methods that have any arm. The trait has a default for the others.
    fn methods(&self) -> String {
        // The template has the methods in this order, with an empty line between them.
        let templates = include_str!("methods.rs.in").split("\n\n");
        let arms = [
            indented(3, &self.test),
            indented(3, &self.run),
            indented(3, &self.sample),
            indented(4, &self.finally),
        ];

        let mut code = String::new();
        for (template, arms) in templates.zip(&arms) {
            if !arms.is_empty() {
                _ = writeln!(code, "\n{}", fill(template.trim_end(), &[("ARMS", arms)]));
            }
        }
        code
    }
}

/// Where a generated method finds the events of its line.
#[derive(Clone, Copy)]
enum EventSource {
    /// The line has one event, which is the parameter `event`.
    Parameter,
    /// The parameter `scope` has them by position.
    Scope,
}

impl EventSource {
    /// The code for one of the line's events, as an `Option`.
    fn code(self, event: u32) -> String {
        match self {
            Self::Parameter => "Some(event)".into(),
            Self::Scope => format!("scope.event({event})"),
        }
    }
}

/// What some expressions of a line read, apart from variables.
#[derive(Default)]
struct Reads {
    /// The fields of each of the line's events.
    fields: BTreeMap<u32, BTreeSet<u32>>,
    has_probe: bool,
}

impl Reads {
    fn of<'e>(expressions: impl Iterator<Item = &'e Expr>) -> Self {
        let mut reads = Self::default();
        for expr in expressions {
            expr.walk(&mut |part| match part.slot() {
                Some(Slot::Field { event, field }) => {
                    reads.fields.entry(event).or_default().insert(field);
                }
                Some(Slot::Probe(_)) => reads.has_probe = true,
                _ => {}
            });
        }
        reads
    }
}

struct Writer<'w> {
    property: &'w Property,
    types: &'w Types<'w>,
    /// The Rust name of each variable.
    variables: Vec<String>,
    parts: &'w [PartField<'w>],
    sources: &'w Sources,
}

impl Writer<'_> {
    /// The place and the text of each line, which a violation reports.
    fn line_texts(&self) -> String {
        let mut code = String::new();
        for line in &self.property.lines {
            let place = string_literal(&self.sources.place(line.span));
            _ = writeln!(code, "({place}, {}),", string_literal(&line.text));
        }
        code
    }

    /// The arms of `kind`, which gives the number by which the table knows an event.
    fn event_kinds(&self) -> String {
        let mut code = String::new();
        for event in 0..self.property.events.len() {
            _ = writeln!(code, "{} => {event},", self.types.pattern(event, &[]));
        }
        code
    }

    /// The statements of `check`, which refuses an event if a field that some line reads is
    /// outside its type.
    fn field_checks(&self) -> String {
        let mut code = String::new();
        for (event, position) in self.property.read_fields() {
            let field = &self.property.events[event].event.fields[position];

            // An `f64` may be infinite or NaN, and a `real` may not.
            let test = if field.ty == Type::Real {
                Some("it.is_finite()".into())
            } else {
                type_test("it", &field.ty)
            };
            let Some(test) = test else { continue };

            let binding = Binding { field: position, name: "it".into() };
            let heading = format!("if let {} = event", self.types.pattern(event, &[binding]));
            let message = string_literal(&format!("`{}` is outside its type", field.name));
            code += &block(&heading, &format!("checked(it, |&it| {test}, {message})?;\n"));
        }
        code
    }

    fn arms(&self, lowered: &LoweredProperty) -> Arms {
        let mut arms = Arms::default();
        for (number, test) in lowered.tests.iter().enumerate() {
            arms.test += &self.arm(number, test.line, &self.test(test));
        }
        for line in 0..self.property.lines.len() {
            self.add_line_arm(line, &mut arms);
        }
        arms
    }

    /// The arm for `number`, under a comment that quotes the line which it belongs to.
    fn arm(&self, number: usize, line: usize, code: &str) -> String {
        let quoted_line = printable(&self.property.lines[line].text);
        format!("// {quoted_line}\n{}", block(&format!("{number} =>"), code))
    }

    /// The statements of a test. They stop at the first condition that is false, and collect the
    /// values that the other side of a join must match.
    fn test(&self, test: &Test) -> String {
        let place = |slot| self.place(slot, &test.events);
        let scope = Scope { types: self.types, place: &place };

        let expressions = test.terms.iter().map(|(Term::Holds(expr) | Term::Value(expr))| expr);
        let mut code = self.bindings(&Reads::of(expressions), &test.events, EventSource::Scope);
        for term in &test.terms {
            match term {
                Term::Holds(condition) => {
                    let heading = format!("if !({})", scope.code(condition));
                    code += &block(&heading, "return Ok(false);\n");
                }
                Term::Value(expr) => {
                    let value = join_value(&scope.code(expr), &expr.ty);
                    _ = writeln!(code, "values.push({value});");
                }
            }
        }
        code
    }

    /// Adds the arm of a line that has a body, a value to sample or a final condition.
    fn add_line_arm(&self, line: usize, arms: &mut Arms) {
        let property = self.property;
        let claim = &property.lines[line].claim;
        let events: Vec<usize> =
            property.patterns(claim).iter().map(|pattern| pattern.event).collect();
        let reads = Reads::of(property.expressions(line).iter().map(|(expr, _)| *expr));

        let place = |slot| self.place(slot, &events);
        let scope = Scope { types: self.types, place: &place };

        match (claim, property.sampled(line)) {
            (Claim::On(_, body), _) => {
                let variables = &property.variables;
                let bodies = Bodies { scope, variables, outputs: &[], sources: self.sources };
                let mut code = self.bindings(&reads, &events, EventSource::Parameter);
                code += &bodies.body(body, "");
                arms.run += &self.arm(line, line, &code);
            }
            (Claim::Measure(measure), Some(value)) => {
                let is_real = property.measures[*measure].ty == Type::Real;
                let kind = if is_real { "Real" } else { "Whole" };
                let mut code = self.bindings(&reads, &events, EventSource::Scope);
                _ = writeln!(code, "Ok(Number::{kind}({}))", scope.code(value));
                arms.sample += &self.arm(line, line, &code);
            }
            (Claim::Finally(condition), _) => {
                // It reads only statistics, which need no binding.
                let code = format!("Ok({})\n", scope.code(condition));
                arms.finally += &self.arm(line, line, &code);
            }
            _ => {}
        }
    }

    /// The statements that bind the locals which [`Self::place`] uses for `reads`.
    fn bindings(&self, reads: &Reads, events: &[usize], source: EventSource) -> String {
        let mut code = String::new();
        if reads.has_probe {
            code += "let Some(parts) = &self.parts else { unreachable!() };\n";
        }

        for (&event, fields) in &reads.fields {
            let mut bindings = Vec::new();
            let mut conversions = String::new();
            for &field in fields {
                let name = self.local(events, event, field);
                if let Some(value) = field_value(&name, &self.field(events, event, field).ty) {
                    _ = writeln!(conversions, "let {name} = {value};");
                }
                bindings.push(Binding { field: field as usize, name });
            }

            // The engine asks only about events of the kinds that the line names.
            let pattern = self.types.pattern(events[event as usize], &bindings);
            let value = source.code(event);
            _ = writeln!(code, "let Some({pattern}) = {value} else {{ unreachable!() }};");
            code += &conversions;
        }
        code
    }

    /// The code that reads a slot.
    fn place(&self, slot: Slot, events: &[usize]) -> String {
        match slot {
            Slot::Variable(variable) => format!("variables.{}", self.variables[variable.index()]),
            Slot::Field { event, field } => self.local(events, event, field),
            Slot::Probe(probe) => match &self.property.probes[probe as usize] {
                Probe::Statistic { measure, statistic } => self.statistic(*measure, *statistic),
                Probe::Part(PartProbe { ty, .. }) => self.part(probe as usize, ty),
            },
            _ => unreachable!("a property reads only variables, fields and probes"),
        }
    }

    fn field(&self, events: &[usize], event: u32, field: u32) -> &Field {
        let observed = &self.property.events[events[event as usize]];
        &observed.event.fields[field as usize]
    }

    /// The name of the local that holds a field of one of the line's events.
    fn local(&self, events: &[usize], event: u32, field: u32) -> String {
        let name = field_name(field as usize, self.field(events, event, field));
        format!("{name}_of_{event}")
    }

    /// The code that reads the field of `Parts` for the probe at `position`.
    fn part(&self, position: usize, ty: &Type) -> String {
        let part = self.parts.iter().find(|part| part.position == position);
        let code = format!("parts.{}", part.map_or("", |part| &part.name));
        convert_times(&format!("{code}.clone()"), ty, Conversion::ToNanos).unwrap_or(code)
    }

    /// The code that reads a statistic of a measure. Only the count has a value without samples.
    fn statistic(&self, measure: usize, statistic: Statistic) -> String {
        // The summary holds `f64`s, so the mean and the ends of whole numbers are kept beside it.
        let value = match (statistic, self.property.measures[measure].numeric()) {
            (Statistic::Count, _) => {
                return format!("(measures[{measure}].summary.count() as i64)");
            }
            (Statistic::Mean, Numeric::Time) => "mean_time()",
            (Statistic::Mean, Numeric::Int | Numeric::Real) => "mean()",
            (Statistic::Variance, Numeric::Time) => "variance_of_time()",
            (Statistic::Variance, Numeric::Int | Numeric::Real) => "summary.variance()",
            (Statistic::Min, Numeric::Real) => "summary.min()",
            (Statistic::Max, Numeric::Real) => "summary.max()",
            (Statistic::Min, Numeric::Int | Numeric::Time) => "ends.map(|(min, _)| min)",
            (Statistic::Max, Numeric::Int | Numeric::Time) => "ends.map(|(_, max)| max)",
        };
        format!("measures[{measure}].{value}.ok_or(NO_SAMPLES)?")
    }
}

/// The code that turns a `reference` to a field into the value that expressions work with. It is
/// `None` for a text or a list without times, which stays a reference and is cloned where it is read.
fn field_value(reference: &str, ty: &Type) -> Option<String> {
    if owns_memory(ty) {
        return convert_times(&format!("{reference}.clone()"), ty, Conversion::ToNanos);
    }

    let copy = format!("*{reference}");
    Some(convert_times(&copy, ty, Conversion::ToNanos).unwrap_or(copy))
}

/// The value of `code` in a form that the engine can compare and hash, to match it in a join.
fn join_value(code: &str, ty: &Type) -> String {
    match ty {
        // `finite` turns -0.0 into 0.0, so that equal reals have equal bits.
        Type::Real => format!("finite({code})?.to_bits()"),
        Type::Enum(_) | Type::Unknown => format!("({code}) as i64"),
        Type::List { .. } => format!("format!(\"{{:?}}\", {code})"),
        Type::Bool | Type::Int { .. } | Type::Text | Type::Time => code.to_owned(),
    }
}
