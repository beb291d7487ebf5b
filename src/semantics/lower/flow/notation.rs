//! A flow's terms, written as a spec would have them.

use crate::base::text::printable;
use crate::semantics::model::{Flow, RuleId, Term, TermKind};
use crate::semantics::notation::spell_name;

/// Text beyond this many characters is cut.
const WIDTH: usize = 100;

#[derive(Clone, Copy)]
pub(crate) struct Notation<'m> {
    flow: &'m Flow,
    /// The term to put in square brackets.
    marked: Option<&'m Term>,
}

impl<'m> Notation<'m> {
    pub(crate) fn new(flow: &'m Flow) -> Self {
        Self { flow, marked: None }
    }

    /// The name in reports and suites: `open`, or `input.open` where it is an output too.
    pub(crate) fn event_name(self, terminal: u32) -> String {
        self.with_direction(terminal, self.flow.symbols[terminal as usize].name.to_string())
    }

    /// The same, in quotes if it needs them.
    pub(crate) fn event(self, terminal: u32) -> String {
        self.with_direction(
            terminal,
            printable(&spell_name(self.flow.symbols[terminal as usize].name.as_str())).into_owned(),
        )
    }

    fn with_direction(self, terminal: u32, name: String) -> String {
        match self.flow.symbols[terminal as usize].direction {
            Some(direction) => format!("{}.{name}", direction.keyword()),
            None => name,
        }
    }

    /// A copied rule is `Other.Rule`, as it stands.
    pub(crate) fn rule(self, rule: RuleId) -> String {
        let rule = &self.flow.rules[rule];
        printable(&if rule.is_own {
            spell_name(rule.name.as_str())
        } else {
            rule.name.as_str().into()
        })
        .into_owned()
    }

    pub(crate) fn word(self, word: &[u32]) -> String {
        let events: Vec<String> = word.iter().map(|&terminal| self.event(terminal)).collect();
        if events.is_empty() { "empty".to_owned() } else { events.join(" ") }
    }

    pub(crate) fn term(self, term: &Term) -> String {
        let (mut text, mut mark) = (String::new(), 0);
        self.write(term, 0, &mut text, &mut mark);
        if text.chars().count() <= WIDTH {
            return text;
        }
        let skipped = text[..mark].chars().count().saturating_sub(WIDTH / 3);
        let kept: String = text.chars().skip(skipped).take(WIDTH).collect();
        let is_cut = skipped + WIDTH < text.chars().count();
        format!("{}{kept}{}", if skipped > 0 { "…" } else { "" }, if is_cut { "…" } else { "" })
    }

    /// `within`, with its part `marked` in square brackets.
    pub(crate) fn marking(self, marked: &'m Term, within: &Term) -> String {
        Self { marked: Some(marked), ..self }.term(within)
    }

    /// `tightness` is that of the operator round the term: 0 for none, 1 `&`, 2 sequence, 3 postfix.
    fn write(self, term: &Term, tightness: u8, text: &mut String, mark: &mut usize) {
        if self.marked.is_some_and(|marked| std::ptr::eq(marked, term)) {
            *mark = text.len();
            text.push('[');
            Self::new(self.flow).write(term, 0, text, mark);
            return text.push(']');
        }
        let mut list = |terms: &mut dyn Iterator<Item = &Term>, between, own: u8, after| {
            let needs_brackets = own <= tightness && own < 3;
            text.extend(needs_brackets.then_some('('));
            for (at, term) in terms.enumerate() {
                text.push_str(if at > 0 { between } else { "" });
                self.write(term, own, text, mark);
            }
            text.push_str(if needs_brackets { ")" } else { after });
        };
        match &term.kind {
            TermKind::Empty => text.push_str("empty"),
            TermKind::Symbol(symbol) => text.push_str(&self.event(symbol.index() as u32)),
            TermKind::Rule(rule) => text.push_str(&self.rule(*rule)),
            TermKind::Choice(alternatives) => {
                list(&mut alternatives.iter().map(|it| &it.term), " | ", 0, "")
            }
            TermKind::Interleave(terms) => list(&mut terms.iter(), " & ", 1, ""),
            TermKind::Sequence(terms) => list(&mut terms.iter(), " ", 2, ""),
            TermKind::ZeroOrMore(inner) => list(&mut [&**inner].into_iter(), "", 3, "*"),
            TermKind::OneOrMore(inner) => list(&mut [&**inner].into_iter(), "", 3, "+"),
            TermKind::Optional(inner) => list(&mut [&**inner].into_iter(), "", 3, "?"),
        }
    }
}
