//! A lowered line as a Rust expression.

use crate::backend::codegen::rust::model::expression::nanos;
use crate::base::Time;
use crate::semantics::automata::windows::lines::{Join, Line, Pattern, Stage, Window};

pub(super) fn line(line: &Line) -> String {
    let row = |name: &str, fields: &[(&str, String)]| {
        let fields = fields.iter().map(|(name, code)| format!("{name}: {code},\n"));
        crate::backend::codegen::rust::block(&format!("Line::{name}"), &fields.collect::<String>())
            .trim_end()
            .to_owned()
    };
    match line {
        Line::Expect { trigger, response, within } => row(
            "Expect",
            &[
                ("trigger", pattern(trigger)),
                ("response", join(response)),
                ("within", window(within)),
            ],
        ),
        Line::Forbid { trigger, forbidden, until, within } => {
            let until =
                until.as_ref().map_or("None".into(), |until| format!("Some({})", join(until)));
            let fields = [
                ("trigger", pattern(trigger)),
                ("forbidden", join(forbidden)),
                ("until", until),
                ("within", window(within)),
            ];
            row("Forbid", &fields)
        }
        Line::RequireEarlier { trigger, earlier, join: guard, within } => {
            let fields = [
                ("trigger", pattern(trigger)),
                ("earlier", earlier.to_string()),
                ("join", join(guard)),
                ("within", window(within)),
            ];
            row("RequireEarlier", &fields)
        }
        Line::Never(it) => format!("Line::Never({})", pattern(it)),
        Line::Sequence(stages) => {
            let stage = |Stage { join: own, carried }: &Stage| {
                format!("    Stage {{ join: {}, carried: {carried:?} }},\n", join(own))
            };
            format!("Line::Sequence(vec![\n{}])", stages.iter().map(stage).collect::<String>())
        }
        Line::On(it) => format!("Line::On({})", pattern(it)),
        Line::Between { measure, from, to } => row(
            "Between",
            &[("measure", measure.to_string()), ("from", pattern(from)), ("to", join(to))],
        ),
        Line::Sample { measure, on } => {
            format!("Line::Sample {{ measure: {measure}, on: {} }}", pattern(on))
        }
        Line::Always { test, reads_model, reads_variables } => {
            format!(
                "Line::Always {{ test: {test}, reads_model: {reads_model}, reads_variables: {reads_variables} }}"
            )
        }
        Line::Finally => "Line::Finally".into(),
    }
}

fn pattern(Pattern { event, test }: &Pattern) -> String {
    format!("Pattern {{ event: {event}, test: {test:?} }}")
}

fn join(Join { own, kept, rest }: &Join) -> String {
    format!("Join {{ own: {}, kept: {kept:?}, rest: {rest:?} }}", pattern(own))
}

fn window(window: &Window) -> String {
    let [first, last, end] = [window.first, window.last, window.end].map(|time| match time {
        0 => "0".to_owned(),
        i64::MAX => "i64::MAX".to_owned(),
        _ => nanos(Time::from_nanos(time)).trim_start_matches("1 * ").to_owned(),
    });
    let last = if window.last < window.end { format!("{end} - 1") } else { last };
    format!("Window {{ first: {first}, last: {last}, end: {end} }}")
}
