//! The statements of DOT, with the meaning that Graphviz gives them.

use std::borrow::Cow;

use rustc_hash::{FxHashMap, FxHashSet};

use super::graph::{Attributes, Edge, Graph, Shape};
use super::lexer::{Kind, Lexer, Token};
use crate::base::text::grouped;
use crate::base::{Code, Diagnostic, FileId, IndexMap, Span, limits};

const KEYWORDS: [&str; 6] = ["node", "edge", "graph", "digraph", "subgraph", "strict"];

type Parsed<T> = Result<T, Box<Diagnostic>>;

pub(super) fn parse(file: FileId, text: &str) -> Parsed<Graph<'_>> {
    let mut lexer = Lexer { file, text, at: 0 };
    let next = lexer.next()?;
    let graph = Graph {
        header: next.span,
        name: "".into(),
        nodes: IndexMap::default(),
        edges: Vec::new(),
        labels: Vec::new(),
        lost_labels: Vec::new(),
    };
    let mut parser = Parser {
        last: next.span,
        is_strict: next.is_keyword("strict"),
        lexer,
        next,
        graph,
        scope: Scope::default(),
        enclosing: Vec::new(),
        named_edges: FxHashMap::default(),
        strict_edges: FxHashMap::default(),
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
    own: Defaults,
    /// As they were around it when it was last opened.
    inherited: Defaults,
    /// With those of its subgraphs. The graph itself keeps none.
    members: FxHashSet<u32>,
    /// A name means the same subgraph only within one parent.
    subgraphs: FxHashMap<Cow<'t, str>, Scope<'t>>,
}

impl Scope<'_> {
    fn defaults(&self) -> Defaults {
        self.own.over(self.inherited)
    }
}

/// What stands before or after an arrow.
enum End<'t> {
    /// `a` or `a, b`.
    List(Vec<u32>),
    Anonymous(FxHashSet<u32>),
    /// It may still gain nodes further on in the statement.
    Named(Cow<'t, str>),
}

/// What stands in `[...]`.
#[derive(Default)]
struct AttributeList<'t> {
    attributes: Attributes,
    /// The name of an edge.
    key: Option<Cow<'t, str>>,
    /// A label that a later one in the list has replaced.
    replaced_label: Option<u32>,
}

struct Parser<'t> {
    lexer: Lexer<'t>,
    next: Token<'t>,
    last: Span,
    graph: Graph<'t>,
    is_strict: bool,
    scope: Scope<'t>,
    /// The graph first.
    enclosing: Vec<Scope<'t>>,
    /// The positions of edges by their ends and key, and in a strict graph by their ends alone.
    named_edges: FxHashMap<(u32, u32, Cow<'t, str>), usize>,
    strict_edges: FxHashMap<(u32, u32), usize>,
    edges_mentioned: usize,
}

