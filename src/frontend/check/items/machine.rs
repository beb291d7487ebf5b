//! Checking a machine.
//!
//! A line with an error is left out, and the machine is built from the rest. It is then unsound and
//! stays out of the program, but the items that use it can still be checked against its interface.

use std::sync::Arc;

use super::events::Ports;
use super::initial::Vertex;
use super::lines_of;
use super::statement::Effects;
use crate::base::{Code, Diagnostic, Name, Window};
use crate::frontend::check::definitions::Heading;
use crate::frontend::check::errors::duplicate_name;
use crate::frontend::check::expr::Typed;
use crate::frontend::check::names::NameTable;
use crate::frontend::check::scope::{Role, Scope};
use crate::frontend::check::{Checker, check_all, check_optional};
use crate::frontend::syntax::tree::{self, MachineLine, PartitionLine, Trigger};
use crate::semantics::model::{
    Category, Direction, Expr, Form, Machine, Model, Partition, Reaction, Slot, State, StateId,
    Statement, Timeout, Type,
};

/// The states of a machine, and the one that it starts in.
struct States {
    all: Vec<State>,
    initial: StateId,
}

/// What the lines of a state can name.
#[derive(Clone, Copy)]
struct Declared<'d> {
    ports: &'d Ports,
    states: &'d NameTable,
}

impl<'a> Checker<'a> {
    pub(crate) fn check_machine(
        &mut self,
        scope: &mut Scope,
        heading: Heading<'a>,
        form: &'a tree::Form<MachineLine>,
    ) -> Option<Form> {
        let lines = &form.lines;

        // The lines may be written in any order. Ports and variables are declared first, since the
        // other lines refer to them.
        let base = self.check_base(scope, &form.header);
        let port_lines = lines_of!(lines, (MachineLine::Ports(ports), line) => (ports, &line.doc));
        let ports = self.check_ports(scope, base, port_lines);
        let variable_lines = lines_of!(lines, (MachineLine::Variable(variable), _) => variable);
        let variables = self.check_variables(scope, variable_lines);

        let invariants = self.check_invariants(scope, lines);
        let states = self.check_states(scope, &ports, heading.name, lines);
        let partitions = self.check_partitions(scope, &ports, lines);
        self.warn_of_unemitted_outputs(&ports, &states.all);

        let forbids_others =
            lines.iter().any(|line| matches!(line.kind, MachineLine::OtherwiseForbid));
        let machine = Machine {
            name: heading.name.clone(),
            doc: heading.doc,
            arguments: heading.arguments,
            interface: ports.interface,
            variables,
            invariants,
            states: states.all,
            initial: states.initial,
            forbids_others,
            partitions,
            parameter_uses: std::mem::take(&mut scope.parameter_uses),
            takes_first: false,
        };
        Some(Form::Model(Model::Machine(Arc::new(machine))))
    }

    fn check_invariants(
        &mut self,
        scope: &mut Scope,
        lines: &'a [tree::Node<MachineLine>],
    ) -> Vec<Expr> {
        let mut invariants = Vec::new();
        for condition in lines_of!(lines, (MachineLine::Invariant(condition), _) => condition) {
            if let Some(invariant) = self.check_expr(scope, condition, &Type::Bool) {
                invariants.push(invariant);
            }
        }
        invariants
    }

    fn check_states(
        &mut self,
        scope: &mut Scope,
        ports: &Ports,
        machine: &Name,
        lines: &'a [tree::Node<MachineLine>],
    ) -> States {
        // A line may lead to a state that is declared after it, so the names come first.
        let mut written = Vec::new();
        let mut names = NameTable::default();
        let mut is_new = Vec::new();
        for line in lines {
            if let MachineLine::State { initial, name, lines: body } = &line.kind {
                is_new.push(self.declare_name(&mut names, "state", name));
                written.push(Vertex { name, initial: *initial, body, span: line.span });
            }
        }

        // A second state of one name is checked but left out, so that positions agree with `names`.
        let declared = Declared { ports, states: &names };
        let mut all = Vec::new();
        for (state, is_new) in written.iter().zip(is_new) {
            let state = self.check_state(scope, declared, state);
            if is_new {
                all.push(state);
            }
        }

        // Without an initial state the machine is unsound and never runs, so any id will do.
        let initial = self.initial_vertex(machine, "state", &written);
        let initial = initial.and_then(|name| names.position(name.as_str()));
        States { all, initial: StateId::new(initial.unwrap_or(0)) }
    }

