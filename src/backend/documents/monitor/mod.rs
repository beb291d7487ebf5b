//! The `assay-monitor` document: flows and properties with their names resolved, to run without the spec.
//!
//! It holds the rules and not an engine's tables, since coverage and messages need the rules and
//! the tables follow from them.

mod condition;
mod property;
mod typing;

use condition::Condition;
use serde::{Deserialize, Serialize};

use crate::base::text::grouped;
use crate::base::{Encoding, Error, FileId, IndexMap, IndexSet, Name, SourceFile, Sources, Span};
use crate::semantics::lower::flow::{adds_up, stated_sum};
use crate::semantics::model;

const FORMAT: &str = "assay-monitor";

/// Monitors for `assay monitor` to load.
#[derive(Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub(crate) struct Document {
    #[cfg_attr(test, schemars(extend("const" = "assay-monitor")))]
    format: String,
    #[cfg_attr(test, schemars(extend("const" = 1)))]
    version: u32,
    items: Vec<Item>,
    /// Machines and systems.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    models: Vec<super::model::Document>,
}

#[derive(Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(tag = "kind", rename_all = "snake_case")]
enum Item {
    Flow(Flow),
    Property(property::Property),
}

/// An unknown key is refused, since passing over it could turn a failure into a pass.
#[derive(Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
struct Flow {
    name: String,
    /// Every viable prefix passes.
    repeating: bool,
    /// A record with an undeclared event is skipped.
    ignores_undeclared: bool,
    /// The columns of the key. With none, it is `case`.
    by: Vec<String>,
    /// The columns that give the event, joined with `+`. With none, it is `event`.
    reads: Vec<String>,
    #[serde(rename = "where", default, skip_serializing_if = "Option::is_none")]
    filter: Option<Condition>,
    events: Vec<Event>,
    /// The first is the start.
    rules: Vec<Rule>,
}

#[derive(Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(untagged)]
enum Event {
    Named(String),
    /// For a name that is both an input and an output.
    Directed {
        name: String,
        dir: Direction,
    },
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "snake_case")]
enum Direction {
    In,
    Out,
}

impl Direction {
    fn new(direction: model::Direction) -> Self {
        if direction == model::Direction::Input { Self::In } else { Self::Out }
    }

    fn read(self) -> model::Direction {
        if self == Self::In { model::Direction::Input } else { model::Direction::Output }
    }
}

#[derive(Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
struct Rule {
    name: String,
    /// Where the rule is in the spec, for reports.
    file: String,
    line: u32,
    alternatives: Vec<Alternative>,
}

#[derive(Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
struct Alternative {
    line: u32,
    term: Term,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    probability: Option<f64>,
}

#[derive(Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "snake_case")]
enum Term {
    Empty,
    Event(Event),
    Rule(String),
    Sequence(Vec<Term>),
    Choice(Vec<Alternative>),
    Interleave(Vec<Term>),
    ZeroOrMore(Box<Term>),
    OneOrMore(Box<Term>),
    Optional(Box<Term>),
}

impl Document {
    pub(crate) fn new(
        flows: &[std::sync::Arc<model::Flow>],
        properties: &[std::sync::Arc<model::Property>],
        models: &[model::Model],
        sources: &Sources,
    ) -> Self {
        let items = flows.iter().map(|flow| Item::Flow(Writer { flow, sources }.flow()));
        let items = items.chain(
            properties.iter().map(|it| Item::Property(property::Property::new(it, sources))),
        );
        Self {
            format: FORMAT.to_owned(),
            version: 1,
            items: items.collect(),
            models: models.iter().map(super::model::Document::new).collect(),
        }
    }
}

struct Writer<'a> {
    flow: &'a model::Flow,
    sources: &'a Sources,
}

