//! The values of inputs: numbers with units, distributions and expressions.

use std::cell::Cell;

use super::is_cosmetic;
use super::objects::{Object, Objects};
use crate::frontend::import::foreign::amount::{Amount, DAY, Dialect, HOUR, MINUTE, Valued};
use crate::frontend::import::foreign::formula::Formula;

/// A bound this many standard deviations out cuts off one draw in a thousand million.
const FAR_TAIL: f64 = 6.0;

fn unit(name: &str) -> Valued<f64> {
    Ok(match name {
        "ns" => 1e-9,
        "us" => 1e-6,
        "ms" => 1e-3,
        "s" => 1.0,
        "min" => MINUTE,
        "h" => HOUR,
        "d" => DAY,
        "w" => 7.0 * DAY,
        "y" => 365.0 * DAY,
        _ => return Err(format!("`{name}` is no unit of time")),
    })
}

/// Times are in seconds.
pub(super) struct Samples<'o> {
    pub objects: &'o Objects,
    pub terms: Cell<usize>,
}

impl Samples<'_> {
    pub(super) fn value(&self, words: &[String]) -> Valued {
        self.terms.set(0);
        self.words(words)
    }

    fn words(&self, words: &[String]) -> Valued {
        self.spend()?;
        match words {
            [name] if self.objects.contains_key(name) => self.object(name),
            [number] | [number, _] if number == "Infinity" => Ok(Amount::UNLIMITED),
            [expression] => self.expand(expression),
            [number, name] => Ok(self.expand(number)?.scaled(unit(name)?)),
            _ => Err("it is neither a number, a name nor an expression".into()),
        }
    }

    /// An object that has only the `known` inputs.
    fn plain(&self, name: &str, known: &[&str]) -> Valued<&Object> {
        let object = self.objects.get(name).ok_or(format!("`{name}` is not defined"))?;
        let is_known =
            |key: &str| known.contains(&key) || ["UnitType", "RandomSeed"].contains(&key);
        match object.inputs.keys().find(|key| !is_known(key) && !is_cosmetic(key)) {
            Some(key) => Err(format!("Assay has no equal of `{name}` with its `{key}`")),
            None => Ok(object),
        }
    }

    fn object(&self, name: &str) -> Valued {
        let kind = self.objects.get(name).map_or("", |object| &object.kind);
        let inputs = |keys: &[&str], defaults: &[f64]| {
            let object = self.plain(name, keys)?;
            let values = keys.iter().zip(defaults).map(|(&key, &default)| {
                object
                    .inputs
                    .get(key)
                    .map_or(Ok(default), |input| self.words(&input.words)?.constant())
            });
            values.collect::<Valued<Vec<f64>>>()
        };
        match kind {
            "InputValue" | "ExpressionEntity" => {
                let inputs = &self.objects[name].inputs;
                if inputs.contains_key("Prototype") {
                    return Err(format!("`{name}` has a `Prototype`, which only a submodel takes"));
                }
                let input = inputs.get("Value").or(inputs.get("Expression"));
                if input.is_none() && kind == "ExpressionEntity" {
                    return Err(format!("`{name}` has no `Expression`"));
                }
                input.map_or(Ok(Amount::ZERO), |input| self.words(&input.words))
            }
            // Drawing again below a least value shifts this distribution, as it has no memory.
            "ExponentialDistribution" => inputs(&["Mean", "MinValue"], &[1.0, 0.0])
                .map(|it| Amount::Exponential { mean: it[0], min: it[1].max(0.0) }),
            "UniformDistribution" => inputs(&["MinValue", "MaxValue"], &[0.0, 1.0])
                .map(|it| Amount::Uniform([it[0], it[1]])),
            "TriangularDistribution" => inputs(&["MinValue", "Mode", "MaxValue"], &[0.0, 1.0, 2.0])
                .map(|it| Amount::Triangular([it[0], it[1], it[2]])),
            "NormalDistribution" => {
                let keys = ["Mean", "StandardDeviation", "MinValue", "MaxValue"];
                let it = inputs(&keys, &[0.0, 1.0, f64::NEG_INFINITY, f64::INFINITY])?;
                let (mean, sd) = (it[0], it[1]);
                match (mean - it[2]).min(it[3] - mean) >= FAR_TAIL * sd {
                    true => Ok(Amount::Normal { mean, sd, floor: None }),
                    false => Err(format!("Assay cannot cut off the tails of `{name}`")),
                }
            }
            "" => Err(format!("`{name}` is not defined")),
            _ => Err(format!("Assay has no equal of a `{kind}` here")),
        }
    }

    /// The chance of each of `count` ways out, which a choice numbers from 1.
    pub(super) fn odds(&self, words: &[String], count: usize) -> Valued<Vec<f64>> {
        let name = output_of(&words[0]).unwrap_or(&words[0]);
        let outcomes = match self.objects.get(name) {
            Some(object) if object.kind == "DiscreteDistribution" && words.len() == 1 => {
                let object =
                    self.plain(name, &["ValueList", "ProbabilityList", "MinValue", "MaxValue"])?;
                let [values, chances] = ["ValueList", "ProbabilityList"].map(|key| {
                    let words = object.inputs.get(key).map_or(&[][..], |input| &*input.words);
                    words.iter().map(|word| self.evaluate(word)).collect::<Valued<Vec<_>>>()
                });
                let (values, chances) = (values?, chances?);
                if values.len() != chances.len() {
                    return Err(format!("`{name}` needs one probability for each value"));
                }
                for (key, is_max) in [("MinValue", false), ("MaxValue", true)] {
                    let Some(input) = object.inputs.get(key) else { continue };
                    let bound = self.value(&input.words)?;
                    if values.iter().any(|value| value.extreme(is_max, bound) != Ok(bound)) {
                        return Err(format!("`{name}` has a value beyond its `{key}`"));
                    }
                }
                values.into_iter().zip(chances).collect()
            }
            _ => vec![(self.value(words)?, Amount::Fixed(1.0))],
        };
        let mut odds = vec![0.0; count];
        for (value, chance) in outcomes {
            let way = value.count(1)?;
            *odds
                .get_mut(way as usize - 1)
                .ok_or(format!("there is no way out number {way}"))? += chance.constant()?;
        }
        match (odds.iter().sum::<f64>() - 1.0).abs() <= 0.001 && odds.iter().all(|&it| it >= 0.0) {
            true => Ok(odds),
            false => Err("its probabilities are not shares of 1".into()),
        }
    }
}

/// The object in `[Name].Value`.
pub(super) fn output_of(text: &str) -> Option<&str> {
    text.strip_prefix('[')?.strip_suffix("].Value")
}

impl Dialect for Samples<'_> {
    fn terms(&self) -> &Cell<usize> {
        &self.terms
    }

    fn leaf(&self, formula: &Formula) -> Valued {
        match formula {
            Formula::WithUnit(number, name) => Ok(self.amount(number)?.scaled(unit(name)?)),
            Formula::Name(name) => self.object(
                output_of(name).ok_or(format!("`{name}` is neither an object nor a constant"))?,
            ),
            Formula::Call(name, arguments) => match (name.as_str(), &arguments[..]) {
                ("max" | "min", [a, b]) => self.amount(a)?.extreme(name == "max", self.amount(b)?),
                _ => Err(format!("Assay has no equal of `{name}`")),
            },
            _ => Err("this is no JaamSim expression".into()),
        }
    }
}
