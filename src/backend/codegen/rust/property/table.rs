//! A lowered line of a property, as the Rust expression that makes it again.
//!
//! Generated code has a copy of the engine's types, so each value is written field by field.

use crate::backend::codegen::rust::block;
use crate::backend::codegen::rust::time::nanos;
use crate::base::Time;
use crate::semantics::automata::windows::lines::{Join, Line, Pattern, Stage, Window};

pub(super) fn line(line: &Line) -> String {
    match line {
        Line::Expect { trigger, response, within } => {
            let fields = [
                ("trigger", pattern(trigger)),
                ("response", join(response)),
                ("within", window(within)),
            ];
            variant("Expect", &fields)
        }
        Line::Forbid { trigger, forbidden, until, within } => {
            let fields = [
                ("trigger", pattern(trigger)),
                ("forbidden", join(forbidden)),
                ("until", optional_join(until.as_ref())),
                ("within", window(within)),
            ];
            variant("Forbid", &fields)
        }
        Line::RequireEarlier { trigger, earlier, join: guard, within } => {
            let fields = [
                ("trigger", pattern(trigger)),
                ("earlier", earlier.to_string()),
                ("join", join(guard)),
                ("within", window(within)),
            ];
            variant("RequireEarlier", &fields)
        }
        Line::Between { measure, from, to } => {
            let fields =
                [("measure", measure.to_string()), ("from", pattern(from)), ("to", join(to))];
            variant("Between", &fields)
        }

        Line::Sequence(stages) => sequence(stages),

        // The rest are short enough for one line.
        Line::Never(forbidden) => format!("Line::Never({})", pattern(forbidden)),
        Line::On(trigger) => format!("Line::On({})", pattern(trigger)),
        Line::Sample { measure, on } => {
            format!("Line::Sample {{ measure: {measure}, on: {} }}", pattern(on))
        }
        Line::Always { test, reads_model, reads_variables } => {
            let reads = format!("reads_model: {reads_model}, reads_variables: {reads_variables}");
            format!("Line::Always {{ test: {test}, {reads} }}")
        }
        Line::Finally => "Line::Finally".into(),
    }
}

/// A variant of `Line` with one field on each line, from the name and the code of each field.
fn variant(name: &str, fields: &[(&str, String)]) -> String {
    let fields: String = fields.iter().map(|(field, code)| format!("{field}: {code},\n")).collect();
    block(&format!("Line::{name}"), &fields).trim_end().to_owned()
}

fn sequence(stages: &[Stage]) -> String {
    let mut code = "Line::Sequence(vec![\n".to_owned();
    for Stage { join: guard, carried } in stages {
        code += &format!("    Stage {{ join: {}, carried: {carried:?} }},\n", join(guard));
    }
    code + "])"
}

fn pattern(Pattern { event, test }: &Pattern) -> String {
    format!("Pattern {{ event: {event}, test: {test:?} }}")
}

fn join(Join { own, kept, rest }: &Join) -> String {
    format!("Join {{ own: {}, kept: {kept:?}, rest: {rest:?} }}", pattern(own))
}

fn optional_join(guard: Option<&Join>) -> String {
    match guard {
        Some(guard) => format!("Some({})", join(guard)),
        None => "None".into(),
    }
}

fn window(window: &Window) -> String {
    let first = distance(window.first);
    let end = distance(window.end);

    // Before an excluded end, `5 * SECOND - 1` is easier to read than the nanoseconds.
    let last = if window.last < window.end { format!("{end} - 1") } else { distance(window.last) };
    format!("Window {{ first: {first}, last: {last}, end: {end} }}")
}

/// A bound of a window, which is given in nanoseconds.
fn distance(bound: i64) -> String {
    match bound {
        0 => "0".to_owned(),
        i64::MAX => "i64::MAX".to_owned(),
        // Clippy objects to `1 * SECOND`.
        _ => nanos(Time::from_nanos(bound)).trim_start_matches("1 * ").to_owned(),
    }
}
