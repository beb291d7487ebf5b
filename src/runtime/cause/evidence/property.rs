//! The evidence for a violated line of a property.
//!
//! A guard numbers the events of its line in the order in which they are written, which is not
//! always their order in time. Every pair of events here is in the written order.

use super::{Evidence, NamedValue, Seen, Watched, WrongField, always};
use crate::base::{Time, Window};
use crate::runtime::cause::history::History;
use crate::semantics::model::{
    Claim, Expr, ExprKind, Observed, Operation, Pattern, Property, Slot, Value,
};
use crate::semantics::sim::Site;

/// The positions by which a guard refers to the two events of a line.
const FIRST: usize = 0;
const SECOND: usize = 1;

/// How many responses are examined in the search for one with a wrong value.
const MAX_RESPONSES: usize = 64;

/// `opener` is the message that opened the line's window, and `offender` the one at which the
/// violation was reported.
pub(super) fn gather(
    watched: &Watched<'_, '_>,
    property: &Property,
    claim: &Claim,
    opener: Option<&Seen>,
    offender: Option<&Seen>,
) -> Option<Evidence> {
    let history = watched.history;
    let gatherer = Gatherer { history, watched, property };
    match claim {
        Claim::Expect { trigger, response, within } => {
            gatherer.expect(opener?, trigger, response, *within)
        }
        Claim::RequireEarlier { trigger, earlier, within } => {
            Some(gatherer.require_earlier(offender?, trigger, earlier, *within))
        }
        Claim::Forbid { until, within, .. } => {
            Some(gatherer.forbid(opener, offender?, until.as_ref(), *within))
        }
        Claim::Never(pattern) => Some(gatherer.never(offender?, pattern)),
        Claim::Always(condition) => {
            // With no part to examine, the message at which it became false is all there is.
            let probed = always::deciding_probes(history, property, condition);
            let seen = if probed.is_empty() { offender.map(|seen| seen.occurrence) } else { None };
            Some(Evidence { seen, probed, ..Evidence::default() })
        }
        Claim::Sequence(_) | Claim::On(..) | Claim::Measure(_) | Claim::Finally(_) => None,
    }
}

struct Gatherer<'g, 'n> {
    history: &'g History<'n>,
    watched: &'g Watched<'g, 'n>,
    property: &'g Property,
}

/// One method for each kind of line.
impl Gatherer<'_, '_> {
    /// `start` got no fitting response in time. The response may be mistimed, have a wrong value,
    /// or be missing.
    fn expect(
        &self,
        start: &Seen,
        trigger: &Pattern,
        response: &Pattern,
        within: Window,
    ) -> Option<Evidence> {
        let mut evidence = Evidence {
            start: Some(start.occurrence),
            wanted: self.sites(response),
            unchanged: self.unchanged_fields(start, response),
            ..Evidence::default()
        };
        let descendants = self.history.descendants(start.occurrence.message);
        let answers = self.messages_of(response).filter(|answer| {
            answer.is_after(start) && descendants.effects.contains(&answer.occurrence.message)
        });

        if let Some(answer) = answers.clone().find(|answer| fit(response, [start, answer])) {
            // If this answer is inside the window, the monitored run only ended too soon.
            let lateness =
                distance_outside(within, answer.occurrence.time - start.occurrence.time)?;
            evidence.seen = Some(answer.occurrence);
            evidence.lateness = Some(lateness);
            return Some(evidence);
        }

        // In a queue, one message also triggers the answers to those behind it. Those are not
        // wrong.
        let answers_another = |answer: &Seen| {
            let mut triggers = self.messages_between(trigger, start, answer);
            triggers.any(|other| fit(response, [other, answer]))
        };
        if let Some(answer) = answers.take(MAX_RESPONSES).find(|answer| !answers_another(answer)) {
            evidence.seen = Some(answer.occurrence);
            evidence.wrong_field = self.wrong_field(response, [start, answer], SECOND);
        }
        Some(evidence)
    }

