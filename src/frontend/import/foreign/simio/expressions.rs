//! Evaluates Simio's expressions, in which a name is a property of the model.
//!
//! Letter case does not matter in the name of a property or a function.

use std::cell::Cell;

use rustc_hash::FxHashMap;

use crate::frontend::import::foreign::amount::{Amount, DAY, Extreme, HOUR, MINUTE, Outcome};
use crate::frontend::import::foreign::dialect::Dialect;
use crate::frontend::import::foreign::formula::Formula;
use crate::frontend::import::foreign::xml::Element;

/// The size of a unit of time, length or speed, in seconds and meters.
fn size_of_unit(name: &str) -> Outcome<f64> {
    // In `Meters per Second`, the second unit is in the singular.
    if let Some((length, time)) = name.split_once(" per ") {
        let meters = size_of_unit(length)?;
        let seconds = size_of_unit(&format!("{time}s"))?;
        return Ok(meters / seconds);
    }

    Ok(match name {
        "Seconds" | "Meters" => 1.0,
        "Minutes" => MINUTE,
        "Hours" => HOUR,
        "Days" => DAY,
        "Weeks" => 7.0 * DAY,
        "Centimeters" => 0.01,
        "Kilometers" => 1_000.0,
        "Inches" => 0.0254,
        "Feet" => 0.3048,
        "Yards" => 0.9144,
        "Miles" => 1_609.344,
        _ => return Err(format!("`{name}` is no unit that is known here")),
    })
}

/// The text of a `Property` element. Some keep it in a child `Value`.
pub(super) fn text_of(property: &Element) -> &str {
    property.first("Value").unwrap_or(property).text()
}

/// A property of the model, which its objects can refer to.
struct ModelProperty<'p> {
    text: &'p str,
    /// `None` for a plain number.
    units: Option<&'p str>,
}

/// The units of a model property's default value, unless it is a plain number.
fn default_units(declaration: &Element) -> Option<&str> {
    let fallback = match declaration.attribute("UnitType")? {
        "Unspecified" => return None,
        "Time" => "Hours",
        // A type such as `Length` is no unit, so it is refused if the property is used.
        unit_type => unit_type,
    };
    Some(declaration.attribute("DefaultUnits").unwrap_or(fallback))
}

pub(super) struct Evaluator<'p> {
    /// The model's properties, by their name in lower case.
    properties: FxHashMap<String, ModelProperty<'p>>,
    terms: Cell<usize>,
}

impl<'p> Evaluator<'p> {
    /// Gives the properties the values of an interactive run: the model's own settings override the
    /// defaults of its definition. Experiments are not read.
    pub(super) fn new(model: &'p Element, definition: &'p Element) -> Self {
        let key = |element: &Element| element.attribute_or_empty("Name").to_lowercase();

        let mut properties = FxHashMap::default();
        for declaration in definition.all("PropertyDefinitions/*") {
            let Some(text) = declaration.attribute("DefaultValue") else { continue };
            let units = default_units(declaration);
            properties.insert(key(declaration), ModelProperty { text, units });
        }

        for setting in model.all("RunnableInstance/Properties/Property") {
            let Some(property) = properties.get_mut(&key(setting)) else { continue };
            property.text = text_of(setting);
            if let Some(default_units) = property.units {
                property.units = Some(setting.attribute("Units").unwrap_or(default_units));
            }
        }

        Self { properties, terms: Cell::new(0) }
    }

    /// Evaluates a quantity in `units`, and converts it to seconds and meters. If the whole text
    /// names a property of the model that has units, those are used instead.
    pub(super) fn measure(&self, text: &str, units: &str) -> Outcome {
        let (text, units) = match self.properties.get(&text.to_lowercase()) {
            Some(&ModelProperty { text, units: Some(units) }) => (text, units),
            _ => (text, units),
        };

        let amount = self.evaluate(text)?;
        Ok(amount.scaled(size_of_unit(units)?))
    }

    fn property(&self, name: &str) -> Outcome {
        match self.properties.get(&name.to_lowercase()) {
            Some(ModelProperty { text, units: None }) => self.expand(text),
            Some(_) => Err(format!("`{name}` has units, and is read only where it stands alone")),
            None => Err(format!("`{name}` is no property of the model")),
        }
    }

    fn call(&self, name: &str, arguments: &[Formula]) -> Outcome {
        const DISTRIBUTIONS: [&str; 4] =
            ["random.exponential", "random.uniform", "random.triangular", "random.normal"];

        match (name.to_lowercase().as_str(), arguments) {
            ("math.min", [left, right]) => self.extreme(Extreme::Min, left, right),
            ("math.max", [left, right]) => self.extreme(Extreme::Max, left, right),
            (function, _) if DISTRIBUTIONS.contains(&function) => {
                let arguments = self.constants(arguments)?;
                let draw = distribution(function, &arguments);
                draw.ok_or_else(|| format!("`{name}` does not take these arguments"))
            }
            _ => Err(format!("Assay has no equal of `{name}`")),
        }
    }
}

/// The draw that a call makes. It may have one more argument, the number of the random stream.
fn distribution(function: &str, arguments: &[f64]) -> Option<Amount> {
    match (function, arguments) {
        ("random.exponential", &[mean] | &[mean, _]) => Some(Amount::exponential(mean)),
        ("random.uniform", &[min, max] | &[min, max, _]) => Some(Amount::Uniform { min, max }),
        ("random.triangular", &[min, mode, max] | &[min, mode, max, _]) => {
            Some(Amount::Triangular { min, mode, max })
        }
        ("random.normal", &[mean, sd] | &[mean, sd, _]) => Some(Amount::normal(mean, sd)),
        _ => None,
    }
}

impl Dialect for Evaluator<'_> {
    fn terms(&self) -> &Cell<usize> {
        &self.terms
    }

    fn leaf(&self, formula: &Formula) -> Outcome {
        match formula {
            Formula::Name(name) if name.eq_ignore_ascii_case("Infinity") => Ok(Amount::UNLIMITED),
            Formula::Name(name) => self.property(name),
            Formula::Call(name, arguments) => self.call(name, arguments),
            _ => Err("this is no Simio expression".into()),
        }
    }
}
