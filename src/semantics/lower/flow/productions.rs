//! A flow's rules as plain productions. Each bracket and operator becomes a nonterminal.

use crate::base::limits::{FLOW_MARKS, INTERLEAVE_WORK};
use crate::base::text::grouped;
use crate::base::{Budget, IndexMap, Span};
use crate::semantics::automata::grammar::{
    Grammar, NotInterleaved, Production, Slot, Symbol, Tally, Tree, components, interleave,
};
use crate::semantics::model::{Alternative, Flow, RuleId, Term, TermKind};

#[derive(Clone, Copy, Debug)]
pub(crate) enum Form<'m> {
    /// A rule, or `( a | b )`.
    Choice(&'m [Alternative]),
    /// `x | empty`.
    Optional(&'m Term),
    /// `N x | empty`. Left recursion keeps a parser's stack flat.
    ZeroOrMore(&'m Term),
    /// `N x | x`.
    OneOrMore(&'m Term),
    Interleave(&'m [Term]),
    /// An operand of `&`.
    Operand(&'m Term),
}

/// A nonterminal as the spec has it. The rules come first, in their order.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Part<'m> {
    pub form: Form<'m>,
    pub rule: RuleId,
    /// Unless it is the rule itself, its term and the rule's alternative that has it.
    pub term: Option<&'m Term>,
    pub within: Option<&'m Term>,
    pub span: Span,
    /// The marks of its productions start here.
    pub first_mark: u32,
}

/// A place whose slot is linked: a rule's name, or a repetition.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Site<'m> {
    pub rule: RuleId,
    pub term: &'m Term,
    pub within: &'m Term,
    pub target: u32,
    pub first_mark: u32,
}

/// Where a production is from. Below the number of parts, an origin is a part's own number.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Origin {
    /// The rule in which its terminals are written.
    pub rule: RuleId,
    /// For a step of an interleaving, the operand that takes it.
    pub operand: Option<usize>,
}

pub(crate) struct Lowered<'m> {
    pub flow: &'m Flow,
    /// With each `&` as the sequence of its operands, which is as productive and reaches the same.
    pub written: Grammar,
    interleaved: Option<Grammar>,
    pub parts: Vec<Part<'m>>,
    pub sites: Vec<Site<'m>>,
    pub origins: Vec<Origin>,
    pub marks: usize,
}

/// Why a flow has no grammar.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Unusable {
    TooManyLinks,
    /// The `&`, and the rule that derives itself with events on both sides.
    NestedOperand(Span, RuleId),
    RecursiveOperand(Span, RuleId),
    TooManyInterleavings(Span),
}

impl Unusable {
    pub(crate) fn message(self, flow: &Flow) -> String {
        match self {
            Self::TooManyLinks => {
                format!(
                    "flow `{}` has over {} alternatives and links",
                    flow.name,
                    grouped(FLOW_MARKS)
                )
            }
            Self::NestedOperand(_, rule) => format!(
                "`&` needs regular operands, but rule `{}` derives itself with events on both sides",
                flow.rules[rule].name
            ),
            Self::RecursiveOperand(_, rule) => format!(
                "`&` needs regular operands, but one leads back to this `&` in rule `{}`",
                flow.rules[rule].name
            ),
            Self::TooManyInterleavings(_) => {
                format!("the `&` in flow `{}` has too many states", flow.name)
            }
        }
    }

    pub(crate) fn help(self) -> &'static str {
        match self {
            Self::TooManyLinks => "split it into several flows",
            _ => {
                "give each operand a flow of its own, with `otherwise ignore`: one pass checks them all"
            }
        }
    }
}

impl<'m> Lowered<'m> {
    pub(crate) fn new(flow: &'m Flow) -> Result<Self, Unusable> {
        let written = Grammar::new(flow.symbols.len(), 0);
        let (interleaved, parts, sites, origins) = Default::default();
        let mut this = Self { flow, written, interleaved, parts, sites, origins, marks: 0 };
        for (index, rule) in flow.rules.iter().enumerate() {
            this.add_part(Form::Choice(&rule.alternatives), RuleId::new(index), None, None);
        }
        let mut head = 0;
        while let Some(&part) = this.parts.get(head as usize) {
            this.add_productions(head, part);
            if this.marks > FLOW_MARKS {
                return Err(Unusable::TooManyLinks);
            }
            head += 1;
        }
        Ok(this)
    }

    fn reserve_marks(&mut self, form: Form<'_>) -> u32 {
        let first = self.marks.min(FLOW_MARKS) as u32;
        self.marks += match form {
            Form::Choice(alternatives) => alternatives.len(),
            _ => 2,
        };
        first
    }

    fn add_part(
        &mut self,
        form: Form<'m>,
        rule: RuleId,
        term: Option<&'m Term>,
        within: Option<&'m Term>,
    ) -> u32 {
        let span = term.map_or(self.flow.rules[rule].name.span, |term| term.span);
        let first_mark = self.reserve_marks(form);
        self.parts.push(Part { form, rule, term, within, span, first_mark });
        self.origins.push(Origin { rule, operand: None });
        self.written.add_nonterminal()
    }

