//! JaamSim's clock counts whole ticks, and rounds each time that it waits to the nearest tick.

use super::units::{Dimension, UnitCheck};
use super::values::Evaluator;
use crate::frontend::import::foreign::amount::{Amount, Outcome, rounded};
use crate::frontend::import::foreign::context::Import;
use crate::frontend::import::foreign::report::Setting;

/// The default length of a tick.
const DEFAULT_SECONDS: f64 = 1e-6;

/// Rounding that changes a time by less than this share of it gets no warning.
const NOTABLE_SHARE: f64 = 1e-3;

/// The length of a tick.
#[derive(Clone, Copy)]
pub(super) struct Tick {
    seconds: f64,
}

impl Tick {
    /// Reads `Simulation.TickLength`. After an error the default is used, so that the blocks are
    /// still checked.
    pub(super) fn read(import: &mut Import<'_>, evaluator: &Evaluator<'_>) -> Self {
        Self { seconds: given_length(import, evaluator).unwrap_or(DEFAULT_SECONDS) }
    }

    /// Rounds a constant time as JaamSim does. A draw stays as it is, since Assay cannot round one.
    pub(super) fn round(self, time: Amount) -> Amount {
        // JaamSim keeps the ticks in a second to nine decimals, which can decide a tie.
        let ticks_per_second = (1e9 / self.seconds).round() / 1e9;

        match time.constant() {
            Ok(seconds) if seconds > 0.0 => {
                let ticks = (seconds * ticks_per_second).round();
                Amount::Fixed(ticks * self.seconds)
            }
            _ => time,
        }
    }

    /// Returns a warning if the rounding of this time matters. It is to follow the input's name.
    pub(super) fn warning(self, time: Amount) -> Option<String> {
        match (time.constant(), self.round(time).constant()) {
            (Ok(written), Ok(waited)) => self.warning_for_constant(written, waited),
            _ => self.warning_for_draw(time),
        }
    }

    fn warning_for_constant(self, written: f64, waited: f64) -> Option<String> {
        let is_notable = (waited - written).abs() > NOTABLE_SHARE * written;
        if !is_notable {
            return None;
        }

        let waited = displayed(waited);
        let tick = displayed(self.seconds);
        Some(format!(
            "is taken as {waited}, since JaamSim rounds it to whole ticks (`TickLength` is {tick})"
        ))
    }

    fn warning_for_draw(self, draw: Amount) -> Option<String> {
        let is_longer_than_default = rounded(self.seconds) > DEFAULT_SECONDS;
        let is_coarse_for_draw = self.seconds > NOTABLE_SHARE * draw.spread();
        if !is_longer_than_default && !is_coarse_for_draw {
            return None;
        }

        let tick = displayed(self.seconds);
        Some(format!(
            "is drawn, and JaamSim rounds each draw to whole ticks (`TickLength` is {tick}) while Assay does not"
        ))
    }
}

/// The length that the model gives, in seconds. It is `None` if that is absent or wrong.
fn given_length(import: &mut Import<'_>, evaluator: &Evaluator<'_>) -> Option<f64> {
    let objects = evaluator.objects;
    let input = objects.get("Simulation")?.inputs.get("TickLength")?;

    let setting = Setting { name: "Simulation.TickLength", text: &input.text(), span: input.span };
    let length = evaluator.value(&input.words).and_then(positive_length);
    let length = import.require_value(setting, length)?;

    let check = UnitCheck { objects, object: "Simulation", key: "TickLength" };
    if let Err(mismatch) = check.require(Dimension::Time) {
        import.malformed(mismatch.span, mismatch.message, mismatch.help);
        return None;
    }
    Some(length)
}

fn positive_length(amount: Amount) -> Outcome<f64> {
    let length = amount.constant()?;
    if length > 0.0 && length.is_finite() {
        Ok(length)
    } else {
        Err("a tick is a time above zero".into())
    }
}

/// Writes a time for a message, as Assay would if it can express it.
fn displayed(seconds: f64) -> String {
    match Amount::Fixed(seconds).duration() {
        Ok(duration) => duration.source,
        Err(_) => format!("{seconds:e} s"),
    }
}
