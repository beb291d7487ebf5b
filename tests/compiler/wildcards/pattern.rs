//! Patterns, reduced to what tells whether a new variant would fall into one.

use syn::Pat;

use super::names::{Path, segments};

pub enum Pattern {
    /// `_` or a binding.
    Any,
    Or(Vec<Pattern>),
    /// A variant, a struct, a tuple, a slice or a literal.
    Constructor {
        name: String,
        is_of_model: bool,
        fields: Vec<(String, Pattern)>,
        /// Whether it matches a value that has fields which it does not list.
        is_open: bool,
    },
}

/// One step from a value to a part of it.
#[derive(Clone, PartialEq)]
pub struct Step {
    constructor: String,
    field: String,
}

impl Pattern {
    /// `is_of_model` tells whether a path names a variant of one of the model's enums.
    pub fn new(pat: &Pat, is_of_model: &impl Fn(&[String]) -> bool) -> Self {
        let lower = |pat: &Pat| Self::new(pat, is_of_model);
        let named = |path: Path, fields| Self::Constructor {
            name: path[path.len() - 1].clone(),
            is_of_model: is_of_model(&path),
            fields,
            is_open: true,
        };
        let unnamed = |name: &str, fields, is_open| Self::Constructor {
            name: name.to_owned(),
            is_of_model: false,
            fields,
            is_open,
        };

        match pat {
            Pat::Wild(_) | Pat::Rest(_) => Self::Any,
            Pat::Ident(syn::PatIdent { subpat: Some((_, pat)), .. }) => lower(pat),
            Pat::Ident(pat) if pat.ident.to_string().starts_with(char::is_uppercase) => {
                named(vec![pat.ident.to_string()], Vec::new())
            }
            Pat::Ident(_) => Self::Any,
            Pat::Paren(pat) => lower(&pat.pat),
            Pat::Reference(pat) => lower(&pat.pat),
            Pat::Or(pat) => Self::Or(pat.cases.iter().map(lower).collect()),
            Pat::Path(pat) => named(segments(&pat.path), Vec::new()),
            Pat::TupleStruct(pat) => named(segments(&pat.path), numbered(&pat.elems, lower)),
            Pat::Struct(pat) => {
                let fields = pat.fields.iter().map(|field| match &field.member {
                    syn::Member::Named(name) => (name.to_string(), lower(&field.pat)),
                    syn::Member::Unnamed(at) => (at.index.to_string(), lower(&field.pat)),
                });
                named(segments(&pat.path), fields.collect())
            }
            Pat::Tuple(pat) => unnamed("()", numbered(&pat.elems, lower), true),
            Pat::Slice(pat) => {
                unnamed("[]", numbered(&pat.elems, lower), pat.elems.iter().any(is_rest))
            }
            _ => unnamed("a literal", Vec::new(), false),
        }
    }

    /// The ways to each part in which it names a variant of the model.
    pub fn positions(&self) -> Vec<Vec<Step>> {
        match self {
            Self::Any => Vec::new(),
            Self::Or(cases) => cases.iter().flat_map(Self::positions).collect(),
            Self::Constructor { name, is_of_model, fields, .. } => {
                let mut positions = if *is_of_model { vec![Vec::new()] } else { Vec::new() };
                for (field, pattern) in fields {
                    for mut position in pattern.positions() {
                        let step = Step { constructor: name.clone(), field: field.clone() };
                        position.insert(0, step);
                        positions.push(position);
                    }
                }
                positions
            }
        }
    }

    /// Whether it takes any variant at `position`, and names none beside it.
    pub fn catches_all_at(&self, position: &[Step]) -> bool {
        match self {
            Self::Any => true,
            Self::Or(cases) => cases.iter().any(|case| case.catches_all_at(position)),
            Self::Constructor { name, fields, is_open, .. } => {
                let Some((step, rest)) = position.split_first() else { return false };
                if step.constructor != *name {
                    return false;
                }

                let mut catches_all = *is_open;
                for (field, pattern) in fields {
                    if *field == step.field {
                        catches_all = pattern.catches_all_at(rest);
                    } else if pattern.always_names_a_variant() {
                        return false;
                    }
                }
                catches_all
            }
        }
    }

    fn always_names_a_variant(&self) -> bool {
        match self {
            Self::Any => false,
            Self::Or(cases) => cases.iter().all(Self::always_names_a_variant),
            Self::Constructor { is_of_model, fields, .. } => {
                *is_of_model || fields.iter().any(|(_, field)| field.always_names_a_variant())
            }
        }
    }
}

/// Fields by their positions. Those after a `..` count from the end.
fn numbered<'p>(
    elements: impl IntoIterator<Item = &'p Pat>,
    lower: impl Fn(&Pat) -> Pattern,
) -> Vec<(String, Pattern)> {
    let elements: Vec<&Pat> = elements.into_iter().collect();
    let mut fields = Vec::new();
    let mut origin = 0;

    for (at, element) in elements.iter().enumerate() {
        if is_rest(element) {
            origin = elements.len() as isize;
        } else {
            fields.push(((at as isize - origin).to_string(), lower(element)));
        }
    }
    fields
}

fn is_rest(pat: &Pat) -> bool {
    match pat {
        Pat::Ident(syn::PatIdent { subpat: Some((_, pat)), .. }) => is_rest(pat),
        _ => matches!(pat, Pat::Rest(_)),
    }
}
