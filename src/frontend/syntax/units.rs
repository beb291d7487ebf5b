//! Repairs of a unit of time, as in `5sec` and `5 min`: which unit was meant, and whether the
//! repair is safe to make unasked.

use rustc_hash::FxHashSet;

use super::token::{Kind, Token};
use crate::base::{Diagnostic, Edit};

/// The unit that a word spells out.
pub(super) fn unit_meant(word: &str) -> Option<&'static str> {
    Some(match word {
        "ns" | "nanos" => "ns",
        "us" | "µs" | "μs" | "micros" => "us",
        "ms" | "msec" | "millis" | "milliseconds" => "ms",
        "s" | "sec" | "secs" | "second" | "seconds" => "s",
        "min" | "mins" | "minute" | "minutes" => "min",
        "h" | "hr" | "hrs" | "hour" | "hours" => "h",
        "d" | "day" | "days" => "d",
        _ => return None,
    })
}

/// Whether the unit of the number after these tokens may be meant for an earlier number too, as in
/// `1..5 min` and `1/2 hour`.
pub(super) fn may_share_unit(before: &[Token<'_>]) -> bool {
    let [.., operand, sign] = before else { return false };
    let is_number = operand.text.starts_with(|c: char| c.is_ascii_digit());
    let has_unit = is_number && operand.text.ends_with(char::is_alphabetic);

    // Zero is the same in every unit.
    if has_unit || operand.text == "0" {
        return false;
    }

    match sign.text {
        ".." | "..=" | "..." | "+" | "-" | "/" => true,
        "," => is_number,
        _ => false,
    }
}

/// Leaves to the user each repair of a unit whose word is also a name in the file. With a constant
/// `days`, `2 days` may be a product.
pub(super) fn demote_ambiguous_repairs(
    source: &str,
    tokens: &[Token<'_>],
    diagnostics: &mut [Diagnostic],
) {
    if diagnostics.is_empty() {
        return;
    }

    // A word that could be a unit counts as a name if it stands anywhere but directly after a
    // number on the same line.
    let mut names = FxHashSet::default();
    for (before, token) in tokens.iter().zip(&tokens[1..]) {
        let is_unit = before.kind == Kind::Number && !token.starts_line;
        if !is_unit && unit_meant(token.text).is_some() {
            names.insert(token.text);
        }
    }

    let replaces_a_name = |edit: &Edit| names.contains(source[edit.span.range()].trim());
    for fix in diagnostics.iter_mut().flat_map(|diagnostic| &mut diagnostic.fixes) {
        if fix.edits.iter().any(replaces_a_name) {
            fix.automatic = false;
        }
    }
}
