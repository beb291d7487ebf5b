//! The declarations of each file, which an [`Index`] starts from. No name is resolved here.

use super::index::{BuiltIn, CURSOR, Declaration, DeclarationId, FileIndex, Index, Kind};
use super::modules::{Loaded, Module};
use crate::base::{FileId, Name, Span};
use crate::frontend::syntax::tree::*;
use crate::semantics::model;
use crate::semantics::model::Model;

pub(super) fn index(loaded: &Loaded) -> Index {
    let mut index = Index::default();
    for (module, source) in loaded.modules.iter().zip(loaded.sources.files()) {
        let (tree, text) = (&module.tree, source.text.as_str());
        let mut outline = Outline { index: &mut index, tree, text, parent: None };
        tree.items.iter().for_each(|item| outline.item(item));
        module.foreign.iter().for_each(|item| outline.foreign(item));
        let codes = tree.attributes.iter().flat_map(|attribute| &attribute.codes);
        index.built_ins.extend(codes.map(|code| (code.span, (BuiltIn::Code, code.text.clone()))));
        let mut names = tree.names.iter().map(|name| name.span);
        index.cursor = index.cursor.or_else(|| names.find(|span| &text[span.range()] == CURSOR));
        let is_as_saved =
            source.path.as_ref().is_none_or(|path| path.display().to_string() == source.name);
        index.files.push(FileIndex {
            is_assay: source.origin.is_none() && module.foreign.is_none() && is_as_saved,
            names: tree.names.clone(),
            skipped_words: tree.skipped_words.clone(),
            imports: imports(module),
            item_starts: tree.items.iter().map(|item| item.span.start).collect(),
        });
    }
    let names = index.files.iter().map(|file| file.names.len()).sum();
    index.uses.reserve(names);
    index.types.reserve(names / 2);
    index
}

fn imports(module: &Module) -> Vec<(Span, FileId)> {
    let places = module.tree.items.iter().filter_map(|item| match item.kind {
        Item::Import { span, .. } => Some(span),
        _ => None,
    });
    let files = module.imports.iter().map(|import| import.module.map(FileId::new));
    places.zip(files).filter_map(|(span, file)| Some((span, file?))).collect()
}

struct Outline<'a> {
    index: &'a mut Index,
    tree: &'a File,
    text: &'a str,
    parent: Option<DeclarationId>,
}

