//! The records of a `.cfg` file and of those that it includes.

use std::path::{Component, Path, PathBuf};

use super::objects::{self, Input, Object, Objects};
use crate::base::text::{grouped, listed_names};
use crate::base::{FileId, Span, limits};
use crate::frontend::import::foreign::Import;

/// JaamSim's own library of units and graphics.
const LIBRARY: &str = "<res>/inputs/";

struct Token {
    text: String,
    /// 1 for an opening brace, -1 for a closing one.
    nesting: i8,
    span: Span,
}

/// An object that was never defined, as the built-in ones are not, has an empty kind.
pub(super) fn read(import: &mut Import<'_>, file: FileId) -> Objects {
    let mut reader = Reader { import, objects: Objects::default(), inherited: 0 };
    reader.include(&[file]);
    reader.objects
}

struct Reader<'r, 'i> {
    import: &'r mut Import<'i>,
    objects: Objects,
    /// The inputs that have been handed to clones.
    inherited: usize,
}

impl Reader<'_, '_> {
    /// Reads the last file of `chain`, in which each includes the next.
    fn include(&mut self, chain: &[FileId]) -> Option<()> {
        let file = *chain.last()?;
        for record in records(self.import, file)? {
            let (first, rest) = record.split_first()?;
            match (first.text.to_lowercase().as_str(), rest) {
                ("recordedits", []) => {}
                ("include", [name]) if name.text.replace('\\', "/").starts_with(LIBRARY) => {}
                ("include", [name]) if name.text.starts_with("<res>") => {
                    let message = format!("`{}` is a file inside JaamSim", name.text);
                    self.import.refuse::<()>(
                        name.span,
                        message,
                        "save a copy beside the model, and include that",
                    );
                }
                ("include", [name]) => {
                    let path = self.import.locate(file, &name.text);
                    require_no_cycle(self.import, chain, &path, name.span)?;
                    let included = self.import.open(&path, name.span)?;
                    self.include(&[chain, &[included]].concat())?;
                }
                ("define", _) => {
                    for (kind, names) in inputs(self.import, first, rest)? {
                        for name in names.iter().filter(|name| name.nesting == 0) {
                            self.define(&kind.text, name)?;
                        }
                    }
                }
                _ => {
                    for (key, value) in inputs(self.import, first, rest)? {
                        self.set(first, key, value)?;
                    }
                }
            }
        }
        Some(())
    }

    /// `kind` is a type, or an object to clone.
    fn define(&mut self, kind: &str, name: &Token) -> Option<()> {
        if self.objects.contains_key(&name.text) {
            let message = format!("`{}` is defined twice, or after its first use", name.text);
            self.import.malformed::<()>(name.span, message, "define it once, at the top");
            return Some(());
        }

        match self.objects.get_full(kind).filter(|(_, _, object)| !object.kind.is_empty()) {
            Some((prototype, ..)) => {
                let copied =
                    objects::add_clone(&mut self.objects, prototype, &name.text, name.span);
                self.count_inherited(copied, name.span)
            }
            None => {
                self.objects.insert(name.text.clone(), Object::new(kind, name.span));
                Some(())
            }
        }
    }

    fn set(&mut self, name: &Token, key: &Token, value: &[Token]) -> Option<()> {
        let entry = self.objects.entry(name.text.clone());
        let target = entry.index();
        entry.or_insert_with(|| Object::new("", name.span));

        let words = value.iter().filter(|it| it.nesting == 0).map(|it| it.text.clone());
        let input = Input { words: words.collect(), span: key.span };
        // Empty braces restore the default.
        let input = Some(input).filter(|input| !input.words.is_empty());
        // These are two names of one input, so the later replaces the earlier.
        let keyword = if key.text == "Resource" { "ResourceList" } else { &key.text };

        let clones = objects::set(&mut self.objects, target, keyword, input);
        self.count_inherited(clones, key.span)
    }

    fn count_inherited(&mut self, more: usize, span: Span) -> Option<()> {
        self.inherited += more;
        if self.inherited <= limits::INHERITED_INPUTS {
            return Some(());
        }
        let message =
            format!("clones inherit more than {} inputs", grouped(limits::INHERITED_INPUTS));
        self.import.refuse(span, message, "split the model")
    }
}

