//! `assay sim --input`: sending a model the inputs of a trace, each at its time.

use super::machine::Run;
use crate::base::text::{closest, listed_names};
use crate::base::{Error, Time};
use crate::cli::common::TraceFlags;
use crate::cli::terminal;
use crate::driver::traces::TraceFile;
use crate::runtime::monitor::signals::{Received, Signals, origin};
use crate::runtime::monitor::{Columns, Record};
use crate::runtime::trace::{Order, Source, Trace};
use crate::semantics::model::{Direction, Message};
use crate::semantics::sim::{Network, Tracer};

/// Sends the inputs of `file` up to the time `until`, and skips its other records.
pub(super) fn send_all(
    run: &mut Run<'_, impl Tracer>,
    file: &TraceFile<'_>,
    flags: &TraceFlags,
    until: Option<Time>,
) -> Result<(), Error> {
    let network = run.simulator.network();
    let mut columns = Columns::default();
    let signals = Signals::new(network, flags.time_unit(), Some(Direction::Input), &mut columns);
    let mut timeline = Timeline { is_timed: network.is_timed(), start: None };

    let options = flags.options(&columns)?;
    let order = if !options.sorts {
        Order::AsWritten
    } else if file.is_live() {
        Order::Within(flags.reorder)
    } else {
        Order::Sorted
    };
    let mut trace = Trace::open(file, &columns, &options, order)?;

    let mut record = Record::default();
    let mut has_match = false;
    while trace.read(&mut record)? {
        if timeline.start.is_none() {
            signals.begin_trace(trace.decimal_mark());
        }
        has_match |= signals.declares(&record);

        let time = timeline
            .time_of(&record, &trace, run.simulator.now())
            .map_err(|refusal| refusal.at(file, &record))?;
        if until.is_some_and(|until| time > until) {
            break;
        }

        // A missing column explains a bad record better than the record does. Otherwise it is too
        // early to miss one while a later record may still bring it.
        let input = input_of(&signals, &record, network);
        if input.is_err() || !trace.may_gain_columns() {
            require_fields(&signals, &trace)?;
        }
        let Some(input) = input.map_err(|refusal| refusal.at(file, &record))? else { continue };

        run.advance_to(time)?;
        run.send(&input).map_err(|error| {
            error.help(format!("the input is at {}:{}", file.name(), record.position.line))
        })?;
        // The other end of a pipe may wait for the answer before it sends more.
        if file.is_live() {
            run.flush();
        }
    }

    require_fields(&signals, &trace)?;
    if !has_match {
        let model = network.model.name();
        return Err(Error::new(format!(
            "no record of `{}` has an event of `{model}`",
            file.name()
        ))
        .help("compare the column `event` with the model's inputs"));
    }
    if run.inputs_sent == 0 {
        terminal::warn(&format!("no input of `{}` was sent", file.name()));
    }
    Ok(())
}

/// Why a record cannot be sent.
struct Refusal {
    message: String,
    help: String,
}

impl Refusal {
    fn new(message: impl Into<String>, help: impl Into<String>) -> Self {
        Self { message: message.into(), help: help.into() }
    }

    /// The error, with the place of the record.
    fn at(self, file: &TraceFile<'_>, record: &Record) -> Error {
        let message = format!("{}:{}: {}", file.name(), record.position.line, self.message);
        Error::new(message).help(self.help)
    }
}

/// Converts the times of a trace to those of the model, which starts at 0.
struct Timeline {
    is_timed: bool,
    /// The time in the trace at which the model starts. The first record decides it.
    start: Option<Time>,
}

impl Timeline {
    /// The model's time for a record, which must not be before `now`.
    fn time_of(&mut self, record: &Record, trace: &Trace<'_>, now: Time) -> Result<Time, Refusal> {
        let written = match record.position.time {
            Some(time) => time,
            None if !self.is_timed => Time::ZERO,
            None => {
                return Err(Refusal::new(
                    "this record has no time, and the model is timed",
                    "add a column `time`, or name it with `--column time=NAME`",
                ));
            }
        };

        let start = *self.start.get_or_insert_with(|| origin(written, trace.has_dates()));
        let time = written - start;
        if time < now {
            return Err(Refusal::new(
                "time goes back at this record",
                "leave out `--order file`, so that the trace is sorted",
            ));
        }
        Ok(time)
    }
}

/// Fails if the trace lacks the column of a field that the model's events need.
fn require_fields(signals: &Signals<'_>, trace: &Trace<'_>) -> Result<(), Error> {
    match signals.blanks().iter().find_map(|blank| trace.missing_field(blank)) {
        Some(error) => Err(error),
        None => Ok(()),
    }
}

/// The input that a record holds, or `None` if it holds an output or an inner event.
fn input_of(
    signals: &Signals<'_>,
    record: &Record,
    network: &Network,
) -> Result<Option<Message>, Refusal> {
    // A record that says it is an output is skipped unread, so it need not fit the model.
    if matches!(signals.stated_direction(record), Ok(Some(Direction::Output))) {
        return Ok(None);
    }

    match signals.read(record).map_err(|problem| Refusal::new(problem.message, problem.help))? {
        Received::Message(Direction::Input, input) => {
            require_in_range(&input, network)?;
            Ok(Some(input))
        }
        Received::Message(..) | Received::Inner => Ok(None),
        Received::Undeclared(resembles) => {
            Err(unknown_input(signals.name(record), resembles.as_deref(), network))
        }
    }
}

fn require_in_range(input: &Message, network: &Network) -> Result<(), Refusal> {
    let fields = &network.interface().inputs[input.event].fields;
    for (field, value) in fields.iter().zip(&input.values) {
        if !field.ty.holds(value) {
            let shown = value.show();
            let message =
                format!("`{}` is {shown}, which is outside its type `{}`", field.name, field.ty);
            return Err(Refusal::new(message, "mend the value, or widen the type"));
        }
    }
    Ok(())
}

fn unknown_input(name: &str, resembles: Option<&str>, network: &Network) -> Refusal {
    let inputs = &network.interface().inputs;
    let names = || inputs.iter().map(|input| input.name.as_str());
    let guess = resembles.or(closest(name, names()).first().copied());

    let help = if inputs.is_empty() {
        "it takes no inputs".to_owned()
    } else if let Some(guess) = guess {
        format!("did you mean `{guess}`?")
    } else {
        format!("its inputs are {}", listed_names(names(), "and"))
    };
    Refusal::new(format!("`{}` has no input `{name}`", network.model.name()), help)
}
