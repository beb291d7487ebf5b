//! What the editor asks while its user types.

use std::ops::Range;
use std::path::Path;

use serde::Deserialize;

use super::playground::{SPEC, item_of};
use super::uploads::{UploadLoader, Uploads};
use crate::backend::diagnostics;
use crate::base::{Diagnostic, Encoding, Error, SourceFile, Sources, Span};
use crate::frontend::check::index::{BuiltIn, Kind};
use crate::frontend::syntax;
use crate::ide::{Analysis, Colour, Overlay};
use crate::web::answer::{Answer, Completion, Finding, Fix, Place};
use crate::web::markdown;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Text {
    source: String,
    #[serde(default)]
    offset: usize,
}

impl Text {
    fn analysed<T>(&self, ask: impl FnOnce(&Analysis, &Overlay) -> T) -> Result<T, Error> {
        let nothing = UploadLoader::over(Uploads::default(), &[]);
        let files = Overlay::new(&nothing).with(Path::new(SPEC), &*self.source);
        Ok(ask(&Analysis::new(vec![SPEC.into()], &files)?, &files))
    }

    /// In bytes. One inside a character is its start.
    fn offset(&self) -> usize {
        let mut units = 0;
        let is_there = |c: char| {
            units += c.len_utf16();
            units > self.offset
        };
        self.source.find(is_there).unwrap_or(self.source.len())
    }
}

/// For each byte offset of a text, the UTF-16 units before it.
struct Units(Vec<u32>);

impl Units {
    fn new(text: &str) -> Self {
        let mut units = vec![0];
        for c in text.chars() {
            let after = units[units.len() - 1] + c.len_utf16() as u32;
            units.extend(std::iter::repeat_n(after, c.len_utf8()));
        }
        Self(units)
    }

    fn place(&self, range: Range<usize>) -> Place {
        [range.start, range.end].map(|at| self.0[at.min(self.0.len() - 1)] as usize)
    }
}

pub(super) fn check(text: &Text, lints: bool) -> Result<Answer, Error> {
    let units = Units::new(&text.source);
    text.analysed(|analysis, _| {
        let token = |(range, colour)| {
            let [start, end] = units.place(range);
            Some((start, end, class(colour)?))
        };
        let found = if lints { analysis.lint() } else { analysis.diagnostics() };
        let items = &analysis.program().modules[analysis.root().index()].items;
        Answer::Analysis {
            tokens: analysis.colours(analysis.root()).into_iter().filter_map(token).collect(),
            findings: found.into_iter().map(|it| finding(it, analysis, &units)).collect(),
            items: items.iter().filter_map(item_of).collect(),
        }
    })
}

fn class(colour: Colour) -> Option<&'static str> {
    use Kind::*;
    Some(match colour {
        Colour::Keyword => "keyword",
        Colour::Number | Colour::BuiltIn(BuiltIn::Value) => "number",
        Colour::Text => "text",
        Colour::Comment { .. } => "comment",
        Colour::BuiltIn(BuiltIn::Function | BuiltIn::Block) => "function",
        Colour::BuiltIn(BuiltIn::Type | BuiltIn::Library) => "type",
        Colour::BuiltIn(_) => return None,
        Colour::Name { kind, .. } => match kind {
            Constant | Variant => "number",
            State | Rule | Block | Part | Choice => "state",
            Input | Output | Event | GraphEvent | Alias => "event",
            Parameter | Variable | Counter | Measure | Field | Column => return None,
            _ => "type",
        },
    })
}

/// One in the standard library stands at the top of the text, with a note of where it is.
fn finding(found: Diagnostic, analysis: &Analysis, units: &Units) -> Finding {
    let (sources, span) = (analysis.sources(), found.span());
    let is_here = |span: Span| span.file == analysis.root();
    let located = |span: Span| match is_here(span) {
        true => format!("line {}", sources.line(span)),
        false => sources.place(span),
    };
    let mut notes = Vec::from_iter((!is_here(span)).then(|| format!("in {}", located(span))));
    notes.extend(Some(found.primary.message).filter(|label| !label.is_empty()));
    notes.extend(found.related.iter().map(|it| format!("{}: {}", located(it.span), it.message)));
    notes.extend(found.notes);
    let fixes = found.fixes.into_iter().filter(|fix| fix.edits.iter().all(|it| is_here(it.span)));
    let fixes = fixes.map(|fix| {
        let edits = fix.edits.into_iter().map(|it| (units.place(it.span.range()), it.replacement));
        Fix { message: fix.message, edits: edits.collect() }
    });
    Finding {
        place: if is_here(span) { units.place(span.range()) } else { [0, 0] },
        line: if is_here(span) { sources.line(span) } else { 1 },
        severity: found.severity.name(),
        code: found.code.name(),
        message: found.message,
        notes,
        help: found.help,
        fixes: fixes.collect(),
    }
}

pub(super) fn complete(text: &Text) -> Result<Answer, Error> {
    let found = text.analysed(|it, files| it.completions(text.offset(), files, &|_| Vec::new()))?;
    let units = Units::new(&text.source);
    let completions = found.into_iter().map(|it| Completion {
        label: it.label,
        text: it.text,
        replaces: units.place(it.replaces),
        filter: it.filter,
        detail: it.detail,
    });
    Ok(Answer::Completions { completions: completions.collect() })
}

pub(super) fn hover(text: &Text) -> Result<Answer, Error> {
    let start = text.offset();
    let end = start + text.source[start..].chars().next().map_or(0, char::len_utf8);
    let found = text.analysed(|it, _| it.hover(Span::new(it.root(), start..end)))?;
    let (range, words) = found.map(|(span, words)| (span.range(), words)).unwrap_or_default();
    let html = markdown::to_html(&words, |_| Ok(None))?;
    Ok(Answer::Hover { place: Units::new(&text.source).place(range), html })
}

pub(super) fn format(text: &Text) -> Result<Answer, Error> {
    let mut sources = Sources::default();
    let file = SourceFile::new(SPEC.into(), None, text.source.clone(), Encoding::UTF_8);
    let file = sources.add(file);
    let source = syntax::format(file, &text.source).map_err(|errors| {
        Error::new("the source cannot be formatted").details(diagnostics::short(&sources, &errors))
    })?;
    Ok(Answer::Source { source, warnings: Vec::new() })
}
