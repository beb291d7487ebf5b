//! Finds which variables of a property, and which values of a model's inputs, can change a verdict.
//!
//! The search leaves out the rest. Keeping too much costs only time, while keeping too little could
//! hide a failure. So whatever is not shown here to be irrelevant is kept.

use rustc_hash::FxHashSet;

use super::definedness::Fallible;
use crate::analysis::explore::Watched;
use crate::base::Name;
use crate::runtime::monitor::watch::Watch;
use crate::semantics::model::{
    Claim, Direction, Event, EventId, Expr, Field, Form, Pattern, Property, Slot, Statement,
    StatementKind, TraceView, VarId,
};
use crate::semantics::sim::{Network, Owner, Site};

/// The property without the assignments that can neither be errors nor affect a verdict. A variable
/// that only counts may do so for ever, and a search that followed it would not end.
///
/// This is a backward slice, found as a least fixed point. A variable is needed if a deciding
/// expression reads it. Its assignments are then kept, with the conditions and guards around them,
/// and those are deciding in the next round. Each round but the last adds a variable.
pub(super) fn sliced(property: &Property, fallible: &Fallible) -> Property {
    let mut sliced = property.clone();
    let mut needed = FxHashSet::default();

    loop {
        for (position, line) in property.lines.iter().enumerate() {
            let Claim::On(pattern, body) = &line.claim else { continue };
            let body = sliced_body(body, fallible, &needed);

            // The guard of an empty body matters only if it may be an error.
            let needs_guard = !body.is_empty() || !fallible.duties[position].is_empty();
            let guard = if needs_guard { pattern.guard.clone() } else { None };
            sliced.lines[position].claim = Claim::On(Pattern { guard, ..*pattern }, body);
        }

        let needed_before = needed.len();
        for Deciding { expr, .. } in deciding(&sliced, fallible) {
            expr.walk(&mut |part| {
                if let Some(Slot::Variable(variable)) = part.slot() {
                    needed.insert(variable);
                }
            });
        }
        if needed.len() == needed_before {
            return sliced;
        }
    }
}

/// The statements that assign a needed variable or may be errors, and each `if` around those.
fn sliced_body(
    body: &[Statement],
    fallible: &Fallible,
    needed: &FxHashSet<VarId>,
) -> Vec<Statement> {
    let mut kept = Vec::new();
    for statement in body {
        match &statement.kind {
            StatementKind::Assign(variable, _) => {
                if needed.contains(variable) || fallible.has(statement) {
                    kept.push(statement.clone());
                }
            }
            StatementKind::If { condition, then, otherwise } => {
                let then = sliced_body(then, fallible, needed);
                let otherwise = sliced_body(otherwise, fallible, needed);
                // An `if` with nothing left in it still stays if its condition may be an error.
                if then.is_empty() && otherwise.is_empty() && !fallible.has(statement) {
                    continue;
                }

                let kind = StatementKind::If {
                    condition: condition.clone(),
                    then: then.into(),
                    otherwise: otherwise.into(),
                };
                kept.push(Statement { kind, span: statement.span });
            }
            StatementKind::Emit(..) | StatementKind::Schedule(_) => {
                unreachable!("a property neither emits nor schedules")
            }
        }
    }
    kept
}

/// An expression that can change a verdict, or stop the monitor.
struct Deciding<'p> {
    property: &'p Property,
    expr: &'p Expr,
    /// The events that its `Slot::Field`s count. The last is the one at which it is evaluated.
    events: Vec<usize>,
}

fn deciding<'p>(property: &'p Property, fallible: &Fallible) -> Vec<Deciding<'p>> {
    let mut found = Vec::new();
    for (position, line) in property.lines.iter().enumerate() {
        let is_deciding = match line.claim {
            // A proof leaves these out.
            Claim::Finally(_) => false,
            // These cannot fail, so they matter only if they may be errors.
            Claim::Measure(_) | Claim::Sequence(_) => !fallible.duties[position].is_empty(),
            _ => true,
        };

        if is_deciding {
            for (expr, events) in property.expressions(position) {
                found.push(Deciding { property, expr, events });
            }
        }
    }
    found
}

/// A port of the model at which the watcher receives messages.
struct Port<'n> {
    site: Site,
    event: &'n Event,
    name: &'n str,
}

