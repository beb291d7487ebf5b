//! Declarations that must keep one name, because a run matches them by it.
//!
//! The checker does not relate a property's own `event open` to the `input open` of the machine
//! that it watches. `verify` and `sim` do, so a rename has to. Such declarations are *tied*, and a
//! union-find structure gathers them into groups that are renamed together.
//!
//! Some uses of a name cannot be edited, such as the `part` in `event "part.port"`. The declaration
//! is then *pinned*, and its group cannot be renamed at all.

use std::collections::BTreeSet;

use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashMap;

use super::Analysis;
use super::observable::{ObservableEvent, RecordedNames, events, ports, variants};
use crate::base::{IndexSet, Name, Span};
use crate::frontend::check::index::{DeclarationId, Index};
use crate::semantics::model::{
    Event, Field, Form, Machine, Model, Part, Property, TraceView, Value, Variable, Verification,
};

/// The column that a flow with no keys of its own takes as its key.
const DEFAULT_KEY: &str = "case";

/// The groups of tied declarations in an analysis.
pub(super) struct Ties<'a> {
    index: &'a Index,
    groups: UnionFind<usize>,
    pub pins: BTreeSet<Pin>,
}

/// A declaration whose name something depends on, in a way that a rename cannot follow.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Pin {
    pub declaration: DeclarationId,
    /// The place of what depends on it.
    pub dependent: Span,
}

/// The two models in which a watcher's path of parts is looked up. Each is `None` if there is no
/// such model, or once the path leads to nothing in it.
#[derive(Clone, Copy)]
struct PathModels<'m> {
    /// The model after the watcher's colon, against which the checker resolves the path.
    declared: Option<&'m Model>,
    /// The model that the watcher is run against.
    watched: Option<&'m Model>,
}

/// Text in a watcher that may spell a name of the watched model.
struct Spelling<'w> {
    text: &'w str,
    place: Span,
}

impl<'a> Ties<'a> {
    pub(super) fn new(analysis: &'a Analysis) -> Self {
        let index = &analysis.index;
        let groups = UnionFind::new(index.declarations.len());
        let mut ties = Self { index, groups, pins: BTreeSet::new() };

        // One word of Assay source that stands for several declarations ties them. One place in a
        // DOT file may declare several different names, so that ties nothing.
        for pair in index.mentions.windows(2) {
            let (span, one) = pair[0];
            let (next_span, other) = pair[1];
            if span == next_span && analysis.file_index(span.file).is_assay {
                ties.join(one, other);
            }
        }
        for &[one, other] in &index.shared {
            ties.join(one, other);
        }

        for module in &analysis.program().modules {
            for item in &module.items {
                ties.tie_within_item(&item.form);
            }
            for Verification { subject, objects, .. } in &module.verifications {
                for object in objects {
                    ties.tie_watcher(&object.form, &subject.form);
                }
            }
        }
        ties
    }

    /// The given declarations and all that are tied to them, in order of id.
    pub(super) fn group(
        &self,
        ids: impl Iterator<Item = DeclarationId>,
    ) -> IndexSet<DeclarationId> {
        let wanted: Vec<usize> = ids.map(|id| self.group_of(id)).collect();
        self.index.ids().filter(|&id| wanted.contains(&self.group_of(id))).collect()
    }

    /// For each declaration, the first of its group. Unlike the roots of the union-find structure,
    /// these do not depend on the order of the ties, so they can be compared between analyses.
    pub(super) fn representatives(&self) -> Vec<DeclarationId> {
        let mut first_of_group = FxHashMap::default();
        let mut representatives = Vec::new();
        for id in self.index.ids() {
            let first = first_of_group.entry(self.group_of(id)).or_insert(id);
            representatives.push(*first);
        }
        representatives
    }

    pub(super) fn is_pinned(&self, id: DeclarationId) -> bool {
        self.pins.iter().any(|pin| pin.declaration == id)
    }

    fn group_of(&self, id: DeclarationId) -> usize {
        self.groups.find(id.index())
    }

    fn join(&mut self, one: DeclarationId, other: DeclarationId) {
        self.groups.union(one.index(), other.index());
    }

    /// The declaration of a name that the model holds.
    fn declaration(&self, name: &Name) -> Option<DeclarationId> {
        if let Some(id) = self.index.find(name) {
            return Some(id);
        }

        // An inner event, `part.port`, is declared nowhere, but it has the place of its port.
        let &(_, port) = self.index.mentions_at(name.span).first()?;
        Some(port)
    }

    /// Ties the declarations of two names, provided that they are declared with the same name.
    fn tie(&mut self, one: &Name, other: &Name) {
        let Some(one) = self.declaration(one) else { return };
        let Some(other) = self.declaration(other) else { return };
        if self.index.declarations[one].name.text == self.index.declarations[other].name.text {
            self.join(one, other);
        }
    }

