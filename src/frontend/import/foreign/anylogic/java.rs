//! Evaluates Java expressions, in which a name is a parameter or a variable of the model.
//!
//! A name stands for the expression that gives it its first value. That is right only if it keeps
//! that value, so a name that the model's code may change is refused.

use std::cell::Cell;

use rustc_hash::FxHashMap;

use super::survey::Survey;
use super::units::size_of_unit;
use super::workspace::{TopLevel, Workspace, included};
use super::{LIBRARY, primitives};
use crate::frontend::import::foreign::amount::{Amount, Outcome};
use crate::frontend::import::foreign::context::Import;
use crate::frontend::import::foreign::dialect::Dialect;
use crate::frontend::import::foreign::formula::Formula;
use crate::frontend::import::foreign::report::Setting;
use crate::frontend::import::foreign::xml::Element;

/// Whether a `Value` is Java, and not a query of the model's database or an agent type.
pub(super) fn is_code(value: &Element) -> bool {
    value.attribute("Class").is_none_or(|class| class.starts_with("Code"))
}

/// Whether a `Value` is anything but empty code.
pub(super) fn is_set(value: &Element) -> bool {
    !is_code(value) || !value.text_at("Code").is_empty()
}

/// An attribute of the `Properties` of a variable or a parameter.
pub(super) fn property<'e>(variable: &'e Element, name: &str) -> Option<&'e str> {
    variable.first("Properties")?.attribute(name)
}

/// Whether a parameter is evaluated anew at each use.
pub(super) fn is_dynamic(variable: &Element) -> bool {
    property(variable, "ModificatorType") == Some("DYNAMIC")
}

pub(super) fn has_unit(variable: &Element) -> bool {
    ["TIME", "RATE"].contains(&variable.text_at("Properties/UnitType"))
}

/// Elements by the name of the variable or parameter that they describe.
type ByName<'m> = FxHashMap<&'m str, &'m Element>;

/// The variables and parameters of an agent type or an experiment.
fn variables_of(owner: &Element) -> ByName<'_> {
    let variables = included(owner, "Variables/Variable").into_iter();
    variables.map(|variable| (variable.text_at("Name"), variable)).collect()
}

/// The values that an experiment gives the parameters of the top-level agent.
fn overrides_of(experiment: &Element) -> ByName<'_> {
    let mut overrides = ByName::default();
    for parameter in experiment.all("Parameters/Parameter") {
        if let Some(value) = parameter.first("ParameterValue")
            && is_set(value)
        {
            overrides.insert(parameter.text_at("ParameterName"), value);
        }
    }
    overrides
}

/// Where an expression stands, which decides what its names mean.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Scope {
    Agent,
    /// The default of a parameter of the agent, which is computed before its variables are.
    ParameterDefault,
    Experiment,
}

/// Where a variable or a parameter gets its value.
#[derive(Clone, Copy)]
struct Definition<'m> {
    /// The element that holds the value, if there is one.
    value: Option<&'m Element>,
    scope: Scope,
}

/// The evaluator for the expressions of one model.
pub(super) struct Java<'m> {
    /// The seconds in the model's unit of time.
    pub time_unit: f64,
    pub survey: &'m Survey<'m>,
    agent_variables: ByName<'m>,
    experiment_variables: ByName<'m>,
    /// The values that the experiment gives parameters.
    overrides: ByName<'m>,
    /// The scope of the expression that is being evaluated.
    scope: Cell<Scope>,
    terms: Cell<usize>,
}

impl<'m> Java<'m> {
    pub(super) fn new(
        import: &mut Import<'_>,
        workspace: &'m Workspace,
        survey: &'m Survey<'m>,
        top: TopLevel<'m>,
    ) -> Option<Self> {
        let unit = workspace.model.text_at("ModelTimeUnit");
        let setting = Setting { name: "ModelTimeUnit", text: unit, span: workspace.model.span };
        let time_unit = import.require_value(setting, size_of_unit(unit))?;

        Some(Self {
            time_unit,
            survey,
            agent_variables: variables_of(top.agent),
            experiment_variables: top.experiment.map(variables_of).unwrap_or_default(),
            overrides: top.experiment.map(overrides_of).unwrap_or_default(),
            scope: Cell::new(Scope::Agent),
            terms: Cell::new(0),
        })
    }

