//! The standard library, whose source is embedded in the program.

use super::errors::with_guess;
use crate::base::text::listed_names;
use crate::base::{Code, Diagnostic, Encoding, SourceFile, Span};

/// The name and the text of each file.
pub(crate) const LIBRARY: [(&str, &str); 1] =
    [("std.devs", include_str!("../../../stdlib/devs.assay"))];

/// Finds a file of the standard library by its label, such as `<std.devs>`. Such a file has no
/// path, so the label also serves as its identity.
pub(crate) fn library_file(label: &str) -> Option<SourceFile> {
    let name = label.strip_prefix('<')?.strip_suffix('>')?;
    let (_, text) = LIBRARY.iter().find(|(known, _)| *known == name)?;
    Some(SourceFile::new(label.into(), None, (*text).into(), Encoding::UTF_8))
}

/// The error for `import name`, where the library has no such file.
pub(super) fn unknown_library(name: &str, span: Span) -> Diagnostic {
    let known = LIBRARY.map(|(name, _)| name);
    let error = Diagnostic::new(Code::UnknownName, span, format!("there is no library `{name}`"))
        .note(format!("the standard library has {}", listed_names(known, "and")));
    let error = with_guess(error, name, span, known, str::to_owned);
    if error.help.is_some() {
        return error;
    }

    // No library has a similar name, so a file was probably meant.
    let file = format!("\"{}.assay\"", name.trim_end_matches(".assay"));
    error.suggest(format!("a file's name takes quotes: `import {file}`"), span, file)
}
