//! What the checker learns about names and types, kept for an editor.
//!
//! An editor has no name resolver of its own. An [`Index`] is filled in three steps:
//!
//! 1. `outline` lists the declarations in the syntax trees.
//! 2. While the checker runs, `recording` notes each use and type, and `offers` notes what could
//!    stand at the cursor.
//! 3. `mentions` sorts the declarations and uses, so that they can be found by position.

#[cfg(feature = "cli")]
mod mentions;
mod offers;
#[cfg(feature = "cli")]
pub(super) mod outline;
mod recording;

use std::collections::hash_map::Entry;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

#[cfg(feature = "cli")]
pub(crate) use self::outline::CURSOR;
use crate::base::{FileId, IndexSet, Name, Span, define_id};
use crate::frontend::syntax::tree::NameToken;
use crate::semantics::model::{Event, Model, Type, Value};

define_id! {
    /// A declaration in an [`Index`].
    DeclarationId => Declaration
}

/// What a declaration declares.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Kind {
    Constant,
    Type,
    Enum,
    Interface,
    Machine,
    System,
    Flow,
    Property,
    Pair,
    Scenario,
    Process,
    Graph,
    Experiment,
    /// The name after `as` in an import.
    Import,
    Variant,
    Parameter,
    Variable,
    Input,
    Output,
    /// An event that a flow or a property declares.
    Event,
    Field,
    /// The name after `as` in a line.
    Alias,
    State,
    Category,
    Choice,
    Part,
    Counter,
    Rule,
    Measure,
    Block,
    GraphEvent,
    /// Each mention is a declaration, since only a trace can say what columns there are.
    Column,
}

impl Kind {
    /// What a message calls it, without an article.
    pub(crate) fn noun(self) -> &'static str {
        match self {
            Self::Constant => "constant",
            Self::Type => "type",
            Self::Enum => "enum",
            Self::Interface => "interface",
            Self::Machine => "machine",
            Self::System => "system",
            Self::Flow => "flow",
            Self::Property => "property",
            Self::Pair => "pair",
            Self::Scenario => "scenario",
            Self::Process => "process",
            Self::Graph => "graph",
            Self::Experiment => "experiment",
            Self::Import => "import",
            Self::Variant => "variant",
            Self::Parameter => "parameter",
            Self::Variable => "variable",
            Self::Input => "input",
            Self::Output => "output",
            Self::Event | Self::GraphEvent => "event",
            Self::Field => "field",
            Self::Alias => "alias",
            Self::State => "state",
            Self::Category => "category",
            Self::Choice => "choice",
            Self::Part => "part",
            Self::Counter => "loop counter",
            Self::Rule => "rule",
            Self::Measure => "measure",
            Self::Block => "block",
            Self::Column => "column",
        }
    }
}

/// A name, at the place that declares it.
#[derive(Debug)]
pub(crate) struct Declaration {
    pub name: Name,
    pub kind: Kind,
    /// The whole text of the declaration, including the name.
    pub extent: Span,
    pub doc: Option<String>,
    /// The declaration that this one stands in, such as the machine of a state.
    pub parent: Option<DeclarationId>,
}

/// The kinds of name that the language itself declares.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum BuiltIn {
    Type,
    Function,
    /// A kind of block in a process.
    Block,
    /// An argument of a function, a distribution or a kind of block.
    Argument,
    /// The word `unlimited`.
    Value,
    /// A diagnostic code in an attribute.
    Code,
    /// A part of a library's name, such as `std`.
    Library,
}

/// Something that may stand in place of the name at the cursor.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Offer {
    Declared(DeclarationId),
    BuiltIn(BuiltIn, &'static str),
    /// The name of an argument.
    Label {
        name: Arc<str>,
        declaration: Option<DeclarationId>,
        /// Whether the `=` after it is still missing.
        is_bare: bool,
    },
}

/// What the index knows about one file.
#[derive(Default)]
pub(crate) struct FileIndex {
    /// Whether it is Assay source as its author wrote it, and not DOT or a translation.
    pub is_assay: bool,
    /// Every token that was read as a name, in order.
    pub names: Vec<NameToken>,
    /// The words in whatever could not be parsed.
    pub skipped_words: Vec<Arc<str>>,
    /// The name after each `import` that could be read, and its file.
    pub imports: Vec<(Span, FileId)>,
    /// Where each item that parsed begins.
    pub item_starts: Vec<u32>,
}

/// What a flow or a property declares and inherits.
pub(crate) struct WatchedEvents {
    pub events: Vec<Event>,
    /// The machine or system after the colon.
    pub model: Option<Model>,
    pub columns: Vec<DeclarationId>,
}

/// The declarations of some files, and what each name in them stands for.
#[derive(Default)]
pub(crate) struct Index {
    /// One entry for each file, at the position of its id.
    pub files: Vec<FileIndex>,
    pub declarations: Vec<Declaration>,
    /// Each name that declares or uses something, in order. One that an experiment sends to several
    /// models comes once for each.
    pub mentions: Vec<(Span, DeclarationId)>,
    /// Each mention of a name that the language declares, with its text.
    pub built_ins: FxHashMap<Span, (BuiltIn, Arc<str>)>,
    /// The type of a declared name or a number, and its value if it has one. `None` where that
    /// depends on arguments.
    pub types: FxHashMap<Span, Option<(Type, Option<Value>)>>,
    /// Pairs of events from two flows that are the same event, because one flow names the other.
    pub shared: Vec<[DeclarationId; 2]>,
    /// Each flow and property, by the span of its name.
    pub watchers: FxHashMap<Span, WatchedEvents>,
    /// What could stand at the cursor, in the order in which it was found.
    pub offers: IndexSet<Offer>,
    /// Where the marker for the name being typed stands, if a file has one.
    cursor: Option<Span>,
    /// The uses so far. It is a set, since each loop turn and each instance resolves a name again.
    uses: FxHashSet<(Span, DeclarationId)>,
    /// The key includes the text, since one place in a DOT file may declare several names.
    by_name: FxHashMap<(Span, Arc<str>), DeclarationId>,
}

impl Index {
    /// Adds a declaration, unless that name has been declared at that place already.
    fn declare(&mut self, declaration: Declaration) -> DeclarationId {
        let key = (declaration.name.span, declaration.name.text.clone());
        match self.by_name.entry(key) {
            Entry::Occupied(known) => *known.get(),
            Entry::Vacant(vacant) => {
                let id = DeclarationId::new(self.declarations.len());
                self.declarations.push(declaration);
                *vacant.insert(id)
            }
        }
    }

    /// The declaration of a name that the model holds. An inner event, `part.port`, has none.
    pub(crate) fn find(&self, declared: &Name) -> Option<DeclarationId> {
        self.by_name.get(&(declared.span, declared.text.clone())).copied()
    }
}
