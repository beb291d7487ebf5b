//! The answers to the requests about one document, whose methods start with `textDocument/`.

use std::ops::Range;

use gen_lsp_types as lsp;
use rustc_hash::FxHashMap;
use serde_json::{Value, json};

use super::actions::Actions;
use super::convert::Converter;
use super::disk;
use super::requests::{Answer, RequestError, read_param};
use super::server::Server;
use crate::base::{FileId, Span};
use crate::frontend::check::index::{Declaration, DeclarationId};
use crate::frontend::syntax;
use crate::ide::Analysis;

/// Which files must be checked to answer a request.
#[derive(Clone, Copy)]
pub(super) enum Scope {
    /// The document and what it imports.
    Imports,
    /// Those too that may import the document.
    Workspace,
}

/// How one method is answered.
#[derive(Clone, Copy)]
pub(super) struct Handler {
    pub scope: Scope,
    pub answer: fn(&DocumentRequest) -> Answer,
}

pub(super) fn handler(method: &str) -> Option<Handler> {
    let local = |answer| Handler { scope: Scope::Imports, answer };
    let global = |answer| Handler { scope: Scope::Workspace, answer };

    Some(match method.strip_prefix("textDocument/")? {
        "hover" => local(|request| request.hover()),
        "definition" => local(|request| request.definition()),
        "references" => global(|request| request.references()),
        "documentHighlight" => local(|request| request.highlights()),
        "prepareRename" => local(|request| request.prepare_rename()),
        "rename" => global(|request| request.rename()),
        "completion" => local(|request| request.completion()),
        "codeAction" => local(|request| request.code_actions()),
        "documentSymbol" => local(|request| request.symbols()),
        "semanticTokens/full" | "semanticTokens/range" => local(|request| request.tokens()),
        "formatting" => local(|request| request.formatting()),
        _ => return None,
    })
}

/// A request, with an analysis that has the request's document as its root.
pub(super) struct DocumentRequest<'a> {
    pub server: &'a Server,
    pub uri: &'a str,
    pub analysis: &'a Analysis,
    pub converter: Converter<'a>,
    pub params: &'a Value,
}

