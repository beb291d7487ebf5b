//! What a violation says about a history: which message it starts from, and what went wrong with it.

use std::rc::Rc;

use super::Evidence;
use super::history::{History, Passing};
use super::wiring::Upstream;
use crate::base::{Time, Window};
use crate::runtime::monitor::hearing::{Heard, Hearing};
use crate::runtime::monitor::recorder::locate;
use crate::runtime::monitor::{Cause, Violation};
use crate::semantics::model::*;
use crate::semantics::sim::{AtomId, Site};

/// A message that the watcher hears.
#[derive(Clone)]
struct Seen {
    passing: Passing,
    heard: Rc<Heard>,
}

pub(super) fn gather(
    history: &History<'_>,
    form: &Form,
    violation: &Violation,
) -> Option<Evidence> {
    let mut hearing = Hearing::new(form, history.network).ok()?;
    let hear = |passing: Passing| {
        let heard = hearing.hear(passing.site, history.values(passing)).ok()??;
        Some(Seen { passing, heard })
    };
    let all: Vec<Seen> = history.passings().filter_map(hear).collect();
    let at = |number| all.iter().find(|seen| seen.passing.number == number);
    let sites_named = |name: &str| {
        let sites = history.network.sites().filter(|site| hearing.sites.contains(site));
        sites.filter(|&site| history.network.name_of(site) == name).collect::<Vec<Site>>()
    };
    let (own, broken) = (at(violation.at.1.number), violation.broken.as_ref());
    let (Form::Property(property), Some(broken)) = (form, broken) else {
        let bare = |name: &String| {
            name.trim_start_matches("input.").trim_start_matches("output.").to_owned()
        };
        let wanted: Vec<Site> =
            violation.expected.iter().flat_map(|name| sites_named(&bare(name))).collect();
        return Some(of_flow(history, &all, own?, wanted, violation.cause));
    };
    let inquiry = Inquiry { history, property, all: &all, sites_named: &sites_named };
    let opened = broken.opened.as_ref().and_then(|(_, position)| at(position.number));
    match &property.lines[broken.line].claim {
        Claim::Expect { trigger, response, within } => {
            inquiry.unanswered(opened?, [trigger, response], *within)
        }
        Claim::RequireEarlier { trigger, earlier, within } => {
            Some(inquiry.unfounded(own?, [trigger, earlier], *within))
        }
        Claim::Forbid { until, within, .. } => {
            Some(inquiry.banned(opened, own?, until.as_ref(), *within))
        }
        Claim::Never(pattern) => {
            let field = pattern.guard.as_ref().and_then(|guard| first_field(guard, 0));
            let wrong_field =
                field.and_then(|field| Some((inquiry.model_field(own?, field)?, None)));
            Some(Evidence { seen: Some(own?.passing), wrong_field, ..Evidence::default() })
        }
        Claim::Always(condition) => {
            let parts = inquiry.parts_that_matter(condition);
            Some(Evidence {
                seen: own.map(|it| it.passing).filter(|_| parts.is_empty()),
                parts,
                ..Evidence::default()
            })
        }
        _ => None,
    }
}

fn of_flow(
    history: &History<'_>,
    all: &[Seen],
    own: &Seen,
    mut wanted: Vec<Site>,
    cause: Cause,
) -> Evidence {
    wanted.retain(|site| !site.is_outer_input());
    let seen = Some(own.passing).filter(|_| cause != Cause::Unfinished);
    let was_on_its_way = |later: &&Seen| {
        let origin = history.ancestry(later.passing.message.step).last();
        origin.is_some_and(|origin| origin.id <= own.passing.message.step)
    };
    let mut later = all
        .iter()
        .filter(|it| it.passing.number > own.passing.number && it.heard.key == own.heard.key);
    let overtaken = later.find(|it| wanted.contains(&it.passing.site)).filter(was_on_its_way);
    // In a lone machine there is no way to lose.
    wanted.retain(|_| history.network.atoms.len() > 1 || seen.is_none());
    let upstream = Upstream::new(history.network, &wanted);
    let leads_there = |input: &Passing| {
        history.deliveries(input.message).iter().any(|&(it, _)| upstream.is_on_the_way(it))
    };
    let inputs = history
        .passings()
        .rev()
        .filter(|it| it.site.is_outer_input() && it.number <= own.passing.number);
    let root = history.ancestry(own.passing.message.step).last().map(|step| step.id);
    let is_own = |input: &Passing| input.number == own.passing.number && seen.is_some();
    let mut starts = inputs.filter(|input| !is_own(input));
    let start = starts.clone().find(|input| Some(input.message.step) == root && leads_there(input));
    let start = start.or_else(|| starts.clone().find(leads_there)).or_else(|| starts.next());
    Evidence {
        start,
        seen,
        wanted,
        overtaken: overtaken.map(|it| it.passing),
        ..Evidence::default()
    }
}

