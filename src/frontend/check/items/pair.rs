//! Checking pairs and scenarios.

use std::ops::Bound;
use std::sync::Arc;

use super::events::Ports;
use super::pair_split::is_expectation;
use crate::base::{Code, Diagnostic, Name, Span, Time};
use crate::frontend::check::arguments::Signature;
use crate::frontend::check::definitions::{Heading, Meaning};
use crate::frontend::check::errors::mismatch;
use crate::frontend::check::names::NameTable;
use crate::frontend::check::scope::Scope;
use crate::frontend::check::{Checker, check_all, check_optional};
use crate::frontend::syntax::tree::{self, PairLine};
use crate::semantics::model::{
    Direction, Expectation, Form, MessagePattern, Model, Pair, Scenario, ScenarioStep, Send,
    StateId,
};

impl<'a> Checker<'a> {
    pub(crate) fn check_pair(
        &mut self,
        scope: &mut Scope,
        heading: Heading<'a>,
        form: &'a tree::Form<PairLine>,
    ) -> Option<Form> {
        // A pair declares no events of its own, so without its base no line can be checked.
        let Some(base) = self.check_base(scope, &form.header) else { return self.fail_quietly() };
        let ports = Ports::new(base.interface.clone());

        let mut given = None;
        let mut sends = Vec::new();
        let mut first_expectation = None;
        for (position, line) in form.lines.iter().enumerate() {
            let span = line.span;
            match &line.kind {
                PairLine::Given(_) if position > 0 => {
                    let message = "`given` must be a pair's first line";
                    let error = Diagnostic::new(Code::Syntax, span, message);
                    self.report(error.help("move it to the top, and keep one"));
                }
                PairLine::Given(state) => {
                    let state = self.resolve_given_state(scope, base.model.as_ref(), state);
                    given = state.map(|state| (state, span));
                }
                PairLine::Send { message, after } => {
                    let send = self.check_send(scope, &ports, message, after.as_ref(), span);
                    if let Some(send) = send {
                        sends.push(send);
                    }
                }
                PairLine::Expect { message, within } => {
                    let expected = self.check_expect(scope, &ports, message, within.as_ref(), span);
                    first_expectation = first_expectation.or(expected);
                }
                PairLine::ExpectNothing(duration) => {
                    let duration = self.constant_duration(scope, duration);
                    let expected = duration.map(|duration| Expectation::Nothing { duration, span });
                    first_expectation = first_expectation.or(expected);
                }
            }
        }

        // In a damaged module, the `expect` may be in a line that could not be parsed.
        if !self.modules[scope.module].is_damaged {
            self.require_one_final_expectation(scope.module, heading.name, form);
        }

        let pair = Pair {
            name: heading.name.clone(),
            doc: heading.doc,
            interface: base.interface,
            subject: base.model,
            given,
            sends,
            expectation: first_expectation?,
        };
        Some(Form::Pair(Arc::new(pair)))
    }

    fn resolve_given_state(
        &mut self,
        scope: &Scope,
        subject: Option<&Model>,
        state: &Name,
    ) -> Option<StateId> {
        let Some(Model::Machine(machine)) = subject else {
            let error = mismatch(state.span, "only a pair of a machine can be `given` a state");
            return self.fail(error.help("name a machine after the pair's colon"));
        };

        let states = NameTable::of(machine.states.iter().map(|state| &state.name));
        let remedy = format!("`{}` has no such state", machine.name);
        self.resolve_name(scope, &states, "state", state, &remedy).map(StateId::new)
    }

    fn check_send(
        &mut self,
        scope: &mut Scope,
        ports: &Ports,
        message: &'a tree::Reference,
        after: Option<&'a tree::Expr>,
        span: Span,
    ) -> Option<Send> {
        let message = self.check_message_pattern(scope, ports, Direction::Input, message);
        let after = match after {
            Some(after) => self.constant_duration(scope, after),
            None => Some(Time::ZERO),
        };
        Some(Send { message: message?, after: after?, span })
    }

    fn check_expect(
        &mut self,
        scope: &mut Scope,
        ports: &Ports,
        message: &'a tree::Reference,
        within: Option<&'a tree::Range>,
        span: Span,
    ) -> Option<Expectation> {
        let message = self.check_message_pattern(scope, ports, Direction::Output, message);
        let within = self.check_window(scope, within)?;

        if within.end == Bound::Unbounded {
            let warning =
                Diagnostic::new(Code::MissingDeadline, span, "this `expect` has no deadline")
                    .label("an implementation that never answers never fails")
                    .help("say how long it may take, as in `within 0..=5`");
            self.report(warning);
        }
        Some(Expectation::Output { message: message?, within, span })
    }

    /// Checks an event with a constant, or `_`, for each of its fields.
    fn check_message_pattern(
        &mut self,
        scope: &mut Scope,
        ports: &Ports,
        direction: Direction,
        written: &'a tree::Reference,
    ) -> Option<MessagePattern> {
        let rule = "a pair sends inputs and expects outputs";
        let id = self.resolve_port(scope, ports, direction, &written.path, rule)?;
        let event = &ports.interface.events(direction)[id];

        let signature = Signature::of_event(event);
        let given = self.match_arguments(scope, &signature, &written.arguments, written.span)?;
        let values = check_all(given.into_iter().zip(&event.fields), |(value, field)| {
            let value = value.filter(|value| !matches!(*value.kind, tree::ExprKind::Wildcard));
            check_optional(value, |value| self.constant(scope, value, &field.ty))
        });
        Some(MessagePattern { event: id, values: values? })
    }

    /// Reports a pair that has no `expect`, or that goes on after its first.
    fn require_one_final_expectation(
        &mut self,
        module: usize,
        name: &Name,
        form: &tree::Form<PairLine>,
    ) {
        let Some(first) = form.lines.iter().position(is_expectation) else {
            let message = format!("`{name}` expects nothing, so it cannot fail");
            let help = "end it with `expect output within window` or `expect nothing for time`";
            self.report(Diagnostic::new(Code::PairNotMinimal, name.span, message).help(help));
            return;
        };

        if let Some(next) = form.lines.get(first + 1) {
            let message = format!("`{name}` goes on after its `expect`");
            let error = Diagnostic::new(Code::PairNotMinimal, next.span, message)
                .label("this belongs to another pair")
                .related(form.lines[first].span, "a pair ends here");
            self.report(self.suggest_split(error, module, name, form));
        }
    }

    pub(crate) fn check_scenario(
        &mut self,
        scope: &mut Scope,
        heading: Heading<'a>,
        written: &'a [tree::Path],
    ) -> Option<Form> {
        let as_step = |meaning: &Meaning| match meaning {
            Meaning::Form(form) => ScenarioStep::of(form),
            _ => None,
        };
        let steps = check_all(written, |path| {
            self.resolve_path(scope, path, "a pair or scenario", as_step)
        })?;
        Some(Form::Scenario(Arc::new(Scenario { name: heading.name.clone(), steps })))
    }
}
