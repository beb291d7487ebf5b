//! Keeps generated code clear of `rustc`'s lints on identifiers beyond ASCII.
//!
//! Those lints judge a whole crate, so no `#[allow]` in a module has any effect on them. They
//! follow Unicode's standard UTS #39, and so does this pass over the finished file:
//!
//! | Lint | Remedy |
//! |---|---|
//! | `uncommon_codepoints` | the character is spelled as its number |
//! | `confusable_idents` | the later of two identifiers that look alike gets a number |
//! | `mixed_script_confusables` | a constant is declared with an unmistakable letter of the script |
//!
//! An identifier that no lint objects to keeps its spelling.

use std::borrow::Cow;
use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};
use unicode_ident::{is_xid_continue, is_xid_start};
use unicode_normalization::is_nfc;
use unicode_security::mixed_script::AugmentedScriptSet;
use unicode_security::{GeneralSecurityProfile, is_potential_mixed_script_confusable_char};

use crate::base::IndexSet;

/// `code` with no identifier that `rustc` warns of. The name `module` is the user's own, and stays.
pub(crate) fn without_lookalikes<'c>(code: &'c str, module: &str) -> Cow<'c, str> {
    if code.is_ascii() {
        return Cow::Borrowed(code);
    }

    let names: IndexSet<&str> = identifiers(code).map(|range| &code[range]).collect();
    let renamed = renamings(&names, module);
    let final_name = |name| renamed.get(name).map_or(name, String::as_str);

    // Every use of a name changes alike, so the code means what it did.
    let mut fixed = String::with_capacity(code.len());
    let mut copied = 0;
    for range in identifiers(code) {
        fixed.push_str(&code[copied..range.start]);
        copied = range.end;
        fixed.push_str(final_name(&code[range]));
    }
    fixed.push_str(&code[copied..]);

    let letters = unmistakable_letters(names.iter().map(|&name| final_name(name)));
    if !letters.is_empty() {
        fixed.push_str(&format!(
            "\n// Shows `rustc` that the scripts of the spec's names are used on purpose.\n\
             #[allow(dead_code, non_upper_case_globals)]\nconst _SCRIPTS_{letters}: () = ();\n"
        ));
    }
    Cow::Owned(fixed)
}

/// The places of the words outside comments and literals. Generated code has no raw strings.
fn identifiers(code: &str) -> impl Iterator<Item = Range<usize>> {
    let mut offset = 0;
    std::iter::from_fn(move || {
        loop {
            let start = offset;
            let rest = &code[start..];
            let first = rest.chars().next()?;
            offset += token_length(rest, first);
            if first == '_' || is_xid_start(first) {
                return Some(start..offset);
            }
        }
    })
}

/// The length of the comment, literal, word or sign that `rest` starts with.
fn token_length(rest: &str, first: char) -> usize {
    // A `'` starts a lifetime unless an escape follows, or one character and another `'`.
    let is_character = || rest[1..].starts_with('\\') || rest.chars().nth(2) == Some('\'');
    let length = match first {
        '/' if rest.starts_with("//") => rest.find('\n'),
        '/' if rest.starts_with("/*") => rest.find("*/"),
        '"' => quoted_length(rest, '"'),
        '\'' if is_character() => quoted_length(rest, '\''),
        _ if is_xid_continue(first) => rest.find(|c| !is_xid_continue(c)),
        _ => Some(first.len_utf8()),
    };
    length.unwrap_or(rest.len())
}

/// The length of the literal that `rest` starts with, including both of its quotes.
fn quoted_length(rest: &str, quote: char) -> Option<usize> {
    let mut characters = rest.char_indices().skip(1);
    while let Some((offset, c)) = characters.next() {
        if c == quote {
            return Some(offset + 1);
        }
        if c == '\\' {
            characters.next();
        }
    }
    None
}

/// The form that two identifiers share if they look alike.
fn skeleton(name: &str) -> String {
    unicode_security::skeleton(name).collect()
}

