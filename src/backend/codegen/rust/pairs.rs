//! Pairs and scenarios as Rust tests.
//!
//! Each test step becomes one `Action` of the runner in `pairs.rs.in`, which applies the rule of
//! `case::judge` in code that runs without Assay.

use std::fmt::Write;

use super::names::string_literal;
use super::suite::{Advance, Group, harness, test_macro};
use super::time::duration;
use super::types::Types;
use crate::analysis::suite::pairs::GUARANTEE;
use crate::base::text::printable;
use crate::base::{Error, Sources, Time};
use crate::semantics::model::{Direction, Interface, LocatedStep, MessagePattern, Plan, TestStep};

const TABLE_OPENING: &str = "\n#[allow(clippy::approx_constant, clippy::bool_comparison, clippy::cmp_owned, clippy::comparison_to_empty, clippy::useless_vec)]\nstatic TESTS: &[Test] = &[\n";

/// The types of the events, the runner and the tests. `module` is the path by which the user's code
/// will know the generated module.
pub(crate) fn tests(
    plans: &[Plan],
    interface: &Interface,
    sources: &Sources,
    module: &str,
) -> Result<String, Error> {
    let events = interface.inputs.iter().chain(&interface.outputs);
    let field_types = events.flat_map(|event| &event.fields).map(|field| &field.ty);
    let types = Types::new(interface, field_types);

    let mut code = types.declarations();
    code += &harness(GUARANTEE, Advance::Required);
    code += include_str!("pairs.rs.in");

    code += TABLE_OPENING;
    for plan in plans {
        _ = writeln!(code, "    Test({}, &[", string_literal(plan.name.as_str()));
        for step in plan.steps() {
            _ = writeln!(code, "        {},", row(plan, step, &types, sources)?);
        }
        code += "    ]),\n";
    }
    code += "];\n\n";

    // Each plan is one test, and a group of its own.
    let groups: Vec<Group> = (plans.iter().enumerate())
        .map(|(first_test, plan)| Group { subject: plan.name.to_string(), first_test })
        .collect();
    code += &test_macro(module, &groups, plans.len());
    Ok(code)
}

/// A step in the table, with the pair and the line that a failure in it shows.
fn row(
    plan: &Plan,
    LocatedStep { step, leg, span }: LocatedStep<'_>,
    types: &Types<'_>,
    sources: &Sources,
) -> Result<String, Error> {
    let place = sources.place(span);
    let Some(action) = action(step, types) else {
        return Err(Error::new(format!("{place}: Rust's `Duration` cannot hold a negative time"))
            .help("give the field the type `real`, or use the JSON format"));
    };

    let pair = string_literal(&printable(&plan.legs[leg].pair.name.to_string()));
    let spec = string_literal(&printable(&format!("{place}: {}", sources.excerpt(span))));
    Ok(format!("Step {{ pair: {pair}, action: {action}, spec: {spec} }}"))
}

/// Returns `None` if a field holds a negative time.
fn action(step: &TestStep, types: &Types<'_>) -> Option<String> {
    match step {
        TestStep::Send { input, after } => {
            let input = types.message(Direction::Input, input)?;
            Some(format!("Action::Send({}, || {input})", duration(*after)))
        }
        TestStep::Expect { output, within: [earliest, latest] } => {
            let deadline = if *latest == Time::NEVER {
                "None".to_owned()
            } else {
                format!("Some({})", duration(*latest))
            };
            let condition = matches_pattern(output, types)?;
            Some(format!("Action::Expect({}, {deadline}, |seen| {condition})", duration(*earliest)))
        }
        TestStep::Quiet(time) => Some(format!("Action::Quiet({})", duration(*time))),
    }
}

/// The condition that the output `seen` matches. Values are compared in a guard, since texts and
/// lists cannot stand in a Rust pattern.
fn matches_pattern(pattern: &MessagePattern, types: &Types<'_>) -> Option<String> {
    let mut bindings = Vec::new();
    let mut comparisons = Vec::new();
    for (position, value) in pattern.values.iter().enumerate() {
        match value {
            Some(value) => {
                bindings.push(format!("f{position}"));
                comparisons.push(format!("*f{position} == {}", types.value(value)?));
            }
            None => bindings.push("_".to_owned()),
        }
    }

    let variant = types.construct(Direction::Output, pattern.event.index(), &bindings);
    if comparisons.is_empty() {
        return Some(format!("matches!(seen, {variant})"));
    }
    Some(format!("matches!(seen, {variant} if {})", comparisons.join(" && ")))
}