    fn pin(&mut self, name: &Name, dependent: Span) {
        if let Some(declaration) = self.declaration(name) {
            self.pins.insert(Pin { declaration, dependent });
        }
    }

    /// Adds the ties that one item makes by itself.
    fn tie_within_item(&mut self, form: &Form) {
        match form {
            Form::Experiment(experiment) => {
                for model in &experiment.models {
                    for watcher in &experiment.watchers {
                        self.tie_watcher(watcher, model);
                    }
                }
            }
            // The pairs of one scenario share the events that have the same name.
            Form::Scenario(_) => {
                let events = events(form);
                self.tie_events(&events, &events);
            }
            Form::Flow(_) | Form::Property(_) => self.tie_columns_to_own_fields(form),
            _ => {}
        }
    }

    /// Ties a watcher's columns to the fields of the events that it declares, inherits or uses.
    fn tie_columns_to_own_fields(&mut self, watcher: &Form) {
        let mut own_events: Vec<&Event> = Vec::new();
        if let Some((name, _)) = watcher.watcher()
            && let Some(indexed) = self.index.watchers.get(&name.span)
        {
            own_events.extend(&indexed.events);
        }
        let used_events = events(watcher);
        own_events.extend(used_events.iter().map(|used| &used.event));

        let fields = own_events.iter().flat_map(|event| &event.fields);
        self.tie_columns(watcher, fields.map(|field| &field.name));
    }

