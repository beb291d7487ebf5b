//! Differences between two models, and the wording that processes and graphs share.

use std::hash::Hash;

use rustc_hash::FxHashMap;

use super::side::{Side, both};
use crate::base::IndexSet;
use crate::base::text::listed;

/// One way in which the model differs from the reference.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Difference {
    /// A block's argument (`time`, `capacity`, ...), or `extra`, `missing`, `route`, `variable`,
    /// `update`, `edge`, `order`, `initial` or `draws`.
    pub kind: &'static str,
    /// The blocks, event or variable in each model. A side is empty if it has none.
    pub names: [Vec<String>; 2],
    /// What each model has there. Two values are never the same.
    pub values: [Option<String>; 2],
    pub message: String,
}

impl Difference {
    /// The difference for something that only one side has. `noun` is without its article.
    pub(super) fn unmatched(side: Side, noun: &str, name: &str) -> Self {
        let mut names = [Vec::new(), Vec::new()];
        let mut values = [None, None];
        names[side].push(name.to_owned());
        values[side] = Some(noun.to_owned());

        match side {
            Side::Model => {
                let message = format!("the {noun} `{name}` has no counterpart in the reference");
                Self { kind: "extra", names, values, message }
            }
            Side::Reference => {
                let message = format!("the {noun} `{name}` of the reference is missing here");
                Self { kind: "missing", names, values, message }
            }
        }
    }
}

/// How far apart a match leaves two models. The derived order puts the better match first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Distance {
    pub differences: usize,
    /// How many of them are about routes. A difference of settings tells the user more.
    of_routes: usize,
}

impl Distance {
    pub(super) fn of(differences: &[Difference]) -> Self {
        let of_routes = differences.iter().filter(|difference| difference.kind == "route").count();
        Self { differences: differences.len(), of_routes }
    }
}

/// The caveat for a mapping that does not pair a name with its namesake in the other model.
/// `all_names` has every name of each model.
pub(super) fn crossed_names(
    pairs: &[[Vec<String>; 2]],
    all_names: &[IndexSet<&str>; 2],
) -> Option<String> {
    let mut crossings = Vec::new();
    for pair in pairs {
        let has_namesake_elsewhere = |side: Side| {
            let other = side.other();
            (pair[side].iter())
                .any(|name| all_names[other].contains(name.as_str()) && !pair[other].contains(name))
        };
        if Side::BOTH.into_iter().any(has_namesake_elsewhere) {
            let [own, other] = pair;
            crossings.push(format!("{} is the reference's {}", joined(own), joined(other)));
        }
    }

    if crossings.is_empty() {
        return None;
    }
    Some(format!("the same name stands for different things: {}", listed(crossings, "and")))
}

/// The names of blocks that act as one, as in "`line` with `work`".
fn joined(names: &[String]) -> String {
    let quoted: Vec<String> = names.iter().map(|name| format!("`{name}`")).collect();
    quoted.join(" with ")
}

/// The subject of a sentence about something that both models have, under these names.
pub(super) fn subject([own, other]: &[Vec<String>; 2]) -> String {
    if own == other {
        joined(own)
    } else {
        format!("{} ({} in the reference)", joined(own), joined(other))
    }
}

/// The difference of two multisets, both ways: the items that are left of each list once equal keys
/// have cancelled in pairs. Of several items with one key, the first ones are left.
pub(super) fn uncancelled<K: Hash + Eq, T>(lists: [Vec<(K, T)>; 2]) -> [Vec<T>; 2] {
    let mut counts = FxHashMap::<&K, [usize; 2]>::default();
    for side in Side::BOTH {
        for (key, _) in &lists[side] {
            counts.entry(key).or_default()[side] += 1;
        }
    }

    // An item is left while its side still has more of that key than the other side.
    let mut is_left: [Vec<bool>; 2] = both(|side| vec![false; lists[side].len()]);
    for side in Side::BOTH {
        for (position, (key, _)) in lists[side].iter().enumerate() {
            let count = counts.entry(key).or_default();
            if count[side] > count[side.other()] {
                count[side] -= 1;
                is_left[side][position] = true;
            }
        }
    }

    let mut left = [Vec::new(), Vec::new()];
    for (side, list) in Side::BOTH.into_iter().zip(lists) {
        for (position, (_, item)) in list.into_iter().enumerate() {
            if is_left[side][position] {
                left[side].push(item);
            }
        }
    }
    left
}
