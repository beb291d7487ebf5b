//! What the parser notes beside the tree, and how those notes become diagnostics.

use super::Tokens;
use super::primitive::{NameSite, name_of};
use crate::base::{Code, Diagnostic, IndexMap, Span};
use crate::frontend::syntax::token::Token;
use crate::frontend::syntax::tree::{Attribute, File};

/// A note of the parser. It is dropped again if the parser backtracks.
pub(super) enum Finding<'t> {
    /// A mistake that was parsed as what it probably means.
    Mistake(Diagnostic),
    /// Why a line could not be parsed.
    Failure(Diagnostic),
    /// A reserved word that was used as a name.
    ReservedName(Token<'t>, NameSite),
    Attribute(Attribute),
    /// Tokens that recovery skipped.
    Skipped(Tokens<'t>),
}

/// Moves each finding into the tree or among the diagnostics.
pub(super) fn distribute(
    findings: Vec<Finding<'_>>,
    file: &mut File,
    diagnostics: &mut Vec<Diagnostic>,
) {
    let skipped = SkippedText::among(&findings);
    let mut reserved_uses: IndexMap<&str, Vec<(Span, NameSite)>> = IndexMap::default();

    for finding in findings {
        match finding {
            Finding::Mistake(diagnostic) => diagnostics.push(skipped.demote_repairs(diagnostic)),
            Finding::Failure(diagnostic) => diagnostics.push(diagnostic),
            Finding::ReservedName(token, site) => {
                reserved_uses.entry(token.text).or_default().push((token.span, site));
            }
            Finding::Attribute(attribute) => file.attributes.push(attribute),
            // A skipped line may have declared any of its words. The checker is given them, so that
            // it does not report their uses as unknown names.
            Finding::Skipped(tokens) => {
                let words =
                    tokens.iter().filter(|token| token.kind.is_name() || token.kind.is_word());
                file.skipped_words.extend(words.map(|word| name_of(word).text));
            }
        }
    }

    for (word, uses) in &reserved_uses {
        diagnostics.push(skipped.demote_repairs(reserved_name(word, uses)));
    }
}

/// The places of the lines that could not be parsed.
struct SkippedText {
    /// Their ends are in order too, which a binary search needs.
    spans: Vec<Span>,
}

impl SkippedText {
    fn among(findings: &[Finding<'_>]) -> Self {
        let mut spans = Vec::new();
        for finding in findings {
            if let Finding::Skipped(tokens) = finding
                && let Some(first) = tokens.first()
                && let Some(last) = tokens.last()
            {
                spans.push(first.span.to(last.span));
            }
        }
        spans.sort_unstable();

        // A line that is skipped may hold a block in which others were.
        spans.dedup_by(|inner, outer| inner.end <= outer.end);
        Self { spans }
    }

    fn touches(&self, span: Span) -> bool {
        let next = self.spans.partition_point(|skipped| skipped.end < span.start);
        self.spans.get(next).is_some_and(|skipped| skipped.start <= span.end)
    }

    /// Leaves to the user each repair in a skipped line. If a line failed even with its mistake
    /// forgiven, the mistake may have been misread.
    fn demote_repairs(&self, mut mistake: Diagnostic) -> Diagnostic {
        for fix in &mut mistake.fixes {
            if fix.edits.iter().any(|edit| self.touches(edit.span)) {
                fix.automatic = false;
            }
        }
        mistake
    }
}

/// One error for all the uses of a word, since they are one mistake.
fn reserved_name(word: &str, uses: &[(Span, NameSite)]) -> Diagnostic {
    let quoted = |site: NameSite| format!("{0}{word}{0}", site.quote());
    let help =
        format!("choose another name, or quote it: \"{word}\", and `{word}` in an expression");

    let (first, first_site) = uses[0];
    let mut error = Diagnostic::new(Code::Syntax, first, format!("`{word}` is a reserved word"))
        .label("used as a name")
        .suggest(help, first, quoted(first_site))
        .safe();
    for &(span, site) in &uses[1..] {
        error = error.and_edit(span, quoted(site));
    }
    error
}
