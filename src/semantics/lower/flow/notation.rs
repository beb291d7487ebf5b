//! A flow's terms, written as a spec would have them.

use crate::base::text::printable;
use crate::semantics::model::{Flow, RuleId, Term, TermKind};
use crate::semantics::notation::spell_name;

/// Text beyond this many characters is cut.
const WIDTH: usize = 100;

/// How tightly an operator binds, from the loosest.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Precedence {
    Choice,
    Interleave,
    Sequence,
    Postfix,
}

#[derive(Default)]
struct Output {
    text: String,
    /// The byte offset of the marked term, or 0 if there is none.
    marked_at: usize,
}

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

    /// The same name as a spec would write it, in quotes if it needs them.
    pub(crate) fn event(self, terminal: u32) -> String {
        let spelled = spell_name(self.flow.symbols[terminal as usize].name.as_str());
        self.with_direction(terminal, printable(&spelled).into_owned())
    }

    fn with_direction(self, terminal: u32, name: String) -> String {
        match self.flow.symbols[terminal as usize].direction {
            Some(direction) => format!("{}.{name}", direction.keyword()),
            None => name,
        }
    }

    /// A rule's name. One that was copied from another flow is `Other.Rule`, and is never quoted.
    pub(crate) fn rule(self, rule: RuleId) -> String {
        let rule = &self.flow.rules[rule];
        let name = rule.name.as_str();
        let spelled = if rule.is_own { spell_name(name) } else { name.into() };
        printable(&spelled).into_owned()
    }

    pub(crate) fn word(self, word: &[u32]) -> String {
        let events: Vec<String> = word.iter().map(|&terminal| self.event(terminal)).collect();
        if events.is_empty() { "empty".to_owned() } else { events.join(" ") }
    }

    /// A term's text, cut to [`WIDTH`] characters if it is longer.
    pub(crate) fn term(self, term: &Term) -> String {
        let mut output = Output::default();
        self.write(term, Precedence::Choice, &mut output);
        let Output { text, marked_at } = output;
        let length = text.chars().count();
        if length <= WIDTH {
            return text;
        }

        // The marked term stays in sight, with at most a third of the width before it.
        let skipped = text[..marked_at].chars().count().saturating_sub(WIDTH / 3);
        let kept: String = text.chars().skip(skipped).take(WIDTH).collect();
        let before = if skipped > 0 { "…" } else { "" };
        let after = if skipped + WIDTH < length { "…" } else { "" };
        format!("{before}{kept}{after}")
    }

    /// The text of `within`, with its part `marked` in square brackets.
    pub(crate) fn marking(self, marked: &'m Term, within: &Term) -> String {
        Self { marked: Some(marked), ..self }.term(within)
    }

    /// `outer` is the precedence of the operator around the term, and the loosest if there is none.
    fn write(self, term: &Term, outer: Precedence, output: &mut Output) {
        if self.marked.is_some_and(|marked| std::ptr::eq(marked, term)) {
            output.marked_at = output.text.len();
            output.text.push('[');
            // The term is written with nothing marked, or it would come to this case again.
            Self::new(self.flow).write(term, Precedence::Choice, output);
            output.text.push(']');
            return;
        }

        match &term.kind {
            TermKind::Empty => output.text.push_str("empty"),
            TermKind::Symbol(symbol) => output.text.push_str(&self.event(symbol.index() as u32)),
            TermKind::Rule(rule) => output.text.push_str(&self.rule(*rule)),
            TermKind::Choice(alternatives) => {
                let terms = alternatives.iter().map(|alternative| &alternative.term);
                self.write_infix(terms, " | ", Precedence::Choice, outer, output);
            }
            TermKind::Interleave(terms) => {
                self.write_infix(terms.iter(), " & ", Precedence::Interleave, outer, output);
            }
            TermKind::Sequence(terms) => {
                self.write_infix(terms.iter(), " ", Precedence::Sequence, outer, output);
            }
            TermKind::ZeroOrMore(inner) => self.write_postfix(inner, '*', output),
            TermKind::OneOrMore(inner) => self.write_postfix(inner, '+', output),
            TermKind::Optional(inner) => self.write_postfix(inner, '?', output),
        }
    }

    /// An operator inside one of the same precedence keeps its brackets, so a choice always has
    /// them.
    fn write_infix<'t>(
        self,
        terms: impl Iterator<Item = &'t Term>,
        separator: &str,
        own: Precedence,
        outer: Precedence,
        output: &mut Output,
    ) {
        let needs_brackets = own <= outer;
        if needs_brackets {
            output.text.push('(');
        }
        for (index, term) in terms.enumerate() {
            if index > 0 {
                output.text.push_str(separator);
            }
            self.write(term, own, output);
        }
        if needs_brackets {
            output.text.push(')');
        }
    }

    fn write_postfix(self, inner: &Term, operator: char, output: &mut Output) {
        self.write(inner, Precedence::Postfix, output);
        output.text.push(operator);
    }
}
