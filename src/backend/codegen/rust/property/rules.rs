//! A property's expressions, as `match` arms.

use std::collections::BTreeMap;

use crate::backend::codegen::rust::model::expression::{Scope, converted, field_name, fits};
use crate::backend::codegen::rust::model::statement::Bodies;
use crate::backend::codegen::rust::names::{Namer, string_literal};
use crate::backend::codegen::rust::types::Types;
use crate::backend::codegen::rust::{block, fill, indented};
use crate::base::Sources;
use crate::base::text::printable;
use crate::semantics::lower::property::{Lowered, Term};
use crate::semantics::model::*;

struct Writer<'w> {
    property: &'w Property,
    types: &'w Types<'w>,
    variables: Vec<String>,
    parts: &'w [(usize, String, &'w PartProbe)],
}

pub(super) fn write(
    property: &Property,
    types: &Types<'_>,
    parts: &[(usize, String, &PartProbe)],
    sources: &Sources,
) -> String {
    let (lowered, mut namer) = (Lowered::new(property), Namer::default());
    let variables = property.variables.iter().map(|it| namer.snake(it.name.as_str())).collect();
    let writer = Writer { property, types, variables, parts };
    let arm = |number: usize, line: usize, code: String| {
        format!(
            "// {}\n{}",
            printable(&property.lines[line].text),
            block(&format!("{number} =>"), &code)
        )
    };
    let tests = lowered.tests.iter().enumerate();
    let tests =
        tests.map(|(number, test)| arm(number, test.line, writer.test(&test.terms, &test.events)));
    let [mut bodies, mut samples, mut finally] = <[String; 3]>::default();
    for (position, line) in property.lines.iter().enumerate() {
        let events: Vec<usize> = property.patterns(&line.claim).iter().map(|it| it.event).collect();
        let expressions = property.expressions(position);
        let bindings =
            |source| writer.bindings(expressions.iter().map(|(it, _)| *it), &events, source);
        let place = |slot| writer.place(slot, &events);
        let scope = Scope { types, place: &place };
        match (&line.claim, property.sampled(position)) {
            (Claim::On(_, body), _) => {
                let writer =
                    Bodies { scope, variables: &property.variables, outputs: &[], sources };
                bodies += &arm(
                    position,
                    position,
                    bindings(|_| "Some(event)".into()) + &writer.body(body, ""),
                );
            }
            (Claim::Measure(measure), Some(value)) => {
                let ty = &property.measures[*measure].ty;
                let kind = if *ty == Type::Real { "Real" } else { "Whole" };
                let code = format!("Ok(Number::{kind}({}))\n", scope.code(value));
                samples += &arm(position, position, bindings(from_scope) + &code);
            }
            (Claim::Finally(condition), _) => {
                finally += &arm(position, position, format!("Ok({})\n", scope.code(condition)));
            }
            _ => {}
        }
    }
    let place = |slot| writer.place(slot, &[]);
    let scope = Scope { types, place: &place };
    let each_variable = |code: &dyn Fn(&Variable) -> String| {
        let variables = writer.variables.iter().zip(&property.variables);
        variables
            .map(|(name, variable)| format!("{name}: {},\n", code(variable)))
            .collect::<String>()
    };
    let texts = property.lines.iter().map(|line| {
        format!(
            "({}, {}),\n",
            string_literal(&sources.place(line.span)),
            string_literal(&line.text)
        )
    });
    let kinds = (0..property.events.len())
        .map(|event| format!("{} => {event},\n", types.pattern(event, &[])));
    let methods = include_str!("methods.rs.in").split("\n\n").zip([
        (3, tests.collect()),
        (3, bodies),
        (3, samples),
        (4, finally),
    ]);
    let methods =
        methods.filter(|(_, (_, arms))| !arms.is_empty()).map(|(method, (depth, arms))| {
            format!("\n{}\n", fill(method.trim_end(), &[("ARMS", &indented(depth, &arms))]))
        });
    let fillings = [
        ("TEXTS", 1, texts.collect()),
        ("LINES", 2, lowered.lines.iter().map(|line| super::table::line(line) + ",\n").collect()),
        ("CHECKS", 1, writer.checks()),
        ("VARIABLES", 1, each_variable(&|it| scope.type_name(&it.ty))),
        ("PARTS", 1, if parts.is_empty() { "" } else { "parts: Option<Parts>,\n" }.to_owned()),
        ("KINDS", 3, kinds.collect()),
        ("INITIAL", 3, each_variable(&|it| scope.value(&it.initial, &it.ty))),
        ("METHODS", 0, methods.collect()),
    ];
    let fillings = fillings.map(|(key, depth, code)| (key, indented(depth, &code)));
    fill(include_str!("rules.rs.in"), &fillings.each_ref().map(|(key, code)| (*key, code.as_str())))
}