    fn add_productions(&mut self, head: u32, part: Part<'m>) {
        let again = Slot::plain(Symbol::Nonterminal(head));
        let mut body_of = |term: &'m Term| {
            let mut body = Vec::new();
            self.add_slots(term, part.rule, part.within.unwrap_or(term), &mut body);
            body
        };
        let bodies: Vec<Vec<Slot>> = match part.form {
            Form::Choice(alternatives) => alternatives.iter().map(|it| body_of(&it.term)).collect(),
            Form::Optional(term) => vec![body_of(term), Vec::new()],
            Form::ZeroOrMore(term) => vec![[vec![again], body_of(term)].concat(), Vec::new()],
            Form::OneOrMore(term) => {
                let once = body_of(term);
                vec![[&[again], &once[..]].concat(), once]
            }
            Form::Operand(term) => vec![body_of(term)],
            Form::Interleave(operands) => {
                let operand =
                    |term| self.add_part(Form::Operand(term), part.rule, Some(term), part.within);
                vec![
                    operands
                        .iter()
                        .map(operand)
                        .map(Symbol::Nonterminal)
                        .map(Slot::plain)
                        .collect(),
                ]
            }
        };
        for (rank, body) in (0..).zip(bodies) {
            let tally = Tally::of(part.first_mark + rank);
            self.written.add(Production { head, body, rank, tally, origin: head });
        }
    }

    fn add_slots(&mut self, term: &'m Term, rule: RuleId, within: &'m Term, body: &mut Vec<Slot>) {
        let mut part = |form| self.add_part(form, rule, Some(term), Some(within));
        let (target, is_linked) = match &term.kind {
            TermKind::Empty => return,
            TermKind::Symbol(symbol) => {
                return body.push(Slot::plain(Symbol::Terminal(symbol.index() as u32)));
            }
            TermKind::Sequence(terms) => {
                return terms.iter().for_each(|term| self.add_slots(term, rule, within, body));
            }
            TermKind::Rule(target) => (target.index() as u32, true),
            TermKind::ZeroOrMore(inner) => (part(Form::ZeroOrMore(inner)), true),
            TermKind::OneOrMore(inner) => (part(Form::OneOrMore(inner)), true),
            TermKind::Optional(inner) => (part(Form::Optional(inner)), false),
            TermKind::Choice(alternatives) => (part(Form::Choice(alternatives)), false),
            TermKind::Interleave(operands) => (part(Form::Interleave(operands)), false),
        };
        let links = is_linked.then(|| self.reserve_marks(self.parts[target as usize].form));
        self.sites.extend(links.map(|first_mark| Site { rule, term, within, target, first_mark }));
        body.push(Slot { symbol: Symbol::Nonterminal(target), links });
    }

    /// The flow's grammar, after [`write_out_interleavings`](Self::write_out_interleavings).
    pub(crate) fn grammar(&self) -> &Grammar {
        self.interleaved.as_ref().unwrap_or(&self.written)
    }

    /// For a derivation of `&`, each operand with those of `positions` that it takes. The product
    /// has kept no more than that.
    pub(crate) fn operands(&self, tree: &Tree, positions: &[usize]) -> Vec<(u32, Vec<usize>)> {
        let production = |tree: &Tree| self.grammar().production(tree.production);
        let written = self.written.production(self.written.alternatives(production(tree).head)[0]);
        let operands = written.nonterminals().enumerate().map(|(operand, inner)| {
            let steps = std::iter::successors(Some(tree), |step| step.children.first());
            let own = steps
                .filter(|it| self.origins[production(it).origin as usize].operand == Some(operand));
            (inner, own.map(|step| positions[step.range.start]).collect())
        });
        operands.collect()
    }

    /// Inner `&` come first, so that an outer one finds plain productions.
    pub(crate) fn write_out_interleavings(&mut self) -> Result<(), Unusable> {
        let is_interleaving = |part: &Part<'_>| matches!(part.form, Form::Interleave(_));
        if !self.parts.iter().any(is_interleaving) {
            return Ok(());
        }
        let (grammar, budget) =
            (self.interleaved.insert(self.written.clone()), &mut Budget::new(INTERLEAVE_WORK));
        for component in components(&self.written) {
            let Some(&head) =
                component.iter().filter(|&&n| is_interleaving(&self.parts[n as usize])).min()
            else {
                continue;
            };
            let (Part { span, rule, .. }, origins) = (self.parts[head as usize], &mut self.origins);
            if component.len() > 1 {
                return Err(Unusable::RecursiveOperand(span, rule));
            }
            let mut known = IndexMap::default();
            let origin = |operand, inner: u32| {
                let rule = origins[inner as usize].rule;
                *known.entry((operand, rule)).or_insert_with(|| {
                    origins.push(Origin { rule, operand: Some(operand) });
                    origins.len() as u32 - 1
                })
            };
            interleave(grammar, head, budget, origin).map_err(|why| match why {
                NotInterleaved::SelfEmbedding(n) => {
                    Unusable::NestedOperand(span, self.parts[n as usize].rule)
                }
                NotInterleaved::TooLarge => Unusable::TooManyInterleavings(span),
            })?;
        }
        Ok(())
    }
}
