//! Properties.

use std::sync::Arc;

use super::definitions::Heading;
use super::expr::{Typed, in_expression};
use super::names::{Table, unknown};
use super::probes::probe;
use super::scope::Scope;
use super::statement::Effects;
use super::vocabulary::Vocabulary;
use super::{Checker, all, lines_of, mismatch, optional};
use crate::base::{Name, Span};
use crate::frontend::syntax::tree;
use crate::frontend::syntax::tree::{Demand, PropertyLine};
use crate::semantics::model::*;

impl<'a> Checker<'a> {
    pub(super) fn property(
        &mut self,
        scope: &mut Scope,
        heading: Heading<'a>,
        form: &'a tree::Form<PropertyLine>,
    ) -> Option<Form> {
        let events =
            lines_of!(form.lines, (PropertyLine::Events(events), line) => (events, &line.doc));
        let mut vocabulary = self.vocabulary(scope, &form.header, events);
        let view = self.view(scope, &form.header);
        let variables = self.variables(
            scope,
            lines_of!(form.lines, (PropertyLine::Variable(variable), _) => variable),
        );
        let (mut names, mut measures) = (Table::default(), Vec::new());
        for line in &form.lines {
            let (PropertyLine::MeasureSpan { name, .. } | PropertyLine::MeasureValue { name, .. }) =
                &line.kind
            else {
                continue;
            };
            scope.bindings.clear();
            let measure = self.measure(scope, &mut vocabulary, name, &line.kind);
            if let Some(measure) = &measure {
                self.note_type(name.span, &measure.ty, None);
            }
            if self.enter(&mut names, "measure", name) {
                measures.push(measure);
            }
        }
        let sample_types: Vec<_> = names
            .names()
            .iter()
            .cloned()
            .zip(measures.iter().map(|m| m.as_ref().map(|m| m.ty.clone())))
            .collect();
        let mut lines = Vec::new();
        for line in &form.lines {
            scope.bindings.clear();
            let claim = match &line.kind {
                PropertyLine::Finally(condition) => {
                    self.finally(scope, sample_types.clone(), condition)
                }
                PropertyLine::MeasureSpan { name, .. }
                | PropertyLine::MeasureValue { name, .. } => names
                    .names()
                    .iter()
                    .position(|known| known.span == name.span)
                    .map(Claim::Measure),
                other => self.claim(scope, &mut vocabulary, other),
            };
            let (span, text) = (line.span, self.sources.excerpt(line.span));
            lines.extend(claim.map(|claim| crate::semantics::model::PropertyLine {
                claim,
                span,
                text,
            }));
        }
        let property = Property {
            name: heading.name.clone(),
            doc: heading.doc,
            view: view?,
            events: vocabulary.events,
            variables,
            measures: measures.into_iter().collect::<Option<_>>()?,
            probes: std::mem::take(&mut scope.probes),
            lines,
        };
        Some(Form::Property(Arc::new(property)))
    }

    /// Adds the pattern's event to those that the line can read.
    fn pattern(
        &mut self,
        scope: &mut Scope,
        vocabulary: &mut Vocabulary,
        written: &'a tree::Pattern,
    ) -> Option<Pattern> {
        let event = self.observed(scope, vocabulary, &written.event, &[]);
        scope.bind(
            written.event.last(),
            written.alias.as_ref(),
            event.map(|event| &vocabulary.events[event].event),
        );
        let guard = self.guard(scope, written.guard.as_ref())?;
        Some(Pattern { event: event?, guard })
    }

