//! An exercise: a folder with a task and a reference model.

mod feedback;
mod reference;

use std::path::{Path, PathBuf};

use base64::prelude::{BASE64_STANDARD, Engine};
use percent_encoding::percent_decode_str;

pub(super) use self::feedback::Feedback;
pub(super) use self::reference::{Compared, Reference, Reveal};
use super::answer::{Listed, Task};
use super::markdown;
use crate::base::Error;
use crate::base::text::listed;
use crate::driver::files;
use crate::frontend::import::Tool;

const TASK: &str = "task.md";
const START: &str = "start.assay";
const IMAGES: [(&str, &str); 6] = [
    ("png", "png"),
    ("jpg", "jpeg"),
    ("jpeg", "jpeg"),
    ("gif", "gif"),
    ("webp", "webp"),
    ("svg", "svg+xml"),
];

/// It holds nothing of the reference that students may not see.
pub(crate) struct Exercise {
    pub(super) name: String,
    pub(super) folder: PathBuf,
    pub(super) task: Task,
    summary: String,
}

impl Exercise {
    /// In the order of their names. A fault in any is an error, so that no class meets it.
    pub(crate) fn all_in(folder: &Path, warn: fn(&str)) -> Result<Vec<Self>, Error> {
        let entries = folder.read_dir().and_then(Iterator::collect::<Result<Vec<_>, _>>);
        let entries = entries.map_err(|cause| Error::io("read the folder", folder, &cause))?;
        let mut folders: Vec<PathBuf> = entries.iter().map(|entry| entry.path()).collect();
        folders
            .retain(|path| path.is_dir() && !is_hidden(path.strip_prefix(folder).unwrap_or(path)));
        folders.sort();
        let (folders, others): (Vec<_>, Vec<_>) =
            folders.into_iter().partition(|path| path.join(TASK).exists());
        if folders.is_empty() {
            let help = match folder.join(TASK).exists() {
                true => "it is one exercise; name the folder that holds it".to_owned(),
                false => format!("give each a subfolder, with `{TASK}` and `reference.assay`"),
            };
            return Err(Error::new(format!("`{}` has no exercises", folder.display())).help(help));
        }
        for other in others {
            warn(&format!("`{}` has no `{TASK}`, and is left out", other.display()));
        }
        folders.into_iter().map(|folder| Self::load(folder, warn)).collect()
    }

    fn load(folder: PathBuf, warn: fn(&str)) -> Result<Self, Error> {
        let name = folder.file_name().and_then(|name| name.to_str()).map(str::to_owned);
        let name = name.filter(|_| folder.to_str().is_some()).ok_or_else(|| {
            Error::new(format!("the path `{}` is not Unicode", folder.display())).help("rename it")
        })?;
        let reference = Reference::load(&folder)?;
        reference.prove_sound()?;
        reference.warnings().lines().for_each(warn);
        let (text, _) = files::read_text(&folder.join(TASK))?;
        let start = Some(folder.join(START)).filter(|path| path.exists());
        let task = Task {
            title: markdown::title(&text).unwrap_or_else(|| name.clone()),
            html: markdown::to_html(&text, |address| image(&folder, address).map(Some))?,
            start: start
                .map(|path| files::read_text(&path))
                .transpose()?
                .unzip()
                .0
                .unwrap_or_default(),
            solution: (reference.reveal == Reveal::Reference).then(|| reference.source()),
        };
        let summary = markdown::first_paragraph(&text).unwrap_or_default();
        Ok(Self { name, folder, task, summary })
    }

    pub(super) fn listed(&self) -> Listed {
        let (name, title) = (self.name.clone(), self.task.title.clone());
        Listed { name, title, summary: self.summary.clone() }
    }
}

/// The image as an address that holds it, so that no route has to serve the folder's files.
fn image(folder: &Path, address: &str) -> Result<String, Error> {
    let path = folder.join(&*percent_decode_str(address).decode_utf8_lossy());
    let extension = path.extension().unwrap_or_default();
    let media = IMAGES.iter().find(|(known, _)| extension.eq_ignore_ascii_case(known));
    let Some((_, media)) = media.filter(|_| path.is_file()) else {
        let (task, endings) = (folder.join(TASK), listed(IMAGES.map(|it| it.0), "or"));
        let message = format!("`{}` shows `{address}`, which is no image file", task.display());
        return Err(Error::new(message).help(format!("put it beside the task, as {endings}")));
    };
    Ok(format!("data:image/{media};base64,{}", BASE64_STANDARD.encode(files::read_bytes(&path)?)))
}

/// Systems and archivers leave such files beside a user's own.
fn is_hidden(path: &Path) -> bool {
    path.iter().any(|step| step.as_encoded_bytes().starts_with(b".") || step == "__MACOSX")
}

/// Whether its name says that Assay reads it.
pub(super) fn is_model(path: &Path) -> bool {
    let name = path.to_string_lossy().to_lowercase();
    let extension = name.trim_end_matches(".gz").rsplit_once('.').unwrap_or_default().1;
    !is_hidden(path) && Tool::model_extensions().any(|known| known == extension)
}

pub(super) fn model_endings() -> String {
    let all = Tool::model_extensions();
    all.map(|extension| format!("`.{extension}`")).collect::<Vec<_>>().join(", ")
}