    fn check_state(
        &mut self,
        scope: &mut Scope,
        declared: Declared<'_>,
        state: &Vertex<'a, tree::Transition>,
    ) -> State {
        let mut reactions = Vec::new();
        let mut timeouts = Vec::new();

        // A line with an error is left out, and the rest are still checked. The failure has been
        // counted, so the incomplete machine does not reach the program.
        for line in state.body {
            match &line.kind.trigger {
                Trigger::On { pattern, window } => {
                    let reaction =
                        self.check_reaction(scope, declared, line, pattern, window.as_ref());
                    if let Some(reaction) = reaction {
                        reactions.push(reaction);
                    }
                }
                Trigger::After { delay, guard } => {
                    let timeout = self.check_timeout(scope, declared, line, delay, guard.as_ref());
                    if let Some(timeout) = timeout {
                        timeouts.push(timeout);
                    }
                }
            }
        }
        State::new(state.name.clone(), reactions, timeouts)
    }

    /// Checks an `on` line.
    fn check_reaction(
        &mut self,
        scope: &mut Scope,
        Declared { ports, states }: Declared<'_>,
        line: &'a tree::Node<tree::Transition>,
        pattern: &'a tree::Pattern,
        window: Option<&'a tree::Range>,
    ) -> Option<Reaction> {
        let target = self.resolve_target(scope, states, &line.kind);
        let rule = "`on` takes inputs, and `emit` sends outputs";
        let input = self.resolve_port(scope, ports, Direction::Input, &pattern.event, rule);

        // The input's fields can be read in this line only.
        let event = input.map(|input| &ports.interface.inputs[input]);
        scope.bind(pattern.event.last(), pattern.alias.as_ref(), event);
        let guard = self.check_guard(scope, pattern.guard.as_ref());
        let window = self.check_window(scope, window);
        let body = self.check_body(scope, Effects::Emit(ports), &line.kind.body);
        scope.bindings.clear();

        Some(Reaction {
            input: input?,
            guard: guard?.map(Box::new),
            // A line whose window is not known is kept, since it shows which outputs are emitted.
            window: window.unwrap_or(Window::ALWAYS),
            target: target?,
            body: body?.into(),
            span: line.span,
        })
    }

    /// Checks an `after` line.
    fn check_timeout(
        &mut self,
        scope: &mut Scope,
        Declared { ports, states }: Declared<'_>,
        line: &'a tree::Node<tree::Transition>,
        delay: &'a tree::Expr,
        guard: Option<&'a tree::Expr>,
    ) -> Option<Timeout> {
        let target = self.resolve_target(scope, states, &line.kind);
        let delay = self.check_expr(scope, delay, &Type::Time);
        let guard = self.check_guard(scope, guard);
        let body = self.check_body(scope, Effects::Emit(ports), &line.kind.body);

        // A timeout cannot `stay`, so it must have a target.
        let target = target.flatten()?;
        Some(Timeout { delay: delay?, guard: guard?, target, body: body?, span: line.span })
    }

    /// The state that a line leads to. `Some(None)` is `stay`.
    fn resolve_target(
        &mut self,
        scope: &Scope,
        states: &NameTable,
        line: &tree::Transition,
    ) -> Option<Option<StateId>> {
        check_optional(line.target.as_ref(), |target| {
            let remedy = format!("declare it: `state {target} {{ }}`");
            self.resolve_name(scope, states, "state", target, &remedy).map(StateId::new)
        })
    }

