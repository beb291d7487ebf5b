//! What the parser gathers beside the tree. Backtracking takes it back.

use std::cell::OnceCell;

use chumsky::input::{Checkpoint, Cursor};
use chumsky::inspector::Inspector;
use rustc_hash::FxHashSet;

use super::Tokens;
use super::unexpected::Unexpected;
use crate::base::{Code, Diagnostic, IndexMap, Span};
use crate::frontend::syntax::token::{Kind, Token};
use crate::frontend::syntax::tree::{Attribute, Block, Comment, File, Item, NameToken};

pub(super) enum Finding<'t> {
    /// A slip that was parsed as what it probably means.
    Mistake(Diagnostic),
    /// Why a line could not be parsed.
    Failure(Diagnostic),
    /// A reserved word as a name, and the quote that it needs.
    ReservedName(Token<'t>, char),
    Attribute(Attribute),
    Skipped(Tokens<'t>),
}

pub(super) struct State<'t> {
    pub source: &'t str,
    pub tokens: Tokens<'t>,
    comments: Vec<Comment>,
    findings: Vec<Finding<'t>>,
    pub names: Vec<NameToken>,
    /// Where lines failed, and what they wanted there.
    pub failures: Vec<Unexpected>,
    /// How many more `{` than `}` the file has that no error accounts for yet.
    pub unclosed_braces: isize,
    pub nesting: usize,
    /// Where the line being parsed passed a limit. It replaces the line's syntax error.
    pub limit_passed: Option<Diagnostic>,
    /// The words that follow an arrow.
    targets: OnceCell<FxHashSet<&'t str>>,
}

impl<'t> State<'t> {
    pub(super) fn new(source: &'t str, tokens: Tokens<'t>, comments: Vec<Comment>) -> Self {
        let count = |kind| tokens.iter().filter(|token| token.kind == kind).count() as isize;
        let unclosed_braces = count(Kind::OpenBrace) - count(Kind::CloseBrace);
        let (findings, nesting, limit_passed) = (Vec::new(), 0, None);
        let (names, failures) = Default::default();
        Self {
            source,
            tokens,
            comments,
            findings,
            names,
            failures,
            unclosed_braces,
            nesting,
            limit_passed,
            targets: OnceCell::new(),
        }
    }

    /// Whether an arrow somewhere in the file points to this name.
    pub(super) fn is_target(&self, name: &str) -> bool {
        let targets = self.targets.get_or_init(|| {
            let arrows = self.tokens.windows(2).filter(|pair| pair[0].kind == Kind::Arrow);
            arrows.map(|pair| pair[1].text).collect()
        });
        targets.contains(name)
    }

    pub(super) fn add(&mut self, finding: Finding<'t>) {
        self.findings.push(finding);
    }

    pub(super) fn report(&mut self, diagnostic: Diagnostic) {
        self.add(Finding::Mistake(diagnostic));
    }

    /// The `///` lines just before the token at `position`.
    pub(super) fn doc(&self, position: usize) -> Option<String> {
        let token = Some(&self.tokens[position]).filter(|token| token.documented)?;
        let from = position.checked_sub(1).map_or(0, |before| self.tokens[before].span.end);
        let later = &self.comments[self.comments.partition_point(|c| c.span.start < from)..];
        let between = later.iter().take_while(|comment| comment.span.start < token.span.start);
        let lines = between.filter(|comment| comment.is_doc).map(|comment| {
            let line = &self.source[comment.span.range()]["///".len()..];
            line.strip_prefix(' ').unwrap_or(line).trim_end()
        });
        Some(lines.collect::<Vec<_>>().join("\n"))
    }

    pub(super) fn finish(self, items: Block<Item>, diagnostics: &mut Vec<Diagnostic>) -> File {
        let mut file =
            File { items, comments: self.comments, names: self.names, ..File::default() };
        let mut reserved: IndexMap<&str, Vec<(Span, char)>> = IndexMap::default();
        let skipped = SkippedText::among(&self.findings);

        for finding in self.findings {
            match finding {
                Finding::Mistake(diagnostic) => diagnostics.push(skipped.doubt(diagnostic)),
                Finding::Failure(diagnostic) => diagnostics.push(diagnostic),
                Finding::ReservedName(token, quote) => {
                    reserved.entry(token.text).or_default().push((token.span, quote));
                }
                Finding::Attribute(attribute) => file.attributes.push(attribute),
                Finding::Skipped(tokens) => {
                    let words = tokens.iter().filter(|t| t.kind.is_name() || t.kind.is_word());
                    file.skipped_words.extend(words.map(|t| super::primitive::name_of(t).text));
                }
            }
        }

        for (word, uses) in &reserved {
            diagnostics.push(skipped.doubt(reserved_name(word, uses)));
        }
        file
    }
}

/// The places of the lines that could not be parsed, in order.
struct SkippedText(Vec<Span>);

impl SkippedText {
    fn among(findings: &[Finding<'_>]) -> Self {
        let mut spans = Vec::new();
        for finding in findings {
            if let Finding::Skipped(tokens) = finding
                && let (Some(first), Some(last)) = (tokens.first(), tokens.last())
            {
                spans.push(first.span.to(last.span));
            }
        }
        spans.sort_unstable();

        // A line that is skipped may hold a block in which others were.
        spans.dedup_by(|inner, outer| inner.end <= outer.end);
        Self(spans)
    }

    fn touches(&self, span: Span) -> bool {
        let next = self.0.partition_point(|skipped| skipped.end < span.start);
        self.0.get(next).is_some_and(|skipped| skipped.start <= span.end)
    }

    /// If a line failed even with its slip forgiven, the slip may have been misread.
    fn doubt(&self, mut slip: Diagnostic) -> Diagnostic {
        for fix in &mut slip.fixes {
            fix.automatic &= !fix.edits.iter().any(|edit| self.touches(edit.span));
        }
        slip
    }
}

/// One error for all the uses of a word, since they are one mistake.
fn reserved_name(word: &str, uses: &[(Span, char)]) -> Diagnostic {
    let quoted = |quote: char| format!("{quote}{word}{quote}");
    let (first, quote) = uses[0];
    let help =
        format!("choose another name, or quote it: \"{word}\", and `{word}` in an expression");
    let error = Diagnostic::new(Code::Syntax, first, format!("`{word}` is a reserved word"))
        .label("used as a name")
        .suggest(help, first, quoted(quote))
        .safe();
    uses[1..].iter().fold(error, |error, &(span, quote)| error.and_edit(span, quoted(quote)))
}

impl<'t> Inspector<'t, Tokens<'t>> for State<'t> {
    type Checkpoint = (usize, usize);

    fn on_token(&mut self, _: &Token<'t>) {}

    fn on_save<'p>(&self, _: &Cursor<'t, 'p, Tokens<'t>>) -> (usize, usize) {
        (self.findings.len(), self.names.len())
    }

    fn on_rewind<'p>(&mut self, marker: &Checkpoint<'t, 'p, Tokens<'t>, (usize, usize)>) {
        let (findings, names) = *marker.inspector();
        self.findings.truncate(findings);
        self.names.truncate(names);
    }
}
