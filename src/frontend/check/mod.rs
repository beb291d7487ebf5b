//! From trees to the model: imports, names and types.
//!
//! An item is checked when it is first needed, so the order of declaration does not matter, and
//! once for each set of arguments, so every parameter is a constant. A function that returns
//! `None` has reported why, or has met something that was reported before.

mod arguments;
#[path = "expr/calls.rs"]
mod calls;
mod definitions;
#[path = "items/events.rs"]
mod events;
#[path = "items/experiment.rs"]
mod experiment;
#[path = "expr/infer.rs"]
mod expr;
#[path = "items/flow.rs"]
mod flow;
#[path = "items/graph.rs"]
mod graph;
pub(crate) mod index;
mod levels;
#[path = "expr/literal.rs"]
mod literal;
#[path = "items/machine.rs"]
mod machine;
mod modules;
mod names;
#[path = "index/offers.rs"]
mod offers;
#[path = "expr/operators.rs"]
mod operators;
#[path = "index/outline.rs"]
mod outline;
#[path = "items/pair.rs"]
mod pair;
#[path = "expr/probes.rs"]
mod probes;
#[path = "items/process.rs"]
mod process;
#[path = "items/property.rs"]
mod property;
#[path = "index/recording.rs"]
mod recording;
mod scope;
#[path = "items/statement.rs"]
mod statement;
#[path = "items/system.rs"]
mod system;
mod types;
#[path = "items/vocabulary.rs"]
mod vocabulary;
#[path = "expr/columns.rs"]
mod wide_numbers;

use std::path::PathBuf;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use self::definitions::{Instance, Progress};
use self::index::Index;
pub(crate) use self::levels::Levels;
use self::modules::Module;
pub(crate) use self::modules::{LIBRARY, Loader, Translation, library_file};
use crate::base::{Code, Diagnostic, Error, FileId, Sources};
use crate::semantics::model::{Model, Program};

/// The lines of one kind among `$lines`.
macro_rules! lines_of {
    ($lines:expr, $pattern:pat => $result:expr) => {
        $lines.iter().filter_map(|line| match (&line.kind, line) {
            $pattern => Some($result),
            _ => None,
        })
    };
}
use lines_of;

pub(crate) struct Checked {
    pub sources: Sources,
    /// The file of each path that was asked for.
    pub roots: Vec<FileId>,
    pub program: Program,
    pub diagnostics: Vec<Diagnostic>,
    pub levels: Levels,
}

/// Checks the files at `paths` and all that they import. Only an unreadable root is an `Err`.
pub(crate) fn check(paths: &[PathBuf], loader: &dyn Loader) -> Result<Checked, Error> {
    Ok(check_loaded(modules::load(paths, loader)?, None).0)
}

/// The same, and what each name stands for.
pub(crate) fn check_and_index(
    paths: &[PathBuf],
    loader: &dyn Loader,
) -> Result<(Checked, Index), Error> {
    let loaded = modules::load(paths, loader)?;
    let index = outline::index(&loaded);
    let (checked, index) = check_loaded(loaded, Some(index));
    Ok((checked, index.map(Index::finished).unwrap_or_default()))
}

fn check_loaded(loaded: modules::Loaded, index: Option<Index>) -> (Checked, Option<Index>) {
    let (sources, modules) = (loaded.sources, loaded.modules);
    let mut checker = Checker {
        sources: &sources,
        modules: &modules,
        skipped_words: modules
            .iter()
            .flat_map(|module| &module.tree.skipped_words)
            .cloned()
            .collect(),
        diagnostics: loaded.diagnostics,
        failures: 0,
        instances: FxHashMap::default(),
        in_progress: Vec::new(),
        models: Vec::new(),
        used_imports: FxHashSet::default(),
        expansion: 0,
        index,
    };
    let program = checker.program();
    let (mut diagnostics, index) = (checker.diagnostics, checker.index);
    let levels = Levels::new(&modules, &mut diagnostics);
    (Checked { sources, roots: loaded.roots, program, diagnostics, levels }, index)
}

struct Checker<'a> {
    sources: &'a Sources,
    modules: &'a [Module],
    /// Names that a line with a syntax error may have declared.
    skipped_words: FxHashSet<Arc<str>>,
    diagnostics: Vec<Diagnostic>,
    /// Grows with each error and each use of something that had one. An item is sound if
    /// checking it leaves this as it was.
    failures: usize,
    instances: FxHashMap<Instance, Progress>,
    /// The chain of definitions being checked, outermost first.
    in_progress: Vec<Instance>,
    models: Vec<Model>,
    /// A module, and a position among its imports.
    used_imports: FxHashSet<(usize, usize)>,
    /// Parts, connections and loop turns so far.
    expansion: usize,
    /// Kept only for an editor.
    index: Option<Index>,
}

impl<'a> Checker<'a> {
    fn report(&mut self, diagnostic: Diagnostic) {
        self.failures += usize::from(diagnostic.is_error());
        self.diagnostics.push(diagnostic);
    }

    fn fail<T>(&mut self, diagnostic: Diagnostic) -> Option<T> {
        self.report(diagnostic);
        None
    }

    /// Fails because of something that has its error already.
    fn fail_quietly<T>(&mut self) -> Option<T> {
        self.failures += 1;
        None
    }

    fn text(&self, span: crate::base::Span) -> &'a str {
        self.sources.text(span)
    }
}

fn mismatch(span: crate::base::Span, message: impl Into<String>) -> Diagnostic {
    Diagnostic::new(Code::TypeMismatch, span, message)
}

/// Maps every item, so that each reports its own errors, and fails if any did.
fn all<T, U>(
    items: impl IntoIterator<Item = T>,
    check: impl FnMut(T) -> Option<U>,
) -> Option<Vec<U>> {
    let results: Vec<Option<U>> = items.into_iter().map(check).collect();
    results.into_iter().collect()
}

/// Checks something that may be absent. The outer `None` is failure.
fn optional<T, U>(item: Option<T>, check: impl FnOnce(T) -> Option<U>) -> Option<Option<U>> {
    item.map_or(Some(None), |item| check(item).map(Some))
}
