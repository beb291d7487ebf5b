//! Writing a property. Its lines refer to events, variables and probes by position, as in the model.

use std::ops::Bound;

use super::{condition, direction, names};
use crate::backend::documents::monitor::types::{
    Assignment, Claim, Condition, Pattern, Probe, Property, PropertyEvent, PropertyLine, Typed,
    ValueType, Window,
};
use crate::base::{self, Name, Sources};
use crate::semantics::model::{self, Sample, Statement, StatementKind, Type};

pub(super) fn write(property: &model::Property, sources: &Sources) -> Property {
    let lines = property.lines.iter().map(|line| PropertyLine {
        line: sources.line(line.span) as u32,
        text: line.text.clone(),
        claim: claim(&line.claim, &property.measures),
    });

    Property {
        name: property.name.to_string(),
        file: sources.name(property.name.span).to_owned(),
        by: names(&property.view.keys),
        reads: names(&property.view.reads),
        filter: property.view.filter.as_ref().map(condition::of_filter),
        events: property.events.iter().map(event).collect(),
        variables: property.variables.iter().map(variable).collect(),
        probes: property.probes.iter().map(probe).collect(),
        lines: lines.collect(),
    }
}

fn event(observed: &model::Observed) -> PropertyEvent {
    let fields = observed.event.fields.iter().map(|field| typed(&field.name, &field.ty));
    PropertyEvent {
        name: observed.event.name.to_string(),
        dir: observed.direction.map(direction),
        fields: fields.collect(),
    }
}

/// The declaration of a variable, and its initial value.
fn variable(variable: &model::Variable) -> (Typed, Condition) {
    (typed(&variable.name, &variable.ty), condition::of_value(&variable.initial))
}

fn probe(probe: &model::Probe) -> Probe {
    match probe {
        model::Probe::Part(probe) => Probe::Part {
            part: probe.part.clone(),
            variable: probe.variable.clone(),
            r#type: value_type(&probe.ty),
        },
        model::Probe::Statistic { measure, statistic } => {
            Probe::Statistic { measure: *measure, function: statistic.name().to_owned() }
        }
    }
}

fn typed(name: &Name, ty: &Type) -> Typed {
    Typed { name: name.to_string(), r#type: value_type(ty) }
}

fn value_type(ty: &Type) -> ValueType {
    match ty {
        Type::Bool => ValueType::Bool,
        Type::Int { min, max } if *ty != Type::INT => ValueType::Range(*min, *max),
        Type::Int { .. } | Type::Unknown => ValueType::Int,
        Type::Real => ValueType::Real,
        Type::Text => ValueType::Text,
        Type::Time => ValueType::Time,
        Type::Enum(of) => {
            ValueType::Enum { name: of.name.to_string(), variants: names(&of.variants) }
        }
        Type::List { element, capacity } => {
            ValueType::List { of: Box::new(value_type(element)), capacity: *capacity }
        }
    }
}

fn claim(claim: &model::Claim, measures: &[model::Measure]) -> Claim {
    match claim {
        model::Claim::Expect { trigger, response, within } => Claim::Expect {
            whenever: pattern(trigger),
            then: pattern(response),
            within: window(within),
        },
        model::Claim::Forbid { trigger, forbidden, within, until } => Claim::Forbid {
            whenever: pattern(trigger),
            then: pattern(forbidden),
            within: window(within),
            until: until.as_ref().map(pattern),
        },
        model::Claim::RequireEarlier { trigger, earlier, within } => Claim::RequireEarlier {
            whenever: pattern(trigger),
            earlier: pattern(earlier),
            within: window(within),
        },

        model::Claim::Never(forbidden) => Claim::Never(pattern(forbidden)),
        model::Claim::Sequence(patterns) => Claim::Sequence(patterns.iter().map(pattern).collect()),
        model::Claim::On(trigger, body) => {
            Claim::On { pattern: pattern(trigger), body: assignments(body) }
        }

        model::Claim::Always(expr) => Claim::Always(condition::of_expr(expr)),
        model::Claim::Finally(expr) => Claim::Finally(condition::of_expr(expr)),
        model::Claim::Measure(position) => measure(&measures[*position]),
    }
}

/// The line of a measure. The document has no separate list of measures.
fn measure(measure: &model::Measure) -> Claim {
    let name = measure.name.to_string();
    match &measure.sample {
        Sample::Between(from, to) => {
            Claim::MeasureTime { name, from: pattern(from), to: pattern(to) }
        }
        Sample::Value(value, on) => Claim::MeasureValue {
            name,
            r#type: value_type(&measure.ty),
            value: condition::of_expr(value),
            on: pattern(on),
        },
    }
}

fn pattern(pattern: &model::Pattern) -> Pattern {
    Pattern { event: pattern.event, guard: pattern.guard.as_ref().map(condition::of_expr) }
}

fn window(window: &base::Window) -> Window {
    let end = match window.end {
        Bound::Included(end) | Bound::Excluded(end) => Some(end.seconds()),
        Bound::Unbounded => None,
    };
    let includes_end = matches!(window.end, Bound::Included(_));
    Window { start: window.start.seconds(), end, includes_end }
}

fn assignments(body: &[Statement]) -> Vec<Assignment> {
    body.iter().map(assignment).collect()
}

fn assignment(statement: &Statement) -> Assignment {
    match &statement.kind {
        StatementKind::Assign(variable, value) => {
            Assignment::Set { variable: variable.index(), value: condition::of_expr(value) }
        }
        StatementKind::If { condition, then, otherwise } => Assignment::If {
            condition: condition::of_expr(condition),
            then: assignments(then),
            otherwise: assignments(otherwise),
        },
        StatementKind::Emit(..) | StatementKind::Schedule(_) => {
            unreachable!("a property neither emits nor schedules")
        }
    }
}
