//! The results of one analysis, in the protocol's types and within what the editor can take.

use std::cell::OnceCell;
use std::collections::HashMap;

use gen_lsp_types as lsp;

use super::client::{Client, Kinds};
use super::documents::{Document, Documents};
use super::markup::Markup;
use super::positions::Lines;
use super::server::Server;
use super::uris;
use crate::base::line_ends::LineEnds;
use crate::base::text::printable;
use crate::base::{Code, Diagnostic, Edit, FileId, Severity, Span};
use crate::frontend::check::index::{BuiltIn, Declaration, Kind};
use crate::ide::{Analysis, Completion, CompletionKind};

pub(super) struct Converter<'a> {
    analysis: &'a Analysis,
    documents: &'a Documents,
    client: &'a Client,
    files: Vec<FileCache<'a>>,
}

/// What is worked out for a file when it is first needed. Most answers touch few of the files.
#[derive(Default)]
struct FileCache<'a> {
    lines: OnceCell<Lines<'a>>,
    uri: OnceCell<Option<String>>,
}

impl<'a> Converter<'a> {
    pub(super) fn new(analysis: &'a Analysis, server: &'a Server) -> Self {
        let files = analysis.sources().files().map(|_| FileCache::default()).collect();
        Self { analysis, documents: &server.documents, client: &server.client, files }
    }

    /// Fixes the URI of the root. One file may be open under two URIs, and an answer must use the
    /// one that was asked about.
    pub(super) fn rooted_at(mut self, uri: &str) -> Self {
        let root = self.analysis.root();
        self.files[root.index()].uri = OnceCell::from(Some(uri.to_owned()));
        self
    }

