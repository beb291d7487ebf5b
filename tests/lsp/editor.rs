//! As much of an editor as the tests need. It counts positions by itself, in the plainest way.

use std::collections::BTreeMap;

use serde_json::{Value, json};

use crate::support::Project;
use crate::wire::Wire;

/// In a text, this marks the cursor.
pub const MARK: char = '‸';

pub struct Editor {
    pub project: Project,
    pub wire: Wire,
    buffers: BTreeMap<String, (i32, String)>,
    /// Every `publishDiagnostics`, in order.
    pub published: Vec<Value>,
    /// The server's capabilities.
    pub offer: Value,
    is_quiescent: bool,
    requests: i32,
}

pub fn position(text: &str, offset: usize) -> Value {
    let before = text[..offset].replace("\r\n", "\n");
    let line = before.rsplit(['\n', '\r']).next().unwrap();
    json!({ "line": before.matches(['\n', '\r']).count(), "character": line.encode_utf16().count() })
}

pub fn offset(text: &str, position: &Value) -> usize {
    let [line, character] =
        ["line", "character"].map(|key| position[key].as_u64().unwrap() as usize);
    let ends = text.match_indices(['\n', '\r']).filter(|(at, _)| !text[*at..].starts_with("\r\n"));
    let start = [0].into_iter().chain(ends.map(|(at, _)| at + 1)).nth(line).expect("no such line");
    let units: Vec<u16> = text[start..].encode_utf16().take(character).collect();
    let before = String::from_utf16(&units).expect("inside a character");
    assert!(units.len() == character && !before.contains('\n'), "{position} is past its line");
    start + before.len()
}

pub fn range(text: &str, range: &Value) -> std::ops::Range<usize> {
    offset(text, &range["start"])..offset(text, &range["end"])
}

pub fn edited(text: &str, edits: &Value) -> String {
    let mut edits: Vec<_> = list(edits)
        .map(|it| (range(text, &it["range"]), it["newText"].as_str().unwrap()))
        .collect();
    edits.sort_by_key(|(range, _)| range.start);
    assert!(edits.is_sorted_by(|a, b| a.0.end <= b.0.start), "edits overlap");
    let mut text = text.to_owned();
    for (range, new) in edits.into_iter().rev() {
        text.replace_range(range, new);
    }
    text
}

pub fn list(value: &Value) -> impl Iterator<Item = &Value> {
    value.as_array().into_iter().flatten()
}

impl Editor {
    /// The files are on disk, and none is open.
    pub fn with(files: &[(&str, &str)]) -> Self {
        let kinds = json!({ "valueSet": Vec::from_iter(1..=26) });
        let capabilities = json!({
            "textDocument": {
                "hover": { "contentFormat": ["markdown", "plaintext"] },
                "completion": {
                    "completionItem": { "documentationFormat": ["markdown"] },
                    "completionItemKind": kinds,
                },
                "documentSymbol": { "hierarchicalDocumentSymbolSupport": true, "symbolKind": kinds },
                "publishDiagnostics": {
                    "relatedInformation": true,
                    "tagSupport": { "valueSet": [1, 2] },
                    "versionSupport": true,
                },
                "codeAction": {
                    "codeActionLiteralSupport": { "codeActionKind": { "valueSet": ["quickfix"] } },
                    "isPreferredSupport": true,
                },
                "rename": { "prepareSupport": true },
            },
            "workspace": { "symbol": { "symbolKind": kinds } },
        });
        Self::capable_of(capabilities, files)
    }

    pub fn capable_of(mut capabilities: Value, files: &[(&str, &str)]) -> Self {
        let project = Project::new();
        for (name, text) in files {
            project.write(name, text);
        }
        let wire = Wire::start(&project.path(".cache"));
        let (buffers, published, offer) = Default::default();
        let mut editor =
            Self { project, wire, buffers, published, offer, is_quiescent: true, requests: 0 };
        capabilities["experimental"] = json!({ "serverStatusNotification": true });
        let params = json!({ "rootUri": editor.uri(""), "capabilities": capabilities });
        let server = editor.request("initialize", params).unwrap();
        editor.offer = server["capabilities"].clone();
        editor.wire.notify("initialized", json!({}));
        editor
    }

    pub fn uri(&self, name: &str) -> String {
        format!("file://{}", self.project.path(name).display())
            .replace(' ', "%20")
            .replace('é', "%C3%A9")
    }

    pub fn name(&self, uri: &str) -> String {
        uri.strip_prefix(&self.uri("")).unwrap().replace("%20", " ").replace("%C3%A9", "é")
    }

    pub fn text(&self, name: &str) -> String {
        self.buffers.get(name).map_or_else(|| self.project.read(name), |(_, text)| text.clone())
    }

    /// Opens or replaces a buffer, and gives the offset of the mark if there is one.
    pub fn set(&mut self, name: &str, marked: &str) -> usize {
        let uri = self.uri(name);
        let text = marked.replace(MARK, "");
        let version = self.buffers.get(name).map_or(1, |(version, _)| version + 1);
        if version == 1 {
            let document = json!({ "uri": uri, "languageId": "assay", "version": 1, "text": text });
            self.wire.notify("textDocument/didOpen", json!({ "textDocument": document }));
        } else {
            self.change(name, version, json!({ "text": text }));
        }
        self.buffers.insert(name.into(), (version, text));
        marked.find(MARK).unwrap_or(0)
    }

