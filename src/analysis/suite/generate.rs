//! Making a suite: the draft of each method, and then their union.
//!
//! The union keeps the guarantee of every draft. More tests can only fail more implementations, and
//! a test is dropped only if it is the start of another. The exception is the selection of tests
//! after a change, which is never called complete.

use std::convert::Infallible;

use super::draft::{Draft, DraftTests, Scripts, keep_subject};
use super::timed::SampledModel;
use super::{
    Method, Request, Setting, Size, Steps, Suite, TestOptions, Tests, Unreached, Wording,
    guarantee, mcdc, mutation, partition, selection, steps, untimed,
};
use crate::analysis::explore::Finite;
use crate::base::text::listed;
use crate::base::{Diagnostic, Sources, limits, meter, progress};
use crate::semantics::model::Model;
use crate::semantics::sim::Network;

/// Makes the suite of a machine or a system. `default_limit` bounds its cost unless the options do.
/// With `old`, only the tests are kept that the change from that version can affect.
pub(crate) fn generate(
    model: &Model,
    sources: &Sources,
    options: &TestOptions,
    default_limit: u64,
    old: Option<&Model>,
    wording: Wording,
) -> Result<Suite, Box<Diagnostic>> {
    let outcome = meter::within(options.allowance(), || {
        let _stage = progress::stage("choosing tests");
        let network = Network::new(model)?;
        let limit = options.max_cost.unwrap_or(default_limit);
        make(&Request { network: &network, sources, options, limit, wording }, old)
    });
    outcome.unwrap_or_else(|exhausted| Err(wording.too_large(model, exhausted)))
}

/// What a suite says about its tests.
struct Claims {
    guarantee: String,
    is_complete: bool,
    warnings: Vec<String>,
    unreached: Vec<Unreached>,
}

fn make(request: &Request<'_>, old: Option<&Model>) -> Result<Suite, Box<Diagnostic>> {
    let Request { network, options, .. } = *request;

    // The methods that follow states and transitions share one view of the model. It is exact if
    // the model allows that, and sampled otherwise.
    let needs_view = options.methods.iter().any(|method| method.follows_transitions());
    let finite = if needs_view { request.finite()? } else { None };
    let needs_samples = needs_view && finite.is_none();
    let sampled = if needs_samples { Some(SampledModel::new(request)?) } else { None };

    let mut drafts = Vec::new();
    for &method in &options.methods {
        drafts.push(match (method, &finite, &sampled) {
            (Method::Partition, _, _) => partition::draft(request)?,
            (Method::Mcdc, _, _) => mcdc::draft(request),
            (_, Some(finite), _) => untimed::draft(request, finite, method)?,
            (_, None, Some(sampled)) => sampled.draft(method)?,
            (_, None, None) => unreachable!("a method that follows transitions has a view"),
        });
    }

    let mut claims = claims_of(request, &drafts, finite.as_ref(), sampled.as_ref());
    let tests = drafts.into_iter().map(|draft| draft.tests).collect();
    let (steps, tests, size) = merge(request, tests, finite, old, &mut claims)?;

    Ok(Suite {
        item: network.model.name().clone(),
        interface: network.model.interface().clone(),
        options: options.clone(),
        is_timed: network.is_timed(),
        guarantee: claims.guarantee,
        is_complete: claims.is_complete && old.is_none(),
        warnings: claims.warnings,
        unreached: claims.unreached,
        is_selection: old.is_some(),
        size,
        steps,
        tests,
        wording: request.wording,
    })
}

/// What the drafts claim together. There is one draft for each of the request's methods.
fn claims_of(
    request: &Request<'_>,
    drafts: &[Draft],
    finite: Option<&Finite>,
    sampled: Option<&SampledModel<'_>>,
) -> Claims {
    let methods = &request.options.methods;
    let guarantees = drafts.iter().map(|draft| draft.guarantee.as_str());
    let guarantee = guarantee::combined(methods.iter().copied().zip(guarantees).collect());

    let mut warnings: Vec<String> =
        drafts.iter().flat_map(|draft| &draft.warnings).cloned().collect();
    if request.options.extra_states > 0 && !methods.iter().any(|method| method.is_complete()) {
        warnings.push(extra_states_are_unused(request.wording));
    }

    // What the shared view misses is listed once, however many methods use it.
    let mut unreached = Vec::new();
    if let Some(finite) = finite {
        for &line in &finite.dead_lines {
            unreached.push(Unreached::dead_line(request.network, line));
        }
    }
    if let Some(sampled) = sampled {
        unreached.extend_from_slice(&sampled.unreached_lines);
        unreached.extend_from_slice(&sampled.missed_bounds);
    }
    for draft in drafts {
        unreached.extend_from_slice(&draft.unreached);
    }

    let is_complete = drafts.iter().any(|draft| draft.is_complete);
    Claims { guarantee, is_complete, warnings, unreached }
}

