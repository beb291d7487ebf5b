//! Removing unfinished files when the program is interrupted.

use std::fs;

use super::writing::lock_drafts;

/// Removes the drafts of a program that is about to end. While the result is held, no other draft
/// can be begun.
pub(crate) fn remove_drafts() -> impl Sized {
    let drafts = lock_drafts();
    for draft in drafts.iter() {
        // The list may still have drafts that were renamed or removed.
        _ = fs::remove_file(draft);
    }
    drafts
}