impl Outline<'_> {
    fn add(&mut self, kind: Kind, name: &Name, extent: Span, doc: Option<String>) -> DeclarationId {
        let (name, parent) = (name.clone(), self.parent);
        self.index.declare(Declaration { name, kind, extent, doc, parent })
    }

    fn line<T>(&mut self, kind: Kind, name: &Name, node: &Node<T>) -> DeclarationId {
        self.add(kind, name, node.span, node.doc.clone())
    }

    /// An element of a list, whose doc comment the tree does not keep with it.
    fn element(&mut self, kind: Kind, name: &Name, last: Span) {
        let (comments, mut start) = (&self.tree.comments, name.span.start);
        let before = &comments[..comments.partition_point(|comment| comment.span.start < start)];
        let mut lines = Vec::new();
        for comment in before.iter().rev() {
            if !self.text[comment.span.end as usize..start as usize].trim().is_empty() {
                break;
            }
            start = comment.span.start;
            lines.extend(comment.is_doc.then(|| self.text[comment.span.range()][3..].trim()));
        }
        lines.reverse();
        self.add(kind, name, name.span.to(last), (!lines.is_empty()).then(|| lines.join("\n")));
    }

    fn within(&mut self, parent: DeclarationId, members: impl FnOnce(&mut Self)) {
        let outer = self.parent.replace(parent);
        members(self);
        self.parent = outer;
    }

    fn item(&mut self, item: &Node<Item>) {
        match &item.kind {
            Item::Import { source, alias, .. } => {
                if let ImportSource::Library(names) = source {
                    let marks =
                        names.iter().map(|it| (it.span, (BuiltIn::Library, it.text.clone())));
                    self.index.built_ins.extend(marks);
                }
                alias.iter().for_each(|alias| _ = self.line(Kind::Import, alias, item));
            }
            Item::Define(name, definition) => {
                let id = self.line(kind(definition), name, item);
                self.within(id, |this| this.members(definition));
            }
            Item::Verify { .. } => {}
        }
    }

    fn members(&mut self, definition: &Definition) {
        match definition {
            Definition::Enum(variants) => {
                variants.iter().for_each(|name| self.element(Kind::Variant, name, name.span));
            }
            Definition::Interface(lines) => lines.iter().for_each(|it| self.ports(&it.kind, it)),
            Definition::Machine(form) => self.form(form, Self::machine_line),
            Definition::System(form) => self.form(form, Self::system_line),
            Definition::Flow { form, .. } => self.form(form, |this, line| match &line.kind {
                FlowLine::Events(events) => this.events(Kind::Event, events, line),
                FlowLine::Rule(name, _) => _ = this.line(Kind::Rule, name, line),
                FlowLine::OtherwiseIgnore => {}
            }),
            Definition::Property(form) => self.form(form, Self::property_line),
            Definition::Process(form) => self.form(form, |this, line| {
                if let ProcessLine::Block(name, _) = &line.kind {
                    this.line(Kind::Block, name, line);
                }
            }),
            Definition::Graph(form) => self.form(form, |this, line| match &line.kind {
                GraphLine::Variable(it) => _ = this.line(Kind::Variable, &it.name, line),
                GraphLine::Event { name, .. } => _ = this.line(Kind::GraphEvent, name, line),
            }),
            Definition::Const(..)
            | Definition::Type(_)
            | Definition::Pair(_)
            | Definition::Scenario(_)
            | Definition::Experiment(..) => {}
        }
    }

    fn form<L>(&mut self, form: &Form<L>, line: impl Fn(&mut Self, &Node<L>)) {
        for Parameter { name, ty, default } in &form.header.parameters {
            self.element(Kind::Parameter, name, default.as_ref().map_or(ty.span, |it| it.span));
        }
        form.lines.iter().for_each(|node| line(self, node));
    }

    fn ports<T>(&mut self, ports: &Ports, line: &Node<T>) {
        let kind = if ports.direction == Direction::Input { Kind::Input } else { Kind::Output };
        self.events(kind, &ports.events, line);
    }

    fn events<T>(&mut self, kind: Kind, events: &[Node<Event>], line: &Node<T>) {
        for Node { kind: Event { name, fields }, doc, span } in events {
            let id = self.add(kind, name, *span, doc.clone().or_else(|| line.doc.clone()));
            self.within(id, |this| {
                fields.iter().for_each(|(name, ty)| this.element(Kind::Field, name, ty.span));
            });
        }
    }

    fn aliases<'p>(&mut self, patterns: impl IntoIterator<Item = &'p Pattern>) {
        for pattern in patterns {
            if let Some(alias) = &pattern.alias {
                self.add(Kind::Alias, alias, pattern.event.span.to(alias.span), None);
            }
        }
    }

    fn machine_line(&mut self, line: &Node<MachineLine>) {
        match &line.kind {
            MachineLine::Ports(ports) => self.ports(ports, line),
            MachineLine::Variable(it) => _ = self.line(Kind::Variable, &it.name, line),
            MachineLine::State { name, lines, .. } => {
                self.line(Kind::State, name, line);
                self.aliases(lines.iter().filter_map(|line| match &line.kind.trigger {
                    Trigger::On { pattern, .. } => Some(pattern),
                    Trigger::After { .. } => None,
                }));
            }
            MachineLine::Partition { lines, .. } => {
                for line in lines {
                    let PartitionLine::Category(name, choices) = &line.kind else { continue };
                    let id = self.line(Kind::Category, name, line);
                    self.within(id, |this| {
                        choices.iter().for_each(|it| this.element(Kind::Choice, &it.0, it.1.span));
                    });
                }
            }
            MachineLine::Invariant(_) | MachineLine::OtherwiseForbid => {}
        }
    }

    fn system_line(&mut self, line: &Node<SystemLine>) {
        match &line.kind {
            SystemLine::Ports(ports) => self.ports(ports, line),
            SystemLine::Part { name, .. } => _ = self.line(Kind::Part, name, line),
            SystemLine::For { counter, range, lines } => {
                self.add(Kind::Counter, counter, line.span.to(range.span), None);
                lines.iter().for_each(|line| self.system_line(line));
            }
            SystemLine::Connect(..) => {}
        }
    }

    fn property_line(&mut self, line: &Node<PropertyLine>) {
        match &line.kind {
            PropertyLine::Events(events) => self.events(Kind::Event, events, line),
            PropertyLine::Variable(it) => _ = self.line(Kind::Variable, &it.name, line),
            PropertyLine::Whenever { trigger, demand, other, .. } => {
                self.aliases([trigger, other]);
                if let Demand::Forbid { until } = demand {
                    self.aliases(until.as_deref());
                }
            }
            PropertyLine::Never(pattern) | PropertyLine::On(pattern, _) => self.aliases([pattern]),
            PropertyLine::Sequence(patterns) => self.aliases(patterns),
            PropertyLine::MeasureSpan { name, from, to } => {
                self.line(Kind::Measure, name, line);
                self.aliases([from, to]);
            }
            PropertyLine::MeasureValue { name, on, .. } => {
                self.line(Kind::Measure, name, line);
                self.aliases([on]);
            }
            PropertyLine::Always(_) | PropertyLine::Finally(_) => {}
        }
    }

    /// A DOT file has a model and no tree.
    fn foreign(&mut self, item: &model::Item) {
        let model::Form::Model(Model::Machine(machine)) = &item.form else { return };
        let id = self.add(Kind::Machine, &item.name, item.name.span, None);
        let inputs = machine.interface.inputs.iter().map(|it| (Kind::Input, &it.name));
        let outputs = machine.interface.outputs.iter().map(|it| (Kind::Output, &it.name));
        let states = machine.states.iter().map(|it| (Kind::State, &it.name));
        self.within(id, |this| {
            for (kind, name) in inputs.chain(outputs).chain(states) {
                this.add(kind, name, name.span, None);
            }
        });
    }
}

fn kind(definition: &Definition) -> Kind {
    match definition {
        Definition::Const(..) => Kind::Constant,
        Definition::Type(_) => Kind::Type,
        Definition::Enum(_) => Kind::Enum,
        Definition::Interface(_) => Kind::Interface,
        Definition::Machine(_) => Kind::Machine,
        Definition::System(_) => Kind::System,
        Definition::Flow { .. } => Kind::Flow,
        Definition::Property(_) => Kind::Property,
        Definition::Pair(_) => Kind::Pair,
        Definition::Scenario(_) => Kind::Scenario,
        Definition::Process(_) => Kind::Process,
        Definition::Graph(_) => Kind::Graph,
        Definition::Experiment(..) => Kind::Experiment,
    }
}
