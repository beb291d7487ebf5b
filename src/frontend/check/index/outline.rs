//! Listing the declarations of each file, which an [`Index`] starts from. No name is resolved here.

use super::{BuiltIn, Declaration, DeclarationId, FileIndex, Index, Kind};
use crate::base::{FileId, Name, SourceFile, Span};
use crate::frontend::check::modules::{Loaded, Module};
use crate::frontend::syntax::tree::{
    Definition, Demand, Direction, Event, File, FlowLine, Form, GraphLine, ImportSource, Item,
    MachineLine, Node, Parameter, PartitionLine, Pattern, Ports, ProcessLine, PropertyLine,
    SystemLine, Trigger,
};
use crate::semantics::model::{self, Model};

/// A marker that an editor puts in place of the name being typed. Wherever the checker looks it up,
/// it notes what it would have accepted.
pub(crate) const CURSOR: &str = "ǀcursorǀ";

/// What a doc comment starts with.
const DOC_MARK: &str = "///";

/// Makes an index that has the declarations of every file, but no uses yet.
pub(in crate::frontend::check) fn index_declarations(loaded: &Loaded) -> Index {
    let mut index = Index::default();
    for (module, source) in loaded.modules.iter().zip(loaded.sources.files()) {
        add_file(&mut index, module, source);
    }

    // The number of names is a good guess at how large the checker will make these tables.
    let name_count = index.files.iter().map(|file| file.names.len()).sum();
    index.uses.reserve(name_count);
    index.types.reserve(name_count / 2);
    index
}

fn add_file(index: &mut Index, module: &Module, source: &SourceFile) {
    let tree = &module.tree;
    let text = source.text.as_str();

    let mut outline = Outline { index, tree, text, parent: None };
    for item in &tree.items {
        outline.add_item(item);
    }
    if let Some(item) = &module.foreign {
        outline.add_foreign_item(item);
    }

    for code in tree.attributes.iter().flat_map(|attribute| &attribute.codes) {
        index.built_ins.insert(code.span, (BuiltIn::Code, code.text.clone()));
    }
    if index.cursor.is_none() {
        let mut spans = tree.names.iter().map(|name| name.span);
        index.cursor = spans.find(|span| &text[span.range()] == CURSOR);
    }

    // A stored model is turned back into source when it is read, and gets a name that says so.
    let is_as_saved =
        source.path.as_ref().is_none_or(|path| path.display().to_string() == source.name);
    index.files.push(FileIndex {
        is_assay: source.origin.is_none() && module.foreign.is_none() && is_as_saved,
        names: tree.names.clone(),
        skipped_words: tree.skipped_words.clone(),
        imports: imported_files(module),
        item_starts: tree.items.iter().map(|item| item.span.start).collect(),
    });
}

/// The file of each import that has no error, with the span of what follows `import`.
fn imported_files(module: &Module) -> Vec<(Span, FileId)> {
    let spans = module.tree.items.iter().filter_map(|item| match item.kind {
        Item::Import { span, .. } => Some(span),
        Item::Define(..) | Item::Verify { .. } => None,
    });

    // A module has one entry for each `import` line, in the same order.
    let mut files = Vec::new();
    for (span, import) in spans.zip(&module.imports) {
        if let Some(imported) = import.module {
            files.push((span, FileId::new(imported)));
        }
    }
    files
}

/// A walk over one file's tree that adds its declarations to the index.
struct Outline<'a> {
    index: &'a mut Index,
    tree: &'a File,
    text: &'a str,
    /// The declaration that the walk is inside.
    parent: Option<DeclarationId>,
}

