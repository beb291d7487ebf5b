//! Java expressions over a model's parameters and AnyLogic's own functions.

use std::cell::Cell;

use rustc_hash::FxHashMap;

use super::survey::Survey;
use super::workspace::{Workspace, included};
use super::{LIBRARY, primitives};
use crate::frontend::import::foreign::Import;
use crate::frontend::import::foreign::amount::{Amount, DAY, Dialect, HOUR, MINUTE, Valued};
use crate::frontend::import::foreign::formula::Formula;
use crate::frontend::import::foreign::xml::Element;

const UNITS: [(&str, f64); 8] = [
    ("millisecond", 0.001),
    ("second", 1.0),
    ("minute", MINUTE),
    ("hour", HOUR),
    ("day", DAY),
    ("week", 7.0 * DAY),
    ("month", 30.0 * DAY),
    ("year", 365.0 * DAY),
];

/// The seconds in `MINUTE`, or the rate a second of `PER_MINUTE`.
pub(super) fn unit(name: &str) -> Valued<f64> {
    let word = name.to_lowercase();
    let (word, is_rate) = word.strip_prefix("per_").map_or((&*word, false), |word| (word, true));
    let known = UNITS.iter().find(|(known, _)| *known == word);
    let (_, seconds) = known.ok_or(format!("`{name}` is no unit of time or rate"))?;
    Ok(if is_rate { 1.0 / seconds } else { *seconds })
}

/// Whether a `Value` is Java, and not a query of the model's database or an agent type.
pub(super) fn is_code(value: &Element) -> bool {
    value.attribute("Class").is_none_or(|class| class.starts_with("Code"))
}

/// Whether a `Value` says anything.
pub(super) fn is_set(value: &Element) -> bool {
    !is_code(value) || !value.text_at("Code").is_empty()
}

/// Whether a parameter is evaluated anew at each use.
fn is_dynamic(variable: &Element) -> bool {
    variable.first("Properties").and_then(|it| it.attribute("ModificatorType")) == Some("DYNAMIC")
}

fn has_unit(variable: &Element) -> bool {
    ["TIME", "RATE"].contains(&variable.text_at("Properties/UnitType"))
}

/// The variables and parameters of an agent type or an experiment, by name.
type Variables<'m> = FxHashMap<&'m str, &'m Element>;

fn variables(owner: &Element) -> Variables<'_> {
    let variables = included(owner, "Variables/Variable").into_iter();
    variables.map(|variable| (variable.text_at("Name"), variable)).collect()
}

/// Where an expression stands, which decides what its names mean.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Scope {
    Agent,
    /// The default of a parameter of the agent, which is computed before its variables are.
    Default,
    Experiment,
}

pub(super) struct Java<'m> {
    /// The seconds in the model's unit of time.
    pub time_unit: f64,
    pub survey: &'m Survey<'m>,
    of_agent: Variables<'m>,
    of_experiment: Variables<'m>,
    /// The values that the experiment gives parameters.
    overrides: FxHashMap<&'m str, &'m Element>,
    scope: Cell<Scope>,
    terms: Cell<usize>,
}

impl<'m> Java<'m> {
    pub(super) fn new(
        import: &mut Import<'_>,
        workspace: &'m Workspace,
        survey: &'m Survey<'m>,
        top: &'m Element,
        experiment: Option<&'m Element>,
    ) -> Option<Self> {
        let written = workspace.model.text_at("ModelTimeUnit");
        let time_unit =
            import.valued(("ModelTimeUnit", written, workspace.model.span), unit(written))?;

        let parameters = experiment.iter().flat_map(|it| it.all("Parameters/Parameter"));
        let overrides = parameters.filter_map(|parameter| {
            let value = parameter.first("ParameterValue").filter(|value| is_set(value))?;
            Some((parameter.text_at("ParameterName"), value))
        });

        Some(Self {
            time_unit,
            survey,
            of_agent: variables(top),
            of_experiment: experiment.map(variables).unwrap_or_default(),
            overrides: overrides.collect(),
            scope: Cell::new(Scope::Agent),
            terms: Cell::new(0),
        })
    }

