//! JaamSim's clock counts whole ticks, and rounds each time that it waits to the nearest.

use super::units::{Dimension, Setting};
use super::values::Samples;
use crate::frontend::import::foreign::Import;
use crate::frontend::import::foreign::amount::{Amount, rounded};

/// JaamSim's own, in seconds.
const DEFAULT: f64 = 1e-6;
/// Rounding that changes a time by less than this share of it gets no warning.
const NOTABLE_SHARE: f64 = 1e-3;

/// The length of a tick, in seconds.
#[derive(Clone, Copy)]
pub(super) struct Tick(f64);

impl Tick {
    /// The default, also after an error, so that the blocks are still looked at.
    pub(super) fn read(import: &mut Import<'_>, samples: &Samples<'_>) -> Self {
        Self(Self::given(import, samples).unwrap_or(DEFAULT))
    }

    fn given(import: &mut Import<'_>, samples: &Samples<'_>) -> Option<f64> {
        let input = samples.objects.get("Simulation")?.inputs.get("TickLength")?;
        let length = samples.value(&input.words).and_then(Amount::constant).and_then(|length| {
            match length > 0.0 && length.is_finite() {
                true => Ok(length),
                false => Err("a tick is a time above zero".into()),
            }
        });
        let length =
            import.valued(("Simulation.TickLength", &input.words.join(" "), input.span), length)?;

        let setting = Setting { objects: samples.objects, object: "Simulation", key: "TickLength" };
        match setting.require(Dimension::Time) {
            Ok(()) => Some(length),
            Err(mismatch) => import.malformed(mismatch.span, mismatch.message, mismatch.help),
        }
    }

    /// A constant as JaamSim waits it. A draw stays as it is, since Assay cannot round one.
    pub(super) fn nearest(self, time: Amount) -> Amount {
        // JaamSim keeps the ticks in a second to nine decimals, which can decide a tie.
        let per_second = (1e9 / self.0).round() / 1e9;
        match time.constant() {
            Ok(seconds) if seconds > 0.0 => Amount::Fixed((seconds * per_second).round() * self.0),
            _ => time,
        }
    }

    /// What a user should know of how this time is rounded, to follow the name of its input.
    pub(super) fn caveat(self, time: Amount) -> Option<String> {
        let tick = shown(self.0);
        if let (Ok(written), Ok(waited)) = (time.constant(), self.nearest(time).constant()) {
            let is_notable = (waited - written).abs() > NOTABLE_SHARE * written;
            return is_notable.then(|| {
                format!("is taken as {}, since JaamSim rounds it to whole ticks (`TickLength` is {tick})", shown(waited))
            });
        }

        let is_notable = rounded(self.0) > DEFAULT || self.0 > NOTABLE_SHARE * time.width();
        is_notable.then(|| {
            format!(
                "is drawn, and JaamSim rounds each draw to whole ticks (`TickLength` is {tick}) while Assay does not"
            )
        })
    }
}

fn shown(seconds: f64) -> String {
    Amount::Fixed(seconds).duration().map_or_else(|_| format!("{seconds:e} s"), |it| it.source)
}
