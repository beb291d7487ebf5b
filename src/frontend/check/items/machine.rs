//! Machines.

use std::sync::Arc;

use super::definitions::Heading;
use super::events::Ports;
use super::expr::Typed;
use super::names::{Table, duplicate};
use super::scope::{Role, Scope};
use super::statement::Effects;
use super::{Checker, all, lines_of, optional};
use crate::base::{Code, Diagnostic, Name, Span};
use crate::frontend::syntax::tree;
use crate::frontend::syntax::tree::{MachineLine, PartitionLine, Trigger};
use crate::semantics::model::*;

const ON_TAKES_INPUTS: &str = "`on` takes inputs, and `emit` sends outputs";

impl<'a> Checker<'a> {
    pub(super) fn machine(
        &mut self,
        scope: &mut Scope,
        heading: Heading<'a>,
        form: &'a tree::Form<MachineLine>,
    ) -> Option<Form> {
        let lines = &form.lines;
        let base = self.base(scope, &form.header);
        let ports = self.interface(
            scope,
            base,
            lines_of!(lines, (MachineLine::Ports(ports), line) => (ports, &line.doc)),
        );
        let variables = self
            .variables(scope, lines_of!(lines, (MachineLine::Variable(variable), _) => variable));
        let invariants = lines_of!(lines, (MachineLine::Invariant(condition), _) => condition)
            .filter_map(|condition| self.expr(scope, condition, &Type::Bool))
            .collect();
        let written: Vec<_> = lines_of!(lines, (MachineLine::State { initial, name, lines }, line) => (Entry { name, initial: *initial, line: line.span }, lines)).collect();
        let mut names = Table::default();
        let is_first: Vec<bool> =
            written.iter().map(|(entry, _)| self.enter(&mut names, "state", entry.name)).collect();
        let mut states = Vec::new();
        for ((entry, transitions), is_first) in written.iter().zip(is_first) {
            let state = self.state(scope, &ports, &names, entry.name, transitions);
            states.extend(is_first.then_some(state));
        }
        let initial = self
            .initial(heading.name, "state", written.iter().map(|(entry, _)| entry))
            .and_then(|name| names.get(name.as_str()));
        let mut partitions: Vec<Partition> = Vec::new();
        for (input, lines) in
            lines_of!(lines, (MachineLine::Partition { input, lines }, _) => (input, lines))
        {
            let Some(partition) = self.partition(scope, &ports, input, lines) else { continue };
            match partitions.iter().find(|earlier| earlier.input == partition.input) {
                Some(earlier) => self.report(duplicate("partition of", input.last(), earlier.span)),
                None => partitions.push(partition),
            }
        }
        self.warn_of_silent_outputs(&ports, &states);
        let machine = Machine {
            name: heading.name.clone(),
            doc: heading.doc,
            arguments: heading.arguments,
            interface: ports.interface,
            variables,
            invariants,
            states,
            initial: StateId::new(initial.unwrap_or(0)),
            forbids_others: lines
                .iter()
                .any(|line| matches!(line.kind, MachineLine::OtherwiseForbid)),
            partitions,
            parameter_uses: std::mem::take(&mut scope.parameter_uses),
            takes_first: false,
        };
        Some(Form::Model(Model::Machine(Arc::new(machine))))
    }

