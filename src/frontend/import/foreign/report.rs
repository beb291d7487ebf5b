//! The errors and warnings that the importers share.

use rustc_hash::FxHashSet;

use super::amount::Outcome;
use super::context::{Import, OmittedCode};
use crate::base::text::{listed, on_one_line};
use crate::base::{Code, Diagnostic, Span};

/// The most characters of a setting's text that a message quotes.
const MAX_QUOTED: usize = 60;

/// A setting of the model, as a message quotes it.
#[derive(Clone, Copy)]
pub(super) struct Setting<'s> {
    /// The name, usually with its block, as in `Repair.ServiceTime`.
    pub name: &'s str,
    /// The value as it is written.
    pub text: &'s str,
    pub span: Span,
}

impl Import<'_> {
    /// Reports something that has no equivalent in Assay.
    pub(super) fn refuse(&mut self, span: Span, message: impl Into<String>, help: &str) {
        self.findings.push(Diagnostic::new(Code::CannotImport, span, message).help(help));
    }

    /// Reports a file that its own tool would not read either.
    pub(super) fn malformed(&mut self, span: Span, message: impl Into<String>, help: &str) {
        self.findings.push(Diagnostic::new(Code::Syntax, span, message).help(help));
    }

    /// Reports a place where the source may behave differently from the original.
    pub(super) fn warn(&mut self, span: Span, message: impl Into<String>, help: &str) {
        self.findings.push(Diagnostic::new(Code::InexactImport, span, message).help(help));
    }

    pub(super) fn has_errors(&self) -> bool {
        self.findings.iter().any(Diagnostic::is_error)
    }

    /// Returns the value of a setting, or reports why it has none.
    pub(super) fn require_value<T>(
        &mut self,
        setting: Setting<'_>,
        value: Outcome<T>,
    ) -> Option<T> {
        const HELP: &str =
            "use constants, or one exponential, uniform, triangular or normal draw for a time";

        match value {
            Ok(value) => Some(value),
            Err(why) => {
                self.refuse_value(setting, &why, HELP);
                None
            }
        }
    }

    /// Reports a setting that the importer neither reads nor knows to be harmless.
    pub(super) fn refuse_setting(&mut self, setting: Setting<'_>) {
        let help = "put it back to its default in a copy of the model";
        self.refuse_value(setting, "Assay's blocks have no such setting", help);
    }

    fn refuse_value(&mut self, setting: Setting<'_>, why: &str, help: &str) {
        let mut text = on_one_line(setting.text);
        if let Some((cut, _)) = text.char_indices().nth(MAX_QUOTED) {
            text.replace_range(cut.., "...");
        }
        self.refuse(setting.span, format!("`{}` is `{text}`: {why}", setting.name), help);
    }

    /// Reports a block of an unsupported type. `supported` lists the other types in prose.
    pub(super) fn refuse_block(&mut self, name: &str, class: &str, span: Span, supported: &str) {
        let message = format!("`{name}` is of the type `{class}`, which Assay has no block for");
        self.refuse(span, message, &format!("the types that are read are {supported}"));
    }

    /// Notes a piece of code for the warning at the end of the import.
    pub(super) fn omit_code(&mut self, name: String, span: Span) {
        self.omitted_code.push(OmittedCode { name, span });
    }

    /// Gives one warning for all code, at its first piece.
    pub(super) fn warn_of_omitted_code(&mut self) {
        let pieces = std::mem::take(&mut self.omitted_code);
        let Some(first) = pieces.first() else { return };

        let mut seen = FxHashSet::default();
        let mut names = Vec::new();
        for piece in &pieces {
            let is_new = seen.insert(&piece.name);
            if is_new {
                names.push(format!("`{}`", piece.name));
            }
        }

        // `listed` would cut a long list short, and the name that matters may be the last.
        let names = match names.split_last() {
            Some((last, rest @ [_, ..])) => listed([&rest.join(", "), last], "and"),
            _ => names.concat(),
        };
        let help = "check that it only observes: no run or verdict takes it into account";
        self.warn(first.span, format!("the code in {names} is left out"), help);
    }
}
