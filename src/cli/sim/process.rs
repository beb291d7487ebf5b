//! `assay sim` for a process or a graph.

use std::cell::RefCell;
use std::io::Write;

use crate::backend::documents::trace::Detail;
use crate::backend::documents::{objects, write_line};
use crate::base::text::{counted, printable};
use crate::base::{Error, IndexMap};
use crate::driver::Compilation;
use crate::runtime::process::figures::{Entry, Frame, Outcome};
use crate::semantics::lower::process::{EventGraph, Fault, ProcessOrGraph};

/// Writes the trace, and gives the lines of a summary.
pub(super) fn run(
    compilation: &Compilation,
    subject: &ProcessOrGraph,
    frame: Frame,
    detail: Detail,
    out: &mut dyn Write,
) -> Result<Vec<String>, Error> {
    let outcome = write_run(&compilation.event_graph(subject)?, frame, (detail, None), out);
    Ok(summary(
        subject,
        &outcome.map_err(|fault| compilation.error("the run stopped", &[*fault]))??,
    ))
}

/// `run` tells it from the other runs in the same trace.
pub(super) fn write_run(
    model: &EventGraph,
    frame: Frame,
    (detail, run): (Detail, Option<&str>),
    out: &mut dyn Write,
) -> Result<std::io::Result<Outcome>, Fault> {
    let failure = RefCell::new(None);
    let mut write = |entry: &Entry<'_>| {
        if detail >= if entry.verb.is_inner() { Detail::Inner } else { Detail::Outer }
            && let Err(cause) = write_line(out, &objects::Record::new(entry, model.fields(), run))
        {
            failure.replace(Some(cause));
        }
    };
    let outcome = model.simulate(frame, &mut write, &|| failure.borrow().is_none())?;
    Ok(failure.take().map_or(Ok(outcome), Err))
}

pub(super) fn has_no_states() -> Error {
    Error::new("`--states`, `--history` and `--why` are for machines and systems")
        .help("`--all` shows what happens inside the blocks")
}

fn summary(subject: &ProcessOrGraph, outcome: &Outcome) -> Vec<String> {
    let mut blocks = IndexMap::<_, Vec<String>>::default();
    for figure in &outcome.figures {
        if let Some(value) = figure.value {
            let text = format!("{} {}", figure.what, figure.unit.show(value));
            blocks.entry(printable(&figure.of)).or_default().push(text);
        }
    }
    let width = blocks.keys().map(|name| name.chars().count()).max().unwrap_or(0);
    let lines =
        blocks.iter().map(|(block, figures)| format!("  {block:width$}  {}", figures.join(", ")));
    let heading =
        format!("{}: {} up to {}", subject.name(), counted(outcome.events, "event"), outcome.end);
    [heading].into_iter().chain(lines).collect()
}
