//! Checking a flow.
//!
//! A rule may name another flow. That flow's rules and events are then copied in and renumbered,
//! so that every flow in the model stands alone.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::lines_of;
use super::vocabulary::Vocabulary;
use crate::base::text::grouped;
use crate::base::{Code, Diagnostic, Name, Span, limits};
use crate::frontend::check::definitions::{Heading, Meaning};
use crate::frontend::check::errors::duplicate_name;
use crate::frontend::check::globals::Global;
use crate::frontend::check::names::NameTable;
use crate::frontend::check::scope::Scope;
use crate::frontend::check::{Checker, check_all, check_optional};
use crate::frontend::syntax::tree::{self, Definition, FlowLine};
use crate::semantics::model::{
    Alternative, Event, Flow, Form, Observed, Rule, RuleId, Symbol, SymbolId, Term, TermKind, Type,
    Value,
};

/// A flow under construction.
struct FlowBuilder {
    vocabulary: Vocabulary,
    own_rules: NameTable,
    /// The rules of other flows, which are numbered after the flow's own.
    copied_rules: Vec<Rule>,
    /// The id of each copied rule, by the span of the name that declares it. A copy keeps that
    /// span, so a rule that is reached through two other flows is still copied once.
    copy_ids: FxHashMap<Span, RuleId>,
}

/// A `rule` line.
struct WrittenRule<'a> {
    name: &'a Name,
    alternatives: &'a [tree::Alternative],
}

impl<'a> Checker<'a> {
    pub(crate) fn check_flow(
        &mut self,
        scope: &mut Scope,
        heading: Heading<'a>,
        form: &'a tree::Form<FlowLine>,
        repeating: bool,
    ) -> Option<Form> {
        let lines = &form.lines;

        let event_lines = lines_of!(lines, (FlowLine::Events(events), line) => (events, &line.doc));
        let vocabulary = self.check_vocabulary(scope, &form.header, event_lines);
        let view = self.check_view(scope, &form.header);

        // The rules may add further events, which belong to parts or to other flows.
        let declared_events = vocabulary.events.len();
        let mut builder = FlowBuilder {
            vocabulary,
            own_rules: NameTable::default(),
            copied_rules: Vec::new(),
            copy_ids: FxHashMap::default(),
        };
        let mut rules = self.check_rules(scope, &mut builder, heading.name, lines)?;
        rules.extend(builder.copied_rules);

        let ignores_undeclared =
            lines.iter().any(|line| matches!(line.kind, FlowLine::OtherwiseIgnore));
        let flow = Flow {
            name: heading.name.clone(),
            doc: heading.doc,
            repeating,
            ignores_undeclared,
            view: view?,
            symbols: into_symbols(builder.vocabulary.events, declared_events),
            rules,
        };
        Some(Form::Flow(Arc::new(flow)))
    }

    /// Checks the flow's own rules, of which there must be at least one.
    fn check_rules(
        &mut self,
        scope: &mut Scope,
        builder: &mut FlowBuilder,
        flow: &Name,
        lines: &'a [tree::Node<FlowLine>],
    ) -> Option<Vec<Rule>> {
        // A rule may name one that is declared after it, so the names come first.
        let mut written = Vec::new();
        for line in lines {
            if let FlowLine::Rule(name, alternatives) = &line.kind {
                self.declare_rule(builder, name);
                written.push(WrittenRule { name, alternatives });
            }
        }

        if written.is_empty() {
            // The rules may be in lines that could not be parsed.
            if self.modules[scope.module].is_damaged {
                return self.fail_quietly();
            }
            let error = Diagnostic::new(Code::Syntax, flow.span, format!("`{flow}` has no rule"));
            return self.fail(error.help("add `rule Name = ...`; the first rule is the start"));
        }

        let rules = check_all(&written, |rule| {
            let alternatives = self.check_alternatives(scope, builder, rule.alternatives)?;
            Some(Rule { name: rule.name.clone(), is_own: true, alternatives })
        })?;

        // If a name is declared twice, the positions of the rules do not agree with their ids.
        if rules.len() != builder.own_rules.names().len() {
            return None;
        }
        Some(rules)
    }

    fn declare_rule(&mut self, builder: &mut FlowBuilder, name: &Name) {
        let is_new = self.declare_name(&mut builder.own_rules, "rule", name);
        if is_new && let Some(&event) = builder.vocabulary.called(name.as_str()).first() {
            let error = duplicate_name("name", name, builder.vocabulary.name(event).span);
            self.report(error.help("an event and a rule cannot share a name"));
        }
    }

