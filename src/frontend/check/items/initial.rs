//! Finding the one state of a machine, or event of a graph, that is marked `initial`.

use crate::base::{Code, Diagnostic, Name, Span};
use crate::frontend::check::Checker;
use crate::frontend::syntax::tree;

/// A machine's state or a graph's event, as written. `L` is a line of its body.
pub(super) struct Vertex<'a, L> {
    pub name: &'a Name,
    /// The keyword `initial`, if it has one.
    pub initial: Option<Span>,
    pub body: &'a [tree::Node<L>],
    /// The whole declaration.
    pub span: Span,
}

impl<'a> Checker<'a> {
    /// The name of the first vertex that is marked `initial`. It is an error unless exactly one is.
    /// `noun` is the keyword that declares a vertex.
    pub(super) fn initial_vertex<L>(
        &mut self,
        owner: &Name,
        noun: &str,
        vertices: &[Vertex<'a, L>],
    ) -> Option<&'a Name> {
        let mut marked = vertices.iter().filter_map(|vertex| Some((vertex.name, vertex.initial?)));

        let Some((name, first_mark)) = marked.next() else {
            // The initial one may be in a line that could not be parsed.
            if self.skipped_words.contains("initial") || self.skipped_words.contains(noun) {
                return self.fail_quietly();
            }
            return self.fail(missing_initial(owner, noun, vertices.first()));
        };

        for (_, mark) in marked {
            let message = format!("`{owner}` has more than one initial {noun}");
            let error = Diagnostic::new(Code::DuplicateName, mark, message)
                .label("marked again here")
                .related(first_mark, format!("`{name}` is initial already"));
            self.report(error.suggest("keep one `initial`", mark, ""));
        }
        Some(name)
    }
}

fn missing_initial<L>(owner: &Name, noun: &str, first: Option<&Vertex<'_, L>>) -> Diagnostic {
    let message = format!("`{owner}` has no initial {noun}");
    let error = Diagnostic::new(Code::Syntax, owner.span, message).label("where does it start?");

    let Some(Vertex { name, span, .. }) = first else {
        return error.help(format!("add `initial {noun} Start {{ ... }}`"));
    };
    let error = error.related(name.span, format!("`{name}` comes first"));
    error.suggest(format!("write `initial {noun} {name}`"), span.before(), "initial ")
}
