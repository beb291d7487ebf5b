//! Completion. The parser says which keywords may come next, and the checker which names.
//!
//! To learn the names, the word at the cursor is replaced by a marker and the file is checked
//! again. Wherever the checker looks the marker up, it notes what it would have accepted. So the
//! rules of scope are written only once, in the checker.

use std::ops::Range;
use std::path::Path;

use rustc_hash::FxHashSet;

use super::cursor::Cursor;
use super::{Analysis, Overlay, built_ins};
use crate::base::Code;
use crate::frontend::check::LIBRARY;
use crate::frontend::check::index::{BuiltIn, Declaration, Kind, Offer};
use crate::frontend::syntax::{Continuation, continuation};
use crate::semantics::notation::{spell_name, spell_name_in_expression};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum CompletionKind {
    Name(Kind),
    BuiltIn(BuiltIn),
    Keyword,
    File,
}

/// One entry of the list that an editor offers.
pub(crate) struct Completion {
    pub label: String,
    pub kind: CompletionKind,
    /// The source text that goes in place of `replaces`.
    pub text: String,
    pub replaces: Range<usize>,
    /// What the editor matches against the letters typed so far.
    pub filter: String,
    /// The declaration, on one line.
    pub detail: Option<String>,
    /// In Markdown.
    pub doc: Option<String>,
}

impl Completion {
    /// A completion that inserts its own label.
    fn plain(label: &str, kind: CompletionKind, replaces: Range<usize>) -> Self {
        Self {
            label: label.into(),
            kind,
            text: label.into(),
            replaces,
            filter: label.into(),
            detail: None,
            doc: None,
        }
    }

    fn built_in(kind: BuiltIn, name: &str, replaces: Range<usize>) -> Self {
        let mut completion = Self::plain(name, CompletionKind::BuiltIn(kind), replaces);
        if let Some(description) = built_ins::describe(kind, name) {
            completion.detail = Some(description.signature.to_owned());
            completion.doc = Some(description.doc.to_owned());
        }
        completion
    }
}

/// Lists what a folder holds that can be imported. The name of a subfolder ends in `/`.
type ListFolder<'a> = &'a dyn Fn(&Path) -> Vec<String>;

impl Analysis {
    /// What may be typed at an offset of the root, the likeliest first. `files` is what this
    /// analysis was made from.
    pub(crate) fn completions(
        &self,
        offset: usize,
        files: &Overlay,
        list_folder: ListFolder,
    ) -> Vec<Completion> {
        let source = self.sources().file(self.root());
        let cursor = Cursor::new(&source.text, self.item_start_before(offset), offset);
        let (Some(cursor), Some(path)) = (cursor, &source.path) else { return Vec::new() };

        // In these places, what fits does not depend on the rest of the spec.
        if let Some(codes) = diagnostic_codes(&cursor) {
            return codes;
        }
        if let Some(libraries) = libraries(&cursor) {
            return libraries;
        }
        if cursor.quote == Some('"') && cursor.follows("import") {
            let after_quote = cursor.word.start + 1;
            return imported_files(&source.text, after_quote..offset, path, list_folder);
        }

        // The parser gives an ending if a name may come next. If it gives no keyword either, it
        // failed before the cursor, so a name is worth trying too.
        let Continuation { keywords, ending } = continuation(cursor.prefix());
        let mut completions = Vec::new();
        if ending.is_some() || keywords.is_empty() {
            completions = self.names_at(&cursor, ending.as_deref(), path, files);
        }

        let must_be_name = cursor.quote.is_some() || cursor.follows(".");
        for keyword in keywords {
            if !must_be_name && self.allows_keyword(keyword, offset) {
                let replaces = cursor.word.clone();
                completions.push(Completion::plain(keyword, CompletionKind::Keyword, replaces));
            }
        }

        without_duplicates(completions)
    }

    /// Where the root's last item before `offset` starts. The parser can begin there.
    fn item_start_before(&self, offset: usize) -> usize {
        let starts = self.file_index(self.root()).item_starts.iter().map(|&start| start as usize);
        starts.take_while(|&start| start < offset).last().unwrap_or(0)
    }

    /// The parser accepts every statement in any body, but some belong in only one kind of item.
    fn allows_keyword(&self, keyword: &str, offset: usize) -> bool {
        let required_kind = match keyword {
            "emit" => Kind::Machine,
            "schedule" => Kind::Graph,
            _ => return true,
        };

        let current_item = self.index.declarations.iter().rfind(|declaration| {
            declaration.parent.is_none()
                && declaration.extent.file == self.root()
                && declaration.extent.range().start < offset
        });
        current_item.is_none_or(|item| item.kind == required_kind)
    }

    /// Checks marked versions of the root, which is at `path`, until the checker offers some names.
    fn names_at(
        &self,
        cursor: &Cursor,
        ending: Option<&str>,
        path: &Path,
        files: &Overlay,
    ) -> Vec<Completion> {
        for text in cursor.marked_texts(ending) {
            let marked_files = files.clone().with(self.identity(self.root()), text);
            if let Ok(marked) = Self::new(vec![path.to_owned()], &marked_files)
                && !marked.index.offers.is_empty()
            {
                return marked.offered_names(cursor);
            }
        }
        Vec::new()
    }