    /// `None` also for a line that claims nothing.
    fn claim(
        &mut self,
        scope: &mut Scope,
        vocabulary: &mut Vocabulary,
        line: &'a PropertyLine,
    ) -> Option<Claim> {
        match line {
            PropertyLine::Whenever { trigger, demand, other, window } => {
                let [trigger, other] =
                    [trigger, other].map(|pattern| self.pattern(scope, vocabulary, pattern));
                let within = self.window(scope, window.as_ref());
                Some(match demand {
                    Demand::Expect => {
                        Claim::Expect { trigger: trigger?, response: other?, within: within? }
                    }
                    Demand::RequireEarlier => Claim::RequireEarlier {
                        trigger: trigger?,
                        earlier: other?,
                        within: within?,
                    },
                    Demand::Forbid { until } => {
                        // What ends the ban comes in place of the forbidden event, so cannot read it.
                        scope.bindings.truncate(1);
                        let until = optional(until.as_deref(), |until| {
                            self.pattern(scope, vocabulary, until)
                        })?;
                        Claim::Forbid {
                            trigger: trigger?,
                            forbidden: other?,
                            within: within?,
                            until,
                        }
                    }
                })
            }
            PropertyLine::Never(pattern) => {
                self.pattern(scope, vocabulary, pattern).map(Claim::Never)
            }
            PropertyLine::Sequence(patterns) => {
                all(patterns, |pattern| self.pattern(scope, vocabulary, pattern))
                    .map(Claim::Sequence)
            }
            PropertyLine::On(pattern, body) => {
                let (pattern, body) = (
                    self.pattern(scope, vocabulary, pattern),
                    self.body(scope, Effects::None, body),
                );
                Some(Claim::On(pattern?, body?))
            }
            PropertyLine::Always(condition) => {
                scope.observed = vocabulary.model.clone();
                let condition = self.expr(scope, condition, &Type::Bool);
                scope.observed = None;
                condition.map(Claim::Always)
            }
            _ => None,
        }
    }

    fn measure(
        &mut self,
        scope: &mut Scope,
        vocabulary: &mut Vocabulary,
        name: &Name,
        line: &'a PropertyLine,
    ) -> Option<Measure> {
        let (ty, sample) = match line {
            PropertyLine::MeasureSpan { from, to, .. } => {
                let [from, to] = [from, to].map(|pattern| self.pattern(scope, vocabulary, pattern));
                (Type::Time, Sample::Between(from?, to?))
            }
            PropertyLine::MeasureValue { value, on, .. } => {
                let (on, value) =
                    (self.pattern(scope, vocabulary, on), self.settled(scope, value, None)?);
                self.require_number(&value)?;
                (value.expr.ty.of_arithmetic()?, Sample::Value(value.expr, on?))
            }
            _ => return None,
        };
        Some(Measure { name: name.clone(), ty, sample })
    }

    /// The end of a trace is the end of every key, so no key's variables are in reach.
    fn finally(
        &mut self,
        scope: &mut Scope,
        measures: Vec<(Name, Option<Type>)>,
        condition: &'a tree::Expr,
    ) -> Option<Claim> {
        scope.measures = Some(measures);
        let condition = self.expr(scope, condition, &Type::Bool);
        scope.measures = None;
        let (condition, mut variable) = (condition?, None);
        condition.walk(&mut |inner| {
            if let ExprKind::Read(Slot::Variable(_)) = inner.kind {
                variable = Some(inner.span);
            }
        });
        if let Some(span) = variable {
            let error =
                mismatch(span, "`finally` cannot read a variable").label("each key has its own");
            return self.fail(error.help("collect it with `measure m = value on event`, and test `count`, `mean`, `variance`, `min` or `max` of `m`"));
        }
        Some(Claim::Finally(condition))
    }

    /// `mean(latency)`. The outer `None` says that the call is not a statistic.
    pub(super) fn statistic(
        &mut self,
        scope: &mut Scope,
        function: &Name,
        arguments: &[tree::Argument],
        span: Span,
    ) -> Option<Option<Typed>> {
        let statistic = Statistic::ALL.into_iter().find(|it| it.name() == function.as_str())?;
        let is_also_a_function = matches!(statistic, Statistic::Min | Statistic::Max);
        let name = match arguments {
            [tree::Argument { name: None, value }] => match &*value.kind {
                tree::ExprKind::Name(name) => Some(name),
                _ => None,
            },
            _ => None,
        };
        let (Some(measures), Some(name)) = (&scope.measures, name) else {
            let error = mismatch(span, format!("`{function}` sums up a measure"));
            return (!is_also_a_function).then(|| {
                self.fail(
                    error.help(format!("write `finally {function}(measure) ...` in a property")),
                )
            });
        };
        self.offer(name, measures.iter().map(|(known, _)| known));
        let Some(measure) = measures.iter().position(|(known, _)| known.text == name.text) else {
            let known: Vec<&Name> = measures.iter().map(|(known, _)| known).collect();
            let remedy = format!("declare it: `measure {name} from A to B`");
            return Some(self.fail_unknown(scope, name, || {
                in_expression(unknown("measure", name, &known, &remedy))
            }));
        };
        self.refer(name, measures[measure].0.span);
        let Some(ty) = measures[measure].1.as_ref().map(|sample| statistic.ty(sample)) else {
            return Some(self.fail_quietly());
        };
        Some(Some(probe(scope, Probe::Statistic { measure, statistic }, ty, span)))
    }
}