    /// The variable or parameter that a name means in the current scope.
    pub(super) fn lookup(&self, name: &str) -> Option<&'m Element> {
        let variables = match self.scope.get() {
            Scope::Agent | Scope::ParameterDefault => &self.agent_variables,
            Scope::Experiment => &self.experiment_variables,
        };
        variables.get(name.strip_prefix("this.").unwrap_or(name)).copied()
    }

    /// The constant of the library that the whole of `code` names, if it names one. In a block of
    /// the class `Source`, both `self.RATE` and `Source.RATE` give `RATE`.
    pub(super) fn library_constant(&self, code: &str, block: &str, class: &str) -> Option<String> {
        let Ok(Formula::Name(name)) = Formula::parse(code) else { return None };
        let in_library = name.strip_prefix(LIBRARY).and_then(|rest| rest.strip_prefix('.'));
        let path: Vec<&str> = in_library.unwrap_or(&name).split('.').collect();

        let constant = match path[..] {
            // A variable of the model hides whatever else has its name.
            [first, ..] if self.lookup(first).is_some() => return None,
            [constant] => constant,
            [owner, constant] if ["self", block, class].contains(&owner) => constant,
            [owner, _enumeration, constant] if owner == class => constant,
            _ => return None,
        };

        // A name that some code assigns is a field of the model, and no constant.
        if self.survey.is_assigned(constant) { None } else { Some(constant.to_owned()) }
    }

    /// Evaluates a variable or a parameter. One that has a unit is converted to `wanted_unit`, or
    /// else to the unit that it is declared with.
    pub(super) fn variable(&self, name: &str, wanted_unit: Option<&str>) -> Outcome {
        let variable = self.lookup(name).ok_or_else(|| self.unknown_name(name))?;
        let name = variable.text_at("Name");

        let definition = self.definition(variable)?;
        if definition.value.is_some_and(|value| !is_code(value)) {
            return Err(format!("`{name}` comes from the model's database"));
        }

        // A draw in anything but a dynamic parameter is made once, at the start. Assay would make
        // it again at each use, so it is refused.
        let mut amount = self.expand_definition(definition)?;
        if !is_dynamic(variable) {
            amount = Amount::Fixed(amount.constant()?);
        }

        if has_unit(variable) {
            return Ok(amount.scaled(unit_factor(variable, definition.value, wanted_unit)?));
        }
        if wanted_unit.is_some() {
            return Err(format!("`{name}` has no unit of time or rate"));
        }
        match variable.text_at("Properties/Type") {
            "int" | "long" | "Integer" | "boolean" => Ok(Amount::Whole(amount.constant()?)),
            // A dynamic `double` whose code is a whole number is still no integer.
            "double" | "float" | "Double" => Ok(amount.scaled(1.0)),
            _ => Err(format!("`{name}` is not a number")),
        }
    }

    fn unknown_name(&self, name: &str) -> String {
        match self.scope.get() {
            Scope::Agent | Scope::ParameterDefault => {
                format!("`{name}` is no parameter of the top-level agent")
            }
            Scope::Experiment => format!("`{name}` is no variable of the experiment"),
        }
    }

    fn definition(&self, variable: &'m Element) -> Outcome<Definition<'m>> {
        let name = variable.text_at("Name");
        if self.survey.is_assigned(name) {
            return Err(format!("the model's code changes `{name}`"));
        }

        let scope = self.scope.get();
        match variable.attribute("Class") {
            Some("Parameter") => {
                if let Some(&value) = self.overrides.get(name) {
                    return Ok(Definition { value: Some(value), scope: Scope::Experiment });
                }
                // A dynamic parameter is evaluated when its user is, and not at the start.
                let scope = if is_dynamic(variable) { scope } else { Scope::ParameterDefault };
                Ok(Definition { value: variable.first("Properties/DefaultValue"), scope })
            }
            Some("PlainVariable") => {
                let is_constant = property(variable, "Constant") == Some("true");
                if scope == Scope::ParameterDefault && !is_constant {
                    return Err(format!(
                        "a parameter reads the variable `{name}`, which may have no value yet"
                    ));
                }
                Ok(Definition { value: variable.first("Properties/InitialValue"), scope })
            }
            _ => Err(format!("`{name}` is not a constant")),
        }
    }

    /// Evaluates a definition in its own scope. Without code, a field in Java starts as zero.
    fn expand_definition(&self, definition: Definition<'m>) -> Outcome {
        let code = definition.value.map_or("", |value| value.text_at("Code"));
        if code.is_empty() {
            return Ok(Amount::ZERO);
        }

        // The scope is restored after an error too, since further settings are then evaluated.
        let outer = self.scope.replace(definition.scope);
        let amount = self.expand(code);
        self.scope.set(outer);
        amount
    }

    fn name(&self, name: &str) -> Outcome {
        match name {
            // A variable of the model hides a built-in name.
            _ if self.lookup(name).is_some() => self.variable(name, None),
            "true" => Ok(Amount::Whole(1.0)),
            "false" => Ok(Amount::Whole(0.0)),
            "infinity" | "Integer.MAX_VALUE" | "Double.POSITIVE_INFINITY" => Ok(Amount::UNLIMITED),
            _ => Err(self.unknown_name(name)),
        }
    }
}

/// The factor from the unit in which a variable's `value` is written to the one that is wanted.
/// Either defaults to the unit that the variable is declared with.
fn unit_factor(variable: &Element, value: Option<&Element>, wanted: Option<&str>) -> Outcome<f64> {
    let declared = variable.text_at("Properties/UnitOfValue");
    let written = value.map(|value| value.text_at("Unit")).filter(|unit| !unit.is_empty());

    let written_size = size_of_unit(written.unwrap_or(declared))?;
    let wanted_size = size_of_unit(wanted.unwrap_or(declared))?;
    Ok(written_size / wanted_size)
}

impl Dialect for Java<'_> {
    const HAS_INTEGERS: bool = true;

    fn terms(&self) -> &Cell<usize> {
        &self.terms
    }

    fn leaf(&self, formula: &Formula) -> Outcome {
        match formula {
            Formula::Name(name) => self.name(name),
            Formula::Call(name, arguments) => self.call(name, arguments),
            _ => Err("this is not Java".into()),
        }
    }

    fn require_same_in_tool(&self, formula: &Formula, result: Amount) -> Outcome<()> {
        primitives::require_same_in_java(self, formula, result)
    }
}
