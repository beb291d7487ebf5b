//! Where the items, lines and statements of a tree start. Tokens alone cannot tell, since most
//! keywords are also names.

use rustc_hash::FxHashMap;

use crate::base::Span;
use crate::frontend::syntax::tree::{
    Block, Definition, File, GraphLine, Item, MachineLine, PropertyLine, Statement, SystemLine,
};

/// What starts at a token.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Line {
    /// An item with a block of lines, which blank lines set off from its neighbours.
    Form,
    /// Any other item, or a line in an item's block.
    Declaration,
    Statement,
    Attribute,
}

/// What starts where, by the offset of its first token.
pub(super) fn starts(file: &File) -> FxHashMap<u32, Line> {
    let mut starts = Starts::default();
    for attribute in &file.attributes {
        starts.add(attribute.span, Line::Attribute);
    }

    for item in &file.items {
        let line = match &item.kind {
            Item::Define(_, definition) => starts.add_definition(definition),
            Item::Import { .. } | Item::Verify { .. } => Line::Declaration,
        };
        starts.add(item.span, line);
    }
    starts.by_offset
}

#[derive(Default)]
struct Starts {
    by_offset: FxHashMap<u32, Line>,
}

impl Starts {
    fn add(&mut self, span: Span, line: Line) {
        self.by_offset.insert(span.start, line);
    }

    /// Adds the lines inside a definition, and returns what kind of line it is itself.
    fn add_definition(&mut self, definition: &Definition) -> Line {
        match definition {
            Definition::Const(..)
            | Definition::Type(_)
            | Definition::Enum(_)
            | Definition::Scenario(_) => return Line::Declaration,
            Definition::Interface(lines) => self.add_declarations(lines),
            Definition::Flow { form, .. } => self.add_declarations(&form.lines),
            Definition::Pair(form) => self.add_declarations(&form.lines),
            Definition::Process(form) => self.add_declarations(&form.lines),
            Definition::Experiment(_, form) => self.add_declarations(&form.lines),
            Definition::System(form) => self.add_system(&form.lines),
            Definition::Machine(form) => self.add_machine(&form.lines),
            Definition::Property(form) => self.add_property(&form.lines),
            Definition::Graph(form) => self.add_graph(&form.lines),
        }
        Line::Form
    }

    /// Adds the lines of a block, but nothing inside them.
    fn add_declarations<T>(&mut self, lines: &Block<T>) {
        for line in lines {
            self.add(line.span, Line::Declaration);
        }
    }

    fn add_system(&mut self, lines: &Block<SystemLine>) {
        self.add_declarations(lines);
        for line in lines {
            if let SystemLine::For { lines, .. } = &line.kind {
                self.add_system(lines);
            }
        }
    }

    fn add_machine(&mut self, lines: &Block<MachineLine>) {
        self.add_declarations(lines);
        for line in lines {
            match &line.kind {
                MachineLine::State { lines: transitions, .. } => {
                    self.add_declarations(transitions);
                    for transition in transitions {
                        self.add_body(&transition.kind.body);
                    }
                }
                MachineLine::Partition { lines, .. } => self.add_declarations(lines),
                _ => {}
            }
        }
    }

    fn add_property(&mut self, lines: &Block<PropertyLine>) {
        self.add_declarations(lines);
        for line in lines {
            if let PropertyLine::On(_, body) = &line.kind {
                self.add_body(body);
            }
        }
    }

    fn add_graph(&mut self, lines: &Block<GraphLine>) {
        self.add_declarations(lines);
        for line in lines {
            if let GraphLine::Event { body, .. } = &line.kind {
                self.add_body(body);
            }
        }
    }

    fn add_body(&mut self, statements: &Block<Statement>) {
        for statement in statements {
            self.add(statement.span, Line::Statement);
            if let Statement::If(arms, otherwise) = &statement.kind {
                for (_condition, body) in arms {
                    self.add_body(body);
                }
                self.add_body(otherwise);
            }
        }
    }
}
