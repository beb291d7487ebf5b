//! Renaming. The edits are tried first: the files are checked again with them, and every name must
//! stand for what it stood for.

use std::collections::BTreeSet;

use super::ties::Ties;
use super::{Analysis, Overlay};
use crate::base::text::{normalized, printable};
use crate::base::{Edit, FileId, IndexSet, Span};
use crate::frontend::check::index::{Declaration, DeclarationId, Kind};
use crate::frontend::syntax::{Class, lexemes};
use crate::semantics::notation::{spell_name, spell_name_in_expression};

/// Why a name cannot be renamed, as a sentence for the user.
type Refusal = String;

impl Analysis {
    /// The name at `place`, without its quotes, unless this analysis shows that it must stay.
    pub(crate) fn renamable(&self, place: Span) -> Result<(Span, &str), Refusal> {
        let group = self.group_to_rename(&Ties::new(self), place)?;
        Ok((self.index.mentions_at(place)[0].0, self.index.declarations[group[0]].name.as_str()))
    }

    /// `files` is what this analysis was made from. `new` may be in quotes or not.
    pub(crate) fn rename(
        &self,
        place: Span,
        new: &str,
        files: &Overlay,
    ) -> Result<Vec<Edit>, Refusal> {
        let ties = Ties::new(self);
        let group = self.group_to_rename(&ties, place)?;
        let new = match &lexemes(new)[..] {
            [only] if only.class == Class::Quoted => only.name().unwrap_or_default(),
            _ => normalized(new.trim()).into_owned(),
        };
        if new.is_empty() {
            return Err("a name cannot be empty".into());
        }
        self.require_all_uses_known(&group)?;
        self.require_no_text(&group, &new)?;
        let edit = |(span, _): (Span, _)| Edit { span, replacement: self.spelled_at(span, &new) };
        let edits: Vec<Edit> = self.mentions_of(&group).into_iter().map(edit).collect();
        let mut edited = files.clone();
        for edits in edits.chunk_by(|a, b| a.span.file == b.span.file) {
            let file = edits[0].span.file;
            edited = edited
                .with(self.identity(file), Edit::applied(&self.sources().file(file).text, edits));
        }
        let after = Self::new(self.paths.clone(), &edited).map_err(|error| error.to_string())?;
        match self.change_of_meaning(&ties, &after) {
            Some(why) => Err(format!("cannot rename it to `{}`: {why}", printable(&new))),
            None => Ok(edits),
        }
    }

    fn group_to_rename(
        &self,
        ties: &Ties,
        place: Span,
    ) -> Result<IndexSet<DeclarationId>, Refusal> {
        let group = ties.group(self.index.mentions_at(place).iter().map(|&(_, id)| id));
        let declarations = || group.iter().map(|&id| &self.index.declarations[id]);
        let Some(Declaration { name, .. }) = declarations().next() else {
            return Err(match self.index.built_ins.iter().find(|(span, _)| span.contains(place)) {
                Some((_, (_, name))) => format!("`{}` is part of the language", printable(name)),
                None => "there is no declared name here".into(),
            });
        };
        let name = printable(name.as_str());
        for file in declarations().map(|it| it.name.span.file) {
            let source = self.sources().file(file);
            if source.path.is_none() {
                return Err(format!("`{name}` is declared in the standard library"));
            } else if !self.index.files[file.index()].is_assay {
                let file = self.file_name(file);
                return Err(format!("`{name}` is declared in `{file}`, which is not Assay source"));
            }
        }
        if declarations().all(|it| it.kind == Kind::Column) {
            return Err(format!("`{name}` is a column, which has its name from the trace"));
        }
        match ties.pinned.iter().find(|(id, _)| group.contains(id)) {
            Some(&(_, by)) => Err(format!(
                "{} depends on the name `{name}` in a way that a rename cannot follow",
                self.short_place(by)
            )),
            None => Ok(group),
        }
    }

    /// The files that can see one of the declarations, or whose broken import may be meant to.
    fn users(&self, group: &IndexSet<DeclarationId>) -> Vec<FileId> {
        let homes: Vec<FileId> =
            group.iter().map(|&id| self.index.declarations[id].name.span.file).collect();
        let has_broken_import = |file: FileId| {
            let line =
                |span| self.sources().file(file).text.lines().nth(self.sources().line(span) - 1);
            let mut errors = self.errors().map(|it| it.span()).filter(|span| span.file == file);
            errors.any(|span| line(span).is_some_and(|it| it.trim_start().starts_with("import ")))
        };
        let sees = |file| self.imported_by([file]).iter().any(|it| homes.contains(it));
        let files = (0..self.index.files.len()).map(FileId::new);
        files.filter(|&file| sees(file) || has_broken_import(file)).collect()
    }

