//! Reports as one page of HTML, with no scripts and nothing loaded from elsewhere.

mod charts;
mod failures;
mod items;
mod painting;
mod reports;
mod run;

pub(crate) use self::painting::Subject;
pub(crate) use self::reports::{claims, experiments, monitored};
pub(crate) use self::run::{MAX_TESTS, tested};
use crate::backend::picture::canvas::escaped;
use crate::base::text::grouped;
use crate::base::{Error, Sources, Span, Verdict};

/// Past this size, nothing more is added to a page but a notice that says so.
const MOST_BYTES: usize = 4_000_000;
/// The verdicts at the top have room of their own, however full the rest is.
const MOST_HEADER_BYTES: usize = 500_000;
const MOST_PICTURE_BYTES: usize = 1_000_000;
const MOST_ROWS: usize = 100;
const MOST_CHARACTERS: usize = 600;
/// A wider picture scrolls, since shrinking it would make it unreadable.
const WIDEST_TO_SHRINK: u32 = 1_500;
const ALL_IN_JSON: &str = "`--format json` lists all";

/// Markup. Text gets into it only through [`text`] and [`prose`].
#[derive(Clone, Default)]
struct Markup(String);

impl std::fmt::Display for Markup {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.0)
    }
}

fn shortened(text: &str) -> String {
    let end = text.char_indices().nth(MOST_CHARACTERS);
    end.map_or_else(|| text.to_owned(), |(at, _)| format!("{}…", &text[..at]))
}

fn text(text: &str) -> Markup {
    Markup(escaped(&shortened(text)))
}

fn code(source: &str) -> Markup {
    Markup(format!("<code>{}</code>", text(source)))
}

/// A message, with what it has in backticks as code.
fn prose(message: &str) -> Markup {
    let Markup(plain) = text(message);
    if plain.matches('`').count() % 2 == 1 {
        return Markup(plain);
    }
    let pieces = plain.split('`').enumerate();
    Markup(
        pieces
            .map(|(at, it)| if at % 2 == 1 { format!("<code>{it}</code>") } else { it.to_owned() })
            .collect(),
    )
}

