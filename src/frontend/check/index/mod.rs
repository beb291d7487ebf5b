//! What the checker learns about names and types, kept for an editor.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::base::{FileId, IndexSet, Name, Span, define_id};
use crate::frontend::syntax::tree::NameToken;
use crate::semantics::model::{Event, Model, Type, Value};

/// A name that stands for the one being typed. Where the checker looks it up, it notes what it
/// would have accepted.
pub(crate) const CURSOR: &str = "ǀcursorǀ";

define_id! {
    /// A declaration in an [`Index`].
    DeclarationId => Declaration
}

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
    /// Of a flow or a property.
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

#[derive(Debug)]
pub(crate) struct Declaration {
    pub name: Name,
    pub kind: Kind,
    /// All that declares it, with the name.
    pub extent: Span,
    pub doc: Option<String>,
    pub parent: Option<DeclarationId>,
}

/// What a name is that the language declares.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum BuiltIn {
    Type,
    Function,
    Block,
    Argument,
    Value,
    Code,
    Library,
}

/// Something that may stand in place of [`CURSOR`].
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Offer {
    Declared(DeclarationId),
    BuiltIn(BuiltIn, &'static str),
    /// The name of an argument, which is `bare` if no `=` follows yet.
    Label {
        name: Arc<str>,
        declaration: Option<DeclarationId>,
        is_bare: bool,
    },
}

#[derive(Default)]
pub(crate) struct FileIndex {
    /// Not DOT, and no translation of another format.
    pub is_assay: bool,
    pub names: Vec<NameToken>,
    pub skipped_words: Vec<Arc<str>>,
    /// The name after each `import` that could be read, and its file.
    pub imports: Vec<(Span, FileId)>,
    /// Where each item that parsed begins.
    pub item_starts: Vec<u32>,
}

/// What a flow or a property declares and inherits.
pub(crate) struct Watcher {
    pub events: Vec<Event>,
    /// The machine or system after the colon.
    pub model: Option<Model>,
    pub columns: Vec<DeclarationId>,
}

#[derive(Default)]
pub(crate) struct Index {
    pub files: Vec<FileIndex>,
    pub declarations: Vec<Declaration>,
    /// Each name that declares or uses something, in order. One that an experiment sends to several
    /// models comes once for each.
    pub mentions: Vec<(Span, DeclarationId)>,
    pub built_ins: FxHashMap<Span, (BuiltIn, Arc<str>)>,
    /// The type of a declared name or a number, and its value if it has one. `None` where that
    /// depends on arguments.
    pub types: FxHashMap<Span, Option<(Type, Option<Value>)>>,
    /// Events of two flows that are one, because one flow names the other.
    pub shared: Vec<[DeclarationId; 2]>,
    /// By the item's name.
    pub watchers: FxHashMap<Span, Watcher>,
    pub offers: IndexSet<Offer>,
    pub(super) cursor: Option<Span>,
    /// A set, since a loop or another list of arguments resolves a name again.
    pub(super) uses: FxHashSet<(Span, DeclarationId)>,
    /// One place in a DOT file may declare several names.
    by_name: FxHashMap<(Span, Arc<str>), DeclarationId>,
}

impl Index {
    pub(super) fn declare(&mut self, declaration: Declaration) -> DeclarationId {
        let key = (declaration.name.span, declaration.name.text.clone());
        *self.by_name.entry(key).or_insert_with(|| {
            self.declarations.push(declaration);
            DeclarationId::new(self.declarations.len() - 1)
        })
    }

    /// The declaration of a name that the model holds. An inner event, `part.port`, has none.
    pub(crate) fn find(&self, declared: &Name) -> Option<DeclarationId> {
        self.by_name.get(&(declared.span, declared.text.clone())).copied()
    }

    pub(crate) fn ids(&self) -> impl Iterator<Item = DeclarationId> + use<> {
        (0..self.declarations.len()).map(DeclarationId::new)
    }

    pub(super) fn finished(mut self) -> Self {
        let declared = self.ids().map(|id| (self.declarations[id].name.span, id));
        self.mentions = declared.chain(std::mem::take(&mut self.uses)).collect();
        self.mentions.sort_unstable();
        self
    }

    /// The mentions of the name at `place`, or failing that of the name that ends there.
    pub(crate) fn mentions_at(&self, place: Span) -> &[(Span, DeclarationId)] {
        let key = |span: Span| (span.file, span.start);
        let before = &self.mentions[..self.mentions.partition_point(|it| key(it.0) <= key(place))];
        match before.last() {
            Some(&(span, _)) if span.contains(place) => {
                &before[before.partition_point(|it| it.0 < span)..]
            }
            _ => &[],
        }
    }
}
