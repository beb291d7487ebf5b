//! The files of one request, which are all that its text can import or include.

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Display;
use std::io::{Cursor, Read};
use std::path::{Component, Path, PathBuf};

use base64::prelude::{BASE64_STANDARD, Engine};
use serde::Deserialize;

use crate::base::text::{grouped, normalized};
use crate::base::{Error, limits};
use crate::driver::files;
use crate::driver::loader::FileLoader;
use crate::driver::store::Store;
use crate::frontend::check;
use crate::web::model_files::{is_model, model_endings};

/// A file as a request carries it.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct File {
    pub name: String,
    base64: String,
}

impl File {
    pub(super) fn bytes(&self) -> Result<Vec<u8>, Error> {
        BASE64_STANDARD.decode(&self.base64).map_err(|cause| {
            Error::new(format!("`{}` is not in Base64: {cause}", self.name))
                .help("use the standard alphabet, with padding and on one line")
        })
    }

    fn is_zip(&self) -> bool {
        self.name.to_lowercase().ends_with(".zip")
    }

    fn cannot_unpack(&self, cause: impl Display) -> Error {
        Error::new(format!("`{}` cannot be unpacked: {cause}", self.name))
            .help("send the files themselves, or pack them again with no password")
    }
}

/// A tree of files in memory, which takes the place of the disk.
#[derive(Default)]
pub(super) struct Uploads {
    /// The contents of each file, by its identity.
    files: BTreeMap<PathBuf, Vec<u8>>,
    /// The files that have been read since this was last emptied.
    read_log: RefCell<BTreeSet<PathBuf>>,
}

pub(super) type UploadLoader = FileLoader<Uploads>;

impl Uploads {
    pub(super) fn of_text(path: &Path, text: &str) -> Self {
        let files = BTreeMap::from([(path.to_owned(), text.into())]);
        Self { files, ..Self::default() }
    }

    /// A `.zip` stands for the files in it.
    pub(super) fn new(files: Vec<File>) -> Result<Self, Error> {
        let mut uploads = Self::default();
        for file in files {
            if file.is_zip() {
                uploads.add_archive(&file)?;
            } else {
                uploads.add(&file.name, file.bytes()?)?;
            }
        }
        Ok(uploads)
    }

    fn add(&mut self, name: &str, bytes: Vec<u8>) -> Result<(), Error> {
        if self.files.len() == limits::IMPORTED_FILES {
            let message = format!("there are over {} files", grouped(limits::IMPORTED_FILES));
            return Err(Error::new(message).help("send only the files of the model"));
        }

        // A name from Windows may have backslashes between its folders.
        let identity = self.identity(Path::new(&name.replace('\\', "/")));
        if self.files.contains_key(&identity) {
            let message = format!("two files are called `{name}`");
            return Err(Error::new(message).help("send only one of them"));
        }

        self.files.insert(identity, bytes);
        Ok(())
    }

    fn add_archive(&mut self, file: &File) -> Result<(), Error> {
        let packed = Cursor::new(file.bytes()?);
        let mut archive =
            zip::ZipArchive::new(packed).map_err(|cause| file.cannot_unpack(cause))?;

        for index in 0..archive.len() {
            let mut member = archive.by_index(index).map_err(|cause| file.cannot_unpack(cause))?;
            if !member.is_file() {
                continue;
            }

            // A small archive can unpack to any size. One byte over the limit is enough for the
            // file to be refused if it is ever read.
            let mut bytes = Vec::new();
            let mut bounded = member.by_ref().take(limits::SOURCE_BYTES as u64 + 1);
            bounded.read_to_end(&mut bytes).map_err(|cause| file.cannot_unpack(cause))?;

            self.add(&String::from_utf8_lossy(member.name_raw()), bytes)?;
        }
        Ok(())
    }
}

/// The files that hold a model and that no other file imports or includes.
pub(super) fn main_files(loader: &UploadLoader) -> Result<Vec<PathBuf>, Error> {
    let paths = loader.store.files.keys();
    let models: Vec<PathBuf> = paths.filter(|path| is_model(path)).cloned().collect();
    if models.is_empty() {
        let help = format!("send one that ends in {}", model_endings());
        return Err(Error::new("none of the files is a model").help(help));
    }
    if models.len() == 1 {
        return Ok(models);
    }

    let dependencies = dependencies_of(&models, loader);
    let mut main: Vec<PathBuf> =
        models.iter().filter(|path| !dependencies.contains(*path)).cloned().collect();

    // JSON may be any tool's settings, so it counts only where nothing else does.
    if main.iter().any(|path| !is_json(path)) {
        main.retain(|path| !is_json(path));
    }

    // Files that import each other in a circle leave none, and then any may be meant.
    Ok(if main.is_empty() { models } else { main })
}

/// The files that one of `models` needs besides itself. Each format names other files in its own
/// way, so this checks each model and sees what is read.
fn dependencies_of(models: &[PathBuf], loader: &UploadLoader) -> BTreeSet<PathBuf> {
    let mut dependencies = BTreeSet::new();
    for model in models {
        _ = check::check(std::slice::from_ref(model), loader);
        let mut read = loader.store.read_log.take();
        read.remove(model);
        dependencies.extend(read);
    }
    dependencies
}

fn is_json(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("json"))
}

impl Store for Uploads {
    fn read(&self, path: &Path) -> Result<Vec<u8>, Error> {
        let identity = self.identity(path);
        let Some(bytes) = self.files.get(&identity) else {
            return Err(Error::new(format!("`{}` is not among the files sent", path.display()))
                .help("a model can name only `std` and files that are uploaded with it"));
        };

        self.read_log.borrow_mut().insert(identity);
        files::unpacked(path, bytes.clone())
    }

    fn list(&self, folder: &Path) -> Vec<String> {
        let folder = self.identity(folder);

        // Paths are ordered step by step, so all those below a folder come right after it.
        let mut names = BTreeSet::new();
        for (path, _) in self.files.range(folder.clone()..) {
            let Ok(below) = path.strip_prefix(&folder) else { break };
            if let Some(name) = below.iter().next().and_then(|step| step.to_str()) {
                names.insert(name.to_owned());
            }
        }
        names.into_iter().collect()
    }

    /// A path has no root here, and `..` leads no higher than the top.
    fn identity(&self, path: &Path) -> PathBuf {
        let mut plain = PathBuf::new();
        for step in path.components() {
            match step {
                // Systems differ in how they compose the accented letters of a name.
                Component::Normal(name) => plain.push(&*normalized(&name.to_string_lossy())),
                Component::ParentDir => {
                    plain.pop();
                }
                Component::Prefix(_) | Component::RootDir | Component::CurDir => {}
            }
        }
        plain
    }
}
