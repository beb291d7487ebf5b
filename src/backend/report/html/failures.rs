//! One violation: its timeline, the lines of the spec that it breaks, and its cause.

use super::markup::{Markup, badge, prose, shortened, text};
use super::model_painting::Blame;
use super::page::Html;
use super::painting::PaintedItem;
use crate::backend::picture::sequence::{Sequence, Step, StepKind};
use crate::backend::picture::{Picture, Tone};
use crate::backend::report::Page;
use crate::backend::report::cause::{hop_rows, suspect_rows};
use crate::backend::report::numbers::shown_time;
use crate::base::{Time, Verdict};
use crate::runtime::cause::Explanation;
use crate::runtime::monitor::{Cause, Passage, Violation};
use crate::semantics::model::Direction;
use crate::semantics::sim::Network;

/// This many of the rules that a violation breaks are quoted.
const MAX_RULES: usize = 5;

/// A violation with all that is known of it.
pub(super) struct Failure<'f> {
    pub item: &'f str,
    pub violation: &'f Violation,
    pub painted_item: Option<PaintedItem<'f>>,
    pub cause: Option<&'f Explanation>,
    /// The model that the cause lies in.
    pub network: Option<&'f Network>,
}

/// How the times of one timeline are written. They share a unit, so that they can be compared.
#[derive(Clone, Copy)]
enum TimeFormat {
    Dates,
    Seconds,
}

impl TimeFormat {
    fn show(self, time: Option<Time>) -> String {
        match (time, self) {
            (Some(time), Self::Dates) => shown_time(time, true),
            (Some(time), Self::Seconds) => time.seconds() + "s",
            (None, _) => String::new(),
        }
    }
}

impl Html<'_> {
    pub(super) fn failure(&mut self, page: &Page<'_>, failure: &Failure<'_>, is_open: bool) {
        let &Failure { item, violation, painted_item, cause, network } = failure;
        let trace = violation.at.trace;
        let times = if page.has_dates(trace) { TimeFormat::Dates } else { TimeFormat::Seconds };

        let summary = format!(
            "{} {} <span class=\"muted\">at {}</span>",
            badge(Verdict::Fail, "fail"),
            prose(&violation.message),
            text(&page.place(violation.at))
        );
        self.details(is_open, Markup(summary), |html| {
            match painted_item {
                Some(PaintedItem::Model { .. }) => {
                    html.figure(exchange(item, violation, times).svg())
                }
                _ => html.timeline(violation, times),
            }

            // The steps are drawn above, and the line is quoted below.
            let mut facts = page.facts(item, violation);
            facts.remove("steps");
            facts.remove("by line");
            html.plain_table(&[], 0..0, &facts.rows);

            let is_stored_model =
                matches!(painted_item, Some(PaintedItem::Model { is_from_spec: false, .. }));
            if !is_stored_model {
                html.broken_lines(violation);
            }
            if let Some(cause) = cause {
                html.cause(cause, network);
            }
        });
    }

    /// Quotes the lines of the spec that a violation is about.
    pub(super) fn broken_lines(&mut self, violation: &Violation) {
        if let Some(line) = &violation.broken {
            self.spec_line(line.span);
        }
        for rule in violation.rules.iter().take(MAX_RULES) {
            self.spec_line(rule.span);
        }
        if let Some(span) = violation.place {
            self.spec_line(span);
        }
    }

    /// The steps that led to a violation, as a list that the style sheet draws as a line.
    fn timeline(&mut self, violation: &Violation, times: TimeFormat) {
        let stop = |class: &str, what: &str, time: Option<Time>| {
            let time = match time {
                Some(_) => format!("<time>{}</time>", text(&times.show(time))),
                None => String::new(),
            };
            format!("<li><span{class}>{}{time}</span></li>", text(what))
        };

        let mut stops = String::new();
        if violation.has_earlier_steps {
            stops += &stop("", "…", None);
        }
        for step in &violation.steps {
            stops += &stop("", step, None);
        }
        if let Some(line) = &violation.broken
            && let Some(opened) = &line.opened
        {
            stops += &stop("", &opened.event, opened.position.time);
        }

        let position = violation.at.position;
        let (last, time) = match violation.cause {
            Cause::Unfinished | Cause::Finally => ("end of trace", None),
            Cause::Deadline => ("deadline", position.time),
            Cause::State => ("false", position.time),
            Cause::Unexpected | Cause::Undeclared => (&*violation.event, position.time),
        };
        stops += &stop(" class=\"fail\"", &format!("✗ {last}"), time);
        self.add(&format!("<ol class=\"timeline\">{stops}</ol>"));
    }

    /// A cause and its suspects, which are also painted on `network` if there is one.
    pub(super) fn cause(&mut self, cause: &Explanation, network: Option<&Network>) {
        self.heading(text(&format!("Cause: {}", cause.kind)));
        self.paragraph(&cause.summary);
        self.plain_table(&["time", "part", "step"], 0..1, &hop_rows(&cause.chain, self.sources));
        self.plain_table(&["suspect", "part", "why"], 0..1, &suspect_rows(cause, "", self.sources));

        if let Some(network) = network
            && !cause.suspects.is_empty()
        {
            let places = cause.suspects.iter().map(|suspect| (suspect.part.as_str(), suspect.span));
            self.painted_model(network, None, &Blame::ranked(places));
        }
    }
}

/// The last inputs and outputs before a trace departs from its machine or system.
fn exchange(item: &str, violation: &Violation, times: TimeFormat) -> Picture {
    let title = if violation.key.is_empty() {
        "the last steps".to_owned()
    } else {
        format!("the last steps of {}", shortened(&violation.key))
    };
    let mut sequence = Sequence::between(title, "outside", item);

    if violation.has_earlier_steps {
        sequence.steps.push(Step::new("", StepKind::Section, "earlier steps"));
    }
    for (step, &Passage { time, direction }) in violation.steps.iter().zip(&violation.passages) {
        let kind = if direction == Direction::Input { Sequence::SEND } else { Sequence::ANSWER };
        sequence.steps.push(Step::new(times.show(time), kind, shortened(step)));
    }

    let position = violation.at.position;
    let message = shortened(&violation.message.replace('`', ""));
    let last = Step::new(times.show(position.time), Sequence::SUBJECT_NOTE, message);
    sequence.steps.push(last.toned(Tone::Bad));
    Picture::Sequence(sequence)
}
