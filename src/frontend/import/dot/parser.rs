//! Parses the statements of DOT, and gives them the meaning that Graphviz does.
//!
//! This is recursive descent with one token of lookahead. It builds the graph as it goes, with no
//! tree in between, and stops at the first error.

use std::borrow::Cow;

use rustc_hash::{FxHashMap, FxHashSet};

use super::graph::{Attributes, Edge, Graph, LabelId, NodeId, Shape};
use super::lexer::{Kind, Lexer, Token};
use super::{Fallible, syntax_error};
use crate::base::text::grouped;
use crate::base::{Code, Diagnostic, FileId, Span, limits};

const KEYWORDS: [&str; 6] = ["node", "edge", "graph", "digraph", "subgraph", "strict"];

/// How many characters of an unexpected token an error shows.
const MAX_SHOWN_CHARACTERS: usize = 40;

pub(super) fn parse(file: FileId, text: &str) -> Fallible<Graph<'_>> {
    let mut lexer = Lexer::new(file, text);
    let first = lexer.next()?;

    let mut parser = Parser {
        graph: Graph::new(first.span),
        last: first.span,
        is_strict: first.is_keyword("strict"),
        lexer,
        next: first,
        scope: Scope::default(),
        enclosing: Vec::new(),
        edges_by_key: FxHashMap::default(),
        edges_by_ends: FxHashMap::default(),
        edges_mentioned: 0,
    };
    parser.file()?;
    Ok(parser.graph)
}

/// What `node [...]` and `edge [...]` have set.
#[derive(Clone, Copy, Default)]
struct Defaults {
    node: Attributes,
    edge: Attributes,
}

impl Defaults {
    fn over(self, below: Self) -> Self {
        Self { node: self.node.over(below.node), edge: self.edge.over(below.edge) }
    }
}

/// The graph or a subgraph. One that is opened again has the nodes and the defaults that it had.
#[derive(Default)]
struct Scope<'t> {
    /// The defaults that its own statements have set.
    own: Defaults,
    /// The defaults around it when it was last opened.
    inherited: Defaults,
    /// Its nodes, with those of its subgraphs. The graph itself keeps no such set.
    members: FxHashSet<NodeId>,
    /// A name means the same subgraph only within one parent.
    subgraphs: FxHashMap<Cow<'t, str>, Scope<'t>>,
}

impl Scope<'_> {
    fn defaults(&self) -> Defaults {
        self.own.over(self.inherited)
    }
}

/// What stands before or after an arrow.
enum Endpoint<'t> {
    /// `a` or `a, b`.
    List(Vec<NodeId>),
    /// The nodes of a subgraph with no name.
    Anonymous(FxHashSet<NodeId>),
    /// A subgraph by its name, since it may still gain nodes further on in the statement.
    Named(Cow<'t, str>),
}

/// What stands in `[...]`.
#[derive(Default)]
struct AttributeList<'t> {
    attributes: Attributes,
    /// The name of an edge.
    key: Option<Cow<'t, str>>,
    /// A label that a later one in the list has replaced.
    replaced_label: Option<LabelId>,
}

struct Parser<'t> {
    lexer: Lexer<'t>,
    /// The lookahead.
    next: Token<'t>,
    /// The token that was consumed last, or the first token if none has been.
    last: Span,
    graph: Graph<'t>,
    is_strict: bool,
    /// The graph or subgraph that is being parsed.
    scope: Scope<'t>,
    /// The scopes around it, from the graph inwards.
    enclosing: Vec<Scope<'t>>,
    /// The position of each edge that has a `key`, by its ends and that key.
    edges_by_key: FxHashMap<(NodeId, NodeId, Cow<'t, str>), usize>,
    /// In a strict graph, the position of each edge by its ends.
    edges_by_ends: FxHashMap<(NodeId, NodeId), usize>,
    /// An edge counts each time that a statement names it, since each mention takes time.
    edges_mentioned: usize,
}

