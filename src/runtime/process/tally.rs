//! What is counted at each place of a process, and the figures of a block that follow from it.

use super::figures::{Figure, Unit};
use super::statistics::Level;
use crate::base::Time;
use crate::semantics::lower::process::network::Place;
use crate::semantics::lower::process::{Kind, times};

/// What has happened at one place.
#[derive(Default)]
pub(super) struct Tally {
    pub entered: u64,
    pub left: u64,
    pub dropped: u64,
    /// The objects that are in the place.
    pub held: Level,
    /// The objects whose work has ended, and which cannot leave.
    pub blocked: Level,
    /// The sum of the stays that have ended, in seconds.
    pub stays: f64,
}

/// One block at the end of a run.
pub(super) struct BlockSummary<'b> {
    /// The place from which objects leave the block, and its tally.
    pub place: &'b Place,
    pub tally: &'b Tally,
    /// The tallies of its places that are queues: one for a queue or a service, and one for each
    /// inlet of an assembler.
    pub queues: Vec<&'b Tally>,
    /// Only a sink has this, once an object has reached it.
    pub time_in_system: Option<f64>,
    pub end: Time,
}

impl BlockSummary<'_> {
    pub(super) fn figures(&self) -> Vec<Figure> {
        let mut figures = if self.queues.is_empty() {
            vec![self.count("count", self.tally.entered)]
        } else {
            self.waiting_figures()
        };

        match &self.place.kind {
            Kind::Source { .. } => figures.push(self.count("dropped", self.tally.dropped)),
            Kind::Sink => {
                figures.push(self.figure("time_in_system", Unit::Seconds, self.time_in_system));
            }
            Kind::Server { .. } | Kind::Assembler { .. } => figures.extend(self.work_figures()),
            Kind::Queue { .. } | Kind::Inlet { .. } | Kind::Branch => {}
        }
        figures
    }

    /// The figures of all the block's queues together. Objects enter the block through these.
    fn waiting_figures(&self) -> Vec<Figure> {
        let entered: f64 = self.queues.iter().map(|queue| queue.entered as f64).sum();
        let left: f64 = self.queues.iter().map(|queue| queue.left as f64).sum();
        let stays: f64 = self.queues.iter().map(|queue| queue.stays).sum();
        let wait = (left > 0.0).then(|| stays / left);
        let length = self.queues.iter().map(|queue| queue.held.mean(self.end)).sum();

        vec![
            self.figure("count", Unit::Number, Some(entered)),
            self.figure("wait", Unit::Seconds, wait),
            self.figure("length", Unit::Number, length),
        ]
    }

    /// The figures of the block's servers.
    fn work_figures(&self) -> Vec<Figure> {
        // Work of no time may have been reduced to a queue, which records no blocking. Whatever
        // such a block holds is blocked.
        let takes_no_time = self.place.kind.time().is_some_and(times::is_zero);
        let held = self.tally.held.mean(self.end);
        let blocked = if takes_no_time { held } else { self.tally.blocked.mean(self.end) };
        let busy = held.zip(blocked).map(|(held, blocked)| (held - blocked).max(0.0));

        let mut figures = vec![self.count("served", self.tally.left)];
        match self.place.kind.capacity() {
            Some(servers) => {
                let per_server = |mean: f64| mean / servers as f64;
                figures.push(self.figure("utilisation", Unit::Share, busy.map(per_server)));
                figures.push(self.figure("blocked", Unit::Share, blocked.map(per_server)));
            }
            None => figures.push(self.figure("busy", Unit::Number, busy)),
        }
        figures
    }

    fn count(&self, what: &'static str, count: u64) -> Figure {
        self.figure(what, Unit::Number, Some(count as f64))
    }

    fn figure(&self, what: &'static str, unit: Unit, value: Option<f64>) -> Figure {
        Figure { of: self.place.name.text.clone(), what, unit, value }
    }
}
