//! Files, and the imports between them.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::names::{duplicate, with_guess};
use crate::base::text::listed_names;
use crate::base::{
    Code, Diagnostic, Encoding, Error, FileId, IndexMap, Name, SourceFile, Sources, Span, limits,
};
use crate::frontend::syntax;
use crate::frontend::syntax::tree;
use crate::semantics::model;

pub(crate) const LIBRARY: [(&str, &str); 1] =
    [("std.devs", include_str!("../../../stdlib/devs.assay"))];

/// A file of the standard library by its label, such as `<std.devs>`, which is its identity too.
pub(crate) fn library_file(label: &str) -> Option<SourceFile> {
    let name = label.strip_prefix('<')?.strip_suffix('>')?;
    let (_, text) = LIBRARY.iter().find(|(known, _)| *known == name)?;
    Some(SourceFile::new(label.into(), None, (*text).into(), Encoding::UTF_8))
}

/// What a file of another tool's format holds.
pub(crate) struct Translation {
    /// `None` after an error.
    pub item: Option<model::Item>,
    pub findings: Vec<Diagnostic>,
}

/// The checker's only way to the outside.
pub(crate) trait Loader {
    fn read(&self, path: &Path) -> Result<SourceFile, Error>;

    /// The same for every path that leads to one file.
    fn identity(&self, path: &Path) -> PathBuf;

    /// `None` if the file is Assay source.
    fn translate(&self, id: FileId, file: &SourceFile) -> Option<Translation>;
}

#[derive(Default)]
pub(super) struct Module {
    pub tree: tree::File,
    /// Positions in `tree.items`.
    pub definitions: IndexMap<Arc<str>, usize>,
    /// The item of a file in another format.
    pub foreign: Option<model::Item>,
    /// In a translated file, the position of the item that stands for the whole model.
    pub whole: Option<usize>,
    pub imports: Vec<Import>,
    /// A line was skipped, or a foreign file was refused.
    pub is_damaged: bool,
}

impl Module {
    /// Whether `import ... as name` names an item, and not a prefix.
    pub(super) fn is_one_model(&self) -> bool {
        self.foreign.is_some() || self.whole.is_some()
    }
}

pub(super) struct Import {
    /// `None` if it could not be read.
    pub module: Option<usize>,
    pub alias: Option<Name>,
    pub span: Span,
}

#[derive(Default)]
pub(super) struct Loaded {
    pub sources: Sources,
    pub roots: Vec<FileId>,
    /// A module's position is its file's.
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

struct Walk<'a> {
    loader: &'a dyn Loader,
    loaded: Loaded,
    known: FxHashMap<PathBuf, usize>,
    /// The modules being loaded, each with the import that it is following.
    chain: Vec<(usize, Span)>,
}

