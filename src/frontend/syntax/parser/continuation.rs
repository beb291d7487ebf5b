//! What may follow a text that stops in the middle, as the parser itself sees it.
//!
//! The text is parsed with a token after it that no rule takes. The error at that token lists what
//! would have been taken, so completion needs no grammar of its own.

use chumsky::error::Error as _;
use chumsky::prelude::*;

use super::item;
use super::state::State;
use super::unexpected::{Phrase, Unexpected};
use crate::base::FileId;
use crate::frontend::syntax::lexer::lex;
use crate::frontend::syntax::token::Kind;

/// The most tokens that an ending may have.
const MAX_ENDING_TOKENS: usize = 16;

/// A phrase that can start with a name.
struct NamePhrase {
    phrase: Phrase,
    /// The least text that gets past it.
    filler: &'static str,
    /// The keywords that can start it too.
    keywords: &'static [&'static str],
}

static NAME_PHRASES: [NamePhrase; 6] = [
    NamePhrase { phrase: Phrase::Expression, filler: "0", keywords: &["true", "false", "if"] },
    NamePhrase { phrase: Phrase::Window, filler: "0", keywords: &[] },
    NamePhrase { phrase: Phrase::Type, filler: "int", keywords: &["list"] },
    NamePhrase { phrase: Phrase::Name, filler: "x", keywords: &[] },
    // After one symbol, another would always fit and never end the rule.
    NamePhrase { phrase: Phrase::Symbol, filler: ")", keywords: &["empty"] },
    NamePhrase { phrase: Phrase::Statement, filler: "x", keywords: &["emit", "if", "schedule"] },
];

/// The tokens that bring a line nearer its end, the surest first.
const CLOSERS: [Kind; 19] = {
    use Kind::*;
    [
        CloseParen,
        CloseBracket,
        Greater,
        CloseBrace,
        Stay,
        Arrow,
        OpenBrace,
        Assign,
        Expect,
        Every,
        Satisfies,
        To,
        On,
        Else,
        In,
        For,
        Colon,
        Comma,
        DotDot,
    ]
};

/// A phrase that is under way hides the bracket that it wants, so these are tried even when no
/// error names them.
const BRACKETS: [&str; 7] = [")", "]", ">", "}", "{", "else", ","];

/// What may come next after a text.
#[derive(Default)]
pub(crate) struct Continuation {
    pub keywords: Vec<&'static str>,
    /// If a name may come next, a few tokens that make the line whole after that name.
    pub ending: Option<String>,
}

/// What may come next after `text`, which must start where an item may.
pub(crate) fn continuation(text: &str) -> Continuation {
    let Some(wanted) = wanted_after(text, "") else { return Continuation::default() };

    let kinds = Kind::SPELLED.iter().filter(|&&kind| kind.is_word() && wanted.wants(kind));
    let mut keywords: Vec<&str> = kinds.map(|kind| kind.spelling()).collect();

    let mut takes_name = false;
    for phrase in wanted_phrases(wanted) {
        keywords.extend(phrase.keywords);
        takes_name = true;
    }

    let ending = if takes_name { Some(ending(text)) } else { None };
    Continuation { keywords, ending }
}

fn wanted_phrases(wanted: Unexpected) -> impl Iterator<Item = &'static NamePhrase> {
    NAME_PHRASES.iter().filter(move |entry| wanted.wants_phrase(entry.phrase))
}

/// Tokens that complete the line after `text` and a name. They are found one by one, greedily, and
/// may fall short of the line's end.
fn ending(text: &str) -> String {
    let mut ending = String::new();
    let Some(mut wanted) = wanted_after(text, "x") else { return ending };

    for _ in 0..MAX_ENDING_TOKENS {
        // An attribute can only start a line, and `;` only end one.
        let is_whole = wanted.wants(Kind::Hash) || wanted.wants(Kind::Semicolon);
        if is_whole {
            break;
        }

        let Some((longer, wanted_next)) = extended(text, &ending, wanted) else { break };
        ending = longer;
        wanted = wanted_next;
    }
    ending
}

/// `ending` with one more token that the parser takes, and what it wants after that.
fn extended(text: &str, ending: &str, wanted: Unexpected) -> Option<(String, Unexpected)> {
    let filler = wanted_phrases(wanted).next().map(|phrase| phrase.filler);
    let closer = CLOSERS.into_iter().find(|&kind| wanted.wants(kind)).map(Kind::spelling);

    for candidate in [filler, closer].into_iter().flatten().chain(BRACKETS) {
        let longer = format!("{ending} {candidate}");
        if let Some(wanted_next) = wanted_after(text, &format!("x{longer}")) {
            return Some((longer, wanted_next));
        }
    }
    None
}

/// What the parser wants after `text` and `more`. `None` if the line fails before that place.
fn wanted_after(text: &str, more: &str) -> Option<Unexpected> {
    let source = format!("{text}{more} $");
    let (tokens, comments) = lex(FileId::new(0), &source, &mut Vec::new());

    let mut state = State::new(&source, &tokens, comments);
    // The blocks around the place are open because the text is cut, not by mistake.
    state.unclosed_braces = 0;
    item::file().parse_with_state(&tokens[..], &mut state);

    // The `$` is the last token before the end.
    let probe = tokens.len().checked_sub(2)?;
    let first_added =
        tokens[..probe].partition_point(|token| token.span.range().start < text.len());
    if state.failures.iter().any(|failure| (first_added..probe).contains(&failure.position)) {
        return None;
    }

    let at_probe = state.failures.iter().copied().filter(|failure| failure.position == probe);
    at_probe.reduce(Unexpected::merge)
}
