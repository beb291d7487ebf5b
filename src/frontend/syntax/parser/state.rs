//! The state that all rules of the parser share.

use std::cell::OnceCell;

use chumsky::input::{Checkpoint, Cursor};
use chumsky::inspector::Inspector;
use rustc_hash::FxHashSet;

use super::Tokens;
use super::finding::{self, Finding};
use super::unexpected::Unexpected;
use crate::base::Diagnostic;
use crate::frontend::syntax::token::{Kind, Token};
use crate::frontend::syntax::tree::{Block, Comment, File, Item, NameToken};

/// The file, and what has been gathered beside the tree. Backtracking takes back `findings` and
/// `names`, and nothing else.
pub(super) struct State<'t> {
    pub source: &'t str,
    pub tokens: Tokens<'t>,
    comments: Vec<Comment>,
    findings: Vec<Finding<'t>>,
    /// Every token that was read as a name.
    pub names: Vec<NameToken>,
    /// Where lines failed, and what they wanted there.
    pub failures: Vec<Unexpected>,
    /// How many more `{` than `}` the file has that no error accounts for yet. It is negative
    /// if there are too many `}`.
    pub unclosed_braces: isize,
    /// How many recursive rules are under way.
    pub nesting: usize,
    /// The error for a limit that the current line has exceeded. It replaces the line's syntax
    /// error.
    pub limit_error: Option<Diagnostic>,
    /// The words that follow an arrow.
    targets: OnceCell<FxHashSet<&'t str>>,
}

impl<'t> State<'t> {
    pub(super) fn new(source: &'t str, tokens: Tokens<'t>, comments: Vec<Comment>) -> Self {
        let count = |kind| tokens.iter().filter(|token| token.kind == kind).count() as isize;
        let unclosed_braces = count(Kind::OpenBrace) - count(Kind::CloseBrace);

        Self {
            source,
            tokens,
            comments,
            findings: Vec::new(),
            names: Vec::new(),
            failures: Vec::new(),
            unclosed_braces,
            nesting: 0,
            limit_error: None,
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

    /// Reports a mistake past which the line is still parsed.
    pub(super) fn report(&mut self, diagnostic: Diagnostic) {
        self.add(Finding::Mistake(diagnostic));
    }

    /// Reports why a line could not be parsed. `usage` says how such a line is written.
    pub(super) fn report_failure(&mut self, unexpected: Unexpected, usage: &str) {
        self.failures.push(unexpected);

        let limit_error = self.limit_error.take();
        if let Some(error) = limit_error.or_else(|| unexpected.explain(self.tokens, usage)) {
            self.add(Finding::Failure(error));
        }
    }

    /// The text of the `///` lines just before the token at `position`.
    pub(super) fn doc(&self, position: usize) -> Option<String> {
        let token = &self.tokens[position];
        if !token.documented {
            return None;
        }

        let gap_start = position.checked_sub(1).map_or(0, |before| self.tokens[before].span.end);
        let first = self.comments.partition_point(|comment| comment.span.start < gap_start);
        let in_gap = self.comments[first..]
            .iter()
            .take_while(|comment| comment.span.start < token.span.start);

        let mut lines = Vec::new();
        for comment in in_gap.filter(|comment| comment.is_doc) {
            let line = &self.source[comment.span.range()]["///".len()..];
            lines.push(line.strip_prefix(' ').unwrap_or(line).trim_end());
        }
        Some(lines.join("\n"))
    }

    pub(super) fn finish(self, items: Block<Item>, diagnostics: &mut Vec<Diagnostic>) -> File {
        let mut file =
            File { items, comments: self.comments, names: self.names, ..File::default() };
        finding::distribute(self.findings, &mut file, diagnostics);
        file
    }
}

/// How long the state's lists were at a place to which the parser may go back.
#[derive(Clone, Copy)]
pub(super) struct Lengths {
    findings: usize,
    names: usize,
}

impl<'t> Inspector<'t, Tokens<'t>> for State<'t> {
    type Checkpoint = Lengths;

    fn on_token(&mut self, _: &Token<'t>) {}

    fn on_save<'p>(&self, _: &Cursor<'t, 'p, Tokens<'t>>) -> Lengths {
        Lengths { findings: self.findings.len(), names: self.names.len() }
    }

    fn on_rewind<'p>(&mut self, marker: &Checkpoint<'t, 'p, Tokens<'t>, Lengths>) {
        let lengths = marker.inspector();
        self.findings.truncate(lengths.findings);
        self.names.truncate(lengths.names);
    }
}