/// The new spelling of each name that needs one.
fn renamings<'c>(names: &IndexSet<&'c str>, module: &str) -> FxHashMap<&'c str, String> {
    // An ASCII name may be a keyword or an item of `std`, so it never changes.
    let must_stay = |name: &str| name.is_ascii() || name == module;
    let staying = names.iter().filter(|name| must_stay(name));
    let mut taken: FxHashSet<String> = staying.map(|name| skeleton(name)).collect();

    // All that can stay are settled first, so that no new spelling displaces one of them.
    let mut objectionable = Vec::new();
    for &name in names.iter().filter(|name| !must_stay(name)) {
        let look = skeleton(name);
        if name.chars().all(is_common) && !taken.contains(&look) {
            taken.insert(look);
        } else {
            objectionable.push(name);
        }
    }

    let mut renamed = FxHashMap::default();
    for name in objectionable {
        let spelling = new_spelling(name, &taken);
        taken.insert(skeleton(&spelling));
        renamed.insert(name, spelling);
    }
    renamed
}

/// `name` in common characters, with a number if its skeleton would be among `taken`.
fn new_spelling(name: &str, taken: &FxHashSet<String>) -> String {
    // What is added follows the name's case, or `rustc` would warn of that instead.
    let is_camel = name.starts_with(char::is_uppercase);
    let code_point_prefix = if is_camel { 'U' } else { 'u' };
    let separator = if is_camel { "" } else { "_" };

    let base = in_common_characters(name, code_point_prefix);
    let mut candidate = base.clone();
    let mut number = 1;
    while taken.contains(&skeleton(&candidate)) {
        number += 1;
        candidate = format!("{}{separator}{number}", base.trim_end_matches('_'));
    }
    candidate
}

/// Whether the lint `uncommon_codepoints` accepts the character.
fn is_common(c: char) -> bool {
    c.is_ascii() || c.identifier_allowed()
}

/// `name` with each uncommon character spelled as its code point: `ᚠ` becomes `u16a0`.
fn in_common_characters(name: &str, prefix: char) -> String {
    let mut spelled = String::new();
    for c in name.chars() {
        if is_common(c) {
            spelled.push(c);
        } else {
            spelled += &format!("{prefix}{:04x}", c as u32);
        }
    }
    spelled
}

/// Whether the character resembles none of another script.
fn is_unmistakable(c: char) -> bool {
    !is_potential_mixed_script_confusable_char(c)
}

/// One unmistakable letter for each script that `names` use without any such letter.
fn unmistakable_letters<'n>(names: impl Iterator<Item = &'n str>) -> String {
    let characters: IndexSet<char> = names.flat_map(str::chars).filter(|&c| is_common(c)).collect();

    // The scripts that `rustc` will see to be used on purpose. Latin always counts as one.
    let mut shown: FxHashSet<AugmentedScriptSet> = FxHashSet::default();
    shown.insert(AugmentedScriptSet::for_char('A'));
    for &c in characters.iter().filter(|&&c| is_unmistakable(c)) {
        shown.insert(AugmentedScriptSet::for_char(c));
    }

    let mut letters = String::new();
    for &c in &characters {
        // Digits and `_` belong to all scripts.
        let script = AugmentedScriptSet::for_char(c);
        if script.is_all() || shown.contains(&script) {
            continue;
        }

        shown.insert(script);
        if let Some(letter) = unmistakable_letter_near(c, &letters) {
            letters.push(letter);
        }
    }
    letters
}

/// An unmistakable letter of the script of `c` that can follow `preceding` in an identifier.
fn unmistakable_letter_near(c: char, preceding: &str) -> Option<char> {
    let script = AugmentedScriptSet::for_char(c);

    // A script's letters lie together, so a search that starts at `c` is short.
    let mut candidates = (c..=char::MAX).chain(('\u{80}'..c).rev());
    candidates.find(|&candidate| {
        is_xid_start(candidate)
            && is_common(candidate)
            && is_unmistakable(candidate)
            && AugmentedScriptSet::for_char(candidate) == script
            && is_nfc(&format!("{preceding}{candidate}"))
    })
}