    /// Checks the partitions, of which each input may have one.
    fn check_partitions(
        &mut self,
        scope: &mut Scope,
        ports: &Ports,
        lines: &'a [tree::Node<MachineLine>],
    ) -> Vec<Partition> {
        let mut partitions: Vec<Partition> = Vec::new();
        for line in lines {
            let MachineLine::Partition { input, lines } = &line.kind else { continue };
            let Some(partition) = self.check_partition(scope, ports, input, lines) else {
                continue;
            };

            match partitions.iter().find(|earlier| earlier.input == partition.input) {
                Some(earlier) => {
                    self.report(duplicate_name("partition of", input.last(), earlier.span));
                }
                None => partitions.push(partition),
            }
        }
        partitions
    }

    fn check_partition(
        &mut self,
        scope: &mut Scope,
        ports: &Ports,
        path: &tree::Path,
        lines: &'a [tree::Node<PartitionLine>],
    ) -> Option<Partition> {
        let rule = "a partition divides the values of an input";
        let input = self.resolve_port(scope, ports, Direction::Input, path, rule);

        // A choice reads the input's fields. An `exclude` line reads the choices instead, so those
        // are declared in a scope of their own.
        let mut exclude_scope = Scope::new(scope.module);
        scope.bind(path.last(), None, input.map(|input| &ports.interface.inputs[input]));
        let categories = self.check_categories(scope, &mut exclude_scope, lines);
        scope.bindings.clear();

        let conditions = lines_of!(lines, (PartitionLine::Exclude(condition), _) => condition);
        let excluded = check_all(conditions, |condition| {
            self.check_expr(&mut exclude_scope, condition, &Type::Bool)
        });

        Some(Partition {
            input: input?,
            categories: categories?,
            excluded: excluded?,
            span: path.span,
        })
    }

    /// Checks the categories of a partition, and declares their choices in `exclude_scope`.
    fn check_categories(
        &mut self,
        scope: &mut Scope,
        exclude_scope: &mut Scope,
        lines: &'a [tree::Node<PartitionLine>],
    ) -> Option<Vec<Category>> {
        let written =
            lines_of!(lines, (PartitionLine::Category(name, choices), _) => (name, choices));
        let mut names = NameTable::default();

        // The choices are numbered across all categories.
        let mut next_choice = 0;
        check_all(written, |(category, choices)| {
            self.declare_name(&mut names, "category", category);

            let choices = check_all(choices, |(name, condition)| {
                let read = Typed::read(Slot::Choice(next_choice), Type::Bool, name.span);
                self.declare_local(exclude_scope, name, Role::Choice, read);
                next_choice += 1;

                let condition = self.check_expr(scope, condition, &Type::Bool)?;
                Some((name.clone(), condition))
            });
            Some(Category { choices: choices? })
        })
    }

    fn warn_of_unemitted_outputs(&mut self, ports: &Ports, states: &[State]) {
        let outputs = &ports.interface.outputs;

        let mut is_emitted = vec![false; outputs.len()];
        for state in states {
            let in_reactions = state.reactions.iter().flat_map(|line| line.body.iter());
            let in_timeouts = state.timeouts.iter().flat_map(|line| line.body.iter());
            let statements = in_reactions.chain(in_timeouts).flat_map(Statement::flattened);
            for output in statements.filter_map(Statement::output) {
                is_emitted[output.index()] = true;
            }
        }

        // A machine need not use every output of an interface that it shares with others.
        let own_outputs = outputs.iter().zip(is_emitted).skip(ports.inherited_outputs);
        for (output, is_emitted) in own_outputs {
            if !is_emitted {
                let message = format!("the output `{}` is never emitted", output.name);
                let warning = Diagnostic::new(Code::Unused, output.name.span, message);
                self.report(warning.help("emit it in some line's body, or remove it"));
            }
        }
    }
}
