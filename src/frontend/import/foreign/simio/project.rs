//! The files of a project: members of a zip, or a folder beside a `.simproj`.

use std::io::{Cursor, Read};

use rustc_hash::FxHashSet;
use zip::ZipArchive;

use crate::base::{Error, FileId, limits};
use crate::frontend::import::foreign::Import;
use crate::frontend::import::foreign::xml::Element;

const ROOT: &str = "Project.xml";

pub(super) struct Project<'b> {
    archive: Option<ZipArchive<Cursor<&'b [u8]>>>,
    /// A file that is named a second time would be a loop, or a way to multiply the model.
    opened: FxHashSet<String>,
    pub root: FileId,
}

impl<'b> Project<'b> {
    pub(super) fn open(import: &mut Import<'_>, bytes: &'b [u8]) -> Result<Self, Error> {
        let (path, opened) = (import.path, FxHashSet::default());
        if !bytes.starts_with(b"PK") {
            require_readable(&path.display().to_string(), bytes)?;
            return Ok(Self { archive: None, opened, root: import.add(path, bytes)? });
        }
        let mut archive = ZipArchive::new(Cursor::new(bytes)).map_err(|cause| {
            Error::new(format!("`{}` is a damaged zip archive: {cause}", path.display()))
                .help("fetch it again, or save it again from Simio")
        })?;
        let root = member(import, &mut archive, ROOT)?;
        Ok(Self { archive: Some(archive), opened, root })
    }

    /// Replaces each `FileRef` to a part of a model with what that file holds. Graphics and results
    /// are never opened.
    pub(super) fn splice(
        &mut self,
        import: &mut Import<'_>,
        element: &mut Element,
        depth: usize,
    ) -> Option<()> {
        if ["Graphics", "External", "Symbols", "Tables", "Dashboard"]
            .contains(&element.name.as_str())
        {
            return Some(());
        }
        if depth > limits::XML_DEPTH {
            return import.malformed(
                element.span,
                "the files are nested too deeply",
                "save the project again",
            );
        }
        let mut pending = std::mem::take(&mut element.children);
        pending.reverse();
        while let Some(mut child) = pending.pop() {
            let name = child.attribute("Name").unwrap_or("").replace('\\', "/");
            if child.name != "FileRef" || !name.starts_with("Models/") || !name.ends_with(".xml") {
                self.splice(import, &mut child, depth + 1)?;
                element.children.push(child);
                continue;
            }
            if name.contains("/../") || !self.opened.insert(name.to_lowercase()) {
                let message = format!("`{name}` is named twice, or lies outside the project");
                return import.malformed(child.span, message, "save the project again");
            }
            let file = match &mut self.archive {
                Some(archive) => {
                    let file = member(import, archive, &name);
                    import.opened(file, child.span)
                }
                None => {
                    let stem = import.path.file_stem().unwrap_or_default().to_string_lossy();
                    import.open(
                        &import.locate(self.root, &format!("{stem}.Files/{name}")),
                        child.span,
                    )
                }
            };
            pending.extend(import.xml(file?)?.children.into_iter().rev());
        }
        Some(())
    }
}

fn member(
    import: &mut Import<'_>,
    archive: &mut ZipArchive<Cursor<&[u8]>>,
    name: &str,
) -> Result<FileId, Error> {
    let path = import.path;
    let damaged = |cause: &dyn std::fmt::Display| {
        Error::new(format!("`{name}` cannot be unpacked from `{}`: {cause}", path.display()))
            .help("a `.spfx` file is a project as Simio saves it; save it again")
    };
    let index =
        archive.index_for_name(name).or_else(|| archive.index_for_name(&name.replace('/', "\\")));
    let index = index.ok_or_else(|| damaged(&"the archive has no such file"))?;
    let packed = archive.by_index(index).map_err(|cause| damaged(&cause))?;
    // One byte past the limit is enough for `add_named` to refuse it.
    let (room, mut bytes) = (limits::SOURCE_BYTES.saturating_sub(import.bytes) + 1, Vec::new());
    packed.take(room as u64).read_to_end(&mut bytes).map_err(|cause| damaged(&cause))?;
    if name == ROOT {
        require_readable(&path.display().to_string(), &bytes)?;
    }
    import.add_named(format!("{}/{name}", path.display()), path, &bytes)
}

/// Encrypted bytes do not start as XML does, and use most values that text never has.
fn require_readable(name: &str, bytes: &[u8]) -> Result<(), Error> {
    let head = &bytes[..bytes.len().min(1024)];
    let controls = head.iter().filter(|byte| matches!(byte, 1..=8 | 14..=31)).count();
    if controls * 32 <= head.len() {
        return Ok(());
    }
    Err(Error::new(format!("`{name}` is encrypted, so only Simio can read it")).help(
        "save it from an edition of Simio that writes plain XML, or write the model as a `process`",
    ))
}
