//! The results of one analysis, in the protocol's types.

use std::cell::OnceCell;
use std::collections::HashMap;

use gen_lsp_types as lsp;

use super::client::{Client, Kinds};
use super::documents::{Document, Documents};
use super::markup::Markup;
use super::positions::Lines;
use super::{Server, disk};
use crate::base::line_ends::LineEnds;
use crate::base::{Code, Diagnostic, Edit, FileId, Label, Severity, Span};
use crate::frontend::check::index::{BuiltIn, Declaration, Kind};
use crate::ide::{Analysis, Completion, Proposed};

pub(super) struct Converter<'a> {
    analysis: &'a Analysis,
    documents: &'a Documents,
    client: &'a Client,
    files: Vec<(OnceCell<Lines<'a>>, OnceCell<Option<String>>)>,
}

impl<'a> Converter<'a> {
    pub(super) fn new(analysis: &'a Analysis, server: &'a Server) -> Self {
        let files = analysis.sources().files().map(|_| Default::default()).collect();
        Self { analysis, documents: &server.documents, client: &server.client, files }
    }

    /// One file may be open under two URIs.
    pub(super) fn rooted_at(mut self, uri: &str) -> Self {
        self.files[self.analysis.root().index()].1 = Some(uri.to_owned()).into();
        self
    }