impl<'t> Parser<'t> {
    /// Consumes the next token.
    fn advance(&mut self) -> Fallible<Token<'t>> {
        self.last = self.next.span;
        let following = self.lexer.next()?;
        Ok(std::mem::replace(&mut self.next, following))
    }

    /// Consumes `mark` if it is next, and says whether it was.
    fn eat(&mut self, mark: char) -> Fallible<bool> {
        let is_next = self.next.kind == Kind::Mark(mark);
        if is_next {
            self.advance()?;
        }
        Ok(is_next)
    }

    fn next_is_one_of(&self, keywords: &[&str]) -> bool {
        keywords.iter().any(|keyword| self.next.is_keyword(keyword))
    }

    /// The error for the next token, in whose place `wanted` should stand.
    fn unexpected(&self, wanted: &str) -> Diagnostic {
        let (span, found) = if self.next.kind == Kind::End {
            // The end of the file has nothing to underline, so the last token stands for it.
            let is_empty_file = self.last == self.next.span;
            let span = if is_empty_file { self.last.before() } else { self.last };
            (span, "the end of the file".to_owned())
        } else {
            let written = self.lexer.source(self.next.span);
            let shown: String = written.chars().take(MAX_SHOWN_CHARACTERS).collect();
            (self.next.span, format!("`{shown}`"))
        };

        let help = "an edge is `from -> to [label=\"input/output\"]`, and a name with punctuation takes quotes";
        syntax_error(span, format!("expected {wanted} in this DOT file, found {found}")).help(help)
    }

    /// `[strict] digraph [name] { statements }`.
    fn file(&mut self) -> Fallible<()> {
        if self.is_strict {
            self.advance()?;
        }
        if !self.next.is_keyword("digraph") {
            let help = "a Mealy machine is `digraph { a -> b [label=\"input/output\"] }`";
            return Err(self.unexpected("`digraph`").help(help).into());
        }
        self.advance()?;
        if self.next.is_id() {
            self.graph.name = self.id()?.text;
        }

        self.block()?;

        self.eat(';')?;
        if self.next.kind != Kind::End {
            let help = "keep one graph in a file, and check its braces";
            return Err(self.unexpected("the end of the file").help(help).into());
        }
        Ok(())
    }

    /// An ID. Strings with `+` between them are joined into one.
    fn id(&mut self) -> Fallible<Token<'t>> {
        if !self.next.is_id() {
            return Err(self.unexpected("a name").into());
        }

        let mut id = self.advance()?;
        while id.is_string() && self.eat('+')? {
            if !self.next.is_string() {
                return Err(self.unexpected("text in quotes").into());
            }
            let more = self.advance()?;
            id.kind = Kind::Quoted;
            id.text.to_mut().push_str(&more.text);
            id.span = id.span.to(more.span);
        }
        Ok(id)
    }

    /// `{ statements }`.
    fn block(&mut self) -> Fallible<()> {
        if self.enclosing.len() >= limits::NESTING {
            let message = format!("subgraphs are nested more than {} deep", limits::NESTING);
            let help = "remove the subgraphs: they mean nothing to a machine";
            return Err(Diagnostic::new(Code::Limit, self.next.span, message).help(help).into());
        }
        if !self.eat('{')? {
            return Err(self.unexpected("`{`").into());
        }

        while !self.eat('}')? {
            if self.next.kind == Kind::End {
                let help = "the file seems cut short; it ends with the `}` of its `digraph`";
                return Err(self.unexpected("`}`").help(help).into());
            }
            let is_separator = self.eat(';')? || self.eat(',')?;
            if !is_separator {
                self.statement()?;
            }
        }
        Ok(())
    }

    /// Defaults, or endpoints with arrows between them and attributes after them.
    fn statement(&mut self) -> Fallible<()> {
        if self.next_is_one_of(&["node", "edge", "graph"]) {
            return self.defaults();
        }

        let start = self.next.span;
        let mut ends = vec![self.endpoint()?];
        while self.next.kind == Kind::Arrow {
            self.advance()?;
            ends.push(self.endpoint()?);
        }
        if self.next.kind == Kind::Dash {
            let help = "a transition has a direction: write `->`";
            return Err(self.unexpected("`->`").help(help).into());
        }
        let list = self.attributes()?;

        // Attributes after a lone subgraph do not reach its nodes.
        if let [Endpoint::List(nodes)] = &ends[..] {
            for &node in nodes {
                let attributes = &mut self.graph.nodes[node.index()].attributes;
                *attributes = list.attributes.over(*attributes);
            }
        }

        let span = start.to(self.last);
        for pair in ends.windows(2) {
            self.connect(&pair[0], &pair[1], &list, span)?;
        }
        Ok(())
    }

    /// `node [...]`, `edge [...]` or `graph [...]`.
    fn defaults(&mut self) -> Fallible<()> {
        let keyword = self.advance()?;
        if self.next.kind != Kind::Mark('[') {
            let help =
                format!("`{}` is a keyword: as the name of a node it takes quotes", keyword.text);
            return Err(self.unexpected("`[`").help(help).into());
        }

        let attributes = self.attributes()?.attributes;
        let own = &mut self.scope.own;
        if keyword.is_keyword("node") {
            own.node = attributes.over(own.node);
        } else if keyword.is_keyword("edge") {
            own.edge = attributes.over(own.edge);
        }
        Ok(())
    }

    /// A subgraph or a list of nodes. `name = value`, an attribute of the graph, starts like a
    /// node, and is read here as an endpoint with no nodes.
    fn endpoint(&mut self) -> Fallible<Endpoint<'t>> {
        if self.next.is_keyword("subgraph") || self.next.kind == Kind::Mark('{') {
            return self.subgraph();
        }

        let first = self.id()?;
        if self.eat('=')? {
            self.id()?;
            return Ok(Endpoint::List(Vec::new()));
        }

        let mut nodes = vec![self.node(first)?];
        while self.eat(',')? {
            // A comma before anything but a name separates two statements.
            if !self.next.is_id() || self.next_is_one_of(&KEYWORDS) {
                break;
            }
            let id = self.id()?;
            nodes.push(self.node(id)?);
        }
        Ok(Endpoint::List(nodes))
    }

    /// The node with this ID. A port after it is skipped.
    fn node(&mut self, id: Token<'t>) -> Fallible<NodeId> {
        while self.eat(':')? {
            self.id()?;
        }

        let node = self.graph.mention(id, self.scope.defaults().node);
        self.add_to_open_subgraphs(node);
        Ok(node)
    }

    fn add_to_open_subgraphs(&mut self, node: NodeId) {
        let Some((_graph, outer_subgraphs)) = self.enclosing.split_first_mut() else { return };

        for scope in std::iter::once(&mut self.scope).chain(outer_subgraphs.iter_mut().rev()) {
            // If a subgraph has the node already, so have all those around it.
            let is_new = scope.members.insert(node);
            if !is_new {
                break;
            }
        }
    }

    /// `[subgraph [name]] { statements }`.
    fn subgraph(&mut self) -> Fallible<Endpoint<'t>> {
        let mut name = None;
        if self.next.is_keyword("subgraph") {
            self.advance()?;
            if self.next.is_id() {
                name = Some(self.id()?.text);
            }
        }

        // A subgraph that is opened again is taken out of its parent, and put back when it closes.
        let earlier = match &name {
            Some(name) => self.scope.subgraphs.remove(name),
            None => None,
        };
        let inner = Scope { inherited: self.scope.defaults(), ..earlier.unwrap_or_default() };
        let outer = std::mem::replace(&mut self.scope, inner);
        self.enclosing.push(outer);

        self.block()?;

        let outer = self.enclosing.pop().expect("it was pushed above");
        let inner = std::mem::replace(&mut self.scope, outer);

        let Some(name) = name else { return Ok(Endpoint::Anonymous(inner.members)) };
        self.scope.subgraphs.insert(name.clone(), inner);
        Ok(Endpoint::Named(name))
    }

    fn node_count(&self, end: &Endpoint<'t>) -> usize {
        match end {
            Endpoint::List(nodes) => nodes.len(),
            Endpoint::Anonymous(members) => members.len(),
            Endpoint::Named(name) => self.scope.subgraphs[name].members.len(),
        }
    }

    /// The nodes of an endpoint. Those of a subgraph are in the order of their first mention in the
    /// file.
    fn nodes<'e>(&self, end: &'e Endpoint<'t>) -> Cow<'e, [NodeId]> {
        let members = match end {
            Endpoint::List(nodes) => return nodes.into(),
            Endpoint::Anonymous(members) => members,
            Endpoint::Named(name) => &self.scope.subgraphs[name].members,
        };

        let mut nodes: Vec<NodeId> = members.iter().copied().collect();
        nodes.sort_unstable();
        nodes.into()
    }

    /// Adds an edge from each of `tails` to each of `heads`.
    fn connect(
        &mut self,
        tails: &Endpoint<'t>,
        heads: &Endpoint<'t>,
        list: &AttributeList<'t>,
        span: Span,
    ) -> Fallible<()> {
        let count = self.node_count(tails).saturating_mul(self.node_count(heads));
        if count == 0 {
            return Ok(());
        }

        // Two subgraphs multiply, so the edges are counted before any is made.
        self.edges_mentioned = self.edges_mentioned.saturating_add(count);
        if self.edges_mentioned > limits::DOT_EDGES {
            let message = format!("this graph has more than {} edges", grouped(limits::DOT_EDGES));
            return Err(Diagnostic::new(Code::Limit, span, message).help("split the model").into());
        }

        self.graph.note_lost_label(list.replaced_label, list.attributes.label);

        let heads = self.nodes(heads);
        for &from in self.nodes(tails).iter() {
            for &to in heads.iter() {
                self.add_edge(Edge { from, to, attributes: list.attributes, span }, &list.key)?;
            }
        }
        Ok(())
    }

    /// Adds an edge, or gives its attributes to the earlier one that it names.
    fn add_edge(&mut self, edge: Edge, key: &Option<Cow<'t, str>>) -> Fallible<()> {
        let position = self.reserve_position(&edge, key)?;
        let with_defaults = edge.attributes.over(self.scope.defaults().edge);
        let Some(earlier) = self.graph.edges.get_mut(position) else {
            self.graph.edges.push(Edge { attributes: with_defaults, ..edge });
            return Ok(());
        };

        // A label of its own replaces the earlier one, and a default does not.
        let earlier_label = earlier.attributes.label;
        earlier.attributes = edge.attributes.over(earlier.attributes);
        match edge.attributes.label {
            Some(_) => self.graph.note_lost_label(earlier_label, edge.attributes.label),
            None => self.graph.note_lost_label(with_defaults.label, earlier_label),
        }
        Ok(())
    }

    /// The position of the earlier edge that this one names, by its key or in a strict graph by its
    /// ends. If there is none, this is the next free position, and the caller must fill it.
    fn reserve_position(&mut self, edge: &Edge, key: &Option<Cow<'t, str>>) -> Fallible<usize> {
        let next_free = self.graph.edges.len();
        let mut position = next_free;
        if let Some(key) = key {
            position =
                *self.edges_by_key.entry((edge.from, edge.to, key.clone())).or_insert(next_free);
        }
        if !self.is_strict {
            return Ok(position);
        }

        let by_ends = *self.edges_by_ends.entry((edge.from, edge.to)).or_insert(next_free);
        // Graphviz drops such an edge or keeps it, depending on the subgraph that it stands in.
        if key.is_some() && position != by_ends {
            let message =
                "a `strict` graph has one edge between two nodes, and this key names a second";
            let error = syntax_error(edge.span, message)
                .related(self.graph.edges[by_ends].span, "the first")
                .help("remove `strict`, or the `key`");
            return Err(error.into());
        }
        Ok(by_ends)
    }

    /// Any number of `[name = value, ...]`.
    fn attributes(&mut self) -> Fallible<AttributeList<'t>> {
        let mut list = AttributeList::default();
        while self.eat('[')? {
            while !self.eat(']')? {
                let is_separator = self.eat(',')? || self.eat(';')?;
                if !is_separator {
                    self.attribute(&mut list)?;
                }
            }
        }
        Ok(list)
    }

    /// `name = value`. An attribute that means nothing to a machine is ignored.
    fn attribute(&mut self, list: &mut AttributeList<'t>) -> Fallible<()> {
        let name = self.id()?;
        if !self.eat('=')? {
            return Err(self.unexpected("`=`").into());
        }
        let value = self.id()?;

        let attributes = &mut list.attributes;
        match &*name.text {
            "key" => list.key = Some(value.text),
            "label" => {
                // The last label wins. The one before it is kept for a warning, since on an edge it
                // may have been meant as another transition.
                list.replaced_label = attributes.label;
                attributes.label = Some(self.graph.add_label(value));
            }
            // Red marks the initial state in a graph that has no edge from a start marker.
            "color" => {
                let is_red =
                    ["red", "#ff0000"].iter().any(|red| value.text.eq_ignore_ascii_case(red));
                attributes.is_red = Some(is_red);
            }
            "dir" => attributes.points_back = Some(matches!(&*value.text, "back" | "both")),
            "shape" => {
                attributes.shape = Some(match &*value.text {
                    "circle" => Shape::Circle,
                    "doublecircle" => Shape::DoubleCircle,
                    "record" | "Mrecord" => Shape::Record,
                    _ => Shape::Other,
                });
            }
            _ => {}
        }
        Ok(())
    }
}
