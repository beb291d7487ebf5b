//! Evaluates the values of inputs: numbers with units, distributions and expressions.
//!
//! Times come out in seconds. Whether the units agree is checked afterwards, in `units`.

use std::cell::Cell;

use super::keywords::is_cosmetic;
use super::objects::{Object, Objects};
use crate::frontend::import::foreign::amount::{Amount, DAY, Extreme, HOUR, MINUTE, Outcome};
use crate::frontend::import::foreign::dialect::Dialect;
use crate::frontend::import::foreign::formula::Formula;

/// A bound this many standard deviations from the mean cuts off one normal draw in a billion.
const NEGLIGIBLE_TAIL: f64 = 6.0;

/// How far the sum of a choice's probabilities may be from 1.
const PROBABILITY_TOLERANCE: f64 = 0.001;

/// The seconds in a unit of time.
fn seconds_in(unit: &str) -> Outcome<f64> {
    Ok(match unit {
        "ns" => 1e-9,
        "us" => 1e-6,
        "ms" => 1e-3,
        "s" => 1.0,
        "min" => MINUTE,
        "h" => HOUR,
        "d" => DAY,
        "w" => 7.0 * DAY,
        "y" => 365.0 * DAY,
        _ => return Err(format!("`{unit}` is no unit of time")),
    })
}

/// The `Name` of `[Name].Value`.
pub(super) fn referenced_object(text: &str) -> Option<&str> {
    text.strip_prefix('[')?.strip_suffix("].Value")
}

/// One value of a discrete distribution.
struct Alternative {
    value: Amount,
    probability: Amount,
}

pub(super) struct Evaluator<'o> {
    pub objects: &'o Objects,
    terms: Cell<usize>,
}

impl<'o> Evaluator<'o> {
    pub(super) fn new(objects: &'o Objects) -> Self {
        Self { objects, terms: Cell::new(0) }
    }

    /// Evaluates an input, with a fresh limit on terms.
    pub(super) fn value(&self, words: &[String]) -> Outcome {
        self.terms.set(0);
        self.expand_words(words)
    }

    /// Evaluates an input in which each word is a count of at least 1.
    pub(super) fn counts(&self, words: &[String]) -> Outcome<Vec<u64>> {
        words.chunks(1).map(|word| self.value(word)?.count(1)).collect()
    }

    fn expand_words(&self, words: &[String]) -> Outcome {
        // Objects can name each other in a cycle without any formula between them.
        self.count_term()?;

        match words {
            [name] if self.objects.contains_key(name) => self.object(name),
            [number] | [number, _] if number == "Infinity" => Ok(Amount::UNLIMITED),
            [expression] => self.expand(expression),
            [number, unit] => Ok(self.expand(number)?.scaled(seconds_in(unit)?)),
            _ => Err("it is neither a number, a name nor an expression".into()),
        }
    }

    /// The value of an object that an input names.
    fn object(&self, name: &str) -> Outcome {
        let class = self.objects.get(name).map_or("", |object| &object.class);
        match class {
            "InputValue" | "ExpressionEntity" => self.named_value(name),
            "ExponentialDistribution" => {
                let [mean, min] = self.parameters(name, [("Mean", 1.0), ("MinValue", 0.0)])?;
                // JaamSim draws again below the minimum. As this distribution has no memory, that
                // is the same as shifting it.
                Ok(Amount::Exponential { mean, min: min.max(0.0) })
            }
            "UniformDistribution" => {
                let [min, max] = self.parameters(name, [("MinValue", 0.0), ("MaxValue", 1.0)])?;
                Ok(Amount::Uniform { min, max })
            }
            "TriangularDistribution" => {
                let defaults = [("MinValue", 0.0), ("Mode", 1.0), ("MaxValue", 2.0)];
                let [min, mode, max] = self.parameters(name, defaults)?;
                Ok(Amount::Triangular { min, mode, max })
            }
            "NormalDistribution" => self.normal(name),
            "" => Err(format!("`{name}` is not defined")),
            _ => Err(format!("Assay has no equal of a `{class}` here")),
        }
    }

    /// The value of an `InputValue` or an `ExpressionEntity`.
    fn named_value(&self, name: &str) -> Outcome {
        let object = &self.objects[name];
        if object.has("Prototype") {
            return Err(format!("`{name}` has a `Prototype`, which only a submodel takes"));
        }

        match object.words("Value").or(object.words("Expression")) {
            Some(words) => self.expand_words(words),
            None if object.class == "ExpressionEntity" => {
                Err(format!("`{name}` has no `Expression`"))
            }
            None => Ok(Amount::ZERO),
        }
    }

    fn normal(&self, name: &str) -> Outcome {
        let defaults = [
            ("Mean", 0.0),
            ("StandardDeviation", 1.0),
            ("MinValue", f64::NEG_INFINITY),
            ("MaxValue", f64::INFINITY),
        ];
        let [mean, sd, min, max] = self.parameters(name, defaults)?;

        // JaamSim draws again outside the bounds, and Assay cannot. So they must be too far out to
        // matter.
        let distance_to_bound = (mean - min).min(max - mean);
        if distance_to_bound >= NEGLIGIBLE_TAIL * sd {
            Ok(Amount::normal(mean, sd))
        } else {
            Err(format!("Assay cannot cut off the tails of `{name}`"))
        }
    }

