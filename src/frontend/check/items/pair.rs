//! Pairs and scenarios.

use std::ops::Bound;
use std::sync::Arc;

use super::arguments::Signature;
use super::definitions::{Heading, Meaning};
use super::events::Ports;
use super::names::Table;
use super::scope::Scope;
use super::{Checker, all, mismatch, optional};
use crate::base::{Code, Diagnostic, Name, Span, Time};
use crate::frontend::syntax::tree;
use crate::frontend::syntax::tree::PairLine;
use crate::semantics::model::*;
use crate::semantics::notation::spell_name;

const SIDES: &str = "a pair sends inputs and expects outputs";

fn is_expectation(line: &tree::Node<PairLine>) -> bool {
    matches!(line.kind, PairLine::Expect { .. } | PairLine::ExpectNothing(_))
}

impl<'a> Checker<'a> {
    pub(super) fn pair(
        &mut self,
        scope: &mut Scope,
        heading: Heading<'a>,
        form: &'a tree::Form<PairLine>,
    ) -> Option<Form> {
        let base = self.base(scope, &form.header).or_else(|| self.fail_quietly())?;
        let ports = Ports::new(base.interface.clone());
        let (mut given, mut sends, mut expectations) = (None, Vec::new(), Vec::new());
        for (position, line) in form.lines.iter().enumerate() {
            let span = line.span;
            match &line.kind {
                PairLine::Given(_) if position > 0 => {
                    self.report(
                        Diagnostic::new(Code::Syntax, span, "`given` must be a pair's first line")
                            .help("move it to the top, and keep one"),
                    );
                }
                PairLine::Given(state) => {
                    given = self.given(scope, base.model.as_ref(), state).map(|state| (state, span))
                }
                PairLine::Send { message, after } => {
                    let message = self.message_pattern(scope, &ports, Direction::Input, message);
                    let after = optional(after.as_ref(), |after| self.duration(scope, after));
                    sends.extend(message.zip(after).map(|(message, after)| Send {
                        message,
                        after: after.unwrap_or(Time::ZERO),
                        span,
                    }));
                }
                PairLine::Expect { message, within } => {
                    let (message, within) = (
                        self.message_pattern(scope, &ports, Direction::Output, message),
                        self.window(scope, within.as_ref()),
                    );
                    if within.is_some_and(|within| within.end == Bound::Unbounded) {
                        let warning = Diagnostic::new(
                            Code::MissingDeadline,
                            span,
                            "this `expect` has no deadline",
                        )
                        .label("an implementation that never answers never fails");
                        self.report(warning.help("say how long it may take, as in `within 0..=5`"));
                    }
                    expectations.extend(
                        message.zip(within).map(|(message, within)| Expectation::Output {
                            message,
                            within,
                            span,
                        }),
                    );
                }
                PairLine::ExpectNothing(duration) => {
                    expectations.extend(
                        self.duration(scope, duration)
                            .map(|duration| Expectation::Nothing { duration, span }),
                    );
                }
            }
        }
        if !self.modules[scope.module].is_damaged {
            self.require_minimal(scope.module, heading.name, form);
        }
        let (name, doc, expectation) =
            (heading.name.clone(), heading.doc, expectations.into_iter().next()?);
        Some(Form::Pair(Arc::new(Pair {
            name,
            doc,
            interface: base.interface,
            subject: base.model,
            given,
            sends,
            expectation,
        })))
    }

    fn require_minimal(&mut self, module: usize, name: &Name, form: &tree::Form<PairLine>) {
        let (lines, error) = (&form.lines, |span: Span, message: String| {
            Diagnostic::new(Code::PairNotMinimal, span, message)
        });
        match lines.iter().position(is_expectation) {
            None => {
                let error =
                    error(name.span, format!("`{name}` expects nothing, so it cannot fail"));
                self.report(error.help(
                    "end it with `expect output within window` or `expect nothing for time`",
                ));
            }
            Some(first) if first + 1 < lines.len() => {
                let error =
                    error(lines[first + 1].span, format!("`{name}` goes on after its `expect`"))
                        .label("this belongs to another pair")
                        .related(lines[first].span, "a pair ends here");
                self.report(self.with_split(error, module, name, form));
            }
            Some(_) => {}
        }
    }