impl Writer<'_> {
    fn flow(&self) -> Flow {
        let model::Flow { name, repeating, ignores_undeclared, view, symbols, rules, .. } =
            self.flow;
        let rule = |rule: &model::Rule| Rule {
            name: rule.name.to_string(),
            file: self.sources.file(rule.name.span.file).name.clone(),
            line: self.sources.line(rule.name.span) as u32,
            alternatives: self.alternatives(&rule.alternatives),
        };
        Flow {
            name: name.to_string(),
            repeating: *repeating,
            ignores_undeclared: *ignores_undeclared,
            by: view.keys.iter().map(Name::to_string).collect(),
            reads: view.reads.iter().map(Name::to_string).collect(),
            filter: view.filter.as_ref().map(Condition::new),
            events: symbols.iter().map(Self::event).collect(),
            rules: rules.iter().map(rule).collect(),
        }
    }

    fn event(symbol: &model::Symbol) -> Event {
        let name = symbol.name.to_string();
        match symbol.direction {
            None => Event::Named(name),
            Some(direction) => Event::Directed { name, dir: Direction::new(direction) },
        }
    }

    fn alternatives(&self, alternatives: &[model::Alternative]) -> Vec<Alternative> {
        let written = alternatives.iter().map(|it| Alternative {
            line: self.sources.line(it.term.span) as u32,
            term: self.term(&it.term),
            probability: it.probability.map(|(probability, _)| probability),
        });
        written.collect()
    }

    fn term(&self, term: &model::Term) -> Term {
        use model::TermKind as Kind;
        let all = |terms: &[model::Term]| terms.iter().map(|term| self.term(term)).collect();
        match &term.kind {
            Kind::Empty => Term::Empty,
            Kind::Symbol(symbol) => Term::Event(Self::event(&self.flow.symbols[*symbol])),
            Kind::Rule(rule) => Term::Rule(self.flow.rules[*rule].name.to_string()),
            Kind::Sequence(terms) => Term::Sequence(all(terms)),
            Kind::Choice(alternatives) => Term::Choice(self.alternatives(alternatives)),
            Kind::Interleave(terms) => Term::Interleave(all(terms)),
            Kind::ZeroOrMore(inner) => Term::ZeroOrMore(self.term(inner).into()),
            Kind::OneOrMore(inner) => Term::OneOrMore(self.term(inner).into()),
            Kind::Optional(inner) => Term::Optional(self.term(inner).into()),
        }
    }
}

/// The items of a document.
pub(crate) struct Stored {
    pub flows: Vec<model::Flow>,
    pub properties: Vec<model::Property>,
    pub models: Vec<super::model::Document>,
    /// Stand-ins for the files that the spans of flows and properties refer to.
    pub sources: Sources,
}

pub(crate) fn read(file: &str, json: &str) -> Result<Stored, Error> {
    let invalid = |why: String| {
        Error::new(format!("`{file}` is not a valid monitor: {why}"))
            .help("make it again with `assay gen monitor SPEC`")
    };
    super::require_format(json, FORMAT).map_err(invalid)?;
    let document: Document = serde_json::from_str(json).map_err(|why| invalid(why.to_string()))?;
    let mut reader = Reader::default();
    let (mut flows, mut properties) = (Vec::new(), Vec::new());
    for item in &document.items {
        match item {
            Item::Flow(flow) => flows.push(
                reader
                    .flow(flow)
                    .map_err(|why| invalid(format!("in flow `{}`, {why}", flow.name)))?,
            ),
            Item::Property(it) => properties.push(
                it.read(&mut reader)
                    .map_err(|why| invalid(format!("in property `{}`, {why}", it.name)))?,
            ),
        }
    }
    if document.items.is_empty() && document.models.is_empty() {
        return Err(invalid("it has no items".into()));
    }
    if reader.lines.values().map(|&lines| u64::from(lines)).sum::<u64>() > MOST_LINES {
        return Err(invalid(format!("it refers to over {} lines", grouped(MOST_LINES))));
    }
    let mut sources = Sources::default();
    for (name, lines) in reader.lines {
        sources.add(SourceFile::new(
            name.to_owned(),
            None,
            "\n".repeat(lines as usize),
            Encoding::UTF_8,
        ));
    }
    Ok(Stored { flows, properties, models: document.models, sources })
}

const MOST_LINES: u64 = 20_000_000;

#[derive(Default)]
struct Reader<'d> {
    /// The last line that is referred to in each file.
    lines: IndexMap<&'d str, u32>,
    events: IndexSet<&'d Event>,
    rules: IndexSet<&'d str>,
}

