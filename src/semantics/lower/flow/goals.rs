//! What there is to cover: each alternative, and each alternative of a rule at each use of it.

use super::productions::Site;
use super::{CompiledFlow, Form, LoweredFlow, Notation, Part};
use crate::base::Span;
use crate::semantics::automata::grammar::{Grammar, Shortest, Use, marks_before_a_terminal};
use crate::semantics::model::{Flow, RuleId, Term};

/// Something that a sentence can cover, by passing one mark.
pub(crate) struct Goal<'m> {
    pub kind: CoverageKind,
    pub mark: u32,
    pub span: Span,
    /// The length of a shortest sentence that reaches it, and the use by which it does.
    pub shortest: (u64, Use),
    rule: RuleId,
    /// The rule's alternative that it is in.
    within: &'m Term,
    /// `None` if the goal is that alternative as a whole.
    detail: Option<Detail<'m>>,
}

/// The alternative of a rule that a goal is in.
#[derive(Clone, Copy, Debug)]
pub(crate) struct GoalAlternative {
    pub rule: RuleId,
    /// The position among the rule's alternatives.
    pub position: usize,
    /// Whether the goal is the alternative as a whole, and not a term inside it.
    pub is_whole: bool,
}

/// A term inside an alternative, and what must happen to it.
#[derive(Clone, Copy)]
struct Detail<'m> {
    term: &'m Term,
    case: Case<'m>,
}

#[derive(Clone, Copy)]
enum Case<'m> {
    /// It takes this alternative.
    As(&'m Term),
    /// A case of `?`, `*` or `+`, in the words of the report.
    Described(&'static str),
}

impl<'m> Goal<'m> {
    pub(crate) fn alternative(&self, flow: &Flow) -> Option<GoalAlternative> {
        let mut alternatives = flow.rules[self.rule].alternatives.iter();
        let position =
            alternatives.position(|alternative| std::ptr::eq(&alternative.term, self.within))?;
        Some(GoalAlternative { rule: self.rule, position, is_whole: self.detail.is_none() })
    }

    /// Its text in reports, such as `Life = open [Move+] close, more than once`.
    pub(crate) fn describe(&self, lowered: &LoweredFlow<'m>) -> String {
        let notation = Notation::new(lowered.flow);
        let rule = notation.rule(self.rule);
        let Some(Detail { term, case }) = self.detail else {
            return format!("{rule} = {}", notation.term(self.within));
        };

        let case = match case {
            Case::As(alternative) => format!("as {}", notation.term(alternative)),
            Case::Described(words) => words.to_owned(),
        };
        format!("{rule} = {}, {case}", notation.marking(term, self.within))
    }
}

/// The goals in the order of the spec, and the grammar that their `shortest` refers to.
pub(crate) fn goals<'m>(compiled: &CompiledFlow<'m>) -> (Grammar, Vec<Goal<'m>>) {
    let lowered = &compiled.lowered;
    // An object without events is in no trace, so what only the empty sentence reaches is no goal.
    let grammar = compiled.grammar.without_empty_sentence();
    let mut uses = Shortest::new(&grammar).uses(lowered.marks);

    // In a repeating flow, stopping for good is no goal either.
    if compiled.flow.repeating {
        let is_before_an_event = marks_before_a_terminal(&grammar, lowered.marks);
        for (shortest, is_before_an_event) in uses.iter_mut().zip(is_before_an_event) {
            if !is_before_an_event {
                *shortest = None;
            }
        }
    }

    let mut list = GoalList { uses, goals: Vec::new() };
    for part in &lowered.parts {
        list.add_for_part(part);
    }
    for site in &lowered.sites {
        list.add_for_site(site, lowered.parts[site.target as usize].form);
    }

    let mut goals = list.goals;
    goals.sort_by_key(|goal| (goal.rule, goal.span.start, goal.mark));
    (grammar, goals)
}

struct GoalList<'m> {
    /// For each mark, a shortest sentence that passes it.
    uses: Vec<Option<(u64, Use)>>,
    goals: Vec<Goal<'m>>,
}

impl<'m> GoalList<'m> {
    /// Adds a goal, unless no sentence reaches it.
    fn add(
        &mut self,
        kind: CoverageKind,
        mark: u32,
        rule: RuleId,
        within: &'m Term,
        detail: Option<Detail<'m>>,
    ) {
        let Some(shortest) = self.uses[mark as usize] else { return };
        let span = detail.map_or(within.span, |detail| detail.term.span);
        self.goals.push(Goal { kind, mark, span, shortest, rule, within, detail });
    }

    /// The goals for the productions of a part, in the order of their ranks.
    fn add_for_part(&mut self, part: &Part<'m>) {
        let cases = match part.form {
            Form::Choice(alternatives) => {
                alternatives.iter().map(|alternative| Case::As(&alternative.term)).collect()
            }
            Form::Optional(_) => vec![Case::Described("taken"), Case::Described("left out")],
            // Every repetition begins with its second production, so that one is no goal here.
            Form::ZeroOrMore(_) => vec![Case::Described("at least once")],
            Form::OneOrMore(_) => vec![Case::Described("more than once")],
            Form::Interleave(_) | Form::Operand(_) => Vec::new(),
        };

        let kind = CoverageKind::Alternatives;
        for (mark, case) in (part.first_mark..).zip(cases) {
            if let Some((term, within)) = part.term.zip(part.within) {
                self.add(kind, mark, part.rule, within, Some(Detail { term, case }));
            } else if let Case::As(alternative) = case {
                self.add(kind, mark, part.rule, alternative, None);
            }
        }
    }

    /// The goals for the links of a site, whose nonterminal has the form `target`.
    fn add_for_site(&mut self, site: &Site<'m>, target: Form<'m>) {
        /// The rank of a repetition's production that does not recurse. If that one fills the site
        /// itself, there was no further turn.
        const FEWEST_TURNS: u32 = 1;

        let mut add = |kind, rank: u32, case| {
            let detail = Detail { term: site.term, case };
            self.add(kind, site.first_mark + rank, site.rule, site.within, Some(detail));
        };
        match target {
            Form::Choice(alternatives) => {
                for (rank, alternative) in (0..).zip(alternatives) {
                    add(CoverageKind::Links, rank, Case::As(&alternative.term));
                }
            }
            Form::ZeroOrMore(_) => {
                add(CoverageKind::Alternatives, FEWEST_TURNS, Case::Described("left out"));
            }
            // Only rules and repetitions are sites, so this is `+`.
            _ => add(CoverageKind::Alternatives, FEWEST_TURNS, Case::Described("just once")),
        }
    }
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
