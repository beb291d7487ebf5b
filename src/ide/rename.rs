//! Renaming, which must never change what a spec means.
//!
//! A name is renamed together with all that are [tied](super::ties) to it. Two things make that
//! safe. First, the rename is refused if the name may have a use that the index does not know.
//! Second, the files are checked again with the edits applied, and must then have no new error,
//! the same declaration behind every name, and the same ties.

use std::collections::BTreeSet;

use super::ties::Ties;
use super::{Analysis, Overlay};
use crate::base::text::{normalized, printable};
use crate::base::{Code, Diagnostic, Edit, FileId, IndexSet, Span};
use crate::frontend::check::index::{Declaration, DeclarationId, Kind};
use crate::frontend::syntax::{Class, lexemes};
use crate::semantics::notation::{spell_name, spell_name_in_expression};

/// Why a name cannot be renamed, as a sentence for the user.
type Refusal = String;

/// The declarations that are renamed together. They all have the same name.
type Group = IndexSet<DeclarationId>;

/// What one mention of a name stands for. A rename moves offsets, but adds and removes no token, so
/// the mention is identified by its position among the names of its file.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Binding {
    file: FileId,
    token: Option<usize>,
    declaration: DeclarationId,
}

/// What identifies an error before and after a rename, which changes columns and messages.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct ErrorKey {
    file: FileId,
    line: usize,
    code: Code,
}

impl Analysis {
    /// The span of the name at `place` and the name without its quotes, unless it is clear already
    /// that no new name would be accepted.
    pub(crate) fn renamable(&self, place: Span) -> Result<(Span, &str), Refusal> {
        let group = self.group_to_rename(&Ties::new(self), place)?;
        let (span, _) = self.index.mentions_at(place)[0];
        Ok((span, self.declaration(group[0]).name.as_str()))
    }

    /// The edits that rename the name at `place`. `typed` is the new name, in quotes or not, and
    /// `files` is what this analysis was made from.
    pub(crate) fn rename(
        &self,
        place: Span,
        typed: &str,
        files: &Overlay,
    ) -> Result<Vec<Edit>, Refusal> {
        let ties = Ties::new(self);
        let group = self.group_to_rename(&ties, place)?;
        let new_name = unquoted(typed);
        if new_name.is_empty() {
            return Err("a name cannot be empty".into());
        }

        // The edits reach only the uses that the index knows, so there must be no others.
        self.require_no_hidden_ties(&group)?;
        self.require_all_uses_resolved(&group)?;
        self.require_no_matching_text(&group, &new_name)?;

        let mut edits = Vec::new();
        for (span, _) in self.mentions_of(&group) {
            edits.push(Edit { span, replacement: self.spelling_at(span, &new_name) });
        }

        // The new name may clash with another, or capture its uses. Checking the edited files shows
        // that, without a second copy of the rules of scope.
        let after = self.checked_with(&edits, files)?;
        match self.change_of_meaning(&ties, &after) {
            Some(why) => Err(format!("cannot rename it to `{}`: {why}", printable(&new_name))),
            None => Ok(edits),
        }
    }

    /// The declarations of the name at `place` and all that are tied to them, if all can be
    /// renamed.
    fn group_to_rename(&self, ties: &Ties, place: Span) -> Result<Group, Refusal> {
        let group = ties.group(self.declarations_at(place));
        let Some(&first) = group.first() else { return Err(self.why_undeclared(place)) };
        let name = printable(self.declaration(first).name.as_str());

        // Every declaration must be in a file that can be edited as Assay source.
        for &id in &group {
            let file = self.declaration(id).name.span.file;
            if self.sources().file(file).path.is_none() {
                return Err(format!("`{name}` is declared in the standard library"));
            }
            if !self.file_index(file).is_assay {
                let file = self.file_name(file);
                return Err(format!("`{name}` is declared in `{file}`, which is not Assay source"));
            }
        }

        if group.iter().all(|&id| self.declaration(id).kind == Kind::Column) {
            return Err(format!("`{name}` is a column, which has its name from the trace"));
        }

        if let Some(pin) = ties.pins.iter().find(|pin| group.contains(&pin.declaration)) {
            let place = self.short_place(pin.dependent);
            return Err(format!(
                "{place} depends on the name `{name}` in a way that a rename cannot follow"
            ));
        }

        Ok(group)
    }

    fn why_undeclared(&self, place: Span) -> Refusal {
        match self.index.built_ins.iter().find(|(span, _)| span.contains(place)) {
            Some((_, (_, name))) => format!("`{}` is part of the language", printable(name)),
            None => "there is no declared name here".into(),
        }
    }

