//! Where the items, lines and statements of a tree start. Tokens alone cannot tell, since most
//! keywords are also names.

use rustc_hash::FxHashMap;

use crate::frontend::syntax::tree::*;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Line {
    /// An item with a block of lines, which blank lines set off from its neighbours.
    Form,
    Declaration,
    Statement,
    Attribute,
}

/// By the offset of the first token.
pub(super) fn starts(file: &File) -> FxHashMap<u32, Line> {
    let attributes =
        file.attributes.iter().map(|attribute| (attribute.span.start, Line::Attribute));
    let mut starts = Starts(attributes.collect());
    for item in &file.items {
        let is_form = matches!(&item.kind, Item::Define(_, definition) if starts.form(definition));
        starts.0.insert(item.span.start, if is_form { Line::Form } else { Line::Declaration });
    }
    starts.0
}

struct Starts(FxHashMap<u32, Line>);

impl Starts {
    /// Notes the lines of a definition, and says whether it is of a kind that has lines.
    fn form(&mut self, definition: &Definition) -> bool {
        match definition {
            Definition::Const(..)
            | Definition::Type(_)
            | Definition::Enum(_)
            | Definition::Scenario(_) => return false,
            Definition::Interface(lines) => self.plain(lines),
            Definition::Flow { form, .. } => self.plain(&form.lines),
            Definition::Pair(form) => self.plain(&form.lines),
            Definition::Process(form) => self.plain(&form.lines),
            Definition::Experiment(_, form) => self.plain(&form.lines),
            Definition::System(form) => self.wiring(&form.lines),
            Definition::Machine(form) => self.block(&form.lines, |starts, line| match line {
                MachineLine::State { lines, .. } => {
                    starts.block(lines, |starts, transition| starts.body(&transition.body));
                }
                MachineLine::Partition { lines, .. } => starts.plain(lines),
                _ => {}
            }),
            Definition::Property(form) => self.block(&form.lines, |starts, line| {
                if let PropertyLine::On(_, body) = line {
                    starts.body(body);
                }
            }),
            Definition::Graph(form) => self.block(&form.lines, |starts, line| {
                if let GraphLine::Event { body, .. } = line {
                    starts.body(body);
                }
            }),
        }
        true
    }

    fn block<T>(&mut self, lines: &Block<T>, inside: fn(&mut Self, &T)) {
        for line in lines {
            self.0.insert(line.span.start, Line::Declaration);
            inside(self, &line.kind);
        }
    }

    fn plain<T>(&mut self, lines: &Block<T>) {
        self.block(lines, |_, _| {});
    }

    fn wiring(&mut self, lines: &Block<SystemLine>) {
        self.block(lines, |starts, line| {
            if let SystemLine::For { lines, .. } = line {
                starts.wiring(lines);
            }
        });
    }

    fn body(&mut self, statements: &Block<Statement>) {
        for statement in statements {
            self.0.insert(statement.span.start, Line::Statement);
            if let Statement::If(arms, otherwise) = &statement.kind {
                arms.iter().for_each(|(_, body)| self.body(body));
                self.body(otherwise);
            }
        }
    }
}
