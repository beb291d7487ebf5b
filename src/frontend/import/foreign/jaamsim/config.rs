//! Applies the records of a `.cfg` file, and of the files that it includes, to the model's objects.

use std::path::{Component, Path, PathBuf};

use super::objects::{self, Input, Object, Objects};
use super::records::{Clause, Token, clauses, records};
use crate::base::text::{grouped, listed_names};
use crate::base::{FileId, Span, limits};
use crate::frontend::import::foreign::context::Import;

/// The start of a path that leads into JaamSim's own resources.
const RESOURCES: &str = "<res>";

/// JaamSim's own library of units and graphics.
const LIBRARY: &str = "<res>/inputs/";

/// Returns every object that the files define or give an input. After an error, some are missing.
pub(super) fn read(import: &mut Import<'_>, file: FileId) -> Objects {
    let mut reader = Reader { import, objects: Objects::default(), inherited: 0 };
    reader.read_file(file, &[]);
    reader.objects
}

struct Reader<'r, 'i> {
    import: &'r mut Import<'i>,
    objects: Objects,
    /// The number of inputs that have been offered to clones. It can grow with the square of the
    /// file's size, so it is limited.
    inherited: usize,
}

/// These functions return `None` after an error that ends the reading of all files.
impl Reader<'_, '_> {
    /// Reads a file. `includers` are the files that led to it, outermost first.
    fn read_file(&mut self, file: FileId, includers: &[FileId]) -> Option<()> {
        for record in records(self.import, file)? {
            let (first, rest) = record.split_first()?;
            match (first.text.to_lowercase().as_str(), rest) {
                ("recordedits", []) => {}
                ("include", [name]) => self.include(name, file, includers)?,
                ("define", _) => {
                    for clause in clauses(self.import, first, rest)? {
                        for name in clause.words() {
                            self.define(&clause.keyword.text, name)?;
                        }
                    }
                }
                _ => {
                    for clause in clauses(self.import, first, rest)? {
                        self.set_input(first, &clause)?;
                    }
                }
            }
        }
        Some(())
    }

    /// Applies a record `Include name` that stands in `file`.
    fn include(&mut self, name: &Token, file: FileId, includers: &[FileId]) -> Option<()> {
        if name.text.replace('\\', "/").starts_with(LIBRARY) {
            return Some(());
        }
        if name.text.starts_with(RESOURCES) {
            let message = format!("`{}` is a file inside JaamSim", name.text);
            let help = "save a copy beside the model, and include that";
            self.import.refuse(name.span, message, help);
            return Some(());
        }

        let path = self.import.locate(file, &name.text);
        let chain = [includers, &[file]].concat();
        if let Some(message) = describe_cycle(self.import, &chain, &path) {
            // Whatever is defined twice so far may only have been read twice.
            self.import.findings.clear();
            self.import.malformed(name.span, message, "remove the line");
            return None;
        }

        let included = self.import.open(&path, name.span)?;
        self.read_file(included, &chain)
    }

    /// Defines an object. `class` is one of JaamSim's types, or an object to clone.
    fn define(&mut self, class: &str, name: &Token) -> Option<()> {
        if self.objects.contains_key(&name.text) {
            let message = format!("`{}` is defined twice, or after its first use", name.text);
            self.import.malformed(name.span, message, "define it once, at the top");
            return Some(());
        }

        if let Some(prototype) = self.objects.get_index_of(class)
            && self.objects[prototype].is_defined()
        {
            let copied = objects::add_clone(&mut self.objects, prototype, &name.text, name.span);
            return self.count_inherited(copied, name.span);
        }

        self.objects.insert(name.text.clone(), Object::new(class, name.span));
        Some(())
    }

    fn set_input(&mut self, name: &Token, clause: &Clause<'_>) -> Option<()> {
        // Built-in objects such as `Simulation` are given inputs without being defined.
        let entry = self.objects.entry(name.text.clone());
        let target = entry.index();
        entry.or_insert_with(|| Object::undefined(name.span));

        // Empty braces restore the default.
        let keyword = clause.keyword;
        let words = clause.words().map(|word| word.text.clone()).collect();
        let input = Input { words, span: keyword.span };
        let input = if input.words.is_empty() { None } else { Some(input) };

        // These are two names of one input, so the later replaces the earlier.
        let key = if keyword.text == "Resource" { "ResourceList" } else { &keyword.text };

        let clones = objects::set_input(&mut self.objects, target, key, input);
        self.count_inherited(clones, keyword.span)
    }

    fn count_inherited(&mut self, more: usize, span: Span) -> Option<()> {
        self.inherited += more;
        if self.inherited > limits::INHERITED_INPUTS {
            let limit = grouped(limits::INHERITED_INPUTS);
            let message = format!("clones inherit more than {limit} inputs");
            self.import.refuse(span, message, "split the model");
            return None;
        }
        Some(())
    }
}

/// Returns an error message if the last file of `chain` may not include `path`, and `None` if it
/// may. Each file of the chain includes the next.
fn describe_cycle(import: &Import<'_>, chain: &[FileId], path: &Path) -> Option<String> {
    let source = |file: &FileId| &import.files[file.index()];
    let wanted = Some(normalized(path));
    let is_wanted = |file: &FileId| source(file).path.as_deref().map(normalized) == wanted;

    if let Some(start) = chain.iter().position(is_wanted) {
        let others = &chain[start..chain.len() - 1];
        if others.is_empty() {
            return Some("this file includes itself".to_owned());
        }
        let names = listed_names(others.iter().map(|file| &source(file).name), "and");
        return Some(format!("this file includes itself, through {names}"));
    }

    // A link in the file system can hide a cycle from the comparison of paths.
    if chain.len() > limits::IMPORT_DEPTH {
        return Some(format!("files include each other more than {} deep", limits::IMPORT_DEPTH));
    }
    None
}

/// Resolves `.` and `..` in a path, without consulting the file system.
fn normalized(path: &Path) -> PathBuf {
    let mut normalized = PathBuf::new();
    for step in path.components() {
        match step {
            Component::CurDir => {}
            Component::ParentDir if normalized.file_name().is_some() => {
                normalized.pop();
            }
            _ => normalized.push(step),
        }
    }
    normalized
}