    fn check_alternatives(
        &mut self,
        scope: &mut Scope,
        builder: &mut FlowBuilder,
        written: &'a [tree::Alternative],
    ) -> Option<Vec<Alternative>> {
        check_all(written, |alternative| {
            let term = self.check_term(scope, builder, &alternative.term);
            let probability = check_optional(alternative.probability.as_ref(), |written| {
                let probability = self.check_probability(scope, written)?;
                Some((probability, written.span))
            });
            Some(Alternative { term: term?, probability: probability? })
        })
    }

    fn check_probability(&mut self, scope: &mut Scope, written: &'a tree::Expr) -> Option<f64> {
        let value = self.constant(scope, written, &Type::Real)?;
        let Value::Real(real) = value else { return None };
        let probability = real.get();

        if !(0.0..=1.0).contains(&probability) {
            let message = format!("{probability} is not a probability");
            let error = Diagnostic::new(Code::ProbabilitySum, written.span, message);
            return self.fail(error.help("a probability lies between 0 and 1: write 0.3 for 30%"));
        }
        Some(probability)
    }

    fn check_term(
        &mut self,
        scope: &mut Scope,
        builder: &mut FlowBuilder,
        written: &'a tree::Term,
    ) -> Option<Term> {
        let mut check = |term| self.check_term(scope, builder, term);
        let kind = match &written.kind {
            tree::TermKind::Empty => TermKind::Empty,
            tree::TermKind::Sequence(terms) => TermKind::Sequence(check_all(terms, check)?),
            tree::TermKind::Interleave(terms) => TermKind::Interleave(check_all(terms, check)?),
            tree::TermKind::ZeroOrMore(term) => TermKind::ZeroOrMore(Box::new(check(term)?)),
            tree::TermKind::OneOrMore(term) => TermKind::OneOrMore(Box::new(check(term)?)),
            tree::TermKind::Optional(term) => TermKind::Optional(Box::new(check(term)?)),
            tree::TermKind::Group(alternatives) => match &alternatives[..] {
                // Brackets that only group leave no node.
                [tree::Alternative { term, probability: None }] => check(term)?.kind,
                _ => TermKind::Choice(self.check_alternatives(scope, builder, alternatives)?),
            },
            tree::TermKind::Name(path) => self.resolve_term(scope, builder, path)?,
        };
        Some(Term { kind, span: written.span })
    }

    /// Resolves a name in a rule, which is a rule of this flow, an event or another flow.
    fn resolve_term(
        &mut self,
        scope: &mut Scope,
        builder: &mut FlowBuilder,
        path: &'a tree::Path,
    ) -> Option<TermKind> {
        if let Some(name) = as_bare_name(path) {
            self.offer_items(name, scope.module, "flow");
            if let Some(rule) = self.find_name(&builder.own_rules, name) {
                return Some(TermKind::Rule(RuleId::new(rule)));
            }
        }

        let names_flow = self.names_other_flow(scope, &builder.vocabulary, path);
        if names_flow {
            return self.include_flow(scope, builder, path).map(TermKind::Rule);
        }

        let rules = builder.own_rules.names();
        let event = self.resolve_event(scope, &mut builder.vocabulary, path, rules)?;
        Some(TermKind::Symbol(SymbolId::new(event)))
    }

    /// Whether `path` is to be read as the name of a flow. An event hides an item of the same name.
    fn names_other_flow(
        &mut self,
        scope: &Scope,
        vocabulary: &Vocabulary,
        path: &tree::Path,
    ) -> bool {
        let first = &path.segments[0].name;
        if path.direction.is_some() || !vocabulary.called(first.as_str()).is_empty() {
            return false;
        }

        match self.find_global(scope.module, first) {
            Some(Global::Item(id)) => {
                path.plain().is_some()
                    && matches!(self.definition(id), Some(Definition::Flow { .. }))
            }
            Some(Global::Prefix(_) | Global::Broken) => true,
            None => false,
        }
    }

