//! What a flow or a property watches: events, columns, and the ports inside a system.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::events::{Ports, direction};
use super::names::{duplicate, unknown};
use super::scope::Scope;
use super::{Checker, mismatch, optional};
use crate::base::{Code, Diagnostic, Name};
use crate::frontend::syntax::tree;
use crate::semantics::model::*;
use crate::semantics::notation::spell_name;

#[derive(Default)]
pub(super) struct Vocabulary {
    pub events: Vec<Observed>,
    positions: FxHashMap<Arc<str>, Vec<usize>>,
    /// The machine or system after the colon.
    pub model: Option<Model>,
}

impl Vocabulary {
    pub(super) fn called(&self, name: &str) -> &[usize] {
        self.positions.get(name).map_or(&[], Vec::as_slice)
    }

    pub(super) fn add(&mut self, observed: Observed) -> usize {
        self.positions.entry(observed.event.name.text.clone()).or_default().push(self.events.len());
        self.events.push(observed);
        self.events.len() - 1
    }

    /// Adds the ports called `port`, or all of them, with `prefix` before their names.
    fn add_ports(&mut self, interface: &Interface, prefix: &str, port: Option<&str>) {
        for direction in [Direction::Input, Direction::Output] {
            for event in interface
                .events(direction)
                .iter()
                .filter(|event| port.is_none_or(|port| port == event.name.as_str()))
            {
                let name = Name::new(&format!("{prefix}{}", event.name), event.name.span);
                let twins = self.called(name.as_str()).to_vec();
                twins.iter().for_each(|&twin| self.events[twin].needs_direction = true);
                let event = Event { name, ..event.clone() };
                self.add(Observed {
                    event,
                    direction: Some(direction),
                    needs_direction: !twins.is_empty(),
                });
            }
        }
    }
}

/// A part's name, and its index if it is in an array.
pub(super) type Step<'a> = (&'a Name, Option<&'a tree::Expr>);

impl<'a> Checker<'a> {
    pub(super) fn vocabulary(
        &mut self,
        scope: &mut Scope,
        header: &'a tree::Header,
        lines: impl Iterator<Item = (&'a Vec<tree::Node<tree::Event>>, &'a Option<String>)>,
    ) -> Vocabulary {
        let mut vocabulary = Vocabulary::default();
        if let Some(base) = self.base(scope, header) {
            vocabulary.add_ports(&base.interface, "", None);
            vocabulary.model = base.model;
        }
        for (written, doc) in
            lines.flat_map(|(events, doc)| events.iter().map(move |event| (event, doc)))
        {
            let event = self.event(scope, written, doc);
            match vocabulary.called(event.name.as_str()) {
                [first, ..] => self.report(duplicate(
                    "event",
                    &event.name,
                    vocabulary.events[*first].event.name.span,
                )),
                [] => {
                    _ = vocabulary.add(Observed { event, direction: None, needs_direction: false })
                }
            }
        }
        self.note_watcher(header, &vocabulary);
        vocabulary
    }

    pub(super) fn view(&mut self, scope: &Scope, header: &'a tree::Header) -> Option<TraceView> {
        let mut scope = Scope { columns: Some(Vec::new()), ..Scope::new(scope.module) };
        let condition =
            optional(header.filter.as_ref(), |filter| self.expr(&mut scope, filter, &Type::Bool))?;
        let filter = condition
            .map(|condition| Filter { columns: scope.columns.unwrap_or_default(), condition });
        Some(TraceView { keys: header.keys.clone(), reads: header.reads.clone(), filter })
    }

