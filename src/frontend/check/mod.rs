//! From syntax trees to the model: imports, names and types.
//!
//! An item is checked when it is first needed, so the order of declaration does not matter. It is
//! checked once for each set of arguments, so every parameter is a constant.
//!
//! | Module | Holds |
//! |---|---|
//! | `modules`, `library` | loading files and following their imports |
//! | `program`, `definitions` | checking every item, on demand and only once |
//! | `globals`, `names`, `scope` | finding an item, a member of an item, or a local by its name |
//! | `types`, `constants`, `arguments` | what every kind of item needs |
//! | `items` | one file for each kind of item |
//! | `expr` | typing expressions |
//! | `index`, `editor` | what the checker notes for an editor |
//! | `errors`, `levels` | shared diagnostics, and `#[allow]` and `#[deny]` |
//!
//! # Errors
//!
//! A function that returns `None` has reported why, has met something that was reported before, or
//! needs the value of a template's parameter. The checker goes on after an error to find the others.
//! That is why a function often checks all parts of a construct first, and only then applies `?` to
//! the results.

mod arguments;
mod constants;
mod definitions;
#[cfg(feature = "cli")]
mod editor;
mod errors;
mod expr;
mod globals;
#[cfg_attr(not(feature = "cli"), expect(dead_code))]
pub(crate) mod index;
mod items;
mod levels;
mod library;
mod modules;
mod names;
mod program;
mod scope;
mod types;

use std::path::PathBuf;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use self::definitions::{Instance, Progress};
#[cfg(feature = "cli")]
pub(crate) use self::editor::{LIBRARY, check_and_index, library_file};
use self::globals::ImportId;
use self::index::Index;
pub(crate) use self::levels::Levels;
use self::modules::{Loaded, Module};
pub(crate) use self::modules::{Loader, Translation};
use crate::base::{Code, Diagnostic, Error, FileId, Sources, Span};
use crate::semantics::model::{Model, Program};

/// The result of checking some files and all that they import.
pub(crate) struct Checked {
    pub sources: Sources,
    /// The file of each path that was asked for.
    pub roots: Vec<FileId>,
    /// The items that have no error, and need no item that has one.
    pub program: Program,
    /// The findings, before `levels` is applied to them.
    pub diagnostics: Vec<Diagnostic>,
    pub levels: Levels,
}

/// Checks the files at `paths` and all that they import. Only an unreadable root is an `Err`.
pub(crate) fn check(paths: &[PathBuf], loader: &dyn Loader) -> Result<Checked, Error> {
    let loaded = modules::load(paths, loader)?;
    let (checked, _) = check_loaded(loaded, None);
    Ok(checked)
}

/// Checks files that are already parsed. If there is an `index`, it is filled in and handed back.
fn check_loaded(loaded: Loaded, index: Option<Index>) -> (Checked, Option<Index>) {
    let Loaded { sources, roots, modules, diagnostics } = loaded;
    let skipped_words = modules.iter().flat_map(|module| &module.tree.skipped_words);

    let mut checker = Checker {
        sources: &sources,
        modules: &modules,
        skipped_words: skipped_words.cloned().collect(),
        diagnostics,
        failures: 0,
        instances: FxHashMap::default(),
        in_progress: Vec::new(),
        models: Vec::new(),
        used_imports: FxHashSet::default(),
        expansion: 0,
        index,
    };
    let program = checker.check_program();

    // The checker borrows `sources`, so it is taken apart before they move into the result.
    let Checker { mut diagnostics, index, .. } = checker;
    let levels = Levels::new(&modules, &mut diagnostics);
    (Checked { sources, roots, program, diagnostics, levels }, index)
}

/// The state of one check. Its methods are spread over this folder by topic.
struct Checker<'a> {
    sources: &'a Sources,
    modules: &'a [Module],
    /// Names that a line with a syntax error may have declared.
    skipped_words: FxHashSet<Arc<str>>,
    diagnostics: Vec<Diagnostic>,
    /// Grows with each error, and with each use of something that had one. An item is *sound* if
    /// checking it leaves this count as it was.
    failures: usize,
    /// Every instance whose check has started.
    instances: FxHashMap<Instance, Progress>,
    /// The chain of definitions being checked, outermost first.
    in_progress: Vec<Instance>,
    /// The sound machines and systems, once for each set of arguments.
    models: Vec<Model>,
    used_imports: FxHashSet<ImportId>,
    /// How many parts, connections, loop turns and rules of named flows have been made so far. A
    /// short spec can ask for very many, so they share one limit.
    expansion: usize,
    /// Kept only for an editor.
    index: Option<Index>,
}

impl<'a> Checker<'a> {
    fn report(&mut self, diagnostic: Diagnostic) {
        if diagnostic.is_error() {
            self.failures += 1;
        }
        self.diagnostics.push(diagnostic);
    }

    fn fail<T>(&mut self, diagnostic: Diagnostic) -> Option<T> {
        self.report(diagnostic);
        None
    }

    /// Fails without a message, because the cause has been reported already.
    fn fail_quietly<T>(&mut self) -> Option<T> {
        self.failures += 1;
        None
    }

    /// Fails because a limit is reached. Only the first limit is reported, since every caller up
    /// the chain would reach it again.
    fn fail_at_limit<T>(&mut self, error: Diagnostic) -> Option<T> {
        if self.diagnostics.iter().rev().any(|earlier| earlier.code == Code::Limit) {
            return self.fail_quietly();
        }
        self.fail(error)
    }

    fn text(&self, span: Span) -> &'a str {
        self.sources.text(span)
    }
}

/// Checks every item, and fails if any did. It does not stop at the first failure, so that each
/// item reports its own errors.
fn check_all<T, U>(
    items: impl IntoIterator<Item = T>,
    check: impl FnMut(T) -> Option<U>,
) -> Option<Vec<U>> {
    let results: Vec<Option<U>> = items.into_iter().map(check).collect();
    results.into_iter().collect()
}

/// Checks something that may be absent. `None` is a failure, and `Some(None)` says that it is absent.
fn check_optional<T, U>(item: Option<T>, check: impl FnOnce(T) -> Option<U>) -> Option<Option<U>> {
    match item {
        Some(item) => check(item).map(Some),
        None => Some(None),
    }
}