impl<'t> Parser<'t> {
    fn take(&mut self) -> Parsed<Token<'t>> {
        self.last = self.next.span;
        Ok(std::mem::replace(&mut self.next, self.lexer.next()?))
    }

    fn takes(&mut self, mark: char) -> Parsed<bool> {
        let is_next = self.next.kind == Kind::Mark(mark);
        if is_next {
            self.take()?;
        }
        Ok(is_next)
    }

    fn unexpected(&self, wanted: &str) -> Diagnostic {
        let (span, found) = match self.next.kind {
            Kind::End => {
                let is_empty = self.last == self.next.span;
                let span = if is_empty { self.last.before() } else { self.last };
                (span, "the end of the file".to_owned())
            }
            _ => {
                let text = &self.lexer.text[self.next.span.range()];
                (self.next.span, format!("`{}`", text.chars().take(40).collect::<String>()))
            }
        };
        Diagnostic::new(Code::Syntax, span, format!("expected {wanted} in this DOT file, found {found}"))
            .help("an edge is `from -> to [label=\"input/output\"]`, and a name with punctuation takes quotes")
    }

    fn file(&mut self) -> Parsed<()> {
        if self.is_strict {
            self.take()?;
        }
        if !self.next.is_keyword("digraph") {
            let help = "a Mealy machine is `digraph { a -> b [label=\"input/output\"] }`";
            return Err(self.unexpected("`digraph`").help(help).into());
        }
        self.take()?;
        if self.next.is_id() {
            self.graph.name = self.id()?.text;
        }

        self.block()?;

        self.takes(';')?;
        if self.next.kind != Kind::End {
            let help = "keep one graph in a file, and check its braces";
            return Err(self.unexpected("the end of the file").help(help).into());
        }
        Ok(())
    }

    fn id(&mut self) -> Parsed<Token<'t>> {
        if !self.next.is_id() {
            return Err(self.unexpected("a name").into());
        }
        let mut id = self.take()?;
        while id.is_string() && self.takes('+')? {
            if !self.next.is_string() {
                return Err(self.unexpected("text in quotes").into());
            }
            let more = self.take()?;
            id.kind = Kind::Quoted;
            id.text.to_mut().push_str(&more.text);
            id.span = id.span.to(more.span);
        }
        Ok(id)
    }

    /// `{ statements }`.
    fn block(&mut self) -> Parsed<()> {
        if self.enclosing.len() >= limits::NESTING {
            let message = format!("subgraphs are nested more than {} deep", limits::NESTING);
            let help = "remove the subgraphs: they mean nothing to a machine";
            return Err(Diagnostic::new(Code::Limit, self.next.span, message).help(help).into());
        }
        if !self.takes('{')? {
            return Err(self.unexpected("`{`").into());
        }

        while !self.takes('}')? {
            if self.next.kind == Kind::End {
                let help = "the file seems cut short; it ends with the `}` of its `digraph`";
                return Err(self.unexpected("`}`").help(help).into());
            }
            if !self.takes(';')? && !self.takes(',')? {
                self.statement()?;
            }
        }
        Ok(())
    }

    fn statement(&mut self) -> Parsed<()> {
        if ["node", "edge", "graph"].iter().any(|keyword| self.next.is_keyword(keyword)) {
            return self.defaults();
        }

        let start = self.next.span;
        let mut ends = vec![self.end()?];
        while self.next.kind == Kind::Arrow {
            self.take()?;
            ends.push(self.end()?);
        }
        if self.next.kind == Kind::Dash {
            let help = "a transition has a direction: write `->`";
            return Err(self.unexpected("`->`").help(help).into());
        }
        let list = self.attributes()?;

        // Attributes after a lone subgraph do not reach its nodes.
        if let [End::List(nodes)] = &ends[..] {
            for &node in nodes {
                let attributes = &mut self.graph.nodes[node as usize].attributes;
                *attributes = list.attributes.over(*attributes);
            }
        }
        for pair in ends.windows(2) {
            self.connect(&pair[0], &pair[1], &list, start.to(self.last))?;
        }
        Ok(())
    }

    /// `node [...]`, `edge [...]` or `graph [...]`.
    fn defaults(&mut self) -> Parsed<()> {
        let keyword = self.take()?;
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

    /// `name = value`, an attribute of the graph, is an end with no nodes.
    fn end(&mut self) -> Parsed<End<'t>> {
        if self.next.is_keyword("subgraph") || self.next.kind == Kind::Mark('{') {
            return self.subgraph();
        }

        let first = self.id()?;
        if self.takes('=')? {
            self.id()?;
            return Ok(End::List(Vec::new()));
        }

        let mut nodes = vec![self.node(first)?];
        // A comma before anything but a name is taken to part two statements.
        while self.takes(',')?
            && self.next.is_id()
            && !KEYWORDS.iter().any(|keyword| self.next.is_keyword(keyword))
        {
            let id = self.id()?;
            nodes.push(self.node(id)?);
        }
        Ok(End::List(nodes))
    }

    /// The node with this ID. Its port is passed over.
    fn node(&mut self, id: Token<'t>) -> Parsed<u32> {
        while self.takes(':')? {
            self.id()?;
        }
        let node = self.graph.mention(id, self.scope.defaults().node);

        if let Some((_graph, subgraphs)) = self.enclosing.split_first_mut() {
            for scope in std::iter::once(&mut self.scope).chain(subgraphs.iter_mut().rev()) {
                if !scope.members.insert(node) {
                    break;
                }
            }
        }
        Ok(node)
    }

    fn subgraph(&mut self) -> Parsed<End<'t>> {
        let mut name = None;
        if self.next.is_keyword("subgraph") {
            self.take()?;
            if self.next.is_id() {
                name = Some(self.id()?.text);
            }
        }

        let earlier = name.as_ref().and_then(|name| self.scope.subgraphs.remove(name));
        let inner = Scope { inherited: self.scope.defaults(), ..earlier.unwrap_or_default() };
        self.enclosing.push(std::mem::replace(&mut self.scope, inner));
        self.block()?;
        let outer = self.enclosing.pop().expect("it was pushed above");
        let inner = std::mem::replace(&mut self.scope, outer);

        let Some(name) = name else { return Ok(End::Anonymous(inner.members)) };
        self.scope.subgraphs.insert(name.clone(), inner);
        Ok(End::Named(name))
    }

    fn size(&self, end: &End<'t>) -> usize {
        match end {
            End::List(nodes) => nodes.len(),
            End::Anonymous(members) => members.len(),
            End::Named(name) => self.scope.subgraphs[name].members.len(),
        }
    }

    fn nodes<'e>(&self, end: &'e End<'t>) -> Cow<'e, [u32]> {
        let members = match end {
            End::List(nodes) => return nodes.into(),
            End::Anonymous(members) => members,
            End::Named(name) => &self.scope.subgraphs[name].members,
        };
        let mut nodes: Vec<u32> = members.iter().copied().collect();
        nodes.sort_unstable();
        nodes.into()
    }

    /// An edge from each of `tails` to each of `heads`.
    fn connect(
        &mut self,
        tails: &End<'t>,
        heads: &End<'t>,
        list: &AttributeList<'t>,
        span: Span,
    ) -> Parsed<()> {
        let count = self.size(tails).saturating_mul(self.size(heads));
        if count == 0 {
            return Ok(());
        }
        self.edges_mentioned = self.edges_mentioned.saturating_add(count);
        if self.edges_mentioned > limits::DOT_EDGES {
            let message = format!("this graph has more than {} edges", grouped(limits::DOT_EDGES));
            return Err(Diagnostic::new(Code::Limit, span, message).help("split the model").into());
        }

        self.graph.lose_label(list.replaced_label, list.attributes.label);

        let heads = self.nodes(heads);
        for &from in self.nodes(tails).iter() {
            for &to in heads.iter() {
                self.edge(Edge { from, to, attributes: list.attributes, span }, &list.key)?;
            }
        }
        Ok(())
    }

    /// Adds an edge, or gives its attributes to the earlier one that it names.
    fn edge(&mut self, edge: Edge, key: &Option<Cow<'t, str>>) -> Parsed<()> {
        let new = self.graph.edges.len();
        let by_key = key
            .clone()
            .map(|key| *self.named_edges.entry((edge.from, edge.to, key)).or_insert(new));
        let by_ends =
            self.is_strict.then(|| *self.strict_edges.entry((edge.from, edge.to)).or_insert(new));

        // Graphviz drops such an edge or keeps it, depending on the subgraph that it stands in.
        if let Some(earlier) = by_ends.filter(|&earlier| by_key.is_some_and(|it| it != earlier)) {
            let message =
                "a `strict` graph has one edge between two nodes, and this key names a second";
            let error = Diagnostic::new(Code::Syntax, edge.span, message)
                .related(self.graph.edges[earlier].span, "the first")
                .help("remove `strict`, or the `key`");
            return Err(error.into());
        }

        let with_defaults = edge.attributes.over(self.scope.defaults().edge);
        let Some(earlier) = self.graph.edges.get_mut(by_key.or(by_ends).unwrap_or(new)) else {
            self.graph.edges.push(Edge { attributes: with_defaults, ..edge });
            return Ok(());
        };

        // A label of its own replaces the earlier one, and a default does not.
        let earlier_label = earlier.attributes.label;
        earlier.attributes = edge.attributes.over(earlier.attributes);
        match edge.attributes.label {
            Some(_) => self.graph.lose_label(earlier_label, edge.attributes.label),
            None => self.graph.lose_label(with_defaults.label, earlier_label),
        }
        Ok(())
    }

    fn attributes(&mut self) -> Parsed<AttributeList<'t>> {
        let mut list = AttributeList::default();
        while self.takes('[')? {
            while !self.takes(']')? {
                if !self.takes(',')? && !self.takes(';')? {
                    self.attribute(&mut list)?;
                }
            }
        }
        Ok(list)
    }

    fn attribute(&mut self, list: &mut AttributeList<'t>) -> Parsed<()> {
        let name = self.id()?;
        if !self.takes('=')? {
            return Err(self.unexpected("`=`").into());
        }
        let value = self.id()?;

        let attributes = &mut list.attributes;
        match &*name.text {
            "key" => list.key = Some(value.text),
            "label" => {
                list.replaced_label = attributes.label.replace(self.graph.labels.len() as u32);
                self.graph.labels.push(value);
            }
            "color" => {
                let is_red =
                    ["red", "#ff0000"].iter().any(|it| value.text.eq_ignore_ascii_case(it));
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