impl DocumentRequest<'_> {
    /// The empty span at the request's `position`.
    fn place(&self) -> Result<Span, RequestError> {
        let position = read_param(&self.params["position"])?;
        Ok(self.converter.place(position))
    }

    fn text(&self) -> &str {
        &self.analysis.sources().file(self.analysis.root()).text
    }

    fn locations(&self, spans: impl IntoIterator<Item = Span>) -> Value {
        let locations: Vec<lsp::Location> =
            spans.into_iter().filter_map(|span| self.converter.location(span)).collect();
        json!(locations)
    }

    /// An edit that is made from an outdated text could damage the editor's own.
    fn require_in_sync(&self, file: FileId) -> Result<(), RequestError> {
        match self.converter.out_of_sync(file) {
            Some(document) => Err(RequestError::failed(document.missed_change_message())),
            None => Ok(()),
        }
    }

    fn hover(&self) -> Answer {
        let Some(hover) = self.analysis.hover(self.place()?) else { return Ok(Value::Null) };
        let content = self.server.client.hover.content(hover.markdown);
        Ok(json!(lsp::Hover {
            contents: lsp::Contents::MarkupContent(content),
            range: Some(self.converter.range(hover.span)),
        }))
    }

    fn definition(&self) -> Answer {
        let definitions = self.analysis.definitions(self.place()?);
        Ok(self.locations(definitions))
    }

    fn references(&self) -> Answer {
        let mut references = self.analysis.references(self.place()?);
        if self.params["context"]["includeDeclaration"] == false {
            references.retain(|reference| !reference.is_declaration);
        }
        Ok(self.locations(references.iter().map(|reference| reference.span)))
    }

    fn highlights(&self) -> Answer {
        let mut highlights = Vec::new();
        for reference in self.analysis.references(self.place()?) {
            if reference.span.file == self.analysis.root() {
                let range = self.converter.range(reference.span);
                highlights.push(lsp::DocumentHighlight { range, kind: None });
            }
        }
        Ok(json!(highlights))
    }

    fn prepare_rename(&self) -> Answer {
        let (span, name) = self.analysis.renamable(self.place()?).map_err(RequestError::failed)?;
        let range = self.converter.range(span);
        Ok(json!(lsp::PrepareRenamePlaceholder { range, placeholder: name.into() }))
    }

    fn rename(&self) -> Answer {
        let new_name: String = read_param(&self.params["newName"])?;
        let place = self.place()?;
        let files = self.server.documents.loader();

        let edits = self.analysis.rename(place, &new_name, &files).map_err(RequestError::failed)?;
        for edit in &edits {
            self.require_in_sync(edit.span.file)?;
        }
        Ok(json!(self.converter.edits(&edits)))
    }

    fn completion(&self) -> Answer {
        let offset = self.place()?.start as usize;

        // A completion is an edit too, but one that is asked for too often to show an error.
        if self.converter.out_of_sync(self.analysis.root()).is_some() {
            return Ok(json!([]));
        }

        // Typing the dots of a range, such as `0..`, should not open a list.
        let is_triggered_by_dot = self.params["context"]["triggerCharacter"] == ".";
        if is_triggered_by_dot && self.text()[..offset].ends_with("..") {
            return Ok(json!([]));
        }

        let files = self.server.documents.loader();
        let completions = self.analysis.completions(offset, &files, &disk::importable);
        let mut items = Vec::new();
        for (rank, completion) in completions.into_iter().enumerate() {
            items.push(self.converter.completion(rank, completion));
        }
        Ok(json!(items))
    }

    fn code_actions(&self) -> Answer {
        let wanted_kinds: Option<Vec<String>> = read_param(&self.params["context"]["only"])?;
        let range = read_param(&self.params["range"])?;

        let document = self.server.documents.open.get(self.uri);
        let actions = Actions {
            findings: document.map_or(&[], |document| &document.findings),
            file: self.analysis.root(),
            converter: &self.converter,
            client: &self.server.client,
        };
        Ok(json!(actions.at(range, wanted_kinds.as_deref())))
    }

    fn symbols(&self) -> Answer {
        let root = self.analysis.root();
        let own: Vec<_> =
            self.analysis.symbols().filter(|(_, symbol)| symbol.extent.file == root).collect();
        if self.server.client.nests_symbols {
            return Ok(json!(self.symbol_tree(&own)));
        }

        let kinds = &self.server.client.document_symbol_kinds;
        let flat: Vec<_> = own
            .iter()
            .filter_map(|(_, symbol)| self.converter.flat_symbol(symbol, kinds))
            .collect();
        Ok(json!(flat))
    }

    /// Nests the symbols, each of which comes after its parent.
    fn symbol_tree(&self, symbols: &[(DeclarationId, &Declaration)]) -> Vec<lsp::DocumentSymbol> {
        // Going backwards completes all the children of a symbol before the symbol itself. It also
        // leaves each list of children in reverse.
        let mut by_parent: FxHashMap<Option<DeclarationId>, Vec<_>> = FxHashMap::default();
        for &(id, declaration) in symbols.iter().rev() {
            let mut children = by_parent.remove(&Some(id)).unwrap_or_default();
            children.reverse();
            let symbol = self.converter.nested_symbol(declaration, children);
            by_parent.entry(declaration.parent).or_default().push(symbol);
        }

        let mut top_level = by_parent.remove(&None).unwrap_or_default();
        top_level.reverse();
        top_level
    }

    /// The tokens that overlap the request's `range`, or all of them if it has none.
    fn tokens(&self) -> Answer {
        let root = self.analysis.root();
        let lines = self.converter.lines(root);
        let range: Option<lsp::Range> = read_param(&self.params["range"])?;
        let wanted = range.map_or(0..usize::MAX, |range| lines.offsets(range));

        let mut colours = self.analysis.colours(root);
        colours.retain(|(token, _)| token.start < wanted.end && wanted.start < token.end);
        Ok(json!(self.server.client.legend.encode(self.text(), lines, colours)))
    }

    fn formatting(&self) -> Answer {
        let root = self.analysis.root();
        self.require_in_sync(root)?;

        // A syntax error has its diagnostic already. An error here would show on every save.
        let old = self.text();
        let Ok(new) = syntax::format(root, old) else { return Ok(Value::Null) };

        // Neither another tool's model nor the standard library may be rewritten.
        let is_users_source = self.analysis.file_index(root).is_assay
            && self.analysis.sources().file(root).path.is_some();
        if !is_users_source {
            return Ok(Value::Null);
        }

        let mut edits = Vec::new();
        if let Some((replaced, new_text)) = changed_lines(old, &new) {
            let range = self.converter.lines(root).range(replaced);
            edits.push(lsp::TextEdit { range, new_text: new_text.into() });
        }
        Ok(json!(edits))
    }
}

/// The lines of `old` from the first that differs to the last, and what goes in their place.
fn changed_lines<'n>(old: &str, new: &'n str) -> Option<(Range<usize>, &'n str)> {
    if old == new {
        return None;
    }

    // The common end is looked for only after the common start, so the two cannot overlap.
    let lines = |text| str::split_inclusive(text, '\n');
    let prefix = common_length(lines(old), lines(new));
    let suffix = common_length(lines(&old[prefix..]).rev(), lines(&new[prefix..]).rev());
    Some((prefix..old.len() - suffix, &new[prefix..new.len() - suffix]))
}

/// The number of bytes in the lines with which both sequences start.
fn common_length<'t>(
    ours: impl Iterator<Item = &'t str>,
    theirs: impl Iterator<Item = &'t str>,
) -> usize {
    let common = ours.zip(theirs).take_while(|(ours, theirs)| ours == theirs);
    common.map(|(line, _)| line.len()).sum()
}
