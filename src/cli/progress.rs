//! A line of progress on standard error. It is drawn only on a terminal, and cleared at the end.

use indicatif::{ProgressBar, ProgressStyle};

use crate::base::progress::{self, Status};
use crate::base::text::{grouped, printable};
use crate::base::{limits, meter};

/// A job that ends sooner shows nothing, so that a quick command does not flicker.
const QUIET_TICKS: u64 = 200_000_000;

/// Runs `job`, which must print nothing, with a line that starts with `subject`.
pub(super) fn shown<T>(subject: &str, job: impl FnOnce() -> T) -> T {
    let bar = ProgressBar::no_length().with_style(style("{wide_msg}"));
    if bar.is_hidden() {
        return job();
    }

    let subject = printable(subject).into_owned();
    let start = meter::spent();
    let line = bar.clone();
    let show = move |status: Status| {
        let ticks = status.ticks - start;
        if ticks >= QUIET_TICKS {
            line.set_message(message(&subject, Status { ticks, ..status }));
        }
    };

    let result = progress::watched(show, job);
    bar.finish_and_clear();
    result
}

/// The style of a bar, from a template that is written in this program.
pub(super) fn style(template: &'static str) -> ProgressStyle {
    ProgressStyle::with_template(template).expect("the template is well formed")
}

/// A line such as `Door: trying mutants, 120 of 800, 1,400,000 steps`
fn message(subject: &str, status: Status) -> String {
    let mut parts = Vec::new();
    if let Some(stage) = status.stage {
        parts.push(stage.to_owned());
    }
    if let Some((done, total)) = status.position {
        parts.push(format!("{} of {}", grouped(done), grouped(total)));
    }

    let thousands = status.ticks / limits::TICKS_PER_STEP / 1_000;
    parts.push(format!("{} steps", grouped(thousands * 1_000)));
    format!("{subject}: {}", parts.join(", "))
}
