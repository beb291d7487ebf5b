//! The complete suites of a Mealy machine: `w`, `wp`, `hsi` and `auto`.
//!
//! # The claim
//!
//! Let the minimal machine have n states, and let K be the number of extra states. A deterministic
//! implementation with at most n + K states that passes gives the spec's outputs for every sequence
//! of inputs that the spec allows.
//!
//! # Separate checks
//!
//! The *cover* has one shortest path to each state. A [`Traversal`] extends each of them by every
//! sequence of up to K + 1 inputs, and applies identifiers after the cover's paths and after each
//! input of an extension. Two paths are *apart* if some sequence is applied after both, and the
//! spec answers it differently. Suppose that an implementation passes, and is wrong.
//!
//! 1. Paths that are apart lead to different states of the implementation, as it is deterministic.
//! 2. Two paths to different states of the spec are apart, unless both are among the longest.
//!    [`candidates`] shows that for each method. So the cover accounts for n states.
//! 3. Take a shortest sequence that gets wrong outputs after some path of the cover. It has more
//!    than K + 1 inputs, or a test would have failed.
//! 4. Look at the states after its first 1, ..., K + 1 inputs. Only the last of those paths is
//!    among the longest, so (2) applies to any two of them, and to each with the cover. If two
//!    shared a state of the implementation, they would share one of the spec too. The rest of the
//!    sequence could then start from the other path, which gives a shorter wrong sequence.
//! 5. So there are n + K + 1 states, which is one too many.
//!
//! # Forbidden inputs
//!
//! Step 2 needs every two states to differ on some sequence that both allow. In a minimal machine
//! that allows every input, they do. Otherwise there may be *lookalikes*, and then the paths must
//! be longer: [`Depth::counted`] says how long, and why. If that costs too much, the tests keep
//! their usual length and the suite is **not** called complete. It is the only such case.
//!
//! # Chained checks
//!
//! Without lookalikes, `auto` also tries [`chain`], which gives tests only after it has proved them
//! complete by an argument of its own. The lighter of the two suites is used.
//!
//! [`Traversal`]: crate::semantics::automata::mealy::Traversal
//! [`chain`]: crate::semantics::automata::mealy::chain

use super::planner::{Candidate, Plan, Planner};
use crate::analysis::explore::Finite;
use crate::analysis::suite::draft::Draft;
use crate::analysis::suite::{Method, Request, Setting, guarantee};
use crate::base::text::grouped;
use crate::base::{Diagnostic, OverBudget, limits, progress};
use crate::semantics::automata::mealy::{Cover, Depth, Separation};

/// The steps for telling states apart when even the bare paths are above the limit. Only chaining
/// could still succeed, so a refusal should not take long.
const HOPELESS_IDENTIFIER_WORK: u64 = limits::IDENTIFIER_WORK / 100;

pub(super) fn draft(
    request: &Request<'_>,
    finite: &Finite,
    method: Method,
) -> Result<Draft, Box<Diagnostic>> {
    // States that behave the same cannot be told apart, so the argument needs the minimal machine.
    let (machine, originals) = finite.machine.minimised();
    let states = machine.states().len();
    let extra_states = usize::from(request.options.extra_states);
    let is_partial = !machine.is_complete();
    let cover = Cover::new(&machine);
    let planner = Planner {
        machine: &machine,
        cover: &cover,
        extra_states,
        limit: request.limit,
        reset_cost: request.options.reset_cost,
    };
    let least_cost = planner.cost_of_bare_paths();

    // With forbidden inputs, the states are compared two by two, which takes quadratic memory.
    if is_partial && states > limits::PARTIAL_STATES {
        return Err(too_many_partial_states(request));
    }

    let is_hopeless = least_cost > request.limit as f64;
    let work = if is_hopeless { HOPELESS_IDENTIFIER_WORK } else { limits::IDENTIFIER_WORK };
    let separation = Separation::new(&machine, work);
    let candidates = match candidates(&separation, method) {
        Ok(candidates) => candidates,
        Err(OverBudget) if is_hopeless => return Err(request.too_costly(Some(least_cost))),
        Err(OverBudget) => return Err(too_slow_to_separate(request, states)),
    };
    let complete = |plan: Plan| {
        let guarantee = guarantee::complete(states, extra_states, is_partial);
        Draft { is_complete: true, ..Draft::new(plan.into_tests(finite), guarantee) }
    };

    let Some((first, second)) = separation.lookalikes() else {
        let plan = lightest_plan(request, planner, candidates, method)?;
        return Ok(complete(plan));
    };
    if let Some(plan) = state_counting_plan(request, planner, &separation, &candidates) {
        return Ok(complete(plan));
    }

    // The usual paths still take every transition, which is all that is then claimed.
    let describe =
        |state: u32| finite.configs[originals[state as usize] as usize].describe(request.network);
    let guarantee = guarantee::lookalikes(&describe(first), &describe(second));
    let plan = planner
        .cheapest_separate(candidates, None)
        .map_err(|too_costly| request.too_costly(too_costly.estimate))?;
    let warning = format!(
        "the suite is not complete, because some states look alike; \
         let them answer a shared input differently, or raise {}",
        request.wording.quoted(Setting::MaxCost)
    );
    Ok(Draft { warnings: vec![warning], ..Draft::new(plan.into_tests(finite), guarantee) })
}

