//! The answer to each request.

use std::path::{Path, PathBuf};

use gen_lsp_types as lsp;
use lsp_server::ErrorCode;
use rustc_hash::FxHashMap;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

use super::actions::{self, Actions};
use super::convert::Converter;
use super::{Server, disk, picture};
use crate::base::{Error, Span};
use crate::driver::files;
use crate::frontend::check::Loader;
use crate::ide::Analysis;

type Failure = (ErrorCode, String);
type Answer = Result<Value, Failure>;

/// Symbols in one answer to a search. An editor asks again as the query grows.
const MOST_SYMBOLS: usize = 256;

fn read<P: DeserializeOwned>(params: &Value) -> Result<P, Failure> {
    P::deserialize(params).map_err(|cause| (ErrorCode::InvalidParams, cause.to_string()))
}

fn failed(why: impl ToString) -> Failure {
    (ErrorCode::RequestFailed, why.to_string())
}

/// A request about one document, with what answers it.
struct Question<'a> {
    server: &'a Server,
    uri: &'a str,
    analysis: &'a Analysis,
    converter: Converter<'a>,
    params: &'a Value,
}

/// Which files an answer must know of.
enum Reach {
    Imports,
    Workspace,
}

impl Server {
    pub(super) fn answer(&mut self, method: &str, params: Value) -> Answer {
        let (reach, answer): (_, fn(&Question) -> Answer) = match method {
            "workspace/symbol" => return self.search(&read::<String>(&params["query"])?),
            "workspace/executeCommand" => return self.execute(&params),
            "assay/draw" => {
                let uri: String = read(&params["textDocument"]["uri"])?;
                let line = read(&params["position"]["line"])?;
                return picture::draw(&self.documents, &uri, line).map_err(failed);
            }
            "textDocument/hover" => (Reach::Imports, |it| it.hover()),
            "textDocument/definition" => (Reach::Imports, |it| it.definition()),
            "textDocument/references" => (Reach::Workspace, |it| it.references()),
            "textDocument/documentHighlight" => (Reach::Imports, |it| it.highlights()),
            "textDocument/prepareRename" => (Reach::Imports, |it| it.prepare_rename()),
            "textDocument/rename" => (Reach::Workspace, |it| it.rename()),
            "textDocument/completion" => (Reach::Imports, |it| it.completion()),
            "textDocument/codeAction" => (Reach::Imports, |it| it.fixes()),
            "textDocument/documentSymbol" => (Reach::Imports, |it| it.symbols()),
            "textDocument/semanticTokens/full" | "textDocument/semanticTokens/range" => {
                (Reach::Imports, |it| it.tokens())
            }
            "textDocument/formatting" => (Reach::Imports, |it| it.formatting()),
            _ => return Err((ErrorCode::MethodNotFound, format!("there is no method `{method}`"))),
        };
        let uri = &read::<String>(&params["textDocument"]["uri"])?;
        let analysis = &match reach {
            Reach::Imports => self.documents.analysis(uri),
            Reach::Workspace => self.workspace(Some(disk::path_of(uri))).map(Into::into),
        }
        .map_err(failed)?;
        let converter = Converter::new(analysis, self).rooted_at(uri);
        answer(&Question { server: self, uri, analysis, converter, params: &params })
    }

    /// Checks the open documents and the specs in the workspace's folders. With a `root`, which
    /// comes first, only those that can use its names. A root in no folder stands for its own.
    fn workspace(&self, root: Option<PathBuf>) -> Result<Analysis, Error> {
        let loader = self.documents.files();
        let mut paths: Vec<PathBuf> =
            self.documents.open.values().map(|it| it.path.clone()).collect();
        for folder in &self.folders {
            paths.extend(files::specs_below(folder).flatten());
        }
        let is_outside = |root: &&PathBuf| self.folders.iter().all(|it| !root.starts_with(it));
        if let Some(folder) = root.as_ref().filter(is_outside).and_then(|root| root.parent()) {
            let beside = disk::importable(folder).into_iter().filter(|it| it.ends_with(".assay"));
            paths.extend(beside.map(|name| folder.join(name)));
        }
        let matters = |path: &Path| {
            loader.read(path).is_ok_and(|it| root.is_none() || it.text.contains("import"))
        };
        paths.retain(|path| matters(path));
        Analysis::new(root.into_iter().chain(paths).collect(), &loader)
    }

