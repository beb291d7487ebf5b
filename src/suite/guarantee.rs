//! What passing a suite shows, in plain words.

use super::Method;
use crate::base::text::counted;

const WITHIN_CONTRACT: &str =
    " Inputs that the spec forbids are never sent, and nothing is claimed about them.";

pub(super) fn complete(states: usize, extra: usize, is_partial: bool) -> String {
    let bound = match extra {
        0 => format!("{}, as many as the minimal machine,", counted(states, "state")),
        _ => format!(
            "{} (the minimal machine's {states} and {extra} more)",
            counted(states + extra, "state")
        ),
    };
    let contract = if is_partial { WITHIN_CONTRACT } else { "" };
    format!(
        "Complete: every deterministic implementation that has at most {bound} and behaves differently from the spec fails some test.{contract}"
    )
}

pub(super) fn lookalikes(first: &str, second: &str) -> String {
    format!(
        "Not complete: no inputs that the spec allows in both `{first}` and `{second}` tell the two apart, \
         and a suite that makes up for that is too large. The tests check the outputs of every transition \
         of the minimal machine, but a transition to a wrong state may pass."
    )
}

/// For the methods that cover the spec as written and claim no more.
pub(super) fn coverage(
    method: Method,
    states: usize,
    transitions: usize,
    is_partial: bool,
) -> String {
    let (states, transitions) =
        (counted(states, "reachable state"), counted(transitions, "transition"));
    let ignored = if is_partial { "" } else { ", ignored inputs included," };
    match method {
        Method::States => format!(
            "Not complete: the tests visit the spec's {states} and check the outputs on the way. Other transitions are not tried."
        ),
        _ => format!(
            "Not complete: the tests take the spec's {transitions}{ignored} and check their outputs. \
             A transition to a wrong state may pass."
        ),
    }
}
