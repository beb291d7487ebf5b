//! A page of HTML in the making, which stays well formed when it reaches its limit.

use std::cmp::Reverse;
use std::ops::Range;

use super::markup::{Markup, badge, prose, text};
use crate::base::text::grouped;
use crate::base::{Error, Sources, Span, Verdict};

/// Past this size, nothing more is added to a page but a notice that says so.
const MAX_BYTES: usize = 4_000_000;
/// The verdicts at the top have room of their own, however full the rest is.
const MAX_HEADER_BYTES: usize = 500_000;
const MAX_PICTURE_BYTES: usize = 1_000_000;
/// A table or a list shows this many rows.
pub(super) const MAX_ROWS: usize = 100;
/// A wider picture scrolls, since shrinking it would make it unreadable.
const WIDEST_TO_SHRINK: u32 = 1_500;
pub(super) const ALL_IN_JSON: &str = "`--format json` lists all";

/// The outcome of a page, or of one of its sections.
pub(super) struct Headline {
    pub verdict: Verdict,
    /// What the badge says, such as "pass" or "proved".
    pub word: &'static str,
    pub title: String,
    pub detail: String,
}

impl Headline {
    pub(super) fn new(verdict: Verdict, title: String, detail: String) -> Self {
        Self { verdict, word: verdict.name(), title, detail }
    }

    fn heading(&self, tag: &str) -> String {
        let badge = badge(self.verdict, self.word);
        let title = text(&self.title);
        format!("<{tag}>{badge} {title}</{tag}>\n<p class=\"muted\">{}</p>\n", prose(&self.detail))
    }
}

pub(super) struct Html<'s> {
    pub sources: &'s Sources,
    body: String,
    /// The headline of each section, for the table of contents.
    contents: Vec<Headline>,
    max_bytes: usize,
    /// Whether something did not fit. Nothing is added after that, so the page has no holes.
    is_full: bool,
}

impl<'s> Html<'s> {
    pub(super) fn new(sources: &'s Sources) -> Self {
        Self {
            sources,
            body: String::new(),
            contents: Vec::new(),
            max_bytes: MAX_BYTES,
            is_full: false,
        }
    }

    /// Adds whole elements, if there is room.
    pub(super) fn add(&mut self, elements: &str) {
        self.is_full |= self.body.len() + elements.len() > self.max_bytes;
        if !self.is_full {
            self.body.extend([elements, "\n"]);
        }
    }

    /// Adds an element round what `fill` adds. Once opened it is closed, even past the limit.
    pub(super) fn within(&mut self, opening: &str, closing: &str, fill: impl FnOnce(&mut Self)) {
        self.add(opening);
        if !self.is_full {
            fill(self);
            self.body.extend([closing, "\n"]);
        }
    }

    /// Adds a section. Its verdict gets into the table of contents even if the page is full.
    pub(super) fn section(&mut self, headline: Headline, fill: impl FnOnce(&mut Self)) {
        let id = self.contents.len();
        let opening = format!("<section id=\"s{id}\">\n{}", headline.heading("h2"));
        self.contents.push(headline);
        self.within(&opening, "</section>", fill);
    }

    /// Adds something that the reader can fold and unfold.
    pub(super) fn details(&mut self, is_open: bool, summary: Markup, fill: impl FnOnce(&mut Self)) {
        let open = if is_open { " open" } else { "" };
        self.within(&format!("<details{open}><summary>{summary}</summary>"), "</details>", fill);
    }

    pub(super) fn heading(&mut self, title: Markup) {
        self.add(&format!("<h3>{title}</h3>"));
    }

    pub(super) fn paragraph(&mut self, message: &str) {
        self.add(&format!("<p>{}</p>", prose(message)));
    }

    pub(super) fn remark(&mut self, message: &str) {
        self.add(&format!("<p class=\"muted\">{}</p>", prose(message)));
    }

    pub(super) fn notes(&mut self, notes: &[String]) {
        for note in notes {
            self.remark(&format!("Note: {note}"));
        }
    }

    /// Says that `count` entries are left out, if any are. `remedy` says how to see them.
    pub(super) fn more(&mut self, count: u64, remedy: &str) {
        if count > 0 {
            self.remark(&format!("And {} more; {remedy}.", grouped(count)));
        }
    }

    /// Adds a table, unless it has no rows. The columns in `numbers` are flush right.
    pub(super) fn table(&mut self, header: &[&str], numbers: Range<usize>, rows: Vec<Vec<Markup>>) {
        if rows.is_empty() {
            return;
        }

        self.within("<div class=\"scroll\"><table>", "</table></div>", |html| {
            if !header.is_empty() {
                let cells: Vec<Markup> = header.iter().map(|title| text(title)).collect();
                html.add(&table_row("th", &cells, &numbers));
            }
            for cells in rows.iter().take(MAX_ROWS) {
                html.add(&table_row("td", cells, &numbers));
            }
        });
        self.more(rows.len().saturating_sub(MAX_ROWS) as u64, ALL_IN_JSON);
    }

