//! Parses a time zone.
//!
//! Only an offset can be read, since the rules behind a name such as `CET` are not built in. Names
//! are still recognised, so that a column of them is not ignored.

use super::cursor::{Cursor, value};

/// No place is further from UTC, so the range `14:05-15:05` is not mistaken for a time with an
/// offset.
const MAX_OFFSET_SECONDS: i64 = 14 * 3_600;

const ABBREVIATIONS: [&str; 52] = [
    "ACDT", "ACST", "ADT", "AEDT", "AEST", "AKDT", "AKST", "AST", "AWST", "BRT", "BST", "CAT",
    "CDT", "CEST", "CET", "CLT", "CST", "EAT", "EDT", "EEST", "EET", "EST", "GST", "HDT", "HKT",
    "HST", "ICT", "IDT", "IST", "JST", "KST", "MDT", "MESZ", "MEZ", "MSK", "MST", "NDT", "NPT",
    "NST", "NZDT", "NZST", "PDT", "PHT", "PKT", "PST", "SAST", "SGT", "TRT", "WAT", "WEST", "WET",
    "WIB",
];

/// The first parts of names such as `Europe/Paris`.
const AREAS: [&str; 11] = [
    "Africa",
    "America",
    "Antarctica",
    "Asia",
    "Atlantic",
    "Australia",
    "Etc",
    "Europe",
    "Indian",
    "Pacific",
    "US",
];

/// Whether the whole text is like `+01:00`, `Z` or `UTC`.
pub(super) fn is_offset(text: &str) -> bool {
    let mut cursor = Cursor::new(text);
    read(&mut cursor).is_some() && cursor.is_at_end()
}

/// Whether the text is like `CET` or `Europe/Paris`.
pub(super) fn is_name(text: &str) -> bool {
    ABBREVIATIONS.contains(&text)
        || text.ends_with(" Standard Time")
        || text.ends_with(" Daylight Time")
        || text.split_once('/').is_some_and(|(area, _)| AREAS.contains(&area))
}

/// Consumes a zone, and gives its seconds east of UTC.
#[inline]
pub(super) fn read(cursor: &mut Cursor<'_>) -> Option<i64> {
    // This is by far the commonest case.
    if cursor.rest == b"Z" {
        cursor.eat("Z");
        return Some(0);
    }

    // An offset may follow `UTC` or `GMT`, as in `GMT+1`, but not `Z`.
    cursor.eat_any(&["  ", " "]);
    let has_z = cursor.eat("z");
    let names_utc = has_z || cursor.eat_any(&["utc", "gmt"]);
    let seconds = match cursor.rest {
        [] | [b'[', ..] if names_utc => 0,
        _ if has_z => return None,
        _ => read_offset(cursor)?,
    };

    if !cursor.is_at_end() {
        // `Z` gives the instant in UTC, and says nothing about the local offset.
        let local_offset = if has_z { None } else { Some(seconds) };
        if !skip_annotations(cursor, local_offset) {
            return None;
        }
    }
    Some(seconds)
}

/// Consumes `+01:00`, `+0100` or `+1`, and gives its seconds.
#[inline]
fn read_offset(cursor: &mut Cursor<'_>) -> Option<i64> {
    const MINUS_SIGN: &str = "\u{2212}";

    let sign = if cursor.eat("+") {
        1
    } else if cursor.eat_any(&["-", MINUS_SIGN]) {
        -1
    } else {
        return None;
    };

    let digits = cursor.digits();
    let (hours, minutes) = match digits.len() {
        1 | 2 if cursor.eat(":") => (value(digits), cursor.number(2..=2)?),
        1 | 2 => (value(digits), 0),
        4 => (value(&digits[..2]), value(&digits[2..])),
        _ => return None,
    };
    let seconds = (hours * 60 + minutes) * 60;
    (minutes < 60 && seconds <= MAX_OFFSET_SECONDS).then_some(sign * seconds)
}

/// Skips what only names the zone after its offset, and so cannot move the instant. Returns `false`
/// if what follows is malformed or may contradict the offset.
#[cold]
fn skip_annotations(cursor: &mut Cursor<'_>, local_offset: Option<i64>) -> bool {
    // JavaScript writes ` (Central European Time)`. With a digit in it, it might be another offset.
    if cursor.eat(" (") {
        cursor.eat_while(|&byte| byte != b')' && !byte.is_ascii_digit());
        return cursor.eat(")");
    }

    // Go writes ` CET`.
    if cursor.eat(" ") {
        return match cursor.eat_while(u8::is_ascii_uppercase) {
            b"UTC" | b"GMT" => local_offset == Some(0),
            name => (3..=5).contains(&name.len()),
        };
    }

    // RFC 9557 allows any number of suffixes such as `[Europe/Paris]`.
    while cursor.eat("[") {
        let suffix = cursor.eat_while(|&byte| byte != b']');
        if !is_harmless_suffix(suffix, local_offset) || !cursor.eat("]") {
            return false;
        }
    }
    true
}

/// Whether what stands between the brackets of an RFC 9557 suffix can be ignored.
fn is_harmless_suffix(suffix: &[u8], local_offset: Option<i64>) -> bool {
    let mut cursor = Cursor { rest: suffix };
    let is_critical = cursor.eat("!");
    match cursor.rest {
        [b'+' | b'-', ..] => {
            let Some(repeated) = read_offset(&mut cursor) else { return false };
            cursor.is_at_end() && local_offset.is_none_or(|offset| offset == repeated)
        }
        // The RFC forbids skipping a tag that is marked as critical.
        tag if tag.contains(&b'=') => !is_critical,
        name => name.first().is_some_and(u8::is_ascii_alphabetic),
    }
}