fn first_field(expr: &Expr, position: u32) -> Option<usize> {
    let mut found = None;
    expr.walk(&mut |part| {
        if let Some(Slot::Field { event, field }) = part.slot()
            && event == position
        {
            found.get_or_insert(field as usize);
        }
    });
    found
}

/// How far a distance is outside a window: above 0 if it is too long.
fn outside(window: Window, distance: Time) -> Option<Time> {
    (!window.contains(distance)).then(|| distance - distance.clamp(window.start, window.last()))
}

struct Inquiry<'i, 'n> {
    history: &'i History<'n>,
    property: &'i Property,
    all: &'i [Seen],
    sites_named: &'i dyn Fn(&str) -> Vec<Site>,
}

impl Inquiry<'_, '_> {
    /// The property's own variables are not in the history, so a condition on them is taken to hold.
    fn value(&self, expr: &Expr, events: [&Seen; 2]) -> Option<Value> {
        let read = |slot| match slot {
            Slot::Field { event, field } => {
                events[event as usize].heard.values[field as usize].clone()
            }
            _ => Value::Bool(false),
        };
        (!expr.reads(|slot| matches!(slot, Slot::Variable(_)))).then(|| expr.eval(&read).ok())?
    }

    fn unmet<'p>(&self, pattern: &'p Pattern, events: [&Seen; 2]) -> Option<&'p Expr> {
        let mut parts = pattern.guard.iter().flat_map(Expr::conjuncts);
        parts.find(|part| self.value(part, events) == Some(Value::Bool(false)))
    }

    /// Whether two events, in the order written, are of one key and meet the second pattern.
    fn fit(&self, second: &Pattern, events: [&Seen; 2]) -> bool {
        events[0].heard.key == events[1].heard.key && self.unmet(second, events).is_none()
    }

    fn of(&self, pattern: &Pattern) -> impl DoubleEndedIterator<Item = &Seen> + Clone {
        let event = Some(pattern.event);
        self.all.iter().filter(move |seen| seen.heard.event == event)
    }

    fn sites(&self, pattern: &Pattern) -> Vec<Site> {
        let Observed { event, direction, .. } = &self.property.events[pattern.event];
        let mut sites = (self.sites_named)(event.name.as_str());
        sites.retain(|site| {
            !site.is_outer_input() && direction.is_none_or(|side| side == site.direction)
        });
        sites
    }

    fn field_named(&self, seen: &Seen, name: &str) -> Option<usize> {
        self.history
            .network
            .event_at(seen.passing.site)
            .fields
            .iter()
            .position(|it| it.name.as_str() == name)
    }

    fn model_field(&self, seen: &Seen, field: usize) -> Option<usize> {
        self.field_named(
            seen,
            self.property.events[seen.heard.event?].event.fields[field].name.as_str(),
        )
    }

    /// The field of `events[later]` that keeps the two from fitting, and the value that would do.
    fn wrong_field(
        &self,
        second: &Pattern,
        events: [&Seen; 2],
        later: usize,
    ) -> Option<(usize, Option<Value>)> {
        let (own, other) = (events[later], events[1 - later]);
        let of_key = self.property.view.keys.iter().find_map(|key| {
            let [ours, theirs] = [own, other]
                .map(|it| self.history.values(it.passing).get(self.field_named(it, key.as_str())?));
            (ours != theirs).then_some((self.field_named(own, key.as_str())?, theirs.cloned()))
        });
        of_key.or_else(|| {
            let unmet = self.unmet(second, events)?;
            let is_equation = matches!(unmet.kind, ExprKind::Apply(Operation::Equal, _));
            let is_bare = unmet
                .operands()
                .iter()
                .any(|it| it.operands().is_empty() && first_field(it, later as u32).is_some());
            let wanted = unmet
                .operands()
                .iter()
                .find(|it| is_equation && is_bare && first_field(it, later as u32).is_none());
            let field = self.model_field(own, first_field(unmet, later as u32)?)?;
            Some((field, wanted.and_then(|it| self.value(it, events))))
        })
    }

    /// The key, and the fields of the answer that its guard wants equal to one of `start`.
    fn unchanged(&self, start: &Seen, response: &Pattern) -> Vec<(String, Value)> {
        let keys = self.property.view.keys.iter().filter_map(|key| {
            Some((
                key.to_string(),
                self.history
                    .values(start.passing)
                    .get(self.field_named(start, key.as_str())?)?
                    .clone(),
            ))
        });
        let equated = response.guard.iter().flat_map(Expr::conjuncts).filter_map(|part| {
            let ExprKind::Apply(Operation::Equal, sides) = &part.kind else { return None };
            let [theirs, ours] = [0, 1].map(|at| {
                sides
                    .iter()
                    .filter(|it| it.operands().is_empty())
                    .find_map(|it| first_field(it, at))
            });
            let name = &self.property.events[response.event].event.fields[ours?].name;
            Some((name.to_string(), start.heard.values[theirs?].clone()))
        });
        keys.chain(equated).collect()
    }

    /// Where the property's other lines say that this event should lead.
    fn destinations(&self, start: &Seen, seen: &Seen) -> Vec<Site> {
        let is_met = |pattern: &Pattern, position: u32| {
            let parts = pattern.guard.iter().flat_map(Expr::conjuncts);
            let mut own = parts.filter(|part| first_field(part, 1 - position).is_none());
            Some(pattern.event) == start.heard.event
                && own.all(|part| self.value(part, [start, start]) != Some(Value::Bool(false)))
        };
        let ends = self.property.lines.iter().filter_map(|line| match &line.claim {
            Claim::Expect { trigger, response, .. } if is_met(trigger, 0) => Some(response),
            Claim::RequireEarlier { trigger, earlier, .. } if is_met(earlier, 1) => Some(trigger),
            _ => None,
        });
        ends.flat_map(|end| self.sites(end)).filter(|&site| site != seen.passing.site).collect()
    }

    fn unanswered(
        &self,
        start: &Seen,
        [trigger, response]: [&Pattern; 2],
        within: Window,
    ) -> Option<Evidence> {
        let offspring = self.history.offspring(start.passing.message);
        let theirs = self.of(response).filter(|it| {
            it.passing.number > start.passing.number
                && offspring.effects.contains(&it.passing.message)
        });
        let evidence = Evidence {
            start: Some(start.passing),
            wanted: self.sites(response),
            unchanged: self.unchanged(start, response),
            ..Evidence::default()
        };
        if let Some(answer) = theirs.clone().find(|it| self.fit(response, [start, it])) {
            let lateness = outside(within, answer.passing.time - start.passing.time);
            // With none, the run only ended too soon.
            return lateness.map(|_| Evidence { seen: Some(answer.passing), lateness, ..evidence });
        }
        // In a queue one message sets off the answers to those behind it too.
        let is_anothers = |answer: &Seen| {
            let mut between = self.of(trigger).filter(|it| {
                (start.passing.number..answer.passing.number).contains(&it.passing.number)
            });
            between.any(|other| self.fit(response, [other, answer]))
        };
        match theirs.take(64).find(|answer| !is_anothers(answer)) {
            Some(answer) => {
                let wrong_field = self.wrong_field(response, [start, answer], 1);
                Some(Evidence { seen: Some(answer.passing), wrong_field, ..evidence })
            }
            None => Some(evidence),
        }
    }

    fn unfounded(
        &self,
        seen: &Seen,
        [trigger, earlier]: [&Pattern; 2],
        within: Window,
    ) -> Evidence {
        let forebears = self.history.forebears(seen.passing.message);
        let mut causes = self.of(earlier).rev().filter(|it| {
            it.passing.number < seen.passing.number && forebears.contains(&it.passing.message)
        });
        let evidence = Evidence { seen: Some(seen.passing), ..Evidence::default() };
        // One that has had its answer is not late: its value has been used again.
        let is_answered = |start: &Seen| {
            let mut between = self.of(trigger).filter(|it| {
                (start.passing.number..seen.passing.number).contains(&it.passing.number)
            });
            causes.clone().count() > 1 && between.any(|it| self.fit(earlier, [it, start]))
        };
        if let Some(start) =
            causes.clone().find(|it| self.fit(earlier, [seen, it])).filter(|it| !is_answered(it))
        {
            let lateness = outside(within, seen.passing.time - start.passing.time);
            return Evidence { start: Some(start.passing), lateness, ..evidence };
        }
        let Some(start) = causes.next() else {
            let later = self.of(earlier).find(|it| {
                it.passing.number > seen.passing.number && self.fit(earlier, [seen, it])
            });
            let overtaken = later.map(|it| it.passing).filter(|it| !it.site.is_outer_input());
            let root = self.history.ancestry(seen.passing.message.step).last().map(|step| step.id);
            let start = self
                .history
                .passings()
                .find(|it| it.site.is_outer_input() && Some(it.message.step) == root);
            let is_rival = |it: &Passing| {
                self.history
                    .ancestry(it.message.step)
                    .last()
                    .is_some_and(|origin| origin.id <= seen.passing.message.step)
            };
            return Evidence {
                start,
                wanted: self.sites(earlier),
                overtaken: overtaken.filter(is_rival),
                ..evidence
            };
        };
        let (wrong_field, wanted) =
            (self.wrong_field(earlier, [seen, start], 0), self.destinations(start, seen));
        Evidence { start: Some(start.passing), wrong_field, wanted, ..evidence }
    }

    fn banned(
        &self,
        opened: Option<&Seen>,
        seen: &Seen,
        until: Option<&Pattern>,
        within: Window,
    ) -> Evidence {
        let evidence = Evidence { seen: Some(seen.passing), ..Evidence::default() };
        let Some(start) = opened else { return evidence };
        let lifts = until.and_then(|until| {
            self.of(until)
                .find(|it| it.passing.number > seen.passing.number && self.fit(until, [start, it]))
        });
        let overtaken = lifts.map(|it| it.passing).filter(|it| !it.site.is_outer_input());
        if !self.history.forebears(seen.passing.message).contains(&start.passing.message) {
            return Evidence { overtaken, ..evidence };
        }
        let wanted = self.destinations(start, seen);
        let is_early = within.last() < Time::NEVER && wanted.is_empty() && overtaken.is_none();
        let lateness = is_early
            .then(|| seen.passing.time - start.passing.time - within.last() - Time::NANOSECOND);
        Evidence { start: Some(start.passing), wanted, overtaken, lateness, ..evidence }
    }

    /// The states and variables that a false condition reads, less those that alone could not make
    /// it true, unless that is all of them.
    fn parts_that_matter(&self, condition: &Expr) -> Vec<(AtomId, Option<usize>)> {
        let (history, mut present) =
            (self.history, vec![Value::Bool(false); self.property.probes.len()]);
        let mut read = Vec::new();
        for (position, probe) in self.property.parts() {
            let Some((atom, variable)) = locate(history.network, probe) else { continue };
            let place = &history.network.atoms[atom];
            let (value, others) = match variable {
                Some(at) => {
                    let value = history.variables[place.variables.start + at].0.clone();
                    (
                        value.clone(),
                        [
                            value.others(),
                            probe.ty.ends(),
                            vec![place.machine.variables[at].initial.clone()],
                        ]
                        .concat(),
                    )
                }
                None => {
                    let name = place.machine.states[history.parts[atom].state].name.as_str();
                    let value = Datum::Text(name.into())
                        .value(&probe.ty)
                        .unwrap_or_else(|| probe.ty.plainest());
                    (value, probe.ty.values(1_000).unwrap_or_default())
                }
            };
            present[position] = value;
            read.extend(condition.reads(|slot| slot == Slot::Probe(position as u32)).then_some((
                position,
                (atom, variable),
                others,
            )));
        }
        let matters = |(position, _, others): &&(usize, _, Vec<Value>)| {
            others.iter().any(|other| {
                let read = |slot| match slot {
                    Slot::Probe(probe) if probe as usize == *position => other.clone(),
                    Slot::Probe(probe) => present[probe as usize].clone(),
                    Slot::Variable(variable) => self.property.variables[variable].initial.clone(),
                    _ => Value::Bool(false),
                };
                condition.holds(&read) == Ok(true)
            })
        };
        let deciding: Vec<_> = read.iter().filter(matters).map(|(_, part, _)| *part).collect();
        if deciding.is_empty() { read.iter().map(|(_, part, _)| *part).collect() } else { deciding }
    }
}
