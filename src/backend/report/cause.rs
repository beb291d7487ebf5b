//! The cause of a violation: the steps that led to it, and the parts to suspect.

use super::page::{Page, bold};
use crate::base::{Sources, Span};
use crate::runtime::cause::{Explanation, Hop};

impl<'a> Page<'a> {
    /// Steps on their own, under a title.
    pub(crate) fn chain(title: &str, hops: &[Hop], sources: &'a Sources) -> String {
        let mut page = Self::new(sources);
        page.line(0, title);
        page.table(2, 1, &hop_rows(hops, sources));
        page.text
    }

    /// The time of a step, its part, and what happened there.
    pub(crate) fn hop_cells(hop: &Hop, sources: &Sources) -> Vec<String> {
        let time = hop.time.map_or("…".into(), |time| time.to_string());
        vec![time, hop.part.clone(), with_place(&hop.text, hop.span, sources)]
    }

    pub(super) fn cause(&mut self, indent: usize, cause: &Explanation) {
        let title = bold(&format!("Cause ({})", cause.kind));
        self.blank_line();
        self.styled(indent, &title, &format!(": {}", cause.summary));
        self.table(indent + 2, 1, &hop_rows(&cause.chain, self.sources));

        if !cause.suspects.is_empty() {
            self.styled(indent, &bold("Suspects"), "");
            self.table(indent + 2, 1, &suspect_rows(cause, ".", self.sources));
        }
    }
}

pub(super) fn hop_rows(hops: &[Hop], sources: &Sources) -> Vec<Vec<String>> {
    hops.iter().map(|hop| Page::hop_cells(hop, sources)).collect()
}

/// For each suspect its rank, which ends with `rank_suffix`, its part and the reason.
pub(super) fn suspect_rows(
    cause: &Explanation,
    rank_suffix: &str,
    sources: &Sources,
) -> Vec<Vec<String>> {
    let mut rows = Vec::new();
    for (rank, suspect) in (1..).zip(&cause.suspects) {
        let reason = with_place(&suspect.reason, suspect.span, sources);
        rows.push(vec![format!("{rank}{rank_suffix}"), suspect.part.clone(), reason]);
    }
    rows
}

fn with_place(text: &str, span: Option<Span>, sources: &Sources) -> String {
    match span {
        Some(span) => format!("{text} ({})", sources.place(span)),
        None => text.to_owned(),
    }
}
