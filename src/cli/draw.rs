//! `assay draw`

use std::cell::RefCell;
use std::path::{Path, PathBuf};

use super::common::{Destination, Reading};
use super::monitor_flags::TraceFlags;
use super::{Status, terminal};
use crate::analysis::suite::equivalence::Equivalence;
use crate::backend::picture::{Marks, Picture, Target, Tone, flow, witness};
use crate::base::text::{counted, listed_names, normalized};
use crate::base::{Error, limits};
use crate::driver::pictures::{View, mealy_dot};
use crate::driver::traces::{Feeder, TraceFile};
use crate::driver::{Compilation, Selection, comparing};
use crate::runtime::monitor::flow::{Sentence, SentencePicker};
use crate::runtime::monitor::{Columns, Monitor};
use crate::runtime::transcript::Transcript;
use crate::runtime::verify::Options;
use crate::semantics::lower::flow::{Program, derived};
use crate::semantics::model::{Form, Model};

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
        let mut marks = Marks::default();
        for name in &self.highlight {
            marks.add(Target::Named(normalized(name).into_owned()), Tone::Focus, "");
        }
        let mut importable = None;
        let picture = match (&self.trace, &other, self.view) {
            (Some(trace), ..) => self.derivation(&selection, &compilation, trace)?,
            (_, Some(other), _) => difference([(&selection, &compilation), (&other.0, &other.1)])?,
            (.., Some(Kind::Counterexample)) => counterexample(&selection, &compilation)?,
            (.., kind) => {
                let view = match kind {
                    Some(Kind::Tree) => View::Tree,
                    Some(Kind::Rules) => View::Rules,
                    Some(Kind::Events) => View::Events,
                    _ => View::Usual,
                };
                let form = selection.drawn(&compilation, view)?;
                if let (Form::Model(Model::Machine(machine)), View::Usual, Format::Dot) =
                    (&form, view, format)
                    && !machine.is_timed()
                    && self.highlight.is_empty()
                {
                    let warn = |why: &&str| {
                        terminal::warn(&format!(
                            "this DOT does not import back as `{}`: {why}",
                            machine.name
                        ))
                    };
                    importable = mealy_dot(machine).inspect_err(warn).ok();
                }
                compilation.picture(&form, view, &marks)?
            }
        };
        if let unknown @ [_, ..] = &marks.unused_names()[..] {
            return Err(Error::new(format!(
                "the picture has nothing called {}",
                listed_names(unknown, "or")
            ))
            .help(
                "`--highlight` takes a state, a part, a block or an event, as the picture names it",
            ));
        }
        let text = match format {
            Format::Svg => picture.svg()?,
            Format::Dot => importable.unwrap_or_else(|| picture.dot()),
            Format::Mermaid => picture.mermaid(terminal::warn),
        };
        let specs = [&compilation].into_iter().chain(other.iter().map(|other| &other.1));
        let inputs = specs.flat_map(|it| it.sources.paths()).chain(self.trace.as_deref());
        self.destination.write_sparing(inputs, |out| Ok(out.write_all(text.as_bytes())?))?;
        Ok(Status::Done)
    }

    fn format(&self) -> Result<Format, Error> {
        Ok(match (self.format, self.destination.ending().as_deref()) {
            (Some(format), _) => format,
            (_, Some("dot" | "gv")) => Format::Dot,
            (_, Some("mmd" | "mermaid")) => Format::Mermaid,
            (_, Some(ending @ ("png" | "pdf" | "jpg" | "jpeg"))) => {
                return Err(Error::new(format!("a picture cannot be written as `.{ending}`"))
                    .help("write `.svg`, `.dot` or `.mmd`; a browser prints SVG as PDF"));
            }
            _ => Format::Svg,
        })
    }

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
        let key = self.key.as_deref().map(|key| normalized(key).into_owned());
        let (sentence, mut columns) =
            (RefCell::new(Sentence { key, events: Vec::new() }), Columns::default());
        let picker =
            SentencePicker::new(&flow, self.trace_flags.time_unit(), &mut columns, &sentence);
        let (options, reorder) = (self.trace_flags.options(&columns)?, self.trace_flags.reorder);
        let feeder = Feeder {
            columns: &columns,
            options: &options,
            reorder,
            threads: crate::base::parallel::cores(),
            announce: &|_, _, _| Ok(()),
        };
        feeder.feed(&TraceFile::new(trace)?, 0, &mut [Box::new(picker) as Box<dyn Monitor>])?;
        let (Sentence { key, events }, name) = (sentence.take(), &flow.name);
        let Some(key) = key.filter(|_| !events.is_empty()) else {
            let object =
                self.key.as_ref().map_or("object".to_owned(), |key| format!("object `{key}`"));
            return Err(Error::new(format!(
                "`{}` has no {object} of flow `{name}`",
                trace.display()
            ))
            .help("compare the values in the trace with the flow's `by`, `reads` and `where`"));
        };
        let length = counted(events.len(), "event");
        let trees = derived(&Program::new(&flow)?.lowered, &events).map_err(|_| {
            Error::new(format!("the derivation of `{key}`, with {length}, is too large to draw"))
                .help("choose a shorter object with `--key`")
        })?;
        if trees.is_empty() {
            return Err(Error::new(format!(
                "`{key}`, with {length}, is no sentence of flow `{name}`"
            ))
            .help("`assay monitor` says where it fails or stops; `--key` chooses another object"));
        }
        Ok(Picture::Diagram(flow::derivation(&flow, &key, &events, &trees)))
    }
}

fn counterexample(selection: &Selection, compilation: &Compilation) -> Result<Picture, Error> {
    let mut others = Vec::new();
    for claim in compilation.claims(selection)? {
        let names = compilation.names_in(&claim);
        if !selection.names.iter().all(|name| names.contains(&name.as_str())) {
            continue;
        }
        let options = Options { situations: limits::PROOF_SITUATIONS, progress: &|_| () };
        let answer = compilation.settle(&claim, &options)?;
        match Transcript::of_answer(&answer) {
            Some(run) => return Ok(Picture::Sequence(witness::counterexample(&answer, &run))),
            None => others.push(format!("`{}` is {}", answer.claim(), answer.verdict_name())),
        }
    }
    let why = match others.is_empty() {
        true => format!("no `verify` line names {}", listed_names(&selection.names, "and")),
        false => others.join("; "),
    };
    Err(Error::new(format!("there is no run to draw: {why}"))
        .help("`assay verify` shows every claim"))
}

fn difference(sides: [(&Selection, &Compilation); 2]) -> Result<Picture, Error> {
    let (found, names) =
        comparing::models(sides, (limits::EQUIVALENCE_STEPS, "assay equiv --max-steps"))?;
    let both = names.join(" and ");
    let why = match found {
        Equivalence::Different { reason, run, .. } => {
            let title = format!("where {both} differ").replace('`', "");
            let transcript = Transcript::record(&run.0, &run.1);
            return Ok(Picture::Sequence(witness::run(title, &transcript, &reason)));
        }
        Equivalence::Equivalent { .. } => format!("{both} are equivalent"),
        Equivalence::Undecided(why) => format!("the comparison is undecided: {why}"),
    };
    Err(Error::new(format!("there is no run to draw: {why}")))
}
