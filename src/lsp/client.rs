//! What the editor said that it can take, and what the server offers in return.
//!
//! A capability that is absent has the protocol's default, which is always the least support.

use gen_lsp_types as lsp;
use serde_json::{Value, json};

use super::markup::Markup;
use super::{actions, tokens};

/// The `TextDocumentSyncKind` with which an editor sends only the parts of a text that changed.
const INCREMENTAL_SYNC: u8 = 2;

/// The editor's capabilities, as far as they change what the server sends.
#[derive(Default)]
pub(super) struct Client {
    pub hover: Markup,
    pub completion_documentation: Markup,
    pub completion_kinds: Kinds,
    pub document_symbol_kinds: Kinds,
    pub workspace_symbol_kinds: Kinds,
    /// It takes a document's symbols as a tree.
    pub nests_symbols: bool,
    pub shows_related_places: bool,
    /// It knows the diagnostic tag `Unnecessary`.
    pub fades_needless_code: bool,
    pub reads_diagnostic_versions: bool,
    /// It takes code actions with their edits, and not only commands.
    pub takes_action_literals: bool,
    /// It knows `isPreferred` on a code action.
    pub prefers_actions: bool,
    /// It answers `workspace/applyEdit`.
    pub applies_edits: bool,
    pub prepares_renames: bool,
    pub legend: tokens::Legend,
    /// It answers `workspace/semanticTokens/refresh`.
    pub refreshes_tokens: bool,
    /// The server may register with it for changes to files.
    pub watches_files: bool,
    /// It wants `experimental/serverStatus`.
    pub wants_status: bool,
}

/// The kinds of symbol, or of completion, that an editor knows.
#[derive(Default)]
pub(super) struct Kinds {
    /// `None` if the editor does not list them.
    listed: Option<Vec<u32>>,
}

impl Kinds {
    /// An editor that lists none knows those of the protocol's first version. There were as many
    /// kinds of symbol as of completion.
    const IN_FIRST_VERSION: u32 = 18;

    fn new(capability: &Value) -> Self {
        Self { listed: value_set(capability) }
    }

    fn knows(&self, kind: u32) -> bool {
        match &self.listed {
            Some(listed) => listed.contains(&kind),
            None => kind <= Self::IN_FIRST_VERSION,
        }
    }

    /// `kind` if the editor knows it, or else the closest kind of the first version. A symbol must
    /// have a kind, and an editor that lists its kinds promises to cope with others.
    pub(super) fn symbol(&self, kind: lsp::SymbolKind) -> lsp::SymbolKind {
        use lsp::SymbolKind::*;

        if self.knows(kind.into()) {
            return kind;
        }
        match kind {
            Struct | TypeParameter => Class,
            EnumMember => Constant,
            Event => Method,
            Object => Variable,
            _ => kind,
        }
    }

    /// The same for a completion, which can do without a kind if the editor knows neither.
    pub(super) fn completion(
        &self,
        kind: lsp::CompletionItemKind,
    ) -> Option<lsp::CompletionItemKind> {
        use lsp::CompletionItemKind::*;

        let older = match kind {
            Struct | TypeParameter => Class,
            EnumMember | Constant => Value,
            Event => Method,
            _ => Text,
        };
        [kind, older].into_iter().find(|&kind| self.knows(kind.into()))
    }
}

impl Client {
    /// Reads only the keys that matter, so that nothing else an editor sends can make this fail.
    pub(super) fn new(capabilities: &Value) -> Self {
        let document = &capabilities["textDocument"];
        let workspace = &capabilities["workspace"];
        let completion = &document["completion"];
        let diagnostics = &document["publishDiagnostics"];
        let symbols = &document["documentSymbol"];
        let tags = value_set(&diagnostics["tagSupport"]).unwrap_or_default();

        Self {
            hover: Markup::first_of(&document["hover"]["contentFormat"]),
            completion_documentation: Markup::first_of(
                &completion["completionItem"]["documentationFormat"],
            ),
            completion_kinds: Kinds::new(&completion["completionItemKind"]),
            document_symbol_kinds: Kinds::new(&symbols["symbolKind"]),
            workspace_symbol_kinds: Kinds::new(&workspace["symbol"]["symbolKind"]),
            nests_symbols: symbols["hierarchicalDocumentSymbolSupport"] == true,
            shows_related_places: diagnostics["relatedInformation"] == true,
            fades_needless_code: tags.contains(&lsp::DiagnosticTag::Unnecessary.into()),
            reads_diagnostic_versions: diagnostics["versionSupport"] == true,
            takes_action_literals: document["codeAction"]["codeActionLiteralSupport"].is_object(),
            prefers_actions: document["codeAction"]["isPreferredSupport"] == true,
            applies_edits: workspace["applyEdit"] == true,
            prepares_renames: document["rename"]["prepareSupport"] == true,
            legend: tokens::Legend::new(&document["semanticTokens"]),
            refreshes_tokens: workspace["semanticTokens"]["refreshSupport"] == true,
            watches_files: workspace["didChangeWatchedFiles"]["dynamicRegistration"] == true,
            wants_status: capabilities["experimental"]["serverStatusNotification"] == true,
        }
    }

    /// What the server offers. Some options may be named only to an editor that knows them.
    pub(super) fn server_capabilities(&self) -> Value {
        let mut offer = json!({
            "positionEncoding": "utf-16",
            "textDocumentSync": { "openClose": true, "change": INCREMENTAL_SYNC, "save": true },
            "hoverProvider": true,
            "definitionProvider": true,
            "referencesProvider": true,
            "documentHighlightProvider": true,
            "renameProvider": true,
            "completionProvider": { "triggerCharacters": ["."] },
            "documentSymbolProvider": true,
            "workspaceSymbolProvider": true,
            "documentFormattingProvider": true,
            "semanticTokensProvider": { "legend": self.legend, "full": true, "range": true },
            "workspace": { "workspaceFolders": { "supported": true, "changeNotifications": true } },
        });

        if self.prepares_renames {
            offer["renameProvider"] = json!({ "prepareProvider": true });
        }
        // An editor that takes no action literals gets each fix as a command. That is of use only
        // if the server may then ask it to apply the edit.
        if self.takes_action_literals {
            let kinds = [actions::QUICK_FIX, actions::FIX_ALL];
            offer["codeActionProvider"] = json!({ "codeActionKinds": kinds });
        } else if self.applies_edits {
            offer["codeActionProvider"] = json!(true);
            offer["executeCommandProvider"] = json!({ "commands": [actions::APPLY_EDIT] });
        }
        offer
    }
}

/// The numbers that a capability lists under `valueSet`.
fn value_set(capability: &Value) -> Option<Vec<u32>> {
    let values = capability["valueSet"].as_array()?;
    Some(values.iter().filter_map(|value| value.as_u64()?.try_into().ok()).collect())
}
