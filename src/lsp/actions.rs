//! Code actions: each repair as a quick fix, and the safe ones together as "fix all".

use gen_lsp_types as lsp;
use serde_json::{Value, json};

use super::client::Client;
use super::convert::Converter;
use crate::base::text::counted;
use crate::base::{Diagnostic, FileId, SafeRepairs};

pub(super) const QUICK_FIX: &str = "quickfix";
pub(super) const FIX_ALL: &str = "source.fixAll.assay";
/// The command that stands for an action, for an editor that takes only commands.
pub(super) const APPLY_EDIT: &str = "assay.applyEdit";

/// The source of the code actions for one document: the fixes that its findings carry.
pub(super) struct Actions<'a, 'c> {
    pub findings: &'a [Diagnostic],
    pub file: FileId,
    pub converter: &'a Converter<'c>,
    pub client: &'a Client,
}

impl Actions<'_, '_> {
    /// The actions at `place`, of the kinds in `only`. "Fix all" comes only when it is asked for.
    pub(super) fn at(&self, place: lsp::Range, only: Option<&[String]>) -> Vec<Value> {
        let is_asked_for =
            |kind| only.is_some_and(|only| only.iter().any(|asked| covers(asked, kind)));

        let mut actions = Vec::new();
        if only.is_none() || is_asked_for(QUICK_FIX) {
            actions.extend(self.quick_fixes(place));
        }
        if is_asked_for(FIX_ALL) {
            actions.extend(self.fix_all());
        }
        actions.into_iter().filter_map(|action| self.for_client(action)).collect()
    }

    /// As in other languages, a fix is offered anywhere on its line. Those at the cursor come
    /// first.
    fn quick_fixes(&self, place: lsp::Range) -> Vec<lsp::CodeAction> {
        let mut at_cursor = Vec::new();
        let mut on_line = Vec::new();

        for finding in self.findings.iter().filter(|finding| finding.span().file == self.file) {
            let range = self.converter.range(finding.span());
            if place.end.line < range.start.line || range.end.line < place.start.line {
                continue;
            }

            let is_at_cursor = range.start <= place.end && place.start <= range.end;
            let actions = if is_at_cursor { &mut at_cursor } else { &mut on_line };
            for fix in &finding.fixes {
                let Some(edit) = self.converter.edits(&fix.edits) else { continue };
                actions.push(lsp::CodeAction {
                    title: fix.message.clone(),
                    kind: Some(lsp::CodeActionKind::QuickFix),
                    diagnostics: Some(vec![self.converter.diagnostic(finding)]),
                    // An editor may apply a preferred action without showing it.
                    is_preferred: self.client.prefers_actions.then_some(fix.automatic),
                    edit: Some(edit),
                    ..Default::default()
                });
            }
        }

        at_cursor.extend(on_line);
        at_cursor
    }

    /// One action that makes all the repairs that `check --fix` would.
    fn fix_all(&self) -> Option<lsp::CodeAction> {
        let repairs = SafeRepairs::among(self.findings, self.file);
        if repairs.count == 0 {
            return None;
        }

        Some(lsp::CodeAction {
            title: format!("make {} that cannot change meaning", counted(repairs.count, "repair")),
            kind: Some(FIX_ALL.to_owned().into()),
            edit: Some(self.converter.edits(&repairs.edits)?),
            ..Default::default()
        })
    }

    /// The action itself, or a command that carries its edit. `None` if the editor takes neither.
    fn for_client(&self, action: lsp::CodeAction) -> Option<Value> {
        if self.client.takes_action_literals {
            return Some(json!(action));
        }

        let command =
            json!({ "title": action.title, "command": APPLY_EDIT, "arguments": [action.edit] });
        self.client.applies_edits.then_some(command)
    }
}

/// Kinds form a hierarchy, in which `source` covers `source.fixAll`.
fn covers(general: &str, kind: &str) -> bool {
    let rest = kind.strip_prefix(general);
    general.is_empty() || rest.is_some_and(|rest| rest.is_empty() || rest.starts_with('.'))
}
