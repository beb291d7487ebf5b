//! What the page's editor asks while its user types: findings, colours, completions, hovers and
//! formatting. The page counts offsets in UTF-16 units, and `ide` counts them in bytes.

use std::ops::Range;
use std::path::Path;

use serde::Deserialize;

use super::compiling::SPEC;
use super::drawing::listed_item;
use super::uploads::{UploadLoader, Uploads};
use crate::backend::diagnostics;
use crate::base::{Diagnostic, Encoding, Error, SourceFile, Sources, Span};
use crate::frontend::check::index::{BuiltIn, Kind};
use crate::frontend::syntax;
use crate::ide::{Analysis, Colour, Overlay};
use crate::web::answer::{Answer, Completion, Finding, Fix, Place, Token};
use crate::web::markdown;

/// The editor's text, and where its cursor is.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Text {
    source: String,
    /// In UTF-16 units.
    #[serde(default)]
    offset: usize,
}

impl Text {
    /// Checks the source as the only file that there is, and puts a question to the analysis.
    fn with_analysis<T>(&self, ask: impl FnOnce(&Analysis, &Overlay) -> T) -> Result<T, Error> {
        let no_files = UploadLoader::over(Uploads::default(), &[]);
        let files = Overlay::new(&no_files).with(Path::new(SPEC), &*self.source);
        let analysis = Analysis::new(vec![SPEC.into()], &files)?;
        Ok(ask(&analysis, &files))
    }

    /// The cursor's offset in bytes. One that is inside a character moves to its start.
    fn byte_offset(&self) -> usize {
        let mut units = 0;
        for (offset, c) in self.source.char_indices() {
            units += c.len_utf16();
            if units > self.offset {
                return offset;
            }
        }
        self.source.len()
    }
}

/// Turns the byte offsets of a text into UTF-16 offsets.
struct Utf16Offsets {
    /// For each byte offset, and for the end of the text, the number of units before it.
    units_before: Vec<u32>,
}

impl Utf16Offsets {
    fn new(text: &str) -> Self {
        let mut units_before = vec![0];
        let mut units = 0;
        for c in text.chars() {
            units += c.len_utf16() as u32;
            units_before.extend(std::iter::repeat_n(units, c.len_utf8()));
        }
        Self { units_before }
    }

    /// An offset past the end of the text is that end.
    fn place(&self, range: Range<usize>) -> Place {
        let end_of_text = self.units_before.len() - 1;
        [range.start, range.end].map(|offset| self.units_before[offset.min(end_of_text)] as usize)
    }
}

/// How much is checked.
#[derive(Clone, Copy)]
pub(super) enum Depth {
    /// Syntax, names and types, which is quick enough for every keystroke.
    CheckerOnly,
    WithLints,
}

pub(super) fn check(text: &Text, depth: Depth) -> Result<Answer, Error> {
    let offsets = Utf16Offsets::new(&text.source);
    text.with_analysis(|analysis, _| {
        let diagnostics = match depth {
            Depth::CheckerOnly => analysis.diagnostics(),
            Depth::WithLints => analysis.lint(),
        };
        let findings = diagnostics.into_iter().map(|found| finding(found, analysis, &offsets));
        let items = &analysis.program().modules[analysis.root().index()].items;

        Answer::Analysis {
            tokens: tokens(analysis, &offsets),
            findings: findings.collect(),
            items: items.iter().filter_map(listed_item).collect(),
        }
    })
}

fn tokens(analysis: &Analysis, offsets: &Utf16Offsets) -> Vec<Token> {
    let mut tokens = Vec::new();
    for (range, colour) in analysis.colours(analysis.root()) {
        if let Some(class) = css_class(colour) {
            let [start, end] = offsets.place(range);
            tokens.push((start, end, class));
        }
    }
    tokens
}

/// The page has fewer colours than `ide`. A token with no class has the colour of plain text.
fn css_class(colour: Colour) -> Option<&'static str> {
    use Kind::*;

    Some(match colour {
        Colour::Keyword => "keyword",
        Colour::Number | Colour::BuiltIn(BuiltIn::Value) => "number",
        Colour::Text => "text",
        Colour::Comment { .. } => "comment",
        Colour::BuiltIn(BuiltIn::Function | BuiltIn::Block) => "function",
        Colour::BuiltIn(BuiltIn::Type | BuiltIn::Library) => "type",
        Colour::BuiltIn(BuiltIn::Argument | BuiltIn::Code) => return None,
        Colour::Name { kind, .. } => match kind {
            Constant | Variant => "number",
            State | Rule | Block | Part | Choice => "state",
            Input | Output | Event | GraphEvent | Alias => "event",
            Parameter | Variable | Counter | Measure | Field | Column => return None,
            _ => "type",
        },
    })
}

