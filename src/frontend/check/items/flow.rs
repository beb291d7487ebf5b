//! Flows.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::definitions::{Heading, Meaning};
use super::names::{Global, Table, duplicate};
use super::scope::Scope;
use super::vocabulary::Vocabulary;
use super::{Checker, all, lines_of, optional};
use crate::base::text::grouped;
use crate::base::{Code, Diagnostic, Name, Span, limits};
use crate::frontend::syntax::tree;
use crate::frontend::syntax::tree::{Definition, FlowLine};
use crate::semantics::model::*;

struct Grammar {
    vocabulary: Vocabulary,
    own_rules: Table,
    /// The rules of other flows, which come after the flow's own.
    copied: Vec<Rule>,
    /// Where each copied rule went, by the place where it is declared.
    copies: FxHashMap<Span, RuleId>,
}

impl<'a> Checker<'a> {
    pub(super) fn flow(
        &mut self,
        scope: &mut Scope,
        heading: Heading<'a>,
        form: &'a tree::Form<FlowLine>,
        repeating: bool,
    ) -> Option<Form> {
        let vocabulary = self.vocabulary(
            scope,
            &form.header,
            lines_of!(form.lines, (FlowLine::Events(events), line) => (events, &line.doc)),
        );
        let (view, declared) = (self.view(scope, &form.header), vocabulary.events.len());
        let mut grammar = Grammar {
            vocabulary,
            own_rules: Table::default(),
            copied: Vec::new(),
            copies: FxHashMap::default(),
        };
        let written: Vec<_> = lines_of!(form.lines, (FlowLine::Rule(name, alternatives), line) => (name, alternatives, &line.doc)).collect();
        for (name, ..) in &written {
            if let (true, [event, ..]) = (
                self.enter(&mut grammar.own_rules, "rule", name),
                grammar.vocabulary.called(name.as_str()),
            ) {
                let error =
                    duplicate("name", name, grammar.vocabulary.events[*event].event.name.span);
                self.report(error.help("an event and a rule cannot share a name"));
            }
        }
        let rules = all(&written, |(name, alternatives, doc)| {
            let alternatives = self.alternatives(scope, &mut grammar, alternatives)?;
            Some(Rule { name: (*name).clone(), doc: (*doc).clone(), is_own: true, alternatives })
        });
        if written.is_empty() {
            let error = Diagnostic::new(
                Code::Syntax,
                heading.name.span,
                format!("`{}` has no rule", heading.name),
            );
            let error = error.help("add `rule Name = ...`; the first rule is the start");
            return if self.modules[scope.module].is_damaged {
                self.fail_quietly()
            } else {
                self.fail(error)
            };
        }
        let symbol = |(position, observed): (usize, Observed)| Symbol {
            name: observed.event.name,
            doc: observed.event.doc,
            is_own: position < declared && observed.direction.is_none(),
            direction: observed.direction.filter(|_| observed.needs_direction),
        };
        let flow = Flow {
            name: heading.name.clone(),
            doc: heading.doc,
            repeating,
            ignores_undeclared: form
                .lines
                .iter()
                .any(|line| matches!(line.kind, FlowLine::OtherwiseIgnore)),
            view: view?,
            symbols: grammar.vocabulary.events.into_iter().enumerate().map(symbol).collect(),
            rules: rules
                .filter(|rules| rules.len() == grammar.own_rules.names().len())?
                .into_iter()
                .chain(grammar.copied)
                .collect(),
        };
        Some(Form::Flow(Arc::new(flow)))
    }

    fn alternatives(
        &mut self,
        scope: &mut Scope,
        grammar: &mut Grammar,
        written: &'a [tree::Alternative],
    ) -> Option<Vec<Alternative>> {
        all(written, |alternative| {
            let term = self.term(scope, grammar, &alternative.term);
            let probability = optional(alternative.probability.as_ref(), |written| {
                Some((self.probability(scope, written)?, written.span))
            });
            Some(Alternative { term: term?, probability: probability? })
        })
    }

    pub(super) fn probability(
        &mut self,
        scope: &mut Scope,
        written: &'a tree::Expr,
    ) -> Option<f64> {
        let Value::Real(value) = self.constant(scope, written, &Type::Real)? else { return None };
        if !(0.0..=1.0).contains(&value.get()) {
            let error = Diagnostic::new(
                Code::ProbabilitySum,
                written.span,
                format!("{} is not a probability", value.get()),
            );
            return self.fail(error.help("a probability lies between 0 and 1: write 0.3 for 30%"));
        }
        Some(value.get())
    }

    fn term(
        &mut self,
        scope: &mut Scope,
        grammar: &mut Grammar,
        written: &'a tree::Term,
    ) -> Option<Term> {
        let mut inner = |term| self.term(scope, grammar, term);
        let kind = match &written.kind {
            tree::TermKind::Empty => TermKind::Empty,
            tree::TermKind::Sequence(terms) => TermKind::Sequence(all(terms, inner)?),
            tree::TermKind::Interleave(terms) => TermKind::Interleave(all(terms, inner)?),
            tree::TermKind::ZeroOrMore(term) => TermKind::ZeroOrMore(Box::new(inner(term)?)),
            tree::TermKind::OneOrMore(term) => TermKind::OneOrMore(Box::new(inner(term)?)),
            tree::TermKind::Optional(term) => TermKind::Optional(Box::new(inner(term)?)),
            tree::TermKind::Group(alternatives) => match &alternatives[..] {
                [tree::Alternative { term, probability: None }] => inner(term)?.kind,
                _ => TermKind::Choice(self.alternatives(scope, grammar, alternatives)?),
            },
            tree::TermKind::Name(path) => self.symbol(scope, grammar, path)?,
        };
        Some(Term { kind, span: written.span })
    }