fn from_scope(position: u32) -> String {
    format!("scope.event({position})")
}

impl Writer<'_> {
    fn field(&self, events: &[usize], event: u32, field: u32) -> &Field {
        &self.property.events[events[event as usize]].event.fields[field as usize]
    }

    fn local(&self, events: &[usize], event: u32, field: u32) -> String {
        format!("{}_of_{event}", field_name(field as usize, self.field(events, event, field)))
    }

    fn place(&self, slot: Slot, events: &[usize]) -> String {
        match slot {
            Slot::Variable(variable) => format!("variables.{}", self.variables[variable.index()]),
            Slot::Field { event, field } => self.local(events, event, field),
            Slot::Probe(probe) => match &self.property.probes[probe as usize] {
                Probe::Statistic { measure, statistic } => self.statistic(*measure, *statistic),
                Probe::Part(PartProbe { ty, .. }) => {
                    let part = self.parts.iter().find(|(own, ..)| *own == probe as usize);
                    let code = format!("parts.{}", part.map_or("", |(_, name, _)| name));
                    converted(&format!("{code}.clone()"), ty, "nanos").unwrap_or(code)
                }
            },
            _ => unreachable!("a property reads only variables, fields and probes"),
        }
    }

    fn statistic(&self, measure: usize, statistic: Statistic) -> String {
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

    /// Gives a name to each field and part that the expressions read. `source` is an event's code.
    fn bindings<'e>(
        &self,
        expressions: impl Iterator<Item = &'e Expr>,
        events: &[usize],
        source: fn(u32) -> String,
    ) -> String {
        let (mut read, mut code) = (BTreeMap::<u32, BTreeMap<usize, String>>::new(), String::new());
        for expr in expressions {
            expr.walk(&mut |part| match part.slot() {
                Some(Slot::Field { event, field }) => {
                    read.entry(event)
                        .or_default()
                        .insert(field as usize, self.local(events, event, field));
                }
                Some(Slot::Probe(_)) => {
                    code = "let Some(parts) = &self.parts else { unreachable!() };\n".into()
                }
                _ => {}
            });
        }
        for (event, fields) in read {
            let fields = Vec::from_iter(fields);
            let pattern = self.types.pattern(events[event as usize], &fields);
            code +=
                &format!("let Some({pattern}) = {} else {{ unreachable!() }};\n", source(event));
            for (field, name) in &fields {
                let ty = &self.field(events, event, *field as u32).ty;
                let own = if crate::backend::codegen::rust::types::owns_memory(ty) {
                    format!("{name}.clone()")
                } else {
                    format!("*{name}")
                };
                match converted(&own, ty, "nanos") {
                    Some(value) => code += &format!("let {name} = {value};\n"),
                    None if own.starts_with('*') => code += &format!("let {name} = {own};\n"),
                    None => {}
                }
            }
        }
        code
    }

    fn test(&self, terms: &[Term], events: &[usize]) -> String {
        let expressions = terms.iter().map(|(Term::Holds(expr) | Term::Value(expr))| expr);
        let place = |slot| self.place(slot, events);
        let scope = Scope { types: self.types, place: &place };
        let steps = terms.iter().map(|term| match term {
            Term::Holds(condition) => {
                block(&format!("if !({})", scope.code(condition)), "return Ok(false);\n")
            }
            Term::Value(expr) => match &expr.ty {
                Type::Real => {
                    format!("values.push(finite({})?.to_bits());\n", scope.code(expr))
                }
                Type::Enum(_) | Type::Unknown => {
                    format!("values.push(({}) as i64);\n", scope.code(expr))
                }
                Type::List { .. } => {
                    format!("values.push(format!(\"{{:?}}\", {}));\n", scope.code(expr))
                }
                Type::Bool | Type::Int { .. } | Type::Text | Type::Time => {
                    format!("values.push({});\n", scope.code(expr))
                }
            },
        });
        self.bindings(expressions, events, from_scope) + &steps.collect::<String>()
    }

    fn checks(&self) -> String {
        let checks = self.property.read_fields().into_iter().filter_map(|(event, position)| {
            let field = &self.property.events[event].event.fields[position];
            let test = if field.ty == Type::Real {
                "it.is_finite()".into()
            } else {
                fits("it", &field.ty)?
            };
            let message = string_literal(&format!("`{}` is outside its type", field.name));
            let heading =
                format!("if let {} = event", self.types.pattern(event, &[(position, "it".into())]));
            Some(block(&heading, &format!("checked(it, |&it| {test}, {message})?;\n")))
        });
        checks.collect()
    }
}
