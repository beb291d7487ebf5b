//! Checking a property.
//!
//! Each pattern of a line adds its event to the scope. So a guard can read the fields of its own
//! event, and of those that are written before it in the line.

use std::sync::Arc;

use super::lines_of;
use super::statement::Effects;
use super::vocabulary::Vocabulary;
use crate::base::{Name, Window};
use crate::frontend::check::definitions::Heading;
use crate::frontend::check::errors::mismatch;
use crate::frontend::check::names::NameTable;
use crate::frontend::check::scope::{DeclaredMeasure, Scope};
use crate::frontend::check::{Checker, check_all, check_optional};
use crate::frontend::syntax::tree::{self, Demand, PropertyLine};
use crate::semantics::model::{
    self, Claim, Expr, ExprKind, Form, Measure, Pattern, Property, Sample, Slot, Type,
};

/// The measures of a property, each at the same position in both lists.
#[derive(Default)]
struct Measures {
    declared: Vec<DeclaredMeasure>,
    /// `None` for one that has an error.
    checked: Vec<Option<Measure>>,
}

/// The parts that every `whenever` line has. Each is `None` if it could not be checked.
struct Whenever {
    trigger: Option<Pattern>,
    other: Option<Pattern>,
    within: Option<Window>,
}

impl<'a> Checker<'a> {
    pub(crate) fn check_property(
        &mut self,
        scope: &mut Scope,
        heading: Heading<'a>,
        form: &'a tree::Form<PropertyLine>,
    ) -> Option<Form> {
        let written = &form.lines;

        let event_lines =
            lines_of!(written, (PropertyLine::Events(events), line) => (events, &line.doc));
        let mut vocabulary = self.check_vocabulary(scope, &form.header, event_lines);
        let view = self.check_view(scope, &form.header);
        let variable_lines = lines_of!(written, (PropertyLine::Variable(variable), _) => variable);
        let variables = self.check_variables(scope, variable_lines);

        // A `finally` line may read a measure that is declared after it, so those come first.
        let measures = self.check_measures(scope, &mut vocabulary, written);

        let mut lines = Vec::new();
        for line in written {
            scope.bindings.clear();
            let claim = self.check_claim(scope, &mut vocabulary, &measures.declared, &line.kind);
            if let Some(claim) = claim {
                let text = self.sources.excerpt(line.span);
                lines.push(model::PropertyLine { claim, span: line.span, text });
            }
        }

        let property = Property {
            name: heading.name.clone(),
            doc: heading.doc,
            view: view?,
            events: vocabulary.events,
            variables,
            measures: measures.checked.into_iter().collect::<Option<_>>()?,
            probes: std::mem::take(&mut scope.probes),
            lines,
        };
        Some(Form::Property(Arc::new(property)))
    }

    fn check_measures(
        &mut self,
        scope: &mut Scope,
        vocabulary: &mut Vocabulary,
        lines: &'a [tree::Node<PropertyLine>],
    ) -> Measures {
        let mut names = NameTable::default();
        let mut measures = Measures::default();

        for line in lines {
            // An expression may read only the events of its own line.
            scope.bindings.clear();
            let (name, measure) = match &line.kind {
                PropertyLine::MeasureSpan { name, from, to } => {
                    (name, self.check_span_measure(scope, vocabulary, name, from, to))
                }
                PropertyLine::MeasureValue { name, value, on } => {
                    (name, self.check_value_measure(scope, vocabulary, name, value, on))
                }
                _ => continue,
            };
            if let Some(measure) = &measure {
                self.note_type(name.span, &measure.ty, None);
            }

            // A measure with an error is declared all the same, so that a `finally` line that reads
            // it does not report it as unknown.
            let is_new = self.declare_name(&mut names, "measure", name);
            if is_new {
                let sample_type = measure.as_ref().map(|measure| measure.ty.clone());
                measures.declared.push(DeclaredMeasure { name: name.clone(), sample_type });
                measures.checked.push(measure);
            }
        }
        measures
    }

    /// Checks `measure name from A to B`.
    fn check_span_measure(
        &mut self,
        scope: &mut Scope,
        vocabulary: &mut Vocabulary,
        name: &Name,
        from: &'a tree::Pattern,
        to: &'a tree::Pattern,
    ) -> Option<Measure> {
        let from = self.check_pattern(scope, vocabulary, from);
        let to = self.check_pattern(scope, vocabulary, to);
        Some(Measure { name: name.clone(), ty: Type::Time, sample: Sample::Between(from?, to?) })
    }

    /// Checks `measure name = value on A`.
    fn check_value_measure(
        &mut self,
        scope: &mut Scope,
        vocabulary: &mut Vocabulary,
        name: &Name,
        value: &'a tree::Expr,
        on: &'a tree::Pattern,
    ) -> Option<Measure> {
        // The value reads the event's fields, although it is written before the event.
        let on = self.check_pattern(scope, vocabulary, on);
        let value = self.infer_settled(scope, value, None)?;
        self.require_number(&value)?;

        let ty = value.expr.ty.of_arithmetic()?;
        Some(Measure { name: name.clone(), ty, sample: Sample::Value(value.expr, on?) })
    }

