//! The states and variables of a model's parts, as a property's expressions read them.

use std::sync::Arc;

use super::expr::{Typed, in_expression};
use super::names::unknown;
use super::scope::Scope;
use super::vocabulary::Step;
use super::{Checker, mismatch};
use crate::base::{Name, Span};
use crate::frontend::syntax::tree;
use crate::frontend::syntax::tree::ExprKind as Written;
use crate::semantics::model::*;

impl<'a> Checker<'a> {
    pub(super) fn starts_with_part(&self, scope: &Scope, written: &tree::Expr) -> bool {
        let Some(Model::System(system)) = &scope.observed else { return false };
        steps(written)
            .is_some_and(|steps| system.parts.iter().any(|part| part.name.text == steps[0].0.text))
    }

    /// A variable of the observed machine itself.
    pub(super) fn observed_variable(&mut self, scope: &mut Scope, name: &Name) -> Option<Typed> {
        let Some(Model::Machine(machine)) = scope.observed.clone() else { return None };
        self.variable_probe(scope, String::new(), &machine, name, name.span)
    }

    /// `part.variable`
    pub(super) fn part_variable(
        &mut self,
        scope: &mut Scope,
        part: &'a tree::Expr,
        name: &Name,
        span: Span,
    ) -> Option<Typed> {
        let (label, machine) = self.observed_machine(scope, part, Some(name))?;
        self.variable_probe(scope, label, &machine, name, span).or_else(|| {
            let known: Vec<&Name> =
                machine.variables.iter().map(|variable| &variable.name).collect();
            let remedy = format!("`{}` has no such variable", machine.name);
            self.fail_unknown(scope, name, || {
                in_expression(unknown("variable", name, &known, &remedy))
            })
        })
    }

    /// `part is State`
    pub(super) fn state_test(
        &mut self,
        scope: &mut Scope,
        part: &'a tree::Expr,
        name: &Name,
        span: Span,
    ) -> Option<Typed> {
        let (label, machine) = self.observed_machine(scope, part, None)?;
        self.offer(name, machine.states.iter().map(|state| &state.name));
        let Some(state) = machine.states.iter().position(|state| state.name.text == name.text)
        else {
            let known: Vec<&Name> = machine.states.iter().map(|state| &state.name).collect();
            return self.fail_unknown(scope, name, || {
                unknown("state", name, &known, &format!("`{}` has no such state", machine.name))
            });
        };
        self.refer(name, machine.states[state].name.span);
        let states = Arc::new(Enum {
            name: Name::new(&format!("{} state", machine.name), machine.name.span),
            doc: Some(format!("The states of `{}`.", machine.name)),
            variants: machine.states.iter().map(|state| state.name.clone()).collect(),
        });
        let ty = Type::Enum(states.clone());

        let part = Probe::Part(PartProbe { part: label, variable: None, ty: ty.clone() });
        let present = probe(scope, part, ty, span).expr;
        let wanted = Expr::value(Value::variant(&states, state), span);
        Some(Typed::apply(Operation::Equal, vec![present, wanted], span))
    }

    /// `member` is the name after the path's last dot, if one follows.
    fn observed_machine(
        &mut self,
        scope: &mut Scope,
        written: &'a tree::Expr,
        member: Option<&Name>,
    ) -> Option<(String, Arc<Machine>)> {
        let (Some(model), Some(steps)) = (scope.observed.clone(), steps(written)) else {
            if scope.is_damaged {
                return self.fail_quietly();
            }
            let error = mismatch(written.span, "`is` asks for the state of a part");
            return self.fail(error.help(
                "it stands in `always`, in a property of a system; to compare values, write `==`",
            ));
        };
        let steps = if matches!(model, Model::Machine(_))
            && steps.len() == 1
            && steps[0].0.text == model.name().text
        {
            self.refer(steps[0].0, model.name().span);
            &[]
        } else {
            &steps[..]
        };
        let found = self.descend(scope, model, steps)?;
        member.inspect(|member| self.offer_insides(member, &found.1));
        match found {
            (label, Model::Machine(machine)) => Some((label, machine)),
            (label, Model::System(_)) => {
                let error = mismatch(
                    written.span,
                    format!("`{label}` is a system, which has no state or variables of its own"),
                );
                self.fail(error.help(format!("name one of its parts: `{label}.part`")))
            }
        }
    }

    fn variable_probe(
        &mut self,
        scope: &mut Scope,
        part: String,
        machine: &Machine,
        name: &Name,
        span: Span,
    ) -> Option<Typed> {
        let variable = machine.variables.iter().find(|variable| variable.name.text == name.text)?;
        self.refer(name, variable.name.span);
        let part = PartProbe { part, variable: Some(name.to_string()), ty: variable.ty.clone() };
        Some(probe(scope, Probe::Part(part), variable.ty.clone(), span))
    }
}

/// The expression as a path of parts, if it has that shape.
fn steps(written: &tree::Expr) -> Option<Vec<Step<'_>>> {
    match &*written.kind {
        Written::Name(name) => Some(vec![(name, None)]),
        Written::Field(owner, name) => Some([steps(owner)?, vec![(name, None)]].concat()),
        Written::Index(owner, index) => {
            let mut steps = steps(owner)?;
            steps.last_mut()?.1.replace(index).is_none().then_some(steps)
        }
        _ => None,
    }
}

pub(super) fn probe(scope: &mut Scope, probe: Probe, ty: Type, span: Span) -> Typed {
    let position = scope.probes.iter().position(|known| *known == probe).unwrap_or_else(|| {
        scope.probes.push(probe);
        scope.probes.len() - 1
    });
    Typed::read(Slot::Probe(position as u32), ty, span)
}
