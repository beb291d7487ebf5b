//! Finding the exercises in a folder, and reading the part of each that students see.

use std::io;
use std::path::{Path, PathBuf};

use base64::prelude::{BASE64_STANDARD, Engine};
use percent_encoding::percent_decode_str;

use super::{Reference, Reveal};
use crate::base::Error;
use crate::base::text::listed;
use crate::driver::files;
use crate::web::answer::{Listed, Task};
use crate::web::markdown;
use crate::web::model_files::is_hidden;

const TASK: &str = "task.md";
const START: &str = "start.assay";

/// The extension of each kind of image that a task may show, and its media type after `image/`.
const IMAGE_TYPES: [(&str, &str); 6] = [
    ("png", "png"),
    ("jpg", "jpeg"),
    ("jpeg", "jpeg"),
    ("gif", "gif"),
    ("webp", "webp"),
    ("svg", "svg+xml"),
];

/// What the server keeps of an exercise. It holds nothing that students may not see of the
/// reference.
pub(crate) struct Exercise {
    /// The name of its folder, which is also the last step of its URL.
    pub(in crate::web) name: String,
    pub(in crate::web) folder: PathBuf,
    pub(in crate::web) task: Task,
    summary: String,
}

impl Exercise {
    /// The exercises in the subfolders of `folder`, in the order of their names. A mistake in any
    /// of them is an error, so that the teacher meets it before a class does.
    pub(crate) fn all_in(folder: &Path, warn: fn(&str)) -> Result<Vec<Self>, Error> {
        let subfolders = visible_subfolders(folder)
            .map_err(|cause| Error::io("read the folder", folder, &cause))?;
        let (with_task, without_task): (Vec<_>, Vec<_>) =
            subfolders.into_iter().partition(|subfolder| subfolder.join(TASK).exists());
        if with_task.is_empty() {
            return Err(no_exercises_in(folder));
        }

        for skipped in without_task {
            warn(&format!("`{}` has no `{TASK}`, and is left out", skipped.display()));
        }
        with_task.into_iter().map(|subfolder| Self::load(subfolder, warn)).collect()
    }

    fn load(folder: PathBuf, warn: fn(&str)) -> Result<Self, Error> {
        let name = exercise_name(&folder)?;

        let reference = Reference::load(&folder)?;
        reference.require_comparable()?;
        for warning in reference.warnings().lines() {
            warn(warning);
        }

        let (text, _) = files::read_text(&folder.join(TASK))?;
        let task = Task {
            title: markdown::title(&text).unwrap_or_else(|| name.clone()),
            html: markdown::to_html(&text, |address| image_as_url(&folder, address).map(Some))?,
            start: starting_source(&folder)?,
            solution: (reference.reveal == Reveal::Reference).then(|| reference.source()),
        };
        let summary = markdown::first_paragraph(&text).unwrap_or_default();

        Ok(Self { name, folder, task, summary })
    }

    /// Its entry in the list of exercises.
    pub(in crate::web) fn listed(&self) -> Listed {
        Listed {
            name: self.name.clone(),
            title: self.task.title.clone(),
            summary: self.summary.clone(),
        }
    }
}

/// In order of name.
fn visible_subfolders(folder: &Path) -> io::Result<Vec<PathBuf>> {
    let mut subfolders = Vec::new();
    for entry in folder.read_dir()? {
        // Only the subfolder's own name counts, since `folder` itself may be hidden.
        let entry = entry?;
        if entry.path().is_dir() && !is_hidden(Path::new(&entry.file_name())) {
            subfolders.push(entry.path());
        }
    }
    subfolders.sort();
    Ok(subfolders)
}

fn no_exercises_in(folder: &Path) -> Error {
    let error = Error::new(format!("`{}` has no exercises", folder.display()));
    if folder.join(TASK).exists() {
        error.help("it is one exercise; name the folder that holds it")
    } else {
        error.help(format!("give each a subfolder, with `{TASK}` and `reference.assay`"))
    }
}

/// The whole path must be Unicode, and not only the name, because it reaches a worker in JSON.
fn exercise_name(folder: &Path) -> Result<String, Error> {
    let name = folder.file_name().and_then(|name| name.to_str());
    match name {
        Some(name) if folder.to_str().is_some() => Ok(name.to_owned()),
        _ => {
            let message = format!("the path `{}` is not Unicode", folder.display());
            Err(Error::new(message).help("rename it"))
        }
    }
}

/// The text that the student's editor starts with.
fn starting_source(folder: &Path) -> Result<String, Error> {
    let path = folder.join(START);
    if !path.exists() {
        return Ok(String::new());
    }

    let (text, _) = files::read_text(&path)?;
    Ok(text)
}

/// An image of a task as a `data:` URL, so that no route has to serve the folder's files.
fn image_as_url(folder: &Path, address: &str) -> Result<String, Error> {
    let path = folder.join(&*percent_decode_str(address).decode_utf8_lossy());
    let extension = path.extension().unwrap_or_default();

    if let Some((_, subtype)) =
        IMAGE_TYPES.iter().find(|(known, _)| extension.eq_ignore_ascii_case(known))
        && path.is_file()
    {
        let encoded = BASE64_STANDARD.encode(files::read_bytes(&path)?);
        return Ok(format!("data:image/{subtype};base64,{encoded}"));
    }

    let task = folder.join(TASK);
    let message = format!("`{}` shows `{address}`, which is no image file", task.display());
    let extensions = listed(IMAGE_TYPES.map(|(extension, _)| extension), "or");
    Err(Error::new(message).help(format!("put it beside the task, as {extensions}")))
}