    /// Checks a pattern, and adds its event to those that the line can read.
    fn check_pattern(
        &mut self,
        scope: &mut Scope,
        vocabulary: &mut Vocabulary,
        written: &'a tree::Pattern,
    ) -> Option<Pattern> {
        let position = self.resolve_event(scope, vocabulary, &written.event, &[]);
        let event = position.map(|position| &vocabulary.events[position].event);
        scope.bind(written.event.last(), written.alias.as_ref(), event);

        let guard = self.check_guard(scope, written.guard.as_ref())?;
        Some(Pattern { event: position?, guard })
    }

    /// What a line claims. It is also `None` for a line that only declares something.
    fn check_claim(
        &mut self,
        scope: &mut Scope,
        vocabulary: &mut Vocabulary,
        measures: &[DeclaredMeasure],
        line: &'a PropertyLine,
    ) -> Option<Claim> {
        match line {
            PropertyLine::Whenever { trigger, demand, other, window } => {
                let trigger = self.check_pattern(scope, vocabulary, trigger);
                let other = self.check_pattern(scope, vocabulary, other);
                let within = self.check_window(scope, window.as_ref());
                self.check_demand(scope, vocabulary, demand, Whenever { trigger, other, within })
            }
            PropertyLine::Never(pattern) => {
                self.check_pattern(scope, vocabulary, pattern).map(Claim::Never)
            }
            PropertyLine::Sequence(patterns) => {
                let patterns =
                    check_all(patterns, |pattern| self.check_pattern(scope, vocabulary, pattern));
                patterns.map(Claim::Sequence)
            }
            PropertyLine::On(pattern, body) => {
                let pattern = self.check_pattern(scope, vocabulary, pattern);
                let body = self.check_body(scope, Effects::None, body);
                Some(Claim::On(pattern?, body?))
            }

            // These two have no event. Only their conditions may read probes.
            PropertyLine::Always(condition) => {
                scope.observed = vocabulary.model.clone();
                let condition = self.check_expr(scope, condition, &Type::Bool);
                scope.observed = None;
                condition.map(Claim::Always)
            }
            PropertyLine::Finally(condition) => {
                self.check_finally(scope, measures, condition).map(Claim::Finally)
            }

            // The remaining lines have been checked already.
            PropertyLine::MeasureSpan { name, .. } | PropertyLine::MeasureValue { name, .. } => {
                // The spans are compared, so that a second measure of one name finds nothing.
                let position = measures.iter().position(|measure| measure.name.span == name.span);
                position.map(Claim::Measure)
            }
            PropertyLine::Events(_) | PropertyLine::Variable(_) => None,
        }
    }

    /// Completes the claim of a `whenever` line.
    fn check_demand(
        &mut self,
        scope: &mut Scope,
        vocabulary: &mut Vocabulary,
        demand: &'a Demand,
        Whenever { trigger, other, within }: Whenever,
    ) -> Option<Claim> {
        match demand {
            Demand::Expect => {
                Some(Claim::Expect { trigger: trigger?, response: other?, within: within? })
            }
            Demand::RequireEarlier => {
                Some(Claim::RequireEarlier { trigger: trigger?, earlier: other?, within: within? })
            }
            Demand::Forbid { until } => {
                // The event after `until` comes instead of the forbidden one, so of the events
                // before it, it can read only the trigger.
                scope.bindings.truncate(1);
                let until = check_optional(until.as_deref(), |until| {
                    self.check_pattern(scope, vocabulary, until)
                })?;
                Some(Claim::Forbid { trigger: trigger?, forbidden: other?, within: within?, until })
            }
        }
    }

    /// Checks the condition of a `finally` line.
    fn check_finally(
        &mut self,
        scope: &mut Scope,
        measures: &[DeclaredMeasure],
        condition: &'a tree::Expr,
    ) -> Option<Expr> {
        scope.measures = Some(measures.to_vec());
        let condition = self.check_expr(scope, condition, &Type::Bool);
        scope.measures = None;
        let condition = condition?;

        // The condition is evaluated once for the whole trace, but each key has its own variables.
        let mut last_variable = None;
        condition.walk(&mut |inner| {
            if let ExprKind::Read(Slot::Variable(_)) = inner.kind {
                last_variable = Some(inner.span);
            }
        });
        if let Some(span) = last_variable {
            let help = "collect it with `measure m = value on event`, and test `count`, `mean`, `variance`, `min` or `max` of `m`";
            let error = mismatch(span, "`finally` cannot read a variable");
            return self.fail(error.label("each key has its own").help(help));
        }
        Some(condition)
    }
}
