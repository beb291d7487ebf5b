//! The files of a project, which are the members of a zip archive (`.spfx`) or lie in a folder
//! beside a `.simproj` file.

use std::fmt::Display;
use std::io::{Cursor, Read};
use std::path::Path;

use rustc_hash::FxHashSet;
use zip::ZipArchive;

use crate::base::{Error, FileId, Span, limits};
use crate::frontend::import::foreign::context::Import;
use crate::frontend::import::foreign::xml::Element;

/// The main file of an archive.
const ROOT: &str = "Project.xml";

/// The first bytes of a zip archive.
const ZIP_SIGNATURE: &[u8] = b"PK";

/// The elements whose files are never opened, since nothing in them is imported.
const SKIPPED: [&str; 5] = ["Graphics", "External", "Symbols", "Tables", "Dashboard"];

type Archive<'b> = ZipArchive<Cursor<&'b [u8]>>;

pub(super) struct Project<'b> {
    archive: Option<Archive<'b>>,
    /// The files that have been named, in lower case. A second mention would be a loop, or a way to
    /// multiply the size of the model.
    opened: FxHashSet<String>,
    /// The main file.
    pub root: FileId,
}

impl<'b> Project<'b> {
    /// Reads the main file. Its content decides whether it is an archive, and not its extension.
    pub(super) fn open(import: &mut Import<'_>, bytes: &'b [u8]) -> Result<Self, Error> {
        let path = import.path;
        if !bytes.starts_with(ZIP_SIGNATURE) {
            require_unencrypted(path, bytes)?;
            let root = import.add_file(path, bytes)?;
            return Ok(Self { archive: None, opened: FxHashSet::default(), root });
        }

        let mut archive = ZipArchive::new(Cursor::new(bytes)).map_err(|cause| {
            Error::new(format!("`{}` is a damaged zip archive: {cause}", path.display()))
                .help("fetch it again, or save it again from Simio")
        })?;
        let root = unpack(import, &mut archive, ROOT)?;
        Ok(Self { archive: Some(archive), opened: FxHashSet::default(), root })
    }

    /// Replaces each `FileRef` below `element` that names a part of a model with the children of
    /// that file's root. `depth` is the depth of `element` in the joined tree.
    pub(super) fn splice(
        &mut self,
        import: &mut Import<'_>,
        element: &mut Element,
        depth: usize,
    ) -> Option<()> {
        if SKIPPED.contains(&element.name.as_str()) {
            return Some(());
        }
        // Each file is within the limit, but together they need not be.
        if depth > limits::XML_DEPTH {
            let message = "the files are nested too deeply";
            import.malformed(element.span, message, "save the project again");
            return None;
        }

        // The next child is on top of this stack. The content of a file goes back on it, since
        // that may refer to further files.
        let mut pending = std::mem::take(&mut element.children);
        pending.reverse();

        while let Some(mut child) = pending.pop() {
            if let Some(name) = referenced_part(&child) {
                let file = self.open_part(import, &name, child.span)?;
                let root = import.xml(file)?;
                pending.extend(root.children.into_iter().rev());
            } else {
                self.splice(import, &mut child, depth + 1)?;
                element.children.push(child);
            }
        }
        Some(())
    }

    /// Reads the file that a `FileRef` at `span` names.
    fn open_part(&mut self, import: &mut Import<'_>, name: &str, span: Span) -> Option<FileId> {
        let lower_name = name.to_lowercase();
        if name.contains("/../") || self.opened.contains(&lower_name) {
            let message = format!("`{name}` is named twice, or lies outside the project");
            import.malformed(span, message, "save the project again");
            return None;
        }
        self.opened.insert(lower_name);

        if let Some(archive) = &mut self.archive {
            let file = unpack(import, archive, name);
            return import.require_file(file, span);
        }

        let stem = import.path.file_stem().unwrap_or_default().to_string_lossy();
        let path = import.locate(self.root, &format!("{stem}.Files/{name}"));
        import.open(&path, span)
    }
}

/// The name of the file that an element stands for, if it is a `FileRef` to a part of a model.
fn referenced_part(element: &Element) -> Option<String> {
    if element.name != "FileRef" {
        return None;
    }
    let name = element.attribute("Name")?.replace('\\', "/");
    (name.starts_with("Models/") && name.ends_with(".xml")).then_some(name)
}

/// Unpacks a member of the archive, and adds it to the files of the import.
fn unpack(import: &mut Import<'_>, archive: &mut Archive<'_>, name: &str) -> Result<FileId, Error> {
    let path = import.path;
    let damaged = |cause: &dyn Display| {
        Error::new(format!("`{name}` cannot be unpacked from `{}`: {cause}", path.display()))
            .help("a `.spfx` file is a project as Simio saves it; save it again")
    };

    let index =
        archive.index_for_name(name).or_else(|| archive.index_for_name(&name.replace('/', "\\")));
    let index = index.ok_or_else(|| damaged(&"the archive has no such file"))?;
    let packed = archive.by_index(index).map_err(|cause| damaged(&cause))?;

    // A small archive can hold a huge file. One byte past the limit is enough for `add_named_file`
    // to refuse it.
    let max_bytes = limits::SOURCE_BYTES.saturating_sub(import.bytes_read) + 1;
    let mut bytes = Vec::new();
    packed.take(max_bytes as u64).read_to_end(&mut bytes).map_err(|cause| damaged(&cause))?;

    if name == ROOT {
        require_unencrypted(path, &bytes)?;
    }
    import.add_named_file(format!("{}/{name}", path.display()), path, &bytes)
}

/// Recognises an encrypted project by the control characters near its start. About one random byte
/// in ten is such a character, whereas XML has none. Zero is not counted, since UTF-16 has many.
fn require_unencrypted(path: &Path, bytes: &[u8]) -> Result<(), Error> {
    const SAMPLE_BYTES: usize = 1024;
    const MIN_BYTES_PER_CONTROL: usize = 32;

    let sample = &bytes[..bytes.len().min(SAMPLE_BYTES)];
    let controls = sample.iter().filter(|byte| matches!(byte, 1..=8 | 14..=31)).count();
    if controls * MIN_BYTES_PER_CONTROL <= sample.len() {
        return Ok(());
    }

    let message = format!("`{}` is encrypted, so only Simio can read it", path.display());
    let help =
        "save it from an edition of Simio that writes plain XML, or write the model as a `process`";
    Err(Error::new(message).help(help))
}
