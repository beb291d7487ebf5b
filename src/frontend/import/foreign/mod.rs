//! Translates the models of other simulation tools into Assay source.
//!
//! An importer opens nothing itself: it is given bytes, and asks [`Companions`] for further files.
//! It accepts only what it knows, so an unknown setting is an error and not a silent change of
//! behaviour.
//!
//! `anylogic`, `simio` and `jaamsim` each fill a `chart`, which is simplified and written as a
//! `process`. They parse a setting as a `formula`, and evaluate it in the tool's `dialect` to an
//! `amount`. `cdpp` writes machines and systems directly. All four keep their files and diagnostics
//! in one `context`, and return a `listing`.

mod amount;
mod anylogic;
mod cdpp;
mod chart;
mod context;
mod dialect;
mod duration;
mod formula;
mod jaamsim;
mod listing;
mod names;
mod report;
mod simio;
mod xml;

use std::path::Path;

use self::context::Import;
use super::Tool;
use crate::base::{Error, SourceFile};

/// Gives access to the files that a model refers to. A path is built on that of the model, so it
/// may be relative if that one is.
pub(crate) trait Companions {
    fn read(&self, path: &Path) -> Result<Vec<u8>, Error>;

    /// Lists the names in a folder, in any order. A missing folder counts as empty.
    fn list(&self, folder: &Path) -> Vec<String>;
}

/// Translates the model in `bytes` into source, whose last item is the whole model.
///
/// The errors and warnings are in the [`Origin`](crate::base::Origin) of the result. An `Err` means
/// that the file itself could not be unpacked or decoded, or is too large.
pub(crate) fn import(
    tool: Tool,
    path: &Path,
    bytes: &[u8],
    companions: &dyn Companions,
) -> Result<SourceFile, Error> {
    let mut import = Import::new(tool, path, companions);

    let read_text = match tool {
        Tool::AnyLogic => anylogic::read,
        Tool::JaamSim => jaamsim::read,
        Tool::CdppAtomic => cdpp::read_atomic,
        Tool::CdppCoupled => cdpp::read_coupled,
        // A project may be a zip archive, so its bytes cannot be decoded as text yet.
        Tool::Simio => {
            let listing = simio::read(&mut import, bytes)?;
            return Ok(import.finish(listing));
        }
    };

    let file = import.add_file(path, bytes)?;
    let listing = read_text(&mut import, file);
    Ok(import.finish(listing))
}

impl Tool {
    /// The extensions of all files that can be read as a model, whether imported or not.
    pub(crate) fn model_extensions() -> impl Iterator<Item = &'static str> {
        let imported = Self::EXTENSIONS.map(|(extension, _)| extension);
        ["assay", "dot", "gv", "json"].into_iter().chain(imported)
    }
}
