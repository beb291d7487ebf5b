//! Which variables of a property, and which values of a model's inputs, can change a verdict.

use rustc_hash::FxHashSet;

use super::definedness::Fallible;
use crate::analysis::explore::Watched;
use crate::base::Name;
use crate::runtime::monitor::watch::Watch;
use crate::semantics::model::*;
use crate::semantics::sim::{Network, Owner, Site};

/// The property with no assignment that can neither fail nor affect a line that can. A variable
/// that only counts may do so for ever, and a search would not end.
pub(super) fn sliced(property: &Property, fallible: &Fallible) -> Property {
    let mut sliced = property.clone();
    let mut needed = FxHashSet::default();
    loop {
        for ((own, line), duties) in
            sliced.lines.iter_mut().zip(&property.lines).zip(&fallible.duties)
        {
            if let Claim::On(pattern, body) = &line.claim {
                let body = kept(body, fallible, &needed);
                let guard =
                    pattern.guard.clone().filter(|_| !body.is_empty() || !duties.is_empty());
                own.claim = Claim::On(Pattern { guard, ..*pattern }, body);
            }
        }

        let known = needed.len();
        for (expr, _) in deciding(&sliced, fallible) {
            expr.walk(&mut |part| {
                if let Some(Slot::Variable(variable)) = part.slot() {
                    needed.insert(variable);
                }
            });
        }
        if needed.len() == known {
            return sliced;
        }
    }
}

/// The expressions that can change a verdict, or stop the monitor.
fn deciding<'p>(
    property: &'p Property,
    fallible: &Fallible,
) -> impl Iterator<Item = (&'p Expr, Vec<usize>)> {
    let decides = |&line: &usize| match property.lines[line].claim {
        Claim::Finally(_) => false,
        Claim::Measure(_) | Claim::Sequence(_) => !fallible.duties[line].is_empty(),
        _ => true,
    };
    (0..property.lines.len()).filter(decides).flat_map(|line| property.expressions(line))
}

fn kept(body: &[Statement], fallible: &Fallible, needed: &FxHashSet<VarId>) -> Vec<Statement> {
    let keep = |statement: &Statement| {
        let kind = match &statement.kind {
            StatementKind::If { condition, then, otherwise } => {
                let [then, otherwise] = [then, otherwise].map(|arm| kept(arm, fallible, needed));
                let is_kept = !then.is_empty() || !otherwise.is_empty() || fallible.has(statement);
                is_kept.then(|| StatementKind::If {
                    condition: condition.clone(),
                    then: then.into(),
                    otherwise: otherwise.into(),
                })
            }
            StatementKind::Assign(variable, _) => (needed.contains(variable)
                || fallible.has(statement))
            .then(|| statement.kind.clone()),
            StatementKind::Emit(..) | StatementKind::Schedule(_) => {
                unreachable!("a property neither emits nor schedules")
            }
        };
        Some(Statement { kind: kind?, span: statement.span })
    };
    body.iter().filter_map(keep).collect()
}

/// Whether the monitor may refuse a value of the model's event: it reads a field that the property
/// declares with a narrower type.
fn may_refuse(property: &Property, event: &Event) -> bool {
    property.read_fields().into_iter().any(|(own, field)| {
        let declared = &property.events[own].event.fields[field];
        let is_narrower =
            |it: &Field| it.name.text == declared.name.text && !declared.ty.includes(&it.ty);
        event.fields.iter().any(is_narrower)
    })
}

/// The columns of `by`, `reads` and `where`.
pub(super) fn columns(form: &Form) -> Vec<&str> {
    let (_, view) = Watch::parts(form);
    let default = (matches!(form, Form::Flow(_)) && view.keys.is_empty()).then_some("case");
    let names = view.columns().map(Name::as_str).chain(default);
    names.map(TraceView::field_of).collect()
}

/// What the watcher reads of the messages at `sites`.
pub(super) fn watched(
    form: &Form,
    fallible: Option<&Fallible>,
    network: &Network,
    sites: &FxHashSet<Site>,
) -> Watched {
    let mut watched = Watched::default();
    let columns = columns(form);

    let whole = if let Form::Property(property) = form { Some(&**property) } else { None };
    let property = whole.zip(fallible).map(|(whole, fallible)| sliced(whole, fallible));
    let mut expressions = Vec::new();
    if let Some((property, fallible)) = property.as_ref().zip(fallible) {
        expressions.extend(deciding(property, fallible).map(|found| (property, found)));
    }

    let mut sites = Vec::from_iter(sites.iter().copied());
    sites.sort_by_key(|site| site.event);
    for site in sites {
        let (event, name) = (network.event_at(site), network.name_of(site));
        let mut is_kept = event.fields.iter().any(|field| columns.contains(&field.name.as_str()));
        is_kept |= whole.is_some_and(|whole| may_refuse(whole, event));

        for (property, (expr, events)) in &expressions {
            let is_here = |slot| match slot {
                Slot::Field { event, .. } => {
                    let observed = &property.events[events[event as usize]];
                    !property.view.reads.is_empty()
                        || observed.event.name.as_str() == name
                            && observed.direction.is_none_or(|side| side == site.direction)
                }
                _ => false,
            };
            let guards = property.lines.iter().flat_map(|line| property.patterns(&line.claim));
            let is_guard = guards
                .filter_map(|pattern| pattern.guard.as_ref())
                .any(|guard| std::ptr::eq(guard, *expr));
            for part in expr.conjuncts().into_iter().filter(|part| part.reads(is_here)) {
                let own = |slot| {
                    let Slot::Field { event: at, field } = slot else { return None };
                    let declared =
                        &property.events[events[at as usize]].event.fields[field as usize];
                    let is_it = |it: &Field| {
                        it.name.text == declared.name.text && it.ty.has_the_values_of(&declared.ty)
                    };
                    let field = event
                        .fields
                        .iter()
                        .position(is_it)
                        .filter(|_| at as usize + 1 == events.len() && is_here(slot))?;
                    Some(Slot::Field { event: 0, field: field as u32 })
                };
                match part.with_slots(&own).filter(|_| is_guard && site.is_outer_input()) {
                    Some(decision) => watched.decisions.push((site.event, decision)),
                    None => is_kept = true,
                }
            }
        }
        match (site.owner, site.direction) {
            _ if !is_kept => {}
            (Owner::Model, Direction::Input) => watched.kept.push(site.event),
            (Owner::Model | Owner::Atom(_), Direction::Output) => watched.reads_outputs = true,
            _ => watched.kept.extend((0..network.interface().inputs.len()).map(EventId::new)),
        }
    }
    let conditions = expressions.iter().map(|(_, (expr, _))| *expr);
    watched.conditions = conditions
        .chain(Watch::parts(form).1.filter.iter().map(|it| &it.condition))
        .cloned()
        .collect();
    watched
}
