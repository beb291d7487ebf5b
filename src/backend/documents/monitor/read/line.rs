//! Reading one line of a property.
//!
//! A monitor indexes by the positions in a line without checking them. So each is checked here: an
//! expression is accepted only if everything that it reads exists, and may be read in its place.

use std::ops::Bound;

use super::condition;
use super::property::value_type;
use crate::backend::documents::monitor::types::{Assignment, Claim, Condition, Pattern, Window};
use crate::base::{self, Name, Span, Time};
use crate::semantics::model::{
    self, Expr, Probe, Sample, Slot, Statement, StatementKind, Type, VarId,
};

/// The claim of the line at `span`. If it is a measure, that is added to `property`.
/// `measure_types` has the types of all measures, including those that have yet to be read.
pub(super) fn read(
    claim: &Claim,
    property: &mut model::Property,
    measure_types: &[Type],
    span: Span,
) -> Result<model::Claim, String> {
    Reader { property, measure_types, span, events: Vec::new() }.claim(claim)
}

struct Reader<'r> {
    property: &'r mut model::Property,
    measure_types: &'r [Type],
    span: Span,
    /// The events of the line's patterns so far, which are those whose fields can be read.
    events: Vec<usize>,
}

impl Reader<'_> {
    fn claim(&mut self, claim: &Claim) -> Result<model::Claim, String> {
        // A guard sees the patterns that were read before it, so their order matters.
        let claim = match claim {
            Claim::Expect { whenever, then, within } => model::Claim::Expect {
                trigger: self.pattern(whenever)?,
                response: self.pattern(then)?,
                within: window(within)?,
            },
            Claim::Forbid { whenever, then, within, until } => model::Claim::Forbid {
                trigger: self.pattern(whenever)?,
                forbidden: self.pattern(then)?,
                within: window(within)?,
                until: self.until(until.as_ref())?,
            },
            Claim::RequireEarlier { whenever, earlier, within } => model::Claim::RequireEarlier {
                trigger: self.pattern(whenever)?,
                earlier: self.pattern(earlier)?,
                within: window(within)?,
            },

            Claim::Never(pattern) => model::Claim::Never(self.pattern(pattern)?),
            Claim::Sequence(patterns) if patterns.is_empty() => {
                return Err("a sequence has no event".into());
            }
            Claim::Sequence(patterns) => model::Claim::Sequence(self.patterns(patterns)?),
            Claim::On { pattern, body } => {
                let pattern = self.pattern(pattern)?;
                model::Claim::On(pattern, self.body(body)?)
            }

            Claim::Always(written) => {
                model::Claim::Always(self.condition(written, Self::type_in_always)?)
            }
            Claim::Finally(written) => {
                model::Claim::Finally(self.condition(written, Self::type_in_finally)?)
            }

            Claim::MeasureTime { name, from, to } => {
                let from = self.pattern(from)?;
                let to = self.pattern(to)?;
                self.add_measure(name, Type::Time, Sample::Between(from, to))
            }
            Claim::MeasureValue { name, r#type, value, on } => {
                let on = self.pattern(on)?;
                let ty = value_type(r#type, self.span)?;
                let value = self.expression(value, &ty)?;
                self.add_measure(name, ty, Sample::Value(value, on))
            }
        };
        Ok(claim)
    }

    /// Adds a measure to the property, and returns the claim that refers to it.
    fn add_measure(&mut self, name: &str, ty: Type, sample: Sample) -> model::Claim {
        let position = self.property.measures.len();
        let name = Name::new(name, self.span);
        self.property.measures.push(model::Measure { name, ty, sample });
        model::Claim::Measure(position)
    }

    /// Reads the line's next pattern. From its own guard on, its fields can be read.
    fn pattern(&mut self, pattern: &Pattern) -> Result<model::Pattern, String> {
        let event = pattern.event;
        if event >= self.property.events.len() {
            return Err("a line names no event".into());
        }
        self.events.push(event);

        let guard = match &pattern.guard {
            Some(guard) => Some(self.expression(guard, &Type::Bool)?),
            None => None,
        };
        Ok(model::Pattern { event, guard })
    }

    fn patterns(&mut self, written: &[Pattern]) -> Result<Vec<model::Pattern>, String> {
        let mut patterns = Vec::new();
        for pattern in written {
            patterns.push(self.pattern(pattern)?);
        }
        Ok(patterns)
    }

    /// The `until` of a `forbid`. It sees the trigger but not the forbidden event, in whose place
    /// it is the line's second event.
    fn until(&mut self, until: Option<&Pattern>) -> Result<Option<model::Pattern>, String> {
        let Some(until) = until else { return Ok(None) };
        self.events.truncate(1);
        Ok(Some(self.pattern(until)?))
    }

    fn body(&self, body: &[Assignment]) -> Result<Vec<Statement>, String> {
        body.iter().map(|assignment| self.statement(assignment)).collect()
    }

    fn statement(&self, assignment: &Assignment) -> Result<Statement, String> {
        let kind = match assignment {
            Assignment::Set { variable, value } => {
                let declared =
                    self.property.variables.get(*variable).ok_or("a body sets no variable")?;
                let value = self.expression(value, &declared.ty)?;
                StatementKind::Assign(VarId::new(*variable), value.into())
            }
            Assignment::If { condition, then, otherwise } => StatementKind::If {
                condition: self.expression(condition, &Type::Bool)?.into(),
                then: self.body(then)?.into(),
                otherwise: self.body(otherwise)?.into(),
            },
        };
        Ok(Statement { kind, span: self.span })
    }

    /// An expression over variables and fields, for a place of the type `expected`.
    fn expression(&self, written: &Condition, expected: &Type) -> Result<Expr, String> {
        condition::expression(written, expected, self.span, |slot| self.type_of(slot))
    }

    /// A condition over the slots to which `type_of` gives a type.
    fn condition(
        &self,
        written: &Condition,
        type_of: fn(&Self, Slot) -> Option<Type>,
    ) -> Result<Expr, String> {
        condition::expression(written, &Type::Bool, self.span, |slot| type_of(self, slot))
    }

    /// The type of a variable, or of a field of one of the line's events.
    fn type_of(&self, slot: Slot) -> Option<Type> {
        let ty = match slot {
            Slot::Variable(variable) => &self.property.variables.get(variable.index())?.ty,
            Slot::Field { event, field } => {
                let position = *self.events.get(event as usize)?;
                let event = &self.property.events[position].event;
                &event.fields.get(field as usize)?.ty
            }
            Slot::Column(_) | Slot::Probe(_) | Slot::Choice(_) | Slot::Unbound => return None,
        };
        Some(ty.clone())
    }

    /// The type of what `always` may read: a part of the model, or a variable.
    fn type_in_always(&self, slot: Slot) -> Option<Type> {
        let Slot::Probe(probe) = slot else { return self.type_of(slot) };
        match self.property.probes.get(probe as usize)? {
            Probe::Part(part) => Some(part.ty.clone()),
            Probe::Statistic { .. } => None,
        }
    }

    /// The type of what `finally` may read: a statistic of a measure.
    fn type_in_finally(&self, slot: Slot) -> Option<Type> {
        let Slot::Probe(probe) = slot else { return None };
        match self.property.probes.get(probe as usize)? {
            Probe::Part(_) => None,
            Probe::Statistic { measure, statistic } => {
                Some(statistic.ty(&self.measure_types[*measure]))
            }
        }
    }
}

fn window(written: &Window) -> Result<base::Window, String> {
    let end = match &written.end {
        Some(end) if written.includes_end => Bound::Included(seconds(end)?),
        Some(end) => Bound::Excluded(seconds(end)?),
        None => Bound::Unbounded,
    };
    let start = seconds(&written.start)?;

    // A window includes its start, unless it holds no time at all.
    let window = base::Window { start, end };
    if start < Time::ZERO || !window.contains(start) {
        return Err("a window is empty".to_owned());
    }
    Ok(window)
}

fn seconds(text: &str) -> Result<Time, String> {
    Time::parse(text, Time::SECOND).map_err(|_| format!("`{text}` is no time"))
}
