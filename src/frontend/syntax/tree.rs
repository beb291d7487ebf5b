//! The syntax tree. It holds what was written, with no name resolved and no type checked.

use std::sync::Arc;

use super::Number;
use crate::base::{Name, Span};

/// One parsed file.
#[derive(Debug, Default)]
pub(crate) struct File {
    pub items: Vec<Node<Item>>,
    pub attributes: Vec<Attribute>,
    pub comments: Vec<Comment>,
    /// The words in whatever could not be parsed. Any of them may have been a declaration.
    pub skipped_words: Vec<Arc<str>>,
    /// Every token that was read as a name, in order.
    pub names: Vec<NameToken>,
}

/// A token that was read as a name.
#[derive(Clone, Copy, Debug)]
pub(crate) struct NameToken {
    pub span: Span,
    /// Whether it stands in an expression, where double quotes would make it text.
    pub is_in_expression: bool,
}

/// A comment of any kind. It is a doc comment if it starts with exactly three slashes.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Comment {
    pub span: Span,
    pub is_doc: bool,
}

/// `#[allow(..)]` or `#[deny(..)]`.
#[derive(Debug)]
pub(crate) struct Attribute {
    pub denies: bool,
    pub codes: Vec<Name>,
    pub span: Span,
    /// The item or line that it stands before.
    pub target: Span,
}

/// An item, a line or a statement.
#[derive(Clone, Debug)]
pub(crate) struct Node<T> {
    pub kind: T,
    pub doc: Option<String>,
    pub span: Span,
}

/// The lines of a file, or those between a pair of braces.
pub(crate) type Block<T> = Vec<Node<T>>;

/// What stands at the top level of a file.
#[derive(Clone, Debug)]
pub(crate) enum Item {
    Import { source: ImportSource, span: Span, alias: Option<Name> },
    Define(Name, Definition),
    Verify { subject: Reference, relation: Relation, objects: Vec<Reference> },
}

#[derive(Clone, Debug)]
pub(crate) enum ImportSource {
    /// `std.devs`
    Library(Vec<Name>),
    File(String),
}

/// What `verify` claims about its subject.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Relation {
    Satisfies,
    Violates,
    Equals,
}

/// What an item gives a name to.
#[derive(Clone, Debug)]
pub(crate) enum Definition {
    /// The type if it is written, and the value.
    Const(Option<Type>, Expr),
    Type(Type),
    Enum(Vec<Name>),
    Interface(Block<Ports>),
    Machine(Form<MachineLine>),
    System(Form<SystemLine>),
    Flow {
        repeating: bool,
        form: Form<FlowLine>,
    },
    Property(Form<PropertyLine>),
    Pair(Form<PairLine>),
    Scenario(Vec<Path>),
    Process(Form<ProcessLine>),
    Graph(Form<GraphLine>),
    /// The models to run, and the lines.
    Experiment(Vec<Reference>, Form<ExperimentLine>),
}

/// What follows an item's name. The parser fills in only the clauses that the form allows.
#[derive(Clone, Debug)]
pub(crate) struct Form<L> {
    pub header: Header,
    pub lines: Block<L>,
}

/// The clauses between a form's name and its `{`.
#[derive(Clone, Debug, Default)]
pub(crate) struct Header {
    pub parameters: Vec<Parameter>,
    /// What stands after the colon.
    pub base: Option<Reference>,
    /// The columns after `by`.
    pub keys: Vec<Name>,
    /// The columns after `reads`.
    pub reads: Vec<Name>,
    /// The condition after `where`.
    pub filter: Option<Expr>,
    /// Whether part of it was skipped, so that the item may have events that cannot be known.
    pub damaged: bool,
}

/// `name: type [= default]`
#[derive(Clone, Debug)]
pub(crate) struct Parameter {
    pub name: Name,
    pub ty: Type,
    pub default: Option<Expr>,
}

/// `a`, `devs.Timer`, `stage[0].job` or `input.a`.
#[derive(Clone, Debug)]
pub(crate) struct Path {
    pub direction: Option<Direction>,
    /// There is at least one.
    pub segments: Vec<Segment>,
    pub span: Span,
}

/// One name of a path, with its `[index]` if it has one.
#[derive(Clone, Debug)]
pub(crate) struct Segment {
    pub name: Name,
    pub index: Option<Expr>,
}

/// A path with the arguments that it may have: `Stage(delay = 2)`, `reply(3)`.
#[derive(Clone, Debug)]
pub(crate) struct Reference {
    pub path: Path,
    pub arguments: Vec<Argument>,
    pub span: Span,
}

