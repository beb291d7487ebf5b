//! `assay sim --history` and `--why`.

use std::io::Write;

use crate::backend::report::Page;
use crate::base::text::{closest, listed, listed_names, normalized, printable};
use crate::base::{Error, Sources, Time};
use crate::cli::common::length_of_time;
use crate::runtime::cause::{History, Hop};
use crate::semantics::model::Variable;
use crate::semantics::sim::Network;

/// What to tell in place of the trace.
#[derive(clap::Args)]
#[command(next_help_heading = "Asking about a run")]
pub(super) struct Questions {
    /// List each step that writes this variable
    #[arg(long, value_name = "PART.VARIABLE", conflicts_with_all = ["all", "states", "serve"])]
    history: Option<String>,
    /// Show the steps that led to an event, as in `deliver@13` or `first.forward@2min`
    #[arg(long, value_name = "EVENT@TIME", value_parser = event_at, conflicts_with_all = ["history", "all", "states", "serve"])]
    why: Option<EventAt>,
}

/// The value of `--why`.
#[derive(Clone)]
struct EventAt {
    event: String,
    time: Time,
}

/// When `--why` finds no event at its time, the help lists this many earlier times.
const EARLIER_TIMES_SHOWN: usize = 3;

fn event_at(text: &str) -> Result<EventAt, String> {
    let (event, time) =
        text.rsplit_once('@').ok_or("write an event and its time, like `deliver@13`")?;
    Ok(EventAt { event: normalized(event.trim()).into_owned(), time: length_of_time(time)? })
}

impl Questions {
    pub(super) fn are_asked(&self) -> bool {
        self.history.is_some() || self.why.is_some()
    }

    /// The time up to which the model must run, if the question tells.
    pub(super) fn until(&self) -> Option<Time> {
        self.why.as_ref().map(|why| why.time)
    }

    /// Writes the answer. `run` must run the model with the history as a tracer, and give it back.
    pub(super) fn answer(
        &self,
        network: &Network,
        sources: &Sources,
        out: &mut dyn Write,
        run: impl FnOnce(History<'_>) -> Result<History<'_>, Error>,
    ) -> Result<(), Error> {
        if let Some(variable) = &self.history {
            write_history(variable, network, sources, out, run)
        } else if let Some(question) = &self.why {
            write_causes(question, network, sources, out, run)
        } else {
            Ok(())
        }
    }
}

/// Writes the initial value of a variable, and then each step that writes it as the run goes on.
fn write_history(
    name: &str,
    network: &Network,
    sources: &Sources,
    out: &mut dyn Write,
    run: impl FnOnce(History<'_>) -> Result<History<'_>, Error>,
) -> Result<(), Error> {
    let (position, variable) = find_variable(name, network)?;
    let initial = variable.initial.show();

    // The callback cannot return an error, so the first failure to write waits for the run's end.
    let mut written = writeln!(out, "`{}` starts as {}", printable(name), printable(&initial));
    let mut write_step = |hop: Hop| {
        let cells = Page::hop_cells(&hop, sources);
        let time = &cells[0];
        let step = &cells[2];
        if written.is_ok() {
            written = writeln!(out, "{time:>8}  {}", printable(step));
        }
    };

    run(History::new(network).following(position, &mut write_step))?;
    Ok(written?)
}

/// The variable called `PART.VARIABLE`, and its position among those of all parts.
fn find_variable<'n>(name: &str, network: &'n Network) -> Result<(usize, &'n Variable), Error> {
    let mut names = Vec::new();
    for atom in network.atoms.iter() {
        let dot = if atom.path.is_empty() { "" } else { "." };
        for variable in &atom.machine.variables {
            let full_name = format!("{}{dot}{}", atom.path, variable.name);
            if full_name == name {
                return Ok((names.len(), variable));
            }
            names.push(full_name);
        }
    }
    Err(unknown("variable", name, &names, network))
}

/// Writes the chain of steps that led to each occurrence of the event at that time.
fn write_causes(
    question: &EventAt,
    network: &Network,
    sources: &Sources,
    out: &mut dyn Write,
    run: impl FnOnce(History<'_>) -> Result<History<'_>, Error>,
) -> Result<(), Error> {
    let EventAt { event, time } = question;
    let names: Vec<String> = network.sites().map(|site| network.name_of(site)).collect();
    if !names.contains(event) {
        return Err(unknown("event", event, &names, network));
    }

    // The run ends at that time, so every other occurrence is earlier.
    let history = run(History::new(network))?;
    let (found, earlier): (Vec<_>, Vec<_>) = history
        .occurrences()
        .filter(|occurrence| network.name_of(occurrence.site) == *event)
        .partition(|occurrence| occurrence.time == *time);

    if found.is_empty() {
        let latest = &earlier[earlier.len().saturating_sub(EARLIER_TIMES_SHOWN)..];
        let help = if latest.is_empty() {
            "none comes before that either".to_owned()
        } else {
            let times = latest.iter().map(|occurrence| occurrence.time);
            format!("the last before that are at {}", listed(times, "and"))
        };
        return Err(Error::new(format!("there is no `{event}` at {time}")).help(help));
    }

    for occurrence in found {
        let (name, hops) = history.why(occurrence);
        out.write_all(Page::chain(&format!("{name} at {time}"), &hops, sources).as_bytes())?;
    }
    Ok(())
}

/// The error for a name that is not among the model's `known` ones of that kind.
fn unknown(kind: &str, name: &str, known: &[String], network: &Network) -> Error {
    let help = match closest(name, known.iter().map(String::as_str)).first() {
        Some(guess) => format!("did you mean `{guess}`?"),
        None if known.is_empty() => "it has none".to_owned(),
        None => format!("it has {}", listed_names(known, "and")),
    };
    Error::new(format!("`{}` has no {kind} `{name}`", network.model.name())).help(help)
}