    /// Copies in the flow that `path` names, and returns the id of its start rule.
    fn include_flow(
        &mut self,
        scope: &mut Scope,
        builder: &mut FlowBuilder,
        path: &tree::Path,
    ) -> Option<RuleId> {
        let other = self.resolve_path(scope, path, "a flow", |meaning| match meaning {
            Meaning::Form(Form::Flow(flow)) => Some(flow.clone()),
            _ => None,
        })?;

        // If each flow of a chain names the next, each gets a copy of all the later ones' rules.
        // The copies can thus far outnumber the lines of the spec.
        self.expansion += other.rules.len();
        if self.expansion > limits::EXPANSION {
            let most = grouped(limits::EXPANSION);
            let message = format!("flows that name other flows expand to more than {most} rules");
            let error = Diagnostic::new(Code::Limit, path.span, message);
            return self.fail_at_limit(error.help("merge the flows that name each other"));
        }

        // Each flow numbers its events in its own way, so the copies need a map from the other
        // flow's ids to this one's.
        let mut symbol_ids = Vec::with_capacity(other.symbols.len());
        for symbol in &other.symbols {
            let id = builder.find_or_add_symbol(symbol);
            self.note_same_event(&symbol.name, builder.vocabulary.name(id.index()));
            symbol_ids.push(id);
        }
        Some(builder.copy_rules(&other, &symbol_ids))
    }
}

impl FlowBuilder {
    /// The id in this flow of another flow's event. Two events are the same if they have the same
    /// name, unless one is an input and the other an output.
    fn find_or_add_symbol(&mut self, symbol: &Symbol) -> SymbolId {
        for &position in self.vocabulary.called(symbol.name.as_str()) {
            let own = self.vocabulary.events[position].direction;
            if own.is_none() || symbol.direction.is_none() || own == symbol.direction {
                return SymbolId::new(position);
            }
        }

        let event =
            Event { name: symbol.name.clone(), doc: symbol.doc.clone(), fields: Vec::new() };
        let position = self.vocabulary.add(Observed {
            event,
            direction: symbol.direction,
            needs_direction: symbol.direction.is_some(),
        });
        SymbolId::new(position)
    }

    /// Copies those rules of `other` that are not here yet, and returns the id of its start rule.
    /// `symbol_ids` has the id in this flow of each of its events.
    fn copy_rules(&mut self, other: &Flow, symbol_ids: &[SymbolId]) -> RuleId {
        // Rules refer to each other in any order, so all get their ids before any is renumbered.
        let first_new = self.own_rules.names().len() + self.copied_rules.len();
        let mut new_rules = Vec::new();
        let mut rule_ids = Vec::with_capacity(other.rules.len());
        for rule in &other.rules {
            let id = match self.copy_ids.get(&rule.name.span) {
                Some(&id) => id,
                None => {
                    let id = RuleId::new(first_new + new_rules.len());
                    self.copy_ids.insert(rule.name.span, id);
                    new_rules.push(rule.clone());
                    id
                }
            };
            rule_ids.push(id);
        }

        for mut rule in new_rules {
            // A rule that `other` has itself copied already carries the name of its flow.
            if rule.is_own {
                rule.is_own = false;
                rule.name = Name::new(&format!("{}.{}", other.name, rule.name), rule.name.span);
            }
            for alternative in &mut rule.alternatives {
                renumber(&mut alternative.term, symbol_ids, &rule_ids);
            }
            self.copied_rules.push(rule);
        }
        rule_ids[0]
    }
}

/// The name, if the path has no direction, dot or index.
fn as_bare_name(path: &tree::Path) -> Option<&Name> {
    path.plain().filter(|_| path.direction.is_none())
}

/// Turns a flow's events into its symbols. The first `declared` come from its base and its own
/// `event` lines.
fn into_symbols(events: Vec<Observed>, declared: usize) -> Vec<Symbol> {
    let symbols = events.into_iter().enumerate().map(|(position, observed)| Symbol {
        name: observed.event.name,
        doc: observed.event.doc,
        // The events of a base have a direction, and those of an `event` line have none.
        is_own: position < declared && observed.direction.is_none(),
        direction: if observed.needs_direction { observed.direction } else { None },
    });
    symbols.collect()
}

/// Replaces each id in a copied term by the entry at that position in `symbol_ids` or `rule_ids`.
fn renumber(term: &mut Term, symbol_ids: &[SymbolId], rule_ids: &[RuleId]) {
    match &mut term.kind {
        TermKind::Empty => {}
        TermKind::Symbol(symbol) => *symbol = symbol_ids[symbol.index()],
        TermKind::Rule(rule) => *rule = rule_ids[rule.index()],
        TermKind::Sequence(terms) | TermKind::Interleave(terms) => {
            for term in terms {
                renumber(term, symbol_ids, rule_ids);
            }
        }
        TermKind::Choice(alternatives) => {
            for alternative in alternatives {
                renumber(&mut alternative.term, symbol_ids, rule_ids);
            }
        }
        TermKind::ZeroOrMore(term) | TermKind::OneOrMore(term) | TermKind::Optional(term) => {
            renumber(term, symbol_ids, rule_ids);
        }
    }
}