    /// Adds the repair that makes a scenario of the pair, with one pair for each `expect`.
    fn with_split(
        &self,
        error: Diagnostic,
        module: usize,
        name: &Name,
        form: &tree::Form<PairLine>,
    ) -> Diagnostic {
        let before = self.text(Span { start: 0, ..name.span.before() });
        let keyword = before.rfind("pair");
        let is_whole = form.lines.last().is_some_and(is_expectation);
        let Some((keyword, base)) = keyword.zip(form.header.base.as_ref()).filter(|_| is_whole)
        else {
            return error.help("end each part with one `expect`, make it a pair, and join them with `scenario Name = First, Second`");
        };
        // Each part keeps the requirement's text and the attributes.
        let above =
            before[..keyword].lines().rev().map(str::trim).skip_while(|line| line.is_empty());
        let above = above.take_while(|line| {
            line.starts_with("///") || line.starts_with("#[") && line.ends_with(']')
        });
        let heading = above.fold(String::new(), |below, line| format!("{line}\n{below}"));
        let joint =
            if name.as_str().ends_with(|last: char| last.is_ascii_digit()) { "_" } else { "" };
        let ends: Vec<usize> =
            (0..form.lines.len()).filter(|&at| is_expectation(&form.lines[at])).collect();
        let names = (1..)
            .map(|number| format!("{name}{joint}{number}"))
            .filter(|name| !self.modules[module].definitions.contains_key(name.as_str()));
        let names: Vec<String> =
            names.take(ends.len()).map(|name| spell_name(&name).into_owned()).collect();
        let opening = format!(
            "scenario {} = {}\n\n{heading}pair {}",
            self.text(name.span),
            names.join(", "),
            names[0]
        );
        let mut error = error.suggest(
            "split it into pairs with one `expect` each, and a scenario of them",
            Span { start: keyword as u32, ..name.span },
            opening,
        );
        for (&end, name) in ends.iter().zip(&names[1..]) {
            let (line, next) = (form.lines[end].span, form.lines[end + 1].span);
            let gap = self.text(Span { start: line.end, end: next.start, ..line });
            // A comment at the end of the line stays with it.
            let (kept, indent) =
                gap.find(['\r', '\n']).map_or((gap.len(), "\n    "), |end| (end, ""));
            let cut = Span {
                start: line.end + gap[..kept].trim_end().len() as u32,
                end: line.end + kept as u32,
                ..line
            };
            error = error.and_edit(
                cut,
                format!("\n}}\n\n{heading}pair {name}: {} {{{indent}", self.text(base.span)),
            );
        }
        // The scenario takes the same steps, unless a new name hides one from an import.
        let source = &self.sources.file(name.span.file).text;
        error.safe_if(!names.iter().any(|name| source.contains(name.as_str())))
    }

    fn given(&mut self, scope: &Scope, model: Option<&Model>, state: &Name) -> Option<StateId> {
        let Some(Model::Machine(machine)) = model else {
            let error = mismatch(state.span, "only a pair of a machine can be `given` a state");
            return self.fail(error.help("name a machine after the pair's colon"));
        };
        let states = Table::of(machine.states.iter().map(|state| &state.name));
        self.find(scope, &states, "state", state, &format!("`{}` has no such state", machine.name))
            .map(StateId::new)
    }

    fn message_pattern(
        &mut self,
        scope: &mut Scope,
        ports: &Ports,
        direction: Direction,
        written: &'a tree::Reference,
    ) -> Option<MessagePattern> {
        let id = self.port(scope, ports, direction, &written.path, SIDES)?;
        let event = &ports.interface.events(direction)[id];
        let given = self.match_arguments(
            scope,
            &Signature::of_event(event),
            &written.arguments,
            written.span,
        )?;
        let values = all(given.into_iter().zip(&event.fields), |(value, field)| {
            let value = value.filter(|value| !matches!(*value.kind, tree::ExprKind::Wildcard));
            optional(value, |value| self.constant(scope, value, &field.ty))
        });
        Some(MessagePattern { event: id, values: values? })
    }

    pub(super) fn scenario(
        &mut self,
        scope: &mut Scope,
        heading: Heading<'a>,
        written: &'a [tree::Path],
    ) -> Option<Form> {
        let steps = all(written, |path| {
            self.named(scope, (path, &[], path.span), "a pair or scenario", |meaning| match meaning
            {
                Meaning::Form(form) => ScenarioStep::of(form),
                _ => None,
            })
        });
        Some(Form::Scenario(Arc::new(Scenario { name: heading.name.clone(), steps: steps? })))
    }
}
