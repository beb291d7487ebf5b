//! Pairs and scenarios as Rust tests.

use std::fmt::Write;

use super::names::string_literal;
use super::types::{Types, duration};
use crate::analysis::suite::pairs::GUARANTEE;
use crate::base::{Error, Sources, Time};
use crate::semantics::model::{Direction, Interface, LocatedStep, MessagePattern, Plan, TestStep};

/// `module` is the path by which the user's code will know the generated module.
pub(crate) fn tests(
    plans: &[Plan],
    interface: &Interface,
    sources: &Sources,
    module: &str,
) -> Result<String, Error> {
    let events = interface.inputs.iter().chain(&interface.outputs);
    let types =
        Types::new(interface, events.flat_map(|event| &event.fields).map(|field| &field.ty));
    let mut code = types.declarations()
        + &super::suite::harness(GUARANTEE, true)
        + include_str!("pairs.rs.in");
    code += "\n#[allow(clippy::approx_constant, clippy::bool_comparison, clippy::cmp_owned, clippy::comparison_to_empty, clippy::useless_vec)]\nstatic TESTS: &[Test] = &[\n";
    for plan in plans {
        _ = writeln!(code, "    Test({}, &[", string_literal(plan.name.as_str()));
        for LocatedStep { leg, step, span } in plan.steps() {
            let action = action(step, &types).ok_or_else(|| {
                Error::new(format!(
                    "{}: Rust's `Duration` cannot hold a negative time",
                    sources.place(span)
                ))
                .help("give the field the type `real`, or use the JSON format")
            })?;
            let [pair, spec] = [
                plan.legs[leg].pair.name.to_string(),
                format!("{}: {}", sources.place(span), sources.excerpt(span)),
            ]
            .map(|text| string_literal(&crate::base::text::printable(&text)));
            _ = writeln!(code, "        Step {{ pair: {pair}, action: {action}, spec: {spec} }},");
        }
        code += "    ]),\n";
    }
    let groups: Vec<_> =
        plans.iter().enumerate().map(|(at, plan)| (plan.name.to_string(), at)).collect();
    Ok(code + "];\n\n" + &super::suite::test_macro(module, &groups, plans.len()))
}

fn action(step: &TestStep, types: &Types<'_>) -> Option<String> {
    Some(match step {
        TestStep::Send { input, after } => format!(
            "Action::Send({}, || {})",
            duration(*after),
            types.message(Direction::Input, input)?
        ),
        TestStep::Quiet(time) => format!("Action::Quiet({})", duration(*time)),
        TestStep::Expect { output, within: [low, high] } => {
            let high = if *high == Time::NEVER {
                "None".to_owned()
            } else {
                format!("Some({})", duration(*high))
            };
            format!("Action::Expect({}, {high}, |seen| {})", duration(*low), test(output, types)?)
        }
    })
}

fn test(output: &MessagePattern, types: &Types<'_>) -> Option<String> {
    let (mut bindings, mut tests) = (Vec::new(), Vec::new());
    for (at, value) in output.values.iter().enumerate() {
        bindings.push(value.as_ref().map_or("_".to_owned(), |_| format!("f{at}")));
        if let Some(value) = value {
            tests.push(format!("*f{at} == {}", types.value(value)?));
        }
    }
    let guard =
        if tests.is_empty() { String::new() } else { format!(" if {}", tests.join(" && ")) };
    Some(format!(
        "matches!(seen, {}{guard})",
        types.construct(Direction::Output, output.event.index(), &bindings)
    ))
}
