//! Reading a flow: the names in its terms become positions again.

use super::files::Files;
use super::{condition, direction, names};
use crate::backend::documents::monitor::types::{Alternative, Event, Flow, Rule, Term};
use crate::base::{IndexSet, Name, Span};
use crate::semantics::lower::flow::stated_sum;
use crate::semantics::model::{self, RuleId, SymbolId, TermKind, TraceView};

pub(super) fn read<'d>(flow: &'d Flow, files: &mut Files<'d>) -> Result<model::Flow, String> {
    let start = flow.rules.first().ok_or("there is no rule")?;

    // Without duplicates, a position in either set is also the position in the flow's list.
    let events: IndexSet<&Event> = flow.events.iter().collect();
    let rules: IndexSet<&str> = flow.rules.iter().map(|rule| rule.name.as_str()).collect();
    if events.len() != flow.events.len() || rules.len() != flow.rules.len() {
        return Err("two events or two rules have one name".into());
    }

    // Only rules have places in the document, so all else is put at the start rule.
    let span = files.span(&start.file, start.line);
    let filter = condition::filter(flow.filter.as_ref(), span)?;
    let view = TraceView { keys: names(&flow.by, span), reads: names(&flow.reads, span), filter };

    let mut reader = Reader { files, events, rules };
    let mut rules = Vec::new();
    for rule in &flow.rules {
        rules.push(reader.rule(rule)?);
    }

    Ok(model::Flow {
        name: Name::new(&flow.name, span),
        doc: None,
        repeating: flow.repeating,
        ignores_undeclared: flow.ignores_undeclared,
        view,
        symbols: flow.events.iter().map(|event| symbol(event, span)).collect(),
        rules,
    })
}

fn symbol(event: &Event, span: Span) -> model::Symbol {
    let direction = match event {
        Event::Named(_) => None,
        Event::Directed { dir, .. } => Some(direction(*dir)),
    };
    model::Symbol { name: Name::new(event_name(event), span), doc: None, direction, is_own: true }
}

fn event_name(event: &Event) -> &str {
    let (Event::Named(name) | Event::Directed { name, .. }) = event;
    name
}

struct Reader<'r, 'd> {
    files: &'r mut Files<'d>,
    events: IndexSet<&'d Event>,
    /// The names of the rules.
    rules: IndexSet<&'d str>,
}

impl<'d> Reader<'_, 'd> {
    fn rule(&mut self, rule: &'d Rule) -> Result<model::Rule, String> {
        let span = self.files.span(&rule.file, rule.line);
        let name = Name::new(&rule.name, span);
        let alternatives = self.alternatives(&rule.file, &rule.alternatives)?;

        // A rule that came from another flow has that flow's name and a dot before its own.
        let is_own = !name.as_str().contains('.');
        Ok(model::Rule { name, is_own, alternatives })
    }

    /// The alternatives of a rule or of a choice, which are in `file`.
    fn alternatives(
        &mut self,
        file: &'d str,
        written: &[Alternative],
    ) -> Result<Vec<model::Alternative>, String> {
        if written.is_empty() {
            return Err("a choice has no alternative".into());
        }

        let mut alternatives = Vec::new();
        for alternative in written {
            let span = self.files.span(file, alternative.line);
            let term = self.term(file, span, &alternative.term)?;
            let probability = alternative.probability.map(|probability| (probability, span));
            alternatives.push(model::Alternative { term, probability });
        }

        // A negative probability could hide in a sum that is right.
        let mut stated = written.iter().filter_map(|alternative| alternative.probability);
        let has_negative = stated.any(|probability| probability < 0.0);
        if has_negative || stated_sum(&alternatives).is_some_and(|sum| !sum.adds_up()) {
            return Err("some probabilities do not add up to 1".into());
        }
        Ok(alternatives)
    }

    fn terms(
        &mut self,
        file: &'d str,
        span: Span,
        terms: &[Term],
    ) -> Result<Vec<model::Term>, String> {
        terms.iter().map(|term| self.term(file, span, term)).collect()
    }

    /// A term of the alternative at `span`.
    fn term(&mut self, file: &'d str, span: Span, term: &Term) -> Result<model::Term, String> {
        let kind = match term {
            Term::Empty => TermKind::Empty,
            Term::Event(event) => TermKind::Symbol(self.symbol_id(event)?),
            Term::Rule(name) => TermKind::Rule(self.rule_id(name)?),
            Term::Sequence(terms) => TermKind::Sequence(self.terms(file, span, terms)?),
            Term::Interleave(terms) => TermKind::Interleave(self.terms(file, span, terms)?),
            Term::Choice(alternatives) => TermKind::Choice(self.alternatives(file, alternatives)?),
            Term::ZeroOrMore(inner) => TermKind::ZeroOrMore(self.term(file, span, inner)?.into()),
            Term::OneOrMore(inner) => TermKind::OneOrMore(self.term(file, span, inner)?.into()),
            Term::Optional(inner) => TermKind::Optional(self.term(file, span, inner)?.into()),
        };
        Ok(model::Term { kind, span })
    }

    fn symbol_id(&self, event: &Event) -> Result<SymbolId, String> {
        match self.events.get_index_of(&event) {
            Some(position) => Ok(SymbolId::new(position)),
            None => Err(format!("there is no event `{}`", event_name(event))),
        }
    }

    fn rule_id(&self, name: &str) -> Result<RuleId, String> {
        match self.rules.get_index_of(name) {
            Some(position) => Ok(RuleId::new(position)),
            None => Err(format!("there is no rule `{name}`")),
        }
    }
}