/// `value` or `name = value`.
#[derive(Clone, Debug)]
pub(crate) struct Argument {
    pub name: Option<Name>,
    pub value: Expr,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Direction {
    Input,
    Output,
}

/// An `input` or `output` line.
#[derive(Clone, Debug)]
pub(crate) struct Ports {
    pub direction: Direction,
    pub events: Vec<Node<Event>>,
}

/// The declaration `name(field: type, ...)`.
#[derive(Clone, Debug)]
pub(crate) struct Event {
    pub name: Name,
    pub fields: Vec<(Name, Type)>,
}

/// `var name: type = initial`
#[derive(Clone, Debug)]
pub(crate) struct Variable {
    pub name: Name,
    pub ty: Type,
    pub initial: Expr,
}

/// `EVENT [as NAME] [if GUARD]`
#[derive(Clone, Debug)]
pub(crate) struct Pattern {
    pub event: Path,
    pub alias: Option<Name>,
    pub guard: Option<Expr>,
}

#[derive(Clone, Debug)]
pub(crate) enum MachineLine {
    Ports(Ports),
    Variable(Variable),
    Invariant(Expr),
    OtherwiseForbid,
    State { initial: Option<Span>, name: Name, lines: Block<Transition> },
    Partition { input: Path, lines: Block<PartitionLine> },
}

/// A line of a state.
#[derive(Clone, Debug)]
pub(crate) struct Transition {
    pub trigger: Trigger,
    /// The next state, or `None` for `stay`.
    pub target: Option<Name>,
    pub body: Block<Statement>,
}

/// What makes a transition happen: an input, or the time spent in the state.
#[derive(Clone, Debug)]
pub(crate) enum Trigger {
    On { pattern: Pattern, window: Option<Range> },
    After { delay: Expr, guard: Option<Expr> },
}

#[derive(Clone, Debug)]
pub(crate) enum PartitionLine {
    Category(Name, Vec<(Name, Expr)>),
    Exclude(Expr),
}

#[derive(Clone, Debug)]
pub(crate) enum SystemLine {
    Ports(Ports),
    Part { name: Name, count: Option<Expr>, model: Reference },
    Connect(Path, Path),
    For { counter: Name, range: Range, lines: Block<SystemLine> },
}

#[derive(Clone, Debug)]
pub(crate) enum FlowLine {
    Events(Vec<Node<Event>>),
    Rule(Name, Vec<Alternative>),
    OtherwiseIgnore,
}

/// One of the `|` alternatives of a rule, with its `@ probability` if it has one.
#[derive(Clone, Debug)]
pub(crate) struct Alternative {
    pub term: Term,
    pub probability: Option<Expr>,
}

/// A part of a flow's rule.
#[derive(Clone, Debug)]
pub(crate) struct Term {
    pub kind: TermKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub(crate) enum TermKind {
    Empty,
    Name(Path),
    Group(Vec<Alternative>),
    Sequence(Vec<Term>),
    Interleave(Vec<Term>),
    ZeroOrMore(Box<Term>),
    OneOrMore(Box<Term>),
    Optional(Box<Term>),
}

#[derive(Clone, Debug)]
pub(crate) enum PropertyLine {
    Events(Vec<Node<Event>>),
    Variable(Variable),
    Whenever { trigger: Pattern, demand: Demand, other: Pattern, window: Option<Range> },
    Never(Pattern),
    Sequence(Vec<Pattern>),
    On(Pattern, Block<Statement>),
    Always(Expr),
    MeasureSpan { name: Name, from: Pattern, to: Pattern },
    MeasureValue { name: Name, value: Expr, on: Pattern },
    Finally(Expr),
}

/// What a `whenever` line asks of its other event.
#[derive(Clone, Debug)]
pub(crate) enum Demand {
    Expect,
    Forbid { until: Option<Box<Pattern>> },
    RequireEarlier,
}

#[derive(Clone, Debug)]
pub(crate) enum PairLine {
    Given(Name),
    Send { message: Reference, after: Option<Expr> },
    Expect { message: Reference, within: Option<Range> },
    ExpectNothing(Expr),
}

#[derive(Clone, Debug)]
pub(crate) enum ProcessLine {
    Block(Name, Reference),
    /// Two or more ends.
    Connect(Vec<Path>),
}

#[derive(Clone, Debug)]
pub(crate) enum GraphLine {
    Variable(Variable),
    Event { initial: Option<Span>, name: Name, body: Block<Statement> },
}

#[derive(Clone, Debug)]
pub(crate) enum ExperimentLine {
    SendEvery(Reference, Expr),
    SendAt(Reference, Vec<Expr>),
    Until(Expr),
    Replications(Expr),
    Watch(Vec<Path>),
}

#[derive(Clone, Debug)]
pub(crate) enum Statement {
    Assign(Name, Expr),
    Emit(Reference),
    /// `if`, each `else if`, and `else`.
    If(Vec<(Expr, Block<Statement>)>, Block<Statement>),
    Schedule {
        event: Name,
        delay: Option<Expr>,
        guard: Option<Expr>,
        priority: Option<Expr>,
    },
}

#[derive(Clone, Debug)]
pub(crate) struct Type {
    pub kind: TypeKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub(crate) enum TypeKind {
    Named(Path),
    Range(Box<Range>),
    /// The type of the elements, and the capacity.
    List(Box<Type>, Expr),
}

/// A window, a range type or the bounds of a loop.
#[derive(Clone, Debug)]
pub(crate) struct Range {
    pub start: Expr,
    /// It is `None` only for a window that has no end.
    pub end: Option<Expr>,
    pub inclusive: bool,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub(crate) struct Expr {
    pub kind: Box<ExprKind>,
    pub span: Span,
    /// The height of the tree, which is capped so that no pass overflows the stack.
    pub(super) height: u32,
}

#[derive(Clone, Debug)]
pub(crate) enum ExprKind {
    Number(Number),
    Text(String),
    Bool(bool),
    Name(Name),
    Wildcard,
    Paren(Expr),
    List(Vec<Expr>),
    /// `a.b` or `A::b`
    Field(Expr, Name),
    Index(Expr, Expr),
    /// `f(a, b)`. In `a.f(b)` the receiver is the first argument.
    Call(Name, Vec<Argument>),
    Not(Expr),
    Negate(Expr),
    Binary(Operator, Expr, Expr),
    /// `value as type`
    Cast(Expr, Name),
    /// `part is State`
    Is(Expr, Name),
    If(Expr, Expr, Expr),
    /// Stands for an expression whose error has been reported.
    Error,
}

/// A binary operator.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    And,
    Or,
}

impl Path {
    pub(crate) fn last(&self) -> &Name {
        &self.segments[self.segments.len() - 1].name
    }

    /// The name, if that is all there is to the path.
    pub(crate) fn plain(&self) -> Option<&Name> {
        match &self.segments[..] {
            [Segment { name, index: None }] => Some(name),
            _ => None,
        }
    }
}
