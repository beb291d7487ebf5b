//! The parser's error, which is cheap to make and merge, and its wording.

use chumsky::label::LabelError;
use chumsky::span::SimpleSpan;
use chumsky::util::MaybeRef;

use super::Tokens;
use crate::base::text::{closest, listed};
use crate::base::{Code, Diagnostic, Span};
use crate::frontend::syntax::token::{Kind, Token};
use crate::frontend::syntax::units::{may_share_unit, unit_meant};

/// A construct that an error names as a whole.
#[derive(Clone, Copy)]
pub(super) enum Phrase {
    Name,
    Expression,
    Type,
    Window,
    Statement,
    Symbol,
    FileName,
}

/// The most alternatives that an error lists. A longer list would not help.
const MAX_LISTED: usize = 6;

/// How errors word each phrase, in the order in which they list them.
const PHRASES: [(Phrase, &str); 7] = [
    (Phrase::Name, "a name"),
    (Phrase::Expression, "an expression"),
    (Phrase::Type, "a type"),
    (Phrase::Window, "a window such as `0..=5`"),
    (Phrase::Statement, "a statement"),
    (Phrase::Symbol, "an event or a rule"),
    (Phrase::FileName, "a file name in quotes"),
];

/// The furthest token that no rule took, and what would have been taken there.
#[derive(Clone, Copy, Default)]
pub(super) struct Unexpected {
    pub position: usize,
    /// A bit for each [`Kind`].
    kinds: u128,
    /// A bit for each [`Phrase`].
    phrases: u8,
}

const _: () = assert!((Kind::End as u32) < u128::BITS);

impl Unexpected {
    /// A failure that adds nothing to the list of what was expected. Operators fail in this way,
    /// and so do the rules for common mistakes.
    pub(super) fn quiet(position: usize) -> Self {
        Self { position, ..Self::default() }
    }

    pub(super) fn wanted(position: usize, kind: Kind) -> Self {
        Self { position, kinds: 1 << kind as u32, phrases: 0 }
    }

    pub(super) fn wanted_phrase(position: usize, phrase: Phrase) -> Self {
        Self { position, kinds: 0, phrases: 1 << phrase as u8 }
    }

    pub(super) fn wants(&self, kind: Kind) -> bool {
        self.kinds & (1 << kind as u32) != 0
    }

    pub(super) fn wants_phrase(&self, phrase: Phrase) -> bool {
        self.phrases & (1 << phrase as u8) != 0
    }

    /// The error for the user, or `None` if the lexer has reported the token already. `usage` is
    /// the help if nothing better can be suggested.
    pub(super) fn explain(&self, tokens: Tokens<'_>, usage: &str) -> Option<Diagnostic> {
        let position = self.position.min(tokens.len() - 1);
        let found = &tokens[position];
        if found.kind == Kind::Broken {
            return None;
        }

        let kinds = self.listed_kinds();
        let message = self.message(found, &kinds);
        let error = match tokens[..position].last() {
            // A line that stops short is at fault, not the sound one after it.
            Some(before) if found.starts_line && self.is_cut_short(found) => {
                Diagnostic::new(Code::Syntax, before.span, message)
                    .label("something is missing after this")
            }
            _ => Diagnostic::new(Code::Syntax, found.span, message).label("not expected here"),
        };

        let error = with_repair(error, tokens, position, &kinds);
        Some(if error.help.is_none() { error.help(usage) } else { error })
    }

    /// The kinds that the error names. An attribute may start any line, so its `#` is left out.
    fn listed_kinds(&self) -> Vec<Kind> {
        let spelled = Kind::SPELLED.iter().copied();
        spelled.filter(|&kind| self.wants(kind) && kind != Kind::Hash).collect()
    }

    fn message(&self, found: &Token<'_>, kinds: &[Kind]) -> String {
        let phrases = PHRASES.iter().filter(|(phrase, _)| self.wants_phrase(*phrase));
        let mut wanted: Vec<String> = phrases.map(|&(_, words)| words.to_owned()).collect();
        wanted.extend(kinds.iter().map(|kind| format!("`{}`", kind.spelling())));

        let found = match found.kind {
            Kind::End => "the end of the file".to_owned(),
            _ => format!("`{}`", found.text),
        };
        match wanted.len() {
            1..=MAX_LISTED => format!("expected {}, found {found}", listed(&wanted, "or")),
            _ => format!("unexpected {found}"),
        }
    }

