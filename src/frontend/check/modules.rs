//! Loading files, and following the imports between them.
//!
//! The imports are walked depth first. Each file is read and parsed once, however many paths lead
//! to it. An import of a file that is still being loaded closes a cycle, which is an error.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::errors::duplicate_name;
use super::library::{library_file, unknown_library};
use crate::base::{
    Code, Diagnostic, Error, FileId, IndexMap, Name, SourceFile, Sources, Span, limits,
};
use crate::frontend::syntax::{self, tree};
use crate::semantics::model;

/// The result of reading a file that is not Assay source, such as one in DOT.
pub(crate) struct Translation {
    /// `None` after an error.
    pub item: Option<model::Item>,
    pub findings: Vec<Diagnostic>,
}

/// The checker's only access to files.
pub(crate) trait Loader {
    fn read(&self, path: &Path) -> Result<SourceFile, Error>;

    /// Returns a key that is the same for every path that leads to one file.
    fn identity(&self, path: &Path) -> PathBuf;

    /// Turns a file in another format into an item. Returns `None` if the file is Assay source.
    fn translate(&self, id: FileId, file: &SourceFile) -> Option<Translation>;
}

/// A file that has been parsed, but not yet checked.
#[derive(Default)]
pub(super) struct Module {
    pub tree: tree::File,
    /// The position in `tree.items` of each item, by its name.
    pub definitions: IndexMap<Arc<str>, usize>,
    /// The item of a file that the loader translated straight to a model. Its `tree` is empty.
    pub foreign: Option<model::Item>,
    /// In source that was generated from another tool's file, the position of the item that stands
    /// for the whole model. That is the last one.
    pub main_item: Option<usize>,
    pub imports: Vec<Import>,
    /// Whether parsing or translating the file gave an error, so that parts of it may be missing.
    pub is_damaged: bool,
}

impl Module {
    /// Whether `import ... as name` makes `name` an item, and not a prefix.
    pub(super) fn is_one_model(&self) -> bool {
        self.foreign.is_some() || self.main_item.is_some()
    }

    /// Whether the file has an error and no item of it could be parsed.
    pub(super) fn is_unusable(&self) -> bool {
        self.is_damaged && self.tree.items.is_empty()
    }

    /// The names after `as` in the imports.
    pub(super) fn aliases(&self) -> impl Iterator<Item = &Name> {
        self.imports.iter().filter_map(|import| import.alias.as_ref())
    }
}

/// An `import` line that has been followed.
pub(super) struct Import {
    /// `None` if the import has an error.
    pub module: Option<usize>,
    pub alias: Option<Name>,
    pub span: Span,
}

/// The files that were asked for, and all that they import.
#[derive(Default)]
pub(super) struct Loaded {
    pub sources: Sources,
    pub roots: Vec<FileId>,
    /// One module for each file of `sources`, at the same position.
    pub modules: Vec<Module>,
    pub diagnostics: Vec<Diagnostic>,
}

pub(super) fn load(paths: &[PathBuf], loader: &dyn Loader) -> Result<Loaded, Error> {
    let mut walk =
        Walk { loader, loaded: Loaded::default(), known: FxHashMap::default(), chain: Vec::new() };
    for path in paths {
        let module = walk.visit(loader.identity(path), || loader.read(path))?;
        walk.loaded.roots.push(FileId::new(module));
    }
    Ok(walk.loaded)
}

/// The state of the depth-first walk over imports.
struct Walk<'a> {
    loader: &'a dyn Loader,
    loaded: Loaded,
    /// The module of each file that has been read, by the file's identity.
    known: FxHashMap<PathBuf, usize>,
    /// The imports that are being followed, outermost first.
    chain: Vec<OpenImport>,
}

/// An import that is being followed.
struct OpenImport {
    importer: usize,
    source_span: Span,
}

/// An `import` line, copied out of its tree so that more modules can be added meanwhile.
struct ImportLine {
    source: tree::ImportSource,
    source_span: Span,
    alias: Option<Name>,
    span: Span,
}

