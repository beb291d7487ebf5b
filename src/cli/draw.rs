//! `assay draw`

use std::cell::RefCell;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::common::{Destination, Reading, TraceFlags};
use super::{Status, terminal};
use crate::analysis::suite::equivalence::{Equivalence, StepLimit};
use crate::backend::picture::{Marks, Picture, Target, Tone, flow, witness};
use crate::base::text::{counted, listed_names, normalized};
use crate::base::{Error, limits, parallel};
use crate::driver::pictures::{View, mealy_dot};
use crate::driver::traces::{Feeder, TraceFile};
use crate::driver::{Compilation, Selection, comparing};
use crate::runtime::monitor::flow::{Sentence, SentencePicker};
use crate::runtime::monitor::{Columns, Monitor};
use crate::runtime::transcript::Transcript;
use crate::runtime::verify::Options;
use crate::semantics::lower::flow::{CompiledFlow, parse_trees};
use crate::semantics::model::{Flow, Form, Model};

/// Draw an item, the derivation of a trace, or a counterexample
#[derive(clap::Args)]
#[command(after_help = "Examples:
  assay draw worker.assay -o worker.svg
  assay draw queueing.assay#WithQueue --view events --format mermaid
  assay draw packets.assay#Tour --trace log.csv --key 17
  assay draw network.assay#Chain,Delivery --view counterexample")]
