//! The files that this process has generated, so that no `Build` replaces the code of another.

use std::collections::BTreeMap;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use super::Build;
use crate::analysis::suite::TestOptions;
use crate::base::{Error, Sources};

/// Only this process is remembered: what an earlier run of the script wrote is there to be replaced.
static WRITTEN: Mutex<BTreeMap<PathBuf, Request>> = Mutex::new(BTreeMap::new());

/// What a `Build` asked for.
struct Request {
    /// The spec as the script names it.
    shown: String,
    contents: Contents,
}

/// All that decides the generated code. The same call twice loses nothing, and is no error.
#[derive(PartialEq)]
struct Contents {
    spec: PathBuf,
    /// A script may write a spec, or a file that it imports, anew between two calls.
    text_hash: u64,
    items: Vec<String>,
    wants_tests: bool,
    wants_monitors: bool,
    options: TestOptions,
    silent: Vec<String>,
}

impl Request {
    fn of(build: &Build, sources: &Sources) -> Self {
        let mut hasher = DefaultHasher::new();
        for file in sources.files() {
            file.text.hash(&mut hasher);
        }

        let contents = Contents {
            spec: resolved(&build.selection.path),
            text_hash: hasher.finish(),
            items: build.selection.names.clone(),
            wants_tests: build.wants_tests,
            wants_monitors: build.wants_monitors,
            options: build.options.clone(),
            silent: build.silent.clone(),
        };
        Self { shown: build.selection.to_string(), contents }
    }
}

/// One spelling for all paths to a file or a folder, if it exists.
fn resolved(path: &Path) -> PathBuf {
    let path = if path.as_os_str().is_empty() { Path::new(".") } else { path };
    path.canonicalize().unwrap_or_else(|_| path.to_owned())
}

/// Calls `write` with the path of the file `name` in `folder`, unless another request has it.
pub(super) fn write_once(
    build: &Build,
    sources: &Sources,
    folder: &Path,
    name: &str,
    write: impl FnOnce(&Path) -> Result<(), Error>,
) -> Result<(), Error> {
    let request = Request::of(build, sources);
    let identity = resolved(folder).join(name);

    // The lock is held while writing, since a script may run its builds on several threads.
    let mut written = WRITTEN.lock().unwrap_or_else(PoisonError::into_inner);
    if let Some(first) = written.get(&identity)
        && first.contents != request.contents
    {
        return Err(clash(first, &request, name));
    }

    write(&folder.join(name))?;
    written.insert(identity, request);
    Ok(())
}

fn clash(first: &Request, second: &Request, name: &str) -> Error {
    let error = Error::new(format!(
        "two `Build` calls would write `{name}`: one for `{}`, and one for `{}`",
        first.shown, second.shown
    ));

    let rename = "give one of them a file of its own with `.module(\"other_name\")`";
    let is_same_spec = first.contents.spec == second.contents.spec
        && first.contents.text_hash == second.contents.text_hash;
    if is_same_spec {
        error.help(format!(
            "{rename}, or ask for everything in one call, as in `FILE#A,B` or `.tests().monitors()`"
        ))
    } else {
        error.help(rename)
    }
}
