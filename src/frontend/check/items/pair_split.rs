//! The fix for a pair with several `expect` lines.
//!
//! `pair P` becomes `scenario P = P1, P2`, followed by one pair for each `expect`. The fix edits
//! only the heading and the gaps after those lines, so the lines and their comments stay as written.

use crate::base::{Diagnostic, Name, Span};
use crate::frontend::check::Checker;
use crate::frontend::syntax::tree::{self, PairLine};
use crate::semantics::notation::spell_name;

/// The place between two lines where one pair is to end and the next to begin.
struct Cut {
    /// The text to replace, which is only white space.
    span: Span,
    /// What must follow the new opening brace, so that the next line starts on a line of its own.
    line_break: &'static str,
}

pub(super) fn is_expectation(line: &tree::Node<PairLine>) -> bool {
    matches!(line.kind, PairLine::Expect { .. } | PairLine::ExpectNothing(_))
}

impl Checker<'_> {
    /// Adds the fix to `error`. If lines follow the last `expect`, it can only give advice.
    pub(super) fn suggest_split(
        &self,
        error: Diagnostic,
        module: usize,
        name: &Name,
        form: &tree::Form<PairLine>,
    ) -> Diagnostic {
        let lines = &form.lines;
        let before_name = self.text(Span { start: 0, ..name.span.before() });
        let ends_with_expectation = lines.last().is_some_and(is_expectation);
        let (Some(keyword), Some(base), true) =
            (before_name.rfind("pair"), &form.header.base, ends_with_expectation)
        else {
            let help = "end each part with one `expect`, make it a pair, and join them with `scenario Name = First, Second`";
            return error.help(help);
        };

        // Each new pair repeats the doc comment and the attributes of the old one.
        let preamble = docs_and_attributes_at_end(&before_name[..keyword]);
        let last_lines: Vec<usize> =
            (0..lines.len()).filter(|&position| is_expectation(&lines[position])).collect();
        let names = self.numbered_names(module, name, last_lines.len());

        // The first edit replaces `pair P` by the scenario and the start of the first pair.
        let scenario = format!("scenario {} = {}", self.text(name.span), names.join(", "));
        let mut error = error.suggest(
            "split it into pairs with one `expect` each, and a scenario of them",
            Span { start: keyword as u32, ..name.span },
            format!("{scenario}\n\n{preamble}pair {}", names[0]),
        );

        // Each further edit closes one pair and opens the next.
        let base = self.text(base.span);
        for (&last, next_name) in last_lines.iter().zip(&names[1..]) {
            let Cut { span, line_break } = self.cut_between(lines[last].span, lines[last + 1].span);
            let text = format!("\n}}\n\n{preamble}pair {next_name}: {base} {{{line_break}");
            error = error.and_edit(span, text);
        }

        // The scenario takes the same steps, unless a new name hides one from an import.
        let source = &self.sources.file(name.span.file).text;
        let may_hide_name = names.iter().any(|name| source.contains(name.as_str()));
        error.safe_if(!may_hide_name)
    }

    /// Makes `count` names by numbering `name`, and skips those that the module has already. They
    /// are spelled as source text.
    fn numbered_names(&self, module: usize, name: &Name, count: usize) -> Vec<String> {
        let ends_with_digit = name.as_str().ends_with(|last: char| last.is_ascii_digit());
        let separator = if ends_with_digit { "_" } else { "" };
        let taken = &self.modules[module].definitions;

        let numbered = (1..).map(|number| format!("{name}{separator}{number}"));
        let unused = numbered.filter(|name| !taken.contains_key(name.as_str()));
        unused.take(count).map(|name| spell_name(&name).into_owned()).collect()
    }

    fn cut_between(&self, line: Span, next: Span) -> Cut {
        let gap = self.text(Span { start: line.end, end: next.start, ..line });

        // The cut is at the end of the line of text, so that a comment there stays with its line.
        let line_end = gap.find(['\r', '\n']);
        let rest_of_line = &gap[..line_end.unwrap_or(gap.len())];
        let span = Span {
            start: line.end + rest_of_line.trim_end().len() as u32,
            end: line.end + rest_of_line.len() as u32,
            ..line
        };

        let line_break = if line_end.is_some() { "" } else { "\n    " };
        Cut { span, line_break }
    }
}

/// The doc comments and attributes that `text` ends with, each on a line of its own.
fn docs_and_attributes_at_end(text: &str) -> String {
    let lines_upwards = text.lines().rev().map(str::trim).skip_while(|line| line.is_empty());

    let mut preamble = String::new();
    for line in lines_upwards {
        let is_attribute = line.starts_with("#[") && line.ends_with(']');
        if !is_attribute && !line.starts_with("///") {
            break;
        }
        preamble = format!("{line}\n{preamble}");
    }
    preamble
}