    pub(super) fn lines(&self, file: FileId) -> &Lines<'a> {
        let cache = &self.files[file.index()];
        cache.lines.get_or_init(|| Lines::new(&self.analysis.sources().file(file).text))
    }

    /// The URI of a file, which for an open one is spelled as the editor spelled it.
    pub(super) fn uri(&self, file: FileId) -> Option<lsp::Uri> {
        let cache = &self.files[file.index()];
        let uri =
            cache.uri.get_or_init(|| match self.documents.uri_of(self.analysis.identity(file)) {
                Some(open_uri) => Some(open_uri.to_owned()),
                None => uris::uri_of(self.analysis.sources().file(file)),
            });
        uri.clone().map(lsp::Uri)
    }

    /// The empty span at a position in the root.
    pub(super) fn place(&self, position: lsp::Position) -> Span {
        let root = self.analysis.root();
        let offset = self.lines(root).offset(position);
        Span::new(root, offset..offset)
    }

    /// Whether what was checked is source that was made from the file, as for a JSON model. The
    /// editor shows the file itself, in which the offsets of that source mean nothing.
    fn is_generated_source(&self, file: FileId) -> bool {
        let file_index = self.analysis.file_index(file);
        !file_index.is_assay && !file_index.names.is_empty()
    }

    pub(super) fn range(&self, span: Span) -> lsp::Range {
        let offsets = if self.is_generated_source(span.file) { 0..0 } else { span.range() };
        self.lines(span.file).range(offsets)
    }

    pub(super) fn location(&self, span: Span) -> Option<lsp::Location> {
        Some(lsp::Location { uri: self.uri(span.file)?, range: self.range(span) })
    }

    pub(super) fn diagnostic(&self, finding: &Diagnostic) -> lsp::Diagnostic {
        let severity = match finding.severity {
            Severity::Error => lsp::DiagnosticSeverity::Error,
            Severity::Warning => lsp::DiagnosticSeverity::Warning,
            Severity::Note => lsp::DiagnosticSeverity::Information,
        };
        let is_faded = self.client.fades_needless_code && is_about_needless_code(finding.code);
        let related = self.related_information(finding);

        lsp::Diagnostic {
            range: self.range(finding.span()),
            severity: Some(severity),
            code: Some(lsp::Code::String(finding.code.name().into())),
            code_description: None,
            source: Some("assay".into()),
            message: lsp::Message::String(self.full_message(finding)),
            tags: is_faded.then(|| vec![lsp::DiagnosticTag::Unnecessary]),
            related_information: (!related.is_empty()).then_some(related),
            data: None,
        }
    }

    /// The message, and a line for each part of the finding that the editor has no field for.
    fn full_message(&self, finding: &Diagnostic) -> String {
        let mut lines = vec![finding.message.clone()];
        if !finding.primary.message.is_empty() {
            lines.push(finding.primary.message.clone());
        }
        for note in &finding.notes {
            lines.push(format!("note: {note}"));
        }
        if let Some(help) = &finding.help {
            lines.push(format!("help: {help}"));
        }

        if !self.client.shows_related_places {
            for label in &finding.related {
                let place = self.analysis.sources().place(label.span);
                lines.push(format!("{place}: {}", label.message));
            }
        }
        lines.join("\n")
    }

    fn related_information(&self, finding: &Diagnostic) -> Vec<lsp::DiagnosticRelatedInformation> {
        if !self.client.shows_related_places {
            return Vec::new();
        }

        let mut related = Vec::new();
        for label in &finding.related {
            if let Some(location) = self.location(label.span) {
                let message = label.message.clone();
                related.push(lsp::DiagnosticRelatedInformation { location, message });
            }
        }
        related
    }

    /// The document of this file, if the editor has changed it in a way that we could not read.
    pub(super) fn out_of_sync(&self, file: FileId) -> Option<&'a Document> {
        let identity = self.analysis.identity(file);
        let mut open = self.documents.open.values();
        open.find(|document| document.has_missed_a_change && document.identity == identity)
    }

    /// All the edits as one, or `None` if any of them is in a file that cannot be edited.
    pub(super) fn edits(&self, edits: &[Edit]) -> Option<lsp::WorkspaceEdit> {
        let mut changes: HashMap<lsp::Uri, Vec<lsp::TextEdit>> = HashMap::new();
        for Edit { span, replacement } in edits {
            let file = span.file;
            let source = self.analysis.sources().file(file);
            let is_library = source.path.is_none();
            if is_library || self.is_generated_source(file) || self.out_of_sync(file).is_some() {
                return None;
            }

            let new_text = LineEnds::of(&source.text).convert(replacement).into_owned();
            let edit = lsp::TextEdit { range: self.range(*span), new_text };
            changes.entry(self.uri(file)?).or_default().push(edit);
        }
        Some(lsp::WorkspaceEdit { changes: Some(changes), ..Default::default() })
    }

    /// A symbol for a list without nesting, which names its parent instead.
    pub(super) fn flat_symbol(
        &self,
        declaration: &Declaration,
        kinds: &Kinds,
    ) -> Option<lsp::SymbolInformation> {
        let parent = declaration.parent.map(|parent| self.analysis.declaration(parent));
        let base_symbol_information = lsp::BaseSymbolInformation {
            name: symbol_name(declaration),
            kind: kinds.symbol(Icons::of(declaration.kind).symbol),
            tags: None,
            container_name: parent.map(symbol_name),
        };

        #[expect(deprecated, reason = "the struct cannot be made without it")]
        Some(lsp::SymbolInformation {
            deprecated: None,
            location: self.location(declaration.name.span)?,
            base_symbol_information,
        })
    }

    pub(super) fn nested_symbol(
        &self,
        declaration: &Declaration,
        children: Vec<lsp::DocumentSymbol>,
    ) -> lsp::DocumentSymbol {
        #[expect(deprecated, reason = "the struct cannot be made without it")]
        lsp::DocumentSymbol {
            name: symbol_name(declaration),
            detail: Some(declaration.kind.noun().into()),
            kind: self.client.document_symbol_kinds.symbol(Icons::of(declaration.kind).symbol),
            tags: None,
            deprecated: None,
            range: self.range(declaration.extent),
            selection_range: self.range(declaration.name.span),
            children: (!children.is_empty()).then_some(children),
        }
    }

    /// `rank` is the completion's position in its list.
    pub(super) fn completion(&self, rank: usize, completion: Completion) -> lsp::CompletionItem {
        let Completion { label, kind, text, replaces, filter, detail, doc } = completion;
        let range = self.lines(self.analysis.root()).range(replaces);
        let edit = lsp::TextEdit { range, new_text: text };

        lsp::CompletionItem {
            label,
            kind: self.client.completion_kinds.completion(completion_icon(kind)),
            detail,
            documentation: doc.map(|markdown| self.documentation(markdown)),
            // An editor sorts by this as text, so the zeros keep the list in our order.
            sort_text: Some(format!("{rank:05}")),
            filter_text: Some(filter),
            text_edit: Some(lsp::CompletionItemTextEdit::TextEdit(edit)),
            ..Default::default()
        }
    }

    fn documentation(&self, markdown: String) -> lsp::Documentation {
        let markup = self.client.completion_documentation;
        let content = markup.content(markdown);
        match markup {
            Markup::Markdown => lsp::Documentation::MarkupContent(content),
            // Even the oldest editors take a bare string, and show it as plain text.
            Markup::Plain => lsp::Documentation::String(content.value),
        }
    }
}