impl Deciding<'_> {
    /// Adds the conditions of this expression that only test a message from outside at the port.
    /// The sampler must try values on both sides of each.
    ///
    /// Returns whether it uses the port's values in any other way, such as storing them or
    /// comparing them with a variable or another event. No value can then stand for another.
    fn add_decisions(&self, port: &Port<'_>, decisions: &mut Vec<(EventId, Expr)>) -> bool {
        let can_decide = self.is_guard() && port.site.is_outer_input();

        let mut keeps_values = false;
        for condition in self.expr.conjuncts() {
            if !condition.reads(|slot| self.may_come_from(slot, port)) {
                continue;
            }

            match condition.with_slots(&|slot| self.model_slot(slot, port)) {
                Some(decision) if can_decide => decisions.push((port.site.event, decision)),
                _ => keeps_values = true,
            }
        }
        keeps_values
    }

    fn is_guard(&self) -> bool {
        let lines = self.property.lines.iter();
        let patterns = lines.flat_map(|line| self.property.patterns(&line.claim));
        let mut guards = patterns.filter_map(|pattern| pattern.guard.as_ref());
        guards.any(|guard| std::ptr::eq(guard, self.expr))
    }

    /// Whether a slot is a field whose value may come from a message at the port.
    fn may_come_from(&self, slot: Slot, port: &Port<'_>) -> bool {
        let Slot::Field { event, .. } = slot else { return false };
        let observed = &self.property.events[self.events[event as usize]];

        // With `reads`, the values of a message decide which event it is, so it may be any.
        let may_be_any = !self.property.view.reads.is_empty();
        may_be_any
            || (observed.event.name.as_str() == port.name
                && observed.direction.is_none_or(|direction| direction == port.site.direction))
    }

    /// The slot in which the model has the same value, if this is a field of the event at hand.
    fn model_slot(&self, slot: Slot, port: &Port<'_>) -> Option<Slot> {
        let Slot::Field { event, field } = slot else { return None };
        let is_at_hand = event as usize + 1 == self.events.len();
        if !is_at_hand || !self.may_come_from(slot, port) {
            return None;
        }

        let observed = &self.property.events[self.events[event as usize]];
        let declared = &observed.event.fields[field as usize];
        let is_declared = |field: &Field| {
            field.name.text == declared.name.text && field.ty.has_the_values_of(&declared.ty)
        };
        let position = port.event.fields.iter().position(is_declared)?;
        Some(Slot::Field { event: 0, field: position as u32 })
    }
}

/// Whether the monitor may refuse a value of the model's event, because it reads a field that the
/// property declares with a narrower type.
fn may_refuse(property: &Property, event: &Event) -> bool {
    property.read_fields().into_iter().any(|(observed, position)| {
        let declared = &property.events[observed].event.fields[position];
        let is_wider = |field: &Field| {
            field.name.text == declared.name.text && !declared.ty.includes(&field.ty)
        };
        event.fields.iter().any(is_wider)
    })
}

/// The columns that `by`, `reads` and `where` read. A flow without `by` has the key `case`.
pub(super) fn columns(form: &Form) -> Vec<&str> {
    let (_, view) = Watch::name_and_view(form);

    let mut names: Vec<&str> = view.columns().map(Name::as_str).collect();
    if matches!(form, Form::Flow(_)) && view.keys.is_empty() {
        names.push("case");
    }
    names.into_iter().map(TraceView::field_of).collect()
}

/// What a flow or a property reads of the messages at `sites`. The sampler needs this to choose
/// values that stand for all others, not only to the model but to the watcher too.
///
/// A property comes with what is `fallible` in it.
pub(super) fn watched(
    form: &Form,
    fallible: Option<&Fallible>,
    network: &Network,
    sites: &FxHashSet<Site>,
) -> Watched {
    let (_, view) = Watch::name_and_view(form);
    let columns = columns(form);
    let property = if let Form::Property(property) = form { Some(&**property) } else { None };

    let slice;
    let mut expressions = Vec::new();
    if let Some((property, fallible)) = property.zip(fallible) {
        slice = sliced(property, fallible);
        expressions = deciding(&slice, fallible);
    }

    let mut sites = Vec::from_iter(sites.iter().copied());
    sites.sort_by_key(|site| site.event);

    let mut watched = Watched::default();
    for site in sites {
        let name = network.name_of(site);
        let port = Port { site, event: network.event_at(site), name: &name };

        // The monitor checks the type of each field that is read, even by a line that was sliced
        // away.
        let is_column = |field: &Field| columns.contains(&field.name.as_str());
        let mut keeps_values = port.event.fields.iter().any(is_column);
        keeps_values |= property.is_some_and(|property| may_refuse(property, port.event));

        for expression in &expressions {
            keeps_values |= expression.add_decisions(&port, &mut watched.decisions);
        }
        if keeps_values {
            keep_values_at(site, network, &mut watched);
        }
    }

    watched.conditions = expressions.iter().map(|deciding| deciding.expr.clone()).collect();
    if let Some(filter) = &view.filter {
        watched.conditions.push(filter.condition.clone());
    }
    watched
}

/// Records that every value of the messages at a site matters.
fn keep_values_at(site: Site, network: &Network, watched: &mut Watched) {
    match (site.owner, site.direction) {
        (Owner::Model, Direction::Input) => watched.kept.push(site.event),
        (Owner::Model | Owner::Atom(_), Direction::Output) => watched.reads_outputs = true,
        // We do not trace which input reaches a port inside the model, so all are kept.
        _ => watched.kept.extend((0..network.interface().inputs.len()).map(EventId::new)),
    }
}