/// The identifiers that the method may use. Each candidate makes step 2 hold.
fn candidates(separation: &Separation<'_>, method: Method) -> Result<Vec<Candidate>, OverBudget> {
    /// A second candidate only may be cheaper, so it gets one of this many parts of the budget.
    const SECOND_CANDIDATE_PARTS: u64 = 4;
    const WHOLE_BUDGET: u64 = 1;

    let _stage = progress::stage("telling states apart");

    // Wp: the set W separates every two states, and follows every path but the longest. Those get
    // the starts of members of W that separate their own state from all others.
    let wp = |parts: u64| {
        let (whole_set, per_state) = separation.characterising(parts)?;
        Ok::<_, OverBudget>(Candidate { along: whole_set, at_the_end: per_state })
    };
    // HSI: the identifiers of any two states have a common start that separates the two.
    let hsi = || separation.harmonised().map(Candidate::uniform);

    Ok(match method {
        // W: the whole set follows every path.
        Method::W => vec![Candidate::uniform(wp(WHOLE_BUDGET)?.along)],
        Method::Wp => vec![wp(WHOLE_BUDGET)?],
        Method::Hsi => vec![hsi()?],
        // Wp's tests are starts of W's, so W is never the cheapest.
        _ => {
            let mut candidates = vec![hsi()?];
            if let Ok(candidate) = wp(SECOND_CANDIDATE_PARTS) {
                candidates.push(candidate);
            }
            candidates
        }
    })
}

/// The tests for a machine in which every two states can be told apart. On a tie, separate checks
/// win over chained ones.
fn lightest_plan(
    request: &Request<'_>,
    planner: Planner<'_>,
    candidates: Vec<Candidate>,
    method: Method,
) -> Result<Plan, Box<Diagnostic>> {
    let chained = if method == Method::Auto { planner.try_chaining() } else { None };
    let separate = planner.cheapest_separate(candidates, None);

    let Some(chained) = chained else {
        return separate.map_err(|too_costly| request.too_costly(too_costly.estimate));
    };
    match separate {
        Ok(separate) if planner.weight(&separate) <= planner.weight(&chained) => Ok(separate),
        _ => Ok(chained),
    }
}

/// Complete tests for a machine with lookalikes, unless they cost too much. They can grow
/// exponentially with the states, so their default limit is lower than that of other suites.
fn state_counting_plan(
    request: &Request<'_>,
    planner: Planner<'_>,
    separation: &Separation<'_>,
    candidates: &[Candidate],
) -> Option<Plan> {
    let limit = request.options.max_cost.unwrap_or(limits::STATE_COUNTING_COST.min(request.limit));
    let states = planner.machine.states().len();
    let depth = Depth::counted(&separation.cliques(), states, states + planner.extra_states);
    Planner { limit, ..planner }.cheapest_separate(candidates.to_vec(), Some(&depth)).ok()
}

fn too_many_partial_states(request: &Request<'_>) -> Box<Diagnostic> {
    let message = format!(
        "`{}` forbids inputs and has more than {} states",
        request.network.model.name(),
        grouped(limits::PARTIAL_STATES)
    );
    let tour = request.wording.quoted(Setting::Methods(&[Method::Tour]));
    let help = format!("narrow its variables, drop `otherwise forbid`, or settle for {tour}");
    request.refusal(message).help(help).into()
}

fn too_slow_to_separate(request: &Request<'_>, states: usize) -> Box<Diagnostic> {
    let message = format!(
        "telling the {} states of `{}` apart takes too long",
        grouped(states),
        request.network.model.name()
    );
    let tour = request.wording.quoted(Setting::Methods(&[Method::Tour]));
    let help = format!("narrow the ranges of its variables, or settle for {tour}");
    request.refusal(message).help(help).into()
}