fn extra_states_are_unused(wording: Wording) -> String {
    let methods = Method::COMPLETE.map(|method| wording.quoted(Setting::MethodName(method)));
    format!("{} changes only {}", wording.quoted(Setting::ExtraStates), listed(methods, "and"))
}

/// Turns the tests of all drafts into those of the suite, and adds to `claims` what that changes.
fn merge(
    request: &Request<'_>,
    mut drafts: Vec<DraftTests>,
    finite: Option<Finite>,
    old: Option<&Model>,
    claims: &mut Claims,
) -> Result<(Steps, Tests, Size), Box<Diagnostic>> {
    let adds_mutant_tests = adds_mutant_tests(request, &drafts);

    // A lone stream that nothing is added to or taken from never has to be held in memory.
    let stays_streamed =
        matches!(drafts[..], [DraftTests::Streamed(..)]) && old.is_none() && !adds_mutant_tests;
    if stays_streamed {
        let only_draft = drafts.pop();
        let (Some(DraftTests::Streamed(stream, size)), Some(finite)) = (only_draft, finite) else {
            unreachable!("only a finite model has streamed tests")
        };
        return Ok((Steps::of_table(request.network, finite), Tests::Streamed(stream), size));
    }

    let mut scripts = collect_scripts(request, drafts, finite)?;
    if adds_mutant_tests {
        claims.guarantee += &mutation::kill_survivors(request, &mut scripts);
        steps::drop_prefixes(&mut scripts);
    }
    if scripts.is_empty() {
        return Err(request.nothing_to_test(&claims.guarantee));
    }

    if let Some(old) = old {
        keep_affected(request, old, &mut scripts, claims)?;
    }
    steps::play(request, scripts)
}

/// Whether `auto` still has to add tests for the mutants of an untimed model. A wrong update of a
/// variable makes a machine with more states, which completeness does not cover. The draft of a
/// sampled model is not streamed, and has tried its mutants itself.
fn adds_mutant_tests(request: &Request<'_>, drafts: &[DraftTests]) -> bool {
    let machines = request.network.machines();
    let has_variables = machines.iter().any(|machine| !machine.variables.is_empty());

    let max_cost = limits::MUTATED_SUITE_COST.min(request.held_limit());
    let has_small_stream = drafts
        .iter()
        .any(|tests| matches!(tests, DraftTests::Streamed(_, size) if size.cost() <= max_cost));

    has_variables && request.options.methods.contains(&Method::Auto) && has_small_stream
}

/// The tests of all drafts in one list, in which none is the start of another.
fn collect_scripts(
    request: &Request<'_>,
    drafts: Vec<DraftTests>,
    finite: Option<Finite>,
) -> Result<Scripts, Box<Diagnostic>> {
    // A stream gives its tests as positions in a table of steps, which nothing else needs.
    let needs_table = drafts.iter().any(DraftTests::is_streamed);
    let table =
        finite.filter(|_| needs_table).map(|finite| Steps::of_table(request.network, finite));

    let mut scripts = Scripts::new();
    for tests in drafts {
        match (tests, &table) {
            (DraftTests::Scripts(more), _) => scripts.extend(more),
            (DraftTests::Streamed(stream, size), Some(table))
                if size.cost() <= request.held_limit() =>
            {
                let Ok(()) =
                    stream.for_each(table, request.network.interface(), |subject, steps| {
                        scripts.push((keep_subject(subject), table.script(steps).kept()));
                        Ok::<(), Infallible>(())
                    });
            }
            (DraftTests::Streamed(..), _) => return Err(request.too_costly_to_hold()),
        }
    }

    steps::drop_prefixes(&mut scripts);
    Ok(scripts)
}

/// Keeps only the tests that the change from `old` can affect, and sees to it that one of them
/// fails `old` if the two versions are found to differ.
fn keep_affected(
    request: &Request<'_>,
    old: &Model,
    scripts: &mut Scripts,
    claims: &mut Claims,
) -> Result<(), Box<Diagnostic>> {
    let old = Network::new(old)?;
    let total = scripts.len();
    scripts.retain(|(_, script)| selection::is_affected(script, request.network, &old));
    claims.guarantee = guarantee::selected(scripts.len(), total, &claims.guarantee);

    if let Some(warning) = selection::add_difference(request, old, scripts)? {
        claims.warnings.push(warning);
    }
    Ok(())
}