    fn symbol(
        &mut self,
        scope: &mut Scope,
        grammar: &mut Grammar,
        path: &'a tree::Path,
    ) -> Option<TermKind> {
        let first = &path.segments[0].name;
        let is_plain = path.plain().is_some() && path.direction.is_none();
        if is_plain {
            self.offer_items(first, scope.module, "flow");
            if let Some(rule) = self.look_up(&grammar.own_rules, first) {
                return Some(TermKind::Rule(RuleId::new(rule)));
            }
        }
        let may_be_item =
            path.direction.is_none() && grammar.vocabulary.called(first.as_str()).is_empty();
        let is_flow = match may_be_item.then(|| self.global(scope.module, first)).flatten() {
            Some(Global::Item(id)) => {
                is_plain && matches!(self.definition(id), Some((_, Definition::Flow { .. })))
            }
            Some(Global::Prefix(_) | Global::Broken) => true,
            None => false,
        };
        if !is_flow {
            let event =
                self.observed(scope, &mut grammar.vocabulary, path, grammar.own_rules.names())?;
            return Some(TermKind::Symbol(SymbolId::new(event)));
        }
        let other =
            self.named(scope, (path, &[], path.span), "a flow", |meaning| match meaning {
                Meaning::Form(Form::Flow(flow)) => Some(flow.clone()),
                _ => None,
            })?;
        self.expansion += other.rules.len();
        if self.expansion > limits::EXPANSION {
            let message = format!(
                "flows that name other flows expand to more than {} rules",
                grouped(limits::EXPANSION)
            );
            return self.fail_once(
                Diagnostic::new(Code::Limit, path.span, message)
                    .help("merge the flows that name each other"),
            );
        }
        let symbols: Vec<SymbolId> = other.symbols.iter().map(|it| grammar.share(it)).collect();
        for (theirs, ours) in other.symbols.iter().zip(&symbols) {
            self.note_shared(&theirs.name, &grammar.vocabulary.events[ours.index()].event.name);
        }
        Some(TermKind::Rule(grammar.copy(&other, &symbols)))
    }
}

impl Grammar {
    /// Copies in the rules of another flow, once, and gives its start. `symbols` has its events.
    fn copy(&mut self, other: &Flow, symbols: &[SymbolId]) -> RuleId {
        let first_new = self.own_rules.names().len() + self.copied.len();
        let mut new_rules = Vec::new();
        let mut place = |rule: &Rule| {
            *self.copies.entry(rule.name.span).or_insert_with(|| {
                new_rules.push(rule.clone());
                RuleId::new(first_new + new_rules.len() - 1)
            })
        };
        let rules: Vec<RuleId> = other.rules.iter().map(&mut place).collect();
        for mut rule in new_rules {
            if std::mem::replace(&mut rule.is_own, false) {
                rule.name = Name::new(&format!("{}.{}", other.name, rule.name), rule.name.span);
            }
            rule.alternatives
                .iter_mut()
                .for_each(|alternative| renumber(&mut alternative.term, symbols, &rules));
            self.copied.push(rule);
        }
        rules[0]
    }

    /// Events of two flows are one if they have one name, and no two directions.
    fn share(&mut self, symbol: &Symbol) -> SymbolId {
        let events = &self.vocabulary.events;
        let is_same = |&&position: &&usize| {
            symbol.direction.is_none()
                || events[position].direction.is_none_or(|own| Some(own) == symbol.direction)
        };
        let known = self.vocabulary.called(symbol.name.as_str()).iter().find(is_same).copied();
        SymbolId::new(known.unwrap_or_else(|| {
            let event =
                Event { name: symbol.name.clone(), doc: symbol.doc.clone(), fields: Vec::new() };
            self.vocabulary.add(Observed {
                event,
                direction: symbol.direction,
                needs_direction: symbol.direction.is_some(),
            })
        }))
    }
}

fn renumber(term: &mut Term, symbols: &[SymbolId], rules: &[RuleId]) {
    match &mut term.kind {
        TermKind::Empty => {}
        TermKind::Symbol(symbol) => *symbol = symbols[symbol.index()],
        TermKind::Rule(rule) => *rule = rules[rule.index()],
        TermKind::Sequence(terms) | TermKind::Interleave(terms) => {
            terms.iter_mut().for_each(|term| renumber(term, symbols, rules))
        }
        TermKind::Choice(alternatives) => {
            alternatives.iter_mut().for_each(|choice| renumber(&mut choice.term, symbols, rules))
        }
        TermKind::ZeroOrMore(term) | TermKind::OneOrMore(term) | TermKind::Optional(term) => {
            renumber(term, symbols, rules)
        }
    }
}
