//! A property in a monitor document.

use std::ops::Bound;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::condition::Condition;
use super::{Direction, Reader};
use crate::base::{self, Name, Sources, Span, Time};
use crate::semantics::model;
use crate::semantics::model::{Expr, Slot};

/// Expressions name events, fields, variables and probes by their positions.
#[derive(Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub(super) struct Property {
    pub name: String,
    /// Where it is in the spec, for reports.
    file: String,
    /// The columns of the key. With none, the whole trace is one key.
    by: Vec<String>,
    reads: Vec<String>,
    #[serde(rename = "where", default, skip_serializing_if = "Option::is_none")]
    filter: Option<Condition>,
    events: Vec<PropertyEvent>,
    variables: Vec<(Typed, Condition)>,
    probes: Vec<Probe>,
    lines: Vec<PropertyLine>,
}

#[derive(Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
struct PropertyEvent {
    name: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    dir: Option<Direction>,
    fields: Vec<Typed>,
}

#[derive(Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
struct Typed {
    name: String,
    r#type: ValueType,
}

#[derive(Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
enum ValueType {
    Bool,
    Int,
    Range(i64, i64),
    Real,
    Text,
    Time,
    Enum { name: String, variants: Vec<String> },
    List { of: Box<ValueType>, capacity: usize },
}