impl<'d> Reader<'d> {
    /// In a file of empty lines, a line starts at its own number.
    fn span(&mut self, file: &'d str, line: u32) -> Span {
        let entry = self.lines.entry(file);
        let (file, start) = (FileId::new(entry.index()), line.saturating_sub(1));
        let last = entry.or_default();
        *last = line.max(*last);
        Span { file, start, end: start }
    }

    fn flow(&mut self, flow: &'d Flow) -> Result<model::Flow, String> {
        let start = flow.rules.first().ok_or("there is no rule")?;
        self.events = flow.events.iter().collect();
        self.rules = flow.rules.iter().map(|rule| rule.name.as_str()).collect();
        if (self.events.len(), self.rules.len()) != (flow.events.len(), flow.rules.len()) {
            return Err("two events or two rules have one name".into());
        }
        let span = self.span(&start.file, start.line);
        let names = |names: &[String]| names.iter().map(|name| Name::new(name, span)).collect();
        let symbols = flow.events.iter().map(|event| {
            let (name, direction) = match event {
                Event::Named(name) => (name, None),
                Event::Directed { name, dir } => (name, Some(dir.read())),
            };
            model::Symbol { name: Name::new(name, span), doc: None, direction, is_own: true }
        });
        let rules = flow.rules.iter().map(|rule| {
            let name = Name::new(&rule.name, self.span(&rule.file, rule.line));
            let alternatives = self.alternatives(&rule.file, &rule.alternatives)?;
            Ok(model::Rule { is_own: !name.as_str().contains('.'), name, doc: None, alternatives })
        });
        let filter = flow.filter.as_ref().map(|filter| filter.read(span)).transpose()?;
        Ok(model::Flow {
            name: Name::new(&flow.name, span),
            doc: None,
            repeating: flow.repeating,
            ignores_undeclared: flow.ignores_undeclared,
            view: model::TraceView { keys: names(&flow.by), reads: names(&flow.reads), filter },
            symbols: symbols.collect(),
            rules: rules.collect::<Result<_, String>>()?,
        })
    }

    fn alternatives(
        &mut self,
        file: &'d str,
        written: &[Alternative],
    ) -> Result<Vec<model::Alternative>, String> {
        let alternatives = written.iter().map(|it| {
            let span = self.span(file, it.line);
            Ok(model::Alternative {
                term: self.term(file, span, &it.term)?,
                probability: it.probability.map(|p| (p, span)),
            })
        });
        let alternatives = alternatives.collect::<Result<Vec<_>, String>>()?;
        let is_negative = written.iter().any(|it| it.probability.is_some_and(|p| p < 0.0));
        match stated_sum(&alternatives) {
            _ if alternatives.is_empty() => Err("a choice has no alternative".into()),
            Some(sum) if is_negative || !adds_up(sum) => {
                Err("some probabilities do not add up to 1".into())
            }
            _ => Ok(alternatives),
        }
    }

    fn term(&mut self, file: &'d str, span: Span, term: &Term) -> Result<model::Term, String> {
        use model::TermKind as Kind;
        let mut inner = |term| self.term(file, span, term);
        let kind = match term {
            Term::Empty => Kind::Empty,
            Term::Sequence(terms) => {
                Kind::Sequence(terms.iter().map(inner).collect::<Result<_, _>>()?)
            }
            Term::Interleave(terms) => {
                Kind::Interleave(terms.iter().map(inner).collect::<Result<_, _>>()?)
            }
            Term::ZeroOrMore(term) => Kind::ZeroOrMore(inner(term)?.into()),
            Term::OneOrMore(term) => Kind::OneOrMore(inner(term)?.into()),
            Term::Optional(term) => Kind::Optional(inner(term)?.into()),
            Term::Choice(alternatives) => Kind::Choice(self.alternatives(file, alternatives)?),
            Term::Event(event @ (Event::Named(name) | Event::Directed { name, .. })) => {
                let index = self
                    .events
                    .get_index_of(&event)
                    .ok_or_else(|| format!("there is no event `{name}`"))?;
                Kind::Symbol(model::SymbolId::new(index))
            }
            Term::Rule(name) => {
                let index = self
                    .rules
                    .get_index_of(name.as_str())
                    .ok_or_else(|| format!("there is no rule `{name}`"))?;
                Kind::Rule(model::RuleId::new(index))
            }
        };
        Ok(model::Term { kind, span })
    }
}