    /// Ties each column that a watcher names to those of the fields that it may read.
    fn tie_columns<'n>(&mut self, watcher: &Form, fields: impl Iterator<Item = &'n Name>) {
        let Some((name, view)) = watcher.watcher() else { return };
        let index = self.index;
        let columns = index.watchers.get(&name.span).map_or(&[][..], |indexed| &indexed.columns);
        let has_default_key = matches!(watcher, Form::Flow(_)) && view.keys.is_empty();

        for field in fields {
            // The default key is written nowhere, so no edit can change it.
            if has_default_key && field.as_str() == DEFAULT_KEY {
                self.pin(field, name.span);
            }

            for &id in columns {
                // The column cannot follow its field if it is spelled differently, or if its name
                // has a fixed meaning in every trace.
                let column = &index.declarations[id].name;
                let reads_field = TraceView::field_of(column.as_str()) == field.as_str();
                let is_fixed = TraceView::FIXED_COLUMNS.contains(&field.as_str());
                if reads_field && (column.text != field.text || is_fixed) {
                    self.pin(field, column.span);
                }
                self.tie(column, field);
            }
        }
    }

    /// Ties the events that a run takes to be the same, and their fields.
    fn tie_events(&mut self, ours: &[ObservableEvent], theirs: &[ObservableEvent]) {
        let mut theirs_by_name: FxHashMap<&str, Vec<&ObservableEvent>> = FxHashMap::default();
        for other in theirs {
            theirs_by_name.entry(other.event.name.as_str()).or_default().push(other);
        }

        for own in ours {
            let Some(namesakes) = theirs_by_name.get(own.event.name.as_str()) else { continue };
            for other in namesakes {
                if own.agrees_in_direction(other) {
                    self.tie(&own.event.name, &other.event.name);
                    self.tie_fields(&own.event.fields, &other.event.fields);
                }
            }
        }
    }

    /// Ties the fields that have the same name, and the variants of their types.
    fn tie_fields(&mut self, ours: &[Field], theirs: &[Field]) {
        for own in ours {
            for other in theirs {
                if own.name.text == other.name.text {
                    self.tie(&own.name, &other.name);
                    self.tie_namesakes(variants(&own.ty), variants(&other.ty));
                }
            }
        }
    }

    /// Ties each of our names to the one of theirs that is spelled the same.
    fn tie_namesakes<'n>(
        &mut self,
        ours: impl IntoIterator<Item = &'n Name>,
        theirs: impl IntoIterator<Item = &'n Name>,
    ) {
        let theirs_by_text: FxHashMap<&str, &Name> =
            theirs.into_iter().map(|name| (name.as_str(), name)).collect();
        for own in ours {
            if let Some(other) = theirs_by_text.get(own.as_str()) {
                self.tie(own, other);
            }
        }
    }

    /// Adds the ties that come from running `watcher` against `model`, or comparing the two.
    fn tie_watcher(&mut self, watcher: &Form, model: &Form) {
        // Processes and graphs are compared by their structure, and not by their names.
        if matches!(watcher, Form::Process(_) | Form::Graph(_)) {
            return;
        }

        let watcher_events = events(watcher);
        self.tie_events(&watcher_events, &events(model));

        // The rest concerns only flows and properties, which read the records of a run.
        let Some((name, view)) = watcher.watcher() else { return };
        let recorded = RecordedNames::of(model);
        self.tie_columns(watcher, recorded.fields.iter());

        if let Form::Model(model) = model {
            let indexed = self.index.watchers.get(&name.span);
            let declared = indexed.and_then(|indexed| indexed.model.as_ref());
            let models = PathModels { declared, watched: Some(model) };
            self.tie_inner_events(&watcher_events, models);
            if let Form::Property(property) = watcher {
                self.tie_probes(property, models);
            }
        }

        for spelling in self.spellings(&watcher_events, view) {
            self.pin_spelled_names(&spelling, &recorded.values);
        }
    }

    /// The places where a watcher may spell the model's names in a way that no tie covers.
    fn spellings<'w>(
        &self,
        events: &'w [ObservableEvent],
        view: &'w TraceView,
    ) -> Vec<Spelling<'w>> {
        let mut spellings = Vec::new();

        // An event's name may be made of the values of other columns, or be a path in quotes.
        let reads_other_columns = view.reads.iter().any(|column| column.as_str() != "event");
        for ObservableEvent { event, .. } in events {
            let name = &event.name;
            let is_quoted_path = name.as_str().contains('.') && self.index.find(name).is_some();
            if reads_other_columns || is_quoted_path {
                spellings.push(Spelling { text: name.as_str(), place: name.span });
            }
        }

        // Any text in the `where` condition may be compared with a column.
        if let Some(filter) = &view.filter {
            filter.condition.walk(&mut |expr| {
                if let Some(Value::Text(text)) = expr.constant() {
                    spellings.push(Spelling { text, place: expr.span });
                }
            });
        }

        spellings
    }

    /// Pins each of `names` that the text spells, whole or as one of its words. If the text is a
    /// declared name itself, that is pinned too, since renaming either side would break the match.
    fn pin_spelled_names(&mut self, spelling: &Spelling, names: &[Name]) {
        let &Spelling { text, place } = spelling;
        let mut words: Vec<&str> = text.split(['.', '+', '[']).collect();
        words.push(text);

        for name in names {
            if words.contains(&name.as_str()) {
                self.pin(name, place);
                self.pin(&Name::new(text, place), name.span);
            }
        }
    }

    /// Ties each event of the form `part.port` to that port in the watched model.
    fn tie_inner_events(&mut self, events: &[ObservableEvent], models: PathModels) {
        for ObservableEvent { event, direction } in events {
            let Some((path, port)) = event.name.as_str().rsplit_once('.') else { continue };
            let Some(part) = self.tie_along_path(path, models).watched else { continue };

            let event = Event { name: Name::new(port, event.name.span), ..event.clone() };
            let as_port = ObservableEvent { event, direction: *direction };
            self.tie_events(&[as_port], &ports(part.interface()));
        }
    }

    /// Ties the variables and states that a property reads to those of the watched model.
    fn tie_probes(&mut self, property: &Property, models: PathModels) {
        for (_, probe) in property.parts() {
            let part = self.tie_along_path(&probe.part, models);
            let Some(Model::Machine(declared)) = part.declared else { continue };
            let Some(Model::Machine(watched)) = part.watched else { continue };

            // A probe that names no variable reads the part's state.
            let Some(variable) = probe.variable.as_deref() else {
                self.tie_namesakes(state_names(declared), state_names(watched));
                continue;
            };

            if let Some(ours) = variable_named(declared, variable)
                && let Some(theirs) = variable_named(watched, variable)
            {
                self.tie(&ours.name, &theirs.name);
                self.tie_namesakes(variants(&ours.ty), variants(&theirs.ty));
            }
        }
    }

    /// Follows a path of parts in both models, and ties the parts on the way. Returns the models of
    /// the last part.
    fn tie_along_path<'m>(&mut self, path: &str, mut models: PathModels<'m>) -> PathModels<'m> {
        for label in path.split_terminator('.') {
            let declared = models.declared.and_then(|model| part_labelled(model, label));
            let watched = models.watched.and_then(|model| part_labelled(model, label));
            if let (Some(declared), Some(watched)) = (declared, watched) {
                self.tie(&declared.name, &watched.name);
            }

            models.declared = declared.map(|part| &part.model);
            models.watched = watched.map(|part| &part.model);
        }
        models
    }
}

fn part_labelled<'m>(model: &'m Model, label: &str) -> Option<&'m Part> {
    let Model::System(system) = model else { return None };
    system.parts.iter().find(|part| part.label() == label)
}

fn variable_named<'m>(machine: &'m Machine, name: &str) -> Option<&'m Variable> {
    machine.variables.iter().find(|variable| variable.name.as_str() == name)
}

fn state_names(machine: &Machine) -> impl Iterator<Item = &Name> {
    machine.states.iter().map(|state| &state.name)
}