    /// `seen` had no fitting earlier event in its window. The event that caused it may be outside
    /// the window, or may not fit, or there may be none.
    fn require_earlier(
        &self,
        seen: &Seen,
        trigger: &Pattern,
        earlier: &Pattern,
        within: Window,
    ) -> Evidence {
        let ancestors = self.history.ancestors(seen.occurrence.message);
        let causes = self
            .messages_of(earlier)
            .rev()
            .filter(|cause| seen.is_after(cause) && ancestors.contains(&cause.occurrence.message));
        let Some(newest) = causes.clone().next() else { return self.without_cause(seen, earlier) };
        let mut evidence = Evidence { seen: Some(seen.occurrence), ..Evidence::default() };

        // If there are several causes and the fitting one has had its answer already, then `seen`
        // is not a late answer to it. Its value has been used again.
        let is_reused = |cause: &Seen| {
            let mut triggers = self.messages_between(trigger, cause, seen);
            causes.clone().count() > 1 && triggers.any(|other| fit(earlier, [other, cause]))
        };
        if let Some(cause) = causes.clone().find(|cause| fit(earlier, [seen, cause]))
            && !is_reused(cause)
        {
            evidence.start = Some(cause.occurrence);
            evidence.lateness =
                distance_outside(within, seen.occurrence.time - cause.occurrence.time);
            return evidence;
        }

        // Either a value changed on its way, or the newest cause should have gone elsewhere.
        evidence.start = Some(newest.occurrence);
        evidence.wrong_field = self.wrong_field(earlier, [seen, newest], FIRST);
        evidence.wanted = self.destinations(newest, seen);
        evidence
    }

    /// `seen` requires an `earlier` event, and none is among its causes. That event may have lost a
    /// race, or the input that led to `seen` should have led to it too.
    fn without_cause(&self, seen: &Seen, earlier: &Pattern) -> Evidence {
        let belated = self
            .messages_of(earlier)
            .find(|later| later.is_after(seen) && fit(earlier, [seen, later]));
        let overtaken = belated.map(|later| later.occurrence).filter(|&later| {
            !later.site.is_outer_input() && self.watched.was_under_way(later, seen.occurrence)
        });

        let root = self.history.root(seen.occurrence.message);
        let mut inputs =
            self.history.occurrences().filter(|occurrence| occurrence.site.is_outer_input());
        let start = inputs.find(|input| Some(input.message.step) == root);

        let wanted = self.sites(earlier);
        Evidence { start, seen: Some(seen.occurrence), wanted, overtaken, ..Evidence::default() }
    }

    /// `seen` came while it was forbidden. It may have overtaken the event that lifts the ban, have
    /// come out at a wrong port, or be early.
    fn forbid(
        &self,
        opener: Option<&Seen>,
        seen: &Seen,
        until: Option<&Pattern>,
        within: Window,
    ) -> Evidence {
        let mut evidence = Evidence { seen: Some(seen.occurrence), ..Evidence::default() };
        let Some(start) = opener else { return evidence };

        // The model has no say in when an input from outside comes, so that cannot lose a race.
        if let Some(until) = until
            && let Some(lift) = self
                .messages_of(until)
                .find(|lift| lift.is_after(seen) && fit(until, [start, lift]))
            && !lift.occurrence.site.is_outer_input()
        {
            evidence.overtaken = Some(lift.occurrence);
        }

        // There is a path to examine only if the event that began the ban also led to `seen`.
        if !self.history.ancestors(seen.occurrence.message).contains(&start.occurrence.message) {
            return evidence;
        }
        evidence.start = Some(start.occurrence);
        evidence.wanted = self.destinations(start, seen);

        // With no other explanation, `seen` is early for the first instant after the ban.
        if within.last() < Time::NEVER && evidence.wanted.is_empty() && evidence.overtaken.is_none()
        {
            let elapsed = seen.occurrence.time - start.occurrence.time;
            evidence.lateness = Some(elapsed - within.last() - Time::NANOSECOND);
        }
        evidence
    }

