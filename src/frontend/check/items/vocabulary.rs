//! What a flow or a property watches: its events, the ports inside a system, and a trace's columns.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::events::{Ports, direction_of};
use super::parts::{FoundPart, PartStep};
use crate::base::{Code, Diagnostic, Name};
use crate::frontend::check::Checker;
use crate::frontend::check::errors::{duplicate_name, mismatch, unknown_name};
use crate::frontend::check::scope::Scope;
use crate::frontend::syntax::tree;
use crate::semantics::model::{Direction, Event, Filter, Interface, Model, Observed, TraceView};
use crate::semantics::notation::spell_name;

/// The events that a flow or a property can name. A port of a part is added only when a line names
/// it, since a system may have very many.
#[derive(Default)]
pub(crate) struct Vocabulary {
    pub events: Vec<Observed>,
    /// The positions in `events` for each name. An input and an output may share one.
    positions: FxHashMap<Arc<str>, Vec<usize>>,
    /// The machine or system after the colon.
    pub model: Option<Model>,
}

impl Vocabulary {
    /// The positions of the events called `name`.
    pub(super) fn called(&self, name: &str) -> &[usize] {
        self.positions.get(name).map_or(&[], Vec::as_slice)
    }

    /// The name of the event at `position`, with the span of its declaration.
    pub(super) fn name(&self, position: usize) -> &Name {
        &self.events[position].event.name
    }

    /// Adds an event, and returns its position.
    pub(super) fn add(&mut self, observed: Observed) -> usize {
        let position = self.events.len();
        self.positions.entry(observed.event.name.text.clone()).or_default().push(position);
        self.events.push(observed);
        position
    }

    /// Adds the ports called `only`, or else all of them, with `prefix` before their names.
    fn add_ports(&mut self, interface: &Interface, prefix: &str, only: Option<&str>) {
        for direction in [Direction::Input, Direction::Output] {
            for event in interface.events(direction) {
                if only.is_none_or(|name| name == event.name.as_str()) {
                    self.add_port(event, direction, prefix);
                }
            }
        }
    }

    fn add_port(&mut self, event: &Event, direction: Direction, prefix: &str) {
        let name = Name::new(&format!("{prefix}{}", event.name), event.name.span);

        // Where an input and an output share a name, a record must say which of them it is.
        let namesakes = self.called(name.as_str()).to_vec();
        for &namesake in &namesakes {
            self.events[namesake].needs_direction = true;
        }

        self.add(Observed {
            event: Event { name, ..event.clone() },
            direction: Some(direction),
            needs_direction: !namesakes.is_empty(),
        });
    }

    /// The error for a `path` that names no event. `full_name` includes the parts that lead to it.
    fn unknown_event(&self, path: &tree::Path, full_name: &str, rules: &[Name]) -> Diagnostic {
        let events = self.events.iter().map(|observed| &observed.event.name);
        let known: Vec<&Name> = events.chain(rules).collect();

        let keyword = path.direction.map_or("event", |written| direction_of(written).keyword());
        let may_be_rule = path.direction.is_none() && !rules.is_empty();
        let noun = if may_be_rule { "event or rule" } else { keyword };

        let remedy = format!("declare it: `{keyword} {}`", spell_name(full_name));
        unknown_name(noun, path.last(), &known, &remedy)
    }
}

impl<'a> Checker<'a> {
    /// Collects the events of the item's base, and then those of its own `event` lines. Each line
    /// comes with its doc comment.
    pub(super) fn check_vocabulary(
        &mut self,
        scope: &mut Scope,
        header: &'a tree::Header,
        lines: impl Iterator<Item = (&'a Vec<tree::Node<tree::Event>>, &'a Option<String>)>,
    ) -> Vocabulary {
        let mut vocabulary = Vocabulary::default();
        if let Some(base) = self.check_base(scope, header) {
            vocabulary.add_ports(&base.interface, "", None);
            vocabulary.model = base.model;
        }

        for (events, doc) in lines {
            for written in events {
                let event = self.check_event(scope, written, doc);
                if let Some(&first) = vocabulary.called(event.name.as_str()).first() {
                    self.report(duplicate_name("event", &event.name, vocabulary.name(first).span));
                } else {
                    vocabulary.add(Observed { event, direction: None, needs_direction: false });
                }
            }
        }

        self.note_watcher(header, &vocabulary);
        vocabulary
    }

