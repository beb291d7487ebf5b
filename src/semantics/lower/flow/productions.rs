//! A flow's rules as plain productions. Each bracket and operator becomes a nonterminal.
//!
//! Marks are numbered here too. Each nonterminal has a run of them with one for each production,
//! and each linked slot has another such run for the productions that may fill it.

use super::Unusable;
use crate::base::Span;
use crate::base::limits::FLOW_MARKS;
use crate::semantics::automata::grammar::{Grammar, Production, Slot, Symbol, Tally};
use crate::semantics::model::{Alternative, Flow, RuleId, Term, TermKind};

/// What a nonterminal stands for. The productions are given in the order of their ranks, with `N`
/// for the nonterminal itself and `x` for the term.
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
    /// `a & b`. It is the sequence of its operands until it has been written out.
    Interleave(&'m [Term]),
    /// An operand of `&`.
    Operand(&'m Term),
}

/// A nonterminal as the spec has it. The rules come first, in their order.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Part<'m> {
    pub form: Form<'m>,
    pub rule: RuleId,
    /// `None` if it is the rule itself.
    pub term: Option<&'m Term>,
    /// The rule's alternative that has `term`.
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
    /// The rule's alternative that has `term`.
    pub within: &'m Term,
    /// The nonterminal in the slot.
    pub target: u32,
    /// The marks of its links start here.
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

/// A flow's grammar, with what its numbers stand for.
pub(crate) struct LoweredFlow<'m> {
    pub flow: &'m Flow,
    /// The grammar with each `&` as the sequence of its operands. That has other sentences, but the
    /// same rules are productive and reachable in it.
    pub written: Grammar,
    /// The grammar with each `&` written out, if the flow has any and that has been done.
    pub(super) interleaved: Option<Grammar>,
    /// By nonterminal.
    pub parts: Vec<Part<'m>>,
    pub sites: Vec<Site<'m>>,
    pub origins: Vec<Origin>,
    /// The number of marks.
    pub marks: usize,
}

impl<'m> LoweredFlow<'m> {
    pub(crate) fn new(flow: &'m Flow) -> Result<Self, Unusable> {
        let mut lowered = Self {
            flow,
            written: Grammar::new(flow.symbols.len(), 0),
            interleaved: None,
            parts: Vec::new(),
            sites: Vec::new(),
            origins: Vec::new(),
            marks: 0,
        };
        // The rules come first, so that a rule's number is that of its nonterminal.
        for (index, rule) in flow.rules.iter().enumerate() {
            lowered.add_part(Form::Choice(&rule.alternatives), RuleId::new(index), None, None);
        }

        // Lowering a part adds the parts inside it to the end of the list.
        let mut head = 0;
        while let Some(&part) = lowered.parts.get(head as usize) {
            lowered.add_productions(head, part);
            if lowered.marks > FLOW_MARKS {
                return Err(Unusable::TooManyLinks);
            }
            head += 1;
        }
        Ok(lowered)
    }

    /// The flow's grammar, after [`write_out_interleavings`](Self::write_out_interleavings).
    pub(crate) fn grammar(&self) -> &Grammar {
        self.interleaved.as_ref().unwrap_or(&self.written)
    }

    /// Reserves a mark for each production of this form, and gives the first.
    fn reserve_marks(&mut self, form: Form<'_>) -> u32 {
        // A flow past the limit is about to be refused. Until then the numbers must not overflow.
        let first = self.marks.min(FLOW_MARKS) as u32;
        self.marks += match form {
            Form::Choice(alternatives) => alternatives.len(),
            // No other form has more than two productions.
            _ => 2,
        };
        first
    }

    /// Adds a nonterminal, which has no productions yet.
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
        for (rank, body) in (0..).zip(self.bodies(head, part)) {
            let tally = Tally::of(part.first_mark + rank);
            self.written.add(Production { head, body, rank, tally, origin: head });
        }
    }

    /// The bodies of a part's productions, in the order of their ranks.
    fn bodies(&mut self, head: u32, part: Part<'m>) -> Vec<Vec<Slot>> {
        let itself = Slot::plain(Symbol::Nonterminal(head));
        let one_more_turn = |turn: &[Slot]| [&[itself], turn].concat();

        match part.form {
            Form::Choice(alternatives) => {
                let mut bodies = Vec::new();
                for alternative in alternatives {
                    bodies.push(self.body(&alternative.term, part));
                }
                bodies
            }
            Form::Optional(term) => vec![self.body(term, part), Vec::new()],
            Form::ZeroOrMore(term) => vec![one_more_turn(&self.body(term, part)), Vec::new()],
            Form::OneOrMore(term) => {
                // The term is lowered once, so that the first turn and the others share its marks.
                let turn = self.body(term, part);
                vec![one_more_turn(&turn), turn]
            }
            Form::Operand(term) => vec![self.body(term, part)],
            Form::Interleave(operands) => {
                let mut sequence = Vec::new();
                for term in operands {
                    let operand =
                        self.add_part(Form::Operand(term), part.rule, Some(term), part.within);
                    sequence.push(Slot::plain(Symbol::Nonterminal(operand)));
                }
                vec![sequence]
            }
        }
    }

    /// The slots for a term that stands directly in `part`.
    fn body(&mut self, term: &'m Term, part: Part<'m>) -> Vec<Slot> {
        // Directly in a rule, the term is itself one of the rule's alternatives.
        let within = part.within.unwrap_or(term);
        let mut body = Vec::new();
        self.add_slots(term, part.rule, within, &mut body);
        body
    }

    fn add_slots(&mut self, term: &'m Term, rule: RuleId, within: &'m Term, body: &mut Vec<Slot>) {
        let mut add_part = |form| self.add_part(form, rule, Some(term), Some(within));
        let plain = |nonterminal| Slot::plain(Symbol::Nonterminal(nonterminal));

        match &term.kind {
            TermKind::Empty => {}
            TermKind::Symbol(symbol) => {
                body.push(Slot::plain(Symbol::Terminal(symbol.index() as u32)));
            }
            TermKind::Sequence(terms) => {
                for inner in terms {
                    self.add_slots(inner, rule, within, body);
                }
            }

            // These are used in just one place, so their own marks say all there is to know.
            TermKind::Optional(inner) => body.push(plain(add_part(Form::Optional(inner)))),
            TermKind::Choice(alternatives) => {
                body.push(plain(add_part(Form::Choice(alternatives))))
            }
            TermKind::Interleave(operands) => {
                body.push(plain(add_part(Form::Interleave(operands))))
            }

            // A rule may have many uses, and a repetition also uses itself. Links separate them.
            TermKind::Rule(target) => {
                body.push(self.add_site(target.index() as u32, term, rule, within));
            }
            TermKind::ZeroOrMore(inner) => {
                let target = add_part(Form::ZeroOrMore(inner));
                body.push(self.add_site(target, term, rule, within));
            }
            TermKind::OneOrMore(inner) => {
                let target = add_part(Form::OneOrMore(inner));
                body.push(self.add_site(target, term, rule, within));
            }
        }
    }

    /// Records a use of `target`, and gives the linked slot for it.
    fn add_site(&mut self, target: u32, term: &'m Term, rule: RuleId, within: &'m Term) -> Slot {
        let first_mark = self.reserve_marks(self.parts[target as usize].form);
        self.sites.push(Site { rule, term, within, target, first_mark });
        Slot { symbol: Symbol::Nonterminal(target), links: Some(first_mark) }
    }
}
