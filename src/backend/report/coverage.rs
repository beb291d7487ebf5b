//! How much of an item the traces have covered, and what they never did.

use super::page::{Page, bold};
use super::table::coloured;
use crate::base::text::{counted, grouped};
use crate::base::{Sources, Verdict};
use crate::runtime::monitor::Coverage;

/// One kind of coverage, in words.
pub(super) struct Extent {
    pub title: String,
    /// Such as "7 of 8 (87%)".
    pub seen: String,
    /// The required share, if it was not reached.
    pub shortfall: Option<String>,
}

impl Extent {
    /// `coverage` must have something to cover.
    pub(super) fn of(coverage: &Coverage) -> Self {
        let mut title = format!("Coverage of {}", coverage.kind.name());
        if let Some(length) = coverage.length {
            title += &format!(" up to {}", counted(length, "event"));
        }

        // Rounded down, so that 100% means all.
        let share = 100 * coverage.seen() / coverage.total;
        let seen =
            format!("{} of {} ({share}%)", grouped(coverage.seen()), grouped(coverage.total));

        // Four decimals of a percent drop the noise of floating point.
        let required = coverage.required.filter(|_| coverage.falls_short());
        let shortfall = required.map(|share| format!("below {}%", (share * 1e6).round() / 1e4));
        Self { title, seen, shortfall }
    }
}

impl Page<'_> {
    pub(super) fn coverage(&mut self, coverage: &Coverage) {
        let Extent { title, seen, shortfall } = Extent::of(coverage);
        let mut headline = format!("{}: {seen}", bold(&title));
        if let Some(shortfall) = shortfall {
            headline += &format!(", {}", coloured(Verdict::Fail, &shortfall));
        }

        // Kinds of coverage that take one line each stand together.
        let follows_one_line_coverage = self.text.ends_with("%)\n");
        if !follows_one_line_coverage {
            self.blank_line();
        }

        self.styled(2, &headline, if coverage.missing.is_empty() { "" } else { "; never seen:" });
        self.short_table(4, 0, &missing_rows(coverage, self.sources));
    }
}

/// A row for each thing that was never seen, after its place if it has one.
pub(super) fn missing_rows(coverage: &Coverage, sources: &Sources) -> Vec<Vec<String>> {
    let mut rows = Vec::new();
    for missing in &coverage.missing {
        let mut text = missing.text.clone();
        if missing.is_disputed {
            text += " (perhaps seen: the flow is ambiguous)";
        }
        rows.push(match missing.span {
            Some(span) => vec![sources.place(span), text],
            None => vec![text],
        });
    }
    rows
}