    /// The position of the event that `path` names. `others` are names to offer beside events.
    pub(super) fn observed(
        &mut self,
        scope: &mut Scope,
        vocabulary: &mut Vocabulary,
        path: &'a tree::Path,
        others: &[Name],
    ) -> Option<usize> {
        let (last, parts) = path.segments.split_last()?;
        let mut name = last.name.to_string();
        let is_inner = matches!(vocabulary.model, Some(Model::System(_))) && !parts.is_empty();
        if let Some(index) = &last.index {
            return self.fail(mismatch(index.span, "an event takes no index").help("remove it"));
        } else if is_inner {
            let steps: Vec<Step> =
                parts.iter().map(|segment| (&segment.name, segment.index.as_ref())).collect();
            let (label, model) = self.descend(scope, vocabulary.model.clone()?, &steps)?;
            self.offer_ports(&last.name, &model, path.direction.map(direction));
            name = format!("{label}.{name}");
            if vocabulary.called(&name).is_empty() {
                vocabulary.add_ports(
                    model.interface(),
                    &format!("{label}."),
                    Some(last.name.as_str()),
                );
            }
            if vocabulary.called(&name).is_empty() {
                let wanted = path.direction.map_or(Direction::Output, direction);
                self.port_named(
                    scope,
                    &Ports::new(model.interface().clone()),
                    wanted,
                    &last.name,
                    "",
                )?;
            }
        } else if !parts.is_empty() {
            let written = self.text(parts[0].name.span.to(path.span));
            let error = Diagnostic::new(
                Code::UnknownName,
                path.span,
                format!("there is no event `{written}`"),
            )
            .note("`part.port` needs a system after the colon")
            .suggest(
                format!("a name with a dot in it takes quotes: `{}`", spell_name(written)),
                path.span,
                spell_name(written),
            );
            return self.fail_unknown(scope, &parts[0].name, || error);
        }
        if !is_inner {
            self.offer_events(&last.name, vocabulary, path.direction.map(direction));
        }
        let has_direction = |&position: &usize| {
            path.direction
                .is_none_or(|side| vocabulary.events[position].direction == Some(direction(side)))
        };
        match vocabulary.called(&name).iter().copied().filter(has_direction).collect::<Vec<_>>()[..]
        {
            [only] => {
                self.refer(&last.name, vocabulary.events[only].event.name.span);
                Some(only)
            }
            [first, second, ..] => {
                let text = self.text(path.span);
                let error = Diagnostic::new(
                    Code::DuplicateName,
                    path.span,
                    format!("`{name}` is both an input and an output"),
                )
                .related(vocabulary.events[first].event.name.span, "the input")
                .related(vocabulary.events[second].event.name.span, "the output")
                .help(format!("write `input.{text}` or `output.{text}`"))
                .suggest("take the input", path.span.before(), "input.")
                .suggest("take the output", path.span.before(), "output.");
                self.fail(error)
            }
            [] => self.fail_unknown(scope, &last.name, || {
                let known: Vec<&Name> = vocabulary
                    .events
                    .iter()
                    .map(|observed| &observed.event.name)
                    .chain(others)
                    .collect();
                let noun = path
                    .direction
                    .map_or(if others.is_empty() { "event" } else { "event or rule" }, |side| {
                        direction(side).keyword()
                    });
                let keyword = path.direction.map_or("event", |side| direction(side).keyword());
                unknown(
                    noun,
                    &last.name,
                    &known,
                    &format!("declare it: `{keyword} {}`", spell_name(&name)),
                )
            }),
        }
    }

    /// Follows parts down from `model`. Gives their path as text, and the last.
    pub(super) fn descend(
        &mut self,
        scope: &mut Scope,
        mut model: Model,
        steps: &[Step<'a>],
    ) -> Option<(String, Model)> {
        let mut labels = Vec::new();
        for &(name, index) in steps {
            let parts = match &model {
                Model::System(system) => system.parts.as_slice(),
                Model::Machine(_) => &[],
            };
            self.offer(name, parts.iter().map(|part| &part.name));
            let Some(start) = parts.iter().position(|part| part.name.text == name.text) else {
                let known: Vec<&Name> = parts
                    .iter()
                    .filter(|part| part.index.unwrap_or(0) == 0)
                    .map(|part| &part.name)
                    .collect();
                return self.fail_unknown(scope, name, || {
                    unknown("part", name, &known, &format!("`{}` has no such part", model.name()))
                });
            };
            self.refer(name, parts[start].name.span);
            let count =
                parts[start..].iter().take_while(|part| part.name.text == name.text).count();
            let position = start
                + self.indexed(
                    scope,
                    name,
                    index,
                    parts[start].index.map(|_| Some(count)),
                    parts[start].name.span,
                )?;
            labels.push(parts[position].label());
            model = parts[position].model.clone();
        }
        Some((labels.join("."), model))
    }
}