fn require_no_cycle(
    import: &mut Import<'_>,
    chain: &[FileId],
    path: &Path,
    span: Span,
) -> Option<()> {
    let source = |file: &FileId| &import.files[file.index()];
    let is_same = |file: &FileId| source(file).path.as_deref().map(direct) == Some(direct(path));
    let message = match chain.iter().position(is_same).map(|first| &chain[first..chain.len() - 1]) {
        Some([]) => "this file includes itself".to_owned(),
        Some(others) => {
            let names = listed_names(others.iter().map(|file| &source(file).name), "and");
            format!("this file includes itself, through {names}")
        }
        // A link in the file system can hide a cycle.
        None if chain.len() > limits::IMPORT_DEPTH => {
            format!("files include each other more than {} deep", limits::IMPORT_DEPTH)
        }
        None => return Some(()),
    };
    // Whatever is defined twice so far may only have been read twice.
    import.findings.clear();
    import.malformed(span, message, "remove the line")
}

/// Without the detours of `..`.
fn direct(path: &Path) -> PathBuf {
    let mut direct = PathBuf::new();
    for step in path.components().filter(|step| *step != Component::CurDir) {
        match step == Component::ParentDir && direct.file_name().is_some() {
            true => _ = direct.pop(),
            false => direct.push(step),
        }
    }
    direct
}

/// Each `Keyword { ... }` of a record, of which it has at least one.
fn inputs<'t>(
    import: &mut Import<'_>,
    first: &Token,
    mut rest: &'t [Token],
) -> Option<Vec<(&'t Token, &'t [Token])>> {
    let mut inputs = Vec::new();
    while let [key @ Token { nesting: 0, .. }, Token { nesting: 1, .. }, after @ ..] = rest {
        let mut depth = 1i64;
        let end = after.iter().take_while(|token| {
            depth += i64::from(token.nesting);
            depth > 0
        });
        let end = end.count();
        inputs.push((key, &after[..end]));
        rest = after.get(end + 1..).unwrap_or(&[]);
    }
    if inputs.is_empty() || !rest.is_empty() {
        let help = "a record is `Define Type { names }` or `name Keyword { value }`";
        return import.malformed(
            rest.first().unwrap_or(first).span,
            "this is no JaamSim record",
            help,
        );
    }
    Some(inputs)
}

/// A record ends with the first line that leaves no brace open.
fn records(import: &mut Import<'_>, file: FileId) -> Option<Vec<Vec<Token>>> {
    let text = import.text(file);
    let (mut records, mut record, mut depth, mut at) = (Vec::new(), Vec::<Token>::new(), 0i64, 0);
    while let Some(letter) = text[at..].chars().next() {
        let (start, rest) = (at, &text[at..]);
        let until = |ends: &dyn Fn(char) -> bool| rest.find(ends).unwrap_or(rest.len());
        let (word, nesting) = match letter {
            // Old versions began a comment with a double quote.
            '#' | '"' if letter == '#' || record.is_empty() => {
                at += until(&|c| c == '\n');
                continue;
            }
            _ if letter.is_whitespace() => {
                at += letter.len_utf8();
                if letter == '\n' && depth == 0 && !record.is_empty() {
                    records.push(std::mem::take(&mut record));
                }
                continue;
            }
            '{' => ("{", 1),
            '}' => ("}", -1),
            '\'' => {
                let Some((quoted, _)) = rest[1..].split_once('\'') else {
                    let span = Span::new(file, at..at + 1);
                    return import.malformed(
                        span,
                        "this quote is never closed",
                        "close it with `'`",
                    );
                };
                at += 2;
                (quoted, 0)
            }
            _ => (&rest[..until(&|c| c.is_whitespace() || "{}#".contains(c))], 0),
        };
        at += word.len();
        depth += i64::from(nesting);
        record.push(Token { text: word.to_owned(), nesting, span: Span::new(file, start..at) });
        if depth < 0 {
            break;
        }
    }
    if let Some(first) = record.first().filter(|_| depth != 0) {
        return import.malformed(
            first.span,
            "the braces of this record do not match",
            "add or remove one",
        );
    }
    records.extend(Some(record).filter(|record| !record.is_empty()));
    Some(records)
}