impl Walk<'_> {
    fn visit(
        &mut self,
        identity: PathBuf,
        read: impl FnOnce() -> Result<SourceFile, Error>,
    ) -> Result<usize, Error> {
        if let Some(&module) = self.known.get(&identity) {
            return Ok(module);
        }
        let file = self.loaded.sources.add(read()?);
        let (index, module) = (file.index(), self.parse(file));
        self.known.insert(identity, index);
        let wanted: Vec<_> = (module.tree.items.iter())
            .filter_map(|item| match &item.kind {
                tree::Item::Import { source, span, alias } => {
                    Some((source.clone(), *span, alias.clone(), item.span))
                }
                _ => None,
            })
            .collect();
        self.loaded.modules.push(module);
        // The files that a translation was made from have no items of their own.
        self.loaded.modules.resize_with(self.loaded.sources.files().count(), Module::default);
        for (source, source_span, alias, span) in wanted {
            self.chain.push((index, source_span));
            let module = self
                .import(file, &source, source_span)
                .map_err(|error| self.loaded.diagnostics.push(*error));
            self.chain.pop();
            self.loaded.modules[index].imports.push(Import { module: module.ok(), alias, span });
        }
        Ok(index)
    }

    fn parse(&mut self, file: FileId) -> Module {
        let source = self.loaded.sources.file(file);
        let (tree, foreign, errors) = match self.loader.translate(file, source) {
            Some(Translation { item, findings }) => (tree::File::default(), item, findings),
            None => {
                let (tree, errors) = syntax::parse(file, &source.text);
                (tree, None, errors)
            }
        };
        let findings = source.origin.iter().flat_map(|origin| &origin.findings);
        let is_damaged =
            errors.iter().any(Diagnostic::is_error) || findings.clone().any(Diagnostic::is_error);
        self.loaded.diagnostics.extend(errors.into_iter().chain(findings.cloned()));
        let whole = source.origin.as_ref().and(tree.items.len().checked_sub(1));
        let mut definitions = IndexMap::default();
        let mut names: FxHashMap<&str, &Name> = FxHashMap::default();
        for (position, item) in tree.items.iter().enumerate() {
            let (tree::Item::Define(name, _) | tree::Item::Import { alias: Some(name), .. }) =
                &item.kind
            else {
                continue;
            };
            if let Some(first) = names.get(name.as_str()) {
                self.loaded.diagnostics.push(duplicate("item", name, first.span));
                continue;
            }
            names.insert(name.as_str(), name);
            if let tree::Item::Define(..) = item.kind {
                definitions.insert(name.text.clone(), position);
            }
        }
        Module { tree, definitions, foreign, whole, imports: Vec::new(), is_damaged }
    }

    fn import(
        &mut self,
        from: FileId,
        source: &tree::ImportSource,
        span: Span,
    ) -> Result<usize, Box<Diagnostic>> {
        if self.chain.len() > limits::IMPORT_DEPTH {
            let message = format!("imports are nested more than {} deep", limits::IMPORT_DEPTH);
            return Err(Diagnostic::new(Code::Limit, span, message)
                .help("import the deeper files directly")
                .into());
        }
        let loader = self.loader;
        let module = match source {
            tree::ImportSource::File(relative) => {
                let importer = self.loaded.sources.file(from).path.as_deref();
                let path = importer.and_then(Path::parent).unwrap_or(Path::new("")).join(relative);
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
        let module = module.map_err(|error| {
            let (cause, remedy) = error.into_parts();
            let help = remedy
                .unwrap_or_else(|| "the path starts from the folder of the importing file".into());
            Diagnostic::new(Code::UnknownName, span, cause).label("imported here").help(help)
        })?;
        match self.chain.iter().position(|&(open, _)| open == module) {
            Some(start) => Err(self.cycle(start, span).into()),
            None => Ok(module),
        }
    }

    fn cycle(&self, start: usize, span: Span) -> Diagnostic {
        let name = |module: usize| &self.loaded.sources.file(FileId::new(module)).name;
        let links = &self.chain[start..];
        let error = Diagnostic::new(
            Code::ImportCycle,
            span,
            format!("`{}` imports itself", name(links[0].0)),
        )
        .label("this import closes the cycle")
        .help("move what the files share into one that imports neither");
        links.windows(2).fold(error, |error, pair| {
            error.related(pair[0].1, format!("it goes through `{}`", name(pair[1].0)))
        })
    }
}

fn unknown_library(name: &str, span: Span) -> Diagnostic {
    let known = LIBRARY.map(|(name, _)| name);
    let error = Diagnostic::new(Code::UnknownName, span, format!("there is no library `{name}`"))
        .note(format!("the standard library has {}", listed_names(known, "and")));
    let error = with_guess(error, name, span, known, |guess| guess.to_owned());
    if error.help.is_some() {
        return error;
    }
    let file = format!("\"{}.assay\"", name.trim_end_matches(".assay"));
    error.suggest(format!("a file's name takes quotes: `import {file}`"), span, file)
}
