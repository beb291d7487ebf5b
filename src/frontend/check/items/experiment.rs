//! Checking an experiment.

use std::sync::Arc;

use super::events::Ports;
use super::verification::FormClass;
use crate::base::{Code, Diagnostic, Span, Time};
use crate::frontend::check::definitions::Heading;
use crate::frontend::check::errors::mismatch;
use crate::frontend::check::scope::Scope;
use crate::frontend::check::{Checker, check_all};
use crate::frontend::syntax::tree::{self, ExperimentLine};
use crate::semantics::model::{
    Direction, EventId, Experiment, Expr, Form, Stimulus, Timing, Type, Value,
};

/// What the lines of an experiment have said so far.
#[derive(Default)]
struct Settings {
    stimuli: Vec<Stimulus>,
    watchers: Vec<Form>,
    until: Option<Time>,
    replications: Option<i64>,
    /// The latest `until` line, even if its value has an error.
    until_line: Option<Span>,
    /// The latest `replications` line, even if its value has an error.
    replications_line: Option<Span>,
}

impl<'a> Checker<'a> {
    /// `written_models` are the references after the experiment's colon.
    pub(crate) fn check_experiment(
        &mut self,
        scope: &mut Scope,
        heading: Heading<'a>,
        written_models: &'a [tree::Reference],
        form: &'a tree::Form<ExperimentLine>,
    ) -> Option<Form> {
        if form.header.damaged {
            return self.fail_quietly();
        }
        let models =
            check_all(written_models, |model| self.resolve_form(scope, model, FormClass::Runnable));

        // The lines may draw, which the arguments of the models may not. If a model has an error,
        // the lines are checked as if there were no models.
        scope.allows_draws = true;
        let known_models = models.as_deref().unwrap_or_default();
        let mut settings = Settings::default();
        for line in &form.lines {
            self.check_experiment_line(scope, known_models, line, &mut settings);
        }

        let experiment = Experiment {
            name: heading.name.clone(),
            names: written_models.iter().map(|model| self.sources.excerpt(model.span)).collect(),
            models: models?,
            stimuli: settings.stimuli,
            until: settings.until,
            replications: settings.replications.unwrap_or(1) as u64,
            watchers: settings.watchers,
        };
        Some(Form::Experiment(Arc::new(experiment)))
    }

    fn check_experiment_line(
        &mut self,
        scope: &mut Scope,
        models: &[Form],
        line: &'a tree::Node<ExperimentLine>,
        settings: &mut Settings,
    ) {
        match &line.kind {
            ExperimentLine::SendEvery(message, gap) => {
                let timing = self.check_gap(scope, gap).map(Timing::Every);
                if let Some(stimulus) = self.check_stimulus(scope, models, message, timing) {
                    settings.stimuli.push(stimulus);
                }
            }
            ExperimentLine::SendAt(message, times) => {
                let times = check_all(times, |time| self.constant_duration(scope, time));
                let timing = times.map(Timing::At);
                if let Some(stimulus) = self.check_stimulus(scope, models, message, timing) {
                    settings.stimuli.push(stimulus);
                }
            }

            // Each of these two may be given once.
            ExperimentLine::Until(time) => {
                settings.until = self.constant_duration(scope, time);
                self.report_if_repeated("until", settings.until_line, line.span);
                settings.until_line = Some(line.span);
            }
            ExperimentLine::Replications(count) => {
                settings.replications = self.constant_int(scope, count, 1, i64::MAX);
                self.report_if_repeated("replications", settings.replications_line, line.span);
                settings.replications_line = Some(line.span);
            }

            ExperimentLine::Watch(paths) => {
                for path in paths {
                    if let Some(watcher) = self.resolve_watcher(scope, path) {
                        settings.watchers.push(watcher);
                    }
                }
            }
        }
    }

    fn resolve_watcher(&mut self, scope: &mut Scope, path: &tree::Path) -> Option<Form> {
        let class = FormClass::Watcher;
        self.resolve_path(scope, path, class.description(), |meaning| class.pick(meaning))
    }

    /// Reports the line at `span`, if there is an `earlier` one with the same keyword.
    fn report_if_repeated(&mut self, keyword: &str, earlier: Option<Span>, span: Span) {
        let Some(earlier) = earlier else { return };
        let error =
            Diagnostic::new(Code::DuplicateName, span, format!("`{keyword}` is given twice"))
                .related(earlier, "first given here")
                .help("keep one of the two");
        self.report(error);
    }

    /// Checks the time after `every`. If it is a constant, it must be above zero.
    fn check_gap(&mut self, scope: &mut Scope, written: &'a tree::Expr) -> Option<Expr> {
        let gap = self.check_expr(scope, written, &Type::Time)?;
        if let Some(Value::Time(time)) = gap.constant()
            && *time <= Time::ZERO
        {
            let error = Diagnostic::new(Code::OutOfRange, gap.span, "time would stand still");
            return self.fail(error.help("give `every` a time above 0"));
        }
        Some(gap)
    }

    /// Checks the message of a `send` line. `timing` is `None` if it has an error.
    fn check_stimulus(
        &mut self,
        scope: &mut Scope,
        models: &[Form],
        written: &'a tree::Reference,
        timing: Option<Timing>,
    ) -> Option<Stimulus> {
        // The models may have different interfaces, so the message is checked against each.
        let messages = check_all(models, |model| self.check_message_to(scope, model, written));
        Some(Stimulus { messages: messages?, timing: timing? })
    }

    /// Returns the input of `receiver` that `written` names, and the values of its fields.
    fn check_message_to(
        &mut self,
        scope: &mut Scope,
        receiver: &Form,
        written: &'a tree::Reference,
    ) -> Option<(EventId, Vec<Expr>)> {
        let Form::Model(model) = receiver else {
            let error = mismatch(written.span, format!("{} takes no inputs", receiver.noun()));
            return self.fail(error.help("it makes its own arrivals, so remove this `send`"));
        };

        let ports = Ports::new(model.interface().clone());
        let rule = "an experiment sends inputs";
        let input = self.resolve_port(scope, &ports, Direction::Input, &written.path, rule)?;
        let values = self.check_field_values(scope, &ports.interface.inputs[input], written)?;
        Some((input, values))
    }
}
