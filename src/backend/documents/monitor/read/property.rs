//! Reading a property: first what it declares, and then its lines, which refer to that.

use std::sync::Arc;

use super::files::Files;
use super::{condition, direction, line, names};
use crate::backend::documents::monitor::types::{
    Claim, Condition, Probe, Property, PropertyEvent, Typed, ValueType,
};
use crate::base::{Name, Span};
use crate::semantics::model::{self, PartProbe, Statistic, TraceView, Type};

pub(super) fn read<'d>(
    written: &'d Property,
    files: &mut Files<'d>,
) -> Result<model::Property, String> {
    // Only lines have places in the document, so the declarations are put at the top of the file.
    let span = files.span(&written.file, 1);

    // `finally` may come before a measure that it reads, so all of their types are needed first.
    let mut measure_types = Vec::new();
    for line in &written.lines {
        measure_types.extend(measure_type(&line.claim, span)?);
    }

    let mut property = declarations(written, measure_types.len(), span)?;
    for line in &written.lines {
        let span = files.span(&written.file, line.line);
        let claim = line::read(&line.claim, &mut property, &measure_types, span)?;
        property.lines.push(model::PropertyLine { claim, span, text: line.text.clone() });
    }
    Ok(property)
}

/// The property without its lines and its measures, of which there will be `measure_count`.
fn declarations(
    written: &Property,
    measure_count: usize,
    span: Span,
) -> Result<model::Property, String> {
    let view = TraceView {
        keys: names(&written.by, span),
        reads: names(&written.reads, span),
        filter: condition::filter(written.filter.as_ref(), span)?,
    };
    let events = written.events.iter().map(|event| observed(event, &written.events, span));

    let mut variables = Vec::new();
    for (declared, initial) in &written.variables {
        variables.push(variable(declared, initial, span)?);
    }

    let mut probes = Vec::new();
    for each in &written.probes {
        probes.push(probe(each, measure_count, span)?);
    }

    Ok(model::Property {
        name: Name::new(&written.name, span),
        doc: None,
        view,
        events: events.collect::<Result<_, _>>()?,
        variables,
        measures: Vec::new(),
        probes,
        lines: Vec::new(),
    })
}

/// The model of `event`, which is one of `all`.
fn observed(
    event: &PropertyEvent,
    all: &[PropertyEvent],
    span: Span,
) -> Result<model::Observed, String> {
    let mut fields = Vec::new();
    for field in &event.fields {
        let ty = value_type(&field.r#type, span)?;
        fields.push(model::Field { name: Name::new(&field.name, span), ty });
    }

    let name = Name::new(&event.name, span);
    let with_same_name = all.iter().filter(|other| other.name == event.name).count();

    Ok(model::Observed {
        event: model::Event { name, doc: None, fields },
        direction: event.dir.map(direction),
        needs_direction: with_same_name > 1,
    })
}

fn variable(declared: &Typed, initial: &Condition, span: Span) -> Result<model::Variable, String> {
    let ty = value_type(&declared.r#type, span)?;

    // No slot has a type here, so an expression that reads one is refused.
    let initial = condition::expression(initial, &ty, span, |_| None)?;
    let initial =
        initial.eval(&|_| unreachable!("it reads nothing")).map_err(|error| error.cause)?;
    if !ty.holds(&initial) {
        return Err(format!("`{}` starts outside its type", declared.name));
    }

    Ok(model::Variable { name: Name::new(&declared.name, span), ty, initial })
}

fn probe(probe: &Probe, measure_count: usize, span: Span) -> Result<model::Probe, String> {
    match probe {
        Probe::Part { part, variable, r#type } => Ok(model::Probe::Part(PartProbe {
            part: part.clone(),
            variable: variable.clone(),
            ty: value_type(r#type, span)?,
        })),
        Probe::Statistic { measure, function } => {
            let named = Statistic::ALL.into_iter().find(|statistic| statistic.name() == function);
            match named {
                Some(statistic) if *measure < measure_count => {
                    Ok(model::Probe::Statistic { measure: *measure, statistic })
                }
                _ => Err("a statistic is of no measure".into()),
            }
        }
    }
}

/// The type of a line's samples, if the line is a measure.
fn measure_type(claim: &Claim, span: Span) -> Result<Option<Type>, String> {
    Ok(match claim {
        Claim::MeasureTime { .. } => Some(Type::Time),
        Claim::MeasureValue { r#type, .. } => Some(value_type(r#type, span)?),
        _ => None,
    })
}

pub(super) fn value_type(written: &ValueType, span: Span) -> Result<Type, String> {
    Ok(match written {
        ValueType::Bool => Type::Bool,
        ValueType::Int => Type::INT,
        &ValueType::Range(min, max) if min > max => {
            return Err(format!("the range {min}..={max} is empty"));
        }
        &ValueType::Range(min, max) => Type::Int { min, max },
        ValueType::Real => Type::Real,
        ValueType::Text => Type::Text,
        ValueType::Time => Type::Time,
        ValueType::Enum { name, variants } if variants.is_empty() => {
            return Err(format!("the enum `{name}` has no variant"));
        }
        ValueType::Enum { name, variants } => Type::Enum(Arc::new(model::Enum {
            name: Name::new(name, span),
            doc: None,
            variants: names(variants, span),
        })),
        ValueType::List { of, capacity } => Type::list(value_type(of, span)?, *capacity),
    })
}
