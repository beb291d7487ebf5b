//! Chooses names for imported items and blocks, and looks names up in the importers' word lists.

use std::path::Path;

use heck::ToUpperCamelCase;
use rustc_hash::FxHashMap;

use crate::base::text::normalized;

/// Whether `word` is in a list of words that are separated by white space.
pub(super) fn is_among(words: &str, word: &str) -> bool {
    words.split_whitespace().any(|known| known == word)
}

/// The name of the item for a file, which is its stem in upper camel case.
pub(super) fn item_name(path: &Path) -> String {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    let name = name.strip_suffix(".gz").unwrap_or(&name);
    let stem = name.rsplit_once('.').map_or(name, |(stem, _)| stem);

    // Converting a name that already suits a type would turn `ATM` into `Atm`.
    if stem.starts_with(char::is_uppercase) && stem.chars().all(char::is_alphanumeric) {
        return stem.to_owned();
    }

    let converted = stem.to_upper_camel_case();
    if converted.is_empty() { "Imported".into() } else { converted }
}

/// Hands out names that all differ.
#[derive(Default)]
pub(super) struct Names {
    /// Each name that is taken, with the last number that was tried after it. That starts at 1, so
    /// the second `a` becomes `a_2`.
    taken: FxHashMap<String, usize>,
}

impl Names {
    /// Returns `wanted`, with a number after it if it is taken.
    pub(super) fn fresh(&mut self, wanted: &str) -> String {
        let wanted = normalized(wanted);

        let mut name = wanted.to_string();
        while self.taken.contains_key(&name) {
            let number = self.taken.entry(wanted.to_string()).or_default();
            *number += 1;
            name = format!("{wanted}_{number}");
        }

        self.taken.insert(name.clone(), 1);
        name
    }
}