    /// The one command hands the edit of a code action back to the editor.
    fn execute(&mut self, params: &Value) -> Answer {
        if params["command"] != actions::APPLY_EDIT || !self.client.applies_edits {
            let message = format!("there is no command {}", params["command"]);
            return Err((ErrorCode::InvalidParams, message));
        }

        let edit: lsp::WorkspaceEdit = read(&params["arguments"][0])?;
        self.ask("workspace/applyEdit", json!({ "edit": edit }));
        Ok(Value::Null)
    }

    fn search(&self, query: &str) -> Answer {
        let analysis = self.workspace(None).map_err(failed)?;
        let converter = Converter::new(&analysis, self);
        let found = analysis.search(query).into_iter().take(MOST_SYMBOLS);
        let kinds = &self.client.workspace_symbol_kinds;
        Ok(json!(found.filter_map(|it| converter.flat_symbol(it, kinds)).collect::<Vec<_>>()))
    }
}

impl Question<'_> {
    fn place(&self) -> Result<Span, Failure> {
        Ok(self.converter.place(read(&self.params["position"])?))
    }

    fn text(&self) -> &str {
        &self.analysis.sources().file(self.analysis.root()).text
    }

    fn locations(&self, spans: impl IntoIterator<Item = Span>) -> Answer {
        Ok(json!(
            spans.into_iter().filter_map(|it| self.converter.location(it)).collect::<Vec<_>>()
        ))
    }

    fn hover(&self) -> Answer {
        Ok(json!(self.analysis.hover(self.place()?).map(|(span, text)| lsp::Hover {
            contents: lsp::Contents::MarkupContent(self.server.client.hover.content(text)),
            range: Some(self.converter.range(span)),
        })))
    }

    fn definition(&self) -> Answer {
        self.locations(self.analysis.definitions(self.place()?))
    }

    fn references(&self) -> Answer {
        let wants_declarations = self.params["context"]["includeDeclaration"] != false;
        let found = self.analysis.references(self.place()?).into_iter();
        self.locations(found.filter(|(_, declares)| wants_declarations || !declares).map(|it| it.0))
    }

    fn highlights(&self) -> Answer {
        let found = self.analysis.references(self.place()?).into_iter();
        let here = found.filter(|(span, _)| span.file == self.analysis.root());
        let highlight =
            |(span, _)| lsp::DocumentHighlight { range: self.converter.range(span), kind: None };
        Ok(json!(here.map(highlight).collect::<Vec<_>>()))
    }

    fn prepare_rename(&self) -> Answer {
        let (span, name) = self.analysis.renamable(self.place()?).map_err(failed)?;
        Ok(json!(lsp::PrepareRenamePlaceholder {
            range: self.converter.range(span),
            placeholder: name.into()
        }))
    }

    fn rename(&self) -> Answer {
        let (name, files) =
            (read::<String>(&self.params["newName"])?, self.server.documents.files());
        let edits = self.analysis.rename(self.place()?, &name, &files).map_err(failed)?;
        if let Some(document) =
            edits.iter().find_map(|it| self.converter.edited_unseen(it.span.file))
        {
            return Err(failed(document.missed_change_message()));
        }
        Ok(json!(self.converter.edits(&edits)))
    }

    fn completion(&self) -> Answer {
        let (offset, files) = (self.place()?.start as usize, self.server.documents.files());
        if self.converter.edited_unseen(self.analysis.root()).is_some() {
            return Ok(json!([]));
        }
        // The dots of `0..` open no list.
        if self.params["context"]["triggerCharacter"] == "."
            && self.text()[..offset].ends_with("..")
        {
            return Ok(json!([]));
        }
        let found = self.analysis.completions(offset, &files, &disk::importable).into_iter();
        Ok(json!(
            found
                .enumerate()
                .map(|(rank, it)| self.converter.completion(rank, it))
                .collect::<Vec<_>>()
        ))
    }

    fn fixes(&self) -> Answer {
        let only: Option<Vec<String>> = read(&self.params["context"]["only"])?;
        let document = self.server.documents.open.get(self.uri);
        let actions = Actions {
            findings: document.map_or(&[], |it| &it.findings),
            file: self.analysis.root(),
            converter: &self.converter,
            client: &self.server.client,
        };
        Ok(json!(actions.at(read(&self.params["range"])?, only.as_deref())))
    }

    fn symbols(&self) -> Answer {
        let root = self.analysis.root();
        let own: Vec<_> =
            self.analysis.symbols().filter(|(_, it)| it.extent.file == root).collect();
        if !self.server.client.nests_symbols {
            let kinds = &self.server.client.document_symbol_kinds;
            let symbols = own.iter().filter_map(|(_, it)| self.converter.flat_symbol(it, kinds));
            return Ok(json!(symbols.collect::<Vec<_>>()));
        }
        let mut children: FxHashMap<_, Vec<lsp::DocumentSymbol>> = FxHashMap::default();
        let in_order = |list: Option<Vec<_>>| list.into_iter().flatten().rev().collect::<Vec<_>>();
        for (id, it) in own.into_iter().rev() {
            let symbol = self.converter.nested_symbol(it, in_order(children.remove(&Some(id))));
            children.entry(it.parent).or_default().push(symbol);
        }
        Ok(json!(in_order(children.remove(&None))))
    }

    fn tokens(&self) -> Answer {
        let (root, lines) = (self.analysis.root(), self.converter.lines(self.analysis.root()));
        let wanted: Option<lsp::Range> = read(&self.params["range"])?;
        let wanted = wanted.map_or(0..usize::MAX, |range| lines.offsets(range));
        let colours = self.analysis.colours(root).into_iter();
        let colours =
            colours.filter(|(range, _)| range.start < wanted.end && wanted.start < range.end);
        Ok(json!(self.server.client.legend.encode(self.text(), lines, colours)))
    }

    /// A file with a syntax error gets no edit, and no message on every save: it has its diagnostic.
    fn formatting(&self) -> Answer {
        let (root, old) = (self.analysis.root(), self.text());
        if let Some(document) = self.converter.edited_unseen(root) {
            return Err(failed(document.missed_change_message()));
        }

        let is_own = self.analysis.index.files[root.index()].is_assay
            && self.analysis.sources().file(root).path.is_some();
        let Some(new) = crate::frontend::syntax::format(root, old).ok().filter(|_| is_own) else {
            return Ok(Value::Null);
        };
        let edit = changed_lines(old, &new).map(|(range, text)| lsp::TextEdit {
            range: self.converter.lines(root).range(range),
            new_text: text.into(),
        });
        Ok(json!(Vec::from_iter(edit)))
    }
}

/// The lines of `old` from the first that differs to the last, and what goes in their place.
fn changed_lines<'n>(old: &str, new: &'n str) -> Option<(std::ops::Range<usize>, &'n str)> {
    let lines = |text| str::split_inclusive(text, '\n');
    let same = |(a, b): (&str, &str)| (a == b).then_some(a.len());
    let start: usize = lines(old).zip(lines(new)).map_while(same).sum();
    let end: usize =
        lines(&old[start..]).rev().zip(lines(&new[start..]).rev()).map_while(same).sum();
    (old != new).then(|| (start..old.len() - end, &new[start..new.len() - end]))
}
