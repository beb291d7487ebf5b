//! What only an editor needs from the checker: a check that keeps an [`Index`], and the files of
//! the standard library.

use std::path::PathBuf;

use super::index::{Index, outline};
pub(crate) use super::library::{LIBRARY, library_file};
use super::{Checked, Loader, check_loaded, modules};
use crate::base::Error;

/// Checks files as [`check`](super::check) does, and also notes what each name stands for.
pub(crate) fn check_and_index(
    paths: &[PathBuf],
    loader: &dyn Loader,
) -> Result<(Checked, Index), Error> {
    let loaded = modules::load(paths, loader)?;
    let declarations = outline::index_declarations(&loaded);

    let (checked, index) = check_loaded(loaded, Some(declarations));
    let index = index.map(Index::finished).unwrap_or_default();
    Ok((checked, index))
}
