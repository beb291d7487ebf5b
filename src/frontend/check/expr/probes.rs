//! What a property's expressions read beside variables and fields.
//!
//! `always` reads the states and variables of the observed model's parts, and `finally` reads the
//! statistics of measures. Each distinct thing that is read becomes one [`Probe`] of the property.

use std::sync::Arc;

use super::Typed;
use crate::base::{Name, Span};
use crate::frontend::check::Checker;
use crate::frontend::check::errors::{mismatch, unknown_name, unknown_name_in_expression};
use crate::frontend::check::items::{FoundPart, PartStep};
use crate::frontend::check::scope::Scope;
use crate::frontend::syntax::tree::{self, ExprKind as Written};
use crate::semantics::model::{
    Enum, Expr, Machine, Model, Operation, PartProbe, Probe, Slot, Statistic, Type, Value,
};

/// A machine inside the observed model, or that model itself.
struct ObservedMachine {
    /// Its path, such as `chain.middle`. That of the model itself is empty.
    label: String,
    machine: Arc<Machine>,
}

impl<'a> Checker<'a> {
    /// Whether `written` is a path that starts with a part of the observed system.
    pub(super) fn starts_with_part(&self, scope: &Scope, written: &tree::Expr) -> bool {
        let Some(Model::System(system)) = &scope.observed else { return false };
        let Some(steps) = as_part_path(written) else { return false };
        system.parts.iter().any(|part| part.name.text == steps[0].name.text)
    }

    /// Reads the variable `name`, if the observed model is a machine and has one.
    pub(super) fn find_observed_variable(
        &mut self,
        scope: &mut Scope,
        name: &Name,
    ) -> Option<Typed> {
        let Some(Model::Machine(machine)) = scope.observed.clone() else { return None };
        self.find_variable_probe(scope, String::new(), &machine, name, name.span)
    }

    /// Types `part.variable`.
    pub(super) fn part_variable(
        &mut self,
        scope: &mut Scope,
        part: &'a tree::Expr,
        name: &Name,
        span: Span,
    ) -> Option<Typed> {
        let ObservedMachine { label, machine } = self.observed_machine(scope, part, Some(name))?;
        if let Some(read) = self.find_variable_probe(scope, label, &machine, name, span) {
            return Some(read);
        }

        let known: Vec<&Name> = machine.variables.iter().map(|variable| &variable.name).collect();
        let remedy = format!("`{}` has no such variable", machine.name);
        self.fail_unknown(scope, name, || {
            unknown_name_in_expression("variable", name, &known, &remedy)
        })
    }

    /// Types `part is State`.
    pub(super) fn infer_state_test(
        &mut self,
        scope: &mut Scope,
        part: &'a tree::Expr,
        name: &Name,
        span: Span,
    ) -> Option<Typed> {
        let ObservedMachine { label, machine } = self.observed_machine(scope, part, None)?;
        let state_names = machine.states.iter().map(|state| &state.name);

        self.offer(name, state_names.clone());
        let Some(state) = state_names.clone().position(|state| state.text == name.text) else {
            let known: Vec<&Name> = state_names.collect();
            let remedy = format!("`{}` has no such state", machine.name);
            return self.fail_unknown(scope, name, || unknown_name("state", name, &known, &remedy));
        };
        self.note_use(name, machine.states[state].name.span);

        // The probe gives the part's state as a value of an enum, so the test is a plain `==`.
        let states = Arc::new(Enum {
            name: Name::new(&format!("{} state", machine.name), machine.name.span),
            doc: Some(format!("The states of `{}`.", machine.name)),
            variants: state_names.cloned().collect(),
        });
        let ty = Type::Enum(states.clone());
        let probe = Probe::Part(PartProbe { part: label, variable: None, ty: ty.clone() });

        let current = read_probe(scope, probe, ty, span).expr;
        let wanted = Expr::value(Value::variant(&states, state), span);
        Some(Typed::apply(Operation::Equal, vec![current, wanted], span))
    }

    /// The machine that the path `written` leads to. `member` is the name that follows the path
    /// after a dot, if one does.
    fn observed_machine(
        &mut self,
        scope: &mut Scope,
        written: &'a tree::Expr,
        member: Option<&Name>,
    ) -> Option<ObservedMachine> {
        let (Some(model), Some(mut steps)) = (scope.observed.clone(), as_part_path(written)) else {
            if scope.is_damaged {
                return self.fail_quietly();
            }
            let help =
                "it stands in `always`, in a property of a system; to compare values, write `==`";
            let error = mismatch(written.span, "`is` asks for the state of a part");
            return self.fail(error.help(help));
        };

        // A machine has no parts, so a property of one calls it by its own name: `Door is Open`.
        if let (Model::Machine(machine), [only]) = (&model, &steps[..])
            && only.name.text == machine.name.text
        {
            self.note_use(only.name, machine.name.span);
            steps.clear();
        }

        let FoundPart { label, model } = self.follow_parts(scope, model, &steps)?;
        if let Some(member) = member {
            self.offer_model_members(member, &model);
        }

        match model {
            Model::Machine(machine) => Some(ObservedMachine { label, machine }),
            Model::System(_) => {
                let message =
                    format!("`{label}` is a system, which has no state or variables of its own");
                let help = format!("name one of its parts: `{label}.part`");
                self.fail(mismatch(written.span, message).help(help))
            }
        }
    }