#[derive(Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
enum Probe {
    /// A variable of a part, or with none its state.
    Part { part: String, variable: Option<String>, r#type: ValueType },
    /// Measures count in the order of their lines.
    Statistic { measure: usize, function: String },
}

#[derive(Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
struct PropertyLine {
    line: u32,
    text: String,
    claim: Claim,
}

#[derive(Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
enum Claim {
    Expect { whenever: Pattern, then: Pattern, within: Window },
    Forbid { whenever: Pattern, then: Pattern, within: Window, until: Option<Pattern> },
    RequireEarlier { whenever: Pattern, earlier: Pattern, within: Window },
    Never(Pattern),
    Sequence(Vec<Pattern>),
    On { pattern: Pattern, body: Vec<Assignment> },
    Always(Condition),
    MeasureTime { name: String, from: Pattern, to: Pattern },
    MeasureValue { name: String, r#type: ValueType, value: Condition, on: Pattern },
    Finally(Condition),
}

#[derive(Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
struct Pattern {
    event: usize,
    #[serde(rename = "if", default, skip_serializing_if = "Option::is_none")]
    guard: Option<Condition>,
}

/// Seconds, as exact decimals.
#[derive(Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
struct Window {
    start: String,
    end: Option<String>,
    includes_end: bool,
}

#[derive(Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
enum Assignment {
    Set { variable: usize, value: Condition },
    If { condition: Condition, then: Vec<Assignment>, otherwise: Vec<Assignment> },
}

impl Property {
    pub(super) fn new(property: &model::Property, sources: &Sources) -> Self {
        let typed = |name: &Name, ty| Typed { name: name.to_string(), r#type: ValueType::new(ty) };
        let events = property.events.iter().map(|observed| PropertyEvent {
            name: observed.event.name.to_string(),
            dir: observed.direction.map(Direction::new),
            fields: observed.event.fields.iter().map(|it| typed(&it.name, &it.ty)).collect(),
        });
        let probes = property.probes.iter().map(|probe| match probe.clone() {
            model::Probe::Part(model::PartProbe { part, variable, ty }) => {
                Probe::Part { part, variable, r#type: ValueType::new(&ty) }
            }
            model::Probe::Statistic { measure, statistic } => {
                Probe::Statistic { measure, function: statistic.name().to_owned() }
            }
        });
        let lines = property.lines.iter().map(|line| PropertyLine {
            line: sources.line(line.span) as u32,
            text: line.text.clone(),
            claim: Claim::new(&line.claim, property),
        });
        let variables = property.variables.iter();
        Self {
            name: property.name.to_string(),
            file: sources.name(property.name.span).to_owned(),
            by: property.view.keys.iter().map(Name::to_string).collect(),
            reads: property.view.reads.iter().map(Name::to_string).collect(),
            filter: property.view.filter.as_ref().map(Condition::new),
            events: events.collect(),
            variables: variables
                .map(|it| (typed(&it.name, &it.ty), Condition::of_value(&it.initial)))
                .collect(),
            probes: probes.collect(),
            lines: lines.collect(),
        }
    }

    pub(super) fn read<'d>(&'d self, reader: &mut Reader<'d>) -> Result<model::Property, String> {
        let span = reader.span(&self.file, 1);
        let name = |name: &String| Name::new(name, span);
        let events = self.events.iter().map(|event| {
            let fields = event
                .fields
                .iter()
                .map(|it| model::Field { name: name(&it.name), ty: it.r#type.read(span) });
            model::Observed {
                event: model::Event {
                    name: name(&event.name),
                    doc: None,
                    fields: fields.collect(),
                },
                direction: event.dir.map(Direction::read),
                needs_direction: self.events.iter().filter(|it| it.name == event.name).count() > 1,
            }
        });
        let variables = self.variables.iter().map(|(typed, initial)| {
            let ty = typed.r#type.read(span);
            let initial = initial.expression(&ty, span, |_| None)?;
            let initial =
                initial.eval(&|_| unreachable!("it reads nothing")).map_err(|error| error.cause)?;
            if !ty.holds(&initial) {
                return Err(format!("`{}` starts outside its type", typed.name));
            }
            Ok(model::Variable { name: name(&typed.name), ty, initial })
        });
        let measure_types: Vec<model::Type> =
            self.lines.iter().filter_map(|line| line.claim.measure_type(span)).collect();
        let measures = measure_types.len();
        let probes = self.probes.iter().map(|probe| match probe {
            Probe::Part { part, variable, r#type } => {
                let (part, variable) = (part.clone(), variable.clone());
                Ok(model::Probe::Part(model::PartProbe { part, variable, ty: r#type.read(span) }))
            }
            &Probe::Statistic { measure, ref function } => model::Statistic::ALL
                .into_iter()
                .find(|statistic| statistic.name() == function && measure < measures)
                .map(|statistic| model::Probe::Statistic { measure, statistic })
                .ok_or("a statistic is of no measure"),
        });
        let mut property = model::Property {
            name: name(&self.name),
            doc: None,
            view: model::TraceView {
                keys: self.by.iter().map(name).collect(),
                reads: self.reads.iter().map(name).collect(),
                filter: self.filter.as_ref().map(|filter| filter.read(span)).transpose()?,
            },
            events: events.collect(),
            variables: variables.collect::<Result<_, String>>()?,
            measures: Vec::new(),
            probes: probes.collect::<Result<_, _>>()?,
            lines: Vec::new(),
        };
        for PropertyLine { line, text, claim } in &self.lines {
            let span = reader.span(&self.file, *line);
            let mut reader = LineReader {
                property: &mut property,
                measure_types: &measure_types,
                span,
                events: Vec::new(),
            };
            let claim = reader.claim(claim)?;
            property.lines.push(model::PropertyLine { claim, span, text: text.clone() });
        }
        Ok(property)
    }
}

impl ValueType {
    fn new(ty: &model::Type) -> Self {
        match ty {
            model::Type::Bool => Self::Bool,
            model::Type::Int { min, max } if *ty != model::Type::INT => Self::Range(*min, *max),
            model::Type::Int { .. } | model::Type::Unknown => Self::Int,
            model::Type::Real => Self::Real,
            model::Type::Text => Self::Text,
            model::Type::Time => Self::Time,
            model::Type::Enum(of) => Self::Enum {
                name: of.name.to_string(),
                variants: of.variants.iter().map(Name::to_string).collect(),
            },
            model::Type::List { element, capacity } => {
                Self::List { of: Box::new(Self::new(element)), capacity: *capacity }
            }
        }
    }

    fn read(&self, span: Span) -> model::Type {
        match *self {
            Self::Bool => model::Type::Bool,
            Self::Int => model::Type::INT,
            Self::Range(min, max) => model::Type::Int { min: min.min(max), max },
            Self::Real => model::Type::Real,
            Self::Text => model::Type::Text,
            Self::Time => model::Type::Time,
            Self::Enum { ref name, ref variants } => model::Type::Enum(Arc::new(model::Enum {
                name: Name::new(name, span),
                doc: None,
                variants: variants.iter().map(|variant| Name::new(variant, span)).collect(),
            })),
            Self::List { ref of, capacity } => {
                model::Type::List { element: of.read(span).into(), capacity }
            }
        }
    }
}

impl Claim {
    /// The type of its samples, if it is a measure.
    fn measure_type(&self, span: Span) -> Option<model::Type> {
        match self {
            Self::MeasureTime { .. } => Some(model::Type::Time),
            Self::MeasureValue { r#type, .. } => Some(r#type.read(span)),
            _ => None,
        }
    }

    fn new(claim: &model::Claim, property: &model::Property) -> Self {
        let pattern = |it: &model::Pattern| Pattern {
            event: it.event,
            guard: it.guard.as_ref().map(Condition::of),
        };
        let window = |it: &base::Window| Window {
            start: it.start.seconds(),
            end: match it.end {
                Bound::Included(end) | Bound::Excluded(end) => Some(end.seconds()),
                Bound::Unbounded => None,
            },
            includes_end: matches!(it.end, Bound::Included(_)),
        };
        match claim {
            model::Claim::Expect { trigger, response, within } => Self::Expect {
                whenever: pattern(trigger),
                then: pattern(response),
                within: window(within),
            },
            model::Claim::Forbid { trigger, forbidden, within, until } => Self::Forbid {
                whenever: pattern(trigger),
                then: pattern(forbidden),
                within: window(within),
                until: until.as_ref().map(pattern),
            },
            model::Claim::RequireEarlier { trigger, earlier, within } => Self::RequireEarlier {
                whenever: pattern(trigger),
                earlier: pattern(earlier),
                within: window(within),
            },
            model::Claim::Never(it) => Self::Never(pattern(it)),
            model::Claim::Sequence(all) => Self::Sequence(all.iter().map(pattern).collect()),
            model::Claim::On(it, body) => {
                Self::On { pattern: pattern(it), body: assignments(body) }
            }
            model::Claim::Always(condition) => Self::Always(Condition::of(condition)),
            model::Claim::Finally(condition) => Self::Finally(Condition::of(condition)),
            model::Claim::Measure(measure) => {
                let model::Measure { name, ty, sample } = &property.measures[*measure];
                let name = name.to_string();
                match sample {
                    model::Sample::Between(from, to) => {
                        Self::MeasureTime { name, from: pattern(from), to: pattern(to) }
                    }
                    model::Sample::Value(value, on) => Self::MeasureValue {
                        name,
                        r#type: ValueType::new(ty),
                        value: Condition::of(value),
                        on: pattern(on),
                    },
                }
            }
        }
    }
}

fn assignments(body: &[model::Statement]) -> Vec<Assignment> {
    let assignment = |statement: &model::Statement| match &statement.kind {
        model::StatementKind::Assign(variable, value) => {
            Assignment::Set { variable: variable.index(), value: Condition::of(value) }
        }
        model::StatementKind::If { condition, then, otherwise } => Assignment::If {
            condition: Condition::of(condition),
            then: assignments(then),
            otherwise: assignments(otherwise),
        },
        model::StatementKind::Emit(..) | model::StatementKind::Schedule(_) => {
            unreachable!("a property neither emits nor schedules")
        }
    };
    body.iter().map(assignment).collect()
}

/// Sees to it that every position in a line is that of something.
struct LineReader<'r> {
    property: &'r mut model::Property,
    /// Of all measures, since `finally` may come before one that it reads.
    measure_types: &'r [model::Type],
    span: Span,
    /// Those of the line's patterns so far.
    events: Vec<usize>,
}

impl LineReader<'_> {
    fn claim(&mut self, claim: &Claim) -> Result<model::Claim, String> {
        Ok(match claim {
            Claim::Expect { whenever, then, within } => model::Claim::Expect {
                trigger: self.pattern(whenever)?,
                response: self.pattern(then)?,
                within: within.read()?,
            },
            Claim::Forbid { whenever, then, within, until } => model::Claim::Forbid {
                trigger: self.pattern(whenever)?,
                forbidden: self.pattern(then)?,
                within: within.read()?,
                until: {
                    self.events.truncate(1);
                    until.as_ref().map(|until| self.pattern(until)).transpose()?
                },
            },
            Claim::RequireEarlier { whenever, earlier, within } => model::Claim::RequireEarlier {
                trigger: self.pattern(whenever)?,
                earlier: self.pattern(earlier)?,
                within: within.read()?,
            },
            Claim::Never(pattern) => model::Claim::Never(self.pattern(pattern)?),
            Claim::Sequence(all) => model::Claim::Sequence(
                all.iter().map(|it| self.pattern(it)).collect::<Result<_, _>>()?,
            ),
            Claim::On { pattern, body } => {
                model::Claim::On(self.pattern(pattern)?, self.body(body)?)
            }
            Claim::Always(condition) => model::Claim::Always(self.probing(condition, true)?),
            Claim::Finally(condition) => model::Claim::Finally(self.probing(condition, false)?),
            Claim::MeasureTime { name, from, to } => {
                let sample = model::Sample::Between(self.pattern(from)?, self.pattern(to)?);
                self.measure(name, model::Type::Time, sample)
            }
            Claim::MeasureValue { name, r#type, value, on } => {
                let on = self.pattern(on)?;
                let ty = r#type.read(self.span);
                let value = self.expression(value, &ty)?;
                self.measure(name, ty, model::Sample::Value(value, on))
            }
        })
    }

    fn measure(&mut self, name: &str, ty: model::Type, sample: model::Sample) -> model::Claim {
        self.property.measures.push(model::Measure {
            name: Name::new(name, self.span),
            ty,
            sample,
        });
        model::Claim::Measure(self.property.measures.len() - 1)
    }

    fn pattern(
        &mut self,
        &Pattern { event, ref guard }: &Pattern,
    ) -> Result<model::Pattern, String> {
        self.property.events.get(event).ok_or("a line names no event")?;
        self.events.push(event);
        Ok(model::Pattern {
            event,
            guard: guard.as_ref().map(|it| self.expression(it, &model::Type::Bool)).transpose()?,
        })
    }

    /// The type of a variable, or of a field of one of the line's events.
    fn type_of(&self, slot: Slot) -> Option<model::Type> {
        let ty = match slot {
            Slot::Variable(variable) => &self.property.variables.get(variable.index())?.ty,
            Slot::Field { event, field } => {
                let event = &self.property.events[*self.events.get(event as usize)?].event;
                &event.fields.get(field as usize)?.ty
            }
            Slot::Column(_) | Slot::Probe(_) | Slot::Choice(_) | Slot::Unbound => return None,
        };
        Some(ty.clone())
    }

    fn expression(&self, written: &Condition, place: &model::Type) -> Result<Expr, String> {
        written.expression(place, self.span, |slot| self.type_of(slot))
    }

    /// `always` reads parts and variables, and `finally` statistics.
    fn probing(&self, written: &Condition, is_always: bool) -> Result<Expr, String> {
        written.expression(&model::Type::Bool, self.span, |slot| {
            let Slot::Probe(probe) = slot else { return self.type_of(slot).filter(|_| is_always) };
            match self.property.probes.get(probe as usize)? {
                model::Probe::Part(part) => is_always.then(|| part.ty.clone()),
                model::Probe::Statistic { measure, statistic } => {
                    (!is_always).then(|| statistic.ty(&self.measure_types[*measure]))
                }
            }
        })
    }

    fn body(&self, body: &[Assignment]) -> Result<Vec<model::Statement>, String> {
        let statement = |assignment: &Assignment| {
            let kind = match assignment {
                Assignment::Set { variable, value } => {
                    let declared =
                        self.property.variables.get(*variable).ok_or("a body sets no variable")?;
                    model::StatementKind::Assign(
                        model::VarId::new(*variable),
                        self.expression(value, &declared.ty)?.into(),
                    )
                }
                Assignment::If { condition, then, otherwise } => model::StatementKind::If {
                    condition: self.expression(condition, &model::Type::Bool)?.into(),
                    then: self.body(then)?.into(),
                    otherwise: self.body(otherwise)?.into(),
                },
            };
            Ok(model::Statement { kind, span: self.span })
        };
        body.iter().map(statement).collect()
    }
}

impl Window {
    fn read(&self) -> Result<base::Window, String> {
        let time = |text: &String| {
            Time::parse(text, Time::SECOND).map_err(|_| format!("`{text}` is no time"))
        };
        let end = match self.end.as_ref().map(time).transpose()? {
            Some(end) if self.includes_end => Bound::Included(end),
            end => end.map_or(Bound::Unbounded, Bound::Excluded),
        };
        let window = base::Window { start: time(&self.start)?, end };
        let is_sound = window.start >= Time::ZERO && window.contains(window.start);
        is_sound.then_some(window).ok_or_else(|| "a window is empty".to_owned())
    }
}
