//! `assay sim --history` and `--why`.

use std::io::Write;

use super::common::length_of_time;
use crate::backend::report::Page;
use crate::base::text::{closest, listed, listed_names, printable};
use crate::base::{Error, Sources, Time};
use crate::runtime::cause::{History, Hop};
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
    why: Option<(String, Time)>,
}

fn event_at(text: &str) -> Result<(String, Time), String> {
    let (event, time) =
        text.rsplit_once('@').ok_or("write an event and its time, like `deliver@13`")?;
    Ok((crate::base::text::normalized(event.trim()).into_owned(), length_of_time(time)?))
}

fn unknown(what: &str, name: &str, known: &[String], network: &Network) -> Error {
    let help = match closest(name, known.iter().map(String::as_str)).first() {
        Some(guess) => format!("did you mean `{guess}`?"),
        None if known.is_empty() => "it has none".to_owned(),
        None => format!("it has {}", listed_names(known, "and")),
    };
    Error::new(format!("`{}` has no {what} `{name}`", network.model.name())).help(help)
}

impl Questions {
    pub(super) fn are_asked(&self) -> bool {
        self.history.is_some() || self.why.is_some()
    }

    /// The time up to which the model must run, if the question tells.
    pub(super) fn until(&self) -> Option<Time> {
        self.why.as_ref().map(|(_, time)| *time)
    }

    pub(super) fn answer(
        &self,
        (network, sources): (&Network, &Sources),
        out: &mut dyn Write,
        run: impl FnOnce(History<'_>) -> Result<History<'_>, Error>,
    ) -> Result<(), Error> {
        match (&self.history, &self.why) {
            (Some(name), _) => history(name, (network, sources), out, run),
            (_, Some((event, time))) => why(event, *time, (network, sources), out, run),
            _ => Ok(()),
        }
    }
}

fn history(
    name: &str,
    (network, sources): (&Network, &Sources),
    out: &mut dyn Write,
    run: impl FnOnce(History<'_>) -> Result<History<'_>, Error>,
) -> Result<(), Error> {
    let variables = network.atoms.iter().flat_map(|atom| {
        let dot = if atom.path.is_empty() { "" } else { "." };
        atom.machine
            .variables
            .iter()
            .map(move |variable| (format!("{}{dot}{}", atom.path, variable.name), variable))
    });
    let (names, variables): (Vec<String>, Vec<_>) = variables.unzip();
    let position = names
        .iter()
        .position(|known| known == name)
        .ok_or_else(|| unknown("variable", name, &names, network))?;
    let mut written = writeln!(
        out,
        "`{}` starts as {}",
        printable(name),
        printable(&variables[position].initial.show())
    );
    let mut tell = |hop: Hop| {
        let cells = Page::cells(&hop, sources);
        if written.is_ok() {
            written = writeln!(out, "{:>8}  {}", cells[0], printable(&cells[2]));
        }
    };
    run(History::new(network).following(position, &mut tell))?;
    Ok(written?)
}

fn why(
    event: &str,
    time: Time,
    (network, sources): (&Network, &Sources),
    out: &mut dyn Write,
    run: impl FnOnce(History<'_>) -> Result<History<'_>, Error>,
) -> Result<(), Error> {
    let names: Vec<String> = network.sites().map(|site| network.name_of(site)).collect();
    if !names.iter().any(|name| name == event) {
        return Err(unknown("event", event, &names, network));
    }
    let history = run(History::new(network))?;
    let all = history.passings().filter(|passing| network.name_of(passing.site) == event);
    let (found, earlier): (Vec<_>, Vec<_>) = all.partition(|passing| passing.time == time);
    if found.is_empty() {
        let times = earlier[earlier.len().saturating_sub(3)..].iter().map(|passing| passing.time);
        let help = if earlier.is_empty() {
            "none comes before that either".to_owned()
        } else {
            format!("the last before that are at {}", listed(times, "and"))
        };
        return Err(Error::new(format!("there is no `{event}` at {time}")).help(help));
    }
    for passing in found {
        let (name, hops) = history.why(passing);
        out.write_all(Page::chain(&format!("{name} at {time}"), &hops, sources).as_bytes())?;
    }
    Ok(())
}
