//! The state of one import: the files that it has read, and the source file that it ends in.

use std::path::{Path, PathBuf};

use super::Companions;
use super::listing::Listing;
use crate::base::text::{grouped, printable};
use crate::base::{Diagnostic, Encoding, Error, FileId, Origin, SourceFile, Span, decode, limits};
use crate::frontend::import::Tool;

/// One import under way.
///
/// Errors are collected in `findings` and not returned, so that one run lists as many as it can.
/// A step of an importer that fails by returning `None` has reported why.
pub(super) struct Import<'a> {
    pub tool: Tool,
    /// The path of the model's main file.
    pub path: &'a Path,
    pub companions: &'a dyn Companions,
    /// The files read so far, indexed by `FileId`. The main file is the first.
    pub files: Vec<SourceFile>,
    pub findings: Vec<Diagnostic>,
    pub omitted_code: Vec<OmittedCode>,
    /// The size of all files so far. The limit applies to their sum.
    pub bytes_read: usize,
    /// The number of XML elements in all files so far. The limit applies to their sum.
    pub elements_read: usize,
}

/// A callback or other piece of the model's code. No code is run, so a warning lists it all.
pub(super) struct OmittedCode {
    pub name: String,
    pub span: Span,
}

impl<'a> Import<'a> {
    pub(super) fn new(tool: Tool, path: &'a Path, companions: &'a dyn Companions) -> Self {
        Self {
            tool,
            path,
            companions,
            files: Vec::new(),
            findings: Vec::new(),
            omitted_code: Vec::new(),
            bytes_read: 0,
            elements_read: 0,
        }
    }

    /// Decodes a file and keeps it, so that spans can point into it.
    pub(super) fn add_file(&mut self, path: &Path, bytes: &[u8]) -> Result<FileId, Error> {
        self.add_named_file(path.display().to_string(), path, bytes)
    }

    /// Adds a file that messages call `name`. A member of an archive has no path of its own.
    pub(super) fn add_named_file(
        &mut self,
        name: String,
        path: &Path,
        bytes: &[u8],
    ) -> Result<FileId, Error> {
        // The limits are on the whole model, since one file of it may bring in many others.
        self.bytes_read += bytes.len();
        if self.bytes_read > limits::SOURCE_BYTES || self.files.len() == limits::IMPORTED_FILES {
            let size = limits::SOURCE_BYTES >> 20;
            let count = grouped(limits::IMPORTED_FILES);
            let message = format!(
                "with `{name}`, the model passes the limit of {size} MiB or of {count} files"
            );
            return Err(Error::new(message).help("save the flowchart in a smaller model"));
        }

        let (text, encoding) = decode(bytes).map_err(|why| {
            let help = format!("save it again from {}", self.tool.name());
            Error::new(format!("`{name}` {why}")).help(help)
        })?;

        self.files.push(SourceFile::new(name, Some(path.to_owned()), text, encoding));
        Ok(FileId::new(self.files.len() - 1))
    }

    pub(super) fn text(&self, file: FileId) -> &str {
        &self.files[file.index()].text
    }

    /// Resolves a path against the folder of the file `from`. It is read as on Windows: `\` is a
    /// separator too, and letter case does not matter.
    pub(super) fn locate(&self, from: FileId, written: &str) -> PathBuf {
        let mut path = if written.starts_with('/') {
            PathBuf::from("/")
        } else {
            let folder = self.files[from.index()].path.as_deref().and_then(Path::parent);
            folder.map(Path::to_owned).unwrap_or_default()
        };

        for step in written.split(['/', '\\']).filter(|step| !["", "."].contains(step)) {
            let names = self.companions.list(&path);
            let lower_step = step.to_lowercase();
            let candidates = names.iter().filter(|name| name.to_lowercase() == lower_step);

            // The exact spelling wins. Otherwise the least name does, so that the choice does not
            // depend on the order in which the folder is listed.
            let best = candidates.min_by_key(|name| (*name != step, *name));
            path.push(best.map_or(step, String::as_str));
        }
        path
    }

    /// Reads a file that the model names at `span`.
    pub(super) fn open(&mut self, path: &Path, span: Span) -> Option<FileId> {
        let file = match self.companions.read(path) {
            Ok(bytes) => self.add_file(path, &bytes),
            Err(error) => Err(error),
        };
        self.require_file(file, span)
    }

    /// Reports a failure to read a file at `span`, where the model names it.
    pub(super) fn require_file(
        &mut self,
        file: Result<FileId, Error>,
        span: Span,
    ) -> Option<FileId> {
        const DEFAULT_HELP: &str = "keep the model together with the files that it names";

        match file {
            Ok(file) => Some(file),
            Err(error) => {
                let (message, help) = error.into_parts();
                self.refuse(span, message, help.as_deref().unwrap_or(DEFAULT_HELP));
                None
            }
        }
    }

    /// Makes the source file. After any error its text is empty, so that a model that was only
    /// partly understood is never checked or run.
    pub(super) fn finish(mut self, model: Option<Listing>) -> SourceFile {
        self.warn_of_omitted_code();

        let mut listing = Listing::default();
        if let Some(model) = model
            && !self.has_errors()
        {
            self.write_header(&mut listing);
            listing.append(model);
        }

        let (text, lines) = listing.into_parts();
        let name = self.path.display().to_string();
        let mut file = SourceFile::new(name, Some(self.path.to_owned()), text, Encoding::UTF_8);
        file.origin = Some(Origin { files: self.files, lines, findings: self.findings });
        file
    }

    /// Writes where the source comes from, and the warnings, which thus stay with a saved copy.
    fn write_header(&self, listing: &mut Listing) {
        let top = Span::new(FileId::new(0), 0..0);
        let name = self.path.file_name().unwrap_or_default().to_string_lossy();
        let title = format!("Imported from {} ({}).", printable(&name), self.tool.name());
        listing.comment(top, &title);

        for warning in &self.findings {
            listing.comment(warning.span(), &format!("Warning: {}.", warning.message));
        }
    }
}
