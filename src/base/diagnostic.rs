//! The one struct that every finding is, however it is printed.

use super::{Code, Severity, Span};

/// A finding about a place in a source file.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Diagnostic {
    pub code: Code,
    pub severity: Severity,
    /// What is wrong, in one lower-case line.
    pub message: String,
    /// The smallest thing to change.
    pub primary: Label,
    /// The other places involved.
    pub related: Vec<Label>,
    /// Evidence. A note may have several lines.
    pub notes: Vec<String>,
    /// What to try.
    pub help: Option<String>,
    pub fixes: Vec<Fix>,
    /// The events that show the finding.
    pub witness: Option<Vec<String>>,
}

/// A place in the source, with the words that are shown beside it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Label {
    pub span: Span,
    pub message: String,
}

/// A repair whose edits are made together or not at all.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Fix {
    pub message: String,
    pub edits: Vec<Edit>,
    /// Whether it cannot change meaning, so that `check --fix` makes it. See [`Diagnostic::safe`].
    pub automatic: bool,
}

/// New text for a span. An empty span inserts, and an empty replacement deletes.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Edit {
    pub span: Span,
    pub replacement: String,
}

impl Diagnostic {
    pub(crate) fn new(code: Code, span: Span, message: impl Into<String>) -> Self {
        Self {
            code,
            severity: code.severity(),
            message: message.into(),
            primary: Label { span, message: String::new() },
            related: Vec::new(),
            notes: Vec::new(),
            help: None,
            fixes: Vec::new(),
            witness: None,
        }
    }

    pub(crate) fn span(&self) -> Span {
        self.primary.span
    }

    /// The places of its labels.
    pub(crate) fn spans_mut(&mut self) -> impl Iterator<Item = &mut Span> {
        std::iter::once(&mut self.primary).chain(&mut self.related).map(|label| &mut label.span)
    }

    pub(crate) fn is_error(&self) -> bool {
        self.severity == Severity::Error
    }

    /// Words for the primary place.
    pub(crate) fn label(mut self, message: impl Into<String>) -> Self {
        self.primary.message = message.into();
        self
    }

    pub(crate) fn related(mut self, span: Span, message: impl Into<String>) -> Self {
        self.related.push(Label { span, message: message.into() });
        self
    }

    pub(crate) fn note(mut self, note: impl Into<String>) -> Self {
        self.notes.push(note.into());
        self
    }

    pub(crate) fn help(mut self, help: impl Into<String>) -> Self {
        self.help = Some(help.into());
        self
    }

    pub(crate) fn witness(mut self, events: Vec<String>) -> Self {
        self.witness = Some(events);
        self
    }

    /// A repair for the user to choose. Its message is the help line, if there is none yet.
    pub(crate) fn suggest(
        mut self,
        message: impl Into<String>,
        span: Span,
        with: impl Into<String>,
    ) -> Self {
        let message = message.into();
        let edit = Edit { span, replacement: with.into() };

        self.help.get_or_insert_with(|| message.clone());
        self.fixes.push(Fix { message, edits: vec![edit], automatic: false });
        self
    }

    /// Lets `check --fix` make the last repair unasked. That is only for a repair that cannot
    /// change meaning: the text has one reading, and the repair is how the language spells it.
    /// Whatever supplies a name, a unit, a bound or a structure that was not written is a guess.
    pub(crate) fn safe(self) -> Self {
        self.safe_if(true)
    }

    /// [`Self::safe`], for a repair that has one reading in some places only.
    pub(crate) fn safe_if(mut self, has_one_reading: bool) -> Self {
        if let Some(fix) = self.fixes.last_mut() {
            fix.automatic = has_one_reading;
        }
        self
    }

    /// One more edit for the last repair.
    pub(crate) fn and_edit(mut self, span: Span, with: impl Into<String>) -> Self {
        if let Some(fix) = self.fixes.last_mut() {
            fix.edits.push(Edit { span, replacement: with.into() });
        }
        self
    }
}