    /// Reads the variable `name` of the part with the label `part`, if its `machine` has one.
    fn find_variable_probe(
        &mut self,
        scope: &mut Scope,
        part: String,
        machine: &Machine,
        name: &Name,
        span: Span,
    ) -> Option<Typed> {
        let variable = machine.variables.iter().find(|variable| variable.name.text == name.text)?;
        self.note_use(name, variable.name.span);

        let probe = PartProbe { part, variable: Some(name.to_string()), ty: variable.ty.clone() };
        Some(read_probe(scope, Probe::Part(probe), variable.ty.clone(), span))
    }

    /// Types a call such as `mean(latency)`.
    pub(super) fn infer_statistic(
        &mut self,
        scope: &mut Scope,
        statistic: Statistic,
        function: &Name,
        arguments: &[tree::Argument],
        span: Span,
    ) -> Option<Typed> {
        // Only the scope of a `finally` line has measures.
        let (Some(measures), Some(name)) = (&scope.measures, only_name(arguments)) else {
            let error = mismatch(span, format!("`{function}` sums up a measure"));
            let help = format!("write `finally {function}(measure) ...` in a property");
            return self.fail(error.help(help));
        };
        let measure_names = measures.iter().map(|measure| &measure.name);

        self.offer(name, measure_names.clone());
        let Some(measure) = measure_names.clone().position(|known| known.text == name.text) else {
            let known: Vec<&Name> = measure_names.collect();
            let remedy = format!("declare it: `measure {name} from A to B`");
            return self.fail_unknown(scope, name, || {
                unknown_name_in_expression("measure", name, &known, &remedy)
            });
        };
        self.note_use(name, measures[measure].name.span);

        // A measure without a type has an error, which its own line has reported.
        let Some(sample_type) = &measures[measure].sample_type else { return self.fail_quietly() };
        let ty = statistic.ty(sample_type);
        Some(read_probe(scope, Probe::Statistic { measure, statistic }, ty, span))
    }
}

/// The statistic that a call asks for, if any.
pub(super) fn called_statistic(
    scope: &Scope,
    function: &Name,
    arguments: &[tree::Argument],
) -> Option<Statistic> {
    let statistic = Statistic::ALL.into_iter().find(|known| known.name() == function.as_str())?;

    // `min` and `max` are functions too. They are statistics only in `finally`, and of one name.
    let is_also_function = matches!(statistic, Statistic::Min | Statistic::Max);
    let may_be_of_measure = scope.measures.is_some() && only_name(arguments).is_some();
    if is_also_function && !may_be_of_measure {
        return None;
    }
    Some(statistic)
}

/// The name, if the arguments are just one name.
fn only_name(arguments: &[tree::Argument]) -> Option<&Name> {
    let [tree::Argument { name: None, value }] = arguments else { return None };
    let Written::Name(name) = &*value.kind else { return None };
    Some(name)
}

/// The expression as a path of parts, such as `line.stage[2]`, if it has that shape.
fn as_part_path(written: &tree::Expr) -> Option<Vec<PartStep<'_>>> {
    match &*written.kind {
        Written::Name(name) => Some(vec![PartStep { name, index: None }]),
        Written::Field(owner, name) => {
            let mut steps = as_part_path(owner)?;
            steps.push(PartStep { name, index: None });
            Some(steps)
        }
        Written::Index(owner, index) => {
            let mut steps = as_part_path(owner)?;
            let last = steps.last_mut()?;

            // An array of parts has only one dimension.
            if last.index.is_some() {
                return None;
            }
            last.index = Some(index);
            Some(steps)
        }
        _ => None,
    }
}

/// Reads a probe, and adds it to those of the property if it is new.
fn read_probe(scope: &mut Scope, probe: Probe, ty: Type, span: Span) -> Typed {
    let position = match scope.probes.iter().position(|known| *known == probe) {
        Some(position) => position,
        None => {
            scope.probes.push(probe);
            scope.probes.len() - 1
        }
    };
    Typed::read(Slot::Probe(position as u32), ty, span)
}