    /// `seen` must never come. If the line has a guard, the first field that it reads is blamed.
    fn never(&self, seen: &Seen, pattern: &Pattern) -> Evidence {
        let field = pattern.guard.as_ref().and_then(|guard| first_field(guard, FIRST));
        let index = field.and_then(|field| self.model_field(seen, field));
        let wrong_field = index.map(|index| WrongField { index, expected: None });
        Evidence { seen: Some(seen.occurrence), wrong_field, ..Evidence::default() }
    }
}

/// The messages, ports and fields that a pattern stands for.
impl Gatherer<'_, '_> {
    /// The messages of a pattern's event, whether or not they meet its guard.
    fn messages_of(&self, pattern: &Pattern) -> impl DoubleEndedIterator<Item = &Seen> + Clone {
        let event = Some(pattern.event);
        self.watched.messages.iter().filter(move |seen| seen.reading.event == event)
    }

    /// The messages of a pattern's event from `first` on, up to but not including `end`.
    fn messages_between(
        &self,
        pattern: &Pattern,
        first: &Seen,
        end: &Seen,
    ) -> impl Iterator<Item = &Seen> {
        let numbers = first.occurrence.number..end.occurrence.number;
        self.messages_of(pattern).filter(move |seen| numbers.contains(&seen.occurrence.number))
    }

    /// The ports to which a part could send a pattern's event.
    fn sites(&self, pattern: &Pattern) -> Vec<Site> {
        let Observed { event, direction, .. } = &self.property.events[pattern.event];
        let mut sites = self.watched.destinations_named(event.name.as_str());
        if let Some(direction) = *direction {
            sites.retain(|site| site.direction == direction);
        }
        sites
    }

    /// The ports to which the property's lines say that `start` should lead, but for that of
    /// `seen`.
    fn destinations(&self, start: &Seen, seen: &Seen) -> Vec<Site> {
        let mut sites = Vec::new();
        for line in &self.property.lines {
            let destination = match &line.claim {
                Claim::Expect { trigger, response, .. } if may_match(start, trigger, FIRST) => {
                    response
                }
                Claim::RequireEarlier { trigger, earlier, .. }
                    if may_match(start, earlier, SECOND) =>
                {
                    trigger
                }
                _ => continue,
            };
            sites.extend(self.sites(destination));
        }
        sites.retain(|&site| site != seen.occurrence.site);
        sites
    }

    /// The position of a field in the model's event.
    fn field_named(&self, seen: &Seen, name: &str) -> Option<usize> {
        let fields = &self.history.network.event_at(seen.occurrence.site).fields;
        fields.iter().position(|field| field.name.as_str() == name)
    }

    fn value_named(&self, seen: &Seen, name: &str) -> Option<&Value> {
        self.history.values(seen.occurrence).get(self.field_named(seen, name)?)
    }

    /// The position in the model's event of a field that is given by its position in the
    /// property's.
    fn model_field(&self, seen: &Seen, field: usize) -> Option<usize> {
        let event = &self.property.events[seen.reading.event?].event;
        self.field_named(seen, event.fields[field].name.as_str())
    }

    /// The field of `events[blamed]` that keeps the two events from fitting the `second` pattern: a
    /// key in which they differ, or else one that the unmet part of the guard reads.
    fn wrong_field(
        &self,
        second: &Pattern,
        events: [&Seen; 2],
        blamed: usize,
    ) -> Option<WrongField> {
        let wrong = events[blamed];
        let right = events[opposite(blamed)];
        for key in &self.property.view.keys {
            let expected = self.value_named(right, key.as_str());
            if self.value_named(wrong, key.as_str()) != expected
                && let Some(index) = self.field_named(wrong, key.as_str())
            {
                return Some(WrongField { index, expected: expected.cloned() });
            }
        }

        let unmet = unmet_conjunct(second, events)?;
        let index = self.model_field(wrong, first_field(unmet, blamed)?)?;
        Some(WrongField { index, expected: required_value(unmet, events, blamed) })
    }

