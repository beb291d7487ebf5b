//! The word that is being typed, and ways to make the half-typed file whole enough to check.

use std::ops::Range;

use crate::frontend::check::index::CURSOR;
use crate::frontend::syntax::{Class, Lexeme, lexemes};

/// The place in a text at which completions are wanted. All offsets are into the whole text.
pub(super) struct Cursor<'t> {
    text: &'t str,
    /// Where the item at the cursor begins, or an item before it.
    item_start: usize,
    /// What a completion replaces. It is empty between words.
    pub word: Range<usize>,
    /// The quote that the word opens with.
    pub quote: Option<char>,
    /// The tokens from `item_start` to the word, without comments.
    pub before: Vec<Lexeme<'t>>,
    line_end: usize,
}

impl<'t> Cursor<'t> {
    /// `None` where nothing can be completed, such as in a comment or a number.
    pub(super) fn new(text: &'t str, item_start: usize, offset: usize) -> Option<Self> {
        let line_start = text[..offset].rfind('\n').map_or(0, |line_feed| line_feed + 1);
        let line_end = text[offset..].find(['\r', '\n']).map_or(text.len(), |rest| offset + rest);

        let mut tokens = lexemes(&text[item_start..line_end]);
        for token in &mut tokens {
            token.range.start += item_start;
            token.range.end += item_start;
        }

        let word = word_at(&tokens, line_start, offset)?;
        let quote = text[word.clone()].chars().next().filter(|first| matches!(first, '"' | '`'));

        tokens.retain(|token| token.range.end <= word.start && token.class != Class::Comment);
        Some(Self { text, item_start, word, quote, before: tokens, line_end })
    }

    /// Whether the token just before the word is `token`.
    pub(super) fn follows(&self, token: &str) -> bool {
        self.before.last().is_some_and(|last| last.text == token)
    }

    /// The text from the start of the item to the word.
    pub(super) fn prefix(&self) -> &'t str {
        &self.text[self.item_start..self.word.start]
    }

    /// Versions of the file that have [`CURSOR`] in place of the word, the likelier to parse first.
    /// `ending` is a few tokens that complete the line after that name, if the parser knows any.
    pub(super) fn marked_texts(&self, ending: Option<&str>) -> Vec<String> {
        let before_word = &self.text[..self.word.start];
        let after_word = &self.text[self.word.end..];
        let as_typed = format!("{before_word}{CURSOR} {after_word}");
        let Some(ending) = ending else { return vec![as_typed] };

        // The ending replaces the rest of the line. Braces are added so that the line still opens
        // or closes as many blocks, or the lines below it would not parse.
        let rest_of_line = &self.text[self.word.end..self.line_end];
        let lost_blocks = blocks_opened(rest_of_line) - blocks_opened(ending);
        let brace = if lost_blocks > 0 { " {" } else { " }" };
        let braces = brace.repeat(lost_blocks.unsigned_abs());
        let later_lines = &self.text[self.line_end..];
        let completed = format!("{before_word}{CURSOR}{ending}{braces}{later_lines}");

        // A line that stops at the cursor is probably unfinished.
        if rest_of_line.trim().is_empty() {
            vec![completed, as_typed]
        } else {
            vec![as_typed, completed]
        }
    }
}

/// The text that a completion at `offset` replaces, or `None` if nothing can be completed there.
fn word_at(tokens: &[Lexeme], line_start: usize, offset: usize) -> Option<Range<usize>> {
    // A quote is a token by itself only if nothing closes it. All that follows it is the word.
    let open_quote = tokens.iter().find(|token| {
        matches!(token.text, "\"" | "`") && (line_start..offset).contains(&token.range.start)
    });
    if let Some(quote) = open_quote {
        return Some(quote.range.start..offset);
    }

    // The cursor is inside a token, or at its end.
    let touched =
        tokens.iter().rfind(|token| token.range.start < offset && offset <= token.range.end);
    if let Some(token) = touched {
        let is_at_end = offset == token.range.end;
        if token.is_word() || (token.class == Class::Quoted && !is_at_end) {
            return Some(token.range.clone());
        }
        if token.text.ends_with("*/") && is_at_end {
            return Some(offset..offset);
        }
        if token.text.starts_with("/*") || token.class != Class::Other {
            return None;
        }
    }

    // The cursor follows a space or punctuation, and a word may start right at it.
    let next_word = tokens.iter().find(|token| token.range.start == offset && token.is_word());
    Some(next_word.map_or(offset..offset, |word| word.range.clone()))
}

/// How many more `{` than `}` the text has.
fn blocks_opened(text: &str) -> isize {
    let mut opened = 0;
    for token in lexemes(text) {
        match token.text {
            "{" => opened += 1,
            "}" => opened -= 1,
            _ => {}
        }
    }
    opened
}
