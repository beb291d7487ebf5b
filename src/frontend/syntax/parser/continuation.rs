//! What may follow a text that stops in the middle, as the parser itself sees it.

use chumsky::error::Error as _;
use chumsky::prelude::*;

use super::item;
use super::state::State;
use super::unexpected::{Phrase, Unexpected};
use crate::base::FileId;
use crate::frontend::syntax::lexer::lex;
use crate::frontend::syntax::token::Kind;

/// Tokens that an ending may have.
const LONGEST_ENDING: usize = 16;

/// The phrases that a name can start, each with the least that fills it and its keywords.
const PHRASES: [(Phrase, &str, &[&str]); 6] = [
    (Phrase::Expression, "0", &["true", "false", "if"]),
    (Phrase::Window, "0", &[]),
    (Phrase::Type, "int", &["list"]),
    (Phrase::Name, "x", &[]),
    // After one symbol, another would always fit and never end the rule.
    (Phrase::Symbol, ")", &["empty"]),
    (Phrase::Statement, "x", &["emit", "if", "schedule"]),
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

const BRACKETS: [&str; 7] = [")", "]", ">", "}", "{", "else", ","];

#[derive(Default)]
pub(crate) struct Continuation {
    pub keywords: Vec<&'static str>,
    /// If a name may come next, a few tokens that make the line whole after that name.
    pub ending: Option<String>,
}

/// `text` starts where an item may.
pub(crate) fn continuation(text: &str) -> Continuation {
    let Some(wanted) = wanted_after(text, "") else { return Continuation::default() };
    let phrases = PHRASES.iter().filter(|(phrase, ..)| wanted.wants_phrase(*phrase));
    let kinds = Kind::SPELLED.iter().filter(|kind| kind.is_word() && wanted.wants(**kind));
    let keywords = kinds
        .map(|kind| kind.spelling())
        .chain(phrases.clone().flat_map(|(.., keywords)| keywords.iter().copied()));
    let takes_name = phrases.count() > 0;
    Continuation { keywords: keywords.collect(), ending: takes_name.then(|| ending(text)) }
}

fn ending(text: &str) -> String {
    let (mut ending, mut next) = (String::new(), wanted_after(text, "x"));
    for _ in 0..LONGEST_ENDING {
        // An attribute can only start a line, and `;` only end one.
        let Some(wanted) = next.filter(|it| !it.wants(Kind::Hash) && !it.wants(Kind::Semicolon))
        else {
            break;
        };
        let phrase = PHRASES.iter().find(|(phrase, ..)| wanted.wants_phrase(*phrase));
        let closer = CLOSERS.into_iter().find(|&kind| wanted.wants(kind)).map(Kind::spelling);
        // A phrase that is under way hides the bracket that it wants, so those are tried too.
        let tokens = phrase.map(|&(_, least, _)| least).into_iter().chain(closer).chain(BRACKETS);
        let taken = tokens
            .map(|token| format!("{ending} {token}"))
            .find_map(|longer| Some((wanted_after(text, &format!("x{longer}"))?, longer)));
        let Some((wanted, longer)) = taken else { break };
        (ending, next) = (longer, Some(wanted));
    }
    ending
}

/// Puts a token that no rule takes after `text` and `more`. `None` if its line fails before it.
fn wanted_after(text: &str, more: &str) -> Option<Unexpected> {
    let source = format!("{text}{more} $");
    let (tokens, comments) = lex(FileId::new(0), &source, &mut Vec::new());
    let mut state = State::new(&source, &tokens, comments);
    // The blocks round the place are open because the text is cut, not by mistake.
    state.unclosed_braces = 0;
    item::file().parse_with_state(&tokens[..], &mut state);
    let place = tokens.len().checked_sub(2)?;
    let added = tokens[..place].partition_point(|token| token.span.range().start < text.len());
    let failures = state.failures.iter().copied();
    if failures.clone().any(|failure| (added..place).contains(&failure.position)) {
        return None;
    }
    failures.filter(|failure| failure.position == place).reduce(Unexpected::merge)
}
