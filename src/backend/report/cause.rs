//! The cause of a violation.

use super::{BOLD, Page};
use crate::base::Sources;
use crate::runtime::cause::{Explanation, Hop};

impl<'a> Page<'a> {
    /// Steps on their own, under a title.
    pub(crate) fn chain(title: &str, hops: &[Hop], sources: &'a Sources) -> String {
        let mut page = Self::new(sources);
        page.line(0, title);
        page.hops(2, hops);
        page.text
    }

    pub(crate) fn cells(hop: &Hop, sources: &Sources) -> Vec<String> {
        let place = hop.span.map(|span| format!(" ({})", sources.place(span))).unwrap_or_default();
        vec![
            hop.time.map_or("…".into(), |time| time.to_string()),
            hop.part.clone(),
            format!("{}{place}", hop.text),
        ]
    }

    fn hops(&mut self, indent: usize, hops: &[Hop]) {
        let rows = hops.iter().map(|hop| Self::cells(hop, self.sources)).collect();
        self.table(indent, 1, rows, usize::MAX);
    }

    pub(super) fn cause(&mut self, indent: usize, cause: &Explanation) {
        self.text.push('\n');
        self.styled(
            indent,
            &format!("{BOLD}Cause ({}){BOLD:#}", cause.kind),
            &format!(": {}", cause.summary),
        );
        self.hops(indent + 2, &cause.chain);
        if !cause.suspects.is_empty() {
            self.styled(indent, &format!("{BOLD}Suspects{BOLD:#}"), "");
        }
        let rows = cause.suspects.iter().zip(1..).map(|(suspect, rank)| {
            let hop = Hop {
                time: None,
                part: suspect.part.clone(),
                text: suspect.reason.clone(),
                span: suspect.span,
            };
            [vec![format!("{rank}.")], Self::cells(&hop, self.sources).split_off(1)].concat()
        });
        self.table(indent + 2, 1, rows.collect(), usize::MAX);
    }
}
