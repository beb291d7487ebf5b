//! `assay sim` for a process or a graph.

use std::cell::RefCell;
use std::io::{self, Write};

use super::Arguments;
use crate::backend::documents::trace::Detail;
use crate::backend::documents::{objects, write_line};
use crate::base::text::{counted, printable};
use crate::base::{Error, IndexMap};
use crate::cli::terminal;
use crate::driver::Compilation;
use crate::runtime::process::figures::{Entry, Outcome, RunSettings};
use crate::semantics::lower::process::{EventGraph, Fault, ProcessOrGraph};

impl Arguments {
    pub(super) fn run_process(
        &self,
        compilation: &Compilation,
        subject: &ProcessOrGraph,
    ) -> Result<(), Error> {
        if self.states || self.questions.are_asked() {
            return Err(has_no_states());
        }
        if self.has_inputs() {
            return Err(Error::new(format!("`{}` takes no inputs", subject.name()))
                .help("it makes its own arrivals, so leave out `--input` and `--serve`"));
        }

        let settings = RunSettings { seed: self.seed, replication: 0, until: self.until };
        let mut lines = Vec::new();
        self.destination.write(compilation, |out| {
            let model = compilation.event_graph(subject)?;
            let written = write_run(&model, settings, self.detail(), None, out)
                .map_err(|fault| compilation.error("the run stopped", &[*fault]))?;
            lines = summary(subject, &written?);
            Ok(())
        })?;

        for line in &lines {
            terminal::say(line);
        }
        Ok(())
    }
}

/// Runs the model and writes its trace. `case` tells this run from others in the same trace. The
/// outer error is one of the model, and the inner one is a failure to write.
pub(super) fn write_run(
    model: &EventGraph,
    settings: RunSettings,
    detail: Detail,
    case: Option<&str>,
    out: &mut dyn Write,
) -> Result<io::Result<Outcome>, Fault> {
    // The listener cannot return an error, so it leaves it here, which ends the run.
    let failure = RefCell::new(None);
    let mut write = |entry: &Entry<'_>| {
        let needed = if entry.verb.is_inner() { Detail::Inner } else { Detail::Outer };
        if detail < needed {
            return;
        }

        let record = objects::Record::new(entry, model.fields(), case);
        if let Err(cause) = write_line(out, &record) {
            failure.replace(Some(cause));
        }
    };

    let outcome = model.simulate(settings, &mut write, &|| failure.borrow().is_none())?;
    match failure.take() {
        Some(cause) => Ok(Err(cause)),
        None => Ok(Ok(outcome)),
    }
}

/// The error for the flags that a process or a graph cannot take.
pub(super) fn has_no_states() -> Error {
    Error::new("`--states`, `--history` and `--why` are for machines and systems")
        .help("`--all` shows what happens inside the blocks")
}

/// A heading, and then one line with the figures of each block.
fn summary(subject: &ProcessOrGraph, outcome: &Outcome) -> Vec<String> {
    let mut blocks = IndexMap::<_, Vec<String>>::default();
    for figure in &outcome.figures {
        if let Some(value) = figure.value {
            let text = format!("{} {}", figure.what, figure.unit.show(value));
            blocks.entry(printable(&figure.of)).or_default().push(text);
        }
    }

    let events = counted(outcome.events, "event");
    let mut lines = vec![format!("{}: {events} up to {}", subject.name(), outcome.end)];

    let width = blocks.keys().map(|name| name.chars().count()).max().unwrap_or(0);
    for (block, figures) in &blocks {
        lines.push(format!("  {block:width$}  {}", figures.join(", ")));
    }
    lines
}