    /// A [table](Self::table) whose cells are all prose.
    pub(super) fn plain_table(
        &mut self,
        header: &[&str],
        numbers: Range<usize>,
        rows: &[Vec<String>],
    ) {
        let rows = rows.iter().map(|cells| cells.iter().map(|cell| prose(cell)).collect());
        self.table(header, numbers, rows.collect());
    }

    /// A [plain table](Self::plain_table) whose first row is its header.
    pub(super) fn headed_table(&mut self, numbers: Range<usize>, rows: &[Vec<String>]) {
        let header: Vec<&str> = rows[0].iter().map(String::as_str).collect();
        self.plain_table(&header, numbers, &rows[1..]);
    }

    /// Adds a picture, or says why there is none. A report does not fail for want of a picture.
    pub(super) fn figure(&mut self, svg: Result<String, Error>) {
        match svg {
            Ok(svg) if svg.len() <= MAX_PICTURE_BYTES => {
                let is_wide = width_of(&svg).is_some_and(|width| width > WIDEST_TO_SHRINK);
                let class = if is_wide { "wide" } else { "fits" };
                self.add(&format!("<figure class=\"{class}\">{svg}</figure>"));
            }
            Ok(_) => {
                self.remark("No picture: it is too large for a report; `assay draw` makes it.");
            }
            Err(error) => {
                let (message, _) = error.into_parts();
                self.remark(&format!("No picture: {message}."));
            }
        }
    }

    /// Quotes the line of the spec in which `span` starts, after its place.
    pub(super) fn spec_line(&mut self, span: Span) {
        let source = &self.sources.file(span.file).text;
        let start = source[..span.range().start].rfind('\n').map_or(0, |line_feed| line_feed + 1);
        let line = source[start..].lines().next().unwrap_or("").trim().replace('\t', " ");

        let place = text(&self.sources.place(span));
        self.add(&format!("<pre><span class=\"place\">{place}</span>{}</pre>", text(&line)));
    }

    /// The whole page. `preface` writes what stands between the caveats and the table of contents.
    pub(super) fn finish(
        self,
        headline: Headline,
        caveats: &[String],
        preface: impl FnOnce(&mut Self),
    ) -> String {
        // The header is a page of its own, so that it has room even if the body is full.
        let mut header = Self { max_bytes: MAX_HEADER_BYTES, ..Self::new(self.sources) };
        for caveat in caveats {
            header.add(&format!("<p class=\"caveat\"><b>Caveat:</b> {}</p>", prose(caveat)));
        }
        preface(&mut header);
        if self.contents.len() > 1 {
            header.table(&[], 0..0, self.contents_rows());
        }

        // The notice does not go through `add`, which would drop it from a full header.
        let notice = if self.is_full || header.is_full {
            format!("<p class=\"caveat\">This page is cut short; {}.</p>\n", prose(ALL_IN_JSON))
        } else {
            String::new()
        };

        format!(
            "<!doctype html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
             <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
             <meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; style-src 'unsafe-inline'\">\n\
             <title>{}: {}</title>\n<style>\n{}</style>\n</head>\n<body>\n\
             <header class=\"{}\">\n{}{notice}{}</header>\n<main>\n{}</main>\n\
             <footer>Assay {}</footer>\n</body>\n</html>\n",
            headline.word,
            text(&headline.title),
            include_str!("page.css"),
            headline.verdict.name(),
            headline.heading("h1"),
            header.body,
            self.body,
            env!("CARGO_PKG_VERSION"),
        )
    }

    /// A row with a link for each section. The worst come first, since a long table is cut short.
    fn contents_rows(&self) -> Vec<Vec<Markup>> {
        let mut sections: Vec<_> = self.contents.iter().enumerate().collect();
        sections.sort_by_key(|(_, section)| Reverse(section.verdict));

        let mut rows = Vec::new();
        for (id, section) in sections {
            let link = Markup(format!("<a href=\"#s{id}\">{}</a>", text(&section.title)));
            rows.push(vec![badge(section.verdict, section.word), link, prose(&section.detail)]);
        }
        rows
    }
}

fn table_row(tag: &str, cells: &[Markup], numbers: &Range<usize>) -> String {
    let mut row = "<tr>".to_owned();
    for (column, cell) in cells.iter().enumerate() {
        let class = if numbers.contains(&column) { " class=\"number\"" } else { "" };
        row += &format!("<{tag}{class}>{cell}</{tag}>");
    }
    row + "</tr>"
}

/// The first `width` attribute of a picture, which is that of its `<svg>` element.
fn width_of(svg: &str) -> Option<u32> {
    let (_, rest) = svg.split_once("\" width=\"")?;
    rest.split('"').next()?.parse().ok()
}
