//! What the editor said that it can take, and what the server offers in return.
//!
//! A capability that is absent has the protocol's default, which is the least.

use gen_lsp_types as lsp;
use serde_json::{Value, json};

use super::markup::Markup;
use super::{actions, tokens};

#[derive(Default)]
pub(super) struct Client {
    pub hover: Markup,
    pub completion_documentation: Markup,
    pub completion_kinds: Kinds,
    pub document_symbol_kinds: Kinds,
    pub workspace_symbol_kinds: Kinds,
    pub nests_symbols: bool,
    pub shows_related_places: bool,
    pub fades_needless_code: bool,
    pub reads_diagnostic_versions: bool,
    pub takes_action_literals: bool,
    pub prefers_actions: bool,
    pub applies_edits: bool,
    pub prepares_renames: bool,
    pub legend: tokens::Legend,
    pub refreshes_tokens: bool,
    pub watches_files: bool,
    pub wants_status: bool,
}

/// The kinds of symbol, or of completion, that an editor knows.
#[derive(Default)]
pub(super) struct Kinds(Option<Vec<u32>>);

impl Kinds {
    /// An editor that lists none knows those of the protocol's first version. There were as many
    /// kinds of symbol as of completion.
    const IN_FIRST_VERSION: u32 = 18;

    fn knows(&self, kind: u32) -> bool {
        self.0.as_ref().map_or(kind <= Self::IN_FIRST_VERSION, |known| known.contains(&kind))
    }

    /// A symbol must have a kind. An editor that lists its kinds promises to cope with others.
    pub(super) fn symbol(&self, kind: lsp::SymbolKind) -> lsp::SymbolKind {
        use lsp::SymbolKind::*;
        match kind {
            _ if self.knows(kind.into()) => kind,
            Struct | TypeParameter => Class,
            EnumMember => Constant,
            Event => Method,
            Object => Variable,
            _ => kind,
        }
    }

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
    /// They are read loosely, since editors differ in what they send beside.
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
            completion_kinds: Kinds(value_set(&completion["completionItemKind"])),
            document_symbol_kinds: Kinds(value_set(&symbols["symbolKind"])),
            workspace_symbol_kinds: Kinds(value_set(&workspace["symbol"]["symbolKind"])),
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

    /// The server's capabilities. Some options may be named only to an editor that knows them.
    pub(super) fn offer(&self) -> Value {
        let mut offer = json!({
            "positionEncoding": "utf-16",
            "textDocumentSync": { "openClose": true, "change": 2, "save": true },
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

fn value_set(capability: &Value) -> Option<Vec<u32>> {
    let values = capability["valueSet"].as_array()?;
    Some(values.iter().filter_map(|value| value.as_u64()?.try_into().ok()).collect())
}