    /// The fields that a response should copy from `start`: the keys, and those that its guard
    /// equates with a field of `start`.
    fn unchanged_fields(&self, start: &Seen, response: &Pattern) -> Vec<NamedValue> {
        let mut unchanged = Vec::new();
        for key in &self.property.view.keys {
            if let Some(value) = self.value_named(start, key.as_str()) {
                unchanged.push(NamedValue { name: key.to_string(), value: value.clone() });
            }
        }

        let fields = &self.property.events[response.event].event.fields;
        for conjunct in conjuncts(response) {
            if let ExprKind::Apply(Operation::Equal, sides) = &conjunct.kind
                && let Some(of_start) = bare_field(sides, FIRST)
                && let Some(of_response) = bare_field(sides, SECOND)
            {
                let name = fields[of_response].name.to_string();
                unchanged.push(NamedValue { name, value: start.reading.values[of_start].clone() });
            }
        }
        unchanged
    }
}

/// The position of the other event of a pair.
fn opposite(position: usize) -> usize {
    if position == FIRST { SECOND } else { FIRST }
}

/// The conditions that `&&` joins in a pattern's guard.
fn conjuncts(pattern: &Pattern) -> impl Iterator<Item = &Expr> {
    pattern.guard.iter().flat_map(Expr::conjuncts)
}

/// The value of an expression over two events. It is `None` if the evaluation fails, or if it needs
/// one of the property's own variables, which are not in the history.
fn evaluate(expr: &Expr, events: [&Seen; 2]) -> Option<Value> {
    if expr.reads(|slot| matches!(slot, Slot::Variable(_))) {
        return None;
    }
    let read = |slot| match slot {
        Slot::Field { event, field } => {
            events[event as usize].reading.values[field as usize].clone()
        }
        _ => Value::Bool(false),
    };
    expr.eval(&read).ok()
}

/// Whether a condition is known to be false. One that cannot be evaluated is taken to hold.
fn is_false(condition: &Expr, events: [&Seen; 2]) -> bool {
    evaluate(condition, events) == Some(Value::Bool(false))
}

fn unmet_conjunct<'p>(pattern: &'p Pattern, events: [&Seen; 2]) -> Option<&'p Expr> {
    conjuncts(pattern).find(|conjunct| is_false(conjunct, events))
}

/// Whether two events have the same key and meet the guard of the `second` pattern.
fn fit(second: &Pattern, events: [&Seen; 2]) -> bool {
    events[FIRST].reading.key == events[SECOND].reading.key
        && unmet_conjunct(second, events).is_none()
}

/// Whether a message matches the pattern at `position` in its line, as far as can be told without
/// the line's other event.
fn may_match(seen: &Seen, pattern: &Pattern, position: usize) -> bool {
    let needs_other_event = |conjunct| first_field(conjunct, opposite(position)).is_some();
    seen.reading.event == Some(pattern.event)
        && conjuncts(pattern)
            .all(|conjunct| needs_other_event(conjunct) || !is_false(conjunct, [seen, seen]))
}

/// If a condition equates a field of `events[blamed]` with a side that does not read that event,
/// the value of that side.
fn required_value(condition: &Expr, events: [&Seen; 2], blamed: usize) -> Option<Value> {
    let ExprKind::Apply(Operation::Equal, sides) = &condition.kind else { return None };
    bare_field(sides, blamed)?;
    let other_side = sides.iter().find(|side| first_field(side, blamed).is_none())?;
    evaluate(other_side, events)
}

/// The first field that an expression reads of the event at `position` in its line.
fn first_field(expr: &Expr, position: usize) -> Option<usize> {
    let mut found = None;
    expr.walk(&mut |part| {
        if let Some(Slot::Field { event, field }) = part.slot()
            && event as usize == position
        {
            found.get_or_insert(field as usize);
        }
    });
    found
}

/// The field of the event at `position` that stands alone as one side of an equation.
fn bare_field(sides: &[Expr], position: usize) -> Option<usize> {
    let mut bare_sides = sides.iter().filter(|side| side.operands().is_empty());
    bare_sides.find_map(|side| first_field(side, position))
}

/// How far a delay is outside a window: positive if it is too long, and negative if too short.
fn distance_outside(window: Window, delay: Time) -> Option<Time> {
    if window.contains(delay) {
        return None;
    }
    Some(delay - delay.clamp(window.start, window.last()))
}
