//! A test as a sequence diagram.

use super::sequence::{Sequence, Step, StepKind};
use crate::analysis::case::Case;
use crate::base::Time;
use crate::semantics::model::{Signal, TestStep};

/// The steps of a test, between the tester and `subject`.
///
/// Times count from the start of the test. Once a window has left the time open, they count from
/// the step before.
pub(crate) fn steps(title: String, case: &Case, subject: &str) -> Sequence {
    let mut sequence = Sequence::between(title, "test", subject);
    let is_timed = case.is_timed();

    // A lone section would only repeat the title.
    let sections = if case.sections.len() > 1 { &case.sections[..] } else { &[] };
    let mut sections = sections.iter();
    let mut left_in_section = 0;

    let mut now = Some(Time::ZERO);
    for test_step in &case.steps {
        if left_in_section == 0
            && let Some(section) = sections.next()
        {
            sequence.steps.push(Step::new("", StepKind::Section, &section.name));
            left_in_section = section.step_count;
        }
        left_in_section = left_in_section.saturating_sub(1);

        if now.is_none() && sequence.key.is_empty() {
            sequence.key.push("A time with + counts from the step before.".to_owned());
        }

        let [earliest, latest] = delay(test_step);
        let when = time_label(now, earliest, latest);
        sequence.steps.push(step(test_step, if is_timed { when } else { String::new() }));
        now = if earliest == latest { now.map(|now| now + earliest) } else { None };
    }
    sequence
}

/// The least and the greatest time that a step takes.
fn delay(test_step: &TestStep<Signal, Signal>) -> [Time; 2] {
    match test_step {
        TestStep::Send { after: time, .. } | TestStep::Quiet(time) => [*time; 2],
        TestStep::Expect { within, .. } => *within,
    }
}

/// When a step ends. `now` is the time at which it starts, if that is known.
fn time_label(now: Option<Time>, earliest: Time, latest: Time) -> String {
    let sign = if now.is_some() { "" } else { "+" };
    let start = now.unwrap_or(Time::ZERO);

    if latest == Time::NEVER {
        format!("{sign}{} or later", start + earliest)
    } else if earliest == latest {
        format!("{sign}{}", start + earliest)
    } else {
        format!("{sign}{} to {}", start + earliest, start + latest)
    }
}

fn step(test_step: &TestStep<Signal, Signal>, when: String) -> Step {
    match test_step {
        TestStep::Send { input, .. } => Step::new(when, Sequence::SEND, input.to_string()),
        TestStep::Expect { output, .. } => Step::new(when, Sequence::ANSWER, output.to_string()),
        TestStep::Quiet(time) => {
            Step::new(when, Sequence::SUBJECT_NOTE, format!("nothing for {time}"))
        }
    }
}
