//! One violation: its timeline, the lines of the spec that it breaks, and its cause.

use super::painting::{Blame, Subject};
use super::{Html, Markup, badge, prose, shortened, text};
use crate::backend::picture::sequence::{Sequence, Step, StepKind};
use crate::backend::picture::{Picture, Tone};
use crate::backend::report::{Page, shown_time};
use crate::base::{Time, Verdict};
use crate::runtime::cause::{Explanation, Hop};
use crate::runtime::monitor::{Cause, Violation};
use crate::semantics::model::Direction;
use crate::semantics::sim::Network;

const MOST_RULES: usize = 5;

/// A violation with all that is known of it.
pub(super) struct Failure<'f> {
    pub item: &'f str,
    pub violation: &'f Violation,
    pub subject: Option<Subject<'f>>,
    pub cause: Option<&'f Explanation>,
    /// The model that the cause lies in.
    pub network: Option<&'f Network>,
}

impl Html<'_> {
    pub(super) fn failure(&mut self, page: &Page<'_>, failure: &Failure<'_>, is_open: bool) {
        let &Failure { item, violation, subject, cause, network } = failure;
        let (message, place) = (prose(&violation.message), text(&page.place(violation.at)));
        let summary = format!(
            "{} {message} <span class=\"muted\">at {place}</span>",
            badge(Verdict::Fail, "fail")
        );
        self.details(is_open, Markup(summary), |html| {
            // One unit throughout, so that the times can be compared.
            let when = |time: Option<Time>| match time {
                Some(date) if page.has_dates(violation.at.0) => shown_time(date, true),
                Some(time) => time.seconds() + "s",
                None => String::new(),
            };
            match subject {
                Some(Subject::Model(..)) => html.figure(exchange(item, violation, when).svg()),
                _ => html.timeline(violation, when),
            }
            let mut facts = page.facts(item, violation);
            facts.retain(|row| !["steps", "by line"].contains(&row[0].as_str()));
            html.plain_table(&[], 0..0, &facts);
            if !matches!(subject, Some(Subject::Model(_, false))) {
                html.broken_lines(violation);
            }
            if let Some(cause) = cause {
                html.cause(cause, network);
            }
        });
    }

    pub(super) fn broken_lines(&mut self, violation: &Violation) {
        let rules = violation.rules.iter().take(MOST_RULES).map(|rule| rule.span);
        let spans = violation.broken.iter().map(|it| it.span).chain(rules).chain(violation.place);
        spans.for_each(|span| self.spec_line(span));
    }

    fn timeline(&mut self, violation: &Violation, when: impl Fn(Option<Time>) -> String) {
        let stop = |class: &str, what: &str, time: Option<Time>| {
            let time =
                time.map(|_| format!("<time>{}</time>", text(&when(time)))).unwrap_or_default();
            format!("<li><span{class}>{}{time}</span></li>", text(what))
        };
        let earlier = violation.has_earlier_steps.then_some("…");
        let steps = earlier.into_iter().chain(violation.steps.iter().map(String::as_str));
        let mut stops: String = steps.map(|step| stop("", step, None)).collect();
        let opened = violation.broken.as_ref().and_then(|broken| broken.opened.as_ref());
        stops.extend(opened.map(|(event, at)| stop("", event, at.time)));
        let (last, time) = match violation.cause {
            Cause::Unfinished | Cause::Finally => ("end of trace", None),
            Cause::Deadline => ("deadline", violation.at.1.time),
            Cause::State => ("false", violation.at.1.time),
            Cause::Unexpected | Cause::Undeclared => (&*violation.event, violation.at.1.time),
        };
        stops += &stop(" class=\"fail\"", &format!("✗ {last}"), time);
        self.add(&format!("<ol class=\"timeline\">{stops}</ol>"));
    }

    pub(super) fn cause(&mut self, cause: &Explanation, network: Option<&Network>) {
        self.heading(text(&format!("Cause: {}", cause.kind)));
        self.paragraph(&cause.summary);
        let chain: Vec<_> = cause.chain.iter().map(|hop| Page::cells(hop, self.sources)).collect();
        self.plain_table(&["time", "part", "step"], 0..1, &chain);
        let suspects = cause.suspects.iter().zip(1..).map(|(it, rank)| {
            let hop =
                Hop { time: None, part: it.part.clone(), text: it.reason.clone(), span: it.span };
            [vec![rank.to_string()], Page::cells(&hop, self.sources).split_off(1)].concat()
        });
        let suspects: Vec<_> = suspects.collect();
        self.plain_table(&["suspect", "part", "why"], 0..1, &suspects);
        if let Some(network) = network.filter(|_| !suspects.is_empty()) {
            self.painted_model(
                network,
                None,
                &Blame::ranked(cause.suspects.iter().map(|it| (it.part.as_str(), it.span))),
            );
        }
    }
}

/// The last inputs and outputs before a machine or a system and its trace part ways.
fn exchange(item: &str, violation: &Violation, when: impl Fn(Option<Time>) -> String) -> Picture {
    let title = if violation.key.is_empty() {
        "the last steps".to_owned()
    } else {
        format!("the last steps of {}", shortened(&violation.key))
    };
    let mut sequence = Sequence::between(title, "outside", item);
    sequence.steps.extend(
        violation.has_earlier_steps.then(|| Step::new("", StepKind::Section, "earlier steps")),
    );
    for (step, &(time, direction)) in violation.steps.iter().zip(&violation.passages) {
        let kind = if direction == Direction::Input { Sequence::SEND } else { Sequence::ANSWER };
        sequence.steps.push(Step::new(when(time), kind, shortened(step)));
    }
    let last = Step::new(
        when(violation.at.1.time),
        StepKind::Note { lane: 1 },
        shortened(&violation.message.replace('`', "")),
    );
    sequence.steps.push(last.toned(Tone::Bad));
    Picture::Sequence(sequence)
}