/// A sign and a word, so that colour is never all there is.
fn badge(verdict: Verdict, word: &str) -> Markup {
    let sign = ["✓", "?", "✗"][verdict as usize];
    Markup(format!(r#"<span class="badge {}">{sign} {}</span>"#, verdict.name(), text(word)))
}

/// What a page, or one of its sections, comes to.
struct Headline {
    verdict: Verdict,
    word: &'static str,
    title: String,
    detail: String,
}

impl Headline {
    fn new(verdict: Verdict, title: String, detail: String) -> Self {
        Self { verdict, word: verdict.name(), title, detail }
    }

    fn heading(&self, tag: &str) -> String {
        let (badge, title) = (badge(self.verdict, self.word), text(&self.title));
        format!("<{tag}>{badge} {title}</{tag}>\n<p class=\"muted\">{}</p>\n", prose(&self.detail))
    }
}

struct Html<'s> {
    sources: &'s Sources,
    body: String,
    /// Of each section.
    contents: Vec<Headline>,
    /// The bytes that `body` may have.
    room: usize,
    is_full: bool,
}

impl<'s> Html<'s> {
    fn new(sources: &'s Sources) -> Self {
        Self {
            sources,
            body: String::new(),
            contents: Vec::new(),
            room: MOST_BYTES,
            is_full: false,
        }
    }

    /// Adds whole elements, if there is room.
    fn add(&mut self, elements: &str) {
        self.is_full |= self.body.len() + elements.len() > self.room;
        if !self.is_full {
            self.body.extend([elements, "\n"]);
        }
    }

    fn within(&mut self, opening: &str, closing: &str, fill: impl FnOnce(&mut Self)) {
        self.add(opening);
        if !self.is_full {
            fill(self);
            self.body.extend([closing, "\n"]);
        }
    }

    fn section(&mut self, headline: Headline, fill: impl FnOnce(&mut Self)) {
        let opening =
            format!("<section id=\"s{}\">\n{}", self.contents.len(), headline.heading("h2"));
        self.contents.push(headline);
        self.within(&opening, "</section>", fill);
    }

    fn details(&mut self, is_open: bool, summary: Markup, fill: impl FnOnce(&mut Self)) {
        let open = if is_open { " open" } else { "" };
        self.within(&format!("<details{open}><summary>{summary}</summary>"), "</details>", fill);
    }

    fn heading(&mut self, title: Markup) {
        self.add(&format!("<h3>{title}</h3>"));
    }

    fn paragraph(&mut self, message: &str) {
        self.add(&format!("<p>{}</p>", prose(message)));
    }

    fn remark(&mut self, message: &str) {
        self.add(&format!("<p class=\"muted\">{}</p>", prose(message)));
    }

    /// The columns in `numbers` are flush right.
    fn table(&mut self, header: &[&str], numbers: std::ops::Range<usize>, rows: Vec<Vec<Markup>>) {
        if rows.is_empty() {
            return;
        }
        let row = |tag: &str, cells: &[Markup]| {
            let cells = cells.iter().enumerate().map(|(at, cell)| {
                let class = if numbers.contains(&at) { " class=\"number\"" } else { "" };
                format!("<{tag}{class}>{cell}</{tag}>")
            });
            format!("<tr>{}</tr>", cells.collect::<String>())
        };
        self.within("<div class=\"scroll\"><table>", "</table></div>", |html| {
            if !header.is_empty() {
                html.add(&row("th", &Vec::from_iter(header.iter().map(|it| text(it)))));
            }
            rows.iter().take(MOST_ROWS).for_each(|cells| html.add(&row("td", cells)));
        });
        self.more(rows.len().saturating_sub(MOST_ROWS) as u64, ALL_IN_JSON);
    }

    fn plain_table(
        &mut self,
        header: &[&str],
        numbers: std::ops::Range<usize>,
        rows: &[Vec<String>],
    ) {
        let rows = rows.iter().map(|cells| cells.iter().map(|cell| prose(cell)).collect());
        self.table(header, numbers, rows.collect());
    }

    fn more(&mut self, count: u64, remedy: &str) {
        if count > 0 {
            self.remark(&format!("And {} more; {remedy}.", grouped(count)));
        }
    }

    /// A report does without a picture that is too large.
    fn figure(&mut self, svg: Result<String, Error>) {
        match svg {
            Ok(svg) if svg.len() <= MOST_PICTURE_BYTES => {
                let width = svg
                    .split("\" width=\"")
                    .nth(1)
                    .and_then(|it| it.split('"').next()?.parse().ok());
                let class = if width <= Some(WIDEST_TO_SHRINK) { "fits" } else { "wide" };
                self.add(&format!("<figure class=\"{class}\">{svg}</figure>"));
            }
            Ok(_) => {
                self.remark("No picture: it is too large for a report; `assay draw` makes it.")
            }
            Err(error) => self.remark(&format!("No picture: {}.", error.into_parts().0)),
        }
    }

    /// The place, and the line that starts there.
    fn spec_line(&mut self, span: Span) {
        let source = &self.sources.file(span.file).text;
        let start = source[..span.range().start].rfind('\n').map_or(0, |at| at + 1);
        let line = source[start..].lines().next().unwrap_or("").trim().replace('\t', " ");
        let place = text(&self.sources.place(span));
        self.add(&format!("<pre><span class=\"place\">{place}</span>{}</pre>", text(&line)));
    }

    /// `preface` writes what stands between the verdict and the list of sections.
    fn finish(
        self,
        headline: Headline,
        caveats: &[String],
        preface: impl FnOnce(&mut Self),
    ) -> String {
        let mut top = Self { room: MOST_HEADER_BYTES, ..Self::new(self.sources) };
        for caveat in caveats {
            top.add(&format!("<p class=\"caveat\"><b>Caveat:</b> {}</p>", prose(caveat)));
        }
        preface(&mut top);
        let mut contents = Vec::from_iter(self.contents.iter().enumerate());
        contents.sort_by_key(|(_, it)| std::cmp::Reverse(it.verdict));
        let rows = contents.iter().filter(|_| contents.len() > 1).map(|(at, it)| {
            let link = Markup(format!("<a href=\"#s{at}\">{}</a>", text(&it.title)));
            vec![badge(it.verdict, it.word), link, prose(&it.detail)]
        });
        top.table(&[], 0..0, rows.collect());
        let notice = match self.is_full || top.is_full {
            true => {
                format!("<p class=\"caveat\">This page is cut short; {}.</p>\n", prose(ALL_IN_JSON))
            }
            false => String::new(),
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
            top.body,
            self.body,
            env!("CARGO_PKG_VERSION"),
        )
    }
}