    /// In the analysis of a marked text, all that the checker would have accepted for the marker.
    fn offered_names(&self, cursor: &Cursor) -> Vec<Completion> {
        let names = &self.file_index(self.root()).names;
        let marker = names.iter().find(|token| token.span.range().start == cursor.word.start);
        let is_in_expression = marker.is_some_and(|token| token.is_in_expression);

        // In an expression, double quotes make text and not a name.
        if is_in_expression && cursor.quote == Some('"') {
            return Vec::new();
        }

        let takes_backticks = is_in_expression || cursor.quote == Some('`');
        let spell = if takes_backticks { spell_name_in_expression } else { spell_name };

        let mut completions = Vec::new();
        for offer in &self.index.offers {
            let completion = match offer {
                Offer::BuiltIn(kind, name) => {
                    Completion::built_in(*kind, name, cursor.word.clone())
                }
                Offer::Declared(id) => {
                    let declaration = self.declaration(*id);
                    let name = declaration.name.as_str();
                    let kind = CompletionKind::Name(declaration.kind);
                    self.name_completion(name, &spell(name), kind, Some(declaration), cursor)
                }
                Offer::Label { name, declaration, is_bare } => {
                    let declaration = declaration.map(|id| self.declaration(id));
                    let kind = CompletionKind::BuiltIn(BuiltIn::Argument);
                    let mut argument =
                        self.name_completion(name, &spell(name), kind, declaration, cursor);
                    if *is_bare {
                        argument.label.push_str(" =");
                        argument.text.push_str(" = ");
                    }
                    argument
                }
            };
            completions.push(completion);
        }
        completions
    }

    /// The completion for a name. `spelling` is the name with any quotes that it needs there.
    fn name_completion(
        &self,
        name: &str,
        spelling: &str,
        kind: CompletionKind,
        declaration: Option<&Declaration>,
        cursor: &Cursor,
    ) -> Completion {
        // The editor matches all of the word that is replaced, which includes its quotes.
        let filter = match cursor.quote {
            Some(quote) => format!("{quote}{name}{quote}"),
            None => name.into(),
        };

        Completion {
            label: name.into(),
            kind,
            text: spelling.into(),
            replaces: cursor.word.clone(),
            filter,
            detail: declaration.map(|declaration| self.summary(declaration)),
            doc: declaration.and_then(|declaration| declaration.doc.clone()),
        }
    }
}

/// Keeps the first of the completions that insert the same text.
fn without_duplicates(mut completions: Vec<Completion>) -> Vec<Completion> {
    let mut seen = FxHashSet::default();
    completions.retain(|completion| seen.insert(completion.text.clone()));
    completions
}

/// A name of several tokens that ends at the cursor's word, such as `std.devs`.
struct CompoundWord<'c> {
    range: Range<usize>,
    /// The tokens before its first part.
    before: Vec<&'c str>,
}

impl<'c> CompoundWord<'c> {
    fn at(cursor: &'c Cursor, separator: &str) -> Self {
        let mut range = cursor.word.clone();
        let mut before = &cursor.before[..];
        while let [earlier @ .., part, mark] = before
            && mark.text == separator
            && part.is_word()
        {
            range.start = part.range.start;
            before = earlier;
        }
        Self { range, before: before.iter().map(|token| token.text).collect() }
    }
}

/// The diagnostic codes, if the cursor is inside `#[allow(` or `#[deny(`.
fn diagnostic_codes(cursor: &Cursor) -> Option<Vec<Completion>> {
    let CompoundWord { range, before } = CompoundWord::at(cursor, "-");
    let last_bracket = before.iter().rposition(|token| matches!(*token, "(" | ")"))?;
    if !matches!(before[..=last_bracket], [.., "#", "[", "allow" | "deny", "("]) {
        return None;
    }

    let names = Code::ALL.iter().map(|code| code.name()).chain(["warnings"]);
    Some(names.map(|name| Completion::built_in(BuiltIn::Code, name, range.clone())).collect())
}

/// The standard libraries, if the cursor is after `import` and not in quotes.
fn libraries(cursor: &Cursor) -> Option<Vec<Completion>> {
    let CompoundWord { range, before } = CompoundWord::at(cursor, ".");
    if cursor.quote.is_some() || before.last() != Some(&"import") {
        return None;
    }

    let names = LIBRARY.iter().map(|(name, _)| name);
    Some(names.map(|name| Completion::built_in(BuiltIn::Library, name, range.clone())).collect())
}

/// Completes the last step of the path that is typed at `typed` in the text of the file `importer`.
fn imported_files(
    text: &str,
    typed: Range<usize>,
    importer: &Path,
    list_folder: ListFolder,
) -> Vec<Completion> {
    let typed_path = &text[typed.clone()];
    let folder_length = typed_path.rfind('/').map_or(0, |slash| slash + 1);
    let typed_folder = &typed_path[..folder_length];
    let folder = importer.parent().unwrap_or(importer).join(typed_folder);
    let last_step = typed.start + folder_length..typed.end;

    let mut completions = Vec::new();
    for name in list_folder(&folder) {
        let is_importer = typed_folder.is_empty() && importer.file_name() == Some(name.as_ref());
        if !is_importer {
            completions.push(Completion::plain(&name, CompletionKind::File, last_step.clone()));
        }
    }
    completions
}
