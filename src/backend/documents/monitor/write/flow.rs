//! Writing a flow. Its terms refer to events and rules by name.

use super::{condition, direction, names};
use crate::backend::documents::monitor::types::{Alternative, Event, Flow, Rule, Term};
use crate::base::Sources;
use crate::semantics::model::{self, TermKind};

pub(super) fn write(flow: &model::Flow, sources: &Sources) -> Flow {
    let writer = Writer { flow, sources };
    Flow {
        name: flow.name.to_string(),
        repeating: flow.repeating,
        ignores_undeclared: flow.ignores_undeclared,
        by: names(&flow.view.keys),
        reads: names(&flow.view.reads),
        filter: flow.view.filter.as_ref().map(condition::of_filter),
        events: flow.symbols.iter().map(event).collect(),
        rules: flow.rules.iter().map(|rule| writer.rule(rule)).collect(),
    }
}

fn event(symbol: &model::Symbol) -> Event {
    let name = symbol.name.to_string();
    match symbol.direction.map(direction) {
        None => Event::Named(name),
        Some(dir) => Event::Directed { name, dir },
    }
}

struct Writer<'w> {
    flow: &'w model::Flow,
    sources: &'w Sources,
}

impl Writer<'_> {
    fn rule(&self, rule: &model::Rule) -> Rule {
        let span = rule.name.span;
        Rule {
            name: rule.name.to_string(),
            file: self.sources.file(span.file).name.clone(),
            line: self.sources.line(span) as u32,
            alternatives: self.alternatives(&rule.alternatives),
        }
    }

    fn alternatives(&self, alternatives: &[model::Alternative]) -> Vec<Alternative> {
        let written = alternatives.iter().map(|alternative| Alternative {
            line: self.sources.line(alternative.term.span) as u32,
            term: self.term(&alternative.term),
            probability: alternative.probability.map(|(probability, _)| probability),
        });
        written.collect()
    }

    fn terms(&self, terms: &[model::Term]) -> Vec<Term> {
        terms.iter().map(|term| self.term(term)).collect()
    }

    fn term(&self, term: &model::Term) -> Term {
        match &term.kind {
            TermKind::Empty => Term::Empty,
            TermKind::Symbol(symbol) => Term::Event(event(&self.flow.symbols[*symbol])),
            TermKind::Rule(rule) => Term::Rule(self.flow.rules[*rule].name.to_string()),
            TermKind::Sequence(terms) => Term::Sequence(self.terms(terms)),
            TermKind::Choice(alternatives) => Term::Choice(self.alternatives(alternatives)),
            TermKind::Interleave(terms) => Term::Interleave(self.terms(terms)),
            TermKind::ZeroOrMore(inner) => Term::ZeroOrMore(self.term(inner).into()),
            TermKind::OneOrMore(inner) => Term::OneOrMore(self.term(inner).into()),
            TermKind::Optional(inner) => Term::Optional(self.term(inner).into()),
        }
    }
}
