//! The files of one request, which are all that its text can import or include.

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};
use std::io::{Cursor, Read};
use std::path::{Component, Path, PathBuf};

use base64::prelude::{BASE64_STANDARD, Engine};
use serde::Deserialize;

use crate::base::text::{grouped, normalized};
use crate::base::{Error, limits};
use crate::driver::store::Store;
use crate::driver::{FileLoader, files};
use crate::web::exercise::is_model;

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
}

#[derive(Default)]
pub(super) struct Uploads {
    files: BTreeMap<PathBuf, Vec<u8>>,
    read: RefCell<BTreeSet<PathBuf>>,
}

pub(super) type UploadLoader = FileLoader<Uploads>;

impl Uploads {
    pub(super) fn of_text(path: &Path, text: &str) -> Self {
        Self { files: [(path.to_owned(), text.into())].into(), ..Self::default() }
    }

    /// A `.zip` stands for the files in it.
    pub(super) fn new(files: Vec<File>) -> Result<Self, Error> {
        let mut uploads = Self::default();
        for file in files {
            match file.name.to_lowercase().ends_with(".zip") {
                true => uploads.unzip(&file)?,
                false => uploads.add(&file.name, file.bytes()?)?,
            }
        }
        Ok(uploads)
    }

    fn add(&mut self, name: &str, bytes: Vec<u8>) -> Result<(), Error> {
        if self.files.len() == limits::IMPORTED_FILES {
            let message = format!("there are over {} files", grouped(limits::IMPORTED_FILES));
            return Err(Error::new(message).help("send only the files of the model"));
        }
        match self.files.insert(self.identity(Path::new(&name.replace('\\', "/"))), bytes) {
            None => Ok(()),
            Some(_) => {
                Err(Error::new(format!("two files are called `{name}`"))
                    .help("send only one of them"))
            }
        }
    }

    fn unzip(&mut self, file: &File) -> Result<(), Error> {
        let damaged = |cause: &dyn std::fmt::Display| {
            Error::new(format!("`{}` cannot be unpacked: {cause}", file.name))
                .help("send the files themselves, or pack them again with no password")
        };
        let archive = zip::ZipArchive::new(Cursor::new(file.bytes()?));
        let mut archive = archive.map_err(|cause| damaged(&cause))?;
        for index in 0..archive.len() {
            let mut member = archive.by_index(index).map_err(|cause| damaged(&cause))?;
            let (name, mut bytes) =
                (String::from_utf8_lossy(member.name_raw()).into_owned(), vec![]);
            if member.is_file() {
                let mut bounded = member.by_ref().take(limits::SOURCE_BYTES as u64 + 1);
                bounded.read_to_end(&mut bytes).map_err(|cause| damaged(&cause))?;
                self.add(&name, bytes)?;
            }
        }
        Ok(())
    }
}

/// The files that hold a model and that no other imports or includes.
pub(super) fn main_files(loader: &UploadLoader) -> Result<Vec<PathBuf>, Error> {
    let paths = loader.store.files.keys();
    let models: Vec<PathBuf> = paths.filter(|path| is_model(path)).cloned().collect();
    let mut named = BTreeSet::new();
    for path in models.iter().filter(|_| models.len() > 1) {
        _ = crate::frontend::check::check(std::slice::from_ref(path), loader);
        named.extend(loader.store.read.take().into_iter().filter(|read| read != path));
    }
    let mut main: Vec<PathBuf> = models.iter().filter(|it| !named.contains(*it)).cloned().collect();
    // JSON may be any tool's settings, so it counts only where nothing else does.
    if main.iter().any(|path| !is_json(path)) {
        main.retain(|path| !is_json(path));
    }
    match (main.is_empty(), models.is_empty()) {
        (false, _) => Ok(main),
        (true, false) => Ok(models),
        (true, true) => Err(Error::new("none of the files is a model")
            .help(format!("send one that ends in {}", crate::web::exercise::model_endings()))),
    }
}

fn is_json(path: &Path) -> bool {
    path.extension().is_some_and(|it| it.eq_ignore_ascii_case("json"))
}

impl Store for Uploads {
    fn read(&self, path: &Path) -> Result<Vec<u8>, Error> {
        let identity = self.identity(path);
        let Some(bytes) = self.files.get(&identity) else {
            return Err(Error::new(format!("`{}` is not among the files sent", path.display()))
                .help("a model can name only `std` and files that are uploaded with it"));
        };
        self.read.borrow_mut().insert(identity);
        files::unpacked(path, bytes.clone())
    }

    fn list(&self, folder: &Path) -> Vec<String> {
        let folder = self.identity(folder);
        let below = self.files.range(folder.clone()..);
        let rests = below.map_while(|(path, _)| path.strip_prefix(&folder).ok());
        let names = rests.filter_map(|rest| Some(rest.iter().next()?.to_str()?.to_owned()));
        names.collect::<BTreeSet<_>>().into_iter().collect()
    }

    /// A path has no root here, and `..` leads no higher than the top.
    fn identity(&self, path: &Path) -> PathBuf {
        let mut plain = PathBuf::new();
        for step in path.components() {
            match step {
                Component::Normal(name) => plain.push(&*normalized(&name.to_string_lossy())),
                Component::ParentDir => _ = plain.pop(),
                _ => {}
            }
        }
        plain
    }
}