fn finding(diagnostic: Diagnostic, analysis: &Analysis, offsets: &Utf16Offsets) -> Finding {
    // A finding in the standard library stands at the top of the text, and a note says where it is.
    let span = diagnostic.span();
    let is_in_text = span.file == analysis.root();

    Finding {
        place: if is_in_text { offsets.place(span.range()) } else { [0, 0] },
        line: if is_in_text { analysis.sources().line(span) } else { 1 },
        severity: diagnostic.severity.name(),
        code: diagnostic.code.name(),
        notes: notes(&diagnostic, analysis),
        fixes: fixes(&diagnostic, analysis, offsets),
        message: diagnostic.message,
        help: diagnostic.help,
    }
}

/// The labels and notes of a diagnostic, each as a line of text.
fn notes(diagnostic: &Diagnostic, analysis: &Analysis) -> Vec<String> {
    let sources = analysis.sources();
    let mut notes = Vec::new();

    // A place in another file is given in full. Within the edited file, a line number will do.
    if diagnostic.span().file != analysis.root() {
        notes.push(format!("in {}", sources.place(diagnostic.span())));
    }
    if !diagnostic.primary.message.is_empty() {
        notes.push(diagnostic.primary.message.clone());
    }

    for label in &diagnostic.related {
        let place = if label.span.file == analysis.root() {
            format!("line {}", sources.line(label.span))
        } else {
            sources.place(label.span)
        };
        notes.push(format!("{place}: {}", label.message));
    }

    notes.extend_from_slice(&diagnostic.notes);
    notes
}

/// Those fixes of a diagnostic that change nothing but the editor's text.
fn fixes(diagnostic: &Diagnostic, analysis: &Analysis, offsets: &Utf16Offsets) -> Vec<Fix> {
    let mut fixes = Vec::new();
    for fix in &diagnostic.fixes {
        if fix.edits.iter().any(|edit| edit.span.file != analysis.root()) {
            continue;
        }

        let edits = fix
            .edits
            .iter()
            .map(|edit| (offsets.place(edit.span.range()), edit.replacement.clone()));
        fixes.push(Fix { message: fix.message.clone(), edits: edits.collect() });
    }
    fixes
}

pub(super) fn complete(text: &Text) -> Result<Answer, Error> {
    // The playground has no folders to import from.
    let list_folder = |_: &Path| Vec::new();
    let found = text.with_analysis(|analysis, files| {
        analysis.completions(text.byte_offset(), files, &list_folder)
    })?;

    let offsets = Utf16Offsets::new(&text.source);
    let completions = found.into_iter().map(|completion| Completion {
        label: completion.label,
        text: completion.text,
        replaces: offsets.place(completion.replaces),
        filter: completion.filter,
        detail: completion.detail,
    });
    Ok(Answer::Completions { completions: completions.collect() })
}

pub(super) fn hover(text: &Text) -> Result<Answer, Error> {
    // The mouse is over a character, and not between two. An empty span would also find the name
    // that ends just before it.
    let start = text.byte_offset();
    let length = text.source[start..].chars().next().map_or(0, char::len_utf8);
    let found = text.with_analysis(|analysis, _| {
        analysis.hover(Span::new(analysis.root(), start..start + length))
    })?;
    let Some(hover) = found else {
        return Ok(Answer::Hover { place: [0, 0], html: String::new() });
    };

    // An image in a doc comment is shown only as its description.
    let html = markdown::to_html(&hover.markdown, |_| Ok(None))?;
    let place = Utf16Offsets::new(&text.source).place(hover.span.range());
    Ok(Answer::Hover { place, html })
}

pub(super) fn format(text: &Text) -> Result<Answer, Error> {
    let mut sources = Sources::default();
    let file =
        sources.add(SourceFile::new(SPEC.into(), None, text.source.clone(), Encoding::UTF_8));

    let source = syntax::format(file, &text.source).map_err(|errors| {
        Error::new("the source cannot be formatted").details(diagnostics::short(&sources, &errors))
    })?;
    Ok(Answer::Source { source, warnings: Vec::new() })
}