    pub(super) fn lookup(&self, name: &str) -> Option<&'m Element> {
        let variables = match self.scope.get() {
            Scope::Agent | Scope::Default => &self.of_agent,
            Scope::Experiment => &self.of_experiment,
        };
        variables.get(name.strip_prefix("this.").unwrap_or(name)).copied()
    }

    /// The constant of the library that the whole of `code` names, as `self.RATE` and `Source.RATE`
    /// do in a `Source`.
    pub(super) fn library_constant(&self, code: &str, block: &str, class: &str) -> Option<String> {
        let Ok(Formula::Name(name)) = Formula::parse(code) else { return None };
        let name = name.strip_prefix(LIBRARY).and_then(|it| it.strip_prefix('.')).unwrap_or(&name);

        let steps: Vec<&str> = name.split('.').collect();
        let constant = match steps[..] {
            [first, ..] if self.lookup(first).is_some() => return None,
            [constant] => constant,
            [owner, constant] if ["self", block, class].contains(&owner) => constant,
            [owner, _enumeration, constant] if owner == class => constant,
            _ => return None,
        };
        Some(constant.to_owned()).filter(|constant| !self.survey.is_assigned(constant))
    }

    /// The chance that a condition holds.
    pub(super) fn chance(&self, text: &str) -> Valued<f64> {
        self.terms.set(0);
        match Formula::parse(text)? {
            Formula::Call(name, arguments) if name == "randomTrue" || name == "randomFalse" => {
                self.require_built_in(&name)?;
                let [chance] = self.constants(self.without_generator(&arguments)?)?[..] else {
                    return Err(format!("`{name}` takes one number"));
                };
                Ok(if name == "randomTrue" { chance } else { 1.0 - chance })
            }
            constant => self.amount(&constant)?.constant(),
        }
    }

    fn require_built_in(&self, name: &str) -> Valued<()> {
        match self.survey.hides(name) {
            true => {
                Err(format!("`{name}` is a function of the model's own, and its code is not run"))
            }
            false => Ok(()),
        }
    }

    /// The arguments of a distribution without a last one that picks the random stream.
    fn without_generator<'f>(&self, arguments: &'f [Formula]) -> Valued<&'f [Formula]> {
        const CLASSES: [&str; 2] = ["Random", "java.util.Random"];
        let Some((last, others)) = arguments.split_last() else { return Ok(arguments) };

        let is_generator = match last {
            Formula::Call(name, seed) => match name.strip_prefix("new ") {
                Some(class) if CLASSES.contains(&class) && !seed.is_empty() => {
                    return Err("a new generator with a seed gives the same draw every time".into());
                }
                Some(class) => CLASSES.contains(&class),
                None => name == "getDefaultRandomGenerator",
            },
            Formula::Name(name) => match self.lookup(name) {
                Some(variable) => CLASSES.contains(&variable.text_at("Properties/Type")),
                None => self.survey.is_generator(name),
            },
            _ => false,
        };
        Ok(if is_generator { others } else { arguments })
    }

    /// The element that holds a variable's value, if it has one, and the scope of that value.
    fn definition(&self, variable: &'m Element) -> Valued<(Option<&'m Element>, Scope)> {
        let name = variable.text_at("Name");
        if self.survey.is_assigned(name) {
            return Err(format!("the model's code changes `{name}`"));
        }

        let scope = self.scope.get();
        let is_constant =
            variable.first("Properties").and_then(|it| it.attribute("Constant")) == Some("true");
        match (variable.attribute("Class"), self.overrides.get(name)) {
            (Some("Parameter"), Some(&value)) => Ok((Some(value), Scope::Experiment)),
            (Some("Parameter"), None) => {
                let scope = if is_dynamic(variable) { scope } else { Scope::Default };
                Ok((variable.first("Properties/DefaultValue"), scope))
            }
            (Some("PlainVariable"), _) if scope == Scope::Default && !is_constant => {
                Err(format!("a parameter reads the variable `{name}`, which may have no value yet"))
            }
            (Some("PlainVariable"), _) => Ok((variable.first("Properties/InitialValue"), scope)),
            _ => Err(format!("`{name}` is not a constant")),
        }
    }

    /// A parameter or a variable, in `wanted` or else in its own unit.
    fn variable(&self, name: &str, wanted: Option<&str>) -> Valued {
        let variable = self.lookup(name).ok_or_else(|| match self.scope.get() {
            Scope::Agent | Scope::Default => {
                format!("`{name}` is no parameter of the top-level agent")
            }
            Scope::Experiment => format!("`{name}` is no variable of the experiment"),
        })?;
        let name = variable.text_at("Name");
        let (value, scope) = self.definition(variable)?;
        if value.is_some_and(|value| !is_code(value)) {
            return Err(format!("`{name}` comes from the model's database"));
        }

        let code = value.map(|value| value.text_at("Code")).filter(|code| !code.is_empty());
        let outer = self.scope.replace(scope);
        let amount = code.map_or(Ok(Amount::ZERO), |code| self.expand(code));
        self.scope.set(outer);
        // Any other parameter is drawn once, at the start.
        let amount =
            if is_dynamic(variable) { amount? } else { Amount::Fixed(amount?.constant()?) };

        if has_unit(variable) {
            let own = variable.text_at("Properties/UnitOfValue");
            let written = value.map(|value| value.text_at("Unit")).filter(|it| !it.is_empty());
            return Ok(amount.scaled(unit(written.unwrap_or(own))? / unit(wanted.unwrap_or(own))?));
        }
        match variable.text_at("Properties/Type") {
            _ if wanted.is_some() => Err(format!("`{name}` has no unit of time or rate")),
            "int" | "long" | "Integer" | "boolean" => Ok(Amount::Whole(amount.constant()?)),
            // A dynamic `double` whose code is a whole number is still no integer.
            "double" | "float" | "Double" => Ok(amount.scaled(1.0)),
            _ => Err(format!("`{name}` is not a number")),
        }
    }

    /// The `MINUTE` of `TimeUnits.MINUTE`.
    fn unit_constant<'n>(&self, name: &'n str) -> Valued<&'n str> {
        let unqualified = ["TimeUnits.", "RateUnits."].iter().find_map(|it| name.strip_prefix(it));
        let constant = unqualified.unwrap_or(name);
        match constant.contains(char::is_lowercase) || self.lookup(name).is_some() {
            true => Err(format!("`{name}` is no unit of time or rate")),
            false => Ok(constant),
        }
    }

    fn call(&self, name: &str, arguments: &[Formula]) -> Valued {
        let function = name.strip_prefix("Math.").unwrap_or(name);
        // Java keeps variables and functions apart: `hour()` is not a plain parameter `hour`.
        let variable = self.lookup(name);
        match (function, arguments) {
            (_, []) if variable.is_some_and(is_dynamic) => return self.variable(name, None),
            (_, [Formula::Name(wanted)]) if variable.is_some_and(has_unit) => {
                return self.variable(name, Some(self.unit_constant(wanted)?));
            }
            _ => self.require_built_in(name)?,
        }
        match (function, arguments) {
            (_, []) if UNITS.iter().any(|(unit, _)| *unit == name) => {
                return Ok(Amount::Fixed(unit(name)? / self.time_unit));
            }
            ("max" | "min", [a, b]) => {
                return self.amount(a)?.extreme(function == "max", self.amount(b)?);
            }
            (
                "exponential" | "uniform" | "uniform_pos" | "random" | "triangular"
                | "triangularAV",
                _,
            ) => {}
            ("normal" | "sqrt" | "pow" | "round", _) => {}
            _ => return Err(format!("Assay has no equal of `{name}`")),
        }
        let normal = |sd, mean| Amount::Normal { mean, sd, floor: None };
        Ok(match (function, &self.constants(self.without_generator(arguments)?)?[..]) {
            ("exponential", [0.0, ..]) => {
                return Err("the rate is 0; Java divides whole numbers without a fraction".into());
            }
            ("exponential", []) => Amount::exponential(1.0),
            ("exponential", [rate]) => Amount::exponential(1.0 / rate),
            ("exponential", &[rate, min]) => Amount::Exponential { mean: 1.0 / rate, min },
            ("uniform" | "uniform_pos" | "random", []) => Amount::Uniform([0.0, 1.0]),
            ("uniform", &[max]) => Amount::Uniform([0.0, max]),
            ("uniform", &[min, max]) => Amount::Uniform([min, max]),
            ("triangular", &[min, max]) => Amount::Triangular([min, min.midpoint(max), max]),
            ("triangular", &[min, a, b]) => Amount::Triangular([min, a.min(b), a.max(b)]),
            ("triangularAV", &[mode, spread]) => {
                Amount::Triangular([mode * (1.0 - spread), mode, mode * (1.0 + spread)])
            }
            ("normal", &[sd]) => normal(sd, 0.0),
            ("normal", &[sd, mean]) => normal(sd, mean),
            ("sqrt", [value]) => Amount::Fixed(value.sqrt()),
            ("pow", &[base, power]) => Amount::Fixed(libm::pow(base, power)),
            ("round", [value]) => Amount::Whole((value + 0.5).floor()),
            _ => return Err(format!("Assay has no equal of `{name}` with these arguments")),
        })
    }
}

impl Dialect for Java<'_> {
    const HAS_INTEGERS: bool = true;

    fn terms(&self) -> &Cell<usize> {
        &self.terms
    }

    fn require_same_in_tool(&self, formula: &Formula, result: Amount) -> Valued<()> {
        primitives::require_same_in_java(self, formula, result)
    }

    fn leaf(&self, formula: &Formula) -> Valued {
        match formula {
            Formula::Name(name) => match name.as_str() {
                _ if self.lookup(name).is_some() => self.variable(name, None),
                "true" => Ok(Amount::Whole(1.0)),
                "false" => Ok(Amount::Whole(0.0)),
                "infinity" | "Integer.MAX_VALUE" | "Double.POSITIVE_INFINITY" => {
                    Ok(Amount::UNLIMITED)
                }
                _ => self.variable(name, None),
            },
            Formula::Call(name, arguments) => self.call(name, arguments),
            _ => Err("this is not Java".into()),
        }
    }
}