    /// Whether the line before `found` is unfinished, and `found` could be what follows a line.
    fn is_cut_short(&self, found: &Token<'_>) -> bool {
        // An attribute is wanted only where a new line could start.
        let could_end_here = self.wants(Kind::Hash);
        let could_follow_line =
            found.kind.is_word() || matches!(found.kind, Kind::CloseBrace | Kind::End);
        !could_end_here && could_follow_line
    }
}

/// Adds what was probably meant by the token at `position`: a unit, or a keyword that is `wanted`.
fn with_repair(
    error: Diagnostic,
    tokens: Tokens<'_>,
    position: usize,
    wanted: &[Kind],
) -> Diagnostic {
    let found = &tokens[position];
    let follows_number =
        tokens[..position].last().is_some_and(|before| before.kind == Kind::Number);
    if follows_number
        && !found.starts_line
        && let Some(unit) = unit_meant(found.text)
    {
        return with_joined_unit(error, tokens, position, unit);
    }

    // A keyword is suggested only for a plain name, and only if no other keyword is as close.
    let keywords = wanted.iter().filter(|kind| kind.is_word()).map(|kind| kind.spelling());
    match closest(found.text, keywords)[..] {
        [keyword] if found.kind == Kind::Identifier => {
            error.suggest(format!("did you mean `{keyword}`?"), found.span, keyword)
        }
        _ => error,
    }
}

/// Adds the repair of `5 sec` to `5s`. The word for `unit` is at `position`.
fn with_joined_unit(
    error: Diagnostic,
    tokens: Tokens<'_>,
    position: usize,
    unit: &str,
) -> Diagnostic {
    let number = &tokens[position - 1];
    let word = &tokens[position];

    // `0x1 d` would become another number, and `1s ms` none.
    let is_plain = number.text.chars().all(|c| c.is_ascii_digit() || matches!(c, '.' | '_'));
    let is_one_space_apart = word.span.start == number.span.end + 1;
    // `5 min(a, b)` lacks an operator.
    let is_call = tokens.get(position + 1).is_some_and(|next| next.kind == Kind::OpenParen);
    let has_one_reading =
        is_plain && is_one_space_apart && !is_call && !may_share_unit(&tokens[..position - 1]);

    let space_and_word = Span { start: number.span.end, ..word.span };
    let message = format!("a unit follows its number without a space: `{}{unit}`", number.text);
    error.suggest(message, space_and_word, unit).safe_if(has_one_reading)
}

impl<'t> chumsky::error::Error<'t, Tokens<'t>> for Unexpected {
    /// The failure that got further wins, and two at one token pool what they wanted.
    fn merge(self, other: Self) -> Self {
        match self.position.cmp(&other.position) {
            std::cmp::Ordering::Less => other,
            std::cmp::Ordering::Greater => self,
            std::cmp::Ordering::Equal => Self {
                position: self.position,
                kinds: self.kinds | other.kinds,
                phrases: self.phrases | other.phrases,
            },
        }
    }
}

impl<'t> LabelError<'t, Tokens<'t>, chumsky::DefaultExpected<'t, Token<'t>>> for Unexpected {
    fn expected_found<E>(_: E, _: Option<MaybeRef<'t, Token<'t>>>, span: SimpleSpan) -> Self {
        Self::quiet(span.start)
    }
}

impl<'t> LabelError<'t, Tokens<'t>, Phrase> for Unexpected {
    fn expected_found<E>(_: E, _: Option<MaybeRef<'t, Token<'t>>>, span: SimpleSpan) -> Self {
        Self::quiet(span.start)
    }

    /// A phrase that failed at its first token is named instead of the tokens that could start it.
    fn label_with(&mut self, phrase: Phrase) {
        *self = Self::wanted_phrase(self.position, phrase);
    }
}