/// Whether a finding says that the code at its place could be deleted.
fn is_about_needless_code(code: Code) -> bool {
    matches!(
        code,
        Code::Unused | Code::UnreachableRule | Code::UnreachableState | Code::DeadTransition
    )
}

/// The protocol forbids a blank name for a symbol, so such a name is shown in its quotes.
fn symbol_name(declaration: &Declaration) -> String {
    let name = printable(declaration.name.as_str());
    if name.trim().is_empty() { format!("\"{name}\"") } else { name.into() }
}

/// The protocol's kinds for a declaration, by which an editor picks its icon.
struct Icons {
    symbol: lsp::SymbolKind,
    completion: lsp::CompletionItemKind,
}

impl Icons {
    fn of(kind: Kind) -> Self {
        use lsp::{CompletionItemKind as Item, SymbolKind as Symbol};

        let (symbol, completion) = match kind {
            Kind::Constant => (Symbol::Constant, Item::Constant),
            Kind::Type => (Symbol::TypeParameter, Item::TypeParameter),
            Kind::Enum => (Symbol::Enum, Item::Enum),
            Kind::Interface => (Symbol::Interface, Item::Interface),
            Kind::Machine | Kind::System | Kind::Process | Kind::Graph => {
                (Symbol::Class, Item::Class)
            }
            Kind::Flow | Kind::Property | Kind::Pair | Kind::Scenario | Kind::Experiment => {
                (Symbol::Struct, Item::Struct)
            }
            Kind::Import => (Symbol::Namespace, Item::Module),
            Kind::Variant | Kind::State | Kind::Choice => (Symbol::EnumMember, Item::EnumMember),
            Kind::Parameter | Kind::Variable | Kind::Alias | Kind::Counter | Kind::Measure => {
                (Symbol::Variable, Item::Variable)
            }
            Kind::Input | Kind::Output | Kind::Event | Kind::GraphEvent => {
                (Symbol::Event, Item::Event)
            }
            Kind::Field | Kind::Column | Kind::Category => (Symbol::Field, Item::Field),
            Kind::Part | Kind::Block => (Symbol::Object, Item::Property),
            Kind::Rule => (Symbol::Function, Item::Function),
        };
        Self { symbol, completion }
    }
}

fn completion_icon(kind: CompletionKind) -> lsp::CompletionItemKind {
    use lsp::CompletionItemKind as Item;

    match kind {
        CompletionKind::Name(kind) => Icons::of(kind).completion,
        CompletionKind::BuiltIn(BuiltIn::Type) => Item::Struct,
        CompletionKind::BuiltIn(BuiltIn::Function | BuiltIn::Block) => Item::Function,
        CompletionKind::BuiltIn(BuiltIn::Argument) => Item::Property,
        CompletionKind::BuiltIn(BuiltIn::Value | BuiltIn::Code) => Item::Value,
        CompletionKind::BuiltIn(BuiltIn::Library) => Item::Module,
        CompletionKind::Keyword => Item::Keyword,
        CompletionKind::File => Item::File,
    }
}
