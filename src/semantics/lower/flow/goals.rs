//! What there is to cover: each alternative, and each alternative of a rule at each use of it.

use super::{Form, Lowered, Notation, Program};
use crate::base::Span;
use crate::semantics::automata::grammar::{Grammar, Shortest, Use, marks_before_a_terminal};
use crate::semantics::model::{Flow, RuleId, Term};

pub(crate) struct Goal<'m> {
    pub kind: CoverageKind,
    pub mark: u32,
    pub span: Span,
    /// The length of a shortest sentence that reaches it, and how that does.
    pub shortest: (u64, Use),
    rule: RuleId,
    /// The rule's alternative, and the part of it that the goal is about.
    within: &'m Term,
    part: Option<(&'m Term, Way<'m>)>,
}

#[derive(Clone, Copy)]
enum Way<'m> {
    As(&'m Term),
    Said(&'static str),
}

impl<'m> Goal<'m> {
    /// The rule and the position of the alternative that it is in, and whether it is all of that.
    pub(crate) fn alternative(&self, flow: &Flow) -> Option<(RuleId, usize, bool)> {
        let mut alternatives = flow.rules[self.rule].alternatives.iter();
        let position = alternatives.position(|it| std::ptr::eq(&it.term, self.within))?;
        Some((self.rule, position, self.part.is_none()))
    }

    /// `Life = open [Move+] close, more than once`.
    pub(crate) fn describe(&self, lowered: &Lowered<'m>) -> String {
        let notation = Notation::new(lowered.flow);
        let rule = notation.rule(self.rule);
        let Some((part, way)) = self.part else {
            return format!("{rule} = {}", notation.term(self.within));
        };
        let way = match way {
            Way::As(term) => format!("as {}", notation.term(term)),
            Way::Said(words) => words.to_owned(),
        };
        format!("{rule} = {}, {way}", notation.marking(part, self.within))
    }
}

/// The goals in the order of the spec, and the grammar that their `shortest` refers to. An object
/// without events is in no trace, so what only the empty sentence reaches is no goal. Nor is
/// stopping for good, in a repeating flow.
pub(crate) fn goals<'m>(program: &Program<'m>) -> (Grammar, Vec<Goal<'m>>) {
    use CoverageKind::{Alternatives, Links};
    let (lowered, grammar) = (&program.lowered, program.grammar.without_empty_sentence());
    let mut uses = Shortest::new(&grammar).uses(lowered.marks);
    if program.flow.repeating {
        let is_live = marks_before_a_terminal(&grammar, lowered.marks);
        uses.iter_mut().zip(is_live).filter(|(_, is_live)| !is_live).for_each(|(it, _)| *it = None);
    }
    let mut goals = Vec::new();
    let mut add = |kind, mark: u32, rule, within: &'m Term, part: Option<(&'m Term, Way<'m>)>| {
        let span = part.map_or(within.span, |(term, _)| term.span);
        goals.extend(uses[mark as usize].map(|shortest| Goal {
            kind,
            mark,
            span,
            shortest,
            rule,
            within,
            part,
        }));
    };
    for part in &lowered.parts {
        let ways = match part.form {
            Form::Choice(alternatives) => alternatives.iter().map(|it| Way::As(&it.term)).collect(),
            Form::Optional(_) => vec![Way::Said("taken"), Way::Said("left out")],
            Form::ZeroOrMore(_) => vec![Way::Said("at least once")],
            Form::OneOrMore(_) => vec![Way::Said("more than once")],
            Form::Interleave(_) | Form::Operand(_) => Vec::new(),
        };
        for (mark, way) in (part.first_mark..).zip(ways) {
            match (part.term.zip(part.within), way) {
                (Some((term, within)), _) => {
                    add(Alternatives, mark, part.rule, within, Some((term, way)))
                }
                (None, Way::As(alternative)) => {
                    add(Alternatives, mark, part.rule, alternative, None)
                }
                (None, Way::Said(_)) => {}
            }
        }
    }
    for site in &lowered.sites {
        let mut add = |kind, rank, way| {
            add(kind, site.first_mark + rank, site.rule, site.within, Some((site.term, way)))
        };
        match lowered.parts[site.target as usize].form {
            Form::Choice(alternatives) => {
                (0..).zip(alternatives).for_each(|(rank, it)| add(Links, rank, Way::As(&it.term)))
            }
            Form::ZeroOrMore(_) => add(Alternatives, 1, Way::Said("left out")),
            _ => add(Alternatives, 1, Way::Said("just once")),
        }
    }
    goals.sort_by_key(|goal| (goal.rule, goal.span.start, goal.mark));
    (grammar, goals)
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum CoverageKind {
    Alternatives,
    Links,
    Paths,
}

impl CoverageKind {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Alternatives => "alternatives",
            Self::Links => "links",
            Self::Paths => "paths",
        }
    }
}
