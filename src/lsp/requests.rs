//! Routing each request to what answers it, and the requests about the whole workspace.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use gen_lsp_types as lsp;
use lsp_server::ErrorCode;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

use super::convert::Converter;
use super::document_requests::{self, DocumentRequest, Handler, Scope};
use super::server::Server;
use super::{actions, disk, picture, uris};
use crate::base::Error;
use crate::driver::files;
use crate::frontend::check::Loader;
use crate::ide::Analysis;

/// The most symbols in one answer to a search. An editor asks again as the query grows.
const MAX_SYMBOLS: usize = 256;

pub(super) type Answer = Result<Value, RequestError>;

pub(super) struct RequestError {
    pub code: ErrorCode,
    pub message: String,
}

impl RequestError {
    pub(super) fn new(code: ErrorCode, message: impl ToString) -> Self {
        Self { code, message: message.to_string() }
    }

    /// The request was valid, but could not be carried out.
    pub(super) fn failed(why: impl ToString) -> Self {
        Self::new(ErrorCode::RequestFailed, why)
    }
}

/// Reads one parameter of a request.
pub(super) fn read_param<P: DeserializeOwned>(param: &Value) -> Result<P, RequestError> {
    P::deserialize(param).map_err(|cause| RequestError::new(ErrorCode::InvalidParams, cause))
}

impl Server {
    pub(super) fn answer(&mut self, method: &str, params: &Value) -> Answer {
        match method {
            "workspace/symbol" => self.search_symbols(params),
            "workspace/executeCommand" => self.execute_command(params),
            "assay/draw" => self.draw(params),
            _ => {
                let Some(handler) = document_requests::handler(method) else {
                    let message = format!("there is no method `{method}`");
                    return Err(RequestError::new(ErrorCode::MethodNotFound, message));
                };
                self.answer_about_document(handler, params)
            }
        }
    }

    fn answer_about_document(&mut self, handler: Handler, params: &Value) -> Answer {
        let uri: String = read_param(&params["textDocument"]["uri"])?;
        let analysis = match handler.scope {
            Scope::Imports => self.documents.analysis(&uri),
            Scope::Workspace => self.check_workspace(Some(uris::path_of(&uri))).map(Arc::new),
        };
        let analysis = analysis.map_err(RequestError::failed)?;

        let converter = Converter::new(&analysis, self).rooted_at(&uri);
        let request =
            DocumentRequest { server: self, uri: &uri, analysis: &analysis, converter, params };
        (handler.answer)(&request)
    }

    /// Checks the open documents and the specs in the workspace's folders. If there is a `root`, it
    /// comes first, and of the others only those are checked that could use its names.
    fn check_workspace(&self, root: Option<PathBuf>) -> Result<Analysis, Error> {
        let loader = self.documents.loader();
        let mut paths = self.workspace_paths(root.as_deref());

        // A file that cannot be read must not fail the request, and one that imports nothing
        // cannot use the root's names.
        paths.retain(|path| {
            loader.read(path).is_ok_and(|file| root.is_none() || file.text.contains("import"))
        });

        if let Some(root) = root {
            paths.insert(0, root);
        }
        Analysis::new(paths, &loader)
    }

    /// The paths of all specs in the workspace. The same one may come several times.
    fn workspace_paths(&self, root: Option<&Path>) -> Vec<PathBuf> {
        let mut paths: Vec<PathBuf> =
            self.documents.open.values().map(|document| document.path.clone()).collect();
        for folder in &self.folders {
            paths.extend(files::specs_below(folder).flatten());
        }

        // A root outside every folder of the workspace brings in the specs beside it.
        if let Some(root) = root
            && !self.folders.iter().any(|folder| root.starts_with(folder))
            && let Some(own_folder) = root.parent()
        {
            for name in disk::importable(own_folder) {
                if name.ends_with(".assay") {
                    paths.push(own_folder.join(name));
                }
            }
        }
        paths
    }

    fn search_symbols(&self, params: &Value) -> Answer {
        let query: String = read_param(&params["query"])?;
        let analysis = self.check_workspace(None).map_err(RequestError::failed)?;
        let converter = Converter::new(&analysis, self);
        let kinds = &self.client.workspace_symbol_kinds;

        let best = analysis.search(&query).into_iter().take(MAX_SYMBOLS);
        let symbols: Vec<_> =
            best.filter_map(|declaration| converter.flat_symbol(declaration, kinds)).collect();
        Ok(json!(symbols))
    }

    /// The only command hands the edit of a code action back to the editor.
    fn execute_command(&mut self, params: &Value) -> Answer {
        if params["command"] != actions::APPLY_EDIT || !self.client.applies_edits {
            let message = format!("there is no command {}", params["command"]);
            return Err(RequestError::new(ErrorCode::InvalidParams, message));
        }

        let edit: lsp::WorkspaceEdit = read_param(&params["arguments"][0])?;
        self.request("workspace/applyEdit", json!({ "edit": edit }));
        Ok(Value::Null)
    }

    fn draw(&self, params: &Value) -> Answer {
        let uri: String = read_param(&params["textDocument"]["uri"])?;
        let line: u32 = read_param(&params["position"]["line"])?;
        picture::draw(&self.documents, &uri, line).map_err(RequestError::failed)
    }
}
