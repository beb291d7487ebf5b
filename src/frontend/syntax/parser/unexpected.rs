//! The parser's error, which is cheap to make and merge, and its wording.

use chumsky::label::LabelError;
use chumsky::span::SimpleSpan;
use chumsky::util::MaybeRef;

use super::Tokens;
use crate::base::text::{closest, listed};
use crate::base::{Code, Diagnostic, Span};
use crate::frontend::syntax::lexer::{may_share_unit, unit_meant};
use crate::frontend::syntax::token::{Kind, Token};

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
    kinds: u128,
    phrases: u8,
}

const _: () = assert!((Kind::End as u32) < u128::BITS);

impl Unexpected {
    /// Adds nothing to the list, for operators and for the rules that repair slips.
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

    /// `None` where the lexer has reported the token already.
    pub(super) fn explain(&self, tokens: Tokens<'_>, usage: &str) -> Option<Diagnostic> {
        let position = self.position.min(tokens.len() - 1);
        let found = &tokens[position];
        let before = position.checked_sub(1).map(|before| &tokens[before]);
        if found.kind == Kind::Broken {
            return None;
        }
        let kinds: Vec<Kind> = Kind::SPELLED
            .iter()
            .copied()
            .filter(|&kind| self.wants(kind) && kind != Kind::Hash)
            .collect();
        let phrases = PHRASES.iter().filter(|(phrase, _)| self.wants_phrase(*phrase));
        let mut wanted: Vec<String> = phrases.map(|&(_, words)| words.to_owned()).collect();
        wanted.extend(kinds.iter().map(|kind| format!("`{}`", kind.spelling())));
        let shown = match found.kind {
            Kind::End => "the end of the file".to_owned(),
            _ => format!("`{}`", found.text),
        };
        let message = match wanted.len() {
            1..=6 => format!("expected {}, found {shown}", listed(&wanted, "or")),
            _ => format!("unexpected {shown}"),
        };
        let error = match before {
            // A line that stops short is at fault, not the sound one after it.
            Some(before) if found.starts_line && self.is_cut_short(found) => {
                Diagnostic::new(Code::Syntax, before.span, message)
                    .label("something is missing after this")
            }
            _ => Diagnostic::new(Code::Syntax, found.span, message).label("not expected here"),
        };
        let error = repair(error, tokens, position, &kinds);
        Some(if error.help.is_none() { error.help(usage) } else { error })
    }

    fn is_cut_short(&self, found: &Token<'_>) -> bool {
        let could_end_here = self.wants(Kind::Hash);
        !could_end_here
            && (found.kind.is_word() || matches!(found.kind, Kind::CloseBrace | Kind::End))
    }
}

/// Adds what was probably meant.
fn repair(error: Diagnostic, tokens: Tokens<'_>, at: usize, wanted: &[Kind]) -> Diagnostic {
    let found = &tokens[at];
    let before = tokens[..at].last();

    if let Some(number) = before.filter(|token| token.kind == Kind::Number && !found.starts_line)
        && let Some(unit) = unit_meant(found.text)
    {
        let gap = Span { start: number.span.end, ..found.span };
        let message = format!("a unit follows its number without a space: `{}{unit}`", number.text);
        // `0x1 d` would become another number, and `1s ms` none.
        let is_plain = number.text.chars().all(|c| c.is_ascii_digit() || matches!(c, '.' | '_'));
        let is_one_space_apart = found.span.start == number.span.end + 1;
        // `5 min(a, b)` lacks an operator.
        let is_call = tokens.get(at + 1).is_some_and(|next| next.kind == Kind::OpenParen);
        let has_one_reading =
            is_plain && is_one_space_apart && !is_call && !may_share_unit(&tokens[..at - 1]);
        return error.suggest(message, gap, unit).safe_if(has_one_reading);
    }

    let keywords = wanted.iter().filter(|kind| kind.is_word()).map(|kind| kind.spelling());
    match closest(found.text, keywords)[..] {
        [keyword] if found.kind == Kind::Identifier => {
            error.suggest(format!("did you mean `{keyword}`?"), found.span, keyword)
        }
        _ => error,
    }
}

impl<'t> chumsky::error::Error<'t, Tokens<'t>> for Unexpected {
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

    fn label_with(&mut self, phrase: Phrase) {
        *self = Self::wanted_phrase(self.position, phrase);
    }
}