    /// Checks the `by`, `reads` and `where` clauses of a header.
    pub(super) fn check_view(
        &mut self,
        scope: &Scope,
        header: &'a tree::Header,
    ) -> Option<TraceView> {
        // A filter has a scope of its own, with columns and none of the item's locals.
        let mut filter_scope = Scope { columns: Some(Vec::new()), ..Scope::new(scope.module) };
        let condition = self.check_guard(&mut filter_scope, header.filter.as_ref())?;

        let columns = filter_scope.columns.unwrap_or_default();
        let filter = condition.map(|condition| Filter { columns, condition });
        Some(TraceView { keys: header.keys.clone(), reads: header.reads.clone(), filter })
    }

    /// The position in `vocabulary` of the event that `path` names. `rules` are those of a flow,
    /// which an unknown name may have been meant as.
    pub(super) fn resolve_event(
        &mut self,
        scope: &mut Scope,
        vocabulary: &mut Vocabulary,
        path: &'a tree::Path,
        rules: &[Name],
    ) -> Option<usize> {
        let (last, parts) = path.segments.split_last()?;
        let direction = path.direction.map(direction_of);
        if let Some(index) = &last.index {
            return self.fail(mismatch(index.span, "an event takes no index").help("remove it"));
        }

        let full_name = if parts.is_empty() {
            self.offer_events(&last.name, vocabulary, direction);
            last.name.to_string()
        } else if let Some(Model::System(_)) = vocabulary.model {
            self.add_inner_port(scope, vocabulary, parts, &last.name, direction)?
        } else {
            let error = self.part_without_system(path);
            return self.fail_unknown(scope, &parts[0].name, || error);
        };

        let mut candidates = vocabulary.called(&full_name).to_vec();
        if direction.is_some() {
            candidates.retain(|&position| vocabulary.events[position].direction == direction);
        }

        match candidates[..] {
            [only] => {
                self.note_use(&last.name, vocabulary.name(only).span);
                Some(only)
            }
            // Inputs are added before outputs.
            [input, output, ..] => {
                let input = vocabulary.name(input);
                let output = vocabulary.name(output);
                self.fail(self.ambiguous_direction(path, &full_name, input, output))
            }
            [] => self.fail_unknown(scope, &last.name, || {
                vocabulary.unknown_event(path, &full_name, rules)
            }),
        }
    }

    /// Adds `port` of the part at the end of `parts` to the vocabulary, in both directions and
    /// unless it is there already. Returns its full name, such as `stage[0].done`.
    fn add_inner_port(
        &mut self,
        scope: &mut Scope,
        vocabulary: &mut Vocabulary,
        parts: &'a [tree::Segment],
        port: &Name,
        direction: Option<Direction>,
    ) -> Option<String> {
        let steps: Vec<PartStep> = parts
            .iter()
            .map(|segment| PartStep { name: &segment.name, index: segment.index.as_ref() })
            .collect();
        let system = vocabulary.model.clone()?;
        let FoundPart { label, model } = self.follow_parts(scope, system, &steps)?;
        self.offer_ports(port, &model, direction);

        let full_name = format!("{label}.{port}");
        if vocabulary.called(&full_name).is_empty() {
            vocabulary.add_ports(model.interface(), &format!("{label}."), Some(port.as_str()));
        }

        // The part has no such port. Looking it up reports that, with the ports that it does have.
        if vocabulary.called(&full_name).is_empty() {
            let ports = Ports::new(model.interface().clone());
            let wanted = direction.unwrap_or(Direction::Output);
            self.resolve_port_name(scope, &ports, wanted, port, "")?;
        }
        Some(full_name)
    }

    /// The error for `part.port` in an item whose base is not a system.
    fn part_without_system(&self, path: &tree::Path) -> Diagnostic {
        let written = self.text(path.segments[0].name.span.to(path.span));
        let quoted = spell_name(written);
        let advice = format!("a name with a dot in it takes quotes: `{quoted}`");
        Diagnostic::new(Code::UnknownName, path.span, format!("there is no event `{written}`"))
            .note("`part.port` needs a system after the colon")
            .suggest(advice, path.span, quoted)
    }

    fn ambiguous_direction(
        &self,
        path: &tree::Path,
        full_name: &str,
        input: &Name,
        output: &Name,
    ) -> Diagnostic {
        let written = self.text(path.span);
        let message = format!("`{full_name}` is both an input and an output");
        Diagnostic::new(Code::DuplicateName, path.span, message)
            .related(input.span, "the input")
            .related(output.span, "the output")
            .help(format!("write `input.{written}` or `output.{written}`"))
            .suggest("take the input", path.span.before(), "input.")
            .suggest("take the output", path.span.before(), "output.")
    }
}
