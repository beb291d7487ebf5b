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

/// `code` with no identifier that `rustc` warns of. `module` is the user's own, and stays.
pub(crate) fn without_lookalikes<'c>(code: &'c str, module: &str) -> Cow<'c, str> {
    if code.is_ascii() {
        return Cow::Borrowed(code);
    }

    let names: IndexSet<&str> = identifiers(code).map(|range| &code[range]).collect();
    let renamed = renamings(&names, module);
    let final_name = |name| renamed.get(name).map_or(name, String::as_str);

    let mut mended = String::with_capacity(code.len());
    let mut done = 0;
    for range in identifiers(code) {
        mended.push_str(&code[done..range.start]);
        done = range.end;
        mended.push_str(final_name(&code[range]));
    }
    mended.push_str(&code[done..]);

    let letters = unmistakable_letters(names.iter().map(|&name| final_name(name)));
    if !letters.is_empty() {
        mended.push_str(&format!(
            "\n// Shows `rustc` that the scripts of the spec's names are used on purpose.\n\
             #[allow(dead_code, non_upper_case_globals)]\nconst _SCRIPTS_{letters}: () = ();\n"
        ));
    }
    Cow::Owned(mended)
}

/// The places of the words outside comments and literals. Generated code has no raw strings.
fn identifiers(code: &str) -> impl Iterator<Item = Range<usize>> {
    let mut at = 0;
    std::iter::from_fn(move || {
        loop {
            let start = at;
            let rest = &code[start..];
            let first = rest.chars().next()?;
            at += token_length(rest, first);
            if first == '_' || is_xid_start(first) {
                return Some(start..at);
            }
        }
    })
}

fn token_length(rest: &str, first: char) -> usize {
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

fn quoted_length(rest: &str, quote: char) -> Option<usize> {
    let mut characters = rest.char_indices().skip(1);
    while let Some((at, c)) = characters.next() {
        if c == quote {
            return Some(at + 1);
        }
        if c == '\\' {
            characters.next();
        }
    }
    None
}

/// What two identifiers share if they look alike.
fn skeleton(name: &str) -> String {
    unicode_security::skeleton(name).collect()
}

/// The new spelling of each name that needs one.
fn renamings<'c>(names: &IndexSet<&'c str>, module: &str) -> FxHashMap<&'c str, String> {
    let is_fixed = |name: &str| name.is_ascii() || name == module;
    let fixed = names.iter().filter(|name| is_fixed(name));
    let mut taken: FxHashSet<String> = fixed.map(|name| skeleton(name)).collect();

    // All that can stay are settled first, so that no new spelling displaces one of them.
    let mut objectionable = Vec::new();
    for &name in names.iter().filter(|name| !is_fixed(name)) {
        let can_stay = name.chars().all(is_common) && taken.insert(skeleton(name));
        if !can_stay {
            objectionable.push(name);
        }
    }

    let mut renamed = FxHashMap::default();
    for name in objectionable {
        let is_camel = name.starts_with(char::is_uppercase);
        let base = in_common_characters(name, is_camel);
        let separator = if is_camel { "" } else { "_" };

        let mut candidate = base.clone();
        let mut number = 1;
        while !taken.insert(skeleton(&candidate)) {
            number += 1;
            candidate = format!("{}{separator}{number}", base.trim_end_matches('_'));
        }
        renamed.insert(name, candidate);
    }
    renamed
}

fn is_common(c: char) -> bool {
    c.is_ascii() || c.identifier_allowed()
}

/// `ᚠ` becomes `u16a0`.
fn in_common_characters(name: &str, is_camel: bool) -> String {
    let letter = if is_camel { 'U' } else { 'u' };
    let spelled = |c: char| match is_common(c) {
        true => c.to_string(),
        false => format!("{letter}{:04x}", c as u32),
    };
    name.chars().map(spelled).collect()
}

/// For each script of which `names` have only letters that resemble another script's, one that
/// does not.
fn unmistakable_letters<'n>(names: impl Iterator<Item = &'n str>) -> String {
    let characters: IndexSet<char> = names.flat_map(str::chars).filter(|&c| is_common(c)).collect();
    let is_unmistakable = |c: char| !is_potential_mixed_script_confusable_char(c);

    let mut shown: FxHashSet<AugmentedScriptSet> = FxHashSet::default();
    shown.insert(AugmentedScriptSet::for_char('A'));
    for &c in characters.iter().filter(|&&c| is_unmistakable(c)) {
        shown.insert(AugmentedScriptSet::for_char(c));
    }

    let mut letters = String::new();
    for &c in &characters {
        let script = AugmentedScriptSet::for_char(c);
        if script.is_all() || !shown.insert(script) {
            continue;
        }

        // A script's letters lie together, so the search is short.
        let mut candidates = (c..=char::MAX).chain(('\u{80}'..c).rev());
        letters.extend(candidates.find(|&other| {
            is_xid_start(other)
                && is_common(other)
                && is_unmistakable(other)
                && AugmentedScriptSet::for_char(other) == script
                && is_nfc(&format!("{letters}{other}"))
        }));
    }
    letters
}
