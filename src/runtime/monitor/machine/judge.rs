//! Judges one record of a run, and says in words what is wrong with it.

use super::interpretation::Due;
use super::{Deviation, MachineMonitor, Tracker};
use crate::base::text::grouped;
use crate::base::{Time, limits};
use crate::runtime::monitor::signals::Received;
use crate::runtime::monitor::{Cause, Judged, Problem};
use crate::semantics::model::{Direction, Message, Signal};
use crate::semantics::sim::Halt;

/// What went wrong, apart from the run in which it did.
#[derive(Default)]
pub(super) struct Finding {
    pub cause: Cause,
    pub event: String,
    /// The start of the message, which violations of one kind share.
    pub kind: String,
    /// The rest of the message.
    pub detail: String,
    /// The output that should have come.
    pub expected: Option<String>,
    /// A declared event that an undeclared one resembles.
    pub resembles: Option<String>,
}

impl Finding {
    /// A declared event that the model does not allow here.
    fn unexpected(event: &str, kind: String, detail: String) -> Self {
        Self { cause: Cause::Unexpected, event: event.to_owned(), kind, detail, ..Self::default() }
    }

    fn expecting(self, output: String) -> Self {
        Self { expected: Some(output), ..self }
    }
}

/// An input or an output that a record shows.
#[derive(Clone, Copy)]
struct Seen<'r> {
    /// The name of its event, as the record has it.
    name: &'r str,
    time: Time,
    direction: Direction,
    message: &'r Message,
}

impl Seen<'_> {
    fn is_output(&self, output: &Message) -> bool {
        self.direction == Direction::Output && output == self.message
    }

    /// How long before or after `due` it came.
    fn distance_from(&self, due: Time) -> Time {
        (self.time - due).max(due - self.time)
    }
}

impl MachineMonitor<'_> {
    /// A message with its values, as reports show it.
    pub(super) fn shown(&self, direction: Direction, message: &Message) -> String {
        Signal::of(message, self.network.interface().events(direction)).to_string()
    }

    /// Gives a record whose event is `name` to the tracker of its run, and returns what is wrong with
    /// the record, if anything. The error is for what is not the trace's fault.
    pub(super) fn judge(
        &self,
        tracker: &mut Tracker<'_>,
        time: Time,
        received: &Received,
        name: &str,
    ) -> Judged<Option<Finding>> {
        let seen = match received {
            Received::Message(direction, message) => {
                Seen { name, time, direction: *direction, message }
            }
            Received::Inner => return Ok(None),
            Received::Undeclared(resembles) => {
                return Ok(Some(Finding {
                    cause: Cause::Undeclared,
                    event: name.to_owned(),
                    kind: format!("`{name}` is not declared"),
                    detail: ", or not in this direction".into(),
                    expected: None,
                    resembles: resembles.clone(),
                }));
            }
        };

        // The simulator must not get a value that is outside its type.
        if let Some(finding) = self.check_types(seen) {
            return Ok(Some(finding));
        }

        let outcome = match seen.direction {
            Direction::Input => tracker.input(time, seen.message),
            Direction::Output => tracker.output(time, seen.message),
        };
        match outcome {
            Ok(()) => Ok(None),
            Err(deviation) => self.describe(deviation, seen, tracker).map(Some),
        }
    }

    /// Finds the first value of a message that is outside the type of its field.
    fn check_types(&self, seen: Seen<'_>) -> Option<Finding> {
        let event = &self.network.interface().events(seen.direction)[seen.message.event];
        let mut values = event.fields.iter().zip(&seen.message.values);
        let (field, _) = values.find(|(field, value)| !field.ty.holds(value))?;

        let kind = format!("`{}` is outside its type", self.shown(seen.direction, seen.message));
        let detail = format!(": `{}` is `{}`", field.name, field.ty);
        Some(Finding::unexpected(seen.name, kind, detail))
    }

    fn describe(
        &self,
        deviation: Deviation,
        seen: Seen<'_>,
        tracker: &Tracker<'_>,
    ) -> Judged<Finding> {
        let shown = self.shown(seen.direction, seen.message);
        let finding = |kind, detail| Finding::unexpected(seen.name, kind, detail);
        let by_how_much = |due: &Due| format!(", by {}", seen.distance_from(due.time));

        match deviation {
            Deviation::Missing(due) => {
                let expected = self.shown(Direction::Output, &due.output);
                let finding = if seen.is_output(&due.output) {
                    finding(format!("`{shown}` is late"), by_how_much(&due))
                } else {
                    let detail =
                        format!(": it was due {} before this", seen.distance_from(due.time));
                    finding(format!("`{expected}` is missing"), detail)
                };
                Ok(finding.expecting(expected))
            }
            Deviation::Unexpected(Some(due)) if !seen.is_output(&due.output) => {
                let expected = self.shown(Direction::Output, &due.output);
                let kind = format!("`{shown}` came in place of `{expected}`");
                Ok(finding(kind, String::new()).expecting(expected))
            }
            // If the model would give this very output next, then only its time is wrong.
            Deviation::Unexpected(next) => match next.or_else(|| tracker.upcoming()) {
                Some(due) if seen.is_output(&due.output) => {
                    Ok(finding(format!("`{shown}` is early"), by_how_much(&due)))
                }
                _ => Ok(finding(format!("`{shown}` came"), ", but no output was due".into())),
            },
            Deviation::Halted(halt @ Halt::Forbidden { .. }) => {
                let detail = format!(": {}", halt.into_diagnostic(self.network).message);
                Ok(finding(format!("`{shown}` is outside the contract"), detail))
            }
            Deviation::Halted(_) | Deviation::TooBusy => Err(self.problem(deviation)),
        }
    }

    /// The error for a model that cannot be run any further, through no fault of the trace.
    pub(super) fn problem(&self, deviation: Deviation) -> Box<Problem> {
        let Deviation::Halted(halt) = deviation else {
            let limit = grouped(limits::TIMEOUTS_BETWEEN_RECORDS);
            let message = format!("the model times out over {limit} times before this record");
            return Problem::new(message, "check `--time-unit`");
        };

        let fault = halt.into_diagnostic(self.network);
        let place = match self.sources {
            Some(sources) => format!(" at {}", sources.place(fault.span())),
            None => String::new(),
        };
        let message =
            format!("here the spec runs into an error of its own{place}: {}", fault.message);
        Problem::new(message, "`assay check` shows it")
    }
}
