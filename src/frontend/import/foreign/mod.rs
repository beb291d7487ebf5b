//! Models of other simulation tools, as Assay source.
//!
//! An importer is a function of bytes: it opens nothing itself. It accepts only what it knows, so
//! a setting that it has never heard of is an error and not a silent change of behaviour.

mod amount;
mod anylogic;
pub(crate) mod cdpp;
mod chart;
mod formula;
mod jaamsim;
mod listing;
mod simio;
mod xml;

use std::path::{Path, PathBuf};

use heck::ToUpperCamelCase;

use self::listing::Listing;
use super::Tool;
use crate::base::text::{grouped, listed, printable};
use crate::base::{
    Code, Diagnostic, Encoding, Error, FileId, Origin, SourceFile, Span, decode, limits,
};

/// The files that a model may name. Paths start as that of the model does.
pub(crate) trait Companions {
    fn read(&self, path: &Path) -> Result<Vec<u8>, Error>;

    /// The names in a folder, in any order. One that is not there has none.
    fn list(&self, folder: &Path) -> Vec<String>;
}

/// The source for the model in `bytes`, with an [`Origin`] that holds the errors and warnings. The
/// last item is the whole model. Only a file that is not of its format at all is an `Err`.
pub(crate) fn import(
    tool: Tool,
    path: &Path,
    bytes: &[u8],
    companions: &dyn Companions,
) -> Result<SourceFile, Error> {
    let mut import = Import {
        tool,
        path,
        companions,
        files: Vec::new(),
        findings: Vec::new(),
        code: Vec::new(),
        bytes: 0,
        elements: 0,
    };
    let listing = match tool {
        Tool::Simio => simio::read(&mut import, bytes)?,
        _ => {
            let file = import.add(path, bytes)?;
            match tool {
                Tool::AnyLogic => anylogic::read(&mut import, file),
                Tool::JaamSim => jaamsim::read(&mut import, file),
                Tool::CdppAtomic => cdpp::read_atomic(&mut import, file),
                _ => cdpp::read_coupled(&mut import, file),
            }
        }
    };
    Ok(import.finish(listing))
}

/// One import under way. A function that returns `None` has reported why.
struct Import<'a> {
    tool: Tool,
    path: &'a Path,
    companions: &'a dyn Companions,
    files: Vec<SourceFile>,
    findings: Vec<Diagnostic>,
    /// The names of callbacks and other code, none of which is run.
    code: Vec<(String, Span)>,
    /// What all files so far count toward the limits.
    bytes: usize,
    elements: usize,
}

