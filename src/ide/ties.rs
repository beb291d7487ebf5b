//! Declarations that must keep one name, because a run matches them by it.
//!
//! The checker does not relate a property's own `event open` to the `input open` of the machine
//! that it watches. `verify` and `sim` do, so a rename has to.

use std::collections::BTreeSet;

use petgraph::unionfind::UnionFind;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Analysis;
use crate::base::{IndexSet, Name, Span};
use crate::frontend::check::index::{DeclarationId, Index};
use crate::semantics::model::*;

/// An event, with its direction if it has one.
type Heard = (Event, Option<Direction>);

pub(super) struct Ties<'a> {
    index: &'a Index,
    sets: UnionFind<usize>,
    /// Names that something depends on in a way that a rename cannot follow, each with that thing.
    pub pinned: BTreeSet<(DeclarationId, Span)>,
}

impl<'a> Ties<'a> {
    pub(super) fn new(analysis: &'a Analysis) -> Self {
        let index = &analysis.index;
        let sets = UnionFind::new(index.declarations.len());
        let mut ties = Self { index, sets, pinned: BTreeSet::new() };
        let twins = index
            .mentions
            .windows(2)
            .filter(|pair| pair[0].0 == pair[1].0 && index.files[pair[0].0.file.index()].is_assay);
        for [one, other] in twins.map(|it| [it[0].1, it[1].1]).chain(index.shared.iter().copied()) {
            ties.sets.union(one.index(), other.index());
        }
        for module in &analysis.checked.program.modules {
            module.items.iter().for_each(|item| ties.item(&item.form));
            for Verification { subject, objects, .. } in &module.verifications {
                objects.iter().for_each(|(object, _)| ties.watch(object, &subject.0));
            }
        }
        ties
    }

    /// The declarations, and all that are tied to them.
    pub(super) fn group(
        &self,
        ids: impl Iterator<Item = DeclarationId>,
    ) -> IndexSet<DeclarationId> {
        let sets: Vec<usize> = ids.map(|id| self.sets.find(id.index())).collect();
        self.index.ids().filter(|id| sets.contains(&self.sets.find(id.index()))).collect()
    }

    /// For each declaration, the first of its group.
    pub(super) fn leaders(&self) -> Vec<DeclarationId> {
        let mut first = FxHashMap::default();
        self.index.ids().map(|id| *first.entry(self.sets.find(id.index())).or_insert(id)).collect()
    }

    /// An inner event has its port's place, and a longer name.
    fn declaration(&self, name: &Name) -> Option<DeclarationId> {
        self.index.find(name).or_else(|| Some(self.index.mentions_at(name.span).first()?.1))
    }

    fn tie(&mut self, one: &Name, other: &Name) {
        let (Some(a), Some(b)) = (self.declaration(one), self.declaration(other)) else { return };
        if self.index.declarations[a].name.text == self.index.declarations[b].name.text {
            self.sets.union(a.index(), b.index());
        }
    }

    fn pin(&mut self, name: &Name, by: Span) {
        self.pinned.extend(self.declaration(name).map(|id| (id, by)));
    }

    fn item(&mut self, form: &Form) {
        match form {
            Form::Experiment(it) => {
                for model in &it.models {
                    it.watchers.iter().for_each(|watcher| self.watch(watcher, model));
                }
            }
            Form::Scenario(_) => self.namesakes(&events(form), &events(form)),
            Form::Flow(_) | Form::Property(_) => {
                let own = form.watcher().and_then(|(name, _)| self.index.watchers.get(&name.span));
                let (own, heard) = (own.iter().flat_map(|it| &it.events), events(form));
                let all = own.chain(heard.iter().map(|(event, _)| event));
                self.columns(form, all.flat_map(|it| &it.fields).map(|field| &field.name));
            }
            _ => {}
        }
    }

