//! The ports, states and variables that a model declares. CD++ ignores letter case in names.

use crate::base::{IndexMap, Span};
use crate::frontend::import::foreign::listing::Listing;
use crate::semantics::notation::spell_name;

#[derive(Clone)]
pub(super) struct Declaration {
    /// The first spelling, which the source uses everywhere.
    pub name: String,
    pub span: Span,
}

/// The names of one kind, in the order of their declaration.
#[derive(Clone, Default)]
pub(super) struct Declared {
    by_lower_name: IndexMap<String, Declaration>,
}

impl Declared {
    /// Declares each word of `names`. Declaring a name again changes nothing.
    pub(super) fn extend(&mut self, names: &str, span: Span) {
        for name in names.split_whitespace() {
            let declaration = Declaration { name: name.to_owned(), span };
            self.by_lower_name.entry(name.to_lowercase()).or_insert(declaration);
        }
    }

    /// The spelling with which a name was declared.
    pub(super) fn get(&self, name: &str) -> Option<&str> {
        let declaration = self.by_lower_name.get(&name.to_lowercase())?;
        Some(&declaration.name)
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = &Declaration> {
        self.by_lower_name.values()
    }
}

#[derive(Clone, Default)]
pub(super) struct Ports {
    pub inputs: Declared,
    pub outputs: Declared,
}

impl Ports {
    /// Writes each port with one field, since a message in CD++ is one real number.
    pub(super) fn write(&self, listing: &mut Listing) {
        for (keyword, ports) in [("input", &self.inputs), ("output", &self.outputs)] {
            for port in ports.iter() {
                let name = spell_name(&port.name);
                listing.line(port.span, &format!("    {keyword} {name}(value: real)"));
            }
        }
    }
}