impl Walk<'_> {
    /// Loads a file and its imports, unless that has begun already, and returns its module.
    fn visit(
        &mut self,
        identity: PathBuf,
        read: impl FnOnce() -> Result<SourceFile, Error>,
    ) -> Result<usize, Error> {
        if let Some(&module) = self.known.get(&identity) {
            return Ok(module);
        }

        let file = self.loaded.sources.add(read()?);
        let module = self.parse(file);
        let lines = import_lines(&module.tree);

        // The file is known before its imports are followed, so the walk ends even on a cycle.
        self.known.insert(identity, file.index());
        self.loaded.modules.push(module);

        // The files that a translation was made from are among the sources too. They get empty
        // modules, so that the positions of modules and files stay the same.
        let file_count = self.loaded.sources.files().count();
        self.loaded.modules.resize_with(file_count, Module::default);

        for line in lines {
            self.follow(file, line);
        }
        Ok(file.index())
    }

    fn parse(&mut self, file: FileId) -> Module {
        let source = self.loaded.sources.file(file);
        let mut module = Module::default();

        let mut findings = match self.loader.translate(file, source) {
            Some(translation) => {
                module.foreign = translation.item;
                translation.findings
            }
            None => {
                let (tree, errors) = syntax::parse(file, &source.text);
                module.tree = tree;
                errors
            }
        };
        // Another tool's model arrives as generated Assay source, together with what its importer
        // found. If that is an error, the text is empty and there is no main item.
        if let Some(origin) = &source.origin {
            findings.extend(origin.findings.iter().cloned());
            module.main_item = module.tree.items.len().checked_sub(1);
        }
        module.is_damaged = findings.iter().any(Diagnostic::is_error);
        self.loaded.diagnostics.extend(findings);

        // This comes after `is_damaged` is set. A duplicate name is an error, but it does not mean
        // that a part of the file went unread.
        module.definitions = definitions_by_name(&module.tree, &mut self.loaded.diagnostics);
        module
    }

    /// Follows one import, and adds it to the importer's module even if it fails.
    fn follow(&mut self, importer: FileId, line: ImportLine) {
        let ImportLine { source, source_span, alias, span } = line;

        self.chain.push(OpenImport { importer: importer.index(), source_span });
        let outcome = self.load_import(importer, &source, source_span);
        self.chain.pop();

        let module = match outcome {
            Ok(module) => Some(module),
            Err(error) => {
                self.loaded.diagnostics.push(*error);
                None
            }
        };
        self.loaded.modules[importer.index()].imports.push(Import { module, alias, span });
    }

    fn load_import(
        &mut self,
        importer: FileId,
        source: &tree::ImportSource,
        span: Span,
    ) -> Result<usize, Box<Diagnostic>> {
        // The walk recurses once for each import, so the limit also bounds the depth of the stack.
        if self.chain.len() > limits::IMPORT_DEPTH {
            let message = format!("imports are nested more than {} deep", limits::IMPORT_DEPTH);
            let error = Diagnostic::new(Code::Limit, span, message);
            return Err(error.help("import the deeper files directly").into());
        }

        let loader = self.loader;
        let visited = match source {
            tree::ImportSource::File(relative) => {
                let importer_path = self.loaded.sources.file(importer).path.as_deref();
                let folder = importer_path.and_then(Path::parent).unwrap_or(Path::new(""));
                let path = folder.join(relative);
                self.visit(loader.identity(&path), || loader.read(&path))
            }
            tree::ImportSource::Library(names) => {
                let name = names.iter().map(Name::as_str).collect::<Vec<_>>().join(".");
                let Some(file) = library_file(&format!("<{name}>")) else {
                    return Err(unknown_library(&name, span).into());
                };
                self.visit(file.name.clone().into(), || Ok(file))
            }
        };
        let module = visited.map_err(|error| unreadable_import(error, span))?;

        // A module in the chain is still loading its imports, so to reach it again closes a cycle.
        // The chain includes this import, which also catches a file that imports itself.
        match self.chain.iter().position(|open| open.importer == module) {
            Some(start) => Err(self.import_cycle(&self.chain[start..], span).into()),
            None => Ok(module),
        }
    }

    /// The error for a `cycle` of imports, whose last one is at `span`.
    fn import_cycle(&self, cycle: &[OpenImport], span: Span) -> Diagnostic {
        let file_name =
            |open: &OpenImport| &self.loaded.sources.file(FileId::new(open.importer)).name;

        let message = format!("`{}` imports itself", file_name(&cycle[0]));
        let mut error = Diagnostic::new(Code::ImportCycle, span, message)
            .label("this import closes the cycle")
            .help("move what the files share into one that imports neither");
        for (open, next) in cycle.iter().zip(&cycle[1..]) {
            let message = format!("it goes through `{}`", file_name(next));
            error = error.related(open.source_span, message);
        }
        error
    }
}

fn import_lines(file: &tree::File) -> Vec<ImportLine> {
    let mut lines = Vec::new();
    for item in &file.items {
        if let tree::Item::Import { source, span, alias } = &item.kind {
            lines.push(ImportLine {
                source: source.clone(),
                source_span: *span,
                alias: alias.clone(),
                span: item.span,
            });
        }
    }
    lines
}

/// Maps the name of each item to its position. A name that is taken is reported and left out.
fn definitions_by_name(
    file: &tree::File,
    diagnostics: &mut Vec<Diagnostic>,
) -> IndexMap<Arc<str>, usize> {
    let mut definitions = IndexMap::default();
    let mut taken: FxHashMap<&str, &Name> = FxHashMap::default();

    for (position, item) in file.items.iter().enumerate() {
        // Items and the aliases of imports share one namespace.
        let name = match &item.kind {
            tree::Item::Define(name, _) | tree::Item::Import { alias: Some(name), .. } => name,
            tree::Item::Import { alias: None, .. } | tree::Item::Verify { .. } => continue,
        };
        if let Some(first) = taken.get(name.as_str()) {
            diagnostics.push(duplicate_name("item", name, first.span));
            continue;
        }

        taken.insert(name.as_str(), name);
        if let tree::Item::Define(..) = item.kind {
            definitions.insert(name.text.clone(), position);
        }
    }
    definitions
}

fn unreadable_import(error: Error, span: Span) -> Diagnostic {
    let (cause, remedy) = error.into_parts();
    let help =
        remedy.unwrap_or_else(|| "the path starts from the folder of the importing file".into());
    Diagnostic::new(Code::UnknownName, span, cause).label("imported here").help(help)
}
