//! Finding the specs that a command's arguments name.

use std::path::{Path, PathBuf};

use crate::base::Error;
use crate::driver::files::specs_below;

/// The files that `paths` name. A folder stands for its `.assay` files, and `file` turns any other
/// argument into the path of a file.
pub(crate) fn among(paths: &[PathBuf], file: fn(&Path) -> PathBuf) -> Result<Vec<PathBuf>, Error> {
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
    let mut specs = Vec::new();
    for path in specs_below(folder) {
        let path = path.map_err(|cause| {
            Error::new(format!("cannot search `{}`: {cause}", folder.display()))
        })?;

        // Messages are to say `door.assay`, and not `./door.assay`.
        specs.push(path.strip_prefix(".").unwrap_or(&path).to_owned());
    }
    Ok(specs)
}
