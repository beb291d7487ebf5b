//! Paths to the parts of a system, such as `line.stage[2]`, and the indices in them.

use crate::base::text::counted;
use crate::base::{Code, Diagnostic, Name, Span};
use crate::frontend::check::Checker;
use crate::frontend::check::errors::{mismatch, unknown_name};
use crate::frontend::check::scope::Scope;
use crate::frontend::syntax::tree;
use crate::semantics::model::{Model, Part};

/// One step of a path: a part's name, and its index if one is written.
#[derive(Clone, Copy)]
pub(crate) struct PartStep<'a> {
    pub name: &'a Name,
    pub index: Option<&'a tree::Expr>,
}

/// The part at the end of a path.
pub(crate) struct FoundPart {
    /// The path as text, with its indices evaluated.
    pub label: String,
    pub model: Model,
}

/// Whether a name stands for one thing, or for several that an index chooses from.
#[derive(Clone, Copy)]
pub(super) enum Multiplicity {
    Single,
    Array {
        /// `None` where it is unknown, and no index can be checked against it.
        length: Option<usize>,
    },
}

impl<'a> Checker<'a> {
    /// Follows a path down from `model`. An empty path leads to the model itself.
    pub(crate) fn follow_parts(
        &mut self,
        scope: &mut Scope,
        mut model: Model,
        steps: &[PartStep<'a>],
    ) -> Option<FoundPart> {
        let mut labels = Vec::new();
        for &step in steps {
            let part = self.resolve_part(scope, &model, step)?;
            labels.push(part.label());
            model = part.model.clone();
        }
        Some(FoundPart { label: labels.join("."), model })
    }

    fn resolve_part<'m>(
        &mut self,
        scope: &mut Scope,
        model: &'m Model,
        PartStep { name, index }: PartStep<'a>,
    ) -> Option<&'m Part> {
        let parts = match model {
            Model::System(system) => system.parts.as_slice(),
            Model::Machine(_) => &[],
        };
        let has_name = |part: &Part| part.name.text == name.text;

        self.offer(name, parts.iter().map(|part| &part.name));
        let Some(start) = parts.iter().position(has_name) else {
            return self.fail_unknown(scope, name, || unknown_part(model, parts, name));
        };
        let first = &parts[start];
        self.note_use(name, first.name.span);

        // The elements of an array are parts of their own, which stand next to each other.
        let length = parts[start..].iter().take_while(|part| has_name(part)).count();
        let multiplicity = match first.index {
            Some(_) => Multiplicity::Array { length: Some(length) },
            None => Multiplicity::Single,
        };
        let element = self.resolve_element(scope, name, index, multiplicity, first.name.span)?;
        Some(&parts[start + element])
    }

    /// Which element `name[index]` is. A single thing takes no index, and is element 0.
    pub(super) fn resolve_element(
        &mut self,
        scope: &mut Scope,
        name: &Name,
        index: Option<&'a tree::Expr>,
        multiplicity: Multiplicity,
        declared: Span,
    ) -> Option<usize> {
        match (multiplicity, index) {
            (Multiplicity::Single, None) => Some(0),
            (Multiplicity::Single, Some(written)) => {
                let error = mismatch(written.span, format!("`{name}` takes no index"))
                    .related(declared, "there is only one")
                    .help("remove the index");
                self.fail(error)
            }
            (Multiplicity::Array { .. }, None) => {
                let error = mismatch(name.span, format!("`{name}` needs an index"))
                    .related(declared, "there are several")
                    .suggest(format!("say which, as in `{name}[0]`"), name.span.after(), "[0]");
                self.fail(error)
            }
            (Multiplicity::Array { length }, Some(written)) => {
                // Any integer is accepted here, so that a negative index gets the same error as one
                // that is too large. The index is checked for its own errors even if the length is
                // unknown.
                let index = self.constant_int(scope, written, i64::MIN, i64::MAX)?;
                let length = length?;
                if let Ok(element) = usize::try_from(index)
                    && element < length
                {
                    return Some(element);
                }

                let message = format!("there is no `{name}[{index}]`");
                let error = Diagnostic::new(Code::OutOfRange, written.span, message)
                    .related(declared, format!("it has {}", counted(length, "element")))
                    .help("indices count from 0");
                self.fail(error)
            }
        }
    }
}

fn unknown_part(model: &Model, parts: &[Part], name: &Name) -> Diagnostic {
    // An array is listed once, by its first element.
    let distinct = parts.iter().filter(|part| part.index.unwrap_or(0) == 0);
    let known: Vec<&Name> = distinct.map(|part| &part.name).collect();
    unknown_name("part", name, &known, &format!("`{}` has no such part", model.name()))
}
