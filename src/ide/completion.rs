//! Completion. The parser says which keywords may come next, and the checker which names.

use std::ops::Range;
use std::path::Path;

use rustc_hash::FxHashSet;

use super::cursor::Cursor;
use super::{Analysis, Overlay, built_ins};
use crate::base::Code;
use crate::frontend::check::LIBRARY;
use crate::frontend::check::index::{BuiltIn, DeclarationId, Kind, Offer};
use crate::frontend::syntax::{Continuation, continuation};
use crate::semantics::notation::{spell_name, spell_name_in_expression};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Proposed {
    Name(Kind),
    BuiltIn(BuiltIn),
    Keyword,
    File,
}

pub(crate) struct Completion {
    pub label: String,
    pub what: Proposed,
    /// The source text that goes in place of `replaces`.
    pub text: String,
    pub replaces: Range<usize>,
    /// What is held against the letters typed so far.
    pub filter: String,
    pub detail: Option<String>,
    pub doc: Option<String>,
}

impl Completion {
    fn plain(label: &str, what: Proposed, replaces: Range<usize>) -> Self {
        let (label, text, filter) = (label.into(), label.into(), label.into());
        Self { label, what, text, replaces, filter, detail: None, doc: None }
    }

    fn built_in(kind: BuiltIn, name: &str, replaces: Range<usize>) -> Self {
        let (detail, doc) = built_ins::describe(kind, name).unzip();
        let (detail, doc) = (detail.map(str::to_owned), doc.map(str::to_owned));
        Self { detail, doc, ..Self::plain(name, Proposed::BuiltIn(kind), replaces) }
    }
}

impl Analysis {
    /// What may be typed at an offset of the root, the likeliest first. `files` is what this
    /// analysis was made from, and `list` gives what a folder has to import: folders end in `/`.
    pub(crate) fn completions(
        &self,
        offset: usize,
        files: &Overlay,
        list: &dyn Fn(&Path) -> Vec<String>,
    ) -> Vec<Completion> {
        let (root, source) = (self.root(), self.sources().file(self.root()));
        let starts = self.index.files[root.index()].item_starts.iter().map(|&it| it as usize);
        let start = starts.take_while(|&start| start < offset).last().unwrap_or(0);
        let Some((cursor, path)) =
            Cursor::new(&source.text, start, offset).zip(source.path.as_ref())
        else {
            return Vec::new();
        };
        if let Some(found) = codes(&cursor).or_else(|| libraries(&cursor)) {
            return found;
        }
        if cursor.quote == Some('"') && cursor.before.last().is_some_and(|it| it.text == "import") {
            let typed = &source.text[cursor.word.start + 1..offset];
            let folder = &typed[..typed.rfind('/').map_or(0, |at| at + 1)];
            let replaces = cursor.word.start + 1 + folder.len()..offset;
            let names = list(&path.parent().unwrap_or(path).join(folder)).into_iter();
            let others =
                names.filter(|name| !folder.is_empty() || path.file_name() != Some(name.as_ref()));
            return others
                .map(|name| Completion::plain(&name, Proposed::File, replaces.clone()))
                .collect();
        }
        let Continuation { keywords, ending } = continuation(cursor.lead());
        // Only if the parser lost its way before the cursor is it unknown whether a name may come.
        let attempts = cursor.attempts(ending.as_deref());
        let attempts = attempts.into_iter().filter(|_| ending.is_some() || keywords.is_empty());
        let trial = attempts
            .filter_map(|text| {
                Self::new(vec![path.clone()], &files.clone().with(self.identity(root), text)).ok()
            })
            .find(|trial| !trial.index.offers.is_empty());
        let mut found = trial.map_or(Vec::new(), |trial| trial.offered(&cursor));
        let is_name =
            cursor.quote.is_some() || cursor.before.last().is_some_and(|it| it.text == ".");
        let keywords = keywords.into_iter().filter(|it| !is_name && self.allows(it, offset));
        found.extend(
            keywords.map(|it| Completion::plain(it, Proposed::Keyword, cursor.word.clone())),
        );
        let mut seen = FxHashSet::default();
        found.retain(|completion| seen.insert(completion.text.clone()));
        found
    }