pub(super) struct Arguments {
    /// FILE or FILE#Item
    spec: PathBuf,
    /// Another picture than the item's usual one
    #[arg(long, value_enum, group = "kind")]
    view: Option<Kind>,
    /// Draw how a flow derives an object of this trace
    #[arg(long, value_name = "TRACE", group = "kind")]
    trace: Option<PathBuf>,
    /// With --trace, the object [default: the first]
    #[arg(long, requires = "trace")]
    key: Option<String>,
    /// Draw a shortest run on which this machine or system differs from SPEC
    #[arg(long, value_name = "SPEC", group = "kind")]
    against: Option<PathBuf>,
    /// Mark this state, part, block or event; may be repeated
    #[arg(long, value_name = "NAME")]
    highlight: Vec<String>,
    /// [default: by the ending of -o, else svg]
    #[arg(long, value_enum)]
    format: Option<Format>,
    #[command(flatten)]
    reading: Reading,
    #[command(flatten)]
    destination: Destination,
    #[command(flatten)]
    trace_flags: TraceFlags,
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Kind {
    /// A machine's transition tree
    Tree,
    /// The dependencies among a machine's lines, or a flow's rules
    Rules,
    /// A process's event graph
    Events,
    /// The run of the first `verify` claim that has one and names every item after `#`
    Counterexample,
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Format {
    Svg,
    Dot,
    Mermaid,
}

impl Arguments {
    pub(super) fn run(self) -> Result<Status, Error> {
        let format = self.format()?;
        let (selection, compilation) = self.reading.compile(&self.spec)?;
        let other = self.against.as_ref().map(|spec| self.reading.compile(spec)).transpose()?;
        let marks = self.marks();

        // Clap lets only one of `--trace`, `--against` and `--view` through.
        let mut importable_dot = None;
        let picture = if let Some(trace) = &self.trace {
            self.derivation(&selection, &compilation, trace)?
        } else if let Some((other_selection, other_compilation)) = &other {
            difference([(&selection, &compilation), (other_selection, other_compilation)])?
        } else if let Some(view) = self.view_of_item() {
            let form = selection.drawn(&compilation, view)?;
            if format == Format::Dot && view == View::Usual && self.highlight.is_empty() {
                importable_dot = dot_that_imports_back(&form);
            }
            compilation.picture(&form, view, &marks)?
        } else {
            counterexample(&selection, &compilation)?
        };
        // Only drawing finds out which names the picture has, so this check comes after it.
        require_all_used(&marks)?;

        let text = match format {
            Format::Svg => picture.svg()?,
            Format::Dot => importable_dot.unwrap_or_else(|| picture.dot()),
            Format::Mermaid => picture.mermaid(terminal::warn),
        };

        let mut inputs: Vec<&Path> = compilation.sources.paths().collect();
        if let Some((_, other_compilation)) = &other {
            inputs.extend(other_compilation.sources.paths());
        }
        if let Some(trace) = &self.trace {
            inputs.push(trace);
        }
        self.destination
            .write_sparing(inputs.into_iter(), |out| Ok(out.write_all(text.as_bytes())?))?;
        Ok(Status::Done)
    }

    /// The format that `--format` names, or else the one that the name of the output suggests.
    fn format(&self) -> Result<Format, Error> {
        if let Some(format) = self.format {
            return Ok(format);
        }

        match self.destination.extension().as_deref() {
            Some("dot" | "gv") => Ok(Format::Dot),
            Some("mmd" | "mermaid") => Ok(Format::Mermaid),
            Some(extension @ ("png" | "pdf" | "jpg" | "jpeg")) => {
                Err(Error::new(format!("a picture cannot be written as `.{extension}`"))
                    .help("write `.svg`, `.dot` or `.mmd`; a browser prints SVG as PDF"))
            }
            _ => Ok(Format::Svg),
        }
    }

    fn marks(&self) -> Marks {
        let mut marks = Marks::default();
        for name in &self.highlight {
            marks.add(Target::Named(normalized(name).into_owned()), Tone::Focus, "");
        }
        marks
    }

    /// Which picture of the item is wanted, unless `--view` asks for a counterexample.
    fn view_of_item(&self) -> Option<View> {
        match self.view {
            None => Some(View::Usual),
            Some(Kind::Tree) => Some(View::Tree),
            Some(Kind::Rules) => Some(View::Rules),
            Some(Kind::Events) => Some(View::Events),
            Some(Kind::Counterexample) => None,
        }
    }

    /// Draws how the selected flow derives one object of the trace.
    fn derivation(
        &self,
        selection: &Selection,
        compilation: &Compilation,
        trace: &Path,
    ) -> Result<Picture, Error> {
        let flows = selection.all(compilation, "a flow", |form| match form {
            Form::Flow(flow) => Some(flow.clone()),
            _ => None,
        })?;
        let flow = selection.only(flows, |flow| flow.name.to_string())?;
        let name = &flow.name;

        // A key from `--key` comes back even if the trace never mentions it, so it is the events
        // that show whether the object exists.
        let Sentence { key, events } = self.read_object(&flow, trace)?;
        let key = match key {
            Some(key) if !events.is_empty() => key,
            _ => return Err(self.no_such_object(&flow, trace)),
        };

        let length = counted(events.len(), "event");
        let trees = parse_trees(&CompiledFlow::new(&flow)?.lowered, &events).map_err(|_| {
            Error::new(format!("the derivation of `{key}`, with {length}, is too large to draw"))
                .help("choose a shorter object with `--key`")
        })?;
        if trees.is_empty() {
            let message = format!("`{key}`, with {length}, is no sentence of flow `{name}`");
            return Err(Error::new(message).help(
                "`assay monitor` says where it fails or stops; `--key` chooses another object",
            ));
        }
        Ok(Picture::Diagram(flow::derivation(&flow, &key, &events, &trees)))
    }

    /// Collects the events of the object that `--key` names, or of the trace's first object.
    fn read_object(&self, flow: &Arc<Flow>, trace: &Path) -> Result<Sentence, Error> {
        let key = self.key.as_deref().map(|key| normalized(key).into_owned());
        let sentence = RefCell::new(Sentence { key, events: Vec::new() });
        let mut columns = Columns::default();
        let picker =
            SentencePicker::new(flow, self.trace_flags.time_unit(), &mut columns, &sentence);

        let options = self.trace_flags.options(&columns)?;
        let feeder = Feeder {
            columns: &columns,
            options: &options,
            reorder: self.trace_flags.reorder,
            threads: parallel::cores(),
            announce: &|_, _, _| Ok(()),
        };
        feeder.feed(&TraceFile::new(trace)?, 0, &mut [Box::new(picker) as Box<dyn Monitor>])?;
        Ok(sentence.take())
    }

    fn no_such_object(&self, flow: &Flow, trace: &Path) -> Error {
        let object = match &self.key {
            Some(key) => format!("object `{key}`"),
            None => "object".to_owned(),
        };
        Error::new(format!("`{}` has no {object} of flow `{}`", trace.display(), flow.name))
            .help("compare the values in the trace with the flow's `by`, `reads` and `where`")
    }
}

/// An untimed machine as DOT that Assay reads back as an equivalent machine. If such a machine has
/// none, this warns, since the user may count on it.
fn dot_that_imports_back(form: &Form) -> Option<String> {
    let Form::Model(Model::Machine(machine)) = form else { return None };
    if machine.is_timed() {
        return None;
    }

    match mealy_dot(machine) {
        Ok(dot) => Some(dot),
        Err(why) => {
            terminal::warn(&format!("this DOT does not import back as `{}`: {why}", machine.name));
            None
        }
    }
}

/// Fails if drawing the picture has not met some name of `--highlight`.
fn require_all_used(marks: &Marks) -> Result<(), Error> {
    let unknown = marks.unused_names();
    if unknown.is_empty() {
        return Ok(());
    }

    let message = format!("the picture has nothing called {}", listed_names(&unknown, "or"));
    Err(Error::new(message)
        .help("`--highlight` takes a state, a part, a block or an event, as the picture names it"))
}

/// Draws the run of the first claim that names every selected item and has a run.
fn counterexample(selection: &Selection, compilation: &Compilation) -> Result<Picture, Error> {
    let mut without_run = Vec::new();
    for claim in compilation.claims(selection)? {
        let names = compilation.names_in(&claim);
        if !selection.names.iter().all(|name| names.contains(&name.as_str())) {
            continue;
        }

        let options = Options { situations: limits::PROOF_SITUATIONS, progress: &|_| () };
        let answer = compilation.settle(&claim, &options)?;
        match Transcript::of_answer(&answer) {
            Some(run) => return Ok(Picture::Sequence(witness::counterexample(&answer, &run))),
            None => without_run.push(format!("`{}` is {}", answer.claim(), answer.verdict_name())),
        }
    }

    let why = if without_run.is_empty() {
        format!("no `verify` line names {}", listed_names(&selection.names, "and"))
    } else {
        without_run.join("; ")
    };
    Err(Error::new(format!("there is no run to draw: {why}"))
        .help("`assay verify` shows every claim"))
}

/// Draws a shortest run on which the two models differ.
fn difference(sides: comparing::Sides<'_>) -> Result<Picture, Error> {
    let (found, names) = comparing::models(sides, StepLimit::DEFAULT)?;
    let both = names.join(" and ");

    let why = match found {
        Equivalence::Different { reason, run, .. } => {
            let title = format!("where {both} differ").replace('`', "");
            let (network, script) = &*run;
            let transcript = Transcript::record(network, script);
            return Ok(Picture::Sequence(witness::run(title, &transcript, &reason)));
        }
        Equivalence::Equivalent { .. } => format!("{both} are equivalent"),
        Equivalence::Undecided(why) => format!("the comparison is undecided: {why}"),
    };
    Err(Error::new(format!("there is no run to draw: {why}")))
}
