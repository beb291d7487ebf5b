//! Diagnostics that many parts of the checker share, most of them about names.

use crate::base::text::{closest, listed_names};
use crate::base::{Code, Diagnostic, IndexSet, Name, Span};
use crate::semantics::notation::{spell_name, spell_name_in_expression};

/// Where several names are equally close to an unknown one, this many are offered as fixes.
const MAX_GUESS_FIXES: usize = 3;

pub(super) fn mismatch(span: Span, message: impl Into<String>) -> Diagnostic {
    Diagnostic::new(Code::TypeMismatch, span, message)
}

/// The error for a `name` that is also declared at `other`.
pub(super) fn duplicate_name(noun: &str, name: &Name, other: Span) -> Diagnostic {
    // Names are not always checked in the order of the text. The error goes on the later one.
    let mut first = other;
    let mut second = name.span;
    if first.file == second.file && second < first {
        std::mem::swap(&mut first, &mut second);
    }

    Diagnostic::new(Code::DuplicateName, second, format!("the {noun} `{name}` is declared twice"))
        .label("declared again here")
        .related(first, "first declared here")
        .help("rename one of the two, or remove it")
}

/// The error for a `name` that is none of the `known` ones. Its help is a similar name if there is
/// one, and `remedy` otherwise.
pub(super) fn unknown_name(noun: &str, name: &Name, known: &[&Name], remedy: &str) -> Diagnostic {
    let message = format!("there is no {noun} `{name}`");
    let error = Diagnostic::new(Code::UnknownName, name.span, message).label("not declared");

    let texts = known.iter().map(|known| known.as_str());
    let spell = |guess: &str| spell_name(guess).into_owned();
    let error = with_guess(error, name.as_str(), name.span, texts.clone(), spell);

    // If there is a guess, the error has its help already. The best guess is also pointed out,
    // unless it stands at the very place of the error.
    if let Some(&guess) = closest(name.as_str(), texts.clone()).first() {
        return match known.iter().find(|known| known.as_str() == guess) {
            Some(similar) if similar.span != name.span => {
                error.related(similar.span, format!("`{similar}` is declared here"))
            }
            _ => error,
        };
    }

    let error = error.help(remedy);
    if known.is_empty() {
        return error;
    }
    let distinct: IndexSet<&str> = texts.collect();
    error.note(format!("the names known here are {}", listed_names(distinct, "and")))
}

/// Adds "did you mean" for the candidates that are closest to `written`, if any is close. `spell`
/// turns a candidate into source text.
///
/// The fix is never marked safe: `nack` is as likely a missing name as a typo for `ack`.
pub(super) fn with_guess<'n>(
    error: Diagnostic,
    written: &str,
    span: Span,
    candidates: impl IntoIterator<Item = &'n str>,
    spell: impl Fn(&str) -> String,
) -> Diagnostic {
    let guesses = closest(written, candidates);
    match guesses[..] {
        [] => error,
        [only] => error.suggest(format!("did you mean `{only}`?"), span, spell(only)),
        _ => {
            let mut error = error.help(format!("did you mean {}?", listed_names(&guesses, "or")));
            for guess in guesses.iter().take(MAX_GUESS_FIXES) {
                error = error.suggest(format!("write `{guess}`"), span, spell(guess));
            }
            error
        }
    }
}

/// Adds `help`, unless the error has some already, such as a guess.
pub(super) fn with_default_help(error: Diagnostic, help: impl Into<String>) -> Diagnostic {
    if error.help.is_some() { error } else { error.help(help) }
}

/// Offers to turn the text literal at `span` into the name that it spells.
pub(super) fn suggest_backticks(error: Diagnostic, text: &str, span: Span) -> Diagnostic {
    let name = spell_name_in_expression(text);
    let name = if name.starts_with('`') { name.into_owned() } else { format!("`{name}`") };
    let advice = format!("in an expression \"...\" is text, and a name takes backticks: {name}");
    error.suggest(advice, span, name)
}

/// Does what [`unknown_name`] does, for a name in an expression. Double quotes would make text
/// there, so a fix that needs quotes takes backticks instead.
pub(super) fn unknown_name_in_expression(
    noun: &str,
    name: &Name,
    known: &[&Name],
    remedy: &str,
) -> Diagnostic {
    let mut error = unknown_name(noun, name, known, remedy);
    for edit in error.fixes.iter_mut().flat_map(|fix| &mut fix.edits) {
        // A name in double quotes is a JSON string.
        if let Ok(name) = serde_json::from_str::<String>(&edit.replacement) {
            edit.replacement = spell_name_in_expression(&name).into();
        }
    }
    error
}
