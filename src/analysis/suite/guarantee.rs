//! What passing a suite shows, in plain words.
//!
//! These are only the words. The module of each method decides which of them hold, and says why.

use super::{Method, TestOptions};
use crate::base::Time;
use crate::base::text::{counted, grouped};

/// Follows the guarantee of a machine that is partial, which means that it forbids some inputs.
const WITHIN_CONTRACT: &str =
    " Inputs that the spec forbids are never sent, and nothing is claimed about them.";

/// For a complete suite of a minimal machine with so many `states`, and `extra` more allowed.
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
        "deterministic implementation that has at most {bound} \
         and behaves differently from the spec fails some test.{contract}"
    )
}

/// For a complete method that could not make up for two states which no test tells apart.
pub(super) fn lookalikes(first: &str, second: &str) -> String {
    format!(
        "Not complete: no inputs that the spec allows in both `{first}` and `{second}` tell the two apart, \
         and a suite that makes up for that is too large. The tests check the outputs of every transition \
         of the minimal machine, but a transition to a wrong state may pass."
    )
}

/// For the methods that cover an untimed spec as it is written, and claim no more.
pub(super) fn coverage(
    method: Method,
    states: usize,
    transitions: usize,
    is_partial: bool,
) -> String {
    let states = counted(states, "reachable state");
    let transitions = counted(transitions, "transition");
    let ignored = if is_partial { "" } else { ", ignored inputs included," };
    match method {
        Method::States => format!(
            "Not complete: the tests visit the spec's {states} \
             and check the outputs on the way. Other transitions are not tried."
        ),
        _ => format!(
            "Not complete: the tests take the spec's {transitions}{ignored} and check their outputs. \
             A transition to a wrong state may pass."
        ),
    }
}

/// How inputs are sampled, as it follows "inputs are tried". A model without time has no
/// `resolution`.
fn sampling(resolution: Option<Time>) -> String {
    let Some(resolution) = resolution else {
        return "with values on both sides of each guard's bounds".to_owned();
    };
    format!(
        "with values on both sides of each guard's bounds, and at times on both sides of each \
         window's ends and just before each timeout, in steps of {resolution}"
    )
}

/// Why the suite of a sampled model is not complete.
pub(super) enum Shortfall {
    /// Some configurations of the sampled graph have no edges of their own.
    TooManyConfigurations,
    /// These two configurations may or may not behave the same.
    UndecidedPair([String; 2]),
    /// No test fires so many lines, which are not proved to be dead.
    UntestedLines(usize),
    /// So many comparisons are not taken to both sides of their bounds.
    MissedBounds(usize),
    /// The tests for configurations that are merged with others would be too many.
    UntestedMergedNodes,
}

impl Shortfall {
    fn describe(self) -> String {
        match self {
            Self::TooManyConfigurations => {
                let why = "the model has too many configurations (states with variables and clocks) \
                           to take each, so one stands for each class";
                why.to_owned()
            }
            Self::UndecidedPair([first, second]) => {
                format!(
                    "`{first}` and `{second}` could be neither told apart nor shown to be the same"
                )
            }
            Self::UntestedLines(lines) => {
                format!("no test fires {} that a run may reach", counted(lines, "line"))
            }
            Self::UntestedMergedNodes => "it would cost too much to try the bounds of all configurations that behave like others".to_owned(),
Self::MissedBounds(comparisons) => format!(
                "no tests are on both sides of the bound of {}",
                counted(comparisons, "comparison")
            ),
        }
    }
}

/// For a complete method on a sampled model that has so many different `configurations`.
pub(super) fn timed(
    configurations: usize,
    options: &TestOptions,
    resolution: Option<Time>,
    shortfall: Option<Shortfall>,
) -> String {
    let kind = if resolution.is_some() { "timed" } else { "sampled" };
    let sampling = sampling(resolution);
    let count = counted(configurations, "configuration");
    let bound = grouped(configurations + usize::from(options.extra_states));

    match shortfall.map(Shortfall::describe) {
        None => format!(
            "Complete for a {kind} fault model. Inputs are tried {sampling}. Under those the minimal machine has {count} \
             (states with variables and clocks). Every deterministic implementation that has at most {bound} under them, \
             and answers some sequence of them with other outputs or at other times, fails some test. \
             A fault that shows only at other values or times may pass."
        ),
        Some(why) => format!(
            "Not complete: {why}. From each of {count}, inputs are tried {sampling}, \
             and both the outputs and the configuration reached are checked."
        ),
    }
}

/// For the methods that cover a sampled model, and claim no more.
pub(super) fn timed_coverage(method: Method, resolution: Option<Time>) -> String {
    let sampling = sampling(resolution);
    match method {
        Method::States => String::from(
            "Not complete: the tests enter each state that a run can, \
             and check the outputs on the way. Other lines are not tried.",
        ),
        Method::Tour => format!(
            "Not complete: each input is tried in each state {sampling}, \
             and the outputs are checked. A transition to a wrong state may pass."
        ),
        _ => format!(
            "Not complete: the tests fire each line and check its outputs. Ignored inputs are tried {sampling}, \
             and must neither answer nor restart the clock. A transition to a wrong state may pass."
        ),
    }
}

/// `missed` is how many of the `conditions` have no tests.
pub(super) fn mcdc(conditions: usize, missed: usize) -> String {
    let shown = grouped(conditions - missed);
    let all = counted(conditions, "condition");
    format!(
        "Not complete: the tests show {shown} of {all} deciding a guard alone, true and false. \
         Lines without a guard may go untried."
    )
}

/// `frames` have a test, and `missed` frames or pairs have none.
pub(super) fn partition(frames: usize, missed: usize, is_pairwise: bool) -> String {
    let aim = if is_pairwise { "every two choices" } else { "every combination of choices" };
    let but = if missed > 0 {
        format!(", but for {} that cannot be tested", grouped(missed))
    } else {
        String::new()
    };
    format!(
        "Not complete: the tests send {}, which hold {aim} that is not excluded{but}. \
         Other inputs may go untried.",
        counted(frames, "frame")
    )
}

/// The guarantees of several methods together. Those of the complete methods come first.
pub(super) fn combined(mut guarantees: Vec<(Method, &str)>) -> String {
    if let [(_, only)] = guarantees[..] {
        return only.to_owned();
    }

    guarantees.sort_by_key(|(method, _)| !method.is_complete());
    let sentences: Vec<String> =
        guarantees.iter().map(|(method, text)| format!("By {}: {text}", method.name())).collect();
    sentences.join(" ")
}

/// For the tests that are `kept` after a change, out of `all` whose guarantee is `whole`.
pub(super) fn selected(kept: usize, all: usize, whole: &str) -> String {
    format!(
        "Not complete: these are the {} of {} that the change to the spec can affect. \
         Only together with the others does this hold: {whole}",
        grouped(kept),
        counted(all, "test")
    )
}