    fn columns<'n>(&mut self, watcher: &Form, fields: impl Iterator<Item = &'n Name>) {
        let Some((name, view)) = watcher.watcher() else { return };
        let (index, is_flow) = (self.index, matches!(watcher, Form::Flow(_)));
        let columns = index.watchers.get(&name.span).map_or(&[][..], |it| &it.columns);
        for field in fields {
            if is_flow && view.keys.is_empty() && field.as_str() == "case" {
                self.pin(field, name.span);
            }
            for column in columns.iter().map(|&id| &index.declarations[id].name) {
                let is_its = TraceView::field_of(column.as_str()) == field.as_str();
                if is_its
                    && (column.text != field.text
                        || TraceView::FIXED_COLUMNS.contains(&field.as_str()))
                {
                    self.pin(field, column.span);
                }
                self.tie(column, field);
            }
        }
    }

    fn namesakes(&mut self, ours: &[Heard], theirs: &[Heard]) {
        let mut by_name: FxHashMap<&str, Vec<&Heard>> = FxHashMap::default();
        theirs.iter().for_each(|it| by_name.entry(it.0.name.as_str()).or_default().push(it));
        for (event, side) in ours {
            for (other, other_side) in by_name.get(event.name.as_str()).into_iter().flatten() {
                if side.zip(*other_side).is_none_or(|(a, b)| a == b) {
                    self.tie(&event.name, &other.name);
                    self.fields(&event.fields, &other.fields);
                }
            }
        }
    }

    fn fields(&mut self, ours: &[Field], theirs: &[Field]) {
        for (field, other) in ours.iter().flat_map(|a| theirs.iter().map(move |b| (a, b))) {
            if field.name.text == other.name.text {
                self.tie(&field.name, &other.name);
                self.names(variants(&field.ty).iter(), variants(&other.ty).iter());
            }
        }
    }

    fn names<'n>(
        &mut self,
        ours: impl Iterator<Item = &'n Name>,
        theirs: impl Iterator<Item = &'n Name>,
    ) {
        let theirs: FxHashMap<&str, &Name> = theirs.map(|name| (name.as_str(), name)).collect();
        for name in ours {
            theirs.get(name.as_str()).inspect(|other| self.tie(name, other));
        }
    }

    /// `watcher` is run against `model`, or compared with it.
    fn watch(&mut self, watcher: &Form, model: &Form) {
        if matches!(watcher, Form::Process(_) | Form::Graph(_)) {
            return;
        }
        let (ours, theirs) = (events(watcher), events(model));
        self.namesakes(&ours, &theirs);
        let Some((name, view)) = watcher.watcher() else { return };
        let insides = Insides::of(model);
        self.columns(watcher, insides.fields.iter());
        let base = self.index.watchers.get(&name.span).and_then(|it| it.model.as_ref());
        if let Form::Model(model) = model {
            self.paths(watcher, &ours, base, model);
        }
        // Quoted paths, values of other columns and text in `where` spell names in their own ways.
        let mut spelled: Vec<(&str, Span)> = Vec::new();
        for (event, _) in &ours {
            let is_spelled = !view.reads.iter().all(|column| column.as_str() == "event")
                || event.name.as_str().contains('.') && self.index.find(&event.name).is_some();
            spelled.extend(is_spelled.then_some((event.name.as_str(), event.name.span)));
        }
        if let Some(filter) = &view.filter {
            filter.condition.walk(&mut |expr| {
                if let Some(Value::Text(text)) = expr.constant() {
                    spelled.push((text, expr.span));
                }
            });
        }
        for (text, place) in spelled {
            let words: Vec<&str> = text.split(['.', '+', '[']).chain([text]).collect();
            for inner in insides.names.iter().filter(|it| words.contains(&it.as_str())) {
                self.pin(inner, place);
                self.pin(&Name::new(text, place), inner.span);
            }
        }
    }

    /// A watcher that looks into the system after its colon finds the same paths in `model`.
    fn paths(&mut self, watcher: &Form, heard: &[Heard], base: Option<&Model>, model: &Model) {
        for (event, side) in heard {
            let Some((path, port)) = event.name.as_str().rsplit_once('.') else { continue };
            let Some(part) = self.descend(path, base, model).1 else { continue };
            let event = Event { name: Name::new(port, event.name.span), ..event.clone() };
            self.namesakes(&[(event, *side)], &ports(part.interface()));
        }
        let Form::Property(property) = watcher else { return };
        for (_, probe) in property.parts() {
            let (Some(Model::Machine(ours)), Some(Model::Machine(theirs))) =
                self.descend(&probe.part, base, model)
            else {
                continue;
            };
            let is_read = |it: &&Variable| Some(it.name.as_str()) == probe.variable.as_deref();
            let [a, b] = [ours, theirs].map(|machine| machine.variables.iter().find(is_read));
            if let Some((a, b)) = a.zip(b) {
                self.tie(&a.name, &b.name);
                self.names(variants(&a.ty).iter(), variants(&b.ty).iter());
            } else if probe.variable.is_none() {
                let [a, b] = [ours, theirs].map(|it| it.states.iter().map(|state| &state.name));
                self.names(a, b);
            }
        }
    }

    /// Follows a path of parts in both models, and ties the parts on the way.
    fn descend<'m>(
        &mut self,
        path: &str,
        mut base: Option<&'m Model>,
        model: &'m Model,
    ) -> (Option<&'m Model>, Option<&'m Model>) {
        let mut model = Some(model);
        for label in path.split_terminator('.') {
            let [ours, theirs] = [base, model].map(|of| match of? {
                Model::System(system) => system.parts.iter().find(|part| part.label() == label),
                Model::Machine(_) => None,
            });
            ours.zip(theirs).inspect(|(ours, theirs)| self.tie(&ours.name, &theirs.name));
            (base, model) = (ours.map(|part| &part.model), theirs.map(|part| &part.model));
        }
        (base, model)
    }
}