    /// The files that can see one of the declarations, or whose broken import may be meant to.
    fn possible_users(&self, group: &Group) -> Vec<FileId> {
        let declaring_files: Vec<FileId> =
            group.iter().map(|&id| self.declaration(id).name.span.file).collect();

        let mut users = Vec::new();
        for file in (0..self.index.files.len()).map(FileId::new) {
            let visible = self.with_imports([file]);
            let sees_declaration = visible.iter().any(|seen| declaring_files.contains(seen));
            if sees_declaration || self.has_broken_import(file) {
                users.push(file);
            }
        }
        users
    }

    /// Whether the file has an error on a line that starts with `import`.
    fn has_broken_import(&self, file: FileId) -> bool {
        let text = &self.sources().file(file).text;
        let mut spans = self.errors().map(Diagnostic::span).filter(|span| span.file == file);
        spans.any(|span| {
            let line = text.lines().nth(self.sources().line(span) - 1);
            line.is_some_and(|line| line.trim_start().starts_with("import "))
        })
    }

    /// An item with an error is left out of the program, so what it would tie together is unknown.
    fn require_no_hidden_ties(&self, group: &Group) -> Result<(), Refusal> {
        if !group.iter().any(|&id| is_matched_in_runs(self.declaration(id).kind)) {
            return Ok(());
        }

        let involved = self.with_imports(self.possible_users(group));
        let Some(error) = self.errors().find(|error| involved.contains(&error.span().file)) else {
            return Ok(());
        };

        let name = printable(self.declaration(group[0]).name.as_str());
        let place = self.short_place(error.span());
        Err(format!("the error at {place} may hide a use of `{name}`; mend it first"))
    }

    /// A use that the parser skipped, or that the checker could not resolve, would be left behind.
    fn require_all_uses_resolved(&self, group: &Group) -> Result<(), Refusal> {
        let name = &self.declaration(group[0]).name;
        let shown = printable(name.as_str());

        for file in self.possible_users(group) {
            let file_index = self.file_index(file);
            if file_index.skipped_words.contains(&name.text) {
                let file = self.file_name(file);
                return Err(format!(
                    "a line of `{file}` with a syntax error has `{shown}`; mend it first"
                ));
            }

            for token in &file_index.names {
                if self.is_unresolved_use(token.span, name.as_str()) {
                    let place = self.short_place(token.span);
                    return Err(format!("it is not known what `{shown}` at {place} stands for"));
                }
            }
        }
        Ok(())
    }

    /// Whether the token at `span` spells `name` and stands for nothing that the checker knows.
    fn is_unresolved_use(&self, span: Span, name: &str) -> bool {
        if !self.index.mentions_at(span).is_empty() || self.index.built_ins.contains_key(&span) {
            return false;
        }

        let tokens = lexemes(self.sources().text(span));
        let spelled = tokens.first().and_then(|token| token.name());
        spelled.as_deref() == Some(name)
    }

    /// The names of variants, blocks and parts reach a watcher as text. So a text literal with the
    /// old name might stop matching, and one with the new name might start to.
    fn require_no_matching_text(&self, group: &Group, new_name: &str) -> Result<(), Refusal> {
        let Declaration { name, kind, .. } = self.declaration(group[0]);
        if !matches!(kind, Kind::Variant | Kind::Block | Kind::Part) {
            return Ok(());
        }

        for file in self.with_imports(self.possible_users(group)) {
            for token in lexemes(&self.sources().file(file).text) {
                if token.class != Class::Quoted {
                    continue;
                }
                let Some(text) = token.name() else { continue };

                // A quoted token that the index knows is a name in quotes, and not text.
                let span = Span::new(file, token.range);
                let matches_a_name = text == name.as_str() || text == new_name;
                if matches_a_name && self.index.mentions_at(span).is_empty() {
                    let noun = kind.noun();
                    let text = printable(&text);
                    let place = self.short_place(span);
                    return Err(format!(
                        "a run may compare this {noun} with the text \"{text}\" at {place}"
                    ));
                }
            }
        }
        Ok(())
    }

    /// `name` with whatever quotes it needs in place of the mention at `span`.
    fn spelling_at(&self, span: Span, name: &str) -> String {
        // Backticks make a name in any place, so they are the safe choice for an unknown token.
        let names = &self.file_index(span.file).names;
        let may_be_in_expression =
            self.name_token_at(span).is_none_or(|token| names[token].is_in_expression);
        let has_backticks = self.sources().text(span).starts_with('`');

        if may_be_in_expression || has_backticks {
            spell_name_in_expression(name).into()
        } else {
            spell_name(name).into()
        }
    }