impl Outline<'_> {
    fn add(&mut self, kind: Kind, name: &Name, extent: Span, doc: Option<String>) -> DeclarationId {
        let declaration =
            Declaration { name: name.clone(), kind, extent, doc, parent: self.parent };
        self.index.declare(declaration)
    }

    /// Adds a name that a whole item or line declares.
    fn add_node<T>(&mut self, kind: Kind, name: &Name, node: &Node<T>) -> DeclarationId {
        self.add(kind, name, node.span, node.doc.clone())
    }

    /// Adds a name that an element of a list declares, such as a field. It ends with `last`.
    fn add_element(&mut self, kind: Kind, name: &Name, last: Span) {
        let doc = self.doc_before(name.span.start);
        self.add(kind, name, name.span.to(last), doc);
    }

    /// The doc comment that stands just before the offset `start`. The tree keeps those of items
    /// and lines, but not those of the elements of a list.
    fn doc_before(&self, mut start: u32) -> Option<String> {
        let comments = &self.tree.comments;
        let earlier = &comments[..comments.partition_point(|comment| comment.span.start < start)];

        // Go back for as long as only comments and white space stand between.
        let mut lines = Vec::new();
        for comment in earlier.iter().rev() {
            let between = &self.text[comment.span.end as usize..start as usize];
            if !between.trim().is_empty() {
                break;
            }
            if comment.is_doc {
                let text = &self.text[comment.span.range()];
                lines.push(text[DOC_MARK.len()..].trim());
            }
            start = comment.span.start;
        }

        if lines.is_empty() {
            return None;
        }
        lines.reverse();
        Some(lines.join("\n"))
    }

    /// Makes `parent` the parent of whatever `add_members` adds.
    fn within(&mut self, parent: DeclarationId, add_members: impl FnOnce(&mut Self)) {
        let outer = self.parent.replace(parent);
        add_members(self);
        self.parent = outer;
    }

    fn add_item(&mut self, item: &Node<Item>) {
        match &item.kind {
            Item::Import { source, alias, .. } => {
                if let ImportSource::Library(names) = source {
                    for name in names {
                        let built_in = (BuiltIn::Library, name.text.clone());
                        self.index.built_ins.insert(name.span, built_in);
                    }
                }
                if let Some(alias) = alias {
                    self.add_node(Kind::Import, alias, item);
                }
            }
            Item::Define(name, definition) => {
                let id = self.add_node(kind_of(definition), name, item);
                self.within(id, |outline| outline.add_members(definition));
            }
            Item::Verify { .. } => {}
        }
    }

    fn add_members(&mut self, definition: &Definition) {
        match definition {
            Definition::Enum(variants) => {
                for variant in variants {
                    self.add_element(Kind::Variant, variant, variant.span);
                }
            }
            Definition::Interface(lines) => {
                for line in lines {
                    self.add_ports(&line.kind, line);
                }
            }
            Definition::Machine(form) => self.add_form(form, Self::add_machine_line),
            Definition::System(form) => self.add_form(form, Self::add_system_line),
            Definition::Flow { form, .. } => self.add_form(form, Self::add_flow_line),
            Definition::Property(form) => self.add_form(form, Self::add_property_line),
            Definition::Process(form) => self.add_form(form, Self::add_process_line),
            Definition::Graph(form) => self.add_form(form, Self::add_graph_line),
            Definition::Const(..)
            | Definition::Type(_)
            | Definition::Pair(_)
            | Definition::Scenario(_)
            | Definition::Experiment(..) => {}
        }
    }

    fn add_form<L>(&mut self, form: &Form<L>, add_line: impl Fn(&mut Self, &Node<L>)) {
        for Parameter { name, ty, default } in &form.header.parameters {
            let last = default.as_ref().map_or(ty.span, |default| default.span);
            self.add_element(Kind::Parameter, name, last);
        }
        for line in &form.lines {
            add_line(self, line);
        }
    }

    fn add_ports<T>(&mut self, ports: &Ports, line: &Node<T>) {
        let kind = match ports.direction {
            Direction::Input => Kind::Input,
            Direction::Output => Kind::Output,
        };
        self.add_events(kind, &ports.events, line);
    }

    fn add_events<T>(&mut self, kind: Kind, events: &[Node<Event>], line: &Node<T>) {
        for event in events {
            let doc = event.doc.clone().or_else(|| line.doc.clone());
            let id = self.add(kind, &event.kind.name, event.span, doc);
            self.within(id, |outline| {
                for (field, ty) in &event.kind.fields {
                    outline.add_element(Kind::Field, field, ty.span);
                }
            });
        }
    }

    /// Adds the name after `as`, if the pattern has one.
    fn add_alias(&mut self, pattern: &Pattern) {
        if let Some(alias) = &pattern.alias {
            self.add(Kind::Alias, alias, pattern.event.span.to(alias.span), None);
        }
    }

    fn add_machine_line(&mut self, line: &Node<MachineLine>) {
        match &line.kind {
            MachineLine::Ports(ports) => self.add_ports(ports, line),
            MachineLine::Variable(variable) => {
                self.add_node(Kind::Variable, &variable.name, line);
            }
            MachineLine::State { name, lines: transitions, .. } => {
                self.add_node(Kind::State, name, line);
                for transition in transitions {
                    if let Trigger::On { pattern, .. } = &transition.kind.trigger {
                        self.add_alias(pattern);
                    }
                }
            }
            MachineLine::Partition { lines, .. } => {
                for line in lines {
                    self.add_partition_line(line);
                }
            }
            MachineLine::Invariant(_) | MachineLine::OtherwiseForbid => {}
        }
    }

    fn add_partition_line(&mut self, line: &Node<PartitionLine>) {
        let PartitionLine::Category(name, choices) = &line.kind else { return };
        let id = self.add_node(Kind::Category, name, line);
        self.within(id, |outline| {
            for (choice, condition) in choices {
                outline.add_element(Kind::Choice, choice, condition.span);
            }
        });
    }

    fn add_system_line(&mut self, line: &Node<SystemLine>) {
        match &line.kind {
            SystemLine::Ports(ports) => self.add_ports(ports, line),
            SystemLine::Part { name, .. } => {
                self.add_node(Kind::Part, name, line);
            }
            SystemLine::For { counter, range, lines: body } => {
                self.add(Kind::Counter, counter, line.span.to(range.span), None);
                for line in body {
                    self.add_system_line(line);
                }
            }
            SystemLine::Connect(..) => {}
        }
    }

    fn add_flow_line(&mut self, line: &Node<FlowLine>) {
        match &line.kind {
            FlowLine::Events(events) => self.add_events(Kind::Event, events, line),
            FlowLine::Rule(name, _) => {
                self.add_node(Kind::Rule, name, line);
            }
            FlowLine::OtherwiseIgnore => {}
        }
    }

    fn add_property_line(&mut self, line: &Node<PropertyLine>) {
        match &line.kind {
            PropertyLine::Events(events) => self.add_events(Kind::Event, events, line),
            PropertyLine::Variable(variable) => {
                self.add_node(Kind::Variable, &variable.name, line);
            }
            PropertyLine::Whenever { trigger, demand, other, .. } => {
                self.add_alias(trigger);
                self.add_alias(other);
                if let Demand::Forbid { until: Some(until) } = demand {
                    self.add_alias(until);
                }
            }
            PropertyLine::Never(pattern) | PropertyLine::On(pattern, _) => self.add_alias(pattern),
            PropertyLine::Sequence(patterns) => {
                for pattern in patterns {
                    self.add_alias(pattern);
                }
            }
            PropertyLine::MeasureSpan { name, from, to } => {
                self.add_node(Kind::Measure, name, line);
                self.add_alias(from);
                self.add_alias(to);
            }
            PropertyLine::MeasureValue { name, on, .. } => {
                self.add_node(Kind::Measure, name, line);
                self.add_alias(on);
            }
            PropertyLine::Always(_) | PropertyLine::Finally(_) => {}
        }
    }

    fn add_process_line(&mut self, line: &Node<ProcessLine>) {
        if let ProcessLine::Block(name, _) = &line.kind {
            self.add_node(Kind::Block, name, line);
        }
    }

    fn add_graph_line(&mut self, line: &Node<GraphLine>) {
        match &line.kind {
            GraphLine::Variable(variable) => self.add_node(Kind::Variable, &variable.name, line),
            GraphLine::Event { name, .. } => self.add_node(Kind::GraphEvent, name, line),
        };
    }

    /// Adds the machine of a DOT file, which has a model and no tree.
    fn add_foreign_item(&mut self, item: &model::Item) {
        let model::Form::Model(Model::Machine(machine)) = &item.form else { return };
        let id = self.add(Kind::Machine, &item.name, item.name.span, None);

        let inputs = machine.interface.inputs.iter().map(|input| (Kind::Input, &input.name));
        let outputs = machine.interface.outputs.iter().map(|output| (Kind::Output, &output.name));
        let states = machine.states.iter().map(|state| (Kind::State, &state.name));
        self.within(id, |outline| {
            for (kind, name) in inputs.chain(outputs).chain(states) {
                outline.add(kind, name, name.span, None);
            }
        });
    }
}

fn kind_of(definition: &Definition) -> Kind {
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
