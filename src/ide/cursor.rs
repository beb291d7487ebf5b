//! What is being typed, and the half-typed file made whole enough to check.

use std::ops::Range;

use crate::frontend::check::index::CURSOR;
use crate::frontend::syntax::{Class, Lexeme, lexemes};

pub(super) struct Cursor<'t> {
    text: &'t str,
    /// Where the item at the cursor begins, or one before it.
    start: usize,
    /// What a completion replaces.
    pub word: Range<usize>,
    /// The quote that the word opens with.
    pub quote: Option<char>,
    /// The tokens from `start` to the word.
    pub before: Vec<Lexeme<'t>>,
    line_end: usize,
}

impl<'t> Cursor<'t> {
    /// `None` in a comment or a number.
    pub(super) fn new(text: &'t str, start: usize, offset: usize) -> Option<Self> {
        let line_start = text[..offset].rfind('\n').map_or(0, |at| at + 1);
        let line_end = text[offset..].find(['\r', '\n']).map_or(text.len(), |at| offset + at);
        let mut before = lexemes(&text[start..line_end]);
        before.iter_mut().for_each(|it| it.range = it.range.start + start..it.range.end + start);
        let is_open_quote = |it: &&Lexeme| {
            matches!(it.text, "\"" | "`") && (line_start..offset).contains(&it.range.start)
        };
        let touched = before.iter().rfind(|it| it.range.start < offset && offset <= it.range.end);
        let word = match (before.iter().find(is_open_quote), touched) {
            (Some(quote), _) => quote.range.start..offset,
            (_, Some(it)) if it.is_word() => it.range.clone(),
            (_, Some(it)) if it.class == Class::Quoted && offset < it.range.end => it.range.clone(),
            (_, Some(it)) if it.text.ends_with("*/") && offset == it.range.end => offset..offset,
            (_, Some(it)) if it.text.starts_with("/*") || it.class != Class::Other => return None,
            _ => {
                let next = before.iter().find(|it| it.range.start == offset && it.is_word());
                next.map_or(offset..offset, |it| it.range.clone())
            }
        };
        before.retain(|it| it.range.end <= word.start && it.class != Class::Comment);
        let quote = text[word.clone()].chars().next().filter(|c| matches!(c, '"' | '`'));
        Some(Self { text, start, word, quote, before, line_end })
    }

    /// The text from the start of an item to the word.
    pub(super) fn lead(&self) -> &'t str {
        &self.text[self.start..self.word.start]
    }

    /// The file with [`CURSOR`] for the word, in the ways that may parse, the likelier first.
    /// `ending` makes a whole line of what stands up to there.
    pub(super) fn attempts(&self, ending: Option<&str>) -> Vec<String> {
        let (lead, rest) =
            (&self.text[..self.word.start], &self.text[self.word.end..self.line_end]);
        let as_it_is = format!("{lead}{CURSOR} {}", &self.text[self.word.end..]);
        let Some(ending) = ending else { return vec![as_it_is] };
        // The rest of the line goes, but the blocks that it opens and closes stay.
        let surplus = opened(rest) - opened(ending);
        let braces = if surplus > 0 { " {" } else { " }" }.repeat(surplus.unsigned_abs());
        let ended = format!("{lead}{CURSOR}{ending}{braces}{}", &self.text[self.line_end..]);
        if rest.trim().is_empty() { vec![ended, as_it_is] } else { vec![as_it_is, ended] }
    }
}

/// How many more `{` than `}`.
fn opened(text: &str) -> isize {
    lexemes(text).iter().map(|it| isize::from(it.text == "{") - isize::from(it.text == "}")).sum()
}
