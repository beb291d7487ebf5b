//! Reads Mealy and Moore machines in Graphviz's DOT, as automata-learning tools write them.
//!
//! A file passes through these steps:
//!
//! 1. `lexer` and `parser` give a `graph` with the nodes and edges that Graphviz would draw.
//!    `label` and `entities` give the text that it would draw for each label.
//! 2. DOT does not say what a label means, so `dialect` decides that from the file as a whole. It
//!    has `moore` look for outputs in the labels of states.
//! 3. `machine` builds the machine. `transition` splits each label for it, and `initial` finds the
//!    state to start in.
//! 4. `warnings` points out where the author may have meant something else.

mod dialect;
mod entities;
mod graph;
mod initial;
mod label;
mod lexer;
mod machine;
mod moore;
mod parser;
mod transition;
mod warnings;

use self::dialect::Dialect;
use self::graph::Graph;
use self::initial::initial_node;
use self::machine::MachineBuilder;
use crate::base::{Code, Diagnostic, FileId, Span, limits};
use crate::semantics::model::Machine;

/// The most errors, or warnings of one kind, that a file gets. Without this cap, a graph that is no
/// Mealy machine at all would get an error for every edge.
const MAX_DIAGNOSTICS: usize = 20;

/// The result of a step that stops at its first error.
type Fallible<T> = Result<T, Box<Diagnostic>>;

/// The machine in a DOT file, and the warnings about how the file was read.
pub(crate) struct Reading {
    pub machine: Machine,
    pub warnings: Vec<Diagnostic>,
}

/// Reads a machine called `name`. An output for which `is_silent` holds is no output.
pub(crate) fn read(
    file: FileId,
    text: &str,
    name: &str,
    is_silent: &dyn Fn(&str) -> bool,
) -> Result<Reading, Vec<Diagnostic>> {
    let graph = parser::parse(file, text).map_err(|error| vec![*error])?;
    check_label_size(&graph).map_err(|error| vec![*error])?;
    let dialect = Dialect::of(&graph).map_err(|error| vec![*error])?;

    let mut builder = MachineBuilder::new(&graph, &dialect, is_silent);
    let mut errors = builder.add_edges();
    let initial = match initial_node(&graph) {
        Ok(node) => node,
        Err(error) => {
            errors.push(*error);
            return Err(errors);
        }
    };
    if !errors.is_empty() {
        return Err(errors);
    }
    // This also refuses a graph with no states, for which `initial` is not a valid id.
    if !builder.has_transitions() {
        let help = "add edges such as `a -> b [label=\"input/output\"]`";
        return Err(vec![syntax_error(graph.header, "this graph has no transitions").help(help)]);
    }

    let warnings = warnings::about(&graph, &dialect, initial).map_err(|error| vec![*error])?;
    Ok(Reading { machine: builder.finish(name, initial), warnings })
}

/// A default gives one label to many edges, and an escape such as `\G` stands for a whole name. So
/// a small file can ask the later steps, which expand each label, for a huge amount of text.
fn check_label_size(graph: &Graph<'_>) -> Fallible<()> {
    let Some(span) = graph.place_where_labels_exceed(limits::SOURCE_BYTES) else { return Ok(()) };

    let mebibytes = limits::SOURCE_BYTES >> 20;
    let message =
        format!("the labels pass {mebibytes} MiB when each is written out where it applies");
    Err(Diagnostic::new(Code::Limit, span, message).help("shorten the labels").into())
}

fn syntax_error(span: Span, message: impl Into<String>) -> Diagnostic {
    Diagnostic::new(Code::Syntax, span, message)
}
