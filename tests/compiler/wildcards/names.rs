//! Enough of Rust's name resolution to tell which enum a pattern names.

use std::cell::RefCell;
use std::collections::HashMap;

use syn::{Item, UseTree};

/// The segments of a path. A resolved one starts with `crate` and ends at the definition.
pub type Path = Vec<String>;

/// The names of a module, of a block, or of an enum's variants.
#[derive(Default)]
pub struct Scope {
    path: Path,
    defined: Vec<String>,
    imported: HashMap<String, Path>,
    globs: Vec<Path>,
}

impl Scope {
    pub fn new<'i>(path: &[String], items: impl IntoIterator<Item = &'i Item>) -> Self {
        let mut scope = Self { path: path.to_vec(), ..Self::default() };

        for item in items {
            match item {
                Item::Enum(item) => scope.defined.push(item.ident.to_string()),
                Item::Struct(item) => scope.defined.push(item.ident.to_string()),
                Item::Mod(item) => scope.defined.push(item.ident.to_string()),
                Item::Type(item) => scope.alias(&item.ident.to_string(), &item.ty),
                Item::Use(item) => scope.import(&[], &item.tree),
                _ => {}
            }
        }
        scope
    }

    pub fn alias(&mut self, name: &str, ty: &syn::Type) {
        match ty {
            syn::Type::Path(ty) => {
                self.imported.insert(name.to_owned(), segments(&ty.path));
            }
            _ => self.defined.push(name.to_owned()),
        }
    }

    fn import(&mut self, prefix: &[String], tree: &UseTree) {
        let extended = |name: &syn::Ident| {
            if name == "self" && !prefix.is_empty() {
                return prefix.to_vec();
            }
            child(prefix, name)
        };

        match tree {
            UseTree::Path(tree) => self.import(&extended(&tree.ident), &tree.tree),
            UseTree::Group(group) => {
                for tree in &group.items {
                    self.import(prefix, tree);
                }
            }
            UseTree::Glob(_) => self.globs.push(prefix.to_vec()),
            UseTree::Name(tree) => {
                let path = extended(&tree.ident);
                self.imported.insert(path[path.len() - 1].clone(), path);
            }
            UseTree::Rename(tree) => {
                self.imported.insert(tree.rename.to_string(), extended(&tree.ident));
            }
        }
    }
}

/// Every module and enum of a crate.
#[derive(Default)]
pub struct Names {
    scopes: HashMap<Path, Scope>,
    /// The lookups under way, since modules import each other in circles.
    pending: RefCell<Vec<(*const Scope, String)>>,
}

impl Names {
    pub fn add_module(&mut self, path: &[String], items: &[Item]) {
        self.scopes.insert(path.to_vec(), Scope::new(path, items));

        for item in items {
            match item {
                Item::Mod(syn::ItemMod { ident, content: Some((_, items)), .. }) => {
                    self.add_module(&child(path, ident), items);
                }
                Item::Enum(item) => {
                    let path = child(path, &item.ident);
                    let defined = item.variants.iter().map(|it| it.ident.to_string()).collect();
                    self.scopes.insert(path.clone(), Scope { path, defined, ..Scope::default() });
                }
                _ => {}
            }
        }
    }

    /// What `path` means inside `blocks`, the outermost first, of `module`.
    /// `None` if it is not of this crate.
    pub fn resolve(&self, module: &[String], blocks: &[Scope], path: &[String]) -> Option<Path> {
        let mut resolved = match path[0].as_str() {
            "crate" => vec!["crate".to_owned()],
            "self" => module.to_vec(),
            "super" => module[..module.len() - 1].to_vec(),
            name => self.look_up(module, blocks, name)?,
        };

        for name in &path[1..] {
            if name == "super" {
                resolved.pop();
            } else {
                resolved = self.look_up(&resolved, &[], name)?;
            }
        }
        Some(resolved)
    }

    fn look_up(&self, module: &[String], blocks: &[Scope], name: &str) -> Option<Path> {
        let scope = blocks.last().or_else(|| self.scopes.get(module))?;
        if scope.defined.iter().any(|defined| defined == name) {
            return Some(child(&scope.path, name));
        }

        let lookup = (std::ptr::from_ref(scope), name.to_owned());
        if !self.pending.borrow().contains(&lookup) {
            self.pending.borrow_mut().push(lookup);
            let found = match scope.imported.get(name) {
                Some(path) => self.resolve(module, blocks, path),
                None => scope.globs.iter().find_map(|glob| {
                    let source = self.resolve(module, blocks, glob)?;
                    self.look_up(&source, &[], name)
                }),
            };
            self.pending.borrow_mut().pop();

            // An import from another crate hides the outer scopes too.
            if found.is_some() || scope.imported.contains_key(name) {
                return found;
            }
        }

        let (_, outer) = blocks.split_last()?;
        self.look_up(module, outer, name)
    }
}

pub fn segments(path: &syn::Path) -> Path {
    path.segments.iter().map(|segment| segment.ident.to_string()).collect()
}

pub fn child(parent: &[String], name: impl ToString) -> Path {
    [parent, &[name.to_string()]].concat()
}
