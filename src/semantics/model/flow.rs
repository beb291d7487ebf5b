//! Flows: the orders in which an object may move, as a grammar.

use super::{Direction, Expr, Type};
use crate::base::{Name, Span, define_id};

define_id! {
    /// A terminal of one flow.
    SymbolId => Symbol
}

define_id! {
    /// A rule of one flow.
    RuleId => Rule
}

/// A flow stands alone: the rules and events of any flow that it names are copied into it.
#[derive(Clone, Debug)]
pub(crate) struct Flow {
    pub name: Name,
    pub doc: Option<String>,
    /// Every viable prefix passes.
    pub repeating: bool,
    /// `otherwise ignore`: a record with an undeclared symbol is skipped.
    pub ignores_undeclared: bool,
    pub view: TraceView,
    pub symbols: Vec<Symbol>,
    /// Never empty. The first is the start.
    pub rules: Vec<Rule>,
}

impl Flow {
    pub(crate) fn states_probabilities(&self) -> bool {
        fn among(alternatives: &[Alternative]) -> bool {
            alternatives.iter().any(|choice| choice.probability.is_some() || within(&choice.term))
        }

        fn within(term: &Term) -> bool {
            match &term.kind {
                TermKind::Empty | TermKind::Symbol(_) | TermKind::Rule(_) => false,
                TermKind::Sequence(terms) | TermKind::Interleave(terms) => terms.iter().any(within),
                TermKind::Choice(alternatives) => among(alternatives),
                TermKind::ZeroOrMore(term)
                | TermKind::OneOrMore(term)
                | TermKind::Optional(term) => within(term),
            }
        }

        self.rules.iter().any(|rule| among(&rule.alternatives))
    }
}

/// Which records of a trace an item sees, and how they split into objects.
#[derive(Clone, Debug, Default)]
pub(crate) struct TraceView {
    /// The columns after `by`. With none, a flow is keyed by `case`.
    pub keys: Vec<Name>,
    /// The columns after `reads`, joined with `+`. With none, the symbol is in `event`.
    pub reads: Vec<Name>,
    pub filter: Option<Filter>,
}

impl TraceView {
    /// The columns that a running model's records have beside their fields.
    pub(crate) const FIXED_COLUMNS: [&str; 5] = ["event", "dir", "time", "part", "case"];

    /// The field that a column would hold, which may stand in a nested `fields` object.
    pub(crate) fn field_of(column: &str) -> &str {
        column.strip_prefix("fields.").unwrap_or(column)
    }

    /// The columns named after `by`, `reads` and `where`.
    pub(crate) fn columns(&self) -> impl Iterator<Item = &Name> {
        let filtered = self.filter.iter().flat_map(|filter| &filter.columns).map(|(name, _)| name);
        self.keys.iter().chain(&self.reads).chain(filtered)
    }
}

/// A `where` clause.
#[derive(Clone, Debug)]
pub(crate) struct Filter {
    /// What `Slot::Column` refers to. A column is read as `text`, `real`, `bool` or `time`,
    /// whichever its place in the condition needs; one read in two ways is listed twice.
    pub columns: Vec<(Name, Type)>,
    pub condition: Expr,
}

#[derive(Clone, Debug)]
pub(crate) struct Symbol {
    /// With the span of its declaration.
    pub name: Name,
    pub doc: Option<String>,
    /// Set only where the name is both an input and an output, so that the trace needs `dir`.
    pub direction: Option<Direction>,
    /// Declared by this flow's own `event` line, not by an interface or another flow.
    pub is_own: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct Rule {
    /// A rule copied from another flow is called `Other.Rule`.
    pub name: Name,
    /// Written in this flow, not copied from another.
    pub is_own: bool,
    /// Never empty.
    pub alternatives: Vec<Alternative>,
}

#[derive(Clone, Debug)]
pub(crate) struct Alternative {
    pub term: Term,
    /// `@ p` and the span of `p`. It lies in `0..=1`; the sum over a rule is a lint's business.
    pub probability: Option<(f64, Span)>,
}

#[derive(Clone, Debug)]
pub(crate) struct Term {
    pub kind: TermKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub(crate) enum TermKind {
    Empty,
    Symbol(SymbolId),
    Rule(RuleId),
    /// Two or more terms.
    Sequence(Vec<Term>),
    /// `( a | b )`. Brackets round one alternative without a probability leave no node.
    Choice(Vec<Alternative>),
    /// `a & b & ...`. That the operands are regular is a lint's business.
    Interleave(Vec<Term>),
    /// `*`
    ZeroOrMore(Box<Term>),
    /// `+`
    OneOrMore(Box<Term>),
    /// `?`
    Optional(Box<Term>),
}