    /// Evaluates the parameters of a distribution, given the key and the default of each.
    fn parameters<const N: usize>(
        &self,
        name: &str,
        defaults: [(&str, f64); N],
    ) -> Outcome<[f64; N]> {
        let keys = defaults.map(|(key, _)| key);
        let distribution = self.distribution(name, &keys)?;

        let mut values = defaults.map(|(_, default)| default);
        for (value, key) in values.iter_mut().zip(keys) {
            if let Some(words) = distribution.words(key) {
                *value = self.expand_words(words)?.constant()?;
            }
        }
        Ok(values)
    }

    /// Looks up a distribution, and checks that no input shapes it but those in `keys`.
    fn distribution(&self, name: &str, keys: &[&str]) -> Outcome<&Object> {
        let object = self.objects.get(name).ok_or_else(|| format!("`{name}` is not defined"))?;

        for key in object.inputs.keys().map(String::as_str) {
            let is_known = keys.contains(&key) || ["UnitType", "RandomSeed"].contains(&key);
            if !is_known && !is_cosmetic(key) {
                return Err(format!("Assay has no equal of `{name}` with its `{key}`"));
            }
        }
        Ok(object)
    }

    /// The probability of each outlet of a branch whose `Choice` is `words`.
    pub(super) fn odds(&self, words: &[String], outlets: usize) -> Outcome<Vec<f64>> {
        let name = referenced_object(&words[0]).unwrap_or(&words[0]);
        let object = self.objects.get(name);
        let is_discrete = object.is_some_and(|object| object.class == "DiscreteDistribution");
        let alternatives = if is_discrete && words.len() == 1 {
            self.alternatives(name)?
        } else {
            vec![Alternative { value: self.value(words)?, probability: Amount::Fixed(1.0) }]
        };

        // A choice numbers the outlets from 1, and may list one several times.
        let mut odds = vec![0.0; outlets];
        for alternative in alternatives {
            let number = alternative.value.count(1)?;
            let probability = alternative.probability.constant()?;
            let Some(total) = odds.get_mut(number as usize - 1) else {
                return Err(format!("there is no way out number {number}"));
            };
            *total += probability;
        }

        let adds_up = (odds.iter().sum::<f64>() - 1.0).abs() <= PROBABILITY_TOLERANCE;
        if adds_up && odds.iter().all(|&probability| probability >= 0.0) {
            Ok(odds)
        } else {
            Err("its probabilities are not shares of 1".into())
        }
    }

    /// The values of a `DiscreteDistribution`, with their probabilities.
    fn alternatives(&self, name: &str) -> Outcome<Vec<Alternative>> {
        let keys = ["ValueList", "ProbabilityList", "MinValue", "MaxValue"];
        let distribution = self.distribution(name, &keys)?;

        let values = self.list(distribution, "ValueList")?;
        let probabilities = self.list(distribution, "ProbabilityList")?;
        if values.len() != probabilities.len() {
            return Err(format!("`{name}` needs one probability for each value"));
        }

        // JaamSim draws again outside the bounds, which would change the probabilities.
        for (key, extreme) in [("MinValue", Extreme::Min), ("MaxValue", Extreme::Max)] {
            let Some(words) = distribution.words(key) else { continue };
            let bound = self.value(words)?;
            if values.iter().any(|value| value.extreme(extreme, bound) != Ok(bound)) {
                return Err(format!("`{name}` has a value beyond its `{key}`"));
            }
        }

        let pairs = values.into_iter().zip(probabilities);
        Ok(pairs.map(|(value, probability)| Alternative { value, probability }).collect())
    }

    /// Evaluates each word of an input as an expression.
    fn list(&self, object: &Object, key: &str) -> Outcome<Vec<Amount>> {
        let words = object.words(key).unwrap_or_default();
        words.iter().map(|word| self.evaluate(word)).collect()
    }
}

impl Dialect for Evaluator<'_> {
    fn terms(&self) -> &Cell<usize> {
        &self.terms
    }

    fn leaf(&self, formula: &Formula) -> Outcome {
        match formula {
            Formula::WithUnit(number, unit) => Ok(self.amount(number)?.scaled(seconds_in(unit)?)),
            Formula::Name(name) => match referenced_object(name) {
                Some(object) => self.object(object),
                None => Err(format!("`{name}` is neither an object nor a constant")),
            },
            Formula::Call(name, arguments) => match (name.as_str(), arguments.as_slice()) {
                ("min", [left, right]) => self.extreme(Extreme::Min, left, right),
                ("max", [left, right]) => self.extreme(Extreme::Max, left, right),
                _ => Err(format!("Assay has no equal of `{name}`")),
            },
            _ => Err("this is no JaamSim expression".into()),
        }
    }
}
