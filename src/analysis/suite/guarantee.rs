//! What passing a suite shows, in plain words.

use super::{Method, TestOptions};
use crate::base::Time;
use crate::base::text::{counted, grouped};

const WITHIN_CONTRACT: &str =
    " Inputs that the spec forbids are never sent, and nothing is claimed about them.";

pub(super) fn complete(states: usize, extra: usize, is_partial: bool) -> String {
    format!("Complete: every {}", that_fails(states, extra, is_partial))
}

/// What follows "every" in the guarantee of a complete suite.
pub(super) fn that_fails(states: usize, extra: usize, is_partial: bool) -> String {
    let bound = match extra {
        0 => format!("{}, as many as the minimal machine,", counted(states, "state")),
        _ => format!(
            "{} (the minimal machine's {states} and {extra} more)",
            counted(states + extra, "state")
        ),
    };
    let contract = if is_partial { WITHIN_CONTRACT } else { "" };
    format!(
        "deterministic implementation that has at most {bound} and behaves differently from the spec fails some test.{contract}"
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

/// `resolution` is missing for a model without time.
fn sampling(resolution: Option<Time>) -> String {
    let Some(resolution) = resolution else {
        return "with values on both sides of each guard's bounds".to_owned();
    };
    format!(
        "with values on both sides of each guard's bounds, and at times on both sides of each \
         window's ends and just before each timeout, in steps of {resolution}"
    )
}

/// Why the timed fault model is not covered, if it is not.
pub(super) fn timed_shortfall(
    is_closed: bool,
    doubt: Option<[String; 2]>,
    untested_lines: usize,
    missed_bounds: usize,
) -> Option<String> {
    if !is_closed {
        let why = "the model has too many configurations (states with variables and clocks) to take each, so one stands for each class";
        return Some(why.to_owned());
    }
    if let Some([first, second]) = doubt {
        return Some(format!(
            "`{first}` and `{second}` could be neither told apart nor shown to be the same"
        ));
    }
    if untested_lines > 0 {
        return Some(format!(
            "no test fires {} that a run may reach",
            counted(untested_lines, "line")
        ));
    }
    (missed_bounds > 0).then(|| {
        format!(
            "no tests are on both sides of the bound of {}",
            counted(missed_bounds, "comparison")
        )
    })
}

pub(super) fn timed(
    configurations: usize,
    options: &TestOptions,
    resolution: Option<Time>,
    shortfall: Option<&str>,
) -> String {
    let kind = if resolution.is_some() { "timed" } else { "sampled" };
    let (sampling, count) = (sampling(resolution), counted(configurations, "configuration"));
    let bound = grouped(configurations + usize::from(options.extra_states));
    match shortfall {
        None => format!(
            "Complete for a {kind} fault model. Inputs are tried {sampling}. Under those the minimal machine has {count} \
             (states with variables and clocks). Every deterministic implementation that has at most {bound} under them, \
             and answers some sequence of them with other outputs or at other times, fails some test. \
             A fault that shows only at other values or times may pass."
        ),
        Some(why) => format!(
            "Not complete: {why}. From each of {count}, inputs are tried {sampling}, and both the outputs and the configuration reached are checked."
        ),
    }
}

pub(super) fn timed_coverage(method: Method, resolution: Option<Time>) -> String {
    let sampling = sampling(resolution);
    match method {
        Method::States => "Not complete: the tests enter each state that a run can, and check the outputs on the way. Other lines are not tried.".to_owned(),
        Method::Tour => format!("Not complete: each input is tried in each state {sampling}, and the outputs are checked. A transition to a wrong state may pass."),
        _ => format!(
            "Not complete: the tests fire each line and check its outputs. Ignored inputs are tried {sampling}, \
             and must neither answer nor restart the clock. A transition to a wrong state may pass."
        ),
    }
}

pub(super) fn mcdc(conditions: usize, missed: usize) -> String {
    let (shown, all) = (grouped(conditions - missed), counted(conditions, "condition"));
    format!(
        "Not complete: the tests show {shown} of {all} deciding a guard alone, true and false. Lines without a guard may go untried."
    )
}

pub(super) fn partition(frames: usize, missed: usize, is_pairwise: bool) -> String {
    let aim = if is_pairwise { "every two choices" } else { "every combination of choices" };
    let but = if missed > 0 {
        format!(", but for {} that cannot be tested", grouped(missed))
    } else {
        String::new()
    };
    format!(
        "Not complete: the tests send {}, which hold {aim} that is not excluded{but}. Other inputs may go untried.",
        counted(frames, "frame")
    )
}

pub(super) fn combined(mut parts: Vec<(Method, &str)>) -> String {
    if let [(_, only)] = parts[..] {
        return only.to_owned();
    }
    parts.sort_by_key(|(method, _)| !method.is_complete());
    parts
        .iter()
        .map(|(method, text)| format!("By {}: {text}", method.name()))
        .collect::<Vec<_>>()
        .join(" ")
}

pub(super) fn selected(kept: usize, all: usize, whole: &str) -> String {
    format!(
        "Not complete: these are the {} of {} that the change to the spec can affect. Only together with the others does this hold: {whole}",
        grouped(kept),
        counted(all, "test")
    )
}