    /// The position of the token at `span` among the names of its file.
    fn name_token_at(&self, span: Span) -> Option<usize> {
        self.file_index(span.file).names.binary_search_by_key(&span, |token| token.span).ok()
    }

    /// The analysis of the same paths after `edits`, which are in order of file.
    fn checked_with(&self, edits: &[Edit], files: &Overlay) -> Result<Self, Refusal> {
        let mut edited = files.clone();
        for file_edits in edits.chunk_by(|a, b| a.span.file == b.span.file) {
            let file = file_edits[0].span.file;
            let text = Edit::applied(&self.sources().file(file).text, file_edits);
            edited = edited.with(self.identity(file), text);
        }
        Self::new(self.paths.clone(), &edited).map_err(|error| error.to_string())
    }

    /// How the renamed spec `after` differs in meaning from this one, if it does.
    fn change_of_meaning(&self, ties: &Ties, after: &Self) -> Option<String> {
        // Ties are compared by the ids of declarations, which agree only if the bindings do.
        self.new_error(after)
            .or_else(|| self.changed_binding(after))
            .or_else(|| changed_tie(ties, after))
    }

    fn new_error(&self, after: &Self) -> Option<String> {
        let known: BTreeSet<ErrorKey> = self.errors().map(|error| self.error_key(error)).collect();
        let error = after.errors().find(|error| !known.contains(&after.error_key(error)))?;
        Some(format!("{} ({})", error.message, after.short_place(error.span())))
    }

    fn error_key(&self, error: &Diagnostic) -> ErrorKey {
        let span = error.span();
        ErrorKey { file: span.file, line: self.sources().line(span), code: error.code }
    }

    /// Finds a name that would stand for another declaration, as when the new name shadows it.
    fn changed_binding(&self, after: &Self) -> Option<String> {
        let old_bindings = self.bindings();
        let new_bindings = after.bindings();
        let changed = old_bindings.symmetric_difference(&new_bindings).next()?;

        // The binding may be one of `after`, for which this analysis has no token.
        let file_index = self.index.files.get(changed.file.index());
        let token = changed.token.and_then(|token| file_index?.names.get(token));
        let place = match token {
            Some(token) => self.short_place(token.span),
            None => "its place".into(),
        };
        Some(format!("the name at {place} would stand for something else"))
    }

    fn bindings(&self) -> BTreeSet<Binding> {
        let mut bindings = BTreeSet::new();
        for &(span, declaration) in &self.index.mentions {
            let token = self.name_token_at(span);
            bindings.insert(Binding { file: span.file, token, declaration });
        }
        bindings
    }

    fn file_name(&self, file: FileId) -> String {
        let name = self.identity(file).file_name().unwrap_or_default().to_string_lossy();
        printable(&name).into_owned()
    }

    /// A place without its folder or column, such as `name.assay:3`.
    fn short_place(&self, span: Span) -> String {
        let file = self.file_name(self.sources().original(span).file);
        format!("{file}:{}", self.sources().line(span))
    }
}

/// Finds a declaration that a run would match differently after the rename: one whose group has
/// changed, or else one that is newly pinned.
fn changed_tie(old_ties: &Ties, after: &Analysis) -> Option<String> {
    let new_ties = Ties::new(after);

    let representatives = old_ties.representatives().into_iter().zip(new_ties.representatives());
    let regrouped = after.index.ids().zip(representatives).find(|(_, (old, new))| old != new);
    let changed = match regrouped {
        Some((id, _)) => id,
        None => {
            new_ties.pins.iter().map(|pin| pin.declaration).find(|&id| !old_ties.is_pinned(id))?
        }
    };

    let Declaration { name, kind, .. } = after.declaration(changed);
    let place = after.short_place(name.span);
    Some(format!("a run would match the {} at {place} with something else", kind.noun()))
}

/// The name that the user means by `typed`.
fn unquoted(typed: &str) -> String {
    match &lexemes(typed)[..] {
        [only] if only.class == Class::Quoted => only.name().unwrap_or_default(),
        _ => normalized(typed.trim()).into_owned(),
    }
}

/// Whether a run can match a declaration of this kind with another that has the same name.
fn is_matched_in_runs(kind: Kind) -> bool {
    use Kind::{Block, Column, Event, Field, GraphEvent, Input, Output, Part, Variant};
    matches!(kind, Input | Output | Event | GraphEvent | Field | Variant | Part | Block | Column)
}
