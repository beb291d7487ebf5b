//! Wording helpers for messages.

use std::borrow::Cow;
use std::fmt::Display;

use unicode_normalization::{UnicodeNormalization, is_nfc};

/// Whether a terminal or an editor would act on `c` instead of showing it.
pub(crate) fn is_hidden(c: char) -> bool {
    c.is_control() || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// `text` on one line, with hidden characters escaped.
pub(crate) fn printable(text: &str) -> Cow<'_, str> {
    if !text.contains(is_hidden) {
        return Cow::Borrowed(text);
    }
    let shown = |c: char| if is_hidden(c) { c.escape_default().to_string() } else { c.into() };
    Cow::Owned(text.chars().map(shown).collect())
}

/// The form in which names are compared (Unicode NFC).
pub(crate) fn normalized(text: &str) -> Cow<'_, str> {
    if text.is_ascii() || is_nfc(text) { text.into() } else { Cow::Owned(text.nfc().collect()) }
}

/// "1 state", "1,200 states".
pub(crate) fn counted(count: impl Display, noun: &str) -> String {
    let count = grouped(count);
    format!("{count} {noun}{}", if count == "1" { "" } else { "s" })
}

/// A whole number with commas between its thousands.
pub(crate) fn grouped(count: impl Display) -> String {
    let digits = count.to_string();
    let mut text = String::new();
    for (index, digit) in digits.chars().enumerate() {
        if index > 0 && (digits.len() - index).is_multiple_of(3) {
            text.push(',');
        }
        text.push(digit);
    }
    text
}

/// "a, b or c", with `conjunction` before the last item. A long list is cut short.
pub(crate) fn listed(items: impl IntoIterator<Item = impl Display>, conjunction: &str) -> String {
    const SHOWN: usize = 12;

    let mut items: Vec<String> = items.into_iter().map(|item| item.to_string()).collect();
    if items.len() > SHOWN + 1 {
        let more = format!("{} more", grouped(items.len() - SHOWN));
        items.truncate(SHOWN);
        items.push(more);
    }

    match items.split_last() {
        None => String::new(),
        Some((only, [])) => only.clone(),
        Some((last, rest)) => format!("{} {conjunction} {last}", rest.join(", ")),
    }
}

/// [`listed`], with each item in backticks.
pub(crate) fn listed_names(
    names: impl IntoIterator<Item = impl Display>,
    conjunction: &str,
) -> String {
    listed(names.into_iter().map(|name| format!("`{name}`")), conjunction)
}

/// The candidates nearest to `name`, if they are near enough to be what was meant.
pub(crate) fn closest<'a>(
    name: &str,
    candidates: impl IntoIterator<Item = &'a str>,
) -> Vec<&'a str> {
    let wanted = name.to_lowercase();
    let length = wanted.chars().count();

    // `nearest` starts as the largest distance that counts, and falls to the best one found.
    // Changing the only letter of a name is no typo.
    let mut nearest = if length < 2 { 0 } else { (length / 3).clamp(1, 3) };
    let mut found = Vec::new();
    for candidate in candidates {
        if candidate == name || candidate.chars().count().abs_diff(length) > nearest {
            continue;
        }

        let distance = strsim::osa_distance(&wanted, &candidate.to_lowercase());
        if distance < nearest {
            nearest = distance;
            found.clear();
        }
        if distance == nearest && !found.contains(&candidate) {
            found.push(candidate);
        }
    }
    found
}

/// The words of a text, with one space between them.
pub(crate) fn on_one_line(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}