    pub(super) fn lines(&self, file: FileId) -> &Lines<'a> {
        self.files[file.index()]
            .0
            .get_or_init(|| Lines::new(&self.analysis.sources().file(file).text))
    }

    pub(super) fn uri(&self, file: FileId) -> Option<lsp::Uri> {
        let find = || match self.documents.uri_of(self.analysis.identity(file)) {
            Some(uri) => Some(uri.to_owned()),
            None => disk::uri_of(self.analysis.sources().file(file)),
        };
        self.files[file.index()].1.get_or_init(find).clone().map(lsp::Uri)
    }

    /// The place of a position in the root.
    pub(super) fn place(&self, position: lsp::Position) -> Span {
        let offset = self.lines(self.analysis.root()).offset(position);
        Span::new(self.analysis.root(), offset..offset)
    }

    /// A JSON model is checked as source that is in no file, so its places are the file's start.
    pub(super) fn range(&self, span: Span) -> lsp::Range {
        let of = &self.analysis.index.files[span.file.index()];
        let is_unseen = !of.is_assay && !of.names.is_empty();
        self.lines(span.file).range(if is_unseen { 0..0 } else { span.range() })
    }

    pub(super) fn location(&self, span: Span) -> Option<lsp::Location> {
        Some(lsp::Location { uri: self.uri(span.file)?, range: self.range(span) })
    }

    pub(super) fn diagnostic(&self, found: &Diagnostic) -> lsp::Diagnostic {
        let label = Some(found.primary.message.clone()).filter(|it| !it.is_empty());
        let notes = found.notes.iter().map(|note| format!("note: {note}"));
        let help = found.help.iter().map(|help| format!("help: {help}"));
        let mut lines: Vec<String> =
            [found.message.clone()].into_iter().chain(label).chain(notes).chain(help).collect();

        let related = |label: &Label| {
            let (location, message) = (self.location(label.span)?, label.message.clone());
            Some(lsp::DiagnosticRelatedInformation { location, message })
        };
        let mut places = Vec::new();
        for label in &found.related {
            if self.client.shows_related_places {
                places.extend(related(label));
            } else {
                let place = self.analysis.sources().place(label.span);
                lines.push(format!("{place}: {}", label.message));
            }
        }

        let is_needless = matches!(
            found.code,
            Code::Unused | Code::UnreachableRule | Code::UnreachableState | Code::DeadTransition
        );
        lsp::Diagnostic {
            range: self.range(found.span()),
            severity: Some(match found.severity {
                Severity::Error => lsp::DiagnosticSeverity::Error,
                Severity::Warning => lsp::DiagnosticSeverity::Warning,
                Severity::Note => lsp::DiagnosticSeverity::Information,
            }),
            code: Some(lsp::Code::String(found.code.name().into())),
            code_description: None,
            source: Some("assay".into()),
            message: lsp::Message::String(lines.join("\n")),
            tags: (is_needless && self.client.fades_needless_code)
                .then(|| vec![lsp::DiagnosticTag::Unnecessary]),
            related_information: (!places.is_empty()).then_some(places),
            data: None,
        }
    }

    /// The document of this file, if the editor has changed it in a way that we could not read.
    pub(super) fn edited_unseen(&self, file: FileId) -> Option<&'a Document> {
        let identity = self.analysis.identity(file);
        self.documents.open.values().find(|it| it.has_missed_a_change && it.identity == identity)
    }

    /// `None` if one of them is in a file that cannot be edited.
    pub(super) fn edits(&self, edits: &[Edit]) -> Option<lsp::WorkspaceEdit> {
        let mut changes: HashMap<lsp::Uri, Vec<lsp::TextEdit>> = HashMap::new();
        for Edit { span, replacement } in edits {
            let source = self.analysis.sources().file(span.file);
            let of = &self.analysis.index.files[span.file.index()];
            source.path.as_ref().filter(|_| of.is_assay || of.names.is_empty())?;
            if self.edited_unseen(span.file).is_some() {
                return None;
            }

            let new_text = LineEnds::of(&source.text).convert(replacement).into_owned();
            let edit = lsp::TextEdit { range: self.range(*span), new_text };
            changes.entry(self.uri(span.file)?).or_default().push(edit);
        }
        Some(lsp::WorkspaceEdit { changes: Some(changes), ..Default::default() })
    }

    pub(super) fn flat_symbol(
        &self,
        it: &Declaration,
        kinds: &Kinds,
    ) -> Option<lsp::SymbolInformation> {
        let parent = it.parent.map(|parent| symbol_name(&self.analysis.index.declarations[parent]));
        let base_symbol_information = lsp::BaseSymbolInformation {
            name: symbol_name(it),
            kind: kinds.symbol(icons(it.kind).0),
            tags: None,
            container_name: parent,
        };
        #[expect(deprecated, reason = "the struct cannot be made without it")]
        Some(lsp::SymbolInformation {
            deprecated: None,
            location: self.location(it.name.span)?,
            base_symbol_information,
        })
    }

    pub(super) fn nested_symbol(
        &self,
        it: &Declaration,
        children: Vec<lsp::DocumentSymbol>,
    ) -> lsp::DocumentSymbol {
        #[expect(deprecated, reason = "the struct cannot be made without it")]
        lsp::DocumentSymbol {
            name: symbol_name(it),
            detail: Some(it.kind.noun().into()),
            kind: self.client.document_symbol_kinds.symbol(icons(it.kind).0),
            tags: None,
            deprecated: None,
            range: self.range(it.extent),
            selection_range: self.range(it.name.span),
            children: (!children.is_empty()).then_some(children),
        }
    }

    pub(super) fn completion(&self, rank: usize, it: Completion) -> lsp::CompletionItem {
        use lsp::CompletionItemKind as Icon;
        let range = self.lines(self.analysis.root()).range(it.replaces);
        let edit = lsp::TextEdit { range, new_text: it.text };
        lsp::CompletionItem {
            label: it.label,
            kind: self.client.completion_kinds.completion(match it.what {
                Proposed::Name(kind) => icons(kind).1,
                Proposed::BuiltIn(BuiltIn::Type) => Icon::Struct,
                Proposed::BuiltIn(BuiltIn::Function | BuiltIn::Block) => Icon::Function,
                Proposed::BuiltIn(BuiltIn::Argument) => Icon::Property,
                Proposed::BuiltIn(BuiltIn::Value | BuiltIn::Code) => Icon::Value,
                Proposed::BuiltIn(BuiltIn::Library) => Icon::Module,
                Proposed::Keyword => Icon::Keyword,
                Proposed::File => Icon::File,
            }),
            detail: it.detail,
            documentation: it.doc.map(|doc| self.documentation(doc)),
            sort_text: Some(format!("{rank:05}")),
            filter_text: Some(it.filter),
            text_edit: Some(lsp::CompletionItemTextEdit::TextEdit(edit)),
            ..Default::default()
        }
    }

    /// A bare string is plain text to an editor of any age.
    fn documentation(&self, markdown: String) -> lsp::Documentation {
        let markup = self.client.completion_documentation;
        let content = markup.content(markdown);
        match markup {
            Markup::Markdown => lsp::Documentation::MarkupContent(content),
            Markup::Plain => lsp::Documentation::String(content.value),
        }
    }
}

/// The protocol forbids a blank one.
fn symbol_name(it: &Declaration) -> String {
    let name = crate::base::text::printable(it.name.as_str());
    if name.trim().is_empty() { format!("\"{name}\"") } else { name.into() }
}

fn icons(kind: Kind) -> (lsp::SymbolKind, lsp::CompletionItemKind) {
    use Kind::*;
    use lsp::{CompletionItemKind as C, SymbolKind as S};
    match kind {
        Constant => (S::Constant, C::Constant),
        Type => (S::TypeParameter, C::TypeParameter),
        Enum => (S::Enum, C::Enum),
        Interface => (S::Interface, C::Interface),
        Machine | System | Process | Graph => (S::Class, C::Class),
        Flow | Property | Pair | Scenario | Experiment => (S::Struct, C::Struct),
        Import => (S::Namespace, C::Module),
        Variant | State | Choice => (S::EnumMember, C::EnumMember),
        Parameter | Variable | Alias | Counter | Measure => (S::Variable, C::Variable),
        Input | Output | Event | GraphEvent => (S::Event, C::Event),
        Field | Column | Category => (S::Field, C::Field),
        Part | Block => (S::Object, C::Property),
        Rule => (S::Function, C::Function),
    }
}
