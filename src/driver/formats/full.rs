//! Giving the importers their files.

use std::path::Path;

use super::store::Store;
use crate::base::{Error, SourceFile};
use crate::frontend::import::Tool;

#[cfg(feature = "cli")]
pub(super) fn read(tool: Tool, path: &Path, store: &dyn Store) -> Result<SourceFile, Error> {
    use crate::frontend::import::foreign::{Companions, import};

    struct Stored<'s>(&'s dyn Store);

    impl Companions for Stored<'_> {
        fn read(&self, path: &Path) -> Result<Vec<u8>, Error> {
            // A model must not make its reader wait on a pipe or a terminal.
            if self.0.is_special(path) {
                return Err(Error::new(format!("`{}` is not a plain file", path.display())));
            }
            self.0.read(path)
        }

        fn list(&self, folder: &Path) -> Vec<String> {
            self.0.list(folder)
        }
    }

    import(tool, path, &store.read(path)?, &Stored(store))
}

#[cfg(not(feature = "cli"))]
pub(super) fn read(tool: Tool, path: &Path, _: &dyn Store) -> Result<SourceFile, Error> {
    let (name, path) = (tool.name(), path.display());
    Err(Error::new(format!("reading the {name} model `{path}` takes Assay's default features"))
        .help("turn them on, or write the model as source with `assay import`"))
}