    /// The parser takes every statement in any body.
    fn allows(&self, keyword: &str, offset: usize) -> bool {
        let items = self.index.declarations.iter().filter(|it| it.parent.is_none());
        let item = items
            .filter(|it| it.extent.file == self.root())
            .rfind(|it| it.extent.range().start < offset);
        match keyword {
            "emit" => item.is_none_or(|item| item.kind == Kind::Machine),
            "schedule" => item.is_none_or(|item| item.kind == Kind::Graph),
            _ => true,
        }
    }

    fn offered(&self, cursor: &Cursor) -> Vec<Completion> {
        let names = &self.index.files[self.root().index()].names;
        let token = names.iter().find(|token| token.span.range().start == cursor.word.start);
        let is_in_expression = token.is_some_and(|token| token.is_in_expression);
        if is_in_expression && cursor.quote == Some('"') {
            return Vec::new();
        }
        let named = |name: &str, what: Proposed, id: Option<DeclarationId>| {
            let takes_backticks = is_in_expression || cursor.quote == Some('`');
            let spell = if takes_backticks { spell_name_in_expression } else { spell_name };
            let declaration = id.map(|id| &self.index.declarations[id]);
            Completion {
                text: spell(name).into(),
                filter: cursor.quote.map_or(name.into(), |quote| format!("{quote}{name}{quote}")),
                detail: declaration.map(|it| self.summary(it)),
                doc: declaration.and_then(|it| it.doc.clone()),
                ..Completion::plain(name, what, cursor.word.clone())
            }
        };
        let completion = |offer: &Offer| match offer {
            Offer::Declared(id) => {
                let declaration = &self.index.declarations[*id];
                named(declaration.name.as_str(), Proposed::Name(declaration.kind), Some(*id))
            }
            Offer::BuiltIn(kind, name) => Completion::built_in(*kind, name, cursor.word.clone()),
            Offer::Label { name, declaration, is_bare } => {
                let label = named(name, Proposed::BuiltIn(BuiltIn::Argument), *declaration);
                match is_bare {
                    true => Completion {
                        label: format!("{name} ="),
                        text: format!("{} = ", label.text),
                        ..label
                    },
                    false => label,
                }
            }
        };
        self.index.offers.iter().map(completion).collect()
    }
}

/// The word with those before it that `joint` ties to it, and the tokens before them all.
fn joined<'c>(cursor: &'c Cursor, joint: &str) -> (Range<usize>, Vec<&'c str>) {
    let (mut word, mut before) = (cursor.word.clone(), &cursor.before[..]);
    while let [rest @ .., part, mark] = before
        && mark.text == joint
        && part.is_word()
    {
        (word.start, before) = (part.range.start, rest);
    }
    (word, before.iter().map(|it| it.text).collect())
}

/// Inside `#[allow(` or `#[deny(`.
fn codes(cursor: &Cursor) -> Option<Vec<Completion>> {
    let (word, before) = joined(cursor, "-");
    let opening = before.iter().rposition(|it| matches!(*it, "(" | ")"))?;
    let ["#", "[", "allow" | "deny", "("] = before[opening.checked_sub(3)?..=opening] else {
        return None;
    };
    let names = Code::ALL.iter().map(|code| code.name()).chain(["warnings"]);
    Some(names.map(|name| Completion::built_in(BuiltIn::Code, name, word.clone())).collect())
}

fn libraries(cursor: &Cursor) -> Option<Vec<Completion>> {
    let (word, before) = joined(cursor, ".");
    let library =
        |(name, _): &(&str, _)| Completion::built_in(BuiltIn::Library, name, word.clone());
    (cursor.quote.is_none() && before.last() == Some(&"import"))
        .then(|| LIBRARY.iter().map(library).collect())
}
