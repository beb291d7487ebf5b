//! Time zones. Only an offset can be read, since the rules behind a name are not built in.

use crate::runtime::trace::time::cursor::{Cursor, value};

/// No place is further from UTC, so `14:05-15:05` is no time with an offset.
const MOST_SECONDS: i64 = 14 * 3_600;

const ABBREVIATIONS: [&str; 52] = [
    "ACDT", "ACST", "ADT", "AEDT", "AEST", "AKDT", "AKST", "AST", "AWST", "BRT", "BST", "CAT",
    "CDT", "CEST", "CET", "CLT", "CST", "EAT", "EDT", "EEST", "EET", "EST", "GST", "HDT", "HKT",
    "HST", "ICT", "IDT", "IST", "JST", "KST", "MDT", "MESZ", "MEZ", "MSK", "MST", "NDT", "NPT",
    "NST", "NZDT", "NZST", "PDT", "PHT", "PKT", "PST", "SAST", "SGT", "TRT", "WAT", "WEST", "WET",
    "WIB",
];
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

/// `+01:00`, `Z` or `UTC`.
pub(crate) fn is_offset(text: &str) -> bool {
    let mut cursor = Cursor(text.as_bytes());
    read(&mut cursor).is_some() && cursor.is_at_end()
}

/// `CET` or `Europe/Paris`.
pub(crate) fn is_name(text: &str) -> bool {
    ABBREVIATIONS.contains(&text)
        || text.ends_with(" Standard Time")
        || text.ends_with(" Daylight Time")
        || text.split_once('/').is_some_and(|(area, _)| AREAS.contains(&area))
}

/// The seconds east of UTC.
#[inline]
pub(crate) fn read(cursor: &mut Cursor<'_>) -> Option<i64> {
    if cursor.0 == b"Z" {
        cursor.eat("Z");
        return Some(0);
    }
    cursor.eat_any(&["  ", " "]);
    let is_utc = cursor.eat("z");
    let is_named = is_utc || cursor.eat_any(&["utc", "gmt"]);
    let seconds = match cursor.0 {
        [] | [b'[', ..] if is_named => 0,
        _ if is_utc => return None,
        _ => offset(cursor)?,
    };
    if !cursor.is_at_end() {
        comments(cursor, (!is_utc).then_some(seconds))?;
    }
    Some(seconds)
}

#[inline]
fn offset(cursor: &mut Cursor<'_>) -> Option<i64> {
    let sign = if cursor.eat("+") {
        1
    } else if cursor.eat_any(&["-", "\u{2212}"]) {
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
    (minutes < 60 && seconds <= MOST_SECONDS).then_some(sign * seconds)
}

/// Passes over what names the zone after its offset, and so cannot move the instant: Go's ` CET`,
/// JavaScript's ` (Central European Time)` and RFC 9557's `[Europe/Paris]`.
#[cold]
fn comments(cursor: &mut Cursor<'_>, local_offset: Option<i64>) -> Option<()> {
    if cursor.eat(" (") {
        cursor.run(|&byte| byte != b')' && !byte.is_ascii_digit());
        return cursor.eat(")").then_some(());
    }
    if cursor.eat(" ") {
        let name = cursor.run(u8::is_ascii_uppercase);
        let is_utc = matches!(name, b"UTC" | b"GMT");
        let fits = if is_utc { local_offset == Some(0) } else { (3..=5).contains(&name.len()) };
        return fits.then_some(());
    }

    while cursor.eat("[") {
        let is_critical = cursor.eat("!");
        let mut inside = Cursor(cursor.run(|&byte| byte != b']'));
        let is_harmless = match inside.0 {
            [b'+' | b'-', ..] => {
                let repeated = offset(&mut inside).filter(|_| inside.is_at_end())?;
                local_offset.is_none_or(|own| own == repeated)
            }
            // The RFC forbids passing over a tag that is marked as critical.
            tag if tag.contains(&b'=') => !is_critical,
            name => name.first().is_some_and(u8::is_ascii_alphabetic),
        };
        if !is_harmless || !cursor.eat("]") {
            return None;
        }
    }
    Some(())
}