fn variants(ty: &Type) -> &[Name] {
    let Type::Enum(of) = ty.innermost() else { return &[] };
    &of.variants
}

fn ports(interface: &Interface) -> Vec<Heard> {
    let of = |side| interface.events(side).iter().map(move |event| (event.clone(), Some(side)));
    of(Direction::Input).chain(of(Direction::Output)).collect()
}

/// The events by which a form meets another. A graph's variables are the fields of each.
fn events(form: &Form) -> Vec<Heard> {
    let event = |name: &Name, fields| Event { name: name.clone(), doc: None, fields };
    match form {
        Form::Model(model) => ports(model.interface()),
        Form::Pair(pair) => ports(&pair.interface),
        Form::Flow(it) => {
            it.symbols.iter().map(|it| (event(&it.name, vec![]), it.direction)).collect()
        }
        Form::Property(it) => it.events.iter().map(|it| (it.event.clone(), it.direction)).collect(),
        Form::Process(it) => it.blocks.iter().map(|it| (event(&it.name, vec![]), None)).collect(),
        Form::Graph(it) => {
            let field = |it: &Variable| Field { name: it.name.clone(), ty: it.ty.clone() };
            let fields: Vec<Field> = it.variables.iter().map(field).collect();
            it.events.iter().map(|(name, _)| (event(name, fields.clone()), None)).collect()
        }
        Form::Scenario(scenario) => {
            let (mut pending, mut seen) = (Vec::from_iter(&scenario.steps), FxHashSet::default());
            let mut heard = Vec::new();
            while let Some(step) = pending.pop() {
                match step {
                    _ if !seen.insert(step.name().span) => {}
                    ScenarioStep::Scenario(inner) => pending.extend(&inner.steps),
                    ScenarioStep::Pair(pair) => heard.extend(
                        ports(&pair.interface).into_iter().filter(|it| seen.insert(it.0.name.span)),
                    ),
                }
            }
            heard
        }
        Form::Experiment(_) | Form::Template(_) => Vec::new(),
    }
}

/// The names in a model, at any depth, that its records can show.
#[derive(Default)]
struct Insides {
    /// Those that may be the value of a column.
    names: Vec<Name>,
    fields: Vec<Name>,
}

impl Insides {
    fn of(form: &Form) -> Self {
        let (mut insides, mut pending, mut seen) =
            (Self::default(), vec![form.clone()], FxHashSet::default());
        while let Some(form) = pending.pop() {
            for (event, _) in events(&form) {
                insides.names.extend(event.fields.iter().flat_map(|it| variants(&it.ty)).cloned());
                insides.fields.extend(event.fields.into_iter().map(|field| field.name));
                insides.names.push(event.name);
            }
            let Form::Model(model) = &form else { continue };
            insides.names.push(model.name().clone());
            let Model::System(system) = model else { continue };
            for part in system.parts.iter().filter(|part| seen.insert(part.name.span)) {
                insides.names.push(part.name.clone());
                pending.push(Form::Model(part.model.clone()));
            }
        }
        insides
    }
}
