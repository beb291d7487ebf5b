//! Simio's expressions, over the properties of the model.

use std::cell::Cell;

use rustc_hash::FxHashMap;

use crate::frontend::import::foreign::amount::{Amount, DAY, Dialect, HOUR, MINUTE, Valued};
use crate::frontend::import::foreign::formula::Formula;
use crate::frontend::import::foreign::xml::Element;

/// A unit of time, length or speed in seconds and meters.
pub(super) fn unit(name: &str) -> Valued<f64> {
    if let Some((length, time)) = name.split_once(" per ") {
        return Ok(unit(length)? / unit(&format!("{time}s"))?);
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

/// The text of a `Property`, which some keep in a `Value`.
pub(super) fn text_of(property: &Element) -> &str {
    property.first("Value").unwrap_or(property).text()
}

struct Property<'p> {
    text: &'p str,
    /// `None` for a plain number.
    units: Option<&'p str>,
}

pub(super) struct Expressions<'p> {
    /// By name in lower case.
    properties: FxHashMap<String, Property<'p>>,
    terms: Cell<usize>,
}

impl<'p> Expressions<'p> {
    /// The model's own settings outrank its definition's defaults. Experiments are not read.
    pub(super) fn new(model: &'p Element, definition: &'p Element) -> Self {
        let mut properties = FxHashMap::default();
        let key = |element: &Element| element.attribute("Name").unwrap_or("").to_lowercase();
        for declared in definition.all("PropertyDefinitions/*") {
            let Some(text) = declared.attribute("DefaultValue") else { continue };
            let base = match declared.attribute("UnitType") {
                None | Some("Unspecified") => None,
                Some("Time") => Some("Hours"),
                other => other,
            };
            let units = base.map(|base| declared.attribute("DefaultUnits").unwrap_or(base));
            properties.insert(key(declared), Property { text, units });
        }
        for set in model.all("RunnableInstance/Properties/Property") {
            if let Some(property) = properties.get_mut(&key(set)) {
                property.text = text_of(set);
                property.units =
                    property.units.map(|units| set.attribute("Units").unwrap_or(units));
            }
        }
        Self { properties, terms: Cell::new(0) }
    }

    /// In seconds and meters. A property of the model that is named alone brings its own units.
    pub(super) fn measure(&self, text: &str, units: &str) -> Valued {
        let (text, units) = match self.properties.get(&text.to_lowercase()) {
            Some(&Property { text, units: Some(units) }) => (text, units),
            _ => (text, units),
        };
        Ok(self.evaluate(text)?.scaled(unit(units)?))
    }

    fn call(&self, name: &str, arguments: &[Formula]) -> Valued {
        let function = name.to_lowercase();
        match (function.as_str(), arguments) {
            ("math.max" | "math.min", [a, b]) => {
                return self.amount(a)?.extreme(function == "math.max", self.amount(b)?);
            }
            (
                "random.exponential" | "random.uniform" | "random.triangular" | "random.normal",
                _,
            ) => {}
            _ => return Err(format!("Assay has no equal of `{name}`")),
        }
        // One more argument is the number of the random stream.
        Ok(match (&function["random.".len()..], &self.constants(arguments)?[..]) {
            ("exponential", &[mean] | &[mean, _]) => Amount::exponential(mean),
            ("uniform", &[min, max] | &[min, max, _]) => Amount::Uniform([min, max]),
            ("triangular", &[min, mode, max] | &[min, mode, max, _]) => {
                Amount::Triangular([min, mode, max])
            }
            ("normal", &[mean, sd] | &[mean, sd, _]) => Amount::Normal { mean, sd, floor: None },
            _ => return Err(format!("`{name}` does not take these arguments")),
        })
    }
}

impl Dialect for Expressions<'_> {
    fn terms(&self) -> &Cell<usize> {
        &self.terms
    }

    fn leaf(&self, formula: &Formula) -> Valued {
        match formula {
            Formula::Name(name) if name.eq_ignore_ascii_case("Infinity") => Ok(Amount::UNLIMITED),
            Formula::Name(name) => match self.properties.get(&name.to_lowercase()) {
                Some(Property { text, units: None }) => self.expand(text),
                Some(_) => {
                    Err(format!("`{name}` has units, and is read only where it stands alone"))
                }
                None => Err(format!("`{name}` is no property of the model")),
            },
            Formula::Call(name, arguments) => self.call(name, arguments),
            _ => Err("this is no Simio expression".into()),
        }
    }
}