    /// Some names reach a watcher as text, so a text of the old or the new name may stand for them.
    fn require_no_text(&self, group: &IndexSet<DeclarationId>, new: &str) -> Result<(), Refusal> {
        let Declaration { name, kind, .. } = &self.index.declarations[group[0]];
        if !matches!(kind, Kind::Variant | Kind::Block | Kind::Part) {
            return Ok(());
        }
        for file in self.imported_by(self.users(group)) {
            let texts = lexemes(&self.sources().file(file).text).into_iter();
            for text in texts.filter(|it| it.class == Class::Quoted) {
                let span = Span::new(file, text.range.clone());
                if let Some(value) = text.name().filter(|it| [name.as_str(), new].contains(&&**it))
                    && self.index.mentions_at(span).is_empty()
                {
                    let (value, place) = (printable(&value), self.short_place(span));
                    return Err(format!(
                        "a run may compare this {} with the text \"{value}\" at {place}",
                        kind.noun()
                    ));
                }
            }
        }
        Ok(())
    }

    /// A use in a line that the checker could not resolve would be left behind.
    fn require_all_uses_known(&self, group: &IndexSet<DeclarationId>) -> Result<(), Refusal> {
        let Declaration { name, .. } = &self.index.declarations[group[0]];
        let (users, shown) = (self.users(group), printable(name.as_str()));
        // An item with an error is not run, so what it ties together is unknown.
        if group.iter().any(|&id| is_matched_in_runs(self.index.declarations[id].kind)) {
            let involved = self.imported_by(users.iter().copied());
            if let Some(error) = self.errors().find(|it| involved.contains(&it.span().file)) {
                let place = self.short_place(error.span());
                return Err(format!(
                    "the error at {place} may hide a use of `{shown}`; mend it first"
                ));
            }
        }
        for file in users {
            let of = &self.index.files[file.index()];
            if of.skipped_words.contains(&name.text) {
                let file = self.file_name(file);
                return Err(format!(
                    "a line of `{file}` with a syntax error has `{shown}`; mend it first"
                ));
            }
            let is_lost = |span: &Span| {
                self.index.mentions_at(*span).is_empty()
                    && !self.index.built_ins.contains_key(span)
                    && lexemes(self.sources().text(*span))
                        .first()
                        .and_then(|it| it.name())
                        .as_deref()
                        == Some(name.as_str())
            };
            if let Some(span) = of.names.iter().map(|token| token.span).find(is_lost) {
                let place = self.short_place(span);
                return Err(format!("it is not known what `{shown}` at {place} stands for"));
            }
        }
        Ok(())
    }

    fn spelled_at(&self, span: Span, name: &str) -> String {
        let names = &self.index.files[span.file.index()].names;
        let token = names.binary_search_by_key(&span, |token| token.span).ok();
        let takes_backticks = token.is_none_or(|token| names[token].is_in_expression)
            || self.sources().text(span).starts_with('`');
        if takes_backticks { spell_name_in_expression(name) } else { spell_name(name) }.into()
    }

    /// A rename adds and removes no token, so a name is the same one if it has the same number.
    fn bindings(&self) -> impl Iterator<Item = (FileId, Option<usize>, DeclarationId)> {
        self.index.mentions.iter().map(|&(span, id)| {
            let names = &self.index.files[span.file.index()].names;
            (span.file, names.binary_search_by_key(&span, |token| token.span).ok(), id)
        })
    }

    fn change_of_meaning(&self, ties: &Ties, after: &Self) -> Option<String> {
        let errors = |of: &Self| -> BTreeSet<_> {
            of.errors().map(|it| (it.span().file, of.sources().line(it.span()), it.code)).collect()
        };
        let known = errors(self);
        let is_new =
            |span: Span, code| !known.contains(&(span.file, after.sources().line(span), code));
        if let Some(error) = after.errors().find(|it| is_new(it.span(), it.code)) {
            return Some(format!("{} ({})", error.message, after.short_place(error.span())));
        }
        let (ours, theirs): (BTreeSet<_>, BTreeSet<_>) =
            (self.bindings().collect(), after.bindings().collect());
        if let Some(&(file, token, _)) = ours.symmetric_difference(&theirs).next() {
            let token =
                token.and_then(|token| self.index.files.get(file.index())?.names.get(token));
            let place = token.map_or("its place".into(), |token| self.short_place(token.span));
            return Some(format!("the name at {place} would stand for something else"));
        }
        let later = Ties::new(after);
        let mut leaders = after.index.ids().zip(ties.leaders().into_iter().zip(later.leaders()));
        let joined = leaders.find(|(_, (ours, theirs))| ours != theirs).map(|(id, _)| id);
        let is_new = |id: &DeclarationId| ties.pinned.iter().all(|(known, _)| known != id);
        let pinned = || later.pinned.iter().map(|&(id, _)| id).find(is_new);
        let Declaration { name, kind, .. } = &after.index.declarations[joined.or_else(pinned)?];
        let place = after.short_place(name.span);
        Some(format!("a run would match the {} at {place} with something else", kind.noun()))
    }

    fn file_name(&self, file: FileId) -> String {
        let name = self.identity(file).file_name().unwrap_or_default().to_string_lossy();
        printable(&name).into_owned()
    }

    /// `name.assay:3`
    fn short_place(&self, span: Span) -> String {
        format!(
            "{}:{}",
            self.file_name(self.sources().original(span).file),
            self.sources().line(span)
        )
    }
}

fn is_matched_in_runs(kind: Kind) -> bool {
    use Kind::*;
    matches!(kind, Input | Output | Event | GraphEvent | Field | Variant | Part | Block | Column)
}