    /// The one state or event that is marked `initial`.
    pub(super) fn initial<'e>(
        &mut self,
        owner: &Name,
        noun: &str,
        entries: impl Iterator<Item = &'e Entry<'a>> + Clone,
    ) -> Option<&'a Name>
    where
        'a: 'e,
    {
        let mut marked = entries.clone().filter_map(|entry| Some((entry.name, entry.initial?)));
        let Some((name, first)) = marked.next() else {
            if self.skipped_words.contains("initial") || self.skipped_words.contains(noun) {
                return self.fail_quietly();
            }
            let message = format!("`{owner}` has no initial {noun}");
            let error =
                Diagnostic::new(Code::Syntax, owner.span, message).label("where does it start?");
            return self.fail(match entries.into_iter().next() {
                Some(entry) => {
                    error.related(entry.name.span, format!("`{}` comes first", entry.name)).suggest(
                        format!("write `initial {noun} {}`", entry.name),
                        entry.line.before(),
                        "initial ",
                    )
                }
                None => error.help(format!("add `initial {noun} Start {{ ... }}`")),
            });
        };
        for (_, again) in marked {
            let error = Diagnostic::new(
                Code::DuplicateName,
                again,
                format!("`{owner}` has more than one initial {noun}"),
            )
            .label("marked again here")
            .related(first, format!("`{name}` is initial already"));
            self.report(error.suggest("keep one `initial`", again, ""));
        }
        Some(name)
    }

    fn state(
        &mut self,
        scope: &mut Scope,
        ports: &Ports,
        states: &Table,
        name: &Name,
        lines: &'a [tree::Node<tree::Transition>],
    ) -> State {
        let (mut reactions, mut timeouts) = (Vec::new(), Vec::new());
        for tree::Node { kind: line, span, .. } in lines {
            let target = optional(line.target.as_ref(), |target| {
                self.find(
                    scope,
                    states,
                    "state",
                    target,
                    &format!("declare it: `state {target} {{ }}`"),
                )
                .map(StateId::new)
            });
            match &line.trigger {
                Trigger::On { pattern, window } => {
                    let input =
                        self.port(scope, ports, Direction::Input, &pattern.event, ON_TAKES_INPUTS);
                    scope.bind(
                        pattern.event.last(),
                        pattern.alias.as_ref(),
                        input.map(|input| &ports.interface.inputs[input]),
                    );
                    let (guard, window) = (
                        self.guard(scope, pattern.guard.as_ref()),
                        self.window(scope, window.as_ref()),
                    );
                    let body = self.body(scope, Effects::Emit(ports), &line.body);
                    scope.bindings.clear();
                    // A line without its window still shows which outputs are emitted.
                    let window = window.unwrap_or(crate::base::Window::ALWAYS);
                    reactions.extend((|| {
                        Some(Reaction {
                            input: input?,
                            guard: guard?.map(Box::new),
                            window,
                            target: target?,
                            body: body?.into(),
                            span: *span,
                        })
                    })());
                }
                Trigger::After { delay, guard } => {
                    let (delay, guard) =
                        (self.expr(scope, delay, &Type::Time), self.guard(scope, guard.as_ref()));
                    let body = self.body(scope, Effects::Emit(ports), &line.body);
                    timeouts.extend((|| {
                        Some(Timeout {
                            delay: delay?,
                            guard: guard?,
                            target: target??,
                            body: body?,
                            span: *span,
                        })
                    })());
                }
            }
        }
        State::new(name.clone(), reactions, timeouts)
    }

    fn partition(
        &mut self,
        scope: &mut Scope,
        ports: &Ports,
        path: &tree::Path,
        lines: &'a [tree::Node<PartitionLine>],
    ) -> Option<Partition> {
        let input = self.port(
            scope,
            ports,
            Direction::Input,
            path,
            "a partition divides the values of an input",
        );
        scope.bind(path.last(), None, input.map(|input| &ports.interface.inputs[input]));
        let (mut names, mut choice_scope, mut count) =
            (Table::default(), Scope::new(scope.module), 0);
        let categories = all(
            lines_of!(lines, (PartitionLine::Category(name, choices), _) => (name, choices)),
            |(name, choices)| {
                self.enter(&mut names, "category", name);
                let choices = all(choices, |(name, condition)| {
                    self.declare(
                        &mut choice_scope,
                        name,
                        Role::Choice,
                        Some(Typed::read(Slot::Choice(count), Type::Bool, name.span)),
                    );
                    count += 1;
                    Some((name.clone(), self.expr(scope, condition, &Type::Bool)?))
                });
                Some(Category { choices: choices? })
            },
        );
        scope.bindings.clear();
        let excluded = all(
            lines_of!(lines, (PartitionLine::Exclude(condition), _) => condition),
            |condition| self.expr(&mut choice_scope, condition, &Type::Bool),
        );
        Some(Partition {
            input: input?,
            categories: categories?,
            excluded: excluded?,
            span: path.span,
        })
    }

    fn warn_of_silent_outputs(&mut self, ports: &Ports, states: &[State]) {
        let outputs = &ports.interface.outputs;
        let mut is_emitted = vec![false; outputs.len()];
        for state in states {
            let bodies = state
                .reactions
                .iter()
                .map(|line| &line.body[..])
                .chain(state.timeouts.iter().map(|line| &line.body[..]));
            bodies
                .flatten()
                .flat_map(Statement::flattened)
                .filter_map(Statement::output)
                .for_each(|output| is_emitted[output.index()] = true);
        }
        for (output, _) in outputs
            .iter()
            .zip(is_emitted)
            .skip(ports.inherited_outputs)
            .filter(|(_, is_emitted)| !is_emitted)
        {
            let warning = Diagnostic::new(
                Code::Unused,
                output.name.span,
                format!("the output `{}` is never emitted", output.name),
            );
            self.report(warning.help("emit it in some line's body, or remove it"));
        }
    }
}

/// A machine's state or a graph's event, as written.
pub(super) struct Entry<'a> {
    pub name: &'a Name,
    pub initial: Option<Span>,
    pub line: Span,
}
