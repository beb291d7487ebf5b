//! Experiments and `verify` lines.

use std::sync::Arc;

use super::definitions::{Heading, Meaning};
use super::events::Ports;
use super::scope::Scope;
use super::{Checker, all, mismatch};
use crate::base::{Code, Diagnostic, Span};
use crate::frontend::syntax::tree;
use crate::frontend::syntax::tree::ExperimentLine;
use crate::semantics::model::*;

const RUNNABLE: &str = "a machine, system, process or graph";

fn form_if(test: fn(&Form) -> bool) -> impl Fn(&Meaning) -> Option<Form> {
    move |meaning| match meaning {
        Meaning::Form(form) if test(form) => Some(form.clone()),
        _ => None,
    }
}

fn is_runnable(form: &Form) -> bool {
    matches!(form, Form::Model(_) | Form::Process(_) | Form::Graph(_))
}

impl<'a> Checker<'a> {
    pub(super) fn experiment(
        &mut self,
        scope: &mut Scope,
        heading: Heading<'a>,
        written: &'a [tree::Reference],
        form: &'a tree::Form<ExperimentLine>,
    ) -> Option<Form> {
        if form.header.damaged {
            return self.fail_quietly();
        }
        let models =
            all(written, |model| self.referenced(scope, model, RUNNABLE, form_if(is_runnable)));
        let subjects = models.as_deref().unwrap_or_default();
        scope.allows_draws = true;
        let (mut stimuli, mut watchers, mut until, mut replications) =
            (Vec::new(), Vec::new(), None, None);
        for line in &form.lines {
            match &line.kind {
                ExperimentLine::SendEvery(message, gap) => {
                    let timing = self.gap(scope, gap).map(Timing::Every);
                    stimuli.extend(self.stimulus(scope, subjects, message, timing));
                }
                ExperimentLine::SendAt(message, times) => {
                    let timing = all(times, |time| self.duration(scope, time)).map(Timing::At);
                    stimuli.extend(self.stimulus(scope, subjects, message, timing));
                }
                ExperimentLine::Until(time) => {
                    let time = self.duration(scope, time);
                    self.set_once(&mut until, time, "until", line.span);
                }
                ExperimentLine::Replications(count) => {
                    let count = self.whole(scope, count, 1, i64::MAX);
                    self.set_once(&mut replications, count, "replications", line.span);
                }
                ExperimentLine::Watch(paths) => watchers.extend(paths.iter().filter_map(|path| {
                    let watches = form_if(|form| matches!(form, Form::Flow(_) | Form::Property(_)));
                    self.named(scope, (path, &[], path.span), "a flow or property", watches)
                })),
            }
        }
        let experiment = Experiment {
            name: heading.name.clone(),
            names: written.iter().map(|model| self.sources.excerpt(model.span)).collect(),
            models: models?,
            stimuli,
            until: until.and_then(|(time, _)| time),
            replications: replications.and_then(|(count, _)| count).unwrap_or(1) as u64,
            watchers,
        };
        Some(Form::Experiment(Arc::new(experiment)))
    }

    fn gap(&mut self, scope: &mut Scope, written: &'a tree::Expr) -> Option<Expr> {
        let gap = self.expr(scope, written, &Type::Time)?;
        if matches!(gap.constant(), Some(Value::Time(time)) if *time <= crate::base::Time::ZERO) {
            let error = Diagnostic::new(Code::OutOfRange, gap.span, "time would stand still");
            return self.fail(error.help("give `every` a time above 0"));
        }
        Some(gap)
    }

    fn set_once<T>(
        &mut self,
        setting: &mut Option<(T, Span)>,
        value: T,
        keyword: &str,
        span: Span,
    ) {
        if let Some((_, first)) = setting.replace((value, span)) {
            let error =
                Diagnostic::new(Code::DuplicateName, span, format!("`{keyword}` is given twice"));
            self.report(error.related(first, "first given here").help("keep one of the two"));
        }
    }

    fn stimulus(
        &mut self,
        scope: &mut Scope,
        models: &[Form],
        written: &'a tree::Reference,
        timing: Option<Timing>,
    ) -> Option<Stimulus> {
        let messages = all(models, |model| {
            let Form::Model(model) = model else {
                let error = mismatch(written.span, format!("{} takes no inputs", model.noun()));
                return self.fail(error.help("it makes its own arrivals, so remove this `send`"));
            };
            let ports = Ports::new(model.interface().clone());
            let input = self.port(
                scope,
                &ports,
                Direction::Input,
                &written.path,
                "an experiment sends inputs",
            )?;
            Some((input, self.field_values(scope, &ports.interface.inputs[input], written)?))
        });
        Some(Stimulus { messages: messages?, timing: timing? })
    }

    pub(super) fn verification(
        &mut self,
        scope: &mut Scope,
        subject: &'a tree::Reference,
        relation: tree::Relation,
        objects: &'a [tree::Reference],
    ) -> Option<Verification> {
        let is_claim: fn(&Form) -> bool = |form| {
            matches!(form, Form::Flow(_) | Form::Property(_) | Form::Pair(_) | Form::Scenario(_))
        };
        let (relation, wanted, suits) = match relation {
            tree::Relation::Satisfies => {
                (Relation::Satisfies, "a flow, property, pair or scenario", is_claim)
            }
            tree::Relation::Violates => {
                (Relation::Violates, "a flow, property, pair or scenario", is_claim)
            }
            tree::Relation::Equals => {
                (Relation::Equals, RUNNABLE, is_runnable as fn(&Form) -> bool)
            }
        };
        let span = subject.span;
        let subject = match relation {
            Relation::Equals => self.referenced(scope, subject, RUNNABLE, form_if(is_runnable)),
            _ => self.referenced(
                scope,
                subject,
                "a machine or system",
                form_if(|form| matches!(form, Form::Model(_))),
            ),
        };
        let objects = all(objects, |object| {
            Some((self.referenced(scope, object, wanted, form_if(suits))?, object.span))
        });
        Some(Verification { subject: (subject?, span), relation, objects: objects? })
    }
}