impl Import<'_> {
    fn add(&mut self, path: &Path, bytes: &[u8]) -> Result<FileId, Error> {
        self.add_named(path.display().to_string(), path, bytes)
    }

    fn add_named(&mut self, name: String, path: &Path, bytes: &[u8]) -> Result<FileId, Error> {
        self.bytes += bytes.len();
        if self.bytes > limits::SOURCE_BYTES || self.files.len() == limits::IMPORTED_FILES {
            let (size, count) = (limits::SOURCE_BYTES >> 20, grouped(limits::IMPORTED_FILES));
            return Err(Error::new(format!(
                "with `{name}`, the model passes the limit of {size} MiB or of {count} files"
            ))
            .help("save the flowchart in a smaller model"));
        }
        let (text, encoding) = decode(bytes).map_err(|why| {
            Error::new(format!("`{name}` {why}"))
                .help(format!("save it again from {}", self.tool.name()))
        })?;
        self.files.push(SourceFile::new(name, Some(path.to_owned()), text, encoding));
        Ok(FileId::new(self.files.len() - 1))
    }

    fn text(&self, file: FileId) -> &str {
        &self.files[file.index()].text
    }

    /// A path from the folder of `from`, read as Windows does: `\` parts it, and letter case does
    /// not matter.
    fn locate(&self, from: FileId, relative: &str) -> PathBuf {
        let from = self.files[from.index()].path.as_deref().and_then(Path::parent);
        let start = if relative.starts_with('/') { Some(Path::new("/")) } else { from };
        let mut path = start.map(Path::to_owned).unwrap_or_default();
        for step in relative.split(['/', '\\']).filter(|step| !["", "."].contains(step)) {
            let (names, wanted) = (self.companions.list(&path), step.to_lowercase());
            let alike = names.iter().filter(|name| name.to_lowercase() == wanted);
            let nearest = alike.min_by_key(|name| (*name != step, *name));
            path.push(nearest.map_or(step, String::as_str));
        }
        path
    }

    /// Reads a file that the model names at `span`.
    fn open(&mut self, path: &Path, span: Span) -> Option<FileId> {
        let file = self.companions.read(path).and_then(|bytes| self.add(path, &bytes));
        self.opened(file, span)
    }

    fn opened(&mut self, file: Result<FileId, Error>, span: Span) -> Option<FileId> {
        file.map_err(Error::into_parts)
            .map_err(|(cause, remedy)| {
                let keep = "keep the model together with the files that it names";
                self.refuse::<()>(span, cause, remedy.as_deref().unwrap_or(keep))
            })
            .ok()
    }

    /// Reports something that has no equal in Assay.
    fn refuse<T>(&mut self, span: Span, message: impl Into<String>, help: &str) -> Option<T> {
        self.findings.push(Diagnostic::new(Code::CannotImport, span, message).help(help));
        None
    }

    /// Reports a file that its own tool would not read either.
    fn malformed<T>(&mut self, span: Span, message: impl Into<String>, help: &str) -> Option<T> {
        self.findings.push(Diagnostic::new(Code::Syntax, span, message).help(help));
        None
    }

    /// Reports where the source may not do what the tool does.
    fn warn(&mut self, span: Span, message: impl Into<String>, help: &str) {
        self.findings.push(Diagnostic::new(Code::InexactImport, span, message).help(help));
    }

    fn has_errors(&self) -> bool {
        self.findings.iter().any(Diagnostic::is_error)
    }

    fn report_code(&mut self) {
        let mut code = std::mem::take(&mut self.code);
        let mut seen = rustc_hash::FxHashSet::default();
        code.retain(|(name, _)| seen.insert(name.clone()));
        let Some(&(_, first)) = code.first() else { return };
        // Every name is given, since the one that matters may be the last.
        let names: Vec<String> = code.iter().map(|(name, _)| format!("`{name}`")).collect();
        let names = match names.split_last() {
            Some((last, rest @ [_, ..])) => listed([&rest.join(", "), last], "and"),
            _ => names.concat(),
        };
        let help = "check that it only observes: no run or verdict takes it into account";
        self.warn(first, format!("the code in {names} is left out"), help);
    }

    fn finish(mut self, listing: Option<Listing>) -> SourceFile {
        self.report_code();
        let mut whole = Listing::default();
        if let Some(listing) = listing.filter(|_| !self.has_errors()) {
            let top = Span::new(FileId::new(0), 0..0);
            let name = self.path.file_name().unwrap_or_default().to_string_lossy();
            whole.comment(
                top,
                &format!("Imported from {} ({}).", printable(&name), self.tool.name()),
            );
            for warning in &self.findings {
                whole.comment(warning.span(), &format!("Warning: {}.", warning.message));
            }
            whole.append(listing);
        }
        let (text, lines) = whole.into_parts();
        let (name, path) = (self.path.display().to_string(), Some(self.path.to_owned()));
        let mut file = SourceFile::new(name, path, text, Encoding::UTF_8);
        file.origin = Some(Origin { files: self.files, lines, findings: self.findings });
        file
    }
}

/// The name of the item for a file: its stem, in upper camel case unless it looks like a type.
fn item_name(path: &Path) -> String {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    let name = name.strip_suffix(".gz").unwrap_or(&name);
    let stem = name.rsplit_once('.').map_or(name, |(stem, _)| stem);
    if stem.starts_with(char::is_uppercase) && stem.chars().all(char::is_alphanumeric) {
        return stem.to_owned();
    }
    Some(stem.to_upper_camel_case()).filter(|name| !name.is_empty()).unwrap_or("Imported".into())
}

/// Names that are handed out once each.
#[derive(Default)]
struct Names(rustc_hash::FxHashMap<String, usize>);

impl Names {
    /// `wanted`, with a number after it if it is taken.
    fn fresh(&mut self, wanted: &str) -> String {
        let wanted = crate::base::text::normalized(wanted);
        let mut name = wanted.to_string();
        while self.0.contains_key(&name) {
            let count = self.0.entry(wanted.to_string()).or_default();
            *count += 1;
            name = format!("{wanted}_{count}");
        }
        self.0.insert(name.clone(), 1);
        name
    }
}
