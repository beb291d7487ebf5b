//! Finding the specs that a command's arguments name.

use std::path::{Path, PathBuf};

use crate::base::Error;
use crate::driver::files::specs_below;

/// Each folder gives its `.assay` files, and any other argument the one that `file` makes of it.
pub(super) fn among(paths: &[PathBuf], file: fn(&Path) -> PathBuf) -> Result<Vec<PathBuf>, Error> {
    let mut files = Vec::new();
    for path in paths {
        if !path.is_dir() {
            files.push(file(path));
            continue;
        }
        let found = specs_in(path)?;
        if found.is_empty() {
            return Err(Error::new(format!("there is no `.assay` file in `{}`", path.display()))
                .help("name a spec, or a folder that has some"));
        }
        files.extend(found);
    }
    Ok(files)
}

fn specs_in(folder: &Path) -> Result<Vec<PathBuf>, Error> {
    let shortened = |path: PathBuf| path.strip_prefix(".").map_or(path.clone(), Path::to_owned);
    let specs: Result<_, _> = specs_below(folder).map(|path| path.map(shortened)).collect();
    specs.map_err(|cause| Error::new(format!("cannot search `{}`: {cause}", folder.display())))
}