    /// Sends only the change.
    pub fn replace(&mut self, name: &str, range: std::ops::Range<usize>, new: &str) {
        let (version, text) = self.buffers.get_mut(name).unwrap();
        let place =
            json!({ "start": position(text, range.start), "end": position(text, range.end) });
        text.replace_range(range, new);
        *version += 1;
        let version = *version;
        self.change(name, version, json!({ "range": place, "text": new }));
    }

    fn change(&mut self, name: &str, version: i32, change: Value) {
        let document = json!({ "uri": self.uri(name), "version": version });
        self.wire.notify(
            "textDocument/didChange",
            json!({ "textDocument": document, "contentChanges": [change] }),
        );
    }

    pub fn close(&mut self, name: &str) {
        self.buffers.remove(name);
        self.wire
            .notify("textDocument/didClose", json!({ "textDocument": { "uri": self.uri(name) } }));
    }

    /// Reads one message.
    pub fn listen(&mut self) -> Value {
        let message = self.wire.read();
        match message["method"].as_str() {
            Some("textDocument/publishDiagnostics") => {
                self.published.push(message["params"].clone())
            }
            Some("experimental/serverStatus") => {
                self.is_quiescent = message["params"]["quiescent"] == true
            }
            Some("window/logMessage") => panic!("the server logs {message}"),
            _ => {}
        }
        message
    }

    /// The result, or the message of a refusal. A crash that the server caught fails the test.
    pub fn request(&mut self, method: &str, params: Value) -> Result<Value, String> {
        self.requests += 1;
        self.wire.ask(self.requests, method, params.clone());
        let id = self.requests;
        let response = std::iter::repeat_with(|| self.listen()).find(|it| it["id"] == id).unwrap();
        assert_ne!(response["error"]["code"], -32603, "{method} {params} on {:?}", self.buffers);
        match response["error"]["message"].as_str() {
            Some(message) => Err(message.into()),
            None => Ok(response["result"].clone()),
        }
    }

    /// `more` has any further parameters.
    pub fn at(
        &mut self,
        method: &str,
        name: &str,
        offset: usize,
        mut more: Value,
    ) -> Result<Value, String> {
        more["textDocument"] = json!({ "uri": self.uri(name) });
        more["position"] = position(&self.text(name), offset);
        self.request(&format!("textDocument/{method}"), more)
    }

    pub fn ask(&mut self, method: &str, name: &str, offset: usize) -> Value {
        self.at(method, name, offset, json!({})).unwrap()
    }

    /// The offset of the mark in `marked`, which is a piece of the file.
    pub fn find(&self, name: &str, marked: &str) -> usize {
        let piece = self.text(name).find(&marked.replace(MARK, ""));
        piece.unwrap_or_else(|| panic!("no {marked:?} in {name}")) + marked.find(MARK).unwrap_or(0)
    }

    /// A file's diagnostics, once the lints are done.
    pub fn diagnostics(&mut self, name: &str) -> Vec<Value> {
        // The answer shows that all earlier messages have been read.
        self.request("test/barrier", Value::Null).unwrap_err();
        while !self.is_quiescent {
            self.listen();
        }
        let last = self.published.iter().rfind(|it| it["uri"] == self.uri(name));
        last.iter().flat_map(|it| list(&it["diagnostics"])).cloned().collect()
    }

    pub fn codes(&mut self, name: &str) -> Vec<String> {
        self.diagnostics(name).iter().map(|it| it["code"].as_str().unwrap().into()).collect()
    }

    /// `file:line: text with «the range»`
    pub fn show(&self, uri: &Value, place: &Value) -> String {
        let name = self.name(uri.as_str().unwrap());
        let text = self.text(&name);
        let std::ops::Range { start, end } = range(&text, place);
        let before = text[..start].rsplit('\n').next().unwrap();
        let after = text[end..].lines().next().unwrap_or("");
        let line = place["start"]["line"].as_u64().unwrap() + 1;
        format!("{name}:{line}: {}«{}»{after}", before.trim_start(), &text[start..end])
    }

    pub fn places(&self, locations: &Value) -> Vec<String> {
        list(locations).map(|it| self.show(&it["uri"], &it["range"])).collect()
    }

    /// The text of each file that a workspace edit changes.
    pub fn outcome(&self, edit: &Value) -> BTreeMap<String, String> {
        let changes = edit["changes"].as_object().unwrap().iter();
        changes
            .map(|(uri, edits)| (self.name(uri), edited(&self.text(&self.name(uri)), edits)))
            .collect()
    }

    /// Each semantic token's bytes and type.
    pub fn tokens(&mut self, name: &str) -> Vec<(std::ops::Range<usize>, String)> {
        let result = self.ask("semanticTokens/full", name, 0);
        let text = self.text(name);
        let numbers: Vec<u64> = list(&result["data"]).map(|it| it.as_u64().unwrap()).collect();
        let types = &self.offer["semanticTokensProvider"]["legend"]["tokenTypes"];

        // The protocol gives five numbers for each token, and its place relative to the one before.
        let mut line = 0;
        let mut column = 0;
        let mut tokens = Vec::new();
        for token in numbers.chunks(5) {
            let &[lines_down, columns_right, length, kind, _] = token else { panic!("{token:?}") };
            line += lines_down;
            column = if lines_down == 0 { column + columns_right } else { columns_right };
            let start = offset(&text, &json!({ "line": line, "character": column }));
            let end = offset(&text, &json!({ "line": line, "character": column + length }));
            tokens.push((start..end, types[kind as usize].as_str().unwrap().to_owned()));
        }
        tokens
    }
}
